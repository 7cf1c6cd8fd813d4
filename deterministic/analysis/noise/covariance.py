"""The whole covariance, as a dense matrix over the flat state: along a run, or at a steady state."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import expm

from deterministic.analysis.cycle import Cycle
from deterministic.analysis.noise.chain import by_zone_and_compartment, links_of_run
from deterministic.analysis.noise.links import Instant, Journey, Output, Stretch, event_noise, require_finite
from deterministic.analysis.settling import filling_sinks
from deterministic.analysis.unsolvable import Unsolvable
from deterministic.solving.field import Field
from deterministic.solving.linearisation import jacobian
from deterministic.solving.meanfield import MeanField

MOST_STATES = 300  # compartments x rows; the covariance is dense, and a step costs their cube

_RELAXATION_TIMES = 12  # after so many, a variance is within exp(-24) of its limit
_SETTLED = 1e-3  # a covariance that changes by a larger share in as long again has no limit


@dataclass(frozen=True)
class _Step:
    """A, which `carries` a disturbance along, and B, the covariance that is `added` meanwhile."""

    carries: np.ndarray
    added: np.ndarray

    def apply(self, covariance: np.ndarray) -> np.ndarray:
        return self.carries @ covariance @ self.carries.T + self.added

    def then(self, later: "_Step") -> "_Step":
        return _Step(later.carries @ self.carries, later.apply(self.added))

    def doubled(self, times: int = 1) -> "_Step":
        """The step taken 2^times times in a row."""
        step = self
        for _ in range(times):
            step = step.then(step)
        return step


def is_small(mean: MeanField) -> bool:
    return mean.size <= MOST_STATES


def require_covered(mean: MeanField) -> None:
    if mean.scenario.dispersion:
        raise Unsolvable("it does not cover individual infectiousness")


def require_small(mean: MeanField) -> None:
    """Refuse a scenario that the approximation does not cover, or that is too large for dense matrices."""
    require_covered(mean)
    if not is_small(mean):
        raise Unsolvable(
            f"the covariance at an equilibrium is computed up to {MOST_STATES} states (compartments x groups), and "
            f"this scenario has {mean.size:,}"
        )


def each_variance(mean: MeanField, sums: np.ndarray) -> np.ndarray:
    """By output time and sum. `sums` is by cell of the flat state, and sum."""
    covariance = np.zeros((mean.size, mean.size))
    variances = []
    for link in links_of_run(mean):
        if isinstance(link, Output):
            variances.append((sums * (covariance @ sums)).sum(axis=0))
        elif isinstance(link, Stretch):
            step = _stretch(mean.field(link.epoch, link.away), link.state, link.t, link.length)
            covariance = step.apply(covariance)
        else:
            covariance = _dense(link.instant(mean)).apply(covariance)
    return np.array(variances)


def stationary(cycle: Cycle, states: np.ndarray, relaxation: float) -> np.ndarray:
    """The covariance at stable steady states (at midnight), by zone, compartment, zone and compartment.

    `relaxation` is the rate of the slowest return to them. Conserved totals make the Lyapunov equation singular, so the
    covariance is built up from 0 instead, by doubling the step of one day. A sink that goes on filling has none, and
    its entries are NaN.
    """
    require_small(cycle.mean)
    days = max(_RELAXATION_TIMES / relaxation, 1)
    filling = filling_sinks(cycle, states)
    keeps = np.diag(np.repeat(~filling, cycle.mean.shape[1]).astype(float))
    one_day = _one_day(cycle, states).then(_Step(keeps, np.zeros(keeps.shape)))
    long_run = one_day.doubled(int(np.ceil(np.log2(days))))
    covariance = long_run.added
    twice_as_long = long_run.doubled().added
    if not np.allclose(twice_as_long, covariance, rtol=0, atol=_SETTLED * np.abs(covariance).max()):
        raise Unsolvable("births and deaths let the size of the population wander, so the variance keeps growing")
    sums = by_zone_and_compartment(cycle.mean)
    zones = len(cycle.mean.scenario.zones)
    compartments = len(cycle.mean.scenario.model.compartments)
    observed = (sums @ covariance @ sums.T).reshape(zones, compartments, zones, compartments)
    undefined = cycle.mean.system.compartment_of[filling]
    observed[:, undefined] = np.nan
    observed[..., undefined] = np.nan
    return observed


def _one_day(cycle: Cycle, states: np.ndarray) -> _Step:
    """From midnight to midnight. Within a piece, J and Q are those of its mean state."""
    mean = cycle.mean
    if not cycle.pieces:
        (state,) = states
        return _stretch(mean.field(cycle.epoch), state, cycle.t, length=1)

    day = _Step(np.eye(mean.size), np.zeros((mean.size, mean.size)))
    for piece in cycle.pieces:
        if piece.turn and mean.twins:
            journey = Journey(cycle.epoch, piece.away, states[piece.node_before])
            day = day.then(_dense(journey.instant(mean)))
        typical = np.average(states[piece.nodes], axis=0, weights=cycle.weights[piece.nodes])
        day = day.then(_stretch(mean.field(cycle.epoch, piece.away), typical, cycle.t, piece.length))
    return day


def _stretch(field: Field, state: np.ndarray, t: float, length: float) -> _Step:
    """A stretch of time, with J and Q held as they are at `state`.

    It is halved until the norm of J h is at most 1/4, where Simpson's rule is accurate for B, and then doubled back.
    So stiff rates cost only a few more doublings.
    """
    slopes = jacobian(field, state, t).toarray()
    require_finite(slopes)
    noise = event_noise(field, state, t).toarray()

    norm = np.abs(slopes).sum(axis=0).max()
    halvings = int(np.ceil(np.log2(max(4 * length * norm, 1))))
    short = length / 2**halvings
    over_half = expm(slopes * short / 2)
    over_whole = over_half @ over_half
    simpson_sum = noise + 4 * over_half @ noise @ over_half.T + over_whole @ noise @ over_whole.T
    return _Step(over_whole, short / 6 * simpson_sum).doubled(halvings)


def _dense(instant: Instant) -> _Step:
    identity = np.eye(instant.carries.shape[0])
    return _Step(instant.carries.matmat(identity), instant.added.matmat(identity))


def prevalence_variance(mean: MeanField, covariance: np.ndarray) -> np.ndarray:
    """By zone and then in total, from a covariance by zone, compartment, zone and compartment."""
    infected = list(mean.scenario.model.infected_people)
    between_zones = covariance[:, infected][..., infected].sum(axis=(1, 3))
    return np.append(np.diag(between_zones), between_zones.sum())
