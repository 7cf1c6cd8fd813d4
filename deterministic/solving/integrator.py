"""Integrating one field over a stretch of time in which it is smooth.

The unknowns are the state and, below it, each transition's count by row since the stretch began. So incidence comes
from the same steps as prevalence, and the two add up.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from deterministic.solving.field import Field
from deterministic.solving.linearisation import flux_jacobian, jacobian
from deterministic.solving.meanfield import MeanField
from deterministic.solving.rates import Rates, rates_of
from deterministic.solving.sliding import drained, ramped_field, with_ramps
from zonemodel.errors import InputError, quoted
from zonemodel.language.bounds import HUGE

if TYPE_CHECKING:
    from scipy.integrate import OdeSolver

# The tolerances are far below the error of any ensemble, so that a comparison may take the ODE as exact.
RELATIVE_TOLERANCE = 1e-9
ABSOLUTE_TOLERANCE = 1e-10  # people

# An epidemic can come back from a deep trough, and when it does depends on the relative error made there. So the
# absolute tolerance on the infected is at most a share of their total, and is set anew once that total has fallen.
# The two shares are such that it never exceeds the relative tolerance times the total: 1e-13 / 1e-4 = 1e-9.
INFECTED_TOLERANCE = 1e-13
_FALL_BEFORE_RESTART = 1e-4
GONE = 1e-280  # a count below this is 0, which stops the tolerance from following it down to underflow

# A step that is this long beside the fastest rate is held back by stability, not accuracy: the fast mode must be dead
# for so long a step to pass the tolerance. A rule of thumb, as are the next four.
_STIFF_STEP = 1.5
_USUAL_STEPS = 12  # in one stretch. With no more than these, an implicit method would save nothing
_STEPS_BETWEEN_CHECKS = 40  # a check needs the Jacobian, and most stretches end in far fewer steps
FIRST_STEP = 0.05  # days; the solver soon corrects it
_MOST_DENSE_UNKNOWNS = 200  # below this a dense factorisation is quicker than a sparse one

# Between two checks, an explicit method that covers fewer days than this may be going to and fro across a jump.
_CRAWL = 0.04
# The corner of a jump or a ramp takes up to a few hundred short steps, and each zone may have its own. A solver is
# stuck once this many steps have not moved it on by this many days over the number of zones.
_STEPS_OF_GRACE = 2000
_HEADWAY = 0.1
_STEPS_ACROSS_A_JUMP = 100  # how far to either side a stuck solver's state is moved, to see which rate jumps

NEGATIVE_HAZARD = -1e-7  # a hazard between this and 0 is put down to rounding


@dataclass(frozen=True)
class _Equations:
    """A field and the counts of its transitions, on the flat vector of unknowns that SciPy wants."""

    field: Field
    shape: tuple[int, int]
    size: int

    def state(self, unknowns: np.ndarray) -> np.ndarray:
        return unknowns[: self.size].reshape(self.shape)

    def slope(self, t: float, unknowns: np.ndarray) -> np.ndarray:
        state = self.state(unknowns)
        flux = self.field.flux(state, t)
        return np.concatenate([self.field.drift(state, flux), flux]).ravel()

    def jacobian(self, t: float, unknowns: np.ndarray) -> np.ndarray | sparse.csc_array:
        of_flux = flux_jacobian(self.field, self.state(unknowns), t)
        of_drift = self.field.stoichiometry @ of_flux + self.field.movement
        whole = sparse.vstack([of_drift, of_flux], format="csc")
        # The Jacobian only guides Newton's iteration, so an undefined entry, as of sqrt(I) at 0, can be left out.
        whole.data[~np.isfinite(whole.data)] = 0
        # Nothing depends on the counts of transitions, so their columns are 0.
        whole.resize((len(unknowns), len(unknowns)))
        if len(unknowns) < _MOST_DENSE_UNKNOWNS:
            return whole.toarray()
        return whole


class _Headway:
    """Counts the steps since the day last moved on by `days`."""

    def __init__(self, days: float) -> None:
        self._days = days
        self._since = 0.0
        self._steps = 0

    def mark(self, t: float) -> None:
        self._since = t
        self._steps = 0

    def forgive(self) -> None:
        self._steps = 0

    def is_stuck_after_step(self, t: float) -> bool:
        self._steps += 1
        if t - self._since > self._days:
            self.mark(t)
        return self._steps > _STEPS_OF_GRACE


class Integrator:
    """It begins with an explicit method, and turns implicit for good if stability holds the steps back.

    If it crawls and some rates can jump with the counts, it goes on with ramps in place of the jumps: see `sliding`.
    It also remembers its step, since under commuting a new stretch begins every few hours.
    """

    def __init__(self, mean: MeanField) -> None:
        self._mean = mean
        self._stiff = False
        self._unusual_steps = 0
        self._step = FIRST_STEP
        self._ramped_rates: Rates | None = None
        self._ramped_fields: dict[Field, Field] = {}
        self._headway = _Headway(_HEADWAY / mean.zones)
        # Those that can be followed down a trough. One that runs out in a finite time has none.
        self._followed = mean.infected.copy()

    def integrate(self, field: Field, state: np.ndarray, start: float, end: float) -> np.ndarray:
        """By row, the state at `end` and, below it, the count of each transition since `start`."""
        width, rows = state.shape
        none_fired = np.zeros((len(self._mean.model.transitions), rows))
        unknowns = np.concatenate([state, none_fired]).ravel()
        t = start
        with np.errstate(all="ignore"):
            self._check_hazards(field, state, start)
            self._headway.mark(start)
            while t < end:
                equations = _Equations(self._with_ramps(field), (width, rows), state.size)
                t, unknowns = self._run(equations, unknowns, t, end)
        result = np.maximum(unknowns.reshape(-1, rows), 0)
        return np.where(result > GONE, result, 0)

    def _run(self, equations: _Equations, unknowns: np.ndarray, start: float, end: float) -> tuple[float, np.ndarray]:
        """The time reached, and the unknowns then. It stops before `end` if it needs another method or tolerance."""
        infected = self._total_infected(equations.state(unknowns))
        solver = self._solver(equations, unknowns, start, end, infected)
        try:
            checked = start
            count = 0
            while True:
                solver.step()
                count += 1
                if solver.status == "finished":
                    # A lone step was cut short by `end`, so it is no reason to shorten the next.
                    self._step = solver.h_abs if count > 1 else max(solver.h_abs, self._step)
                    return end, solver.y

                state = equations.state(solver.y)
                if solver.status == "failed" or self._headway.is_stuck_after_step(solver.t):
                    self._check_hazards(equations.field, state, solver.t)
                    if self._turn_to_ramps():
                        return solver.t, solver.y
                    raise self._stuck(equations.field, state, solver)

                if infected > GONE and self._total_infected(state) < _FALL_BEFORE_RESTART * infected:
                    self._step = solver.h_abs
                    return solver.t, solver.y

                if count % _STEPS_BETWEEN_CHECKS == 0:
                    self._check_hazards(equations.field, state, solver.t)
                    if solver.t - checked < _CRAWL and self._turn_to_ramps():
                        return solver.t, solver.y
                    checked = solver.t

                if self._suspects_stiffness(count) and _is_stiff(equations.field, state, solver):
                    self._stiff = True
                    self._step = solver.step_size
                    return solver.t, solver.y
        finally:
            vars(solver).clear()  # a solver refers to itself, and would hold its arrays until a collection

    def _suspects_stiffness(self, steps_in_stretch: int) -> bool:
        """Whether it is time to check. Long stretches add up, since each alone may end before a check is due."""
        if self._stiff or steps_in_stretch <= _USUAL_STEPS:
            return False
        self._unusual_steps += 1
        return self._unusual_steps % _STEPS_BETWEEN_CHECKS == 0

    def _turn_to_ramps(self) -> bool:
        """Put ramps in place of the jumps from now on. Returns whether that changes anything."""
        if self._ramped_rates is not None:
            return False
        model = with_ramps(self._mean.model)
        if model is None:
            return False
        self._ramped_rates = rates_of(model)
        self._followed[drained(self._mean.model)] = False
        self._stiff = True
        self._step = FIRST_STEP
        self._headway.forgive()
        return True

    def _with_ramps(self, field: Field) -> Field:
        """The field that is to be solved. Only the latest two are kept: those of the two phases of a day."""
        if self._ramped_rates is None:
            return field
        if field not in self._ramped_fields:
            self._ramped_fields = dict(list(self._ramped_fields.items())[-1:])
            self._ramped_fields[field] = ramped_field(field, self._ramped_rates)
        return self._ramped_fields[field]

    def _stuck(self, field: Field, state: np.ndarray, solver: "OdeSolver") -> InputError:
        """The error that names the transition whose rate changes most within a few steps of this state."""
        reach = _STEPS_ACROSS_A_JUMP * solver.h_abs
        move = reach * field(state, solver.t)
        change = np.abs(field.flux(state + move, solver.t + reach) - field.flux(state - move, solver.t - reach))
        transition = int(np.nan_to_num(change, nan=np.inf).max(axis=1).argmax())
        return InputError(
            f"the ODE cannot be followed past day {solver.t:.6g}, where the rate of "
            f"{quoted(self._mean.model.transitions[transition].text)} grows without bound, or jumps to and fro. "
            "Check its parameters, or make it change smoothly with the counts."
        )

    def _solver(
        self, equations: _Equations, unknowns: np.ndarray, start: float, end: float, infected: float
    ) -> "OdeSolver":
        # Loaded here, since that takes far longer than a run in compiled code, which needs neither.
        from scipy.integrate import DOP853, Radau

        options = {
            "rtol": RELATIVE_TOLERANCE,
            "atol": self._absolute_tolerances(equations, len(unknowns), infected),
            "first_step": min(self._step, end - start),
        }
        if self._stiff:
            return Radau(equations.slope, start, unknowns, end, jac=equations.jacobian, **options)
        return DOP853(equations.slope, start, unknowns, end, **options)

    def _absolute_tolerances(self, equations: _Equations, count: int, infected: float) -> np.ndarray:
        """For each of the `count` unknowns, given the total of the `infected`."""
        on_infected = ABSOLUTE_TOLERANCE
        if infected > GONE:
            on_infected = min(INFECTED_TOLERANCE * infected, ABSOLUTE_TOLERANCE)
        by_compartment = np.where(self._followed, on_infected, ABSOLUTE_TOLERANCE)
        _, rows = equations.shape
        # The counts of transitions restart at 0 in each stretch, where a tolerance would force needlessly short steps.
        on_transitions = np.full(count - equations.size, np.inf)
        return np.append(np.repeat(by_compartment, rows), on_transitions)

    def _total_infected(self, state: np.ndarray) -> float:
        return state[self._followed].sum()

    def _check_hazards(self, field: Field, state: np.ndarray, t: float) -> None:
        """Raise an error that names the transition, if a hazard is negative, undefined or infinite."""
        hazards = field.hazards(state, t)
        negative_or_undefined = ~(hazards > NEGATIVE_HAZARD)
        wrong = negative_or_undefined | np.isinf(hazards)
        if hazards.max() > HUGE:
            # An all but empty source can make a hazard huge while its flux is harmless.
            huge_flux = field.flux(state, t).max(axis=1) > HUGE
            wrong |= huge_flux[:, None] & (hazards > HUGE)
        if wrong.any():
            transition, zone = np.argwhere(wrong)[0]
            raise self._mean.system.bad_rate(transition, zone, t, hazards[transition, zone])


def _is_stiff(field: Field, state: np.ndarray, solver: "OdeSolver") -> bool:
    """The Jacobian's diagonal holds the rates of leaving, and the largest stands in for its fastest eigenvalue."""
    fastest = np.abs(jacobian(field, state, solver.t).diagonal()).max()
    return solver.step_size * fastest > _STIFF_STEP
