"""Unpacking a file, within the size limit."""

import gzip
import io
import zipfile

import pytest

import epicross
from tests.zonemodel.tables.samples import ZONES, assert_clean, workbook
from zonemodel import limits

pytestmark = pytest.mark.filterwarnings("ignore::epicross.Notice")


def test_the_size_limit_holds_after_unpacking(load, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 100_000)
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr("xl/sharedStrings.xml", "0" * 200_000)
    for packed in (gzip.compress(b"0" * 200_000), archive.getvalue()):
        with pytest.raises(epicross.InputError, match="holds more than"):
            load(packed)


def test_gzip_wraps_a_workbook_too(load):
    assert_clean(load(gzip.compress(workbook(ZONES))))


def test_a_damaged_wrapper_is_named(load):
    with pytest.raises(epicross.InputError, match=r"damaged gzip"):
        load(zones=gzip.compress(ZONES.encode())[:30])
