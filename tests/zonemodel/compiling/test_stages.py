"""Erlang durations as chains of compartments."""

import numpy as np
import pytest

from tests.support import make
from zonemodel.compiling.system import build_system


@pytest.fixture
def system():
    """SIR in which I has three stages, so that the compartments are S, I, I, I and R."""
    durations = {"I": {"distribution": "erlang", "shape": 3}}
    return build_system(make(beta=0.5, gamma=0.25, initial={"I": 10}, durations=durations))


def test_the_moves_between_stages_come_after_the_transitions_of_the_scenario(system):
    assert [(step.source, step.target) for step in system.model.transitions] == [(0, 1), (3, 4), (1, 2), (2, 3)]


def test_every_stage_of_an_infected_compartment_is_infected(system):
    assert system.model.infected == (1, 2, 3)


def test_first_cases_start_in_the_first_stage(system):
    assert system.initial.tolist() == [[990, 10, 0, 0, 0]]


def test_results_add_the_stages_up(system):
    assert system.merge_stages(np.array([1, 2, 3, 4, 5])).tolist() == [1, 9, 5]
