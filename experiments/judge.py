"""Tests the judge: its false alarms, the coverage of its intervals, and its power against planted faults.

A faulty engine is played by the right one on an altered scenario, whose runs go in through `against`.
"""

from collections import Counter
from concurrent.futures import Executor, ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from multiprocessing import get_context

import numpy as np
import pandas as pd
from command_line import parse

import epicross

LEVEL_SEEDS = 200
POWER_SEEDS = 100
AUTO_SEEDS = 100

# So few people that the ODE is well off, and the intervals have a real error to cover.
PEOPLE = np.array([150, 300, 150])
FLOWS = np.array([[0, 30, 10], [120, 0, 20], [40, 15, 0]])
TOWNS = epicross.Scenario(
    "sir",
    parameters={"beta": [1.8, 0.6, 0.4], "gamma": 0.5},
    zones={"names": ["Centre", "East", "West"], "population": PEOPLE},
    mobility={"kind": "commuting", "flows": FLOWS},
    initial={"I": {"East": 6}},
    run={"days": 30},
)


@dataclass(frozen=True)
class Fault:
    """A mistake that an engine might make."""

    name: str
    values: dict[str, object]  # what makes the right engine act like the faulty one
    runs: int  # of each engine


FAULTS = (
    Fault("beta 5% high", {"beta": [1.89, 0.63, 0.42]}, runs=1000),
    Fault("a transposed matrix", {"mobility.matrix": (FLOWS / PEOPLE[:, np.newaxis]).T}, runs=100),
    Fault("the infectious not travelling", {"mobility.factor.I": 0}, runs=100),
)


def true_errors() -> pd.Series:
    """The ODE's error in each outcome, from so many runs that their own noise does not matter."""
    study = epicross.cross_validate(TOWNS, engines=["gillespie"], runs=200_000, seed=10**6)
    return study.tables["outcomes"].set_index("outcome").error


def with_right_engines(seed: int) -> tuple[bool, pd.DataFrame]:
    """Whether Mesa and Gillespie are called consistent, and the intervals of their errors."""
    study = epicross.cross_validate(TOWNS, runs=40, seed=seed, workers=1)
    return study.engines_consistent, study.tables["outcomes"]


def is_caught(fault: Fault, seed: int) -> bool:
    """Whether the faulty runs are told from Gillespie's."""
    other_seed = LEVEL_SEEDS + seed  # with the judge's own seed, the two sets of runs would not be independent
    faulty = epicross.simulate(TOWNS.with_values(fault.values), runs=fault.runs, seed=other_seed, workers=1)
    table = faulty.people.to_series().unstack("compartment").reset_index()
    study = epicross.cross_validate(TOWNS, against=table, runs=fault.runs, seed=seed, workers=1)
    return not study.engines_consistent


def verdict_at(tolerance: float, seed: int) -> str:
    """What `--runs auto` ends with."""
    study = epicross.cross_validate(
        TOWNS, engines=["gillespie"], runs="auto", max_runs=1600, tolerance=tolerance, seed=seed, workers=1
    )
    return study.verdicts["gillespie"]


def show_level(pool: Executor, truth: pd.Series) -> None:
    """How often right engines raise an alarm, and how often an interval holds the true error."""
    false_alarms = 0
    tables = []
    for consistent, outcomes in pool.map(with_right_engines, range(LEVEL_SEEDS)):
        if consistent is False:
            false_alarms += 1
        tables.append(outcomes)
    print(f"Called inconsistent at the 1% level: {false_alarms} of {LEVEL_SEEDS}")

    intervals = pd.concat(tables, ignore_index=True)
    intervals["covered"] = intervals.outcome.map(truth).between(intervals.low, intervals.high)
    print(intervals.groupby(["outcome", "engine"]).covered.mean().unstack())
    print(f"All intervals: {intervals.covered.mean():.3f}", flush=True)


def show_power(pool: Executor) -> None:
    """How often each fault is caught."""
    for fault in FAULTS:
        caught = sum(pool.map(partial(is_caught, fault), range(POWER_SEEDS)))
        print(f"{fault.name}, {fault.runs} runs each: caught {caught} of {POWER_SEEDS}", flush=True)


def show_auto(pool: Executor, truth: pd.Series) -> None:
    """The hardest case for adding runs: with the tolerance at the true error, either verdict is unfounded."""
    tolerance = truth.abs().max()
    verdicts = Counter(pool.map(partial(verdict_at, tolerance), range(AUTO_SEEDS)))
    print(f"--runs auto with the tolerance at the true error, {tolerance:.4f}:", verdicts)


def main() -> None:
    parts = parse("judge", __doc__, parts=["level", "power", "auto"]).parts
    truth = true_errors()
    # This process has had threads by now, which makes a fork unsafe.
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        if "level" in parts:
            show_level(pool, truth)
        if "power" in parts:
            show_power(pool)
        if "auto" in parts:
            show_auto(pool, truth)


if __name__ == "__main__":
    main()
