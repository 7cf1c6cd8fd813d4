"""Writing out definitions."""

import pytest

import epicross
from tests.support import custom
from zonemodel.building.build_model import build_model


def test_definitions_cannot_blow_up():
    doubling = {f"d{n}": f"d{n + 1} + d{n + 1}" for n in range(40)} | {"d40": "X"}
    with pytest.raises(epicross.InputError, match="too large"):
        build_model(custom("X", "", "-> X: d0", **doubling), [])


def test_definitions_cannot_loop():
    with pytest.raises(epicross.InputError, match="itself"):
        build_model(custom("X", "", "-> X: a", a="b", b="a"), [])
