"""The final size of commuters, against the `ode` engine's run to the end."""

import numpy as np
import pytest

import epicross
from deterministic.analysis import final_size
from tests.deterministic.towns import FLOWS

SEIR = {"beta": [0.9, 0.7, 0.6], "sigma": 0.4, "gamma": 0.25}


def towns(model, parameters, days=180, **mobility):
    return epicross.Scenario(
        model,
        parameters=parameters,
        zones={"population": [2000, 5000, 3000]},
        mobility={"kind": "commuting", "flows": FLOWS, **mobility},
        initial={"I": [0, 20, 0]},
        run={"days": days},
    )


def ever_infected(scenario):
    people = epicross.simulate(scenario, "ode").people.isel(run=0, time=-1)
    return scenario.zones.population - people.sel(compartment="S").to_numpy()


@pytest.fixture
def handed_over(monkeypatch):
    """The calls that start the `ode` engine for a final size."""
    calls = []
    start = final_size.start_trajectory

    def watched(*arguments, **options):
        calls.append(arguments)
        return start(*arguments, **options)

    monkeypatch.setattr(final_size, "start_trajectory", watched)
    return calls


@pytest.mark.parametrize("mobility", [{}, {"factor": {"I": 0.3}}, {"hours": [0, 9]}, {"hours": [14, 24]}])
def test_short_steps_give_eight_digits(mobility, handed_over):
    scenario = towns("seir", SEIR, **mobility)
    np.testing.assert_allclose(epicross.analyze(scenario).final_size, ever_infected(scenario), rtol=1e-8)
    assert not handed_over


def test_fast_rates_are_handed_over(handed_over):
    scenario = towns("sir", {"beta": 9, "gamma": 3}, days=15)
    np.testing.assert_allclose(epicross.analyze(scenario).final_size, ever_infected(scenario), rtol=1e-8)
    assert handed_over


def test_a_rate_that_turns_negative_is_named():
    transitions = ["S -> I: 0.6 * S * I / N", "I -> R: 0.2 * I * (1 - I / 300)"]
    found = epicross.analyze(towns({"compartments": list("SIR"), "infected": ["I"], "transitions": transitions}, {}))
    assert found.final_size is None
    assert "negative" in found.reasons["final_size"]
