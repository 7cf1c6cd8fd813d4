"""Linear systems that are too large to form."""

import numpy as np
import pytest

from deterministic.analysis.linear_algebra import krylov_solve
from deterministic.analysis.unsolvable import Unsolvable


def test_a_system_that_does_not_converge_is_refused():
    """On a cyclic shift GMRES makes no progress until it has as many vectors as there are unknowns."""
    right = np.zeros(200)
    right[0] = 1
    with pytest.raises(Unsolvable, match="did not converge"):
        krylov_solve(lambda vector: np.roll(vector, 1), right)
