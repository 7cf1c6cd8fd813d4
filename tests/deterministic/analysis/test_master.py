"""The exact quasi-stationary distribution."""

import pytest

from deterministic.analysis.master import quasi_stationary
from deterministic.solving.meanfield import MeanField
from tests.support import EXPECTED, make


def test_the_quasi_stationary_distribution_of_sis():
    found = quasi_stationary(MeanField(make("sis", 100, beta=0.3, gamma=0.2)))
    assert vars(found) == pytest.approx(
        EXPECTED["one-zone SIS, N=100, beta=0.3, gamma=0.2, quasi-stationary"], rel=1e-6
    )
