"""A user's own right-hand side.

Where a verdict is asserted, the true error is many standard errors from the tolerance.
"""

import numpy as np
import pytest

import epicross
from tests.support import case

FAST = {"engines": ["gillespie"], "seed": 1, "workers": 1}


RATES = np.array([[0, 100, 50], [2000, 0, 200], [600, 300, 0]]) / np.array([[2000], [5000], [3000]])


def users_ode(rates, gamma=0.25):
    def slope(_, y):
        state = y.reshape(3, 3)
        force = np.array([0.9, 0.3, 0.2]) * state[0] * state[1] / state.sum(axis=0)
        return (
            np.array([-force, force - gamma * state[1], gamma * state[1]]) + state @ rates - state * rates.sum(axis=1)
        ).ravel()

    return slope


@pytest.fixture(scope="module")
def migrating():
    return case("three-towns").with_values({"mobility.kind": "migration", "days": 60})


def test_a_users_right_ode_agrees(migrating):
    found = epicross.cross_validate(migrating, ode=users_ode(RATES), runs=200, **FAST)
    assert found.verdicts == {"gillespie": "agrees"}
    assert found.equations.differences.empty


def test_a_users_transposed_matrix_is_caught_and_located(migrating):
    found = epicross.cross_validate(migrating, ode=users_ode(RATES.T), runs=30, **FAST)
    assert (found.verdicts, found.failing_assumption) == ({"gillespie": "differs"}, "equations")
    assert "transposed" in found.answer
    assert found.equations.differences.zone[0] in found.answer


def test_one_wrong_term_is_located(migrating):
    found = epicross.cross_validate(migrating, ode=users_ode(RATES, np.array([0.25, 0.25, 0.3])), runs=5, **FAST)
    assert sorted(map(tuple, found.equations.differences[["compartment", "zone"]].to_numpy())) == [
        ("I", "West"),
        ("R", "West"),
    ]


def test_a_function_with_another_layout_is_told_so(migrating):
    with pytest.raises(epicross.InputError, match="zone by zone"):
        epicross.cross_validate(
            migrating, ode=lambda t, y: users_ode(RATES)(t, y.reshape(3, 3).T).reshape(3, 3).T, **FAST
        )
    with pytest.raises(epicross.InputError, match="returned 2 values for 9"):
        epicross.cross_validate(migrating, ode=lambda t, y: [0, 0], **FAST)
