"""Zones from a table."""

from fnmatch import fnmatchcase
from typing import Any

import numpy as np

from zonemodel.building.schema import Reading, ZoneColumns
from zonemodel.errors import InputError, quoted
from zonemodel.tables.table import Table, plain, read_table
from zonemodel.zones import Zones

_AREA = "(?:zone|area|region|district|county|tract|city|town|municipality|municipio|state|node|patch|location|place)"
ZONE_HEADERS = ("zone", rf"{_AREA}?(?:id|code)|geoid\d*|(?:county)?fips|lad\d*cd|gss", _AREA, rf"{_AREA}?name")
_POPULATION = (
    "population",
    r"(?:total|tot|resident)?(?:pop|popula\w*|poblacion)(?:\d{2,4})?|residents|inhabitants|people|persons|einwohner|n",
)
_LON = ("lon|long|lng|longitude", "x")
_LAT = ("lat|latitude", "y")
_LABEL = ("label", rf"{_AREA}?name")


def read_zones(source: Any, columns: ZoneColumns, reading: Reading) -> tuple[Zones, Table]:
    """The zones, and their table, whose other columns may hold parameters."""
    expected = "|".join([*ZONE_HEADERS, *_POPULATION, _LON[0], _LAT[0]])
    wanted = columns.population if isinstance(columns.population, list) else [columns.population]
    table = read_table(source, reading, expected, "the zones table", [columns.zone, *wanted])
    lon, lat = table.find(columns.lon, "columns.lon", *_LON), table.find(columns.lat, "columns.lat", *_LAT)
    zone = table.find(columns.zone, "columns.zone", *ZONE_HEADERS)
    if zone is None:
        zone = 1 if table.is_row_number(0) and table.width > 2 else 0
        if table.width > 2 and (table.header or ["?"])[zone]:
            table.notes.append(f"{table.title(zone)} was taken as the zone id (if that is wrong, set columns.zone)")
    table.drop_totals([zone])
    names = table.text(zone)
    if "" in names:
        raise table.fault(names.index(""), f"the zone has no id in {table.title(zone)}. Add one, or remove the row.")
    population = _population(table, columns.population, {zone, lon, lat})
    if len(names) > 3 and 2 * population.max() == population.sum() > 0:
        largest = quoted(names[int(population.argmax())])
        table.notes.append(f"{largest} has as many people as all the others: remove its row if it is their total")
    if (lon is None) != (lat is None) and (columns.lon or columns.lat):
        raise InputError(f"{table.name}: coordinates need both columns.lon and columns.lat. Name the other one.")
    points = None if lon is None or lat is None else table.numbers([lon, lat], people=False, gaps=True)
    if points is not None and np.isnan(points).any():
        table.notes.append(f"{np.isnan(points).any(axis=1).sum():,} zone(s) lack coordinates, so none are used")
        points = None
    label = table.find(columns.label, "columns.label", *_LABEL)
    labels = tuple(table.text(label)) if label not in (None, zone) and label is not None else None
    return Zones(tuple(names), population, points, labels), table


def _population(table: Table, wanted: Any, taken: set[int | None]) -> np.ndarray:
    key = "columns.population"
    if isinstance(wanted, str) and "*" in wanted and wanted not in (table.header or []):
        found = [i for i, name in enumerate(table.header or []) if fnmatchcase(name.casefold(), wanted.casefold())]
    elif wanted is not None:
        parts = wanted if isinstance(wanted, list) else [wanted]
        if not all(isinstance(part, str | int) for part in parts):
            raise InputError(f"zones.{key}: give a column's name or number, a list of them, or a pattern with *.")
        found = sorted({table.named(part, key) for part in parts})
    elif (column := table.find(None, key, *_POPULATION)) is not None:
        found = [column]
        if "pop" not in plain(table.title(column)):
            table.mention_rivals(column, taken, "the population", key)
    else:
        found = [c for c in range(table.width) if c not in taken and table.is_numeric(c) and not table.is_row_number(c)]
        if len(found) > 1:
            raise table.ambiguous(found, f'{key} (a list, or a pattern such as "Age*", adds columns up)')
        if found and (table.header or table.width > 2):
            table.notes.append(f"{table.title(found[0])} was taken as the population")
    if not found:
        raise table.ambiguous([], key)
    values = table.numbers(found, people=True)
    wrong = ((values < 0) | (values > 1e15)).any(axis=1)
    if wrong.any():
        raise table.fault(int(wrong.argmax()), "the population is negative or far too large. Correct the cell.")
    people = values.sum(axis=1)
    if fractional := np.count_nonzero(people.round(6) % 1):
        table.notes.append(f"{fractional:,} population(s) rounded to whole people")
    return np.rint(people).astype(np.int64)
