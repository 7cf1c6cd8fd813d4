"""`trace`.

An interval stretched to twice its width is about 3.9 standard errors, so such a check has a false-alarm rate of 1e-4.
"""

import numpy as np
import pandas as pd
import pytest

import epicross
from epicross.cli import app
from tests.strata_by_hand import AGES, LOPSIDED, with_strata
from tests.support import KINDS, assert_share, custom, long_case, make, text_of


def trace(scenario, runs):
    return epicross.trace(scenario, runs=runs, seed=1, workers=1)


def sir(**more):
    return make(**{"people": 5000, "beta": 0.5, "gamma": 0.25, "initial": {"I": 10}, "days": 120} | more)


def assert_covers(measured, expected):
    value, low, high = measured.restored
    assert abs(value - expected) < high - low < 0.12 * expected


@pytest.fixture(scope="module")
def plain():
    return trace(sir(), 400)


def test_sir_has_its_r0_and_its_generation_time(plain):
    assert_covers(plain.offspring, 2)
    assert_covers(plain.generation_time, 4)
    assert (plain.offspring.ode, plain.generation_time.ode) == pytest.approx((2, 4), rel=1e-4)


def test_depletion_alone_would_have_missed_them(plain):
    assert plain.generation_time.seen < 0.95 * 4
    assert plain.offspring.seen < plain.offspring.restored.low


def test_the_table_is_a_forest_that_grows_from_the_first_cases(plain):
    table = plain.tables["infections"]
    roots = table[table.infector.isna()]
    assert (roots.day == 0).all()
    assert len(roots) == 10 * 400
    pairs = table.dropna().merge(table, left_on=["run", "infector"], right_on=["run", "case"])
    assert len(pairs) == len(table) - len(roots)
    assert (pairs.day_x > pairs.day_y).all()


def test_fixed_stays_halve_the_generation_time_and_keep_r0():
    found = trace(sir(durations={"I": {"distribution": "fixed"}}), 200)
    assert_covers(found.generation_time, 2)
    assert found.verdicts == {"offspring_mean": "agrees", "generation_time": "differs"}
    assert "leave out the options" in found.answer


def test_the_ode_has_the_stages_of_the_scenario():
    """After 2 days in E, a gamma stay of shape k and mean 4 infects after 4 (1 + 1 / k) / 2 on average."""
    found = trace(sir(model="seir", sigma=0.5, durations={"I": {"distribution": "gamma", "shape": 4}}), 150)
    assert found.generation_time.ode == pytest.approx(4.5, rel=1e-4)
    assert_covers(found.generation_time, 4.5)


def test_superspreaders_get_their_share_of_the_blame():
    """With a fixed stay, offspring are negative binomial, and none with the chance (1 + R0 / k)^-k."""
    options = {"durations": {"I": {"distribution": "fixed"}}, "infectiousness": {"dispersion": 0.5}}
    found = trace(sir(people=10**6, beta=0.2, initial={"I": 3000}, **options), 1)
    assert_share((found.chains.offspring == 0).sum(), found.early_cases, (1 + 0.8 * 0.99 / 0.5) ** -0.5)


@pytest.mark.parametrize("kind", [*KINDS[:3], long_case("migration")])
def test_unlike_zones_give_what_the_ode_expects_of_their_cases(kind):
    mobility = {"kind": kind, "flows": [[0, 3000], [3000, 0]], "factor": {"I": 0.5}}
    towns = {"people": [30_000, 30_000], "beta": [0.6, 0.2], "initial": {"I": {"A": 100}}, "days": 44}
    found = trace(sir(mobility=mobility, **towns), 40)
    assert_covers(found.offspring, found.offspring.ode)
    assert_covers(found.generation_time, found.generation_time.ode)


def test_each_stratum_infects_the_others_as_its_column_of_contacts_says():
    scenario = with_strata(None, days=60, scale=300).with_values({"beta": 0.08})
    table = trace(scenario, 4).tables["infections"]
    pairs = table.dropna().merge(table, left_on=["run", "infector"], right_on=["run", "case"])
    infected = pairs.query("day_y == 0 and day_x < 0.5").stratum_x.value_counts()[AGES].to_numpy()
    expected = np.array(LOPSIDED)[:, 1] * [100, 55, 40]  # the first cases are all in the middle stratum of A
    assert_share(infected, infected.sum(), expected / expected.sum())


@pytest.mark.long
def test_a_chain_through_mosquitoes_is_one_generation():
    steps = ["S -> I: 0.1 * S * V / N", "I -> R: 0.25 * I", "U -> V: 0.5 * U * I / N", "V -> U: 0.2 * V"]
    model = custom("SIRUV", "IV", *steps) | {"local": ["U", "V"]}
    found = trace(make(model, 30_000, initial={"I": 100, "U": 60_000}, days=95), 50)
    assert (found.offspring.ode, found.generation_time.ode) == pytest.approx((2, 9), rel=1e-4)
    assert_covers(found.offspring, 2)
    assert_covers(found.generation_time, 9)
    assert "from person to person" in found.answer


def test_housemates_are_found_as_infectors_and_waste_contacts():
    """In pairs with all contacts at home, whoever a first case infects has nobody left to infect."""
    found = trace(sir(initial={"I": 200}, households={"sizes": [0, 1], "share": 1}), 2)
    table = found.tables["infections"].dropna()
    assert (table.infector < 200).all()
    assert not table.duplicated(["run", "infector"]).any()
    assert "R0 is not measured" in found.answer


def test_imports_have_no_infector():
    model = custom("SIR", "I", "S -> I: S * (beta * I / N + 0.001)", "I -> R: gamma * I")
    table = trace(make(model, 10**5, beta=1, gamma=1, initial={"I": 100}, days=0.01, every=0.01), 500).tables
    later = table["infections"].query("day > 0")
    assert_share(later.infector.isna().sum(), len(later), 0.5)


def test_where_susceptibles_run_out_nothing_is_claimed():
    found = trace(sir(people=500, beta=4.0), 100)
    assert set(found.verdicts.values()) == {"undecided"}
    assert "ran out" in found.answer


def test_a_run_too_short_to_follow_a_case_says_so(tmp_path):
    found = trace(sir(days=20), 2)
    assert found.early_cases == 0
    assert "takes about 32 days" in text_of(found.save(tmp_path))


def test_an_infection_that_is_not_linear_is_refused():
    model = custom("SIR", "I", "S -> I: S * I / (1 + I)", "I -> R: I")
    with pytest.raises(epicross.InputError, match="not linear in the infected"):
        trace(make(model, initial={"I": 1}), 1)


def test_the_command_writes_the_table_that_any_number_of_workers_give(tmp_path):
    words = ["trace", "three-towns", "--population", "20000", "--runs", "30", "--seed", "1", "--workers", "2"]
    app([*words, "--out", str(tmp_path)], standalone_mode=False)
    written = pd.read_csv(tmp_path / "infections.csv")
    alone = trace(epicross.load("three-towns").resize(20_000), 30).tables["infections"]
    assert list(written) == ["run", "day", "zone", "case", "infector", "compartment"]
    assert written.infector.fillna(-1).tolist() == alone.infector.fillna(-1).tolist()


def test_a_move_on_day_0_is_part_of_the_start():
    found = trace(sir(beta=1.0, changes=[{"day": 0, "move": {"from": "S", "to": "R", "share": 0.5}}]), 200)
    assert found.offspring.ode == pytest.approx(2, rel=0.01)
    assert_covers(found.offspring, 2)
