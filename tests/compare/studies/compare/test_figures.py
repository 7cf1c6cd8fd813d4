"""The figures of `compare`."""

import warnings

import pytest

import epicross
from tests.support import EXPECTED, case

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
