"""The chance of an outbreak from the first cases and imports, as rates vary in time."""

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq

import epicross
from tests.deterministic.towns import FLOWS
from tests.support import CASES, KINDS, assert_share, case, custom, long_case, make, run, total

SIR = ("S -> I: beta * S * I / N", "I -> R: gamma * I")
LOCKDOWN = {"day": 4, "until": 20, "scale": {"beta": 0.3}}


def chance(scenario, day=0):
    return epicross.analyze(scenario, day=day).outbreak_probability_initial


def town(*changes, model="sir", **given):
    defaults = {"people": 10**6, "days": 200, "beta": 0.5, "gamma": 0.25, "initial": {"I": 1}}
    return make(model, changes=list(changes), **defaults | given)


def towns(kind, *changes, model="sir", **given):
    defaults = {
        "people": [200_000, 500_000, 300_000],
        "beta": [0.3, 0.7, 0.4],
        "initial": {"I": {"A": 1}},
        "mobility": {"kind": kind, "flows": (100 * np.array(FLOWS)).tolist(), "factor": {"I": 0.7}},
    }
    return town(*changes, model=model, **defaults | given)


def kendall(pieces, last_beta, gamma=0.25):
    """One case's chance of lasting, 1 / (1 + integral of gamma exp(-growth so far)), for (days, beta) in turn."""
    integral = 0.0
    growth = 0.0
    for days, beta in [*pieces, (np.inf, last_beta)]:
        rate = beta - gamma
        integral += gamma * np.exp(-growth) * -np.expm1(-rate * days) / rate
        growth += rate * days
    return 1 / (1 + integral)


@pytest.mark.long
def test_a_season_gives_kendalls_formula():
    def discount(t):
        angle = 2 * np.pi / 365
        return np.exp(-0.01 * t - 0.11 * 0.35 / angle * (np.sin(angle * (t + 75)) - np.sin(angle * 75)))

    lasts = 1 / (1 + 0.1 * quad(discount, 0, 5000, limit=500)[0])
    found = chance(epicross.load(CASES / "verdicts" / "season.toml"))
    assert found == pytest.approx(1 - (1 - lasts) ** 5, rel=1e-3)


@pytest.mark.parametrize("days", [5, 60])
def test_rates_that_depend_on_time_go_on_after_the_run(days):
    model = custom("SIR", "I", "S -> I: beta * (1 - 0.8 * cos(t / 5)) * S * I / N", SIR[1])
    integral, _ = quad(lambda t: 0.25 * np.exp(-0.25 * t + 2 * np.sin(t / 5)), 0, 200, limit=200)
    assert chance(town(model=model, days=days)) == pytest.approx(1 / (1 + integral), rel=1e-4)


def test_a_rate_that_declines_below_zero_after_the_run_stays_at_zero():
    model = custom("SIR", "I", "S -> I: beta * (1 - t / 1000) * S * I / N", SIR[1])
    brief = custom("SIR", "I", "S -> I: beta * (1 - t / 5) * S * I / N", SIR[1])
    integral, _ = quad(lambda t: 0.25 * np.exp(-0.25 * t + t**2 / 4000), 0, 300)
    assert chance(town(model=model)) == pytest.approx(1 / (1 + integral), rel=1e-4)
    assert chance(town(model=brief, days=5)) == 0


@pytest.mark.parametrize(
    ("change", "day", "expected"),
    [
        (LOCKDOWN, 0, kendall([(4, 0.5), (16, 0.15)], 0.5)),
        (LOCKDOWN, 10.5, kendall([(9.5, 0.15)], 0.5)),
        (LOCKDOWN, 20, 0.5),
        ({"day": 3, "set": {"beta": 0.3}}, 0, kendall([(3, 0.5)], 0.3)),
        ({"day": 3, "until": 200, "set": {"beta": 0.3}}, 0, kendall([(3, 0.5)], 0.3)),
        ({"day": 2, "set": {"beta": 0.1}}, 0, 0),
    ],
)
def test_piecewise_constant_rates_give_the_closed_form(change, day, expected):
    assert chance(town(change), day) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("until", [{}, {"until": 190}])
@pytest.mark.parametrize("day", [60, 150])
def test_a_late_measure_does_not_undo_an_outbreak(day, until):
    assert chance(town({"day": day, "set": {"beta": 0}} | until)) == pytest.approx(0.5, abs=2e-4)


@pytest.mark.parametrize("day", [15, 25, 35])
def test_an_outbreak_that_is_ended_counts_by_its_size(day):
    """The living cases of a birth-death process are geometric, and 1,000 at once is large."""
    growth = np.exp(0.25 * day)
    alive = growth / (2 * growth - 1)
    cases = np.arange(1, 10**6)
    is_large = (-np.expm1(-cases * sum(1 / np.arange(1, 9)) / 1000)) ** 8
    expected = alive * stats.geom.pmf(cases, alive / growth) @ is_large
    assert chance(town({"day": day, "set": {"beta": 0.1}})) == pytest.approx(expected, abs=1e-5)


def test_many_first_cases_become_large_together():
    assert chance(town({"day": 15, "set": {"beta": 0}}, initial={"I": 200})) == pytest.approx(1, abs=1e-5)


def test_many_cases_that_never_grow_are_no_outbreak():
    model = custom("SIR", "I", *SIR, "-> I: 2000")
    assert chance(town({"day": 15, "set": {"beta": 0.2}}, model=model, beta=0.1, initial={"I": 5000})) == 0


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "options",
    [{}, long_case({"durations": {"I": {"distribution": "gamma", "shape": 3}}, "infectiousness": {"dispersion": 2}})],
    ids=["plain", "stages and dispersion"],
)
def test_following_all_but_constant_rates_gives_the_steady_chance(kind, options):
    """The steady chance comes by another method, and is checked against references elsewhere."""
    nudge = {"day": 12.4, "scale": {"beta": 1 + 1e-9}}
    assert chance(towns(kind, nudge, **options)) == pytest.approx(chance(towns(kind, **options)), rel=1e-5)


def test_dispersion_follows_a_change():
    """Gauss-Laguerre quadrature over an exponential infectiousness. At the end, u = E[2vu / (1 + 2vu)]."""
    levels, shares = np.polynomial.laguerre.laggauss(80)
    steady = brentq(lambda u: shares @ (2 * levels * u / (1 + 2 * levels * u)) - u, 0.01, 1)
    at_release = 2 * levels * steady / (1 + 2 * levels * steady)
    back = solve_ivp(lambda _, u: 0.15 * levels * (1 - u) * (shares @ u) - 0.25 * u, (0, 8), at_release, rtol=1e-9)
    found = chance(town({"day": 0, "until": 8, "set": {"beta": 0.15}}, infectiousness={"dispersion": 1}))
    assert found == pytest.approx(shares @ back.y[:, -1], rel=1e-4)


@pytest.mark.parametrize("changes", [[], [LOCKDOWN]], ids=["constant", "lockdown"])
class TestWhatMustNotMatter:
    def test_idle_days(self, changes):
        idle = {"day": 0, "until": 70, "set": {"beta": 0, "gamma": 0}}
        later = [change | {"day": change["day"] + 70, "until": change["until"] + 70} for change in changes]
        assert chance(town(idle, *later)) == pytest.approx(chance(town(*changes)), rel=1e-6)

    def test_a_change_that_changes_nothing(self, changes):
        nothing = {"day": 7, "until": 90, "scale": {"beta": 1}}
        assert chance(town(nothing, *changes)) == pytest.approx(chance(town(*changes)), rel=1e-6)

    def test_a_rate_of_zero(self, changes):
        model = custom("SIR", "I", *SIR, "-> I: imp")
        assert chance(town(*changes, model=model, imp=0)) == pytest.approx(chance(town(*changes)), rel=1e-6)

    def test_an_unseeded_strain(self, changes):
        model = custom("SJIR", "JI", "S -> J: 2 * S * J / N", "J -> R: gamma * J", *SIR)
        assert chance(town(*changes, model=model)) == pytest.approx(chance(town(*changes)), rel=1e-6)


def test_a_fast_strain_does_not_decide_for_a_slow_one():
    """The fast one's expected cases are huge while the doomed cases of the slow one are still there."""
    model = custom("SJIR", "JI", "S -> J: 0.005 * S * J / N", "J -> R: 0.01 * J", *SIR)
    scenario = town({"day": 150, "set": {"beta": 0}}, model=model, initial={"I": 1, "J": 20})
    assert chance(scenario) == pytest.approx(0.5, abs=1e-5)


def test_a_late_import_is_a_poisson_number_of_first_cases():
    assert chance(epicross.load(CASES / "verdicts" / "late-import.toml")) == pytest.approx(1 - np.exp(-2 / 3))


@pytest.mark.parametrize("kind", KINDS)
def test_an_import_within_the_force_of_infection(kind):
    """Each of the three zones gets beta x imp = 0.5 cases, and each case lasts with the chance 1/2."""
    model = custom("SIR", "I", "S -> I: beta * S * (I + imp) / N", SIR[1])
    pulse = {"day": 30, "until": 31, "set": {"imp": 1}}
    scenario = towns(kind, pulse, model=model, beta=0.5, imp=0, initial={"I": 0})
    assert chance(scenario) == pytest.approx(1 - np.exp(-0.75), rel=1e-5)


def test_steady_imports_count_from_the_day_to_the_end_of_the_run():
    scenario = town(model=custom("SIR", "I", *SIR, "-> I: imp"), imp=0.01)
    assert chance(scenario, day=50) == pytest.approx(1 - 0.5 * np.exp(-0.01 * 150 * 0.5))


def test_imports_in_two_waves_each_have_their_chance():
    model = custom("SIR", "I", *SIR, "-> I: imp")
    imports = [{"day": day, "until": day + 1, "set": {"imp": 1}} for day in (0, 300)]
    stops = [{"day": 70, "until": 300, "set": {"beta": 0}}, {"day": 370, "set": {"beta": 0}}]
    scenario = town(*imports, *stops, model=model, imp=0, initial={"I": 0}, days=400)
    assert chance(scenario) == pytest.approx(1 - np.exp(-1), abs=1e-4)


def move(day, source, target, **amount):
    return {"day": day, "move": {"from": source, "to": target} | amount}


@pytest.mark.parametrize("kind", KINDS)
def test_vaccination_before_a_late_import_lowers_its_chance(kind):
    """Each of three zones gets two cases, among people of whom 3/4 are susceptible."""
    changes = [move(3.5, "S", "R", share=0.25), move(6.5, "S", "I", count=2)]
    scenario = towns(kind, *changes, beta=0.5, initial={"I": 0})
    assert chance(scenario) == pytest.approx(1 - (2 / 3) ** 6, rel=1e-5)


def test_a_move_of_a_share_imports_a_binomial_number():
    scenario = town(move(5, "S", "I", share=0.5), people=4, initial={"I": 0})
    assert chance(scenario) == pytest.approx(1 - 0.75**4)


def test_isolating_a_share_of_the_cases():
    """Each case that is left on day 4 lasts with the chance 1/2, so u is 0.3 then, and logistic before."""
    expected = 1 / (2 + (1 / 0.3 - 2) * np.exp(-1))
    assert chance(town(move(4, "I", "R", share=0.4))) == pytest.approx(expected, rel=1e-5)


def test_isolating_a_number_of_cases_gives_the_reason():
    found = epicross.analyze(town(move(4, "I", "R", count=1)))
    assert found.outbreak_probability_initial is None
    assert "fixed number of cases" in found.reasons["outbreak_probability_initial"]


@pytest.mark.parametrize("day", [0, 30])
def test_the_susceptible_follow_a_rate_of_vaccination(day):
    """Their share falls from 1 to 3/4."""

    def discount(t):
        return np.exp(-0.125 * t - 0.125 / 0.04 * np.exp(-0.04 * day) * -np.expm1(-0.04 * t))

    model = custom("SIRV", "I", *SIR, "S -> V: 0.01 * S", "V -> S: 0.03 * V")
    assert chance(town(model=model), day) == pytest.approx(1 / (1 + 0.25 * quad(discount, 0, 400)[0]), rel=1e-5)


def test_a_series_is_followed():
    series = {"contact": {"days": [0, 4, 20, 200], "values": [1, 0.3, 1, 1]}}
    scenario = town().with_values({"series": series, "changes": [{"day": 0, "scale": {"beta": "contact"}}]})
    assert chance(scenario) == pytest.approx(kendall([(4, 0.5), (16, 0.15)], 0.5), rel=1e-5)


def test_once_nobody_recovers_every_living_case_lasts():
    assert chance(town({"day": 5, "set": {"gamma": 0}})) == pytest.approx(1 / (2 - np.exp(-1.25)), rel=1e-6)


@pytest.mark.long
@pytest.mark.parametrize(("kind", "travel"), [("commuting", 4), ("residence", 4), ("visits", 4), ("migration", 0.2)])
def test_gillespie_runs_take_off_as_often_under_a_change(kind, travel):
    """Holding the rates of day 0 or day 5 would miss by many standard errors. Migrants are few, as each is an event."""
    change = {"day": 2.5, "until": 12.6, "scale": {"beta": 0.5, "mobility": 0.2}}
    mobility = {"kind": kind, "flows": (travel * np.array(FLOWS)).tolist(), "factor": {"I": 0.7}}
    scenario = towns(kind, change, people=[8000, 20000, 12000], mobility=mobility, days=150, every=150)
    recovered = total(run(scenario, runs=6000), "R")[:, -1]
    assert_share((recovered > 1000).sum(), 6000, chance(scenario))


@pytest.mark.long
def test_new_york_with_a_lockdown():
    """With the same rates everywhere, travel does not matter."""
    lockdown = {"day": 10, "until": 30, "scale": {"beta": 0.4, "mobility": 0.3}}
    scenario = case("new-york").with_values({"changes": [lockdown], "initial.I": {"36061": 1}})
    assert chance(scenario) == pytest.approx(kendall([(10, 0.5), (20, 0.2)], 0.5), rel=1e-4)


def test_a_stiff_model_that_varies_in_time_gets_its_reason_at_once():
    model = custom("SEIR", "EI", "S -> E: (2 + cos(t)) * S * I / N", "E -> I: 500 * E", "I -> R: I")
    analysis = epicross.analyze(make(model, initial={"I": 1}))
    assert analysis.outbreak_probability_initial is None
    assert "at 500 a day" in analysis.reasons["outbreak_probability_initial"]
