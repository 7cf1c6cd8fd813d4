"""Many adjoint vectors, held as a few. `backward` says what they are.

Those of neighbouring times or zones are nearly alike, so a few dozen columns can stand for thousands. To tell what is
small, a vector a is measured by the sum of x a^2 over the cells: its variance if their people x were Poisson counts.
"""

from typing import Protocol

import numpy as np

# Of each vector, what may be lost whenever the basis is made anew. Rounding in a Gram matrix leaves about 1e-8.
_TOLERANCE = 1e-6

_LEADING = 24  # directions that a sum keeps as they are
_MIXED = 12  # columns among which it shares out all other directions
_SEED = 0  # of their signs, so that a scenario always gives the same figure


class Columns(Protocol):
    """The `basis` is by cell and column. The caller carries it back through each link."""

    basis: np.ndarray

    def add_noise(self, after: np.ndarray, noise_times_after: np.ndarray) -> None:
        """Count the noise B of a link, from the basis V `after` it and B V."""

    def observe(self, sums: np.ndarray) -> None:
        """Begin a vector for each column of `sums`."""

    def reduce(self, people: np.ndarray) -> None:
        """Make the columns few again. `people` is the flat state."""


class EachVariance:
    """For the variance of each sum. Its vector is `basis` times its coefficients."""

    def __init__(self, cells: int) -> None:
        self.basis = np.zeros((cells, 0))
        self.variances = np.zeros(0)  # by sum, those observed last first
        self._coefficients = np.zeros((0, 0))  # by column and sum

    def add_noise(self, after: np.ndarray, noise_times_after: np.ndarray) -> None:
        self.variances += self._forms(after.T @ noise_times_after)

    def observe(self, sums: np.ndarray) -> None:
        count = sums.shape[1]
        self.basis = np.hstack([sums, self.basis])
        self.variances = np.concatenate([np.zeros(count), self.variances])
        self._coefficients = np.pad(self._coefficients, (count, 0))
        self._coefficients[:count, :count] = np.eye(count)

    def reduce(self, people: np.ndarray) -> None:
        """By a singular value decomposition of all the vectors, each scaled so that a small one counts as much."""
        gram = _gram(self.basis, people)
        # A vector matters less once it is small beside the variance that it has gathered.
        scale = np.sqrt(np.abs(self._forms(gram)) + np.abs(self.variances))
        scaled = np.divide(self._coefficients, scale, out=np.zeros_like(self._coefficients), where=scale > 0)
        _, singular, right = np.linalg.svd(_root(gram) @ scaled, full_matrices=False)
        kept = singular > _TOLERANCE
        self.basis = self.basis @ (scaled @ right[kept].T / singular[kept])
        self._coefficients = singular[kept, None] * right[kept] * scale

    def _forms(self, matrix: np.ndarray) -> np.ndarray:
        """c' M c for the coefficients c of each sum."""
        return (self._coefficients * (matrix @ self._coefficients)).sum(axis=0)


class SummedVariance:
    """For the variances of all sums added up, which depends only on V V', with V the `basis`."""

    def __init__(self, cells: int) -> None:
        self.basis = np.zeros((cells, 0))
        self.variance = 0.0
        self._random = np.random.default_rng(_SEED)

    def add_noise(self, after: np.ndarray, noise_times_after: np.ndarray) -> None:
        self.variance += float(np.vdot(after, noise_times_after))

    def observe(self, sums: np.ndarray) -> None:
        self.basis = np.hstack([sums, self.basis])

    def reduce(self, people: np.ndarray) -> None:
        """The lesser directions are added together with random signs, as in Hutchinson's estimate of a trace.

        That keeps V V' right on average. To drop them would lose the noise of each single zone, which is small but adds
        up.
        """
        if self.basis.shape[1] <= _LEADING + _MIXED:
            return
        _, rising = np.linalg.eigh(_gram(self.basis, people))
        leading, lesser = np.hsplit(rising[:, ::-1], [_LEADING])
        count = lesser.shape[1]
        signs = np.zeros((count, _MIXED))
        signs[np.arange(count), np.arange(count) % _MIXED] = self._random.choice([-1, 1], count)
        self.basis = self.basis @ np.hstack([leading, lesser @ signs])


def _gram(basis: np.ndarray, people: np.ndarray) -> np.ndarray:
    weighted = np.sqrt(people)[:, None] * basis
    return weighted.T @ weighted


def _root(gram: np.ndarray) -> np.ndarray:
    """R with R' R = G. The diagonal is scaled to 1 first, or rounding in the long columns would swamp the short."""
    lengths = np.sqrt(np.diag(gram))
    divisor = np.where(lengths > 0, lengths, 1)
    values, vectors = np.linalg.eigh(gram / divisor / divisor[:, None])
    return np.sqrt(np.maximum(values, 0))[:, None] * vectors.T * lengths
