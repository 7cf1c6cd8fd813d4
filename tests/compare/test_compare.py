"""`cross_validate`. Where a verdict is asserted, the true error is many standard errors from the tolerance.

Mesa and Gillespie are tested at the product's own level of 1%, which is then the false-alarm rate.
"""

import json
import tracemalloc
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

import epicross
from tests.oracles import final_share
from tests.support import EXPECTED, assert_share, case, custom, make, run

FAST = {"engines": ["gillespie"], "seed": 1, "workers": 1}


def test_a_large_population_agrees_and_reports_the_odes_values():
    found = epicross.cross_validate(
        case("three-towns").resize(200_000), runs=30, mesa_population=2000, seed=1, workers=1
    )
    summary, expected = found.summary, EXPECTED["three-towns"]["ode_by_mobility_kind"]["commuting"]
    assert summary["ode"] == pytest.approx(expected | {"peak": 20 * expected["peak"]}, rel=1e-6)
    assert summary["verdicts"]["gillespie"] == "agrees" and set(summary["verdicts"]) == {"gillespie", "mesa"}
    assert summary["engines_consistent"] is True
    assert [each["population"] for each in summary["engines"].values()] == [200_000, 2000, 2000]
    assert any("resized to 2,000 people" in note for note in summary["notes"])
    assert set(found.tables["zones"].zone) == {"Centre", "East", "West"}


def test_early_extinction_is_reported_apart_from_the_errors():
    found = epicross.cross_validate(
        make(people=20_000, beta=0.5, gamma=0.25, initial={"I": 1}, days=200), runs=1000, **FAST
    )
    engine = found.summary["engines"]["gillespie"]
    assert engine["major_outbreaks_predicted"] == pytest.approx(0.5)
    assert_share(round(1000 * engine["major_outbreaks"]["value"]), 1000, 0.5)
    attack = found.tables["outcomes"].set_index("outcome").loc["attack_rate"]
    assert attack["mean"] == pytest.approx(final_share(2), rel=0.003) and attack.plain_mean < 0.45
    assert "die out early" in found.answer


def test_a_small_population_differs_and_the_assumption_is_named():
    found = epicross.cross_validate(
        make(people=100, beta=0.5, gamma=0.25, initial={"I": 2}, days=100), runs=500, **FAST
    )
    assert (found.verdicts, found.failing_assumption) == ({"gillespie": "differs"}, "population")


def test_the_wrong_mobility_differs_and_the_assumption_is_named():
    found = epicross.cross_validate(case("three-towns"), ode_mobility="migration", runs=30, **FAST)
    assert (found.verdicts, found.failing_assumption) == ({"gillespie": "differs"}, "mobility")
    assert found.summary["ode"] == pytest.approx(EXPECTED["three-towns"]["ode_by_mobility_kind"]["migration"], rel=1e-6)


def test_too_few_runs_are_undecided_and_auto_adds_more():
    scenario = make(people=20_000, beta=0.5, gamma=0.25, initial={"I": 40}, days=120)
    few = epicross.cross_validate(scenario, runs=6, tolerance=0.01, **FAST)
    assert few.verdicts == {"gillespie": "undecided"} and few.summary["engines"]["gillespie"]["runs_needed"] > 6
    auto = epicross.cross_validate(scenario, runs="auto", max_runs=6400, tolerance=0.015, **FAST).summary["engines"][
        "gillespie"
    ]
    assert (
        auto["verdict"] == "agrees" and 25 < auto["runs"] < 6400 and auto["confidence"] == pytest.approx(1 - 0.05 / 9)
    )
    spent = epicross.cross_validate(scenario, runs="auto", max_runs=8, tolerance=0.01, **FAST)
    assert any("budget" in note for note in spent.notes)


@pytest.mark.long
def test_sis_has_its_quasi_stationary_mean_variance_and_extinction_time():
    """Each interval is stretched to twice its width, 3.9 standard errors, for a false-alarm rate of 1e-4."""
    scenario = make("sis", 100, beta=0.3, gamma=0.2, initial={"I": 31}, days=8000, every=20)
    found = epicross.cross_validate(scenario, runs=1000, **FAST).summary["engines"]["gillespie"]["persistence"]
    exact = EXPECTED["one-zone SIS, N=100, beta=0.3, gamma=0.2, quasi-stationary"]
    for key, name, precision in (
        ("level", "mean", 0.02),
        ("variance", "variance", 0.08),
        ("extinction_time", "extinction_time", 0.25),
    ):
        width = found[key]["high"] - found[key]["low"]
        assert abs(found[key]["value"] - exact[name]) < width < precision * exact[name]
    assert found["predicted"]["equilibrium"] == pytest.approx(100 / 3)
    assert_share(found["censored"], 1000, np.exp(-8000 / exact["extinction_time"]))


def test_an_endemic_state_that_no_run_reaches_differs():
    scenario = make("sirs", 300, beta=1.5, gamma=0.3, waning=0.002, initial={"I": 10}, days=4000, every=2)
    found = epicross.cross_validate(scenario, runs=100, **FAST)
    assert found.tables["outcomes"].set_index("outcome").verdict["endemic_level"] == "differs"
    assert found.summary["engines"]["gillespie"]["persistence"]["fade_out"]["value"] > 0.95


def test_arrival_and_invasion_by_zone():
    """Ten infected, who never recover, leave for B at 0.01 a day each. Nothing reaches C."""
    mobility = {"kind": "migration", "matrix": [[0, 0.01, 0], [0, 0, 0], [0, 0, 0]]}
    scenario = make(
        people=[10, 100, 100], beta=[0, 1, 1], gamma=0, mobility=mobility, initial={"I": {"A": 10}}, days=150
    )
    table = epicross.cross_validate(scenario, runs=2000, **FAST).tables["arrivals"].set_index("zone")
    assert table.arrival["B"] == pytest.approx(1 / (1 - np.exp(-0.1)), abs=3.9 * 10 / np.sqrt(2000))
    assert table.invaded.tolist() == [1, 1, 0] and np.isnan(table.arrival["C"])


def test_a_model_with_nothing_infected_is_compared_on_its_counts(tmp_path):
    found = epicross.cross_validate(
        make(custom("X", "", "-> X: b", "X ->: d * X"), 0, b=50, d=0.1), runs=50, seed=1, workers=1
    )
    assert found.verdicts == {"gillespie": "agrees", "mesa": "agrees"}
    assert found.tables["outcomes"].ode[0] == pytest.approx(500 * (1 - np.exp(-1)))
    assert found.save(tmp_path).exists()


@pytest.mark.long
def test_memory_does_not_grow_with_the_runs():
    """Keeping the 450 more runs would take 220 MB."""
    scenario = make(zones={"population": [100] * 300}, beta=0.5, gamma=0.25, initial={"I": 2}, days=40)
    peaks = []
    for runs in (5, 50, 500):
        tracemalloc.start()
        epicross.cross_validate(scenario, runs=runs, **FAST)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < peaks[1] + 30e6


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"engines": ["ode"]}, "needs an engine"),
        ({"engines": ["gilespie"]}, "Did you mean 'gillespie'"),
        ({"tolerance": 5}, "0.05 for 5%"),
        ({"runs": 0}, "runs is 0"),
        ({"seed": -1}, "seed is -1"),
        ({"max_runs": 100}, "--runs auto"),
        ({"tau_error": 0.1}, "only the tau engine"),
        ({"engines": ["gillespie"], "mesa_population": 100}, "not among the engines"),
        ({"mesa_population": 10**12}, "needs about .* GB"),
        ({"ode": print, "ode_mobility": "visits"}, "one ODE"),
    ],
)
def test_options_that_cannot_be_honoured_are_refused(options, message):
    with pytest.raises(epicross.InputError, match=message):
        epicross.cross_validate("three-towns", **options)


RATES = np.array([[0, 100, 50], [2000, 0, 200], [600, 300, 0]]) / np.array([[2000], [5000], [3000]])


def users_ode(rates, gamma=0.25):
    def slope(_, y):
        state = y.reshape(3, 3)
        force = np.array([0.9, 0.3, 0.2]) * state[0] * state[1] / state.sum(axis=0)
        return (
            np.array([-force, force - gamma * state[1], gamma * state[1]]) + state @ rates - state * rates.sum(axis=1)
        ).ravel()

    return slope


@pytest.fixture(scope="module")
def migrating():
    return case("three-towns").with_values({"mobility.kind": "migration", "days": 60})


def test_a_users_right_ode_agrees(migrating):
    found = epicross.cross_validate(migrating, ode=users_ode(RATES), runs=200, **FAST)
    assert found.verdicts == {"gillespie": "agrees"} and found.equations.differences.empty


def test_a_users_transposed_matrix_is_caught_and_located(migrating):
    found = epicross.cross_validate(migrating, ode=users_ode(RATES.T), runs=30, **FAST)
    assert (found.verdicts, found.failing_assumption) == ({"gillespie": "differs"}, "equations")
    assert "transposed" in found.answer and found.equations.differences.zone[0] in found.answer


def test_one_wrong_term_is_located(migrating):
    found = epicross.cross_validate(migrating, ode=users_ode(RATES, np.array([0.25, 0.25, 0.3])), runs=5, **FAST)
    assert sorted(map(tuple, found.equations.differences[["compartment", "zone"]].to_numpy())) == [
        ("I", "West"),
        ("R", "West"),
    ]


def test_a_function_with_another_layout_is_told_so(migrating):
    with pytest.raises(epicross.InputError, match="zone by zone"):
        epicross.cross_validate(
            migrating, ode=lambda t, y: users_ode(RATES)(t, y.reshape(3, 3).T).reshape(3, 3).T, **FAST
        )
    with pytest.raises(epicross.InputError, match="returned 2 values for 9"):
        epicross.cross_validate(migrating, ode=lambda t, y: [0, 0], **FAST)


@pytest.mark.parametrize("layout", ["totals", "shares", "wide", "long", "infected only"])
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
    assert layout not in ("totals", "wide") or found.save(tmp_path / "out").exists()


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
    assert found.engines_consistent is consistent and "supplied" in found.verdicts


def test_users_text_stays_text(tmp_path):
    names = ["<script>alert(1)</script>", "$5 or $\\frac", '=1+1 "北京"']
    mobility = {"kind": "commuting", "flows": [[0, 50, 50], [50, 0, 50], [50, 50, 0]]}
    scenario = make(
        zones={"names": names, "population": 400},
        mobility=mobility,
        title=names[0],
        beta=0.9,
        gamma=0.3,
        initial={"I": 9},
        days=30,
    )
    found = epicross.cross_validate(scenario, runs=8, **FAST)
    page = found.save(tmp_path, figures=["png", "pdf", "svg"]).read_text(encoding="utf-8")
    assert "<script" not in page + found._repr_html_() + scenario._repr_html_() and "&lt;script&gt;alert(1)" in page
    drawn = (tmp_path / "zone-errors.svg").read_text(encoding="utf-8")
    assert ">$5 or $\\frac<" in drawn and '=1+1 "北京"' in drawn
    assert (tmp_path / "curves.pdf").read_bytes().startswith(b"%PDF")
    assert set(pd.read_csv(tmp_path / "zones.csv").zone) == {*names[:2], "'" + names[2]}
    assert json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))["title"] == names[0]
    assert run(epicross.load(tmp_path / "scenario-as-run.toml")).equals(run(scenario))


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


@pytest.mark.parametrize("options", [{"days": 10}, {"days": 150, "changes": [{"day": 12, "scale": {"beta": 0.2}}]}])
def test_a_cut_through_one_hump_of_sizes_does_not_make_an_error(options):
    """Among a million people the process is linear, so the mean of all runs is the ODE."""
    found = epicross.cross_validate(
        make(people=10**6, beta=0.5, gamma=0.25, initial={"I": 5}, **options), runs=1000, **FAST
    )
    attack = found.tables["outcomes"].set_index("outcome").loc["attack_rate"]
    assert attack.among == "all runs" and abs(attack.error) < attack.high - attack.low < 0.15
    assert "die out early" not in found.answer


def test_a_curve_that_reaches_the_right_level_the_wrong_way_differs():
    days, scenario = np.arange(201), make("sis", 20_000, beta=0.5, gamma=0.25, initial={"I": 200}, days=200)
    right, slow = (10_000 / (1 + 49 * np.exp(-rate * days)) for rate in (0.25, 0.05))
    wave = right + 8000 * np.exp(-((days - 50) ** 2) / 20)
    for each, verdict in ((right, "agrees"), (slow, "differs"), (wave, "differs")):
        found = epicross.cross_validate(scenario, against=pd.DataFrame({"day": days, "I": each}), runs=30, **FAST)
        assert found.verdicts == {"gillespie": verdict}


@pytest.mark.parametrize("beta", [0.24, 0.27])
def test_there_is_no_endemic_level_short_of_an_equilibrium(beta):
    found = epicross.cross_validate(
        make("sis", 10**5, beta=beta, gamma=0.25, initial={"I": 1000}, days=60), runs=5, **FAST
    )
    assert "endemic_level" not in set(found.tables["outcomes"].outcome)


def test_the_larger_part_of_an_error_is_the_one_named():
    """The wrong beta is 4.7% off in the peak, and the finite population adds 0.7%."""
    scenario = make(people=20_000, beta=0.5, gamma=0.25, initial={"I": 200}, days=100)
    curve = run(scenario.with_values({"beta": 0.489}), "ode").people[0, :, 0].to_pandas()
    found = epicross.cross_validate(scenario, against=curve, runs=4000, **FAST)
    assert found.failing_assumption == "equations" and "finite population adds" in found.answer
    with pytest.raises(epicross.InputError, match="one size"):
        epicross.cross_validate(scenario, against=curve, engines=["mesa"], mesa_population=500)


def test_a_peak_between_outputs_and_a_test_on_few_runs_are_left_out():
    scenario = make(people=500, beta=1.5, gamma=0.5, initial={"I": 25}, days=90, every=30)
    found = epicross.cross_validate(scenario, runs=6, seed=1, workers=1)
    assert set(found.tables["outcomes"].outcome) == {"attack_rate"} and found.engines_consistent is None
    assert any("Lower run.every" in note for note in found.notes)


def test_mosquitoes_are_not_counted_as_people():
    model = custom(
        "SIRUV",
        "IV",
        "S -> I: S * V / 4000",
        "I -> R: 0.2 * I",
        "U -> V: 0.3 * U * I / N",
        "V -> U: 0.1 * V",
        N="S + I + R",
    )
    with pytest.warns(epicross.Notice, match="model.people"):
        make(model, 5000, initial={"I": 20, "U": 4000})
    scenario = make(model | {"people": list("SIR")}, 5000, initial={"I": 20, "U": 4000}, days=60)
    found, ode = epicross.cross_validate(scenario, runs=5, **FAST), run(scenario, "ode").people[0, :, 0]
    assert found.summary["ode"]["peak"] == pytest.approx(ode.sel(compartment="I").max())
    assert found.summary["ode"]["attack_rate"] == pytest.approx(1 - ode.sel(compartment="S")[-1] / 1000)
    assert "for 1,000 people" in found.answer


def test_a_curve_too_coarse_to_interpolate_is_refused():
    scenario = make(people=50_000, beta=0.5, gamma=0.25, initial={"I": 100}, days=100)
    curve = run(scenario, "ode").people[0, ::20, 0].to_pandas()
    with pytest.raises(epicross.InputError, match="too few times.*--set every=20"):
        epicross.cross_validate(scenario, against=curve, runs=10, **FAST)
    assert epicross.cross_validate(scenario.with_values({"every": 20}), against=curve, runs=10, **FAST).verdicts == {
        "gillespie": "agrees"
    }


def test_runs_that_a_lockdown_ends_are_not_called_early_deaths():
    """A case lasts 40 days without transmission with the chance e^-20, yet the ODE has a second wave."""
    lockdown = [{"day": 4, "until": 44, "set": {"beta": 0}}]
    scenario = make(people=20_000, beta=1.0, gamma=0.5, initial={"I": 20}, changes=lockdown, days=150)
    found = epicross.cross_validate(scenario, runs=20, **FAST)
    assert found.verdicts == {"gillespie": "differs"} and set(found.tables["outcomes"].among) == {"all runs"}
    assert "in 100% of runs the infection dies out before a wave" in found.answer


def test_an_endemic_level_that_few_runs_keep_is_not_called_trustworthy():
    """From the reference's mean extinction time, over 90% of these runs end."""
    days = 3 * round(EXPECTED["one-zone SIS, N=100, beta=0.3, gamma=0.2, quasi-stationary"]["extinction_time"])
    scenario = make("sis", 100, beta=0.3, gamma=0.2, initial={"I": 33}, days=days, every=days / 100)
    found = epicross.cross_validate(scenario, runs=400, tolerance=0.9, **FAST)
    assert "only while the infection lasts" in found.answer and "survivors)" in found.answer
