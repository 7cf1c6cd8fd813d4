"""The table of formats."""

import gzip
import json

import pytest

from tests.zonemodel.tables.samples import PEOPLE, assert_clean
from zonemodel.tables.formats import catalogue
from zonemodel.tables.formats.grid import cells_as_text, make_grid

pytestmark = pytest.mark.filterwarnings("ignore::epicross.Notice")


def is_json(data):
    return data.startswith(b"[")


def read_json(data, path, reading, notes):
    rows = map(cells_as_text, json.loads(data))
    return make_grid(enumerate(rows), is_bare_table=True)


def test_a_new_format_needs_only_a_line_in_the_table(load, monkeypatch):
    formats = (catalogue.FileFormat(is_json, read_json), *catalogue.FILE_FORMATS)
    monkeypatch.setattr(catalogue, "FILE_FORMATS", formats)
    zones = json.dumps([("zone", "population"), *PEOPLE.items()])
    assert_clean(load(zones))
    assert_clean(load(gzip.compress(zones.encode())))
