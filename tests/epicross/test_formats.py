"""Scenario files and results of every released format open whole.

The files in tests/formats are never rewritten. A new format adds a folder.
"""

import pytest

import epicross
from tests.support import ROOT

FOLDERS = sorted((ROOT / "tests/formats").iterdir())
pytestmark = pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)


def test_a_scenario_keeps_its_options(folder):
    scenario = epicross.load(folder / "scenario.toml")
    assert scenario.time_step == 0.5
    assert scenario.dispersion == 0.8
    assert len(scenario.changes) == 2
    assert scenario.alternatives.lifespan == 10


def test_a_result_keeps_its_runs_and_its_scenario(folder):
    scenario = epicross.load(folder / "scenario.toml")
    with epicross.open_result(folder / "result.nc") as saved:
        assert epicross.scenario_of(saved).to_dict() == scenario.to_dict()
        assert saved.people.shape == (2, 7, 2, 3)
        assert saved.incidence.shape == (2, 7, 2, 3)
        assert saved.attrs["seed"] == 7
        assert (saved.people.sum("compartment") == [60, 40]).all()
        assert saved.zone.to_numpy().tolist() == ["01", "Süd"]
