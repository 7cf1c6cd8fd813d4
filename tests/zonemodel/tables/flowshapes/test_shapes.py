"""Lists and matrices of flows, with their ids in any place."""

import pytest

import epicross
from tests.zonemodel.tables.samples import FLOWS, assert_clean

pytestmark = pytest.mark.filterwarnings("ignore::epicross.Notice")


@pytest.mark.parametrize(
    "flows",
    [
        "home,NA,São João,01001\nSão João,0,7,45000\n01001,1200,0,0\nNA,0,,30\n",
        ",01001,NA,São João,Total\n01001,0,1200,0,1200\nNA,30,0,0,30\n"
        "São João,45000,0,0,45000\nTotal,45030,1200,0,46230\n",
        "NA,home,São João,01001,remarks\n0,São João,7,45000,fine\n1200,01001,0,0,fine\n0,NA,0,30,\n",
        "0 1200 0\n30 0 0\n45000 0 0\n",
        "Flow,From,To\n1200,01001,NA\n30,NA,01001\n45000,São João,01001\n",
        "w_geocode,h_geocode,S000\nNA,01001,1200\n01001,NA,30\n01001,São João,45000\n",
        "Place of work,Usual residence,Flow ('000s)\nNA,01001,1.2\n01001,NA,0.03\n01001,São João,45\n",
        FLOWS.replace("01001", "1001"),
        FLOWS.replace("1200", '"1,200"'),
    ],
)
def test_layouts_of_flows(load, flows):
    assert_clean(load(flows=flows))


def test_a_matrix_without_ids_must_fit_the_zones(load):
    with pytest.raises(epicross.InputError, match=r"2 rows and 2 columns for 3 zones"):
        load(flows="0 1\n1 0\n")
