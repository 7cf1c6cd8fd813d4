"""The result that every engine returns, and its files."""

import json
import shutil
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from zonemodel.compiling.timeline import output_times
from zonemodel.errors import InputError
from zonemodel.files import as_text, check_writable, clear_leftovers, replacing
from zonemodel.limits import require_memory
from zonemodel.runs import Runs
from zonemodel.scenario import Scenario, from_dict
from zonemodel.version import __version__

if TYPE_CHECKING:
    import xarray as xr

RESULT_FORMAT = 1
_LAST_AXIS = {"people": "compartment", "incidence": "transition"}


def run_bytes(scenario: Scenario) -> int:
    """The memory that the result of one run takes."""
    width = len(scenario.model.compartments) + len(scenario.model.transitions)
    return 8 * (int(scenario.days / scenario.every) + 2) * len(scenario.zones) * width


def collect(scenario: Scenario, batches: Iterable[Runs], count: int) -> Runs:
    """All runs in memory."""
    remedy = "Ask for fewer runs, raise run.every, or stream them to disk with `epicross run`."
    require_memory(float(count) * run_bytes(scenario), f"keeping {count:,} runs", remedy)
    runs: dict[str, np.ndarray] = {}
    done = 0
    for batch in batches:
        runs = runs or {name: np.empty((count, *values.shape[1:]), values.dtype) for name, values in batch.items()}
        for name, values in batch.items():
            runs[name][done : done + len(values)] = values
        done += len(batch["people"])
    return Runs(**runs)


def to_dataset(scenario: Scenario, runs: Runs, details: Mapping[str, Any], count: int | None = None) -> "xr.Dataset":
    """`details` are the engine, the seed and its options."""
    import xarray as xr

    return xr.Dataset(
        {name: (("run", "time", "zone", _LAST_AXIS[name]), values) for name, values in runs.items()},
        coords={
            "run": np.arange(count or len(runs["people"])),
            "time": output_times(scenario),
            "zone": np.array(scenario.zones.names, dtype=object),
            "compartment": np.array(scenario.model.compartments, dtype=object),
            "transition": np.array([step.label for step in scenario.model.transitions], dtype=object),
        },
        attrs={
            "format_version": RESULT_FORMAT,
            "epicross_version": __version__,
            "scenario": json.dumps(scenario.to_dict()),
            **details,
        },
    )


def check_destination(path: Path, scenario: Scenario, runs: int) -> None:
    """Refuse a file that cannot be written, before any work is done."""
    if path.suffix.lower() not in (".nc", ".csv") or path.is_dir():
        raise InputError(f"cannot write {path}: give the name of a .nc or .csv file.")
    needed = run_bytes(scenario) * runs * (4.0 if path.suffix.lower() == ".csv" else 2.0)  # with the copy for resuming
    free = shutil.disk_usage(check_writable(path.parent)).free
    if needed > free:
        raise InputError(
            f"{path} may need {needed / 1e9:,.1f} GB and the disk has {free / 1e9:,.1f} GB free. Ask for fewer runs, "
            "raise run.every, or use `compare`, which keeps only each run's outcomes."
        )


def write_runs(path: Path, scenario: Scenario, batches: Iterable[Runs], details: Mapping[str, Any], count: int) -> None:
    """Write `count` runs as they arrive, to NetCDF or CSV."""
    clear_leftovers(path.parent)
    with replacing(path) as temporary:
        if path.suffix.lower() == ".csv":
            _write_csv(temporary, scenario, batches)
        else:
            _write_netcdf(temporary, scenario, batches, details, count)


def _write_netcdf(
    path: Path, scenario: Scenario, batches: Iterable[Runs], details: Mapping[str, Any], count: int
) -> None:
    import h5netcdf

    to_dataset(scenario, {}, details, count).to_netcdf(path, engine="h5netcdf")
    done = 0
    with h5netcdf.File(path, "a") as file:
        for batch in batches:
            for name, values in batch.items():
                if name not in file.variables:
                    file.create_variable(name, ("run", "time", "zone", _LAST_AXIS[name]), values.dtype)
                file[name][done : done + len(values)] = values
            done += len(batch["people"])


def _write_csv(path: Path, scenario: Scenario, batches: Iterable[Runs]) -> None:
    def cell(text: str) -> str:
        text = as_text(text)
        return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',"\r\n') else text

    keys = [f"{cell(zone)},{name}," for zone in scenario.zones.names for name in scenario.model.compartments]
    times = output_times(scenario)
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write("run,time,zone,compartment,people\n")
        for run, people in enumerate(people for batch in batches for people in batch["people"]):
            for time, counts in zip(times, people, strict=True):
                lead = f"{run},{time:.12g},"
                file.writelines(f"{lead}{key}{n}\n" for key, n in zip(keys, counts.ravel().tolist(), strict=True))


def open_result(path: str | PathLike[str]) -> "xr.Dataset":
    """A saved result, read lazily."""
    import xarray as xr

    try:
        result = xr.open_dataset(path, engine="h5netcdf")
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot open {path} as a saved result ({error}). Give a .nc file from `epicross run`."
        ) from None
    version = result.attrs.get("format_version")
    if version is None or version > RESULT_FORMAT:
        result.close()
        newer = f"has format {version} and this epicross reads up to {RESULT_FORMAT}. Upgrade epicross."
        raise InputError(f"{path} {newer if version else 'was not written by epicross. Open it with xarray.'}")
    return result


def scenario_of(result: "xr.Dataset") -> Scenario:
    """The scenario that a result was made from."""
    return from_dict(json.loads(result.attrs["scenario"]))
