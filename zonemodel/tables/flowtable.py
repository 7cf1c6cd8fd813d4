"""Flows or a mobility matrix from a table, long or wide."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from zonemodel.building.schema import FlowColumns, Reading
from zonemodel.errors import InputError, listing
from zonemodel.tables.table import TOTAL, Table, plain, read_table
from zonemodel.zones import ZoneIds

_PREFIX = "(?:(?:place|area|county|zone)of)?(?:usual)?"
_SUFFIX = "(?:zone|id|code|geoid|fips|county|area|region|node)*"
_ORIGIN = rf"{_PREFIX}(?:origin|orig|from|source|src|home|residence|res|o|i|origem|origen|hgeocode){_SUFFIX}"
_DESTINATION = rf"{_PREFIX}(?:destination|dest|to|target|dst|work|workplace|d|j|destino|wgeocode){_SUFFIX}"
_FLOW = ("flows?", "count|commuters|workers|people|persons|trips|weight|value|number|n|share|rate|volume|total|length")


@dataclass
class Entries:
    """A matrix as (origin, destination, value) by zone index. The diagonal is included."""

    origin: np.ndarray
    destination: np.ndarray
    value: np.ndarray


def read_flows(
    source: Any, zones: ZoneIds | None, columns: FlowColumns, reading: Reading, *, people: bool, drop_outside: bool
) -> tuple[Entries, tuple[str, ...], Table]:
    """The entries, the zones' ids (those of the origins, if `zones` is None) and the table."""
    named = [columns.origin, columns.destination, columns.flow]
    table = read_table(source, reading, "|".join([_ORIGIN, _DESTINATION, *_FLOW]), "the flows table", named)
    wide = not any(named) and _is_wide(table, zones)
    ids, origin, destination, value, row = _wide(table, zones, people) if wide else _long(table, zones, columns, people)
    if (value < 0).any():
        first = int((value < 0).argmax())
        raise table.fault(row[first], f"{value[first]:g} is negative, and a flow cannot be. Correct the cell.")
    zones = zones or ZoneIds(sorted(ids[index] for index in np.unique(origin)))
    index = np.array([zones.find(name) for name in ids], dtype=np.int64)
    if mended := [name for name, found in zip(ids, index, strict=True) if found >= 0 and name not in zones.exact]:
        table.notes.append(f"{len(mended):,} id(s) matched despite leading zeros or case ({listing(mended, 2)})")
    same = np.where(index >= 0, index, len(zones.exact) + np.arange(len(ids)))
    if repeated := len(origin) - len(np.unique(same[origin] * (same.max() + 1) + same[destination])):
        table.notes.append(f"{repeated:,} repeated pair(s) summed")
    inside = (index[origin] >= 0) & (index[destination] >= 0)
    if not inside.all():
        unknown = listing((name for name, found in zip(ids, index, strict=True) if found < 0), 4)
        if not drop_outside or not inside.any():
            remedy = 'Add them, or set outside = "drop".' if inside.any() else "Check columns.zone of the zones."
            raise table.fault(row[int(inside.argmin())], f"these are not among the zones: {unknown}. {remedy}")
        lost = f"{np.count_nonzero(~inside):,} flow(s), {np.nansum(value[~inside]):,.10g} in all,"
        table.notes.append(f"{lost} to or from outside dropped ({unknown})")
    origin, destination, value = index[origin][inside], index[destination][inside], value[inside]
    if np.isnan(value).all():
        raise InputError(f"{table.name} has no flow that is not empty or suppressed. Check the file, and `columns`.")
    if suppressed := np.count_nonzero(np.isnan(value)):
        table.notes.append(f"{suppressed:,} suppressed or empty cell(s) counted as 0")
    return Entries(origin, destination, np.nan_to_num(value)), tuple(zones.exact), table


def labels_rows_as_destinations(table: Table) -> bool:
    """Whether a matrix has a corner such as "work / home", which names its rows and then its columns."""
    parts = re.split(r"[\\/]", (table.header or [""])[0])
    return len(parts) == 2 and all(map(re.fullmatch, (_DESTINATION, _ORIGIN), map(plain, parts)))


def _is_wide(table: Table, zones: ZoneIds | None) -> bool:
    if (
        table.find(None, "columns.origin", _ORIGIN) is not None
        and table.find(None, "columns.destination", _DESTINATION) is not None
    ):
        return False
    top = table.header or table.rows[0]
    known = zones or ZoneIds(list(dict.fromkeys(table.text(0))))
    across = [known.find(cell) for cell in top[1:]]
    if table.header is not None:
        return sum(known.find(cell) >= 0 for cell in top) > len(across) / 2
    if table.width != 3:
        return table.width > 1
    if known.find(top[0]) < 0 and min(across) >= 0:
        return True
    pairs = all(known.find(row[1]) >= 0 for row in table.rows[:3])
    square = zones is not None and len(table.rows) == len(zones.exact) and table.is_numeric(1)
    if pairs and square and table.is_numeric(0):
        raise InputError(f"{table.name} could be a matrix or a list of pairs. Add a header, or set `columns`.")
    return square and not pairs


_Cells = tuple[list[str], np.ndarray, np.ndarray, np.ndarray, np.ndarray]  # ids, origin, destination, value, row


def _coded(origins: list[str], destinations: list[str]) -> tuple[list[str], np.ndarray, np.ndarray]:
    code = {name: index for index, name in enumerate(dict.fromkeys([*origins, *destinations]))}
    origin, destination = (np.array([code[n] for n in names], dtype=np.int64) for names in (origins, destinations))
    return list(code), origin, destination


def _long(table: Table, zones: ZoneIds | None, columns: FlowColumns, people: bool) -> _Cells:
    found = [
        table.find(columns.origin, "columns.origin", _ORIGIN),
        table.find(columns.destination, "columns.destination", _DESTINATION),
        table.find(columns.flow, "columns.flow", *_FLOW),
    ]
    free = [column for column in range(table.width) if column not in found and not table.is_row_number(column)]
    if len(free) != found.count(None) and None in found:
        raise table.ambiguous(free, "columns." + ("origin", "destination", "flow")[found.index(None)])
    guessed = None in found
    origin, destination, flow = (free.pop(0) if column is None else column for column in found)
    if len({origin, destination, flow}) < 3:
        raise InputError(f"{table.name}: origin, destination and flow must be three columns. Correct `columns`.")
    if guessed:
        titles = ", ".join(table.title(column) for column in (origin, destination, flow))
        table.notes.append(f"{titles} were taken as origin, destination and flow (if that is wrong, set `columns`)")
    elif columns.flow is None and not re.fullmatch(_FLOW[0], plain(table.title(flow))):
        table.mention_rivals(flow, [origin, destination], "the flow", "columns.flow")
    table.drop_totals([origin, destination], zones.exact if zones else ())
    table.drop_subtotals([origin, destination, flow])
    value = table.numbers([flow], people=people, gaps=True)[:, 0]
    return *_coded(table.text(origin), table.text(destination)), value, np.arange(len(value))


def _wide(table: Table, zones: ZoneIds | None, people: bool) -> _Cells:
    count = len(zones.exact) if zones else -1
    if table.header is None and zones and table.width == count and len(table.rows) == count + 1:
        table.take_header()
    if (
        zones
        and len(table.rows) == count == table.width
        and all(map(table.is_numeric, range(count)))
        and (table.header is None or all(zones.find(cell) >= 0 for cell in table.header))
    ):
        rows = across = table.header or list(zones.exact)
        columns = list(range(count))
        table.notes.append(
            f"its rows have no ids and were taken in the order of the {'header' if table.header else 'zones'}"
        )
    elif zones and table.header is None and table.width == count + 1 == len(table.rows) + 1:
        rows = across = table.text(0)
        columns = list(range(1, table.width))
        table.notes.append("its columns have no ids and were taken in the order of its rows")
    else:
        if zones and table.header is None and 2 * sum(zones.find(c) >= 0 for c in table.rows[0]) < table.width:
            shape = f"{len(table.rows)} rows and {table.width} columns"
            raise InputError(f"{table.name} has {shape} for {count} zones. Make it square, or set `columns`.")
        header, real = table.take_header(), zones.exact if zones else ()
        known = zones or ZoneIds(header)
        unnamed = [c for c in range(table.width) if zones and known.find(header[c]) < 0] or [0]
        label = max(unnamed, key=lambda c: sum(known.find(cell) >= 0 for cell in table.text(c)))
        table.drop_totals([label], real)
        others = [c for c in range(table.width) if c != label]
        columns = [
            c for c in others if header[c] in real or (table.is_numeric(c) and not TOTAL.fullmatch(plain(header[c])))
        ]
        if len(columns) < len(others):
            table.notes.append(f"column(s) {listing(header[c] for c in others if c not in columns)} left out")
        rows, across = table.text(label), [header[column] for column in columns]
        if lacking := {known.find(name) for name in rows} - {known.find(name) for name in across} - {-1}:
            table.notes.append(f"{len(lacking):,} zone(s) have a row but no column, so nobody goes there")
    values = table.numbers(columns, people=people, gaps=True)
    ids, origin, destination = _coded(rows, across)
    row, column = np.nonzero((values != 0) | (origin[:, None] == destination))
    return ids, origin[row], destination[column], values[row, column], row
