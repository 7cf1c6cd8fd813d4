"""The table of what each engine can do."""

import pytest

import epicross
from tests.support import make, run


@pytest.mark.parametrize("engine", ["ode", "gillespie", "tau"])
@pytest.mark.parametrize(
    "option", [{"time_step": 1}, {"infectiousness": {"dispersion": 1}}, {"durations": {"I": {"distribution": "fixed"}}}]
)
def test_an_engine_refuses_what_it_cannot_honour(engine, option):
    with pytest.raises(epicross.InputError, match="cannot honour .* mesa"):
        run(make(beta=0.5, gamma=0.25, **option), engine)
