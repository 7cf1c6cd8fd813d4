"""Which columns tell apart the rows of one time, and whether those rows may be added up."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from zonemodel.errors import InputError, listing, quoted
from zonemodel.tables.ages import all_age_bands
from zonemodel.tables.columnsearch import free_columns, is_numeric
from zonemodel.tables.dates import looks_like_date
from zonemodel.tables.headings import fits
from zonemodel.tables.selection import EVERY_ROW, Selection, rows_key
from zonemodel.tables.table import Table

# Patterns of plain headings.
_PLACE = (
    "zone|area|region|district|county|tract|city|town|village|municipality|state|province|country|countries|nation"
    "|territory|territories|location|place|node|patch|borough|canton|prefecture|department|commune|parish|ward|entity"
    "|jurisdiction|continent|subregion|locality|postcode|zip|geo|admin|fips|iso|nuts|lad|ltla|utla|municipio|estado|uf"
    "|provincia|regione|regiao|pais|comuna|bundesland|landkreis|kreis|departement|gemeente|geography|dep"
)
_OF_A_PLACE = r"and|or|of|name|code|id|cd|nm|residence|reporting|health|home|nome|nombre|codice|denominazione|\d"
PLACE_HEADING = f"(?:{_OF_A_PLACE})*(?:{_PLACE})(?:{_PLACE}|{_OF_A_PLACE})*"
AGE_HEADING = r"ages?(?:group|grp|band|class|range|category|cat)?s?\d*|altersgruppe|edad|idade|faixaetaria"
GROUP_HEADING = rf"{PLACE_HEADING}|{AGE_HEADING}|clage\d*|sex|gender|geschlecht|sexo|stratum|strata"
INDICATOR_HEADING = "(?:indicator|metric|measure|variable|statistic|outcome|compartment|series|unit)(?:name|type)?|type"
_LEVEL_HEADING = f"(?:{_PLACE}|aggregation|geography)?level|(?:{_PLACE}|geography)type"

_FLAG_HEADING = "fatalities|partofcumulativecountseries"  # Project Tycho's 1 for deaths, and for running totals

# Cells that name what is counted, whatever their heading says.
_INDICATOR = (
    "(?:new|total|daily|cumulative)?(?:cases|confirmed|deaths?|dead|recovered|tests|active|infected|susceptible)"
)


def choose_indicator(table: Table, patterns: Sequence[str], selection: Selection) -> None:
    """Among rows of several indicators, keep those whose name would have been chosen as a heading."""
    for column in range(table.width):
        if column in selection.columns or not is_headed(table, column, INDICATOR_HEADING):
            continue
        cells = table.text(column)
        names = list(dict.fromkeys(cells))
        fitting = ([name for name in names if fits(name, pattern)] for pattern in patterns)
        chosen = next(filter(None, fitting), [])
        if len(names) > 1 and len(chosen) == 1:
            others = listing((name for name in names if name not in chosen), most=3)
            table.notes.append(
                f"the rows of {quoted(chosen[0])} were taken, and not {others} (if that is wrong, set `rows`)"
            )
            table.keep([cell in chosen for cell in cells])


def label_columns(table: Table, time_of_row: np.ndarray, used: Collection[int], selection: Selection) -> list[int]:
    """The columns of places and groups of people. It is an error if rows of one time differ in anything else."""
    columns = free_columns(table, used)
    varying = [column for column in columns if len(set(table.text(column))) > 1]
    has_repeats = len(np.unique(time_of_row)) < len(time_of_row)
    for column in varying:
        # Beside a single series, a "level" is rather that of an alert.
        matters = has_repeats or not is_headed(table, column, _LEVEL_HEADING)
        if matters and column not in selection.columns and _mixes_kinds(table, column):
            raise _not_to_be_added(table, column)
    if not has_repeats:
        return []

    labels = [column for column in varying if column in selection.columns or _holds_groups(table, column)]
    repeat = _first_repeat(table, time_of_row, labels)
    adds_any_repeat = not selection.every.isdisjoint(used)
    if repeat is None or adds_any_repeat:
        return labels

    others = [column for column in varying if column not in labels]
    telling = _most_telling(table, time_of_row, labels, others)
    if telling is not None and looks_like_date(table.rows[0][telling]):
        raise InputError(
            f"{table.name}: rows of one time differ in a second date, {table.title(telling)}. If each person is in "
            f"one row only, add them up with --read {rows_key(table, next(iter(used)), EVERY_ROW)}. If they are "
            "versions of one count, choose the last, as in "
            f"--read {rows_key(table, telling, max(table.text(telling)))}."
        )
    if telling is not None:
        raise _not_to_be_added(table, telling)
    raise table.fault(
        repeat,
        "an earlier row has the same time, and no place or age tells them apart. Remove one or, if all such rows are "
        f"to be added up, give --read {rows_key(table, next(iter(used)), EVERY_ROW)}.",
    )


def is_headed(table: Table, column: int, pattern: str) -> bool:
    """Whether the column has a heading that fits the pattern."""
    return table.header is not None and fits(table.header[column], pattern)


def _mixes_kinds(table: Table, column: int) -> bool:
    """Whether the column names indicators, such as cases and deaths, or levels, such as nations and regions."""
    if is_headed(table, column, _FLAG_HEADING) and _is_from_project_tycho(table):
        return set(table.text(column)) == {"0", "1"}
    if is_numeric(table, column) and not is_headed(table, column, _LEVEL_HEADING):
        return False
    if is_headed(table, column, f"{INDICATOR_HEADING}|{_LEVEL_HEADING}"):
        return True
    return sum(fits(cell, _INDICATOR) for cell in set(table.text(column))) > 1


def _is_from_project_tycho(table: Table) -> bool:
    """Elsewhere "fatalities" are a count, which in a small outbreak may also be only 0 or 1."""
    return any(is_headed(table, column, "countvalue") for column in range(table.width))


def _holds_groups(table: Table, column: int) -> bool:
    """Whether each person is counted under one of its cells only, as with places, ages and sexes."""
    if is_headed(table, column, GROUP_HEADING):
        return True
    cells = list(set(table.text(column)))
    are_ranges = all(re.fullmatch(r"[<>]?\d+ ?(?:\+|(?:-|–|to) ?\d+)|[<>]\d+", cell) for cell in cells)
    return are_ranges and all_age_bands(cells) is not None


def _keys(table: Table, time_of_row: np.ndarray, columns: Sequence[int]) -> list[tuple]:
    return list(zip(time_of_row.tolist(), *map(table.text, columns), strict=True))


def _first_repeat(table: Table, time_of_row: np.ndarray, labels: Sequence[int]) -> int | None:
    seen = set()
    for row, key in enumerate(_keys(table, time_of_row, labels)):
        if key in seen:
            return row
        seen.add(key)
    return None


def _most_telling(table: Table, time_of_row: np.ndarray, labels: list[int], others: list[int]) -> int | None:
    """Of the `others`, the one that tells the most rows apart. Numbers that seldom repeat are counts, not labels."""
    told_apart = {}
    for column in others:
        seldom_repeats = 2 * len(set(table.text(column))) > len(table.rows)
        if not (is_numeric(table, column) and seldom_repeats):
            told_apart[column] = len(set(_keys(table, time_of_row, [*labels, column])))
    without = len(set(_keys(table, time_of_row, labels)))
    useful = [column for column, count in told_apart.items() if count > without]
    return max(useful, key=lambda column: (not is_numeric(table, column), told_apart[column]), default=None)


def _not_to_be_added(table: Table, column: int) -> InputError:
    cells = list(dict.fromkeys(table.text(column)))
    message = (
        f"{table.name}: its rows differ in {table.title(column)} ({listing(cells)}), which is not plainly a place or "
        f"an age, so they are not added up. Choose with `rows`, as in --read {rows_key(table, column, cells[0])}."
    )
    if not _mixes_kinds(table, column):
        message += f" If nobody is counted under two of them, {rows_key(table, column, EVERY_ROW)} adds them all."
    return InputError(message)
