"""The ids of a zones table: which columns hold them, and what is wrong with them."""

from collections import Counter

from zonemodel.errors import InputError, listing, quoted
from zonemodel.tables.columnsearch import find_column, is_numeric, leading_column
from zonemodel.tables.headings import fits
from zonemodel.tables.joinedids import fips_columns, named_columns, read_ids, titles
from zonemodel.tables.reading import IdColumns
from zonemodel.tables.table import Table

# Patterns of plain headings, each group from the surest to the vaguest.
_AREA = "(?:zone|area|region|district|county|tract|city|town|municipality|municipio|state|node|patch|location|place)"
_CENSUS_CODE = r"geoid\d*|(?:county)?fips|lad\d*cd|gss"  # of the United States and the United Kingdom
AREA_NAME = f"{_AREA}?name"
ZONE_ID_HEADINGS = ("zone", f"{_AREA}?(?:id|code)|{_CENSUS_CODE}", _AREA)
_OF_AN_OFFICE = ("geographycode|codgeo|geo", "geography")  # as Nomis, INSEE and Eurostat head them
_FEATURE_ID = "featureid"

_KEY = "columns.zone"
_SEVERAL = "A list of columns joins them into one id."


def id_columns(table: Table, wanted: IdColumns | None, has_geometry: bool) -> list[int]:
    """The columns that the user named, or else one with a usual heading, the parts of a FIPS code, or the first."""
    if wanted is not None:
        return named_columns(table, wanted, _KEY)

    fips = fips_columns(table)
    try:
        column = find_column(table, (*ZONE_ID_HEADINGS, AREA_NAME, *_OF_AN_OFFICE, _FEATURE_ID), _KEY)
        if column is not None and _is_surface(table, column):
            column = find_column(table, [AREA_NAME], _KEY)
    except InputError as error:
        if fips:
            return fips
        raise InputError(f"{error} {_SEVERAL}") from None
    guess = leading_column(table) if column is None else column
    if fips and not _are_distinct(table, guess):
        return fips
    if column is not None:
        return [column]

    # The guess is safe where only the population is beside it, or where R or pandas left its row names unheaded.
    holds_row_names = table.header is not None and table.header[guess] == ""
    if (table.width > 2 or has_geometry) and not holds_row_names:
        table.notes.append(f"{table.title(guess)} was taken as the zone id (if that is wrong, set {_KEY})")
    return [guess]


def read_zone_ids(table: Table, columns: list[int], is_guess: bool) -> tuple[str, ...]:
    """An id for each row, and no two alike."""
    ids = tuple(read_ids(table, columns))
    source = titles(table, columns)
    if is_guess:
        source += ", which was taken as the zone id"
    if "" in ids:
        raise table.fault(ids.index(""), f"the zone has no id in {source}. Add one, remove the row, or set {_KEY}.")

    repeated = [name for name, count in Counter(ids).items() if count > 1]
    if not repeated:
        return ids
    remedy = f"Give each zone one row, or name another column with {_KEY}."
    others = [
        heading
        for column, heading in enumerate(table.headings)
        if _are_distinct(table, column) and not is_numeric(table, column)
    ]
    if others:
        remedy += f" No two rows are alike in {listing(others, 3)}."
    second_row = ids.index(repeated[0], ids.index(repeated[0]) + 1)
    raise table.fault(second_row, f"{quoted(repeated[0])} is listed more than once in {source}. {remedy} {_SEVERAL}")


def _is_surface(table: Table, column: int) -> bool:
    """Whether "area" heads square kilometres, and not the names of areas."""
    is_beside_others = column > 0 and fits(table.headings[column], "area")
    return is_beside_others and is_numeric(table, column) and any("." in cell for cell in table.text(column))


def _are_distinct(table: Table, column: int) -> bool:
    return len(set(table.text(column))) == len(table.rows)
