"""The variances of some sums of the state, without its covariance.

A link makes C into A C A' + B. So the variance a' C a of a sum after it is a' B a, plus the variance of the sum A' a
before it. Carried back in this way to the start, the **adjoint** a gathers the whole variance. It is one vector for
each sum and output time, and all go back together.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.special import factorial

from deterministic.analysis.noise.chain import links_of_run
from deterministic.analysis.noise.columns import Columns, EachVariance, SummedVariance
from deterministic.analysis.noise.links import Link, Output, Stretch, event_noise, require_finite
from deterministic.analysis.unsolvable import Unsolvable
from deterministic.solving.field import Field
from deterministic.solving.linearisation import linearise
from deterministic.solving.meanfield import MeanField
from deterministic.solving.stepper import segments

# exp(J' h) is its Taylor series up to this power, over steps so short that no eigenvalue of J h is above 1.
_ORDER = 4
_POWERS_FOR_BOUND = 6
_GAUSS_NODES = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)  # on a step of length 1; each has the weight 1/2
_LINKS_BETWEEN_REDUCTIONS = 8  # in more, the fastest growing direction could swamp the others
_NEXT_TO_NOBODY = 1e-12
_MOST_STEPS_IN_A_STRETCH = 2000  # for a steep rate, such as a switch on a count, which no rate of leaving foretells

# Rules of thumb for the work, whose unit is one step of one cell of an SIR model with commuters.
_MOST_WORK = 4e7
_WORK_OF_A_STEP = 6000  # whatever its size
_WORK_OF_AN_EDGE = 0.25  # beside that of a row, where people share their time or migrate
_SUMS_OF_SIR = 4
_SUMS_AT_THE_COST_OF_ONE = 50  # where only their summed variance is wanted. The work grows as their square


def each_variance(mean: MeanField, sums: np.ndarray) -> np.ndarray:
    """By output time and sum. `sums` is by cell of the flat state, and sum."""
    _, count = sums.shape
    columns = EachVariance(mean.size)
    _carry_back(mean, _affordable_links(mean, count), sums, columns)
    return columns.variances.reshape(-1, count)


def summed_variance(mean: MeanField, sums: sparse.csr_array) -> float:
    """`each_variance` added up over the times and the sums, which may be many. It is an estimate, to about 1%."""
    _, count = sums.shape
    links = _affordable_links(mean, _SUMS_OF_SIR + (count // _SUMS_AT_THE_COST_OF_ONE) ** 2)
    columns = SummedVariance(mean.size)
    _carry_back(mean, links, sums.toarray(), columns)
    return columns.variance


def _affordable_links(mean: MeanField, sums: int) -> list[Link]:
    """The run's links. If they would be too much work, it is refused before the ODE is solved or as soon as may be."""
    _, rows = mean.shape
    edges = 0 if mean.periodic else len(mean.system.scenario.mobility)
    cells = mean.size * (1 + _WORK_OF_AN_EDGE * edges / rows)
    most_steps = _MOST_WORK / (_WORK_OF_A_STEP + cells * max(sums / _SUMS_OF_SIR, 1))
    too_many = Unsolvable(
        f"with {mean.size:,} states (compartments x groups) it is followed for up to {int(most_steps):,} steps, and "
        "this run needs more. Fewer days, zones, strata or stages would do, or slower rates"
    )
    if sum(1 for _ in segments(mean)) > most_steps:
        raise too_many

    links = []
    steps = 0.0
    for link in links_of_run(mean):
        links.append(link)
        if isinstance(link, Stretch):
            # Without the feedback through infection, no eigenvalue of J is beyond twice the fastest rate of leaving.
            steps += max(np.ceil(2 * link.length * _fastest_rate(mean.field(link.epoch, link.away), link)), 1)
        if steps > most_steps:
            raise too_many
    return links


def _fastest_rate(field: Field, stretch: Stretch) -> float:
    """At which one person would leave a cell, roughly. An empty one counts too, since it has an adjoint."""
    with np.errstate(all="ignore"):
        hazards = field.hazards(np.maximum(stretch.state, _NEXT_TO_NOBODY), stretch.t)[~field.rates.born]
    fastest = float(hazards.max(initial=0))
    if len(field.moves.origin):
        fastest -= field.movement.diagonal().min()
    return fastest


def _carry_back(mean: MeanField, links: Sequence[Link], sums: np.ndarray, columns: Columns) -> None:
    since_reduction = 0
    for link in reversed(links):
        since_reduction += 1
        if isinstance(link, Output):
            columns.observe(sums)
            _reduce(columns, link.state)
            since_reduction = 0
        elif not columns.basis.size:
            continue
        elif isinstance(link, Stretch):
            _through_stretch(mean.field(link.epoch, link.away), link, columns)
            if since_reduction > _LINKS_BETWEEN_REDUCTIONS:
                _reduce(columns, link.state)
                since_reduction = 0
        else:
            instant = link.instant(mean)
            columns.add_noise(columns.basis, instant.added.matmat(columns.basis))
            columns.basis = instant.carries.rmatmat(columns.basis)


def _reduce(columns: Columns, state: np.ndarray) -> None:
    people = np.maximum(state.ravel(), 0)
    # An empty cell has no variance. Its adjoint is not measured, and could overflow, as for a strain that is absent.
    columns.basis[people == 0] = 0
    columns.reduce(people)


def _through_stretch(field: Field, stretch: Stretch, columns: Columns) -> None:
    """The integral in B is taken by Gauss's rule of two nodes, on each step."""
    slopes = _TransposedJacobian(field, stretch)
    steps = max(int(np.ceil(stretch.length * slopes.bound())), 1)
    if steps > _MOST_STEPS_IN_A_STRETCH:
        raise Unsolvable(f"on day {stretch.t:.3g} a rate changes too steeply with the counts for so large a scenario")
    length = stretch.length / steps
    half_the_noise = length / 2 * event_noise(field, stretch.state, stretch.t)
    powers = np.arange(_ORDER + 1)
    taylor = (length * np.append(_GAUSS_NODES, 1)[:, None]) ** powers / factorial(powers)

    terms = np.empty((_ORDER + 1, *columns.basis.shape))
    for _ in range(steps):
        terms[0] = columns.basis
        for power in range(_ORDER):
            slopes.apply(terms[power], out=terms[power + 1])
        *at_nodes, columns.basis = np.tensordot(taylor, terms, axes=1)
        for at_node in at_nodes:
            columns.add_noise(at_node, half_the_noise @ at_node)


class _TransposedJacobian:
    """J' in the factors of `linearisation`, since multiplied out it links any two groups that meet."""

    def __init__(self, field: Field, stretch: Stretch) -> None:
        parts = linearise(field, stretch.state, stretch.t)
        self._own = (field.stoichiometry @ parts.own + field.movement).T
        self._spread = (field.stoichiometry @ parts.spread).T
        self._sense = parts.sense.T

    def apply(self, vectors: np.ndarray, out: np.ndarray) -> None:
        np.add(self._own @ vectors, self._sense @ (self._spread @ vectors), out=out)

    def bound(self) -> float:
        """On the size of the eigenvalues: the k-th root of a norm of |J|^k is one, for any k (Gelfand)."""
        own, spread, sense = abs(self._own), abs(self._spread), abs(self._sense)
        vector = np.ones(own.shape[0])
        for _ in range(_POWERS_FOR_BOUND):
            vector = own @ vector + sense @ (spread @ vector)
        require_finite(vector)
        return float(vector.max() ** (1 / _POWERS_FOR_BOUND))
