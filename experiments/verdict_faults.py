"""ODEs as a modeller would write them, right and with a planted fault, for verdicts.py.

The scenarios have many first cases, so that the right ODE should agree and only a fault can make it differ.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.integrate import solve_ivp
from verdict_scenarios import SEED, SIRS, STRAINS, WARDS, ZONES, count, rates, spread

import epicross

DAYS = 150
LEAST_SHIFT = 0.1  # of the peak: a fault that moves the total curve by less is not counted
ATTEMPTS = 10  # at drawing a fault that is large enough

Values = dict[str, np.ndarray]  # parameters, compartments and N, each by zone
Terms = dict[tuple[str, str], np.ndarray]  # people a day, by source and target


def sirs_terms(v: Values) -> Terms:
    return {
        ("S", "I"): v["beta"] * v["S"] * (v["I"] + v["imports"]) / v["N"],
        ("I", "R"): v["gamma"] * v["I"],
        ("R", "S"): v["waning"] * v["R"],
    }


def strain_terms(v: Values) -> Terms:
    return {
        ("S", "W"): v["beta"] * v["S"] * v["W"] / v["N"],
        ("S", "V"): v["advantage"] * v["beta"] * v["S"] * v["V"] / v["N"],
        ("W", "R"): v["gamma"] * v["W"],
        ("V", "R"): v["gamma"] * v["V"],
        ("R", "S"): v["waning"] * v["R"],
    }


def ward_terms(v: Values) -> Terms:
    return {
        ("S", "E"): v["beta"] * v["S"] * v["I"] / v["N"],
        ("E", "I"): v["sigma"] * v["E"],
        ("I", "H"): v["severe"] * v["gamma"] * v["I"],
        ("I", "R"): (1 - v["severe"]) * v["gamma"] * v["I"],
        ("H", "D"): v["fatal"] * v["discharge"] * v["H"],
        ("H", "R"): (1 - v["fatal"]) * v["discharge"] * v["H"],
    }


@dataclass(frozen=True)
class Ode:
    """A model with migration and one spell of fewer contacts. Calling it gives the right-hand side."""

    model: dict[str, list[str]]
    terms: Callable[[Values], Terms]
    parameters: Values
    initial: np.ndarray  # by compartment and zone
    migration: np.ndarray  # rates, from row to column
    change_day: int
    change_until: int
    change_scale: float
    lost_term: tuple[str, str] | None = None

    def __call__(self, day: float, flat: np.ndarray) -> np.ndarray:
        names = self.model["compartments"]
        people = flat.reshape(len(names), -1)
        values = self.parameters | dict(zip(names, people, strict=True)) | {"N": people.sum(axis=0)}
        if self.change_day <= day < self.change_until:
            values["beta"] = values["beta"] * self.change_scale

        slope = people @ self.migration - people * self.migration.sum(axis=1)
        for (source, target), flow in self.terms(values).items():
            if (source, target) != self.lost_term:
                slope[names.index(source)] -= flow
                slope[names.index(target)] += flow
        return slope.ravel()

    def curve(self) -> pd.DataFrame:
        """The solution, summed over zones, with a column for the day and for each compartment."""
        days = np.arange(DAYS + 1)
        solution = solve_ivp(self, (0, DAYS), self.initial.ravel(), t_eval=days, rtol=1e-7, atol=1e-7, max_step=1)
        people = solution.y.reshape(*self.initial.shape, -1).sum(axis=1)
        return pd.DataFrame({"day": days} | dict(zip(self.model["compartments"], people, strict=True)))

    def prevalence(self) -> np.ndarray:
        return self.curve()[self.model["infected"]].sum(axis=1).to_numpy()

    def scenario(self) -> epicross.Scenario:
        """The scenario of which this is the mean field, if it has no fault."""
        zone_count = len(self.migration)
        counts = dict(zip(self.model["compartments"], self.initial.astype(int).tolist(), strict=True))
        travel = {}
        if zone_count > 1:
            travel["mobility"] = {"kind": "migration", "matrix": self.migration}
        return epicross.Scenario(
            self.model,
            parameters={name: values.tolist() for name, values in self.parameters.items()},
            zones={"names": ZONES[:zone_count], "population": self.initial.sum(axis=0).astype(int)},
            initial={name: counts[name] for name in self.model["infected"]},
            changes=[{"day": self.change_day, "until": self.change_until, "scale": {"beta": self.change_scale}}],
            run={"days": DAYS},
            **travel,
        )


def draw_ode(rng: Generator, number: int) -> Ode:
    """A right ODE. The models take turns, and three in four have three unlike zones."""
    models = [(SIRS, sirs_terms), (STRAINS, strain_terms), (WARDS, ward_terms)]
    model, terms = models[number % len(models)]
    zone_count = 1 if number % 4 == 0 else 3

    numbers = rates(rng, 2, 3)
    if model is SIRS:
        numbers |= {"imports": spread(rng, 1, 30), "waning": rng.choice([0, spread(rng, 0.02, 0.05)])}
    elif model is STRAINS:
        numbers |= {"advantage": spread(rng, 0.9, 1.3), "waning": 0}
    else:
        numbers |= {"sigma": spread(rng, 0.2, 0.5), "severe": spread(rng, 0.2, 0.4), "fatal": 0.3, "discharge": 0.1}
    parameters = {name: np.full(zone_count, float(value)) for name, value in numbers.items()}
    if zone_count > 1:
        parameters["beta"] *= rng.permutation([0.7, 1, 1.4])

    population = np.round(rng.uniform(30_000, 50_000, zone_count) / zone_count)
    initial = np.zeros((len(model["compartments"]), zone_count))
    for name in model["infected"][:2]:  # which leaves the hospital empty
        initial[model["compartments"].index(name)] = np.round(population * spread(rng, 0.005, 0.015))
    initial[0] = population - initial.sum(axis=0)

    migration = np.exp(rng.uniform(np.log(0.001), np.log(0.06), (zone_count, zone_count)))
    np.fill_diagonal(migration, 0)
    start = count(rng, 4, 20)
    return Ode(model, terms, parameters, initial, migration, start, start + count(rng, 10, 40), spread(rng, 0.45, 0.8))


def wrong_rate(rng: Generator, right: Ode) -> Ode:
    name = rng.choice(list(right.parameters))
    factor = (1 + spread(rng, 0.03, 0.5)) ** rng.choice([-1, 1])
    return replace(right, parameters=right.parameters | {name: right.parameters[name] * factor})


def late_change(rng: Generator, right: Ode) -> Ode:
    """Contacts fall too late, or come back too late."""
    delay = count(rng, 1, 30)
    if rng.random() < 0.5:
        return replace(right, change_day=right.change_day + delay)
    return replace(right, change_until=right.change_until + delay)


def lost_term(rng: Generator, right: Ode) -> Ode:
    """Any transition but the first, without which there would be no epidemic to mistake for the right one."""
    transition = rng.choice(right.model["transitions"][1:])
    source, target = transition.split(":")[0].split(" -> ")
    return replace(right, lost_term=(source, target))


def transposed_matrix(rng: Generator, right: Ode) -> Ode:
    return replace(right, migration=right.migration.T)


FAULTS: dict[str, Callable[[Generator, Ode], Ode]] = {
    "a wrong rate": wrong_rate,
    "a late change": late_change,
    "a lost term": lost_term,
    "a transposed matrix": transposed_matrix,
}


@dataclass(frozen=True)
class Planted:
    """A faulty ODE."""

    fault: str
    ode: Ode
    shift: float  # the farthest that its total prevalence is from the right one, as a share of the right peak


def draw_odes(number: int) -> tuple[Ode, list[Planted]]:
    """The right ODE of this number, and a fault of each kind that can move its curve far enough."""
    rng = np.random.default_rng([SEED + 1, number])
    right = draw_ode(rng, number)
    right_curve = right.prevalence()
    planted = []
    for fault, plant in FAULTS.items():
        for _ in range(ATTEMPTS):
            faulty = plant(rng, right)
            shift = np.abs(faulty.prevalence() - right_curve).max() / right_curve.max()
            if shift >= LEAST_SHIFT:
                planted.append(Planted(fault, faulty, float(shift)))
                break
    return right, planted
