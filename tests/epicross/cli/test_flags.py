"""Reading the values of flags."""

import shlex

import pytest

import epicross
from epicross.cli import flags
from tests.support import command


def test_first_cases_that_are_set_are_not_resized(tmp_path):
    words = shlex.split("run three-towns --engine ode --population 1000 --set initial.I.East=10 --out a.nc")
    assert command(*words, cwd=tmp_path).returncode == 0
    start = epicross.open_result(tmp_path / "a.nc").people.sel(run=0, time=0)
    assert start.sum() == pytest.approx(1000)
    assert start.sel(compartment="I").sum() == pytest.approx(10)


def test_a_value_is_toml_or_a_number_or_else_text():
    values = flags.pairs(["a=[1, 2]", " b =.5", "c=visits", "d=x=y"], "--set")
    assert values == {"a": [1, 2], "b": 0.5, "c": "visits", "d": "x=y"}


def test_a_count_may_have_an_exponent():
    assert flags.count("5e4", "--population") == 50_000


@pytest.mark.parametrize("text", ["1.5", "many", "inf", ""])
def test_a_count_must_be_whole(text):
    with pytest.raises(epicross.InputError, match="--population is .* whole number"):
        flags.count(text, "--population")
