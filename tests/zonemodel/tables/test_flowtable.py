"""Flows, matched to the zones."""

import pytest

import epicross
from tests.zonemodel.tables.samples import FLOWS, ZONES, assert_clean

pytestmark = pytest.mark.filterwarnings("ignore::epicross.Notice")


def test_all_that_was_not_taken_at_face_value_is_counted_in_one_notice(load):
    flows = (
        FLOWS.replace("1200", "1000")
        + "1001,NA,200\nNA,São João,-999\n01001,São João,*\nSão João,NA,..\nNA,Abroad,7\nTotal,Total,1\n"
    )
    scenario = load(flows=flows, outside="drop")
    assert_clean(scenario)
    (notice,) = scenario.notices
    for part in ("1 repeated pair", "3 suppressed", "1 total row", "1 flow(s), 7 in all", "leading zeros"):
        assert part in notice
    report = epicross.cross_validate(scenario.with_values({"days": 1}), engines=["gillespie"], runs=2)
    assert notice in report.summary["notes"]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"flows": FLOWS + "NA,Abroad,7\n"}, r"line 5: .*'Abroad'.*outside = \"drop\""),
        ({"flows": FLOWS + "NA,São João,-4\n"}, r"line 5: -4 is negative"),
        ({"zones": ZONES + "001001,4\n", "flows": FLOWS.replace("01001", "1001")}, r"not among the zones: '1001'"),
        ({"flows": "from,to,n\nNA,01001,*\n"}, r"no flow that is not empty"),
    ],
)
def test_flows_that_cannot_be_used_name_the_cause(load, files, message):
    with pytest.raises(epicross.InputError, match=message):
        load(**files)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"flows": "from,to,n\n01001,São João,45000\n"}, r"transpose = true"),
        (
            {"flows": "0.9 0.5 0.3\n0.1 0.5 0\n0 0 0.7\n", "key": "matrix"},
            r"columns, not its rows, add up to 1.*transpose = true",
        ),
        ({"flows": "work / home,NA,01001\nNA,0,1\n01001,2,0\n"}, r"rows are destinations.*transpose = true"),
    ],
)
def test_flows_the_wrong_way_round_name_the_key(load, files, message):
    with pytest.raises(epicross.InputError, match=message):
        load(**files)


def test_rounded_shares_are_normalised_on_request(load):
    shares = "0.88 0.1 0\n0 1 0\n0 0 1\n"
    assert load(flows=shares, key="matrix").mobility.weight == pytest.approx([0.1])
    assert load(flows=shares, key="matrix", normalize=True).mobility.weight == pytest.approx([0.1 / 0.98])


def test_flows_can_give_the_population(load):
    assert_clean(load(None, FLOWS + "01001,01001,10800\nNA,NA,5470\nSão João,São João,1255000\n"))
    with pytest.raises(epicross.InputError, match="cannot give the population"):
        load(None)
