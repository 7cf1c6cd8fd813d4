"""Five cases of the Discrete Stochastic Model Test Suite (Evans, Gillespie and Wilkinson 2008), by its own criteria.

The suite expects a right simulator to miss at a few time points, as there are hundreds and neighbours are alike.
"""

import numpy as np
import pandas as pd
from options import parse

import epicross

RUNS = {"gillespie": 10_000, "mesa": 1000}
CASES = {
    "001-01": (100, ["-> X: 0.1 * X", "X ->: 0.11 * X"]),
    "001-04": (10, ["-> X: 0.1 * X", "X ->: 0.11 * X"]),
    "001-07": (100, ["-> X: 0.1 * X", "X -> Sink: 0.11 * X"]),
    "002-01": (0, ["-> X: 1", "X ->: 0.1 * X"]),
    "002-06": (0, ["-> X: 10", "X -> Sink: 0.1 * X"]),
}

options = parse("dsmts", __doc__)
for name, (start, transitions) in CASES.items():
    species = ["X", "Sink"] if "Sink" in transitions[1] else ["X"]
    model = {"compartments": species, "infected": [], "transitions": transitions}
    scenario = epicross.Scenario(model, zones={"population": start}, run={"days": 50})
    mu, sigma = (
        pd.read_csv(options.data / f"dsmts/dsmts-{name}-{part}.csv")[species].to_numpy()[1:] for part in ("mean", "sd")
    )
    for engine, n in RUNS.items():
        counts = epicross.simulate(scenario, engine, runs=n, seed=1).people.to_numpy()[:, 1:, 0]
        z = np.abs(np.sqrt(n) * (counts.mean(axis=0) - mu) / sigma)
        y = np.abs(np.sqrt(n / 2) * (((counts - mu) ** 2).mean(axis=0) / sigma**2 - 1))
        print(
            f"{name} {engine:9} of {z.size} points, |Z| >= 3 at {(z >= 3).sum()} (most {z.max():.1f}), |Y| >= 5 at "
            f"{(y >= 5).sum()} (most {y.max():.1f})",
            flush=True,
        )
