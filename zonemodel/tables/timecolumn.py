"""The time of each row in days, from a column of days, weeks or dates."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from zonemodel.errors import InputError
from zonemodel.tables.columnsearch import find_column, leading_column
from zonemodel.tables.dates import looks_like_date, read_dates
from zonemodel.tables.headings import fits
from zonemodel.tables.reading import SeriesReading
from zonemodel.tables.table import Table
from zonemodel.tables.totals import drop_totals

_DATE_HEADING = "date|datum|fecha|data"
TIME_HEADINGS = (_DATE_HEADING, "time|timestamp|days?|(?:report|reported|onset|specimen)date", "step", "t")

_UNIT_OTHER_THAN_DAYS = re.compile(r"(?P<week>week|\bwk|semana|woche)|month|year|hour", re.IGNORECASE)

_DAYS_IN_A_WEEK = 7
_LAST_WEEK_OF_A_YEAR = 52  # or the one after it
# No series runs for 190 years of weeks, so a larger number is a year and a week, such as 202014.
_MOST_WEEKS = 10_000

# Spreadsheets keep a date as the days since this one. It is not the 31st, because they count a 29 February 1900.
_SPREADSHEET_DAY_ZERO = datetime(1899, 12, 30)
# From 1954 to 2119: wide enough for case counts, and far above the days that a series counts from its own start.
_EARLIEST_SERIAL_DATE = 20_000
_LATEST_SERIAL_DATE = 80_000


@dataclass(frozen=True)
class TimeColumn:
    """Which column holds the time, each row's time in days, and the date of day 0 if the table has dates."""

    column: int
    days: np.ndarray
    start: datetime | None = None


def read_time_column(table: Table, reading: SeriesReading) -> TimeColumn:
    """Find the column of times and read it. Rows that have a word for a total in place of a time leave the table."""
    column = find_column(table, TIME_HEADINGS, "`time`", reading.time)
    if column is None:
        column = leading_column(table)
        table.notes.append(f"{table.title(column)} was taken as the time (if that is wrong, set `time`)")
    drop_totals(table, [column])

    first_cell = table.rows[0][column]
    if looks_like_date(first_cell):
        return _from_dates(table, column, reading.dates)

    numbers = table.column_numbers(column, people=False)
    unit = _UNIT_OTHER_THAN_DAYS.search(table.title(column))
    if unit is None:
        if _are_serial_dates(table, column, numbers):
            return _from_serial_dates(table, column, numbers)
        return TimeColumn(column, numbers)

    # Months, years and calendar weeks cannot be turned into days by a factor.
    if unit["week"] is None or _are_calendar_weeks(numbers):
        raise InputError(
            f"{table.name}: {table.title(column)} does not count days, or weeks from the start. Give those, or dates."
        )
    table.notes.append(f"{table.title(column)} was read as weeks, so week 1 ends on day 7")
    return TimeColumn(column, _DAYS_IN_A_WEEK * numbers)


def _from_dates(table: Table, column: int, order: str | None) -> TimeColumn:
    dates = read_dates(table, column, order)
    start = min(dates)
    days = np.array([(date - start) / timedelta(days=1) for date in dates])
    return TimeColumn(column, days, start)


def _are_serial_dates(table: Table, column: int, numbers: np.ndarray) -> bool:
    """Whether these are dates that lost their format on the way out of a spreadsheet."""
    if not fits(table.title(column), _DATE_HEADING):
        return False
    return numbers.min() > _EARLIEST_SERIAL_DATE and numbers.max() < _LATEST_SERIAL_DATE


def _from_serial_dates(table: Table, column: int, numbers: np.ndarray) -> TimeColumn:
    first = numbers.min()
    start = _SPREADSHEET_DAY_ZERO + timedelta(days=first)
    table.notes.append(f"its dates were read as a spreadsheet's serial numbers, from {start:%Y-%m-%d}")
    return TimeColumn(column, numbers - first, start)


def _are_calendar_weeks(weeks: np.ndarray) -> bool:
    """Whether the weeks carry their year, or begin again at the turn of one."""
    if weeks.max() > _MOST_WEEKS:
        return True
    ends_a_year = weeks[:-1] >= _LAST_WEEK_OF_A_YEAR
    next_begins_a_year = weeks[1:] <= 1
    return bool((ends_a_year & next_begins_a_year).any())
