"""The commands that write no report."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from epicross import bundled
from epicross.cli import options as o
from zonemodel.errors import InputError, choice

_ZONES_SHOWN = 12


def run(
    source: o.Source,
    out: Annotated[Path, Option(metavar="FILE", help="A .nc or .csv file.")],
    engine: Annotated[str, Option(help="ode, gillespie, tau or mesa.")] = "gillespie",
    runs: Annotated[int | None, Option(help="1 if neither this nor the scenario says.")] = None,
    tau_error: o.TauError = None,
    sets: o.Sets = None,
    population: o.Population = None,
    seed: o.Seed = None,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
    resume: o.Resume = False,
) -> None:
    """Run one engine and save every run."""
    scenario = o.scenario_from(source, sets, population)
    from epicross.cli.session import session
    from epicross.running import engine_runs, runner_for
    from zonemodel.results import check_destination, write_runs

    check_destination(out, scenario, 1 if engine == "ode" else runs or scenario.runs or 1)
    settings = {"engine": engine, "runs": runs, "seed": seed, "tau_error": tau_error}
    with session(scenario, settings, out.with_name(out.name + ".unfinished"), resume, scheduler) as client:
        count, details, batches = engine_runs(
            scenario, engine, runs, seed, runner_for(workers, client), None, tau_error
        )
        write_runs(out, scenario, batches, details, count)
    typer.echo(
        f"Wrote {count:,} {engine} run(s) to {out}" + (f", with seed {details['seed']}." if "seed" in details else ".")
    )


def analyze(
    source: o.Source,
    as_json: Annotated[bool, Option("--json", help="Print every value as JSON.")] = False,
    day: o.Day = 0.0,
    sets: o.Sets = None,
    population: o.Population = None,
) -> None:
    """Give R0, equilibria and the chance of an outbreak."""
    scenario = o.scenario_from(source, sets, population)
    from deterministic.analysis.analyze import Analysis
    from epicross.cli import terminal
    from zonemodel.scenario import describe

    with terminal.progress() as tell:
        tell("thresholds and equilibria", 0, 0)
        found = Analysis(scenario, day).to_dict()
    if as_json:
        typer.echo(json.dumps(found, indent=2))
        return
    terminal.say(f"{scenario.title}: {describe(scenario)}")
    terminal.show_table(["quantity", "value"], _overall(found))
    columns = {
        key.replace("_", " "): found[key] for key in ("r0_isolated", "outbreak_probability", "final_size") if found[key]
    }
    columns |= {f"disease-free {name}": values for name, values in (found["disease_free"] or {}).items() if any(values)}
    columns |= {f"endemic {name}": values for name, values in (found["endemic"] or {}).items()}
    shown = sorted((-scenario.zones.population).argsort(kind="stable")[:_ZONES_SHOWN])
    if columns:
        terminal.show_table(
            ["zone", *columns], [[scenario.zones.label(z), *(_number(v[z]) for v in columns.values())] for z in shown]
        )
    if len(shown) < len(scenario.zones):
        terminal.say(f"These are the {len(shown)} largest zones; --json gives all.")
    for each in found["conditions"]:
        terminal.say(
            f"{each['source']}: [{each['condition']}] {'holds' if each['holds'] else 'does not hold'}. Its "
            f"conclusion: {each['implies']}. Computed: {each['computed']}."
        )
    for note in found["notes"][len(scenario.notices) :]:
        terminal.say(f"Note: {note}")


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:.5g}"


def _overall(found: dict[str, Any]) -> list[list[str]]:
    values = {
        key: found[key]
        for key in ("r0", "r_initial", "r0_movement_as_infection", "growth_rate", "outbreak_probability_initial")
    }
    values["final_size"] = found["final_size"] and sum(found["final_size"])
    rows = {key: None if value is None else _number(value) for key, value in values.items()}
    for key, state in found["stability"].items():
        stability = state and {True: "locally stable", False: "unstable", None: "stability not known"}[state["stable"]]
        rows[key] = state and f"{stability}; residual {state['residual']:.1e} people a day"
    return [[key, text or f"none: {found['reasons'][key]}"] for key, text in rows.items()]


def view(
    source: o.Source,
    port: Annotated[int, Option(help="On 127.0.0.1.", min=1, max=65535)] = 8765,
    open_browser: Annotated[bool, Option("--open/--no-open", help="Open the page in a browser.")] = True,
    sets: o.Sets = None,
    population: o.Population = None,
    seed: o.Seed = None,
) -> None:
    """Watch the agents commute, live in a browser."""
    scenario = o.scenario_from(source, sets, population)
    from epicross.view.server import serve

    serve(scenario, port, seed, open_browser, keep_size=population is not None, announce=typer.echo)


def export(
    source: o.Source,
    out: Annotated[Path, Option(metavar="FILE", help=".xml or .sbml for SBML, .tex for LaTeX.")],
    sets: o.Sets = None,
    population: o.Population = None,
) -> None:
    """Write the model as SBML or LaTeX."""
    from epicross import api

    typer.echo(f"Wrote {api.export(o.scenario_from(source, sets, population), out)}.")


def examples(name: Annotated[str | None, Argument(help="Print this example's scenario file.")] = None) -> None:
    """List the bundled examples, or print one."""
    titles = bundled.titles()
    if name is None:
        typer.echo("\n".join(f"{key:<17}{title}" for key, title in titles.items()))
    else:
        typer.echo((bundled.FOLDER / f"{choice(name, titles, 'example')}.toml").read_text(encoding="utf-8"), nl=False)


def init(
    file: Annotated[Path | None, Argument(help="The scenario file to write; scenario.toml if left out.")] = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="The same, as a flag.")] = None,
    zones: Annotated[Path | None, Option(metavar="FILE", help="A table of zones and their population.")] = None,
    flows: Annotated[Path | None, Option(metavar="FILE", help="A table of commuters from home to work.")] = None,
    sets: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="A key of [zones] or [mobility], such as mobility.outside=drop."),
    ] = None,
) -> None:
    """Write a commented scenario to edit."""
    from epicross.starter import write_starter

    if file and out:
        raise InputError("the file to write is given twice. Name it once.")
    typer.echo("\n".join(write_starter(file or out or Path("scenario.toml"), zones, flows, o.pairs(sets, "--set"))))
