"""The chance of an outbreak."""

import pytest
from scipy.optimize import brentq

import epicross
from tests.support import custom, make


@pytest.mark.parametrize("order", [1, -1])
def test_the_order_of_transitions_does_not_matter(order):
    """Half of all cases have R = 4 and half R = 0.4; nobody is vaccinated."""
    force = "0.5 * S * (I + 0.1 * A) / N"
    infections = ["V -> I: 0.1 * V * I / N", f"S -> A: {force}", f"S -> I: {force}"][::order]
    found = epicross.analyze(
        make(custom("SVAIR", "AI", *infections, "A -> R: A / 4", "I -> R: I / 4"), initial={"I": 200})
    )
    expected = brentq(lambda u: (4 * u / (1 + 4 * u) + 0.4 * u / (1 + 0.4 * u)) / 2 - u, 0.01, 1)
    assert found.r0 == pytest.approx(2.2)
    assert found.outbreak_probability == pytest.approx([expected])
