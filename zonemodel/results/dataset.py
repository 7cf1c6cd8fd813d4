"""Runs as an xarray Dataset, which carries the scenario that they were made from."""

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from zonemodel.compiling.timeline import output_times
from zonemodel.runs import Runs
from zonemodel.scenario import Scenario, from_dict
from zonemodel.scenario.written_form import as_json
from zonemodel.version import __version__

if TYPE_CHECKING:
    import xarray as xr

RESULT_FORMAT = 1  # the newest format of result that this version reads, and the one that it writes


def variables_of(runs: Runs) -> dict[str, tuple[tuple[str, ...], np.ndarray]]:
    """The variables of a result, each with its dimensions and values."""
    leading: tuple[str, ...] = ("run", "time", "zone")
    if runs.by_stratum is not None:
        leading += ("stratum",)
        runs = runs.by_stratum
    return {
        "people": ((*leading, "compartment"), runs.people),
        "incidence": ((*leading, "transition"), runs.incidence),
    }


def to_dataset(scenario: Scenario, runs: Runs, details: Mapping[str, object]) -> "xr.Dataset":
    """The runs with their labels. `details` are the engine, the seed and its options, which become attributes."""
    import xarray as xr

    variables = variables_of(runs)
    return xr.Dataset(variables, coords=_coordinates(scenario, len(runs)), attrs=_attributes(scenario, details))


def labels_only(scenario: Scenario, count: int, details: Mapping[str, object]) -> "xr.Dataset":
    """The dataset of `count` runs without its variables, for a file to which they are added as they arrive."""
    import xarray as xr

    return xr.Dataset(coords=_coordinates(scenario, count), attrs=_attributes(scenario, details))


def scenario_of(result: "xr.Dataset") -> Scenario:
    """The scenario that a result was made from.

    Parameters
    ----------
    result : xarray.Dataset
        From `simulate` or `open_result`.

    Returns
    -------
    Scenario
        It is built from the result's own attributes, so none of the scenario's files is needed.
    """
    return from_dict(json.loads(result.attrs["scenario"]))


def _coordinates(scenario: Scenario, count: int) -> dict[str, np.ndarray]:
    coordinates = {
        "run": np.arange(count),
        "time": output_times(scenario),
        "zone": np.array(scenario.zones.names, dtype=object),
        "compartment": np.array(scenario.model.compartments, dtype=object),
        "transition": np.array([step.label for step in scenario.model.transitions], dtype=object),
    }
    if scenario.strata is not None:
        coordinates["stratum"] = np.array(scenario.strata.names, dtype=object)
    return coordinates


def _attributes(scenario: Scenario, details: Mapping[str, object]) -> dict[str, object]:
    return {
        "format_version": RESULT_FORMAT,
        "epicross_version": __version__,
        "scenario": as_json(scenario),
        **details,
    }
