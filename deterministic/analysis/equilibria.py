"""Disease-free and endemic states, and their local stability."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

from deterministic.analysis.cycle import ENTERING, STAGES, WITHIN, Cycle, Unsolvable, factorize
from zonemodel.model import NOBODY

MOST_STATES = 30_000  # compartments x rows, above which no equilibrium is searched for
_DENSE = 1200
_NEUTRAL = 1e-8


@dataclass(frozen=True)
class Mode:
    """The slowest way of returning to an equilibrium, or the fastest of leaving it.

    `exponent` is per day. `shape`, where known, is its left eigenvector by compartment and row. `neutral` counts the
    directions, such as conserved totals, that neither grow nor decay.
    """

    exponent: complex
    shape: np.ndarray | None
    neutral: int


def settle(
    cycle: Cycle, states: np.ndarray, cells: np.ndarray, extra: Any = None, step: float = 0.5, haste: float = 4
) -> np.ndarray:
    """Let these cells run to rest, by implicit steps that grow until they are Newton's.

    The steps keep every conserved total, so they find the equilibrium that the ODE itself would reach.
    """
    states, people = states.copy(), max(states[-1].sum(), 1.0)
    flat = states.reshape(len(states), -1)
    for _ in range(400):
        residual, turnover = (part.reshape(flat.shape) for part in cycle.residual(states))
        if extra is not None:
            residual, turnover = residual + flat @ extra.T, turnover + flat @ abs(extra).T
        if (np.abs(residual) <= 1e-12 * turnover + 1e-16 * turnover.max() + 1e-20 * people)[:, cells].all():
            return states
        if states[0].size > MOST_STATES:
            raise Unsolvable(
                f"it is not searched for above {MOST_STATES:,} states, and this scenario has {states[0].size:,}"
            )
        for _ in range(40):
            try:
                moved = flat[:, cells] + cycle.solver(states, 1 / step, cells, extra)(
                    residual[:, cells].ravel()
                ).reshape(len(flat), -1)
                if (moved >= -1e-6 * flat[:, cells] - 1e-13 * people).all():
                    break
            except RuntimeError:  # the step met a growing mode exactly
                pass
            step /= 5
        else:
            break
        flat[:, cells], step = np.maximum(moved, 0), min(haste * step, 1e10)
        if states[-1].sum() > 1e9 * people:
            raise Unsolvable("the population grows without bound, as births exceed deaths")
        if states[-1].sum() < 1e-9 * people and cycle.mean.scenario.population:
            raise Unsolvable("the population dies out, as deaths exceed births")
    raise Unsolvable("the search for it did not converge")


def disease_free(cycle: Cycle) -> np.ndarray:
    """Where the ODE settles when the first cases are made susceptible again."""
    states, model = cycle.start, cycle.mean.model
    occupied = {NOBODY, *np.flatnonzero(states.any(axis=(0, 2))).tolist()}
    healthy = cycle.cells(np.isin(np.arange(states.shape[1]), list(model.reachable(occupied, avoiding=model.infected))))
    if (
        not cycle.mean.model.can_die_out
        and cycle.residual(states + ~cycle.mean.infected[:, None])[0][:, cycle.mean.infected].any()
    ):
        raise Unsolvable("people are infected even while nobody is infectious")
    states = settle(cycle, states, healthy, haste=30) if len(healthy) else states
    states[states < 1e-13 * states.max()] = 0  # what is left in a zone that drains
    return states


def endemic(cycle: Cycle, start: np.ndarray) -> np.ndarray | None:
    """The equilibrium with infection, or None if there is none.

    A force of infection from outside is added, which makes a positive state easy to find, and is then taken away by
    steps. What remains is the upper branch, whether it is close to the threshold, far above it or unstable.
    """
    mean, model = cycle.mean, cycle.mean.model
    if not model.replenishes:
        return None
    seeded = np.zeros((mean.shape[0],) * 2)
    for index in model.infections:
        source = model.transitions[index].source
        seeded[:, 0 if source == NOBODY else source] += mean.rates.stoichiometry[:, index] * (source != NOBODY)
    if not seeded.any():
        start = cycle.through_the_day(mean.spread_out(mean.system.initial.astype(float)))
    outside = sparse.kron(sparse.csr_array(seeded), sparse.eye_array(mean.shape[1]), format="csr")
    cells, states, levels = np.arange(start[0].size), start, list[float]()
    for force in 10.0 ** np.array([-1, -2, -3, -4, -5, -6, -7, -9, -11, -13, -15, -17]):
        states = settle(cycle, states, cells, force * outside, step=1e4 if levels else 0.5)
        levels.append(states[-1, mean.infected].sum())
        if levels[-1] < 1e-11 * states[-1].sum():
            return None
    return settle(cycle, states, cells, step=1e4) if levels[-1] > 0.9 * levels[-2] else None


def leading_mode(cycle: Cycle, states: np.ndarray) -> Mode:
    """From the eigenvalues of the Jacobian or, under commuting, from the Floquet multipliers of one day."""
    size = states[0].size
    if size > MOST_STATES:
        raise Unsolvable(f"it is not computed above {MOST_STATES:,} states")
    jacobians = [field.jacobian(state, cycle.t) for field, state in zip(cycle.fields, states, strict=True)]
    if not all(np.isfinite(jacobian.data).all() for jacobian in jacobians):
        raise Unsolvable("a rate has no finite derivative there")
    advance = _one_day(cycle, jacobians) if cycle.pieces else lambda v: jacobians[0] @ v
    if size <= _DENSE:
        values, left = linalg.eig(advance(np.eye(size)), left=True, right=False)
    else:
        values, left = _outermost(cycle, advance, size), None
    exponents = np.log(np.where(values == 0, 1e-300, values).astype(complex)) if cycle.pieces else values
    moving = np.abs(exponents) > _NEUTRAL * max(np.abs(jacobians[0].diagonal()).max(), 1e-3)
    if not moving.any():
        return Mode(0j, None, size)
    index = np.flatnonzero(moving)[np.argmax(exponents[moving].real)]
    shape = None if left is None else left[:, index].conj().reshape(states[0].shape)
    return Mode(complex(exponents[index]), shape, int(np.count_nonzero(~moving)))


def _one_day(cycle: Cycle, jacobians: list[Any]) -> Any:
    size, stages = jacobians[0].shape[0], []
    for index, piece in enumerate(cycle.pieces):
        within = sparse.kron(WITHIN / piece.length, sparse.eye_array(size))
        matrix = within - sparse.block_diag(jacobians[index * STAGES : (index + 1) * STAGES])
        stages.append(
            (sparse.kron(ENTERING[:, None] / piece.length, cycle.entry(piece), format="csr"), factorize(matrix))
        )

    def advance(vectors: np.ndarray) -> np.ndarray:
        for entry, factors in stages:
            vectors = factors.solve(entry @ vectors)[-size:]
        return vectors

    return advance


def _outermost(cycle: Cycle, advance: Any, size: int) -> np.ndarray:
    """A few leading eigenvalues. Each row's conserved totals are projected out first, or they would be all of them."""
    mean = cycle.mean
    basis = linalg.orth(mean.rates.stoichiometry)
    keep = np.eye(mean.shape[0]) if len(mean.field(cycle.epoch).moves.origin) else basis @ basis.T

    def apply(vector: np.ndarray) -> np.ndarray:
        inside = (keep @ vector.reshape(mean.shape)).ravel()
        return (keep @ advance(inside).reshape(mean.shape)).ravel() - (0 if cycle.pieces else vector - inside)

    try:
        operator = LinearOperator((size, size), matvec=apply, dtype=float)
        start = np.random.default_rng(0).random(size)
        return eigs(operator, 4, which="LR", v0=start, ncv=60, tol=1e-10, maxiter=60, return_eigenvectors=False)
    except ArpackError:
        raise Unsolvable("its leading eigenvalues did not converge") from None
