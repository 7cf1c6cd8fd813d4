"""Every part of a scenario, from its written form."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from zonemodel.building.geography import Sources, build_mobility, build_zones
from zonemodel.building.graphs import plain_geography
from zonemodel.building.schema import (
    FORMAT,
    AuditTable,
    ChangeTable,
    DurationTable,
    ModelTable,
    ScenarioTable,
    validate,
)
from zonemodel.building.values import by_zone, whole_people
from zonemodel.errors import InputError, choice, listing, quoted
from zonemodel.mobility import Mobility
from zonemodel.model import Model, build_model
from zonemodel.options import MOBILITY, Alternatives, Change, Duration
from zonemodel.tables.table import Table
from zonemodel.zones import Zones


def build_parts(written: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """The fields of a `Scenario`."""
    if isinstance(written.get("format"), int) and written["format"] > FORMAT:
        raise InputError(
            f"the scenario has format {written['format']} and this epicross reads up to {FORMAT}. Upgrade."
        )
    table = validate(ScenarioTable, plain_geography(written))
    if MOBILITY in table.parameters:
        raise InputError(f"parameters.{MOBILITY}: that name stands for all travel in `changes`. Rename the parameter.")
    model = build_model(
        table.model
        if isinstance(table.model, str)
        else validate(ModelTable, table.model, "model").model_dump(exclude_none=True),
        table.parameters,
    )
    sources = Sources(folder, [])
    zones, columns = build_zones(table.zones, table.mobility, sources)
    parameters = {name: _parameter(name, value, zones, columns) for name, value in table.parameters.items()}
    mobility = build_mobility(table.mobility, zones, model.compartments, parameters, sources)
    used = used_parameters(model, mobility)
    notices = [notice for source in sources.tables for notice in source.notices()]
    if unused := [name for name in parameters if name not in used]:
        notices.append(f"Nothing in the model or the mobility uses the parameter(s) {listing(unused)}.")
    if "people" not in model.written and (apart := model.apart_from_first) & set(model.infected):
        notices.append(
            f"Nobody passes between {quoted(model.compartments[0])} and "
            f"{listing(model.compartments[c] for c in sorted(apart))}, and outcomes add them all up. If some are not "
            "people, as mosquitoes are not, list those that are in model.people."
        )
    if table.infectiousness and not model.infections:
        raise InputError("infectiousness has no effect in a model without new infections. Remove it.")
    return {
        "title": table.title,
        "model": model,
        "parameters": parameters,
        "zones": zones,
        "mobility": mobility,
        "initial": _initial(table.initial, model, zones),
        **table.run.model_dump(),
        "changes": tuple(_change(c, f"changes[{n}]", used, zones, mobility) for n, c in enumerate(table.changes, 1)),
        "durations": _durations(table.durations, model, "durations"),
        "dispersion": table.infectiousness.dispersion if table.infectiousness else None,
        "alternatives": _alternatives(table.audit or AuditTable(), model),
        "resized": table.resized,
        "notices": tuple(notices),
    }


def used_parameters(model: Model, mobility: Mobility) -> list[str]:
    named = [value for value in (*mobility.factor.values(), mobility.leaving) if isinstance(value, str)]
    return list(dict.fromkeys([*model.parameters, *named]))


def _parameter(name: str, value: Any, zones: Zones, columns: Table | None) -> np.ndarray:
    key = f"parameters.{name}"
    if not isinstance(value, str):
        return by_zone(value, zones.ids, key)
    if columns is None:
        raise InputError(f"{key} is {quoted(value)}, which names a column, but there is no zones file. Give a number.")
    return columns.numbers([columns.named(value, key)], people=False)[:, 0]


def _initial(written: Mapping[str, Any], model: Model, zones: Zones) -> np.ndarray:
    counts = np.zeros((len(zones), len(model.compartments)), dtype=np.int64)
    for name, value in written.items():
        column = model.compartments.index(choice(name, model.compartments, "compartment in initial"))
        counts[:, column] = whole_people(by_zone(value, zones.ids, f"initial.{name}", 0), zones.ids, f"initial.{name}")
    rest = zones.population - counts[:, 1:].sum(axis=1)
    if (rest < 0).any():
        zone = int(rest.argmin())
        raise InputError(
            f"initial: zone {quoted(zones.names[zone])} gets {counts[zone, 1:].sum():,} people but has "
            f"{zones.population[zone]:,} residents. Lower the counts or raise its population."
        )
    first = model.compartments[0]
    if first in written and (counts[:, 0] != rest).any():
        zone = int((counts[:, 0] != rest).argmax())
        raise InputError(
            f"initial.{first} is {counts[zone, 0]:,} in zone {quoted(zones.names[zone])}, but the first compartment "
            f"takes the rest of the population, {rest[zone]:,}. Remove it, or change the population."
        )
    counts[:, 0] = rest
    return counts


def _change(table: ChangeTable, key: str, parameters: list[str], zones: Zones, mobility: Mobility) -> Change:
    names = [choice(name, [*parameters, MOBILITY], f"parameter in {key}") for name in (*table.set, *table.scale)]
    if not names or len(set(names)) < len(names):
        raise InputError(f"{key}: name each parameter, or `{MOBILITY}`, once under `set` or `scale`.")
    if table.until is not None and table.until <= table.day:
        raise InputError(f"{key}.until must be later than its day: the change holds from `day` up to `until`.")
    if MOBILITY in names and (not len(mobility) or table.set.get(MOBILITY, 0) < 0):
        raise InputError(f"{key}: `{MOBILITY}` needs flows under [mobility], and a value that is not negative.")
    if mobility.kind == "commuting" and mobility.leaving in names:
        raise InputError(f"{key}: commuters keep their workplaces, so change `{MOBILITY}`, not {mobility.leaving}.")
    if table.zones == [] or table.edges == []:
        raise InputError(f"{key} applies nowhere. List zones or edges, or leave the key out to mean all.")
    where = np.full(len(zones), table.zones is None)
    where[[zones.ids.index(name, f"{key}.zones") for name in table.zones or ()]] = True
    edges = where[mobility.origin] | where[mobility.destination]
    if table.edges is not None:
        if table.zones is not None or names != [MOBILITY]:
            raise InputError(f"{key}.edges goes with `{MOBILITY}` alone. Put zones and parameters in another change.")
        edges[:] = False
        for ends in table.edges:
            origin, destination = (zones.ids.index(name, f"{key}.edges") for name in ends)
            edge = (mobility.origin == origin) & (mobility.destination == destination)
            if not edge.any():
                raise InputError(f"{key}.edges: nobody travels from {quoted(ends[0])} to {quoted(ends[1])}. Remove it.")
            edges |= edge
    written = table.model_dump(exclude_defaults=True, mode="json")
    return Change(table.day, table.until or np.inf, where, edges, table.set, table.scale, written)


def _durations(written: Mapping[str, DurationTable], model: Model, key: str) -> dict[str, Duration]:
    durations = {}
    for name, table in written.items():
        compartment = model.compartments.index(choice(name, model.compartments, f"compartment in {key}"))
        if not model.has_constant_hazard(compartment):
            raise InputError(
                f"{key}.{name}: a duration needs a mean, so every rate out of {name} must be a constant times {name}. "
                "Choose another compartment."
            )
        needed = {"lognormal": {"cv"}, "fixed": set()}.get(table.distribution, {"shape"})
        if {part for part in ("shape", "cv") if getattr(table, part) is not None} != needed:
            raise InputError(f"{key}.{name}: gamma takes `shape`, lognormal takes `cv` and fixed takes neither.")
        if table.distribution == "erlang" and (table.shape or 0) % 1:
            raise InputError(f'{key}.{name}: an Erlang shape is a whole number. Use distribution = "gamma".')
        durations[name] = Duration(table.distribution.replace("erlang", "gamma"), table.shape, table.cv)
    return durations


def _alternatives(table: AuditTable, model: Model) -> Alternatives:
    numbers = table.model_dump(exclude={"durations"}, exclude_none=True)
    return Alternatives(_durations(table.durations, model, "audit.durations"), **numbers)
