"""`init`: a commented scenario to edit, on made-up towns or on the user's own tables."""

import json
import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from zonemodel.errors import InputError, quoted
from zonemodel.files import write_text
from zonemodel.scenario import Scenario, flows, from_dict

_TEMPLATE = """\
# An epicross scenario. Edit it, then: epicross compare {file} --out out
title = {title}

# A preset (sir, sis, sirs, seir, sirs-vector, sir-births, seir-births), or in its place a table of your own:
#   [model]
#   compartments = ["S", "I", "R"]
#   infected = ["I"]
#   transitions = ["S -> I: beta * S * I / N", "I -> R: gamma * I"]
model = "sir"

# Rates are per day. Each is a number, a list by zone, or the name of a column of the zones file.
[parameters]
beta = 0.5
gamma = 0.25
{zones}{mobility}
# First cases by zone. The first compartment takes everyone else.
[initial]
I = {initial}

[run]
days = 200

# A lockdown, for example:
# [[changes]]
# day = 20
# until = 50
# scale = {{ beta = 0.6{travel} }}
"""
_HEADINGS = {
    "zones": "# Either `names` and `population`, or a `file`, with `columns` if its headings are unusual.",
    "mobility": "# kind is commuting, residence, visits or migration. Rows are homes and columns are workplaces.",
}
_TOWNS: dict[str, dict[str, Any]] = {
    "zones": {"names": ["Centre", "North", "South"], "population": [6000, 4000, 2000]},
    "mobility": {"kind": "commuting", "flows": [[0, 200, 100], [1500, 0, 100], [600, 150, 0]], "hours": [8, 17]},
}


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_key(key)} = {_toml(item)}" for key, item in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False, default=str)


def _key(name: str) -> str:
    return name if name.isascii() and name.isidentifier() else _toml(name)


def _text(path: Path, title: str, tables: Mapping[str, Mapping[str, Any]], initial: Mapping[str, int]) -> str:
    parts = dict.fromkeys(_HEADINGS, "")
    for name, table in tables.items():
        parts[name] = f"\n{_HEADINGS[name]}\n[{name}]\n" + "".join(
            f"{_key(key)} = {_toml(value)}\n" for key, value in table.items()
        )
    travel = ", mobility = 0.3" * ("mobility" in tables)
    return _TEMPLATE.format(
        file=" ".join(path.name.split()), title=_toml(title), initial=_toml(initial), travel=travel, **parts
    )


def _relative(file: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return file.resolve().as_posix()


def write_starter(path: Path, zones: Path | None, commuters: Path | None, values: Mapping[str, Any]) -> list[str]:
    """Write the file, unless it exists. Returns what was understood, as lines to show."""
    if path.exists():
        raise InputError(f"{path} exists, and init does not overwrite. Name another file, or delete that one.")
    path.parent.mkdir(parents=True, exist_ok=True)
    tables = {} if zones or commuters else {name: dict(table) for name, table in _TOWNS.items()}
    if zones:
        tables["zones"] = {"file": _relative(zones, path.parent)}
    if commuters:
        tables["mobility"] = {"kind": "commuting", "flows": _relative(commuters, path.parent), "hours": [8, 17]}
    for key, value in values.items():
        first, *steps = key.split(".")
        if (
            first not in tables
            or len(steps) not in (1, 2)
            or (len(steps) == 2 and steps[0] not in ("columns", "factor"))
        ):
            raise InputError(
                f"--set {quoted(key)}: init takes keys of {' and '.join(tables)}, such as zones.columns.zone. Edit "
                "the rest in the file."
            )
        (tables[first].setdefault(steps[0], {}) if len(steps) == 2 else tables[first])[steps[-1]] = value
    title = "Three made-up towns" if not (zones or commuters) else "My scenario"

    def read(**instead: Any) -> Scenario:
        written = tomllib.loads(_text(path, title, tables | instead, {}))
        try:
            return from_dict(written, path.parent)
        except InputError as error:
            raise InputError(
                f"{error} (With init, give a key as in --set zones.columns.zone=NAME or --set mobility.outside=drop.)"
            ) from None

    lines = []
    if zones and commuters:
        plain = read(mobility={key: value for key, value in tables["mobility"].items() if key != "normalize"})
        if len(plain.mobility) and flows(plain).max() <= 1 and flows(plain).min() < 1:
            tables["mobility"] = {
                "matrix" if key == "flows" else key: value for key, value in tables["mobility"].items()
            }
            lines.append("No flow is above 1, so they were taken as shares of residents (`matrix`).")
    scenario = read()
    largest = int(scenario.zones.population.argmax())
    initial = {scenario.zones.names[largest]: int(min(10, scenario.zones.population[largest]))}
    write_text(path, _text(path, title, tables, initial))
    return [
        *_understood(scenario),
        *lines,
        *(f"Note: {n}" for n in scenario.notices),
        f"Wrote {path}. Next: epicross compare {path} --out out",
    ]


def _understood(scenario: Scenario) -> list[str]:
    zones, mobility, people = scenario.zones, scenario.mobility, flows(scenario)
    lines = [
        f"{len(zones):,} zones, {scenario.population:,} people, {people.sum():,.0f} commuters on "
        f"{len(people):,} routes."
    ]
    lines += ["Largest flows, from home to work:"] * bool(len(people))
    for edge in np.argsort(-people, kind="stable")[:5]:
        lines.append(
            f"  {people[edge]:>11,.0f}  {zones.label(mobility.origin[edge])} -> "
            f"{zones.label(mobility.destination[edge])}"
        )
    return lines
