"""`with_values`, which `--set` calls."""

import pytest

import epicross
from tests.support import case
from zonemodel.scenario import flows


def test_a_parameter_that_nothing_uses_cannot_be_set():
    with pytest.raises(epicross.InputError, match="Did you mean 'beta'"):
        case("three-towns").with_values({"bta": 1})


def test_a_key_for_reading_a_file_cannot_be_set():
    with pytest.raises(epicross.InputError, match="already gone into"):
        case("three-towns").with_values({"mobility.transpose": True})


def test_a_new_model_can_be_set_with_its_new_parameter():
    assert case("three-towns").with_values({"model": "sirs", "waning": 0.01}).model.replenishes


def test_hours_cannot_be_set_with_a_kind_whose_weights_hold_them():
    with pytest.raises(epicross.InputError, match="mobility.hours has already gone into"):
        case("three-towns").with_values({"mobility.kind": "residence", "mobility.hours": [8, 12]})


def test_hours_cannot_be_set_where_people_are_away_all_day():
    all_day = case("three-towns").with_values({"mobility.hours": [0, 24]}).with_values({"mobility.kind": "residence"})
    with pytest.raises(epicross.InputError, match="mobility.hours has already gone into"):
        all_day.with_values({"mobility.hours": [8, 12]})


def test_hours_that_are_set_with_commuting_keep_the_flows():
    residence = case("three-towns").with_values({"mobility.kind": "residence"})
    commuting = residence.with_values({"mobility.kind": "commuting", "mobility.hours": [8, 12]})
    assert flows(commuting).tolist() == [100, 50, 2000, 200, 600, 300]
