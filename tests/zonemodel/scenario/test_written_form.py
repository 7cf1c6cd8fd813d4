"""A scenario written back."""

import pytest
import tomli_w

import epicross
from epicross.bundled import titles
from tests.support import run


@pytest.mark.parametrize("name", titles())
def test_examples_load_and_survive_being_written_out(tmp_path, name):
    scenario = epicross.load(name).resize(5000)
    path = tmp_path / "again.toml"
    path.write_text(tomli_w.dumps(scenario.to_dict()))
    before = run(scenario.with_values({"days": 3}), "ode")
    after = run(epicross.load(path).with_values({"days": 3}), "ode")
    assert after.equals(before)
