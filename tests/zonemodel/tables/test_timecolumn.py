"""Times in other units than days."""

import pytest

import epicross


@pytest.mark.parametrize("heading", ["week", "time (weeks)"])
def test_weeks_are_not_read_as_days(cases_in, heading):
    assert cases_in(f"{heading},cases\n1,5\n2,9\n").days.tolist() == [7, 14]


@pytest.mark.parametrize("heading", ["biweek", "Fortnight", "bi-week"])
def test_fortnights_are_not_read_as_weeks(cases_in, heading):
    assert cases_in(f"{heading},cases\n1,5\n2,9\n").days.tolist() == [14, 28]


@pytest.mark.parametrize(
    ("text", "start", "days"),
    [
        ("dateRep,day,month,year,cases\n30/04/2023,30,4,2023,5\n01/05/2023,1,5,2023,9\n", "2023-04-30", 1),
        ("day,month,year,cases\n31,12,2022,5\n1,1,2023,9\n", "2022-12-31", 1),
        ("Year,Month,Day,n\n2023,Apr,30,5\n2023,May,1,9\n", "2023-04-30", 1),
        ("date,data\n2023-04-30,5\n2023-05-01,9\n", "2023-04-30", 1),
        ("date,onset,cases\n2023-06-01,2023-04-30,5\n2023-06-01,2023-05-01,9\n", "2023-04-30", 1),
        ("week,cases\n2020-W53,5\n2021-W01,9\n", "2020-12-28", 7),
        ("region,year_week,value\nA,2020-53,5\nA,2021-01,9\n", "2020-12-28", 7),
        ("year,week,cases\n2019,52,5\n2020,1,9\n", "2019-12-23", 7),
        ("epiweek,cases\n201453,5\n201501,9\n", "2014-12-28", 7),
        ("MMWR Year,MMWR Week,cases\n2021,52,5\n2022,1,9\n", "2021-12-26", 7),
        ("year,biweek,cases\n1950,26,5\n1951,1,9\n", "1950-12-17", 15),
    ],
)
def test_times_on_the_calendar(cases_in, text, start, days):
    cases = cases_in(text)
    assert f"{cases.start:%F}" == start
    assert cases.days.tolist() == [0, days]
    assert cases.counts.tolist() == [5, 9]


def test_the_key_names_the_calendar_of_weeks(cases_in):
    text = "week,cases\n2014-53,5\n2015-01,9\n"
    with pytest.raises(epicross.InputError, match=r"2014 has no week 53.*`weeks`"):
        cases_in(text)
    assert f"{cases_in(text, weeks='mmwr').start:%F}" == "2014-12-28"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("week,cases\n52,5\n1,9\n", "does not count days"),
        ("week,cases\n2,5\n1,9\n52,9\n", "does not count days"),
        ("month,cases\n1,5\n2,9\n", "does not count days"),
        ("date,cases\n2023-11,5\n2023-12,9\n", "not a number"),
        ("month,day,cases\n4,29,5\n4,30,5\n5,1,9\n5,2,9\n", "begins again with each 'month'"),
    ],
)
def test_times_that_cannot_be_placed_are_refused(cases_in, text, message):
    with pytest.raises(epicross.InputError, match=message):
        cases_in(text)


def test_columns_beside_a_running_day_do_not_disturb_it(cases_in):
    assert cases_in("day,month,level,cases\n1,1,1,5\n40,2,3,9\n370,1,2,4\n").days.tolist() == [1, 40, 370]


def test_serial_numbers_are_dates_under_any_heading_of_a_date(cases_in):
    cases = cases_in("Date_reported,cases\n43902,5\n43903,2\n")
    assert f"{cases.start:%F}" == "2020-03-12"
