"""Zones from a table: their ids, populations, coordinates, labels and boundaries."""

import re
from collections.abc import Collection
from itertools import compress

import numpy as np

from zonemodel.errors import InputError, quoted
from zonemodel.geometry import centres
from zonemodel.simplifying import simplified
from zonemodel.tables.boundarytable import geometry_column, note_lacking, read_shapes
from zonemodel.tables.columnsearch import (
    chosen_columns,
    find_column,
    mention_rivals,
    numeric_columns,
    undecided,
)
from zonemodel.tables.formats.catalogue import TableSource
from zonemodel.tables.formats.geojson import FEATURE_ID_HEADING
from zonemodel.tables.headings import fits, plain, words_of
from zonemodel.tables.nestedtotals import drop_nested_totals
from zonemodel.tables.reading import Reading, ZoneColumns
from zonemodel.tables.stratumcolumns import all_columns
from zonemodel.tables.table import Table
from zonemodel.tables.totals import drop_totals
from zonemodel.tables.trimming import read_table
from zonemodel.tables.zoneids import AREA_NAME, ZONE_ID_HEADINGS, id_columns, read_zone_ids
from zonemodel.zones import Zones

# Patterns of plain headings, each group from the surest to the vaguest.
_LABEL_HEADINGS = ("label", AREA_NAME)
_POPULATION_HEADINGS = (
    "population",
    r"(?:total|tot|resident)?(?:pop|popula\w*|poblacion)(?:\d{2,4})?|residents|inhabitants|people|persons|einwohner|n",
)
# Of the US Census Bureau, ONS and INSEE.
_POPULATION_OF_AN_OFFICE = r"b01003001e|p1001n|popestimate\d{4}|allages|p\d\dpop|pmun"
_NOT_PEOPLE = re.compile(
    r"densi|dichte|growth|change|percent|share|%|km(?![a-z])|\bsq"
    r"|\bper\b(?! (?:zone|patch|node|region|district|county|city|town))",
    re.IGNORECASE,
)
_LONGITUDE = "lon|long|lng|longitude"
_LATITUDE = "lat|latitude"
_USUAL_HEADINGS = (*ZONE_ID_HEADINGS, AREA_NAME, *_POPULATION_HEADINGS, _LONGITUDE, _LATITUDE)

_POPULATION_KEY = "columns.population"

# Below 2^53 = 9e15, so a cell that passes is still an exact whole number. `Zones` has a tighter limit on their sum.
_LARGEST_POPULATION = 1e15

# A population that is whole to this many decimals only carries the rounding error of a sum or of a unit.
_WHOLE_TO_DECIMALS = 6

# Among fewer zones, one often has half of all people by design, as in 1000 and 1000, or 200, 100 and 100.
_FEWEST_ZONES_TO_SUSPECT_A_TOTAL = 4


def read_zones(
    source: TableSource, columns: ZoneColumns, reading: Reading, by_stratum: object = None
) -> tuple[Zones, Table]:
    """The zones, and their table, whose other columns may hold parameters. `by_stratum` is `strata.columns`."""
    named = [*_as_list(columns.zone), *_as_list(columns.population), *_as_list(by_stratum)]
    table = read_table(source, reading, "the zones table", _USUAL_HEADINGS, named)
    if isinstance(by_stratum, str):
        table.take_header()  # a pattern needs one, and single years of age make it look like data

    lon_column = find_column(table, (_LONGITUDE, "x"), "columns.lon", columns.lon)
    lat_column = find_column(table, (_LATITUDE, "y"), "columns.lat", columns.lat)
    geometry = geometry_column(table)
    table.id_columns = id_columns(table, columns.zone, has_geometry=geometry is not None)
    drop_totals(table, table.id_columns)

    ids = read_zone_ids(table, table.id_columns, is_guess=columns.zone is None)
    taken = {*table.id_columns, lon_column, lat_column, geometry, *_feature_numbers(table)}
    population = _read_population(table, _population_columns(table, columns.population, by_stratum, taken))
    is_zone = drop_nested_totals(table, ids, population)
    ids = tuple(compress(ids, is_zone))
    population = population[is_zone]
    _note_possible_total(table, ids, population)

    coordinates = _read_coordinates(table, lon_column, lat_column, columns)
    labels = _read_labels(table, columns)
    if geometry is None:
        return Zones(ids, population, coordinates, labels), table
    shapes = read_shapes(table, geometry)
    note_lacking(table, ids, shapes)
    if coordinates is None:
        coordinates = centres(shapes)
    if coordinates is None:
        table.notes.append("some zones have no geometry, so no coordinates are taken from it")
    return Zones(ids, population, coordinates, labels, simplified(shapes)), table


def headings_of_zones(source: TableSource, reading: Reading) -> list[str]:
    """The top row of a zones table."""
    return read_table(source, reading, "the zones table", _USUAL_HEADINGS).top_row


def _as_list(wanted: object) -> list[object]:
    if isinstance(wanted, list):
        return wanted
    return [wanted]


def _feature_numbers(table: Table) -> list[int]:
    """The column of GeoJSON's own ids, which is never the population."""
    return [column for column, heading in enumerate(table.headings) if heading == FEATURE_ID_HEADING]


def _population_columns(table: Table, wanted: object, by_stratum: object, taken: Collection[int | None]) -> list[int]:
    """The columns that add up to the population, such as one for each age."""
    if wanted is not None:
        found = sorted(chosen_columns(table, wanted, _POPULATION_KEY))
    elif by_stratum is not None:
        found = _total_or_strata(table, by_stratum)
    else:
        found = _guess_population_columns(table, taken)
    if not found:
        raise undecided(table, [], _POPULATION_KEY)
    return found


def _total_or_strata(table: Table, by_stratum: object) -> list[int]:
    """The one column that calls itself the population, against which the strata are checked, or else their own."""
    parts = all_columns(table, by_stratum)
    others = [column for column in range(len(table.headings)) if column not in parts]
    totals = [column for column in others if any(fits(table.headings[column], each) for each in _POPULATION_HEADINGS)]
    if len(totals) == 1:
        return totals
    return parts


def _guess_population_columns(table: Table, taken: Collection[int | None]) -> list[int]:
    """The column with a usual heading, or else the only one of numbers, or else none."""
    not_people = [column for column, heading in enumerate(table.headings) if _NOT_PEOPLE.search(words_of(heading))]
    taken = {*taken, *not_people}
    column = find_column(table, (*_POPULATION_HEADINGS, _POPULATION_OF_AN_OFFICE), _POPULATION_KEY, besides=not_people)
    if column is not None:
        has_vague_heading = "pop" not in plain(table.title(column))
        if has_vague_heading:
            mention_rivals(table, column, taken, "the population", _POPULATION_KEY)
        return [column]

    candidates = numeric_columns(table, taken)
    if len(candidates) > 1:
        key_with_hint = f'{_POPULATION_KEY} (a list, or a pattern such as "Age*", adds columns up)'
        raise undecided(table, candidates, key_with_hint)
    is_bare_pair = table.header is None and table.width <= 2  # an id and a number can mean nothing else
    if candidates and not is_bare_pair:
        table.notes.append(f"{table.title(candidates[0])} was taken as the population")
    return candidates


def _read_population(table: Table, columns: list[int]) -> np.ndarray:
    """The sum of the columns, in whole people."""
    parts = table.numbers(columns, people=True)
    is_impossible = (parts < 0) | (parts > _LARGEST_POPULATION)
    if is_impossible.any():
        first_row = int(is_impossible.any(axis=1).argmax())
        raise table.fault(first_row, "the population is negative or far too large. Correct the cell.")

    population = parts.sum(axis=1)
    fractional = np.count_nonzero(population.round(_WHOLE_TO_DECIMALS) % 1)
    if fractional:
        table.notes.append(f"{fractional:,} population(s) rounded to whole people")
    return np.rint(population).astype(np.int64)


def _note_possible_total(table: Table, ids: tuple[str, ...], population: np.ndarray) -> None:
    """A total under the name of a country cannot be told by its id, only by its size."""
    if len(ids) < _FEWEST_ZONES_TO_SUSPECT_A_TOTAL:
        return
    everyone = population.sum()
    if everyone > 0 and 2 * population.max() == everyone:
        largest = quoted(ids[int(population.argmax())])
        table.notes.append(f"{largest} has as many people as all the others: remove its row if it is their total")


def _read_coordinates(
    table: Table, lon_column: int | None, lat_column: int | None, columns: ZoneColumns
) -> np.ndarray | None:
    """The longitude and latitude by zone, if every zone has both."""
    if lon_column is None or lat_column is None:
        if columns.lon or columns.lat:
            raise InputError(f"{table.name}: coordinates need both columns.lon and columns.lat. Name the other one.")
        return None

    coordinates = table.numbers([lon_column, lat_column], people=False, gaps=True)
    lacking = np.count_nonzero(np.isnan(coordinates).any(axis=1))
    if lacking:
        table.notes.append(f"{lacking:,} zone(s) lack coordinates, so none are used")
        return None
    return coordinates


def _read_labels(table: Table, columns: ZoneColumns) -> tuple[str, ...] | None:
    """The names for display, if the table has some besides the ids."""
    column = find_column(table, _LABEL_HEADINGS, "columns.label", columns.label)
    if column is None or [column] == table.id_columns:
        return None
    return tuple(table.text(column))
