"""The flags that commands share, and reading their values."""

import tomllib
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from zonemodel.errors import InputError, Notice, quoted

if TYPE_CHECKING:
    from zonemodel.scenario import Scenario

Source = Annotated[str, Argument(metavar="SCENARIO", help="A scenario file, or the name of a bundled example.")]
Folder = Annotated[Path, Option("--out", metavar="DIR", help="Folder for the report, summary, tables and figures.")]
Sets = Annotated[
    list[str] | None, Option("--set", metavar="NAME=VALUE", help="Replace a parameter, or a key such as run.days.")
]
Population = Annotated[str | None, Option(metavar="N", help="Resize to this many people in all.")]
Runs = Annotated[int | None, Option(help="Runs in each ensemble.")]
Seed = Annotated[int | None, Option(help="Drawn, and recorded, if left out.")]
Workers = Annotated[int | None, Option(help="Threads or processes; all cores if left out.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")]
Resume = Annotated[bool, Option("--resume", help="Continue from the finished runs of an interrupted command.")]
Tolerance = Annotated[float, Option(help="The relative error that still counts as agreement.")]
Figures = Annotated[str, Option(metavar="png,pdf,svg", help="Formats of the figure files.")]
Engine = Annotated[str, Option(help="gillespie, tau or mesa.")]
TauError = Annotated[float | None, Option(help="For tau: the largest relative change of a count in a leap (0.03).")]
Sizes = Annotated[
    str | None, Option(metavar="a,b,c", help="Total populations; chosen to take about two minutes if left out.")
]
OdeMobility = Annotated[
    str | None, Option(metavar="KIND", help="Give the ODE this kind of mobility, from the same flows.")
]
MesaPopulation = Annotated[str | None, Option(metavar="N", help="The size at which Mesa runs.")]
Reading = Annotated[
    list[str] | None,
    Option(
        "--read", metavar="KEY=VALUE", help="How to read the file: decimal, dates, encoding, delimiter, sheet, time."
    ),
]
Day = Annotated[float, Option(help="Use the parameters that hold on this day.")]


def items(text: str | None) -> list[str] | None:
    return None if text is None else [item.strip() for item in text.split(",") if item.strip()]


def count(text: str | None, flag: str) -> int | None:
    """A whole number, which may be written as 1e6."""
    try:
        if text is None or float(text).is_integer():
            return None if text is None else int(float(text))
    except ValueError:
        pass
    raise InputError(f"{flag} is {quoted(text)}. Give a whole number, such as 50000 or 5e4.")


def pairs(entries: list[str] | None, flag: str) -> dict[str, Any]:
    """NAME=VALUE, where the value is TOML or else plain text."""
    found = {}
    for entry in entries or ():
        name, equals, text = entry.partition("=")
        if not equals or not name.strip():
            raise InputError(f"{flag} {quoted(entry)} is not NAME=VALUE. Write it as in beta=0.4.")
        try:
            found[name.strip()] = tomllib.loads(f"value = {text}")["value"]
        except ValueError:
            try:
                found[name.strip()] = float(text)
            except ValueError:
                found[name.strip()] = text
    return found


def scenario_from(source: str, sets: list[str] | None, population: str | None) -> "Scenario":
    from epicross.api import load

    values, size = pairs(sets, "--set"), count(population, "--population")
    counts = {key: values.pop(key) for key in list(values) if size is not None and key.split(".")[0] == "initial"}
    scenario = _with_values(load(source), values)
    return scenario if size is None else _with_values(scenario.resize(size), counts)


def _with_values(scenario: "Scenario", values: dict[str, Any]) -> "Scenario":
    try:
        changed = scenario.with_values(values)
    except InputError as error:
        raise InputError(f"--set: {error}") from None
    for notice in changed.notices[len(scenario.notices) :]:
        warnings.warn(notice, Notice, stacklevel=3)
    return changed
