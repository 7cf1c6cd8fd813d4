"""The studies of scenarios with moves, series and dates."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import epicross
from compare.judging.reference import build_reference
from compare.report.time_axis import time_axis
from compare.supplied.curves import on_grid
from compare.supplied.equations import check_equations
from deterministic.analysis.noise.variances import along_trajectory
from deterministic.exchange.latex import to_latex
from deterministic.solving.meanfield import MeanField
from tests.support import custom, make
from zonemodel.tables.reading import SeriesReading
from zonemodel.tables.trajectorytable import read_trajectories

START = "2020-03-01"
LINE = {"care": {"days": [0, 10], "values": [0.1, 0.3], "interpolation": "linear"}}
SEIR_WITH_CARE = custom("SEIR", "EI", "S -> E: beta * S * I / N", "E -> I: E", "I -> R: care * I")


def move(day, to, **amount):
    return {"day": day, "move": {"from": "S", "to": to, **amount}}


def recovering(**keys):
    return make(beta=0, gamma=0.1, initial={"I": 500}, **keys)


@pytest.mark.parametrize("day", [0, 3.5])
def test_the_attack_rate_counts_the_imported_once(day):
    reference = build_reference(make("seir", beta=0, sigma=1, gamma=1, changes=[move(day, "I", count=50)]))
    attack_rate = reference.measure.outcome_named("attack_rate").value(reference.measure.course(reference.ode))
    assert attack_rate[0, -1] == pytest.approx(0.05)


def test_an_end_of_the_infection_is_not_final_before_a_move_brings_it_back():
    shape = build_reference(make(people=49, beta=0, gamma=1, changes=[move(5, "I", count=1)])).shape
    assert shape.is_reimported((1,), 4)


@pytest.mark.parametrize(
    "keys", [{"changes": [move(5, "R", share=0.1)], "care": 0.1}, {"series": LINE}], ids=["move", "series"]
)
def test_threshold_refuses_what_changes_in_time(keys):
    with pytest.raises(epicross.InputError, match="R0 is no threshold"):
        epicross.threshold(make(SEIR_WITH_CARE, beta=1, initial={"I": 1}, **keys))


def test_the_predicted_noise_follows_moves():
    """A share leaves a binomial number in S. A count then takes a fixed number, and a larger one all."""
    changes = [move(0, "R", share=0.3), move(1, "I", count=100), move(2, "I", count=5000)]
    mobility = {"kind": "commuting", "flows": [[0, 400], [0, 0]]}
    scenario = make(people=[1000, 0], beta=0, gamma=0, days=2, mobility=mobility, changes=changes)
    variances = along_trajectory(MeanField(scenario)).totals
    assert variances == pytest.approx(np.array([[210, 0, 210], [210, 0, 210], [0, 210, 210]]), abs=1e-6)


class TestSuppliedEquations:
    @staticmethod
    def recovery(t, y):
        rate = np.interp(t, [0, 10], [0.1, 0.3]) * y[1]
        return [0, -rate, rate]

    def scenario(self):
        changes = [{"day": 0, "set": {"gamma": "care"}}, move(0, "R", count=100), move(5, "I", share=0.5)]
        return recovering(series=LINE, changes=changes)

    def test_they_match_a_linear_series(self):
        assert check_equations(self.recovery, self.scenario()).differences.empty

    def test_the_moves_are_applied_to_their_solution(self):
        """The hazard adds up to 0.75 by day 5, and to 2 by day 10."""
        infected = check_equations(self.recovery, self.scenario()).people[0, [5, 10], 0, 1]
        assert infected == pytest.approx([500 * np.exp(-0.75) + 200, 500 * np.exp(-2) + 200 * np.exp(-1.25)])


class TestDatedFiles:
    @staticmethod
    def curve(first_date):
        days = pd.date_range(first_date, "2020-03-11")
        return pd.DataFrame({"date": days, "I": 500 * np.exp(-0.1 * (days - pd.Timestamp(START)).days)})

    def on_grid(self, first_date):
        scenario = recovering(start=START)
        table = read_trajectories(self.curve(first_date), scenario.zones, "SIR", SeriesReading())
        return on_grid(table, scenario, [])

    def test_a_supplied_curve_is_read_from_day_0(self):
        assert self.on_grid("2020-02-25")[0, 0, 0, 1] == pytest.approx(500)

    def test_a_supplied_curve_that_starts_later_is_refused(self):
        with pytest.raises(epicross.InputError, match="no row for 2020-03-01"):
            self.on_grid("2020-03-03")

    def fit(self, scenario, **settings):
        cases = self.curve("2020-03-05")
        return epicross.fit(scenario, cases=cases, observe="prevalence", free=["gamma"], starts=1, runs=0, **settings)

    def test_a_fit_places_the_counts_by_their_dates(self):
        assert self.fit(recovering(start=START)).observations.times[0] == 4

    def test_a_fit_refuses_a_second_day_0(self):
        with pytest.raises(epicross.InputError, match="the scenario's day 0 is 2020-03-01"):
            self.fit(recovering(start=START), start="2020-03-05")

    def test_a_fit_refuses_counts_beyond_a_series(self):
        series = {"care": {"days": [0], "values": [1]}}
        scenario = recovering(start=START, days=1, series=series, changes=[{"day": 0, "scale": {"gamma": "care"}}])
        with pytest.raises(epicross.InputError, match=r"unless --end stops them: series\.care ends too early"):
            self.fit(scenario)


@pytest.mark.parametrize("day", [5, "5", "2020-03-06", date(2020, 3, 6)])
def test_an_analysis_reads_a_line_on_its_day_or_date(day):
    scenario = make(SEIR_WITH_CARE, beta=1, series=LINE, start=START)
    assert epicross.analyze(scenario, day=day).r0 == pytest.approx(1 / 0.2)


def test_the_elasticity_of_a_parameter_on_a_line_is_that_of_its_day():
    scenario = make(beta=1, gamma=9, series=LINE, changes=[{"day": 0, "set": {"gamma": "care"}}])
    table = epicross.sensitivity(scenario, day=5).slopes.set_index("quantity")
    assert table.r0_elasticity["gamma"] == pytest.approx(-1)


def test_a_series_is_no_parameter_to_be_sensitive_to():
    assert set(epicross.sensitivity(make(SEIR_WITH_CARE, beta=1, series=LINE)).slopes.quantity) == {"beta"}


def test_an_axis_of_days_shows_the_dates():
    ax = Figure().subplots()
    ax.set_xlim(0, 130)
    time_axis(ax.xaxis, recovering(start=START))
    assert dict(zip(ax.get_xticks(), (label.get_text() for label in ax.get_xticklabels()), strict=True))[31] == "Apr"


class TestLatex:
    def text(self):
        return to_latex(make(SEIR_WITH_CARE, beta=1, series=LINE, changes=[move(2, "R", share=0.3) | {"every": 7}]))

    def test_a_series_is_a_function_of_time(self):
        assert r"\frac{dR_{i}}{dt} &= \mathit{care}(t) I_{i}" + "\n" in self.text()

    def test_a_move_is_stated(self):
        assert "At $t = 2$ and every 7 days from then, the share 0.3 of $S$ moves to $R$ at once" in self.text()
