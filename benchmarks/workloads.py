"""The models that are timed: as scenarios for epicross, and as reactions for its peers."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

import epicross

# The ring is SIRS, so that events go on for the whole run. Rates are per day.
RING_BETA = 0.3
RING_GAMMA = 0.1
RING_WANING = 0.01
RING_TRAVEL = 0.02  # to all neighbours together
RING_DAYS = 100
_RING_STEPS = (-2, -1, 1, 2)  # from a zone to its neighbours
_RING_TRAVEL_BY_EDGE = RING_TRAVEL / len(_RING_STEPS)

# SIR with R0 = 2, for the commuters.
SIR_BETA = 0.5
SIR_GAMMA = 0.25

# A small outbreak, in which starting a run costs about as much as its events.
_SMALL_BETA = 0.16
_SMALL_GAMMA = 0.077
_SMALL_PEOPLE = 1010
_SMALL_CASES = 10
_SMALL_DAYS = 150


class Reaction(NamedTuple):
    """In mass action: it happens at the constant times the product of its reactants' counts."""

    constant: float
    reactants: list[str]
    products: list[str]


@dataclass(frozen=True)
class ReactionModel:
    """A model as simulators of chemistry take it."""

    start: dict[str, int]
    reactions: list[Reaction]
    days: int


def _ring_edges(zones: int) -> list[tuple[int, int]]:
    if zones == 1:
        return []
    return [(zone, (zone + step) % zones) for zone in range(zones) for step in _RING_STEPS]


def ring(zones: int, people: int) -> epicross.Scenario:
    """Zones of `people` each, 1% of them infected, who migrate to the four nearest zones."""
    edges = [[str(origin), str(destination), _RING_TRAVEL_BY_EDGE] for origin, destination in _ring_edges(zones)]
    return epicross.Scenario(
        "sirs",
        parameters={"beta": RING_BETA, "gamma": RING_GAMMA, "waning": RING_WANING},
        zones={"names": [str(zone) for zone in range(zones)], "population": people},
        mobility={"kind": "migration", "matrix": edges},
        initial={"I": people // 100},
        run={"days": RING_DAYS},
    )


def ring_reactions(zones: int, people: int) -> ReactionModel:
    """The ring for the peers. Mass action has no N, so infection is divided by a zone's starting population."""
    first_cases = people // 100
    start = {}
    reactions = []
    for zone in range(zones):
        susceptible, infected, recovered = (f"{compartment}{zone}" for compartment in "SIR")
        start |= {susceptible: people - first_cases, infected: first_cases, recovered: 0}
        reactions.append(Reaction(RING_BETA / people, [susceptible, infected], [infected, infected]))
        reactions.append(Reaction(RING_GAMMA, [infected], [recovered]))
        reactions.append(Reaction(RING_WANING, [recovered], [susceptible]))
    for origin, destination in _ring_edges(zones):
        for compartment in "SIR":
            move = Reaction(_RING_TRAVEL_BY_EDGE, [f"{compartment}{origin}"], [f"{compartment}{destination}"])
            reactions.append(move)
    return ReactionModel(start, reactions, RING_DAYS)


def small_outbreak() -> epicross.Scenario:
    """SIR among about a thousand people."""
    return epicross.Scenario(
        "sir",
        parameters={"beta": _SMALL_BETA, "gamma": _SMALL_GAMMA},
        zones={"population": _SMALL_PEOPLE},
        initial={"I": _SMALL_CASES},
        run={"days": _SMALL_DAYS},
    )


def small_outbreak_reactions() -> ReactionModel:
    """The same for the peers."""
    infection = Reaction(_SMALL_BETA / _SMALL_PEOPLE, ["S", "I"], ["I", "I"])
    recovery = Reaction(_SMALL_GAMMA, ["I"], ["R"])
    start = {"S": _SMALL_PEOPLE - _SMALL_CASES, "I": _SMALL_CASES}
    return ReactionModel(start, [infection, recovery], _SMALL_DAYS)


def five_zones(people: int, days: int) -> epicross.Scenario:
    """Commuters, 1% of them infected, with workplaces spread evenly over five zones."""
    residents = people // 5
    return epicross.Scenario(
        "sir",
        parameters={"beta": SIR_BETA, "gamma": SIR_GAMMA},
        zones={"population": [residents] * 5},
        mobility={"kind": "commuting", "flows": np.full((5, 5), residents // 5)},
        initial={"I": residents // 100},
        run={"days": days},
    )


def new_york_state(data: Path) -> epicross.Scenario:
    """The real commuters of its counties, from 100 first cases in Manhattan."""
    folder = data / "new-york-counties"
    return epicross.Scenario(
        "sir",
        parameters={"beta": SIR_BETA, "gamma": SIR_GAMMA},
        zones={"file": folder / "zones.csv"},
        mobility={"kind": "commuting", "flows": folder / "flows.csv"},
        initial={"I": {"36061": 100}},
        run={"days": 200},
    )
