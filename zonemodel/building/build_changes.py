"""`[[changes]]`: parameters and travel that are set or scaled for a time."""

from collections.abc import Sequence

import numpy as np

from zonemodel.building.schema import ChangeTable
from zonemodel.changes import MOBILITY, Change
from zonemodel.errors import InputError, choice, quoted
from zonemodel.mobility import Mobility
from zonemodel.zones import Zones


def build_changes(
    written: Sequence[ChangeTable], parameters: Sequence[str], zones: Zones, mobility: Mobility
) -> tuple[Change, ...]:
    """The changes in the order written. `parameters` are the names of those that have an effect."""
    changes = []
    for position, table in enumerate(written, start=1):
        changes.append(_change(table, f"changes[{position}]", parameters, zones, mobility))
    return tuple(changes)


def _change(table: ChangeTable, key: str, parameters: Sequence[str], zones: Zones, mobility: Mobility) -> Change:
    names = _changed_names(table, key, parameters)
    if table.until is not None and table.until <= table.day:
        raise InputError(f"{key}.until must be later than its day: the change holds from `day` up to `until`.")
    _check_change_of_travel(table, key, names, mobility)
    if table.zones == [] or table.edges == []:
        raise InputError(f"{key} applies nowhere. List zones or edges, or leave the key out to mean all.")

    in_zones = _zone_mask(table.zones, key, zones)
    if table.edges is None:
        on_edges = in_zones[mobility.origin] | in_zones[mobility.destination]
    elif table.zones is not None or names != [MOBILITY]:
        raise InputError(f"{key}.edges goes with `{MOBILITY}` alone. Put zones and parameters in another change.")
    else:
        on_edges = _edge_mask(table.edges, key, zones, mobility)

    return Change(
        day=table.day,
        until=np.inf if table.until is None else table.until,
        zones=in_zones,
        edges=on_edges,
        set=table.set,
        scale=table.scale,
        written=table.model_dump(exclude_defaults=True, mode="json"),
    )


def _changed_names(table: ChangeTable, key: str, parameters: Sequence[str]) -> list[str]:
    """What is set or scaled: at least one thing, and none both ways."""
    known = [*parameters, MOBILITY]
    names = [choice(name, known, f"parameter in {key}") for name in (*table.set, *table.scale)]
    if not names or len(set(names)) < len(names):
        raise InputError(f"{key}: name each parameter, or `{MOBILITY}`, once under `set` or `scale`.")
    return names


def _check_change_of_travel(table: ChangeTable, key: str, names: Sequence[str], mobility: Mobility) -> None:
    negative = table.set.get(MOBILITY, 0) < 0  # the schema has refused a negative `scale`
    if MOBILITY in names and (not len(mobility) or negative):
        raise InputError(f"{key}: `{MOBILITY}` needs flows under [mobility], and a value that is not negative.")
    if mobility.travel.commutes and mobility.leaving in names:
        raise InputError(f"{key}: commuters keep their workplaces, so change `{MOBILITY}`, not {mobility.leaving}.")


def _zone_mask(listed: Sequence[str] | None, key: str, zones: Zones) -> np.ndarray:
    """By zone, whether it is listed. No list means all."""
    if listed is None:
        return np.ones(len(zones), dtype=bool)
    mask = np.zeros(len(zones), dtype=bool)
    for name in listed:
        mask[zones.ids.index(name, f"{key}.zones")] = True
    return mask


def _edge_mask(listed: Sequence[tuple[str, str]], key: str, zones: Zones, mobility: Mobility) -> np.ndarray:
    """By edge, whether its origin and destination are listed, in that direction."""
    mask = np.zeros(len(mobility), dtype=bool)
    for origin_name, destination_name in listed:
        origin = zones.ids.index(origin_name, f"{key}.edges")
        destination = zones.ids.index(destination_name, f"{key}.edges")
        edge = (mobility.origin == origin) & (mobility.destination == destination)
        if not edge.any():
            raise InputError(
                f"{key}.edges: nobody travels from {quoted(origin_name)} to {quoted(destination_name)}. Remove it."
            )
        mask |= edge
    return mask
