"""The infected compartments linearised where nobody is infected: R0, the growth rate and their eigenvectors.

New infections F are kept as `spread @ sense`, so the next-generation matrix is only as large as the places, and is
never formed for a large graph. The loss is V and, under commuting, the time derivative over the day.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.optimize import brentq
from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

from deterministic.analysis.cycle import Cycle, Unsolvable, factorize
from deterministic.analysis.periodic import DaySolver

_DENSE = 250


@dataclass(frozen=True)
class Eigen:
    """A Perron root, with its left and right vectors over the infected cells of every node."""

    value: float
    left: np.ndarray
    right: np.ndarray


def perron(apply: Any, start: np.ndarray) -> tuple[float, np.ndarray]:
    """The leading eigenvalue and vector of a map that keeps signs. `apply` takes vectors or matrices."""
    size = len(start)
    if size <= _DENSE:
        values, vectors = linalg.eig(
            np.column_stack([apply(part) for part in np.array_split(np.eye(size), 1 + size // 16, 1)])
        )
    elif not np.any(apply(start)):
        return 0.0, start
    else:
        try:
            operator = LinearOperator((size, size), matvec=apply, dtype=float)
            values, vectors = eigs(operator, 1, which="LR", v0=start, ncv=20, tol=1e-8, maxiter=500)
        except ArpackError:
            raise Unsolvable("the leading eigenvalue did not converge") from None
    best = int(np.argmax(values.real))
    vector = vectors[:, best]
    return max(float(values[best].real), 0.0), (vector / vector[np.abs(vector).argmax()]).real


class Invasion:
    """With `arrivals_infect`, infected people who migrate count as new infections where they arrive."""

    def __init__(self, cycle: Cycle, states: np.ndarray, arrivals_infect: bool = False) -> None:
        mean = cycle.mean
        if not mean.model.infections:
            raise Unsolvable("the model has no new infections")
        self.cycle, self.states, self.arrivals_infect = cycle, states, arrivals_infect
        self.cells = cells = cycle.cells(mean.infected)
        rates = (np.array(mean.model.infections)[:, None] * mean.zones + np.arange(mean.zones)).ravel()
        blocks: list[tuple[Any, Any, Any]] = []
        for node, (field, state) in enumerate(zip(cycle.fields, states, strict=True)):
            if node and cycle.away[node] == cycle.away[node - 1] and np.array_equal(state, states[node - 1]):
                blocks.append(blocks[-1])
                continue
            parts, change = field.linear(state, cycle.t), field.stoichiometry[cells]
            spread, sense = (change @ parts.spread)[:, rates], parts.sense[rates][:, cells]
            loss = -(change @ parts.own + field.movement[cells])[:, cells]
            if arrivals_infect:
                arrivals = field.arrivals[cells][:, cells]
                spread, sense = sparse.hstack([spread, sparse.eye_array(len(cells))]), sparse.vstack([sense, arrivals])
                loss = loss + arrivals
            blocks.append((spread, sense, loss))
        spreads, senses, self.losses = zip(*blocks, strict=True)
        self.spread, self.sense = sparse.block_diag(spreads, format="csr"), sparse.block_diag(senses, format="csr")
        if not all(np.isfinite(part.data).all() for part in (self.sense, *self.losses)):
            raise Unsolvable("a rate has no finite derivative where nobody is infected")
        self.weights = np.repeat(cycle.weights, len(cells))
        self._guess = self.sense @ np.concatenate([np.tile(state.sum(axis=0), mean.infected.sum()) for state in states])
        self._guess = np.abs(self._guess) + 1e-12 * (np.abs(self._guess).max() or 1)
        self._worth = np.repeat(cycle.weights, len(self._guess) // len(cycle.weights))  # a guess at the left vector

    def factors(self, extra: Any = 0.0) -> Any:
        """Of the loss, plus a diagonal."""
        diagonal = np.broadcast_to(extra, len(self.weights))
        if self.cycle.pieces:
            return DaySolver(self.cycle, self.cells, self.losses, diagonal)
        return factorize(self.losses[0] + sparse.diags_array(diagonal))

    def _radius(self, factors: Any) -> tuple[float, np.ndarray]:
        return perron(lambda z: self.sense @ factors.solve(self.spread @ z), self._guess)

    def _eigen(self, value: float, factors: Any, infections: np.ndarray) -> Eigen:
        _, worth = perron(lambda y: self.spread.T @ factors.solve(self.sense.T @ y, "T"), self._worth)
        self._worth = np.abs(worth) + 1e-12
        return Eigen(value, factors.solve(self.sense.T @ worth, "T"), factors.solve(self.spread @ infections))

    def _plain_factors(self) -> Any:
        try:
            factors = self.factors()
            if np.abs(factors.solve(np.ones(len(self.weights)))).max() < 1e11:
                return factors
        except RuntimeError:
            pass
        raise Unsolvable("some of the infected never recover or die, so it is infinite")

    @cached_property
    def _generation(self) -> tuple[float, np.ndarray]:
        return self._radius(self._plain_factors())

    @property
    def r0(self) -> float:
        return self._generation[0]

    @property
    def infection_shares(self) -> np.ndarray:
        """By the model's infections, in proportion to how often each happens in a typical generation."""
        by_node = np.abs(self._generation[1]).reshape(len(self.cycle.weights), -1, self.cycle.mean.zones)
        return self.cycle.weights @ by_node.sum(axis=2)

    def r0_eigen(self) -> Eigen:
        return self._eigen(self.r0, self._plain_factors(), self._generation[1])

    def r0_by_zone(self) -> np.ndarray:
        """For a scenario without mobility."""
        zones, factors = self.cycle.mean.zones, self._plain_factors()
        kinds = self.sense.shape[0] // zones
        columns = self.sense @ factors.solve(self.spread @ np.repeat(np.eye(kinds), zones, axis=0))
        return np.abs(np.linalg.eigvals(columns.reshape(kinds, zones, kinds).transpose(1, 0, 2))).max(axis=1)

    @cached_property
    def _growth(self) -> tuple[float, np.ndarray | None]:
        """The rate of discounting at which a generation just replaces itself.

        There is no vector of infections if the slowest decay of the infected themselves is what remains.
        """
        seen: dict[float, tuple[float, np.ndarray]] = {}

        def shortfall(rate: float) -> float:
            if rate not in seen:
                seen[rate] = self._generation if rate == 0 else self._radius(self.factors(rate))
                self._guess = np.abs(seen[rate][1]) + 1e-12
            return 1 / max(seen[rate][0], 1e-300) - 1

        try:
            low = 0.0 if shortfall(0.0) <= 0 else None
        except Unsolvable:
            low = None
        if low is None:
            decay = 0.01 - 1 / perron(self.factors(0.01).solve, np.ones(len(self.weights)))[0]
            low = decay + 1e-7 * max(abs(decay), 0.01)
            if shortfall(low) >= 0:
                return decay, None
        high = 1.001 * float((self.sense.T @ self.spread.sum(axis=0)).max()) + 1e-3
        while shortfall(high) < 0:
            high *= 2
        rate = brentq(shortfall, low, high, xtol=1e-9, rtol=1e-9)
        shortfall(rate)
        return rate, seen[rate][1]

    @property
    def growth_rate(self) -> float:
        return self._growth[0]

    def growth_eigen(self) -> Eigen:
        rate, infections = self._growth
        if infections is not None:
            return self._eigen(rate, self.factors(rate), infections)
        factors, ones = self.factors(0.01), np.ones(len(self.weights))
        return Eigen(rate, perron(lambda v: factors.solve(v, "T"), ones)[1], perron(factors.solve, ones)[1])
