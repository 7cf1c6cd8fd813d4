"""Derivatives from eigenvectors against reference values, a theorem, and finite differences."""

import numpy as np
import pytest

import epicross
from tests.support import EXPECTED, KINDS, case, custom, long_case, make

MATRIX = np.array([[0, 0.2, 0.1], [0.3, 0, 0.05], [0.15, 0.25, 0]])
PEOPLE = [2 * 10**8, 5 * 10**8, 3 * 10**8]
MODELS = {
    "seir": ("seir", {"beta": [0.9, 0.3, 0.5], "sigma": [0.5, 0.4, 0.3], "gamma": [0.3, 0.25, 0.2]}),
    "mass action": (
        custom("SI", "I", "S -> I: beta * S * I", "I -> S: gamma * I"),
        {"beta": [2e-9, 1e-9, 1e-9], "gamma": [0.3, 0.25, 0.2]},
    ),
    "vaccines and births": (
        custom(
            "SIV",
            "I",
            "-> S: births",
            "S -> I: beta * S * I",
            "S -> V: shots * S",
            *(f"{c} ->: mu * {c}" for c in "SIV"),
        ),
        {"births": [5e7, 2e7, 4e7], "beta": [3e-9, 1e-9, 2e-9], "shots": [0.1, 0.3, 0.05], "mu": [0.1, 0.15, 0.2]},
    ),
}


def as_matrix(table, column, names):
    edges = table[table.quantity == "edge"].pivot(index="zone", columns="destination", values=column)
    return edges.loc[names, names].fillna(0).to_numpy()


@pytest.mark.parametrize("value", ["r0", "r0_movement_as_infection"])
def test_reference_derivatives(value):
    found = as_matrix(epicross.sensitivity(case("vector-borne")).slopes, value, list("ABC"))
    assert found == pytest.approx(np.array(EXPECTED["vector-borne"][f"d_{value}_d_matrix"]), rel=1e-4)


@pytest.mark.parametrize("kind", [long_case("commuting"), *KINDS[1:]])
@pytest.mark.parametrize("name", MODELS)
def test_against_finite_differences(name, kind):
    """Along a random direction in each parameter's zones and in the edges, which any wrong entry would upset."""
    model, values = MODELS[name]
    values = {key: np.array(value) for key, value in (values | {"p": [0.6, 0.5, 0.7], "q": [0.9, 0.8, 0.7]}).items()}

    def build(matrix=MATRIX, **changed):
        return make(
            model, PEOPLE, mobility={"kind": kind, "matrix": matrix, "factor": {"I": "p", "S": "q"}}, **values | changed
        )

    table = epicross.sensitivity(build()).slopes
    rng = np.random.default_rng(1)
    for key, base in (values | {"matrix": MATRIX}).items():
        direction = base * rng.uniform(-1, 1, base.shape)
        up, down = (epicross.analyze(build(**{key: base + step * direction})) for step in (1e-3, -1e-3))
        for value in ("r0", "growth_rate"):
            slopes = (
                as_matrix(table, value, list("ABC"))
                if key == "matrix"
                else table[table.quantity == key].sort_values("zone")[value]
            )
            expected = (getattr(up, value) - getattr(down, value)) / 2e-3
            assert np.sum(slopes * direction) == pytest.approx(expected, rel=1e-3, abs=1e-5), (key, value)


def test_yes_theorem_2():
    alpha, delta, gamma = np.array([[0.5, 0.15, 0.1], [0.2, 0.25, 0.3], [0.2, 0.1, 0.05]])
    matrix = np.diag(alpha - delta - gamma) + np.array([[0, 0.25, 0.75], [0.75, 0, 0.25], [0.25, 0.75, 0]]) * gamma
    values, right = np.linalg.eig(matrix)
    top = values.real.argmax()
    expected = (np.linalg.inv(right)[top] * right[:, top] * (values[top] + delta - alpha) / gamma).real
    table = epicross.sensitivity("sis-flow").slopes
    for quantity in ("mobility", "leaving"):
        assert table[table.quantity == quantity].sort_values("zone").growth_rate.to_numpy() == pytest.approx(
            expected, rel=1e-5
        )


def test_a_parameter_that_would_destroy_the_equilibrium_has_no_derivative():
    found = epicross.sensitivity(case("two-cities-sir"))
    assert set(found.slopes.quantity[found.slopes.r0.isna()]) == {"lambda", "mu"}
    assert any("no disease-free equilibrium" in note for note in found.notes)


def test_the_best_redirection_is_the_best_of_all_when_each_is_recomputed():
    matrix = np.array([[0, 0.12, 0.08], [0.07, 0, 0.03], [0.15, 0.15, 0]])
    tried = {}
    for zone, old in zip(*np.nonzero(matrix), strict=True):
        new = 3 - zone - old
        changed = matrix.copy()
        changed[zone, [old, new]] += 0.1 * matrix[zone, old] * np.array([-1, 1])
        tried["ABC"[zone], "ABC"[old], "ABC"[new]] = epicross.analyze(
            case("vector-borne").with_values({"mobility.matrix": changed})
        ).r0
    best = epicross.sensitivity(case("vector-borne")).redirections.iloc[0]
    assert (best["zone"], best["from"], best["to"]) == min(tried, key=tried.get)
    assert best.r0_recomputed == pytest.approx(min(tried.values()))
    assert best.r0_predicted == pytest.approx(best.r0_recomputed, abs=1e-3)


def test_a_model_with_nothing_to_vary_is_refused():
    model = custom("SIR", "I", "S -> I: 0.5 * S * I / N", "I -> R: 0.25 * I")
    with pytest.raises(epicross.InputError, match="no named parameter"):
        epicross.sensitivity(make(model, initial={"I": 1}))
