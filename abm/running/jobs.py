"""One ensemble, as a value that can be sent to a thread, a process or another machine."""

import hashlib
import inspect
import threading
import uuid
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from abm.engines import ENGINES, TAU_ERROR
from zonemodel.compiling.system import require_exponential
from zonemodel.errors import InputError, choice
from zonemodel.limits import require_memory
from zonemodel.results import run_bytes
from zonemodel.runs import Runs
from zonemodel.scenario import Scenario, fingerprint
from zonemodel.version import __version__

AGENT_BYTES = 900  # measured, with the agent's thresholds and Mesa's own books
_LOCK = threading.Lock()
_prepared: dict[str, "Engine"] = {}


class Engine(Protocol):
    def run(self, seed: int, first: int, count: int, stop: np.ndarray) -> Runs: ...


@dataclass(frozen=True)
class Job:
    """`reduce` shrinks runs where they are made. With `until_extinct`, a run freezes once the infection is gone."""

    scenario: Scenario
    engine: str
    seed: int
    agent: type | None = None
    tau_error: float | None = None
    until_extinct: bool = False
    reduce: Callable[[Runs], Runs] | None = None
    token: str = field(default_factory=lambda: uuid.uuid4().hex, init=False)

    def __post_init__(self) -> None:
        check_engine(self.scenario, self.engine)
        check_options([self.engine], self.agent, self.tau_error)

    @property
    def batch(self) -> int:
        """Runs to a task. It depends on the job alone, so that sums come out the same with any number of workers."""
        scenario = self.scenario
        effort = 1e3 + scenario.population * max(2, scenario.days / 20) + run_bytes(scenario) / 4
        effort += 10 * scenario.days * len(scenario.mobility)
        return int(np.clip((3e4 if self.engine == "mesa" else 3e6) / effort, 1, 256))

    def require_memory(self, workers: int) -> None:
        agents = AGENT_BYTES * self.scenario.population * (self.engine == "mesa")
        remedy = "Lower the population (--population), or use gillespie." if agents else "Raise run.every."
        needed = workers * (agents + 3.0 * self.batch * run_bytes(self.scenario))
        require_memory(needed, f"running {self.engine} with {workers} worker(s)", remedy)

    def details(self) -> dict[str, Any]:
        """What a result must carry, beside the scenario, to be made again."""
        details: dict[str, Any] = {"engine": self.engine, "seed": self.seed}
        if self.engine == "tau":
            details["tau_error"] = self.tau_error or TAU_ERROR
        if self.agent:
            details["agent"] = self.agent.__qualname__
        return details

    def identity(self) -> str:
        """A digest of all that bears on what the job returns."""
        try:
            behaviour = inspect.getsource(self.agent) if self.agent else ""
        except (OSError, TypeError):
            behaviour = ""
        parts = [fingerprint(self.scenario), self.details(), behaviour, self.until_extinct, self.reduce, __version__]
        return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


def check_engine(scenario: Scenario, engine: str) -> None:
    if choice(engine, ENGINES, "stochastic engine") != "mesa":
        require_exponential(scenario, f"the {engine} engine")


def check_options(engines: list[str], agent: type | None, tau_error: float | None) -> None:
    if agent is not None and "mesa" not in engines:
        raise InputError("only the mesa engine has agents. Use it, or leave `agent` out.")
    if tau_error is not None and "tau" not in engines:
        raise InputError("only the tau engine has an error parameter. Use it, or leave --tau-error out.")
    if tau_error is not None and not 0 < tau_error <= 0.2:
        raise InputError(f"the tau error is {tau_error}. Give a number above 0 and up to 0.2, such as {TAU_ERROR}.")


def prepare(job: Job) -> Engine:
    """The job's engine, which each process builds once."""
    with _LOCK:
        if job.token not in _prepared:
            _prepared.clear()
            if job.engine == "mesa":
                from abm.agents.engine import AgentEngine

                _prepared[job.token] = AgentEngine(job.scenario, job.agent, job.until_extinct)
            else:
                from abm.kernels.engine import KernelEngine

                _prepared[job.token] = KernelEngine(job.scenario, job.details().get("tau_error"), job.until_extinct)
        return _prepared[job.token]


def run_batch(job: Job, first: int, count: int, stop: np.ndarray | None = None) -> Runs:
    runs = prepare(job).run(job.seed, first, count, np.zeros(1, dtype=np.int64) if stop is None else stop)
    return job.reduce(runs) if job.reduce else runs
