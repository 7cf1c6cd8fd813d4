"""Bounded least squares from several starts, on the logarithms of positive parameters."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy import optimize, stats

from zonemodel.errors import InputError, listing

Curve = Callable[[Mapping[str, float]], np.ndarray]


@dataclass(frozen=True)
class Free:
    start: float
    low: float
    high: float


@dataclass(frozen=True)
class Estimate:
    """`error` is the relative L2 distance. `doubts` are the reasons, if any, not to rely on the values."""

    values: dict[str, float]
    intervals: dict[str, tuple[float, float]]
    fitted: np.ndarray
    error: float
    converged: bool
    identifiable: bool
    doubts: list[str]


def least_squares(
    curve: Curve, observed: np.ndarray, free: Mapping[str, Free], starts: int, seed: int, done: Callable[[int], None]
) -> Estimate:
    """The first start is the given one. The others are the best of a Latin hypercube about it, within the bounds."""
    names, scale = list(free), float(np.linalg.norm(observed))
    if len(observed) <= len(names) or not scale:
        raise InputError(
            f"{len(names)} parameter(s) need more than {len(names)} observations, not all 0. Give more data."
        )
    guess, low, high = np.log([[each.start, each.low, each.high] for each in free.values()]).T

    def residual(logs: np.ndarray) -> np.ndarray:
        try:
            return np.nan_to_num(
                (curve(dict(zip(names, np.exp(logs), strict=True))) - observed) / scale, nan=1e3, posinf=1e3
            )
        except InputError:  # a corner of the bounds where the model cannot be run
            return np.full(len(observed), 1e3)

    curve({name: each.start for name, each in free.items()})
    cube = stats.qmc.LatinHypercube(len(names), rng=seed).random(6 * (starts - 1))
    near, far = np.maximum(low, guess - 2), np.minimum(high, guess + 2)
    others = sorted(near + cube * (far - near), key=lambda logs: np.linalg.norm(residual(logs)))
    results = []
    for start in [guess, *others][:starts]:
        results.append(
            optimize.least_squares(
                residual, start, bounds=(low, high), diff_step=1e-5, max_nfev=60, xtol=1e-7, ftol=1e-7
            )
        )
        done(len(results))
    best = min(results, key=lambda result: result.cost)
    jacobian = np.column_stack(
        [(residual(best.x + step) - residual(best.x - step)) / 2e-4 for step in 1e-4 * np.eye(len(names))]
    )
    jacobian[np.abs(jacobian) > 1e5] = 0
    half, correlation = _half_widths(jacobian, best.fun)
    doubts = [] if best.status > 0 else ["The fit did not converge. Narrow the bounds, or start nearer."]
    if starts > 1 and sum(result.cost <= 1.02 * best.cost + 1e-12 for result in results) == 1:
        doubts.append(f"Only one of {starts} starts reached this fit, so a better one may exist. Use more starts.")
    if bound := [name for name, x, a, b in zip(names, best.x, low, high, strict=True) if min(x - a, b - x) < 1e-3]:
        doubts.append(
            f"{listing(bound)} ended on a bound, where an interval does not hold. Widen the bound, or fix it."
        )
    vague = [name for name, width in zip(names, half, strict=True) if width > np.log(10) / 2]
    tied = [f"{names[i]} and {names[j]}" for i, j in np.argwhere(np.triu(np.abs(correlation) > 0.995, 1))]
    if tied:
        doubts.append(f"The data cannot tell {'; '.join(tied)} apart: one makes up for the other. Fix one of them.")
    if vague:
        doubts.append(f"The data hardly determine {listing(vague)}: the interval spans more than a factor of 10.")
    ends = np.exp(np.column_stack([np.maximum(best.x - half, low), np.minimum(best.x + half, high)])).tolist()
    return Estimate(
        dict(zip(names, np.exp(best.x).tolist(), strict=True)),
        {name: (a, b) for name, (a, b) in zip(names, ends, strict=True)},
        observed + scale * best.fun,
        float(np.linalg.norm(best.fun)),
        best.status > 0,
        not (vague or tied),
        doubts,
    )


def _half_widths(jacobian: np.ndarray, residuals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of 95% intervals on the logs, and their correlations.

    The noise of counts grows with the counts, so the covariance is a sandwich with leverage-corrected residuals
    (HC3). Residuals that run together carry less than one observation each, and widen the intervals to match.
    """
    count, size = jacobian.shape
    left, singular, axes = np.linalg.svd(jacobian, full_matrices=False)
    inverse = axes.T / np.maximum(singular, 1e-12 * max(singular[0], 1e-12))
    leverage = np.minimum((left**2).sum(axis=1), 0.99)
    influence = inverse @ (left.T * (np.maximum(np.abs(residuals), 1e-9) / (1 - leverage)))
    memory = np.clip(residuals[1:] @ residuals[:-1] / max(residuals @ residuals, 1e-300), 0, 0.98)
    inflation = (1 + memory) / (1 - memory)
    half = stats.t.ppf(0.975, max(count / inflation - size, 2)) * np.sqrt(inflation * (influence**2).sum(axis=1))
    lengths = np.linalg.norm(inverse, axis=1)
    return half, inverse @ inverse.T / np.outer(lengths, lengths)
