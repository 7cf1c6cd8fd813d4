"""One ensemble, as a value that can be sent to a thread, a process or another machine."""

import hashlib
import inspect
import uuid
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Generic, Protocol, TypeVar, cast

import numpy as np

from abm.engines import ENGINES, TAU_ERROR, Engine, RunOptions
from abm.reporters import Reporters
from zonemodel.compiling.exponential import require_exponential
from zonemodel.errors import InputError
from zonemodel.limits import require_memory, usable_memory
from zonemodel.results import run_bytes
from zonemodel.runs import Runs
from zonemodel.scenario import Scenario, fingerprint
from zonemodel.version import __version__

# What a job gives for each batch of runs: `Runs`, unless it has a reducer. Before Python 3.13, only a type checker
# understands the default.
if TYPE_CHECKING:
    import typing_extensions

    Batch = typing_extensions.TypeVar("Batch", covariant=True, default=Runs)
else:
    Batch = TypeVar("Batch", covariant=True)

# A batch should be long enough to repay the cost of a task, and short enough to share the work out evenly and to lose
# little when interrupted. These rules of thumb are in the unit of `_effort`. They fix which runs are summed together,
# so a change to them moves seeded results in the last bits.
_BATCH_EFFORT = 3e6
_SLOW_BATCH_EFFORT = 3e4
_LONGER_AMONG_MANY = 4
_LARGEST_BATCH = 1024

_BATCHES_HELD = 3.0  # by worker: the one it makes, and those that wait to be read or are copied on the way
_BYTES_TO_TRACE = 48  # for each person: a case, its number, and a place in the list of the infected
_LARGEST_TAU_ERROR = 0.2


class Reducer(Protocol[Batch]):
    """Shrinks runs where they are made, so that little has to travel or be stored.

    It must be picklable, and its `repr` must tell it from any other, since the journal files batches under it.
    """

    @property
    def returns(self) -> type[Batch]:
        """A frozen dataclass whose fields are arrays or None. The journal rebuilds a stored batch from it."""

    def __call__(self, runs: Runs, /) -> Batch:
        """What is to be kept of these runs."""


@dataclass(frozen=True)
class Job(Generic[Batch]):
    """Runs of one scenario on one engine. Making a job checks that the engine can do what is asked of it.

    Attributes
    ----------
    seed
        Each run depends on this and on its own number alone.
    agent, tau_error, until_extinct, reporters, traces
        See `RunOptions`.
    reduce
        Applied to each batch by the worker that made it.
    among_many
        There are enough other jobs to keep the workers busy, so this one is cut into fewer batches.
    events
        In a run on average, where the caller knows that. It sizes the batches, and has no bearing on the runs.
    token
        Marks the copies of this job, so that a worker sets the engine up once for all its batches.
    """

    scenario: Scenario
    engine: Engine
    seed: int
    agent: type | None = None
    tau_error: float | None = None
    until_extinct: bool = False
    reduce: Reducer[Batch] | None = None
    reporters: Reporters | None = None
    traces: bool = False
    among_many: bool = False
    events: float | None = None
    token: str = field(default_factory=lambda: uuid.uuid4().hex, init=False)

    def __post_init__(self) -> None:
        check_engine(self.scenario, self.engine)
        check_options([self.engine], self.agent, self.tau_error, self.reporters)

    @property
    def options(self) -> RunOptions:
        """What the engine is started with."""
        return RunOptions(self.agent, self.tau_error, self.until_extinct, self.reporters, self.traces)

    @property
    def returns(self) -> type[Batch]:
        """The type of a batch."""
        if self.reduce is None:
            return cast(type[Batch], Runs)
        return self.reduce.returns

    def reduced(self, runs: Runs) -> Batch:
        """The batch that these runs give."""
        if self.reduce is None:
            return cast(Batch, runs)
        return self.reduce(runs)

    @property
    def batch(self) -> int:
        """Runs to a task. It depends on the job alone, so that sums come out the same with any number of workers."""
        wanted = _SLOW_BATCH_EFFORT if self.engine.slow else _BATCH_EFFORT
        if self.among_many:
            wanted *= _LONGER_AMONG_MANY
        return int(np.clip(wanted / _effort(self), 1, _LARGEST_BATCH))

    def require_memory(self, workers: int) -> None:
        """Refuse at once a job that so many workers could not hold."""
        in_people, in_results = self._bytes_of_a_worker()
        room_for_people = usable_memory() / workers - in_results
        remedy = "Raise run.every."
        if in_people and room_for_people > 0:
            fitting = _rounded_down(self.scenario.population * room_for_people / in_people)
            remedy = f"About {fitting:,} people would fit (--population). Or use gillespie."
        purpose = f"running {self.engine.name} with {workers} worker(s)"
        require_memory(workers * (in_people + in_results), purpose, remedy)

    def workers_that_fit(self, most: int) -> int:
        """How many can work on it at once within the free memory. Raises the error of `require_memory` if none can."""
        fitting = int(usable_memory() // sum(self._bytes_of_a_worker()))
        if not fitting:
            self.require_memory(1)
        return int(np.clip(fitting, 1, most))

    def _bytes_of_a_worker(self) -> tuple[float, float]:
        """In people, and in results."""
        agents = int(self.scenario.initial.sum())  # mosquitoes too, which are not in the population
        bytes_each = self.engine.bytes_per_person
        if self.traces:
            bytes_each += _BYTES_TO_TRACE
        return bytes_each * agents, _BATCHES_HELD * self.batch * run_bytes(self.scenario)

    def details(self) -> dict[str, str | float]:
        """What a result must carry, beside the scenario, to be made again."""
        details: dict[str, str | float] = {"engine": self.engine.name, "seed": self.seed}
        if self.engine.takes_tau_error:
            details["tau_error"] = self.tau_error or TAU_ERROR
        if self.agent:
            details["agent"] = self.agent.__qualname__
        return details

    def identity(self) -> str:
        """A digest of all that bears on what the job returns."""
        behaviour = _source_of(self.agent)
        parts = [fingerprint(self.scenario), self.details(), behaviour, self.until_extinct, self.reduce, __version__]
        return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


def _effort(job: Job[object]) -> float:
    """The rough cost of one run, in events. It needs no ODE, unlike `Engine.seconds`."""
    scenario = job.scenario
    to_start = 1e3
    events_per_person = max(2, scenario.days / 20)  # infection and recovery, and more of them in a long run
    events = scenario.population * events_per_person
    if job.events is not None:
        events = job.events
        if job.engine.has_individuals:
            to_start += scenario.population  # each is made, however soon the run ends
    in_output = run_bytes(scenario) / 4
    in_travel = 10 * scenario.days * len(scenario.mobility)
    return to_start + events + in_output + in_travel


def _rounded_down(count: float) -> int:
    """To two digits."""
    unit = 10 ** max(len(str(int(count))) - 2, 0)
    return int(count) // unit * unit


def _source_of(agent: type | None) -> str:
    """The code of a user's agent class, where it can be found. A class typed at the prompt has none."""
    if agent is None:
        return ""
    try:
        return inspect.getsource(agent)
    except (OSError, TypeError):
        return ""


def check_engine(scenario: Scenario, engine: Engine) -> None:
    """Refuse a scenario that needs individuals, on an engine that has only counts."""
    if not engine.has_individuals:
        require_exponential(scenario, f"the {engine.name} engine")


def check_options(
    engines: Sequence[Engine], agent: type | None, tau_error: float | None, reporters: Reporters | None = None
) -> None:
    """Refuse an option that none of these engines would honour. For the ODE alone, `engines` is empty."""
    if not any(engine.takes_agent for engine in engines):
        able = " or ".join(engine.name for engine in ENGINES.values() if engine.takes_agent)
        if agent is not None:
            raise InputError(f"only the {able} engine has agents. Use it, or leave `agent` out.")
        if reporters is not None:
            raise InputError(
                f"only the {able} engine has a model and agents to report on. Use it, or give no reporters."
            )
    if tau_error is None:
        return
    if not any(engine.takes_tau_error for engine in engines):
        able = " or ".join(engine.name for engine in ENGINES.values() if engine.takes_tau_error)
        raise InputError(f"only the {able} engine has an error parameter. Use it, or leave --tau-error out.")
    if not 0 < tau_error <= _LARGEST_TAU_ERROR:
        raise InputError(
            f"the tau error is {tau_error}. Give a number above 0 and up to {_LARGEST_TAU_ERROR}, such as {TAU_ERROR}."
        )
