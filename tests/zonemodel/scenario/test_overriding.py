"""`with_values`, which `--set` calls."""

import pytest

import epicross
from tests.support import case


def test_a_parameter_that_nothing_uses_cannot_be_set():
    with pytest.raises(epicross.InputError, match="Did you mean 'beta'"):
        case("three-towns").with_values({"bta": 1})


def test_a_key_for_reading_a_file_cannot_be_set():
    with pytest.raises(epicross.InputError, match="already gone into"):
        case("three-towns").with_values({"mobility.transpose": True})


def test_a_new_model_can_be_set_with_its_new_parameter():
    assert case("three-towns").with_values({"model": "sirs", "waning": 0.01}).model.replenishes
