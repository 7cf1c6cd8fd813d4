"""Which column holds the counts."""

import pytest

import epicross
from tests.zonemodel.tables.caseshapes.writing import day, single, wave


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("incidence,cases", "0.7,{}"),
        ("Incidence (per 100k),cases", "1,{}"),
        ("prevalence,cases", "40,{}"),
        ("cumCasesBySpecimenDate,newCasesBySpecimenDate", "40,{}"),
        ("epiweek,metric_value", "9,{}"),
        ("T,cases", "70,{}"),
    ],
)
def test_new_counts_are_found_beside_other_numbers(cases_in, header, cells):
    text = f"jour,{header}\n{day(0)},{cells.format(9)}\n{day(1)},{cells.format(4)}\n"
    assert cases_in(text).counts.tolist() == [9, 4]


def test_what_is_observed_chooses_between_prevalence_and_incidence(cases_in):
    text = "day,incidence,prevalence\n1,9,20\n2,4,22\n"
    assert cases_in(text).counts.tolist() == [9, 4]
    assert cases_in(text, events=False).counts.tolist() == [20, 22]


@pytest.mark.parametrize(
    ("heading", "said"),
    [("new_cases_per_million", "a rate"), ("cases_avg", "an average"), ("active", "people at one time")],
)
def test_a_heading_of_something_else_gets_a_notice(cases_in, heading, said):
    assert f"is headed as {said}" in cases_in(single([9, 4], heading)).notices[0]


def test_ids_and_ages_of_a_line_list_are_no_counts(cases_in):
    with pytest.raises(epicross.InputError, match="count the rows of each date"):
        cases_in(f"case_id,date,age\n1,{day(0)},30\n2,{day(1)},41\n")


def test_counts_may_be_headed_by_their_place(cases_in):
    assert cases_in("day,zone_1\n1,9\n2,4\n").counts.tolist() == [9, 4]
    with pytest.raises(epicross.InputError, match="'Town'.*'Suburb'"):
        cases_in("day,Town,Suburb\n1,9,2\n2,4,3\n")


def test_fatalities_are_a_flag_only_in_project_tycho(cases_in):
    text = "day,region,{},Fatalities\n1,A,9,1\n1,B,2,0\n2,A,4,0\n2,B,1,0\n"
    assert cases_in(text.format("cases")).counts.tolist() == [11, 5]
    with pytest.raises(epicross.InputError, match="rows.Fatalities"):
        cases_in(text.format("CountValue"))


def test_counts_by_report_and_onset_are_added_up_and_are_no_running_totals(cases_in):
    counts = wave(2) + 2
    rows = [f"{day(n + 3)},{day(n)},1\n{day(n + 3)},{day(n + 2)},{count - 1}\n" for n, count in enumerate(counts)]
    text = "Meldedatum,Refdatum,AnzahlFall\n" + "".join(rows)
    with pytest.raises(epicross.InputError, match=r"add them up with --read 'rows.Meldedatum=\*'"):
        cases_in(text)
    for column in ("Meldedatum", "Refdatum"):
        assert cases_in(text, rows={column: "*"}).counts.tolist() == counts.tolist()


def test_a_state_beside_its_city_gets_a_notice(cases_in):
    text = "day,state,city,cases\n1,Ohio,NA,9\n1,Ohio,Kent,2\n2,Ohio,NA,5\n2,Ohio,Kent,1\n"
    assert "has no 'city', and was added" in cases_in(text).notices[0]
