"""Describes what the package offers now, in the form in which a release's folder keeps it."""

import csv
import inspect
import json
import shlex
from functools import cache

import pandas as pd
import typer.main

import epicross
from epicross.cli import app
from tests.support import command_here

_CASES = pd.DataFrame({"day": range(8), "cases": [1, 4, 12, 40, 110, 220, 270, 240]})


def public_names():
    """Everything that is exported, by its dotted name."""
    found = {}
    for module in (epicross, epicross.plots):
        for name in module.__all__:
            found[f"{module.__name__}.{name}"] = getattr(module, name)
    return found


def parameters_of(value):
    """The parameters of a function, method or class, in order. None for anything else."""
    if not (inspect.isroutine(value) or inspect.isclass(value)):
        return None
    if inspect.isclass(value) and issubclass(value, Exception):
        return None  # they take what Python's own exceptions take
    described = []
    for parameter in inspect.signature(value).parameters.values():
        entry = {"name": parameter.name, "kind": parameter.kind.name}
        if parameter.default is not parameter.empty:
            entry["default"] = repr(parameter.default)
        described.append(entry)
    return described


def commands():
    """The arguments and flags of each command, and of `epicross` itself."""
    group = typer.main.get_command(app)
    found = {"epicross": _parameters_of_command(group)}
    for name, each in group.commands.items():
        found[name] = _parameters_of_command(each)
    return found


def _parameters_of_command(command):
    arguments = []
    flags = {}
    for parameter in command.params:
        entry = {"required": parameter.required}
        if not parameter.required:
            entry["default"] = parameter.default
        if parameter.param_type_name == "argument":
            arguments.append(entry)
            continue
        entry["takes_value"] = not parameter.is_flag
        entry["repeats"] = parameter.multiple
        for spelling in [*parameter.opts, *parameter.secondary_opts]:
            flags[spelling] = entry
    return {"arguments": arguments, "flags": flags}


def output_of(line, folder):
    """Run a command in an empty folder, and describe each file that it writes and the JSON that it prints.

    A JSON file is described by its keys, a CSV file by its columns, and any other by an empty list.
    """
    cases = folder / "cases.csv"
    _CASES.to_csv(cases, index=False)
    words = shlex.split(line)
    done = command_here(*words, cwd=folder)
    assert done.returncode == 0, done.stderr
    cases.unlink()

    found = {}
    if "--json" in words:
        found["standard output"] = _nested_keys(done.stdout)
    for path in sorted(folder.rglob("*")):
        if path.is_file() and not path.name.startswith("."):
            found[path.relative_to(folder).as_posix()] = _layout_of(path)
    return found


def _layout_of(path):
    if path.suffix == ".json":
        return _nested_keys(path.read_text(encoding="utf-8"))
    if path.suffix == ".csv":
        with path.open(encoding="utf-8-sig", newline="") as file:
            return next(csv.reader(file))
    return []


def _nested_keys(text):
    """The path of every key, such as `engines.gillespie.outcomes[].error`."""

    def paths_below(path, value):
        if isinstance(value, list):
            for item in value:
                yield from paths_below(f"{path}[]", item)
        if isinstance(value, dict):
            for key, item in value.items():
                inner = f"{path}.{key}".removeprefix(".")
                yield inner
                yield from paths_below(inner, item)

    return sorted(set(paths_below("", json.loads(text))))


@cache
def specimen(name):
    """One object of each kind that a user can get hold of, made as cheaply as it can be."""
    return _MAKERS[name]()


def _school():
    return epicross.load("boarding-school").resize(200).with_values({"initial.I": 10})


def _person():
    """An agent, caught as a subclass of Person meets it."""
    caught = []

    class Caught(epicross.Person):
        def step(self):
            caught.append(self)

    epicross.simulate(_school().with_values({"days": 1}), "mesa", agent=Caught, seed=1, workers=1)
    return caught[0]


_FEW_RUNS = {"runs": 10, "seed": 1, "workers": 1}
_MAKERS = {
    "Scenario": _school,
    "result": lambda: epicross.simulate(_school(), **_FEW_RUNS),
    "Analysis": lambda: epicross.analyze("sis-flow"),
    "equilibrium": lambda: specimen("Analysis").endemic,
    "AggregatedSIR": lambda: epicross.AggregatedSIR(1, 0.5, 0.6, 0.15, 30, 0.1, 1e-6),
    "Person": _person,
    "zone": lambda: specimen("Person").cell,
    "model": lambda: specimen("Person").model,
    "cross_validate": lambda: epicross.cross_validate(_school(), engines=["gillespie"], **_FEW_RUNS),
    "converge": lambda: epicross.converge(_school(), sizes=[200, 800], **_FEW_RUNS),
    "threshold": lambda: epicross.threshold(_school(), sizes=[200], **_FEW_RUNS),
    "audit": lambda: epicross.audit(_school(), **_FEW_RUNS),
    "sensitivity": lambda: epicross.sensitivity(_school()),
    "fit": lambda: epicross.fit("boarding-school", _CASES, observe="I", free=["beta"], starts=1, seed=1),
}
