"""The links of a chain. Each carries a disturbance along, and adds noise of its own. None holds a dense matrix."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from deterministic.analysis.unsolvable import Unsolvable
from deterministic.solving.field import Field, sparse_matrix
from deterministic.solving.meanfield import MeanField
from deterministic.solving.stepper import shares_by_row
from zonemodel.compiling.pulses import Pulse


@dataclass(frozen=True)
class Instant:
    """A, which `carries` a disturbance along, and B, the covariance that is `added`."""

    carries: LinearOperator
    added: LinearOperator


@dataclass(frozen=True)
class Stretch:
    """So many days (`length`), in which J and Q are held as they are at `state` and on day `t`."""

    epoch: int
    away: bool
    state: np.ndarray
    t: float
    length: float


@dataclass(frozen=True)
class Journey:
    """To work (`away`) or home, from this `state`."""

    epoch: int
    away: bool
    state: np.ndarray

    def instant(self, mean: MeanField) -> Instant:
        """Each commuter chooses alone whether to leave. So n people with the chances p add n (diag(p) - p p')."""
        chances = mean.journey(self.epoch, self.away)
        people = self.state.ravel()
        added = sparse.diags_array(chances @ people) - chances @ sparse.diags_array(people) @ chances.T
        return Instant(aslinearoperator(chances), aslinearoperator(added))


@dataclass(frozen=True)
class Move:
    """A `pulse`, from this `state`."""

    pulse: Pulse
    state: np.ndarray

    def instant(self, mean: MeanField) -> Instant:
        """Of the people x, a share p moves p x, with the binomial covariance p (1 - p) diag(x).

        A count fixes the sum of the moved over a zone, as in a hypergeometric draw. Where it takes everyone, it is a
        share of 1.
        """
        pulse = self.pulse
        stages = len(pulse.sources)
        cells = np.arange(mean.size).reshape(mean.shape)
        sources = cells[pulse.sources].ravel()
        people = self.state.ravel()[sources]
        share = np.tile(shares_by_row(mean, self.state, pulse), stages)
        from_sources = _picking(sources, mean.size)
        from_targets = _picking(np.tile(cells[pulse.target], stages), mean.size)

        change = (from_targets - from_sources).T  # of the state, by those who are moved
        if not pulse.is_share:
            zone = np.tile(mean.system.zone_of_home[mean.home], stages)
            change = change @ _fixing_sums(np.where(share < 1, people, 0), zone)
        carries = _diagonal(np.ones(mean.size)) + change @ _diagonal(share) @ from_sources
        return Instant(carries, change @ _diagonal(share * (1 - share) * people) @ change.T)


@dataclass(frozen=True)
class Start:
    """Day 0, with its `state` before any pulse."""

    state: np.ndarray

    def instant(self, mean: MeanField) -> Instant:
        """Under commuting, a zone's starting compartments are dealt out at random among its groups.

        That makes a table with fixed margins, which is hypergeometric. Among n residents its covariance is that of
        Poisson counts with both margins fixed, times n / (n - 1).
        """
        nothing = _diagonal(np.zeros(mean.size))
        if not mean.periodic:
            return Instant(nothing, nothing)
        people = self.state.copy()
        people[list(mean.model.anchored)] = 0  # these are all with those who never leave
        residents = mean.by_zone(people).sum(axis=1)[mean.home]
        spread = people * residents / np.maximum(residents - 1, 1)

        compartment, row = np.indices(mean.shape).reshape(2, -1)
        of_groups = _fixing_sums(people.ravel(), row)
        of_compartments = _fixing_sums(people.ravel(), compartment * mean.zones + mean.home[row])
        both = of_groups @ of_compartments
        return Instant(nothing, both @ _diagonal(spread.ravel()) @ both.T)


@dataclass(frozen=True)
class Output:
    """An output time, which changes nothing."""

    state: np.ndarray


Link = Stretch | Journey | Move | Start | Output


def event_noise(field: Field, state: np.ndarray, t: float) -> sparse.csr_array:
    """Q. A move between two cells adds its rate to the variance of each, and takes it from their covariance."""
    changes = field.stoichiometry
    with np.errstate(all="ignore"):
        flux = field.flux(state, t).ravel()
    weighted = sparse.csr_array((changes.data * flux[changes.indices], changes.indices, changes.indptr), changes.shape)
    of_transitions = weighted @ changes.T
    if not len(field.moves.origin):
        return of_transitions
    one_way = field.entering() @ sparse.diags_array(state.ravel())
    both_ways = one_way + one_way.T
    return (of_transitions + sparse.diags_array(both_ways.sum(axis=0)) - both_ways).tocsr()


def require_finite(slopes: np.ndarray | float) -> None:
    if not np.isfinite(slopes).all():
        raise Unsolvable("a rate has no finite derivative along the trajectory")


def _fixing_sums(people: np.ndarray, label: np.ndarray) -> LinearOperator:
    """I - x 1' / n within the cells of each label, whose people x number n.

    It takes a disturbance of their sum away again, from each cell in proportion. That is what conditioning on the sum
    does to counts whose variances are in proportion to x.
    """
    in_all = np.bincount(label, people)
    part = np.divide(people, in_all[label], out=np.zeros(len(people)), where=in_all[label] > 0)
    sharing_out = _picking(label, len(in_all))
    return _diagonal(np.ones(len(people))) - _diagonal(part) @ sharing_out @ sharing_out.T


def _picking(indices: np.ndarray, size: int) -> LinearOperator:
    """From a vector of this size to these entries of it."""
    count = len(indices)
    return aslinearoperator(sparse_matrix(np.ones(count), np.arange(count), indices, (count, size)))


def _diagonal(values: np.ndarray) -> LinearOperator:
    return aslinearoperator(sparse.diags_array(values, format="csr"))
