"""The time of each row in days, from days, weeks, fortnights or dates, in one column or spread over several."""

import re
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from zonemodel.errors import InputError, quoted
from zonemodel.tables.dates import looks_like_date, read_dates
from zonemodel.tables.headings import fits
from zonemodel.tables.reading import SeriesReading
from zonemodel.tables.table import Table
from zonemodel.tables.timesearch import DATE_HEADING, DAY_HEADING, MONTH_HEADING, YEAR_HEADING, find_time_column
from zonemodel.tables.totals import drop_totals
from zonemodel.tables.weeks import looks_like_week, read_weeks

_FORTNIGHT = re.compile(r"fortnight|quinzena|quincena|(?:bi|two|\b2)[-_ ]?week", re.IGNORECASE)
_WEEK = re.compile(r"week(?![-_ ]?day)|(?<![a-z])wk|semana|semaine|woche", re.IGNORECASE)
_OTHER_UNIT = re.compile(r"month|year|hour|minute|quarter", re.IGNORECASE)

_DAYS_IN_A_WEEK = 7
_DAYS_IN_A_FORTNIGHT = 14
_SHORTEST_YEAR = 364  # days, in whole weeks
_LONGEST_YEAR = 378  # days, in whole fortnights
_LONGEST_MONTH = 31
# No series runs for 190 years of weeks, so a larger number holds a year too.
_MOST_WEEKS = 10_000

# Spreadsheets keep a date as the days since this one. It is not the 31st, because they count a 29 February 1900.
_SPREADSHEET_DAY_ZERO = datetime(1899, 12, 30)
# From 1954 to 2119: wide enough for case counts, and far above the days that a series counts from its own start.
_EARLIEST_SERIAL_DATE = 20_000
_LATEST_SERIAL_DATE = 80_000


@dataclass(frozen=True)
class TimeColumn:
    """The times of a table's rows.

    Attributes
    ----------
    column
        The column that holds them, or their finest part.
    days
        Each row's time.
    start
        The date of day 0, if the table has dates.
    parts
        The columns of years and months, which hold no values.
    is_period
        Whether they are calendar weeks, each of which stands as its first day.
    """

    column: int
    days: np.ndarray
    start: datetime | None = None
    parts: tuple[int, ...] = ()
    is_period: bool = False

    @property
    def columns(self) -> tuple[int, ...]:
        """All that belong to the time."""
        return (self.column, *self.parts)


def read_time_column(table: Table, reading: SeriesReading) -> TimeColumn:
    """Find the column of times and read it. Rows that have a word for a total in place of a time leave the table."""
    column = find_time_column(table) if reading.time is None else table.named(reading.time, "`time`")
    drop_totals(table, [column])
    year = _column_headed(table, YEAR_HEADING, column)
    month = _column_headed(table, MONTH_HEADING, column)
    parts = tuple(part for part in (year, month) if part is not None)

    weeks = _calendar_weeks(table, column, year, reading)
    if weeks is not None:
        time = _from_dates(column, read_weeks(table, column, weeks, reading.weeks))
    elif reading.weeks is not None:
        raise InputError(f"{table.name}: {table.title(column)} holds no weeks with their year. Remove `weeks`.")
    elif looks_like_date(table.rows[0][column]):
        time = _from_dates(column, read_dates(table, column, reading.dates))
    else:
        time = _from_numbers(table, column, year, month)
    return replace(time, parts=parts, is_period=weeks is not None)


def _column_headed(table: Table, pattern: str, other_than: int) -> int | None:
    for column, heading in enumerate(table.headings):
        if column != other_than and fits(heading, pattern):
            return column
    return None


def _calendar_weeks(table: Table, column: int, year: int | None, reading: SeriesReading) -> list[str] | None:
    """Each row's year and week as one text, or None if the column holds something else."""
    title = table.title(column)
    if _FORTNIGHT.search(title):
        return None
    said_to_be = reading.weeks is not None or _WEEK.search(title) is not None
    cells = table.text(column)
    if looks_like_week(cells[0], said_to_be=said_to_be):
        return cells
    if year is None or not said_to_be:
        return None

    numbers = [cell.lstrip("Ww") for cell in cells]
    if not all(number.isdecimal() and len(number) <= 2 for number in numbers):
        return None
    if max(map(int, numbers)) * _DAYS_IN_A_WEEK >= _LONGEST_YEAR:  # these count on from the start
        return None
    return [f"{its_year}-W{number}" for its_year, number in zip(table.text(year), numbers, strict=True)]


def _from_dates(column: int, dates: list[datetime]) -> TimeColumn:
    start = min(dates)
    days = np.array([(date - start) / timedelta(days=1) for date in dates])
    return TimeColumn(column, days, start)


def _from_numbers(table: Table, column: int, year: int | None, month: int | None) -> TimeColumn:
    title = table.title(column)
    numbers = table.column_numbers(column, people=False)
    if _FORTNIGHT.search(title):
        if year is not None and _are_within(numbers, _LONGEST_YEAR // _DAYS_IN_A_FORTNIGHT):
            table.notes.append(f"{title} was read as fortnights from 1 January of each year")
            return _from_days_into_years(table, column, year, _DAYS_IN_A_FORTNIGHT * (numbers - 1))
        return _from_periods(table, column, numbers, "fortnight", _DAYS_IN_A_FORTNIGHT)
    if _WEEK.search(title):
        return _from_periods(table, column, numbers, "week", _DAYS_IN_A_WEEK)

    is_day = fits(title, DAY_HEADING)
    if _OTHER_UNIT.search(title) and not is_day:
        raise _not_days(table, column)
    if _are_serial_dates(table, column, numbers):
        return _from_serial_dates(table, column, numbers)
    if is_day and year is not None and month is not None and _are_within(numbers, _LONGEST_MONTH):
        return _from_year_month_and_day(table, column, year, month)
    for coarser, longest in ((year, _LONGEST_YEAR), (month, _LONGEST_MONTH)):
        if coarser is not None and _are_within(numbers, longest) and _begins_again(table.text(coarser), numbers):
            raise InputError(
                f"{table.name}: {title} begins again with each {table.title(coarser)}. Give dates, or columns of "
                "year, month and day."
            )
    return TimeColumn(column, numbers)


def _are_within(numbers: np.ndarray, last: int) -> bool:
    """Whether all are whole numbers from 1 to `last`."""
    return bool(np.isin(numbers, np.arange(1, last + 1)).all())


def _begins_again(periods: list[str], numbers: np.ndarray) -> bool:
    """Whether the numbers jump, or run over the same ones, from one month or year to another."""
    labels = np.array(periods)
    spans = sorted((numbers[labels == label].min(), numbers[labels == label].max()) for label in set(periods))
    steps = np.diff(np.unique(numbers))
    if len(spans) < 2 or not len(steps):
        return False
    firsts, lasts = np.array(spans).T
    between = firsts[1:] - lasts[:-1]
    # Days 25 to 31 and then 1 to 5 do not overlap, but leave a hole where they are put in order.
    has_hole = firsts[0] == 1 and between.max() > 2 * np.median(steps)
    return bool(between.min() <= 0 or has_hole)


def _from_periods(table: Table, column: int, numbers: np.ndarray, period: str, length: int) -> TimeColumn:
    """Weeks or fortnights that count from the start."""
    days = length * numbers
    ordered = np.unique(days)
    # Either order of the rows shows the turn of a year. Sorted rows show it as a hole of over half a year.
    turns_a_year = ((days[:-1] >= _SHORTEST_YEAR) & (days[1:] <= length)).any()
    spans_one_year = ordered[0] <= length and _SHORTEST_YEAR <= ordered[-1] <= _LONGEST_YEAR
    has_hole = spans_one_year and np.diff(ordered).max() > _SHORTEST_YEAR / 2
    if numbers.max() > _MOST_WEEKS or (turns_a_year and ordered[-1] <= _LONGEST_YEAR) or has_hole:
        raise InputError(
            f"{table.name}: {table.title(column)} does not count days, or {period}s from the start. Give those, or "
            "dates, or add a column 'year'."
        )
    table.notes.append(f"{table.title(column)} was read as {period}s, so {period} 1 ends on day {length}")
    return TimeColumn(column, days)


def _not_days(table: Table, column: int) -> InputError:
    """Months and years cannot be turned into days by a factor."""
    return InputError(
        f"{table.name}: {table.title(column)} does not count days, or weeks from the start. Give those, or dates."
    )


def _from_days_into_years(table: Table, column: int, year: int, days: np.ndarray) -> TimeColumn:
    dates = []
    for row, cells in enumerate(table.rows):
        dates.append(_date(table, row, cells[year], "1", "1") + timedelta(days=days[row]))
    return _from_dates(column, dates)


def _from_year_month_and_day(table: Table, day: int, year: int, month: int) -> TimeColumn:
    dates = [_date(table, row, cells[year], cells[month], cells[day]) for row, cells in enumerate(table.rows)]
    table.notes.append(
        f"its dates were put together from {table.title(year)}, {table.title(month)}, {table.title(day)}"
    )
    return _from_dates(day, dates)


def _date(table: Table, row: int, year: str, month: str, day: str) -> datetime:
    text = f"{year}-{month}-{day}"
    for spelling in ("%Y-%m-%d", "%Y-%b-%d", "%Y-%B-%d"):
        try:
            return datetime.strptime(text, spelling)
        except ValueError:
            continue
    raise table.fault(row, f"{quoted(text)} is not a year, a month and a day. Correct it, or give a column of dates.")


def _are_serial_dates(table: Table, column: int, numbers: np.ndarray) -> bool:
    """Whether these are dates that lost their format on the way out of a spreadsheet."""
    if not fits(table.title(column), f".*(?:{DATE_HEADING}).*"):
        return False
    return numbers.min() > _EARLIEST_SERIAL_DATE and numbers.max() < _LATEST_SERIAL_DATE


def _from_serial_dates(table: Table, column: int, numbers: np.ndarray) -> TimeColumn:
    first = numbers.min()
    start = _SPREADSHEET_DAY_ZERO + timedelta(days=first)
    table.notes.append(f"its dates were read as a spreadsheet's serial numbers, from {start:%Y-%m-%d}")
    return TimeColumn(column, numbers - first, start)
