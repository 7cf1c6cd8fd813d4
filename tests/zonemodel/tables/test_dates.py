"""A column of dates."""

import pytest

import epicross


@pytest.mark.parametrize(
    "dates",
    [
        ("2020-03-12", "2020-03-13"),
        ("12/03/2020", "13/03/2020"),
        ("3/12/20", "3/13/20"),
        ("12.03.2020", "13.03.2020"),
        ("20200312", "20200313"),
        ("43902", "43903"),
        ("12 Mar 2020", "13-Mar-20"),
        ('"March 12, 2020"', '"March 13, 2020"'),
        ("2020/3/12", "2020-03-13T00:00:00Z"),
        ("2020年3月12日", "2020年3月13日"),
    ],
)
def test_spellings_of_dates(cases_in, dates):
    earlier, later = dates
    cases = cases_in(f"Date,Cases\n{later},7\n{earlier},4\n")
    assert cases.start.isoformat() == "2020-03-12T00:00:00"
    assert cases.days.tolist() == [0, 1]
    assert cases.counts.tolist() == [4, 7]


def test_ambiguous_dates_need_the_key(cases_in):
    text = "date,cases\n03/04/2020,4\n04/04/2020,7\n"
    with pytest.raises(epicross.InputError, match=r"line 2: '03/04/2020'.*`dates`"):
        cases_in(text)
    assert cases_in(text, dates="dmy").days[1] == 1
    assert cases_in(text, dates="mdy").days[1] == 31
