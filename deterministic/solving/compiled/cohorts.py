"""The cohorts of one run, and the arrays that the two kernels need for them."""

import math

import numpy as np
from scipy import sparse

from deterministic.solving import integrator
from deterministic.solving.compiled.integrating import Workspace, integrate
from deterministic.solving.compiled.layout import KINDS_OF_NEWBORN, Layout, build_layout
from deterministic.solving.compiled.method import STAGES, build_method
from deterministic.solving.compiled.program import build_program
from deterministic.solving.compiled.regrouping import Phase, Rows, regroup
from deterministic.solving.field import sparse_matrix
from deterministic.solving.meanfield import MeanField

# A rule of thumb. With fewer, starting each loop costs more than its work. With more, a block outgrows the cache.
_LANES = 64

NO_CHANCE = np.zeros((0, 0))  # stands for the chances of leaving home where they are not read


class CompiledCohorts:
    """The people of a run, from a `state` outside working hours.

    Attributes
    ----------
    state
        By compartment and row, as of the last `regroup`.
    away
        Whether commuters are at work.
    """

    def __init__(self, mean: MeanField, state: np.ndarray) -> None:
        self.state = state
        self.away = False
        self._mean = mean
        self._layout = build_layout(mean.rates)
        self._totals = _totals(mean, self._layout)
        self._parameters: tuple[int, np.ndarray] | None = None  # the latest, with their epoch
        self._program = build_program(mean.rates, parameters=mean.system.epochs[0].parameters.shape[1])
        self._method = build_method(mean.infected)
        self._room = _workspace(mean, self._layout, self._program.constants)
        self._steps = np.full(math.ceil(mean.zones / len(self._room.flux)), integrator.FIRST_STEP)
        self._rows = _rows(mean, self._layout)
        self._phases = {away: _phase(mean, away) for away in (False, True)}

        self._cohorts = np.zeros((len(self._layout.origin), mean.zones))
        self._spare = np.zeros_like(self._cohorts)
        self._sizes = np.zeros((len(state), mean.zones))
        self._fired = np.zeros((len(mean.model.transitions), mean.zones))
        self.restart(state)

    def restart(self, state: np.ndarray) -> None:
        """Go on from this state, which is written to. Counts since the last `regroup` are lost."""
        self.state = np.ascontiguousarray(state)
        # Through cohorts of one member to whom nothing has happened, every row comes out as it went in.
        pairs = self._layout.pairs
        self._sizes[:] = 1
        self._cohorts[:] = 0
        self._cohorts[:pairs][self._layout.origin[:pairs] == self._layout.outcome[:pairs]] = 1
        self.regroup()

    def advance(self, start: float, end: float, epoch: int) -> bool:
        """Through a segment. Returns False, with nobody moved, if it is one for the general solver."""
        fixed = (self._layout, self._program, self._method, self._room)
        if not integrate(self._cohorts, self._spare, self._parameters_of(epoch), start, end, self._steps, *fixed):
            return False
        self._cohorts, self._spare = self._spare, self._cohorts
        return True

    def regroup(self) -> None:
        """Bring `state` up to date."""
        self._regroup(turn=False, away=self.away, chance=NO_CHANCE)

    def travel(self, away: bool, chance: np.ndarray) -> None:
        """The journey to work (`away`), or home. `chance` is that of leaving, by compartment and edge."""
        self._regroup(turn=True, away=away, chance=chance)

    def count(self, fired: np.ndarray) -> None:
        """Add these counts, by transition and home, to the next report's."""
        self._fired += fired

    def report(self) -> tuple[np.ndarray, np.ndarray]:
        """By home: the people in each compartment, and each transition's count since the last report."""
        if self.away:
            self.regroup()
            people = self._mean.by_zone(self.state)
        else:
            people = self._add_up_at_home()
        fired = self._fired
        self._fired = np.zeros(fired.shape)
        return people, fired.T

    def _parameters_of(self, epoch: int) -> np.ndarray:
        if self._parameters is None or self._parameters[0] != epoch:
            # Numba would compile anew for an array that is laid out otherwise, or is read-only.
            self._parameters = (epoch, np.require(self._mean.system.epochs[epoch].parameters, float, ["C", "W"]))
        return self._parameters[1]

    def _add_up_at_home(self) -> np.ndarray:
        """A zone's cohorts are then its residents, so no row need be visited. Their counts move to `_fired`."""
        totals = self._totals @ self._cohorts
        width = len(self.state)
        self._fired += totals[width:]
        self._cohorts[self._layout.pairs :] = 0
        return totals[:width].T

    def _regroup(self, turn: bool, away: bool, chance: np.ndarray) -> None:
        phase = self._phases[self.away]
        regroup(
            self.state, self._cohorts, self._sizes, self._fired, phase, turn, away, chance, self._layout, self._rows
        )
        self.away = away


def _totals(mean: MeanField, layout: Layout) -> sparse.csr_array:
    """From the entries to the people in each compartment and, below them, the count of each transition."""
    width, _ = mean.shape
    entries = np.arange(len(layout.outcome))
    totals = np.where(entries < layout.pairs, layout.outcome, width + layout.outcome)
    return sparse_matrix(np.ones(1), totals, entries, (width + len(mean.model.transitions), len(entries)))


def _workspace(mean: MeanField, layout: Layout, constants: np.ndarray) -> Workspace:
    cells = mean.system.cells
    lanes = cells.strata * math.ceil(_LANES / cells.strata)
    width, _ = mean.shape
    return Workspace(
        now=np.zeros((len(layout.origin), lanes)),
        trial=np.zeros((len(layout.origin), lanes)),
        slopes=np.zeros((STAGES, layout.pairs, lanes)),
        errors=np.zeros((2, layout.pairs, lanes)),
        present=np.zeros((width, lanes)),
        tolerance=np.zeros((width, lanes)),
        hazards=np.zeros((len(mean.model.transitions), lanes)),
        registers=np.repeat(constants[:, None], lanes, axis=1),
        flux=np.zeros(lanes),
        mixing=np.array(cells.matrices.transpose(0, 2, 1), dtype=float, order="C"),
    )


def _rows(mean: MeanField, layout: Layout) -> Rows:
    width, _ = mean.shape
    origins = mean.groups.home[mean.zones :]  # edges are sorted by them
    first_commuter = mean.zones + np.searchsorted(origins, np.arange(mean.zones + 1))
    return Rows(
        first_commuter=first_commuter,
        twins=mean.twins,
        work=mean.place(away=True).astype(np.uint32),
        gone=integrator.GONE,
        per_member=np.zeros((mean.zones, len(layout.origin))),
        outcomes=np.zeros((width, np.diff(first_commuter).max(initial=mean.zones))),
        totals=np.zeros(width + (KINDS_OF_NEWBORN if mean.rates.born.any() else 0)),
    )


def _phase(mean: MeanField, away: bool) -> Phase:
    _, rows = mean.shape
    is_stayers = np.arange(rows) < mean.zones
    return Phase(away, np.array([mean.birth_shares(away), is_stayers]))
