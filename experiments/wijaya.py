"""Wijaya and Aldila's vector-borne SIRS on a network: their conditions, their derivatives, and whole people."""

from pathlib import Path

import numpy as np
from command_line import parse

import epicross


def show_conditions(scenario: epicross.Scenario) -> None:
    """The paper's R0 and conditions, beside what is computed."""
    analysis = epicross.analyze(scenario)
    print(f"R0 {analysis.r0:.4f}; with movement as infection, as in the paper, {analysis.r0_movement_as_infection:.4f}")

    # The example does not meet Theorem 2.3, so that is shown again with values that do.
    mild = epicross.analyze(scenario.with_values({"beta": [0.08, 0.03, 0.02], "p": 0.4}))
    theorem_2_3, *_ = mild.conditions
    for condition in (*analysis.conditions, theorem_2_3):
        print(f"{condition.source}: {condition.condition}: {condition.holds}. Computed: {condition.computed}")
    print(f"Leading exponent at the endemic state: {analysis.endemic.leading_exponent:.5f} a day")


def show_lemma() -> None:
    """The two sides of Lemma 2.6, at a point where it fails."""
    x = np.array([1, 0])
    y = np.array([0, 1])
    print(f"Lemma 2.6 at X = (1, 0), Y = (0, 1): {x @ y} >= {np.abs(x).max() * y.sum()}")


def exponent_of_recovered(scenario: epicross.Scenario, gamma: float) -> float:
    """The growth rate of R without infection. By the paper's Jacobian it would depend on gamma."""
    days = 100
    no_infection = scenario.with_values({"beta": 0, "gamma": gamma, "initial": {"R": 100}, "days": days})
    recovered = epicross.simulate(no_infection, "ode").people.sel(run=0, compartment="R").sum("zone")
    return float(np.log(recovered.sel(time=days) / recovered.sel(time=0)) / days)


def show_derivatives(scenario: epicross.Scenario, out: Path) -> None:
    """How R0 depends on each flow and each rate of leaving."""
    study = epicross.sensitivity(scenario)
    study.save(out / "sensitivity")
    of_travel = study.tables["slopes"].query("quantity in ('edge', 'sigma')")
    print(of_travel.round(4).to_string(index=False))
    print(study.answer)


def show_whole_people(scenario: epicross.Scenario, out: Path) -> None:
    """The ODE beside exact runs."""
    comparison = epicross.cross_validate(scenario, runs=40, mesa_population=1500, seed=1)
    comparison.save(out / "comparison")
    print(comparison.answer)
    print(comparison.tables["outcomes"].round(3).to_string(index=False))
    print(f"Engines consistent: {comparison.engines_consistent}")


def main() -> None:
    options = parse("wijaya", __doc__)
    scenario = epicross.load("vector-borne")
    show_conditions(scenario)
    show_lemma()
    exponents = {gamma: round(exponent_of_recovered(scenario, gamma), 4) for gamma in (0.14, 0.5)}
    print("Decay of R without infection, by gamma:", exponents)
    show_derivatives(scenario, options.out)
    show_whole_people(scenario, options.out)


if __name__ == "__main__":
    main()
