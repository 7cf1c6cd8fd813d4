"""Which days a count covers."""

import numpy as np
import pytest

import epicross
from tests.zonemodel.tables.caseshapes.writing import day, single, wave

DAILY = wave(1, days=42)
WEEKLY = DAILY.reshape(6, 7).sum(axis=1)


def assert_weekly(cases):
    assert cases.start.date() == day(0)
    assert cases.days.tolist() == [0, 7, 14, 21, 28, 35]
    assert cases.counts.tolist() == WEEKLY.tolist()


@pytest.mark.parametrize("between", ["0", ""])
def test_weekly_reports_in_daily_rows_are_weekly_counts(cases_in, between):
    values = [cell for count in WEEKLY for cell in [*[between] * 6, count]]
    assert_weekly(cases_in(single(values, "new_cases")))


@pytest.mark.parametrize("heading", ["Weekly cases", "newCasesBySpecimenDateRollingSum", "cases_7day"])
def test_a_rolling_sum_counts_each_person_once(cases_in, heading):
    sums = np.convolve(DAILY, np.ones(7, dtype=int))[: len(DAILY)]
    assert_weekly(cases_in(single(sums, heading)))


@pytest.mark.parametrize("heading", ["cases_7day_avg", "deaths within 14 days of a test"])
def test_other_headings_with_days_keep_every_row(cases_in, heading):
    assert cases_in(single(DAILY, heading)).counts.tolist() == DAILY.tolist()


def test_a_key_says_that_weeks_end_on_their_dates(cases_in):
    text = "date,cases\n" + "".join(f"{day(7 * week + 6)},{count}\n" for week, count in enumerate(WEEKLY))
    assert 'set `dated` to "end"' in cases_in(text).notices[0]
    assert_weekly(cases_in(text, dated="end"))
    with pytest.raises(epicross.InputError, match="Remove that key"):
        cases_in(text, events=False, dated="end")


def test_the_period_beats_the_date_of_publication(cases_in):
    rows = [f"{day(7 * n + 9)},{day(7 * n)},{day(7 * n + 6)},{count}\n" for n, count in enumerate(WEEKLY)]
    assert_weekly(cases_in("date_updated,start_date,end_date,new_cases\n" + "".join(rows)))


def test_the_hour_of_a_daily_report_is_ignored(cases_in):
    cases = cases_in("data,nuovi_positivi\n2020-03-01T18:00:00,9\n2020-03-02T17:00:00,4\n2020-03-03T17:00:00,6\n")
    assert cases.days.tolist() == [0, 1, 2]
    assert cases.start.hour == 0


def test_a_day_without_a_report_is_named(cases_in):
    assert "1 date(s) (2021-03-04) have 0" in cases_in(single([50, 60, 55, 0, 120, 52, 40, 45])).notices[0]
