"""Effects, chances and rankings, against closed forms."""

import numpy as np
import pytest
from scipy import optimize, stats

import epicross
from tests.compare.studies.contrast.towns import BETA, FAST, GAMMA, effect, scaled, town
from tests.support import ALPHA, assert_share, custom, make, run, total

RUNS = 300
FIRST_CASES = 20
LOCKDOWN_DAYS = 25


def attack_rate(r0, first_share):
    """The final-size equation."""
    return optimize.brentq(lambda z: 1 - z - (1 - first_share) * np.exp(-r0 * z), 1e-9, 1)


@pytest.fixture(scope="module")
def lockdown():
    """Nobody is infected during the hard one, so each first case outlasts it with the chance exp(-gamma days)."""
    baseline = town(first_cases=FIRST_CASES)
    variants = {"hard": scaled(baseline, 0, until=LOCKDOWN_DAYS), "mild": scaled(baseline, 0.8)}
    return epicross.contrast(baseline, variants, runs=RUNS, **FAST)


def chance_of_a_second_start():
    """Some first case must outlast the lockdown, and then start a major outbreak, as 1 - 1 / R0 do."""
    return 1 - (1 - np.exp(-GAMMA * LOCKDOWN_DAYS) * (1 - GAMMA / BETA)) ** FIRST_CASES


def test_a_hard_lockdown_only_delays_the_odes_epidemic(lockdown):
    assert effect(lockdown, "hard")["ode"] == pytest.approx(0, abs=0.005)
    assert effect(lockdown, "hard", "peak_time")["ode"] > LOCKDOWN_DAYS


def test_it_ends_the_epidemic_among_whole_people(lockdown):
    eliminated = lockdown.tables["elimination"].set_index("scenario")["eliminated"]
    assert_share(round(eliminated["hard"] * RUNS), RUNS, 1 - chance_of_a_second_start())
    assert eliminated["baseline"] == 0  # 20 first cases all fail once in a million


def test_it_ends_it_even_if_the_odes_second_start_comes_after_the_last_day():
    """On day 50 the ODE has 0.01 cases, which rise. Of 20 first cases, one outlasts 40 days once in 1,100 runs."""
    baseline = town(first_cases=FIRST_CASES, days=50)
    study = epicross.contrast(baseline, {"hard": scaled(baseline, 0, until=40)}, runs=100, **FAST)
    eliminated = study.tables["elimination"].set_index("scenario")["eliminated"]
    assert_share(round(eliminated["hard"] * 100), 100, 1 - FIRST_CASES * np.exp(-GAMMA * 40))
    assert "The chance that the infection is eliminated" in study.answer


def test_an_epidemic_that_has_long_run_its_course_was_not_eliminated_though_it_rises_for_a_day():
    baseline = town(first_cases=100, days=300)
    study = epicross.contrast(baseline, {"feast": scaled(baseline, 4, day=299)}, runs=5, **FAST)
    endings = study.tables["elimination"]
    assert (endings["eliminated"].tolist(), endings["gone"].tolist()) == ([0, 0], [1, 1])


def test_its_effect_is_over_all_runs(lockdown):
    """The bound is four standard errors of the share of second starts."""
    again = chance_of_a_second_start()
    major = attack_rate(2, FIRST_CASES / 5000)
    expected = (1 - again) * (FIRST_CASES / 5000 - major)
    assert effect(lockdown, "hard")["mean"] == pytest.approx(expected, abs=4 * major * np.sqrt(again / RUNS))


def test_the_ode_misjudges_it_and_ranks_it_wrongly(lockdown):
    assert lockdown.verdicts["hard"] == "differs"
    ranking = lockdown.summary["ranking"][0]
    assert (ranking["in_ode"][0], ranking["in_runs"][0], ranking["verdict"]) == ("mild", "hard", "differs")
    assert "attack rate is lower under hard than under mild in the runs" in lockdown.answer


def test_the_answer_gives_the_population_and_the_own_outcomes_that_agree():
    """The lockdown leaves the first cases as the only ones in most runs, and nobody ever leaves the town."""
    baseline = town(first_cases=FIRST_CASES).with_values({"outcomes.everyone": "final(S + I + R)"})
    study = epicross.contrast(baseline, {"hard": scaled(baseline, 0, until=LOCKDOWN_DAYS)}, runs=100, **FAST)
    assert "misjudges the effect of hard (100 Gillespie runs of each scenario, with 5,000 people;" in study.answer
    assert "In everyone, every effect agrees." in study.answer


def test_a_mild_measure_has_the_effect_of_the_final_size_equation(lockdown):
    found = effect(lockdown, "mild")
    assert found["ode"] == pytest.approx(attack_rate(1.6, 0.004) - attack_rate(2, 0.004), abs=1e-4)
    assert found["verdict"] == "agrees"
    assert found["scale"] == pytest.approx(attack_rate(2, 0.004), abs=1e-4)


def test_effects_and_chances_are_those_of_plain_runs_with_the_seed():
    baseline = town(people=500, first_cases=2, days=100)
    variant = scaled(baseline, 0.8, day=10)
    found = effect(epicross.contrast(baseline, {"v": variant}, runs=40, **FAST), "v", "peak_prevalence")
    before, after = (total(run(each, runs=40), "I").max(axis=1) for each in (baseline, variant))
    assert found["mean"] == pytest.approx((after - before).mean())
    assert found["worse"] == (after > before).mean()
    assert found["worse_unpaired"] == pytest.approx((after[:, None] > before)[~np.eye(40, dtype=bool)].mean())


@pytest.mark.long
def test_a_variant_with_the_baselines_law_covers_zero_as_stated():
    """Its change does nothing but part the runs. With a 5% rate of misses, this fails with the chance ALPHA."""
    seeds = 40
    baseline = town(people=400, first_cases=3, days=60)
    variant = scaled(baseline, 1, day=0.5)
    studies = [epicross.contrast(baseline, {"same": variant}, runs=30, seed=seed, workers=1) for seed in range(seeds)]
    effects = [effect(study, "same") for study in studies]
    assert all(each["mean"] != 0 for each in effects)
    assert sum(not each["low"] <= 0 <= each["high"] for each in effects) <= stats.binom.isf(ALPHA, seeds, 0.05)


def test_an_identical_variant_is_tied_and_agrees():
    study = epicross.contrast(town(), {"same": town()}, runs=200, **FAST)
    assert (study.tables["effects"]["mean"] == 0).all()
    assert study.verdicts == {"same": "agrees"}
    assert set(study.tables["ranking"]["verdict"]) == {"tied"}


def test_the_ode_is_not_called_right_about_a_variant_that_does_nothing():
    baseline = town(people=50_000, first_cases=500, days=120)
    late = scaled(baseline, 0.1, day=130)
    alone = epicross.contrast(baseline, {"late": late}, runs=25, **FAST)
    assert alone.answer.startswith("Under late, the ODE and every run come out as in the baseline")
    both = epicross.contrast(baseline, {"late": late, "mild": scaled(baseline, 0.9)}, runs=25, **FAST)
    assert both.answer.startswith("The ODE is right about mild in every outcome")
    assert alone.answer in both.answer


def test_an_escape_that_no_run_has_shown_is_within_the_interval():
    """A lockdown of 40 days lets one run in 2,000 escape. Each of these pairs has a difference of exactly 0."""
    ended = scaled(town(first_cases=20), 0)
    lifted = scaled(town(first_cases=20), 0, until=40)
    found = effect(epicross.contrast(ended, {"lifted": lifted}, runs=30, **FAST), "lifted")
    escape = 20 * np.exp(-GAMMA * 40) / 2
    assert found["mean"] == 0
    assert found["high"] > escape * attack_rate(2, 0.004)


def test_few_runs_claim_no_order():
    baseline = town(first_cases=2)
    study = epicross.contrast(baseline, {"slight": scaled(baseline, 0.98)}, runs=10, **FAST)
    assert set(study.ranking.values()) == {"undecided"}
    assert "leave part of the ranking open" in study.answer


def test_many_infected_give_narrow_intervals_from_few_runs():
    baseline = town(people=50_000, first_cases=500, days=120)
    study = epicross.contrast(baseline, {"mild": scaled(baseline, 0.9)}, runs=25, **FAST)
    assert study.verdicts == {"mild": "agrees"}
    assert set(study.ranking.values()) == {"agrees"}


def test_a_tie_in_one_outcome_is_not_told_of_the_others():
    baseline = town(people=50_000, first_cases=500, days=120)
    outcomes = {"everyone": "final(S + I + R)"}
    study = epicross.contrast(baseline, {"mild": scaled(baseline, 0.9)}, runs=25, outcomes=outcomes, **FAST)
    assert "By attack rate and peak prevalence, the ODE ranks the scenarios as the runs do." in study.answer
    assert "By everyone, the scenarios are within the tolerance of each other" in study.answer


def test_beside_a_baseline_of_next_to_nothing_the_variant_sets_the_scale():
    lifted = town(people=50_000, first_cases=100, days=120)
    study = epicross.contrast(scaled(lifted, 0), {"lifted": lifted}, runs=200, **FAST)
    assert effect(study, "lifted")["scale"] == pytest.approx(attack_rate(2, 0.002), abs=1e-4)
    assert effect(study, "lifted")["verdict"] == "agrees"


def test_auto_stops_at_a_look_and_shares_the_error_rate_among_all():
    baseline = town(people=50_000, first_cases=500, days=120)
    study = epicross.contrast(baseline, {"mild": scaled(baseline, 0.8)}, runs="auto", max_runs=400, **FAST)
    assert study.summary["runs"] in (25, 50)
    assert study.summary["level"] == pytest.approx(1 - 0.05 / 5)  # at 25, 50, 100, 200 and 400


def test_an_endemic_level_counts_runs_that_lost_the_infection():
    """Cut below the threshold, every run ends at 0, and the baseline's level is N (1 - 1 / R0)."""
    baseline = town(people=2000, first_cases=100, days=200, model="sis")
    study = epicross.contrast(baseline, {"cut": scaled(baseline, 0.1, day=50)}, runs=30, **FAST)
    assert effect(study, "cut", "endemic_level")["mean"] == pytest.approx(-1000, rel=0.02)  # over 7 standard errors
    assert "attack_rate" not in set(study.tables["effects"]["outcome"])


@pytest.mark.long
def test_outcomes_go_by_name_where_compartments_have_other_places():
    steps = ("S -> I: beta * S * I / N", "I -> R: gamma * I")
    baseline = town(model=custom("SIR", "I", *steps))
    vaccinated = make(custom("SVIR", "I", *steps), 5000, 250, beta=BETA, gamma=GAMMA, initial={"I": 10, "V": 1000})
    study = epicross.contrast(baseline, {"v": vaccinated}, runs=5, outcomes={"left": "final(R)"}, **FAST)
    expected = 4000 * attack_rate(1.6, 10 / 4000) - 5000 * attack_rate(2, 10 / 5000)
    assert effect(study, "v", "left")["ode"] == pytest.approx(expected, rel=1e-4)
    assert effect(study, "v", "final_R")["mean"] == effect(study, "v", "left")["mean"]


@pytest.mark.long
def test_each_stratum_has_its_effect():
    """Strata that do not mix are two epidemics, and the variant changes one."""
    with pytest.warns(epicross.Notice):
        baseline = town(first_cases=100, strata={"names": ["young", "old"], "population": [0.5, 0.5]})
    variant = baseline.with_values({"parameters": {"gamma": GAMMA}, "strata.parameters": {"beta": [0.5, 0.4]}})
    study = epicross.contrast(baseline, {"shield": variant}, runs=20, **FAST)
    assert effect(study, "shield", "attack_rate[young]")["ode"] == pytest.approx(0, abs=1e-5)
    old = effect(study, "shield", "attack_rate[old]")
    assert old["ode"] == pytest.approx(attack_rate(1.6, 0.02) - attack_rate(2, 0.02), abs=1e-4)
    assert old["mean"] == pytest.approx(old["ode"], abs=0.04)  # over four standard errors


def test_what_needs_individuals_is_an_effect_that_the_ode_lacks():
    """With these households, a major outbreak infects 67.5% (Ball's final size), where the ODE has 79.7%."""
    households = {"sizes": [0.3, 0.35, 0.15, 0.13, 0.07], "share": 0.4}
    sized = {"people": 20_000, "first_cases": 100, "days": 150}
    study = epicross.contrast(town(**sized), {"homes": town(**sized, households=households)}, runs=30, **FAST)
    found = effect(study, "homes")
    assert study.summary["settings"]["engine"] == "individual"
    assert (found["ode"], found["verdict"]) == (0, "differs")
    assert found["mean"] == pytest.approx(0.675 - 0.797, abs=0.015)  # over four standard errors
