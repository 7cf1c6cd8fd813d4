"""Case counts from a table."""


def test_cases_with_dates_across(cases_in):
    cases = cases_in("region,1/22/20,1/23/20,1/24/20\nNorth,1,2,3\nSouth,0,5,9\n")
    assert cases.counts.tolist() == [1, 7, 12]
