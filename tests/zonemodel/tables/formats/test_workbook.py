"""Excel's files."""

import io

import openpyxl
import pytest

import epicross
from tests.zonemodel.tables.samples import ZONES, assert_clean, workbook

pytestmark = pytest.mark.filterwarnings("ignore::epicross.Notice")


def test_an_old_workbook_is_named(load):
    with pytest.raises(epicross.InputError, match=r"old or encrypted Excel"):
        load(zones=b"\xd0\xcf\x11\xe0")


def test_tables_on_several_sheets_need_the_key(load):
    book = openpyxl.load_workbook(io.BytesIO(workbook(ZONES)))
    book.copy_worksheet(book.active).title = "2020"
    buffer = io.BytesIO()
    book.save(buffer)
    with pytest.raises(epicross.InputError, match="'Sheet', '2020'. Choose one with `sheet`"):
        load(buffer.getvalue())
    assert_clean(load(buffer.getvalue(), zone_keys={"sheet": "2020"}))
