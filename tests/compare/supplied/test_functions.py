"""A user's own right-hand side.

Where a verdict is asserted, the true error is many standard errors from the tolerance.
"""

import numpy as np
import pytest

import epicross
from compare.supplied.functions import solve_function
from tests.compare.supplied.three_towns import RATES, users_ode
from tests.support import make

FAST = {"engines": ["gillespie"], "seed": 1, "workers": 1}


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


def decaying(days, changes=(), people=1000):
    """Every zone starts with 1,000 infected. The solver reads only the start, the days and the changes."""
    return make("sis", people, days, beta=0, gamma=1, initial={"I": 1000}, changes=list(changes))


def infected(function, scenario):
    """By output time and zone."""
    return solve_function(function, scenario)[0, :, :, 1]


@pytest.mark.parametrize("start", [40.3, 40.8], ids=["on time", "half a day late"])
def test_the_solver_does_not_step_over_a_short_change(start):
    scenario = decaying(60, [{"day": 40.3, "until": 40.32, "set": {"gamma": 50}}])
    solved = infected(lambda t, y: [0, -50 * y[1] * (start <= t < start + 0.02)], scenario)
    assert solved[60, 0] == pytest.approx(1000 / np.e, rel=1e-5)


def test_the_solver_keeps_relative_accuracy_in_a_deep_trough():
    # The growth rate is (t - 200) / 100, so the count falls to 1000 e^-200 and comes back.
    solved = infected(lambda t, y: [0, (t - 200) / 100 * y[1]], decaying(400))
    days = np.arange(401)
    assert solved[:, 0] == pytest.approx(1000 * np.exp(days * (days - 400) / 200), rel=1e-5, abs=0)


def test_a_trough_in_one_zone_is_followed_while_another_is_full():
    solved = infected(lambda t, y: [0, 0, 0, (t - 200) / 100 * y[3]], decaying(400, people=[1000, 1000]))
    assert solved[400, 1] == pytest.approx(1000, rel=1e-5)


@pytest.mark.parametrize("changes", [[], [{"day": 150.5, "set": {"gamma": 2}}]], ids=["unannounced", "at a change"])
def test_imports_that_begin_in_a_deep_trough_are_followed(changes):
    solved = infected(lambda t, y: [0, 500 * (t > 150.5) - y[1]], decaying(160, changes))
    assert solved[152, 0] == pytest.approx(500 * (1 - np.exp(-1.5)), rel=1e-6)


def test_a_function_whose_own_rounding_hides_the_trough_is_still_solved():
    solved = infected(lambda t, y: [0, (1000 + t - y[1]) - (1000 + t)], decaying(100))
    assert solved[:, 0] == pytest.approx(1000 * np.exp(-np.arange(101)), rel=1e-6, abs=1e-8)


def test_a_stiff_function_is_solved():
    solved = infected(lambda t, y: [0, 1e6 * (7 - y[1])], decaying(100))
    assert solved[100, 0] == pytest.approx(7)


@pytest.mark.parametrize("function", [lambda t, y: [0, y[1] * np.nan], lambda t, y: [0, min(y[1], 1e150) ** 2]])
def test_a_function_that_cannot_be_solved_is_refused(function):
    with pytest.raises(epicross.InputError, match="not finite"):
        solve_function(function, decaying(10))
