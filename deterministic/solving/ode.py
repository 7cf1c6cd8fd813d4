"""The `ode` engine. It stops at every commute, change and output time, so it cannot step over one."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import sparse
from scipy.integrate import DOP853, Radau

from deterministic.solving.field import Field
from deterministic.solving.meanfield import MeanField
from zonemodel.compiling.timeline import build_timeline
from zonemodel.errors import InputError
from zonemodel.language.bounds import HUGE
from zonemodel.limits import require_memory
from zonemodel.results import run_bytes
from zonemodel.runs import Runs
from zonemodel.scenario import Scenario

RTOL = 1e-9
_PATIENCE = 40  # explicit steps in one segment, after which the problem is checked for stiffness
_MOST_STEPS = 200_000
_GONE = 1e-100  # a count below this is 0


class Flow:
    """Advances a state. It begins with an explicit method, and turns implicit if stability holds the steps back."""

    def __init__(self, mean: MeanField) -> None:
        self.mean, self.stiff, self.step = mean, False, 0.05
        width, rows = mean.shape
        self.by_cohort = rows > 2 * (width + 1) * mean.zones
        self._phases: dict[bool, tuple[np.ndarray, np.ndarray]] = {}
        self._cohorts: tuple[int, Field] | None = None
        self._journeys: dict[tuple[int, bool], sparse.csr_array] = {}

    def travel(self, state: np.ndarray, epoch: int, away: bool) -> np.ndarray:
        if not self.mean.twins:
            return state
        if (epoch, away) not in self._journeys:
            self._journeys = {key: value for key, value in self._journeys.items() if key[0] == epoch}
            self._journeys[epoch, away] = self.mean.journey(epoch, away)
        return (self._journeys[epoch, away] @ state.ravel()).reshape(state.shape)

    def advance(self, state: np.ndarray, start: float, end: float, epoch: int, away: bool) -> np.ndarray:
        """The state at `end` and, below it, the count of each transition since `start`."""
        if self.by_cohort:
            return self._advance_cohorts(state, start, end, epoch, away)
        return self._integrate(self.mean.field(epoch, away), state, start, end)

    def _advance_cohorts(self, state: np.ndarray, start: float, end: float, epoch: int, away: bool) -> np.ndarray:
        """Within a phase, all who began it in one zone and compartment fare alike, whatever their group.

        So it is enough to follow those cohorts and the newborn, and to share the outcome among the groups.
        """
        mean, (width, rows) = self.mean, state.shape
        zones = mean.zones
        if self._cohorts is None or self._cohorts[0] != epoch:
            newborn = np.repeat([0.0, 1.0], [width * zones, zones])
            self._cohorts = epoch, mean.field_for(epoch, np.tile(np.arange(zones), width + 1), newborn)
        if away not in self._phases:
            cohort = (mean.place(away)[:, None] + zones * np.arange(width + 1)).astype(np.int32)
            self._phases[away] = cohort, mean.birth_shares(away)
        cohort, births = self._phases[away]
        members = sparse.csr_array(
            (np.vstack([state, births]).T.ravel(), cohort.ravel(), np.arange(rows + 1, dtype=np.int32) * (width + 1)),
            shape=(rows, (width + 1) * zones),
        )
        sizes = members.T @ np.ones(rows)
        begun = np.repeat(np.eye(width, width + 1), zones, axis=1) * sizes
        ended = self._integrate(self._cohorts[1], begun, start, end)
        return (members @ np.divide(ended, sizes, out=np.zeros_like(ended), where=sizes > 0).T).T

    def _integrate(self, field: Field, state: np.ndarray, start: float, end: float) -> np.ndarray:
        (width, rows), steps = state.shape, len(self.mean.model.transitions)

        def slope(t: float, flat: np.ndarray) -> np.ndarray:
            counts = flat[: state.size].reshape(width, rows)
            flux = field.flux(counts, t)
            return np.concatenate([field.drift(counts, flux), flux]).ravel()

        def jacobian(t: float, flat: np.ndarray) -> Any:
            flux = field.flux_jacobian(flat[: state.size].reshape(width, rows), t)
            whole = sparse.vstack([field.stoichiometry @ flux + field.movement, flux], format="csc")
            whole.data[~np.isfinite(whole.data)] = 0
            whole.resize((len(flat), len(flat)))
            return whole.toarray() if len(flat) < 200 else whole

        flat, t = np.concatenate([state, np.zeros((steps, rows))]).ravel(), start
        with np.errstate(all="ignore"):
            self._check(field, state, start)
            while t < end:
                t, flat = self._run(slope, jacobian, field, flat, t, end)
        result = np.maximum(flat.reshape(-1, rows), 0)
        return np.where(result > _GONE, result, 0)

    def _run(
        self, slope: Callable[..., Any], jacobian: Callable[..., Any], field: Field,
        flat: np.ndarray, start: float, end: float,
    ) -> tuple[float, np.ndarray]:  # fmt: skip
        """To `end`, or to where the problem turns out to be stiff or needs a finer tolerance.

        The tolerance on the infected follows their number down, so that a deep trough keeps its relative accuracy.
        """
        size = int(np.prod(field.shape))
        infected = flat[:size].reshape(field.shape)[self.mean.infected].sum()
        floor = np.where(self.mean.infected, min(1e-13 * infected, 1e-10) if infected > _GONE else 1e-10, 1e-10)
        tolerance = np.append(np.repeat(floor, field.shape[1]), np.full(len(flat) - size, np.inf))
        options = {"rtol": RTOL, "atol": tolerance, "first_step": min(self.step, end - start)}
        solver = (
            Radau(slope, start, flat, end, jac=jacobian, **options)
            if self.stiff
            else DOP853(slope, start, flat, end, **options)
        )
        try:
            for count in range(1, _MOST_STEPS):
                solver.step()
                if solver.status == "finished":
                    self.step = solver.h_abs if count > 1 else max(solver.h_abs, self.step)
                    return end, solver.y
                state = solver.y[:size].reshape(field.shape)
                if infected > _GONE and state[self.mean.infected].sum() < 1e-4 * infected:
                    self.step = solver.h_abs
                    return solver.t, solver.y
                if solver.status == "failed" or count % _PATIENCE == 0:
                    self._check(field, state, solver.t)
                    if solver.status == "failed":
                        break
                    if (
                        not self.stiff
                        and solver.step_size * np.abs(field.jacobian(state, solver.t).diagonal()).max() > 1.5
                    ):
                        self.stiff, self.step = True, solver.step_size
                        return solver.t, solver.y
            raise InputError(
                f"the ODE cannot be followed past day {solver.t:.6g}: it grows without bound there, or a rate jumps "
                "as its source runs out. Make every rate fall smoothly to 0 with its source."
            )
        finally:
            vars(solver).clear()  # a solver refers to itself, and would hold its arrays until a collection

    def _check(self, field: Field, state: np.ndarray, t: float) -> None:
        hazards = field.hazards(state, t)
        wrong = ~(hazards > -1e-7) | np.isinf(hazards)
        if hazards.max() > HUGE:
            wrong |= (field.flux(state, t).max(axis=1) > HUGE)[:, None] & (hazards > HUGE)
        if wrong.any():
            step, zone = np.argwhere(wrong)[0]
            raise self.mean.system.bad_rate(step, zone, t, hazards[step, zone])


def trajectory(mean: MeanField, times: np.ndarray | None = None) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """At each output time, the state, and each transition's count by zone since the last."""
    flow, state = Flow(mean), mean.spread_out(mean.system.initial.astype(float))
    fired = np.zeros((len(mean.model.transitions), mean.shape[1]))
    yield state, mean.by_zone(fired).copy()
    for start, end, epoch, away, turn, output in zip(*build_timeline(mean.system, outputs=times), strict=True):
        result = flow.advance(flow.travel(state, epoch, away) if turn else state, start, end, epoch, away)
        state, fired = result[: len(state)], fired + result[len(state) :]
        if output >= 0:
            yield state, mean.by_zone(fired)
            fired = np.zeros_like(fired)


def solve(scenario: Scenario, times: np.ndarray | None = None) -> Runs:
    """The one run of the ODE. `times`, which must begin with 0, replaces the scenario's output times."""
    require_memory(3.0 * run_bytes(scenario), "the ODE's result", "Raise run.every.")
    mean = MeanField(scenario)
    people, incidence = zip(*((mean.by_zone(state), fired) for state, fired in trajectory(mean, times)), strict=True)
    return mean.system.reported(np.array(people)[None], np.array(incidence)[None])
