"""One day of the mean field as an algebraic problem, so that a daily cycle can be treated like an equilibrium.

Under commuting the day is cut into pieces, and a state is kept at the Radau IIA nodes of each. The time derivative,
with the journeys and the return to midnight, is then a matrix. Under the other kinds there is one node, and that
matrix is 0. Arrays of states are by node, compartment and row.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.polynomial import legendre
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, gmres, splu

from deterministic.solving.field import Field
from deterministic.solving.meanfield import MeanField

STAGES = 4  # of order 7: a piece in which rate x time is 0.7 is right to 4e-8
_REACH, _MOST_PIECES = 0.7, 12
_DIRECT = 1500  # unknowns, up to which the Jacobian is multiplied out and factorised


def _radau() -> tuple[np.ndarray, np.ndarray]:
    """On [0, 1]: the quadrature weights, and the derivative at the nodes from the values at 0 and at the nodes."""
    nodes = (np.sort(legendre.legroots([0] * (STAGES - 1) + [-1, 1]).real) + 1) / 2
    powers = np.arange(STAGES + 1)
    slopes = powers * nodes[:, None] ** np.maximum(powers - 1, 0)
    weights = np.linalg.solve(nodes ** powers[:-1, None], 1 / powers[1:])
    return weights, slopes @ np.linalg.inv(np.append(0, nodes)[:, None] ** powers)


_WEIGHTS, _SLOPES = _radau()
ENTERING, WITHIN = -_SLOPES[:, 0], _SLOPES[:, 1:]


class Unsolvable(Exception):
    """A quantity is not defined for this scenario, or could not be computed. The message says why."""


@dataclass(frozen=True)
class Piece:
    length: float
    away: bool
    turn: bool


def factorize(matrix: Any, in_blocks: bool = False) -> Any:
    """`in_blocks` is for a matrix of many small independent blocks, which needs neither ordering nor panels."""
    options = {"permc_spec": "NATURAL", "relax": 1, "panel_size": 1} if in_blocks else {"permc_spec": "MMD_AT_PLUS_A"}
    return splu(sparse.csc_array(matrix), diag_pivot_thresh=0.01, **options)


def krylov_solve(apply: Callable[[np.ndarray], np.ndarray], right: np.ndarray) -> np.ndarray:
    size = len(right)
    operator = LinearOperator((size, size), matvec=apply, dtype=float)
    return gmres(operator, right, rtol=1e-9, restart=min(size, 150), maxiter=4)[0]


class Cycle:
    """With the parameters of `day`, at which `t` is held too."""

    def __init__(self, mean: MeanField, day: float = 0.0) -> None:
        self.mean, self.t, self.epoch = mean, day, mean.epoch_at(day)
        counts = mean.system.initial.astype(float)
        for c in mean.model.infected:
            if healthy := mean.model.susceptible_for(c):  # in proportion to those there, or else to the first
                there = mean.system.initial[:, healthy].astype(float)
                there[:, 0] += there.sum(axis=1) == 0
                counts[:, healthy] += counts[:, [c]] * (there / there.sum(axis=1, keepdims=True))
            counts[:, c] = 0
        self.healthy_counts = counts
        self.pieces = self._pieces(mean.spread_out(counts)) if mean.periodic else []
        self.away = [piece.away for piece in self.pieces for _ in range(STAGES)] or [False]
        self.weights = np.concatenate([piece.length * _WEIGHTS for piece in self.pieces] or [[1.0]])
        self.shape = (len(self.away), *mean.shape)

    @property
    def fields(self) -> list[Field]:
        return [self.mean.field(self.epoch, away) for away in self.away]

    def _pieces(self, state: np.ndarray) -> list[Piece]:
        leave, back = (hour / 24 for hour in self.mean.scenario.mobility.hours)
        pieces = []
        for length, away, turn in ((leave, False, back == 1), (back - leave, True, True), (1 - back, False, True)):
            parts = self.mean.field(self.epoch, away).linear(state, self.t)
            pace = max(np.abs(parts.own.sum(axis=0)).max(), np.abs(parts.sense.data).max(initial=0))
            count = int(np.clip(np.ceil(np.nan_to_num(pace) * length / _REACH), 1, _MOST_PIECES)) * (length > 0)
            pieces += [Piece(length / count, away, turn and index == 0) for index in range(count)]
        return pieces

    def entry(self, piece: Piece) -> sparse.csr_array:
        """From the state at the end of the piece before to that at the start of this one."""
        if piece.turn:
            return self.mean.journey(self.epoch, piece.away)
        return sparse.eye_array(int(np.prod(self.mean.shape)), format="csr")

    def through_the_day(self, state: np.ndarray) -> np.ndarray:
        """The states of people who commute, but to whom nothing else happens."""
        by_day = (
            (self.mean.journey(self.epoch, True) @ state.ravel()).reshape(state.shape) if self.mean.twins else state
        )
        return np.array([by_day if away else state for away in self.away])

    @property
    def start(self) -> np.ndarray:
        """The starting populations, with the first cases made susceptible again."""
        return self.through_the_day(self.mean.spread_out(self.healthy_counts))

    def cells(self, compartments: np.ndarray) -> np.ndarray:
        """The flat indices, within one node, of the compartments in this mask."""
        return np.flatnonzero(np.repeat(compartments, self.mean.shape[1]))

    def derivative(self, cells: np.ndarray) -> sparse.csr_array:
        """The time derivative of these cells at every node."""
        count, size = len(self.pieces), len(cells)
        if not count:
            return sparse.csr_array((size, size))
        within = sparse.block_diag([sparse.coo_array(WITHIN / piece.length) for piece in self.pieces])
        matrix = sparse.kron(within, sparse.eye_array(size), format="csr")
        for index, piece in enumerate(self.pieces):
            link = np.zeros(within.shape)
            link[index * STAGES : (index + 1) * STAGES, index * STAGES - 1] = ENTERING / piece.length
            matrix -= sparse.kron(sparse.coo_array(link), self.entry(piece)[cells][:, cells], format="csr")
        return matrix

    @cached_property
    def _whole_derivative(self) -> sparse.csr_array:
        return self.derivative(np.arange(np.prod(self.mean.shape)))

    def residual(self, states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """People a day by which the states miss being steady, and the turnover to judge that by."""
        drift = np.array([field(state, self.t) for field, state in zip(self.fields, states, strict=True)])
        turnover = np.array([field.turnover(state, self.t) for field, state in zip(self.fields, states, strict=True)])
        for index, piece in enumerate(self.pieces):
            nodes = slice(index * STAGES, (index + 1) * STAGES)
            entering = (self.entry(piece) @ states[nodes.start - 1].ravel()).reshape(self.mean.shape)
            drift[nodes] -= np.tensordot(WITHIN, states[nodes] - entering, 1) / piece.length
            turnover[nodes] += 0.05 * np.abs(entering) / piece.length
        return drift, turnover

    def solver(
        self, states: np.ndarray, shift: float, cells: np.ndarray, extra: Any = None
    ) -> Callable[..., np.ndarray]:
        """Solves (shift - J) x = b, or with "T" its transpose, where J is the residual's Jacobian in these cells.

        `extra` is added to the Jacobian of every node.
        """
        own, spread, sense = [], [], []
        for field, state in zip(self.fields, states, strict=True):
            parts = field.linear(state, self.t)
            local = field.stoichiometry @ parts.own + field.movement
            own.append((local if extra is None else local + extra)[cells][:, cells])
            spread.append((field.stoichiometry @ parts.spread)[cells])
            sense.append(parts.sense[:, cells])
        into, out_of = sparse.block_diag(spread, format="csr"), sparse.block_diag(sense, format="csr")
        if not np.isfinite(out_of.data).all():
            raise Unsolvable("a rate has no finite derivative there")
        size = len(cells) * len(states)
        derivative = self._whole_derivative if len(cells) == states[0].size else self.derivative(cells)
        base = shift * sparse.eye_array(size) - sparse.block_diag(own, format="csr") + derivative
        if size <= _DIRECT or self.mean.system.kind == "migration":
            return factorize(base - into @ out_of).solve
        factors = factorize(base, in_blocks=True)

        def solve(right: np.ndarray, trans: str = "N") -> np.ndarray:
            up, down = (into, out_of) if trans == "N" else (out_of.T, into.T)
            rates = krylov_solve(lambda z: z - down @ factors.solve(up @ z, trans), down @ factors.solve(right, trans))
            return factors.solve(right + up @ rates, trans)

        return solve
