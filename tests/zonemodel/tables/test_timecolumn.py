"""Times in other units than days."""

import pytest

import epicross


@pytest.mark.parametrize("heading", ["week", "time (weeks)"])
def test_weeks_are_not_read_as_days(cases_in, heading):
    assert cases_in(f"{heading},cases\n1,5\n2,9\n").days.tolist() == [7, 14]


@pytest.mark.parametrize(
    "text", ["week,cases\n52,5\n1,9\n", "epiweek,cases\n202052,5\n202053,9\n", "month,cases\n1,5\n2,9\n"]
)
def test_calendar_weeks_and_months_are_refused(cases_in, text):
    with pytest.raises(epicross.InputError, match="does not count days"):
        cases_in(text)
