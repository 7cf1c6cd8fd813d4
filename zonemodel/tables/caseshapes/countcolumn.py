"""Which column holds the counts, and whether its heading says that they are something else."""

import re
from collections.abc import Collection

from zonemodel.errors import InputError
from zonemodel.keys import Column
from zonemodel.tables.caseshapes.labels import GROUP_HEADING, PLACE_HEADING, is_headed
from zonemodel.tables.columnsearch import numeric_columns, undecided
from zonemodel.tables.headings import words_of
from zonemodel.tables.numbers import to_number
from zonemodel.tables.table import Table

_NEW_CASES = "(?:new|daily)(?:cases|confirmed)|incidence"
_PREVALENCE = "prevalence"
_OF_EITHER_KIND = (
    "cases|counts?|confirmed|infected|value|i",
    # As the agencies of Europe, the United States, Britain, Germany, Italy and Brazil head them, and Project Tycho.
    "weekly(?:cases|count)|cases(?:weekly|new)|newcase|newcasesby[a-z]+date|anzahlfall|faelleneu|nuovipositivi"
    "|casosnovos|(?:metric|count|obs)value",
    "(?:cum|cumulative|total|tot)(?:cases|confirmed)",
)
COUNT_HEADINGS = (_NEW_CASES, _PREVALENCE, *_OF_EITHER_KIND)

_NOT_COUNTS = f"{GROUP_HEADING}|(?:case|patient|record)?id|lat|latitude|lon|long|longitude|population"
_SAYS_RATE = re.compile(
    r"\bper (?:\d|million|thousand|hundred|capita|cent)|\b(?:rate|percent|pct|100 ?k|inzidenz)\b|%", re.IGNORECASE
)
_SAYS_AVERAGE = re.compile(r"\b(?:avg|average|smoothed|(?:rolling|moving) mean)\b", re.IGNORECASE)
_KEY = "`column`"


def count_column(table: Table, wanted: Column | None, taken: Collection[int], events: bool, times_repeat: bool) -> int:
    """The column that is named or has a usual heading, or else the only one of numbers."""
    if wanted is not None:
        return table.named(wanted, _KEY)
    column = _by_heading(table, events)
    if column is not None:
        return column

    numeric = numeric_columns(table, taken)
    candidates = [column for column in numeric if _may_hold_counts(table, column, times_repeat)]
    if len(candidates) == 1:
        if len(numeric) > 1:
            table.notes.append(f"{table.title(candidates[0])} was taken as the counts (if that is wrong, set {_KEY})")
        return candidates[0]
    if candidates or table.header is None:
        raise undecided(table, candidates, _KEY)
    raise InputError(
        f"{table.name} has no column of counts. Name one with {_KEY} or, if each row is one person, count the rows "
        "of each date first."
    )


def _may_hold_counts(table: Table, column: int, times_repeat: bool) -> bool:
    """With one row for each time, numbers that vary under "Town" or "zone_1" are that place's counts, and no codes."""
    if is_headed(table, column, PLACE_HEADING):
        return not times_repeat and len(set(table.text(column))) > 1
    return not is_headed(table, column, _NOT_COUNTS)


def says_average(words: str) -> bool:
    """Whether a heading's words call its numbers a mean over several days."""
    return _SAYS_AVERAGE.search(words) is not None


def note_other_quantity(table: Table, name: str, words: str, events: bool) -> None:
    """Say so, if the `words` that describe the counts do not fit what they are taken for."""
    if _SAYS_RATE.search(words):
        table.notes.append(
            f"{name} is headed as a rate, but was taken as a number of people (choose counts with {_KEY})"
        )
    if says_average(words):
        table.notes.append(
            f"{name} is headed as an average, which may lag by days and has too little noise for the intervals "
            f"(choose counts with {_KEY}, and smooth them with --average)"
        )
    if events and re.search(r"\b(?:prevalence|active|current)\b", words, re.IGNORECASE):
        table.notes.append(f"{name} is headed as people at one time, but was taken as new counts (check --observe)")
    if not events and re.search(r"\b(?:new|incidence)\b", words, re.IGNORECASE):
        table.notes.append(f"{name} is headed as new counts, but was taken as people at one time (check --observe)")


def _by_heading(table: Table, events: bool) -> int | None:
    """The surest heading for what is observed. Agencies also call a rate "incidence", so that yields to counts."""
    patterns = [_NEW_CASES, *_OF_EITHER_KIND, _PREVALENCE]
    if not events:
        patterns = [_PREVALENCE, _NEW_CASES, *_OF_EITHER_KIND]
    groups = [[column for column in range(table.width) if is_headed(table, column, each)] for each in patterns]
    without_rates = [[column for column in group if not _is_rate(table, column)] for group in groups]
    found = next(filter(None, [*without_rates, *groups]), None)
    if found is None:
        return None
    if len(found) > 1:
        raise undecided(table, found, _KEY)

    chosen = found[0]
    if any(is_headed(table, column, "cases|incidence") for column in range(table.width) if column != chosen):
        table.notes.append(f"{table.title(chosen)} was taken as the counts (if that is wrong, set {_KEY})")
    return chosen


def _is_rate(table: Table, column: int) -> bool:
    if _SAYS_RATE.search(words_of(table.headings[column])):
        return True
    beside_cases = any(is_headed(table, other, "(?:new)?cases|counts?") for other in range(table.width))
    if not beside_cases or not is_headed(table, column, "incidence|prevalence"):
        return False
    numbers = (to_number(cell, ".") or to_number(cell, ",") or 0 for cell in set(table.text(column)))
    return any(number % 1 for number in numbers)
