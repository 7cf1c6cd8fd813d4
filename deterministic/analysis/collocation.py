"""Radau IIA collocation on one piece of a day.

Over a piece of length h, a solution is taken to be the polynomial through its value x0 on entering and its values X
at `STAGES` nodes. The last node is the end of the piece. The polynomial's derivative at the nodes is

    (WITHIN @ X - ENTERING x0) / h

and collocation asks that it equal the right-hand side there. The method has order 2 STAGES - 1, and it damps modes
that are too fast for the piece, so stiff rates do no harm.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

STAGES = 4


def _nodes() -> np.ndarray:
    """On [0, 1]. On [-1, 1] they are the roots of P(STAGES) - P(STAGES - 1), with P the Legendre polynomials."""
    coefficients = [0] * (STAGES - 1) + [-1, 1]
    roots = np.sort(legendre.legroots(coefficients).real)
    return (roots + 1) / 2


def _quadrature_weights(nodes: np.ndarray) -> np.ndarray:
    """The weights that integrate each power t^k below STAGES over [0, 1] to 1 / (k + 1)."""
    powers = np.arange(STAGES)
    return np.linalg.solve(nodes ** powers[:, None], 1 / (powers + 1))


def _differentiation(nodes: np.ndarray) -> np.ndarray:
    """From a polynomial's values at 0 and at the nodes, to its derivative at the nodes."""
    powers = np.arange(STAGES + 1)
    values_of_powers = np.append(0, nodes)[:, None] ** powers
    slopes_of_powers = powers * nodes[:, None] ** np.maximum(powers - 1, 0)
    return slopes_of_powers @ np.linalg.inv(values_of_powers)


_NODES = _nodes()
_DIFFERENTIATION = _differentiation(_NODES)

WEIGHTS = _quadrature_weights(_NODES)  # by node
ENTERING = -_DIFFERENTIATION[:, 0]  # by node. A constant has no derivative, so these are also the row sums of WITHIN
WITHIN = _DIFFERENTIATION[:, 1:]  # by node and node


@dataclass(frozen=True)
class Piece:
    """A part of the day with its own polynomial.

    Attributes
    ----------
    length
        In days.
    away
        Whether commuters are at work.
    turn
        Whether it begins with a journey: to work if `away`, else home.
    first_node
        The index of its first node among those of the whole day.
    """

    length: float
    away: bool
    turn: bool
    first_node: int

    @property
    def nodes(self) -> slice:
        """Its nodes among those of the day."""
        return slice(self.first_node, self.first_node + STAGES)

    @property
    def node_before(self) -> int:
        """The node at the end of the piece before. The day repeats, so for the first piece this is the day's last."""
        return self.first_node - 1

    @property
    def within(self) -> np.ndarray:
        """`WITHIN`, per day."""
        return WITHIN / self.length

    @property
    def entering(self) -> np.ndarray:
        """`ENTERING`, per day."""
        return ENTERING / self.length
