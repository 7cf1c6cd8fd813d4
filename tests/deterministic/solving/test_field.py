"""The right-hand side against each paper's equations, written out by hand."""

import numpy as np
import pytest

import epicross
from deterministic.solving.meanfield import MeanField
from tests.support import case


def wijaya(S, I, R):  # noqa: E741
    beta = np.array([0.15, 0.06, 0.04])
    nu = 0.5
    gamma = 0.14
    mu = 0.001
    kappa = 0.01
    p = 0.5
    sigma = np.array([0.2, 0.1, 0.3])
    flux = np.array([[-1, 0.7, 0.5], [0.6, -1, 0.5], [0.4, 0.3, -1]]) * sigma
    force = beta * S * I / (I + nu * (S + I + R))
    return (
        mu * (I + R) - force + kappa * R + flux @ S,
        force - (gamma + mu) * I + p * flux @ I,
        gamma * I - (mu + kappa) * R + flux @ R,
    )


def swap(counts):
    """The net arrivals in each of Kumar's two cities."""
    return 0.05 * (counts[::-1] - counts)


def kumar_sir(S, I, R):  # noqa: E741
    force = np.array([3e-4, 1e-4]) * S * I
    return 0.01 * (S + I + R) - 0.01 * S - force + swap(S), force - 0.11 * I + swap(I), 0.1 * I - 0.01 * R + swap(R)


def kumar_seir(S, E, I, R):  # noqa: E741
    force = np.array([3e-4, 1e-4]) * S * I
    return (
        0.01 * (E + I + R) - force + swap(S),
        force - 0.21 * E + swap(E),
        0.2 * E - 0.11 * I,
        0.1 * I - 0.01 * R + swap(R),
    )


def ye(_, infected):
    """Their equation 2, in shares of constant populations."""
    people, alpha, delta, gamma = np.array([[1000, 2000, 4000], [0.5, 0.15, 0.1], [0.2, 0.25, 0.3], [0.2, 0.1, 0.05]])
    w = np.array([[0, 0.25, 0.75], [0.75, 0, 0.25], [0.25, 0.75, 0]])
    x = infected / people
    change = people * (-(delta + gamma) * x + alpha * (1 - x) * x + w @ (gamma * x * people) / people)
    return -change, change


def aronna(S, I, R):  # noqa: E741
    padded = np.concatenate([I[:1], I, I[-1:]])
    force = S * (0.99 * I + 0.005 * (padded[:-2] + padded[2:])) / 1e5
    return -force, force - 0.5 * I, 0.5 * I


@pytest.mark.parametrize(
    ("name", "equations"),
    [
        ("vector-borne", wijaya),
        ("two-cities-sir", kumar_sir),
        ("two-cities-seir", kumar_seir),
        ("sis-flow", ye),
        ("chain", aronna),
    ],
)
@pytest.mark.parametrize("source", [case, epicross.load], ids=["spelled out", "bundled"])
def test_the_generated_equations_are_the_papers(name, equations, source):
    scenario = source(name)
    state = (
        np.random.default_rng(1).dirichlet([1] * len(scenario.model.compartments), len(scenario.zones)).T
        * scenario.zones.population
    )
    assert MeanField(scenario).field()(state, 0) == pytest.approx(np.array(equations(*state)), rel=1e-10)
