"""What the functions and the command share in running an engine."""

import warnings
from collections.abc import Iterable
from contextvars import ContextVar
from dataclasses import replace
from typing import Any

from abm.running.ensemble import Runner, checked_runs
from abm.running.jobs import ENGINES, Job, check_options
from zonemodel.errors import Notice, choice
from zonemodel.runs import Runs
from zonemodel.scenario import Scenario

watched: ContextVar[Runner | None] = ContextVar("watched", default=None)  # the command's progress display and journal


def runner_for(workers: int | None, client: Any) -> Runner:
    return replace(watched.get() or Runner(), workers=workers, client=client)


def engine_runs(
    scenario: Scenario,
    engine: str,
    runs: int | None,
    seed: int | None,
    runner: Runner,
    agent: type | None,
    tau_error: float | None,
) -> tuple[int, dict[str, Any], Iterable[Runs]]:
    """How many runs there will be, what the result records about them, and the runs as they come."""
    if choice(engine, ["ode", *ENGINES], "engine") != "ode":
        count = checked_runs((scenario.runs or 1) if runs is None else runs)
        job = Job(scenario, engine, runner.seed(seed, scenario.seed), agent, tau_error)
        return count, job.details(), runner.batches(job, count)
    from deterministic.solving.ode import solve

    check_options([engine], agent, tau_error)
    if (runs is not None and checked_runs(runs) > 1) or seed is not None or runner.workers or runner.client:
        warnings.warn(
            "The ODE has one run and no randomness, so runs, seed and workers do not apply.", Notice, stacklevel=3
        )
    runner.tell("ODE")
    return 1, {"engine": engine}, [solve(scenario)]
