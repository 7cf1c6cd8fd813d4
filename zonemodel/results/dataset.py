"""Runs as an xarray Dataset, which carries the scenario that they were made from."""

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from zonemodel.compiling.timeline import output_times
from zonemodel.runs import Runs
from zonemodel.scenario import Scenario, from_dict
from zonemodel.version import __version__

if TYPE_CHECKING:
    import xarray as xr

RESULT_FORMAT = 1  # the newest format of result that this version reads, and the one that it writes

# The variables of a result, each named like its field of `Runs`.
DIMENSIONS = {
    "people": ("run", "time", "zone", "compartment"),
    "incidence": ("run", "time", "zone", "transition"),
}


def to_dataset(scenario: Scenario, runs: Runs, details: Mapping[str, object]) -> "xr.Dataset":
    """The runs with their labels. `details` are the engine, the seed and its options, which become attributes."""
    import xarray as xr

    variables = {name: (dimensions, getattr(runs, name)) for name, dimensions in DIMENSIONS.items()}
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
    return {
        "run": np.arange(count),
        "time": output_times(scenario),
        "zone": np.array(scenario.zones.names, dtype=object),
        "compartment": np.array(scenario.model.compartments, dtype=object),
        "transition": np.array([step.label for step in scenario.model.transitions], dtype=object),
    }


def _attributes(scenario: Scenario, details: Mapping[str, object]) -> dict[str, object]:
    return {
        "format_version": RESULT_FORMAT,
        "epicross_version": __version__,
        "scenario": json.dumps(scenario.to_dict()),
        **details,
    }
