"""What the public functions and the command share in running an engine."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from abm.engines import ENGINES
from abm.reporters import Reporters
from abm.running.ensemble import Runner, checked_runs
from abm.running.jobs import Job, check_options
from zonemodel.errors import Notice, choice
from zonemodel.results import collect
from zonemodel.runs import Runs
from zonemodel.scenario import Scenario

if TYPE_CHECKING:
    from distributed import Client

ODE = "ode"  # what `simulate` and `run` take beside the names of the stochastic engines

# The command calls the public functions, which have no arguments for its progress display and its journal.
# It hands them over here instead.
_watched: ContextVar[Runner | None] = ContextVar("watched", default=None)


@contextmanager
def watching(runner: Runner) -> Iterator[None]:
    """Within the block, every ensemble uses this runner's progress display and journal."""
    token = _watched.set(runner)
    try:
        yield
    finally:
        _watched.reset(token)


def runner_for(workers: int | None, client: "Client | None") -> Runner:
    """The runner for one call of a public function."""
    runner = _watched.get() or Runner()
    return replace(runner, workers=workers, client=client)


class EngineRuns(NamedTuple):
    """Runs that have been asked for. Those of a stochastic engine are made only when one of the last two is used."""

    total: int  # how many there will be
    details: Mapping[str, str | float]  # what the result records about them: the engine, the seed and its options
    batches: Iterable[Runs]  # few at a time
    collected: Callable[[], Runs]  # or all in memory


def engine_runs(
    scenario: Scenario,
    engine: str,
    runs: int | None,
    seed: int | None,
    runner: Runner,
    agent: type | None,
    tau_error: float | None,
    reporters: Reporters | None = None,
) -> EngineRuns:
    """Check the options, and start the ODE or a stochastic engine. The scenario has the defaults of runs and seed."""
    engine = choice(engine, [ODE, *ENGINES], "engine")
    if engine == ODE:
        check_options([], agent, tau_error, reporters)
        return _ode_run(scenario, runs, seed, runner)

    if runs is None:
        runs = scenario.runs or 1
    total = checked_runs(runs)
    seed = runner.seed(seed, scenario.seed)
    job: Job[Runs] = Job(scenario, ENGINES[engine], seed, agent, tau_error, reporters=reporters)
    return EngineRuns(total, job.details(), runner.batches(job, total), partial(runner.collected, job, total))


def _ode_run(scenario: Scenario, runs: int | None, seed: int | None, runner: Runner) -> EngineRuns:
    """Solve the ODE, with a notice if an ensemble seems to have been expected."""
    from deterministic.solving.ode import solve

    several_runs = runs is not None and checked_runs(runs) > 1
    if several_runs or seed is not None or runner.workers or runner.client:
        notice = "The ODE has one run and no randomness, so runs, seed and workers do not apply."
        warnings.warn(notice, Notice, stacklevel=4)  # past `engine_runs` and `simulate`, to the user's line
    runner.tell("ODE")
    batches = [solve(scenario, one_off=True)]
    return EngineRuns(1, {"engine": ODE}, batches, partial(collect, scenario, batches, 1))
