"""Solving (d/dt + V) x = b over a repeating day, where V acts within each group of commuters.

Each piece of the day is a small dense system for each group, so this takes time and memory in proportion to the groups.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from deterministic.analysis.cycle import ENTERING, STAGES, WITHIN, Cycle, factorize


class DaySolver:
    """`losses` holds V at each node, over the flat `cells`, and `extra` is added to the diagonal."""

    def __init__(self, cycle: Cycle, cells: np.ndarray, losses: Sequence[Any], extra: np.ndarray) -> None:
        self.rows = rows = cycle.mean.shape[1]
        self.width = width = len(cells) // rows
        self.pieces: list[tuple[np.ndarray, np.ndarray, sparse.csr_array, sparse.csr_array]] = []
        day = sparse.eye_array(len(cells), format="csr")
        for index, piece in enumerate(cycle.pieces):
            matrix = np.tile(np.kron(WITHIN / piece.length, np.eye(width)), (rows, 1, 1))
            for stage in range(STAGES):
                node = index * STAGES + stage
                loss = (losses[node] + sparse.diags_array(extra.reshape(len(losses), -1)[node])).tocoo()
                first = stage * width
                matrix[loss.row % rows, first + loss.row // rows, first + loss.col // rows] += loss.data
            inverse = np.ascontiguousarray(np.linalg.inv(matrix).transpose(1, 2, 0))
            response = np.einsum("abg,bc->acg", inverse, np.kron(ENTERING[:, None] / piece.length, np.eye(width)))
            across = sparse.block_array([[sparse.diags_array(part) for part in row] for row in response[-width:]])
            entry = cycle.entry(piece)[cells][:, cells]
            self.pieces.append((inverse, response, entry, (across @ entry).tocsr()))
            day = self.pieces[-1][3] @ day
        self.closing = factorize(sparse.eye_array(len(cells)) - day, in_blocks=True)

    def solve(self, right: np.ndarray, trans: str = "N") -> np.ndarray:
        """For a vector or the columns of a matrix; with "T", the transposed system."""
        parts = right.reshape(len(self.pieces), STAGES * self.width, self.rows, -1)
        return (self._forward(parts) if trans == "N" else self._backward(parts)).reshape(right.shape)

    def _flat(self, state: np.ndarray) -> np.ndarray:
        return state.reshape(self.width * self.rows, -1)

    def _by_row(self, state: np.ndarray) -> np.ndarray:
        return state.reshape(self.width, self.rows, -1)

    def _forward(self, parts: np.ndarray) -> np.ndarray:
        """One pass from nothing finds what a day adds, which gives the state at midnight for a second pass."""
        result, carried = np.empty(parts.shape), np.zeros((self.width * self.rows, parts.shape[-1]))
        for (inverse, _, _, through), part, out in zip(self.pieces, parts, result, strict=True):
            np.einsum("abg,bgk->agk", inverse, part, out=out)
            carried = self._flat(out[-self.width :]) + through @ carried
        carried = self.closing.solve(carried)
        for (_, response, entry, _), out in zip(self.pieces, result, strict=True):
            out += np.einsum("acg,cgk->agk", response, self._by_row(entry @ carried))
            carried = self._flat(out[-self.width :])
        return result

    def _backward(self, parts: np.ndarray) -> np.ndarray:
        result, carried = np.empty(parts.shape), np.zeros((self.width * self.rows, parts.shape[-1]))
        added = []
        for (_, response, entry, through), part in zip(self.pieces[::-1], parts[::-1], strict=True):
            added.append(entry.T @ self._flat(np.einsum("acg,agk->cgk", response, part)))
            carried = added[-1] + through.T @ carried
        carried = self.closing.solve(carried, "T")
        for (inverse, _, _, through), part, out, own in zip(
            self.pieces[::-1], parts[::-1], result[::-1], added, strict=True
        ):
            np.einsum("bag,bgk->agk", inverse, part, out=out)
            out += np.einsum("bag,bgk->agk", inverse[-self.width :], self._by_row(carried))
            carried = own + through.T @ carried
        return result
