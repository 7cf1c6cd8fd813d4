"""Tests the judge: its false alarms, the coverage of its intervals, and its power against planted faults.

A faulty engine is played by the right one on an altered scenario, whose runs go in through `against`.
"""

from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
import pandas as pd
from options import parse

import epicross

SEEDS = 200
FLOWS = np.array([[0, 30, 10], [120, 0, 20], [40, 15, 0]])
TOWNS = epicross.Scenario(
    "sir",
    parameters={"beta": [1.8, 0.6, 0.4], "gamma": 0.5},
    zones={"names": ["Centre", "East", "West"], "population": [150, 300, 150]},
    mobility={"kind": "commuting", "flows": FLOWS},
    initial={"I": {"East": 6}},
    run={"days": 30},
)
FAULTS = {
    "beta 5% high": ({"beta": [1.89, 0.63, 0.42]}, 1000),
    "a transposed matrix": ({"mobility.matrix": (FLOWS / np.array([[150], [300], [150]])).T}, 100),
    "the infectious not travelling": ({"mobility.factor.I": 0}, 100),
}


def with_right_engines(seed: int) -> tuple[bool, pd.DataFrame]:
    study = epicross.cross_validate(TOWNS, runs=40, seed=seed, workers=1)
    return study.engines_consistent, pd.concat(
        {name: each.judgement.errors for name, each in study.ensembles.items()}, names=["engine"]
    )


def caught(fault: str, seed: int) -> bool:
    values, runs = FAULTS[fault]
    people = epicross.simulate(TOWNS.with_values(values), runs=runs, seed=SEEDS + seed, workers=1).people
    table = people.to_series().unstack().reset_index()
    return not epicross.cross_validate(TOWNS, against=table, runs=runs, seed=seed, workers=1).engines_consistent


def verdict_at(tolerance: float, seed: int) -> str:
    options = {"engines": ["gillespie"], "runs": "auto", "max_runs": 1600, "workers": 1}
    return epicross.cross_validate(TOWNS, tolerance=tolerance, seed=seed, **options).verdicts["gillespie"]


if __name__ == "__main__":
    parts = parse("judge", __doc__, "level", "power", "auto").only
    truth = (
        epicross.cross_validate(TOWNS, engines=["gillespie"], runs=200_000, seed=10**6)
        .tables["outcomes"]
        .set_index("outcome")
        .error
    )
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        if "level" in parts:
            consistent, tables = zip(*pool.map(with_right_engines, range(SEEDS)), strict=True)
            print(f"Called inconsistent at the 1% level: {consistent.count(False)} of {SEEDS}")
            rows = pd.concat(tables).reset_index()
            rows["covered"] = rows.outcome.map(truth).between(rows.low, rows.high)
            print(
                rows.groupby(["outcome", "engine"]).covered.mean().unstack(),
                f"\nAll intervals: {rows.covered.mean():.3f}",
                flush=True,
            )
        for fault in FAULTS if "power" in parts else ():
            print(
                f"{fault}, {FAULTS[fault][1]} runs each: caught "
                f"{sum(pool.map(partial(caught, fault), range(100)))} of 100",
                flush=True,
            )
        if "auto" in parts:
            edge = truth.abs().max()
            print(
                f"--runs auto with the tolerance at the true error, {edge:.4f}:",
                Counter(pool.map(partial(verdict_at, edge), range(100))),
            )
