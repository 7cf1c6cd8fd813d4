"""The notes of an analysis: what a reader of its values should know. Each function gives a sentence, or None."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from deterministic.analysis.cycle import Cycle
from deterministic.analysis.outbreak import large_outbreak
from deterministic.analysis.periods import varies_in_time
from deterministic.analysis.persistence import pace_of
from deterministic.analysis.settling import Steady
from deterministic.analysis.structure import Structure
from deterministic.solving.meanfield import MeanField
from zonemodel.errors import listing, quoted
from zonemodel.model import Model
from zonemodel.scenario import Scenario, flows

_SAME_R0 = 1e-4  # a smaller relative difference hardly shows in four digits
_BALANCED = 1e-3  # a rule of thumb: flows in and out that differ by a smaller share may just be rounded


def unlisted_carriers(names: Sequence[str]) -> str | None:
    """If compartments that are not listed as infected carry the infection."""
    if not names:
        return None
    return (
        f"The infection is also carried by {listing(names)}, which model.infected leaves out. The analysis counts "
        "that as infected, since it causes new cases. Add it to the list."
    )


def person_to_person(model: Model, r0: float | None, through_people: float | None) -> str | None:
    """If R0 is not the number of people whom one person infects."""
    if r0 is None or (through_people is not None and math.isclose(r0, through_people, rel_tol=_SAME_R0)):
        return None
    others = listing(dict.fromkeys(model.compartments[each] for each in model.infected if each not in model.people))
    if through_people is None:
        return (
            f"R0 includes the infection's spread within {others}, so it is not the number of cases that a case causes."
        )
    return (
        f"One infected person infects {through_people:.4g} people (r0_person_to_person), directly or by way of "
        f"{others}. R0 is {r0:.4g} because it counts each step into or out of that as a generation of its own. Both "
        "cross 1 together."
    )


def strains(r0_by_strain: Mapping[str, float] | None) -> str | None:
    """If one R0 stands for several strains."""
    if r0_by_strain is None:
        return None
    each = ", ".join(f"{r0:.4g} for {name}" for name, r0 in r0_by_strain.items())
    return f"R0 is the highest of the strains' own: {each}. Each is that of the strain alone, with no other about."


def growing_population(healthy: Steady | None, r0: float | None, growth_rate: float | None) -> str | None:
    """If the disease-free state is one of shares, and not of counts."""
    if healthy is None or not healthy.growth or r0 is None or growth_rate is None:
        return None
    trend = "rises" if growth_rate > healthy.growth else "falls"
    return (
        f"Without infection the population {pace_of(healthy.growth)}, so R0 is taken at its settled shares. R0 and the "
        "growth rate are about the number of cases. Their share of the population rises only if they grow faster than "
        f"it does, and here it {trend}."
    )


def frozen_time(mean: MeanField, day: float) -> str | None:
    """If anything varies in time, which most values ignore."""
    if not varies_in_time(mean):
        return None
    note = (
        "Parameters or travel vary in time. R0, the growth rate, equilibria, the final size and each zone's chance of "
        f"an outbreak hold them as they are on day {day:g}"
    )
    if mean.model.moves:
        return f"{note}, and leave out the moves of people."
    return f"{note}."


def followed_time(mean: MeanField, day: float) -> str | None:
    """If anything varies in time or may be imported: what `outbreak_probability_initial` makes of that."""
    scenario = mean.scenario
    sentences = []
    if varies_in_time(mean):
        sentences.append(
            f"The chance of an outbreak from the scenario's first cases follows the rates from day {day:g} on. "
            "An outbreak that a change or a season ends still counts if it at least "
            f"doubles, and has about {large_outbreak(scenario):,} or more infected at once."
        )
    if Structure(mean.model, mean.system.epochs).imports or mean.model.infecting_moves:
        sentences.append(
            f"Any imports from day {day:g} to day {scenario.days:g} count as first cases in the chance of an outbreak."
        )
    return " ".join(sentences) or None


def disconnected_graph(cycle: Cycle) -> str | None:
    """If infection cannot get from some zone to another, along the edges that are open on the cycle's day.

    Migrants, and visitors who travel only while infected, carry it along an edge alone. Under the other kinds,
    travellers also catch it where they go and bring it home, so an edge carries it both ways.
    """
    mean = cycle.mean
    mobility = mean.system.scenario.mobility
    is_open = mean.system.epochs[cycle.epoch].weight > 0
    zone_of = np.arange(mean.system.zones) // mean.system.cells.strata
    ends = (zone_of[mobility.origin[is_open]], zone_of[mobility.destination[is_open]])
    zones = len(mean.scenario.zones)
    graph = sparse.csr_array((np.ones(is_open.sum()), ends), shape=(zones, zones))
    is_one_way = mobility.travel.migrates or mobility.travel.only_infected_travel
    parts, _ = connected_components(graph, connection="strong" if is_one_way else "weak")
    if parts <= 1 or not mean.model.infections:
        return None
    apart = f"The zone graph has {parts:,} parts with no travel between them."
    if parts > connected_components(graph, connection="weak")[0]:
        apart = (
            f"Under {mobility.kind}, infection goes only in the direction of travel, and the zone graph is not "
            f"strongly connected: it has {parts:,} parts."
        )
    return f"{apart} R0 is that of the part where it is highest, which the first cases may never reach."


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
