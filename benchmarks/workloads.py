"""The models that are timed: as scenarios for epicross, and as reactions for its peers.

Release 0.1.0 is timed on these too, so they use only what it offers.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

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

# Outbreaks so tiny that a run has fewer events than days, and its result costs more than its events.
TINY_RUNS = 100_000
_TINY_PEOPLE = 100
_TINY_DAYS = 180

# The larger models run in zones that nobody leaves.
_UNLINKED_ZONES = {"names": [str(zone) for zone in range(10)], "population": 32_000}
_UNLINKED_CASES = 100  # in each zone

GAMMA_SHAPE = 20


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


def transition_events(result: xr.Dataset) -> float:
    """How many changes of compartment its runs have."""
    return float(result.incidence.to_numpy().sum())


def ring_events(result: xr.Dataset) -> float:
    """Transitions and migrations in runs of a ring. Results do not count migrations, so their mean is taken."""
    events = transition_events(result)
    if result.sizes["zone"] > 1:
        people_in_all_runs = float(result.people.isel(time=0).sum())
        events += RING_TRAVEL * people_in_all_runs * RING_DAYS
    return events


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


def three_towns(preset: str, kind: str) -> epicross.Scenario:
    """A scenario that runs in no time, for `sir`, `seir` or `sirs`. What a first call takes is compiling."""
    further_parameters = {"sir": {}, "seir": {"sigma": 0.3}, "sirs": {"waning": RING_WANING}}
    return epicross.Scenario(
        preset,
        parameters={"beta": SIR_BETA, "gamma": SIR_GAMMA, **further_parameters[preset]},
        zones={"population": [2000, 5000, 3000]},
        mobility={"kind": kind, "flows": [[0, 100, 50], [2000, 0, 200], [600, 300, 0]]},
        initial={"I": 10},
        run={"days": 100},
    )


def tiny_outbreak() -> epicross.Scenario:
    """SIR with 99 susceptible people and one case. It is run `TINY_RUNS` times."""
    return epicross.Scenario(
        "sir",
        parameters={"beta": _SMALL_BETA, "gamma": _SMALL_GAMMA},
        zones={"population": _TINY_PEOPLE},
        initial={"I": 1},
        run={"days": _TINY_DAYS},
    )


def new_york_state(data: Path, kind: str = "commuting") -> epicross.Scenario:
    """The real commuters of its counties, from 100 first cases in Manhattan."""
    return _on_real_flows(data / "new-york-counties", kind, initial={"I": {"36061": 100}})


def us_counties(data: Path, kind: str = "commuting") -> epicross.Scenario:
    """The real commuters of all counties, from 100 first cases in Los Angeles."""
    return _on_real_flows(data / "us-counties", kind, initial={"I": {"06037": 100}})


def us_counties_from(data: Path, kind: str, counts: Mapping[str, list[int]], days: float) -> epicross.Scenario:
    """So many days of the same, from these counts by compartment and zone."""
    return _on_real_flows(data / "us-counties", kind, counts, days)


def _on_real_flows(folder: Path, kind: str, initial: Mapping[str, object], days: float = 200) -> epicross.Scenario:
    return epicross.Scenario(
        "sir",
        parameters={"beta": SIR_BETA, "gamma": SIR_GAMMA},
        zones={"file": folder / "zones.csv"},
        mobility={"kind": kind, "flows": folder / "flows.csv"},
        initial=initial,
        run={"days": days, "every": min(days, 1)},
    )


def twelve_compartments() -> epicross.Scenario:
    """A model of the size that papers publish, with 20 transitions: hospital care, isolation, a vaccine and waning.

    After the exposed (E) come the presymptomatic (P), and the asymptomatic (A), mild (M) and severe (C) cases. Q is
    isolation, H the ward, U intensive care, D the dead and V the vaccinated.
    """
    model = {
        "compartments": ["S", "V", "E", "P", "A", "M", "C", "Q", "H", "U", "R", "D"],
        "infected": ["E", "P", "A", "M", "C", "Q", "H", "U"],
        "define": {"force": "beta * (P + 0.5 * A + M + C + 0.1 * H) / (N - D)"},
        "transitions": [
            "S -> E: force * S",
            "S -> V: vaccination * S",
            "V -> E: (1 - efficacy) * force * V",
            "V -> S: waning * V",
            "E -> P: 0.7 * sigma * E",
            "E -> A: 0.3 * sigma * E",
            "P -> M: 0.9 * onset * P",
            "P -> C: 0.1 * onset * P",
            "A -> R: gamma * A",
            "M -> R: gamma * M",
            "M -> Q: testing * M",
            "Q -> R: gamma * Q",
            "C -> H: 0.95 * admission * C",
            "C -> D: 0.05 * admission * C",
            "H -> R: 0.75 * discharge * H",
            "H -> U: 0.2 * discharge * H",
            "H -> D: 0.05 * discharge * H",
            "U -> H: 0.6 * discharge * U",
            "U -> D: 0.4 * discharge * U",
            "R -> S: waning * R",
        ],
    }
    parameters = {
        "beta": 0.5,
        "vaccination": 0.002,
        "efficacy": 0.7,
        "waning": 0.005,
        "sigma": 0.33,
        "onset": 0.5,
        "gamma": 0.2,
        "testing": 0.1,
        "admission": 0.25,
        "discharge": 0.1,
    }
    return epicross.Scenario(
        model, parameters=parameters, zones=_UNLINKED_ZONES, initial={"E": _UNLINKED_CASES}, run={"days": 200}
    )


def gamma_stays() -> epicross.Scenario:
    """SIR whose infectious period is gamma distributed, and so a chain of `GAMMA_SHAPE` stages."""
    return epicross.Scenario(
        "sir",
        parameters={"beta": SIR_BETA, "gamma": SIR_GAMMA},
        zones=_UNLINKED_ZONES,
        initial={"I": _UNLINKED_CASES},
        durations={"I": {"distribution": "gamma", "shape": GAMMA_SHAPE}},
        run={"days": 100},
    )


def gamma_stay_events(result: xr.Dataset) -> float:
    """The events in runs of `gamma_stays`. Results show only the last stage of a stay, and every stay has ended."""
    infections = float(result.incidence.sel(transition="S -> I").sum())
    recoveries = float(result.incidence.sel(transition="I -> R").sum())
    return infections + GAMMA_SHAPE * recoveries
