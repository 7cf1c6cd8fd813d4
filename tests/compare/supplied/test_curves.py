"""Curves and runs from a table.

Where a verdict is asserted, the true error is many standard errors from the tolerance.
"""

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

import epicross
from compare.supplied.curves import on_grid
from tests.compare.supplied.three_towns import RATES, users_ode
from tests.support import EXPECTED, long_case, make, run, text_of
from zonemodel.tables.reading import SeriesReading
from zonemodel.tables.trajectorytable import read_trajectories

FAST = {"engines": ["gillespie"], "seed": 1, "workers": 1}


@pytest.mark.parametrize("layout", ["totals", *map(long_case, ["shares", "wide", "long", "infected only"])])
def test_a_curve_from_elsewhere_is_judged(tmp_path, migrating, layout):
    solved = solve_ivp(users_ode(RATES), (0, 60), [2000, 4980, 3000, 0, 20, 0, 0, 0, 0], rtol=1e-9, atol=1e-9)
    wide = pd.DataFrame(
        solved.y.T,
        pd.Index(solved.t, name="time"),
        pd.MultiIndex.from_product([list("SIR"), migrating.zones.names], names=[None, "zone"]),
    )
    totals = wide.T.groupby(level=0).sum().T
    tables = {
        "totals": totals,
        "shares": totals / 10_000,
        "wide": wide.set_axis(wide.columns.map("_".join), axis=1),
        "long": wide.stack(),
        "infected only": totals[["I"]],
    }
    tables[layout].to_csv(tmp_path / "curve.csv")
    found = epicross.cross_validate(migrating, against=tmp_path / "curve.csv", runs=200, **FAST)
    assert found.verdicts == {"gillespie": "agrees"}
    assert found.summary["ode"]["peak"] == pytest.approx(
        EXPECTED["three-towns"]["ode_by_mobility_kind"]["migration"]["peak"], rel=1e-4
    )
    assert (len(found.tables["zones"]) > 0) == (layout in ("wide", "long"))
    assert ("attack_rate" in set(found.tables["outcomes"].outcome)) == (layout != "infected only")
    assert layout not in ("totals", "wide") or found.answer in text_of(found.save(tmp_path / "out"))


@pytest.mark.parametrize(("beta", "consistent"), [(0.6, True), (0.7, False)])
def test_runs_from_a_users_own_model_are_tested_against_gillespie(tmp_path, beta, consistent):
    rng, rows = np.random.default_rng(1), []
    for number in range(80):
        t, s, i, day = 0.0, 480, 20, 0
        while day <= 40:
            infection = beta * s * i / 500
            t += rng.exponential(1 / (infection + 0.25 * i)) if i else np.inf
            rows += [(number, d, s, i, 500 - s - i) for d in range(day, 41) if d < t]
            day = rows[-1][1] + 1
            s, i = (s - 1, i + 1) if rng.random() * (infection + 0.25 * i) < infection else (s, i - 1)
    pd.DataFrame(rows, columns=["replicate", "day", "S", "I", "R"]).to_csv(tmp_path / "runs.csv", index=False)
    scenario = make(people=500, beta=0.6, gamma=0.25, initial={"I": 20}, days=40)
    found = epicross.cross_validate(scenario, against=tmp_path / "runs.csv", runs=400, **FAST)
    assert found.engines_consistent is consistent
    assert "supplied" in found.verdicts


@pytest.mark.long
def test_a_curve_that_reaches_the_right_level_the_wrong_way_differs():
    days, scenario = np.arange(201), make("sis", 20_000, beta=0.5, gamma=0.25, initial={"I": 200}, days=200)
    right, slow = (10_000 / (1 + 49 * np.exp(-rate * days)) for rate in (0.25, 0.05))
    wave = right + 8000 * np.exp(-((days - 50) ** 2) / 20)
    for each, verdict in ((right, "agrees"), (slow, "differs"), (wave, "differs")):
        found = epicross.cross_validate(scenario, against=pd.DataFrame({"day": days, "I": each}), runs=30, **FAST)
        assert found.verdicts == {"gillespie": verdict}


@pytest.mark.long
def test_the_larger_part_of_an_error_is_the_one_named():
    """The curve is 4.8% too low, and the finite population adds 0.7%."""
    scenario = make(people=20_000, beta=0.5, gamma=0.25, initial={"I": 200}, days=100)
    curve = run(scenario, "ode").people[0, :, 0].to_pandas()[["I"]] / 1.048
    found = epicross.cross_validate(scenario, against=curve, runs=4000, **FAST)
    assert found.failing_assumption == "equations"
    assert "finite population adds" in found.answer
    with pytest.raises(epicross.InputError, match="one size"):
        epicross.cross_validate(scenario, against=curve, engines=["mesa"], mesa_population=500)


def test_a_curve_too_coarse_to_interpolate_is_refused():
    scenario = make(people=50_000, beta=0.5, gamma=0.25, initial={"I": 100}, days=100)
    curve = run(scenario, "ode").people[0, ::20, 0].to_pandas()
    with pytest.raises(epicross.InputError, match="too few times.*--set every=20"):
        epicross.cross_validate(scenario, against=curve, runs=10, **FAST)
    assert epicross.cross_validate(scenario.with_values({"every": 20}), against=curve, runs=10, **FAST).verdicts == {
        "gillespie": "agrees"
    }


@pytest.mark.parametrize(
    ("times", "infected", "note"), [([1, 2, 3], [10, 14, 19], "taken as day 0"), ([1, 2], [14, 19], "put before them")]
)
def test_a_table_may_begin_on_day_1(times, infected, note):
    scenario = make(people=[1000], beta=0.6, gamma=0.25, initial={"I": 10}, days=2)
    table = read_trajectories(pd.DataFrame({"time": times, "I": infected}), scenario.zones, "SIR", SeriesReading())
    notes = []
    assert on_grid(table, scenario, notes)[0, :, 0, 1].tolist() == [10, 14, 19]
    assert note in notes[0]
