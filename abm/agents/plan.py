"""What all runs of one scenario on Mesa share."""

import math
from collections.abc import Callable
from random import Random

import networkx as nx
import numpy as np

from abm.agents.agents import Person, overrides
from abm.agents.hazards import Hazards
from zonemodel.compiling.system import build_system
from zonemodel.compiling.timeline import build_timeline, multiples
from zonemodel.errors import InputError
from zonemodel.mobility import TIME_SHARING
from zonemodel.options import Duration
from zonemodel.scenario import Scenario


class Plan:
    def __init__(self, scenario: Scenario, agent: type[Person] | None = None, until_extinct: bool = False) -> None:
        self.agent = agent = agent or Person
        if not (isinstance(agent, type) and issubclass(agent, Person)):
            raise InputError("`agent` must be a subclass of epicross.Person. Pass the class, not an instance.")
        self.weighted = bool(scenario.dispersion) or agent is not Person
        self.system = system = build_system(scenario, stages=False, loads=self.weighted)
        moves = len(scenario.mobility) and system.kind not in TIME_SHARING
        if overrides(agent, "will_travel") and not moves:
            raise InputError("`will_travel` is never asked in this scenario. Use the commuting or migration kind.")
        self.hazards = Hazards(system)
        self.steps = system.model.transitions
        self.step_between = {(step.source, step.target): i for i, step in reversed(list(enumerate(self.steps)))}
        midnights = multiples(1, scenario.days) if overrides(agent, "step") else np.zeros(0)
        ticks = multiples(scenario.time_step, scenario.days) if scenario.time_step else np.zeros(0)
        timeline = build_timeline(system, midnights, ticks)
        flags = np.isin(timeline.start, midnights), np.isin(timeline.end, ticks)
        self.segments = list(zip(*(column.tolist() for column in (*timeline, *flags)), strict=True))
        self.outputs = int(timeline.output[-1]) + 1
        at_rest = scenario.model.rests_without_infection and not (moves and system.kind == "migration")
        self.stop_when_extinct = agent is Person and (at_rest or (until_extinct and scenario.model.can_die_out))
        self.graph = nx.DiGraph()
        self.graph.add_nodes_from(range(system.zones))
        used = system.groups.size[system.zones :] > 0 if system.kind == "commuting" else slice(None)
        self.graph.add_edges_from(
            zip(scenario.mobility.origin[used].tolist(), scenario.mobility.destination[used].tolist(), strict=True)
        )


def threshold_sampler(duration: Duration | None, random: Random) -> Callable[[], float]:
    """Thresholds with mean 1. At a constant hazard, a stay has their distribution and the mean 1 / hazard."""
    if duration is None:
        uniform, log = random.random, math.log
        return lambda: -log(1.0 - uniform())
    if duration.shape:
        shape = duration.shape
        return lambda: random.gammavariate(shape, 1 / shape)
    if duration.cv:
        variance = math.log1p(duration.cv**2)
        return lambda: random.lognormvariate(-variance / 2, math.sqrt(variance))
    return lambda: 1.0
