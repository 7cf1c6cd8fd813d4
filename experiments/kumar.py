"""Kumar's closed forms for R0 in two cities, and how often one first case takes off there."""

import numpy as np
from options import parse

import epicross

parse("kumar", __doc__)
BETA, GAMMA, MU, SIGMA, EPSILON = np.array([3e-4, 1e-4]), 0.1, 0.01, 0.2, 0.05


def closed_form(people: np.ndarray, stay: float, scale: float) -> float:
    x, y = (BETA * people).sum() * scale * (EPSILON + stay), stay * (2 * EPSILON + stay)
    return (x + np.sqrt(x**2 - 4 * (BETA * people).prod() * scale**2 * y)) / (2 * y)


for name, first, stay, scale in (
    ("two-cities-sir", "I", GAMMA + MU, 1),
    ("two-cities-seir", "E", MU + SIGMA, SIGMA / (GAMMA + MU)),
):
    scenario = epicross.load(name)
    analysis = epicross.analyze(scenario)
    print(
        f"{name}: the formula {closed_form(scenario.zones.population, stay, scale):.4f}, r_initial "
        f"{analysis.r_initial:.4f}, r0 {analysis.r0:.4f}"
    )
    print("  each city by itself:", analysis.r0_isolated.round(4))
    growing = epicross.analyze(scenario.with_values({"lambda": 0.02}))
    print("  with lambda = 0.02:", growing.r0, growing.reasons["r0"])
    for people in ([1000, 2000], [1500, 1500]):
        start = scenario.with_values(
            {"zones.population": people, "initial": {first: {"One": 1}}, "days": 150, "every": 150}
        )
        cases = (
            epicross.simulate(start, runs=4000, seed=1).incidence.sel(transition=f"S -> {first}").sum(["time", "zone"])
        )
        share, frozen = float((cases > 100).mean()), epicross.analyze(start).outbreak_probability_initial
        error = 1.96 * np.sqrt(share * (1 - share) / 4000)
        print(f"  from {people}: {share:.3f} +- {error:.3f} take off; branching with the cities frozen {frozen:.3f}")
