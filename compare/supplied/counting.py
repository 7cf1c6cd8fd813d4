"""How supplied work is measured, as it has counts of people but none of transitions."""

from dataclasses import replace

import numpy as np

from compare.outcomes.measure import Measure, plain_measure
from zonemodel.model import Model
from zonemodel.runs import Runs
from zonemodel.scenario import Scenario


def as_runs(people: np.ndarray, scenario: Scenario) -> Runs:
    """From people by run, output time, zone (or the total) and compartment."""
    return Runs(people, _implied_incidence(people, scenario.model))


def _implied_incidence(people: np.ndarray, model: Model) -> np.ndarray:
    """A transition's count follows from a given compartment whose other transitions are known. The rest are NaN."""
    changes = np.diff(people, axis=1, prepend=people[:, :1])
    incidence = np.full((*people.shape[:-1], len(model.transitions)), np.nan)
    signs = np.zeros((len(model.compartments), len(model.transitions)))  # what each transition does to each count
    for compartment in range(len(model.compartments)):
        for index, step in enumerate(model.transitions):
            signs[compartment, index] = (step.target == compartment) - (step.source == compartment)
    given = np.flatnonzero(np.isfinite(people).all(axis=(0, 1, 2))).tolist()
    known = np.zeros(len(model.transitions), dtype=bool)
    for _ in model.transitions:
        for compartment in given:
            unknown = np.flatnonzero((signs[compartment] != 0) & ~known)
            if len(unknown) == 1:
                explained = incidence[..., known] @ signs[compartment, known]
                incidence[..., unknown[0]] = (changes[..., compartment] - explained) * signs[compartment, unknown[0]]
                known[unknown] = True
    return incidence


def supplied_measure(scenario: Scenario, supplied: Runs) -> Measure:
    """Cases are the fall in the susceptible, where those are given and nothing but infection changes them."""
    model = scenario.model
    susceptible = sorted({model.transitions[index].source for index in model.infections_of_people})
    others = [step for index, step in enumerate(model.transitions) if index not in model.infections]
    changed_otherwise = any(step.source in susceptible or step.target in susceptible for step in others)
    if model.replenishes or changed_otherwise or not np.isfinite(supplied.people[..., susceptible]).all():
        susceptible = []
    return replace(
        plain_measure(scenario),
        infections=(),
        susceptible=tuple(susceptible),
        drifts=scenario.mobility.travel.migrates and len(scenario.mobility) > 0,
        missing_compartments=_missing(supplied.people),
        missing_transitions=_missing(supplied.incidence),
    )


def _missing(values: np.ndarray) -> tuple[int, ...]:
    """The indices on the last axis that are not known throughout."""
    return tuple(np.flatnonzero(np.isnan(values).any(axis=(0, 1, 2))).tolist())
