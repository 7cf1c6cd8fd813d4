"""The commands that write a report."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

from epicross.cli import options as o
from zonemodel.errors import InputError, quoted

if TYPE_CHECKING:
    from compare.studies.study import Study

_FRAME = ("source", "out", "sets", "population", "figures", "resume", "scheduler", "workers", "check")


def _report(function: str, given: dict[str, Any]) -> "Study":
    """Run the public function with the command's own flags, save its report, and print its answer."""
    scenario = o.scenario_from(given["source"], given["sets"], given["population"])
    from compare.report.digests import digest
    from compare.report.writing import check_formats
    from epicross import api
    from epicross.cli import terminal
    from epicross.cli.session import session
    from zonemodel.files import check_writable

    settings, out = {key: value for key, value in given.items() if key not in _FRAME}, given["out"]
    formats = check_formats(o.items(given["figures"]) or [])
    if "sizes" in settings and settings["sizes"] is not None:
        settings["sizes"] = [o.count(size, "--sizes") for size in o.items(settings["sizes"]) or ()]
    if "mesa_population" in settings:
        settings["mesa_population"] = o.count(settings["mesa_population"], "--mesa-population")
    if "reading" in settings:
        settings["reading"] = {key: str(value) for key, value in o.pairs(settings["reading"], "--read").items()} or None
    check_writable(out)
    with session(
        scenario,
        {"command": function, **settings},
        out / "unfinished",
        given.get("resume", False),
        given.get("scheduler"),
    ) as client:
        where = {"workers": given["workers"], "client": client} if "workers" in given else {}
        study = getattr(api, function)(scenario, **settings, **where)
        path = study.save(out, formats)
    table = digest(study)
    terminal.say(study.answer)
    terminal.show_table(table.header, table.rows)
    for line in filter(None, [table.caption, *(f"Note: {note}" for note in study.notes), f"Report: {path}"]):
        terminal.say(line)
    return study


def compare(
    source: o.Source,
    out: o.Folder,
    engines: Annotated[
        str | None, Option(metavar="a,b", help="Of gillespie, mesa and tau; gillespie,mesa if left out.")
    ] = None,
    tolerance: o.Tolerance = 0.05,
    check: Annotated[
        bool, Option("--check", help="Exit 1 unless every engine agrees and they are consistent.")
    ] = False,
    runs: Annotated[
        str | None, Option(metavar="N|auto", help="Runs of each engine; auto adds runs until decided.")
    ] = None,
    max_runs: Annotated[int | None, Option(help="The budget of --runs auto, for each engine.")] = None,
    against: Annotated[
        Path | None, Option(metavar="FILE", help="Judge this curve, or test these runs against Gillespie.")
    ] = None,
    reading: o.Reading = None,
    ode_mobility: o.OdeMobility = None,
    mesa_population: o.MesaPopulation = None,
    tau_error: o.TauError = None,
    sets: o.Sets = None,
    population: o.Population = None,
    seed: o.Seed = None,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
    resume: o.Resume = False,
    figures: o.Figures = "png",
) -> None:
    """Judge the ODE by Gillespie runs and Mesa agents."""
    given = dict(locals())
    study: Any = _report(
        "cross_validate",
        given | {"engines": o.items(engines), "runs": runs if runs == "auto" else o.count(runs, "--runs")},
    )
    if check and (set(study.verdicts.values()) != {"agrees"} or study.engines_consistent is False):
        raise typer.Exit(1)


def converge(
    source: o.Source,
    out: o.Folder,
    sizes: o.Sizes = None,
    engine: o.Engine = "gillespie",
    tolerance: o.Tolerance = 0.05,
    ode_mobility: o.OdeMobility = None,
    runs: o.Runs = None,
    tau_error: o.TauError = None,
    sets: o.Sets = None,
    population: o.Population = None,
    seed: o.Seed = None,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
    resume: o.Resume = False,
    figures: o.Figures = "png",
) -> None:
    """Measure how many people are enough for the ODE."""
    _report("converge", locals())


def threshold(
    source: o.Source,
    out: o.Folder,
    parameter: Annotated[
        str | None, Option(metavar="NAME", help="Sweep this parameter, or mobility, not transmission.")
    ] = None,
    sizes: o.Sizes = None,
    engine: o.Engine = "gillespie",
    tolerance: o.Tolerance = 0.05,
    runs: o.Runs = None,
    tau_error: o.TauError = None,
    sets: o.Sets = None,
    population: Annotated[str | None, Option(metavar="N", help="Sweep at this one size.")] = None,
    seed: o.Seed = None,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
    resume: o.Resume = False,
    figures: o.Figures = "png",
) -> None:
    """Test the threshold by a sweep across R0 = 1."""
    if sizes and population:
        raise InputError("--sizes and --population both set the sizes of the sweep. Give one of them.")
    _report("threshold", locals() | {"sizes": sizes if population is None else population, "population": None})


def audit(
    source: o.Source,
    out: o.Folder,
    tolerance: o.Tolerance = 0.05,
    ode_mobility: o.OdeMobility = None,
    mesa_population: o.MesaPopulation = None,
    runs: o.Runs = None,
    sets: o.Sets = None,
    population: o.Population = None,
    seed: o.Seed = None,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
    resume: o.Resume = False,
    figures: o.Figures = "png",
) -> None:
    """Rank the ODE's assumptions by what they cost."""
    _report("audit", locals())


def sensitivity(
    source: o.Source,
    out: o.Folder,
    share: Annotated[float, Option(help="The share of one flow that a redirection moves.")] = 0.1,
    day: o.Day = 0.0,
    sets: o.Sets = None,
    population: o.Population = None,
    figures: o.Figures = "png",
) -> None:
    """Rank what R0 depends on, by zone and edge."""
    _report("sensitivity", locals())


def fit(
    source: o.Source,
    out: o.Folder,
    cases: Annotated[Path | None, Option(metavar="FILE", help="Counts by date or day.")] = None,
    observe: Annotated[
        str | None, Option(help="What is counted: prevalence, incidence, a compartment, or 'I -> R'.")
    ] = None,
    free: Annotated[
        str | None, Option(metavar="a,b=LOW:HIGH", help="Parameters to fit; also first_cases and underdetection.")
    ] = None,
    aggregated: Annotated[bool, Option("--aggregated", help="Fit the aggregated five-state SIR.")] = False,
    saturation: Annotated[str | None, Option(help="For the aggregated SIR: arctan (the default) or min.")] = None,
    column: Annotated[str | None, Option(help="The column of counts.")] = None,
    average: Annotated[int, Option(help="Smooth the counts by a centred mean of this many rows.")] = 1,
    underdetection: Annotated[float, Option(help="True cases for each one counted.")] = 1.0,
    start: Annotated[str | None, Option(metavar="DATE", help="The model's day 0; earlier rows are left out.")] = None,
    end: Annotated[str | None, Option(metavar="DATE", help="The last row to fit.")] = None,
    reading: o.Reading = None,
    engine: Annotated[str, Option(help="Without --cases: the engine that makes the curve.")] = "ode",
    starts: Annotated[int, Option(help="Starting points of the search.")] = 5,
    runs: o.Runs = None,
    sets: o.Sets = None,
    population: o.Population = None,
    seed: o.Seed = None,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
    resume: o.Resume = False,
    figures: o.Figures = "png",
) -> None:
    """Fit parameters, or the aggregated SIR, to a curve."""
    _report("fit", locals() | {"free": _bounds(free), "column": int(column) if column and column.isdigit() else column})


def _bounds(text: str | None) -> dict[str, tuple[float, float] | None] | None:
    bounds: dict[str, tuple[float, float] | None] = {}
    for item in o.items(text) or ():
        name, _, ends = item.partition("=")
        low, _, high = ends.partition(":")
        try:
            bounds[name.strip()] = (float(low), float(high)) if ends else None
        except ValueError:
            raise InputError(
                f"--free {quoted(item)} is not NAME or NAME=LOW:HIGH. Write it as in beta=0.1:2."
            ) from None
    return bounds or None
