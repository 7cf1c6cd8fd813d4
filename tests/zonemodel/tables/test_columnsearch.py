"""Choosing between columns."""

import pytest

import epicross

pytestmark = pytest.mark.filterwarnings("ignore::epicross.Notice")


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"flows": "from,to,workers,trips\n01001,NA,1,2\n"}, r"'workers', 'trips'.*columns.flow"),
        ({"zones": "zone,pop2010,pop2020\nNA,1,2\n"}, r"'pop2010', 'pop2020'.*columns.population"),
    ],
)
def test_rival_columns_name_the_key(load, files, message):
    with pytest.raises(epicross.InputError, match=message):
        load(**files)


def test_a_row_counter_is_not_taken_for_people(load):
    with pytest.raises(epicross.InputError, match="'n', 'pendler'.*columns.flow"):
        load(flows="n,origin,destination,pendler\n1,NA,01001,30\n2,01001,NA,1200\n")
    with pytest.raises(epicross.InputError, match="'N', 'habitants'.*columns.population"):
        load("N,name,habitants\n1,NA,5500\n2,01001,12000\n")
