"""Convergence, thresholds and the audit.

An interval stretched to twice its width is about 3.9 standard errors, so such a check has a false-alarm rate of 1e-4.
"""

import re

import numpy as np
import pytest

import epicross
from compare.studies.relaxing import with_mosquitoes
from tests.oracles import final_share
from tests.support import EXPECTED, assert_share, case, make, run, total


def near(interval, expected, precision):
    width = interval.high - interval.low
    return abs(interval.value - expected) <= width < precision


def test_sis_converges_as_theory_says(tmp_path):
    """About I = N / 2 the variance is N / 2, so the distance is sqrt(2 / N); the mean is 1 low; it relaxes at 0.5."""
    scenario = make("sis", 1000, beta=1.0, gamma=0.5, initial={"I": 500}, days=200)
    found = epicross.converge(scenario, sizes=[400, 1600, 6400], runs=200, seed=1, workers=1)
    assert near(found.fit, -0.5, 0.03) and near(found.equilibrium_fit, -0.5, 0.05) and near(found.relaxation, 0.5, 0.1)
    assert found.predicted["relaxation_rate"] == pytest.approx(0.5) and found.floor is None
    assert found.ladder.predicted.to_numpy() == pytest.approx(np.sqrt(2 / found.ladder.population.to_numpy()), rel=0.01)
    assert (
        found.ladder.bias_low[0] > 0
        and abs(found.ladder.bias[0] - 1 / 200) < found.ladder.bias_high[0] - found.ladder.bias_low[0]
    )
    assert found.population_needed == pytest.approx(800, rel=0.06) and not found.extrapolated
    assert epicross.converge(scenario, sizes=[100, 200], runs=20, tolerance=0.001, seed=1, workers=1).extrapolated
    assert found.answer in found.save(tmp_path).read_text(encoding="utf-8").replace("&#39;", "'")


def test_the_wrong_mobility_leaves_a_floor(tmp_path):
    scenario = case("three-towns").with_values({"days": 60})
    found = epicross.converge(
        scenario, sizes=[10_000, 40_000, 160_000], runs=30, ode_mobility="migration", seed=1, workers=1
    )
    true, wrong = (
        run(scenario.with_values({"mobility.kind": k}), "ode").people.sel(compartment="I")
        for k in ("commuting", "migration")
    )
    assert near(found.floor, np.linalg.norm(true - wrong) / np.linalg.norm(wrong), 0.02)
    assert found.population_needed is None and "No population is enough" in found.answer
    assert found.save(tmp_path).exists()


def test_the_ladder_keeps_one_initial_proportion():
    found = epicross.converge(
        make(people=10_000, beta=1.0, gamma=0.3, initial={"I": 140}, days=20),
        sizes=np.array([100, 1000]),
        runs=20,
        seed=1,
        workers=1,
    )
    assert any("every size keeps that proportion" in note for note in found.notes)


def test_the_threshold_of_sir(tmp_path):
    found = epicross.threshold(
        make(beta=2.0, gamma=1.0, initial={"I": 9}, days=50), sizes=[300, 30_000], runs=500, seed=1, workers=1
    )
    small, large = (found.estimates.iloc[index] for index in (0, 1))
    assert abs(large.threshold - 1) < large.high - large.low < 0.08
    assert small.width > 2 * large.width > 0 and large.misleads_from <= 1.05 <= small.misleads_to
    clear = found.sweep[(found.sweep.population == 30_000) & (found.sweep.r0 > 1.25)]
    assert clear.separable.all() and clear.branching.to_numpy() == pytest.approx(1 - 1 / clear.r0.to_numpy())
    assert_share(np.rint(clear.share * 500), 500, clear.branching)
    assert clear.ode_final_size.tolist() == pytest.approx([final_share(r0, 1 / 30_000) for r0 in clear.r0], rel=1e-5)
    below = found.sweep[(found.sweep.population == 30_000) & (found.sweep.r0 < 0.999)]
    assert (below.final_size_low >= 0).all()
    near_one = below.iloc[-1]  # its sizes have a long tail, which a symmetric interval would miss
    assert near_one.final_size_high - near_one.final_size > 3 * (near_one.final_size - near_one.final_size_low)
    assert not found.sweep[(found.sweep.population == 300) & found.sweep.r0.between(1.01, 1.25)].separable.any()
    assert found.save(tmp_path).exists()


def test_mobility_can_be_swept_across_the_threshold(tmp_path):
    """A alone has R0 = 2, and well mixed with B it has 0.56."""
    mobility = {"kind": "migration", "flows": [[0, 100], [100, 0]]}
    scenario = make(
        people=[1000, 3000], beta=[1.0, 0.04], gamma=0.5, mobility=mobility, initial={"I": {"A": 1}}, days=20
    )
    found = epicross.threshold(scenario, parameter="mobility", sizes=[1000], runs=10, seed=1, workers=1)
    critical = found.sweep[np.isclose(found.sweep.r0, 1)].factor.item()
    assert np.linalg.det(
        [[0.5 - 0.1 * critical, critical / 30], [0.1 * critical, -0.46 - critical / 30]]
    ) == pytest.approx(0, abs=1e-6)
    assert found.save(tmp_path).exists()


def test_explicit_mosquitoes_approach_sirs_vector():
    scenario = case("vector-borne").with_values({"days": 200})
    limit = total(run(scenario, "ode"), "I")
    gaps = [
        np.abs(total(run(with_mosquitoes(scenario.with_values({"audit.lifespan": days})), "ode"), "I") - limit).max()
        for days in (0.2, 0.1, 0.001)
    ]
    assert gaps[1] / gaps[0] == pytest.approx(0.5, abs=0.02) and gaps[2] < 1e-3 * limit.max()


def test_the_audit_ranks_assumptions_and_leaves_out_what_does_not_apply(tmp_path):
    scenario = case("three-towns").with_values({"mobility.kind": "migration", "audit.dispersion": 2})
    found = epicross.audit(scenario, runs=12, mesa_population=500, seed=1, workers=1)
    summary, expected = found.summary, EXPECTED["three-towns"]["ode_by_mobility_kind"]
    for kind, values in expected.items():
        assert {key: summary["ode_by_mobility_kind"][kind][key] for key in values} == pytest.approx(values, rel=1e-6)
    rows = {each.name: each for each in found.assumptions}
    assert set(rows) == {"population", "mobility", "durations", "infectiousness", "time-step"} and set(
        found.left_out
    ) == {"vectors"}
    assert (
        found.assumptions[0].name == "mobility"
        and found.verdicts["mobility"] == found.verdicts["durations"] == "differs"
    )
    assert rows["mobility"].largest.effect == pytest.approx(
        expected["commuting"]["peak"] / expected["migration"]["peak"] - 1
    )
    assert "dispersion 2" in rows["infectiousness"].relaxed_to and "both with 500 people" in found.combined.method
    assert found.save(tmp_path).exists()


@pytest.mark.parametrize("commuters", [50, 200_000])
def test_the_audit_says_when_a_copy_has_lost_its_flows(commuters):
    """A copy of 400 keeps none of 50 commuters, so half of its people are out of reach."""
    mobility = {"kind": "commuting", "flows": [["A", "B", commuters]]}
    scenario = make(people=[10**6] * 2, beta=3.0, gamma=0.5, mobility=mobility, initial={"I": {"A": 20_000}}, days=30)
    notes = epicross.audit(scenario, runs=5, mesa_population=400, seed=1, workers=1).notes
    lost = [float(found) for found in re.findall(r"among 400 people is already (\S+)%", " ".join(notes))]
    assert lost == pytest.approx([-50] * (commuters == 50), abs=2)


@pytest.mark.long
def test_finite_size_is_not_blamed_on_a_harmless_assumption():
    """At 200 people the peak is well above the ODE's, but a dispersion of 1,000 changes nothing."""
    scenario = make(
        people=10**5, beta=1.0, gamma=0.4, initial={"I": 1000}, days=30, audit={"time_step": 0.05, "dispersion": 1000}
    )
    found = epicross.audit(scenario, runs=200, mesa_population=200, seed=1, workers=1)
    peak = next(each for each in found.assumptions if each.name == "infectiousness").table.iloc[0]
    assert abs(peak.effect) < peak.high - peak.low < 0.1
    assert peak.baseline > 1.05 * total(run(scenario.resize(200), "ode"), "I").max()


@pytest.mark.long
@pytest.mark.parametrize("name", ["three-towns", "vector-borne", "two-cities-sir", "sis-flow", "chain"])
def test_outbreak_shares_match_the_reference(name):
    """One first case in each zone in turn, at the disease-free state, among so many that none run short."""
    base = case(name).resize({"three-towns": 10**6, "chain": 10**6}.get(name, 60_000))
    people = np.rint(epicross.analyze(base).disease_free["S"]).astype(int).tolist()
    for zone, expected in list(zip(base.zones.names, EXPECTED[name]["outbreak_probability"], strict=True))[:3]:
        scenario = base.with_values(
            {
                "zones.population": people,
                "initial": {"I": {zone: 1}},
                "days": round(7 / epicross.analyze(base).growth_rate),
                "every": 1000,
            }
        )
        result = run(scenario, runs=600, workers=2)
        assert_share((total(result, "I")[:, -1] > 0).sum(), 600, expected)


@pytest.mark.long
def test_infectiousness_is_not_blamed_for_what_only_a_small_copy_shows():
    """Superspreading from few first cases makes outbreaks that survive start faster, which a million people dilute."""
    scenario = make(people=10**6, beta=1.0, gamma=0.5, initial={"I": 10**4}, days=40, audit={"dispersion": 0.05})
    found = epicross.audit(scenario, runs=150, mesa_population=200, seed=1, workers=1)
    row = next(each for each in found.assumptions if each.name == "infectiousness")
    peak = row.table.set_index("outcome").loc["peak_prevalence"]
    assert peak.low > 0.05 and peak.verdict == "undecided" and "among 200 people" in row.described


def test_a_copy_with_few_first_cases_does_not_decide_the_outbreak_probability():
    """From 100 first cases an outbreak is certain. From the copy's 4, superspreading would make it much rarer."""
    scenario = make(people=10**5, beta=1.0, gamma=0.5, initial={"I": 100}, days=60, audit={"dispersion": 0.1})
    found = epicross.audit(scenario, runs=30, mesa_population=400, seed=1, workers=1)
    chances = found.tables["effects"].query("outcome == 'outbreak_probability'").set_index("assumption")
    assert "differs" not in set(chances.verdict) and abs(chances.effect["infectiousness"]) < 0.01


def test_a_ladder_with_another_start_says_so_in_its_answer():
    scenario = make(people=10**6, beta=2.0, gamma=0.5, initial={"I": 10}, days=30)
    found = epicross.converge(scenario, sizes=[500, 2000], runs=20, seed=1, workers=1)
    assert "If 1 in 500 starts infected" in found.answer and "1 in 100,000" in found.answer
    assert found.summary["starts_as_the_scenario"] is False
