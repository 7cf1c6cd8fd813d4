"""A series of case counts from a table."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from zonemodel.keys import Column
from zonemodel.tables.columnsearch import find_column, numeric_columns, undecided
from zonemodel.tables.dates import looks_like_date
from zonemodel.tables.formats.catalogue import TableSource
from zonemodel.tables.reading import SeriesReading
from zonemodel.tables.table import Table
from zonemodel.tables.timecolumn import TIME_HEADINGS, read_time_column
from zonemodel.tables.totals import drop_subtotals, drop_totals
from zonemodel.tables.trimming import read_table

_COUNT_HEADINGS = (
    "(?:new|daily)(?:cases|confirmed)|incidence|prevalence",
    "cases|counts?|confirmed|infected|value|i",
)
_COUNT_KEY = "`column`"

# A row of data may hold two dates, such as those of onset and report. A row with more is a header of dates.
_MOST_DATES_IN_A_ROW = 2


@dataclass(frozen=True)
class Cases:
    """One count for each time.

    Attributes
    ----------
    days
        The distinct times, ascending.
    counts
        The count at each, or NaN where it is missing.
    column
        The heading under which the counts stood.
    start
        The date of day 0, if the table has dates.
    notices
        What was not taken at face value.
    """

    days: np.ndarray
    counts: np.ndarray
    column: str
    start: datetime | None
    notices: list[str]


def read_cases(source: TableSource, wanted: Column | None, reading: SeriesReading) -> Cases:
    """The counts in the `wanted` column, or else the likeliest. Rows with one time, as for several zones, are added."""
    expected = [*TIME_HEADINGS, *_COUNT_HEADINGS]
    table = read_table(source, reading, "the cases table", expected, named=[wanted, reading.time])
    if wanted is None:
        _turn_dates_across_into_rows(table)
    drop_subtotals(table)

    time = read_time_column(table, reading)
    column = _count_column(table, wanted, time.column)
    counts = _read_counts(table, column)

    days, time_of_row = np.unique(time.days, return_inverse=True)
    _note_repeated_times(table, time_of_row)
    summed_counts = np.bincount(time_of_row, weights=counts)

    heading = table.title(column).strip("'")
    return Cases(days, summed_counts, heading, time.start, table.notices())


def _turn_dates_across_into_rows(table: Table) -> None:
    """If the table has a row for each place and a column for each date, give it a row for each count instead."""
    date_columns = [column for column, cell in enumerate(table.top_row) if looks_like_date(cell)]
    if len(date_columns) <= _MOST_DATES_IN_A_ROW:
        return
    header = table.take_header()
    place_column = 0
    drop_totals(table, [place_column])

    rows = []
    lines = []
    for row, line in zip(table.rows, table.lines, strict=True):
        for column in date_columns:
            rows.append([header[column], row[column]])
            lines.append(line)
    table.header = ["date", "cases"]
    table.rows = rows
    table.lines = lines


def _count_column(table: Table, wanted: Column | None, time_column: int) -> int:
    """The column that is named or has a usual heading, or else the only one of numbers."""
    column = find_column(table, _COUNT_HEADINGS, _COUNT_KEY, wanted)
    if column is not None:
        return column
    candidates = numeric_columns(table, taken=[time_column])
    if len(candidates) != 1:
        raise undecided(table, candidates, _COUNT_KEY)
    return candidates[0]


def _read_counts(table: Table, column: int) -> np.ndarray:
    counts = table.column_numbers(column, people=True, gaps=True)
    gaps = np.count_nonzero(np.isnan(counts))
    if gaps:
        table.notes.append(f"{gaps:,} suppressed or empty count(s) left out")
    negatives = np.count_nonzero(counts < 0)
    if negatives:
        table.notes.append(f"{negatives:,} negative count(s) kept as corrections")
    return counts


def _note_repeated_times(table: Table, time_of_row: np.ndarray) -> None:
    rows_by_time = np.bincount(time_of_row)
    repeats = len(time_of_row) - len(rows_by_time)
    if repeats:
        table.notes.append(f"{repeats:,} row(s) with a repeated time summed")
    short_times = np.count_nonzero(rows_by_time < rows_by_time.max())
    if short_times:
        table.notes.append(f"{short_times:,} time(s) have fewer rows than others, so their sums may be incomplete")
