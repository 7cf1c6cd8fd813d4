"""Wijaya and Aldila's vector-borne SIRS on a network: their conditions, their derivatives, and whole people."""

import numpy as np
from options import parse

import epicross

options = parse("wijaya", __doc__)
scenario = epicross.load("vector-borne")
analysis = epicross.analyze(scenario)
print(f"R0 {analysis.r0:.4f}; with movement as infection, as in the paper, {analysis.r0_movement_as_infection:.4f}")
mild = epicross.analyze(scenario.with_values({"beta": [0.08, 0.03, 0.02], "p": 0.4}))
for condition in (*analysis.conditions, mild.conditions[0]):
    print(f"{condition.source}: {condition.condition}: {condition.holds}. Computed: {condition.computed}")
print(f"Leading exponent at the endemic state: {analysis.endemic.leading_exponent:.5f} a day")
x, y = np.array([1, 0]), np.array([0, 1])
print(f"Lemma 2.6 at X = (1, 0), Y = (0, 1): {x @ y} >= {np.abs(x).max() * y.sum()}")
exponents = {
    rate: epicross.simulate(scenario.with_values({"beta": 0, "gamma": rate, "initial": {"R": 100}, "days": 100}), "ode")
    for rate in (0.14, 0.5)
}
print(
    "Decay of R without infection, by gamma:",
    {g: round(float(np.log(r.people.sel(compartment="R")[0, -1].sum() / 300) / 100), 4) for g, r in exponents.items()},
)

study = epicross.sensitivity(scenario)
study.save(options.out / "sensitivity")
print(study.slopes.query("quantity in ('edge', 'sigma')").round(4).to_string(index=False), study.answer, sep="\n")

comparison = epicross.cross_validate(scenario, runs=40, mesa_population=1500, seed=1)
comparison.save(options.out / "comparison")
print(
    comparison.answer,
    comparison.tables["outcomes"].round(3).to_string(index=False),
    f"Engines consistent: {comparison.engines_consistent}",
    sep="\n",
)
