"""The model behind the live view, made as SolaraViz makes it at a reset."""

import pytest

from epicross.view.live import LiveModel
from epicross.view.sliders import sliders
from tests.support import make


@pytest.mark.parametrize("from_mesa", [{}, {"scenario": object()}], ids=["Mesa 3.3", "Mesa 3.5"])
def test_a_reset_applies_the_sliders(from_mesa):
    scenario = make(zones={"names": ["A", "B"], "population": 100}, beta=[0.4, 0.6], gamma=0.2, initial={"I": 5})
    moved = {"beta \N{MULTIPLICATION SIGN}": 2.0, "gamma": 0.1, "population": 400}
    values = {key: moved[slider["label"]] for key, slider in sliders(scenario, 200).items()}
    model = LiveModel(setting=scenario, rng=1, **values, **from_mesa)
    assert len(model.agents) == 400 and not model.problem
    assert model.shown.parameters["beta"] == pytest.approx([0.8, 1.2])
    assert model.shown.parameters["gamma"] == pytest.approx([0.1, 0.1])
