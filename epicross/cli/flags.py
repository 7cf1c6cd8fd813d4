"""The flags that commands share, and reading their values.

Typer makes a flag of each argument of a command. Its name is the argument's, unless the annotation gives another.
"""

import tomllib
import warnings
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, overload

from typer import Argument, Option, echo

from abm.collector import collector_paused
from zonemodel.errors import InputError, Notice, quoted

if TYPE_CHECKING:
    from zonemodel.scenario import Scenario

# What is simulated.
Source = Annotated[str, Argument(metavar="SCENARIO", help="A scenario file, or the name of a bundled example.")]
Sets = Annotated[
    list[str] | None, Option("--set", metavar="NAME=VALUE", help="Replace a parameter, or a key such as run.days.")
]
Population = Annotated[str | None, Option(metavar="N", help="Resize to this many people in all.")]
Day = Annotated[Any, Option(parser=str, metavar="DAY", help="Use the parameters that hold on this day or date.")]

# What is run.
Engine = Annotated[str, Option(help="gillespie, tau, individual or mesa.")]
Runs = Annotated[int | None, Option(help="Runs in each ensemble.")]
Seed = Annotated[int | None, Option(help="Drawn, and recorded, if left out.")]
TauError = Annotated[float | None, Option(help="For tau: the largest relative change of a count in a leap (0.03).")]
Sizes = Annotated[
    str | None, Option(metavar="a,b,c", help="Total populations; chosen to take about two minutes if left out.")
]
MesaPopulation = Annotated[str | None, Option(metavar="N", help="The size of the copy on which agents run.")]

# Where it is run. None of these changes a result.
Workers = Annotated[int | None, Option(help="Threads or processes; all cores if left out.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")]
Resume = Annotated[bool, Option("--resume", help="Continue from the finished runs of an interrupted command.")]

# What is judged, and how strictly.
OdeMobility = Annotated[
    str | None, Option(metavar="KIND", help="Give the ODE this kind of mobility, from the same flows.")
]
Reading = Annotated[
    list[str] | None,
    Option(
        "--read",
        metavar="KEY=VALUE",
        help="How to read the file: rows.COLUMN, time, dates, weeks, decimal, encoding, delimiter, "
        "sheet; for cases, cumulative and dated.",
    ),
]
Outcomes = Annotated[
    list[str] | None, Option("--outcome", metavar="NAME=TEXT", help='Judge this too, as in "beds=peak(H + U)".')
]
Tolerance = Annotated[float, Option(help="The relative error that still counts as agreement.")]

# What is written.
Folder = Annotated[Path, Option("--out", metavar="DIR", help="Folder for the report, summary, tables and figures.")]
Figures = Annotated[str, Option(metavar="png,pdf,svg", help="Formats of the figure files.")]


def items(text: str | None) -> list[str] | None:
    """The words of a list such as `a, b,c`, or None for a flag that was left out."""
    if text is None:
        return None
    words = [word.strip() for word in text.split(",")]
    return [word for word in words if word]


@overload
def count(text: str, flag: str) -> int: ...
@overload
def count(text: None, flag: str) -> None: ...
def count(text: str | None, flag: str) -> int | None:
    """A whole number, which may be written as 1e6, or None for a flag that was left out."""
    if text is None:
        return None
    with suppress(ValueError):
        number = float(text)
        if number.is_integer():
            return int(number)
    raise InputError(f"{flag} is {quoted(text)}. Give a whole number, such as 50000 or 5e4.")


def pairs(entries: list[str] | None, flag: str) -> dict[str, object]:
    """The values of a repeated flag of the form NAME=VALUE, by name."""
    texts = named_texts(entries, flag, example="beta=0.4")
    return {name: _value_of(text) for name, text in texts.items()}


def named_texts(entries: list[str] | None, flag: str, example: str) -> dict[str, str]:
    texts = {}
    for entry in entries or ():
        name, equals, text = entry.partition("=")
        name = name.strip()
        if not equals or not name:
            raise InputError(f"{flag} {quoted(entry)} is not NAME=VALUE. Write it as in {example}.")
        texts[name] = text
    return texts


def _value_of(text: str) -> object:
    """Read a value as a scenario file would, but more kindly."""
    with suppress(ValueError):
        return tomllib.loads(f"value = {text}")["value"]
    with suppress(ValueError):
        return float(text)  # TOML refuses numbers such as .5
    return text  # a word needs no quotes, which the shell would take away


def scenario_from(
    source: "str | Scenario",
    sets: list[str] | None,
    population: str | None,
    outcomes: list[str] | None = None,
    for_program: bool = False,
    quiet: bool = False,
) -> "Scenario":
    """The scenario that SCENARIO, --set, --population and --outcome describe together.

    `for_program` keeps the standard output free for JSON. With `quiet`, the transitions of equations are not printed.
    """
    with collector_paused():
        from epicross.api import load
        from zonemodel.scenario.overriding import outcome_keys

    values = pairs(sets, "--set")
    named = outcome_keys(_outcomes(outcomes))
    size = count(population, "--population")
    scenario = load(source)
    if size is None:
        return _shown(_with_values(scenario, values, named), for_program, quiet)

    # Whoever sets ten first cases means ten at the new size, so those keys are applied after resizing. So
    # is the level of an outcome. Outcomes are applied before it too, as one may be all that uses a parameter.
    after = {key: value for key, value in values.items() if key.partition(".")[0] in ("initial", "outcomes")}
    before = {key: value for key, value in values.items() if key.partition(".")[0] != "initial"}
    unresized = _with_values(scenario, before, named)
    resized = unresized.resize(size)
    _announce_new_notices(unresized, resized)
    return _shown(_with_values(resized, after, named), for_program, quiet)


def _shown(scenario: "Scenario", on_stderr: bool, quiet: bool) -> "Scenario":
    """Print what `model.equations` were taken to mean, since the stochastic model depends on it."""
    if scenario.model.equations is not None and not quiet:
        echo("The equations are read as these transitions:", err=on_stderr)
        for step in scenario.model.transitions:
            echo(f"  {step.text}", err=on_stderr)
    return scenario


def _outcomes(entries: list[str] | None) -> dict[str, str]:
    """The texts of --outcome by name. A text may be in quotes, as it is in a scenario file."""
    texts = named_texts(entries, "--outcome", example='"beds=peak(H + U)"')
    if len(texts) < len(entries or ()):
        raise InputError("--outcome gives one name twice. Give each outcome a name of its own.")
    return {name: text.strip().strip("\"'") for name, text in texts.items()}


def _with_values(scenario: "Scenario", values: dict[str, object], outcomes: dict[str, str]) -> "Scenario":
    """Apply --set and --outcome. An error names the flag, and only the notices that they add are shown."""
    try:
        changed = scenario.with_values({**values, **outcomes})
    except InputError as error:
        given = [flag for flag, keys in (("--set", values), ("--outcome", outcomes)) if keys]
        raise InputError(f"{' or '.join(given)}: {error}") from None
    _announce_new_notices(scenario, changed)
    return changed


def _announce_new_notices(before: "Scenario", after: "Scenario") -> None:
    for notice in after.notices:
        if notice not in before.notices:
            warnings.warn(notice, Notice, stacklevel=3)
