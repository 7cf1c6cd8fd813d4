"""The commands that write no report.

Each imports what it needs as it runs. Those with a scenario read it first, so that bad input is reported at once.
"""

import json
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from abm.collector import collector_paused
from epicross import bundled
from epicross.cli import flags
from zonemodel.errors import InputError


def run(
    source: flags.Source,
    out: Annotated[Path, Option(metavar="FILE", help="A .nc or .csv file.")],
    engine: Annotated[str, Option(help="ode, gillespie, tau, individual or mesa.")] = "gillespie",
    runs: Annotated[int | None, Option(help="1 if neither this nor the scenario says.")] = None,
    tau_error: flags.TauError = None,
    sets: flags.Sets = None,
    population: flags.Population = None,
    seed: flags.Seed = None,
    workers: flags.Workers = None,
    scheduler: flags.Scheduler = None,
    resume: flags.Resume = False,
) -> None:
    """Run one engine and save every run."""
    scenario = flags.scenario_from(source, sets, population)

    from epicross.cli.session import session
    from epicross.running import ODE, engine_runs, runner_for
    from zonemodel.results import check_destination, write_runs

    runs_to_store = runs or scenario.runs or 1
    if engine == ODE:
        runs_to_store = 1
    check_destination(out, scenario, runs_to_store)

    settings = {"engine": engine, "runs": runs, "seed": seed, "tau_error": tau_error}
    unfinished = out.with_name(f"{out.name}.unfinished")
    with session(scenario, settings, unfinished, resume, scheduler) as client:
        runner = runner_for(workers, client)
        made = engine_runs(scenario, engine, runs, seed, runner, agent=None, tau_error=tau_error)
        write_runs(out, scenario, made.batches, made.details, made.total)

    sentence = f"Wrote {made.total:,} {engine} run(s) to {out}"
    if "seed" in made.details:
        sentence += f", with seed {made.details['seed']}"
    typer.echo(f"{sentence}.")


def analyze(
    source: flags.Source,
    as_json: Annotated[bool, Option("--json", help="Print every value as JSON.")] = False,
    day: flags.Day = 0.0,
    period: Annotated[
        float | None, Option(metavar="DAYS", help="Give R0 over this period, after which the scenario repeats.")
    ] = None,
    sets: flags.Sets = None,
    population: flags.Population = None,
) -> None:
    """Give R0, equilibria and the chance of an outbreak."""
    scenario = flags.scenario_from(source, sets, population, for_program=as_json)

    with collector_paused():
        import deterministic.analysis.analyze  # noqa: F401 (`api.analyze` would import it outside this block)
        from epicross import api
        from epicross.cli.analysis_text import show_analysis
        from epicross.cli.progress import progress_display

    with progress_display() as progress:
        progress("thresholds and equilibria", 0, 0)
        values = api.analyze(scenario, day=day, period=period).to_dict()
    if as_json:
        typer.echo(json.dumps(values, indent=2))
    else:
        show_analysis(scenario, values)


def view(
    source: flags.Source,
    port: Annotated[int, Option(help="On 127.0.0.1.", min=1, max=65535)] = 8765,
    open_browser: Annotated[bool, Option("--open/--no-open", help="Open the page in a browser.")] = True,
    sets: flags.Sets = None,
    population: flags.Population = None,
    seed: flags.Seed = None,
) -> None:
    """Watch the agents commute, live in a browser."""
    scenario = flags.scenario_from(source, sets, population)

    from epicross.view.server import serve

    serve(scenario, port, seed, open_browser, keep_size=population is not None, announce=typer.echo)


def export(
    source: flags.Source,
    out: Annotated[Path, Option(metavar="FILE", help=".xml or .sbml for SBML, .tex for LaTeX.")],
    sets: flags.Sets = None,
    population: flags.Population = None,
) -> None:
    """Write the model as SBML or LaTeX."""
    scenario = flags.scenario_from(source, sets, population)

    from epicross import api

    path = api.export(scenario, out)
    typer.echo(f"Wrote {path}.")


def examples(name: Annotated[str | None, Argument(help="Print this example's scenario file.")] = None) -> None:
    """List the bundled examples, or print one."""
    if name is not None:
        typer.echo(bundled.example_text(name), nl=False)
        return
    titles = bundled.titles()
    width = max(len(example) for example in titles)
    for example, title in titles.items():
        typer.echo(f"{example:<{width}}  {title}")


def init(
    file: Annotated[Path | None, Argument(help="The scenario file to write; scenario.toml if left out.")] = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="The same, as a flag.")] = None,
    zones: Annotated[Path | None, Option(metavar="FILE", help="A table of zones and their population.")] = None,
    flows: Annotated[Path | None, Option(metavar="FILE", help="A table of commuters from home to work.")] = None,
    contacts: Annotated[
        list[Path] | None, Option(metavar="FILE", help="A contact matrix. Repeat it for layers, such as home and work.")
    ] = None,
    strata: Annotated[
        str | None,
        Option(metavar="a,b", help="Their names, or first ages as in 0,20,65; read from --contacts if left out."),
    ] = None,
    model: Annotated[Path | None, Option(metavar="FILE", help="An SBML file to take the model from.")] = None,
    infected: Annotated[str | None, Option(metavar="a,b", help="Its infected species; guessed if left out.")] = None,
    population: Annotated[str | None, Option(metavar="N", help="Resize the SBML model to this many people.")] = None,
    sets: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="A key of zones, mobility or strata, as mobility.outside=drop."),
    ] = None,
) -> None:
    """Write a commented scenario to edit."""
    from epicross.starter import write_starter
    from epicross.starter_model import model_request
    from epicross.starter_strata import strata_request

    if file and out:
        raise InputError("the file to write is given twice. Name it once.")
    path = file or out or Path("scenario.toml")
    values = flags.pairs(sets, "--set")
    request = model_request(model, flags.items(infected), flags.count(population, "--population"))
    started = write_starter(path, zones, flows, values, request, strata_request(flags.items(strata), contacts))
    for line in started.understood:
        typer.echo(line)
    for note in started.notes:
        typer.echo(f"Note: {note}")
    typer.echo(f"Wrote {path}. Next: epicross compare {path} --out out")
