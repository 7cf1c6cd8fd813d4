"""The linear noise approximation: the covariance of a large, finite population about the ODE."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import expm

from deterministic.analysis.cycle import STAGES, Cycle, Unsolvable
from deterministic.solving.meanfield import MeanField
from deterministic.solving.ode import Flow
from zonemodel.compiling.timeline import build_timeline

MOST_STATES = 300  # compartments x rows; the covariance is dense, and a step costs their cube
Step = tuple[np.ndarray, np.ndarray]  # a covariance C becomes A C A' + B


@dataclass(frozen=True)
class Variances:
    """By output time: of `people` by zone and compartment, and of `prevalence` by zone and then in total."""

    people: np.ndarray
    prevalence: np.ndarray


def require_small(mean: MeanField) -> None:
    if mean.scenario.dispersion:
        raise Unsolvable("it does not cover individual infectiousness")
    if (states := int(np.prod(mean.shape))) > MOST_STATES:
        raise Unsolvable(
            f"it is computed up to {MOST_STATES} states (compartments x groups), and this scenario has {states:,}"
        )


def _then(first: Step, second: Step) -> Step:
    return second[0] @ first[0], second[0] @ first[1] @ second[0].T + second[1]


def _drift(mean: MeanField, epoch: int, away: bool, state: np.ndarray, t: float, length: float) -> Step:
    """A stretch of time with the Jacobian and the noise held as they are at `state`. It is stable for stiff rates."""
    field = mean.field(epoch, away)
    jacobian, change = field.jacobian(state, t).toarray(), field.stoichiometry.toarray()
    if not np.isfinite(jacobian).all():
        raise Unsolvable("a rate has no finite derivative along the trajectory")
    moves = field.arrivals.toarray() * state.ravel()
    moves = moves + moves.T
    with np.errstate(all="ignore"):
        noise = (change * field.flux(state, t).ravel()) @ change.T + np.diag(moves.sum(axis=0)) - moves
    halvings = int(np.ceil(np.log2(max(4 * length * np.abs(jacobian).sum(axis=0).max(), 1))))
    short = length / 2**halvings
    half = expm(jacobian * short / 2)
    whole = half @ half
    step = whole, short / 6 * (noise + 4 * half @ noise @ half.T + whole @ noise @ whole.T)
    for _ in range(halvings):
        step = _then(step, step)
    return step


def _journey(mean: MeanField, epoch: int, away: bool, state: np.ndarray) -> Step:
    """Each commuter's own choice to leave or stay adds binomial noise."""
    journey = mean.journey(epoch, away).toarray()
    return journey, np.diag(journey @ state.ravel()) - (journey * state.ravel()) @ journey.T


def _first_cases(mean: MeanField) -> np.ndarray:
    """Dealing each zone's starting states out among its groups is hypergeometric."""
    covariance = np.zeros((int(np.prod(mean.shape)),) * 2)
    sizes = np.concatenate([mean.groups.size, np.zeros(mean.twins)])
    for zone, counts in enumerate(mean.system.initial.astype(float)):
        if mean.periodic and (people := counts.sum()) > 1:
            own = sizes * (mean.home == zone)
            covariance += np.kron(*(np.diag(v) - np.outer(v, v) / people for v in (counts, own))) / (people - 1)
    return covariance


def _observer(mean: MeanField) -> np.ndarray:
    """From a flat state to people by zone and scenario compartment, flattened."""
    stages = mean.system.merge_stages(np.eye(mean.shape[0]))
    return np.einsum("zg,sc->zcsg", mean.homes.toarray(), stages).reshape(mean.zones * stages.shape[1], -1)


def prevalence_variance(mean: MeanField, covariance: np.ndarray) -> np.ndarray:
    """By zone and then in total, from a covariance by zone, compartment, zone and compartment."""
    infected = list(mean.scenario.model.infected_people)
    between = covariance[:, infected][..., infected].sum(axis=(1, 3))
    return np.append(np.diag(between), between.sum())


def along_trajectory(mean: MeanField) -> Variances:
    require_small(mean)
    flow, state, observer = Flow(mean), mean.spread_out(mean.system.initial.astype(float)), _observer(mean)
    covariance, shape = _first_cases(mean), (mean.zones, len(mean.scenario.model.compartments))
    seen = [observer @ covariance @ observer.T]
    for start, end, epoch, away, turn, output in zip(*build_timeline(mean.system), strict=True):
        steps = []
        if turn and mean.twins:
            steps.append(_journey(mean, epoch, away, state))
            state = flow.travel(state, epoch, away)
        t = start
        while t < end:
            # A step is short beside the time in which the counts change, so the midpoint stands for all of it.
            pace = (np.abs(mean.field(epoch, away)(state, t)).sum(axis=1) / (state.sum(axis=1) + 1)).max()
            stop = min(end, t + np.clip(0.15 / max(pace, 1e-9), 0.05, 50))
            stop = end if end - stop < 0.2 * (stop - t) else stop
            middle = flow.advance(state, t, (t + stop) / 2, epoch, away)[: len(state)]
            steps.append(_drift(mean, epoch, away, middle, (t + stop) / 2, stop - t))
            state, t = flow.advance(middle, (t + stop) / 2, stop, epoch, away)[: len(state)], stop
        for spread, added in steps:
            covariance = spread @ covariance @ spread.T + added
        if output >= 0:
            seen.append(observer @ covariance @ observer.T)
    people = np.array([np.diag(each).reshape(shape) for each in seen])
    prevalence = np.array([prevalence_variance(mean, each.reshape(*shape, *shape)) for each in seen])
    return Variances(np.maximum(people, 0), np.maximum(prevalence, 0))


def stationary(cycle: Cycle, states: np.ndarray, relaxation: float) -> np.ndarray:
    """The covariance at a stable equilibrium (at midnight), by zone, compartment, zone and compartment."""
    mean = cycle.mean
    require_small(mean)
    size = states[0].size
    day = (
        (np.eye(size), np.zeros((size, size)))
        if cycle.pieces
        else _drift(mean, cycle.epoch, False, states[0], cycle.t, 1)
    )
    for index, piece in enumerate(cycle.pieces):
        if piece.turn and mean.twins:
            day = _then(day, _journey(mean, cycle.epoch, piece.away, states[index * STAGES - 1]))
        nodes = slice(index * STAGES, (index + 1) * STAGES)
        typical = np.average(states[nodes], axis=0, weights=cycle.weights[nodes])
        day = _then(day, _drift(mean, cycle.epoch, piece.away, typical, cycle.t, piece.length))
    for _ in range(int(np.ceil(np.log2(max(12 / relaxation, 1))))):
        day = _then(day, day)
    if not np.allclose(_then(day, day)[1], day[1], rtol=0, atol=1e-3 * np.abs(day[1]).max()):
        raise Unsolvable("births and deaths let the size of the population wander, so the variance keeps growing")
    observer, shape = _observer(mean), (mean.zones, len(mean.scenario.model.compartments))
    return (observer @ day[1] @ observer.T).reshape(*shape, *shape)
