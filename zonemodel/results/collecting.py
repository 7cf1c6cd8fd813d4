"""Gathering the batches of an ensemble in memory."""

from collections.abc import Iterable

import numpy as np

from zonemodel.compiling.timeline import output_times
from zonemodel.limits import require_memory
from zonemodel.runs import Runs
from zonemodel.scenario_parts import ScenarioParts

_BYTES_A_NUMBER = 8


def run_bytes(scenario: ScenarioParts) -> int:
    """The memory that the result of one run takes."""
    times = int(scenario.days / scenario.every) + 2  # with day 0, and a last day that is no multiple of `every`
    numbers_a_zone = len(scenario.model.compartments) + len(scenario.model.transitions)
    if scenario.strata is not None:
        numbers_a_zone *= len(scenario.strata) + 1  # by stratum, and added up
    return _BYTES_A_NUMBER * times * len(scenario.zones) * numbers_a_zone


def zeros_for(scenario: ScenarioParts, count: int) -> Runs:
    """Room for `count` stochastic runs of a scenario without strata.

    The system gives memory already zeroed, so nothing is written until the runs are.
    """
    _require_room(scenario, count)
    leading = (count, len(output_times(scenario)), len(scenario.zones))
    people = np.zeros((*leading, len(scenario.model.compartments)), dtype=np.int64)
    incidence = np.zeros((*leading, len(scenario.model.transitions)), dtype=np.int64)
    return Runs(people, incidence)


def collect(scenario: ScenarioParts, batches: Iterable[Runs], count: int, room: Runs | None = None) -> Runs:
    """All `count` runs in memory. Each batch is copied into place as it arrives, so that none is held twice.

    That place is in `room`, if it is given. A batch that was made there is left as it is.
    """
    if room is None:
        _require_room(scenario, count)
    runs = room
    done = 0
    for batch in batches:
        if runs is None:
            runs = _room_for(count, like=batch)
        if not np.may_share_memory(batch.people, runs.people):
            _copy(batch, runs.part(done, len(batch)))
        done += len(batch)
    assert runs is not None, "an ensemble has at least one run"
    return runs


def _require_room(scenario: ScenarioParts, count: int) -> None:
    remedy = "Ask for fewer runs, raise run.every, or stream them to disk with `epicross run`."
    require_memory(float(count) * run_bytes(scenario), f"keeping {count:,} runs", remedy)


def _room_for(count: int, like: Runs) -> Runs:
    """Arrays for `count` runs, of the engine's own type: whole counts, or the ODE's floats."""
    people = np.empty((count, *like.people.shape[1:]), like.people.dtype)
    incidence = np.empty((count, *like.incidence.shape[1:]), like.incidence.dtype)
    if like.by_stratum is None:
        return Runs(people, incidence)
    return Runs(people, incidence, _room_for(count, like.by_stratum))


def _copy(batch: Runs, place: Runs) -> None:
    place.people[:] = batch.people
    place.incidence[:] = batch.incidence
    if batch.by_stratum is not None and place.by_stratum is not None:
        _copy(batch.by_stratum, place.by_stratum)
