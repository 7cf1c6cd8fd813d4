"""The figures of `compare`."""

import warnings

import pytest

import epicross
from compare.studies.compare import figures, page
from tests.support import EXPECTED, case, make

FAST = {"engines": ["gillespie"], "seed": 1, "workers": 1}


def test_plots_take_and_return_axes():
    from matplotlib import pyplot

    found = epicross.cross_validate(case("three-towns"), runs=10, **FAST)
    _, ax = pyplot.subplots()
    assert epicross.plots.curves(found, ax) is ax
    (ode,) = (line for line in ax.lines if line.get_label() == "ODE")
    assert max(ode.get_ydata()) == pytest.approx(EXPECTED["three-towns"]["ode_by_mobility_kind"]["commuting"]["peak"])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert epicross.plots.zone_errors(found).figure is not ax.figure
    pyplot.close("all")


@pytest.mark.parametrize(("first_cases", "is_drawn"), [({"A": 9}, True), (9, False)])
def test_arrival_times_are_left_out_if_every_zone_starts_with_a_case(first_cases, is_drawn):
    mobility = {"kind": "commuting", "flows": [[0, 50], [50, 0]]}
    initial = {"I": first_cases}
    scenario = make(people=[400, 400], mobility=mobility, beta=0.9, gamma=0.3, initial=initial, days=30)
    sections = page.sections(epicross.cross_validate(scenario, runs=8, **FAST))
    (picture,) = (each for section in sections for each in section.pictures if each.name == "persistence")
    assert (figures.arrival_times in [panel.func for panel in picture.panels]) == is_drawn
    assert ("reaches each zone" in picture.caption) == is_drawn
