"""Random scenarios in seven families, for verdicts.py. A scenario depends only on its number.

Sizes, first cases and links run from where whole people plainly matter to where they plainly do not.
The families share four models, as each model is compiled for each way of travelling.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.random import Generator

import epicross

SEED = 11
ZONES = ["A", "B", "C", "D"]
MOST_MOVES = 60_000  # journeys in a run, which would otherwise take most of the experiment's time

SIRS = {
    "compartments": ["S", "I", "R"],
    "infected": ["I"],
    "transitions": ["S -> I: beta * S * (I + imports) / N", "I -> R: gamma * I", "R -> S: waning * R"],
}
STRAINS = {
    "compartments": ["S", "W", "V", "R"],
    "infected": ["W", "V"],
    "transitions": [
        "S -> W: beta * S * W / N",
        "S -> V: advantage * beta * S * V / N",
        "W -> R: gamma * W",
        "V -> R: gamma * V",
        "R -> S: waning * R",
    ],
}
WARDS = {
    "compartments": ["S", "E", "I", "H", "R", "D"],
    "infected": ["E", "I", "H"],
    "transitions": [
        "S -> E: beta * S * I / N",
        "E -> I: sigma * E",
        "I -> H: severe * gamma * I",
        "I -> R: (1 - severe) * gamma * I",
        "H -> D: fatal * discharge * H",
        "H -> R: (1 - fatal) * discharge * H",
    ],
}
SEASONAL = {
    "compartments": ["S", "I", "R"],
    "infected": ["I"],
    "transitions": [
        "S -> I: beta * (1 + swing * cos(2 * pi * t / period)) * S * I / N",
        "I -> R: gamma * I",
        "R -> S: waning * R",
    ],
}
NAMED_OUTCOMES = {"beds": "peak(H)", "deaths": "final(D)"}


@dataclass(frozen=True)
class Epidemic:
    """A scenario without its zones."""

    model: dict[str, list[str]]
    parameters: dict[str, float]
    people: int
    first_cases: dict[str, int]  # all in the first zone
    days: float
    changes: list[dict[str, Any]] = field(default_factory=list)
    strains: tuple[str, ...] = ()  # the infected compartments that spread on their own
    has_named_outcomes: bool = False
    travel: tuple[str, ...] = ("migration",)  # the kinds that it may be given

    @property
    def r0(self) -> float:
        return self.parameters["beta"] / self.parameters["gamma"]

    @property
    def immunity_wanes(self) -> bool:
        return self.parameters.get("waning", 0) > 0


@dataclass(frozen=True)
class Case:
    """One drawn scenario."""

    number: int
    family: str
    epidemic: Epidemic
    tables: dict[str, Any]  # the arguments of Scenario

    @property
    def zone_count(self) -> int:
        return len(self.tables["zones"]["names"])

    def scenario(self) -> epicross.Scenario:
        return epicross.Scenario(**self.tables)


def spread(rng: Generator, low: float, high: float) -> float:
    """A number that is uniform on a logarithmic scale, with three digits."""
    value = math.exp(rng.uniform(math.log(low), math.log(high)))
    return float(f"{value:.3g}")


def count(rng: Generator, low: float, high: float) -> int:
    return round(spread(rng, low, high))


def rates(rng: Generator, lowest_r0: float, highest_r0: float) -> dict[str, float]:
    gamma = spread(rng, 0.12, 0.33)
    return {"beta": round(gamma * spread(rng, lowest_r0, highest_r0), 4), "gamma": gamma}


def days_of_wave(parameters: dict[str, float], people: int) -> float:
    """Long enough for one case to grow to everybody, and for the wave to fall again."""
    growth = abs(parameters["beta"] - parameters["gamma"])
    return min(400, 2 * math.log(people) / growth + 8 / parameters["gamma"])


def one_wave(rng: Generator) -> Epidemic:
    """An SIR. One in eight is below the threshold."""
    people = count(rng, 300, 40_000)
    if rng.random() < 1 / 8:
        parameters = rates(rng, 0.6, 0.9)
    else:
        parameters = rates(rng, 1.3, 3.5)
    parameters |= {"imports": 0, "waning": 0}
    first_cases = {"I": count(rng, 1, people / 50)}
    days = days_of_wave(parameters, people)
    return Epidemic(SIRS, parameters, people, first_cases, days, travel=("migration", "commuting"))


def locked_down(rng: Generator, imports: float) -> Epidemic:
    """An SIR that is held below the threshold for a while, from when a few percent are infected."""
    people = count(rng, 4000, 60_000)
    parameters = rates(rng, 1.8, 3) | {"imports": imports, "waning": 0}
    first_cases = count(rng, people / 2000, people / 80)
    growth = parameters["beta"] - parameters["gamma"]
    start = round(math.log(spread(rng, 0.03, 0.15) * people / first_cases) / growth)
    length = round(spread(rng, 2, 12) / parameters["gamma"])
    scale = round(spread(rng, 0.5, 0.95) * parameters["gamma"] / parameters["beta"], 3)
    lockdown = {"day": start, "until": start + length, "scale": {"beta": scale}}
    days = start + length + 1.5 * days_of_wave(parameters, people)
    return Epidemic(SIRS, parameters, people, {"I": first_cases}, days, [lockdown], travel=("migration", "commuting"))


def lockdowns(rng: Generator) -> Epidemic:
    return locked_down(rng, imports=0)


def imports(rng: Generator) -> Epidemic:
    """Infectious visitors: through a lockdown, or as the only source, all the time or for a few days."""
    visitors = spread(rng, 0.1, 30)
    kind = rng.choice(["lockdown", "steady", "pulse"])
    if kind == "lockdown":
        return locked_down(rng, visitors)

    people = count(rng, 1000, 40_000)
    parameters = rates(rng, 1.4, 3) | {"imports": visitors, "waning": 0}
    days = days_of_wave(parameters, people)
    if kind == "steady":
        return Epidemic(SIRS, parameters, people, {"I": 0}, days + 30)

    start = count(rng, 5, 60)
    pulse = {"day": start, "until": start + 5, "set": {"imports": visitors}}
    return Epidemic(SIRS, parameters | {"imports": 0}, people, {"I": 0}, start + days, [pulse])


def strains(rng: Generator) -> Epidemic:
    """A wild type and a variant, which may be fitter, less fit or never seeded. In a third, immunity wanes."""
    parameters = rates(rng, 1.6, 3) | {"advantage": spread(rng, 0.8, 1.5), "waning": 0}
    if rng.random() < 1 / 3:
        people = count(rng, 500, 6000)
        parameters["waning"] = spread(rng, 0.03, 0.3)
        days = 200.0
    else:
        people = count(rng, 2000, 40_000)
        days = days_of_wave(parameters, people)
    first_cases = {"W": count(rng, 10, people / 30), "V": count(rng, 2, people / 30)}
    if rng.random() < 1 / 8:
        first_cases["V"] = 0
    return Epidemic(STRAINS, parameters, people, first_cases, days, strains=("W", "V"))


def wards(rng: Generator) -> Epidemic:
    """An SEIR with a hospital and deaths. Half name the beds and the deaths as outcomes."""
    people = count(rng, 1500, 40_000)
    parameters = rates(rng, 1.6, 3.5)
    parameters["sigma"] = spread(rng, 0.2, 0.5)
    parameters["severe"] = spread(rng, 0.02, 0.4)
    parameters["fatal"] = spread(rng, 0.05, 0.4)
    parameters["discharge"] = spread(rng, 0.07, 0.2)
    first_cases = {"I": count(rng, 2, people / 50)}
    days = 2 * days_of_wave(parameters, people) + 30
    return Epidemic(WARDS, parameters, people, first_cases, days, has_named_outcomes=rng.random() < 0.5)


def endemic(rng: Generator) -> Epidemic:
    """An SIRS, from slow waning with deep troughs to such fast waning that it is nearly an SIS."""
    people = count(rng, 200, 6000)
    parameters = rates(rng, 1.4, 3.5) | {"imports": 0, "waning": spread(rng, 0.01, 1)}
    first_cases = {"I": count(rng, 2, people / 20)}
    return Epidemic(SIRS, parameters, people, first_cases, count(rng, 150, 280), travel=("migration", "commuting"))


def seasonal(rng: Generator) -> Epidemic:
    """A forced SIRS, over three to eight seasons. They are short, which saves events.

    Most have holidays for half of each season. A third follow a cosine, and are small, as their events cost more.
    """
    parameters = rates(rng, 1.8, 3.3) | {"waning": spread(rng, 0.02, 0.2)}
    period = 2 * count(rng, 12, 25)
    days = period * int(rng.integers(3, 9))
    if rng.random() < 1 / 3:
        people = count(rng, 400, 3000)
        parameters |= {"swing": spread(rng, 0.1, 0.5), "period": period}
        return Epidemic(SEASONAL, parameters, people, {"I": count(rng, 5, people / 20)}, days, travel=())

    people = count(rng, 600, 10_000)
    scale = {"beta": spread(rng, 0.4, 0.85)}
    holidays = [{"day": day, "until": day + period // 2, "scale": scale} for day in range(period // 2, days, period)]
    return Epidemic(SIRS, parameters | {"imports": 0}, people, {"I": count(rng, 5, people / 20)}, days, holidays)


FAMILIES: dict[str, Callable[[Generator], Epidemic]] = {
    "one wave": one_wave,
    "lockdowns": lockdowns,
    "imports": imports,
    "strains": strains,
    "wards": wards,
    "endemic": endemic,
    "seasonal": seasonal,
}


def geography(rng: Generator, epidemic: Epidemic) -> dict[str, Any]:
    """One zone in three cases of five, else two to four, with links from weak to strong."""
    if rng.random() < 0.6 or not epidemic.travel:
        return {"zones": {"names": ZONES[:1], "population": [epidemic.people]}}

    zone_count = int(rng.integers(2, len(ZONES) + 1))
    weights = rng.uniform(1, 3, zone_count)
    population = np.round(epidemic.people * weights / weights.sum()).astype(int)
    # Flows are the same both ways, so that migration leaves the zones their sizes.
    travellers = spread(rng, 0.002, 0.2) * np.minimum.outer(population, population) / (zone_count - 1)
    np.fill_diagonal(travellers, 0)
    moves = travellers.sum() * epidemic.days
    if moves > MOST_MOVES:
        travellers *= MOST_MOVES / moves
    flows = np.ceil(travellers).astype(int)
    return {
        "zones": {"names": ZONES[:zone_count], "population": population.tolist()},
        "mobility": {"kind": str(rng.choice(epidemic.travel)), "flows": flows.tolist()},
    }


def draw(number: int) -> Case:
    """The scenario of this number. The families take turns."""
    rng = np.random.default_rng([SEED, number])
    family = list(FAMILIES)[number % len(FAMILIES)]
    epidemic = FAMILIES[family](rng)
    tables = geography(rng, epidemic)
    tables["model"] = epidemic.model
    tables["parameters"] = epidemic.parameters
    tables["initial"] = {name: {ZONES[0]: cases} for name, cases in epidemic.first_cases.items()}
    tables["run"] = {"days": round(epidemic.days)}
    if epidemic.changes:
        tables["changes"] = epidemic.changes
    return Case(number, family, epidemic, tables)
