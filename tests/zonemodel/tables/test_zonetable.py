"""Zones from a table."""

import pytest

import epicross
from tests.zonemodel.tables.samples import ZONES, assert_clean
from zonemodel import limits

pytestmark = pytest.mark.filterwarnings("ignore::epicross.Notice")


@pytest.mark.parametrize("population", ["Age*", ["Age 0-17", 3]])
def test_columns_add_up_to_the_population(load, population):
    ages = "code,Age 0-17,Age 18+,area\n01001,2000,10000,1\nNA,500,5000,2\nSão João,300000,1000000,3\n"
    assert_clean(load(ages, zone_keys={"columns": {"population": population}}))


def test_populations_in_thousands_and_totals_under_other_names(load):
    scenario = load("zone,Population (thousands)\n01001,12\nNA,5.5\nSão João,1300\nAll areas,1317.5\n")
    assert_clean(scenario)
    assert "multiplied by 1,000" in scenario.notices[0]
    assert "'Brasil' has as many people as all the others" in load(ZONES + "Brasil,1317500\n").notices[0]


def test_the_limit_on_zones_holds_for_a_file(load, monkeypatch):
    monkeypatch.setattr(limits, "ZONES", 2)
    with pytest.raises(epicross.InputError, match="give 1 to 2"):
        load()
