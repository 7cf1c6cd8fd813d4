"""A scenario: a model, its parameters, zones, mobility and first cases, checked and ready to run."""

import copy
import hashlib
import json
import re
import tomllib
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from zonemodel import limits
from zonemodel.building.parts import build_parts, used_parameters
from zonemodel.building.schema import FORMAT, ScenarioTable
from zonemodel.building.values import is_number
from zonemodel.compiling.resizing import resize_counts
from zonemodel.compiling.system import check_runnable
from zonemodel.errors import InputError, Notice, nearest, quoted
from zonemodel.mobility import Mobility
from zonemodel.model import Model
from zonemodel.options import Alternatives, Change, Duration
from zonemodel.tables.text import decode, read_bytes
from zonemodel.zones import Zones

if TYPE_CHECKING:
    import networkx as nx

_READ_ONCE = tuple(f"{table}.{key}" for table in ("zones", "mobility") for key in ("file", "columns", "transpose"))


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Scenario:
    """What is simulated. The arguments are the tables of a scenario file; see docs/scenario.md.

    `zones` may also be a DataFrame or a networkx graph, and `flows` or `matrix` an array, a sparse matrix, a
    DataFrame or a graph. A scenario never changes: its methods return new ones.
    """

    title: str
    model: Model
    parameters: Mapping[str, np.ndarray]
    zones: Zones
    mobility: Mobility
    initial: np.ndarray
    days: float
    every: float
    runs: int | None
    seed: int | None
    time_step: float | None
    changes: tuple[Change, ...]
    durations: Mapping[str, Duration]
    dispersion: float | None
    alternatives: Alternatives
    resized: float
    notices: tuple[str, ...]

    def __init__(
        self,
        model: str | Mapping[str, Any],
        *,
        parameters: Mapping[str, Any] | None = None,
        zones: Any = None,
        mobility: Mapping[str, Any] | str | None = None,
        initial: Mapping[str, Any] | None = None,
        run: Mapping[str, Any] | None = None,
        changes: Sequence[Mapping[str, Any]] | None = None,
        durations: Mapping[str, Any] | None = None,
        infectiousness: Mapping[str, Any] | None = None,
        audit: Mapping[str, Any] | None = None,
        title: str | None = None,
    ) -> None:
        written = {key: value for key, value in locals().items() if key != "self" and value is not None}
        vars(self).update(vars(_announced(from_dict(written))))

    @property
    def population(self) -> int:
        return int(self.zones.population.sum())

    def resize(self, population: int) -> "Scenario":
        """The same epidemic among this many people in all: the ODE stays the same, up to whole counts."""
        if not is_number(population) or not 1 <= population <= limits.PEOPLE or population % 1:
            raise InputError(f"population is {quoted(population)}. Give a whole number from 1 to {limits.PEOPLE:.0e}.")
        if self.population == 0:
            raise InputError("a scenario that starts with nobody cannot be resized. Give its zones a population.")
        initial = resize_counts(self.initial, self.model.infected, int(population))
        zones = Zones(self.zones.names, initial.sum(axis=1), self.zones.coordinates, self.zones.labels)
        return evolve(self, zones=zones, initial=initial, resized=self.resized * population / self.population)

    def with_values(self, values: Mapping[str, Any]) -> "Scenario":
        """A copy with parameters or dotted keys replaced, as `--set` does: `{"beta": 0.4, "run.days": 90}`.

        A new `mobility.kind` keeps the flows of people.
        """
        kind = values.get("mobility.kind")
        if kind is not None and not len(self.mobility):
            raise InputError("the scenario has no flows, so a mobility kind would change nothing. Add [mobility].")
        base = self if kind is None else evolve(self, mobility=self.mobility.as_kind(kind))
        rest = {key: value for key, value in values.items() if key != "mobility.kind"}
        if not rest:
            return base
        written = base.to_dict()
        for key, value in rest.items():
            if key.startswith(_READ_ONCE) or (key == "mobility.hours" and self.mobility.per_traveller() != 1):
                raise InputError(f"{key} has already gone into the zones and flows. Change it in the scenario itself.")
            if key in ("mobility.flows", "mobility.matrix"):
                for replaced in ("matrix", "shares", "leaving"):
                    written.get("mobility", {}).pop(replaced, None)
            table, path = written, _path(key)
            for step in path[:-1]:
                table = table.setdefault(step, {})
                if not isinstance(table, dict):
                    raise InputError(f"cannot set {quoted(key)}: {step} is not a table. Set {step} as a whole.")
            table[path[-1]] = value
        result = from_dict(written)
        used = used_parameters(result.model, result.mobility)
        for key in (
            key for key in rest if _path(key)[0] == "parameters" and _path(key)[-1] not in [*used, "parameters"]
        ):
            raise InputError(f"cannot set {quoted(key)}: the model does not use it. {nearest(key, [*used, 'days'])}")
        kept = ("With the new population, travel keeps its shares, so the flows change.",)
        return evolve(result, notices=self.notices + kept * ("zones.population" in rest and len(self.mobility) > 0))

    def to_dict(self) -> dict[str, Any]:
        """The scenario as plain data, with all that its files held. Written as TOML, it loads again."""
        zones, mobility, names = self.zones, self.mobility, self.zones.names
        written: dict[str, Any] = {
            "format": FORMAT,
            "title": self.title,
            "resized": self.resized,
            "model": self.model.preset or copy.deepcopy(dict(self.model.written)),
            "parameters": {k: float(v[0]) if (v == v[0]).all() else v.tolist() for k, v in self.parameters.items()},
            "zones": {"names": list(names), "population": zones.population.tolist()},
            "initial": {
                name: {names[zone]: int(counts[zone]) for zone in np.flatnonzero(counts)}
                for name, counts in list(zip(self.model.compartments, self.initial.T, strict=True))[1:]
                if counts.any()
            },
            "run": _given({key: getattr(self, key) for key in ("days", "every", "runs", "seed", "time_step")}),
            "changes": [copy.deepcopy(dict(change.written)) for change in self.changes],
            "durations": {name: _given(asdict(duration)) for name, duration in self.durations.items()},
        }
        if zones.coordinates is not None:
            written["zones"] |= dict(zip(("lon", "lat"), zones.coordinates.T.tolist(), strict=True))
        if zones.labels:
            written["zones"]["labels"] = list(zones.labels)
        if len(mobility):
            edges = zip(mobility.origin.tolist(), mobility.destination.tolist(), mobility.weight.tolist(), strict=True)
            written["mobility"] = _given({"kind": mobility.kind, "leaving": mobility.leaving}) | {
                "hours": list(mobility.hours),
                "factor": dict(mobility.factor),
                "shares" if mobility.leaving else "matrix": [[names[a], names[b], weight] for a, b, weight in edges],
                "transpose": False,
            }
        if self.dispersion:
            written["infectiousness"] = {"dispersion": self.dispersion}
        if self.alternatives != Alternatives():
            changed = {k: v for k, v in asdict(self.alternatives).items() if v != getattr(Alternatives(), k)}
            written["audit"] = changed | {"durations": {k: _given(v) for k, v in changed.get("durations", {}).items()}}
        return {key: value for key, value in written.items() if value}

    def to_networkx(self) -> "nx.DiGraph":
        """Zones with their population, coordinates and parameters; edges with `flow` (people a day) and `weight`."""
        import networkx as nx

        graph, names, mobility = nx.DiGraph(), self.zones.names, self.mobility
        for zone, name in enumerate(names):
            data = {key: float(values[zone]) for key, values in self.parameters.items()}
            if self.zones.coordinates is not None:
                data |= dict(zip(("lon", "lat"), self.zones.coordinates[zone].tolist(), strict=True))
            graph.add_nodes_from([(name, data | {"population": int(self.zones.population[zone])})])
        weights = mobility.weights(self.parameters)
        for origin, destination, weight, flow in zip(
            mobility.origin, mobility.destination, weights, flows(self), strict=True
        ):
            graph.add_edge(names[origin], names[destination], weight=float(weight), flow=float(flow))
        return graph

    def __repr__(self) -> str:
        return f"<Scenario {self.title!r}: {describe(self)}>"

    def _repr_html_(self) -> str:
        import html

        import pandas as pd

        columns = {"population": self.zones.population} | {f"{k} ": v for k, v in self.parameters.items()}
        columns |= {f"{name}(0)": self.initial[:, c] for c, name in enumerate(self.model.compartments)}
        lines = [describe(self), *(step.text for step in self.model.transitions), *self.notices]
        table = pd.DataFrame(columns, index=pd.Index(self.zones.names, name="zone")).to_html(max_rows=12)
        return f"<h4>{html.escape(self.title)}</h4><p>{'<br>'.join(map(html.escape, lines))}</p>{table}"


def _path(key: str) -> list[str]:
    """Where a key of `with_values` stands in the written scenario. A bare name is a parameter's."""
    if key in ("days", "every"):
        return ["run", key]
    return key.split(".", 2) if "." in key or key in ScenarioTable.model_fields else ["parameters", key]


def _given(table: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if value is not None}


def from_dict(written: Mapping[str, Any], folder: Path = Path()) -> Scenario:
    return evolve(object.__new__(Scenario), **build_parts(written, folder))


def evolve(scenario: Scenario, **fields: Any) -> Scenario:
    """A checked copy with these fields replaced."""
    result = copy.copy(scenario)
    vars(result).update(fields)
    check_runnable(result)
    return result


def load(path: str | PathLike[str]) -> Scenario:
    """The scenario in a TOML file. The paths inside are relative to it."""
    path, notes = Path(path), list[str]()
    text = decode(read_bytes(path), path, None, notes)
    try:
        written = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        hint = "Correct that line; text needs quotes."
        if re.search(r'"[^"\n]*\\', text):
            hint += " Write paths with /, not \\."
        if re.search("[\u201c\u201d\u2018\u2019\xa0]", text):
            hint += " Curly quotes and no-break spaces must be plain ones."
        raise InputError(f"{path} is not valid TOML: {error}. {hint}") from None
    try:
        scenario = from_dict({"title": path.stem} | written, path.parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    guessed = [f"{path.name} {note.replace('set `encoding`', 'save it as UTF-8')}." for note in notes]
    return _announced(evolve(scenario, notices=(*guessed, *scenario.notices)) if guessed else scenario)


def _announced(scenario: Scenario) -> Scenario:
    for notice in scenario.notices:
        warnings.warn(notice, Notice, stacklevel=3)
    return scenario


def flows(scenario: Scenario) -> np.ndarray:
    """People a day on each edge, at the starting population."""
    mobility = scenario.mobility
    people = (
        mobility.weights(scenario.parameters) / mobility.per_traveller() * scenario.zones.population[mobility.origin]
    )
    return np.round(people, 6)


def describe(scenario: Scenario) -> str:
    count = len(scenario.zones)
    model = scenario.model.preset or "-".join(scenario.model.compartments)
    travel = scenario.mobility.kind if len(scenario.mobility) else "no mobility"
    return (
        f"{model}, {scenario.population:,} people in {count:,} zone{'s' * (count > 1)}, {travel}, "
        f"{scenario.days:g} days"
    )


def fingerprint(scenario: Scenario) -> str:
    """A digest of everything that bears on the runs."""
    return hashlib.sha256(json.dumps(scenario.to_dict()).encode()).hexdigest()
