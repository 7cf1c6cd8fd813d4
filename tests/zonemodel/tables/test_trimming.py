"""Finding the table in a file."""

import pytest

import epicross
from tests.zonemodel.tables.samples import FLOWS

pytestmark = pytest.mark.filterwarnings("ignore::epicross.Notice")


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"flows": FLOWS.replace("1200", "1,200")}, r"line 2: there are 4 cells under 3 headings"),
        ({"zones": ""}, r"empty"),
    ],
)
def test_what_is_not_a_table_is_refused(load, files, message):
    with pytest.raises(epicross.InputError, match=message):
        load(**files)
