"""The same models for epicross and for its peers."""

from collections.abc import Callable, Iterator
from typing import Any

import mesa
import networkx as nx
import numpy as np
from mesa.discrete_space import CellAgent, Network

import epicross

BETA, GAMMA, WANING, TRAVEL, DAYS = 0.3, 0.1, 0.01, 0.02, 100
Reaction = tuple[float, list[str], list[str]]


def neighbours(zones: int) -> list[tuple[int, int]]:
    return [(zone, (zone + step) % zones) for zone in range(zones) for step in (-2, -1, 1, 2) if zones > 1]


def ring(zones: int, people: int) -> epicross.Scenario:
    """SIRS, with each zone sending people to its four nearest."""
    edges = [[str(a), str(b), TRAVEL / 4] for a, b in neighbours(zones)]
    return epicross.Scenario(
        "sirs",
        parameters={"beta": BETA, "gamma": GAMMA, "waning": WANING},
        zones={"names": [str(zone) for zone in range(zones)], "population": people},
        mobility={"kind": "migration", "matrix": edges},
        initial={"I": people // 100},
        run={"days": DAYS},
    )


def ring_reactions(zones: int, people: int) -> tuple[dict[str, int], list[Reaction]]:
    """The ring in mass action, for the peers."""

    def reactions() -> Iterator[Reaction]:
        for z in range(zones):
            yield BETA / people, [f"S{z}", f"I{z}"], [f"I{z}", f"I{z}"]
            yield GAMMA, [f"I{z}"], [f"R{z}"]
            yield WANING, [f"R{z}"], [f"S{z}"]
        yield from ((TRAVEL / 4, [f"{c}{a}"], [f"{c}{b}"]) for a, b in neighbours(zones) for c in "SIR")

    counts = {"S": people - people // 100, "I": people // 100, "R": 0}
    return {f"{c}{z}": count for z in range(zones) for c, count in counts.items()}, list(reactions())


def on_rebop(start: dict[str, int], reactions: list[Reaction], days: int = DAYS) -> Callable[[int], Any]:
    import rebop

    model = rebop.Gillespie()
    for reaction in reactions:
        model.add_reaction(*reaction)
    return lambda seed: model.run(start, days, days, rng=seed, sparse=True)


def on_gillespy2(start: dict[str, int], reactions: list[Reaction]) -> Callable[[int], Any]:
    """Compiles its C++ solver."""
    import gillespy2

    model = gillespy2.Model(name="ring")
    model.add_species([gillespy2.Species(name, count) for name, count in start.items()])
    rates = {rate: f"k{index}" for index, rate in enumerate(dict.fromkeys(rate for rate, *_ in reactions))}
    model.add_parameter([gillespy2.Parameter(name, rate) for rate, name in rates.items()])
    for index, (rate, *sides) in enumerate(reactions):
        reactants, products = ({name: side.count(name) for name in side} for side in sides)
        model.add_reaction(gillespy2.Reaction(f"r{index}", reactants, products, rate=rates[rate]))
    model.timespan(np.arange(DAYS + 1.0))
    solver = gillespy2.SSACSolver(model=model)
    return lambda seed: solver.run(seed=seed + 1)


def five_zones(people: int, days: int) -> epicross.Scenario:
    """Everyone has a workplace drawn evenly from the five zones."""
    return epicross.Scenario(
        "sir",
        parameters={"beta": 0.5, "gamma": 0.25},
        zones={"population": [people // 5] * 5},
        mobility={"kind": "commuting", "flows": np.full((5, 5), people // 25)},
        initial={"I": people // 500},
        run={"days": days},
    )


class PlainPerson(CellAgent):
    def __init__(self, model: "PlainModel", number: int) -> None:
        super().__init__(model)
        self.places = model.grid[number % 5], model.grid[number // 5 % 5]
        self.cell, self.state = self.places[0], "I" if self.random.random() < 0.01 else "S"

    def travel(self, away: bool) -> None:
        if self.cell is not self.places[away]:
            self.cell = self.places[away]

    def live(self, infection: dict[Any, float], recovery: float) -> None:
        if self.state != "R" and self.random.random() < (infection[self.cell] if self.state == "S" else recovery):
            self.state = "I" if self.state == "S" else "R"


class PlainModel(mesa.Model):
    """`five_zones` as Mesa models are usually written: every agent is stepped in each phase of the day."""

    def __init__(self, people: int) -> None:
        super().__init__(rng=1)
        self.grid = Network(nx.complete_graph(5), random=self.random)
        for number in range(people):
            PlainPerson(self, number)

    def step(self) -> None:
        for away, length in ((True, 9 / 24), (False, 15 / 24)):
            self.agents.do("travel", away)
            share = {cell: np.mean([person.state == "I" for person in cell.agents]) for cell in self.grid.all_cells}
            infection = {cell: float(-np.expm1(-0.5 * infected * length)) for cell, infected in share.items()}
            self.agents.do("live", infection, float(-np.expm1(-0.25 * length)))
