"""The notes of an analysis: what a reader of its values should know. Each function gives a sentence, or None."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from deterministic.analysis.cycle import Cycle
from deterministic.analysis.outbreak import large_outbreak
from zonemodel.errors import quoted
from zonemodel.scenario import Scenario, flows

_BALANCED = 1e-3  # a rule of thumb: flows in and out that differ by a smaller share may just be rounded


def frozen_time(scenario: Scenario, day: float) -> str | None:
    """If anything varies in time, which all values but one ignore."""
    if not _varies(scenario):
        return None
    return (
        "Parameters or travel vary in time. Reproduction numbers, growth rates, equilibria, the final size and each "
        f"zone's chance of an outbreak hold them as they are on day {day:g}."
    )


def followed_time(scenario: Scenario, day: float) -> str | None:
    """If anything varies in time or may be imported: what `outbreak_probability_initial` makes of that."""
    sentences = []
    if _varies(scenario):
        sentences.append(
            f"The chance of an outbreak from the scenario's first cases follows the rates from day {day:g} on, with "
            "the populations as they start. An outbreak that a change or a season ends still counts if it at least "
            f"doubles, and has about {large_outbreak(scenario):,} or more infected at once."
        )
    if scenario.model.infections and not scenario.model.can_die_out:
        sentences.append(
            f"Any imports from day {day:g} to day {scenario.days:g} count as first cases in the chance of an outbreak."
        )
    return " ".join(sentences) or None


def _varies(scenario: Scenario) -> bool:
    return bool(scenario.changes) or scenario.model.timed


def disconnected_graph(cycle: Cycle) -> str | None:
    """If some zone cannot be reached from another, along the edges that are open on the cycle's day."""
    mean = cycle.mean
    mobility = mean.scenario.mobility
    is_open = mean.system.epochs[cycle.epoch].weight > 0
    ends = (mobility.origin[is_open], mobility.destination[is_open])
    graph = sparse.csr_array((np.ones(is_open.sum()), ends), shape=(mean.zones, mean.zones))
    parts, _ = connected_components(graph, connection="strong")
    if parts <= 1:
        return None
    return (
        f"The zone graph is not strongly connected: it has {parts:,} parts. R0 is that of the part where it is "
        "highest, which the first cases may never reach."
    )


def unbalanced_flows(scenario: Scenario) -> str | None:
    """If migration changes the populations, so that the disease-free state is not the start."""
    mobility = scenario.mobility
    if not mobility.travel.migrates or not len(mobility):
        return None
    people = flows(scenario)
    arriving = np.bincount(mobility.destination, people, len(scenario.zones))
    leaving = np.bincount(mobility.origin, people, len(scenario.zones))
    if np.allclose(arriving, leaving, rtol=_BALANCED, atol=0):
        return None
    worst = int(np.abs(arriving - leaving).argmax())
    return (
        f"The flows do not balance, so populations drift: {arriving[worst]:,.6g} people a day arrive in "
        f"{quoted(scenario.zones.label(worst))} and {leaving[worst]:,.6g} leave."
    )


def early_outbreak(r_initial: float | None) -> str | None:
    """For a scenario whose R0 is below 1: if the infection can spread all the same, before the population settles."""
    if r_initial is None or not r_initial > 1:
        return None
    return (
        "R0 is below 1 only once the population has settled. As it starts, r_initial is "
        f"{r_initial:.3g}, so there can be an outbreak first."
    )
