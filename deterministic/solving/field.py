"""The right-hand side of the mean field, while nobody commutes and no parameter changes.

A state is an array by compartment and row, and a row is a zone's residents or a group of commuters. Rates are
computed in each place from those present, and each row feels the hazards of the places where it is.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from deterministic.solving.rates import Rates, Slope


@dataclass(frozen=True)
class Presence:
    """Entries that put the `share` (by compartment and entry) of a `row` in a `place`; and where each row is born."""

    row: np.ndarray
    place: np.ndarray
    share: np.ndarray
    birth_place: np.ndarray
    birth_share: np.ndarray


@dataclass(frozen=True)
class Moves:
    """Migration at `rate`, by compartment and edge."""

    origin: np.ndarray
    destination: np.ndarray
    rate: np.ndarray


@dataclass(frozen=True)
class Linear:
    """The derivative of the flux, as `own + spread @ sense`: a large graph could not hold the product.

    `own` is each row's present hazards. `sense` is how the rates in each place respond to the state, and `spread`
    shares them out among the rows.
    """

    own: sparse.csr_array
    spread: sparse.csr_array
    sense: sparse.csr_array


@dataclass
class Gradient:
    """Of a weighted sum of the right-hand side, by each of its inputs."""

    state: np.ndarray
    parameters: np.ndarray
    share: np.ndarray
    birth_share: np.ndarray
    move_rate: np.ndarray


def _matrix(values: np.ndarray, rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]) -> sparse.csr_array:
    values, rows, columns = (part.ravel() for part in np.broadcast_arrays(values, rows, columns))
    return sparse.csr_array((values, (rows.astype(np.int32), columns.astype(np.int32))), shape=shape)


@dataclass(frozen=True, eq=False)
class Field:
    """With `residents_count`, N is made of a zone's own rows rather than of those present."""

    rates: Rates
    parameters: np.ndarray
    presence: Presence
    moves: Moves
    residents_count: bool = False

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rates.stoichiometry), len(self.presence.birth_place)

    @property
    def zones(self) -> int:
        return self.parameters.shape[1]

    @cached_property
    def _in_place(self) -> bool:
        return len(self.presence.row) == self.zones

    @cached_property
    def _gather(self) -> sparse.csr_array:
        (width, rows), at = self.shape, self.presence
        c = np.arange(width)[:, None]
        return _matrix(at.share, c * self.zones + at.place, c * rows + at.row, (width * self.zones, width * rows))

    @cached_property
    def _scatter(self) -> sparse.csr_array:
        rows, at = self.shape[1], self.presence
        births = _matrix(at.birth_share, np.arange(rows), at.birth_place, (rows, self.zones))
        blocks = [
            births if born else _matrix(at.share[source], at.row, at.place, (rows, self.zones))
            for source, born in zip(self.rates.source, self.rates.born, strict=True)
        ]
        return sparse.block_diag(blocks, format="csr")

    @cached_property
    def arrivals(self) -> sparse.csr_array:
        (width, rows), moves = self.shape, self.moves
        start = np.arange(width)[:, None] * rows
        return _matrix(moves.rate, start + moves.destination, start + moves.origin, (width * rows, width * rows))

    @cached_property
    def movement(self) -> sparse.csr_array:
        return (self.arrivals - sparse.diags_array(self.arrivals.sum(axis=0))).tocsr()

    @cached_property
    def stoichiometry(self) -> sparse.csr_array:
        return sparse.kron(sparse.csr_array(self.rates.stoichiometry), sparse.eye_array(self.shape[1]), format="csr")

    def _counts(self, state: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        present = state if self._in_place else (self._gather @ state.ravel()).reshape(-1, self.zones)
        return present, state if self.residents_count else present

    def _sources(self, counts: np.ndarray) -> np.ndarray:
        """Each transition's source count, which is 1 for a birth."""
        if not self.rates.born.any():
            return counts[self.rates.source]
        return np.concatenate([counts, np.ones((1, counts.shape[1]))])[self.rates.source]

    def hazards(self, state: np.ndarray, t: float) -> np.ndarray:
        """By transition and place. A birth's is its rate."""
        present, own = self._counts(state)
        sources = self._sources(present)
        rates = self.rates(present, own, self.parameters, t)
        return np.divide(rates, sources, out=np.zeros_like(rates), where=sources > 0)

    def _felt(self, hazards: np.ndarray) -> np.ndarray:
        return hazards if self._in_place else (self._scatter @ hazards.ravel()).reshape(len(hazards), -1)

    def flux(self, state: np.ndarray, t: float) -> np.ndarray:
        """People a day, by transition and row."""
        return self._sources(state) * self._felt(self.hazards(state, t))

    def drift(self, state: np.ndarray, flux: np.ndarray) -> np.ndarray:
        change = self.rates.stoichiometry @ flux
        return change + (self.movement @ state.ravel()).reshape(change.shape) if len(self.moves.origin) else change

    def __call__(self, state: np.ndarray, t: float) -> np.ndarray:
        with np.errstate(all="ignore"):
            return self.drift(state, self.flux(state, t))

    def turnover(self, state: np.ndarray, t: float) -> np.ndarray:
        """Inflow plus outflow, which is the scale for a residual."""
        with np.errstate(all="ignore"):
            moving = (abs(self.movement) @ np.abs(state).ravel()).reshape(state.shape)
            return np.abs(self.rates.stoichiometry) @ np.abs(self.flux(state, t)) + moving

    def _response(self, state: np.ndarray, t: float) -> tuple[np.ndarray, np.ndarray, dict[Slope, np.ndarray]]:
        """The hazards, with their limits where the source is empty; 1 / source present; and the slopes.

        A slope by the source's own count is less the hazard, so it is what the others present feel.
        """
        present, own = self._counts(state)
        sources, slopes = self._sources(present), self.rates.slopes(present, own, self.parameters, t)
        with np.errstate(all="ignore"):
            hazards = self.hazards(state, t)
        for step, source in enumerate(self.rates.source):
            if not self.rates.born[step]:
                key = (step, "count", int(source))
                limit = slopes.get(key, 0.0) + (
                    0.0 if self.residents_count else slopes.get((step, "own", int(source)), 0.0)
                )
                hazards[step] = np.where(sources[step] > 1e-100, hazards[step], limit)
                slopes[key] = slopes.get(key, 0.0) - hazards[step]
                if self.rates.linear[step]:
                    del slopes[key]
        return hazards, np.divide(1, sources, out=np.zeros_like(sources), where=sources > 1e-100), slopes

    def linear(self, state: np.ndarray, t: float) -> Linear:
        (width, rows), zones, steps = self.shape, self.zones, len(self.rates.source)
        hazards, inverse, slopes = self._response(state, t)
        live, row = np.flatnonzero(~self.rates.born)[:, None], np.arange(rows)
        own = _matrix(
            self._felt(hazards)[live[:, 0]],
            live * rows + row,
            self.rates.source[live] * rows + row,
            (steps * rows, width * rows),
        )
        spread = self._scatter.copy()
        spread.data *= np.repeat(self._sources(state).ravel(), np.diff(spread.indptr)) * inverse.ravel()[spread.indices]

        def sensed(*kinds: str) -> sparse.csr_array:
            keys = [key for key in slopes if key[1] in kinds]
            step, column = (
                np.array([key[part] for key in keys], dtype=int)[:, None] * zones + np.arange(zones) for part in (0, 2)
            )
            return _matrix(
                np.reshape([slopes[key] for key in keys], (-1, zones)), step, column, (steps * zones, width * zones)
            )

        if self.residents_count:
            return Linear(own, spread, sensed("count") @ self._gather + sensed("own"))
        return Linear(own, spread, sensed("count", "own") @ self._gather)

    def flux_jacobian(self, state: np.ndarray, t: float) -> sparse.csr_array:
        parts = self.linear(state, t)
        return parts.own + parts.spread @ parts.sense

    def jacobian(self, state: np.ndarray, t: float) -> sparse.csr_array:
        return self.stoichiometry @ self.flux_jacobian(state, t) + self.movement

    def gradient(
        self, state: np.ndarray, t: float, weight: np.ndarray, by_transition: np.ndarray, arriving: float
    ) -> Gradient:
        """Of `sum(weight * drift)`, with each transition's flux, and all arrivals, multiplied as given."""
        at, moves, source = self.presence, self.moves, self.rates.source
        hazards, inverse, slopes = self._response(state, t)
        by_flux = (self.rates.stoichiometry * by_transition).T @ weight
        by_felt = by_flux * self._sources(state)
        by_rate = (self._scatter.T @ by_felt.ravel()).reshape(hazards.shape) * inverse
        by = {"count": np.zeros((len(state), self.zones)), "parameter": np.zeros(self.parameters.shape)}
        by["own"] = np.zeros_like(by["count"]) if self.residents_count else by["count"]
        for (step, kind, index), slope in slopes.items():
            by[kind][index] += by_rate[step] * slope
        by_state = (self._gather.T @ by["count"].ravel()).reshape(state.shape)
        by_state += by["own"] if self.residents_count else 0
        by_state += ((self.movement + (arriving - 1) * self.arrivals).T @ weight.ravel()).reshape(state.shape)
        by_share = by["count"][:, at.place] * state[:, at.row] if self.residents_count else np.zeros((len(state), 0))
        by_births, felt = np.zeros(state.shape[1]), self._felt(hazards)
        for step, born in enumerate(self.rates.born):
            if born:
                by_births += by_flux[step] * hazards[step, at.birth_place]
                continue
            by_state[source[step]] += by_flux[step] * felt[step]
            if self.residents_count:
                by_share[source[step]] += by_felt[step, at.row] * hazards[step, at.place]
        by_move = state[:, moves.origin] * (arriving * weight[:, moves.destination] - weight[:, moves.origin])
        return Gradient(by_state, by["parameter"], by_share, by_births, by_move)
