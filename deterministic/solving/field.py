"""The right-hand side of the mean field, while nobody commutes and no parameter changes.

A **row** is a set of people who move alike: a zone's residents, or a group of commuters. A **place** is a zone as
somewhere to meet. A **state** is an array by compartment and row; "flat" means raveled in that order.

With x the state, and P[c, g, k] the share of compartment c of row g that is in place k:

    present[c, k] = sum over g of P[c, g, k] x[c, g]                   (`gather`)
    hazard[r, k]  = rate r of those present in k / present[s, k]       where s is the source of transition r
    felt[r, g]    = sum over k of P[s, g, k] hazard[r, k]              (`scatter`)
    flux[r, g]    = x[s, g] felt[r, g]
    dx/dt         = stoichiometry @ flux + movement @ x

A birth fits the same lines if its source count is taken as 1, and P as the row's share of the births in a place.
The kinds of mobility differ only in P and in `movement`. With strata, a place is one stratum of a zone, a rate also
reads pools of the zone's other places, and ageing is a part of `movement`.
"""

import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from deterministic.solving.rates import Rates

_ALL = slice(None)


@dataclass(frozen=True)
class Presence:
    """Where the rows are: the entries of P that may be above 0.

    Attributes
    ----------
    row, place
        By entry.
    share
        By compartment and entry: how much of that row is in that place.
    birth_place, birth_share
        By row: the place whose newborn join it, and the share of them that do.
    anchor
        By place: the row that takes the births which stay there, as those of mosquitoes do.
    """

    row: np.ndarray
    place: np.ndarray
    share: np.ndarray
    birth_place: np.ndarray
    birth_share: np.ndarray
    anchor: np.ndarray


@dataclass(frozen=True)
class Moves:
    """Between rows: `origin` and `destination` by edge, and a person's `rate` by compartment and edge.

    The first so many edges are `migrations`, and the rest are ageing.
    """

    origin: np.ndarray
    destination: np.ndarray
    rate: np.ndarray
    migrations: int = 0


def sparse_matrix(
    values: np.ndarray, rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]
) -> sparse.csr_array:
    """The matrix with these entries. The three arrays are broadcast together, and repeated entries add up."""
    values, rows, columns = np.broadcast_arrays(values, rows, columns)
    # 32-bit indices take half the memory of NumPy's usual ones.
    indices = (rows.ravel().astype(np.int32), columns.ravel().astype(np.int32))
    return sparse.csr_array((values.ravel(), indices), shape=shape)


@dataclass(frozen=True, eq=False)
class Field:
    """Called with a state and a day, it gives dx/dt.

    Attributes
    ----------
    parameters
        By parameter and place.
    residents_count
        Whether a rate's `own` counts are a zone's residents, as when people share their time. The rows are then the
        zones. Otherwise they are those present.
    matrices
        Those that mix the strata of a zone.
    """

    rates: Rates
    parameters: np.ndarray
    presence: Presence
    moves: Moves
    residents_count: bool
    matrices: np.ndarray

    @property
    def shape(self) -> tuple[int, int]:
        """Of a state: compartments and rows."""
        return self.rates.width, len(self.presence.birth_place)

    @property
    def zones(self) -> int:
        """The number of places."""
        return self.parameters.shape[1]

    def with_parameters(self, parameters: np.ndarray) -> "Field":
        """A copy that keeps the matrices made so far, as none of them depends on the parameters."""
        field = copy.copy(self)
        vars(field)["parameters"] = parameters
        return field

    @cached_property
    def _rows_are_places(self) -> bool:
        """Whether P is the identity, so that gathering and scattering can be left out."""
        return len(self.presence.row) == self.zones

    @cached_property
    def gather(self) -> sparse.csr_array:
        """From a flat state to those present, flat by compartment and place."""
        width, rows = self.shape
        compartment = np.arange(width)[:, None]
        into = compartment * self.zones + self.presence.place
        out_of = compartment * rows + self.presence.row
        return sparse_matrix(self.presence.share, into, out_of, (width * self.zones, width * rows))

    @cached_property
    def scatter(self) -> sparse.csr_array:
        """From hazards, flat by transition and place, to those felt, flat by transition and row."""
        _, rows = self.shape
        presence = self.presence
        # The entries of all blocks make one matrix, which is much quicker than joining a matrix for each.
        entries = []
        transitions = zip(self.rates.source, self.rates.born, self.rates.anchored, strict=True)
        for block, (source, born, anchored) in enumerate(transitions):
            if anchored:
                share, row, place = np.ones(self.zones), presence.anchor, np.arange(self.zones)
            elif born:
                share, row, place = presence.birth_share, np.arange(rows), presence.birth_place
            else:
                share, row, place = presence.share[source], presence.row, presence.place
            entries.append((share, block * rows + row, block * self.zones + place))
        values, into, out_of = map(np.concatenate, zip(*entries, strict=True))
        return sparse_matrix(values, into, out_of, (len(entries) * rows, len(entries) * self.zones))

    @cached_property
    def pool_matrix(self) -> sparse.csr_array:
        """From quantities to pools, each flat by index and place. The model must have pools."""
        pooling = self.rates.pooling
        each_zone = sparse.eye_array(self.zones // self.matrices.shape[-1])
        picks = np.eye(len(pooling.quantities))
        blocks = []
        for pool in pooling.pools:
            in_all_zones = sparse.kron(each_zone, sparse.coo_array(self.matrices[pool.matrix]), format="coo")
            blocks.append(sparse.kron(sparse.coo_array(picks[[pool.quantity]]), in_all_zones, format="coo"))
        return sparse.vstack(blocks, format="csr")

    def entering(self, edges: slice = _ALL) -> sparse.csr_array:
        """From a flat state to those who enter each cell each day, along these edges of `moves`."""
        width, rows = self.shape
        offset = np.arange(width)[:, None] * rows
        into = offset + self.moves.destination[edges]
        out_of = offset + self.moves.origin[edges]
        return sparse_matrix(self.moves.rate[:, edges], into, out_of, (width * rows, width * rows))

    @cached_property
    def arrivals(self) -> sparse.csr_array:
        """From a flat state to the migrants who arrive each day. To grow older is not to arrive."""
        return self.entering(slice(self.moves.migrations))

    @cached_property
    def movement(self) -> sparse.csr_array:
        """From a flat state to its change by migration and ageing."""
        entering = self.entering()
        return (entering - sparse.diags_array(entering.sum(axis=0))).tocsr()

    @cached_property
    def stoichiometry(self) -> sparse.csr_array:
        """From a flat flux to the change of a flat state: the model's stoichiometry, once for each row."""
        _, rows = self.shape
        return sparse.kron(sparse.csr_array(self.rates.stoichiometry), sparse.eye_array(rows), format="csr")

    def counts(self, state: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What the rates read, by compartment and place: those present, and the `own` counts."""
        if self._rows_are_places:
            return state, state
        present = (self.gather @ state.ravel()).reshape(-1, self.zones)
        if self.residents_count:
            return present, state
        return present, present

    def pooled(self, present: np.ndarray, own: np.ndarray, t: float) -> np.ndarray:
        """By pool and place. There are none without strata."""
        if not self.rates.pooling.pools:
            return np.zeros((0, self.zones))
        quantities = self.rates.quantities(present, own, self.parameters, t)
        return self.rates.pooling.pooled(quantities, self.matrices, (self.zones,))

    def sources(self, counts: np.ndarray) -> np.ndarray:
        """Each transition's source count, from counts by compartment and row or place. A birth's is 1."""
        if self.rates.has_births:
            counts = np.concatenate([counts, np.ones((1, counts.shape[1]))])
        return counts.take(self.rates.source, axis=0)

    def hazards(self, state: np.ndarray, t: float) -> np.ndarray:
        """By transition and place. It is 0 where the source is empty, and a birth's is its rate."""
        present, own = self.counts(state)
        sources = self.sources(present)
        rates = self.rates(present, own, self.parameters, t, self.pooled(present, own, t))
        return np.divide(rates, sources, out=np.zeros(rates.shape), where=sources > 0)

    def felt(self, hazards: np.ndarray) -> np.ndarray:
        """By transition and row: the hazards of the places, averaged over where the row is."""
        if self._rows_are_places:
            return hazards
        return (self.scatter @ hazards.ravel()).reshape(len(hazards), -1)

    def flux(self, state: np.ndarray, t: float) -> np.ndarray:
        """People a day, by transition and row."""
        return self.sources(state) * self.felt(self.hazards(state, t))

    def drift(self, state: np.ndarray, flux: np.ndarray) -> np.ndarray:
        """dx/dt, by compartment and row, given the flux."""
        change = self.rates.stoichiometry @ flux
        if not len(self.moves.origin):
            return change
        return change + (self.movement @ state.ravel()).reshape(change.shape)

    def __call__(self, state: np.ndarray, t: float) -> np.ndarray:
        with np.errstate(all="ignore"):
            return self.drift(state, self.flux(state, t))

    def turnover(self, state: np.ndarray, t: float) -> np.ndarray:
        """Inflow plus outflow, by compartment and row. A drift is small if it is small beside this."""
        with np.errstate(all="ignore"):
            by_transitions = np.abs(self.rates.stoichiometry) @ np.abs(self.flux(state, t))
            by_migration = (abs(self.movement) @ np.abs(state).ravel()).reshape(state.shape)
            return by_transitions + by_migration
