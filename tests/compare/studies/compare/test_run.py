"""`cross_validate`.

Where a verdict is asserted, the true error is many standard errors from the tolerance.
Mesa and Gillespie are tested at the product's own level of 1%, which is then the false-alarm rate.
"""

import tracemalloc

import numpy as np
import pytest

import epicross
from compare.studies.compare import bands
from tests.oracles import final_share
from tests.support import EXPECTED, assert_share, case, custom, make, run, text_of

FAST = {"engines": ["gillespie"], "seed": 1, "workers": 1}


@pytest.mark.long
def test_a_large_population_agrees_and_reports_the_odes_values():
    found = epicross.cross_validate(
        case("three-towns").resize(200_000), runs=30, mesa_population=2000, seed=1, workers=1
    )
    summary, expected = found.summary, EXPECTED["three-towns"]["ode_by_mobility_kind"]["commuting"]
    assert summary["ode"] == pytest.approx(expected | {"peak": 20 * expected["peak"]}, rel=1e-6)
    assert summary["verdicts"]["gillespie"] == "agrees"
    assert set(summary["verdicts"]) == {"gillespie", "individual", "mesa"}
    assert summary["engines_consistent"] is True
    assert [each["population"] for each in summary["engines"].values()] == [200_000, 200_000, 2000, 2000]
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
    assert attack["mean"] == pytest.approx(final_share(2), rel=0.003)
    assert attack.plain_mean < 0.45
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


@pytest.mark.long
def test_too_few_runs_are_undecided_and_auto_adds_more():
    scenario = make(people=20_000, beta=0.5, gamma=0.25, initial={"I": 40}, days=120)
    few = epicross.cross_validate(scenario, runs=6, tolerance=0.01, **FAST)
    assert few.verdicts == {"gillespie": "undecided"}
    assert few.summary["engines"]["gillespie"]["runs_needed"] > 6
    auto = epicross.cross_validate(scenario, runs="auto", max_runs=6400, tolerance=0.015, **FAST).summary["engines"][
        "gillespie"
    ]
    assert auto["verdict"] == "agrees"
    assert 25 < auto["runs"] < 6400
    assert auto["confidence"] == pytest.approx(1 - 0.05 / 9)
    spent = epicross.cross_validate(scenario, runs="auto", max_runs=8, tolerance=0.01, **FAST)
    assert any("budget" in note for note in spent.notes)


@pytest.mark.long
def test_a_model_with_nothing_infected_is_compared_on_its_counts(tmp_path):
    found = epicross.cross_validate(
        make(custom("X", "", "-> X: b", "X ->: d * X"), 0, b=50, d=0.1), runs=50, seed=1, workers=1
    )
    assert found.verdicts == {"gillespie": "agrees", "mesa": "agrees"}
    assert found.tables["outcomes"].ode[0] == pytest.approx(500 * (1 - np.exp(-1)))
    assert found.answer in text_of(found.save(tmp_path))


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


@pytest.mark.parametrize("options", [{"days": 10}, {"days": 150, "changes": [{"day": 12, "scale": {"beta": 0.2}}]}])
@pytest.mark.long
def test_a_cut_through_one_hump_of_sizes_does_not_make_an_error(options):
    """Among a million people the process is linear, so the mean of all runs is the ODE."""
    found = epicross.cross_validate(
        make(people=10**6, beta=0.5, gamma=0.25, initial={"I": 5}, **options), runs=1000, **FAST
    )
    attack = found.tables["outcomes"].set_index("outcome").loc["attack_rate"]
    assert attack.among == "all runs"
    assert abs(attack.error) < attack.high - attack.low < 0.15
    assert "die out early" not in found.answer


@pytest.mark.parametrize("beta", [0.24, 0.27])
def test_there_is_no_endemic_level_short_of_an_equilibrium(beta):
    found = epicross.cross_validate(
        make("sis", 10**5, beta=beta, gamma=0.25, initial={"I": 1000}, days=60), runs=5, **FAST
    )
    assert "endemic_level" not in set(found.tables["outcomes"].outcome)


def test_a_peak_between_outputs_is_found_and_a_test_on_few_runs_is_left_out():
    scenario = make(people=500, beta=1.5, gamma=0.5, initial={"I": 25}, days=90, every=30)
    found = epicross.cross_validate(scenario, runs=6, seed=1, workers=1)
    # The peak of SIR is I + S - (1 + ln(R0 S / N)) N / R0.
    assert found.summary["ode"]["peak"] == pytest.approx(500 - (1 + np.log(2.85)) * 500 / 3, rel=0.03)
    assert found.engines_consistent is None
    assert any("would hide the peak" in note for note in found.notes)


@pytest.mark.long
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
    with pytest.warns(epicross.Notice, match="model.local"):
        make(model, 5000, initial={"I": 20, "U": 4000})
    scenario = make(model | {"people": list("SIR")}, 5000, initial={"I": 20, "U": 4000}, days=60)
    found, ode = epicross.cross_validate(scenario, runs=5, **FAST), run(scenario, "ode").people[0, :, 0]
    assert found.summary["ode"]["peak"] == pytest.approx(ode.sel(compartment="I").max())
    assert found.summary["ode"]["attack_rate"] == pytest.approx(1 - ode.sel(compartment="S")[-1] / 1000)
    assert "for 1,000 people" in found.answer


@pytest.mark.parametrize(("runs", "said"), [(50, "does not describe these runs"), (3, "is not drawn, as these runs")])
def test_linear_noise_is_not_drawn_where_it_fails(runs, said):
    """The ODE starts B's wave on a fraction of a case, so the predicted variance is beyond any count."""
    mobility = {"kind": "migration", "flows": [[0, 1e-4], [0, 0]]}
    scenario = make(people=[2000, 20_000], beta=1, gamma=0.3, mobility=mobility, initial={"I": {"A": 200}}, days=60)
    found = epicross.cross_validate(scenario, engines=["gillespie"], runs=runs, seed=1, workers=1)
    assert any(f"linear noise approximation {said}" in note for note in found.notes)
    assert bands.of_prevalence(found.main, None).variance is None
