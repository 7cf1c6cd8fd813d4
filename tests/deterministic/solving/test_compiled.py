"""The compiled ODE of commuting. Small scenarios are sent down its path, and compared with the general solver."""

import itertools
import json
import os
import subprocess
import sys
import warnings

import numpy as np
import pytest
import tomli_w
from scipy.integrate import DOP853

import epicross
from deterministic.solving import ode
from deterministic.solving.compiled import choosing, keeping
from deterministic.solving.compiled.choosing import compiling_pays_off, takes_compiled_path
from deterministic.solving.compiled.interpreting import Operation
from deterministic.solving.compiled.method import build_method
from deterministic.solving.compiled.trajectory import CompiledTrajectory
from deterministic.solving.meanfield import MeanField
from tests.deterministic.solving.commuters_by_hand import Commuters
from tests.strata_by_hand import by_hand, with_strata
from tests.support import DATA, ROOT, case, custom, make
from zonemodel.language.codegen import ARRAYS
from zonemodel.language.expression import COMPARISONS

INFECTION = "S -> I: beta * S * I / N"
RECOVERY = "I -> R: gamma * I"
UK_AGES = DATA.parent / "cases" / "uk-ages.toml"
compiles = pytest.mark.long  # the first of these tests waits for Numba


def towns(model="sir", zones=4, days=3, mobility=None, **given):
    """Unequal towns. Nobody lives in the last, where some work, and nobody leaves the first."""
    rng = np.random.default_rng(1)
    flows = rng.integers(0, 400 // zones, (zones, zones))
    flows[[0, -1]] = 0
    people = [*rng.integers(500, 2000, zones - 1).tolist(), 0]
    given = {"initial": {"I": {"1": 20}}, "beta": rng.uniform(0.4, 1.5, zones), "gamma": 0.3} | given
    return make(
        model,
        zones={"names": [str(zone) for zone in range(zones)], "population": people},
        mobility={"kind": "commuting", "flows": flows} | (mobility or {}),
        days=days,
        **given,
    )


def sir_with(*transitions):
    return custom("SIR", "I", INFECTION, RECOVERY, *transitions)


@pytest.fixture
def solve(monkeypatch):
    """By the path that is asked for. `solve.handed_over` says whether the general solver had to step in."""
    hand_over = CompiledTrajectory._hand_over

    def noting(trajectory, segment):
        solved.handed_over = True
        hand_over(trajectory, segment)

    def solved(scenario, compiled=True):
        monkeypatch.setattr(ode, "takes_compiled_path", lambda mean, among_many, one_off: compiled)
        return ode.solve(scenario)

    solved.handed_over = False
    monkeypatch.setattr(CompiledTrajectory, "_hand_over", noting)
    return solved


def assert_same(found, expected, within=1e-7):
    assert found.people == pytest.approx(expected.people, rel=within, abs=within / 10)
    assert found.incidence == pytest.approx(expected.incidence, rel=within, abs=within / 10)


WATER = custom(
    "SIRWC", "IW", INFECTION, RECOVERY, "S -> I: S * W / 9000", "-> W: 2 * I", "W -> : W / 2", "-> C: gamma * I"
)
SMOOTH = {
    "plain": lambda: towns(),
    "several blocks": lambda: towns(zones=70, mobility={"factor": {"I": 0.5}}),
    "staying home": lambda: towns(mobility={"factor": {"I": 0.3, "R": 0}}),
    "outputs at work": lambda: towns(mobility={"factor": {"I": 0.3}}, every=0.1),
    "at work all day": lambda: towns(mobility={"factor": {"I": 0.3}, "hours": [0, 23.5]}),
    "births": lambda: towns(sir_with("-> S: 0.1 * N + 3", "R -> : 0.2 * R", "R -> S: R"), every=0.5),
    "water and a counter": lambda: towns(
        WATER | {"local": ["W"], "counters": ["C"]}, mobility={"factor": {"I": 0.5}}, every=0.5
    ),
    "stages": lambda: towns(durations={"I": {"distribution": "erlang", "shape": 3}}),
    "changes": lambda: towns(changes=[{"day": 0.5, "until": 2.1, "scale": {"beta": 0.3, "mobility": 0.4}}]),
    "a series": lambda: towns(
        sir_with("S -> R: doses * S"),
        series={"doses": {"days": [0, 1.4, 3], "values": [1, 0.2, 2], "interpolation": "linear"}},
    ),
    "pulses": lambda: towns(
        sir_with("S -> R: 0 * S"),
        mobility={"factor": {"I": 0.5}},
        changes=[{"day": day, "move": {"from": "S", "to": "R", "count": 50}} for day in (0, 0.5, 1, 1.9)],
    ),
    "jumps in time": lambda: towns(sir_with("S -> R: if(mod(t, 1.3) < 0.45, 0.5, 0) * S + floor(t / 0.7) * S / 50")),
    "functions": lambda: towns(
        sir_with(
            "S -> R: S * (exp(-I / 50) + log(1 + I) + sqrt(1 + I) + sin(t)^2 + abs(cos(t / 9)) + tanh(I / 9)) / 40",
            "R -> S: R * (min(t + 1, 9) + max(I, -1) / 50 + if(I >= 0, 1, 5))",
        )
    ),
    "strata": lambda: with_strata("commuting"),
}


@compiles
@pytest.mark.parametrize("name", SMOOTH)
def test_it_gives_what_the_general_solver_gives(solve, name):
    scenario = SMOOTH[name]()
    assert_same(solve(scenario), solve(scenario, compiled=False))
    assert not solve.handed_over


@compiles
def test_strata_equal_the_model_written_by_hand(solve):
    found = solve(with_strata("commuting")).by_stratum.people
    expected = solve(by_hand("commuting"), compiled=False).people
    assert found.reshape(expected.shape) == pytest.approx(expected, rel=1e-7)


@compiles
@pytest.mark.parametrize(("gamma", "days"), [(1, 400), (100, 4)])
def test_a_deep_trough_keeps_its_relative_accuracy(solve, gamma, days):
    runs = solve(towns(beta=0, gamma=gamma, days=days))
    assert runs.people[0, -1, 1, 1] == pytest.approx(20 * np.exp(-400), rel=1e-6, abs=0)
    assert not solve.handed_over


THREE_TOWNS = Commuters(
    groups=np.array([[4000, 700, 300], [900, 2000, 100], [0, 400, 1100]]), first_cases=np.array([20, 0, 0])
)


def three_towns(model, beta, **given):
    zones = {"names": list("ABC"), "population": THREE_TOWNS.groups.sum(axis=1).tolist()}
    mobility = {"kind": "commuting", "flows": THREE_TOWNS.groups}
    return make(model, zones=zones, mobility=mobility, initial={"I": {"A": 20}}, beta=beta, **given)


@compiles
def test_a_wave_that_returns_from_a_deep_trough_matches_an_independent_solution(solve):
    """An error made at the bottom, however few people it stands for, moves the whole of the second wave."""
    beta = np.array([12.0, 8.0, 10.0])
    lockdown = {"day": 1, "until": 41, "scale": {"beta": 0.02}}

    def by_day(day):
        if day < 1:
            return beta / 2
        if day < 41:
            return beta / 100
        return beta

    changes = [lockdown, {"day": 41, "scale": {"beta": 2}}]
    runs = solve(three_towns("sir", beta / 2, gamma=4, days=70, changes=changes))
    expected = THREE_TOWNS.sir(by_day, gamma=4, days=70)
    infected = expected[..., 1].sum(axis=1)
    assert infected.min() < 1e-60
    assert infected[42:].max() > 1000
    assert runs.people[0] == pytest.approx(expected, rel=1e-6, abs=0)
    assert not solve.handed_over


@compiles
@pytest.mark.parametrize(("sigma", "is_too_stiff"), [(3e3, False), (1e6, True)])
def test_a_stiff_model_matches_an_independent_solution(solve, sigma, is_too_stiff):
    """The exposed are a trace of the infected, and must be right as well."""
    beta = np.array([2.0, 0.8, 1.2])
    runs = solve(three_towns("seir", beta, sigma=sigma, gamma=0.25, days=2))
    assert runs.people[0] == pytest.approx(THREE_TOWNS.seir(beta, sigma, gamma=0.25, days=2), rel=1e-6, abs=0)
    assert solve.handed_over == is_too_stiff


@compiles
def test_a_trough_too_deep_to_follow_is_told(solve):
    scenario = towns(beta=0, gamma=100, days=9, changes=[{"day": 8, "set": {"beta": 200}}])
    with pytest.warns(epicross.Notice, match="cut off at 0"):
        solve(scenario)


@compiles
@pytest.mark.parametrize(
    "transition",
    ["R -> S: if(t < 1.5, 0, 1e6) * R", "R -> S: if(t < 1.5, 0, 500)"],
    ids=["stiff", "sliding"],
)
def test_the_general_solver_takes_over_in_mid_run(solve, transition):
    scenario = towns(sir_with(transition), days=2, mobility={"factor": {"I": 0.5}})
    assert_same(solve(scenario), solve(scenario, compiled=False), within=1e-5)
    assert solve.handed_over


@compiles
def test_a_rate_that_crosses_a_threshold_is_followed(solve):
    scenario = towns(sir_with("S -> R: if(I > 25, 0.05, 0) * S"), beta=1.5)
    assert_same(solve(scenario), solve(scenario, compiled=False), within=1e-6)


@compiles
@pytest.mark.parametrize(("rate", "problem"), [("(30 - I) * S / 1000", "negative"), ("sqrt(30 - I) * S / 1000", "")])
def test_a_bad_rate_is_named(solve, rate, problem):
    with pytest.raises(epicross.InputError, match=f"S -> R.*{problem}"):
        solve(towns(sir_with(f"S -> R: {rate}"), beta=2))


@pytest.mark.long
def test_uk_ages_matches_an_independent_solution():
    if not UK_AGES.is_file():
        pytest.skip("the folder of real data (EPICROSS_DATA) is absent")
    expected = json.loads(UK_AGES.with_suffix(".json").read_text())
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", epicross.Notice)
        runs = ode.solve(epicross.load(UK_AGES))
    _, exposed, infectious, in_hospital, _, dead = runs.people[0].sum(axis=1).T
    assert dead[-1] == pytest.approx(expected["deaths"], rel=0.005)
    assert in_hospital.max() == pytest.approx(expected["beds"], rel=0.005)
    assert runs.incidence[0, :, :, 2].sum() == pytest.approx(expected["admissions"], rel=0.005)

    infected = exposed + infectious + in_hospital
    peaks = 1 + np.flatnonzero((infected[1:-1] > infected[:-2]) & (infected[1:-1] > infected[2:]))
    waves = peaks[infected[peaks] > 0.1 * infected.max()]
    assert waves == pytest.approx([wave["day"] for wave in expected["waves"]], abs=1)
    assert infected[waves] == pytest.approx([wave["infected"] for wave in expected["waves"]], rel=0.005)

    by_age = runs.by_stratum.people[0, -1].sum(axis=0)
    assert 1 - by_age[:, 0] / by_age.sum(axis=1) == pytest.approx(expected["attack_rate_by_age"], rel=0.005)


@compiles
def test_new_york_gives_what_the_general_solver_gives(solve):
    scenario = case("new-york")
    assert_same(solve(scenario), solve(scenario, compiled=False))


def test_every_function_of_the_language_has_an_instruction():
    assert {name.upper() for name in (*ARRAYS, *COMPARISONS)} - {"CHOOSE"} <= set(Operation.__members__)


def test_only_commuting_on_a_large_graph_is_compiled():
    assert compiling_pays_off(MeanField(towns(zones=40)))
    assert not compiling_pays_off(MeanField(towns(zones=8)))
    assert not compiling_pays_off(MeanField(towns(zones=40, mobility={"kind": "residence"})))


def test_the_tableau_is_scipys():
    method = build_method(infected=np.zeros(0, dtype=bool))
    assert np.array_equal(method.nodes, DOP853.C)
    assert np.array_equal(method.coupling, DOP853.A)
    assert np.array_equal(method.weights, DOP853.B)
    assert np.array_equal(np.append(method.fifth_order, 0), DOP853.E5)
    assert np.array_equal(np.append(method.third_order, 0), DOP853.E3)


@pytest.fixture
def new_installation(monkeypatch, tmp_path):
    """No kernel is on disk, and the process has solved nothing."""
    monkeypatch.setattr(keeping, "kernel_folder", lambda: tmp_path)
    monkeypatch.setattr(choosing, "_large_odes", itertools.count())


def test_the_first_ode_does_not_wait_for_the_compiler_and_the_second_does(new_installation):
    mean = MeanField(towns(zones=40))
    assert not takes_compiled_path(mean, one_off=True)
    assert takes_compiled_path(mean, one_off=True)


def test_a_run_that_would_outlast_compiling_is_compiled_at_once(new_installation):
    assert takes_compiled_path(MeanField(towns(zones=40, days=20_000)), one_off=True)


def test_a_study_takes_the_same_path_whatever_is_on_disk(new_installation):
    assert takes_compiled_path(MeanField(towns(zones=40)))


def loaded_by_one_ode(source, **environment):
    """Which of the two solvers' libraries a new process loads."""
    program = (
        f"import sys, epicross; epicross.simulate({str(source)!r}, 'ode');"
        "print(*{'numba', 'scipy.integrate'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", program]
    return subprocess.check_output(command, cwd=ROOT, text=True, env=os.environ | environment).split()


@pytest.mark.long
def test_a_small_ode_does_not_load_numba():
    assert loaded_by_one_ode("three-towns") == ["scipy.integrate"]


@compiles
def test_a_new_process_uses_the_kernels_only_if_they_are_on_disk(tmp_path):
    scenario = towns(zones=40)
    path = tmp_path / "towns.toml"
    path.write_text(tomli_w.dumps(scenario.to_dict()))
    ode.solve(scenario)
    assert loaded_by_one_ode(path) == ["numba"]
    assert loaded_by_one_ode(path, EPICROSS_CACHE=str(tmp_path / "empty")) == ["scipy.integrate"]
