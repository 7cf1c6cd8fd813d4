"""The model, as Mesa users know it."""

import gc

import mesa
import pytest
from mesa.discrete_space import CellAgent, Network

from abm.mesa.model import EpidemicModel
from abm.mesa.plan import Plan
from tests.support import assert_mean, case, custom, make, run


def test_people_are_cell_agents_who_go_to_work_and_back():
    model = EpidemicModel(Plan(case("three-towns").with_values({"every": 0.5})), rng=1)
    assert isinstance(model, mesa.Model)
    assert isinstance(model.grid, Network)
    assert len(model.agents) == 10_000
    assert all(isinstance(person, CellAgent) for person in model.agents)
    model.run_until(0.5)
    assert [len(zone.agents) for zone in model.zones] == [2000 - 150 + 2600, 5000 - 2200 + 400, 3000 - 900 + 250]
    assert all(person.cell is person.workplace for person in model.agents)
    assert set(model.zones[0].agents) == {person for person in model.agents if person.workplace.name == "Centre"}
    model.run_until(1)
    assert all(person.cell is person.home for person in model.agents)
    assert len(list(model.grid.all_cells.agents)) == 10_000
    model.close()


def live_models():
    """By `type`, since `isinstance` raises on the dead weak proxies that other libraries leave about."""
    return sum(issubclass(type(each), EpidemicModel) for each in gc.get_objects())


@pytest.mark.long
def test_finished_models_are_freed():
    gc.collect()
    before = live_models()
    run(make(people=30, beta=1.0, gamma=0.5, initial={"I": 2}), "mesa", 200)
    gc.collect()
    assert live_models() == before


@pytest.mark.parametrize("kind", ["residence", "visits"])
def test_visitors_shed_into_a_zone_from_the_moment_that_they_are_infected(kind):
    """Nothing else happens in B. The chance of a false alarm is support.ALPHA."""
    model = custom("SIW", "IW", "S -> I: 1000 * home * S", "-> W: (1 - home) * I") | {"local": ["W"]}
    travel = {"kind": kind, "matrix": [[0.5, 0.5], [0, 1]]}
    result = run(make(model, [20, 0], home=[1, 0], mobility=travel, days=2, every=2), "mesa", 20)
    assert_mean(result.people.sel(compartment="W", zone="B", time=2), 20 * 0.5 * 2, variance=20)
