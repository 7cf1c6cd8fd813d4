"""The table of stochastic engines: what each can do, and what it costs.

Code asks an `Engine` what it can do, and never compares its name. A new engine is one more entry of `ENGINES`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from abm.collector import collector_paused
from abm.reporters import Reporters
from zonemodel.errors import choice
from zonemodel.runs import Runs
from zonemodel.scenario import Scenario

TAU_ERROR = 0.03  # the default of --tau-error, which Cao, Gillespie and Petzold (2006) use too


class Simulator(Protocol):
    """An engine that has been set up for one scenario."""

    def run(self, seed: int, first: int, count: int, stop: np.ndarray) -> Runs:
        """Make `count` runs, numbered from `first`. Each depends on the seed and its own number alone.

        Another thread sets `stop[0]` when the result is no longer wanted.
        """


class InPlaceSimulator(Protocol):
    """That of an engine which `writes_in_place`."""

    def run(self, seed: int, first: int, count: int, stop: np.ndarray, room: Runs | None = None) -> Runs:
        """As `Simulator.run`. `room` is zeros in the shape of the runs, which it may fill and return."""


@dataclass(frozen=True)
class RunOptions:
    """What a job asks of its engine, beside the scenario."""

    agent: type | None = None  # a subclass of Person
    tau_error: float | None = None
    until_extinct: bool = False  # a run may freeze once the infection is gone
    reporters: Reporters | None = None  # with these, an engine that `takes_agent` returns `ReportedRuns`
    traces: bool = False  # the individual engine then returns `TracedRuns`


@dataclass(frozen=True)
class Workload:
    """The size of one run, from which an engine estimates its time."""

    events: float  # transitions, migrations and ageing
    people: float
    group_days: float  # groups of commuters (or zones) that have people, times days
    neighbours: float  # the zones that an event touches where people share their time, and else 0
    timed: bool  # whether a rate depends on t
    zones: int = 1
    strata: int = 1
    draws_by_weight: bool = False  # with households and individual infectiousness, infectors are drawn by rejection
    has_identities: bool = False  # with households or a time step, it matters to which person an event happens


@dataclass(frozen=True)
class Engine:
    """One way to run a scenario with whole people.

    Attributes
    ----------
    name
        As `--engine` takes it, and as results record it.
    title
        As it stands in a sentence.
    start
        Sets the engine up for a scenario.
    seconds
        The rough time of one run on one core. It is a fixed model, not a measurement, so that the sizes and numbers
        of runs that studies choose from it are the same on every machine.
    exact
        Its runs have the scenario's own law, so they can be tested for equality with another exact engine's.
    has_individuals
        It honours durations of any distribution, individual infectiousness, households and `time_step`.
    takes_agent, takes_tau_error
        Whether it honours that option of `RunOptions`.
    slow
        Its events cost so much that studies give it fewer runs, and a smaller copy of a large population.
    holds_gil
        Its runs need a process each, as threads would not run side by side.
    writes_in_place
        Its simulator is an `InPlaceSimulator`, so runs that are all kept in memory need not be copied there.
    bytes_per_person
        The memory of one run, beside its result.
    seed_stream
        Engines that share a generator need different streams, or their runs would not be independent.
    """

    name: str
    title: str
    start: Callable[[Scenario, RunOptions], Simulator]
    seconds: Callable[[Workload], float]
    exact: bool = True
    has_individuals: bool = False
    takes_agent: bool = False
    takes_tau_error: bool = False
    slow: bool = False
    holds_gil: bool = False
    writes_in_place: bool = False
    bytes_per_person: int = 0
    seed_stream: int = 0


# Each engine is imported when it starts, as Numba and Mesa take a second or more to load.


@collector_paused()
def _start_gillespie(scenario: Scenario, options: RunOptions) -> Simulator:
    from abm.gillespie.simulator import GillespieSimulator

    return GillespieSimulator(scenario, options.until_extinct)


@collector_paused()
def _start_tau(scenario: Scenario, options: RunOptions) -> Simulator:
    from abm.tau.simulator import TauSimulator

    return TauSimulator(scenario, options.tau_error or TAU_ERROR, options.until_extinct)


@collector_paused()
def _start_individual(scenario: Scenario, options: RunOptions) -> Simulator:
    from abm.individual.simulator import IndividualSimulator

    return IndividualSimulator(scenario, options.until_extinct, options.traces)


def _start_mesa(scenario: Scenario, options: RunOptions) -> Simulator:
    from abm.mesa.simulator import MesaSimulator

    return MesaSimulator(scenario, options.agent, options.until_extinct, options.reporters)


# The constants below are seconds, rounded up from the benchmarks of docs/performance.md.


def _seconds_in_events(work: Workload) -> float:
    telling_all = 12e-9 * work.neighbours
    # The more people a zone has, the more seldom the zones that they visit are told of their events.
    telling_seldom = 30e-9 + telling_all * (50 * work.zones / max(work.people, 1)) ** 0.5
    seconds = (30e-9 + min(telling_all, telling_seldom)) * work.events
    if work.timed:
        seconds *= 3  # candidates are thinned against a bound, and each needs the rates anew
    return seconds


def _gillespie_seconds(work: Workload) -> float:
    return _seconds_in_events(work) + 1e-7 * work.group_days + 1e-4


def _tau_seconds(work: Workload) -> float:
    # Leaps cost the same whatever the counts, and small counts change one event at a time.
    in_leaps = 1e-4 * work.group_days
    return min(_seconds_in_events(work), in_leaps) + 1e-7 * work.group_days + 1e-4


def _individual_seconds(work: Workload) -> float:
    in_events = (130e-9 + 30e-9 * work.neighbours) * work.events
    in_events *= 1 + (work.strata - 1) / 4  # an event changes the rates of the zone's other strata too
    if work.has_identities:
        in_events *= 2
    if work.draws_by_weight:
        in_events *= 4
    if work.timed:
        in_events *= 3
    return in_events + 10e-9 * work.people + 1e-7 * work.group_days + 1e-4


def _mesa_seconds(work: Workload) -> float:
    in_events = (24e-6 + 8e-6 * work.neighbours) * work.events
    in_events *= 1 + (work.strata - 1) / 5  # an event sets the clocks of the zone's other strata too
    return in_events + 12e-6 * work.people + 6e-6 * work.group_days + 2e-3


GILLESPIE = Engine("gillespie", "Gillespie", _start_gillespie, _gillespie_seconds, writes_in_place=True)
TAU = Engine(
    "tau",
    "tau-leaping",
    _start_tau,
    _tau_seconds,
    exact=False,
    takes_tau_error=True,
    writes_in_place=True,
    seed_stream=1,
)
INDIVIDUAL = Engine(
    "individual",
    "individual-based",
    _start_individual,
    _individual_seconds,
    has_individuals=True,
    bytes_per_person=32,  # a record of 24, a place in a list, and a share of the calendar
    seed_stream=2,
)
MESA = Engine(
    "mesa",
    "Mesa",
    _start_mesa,
    _mesa_seconds,
    has_individuals=True,
    takes_agent=True,
    slow=True,
    holds_gil=True,
    bytes_per_person=900,  # measured, with the agent's thresholds and Mesa's own books
)

ENGINES = {engine.name: engine for engine in (GILLESPIE, TAU, INDIVIDUAL, MESA)}


def engine_named(name: str) -> Engine:
    """The engine of that name, or an error that names the nearest."""
    return ENGINES[choice(name, ENGINES, "stochastic engine")]
