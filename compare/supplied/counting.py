"""How supplied work is measured, as it has counts of people but none of transitions."""

from dataclasses import replace

import numpy as np

from compare.outcomes.measure import Measure, plain_measure
from zonemodel.runs import Runs
from zonemodel.scenario import Scenario


def as_runs(people: np.ndarray, scenario: Scenario) -> Runs:
    """From people by run, output time, zone (or the total) and compartment. Their incidence is not known."""
    shape = (*people.shape[:-1], len(scenario.model.transitions))
    return Runs(people, np.broadcast_to(np.nan, shape))


def supplied_measure(scenario: Scenario, supplied: Runs) -> Measure:
    """Cases are the fall in the susceptible, where those are given and nothing but infection changes them."""
    model = scenario.model
    susceptible = sorted({model.transitions[index].source for index in model.infections_of_people})
    others = [step for index, step in enumerate(model.transitions) if index not in model.infections]
    changed_otherwise = any(step.source in susceptible or step.target in susceptible for step in others)
    if model.replenishes or changed_otherwise or not np.isfinite(supplied.people[..., susceptible]).all():
        susceptible = []
    drifts = scenario.mobility.travel.migrates and len(scenario.mobility) > 0
    return replace(plain_measure(scenario), infections=(), susceptible=tuple(susceptible), drifts=drifts)
