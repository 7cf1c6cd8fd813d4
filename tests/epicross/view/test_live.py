"""The model behind the live view, made as SolaraViz makes it at a reset."""

import pytest

from epicross.view.live import LiveModel
from epicross.view.sliders import sliders
from tests.support import make


def two_towns():
    return make(zones={"names": ["A", "B"], "population": 100}, beta=[0.4, 0.6], gamma=0.2, initial={"I": 5})


def positions(scenario, by_label):
    """The keywords that SolaraViz passes when the sliders with these labels stand at these values."""
    return {keyword: by_label[slider["label"]] for keyword, slider in sliders(scenario, 200).items()}


@pytest.mark.parametrize("from_mesa", [{}, {"scenario": object()}], ids=["Mesa 3.3", "Mesa 3.5"])
def test_a_reset_applies_the_sliders(from_mesa):
    scenario = two_towns()
    moved = positions(scenario, {"beta \N{MULTIPLICATION SIGN}": 2.0, "gamma": 0.1, "population": 400})
    model = LiveModel(setting=scenario, rng=1, **moved, **from_mesa)
    assert len(model.agents) == 400
    assert model.problem == ""
    assert model.shown.parameters["beta"] == pytest.approx([0.8, 1.2])
    assert model.shown.parameters["gamma"] == pytest.approx([0.1, 0.1])


def test_values_that_cannot_run_are_explained_and_left_out():
    scenario = two_towns()
    moved = positions(scenario, {"beta \N{MULTIPLICATION SIGN}": 1.0, "gamma": -1.0, "population": 200})
    model = LiveModel(setting=scenario, rng=1, **moved)
    assert model.problem.startswith("The sliders were not applied")
    assert model.shown.parameters["gamma"] == pytest.approx([0.2, 0.2])
