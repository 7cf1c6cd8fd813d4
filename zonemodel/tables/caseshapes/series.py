"""The counts of a table as one series for each place or group, whether its times run down or across."""

import re
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from zonemodel.errors import InputError
from zonemodel.keys import Column
from zonemodel.limits import require_memory
from zonemodel.tables.caseshapes.countcolumn import COUNT_HEADINGS, count_column
from zonemodel.tables.caseshapes.labels import choose_indicator, label_columns
from zonemodel.tables.caseshapes.timeaxis import TimeAxis
from zonemodel.tables.dates import looks_like_date
from zonemodel.tables.reading import SeriesReading
from zonemodel.tables.selection import Selection, select_rows
from zonemodel.tables.table import Table
from zonemodel.tables.timecolumn import TimeColumn, read_time_column
from zonemodel.tables.weeks import looks_like_week

# A row of data may hold two dates, such as those of onset and report. A row with more is a header of dates.
_MOST_DATES_IN_A_ROW = 2
_BEFORE_A_DATE = re.compile(r"^X(?=\d)")  # R turns the heading 1/22/20 into X1.22.20

_BYTES_PER_COUNT = 48.0  # the counts, and the copies that their checks make


@dataclass(frozen=True)
class CountSeries:
    """The counts of each place or group over time.

    Attributes
    ----------
    axis
        The times.
    counts
        By series and time. NaN where the cell is empty or suppressed, and 0 where there is no row.
    has_row
        By series and time, whether the table has a row for it.
    columns
        The table's columns that tell the series apart.
    labels
        For each series, its cell in each of those.
    heading, time_heading
        Those under which the counts and the times stood.
    time_is_period
        Whether the times were calendar weeks, each of which now stands as its first day.
    selection
        What `rows` asked for.
    ends_its_period
        Whether each count is known to be of the days up to its time.
    """

    axis: TimeAxis
    counts: np.ndarray
    has_row: np.ndarray
    columns: list[int]
    labels: list[tuple[str, ...]]
    heading: str
    time_heading: str
    time_is_period: bool
    selection: Selection
    ends_its_period: bool = False

    def name(self, series: int | np.integer) -> str:
        """What messages call the series."""
        return ", ".join(dict.fromkeys(cell for cell in self.labels[series] if cell)) or "(no name)"

    def at(self, wanted: np.ndarray) -> "CountSeries":
        """At the marked times only. Dates count from the first of those."""
        axis = replace(self.axis, days=self.axis.days[wanted])
        if axis.start is not None:
            axis = TimeAxis(axis.days - axis.days[0], axis.start + timedelta(days=axis.days[0]))
        return replace(self, axis=axis, counts=self.counts[:, wanted], has_row=self.has_row[:, wanted])

    def without(self, unwanted: np.ndarray) -> "CountSeries":
        """All but the marked series, at the times that those which stay have."""
        kept = np.flatnonzero(~unwanted)
        times = self.has_row[kept].any(axis=0)
        return replace(
            self,
            axis=replace(self.axis, days=self.axis.days[times]),
            counts=self.counts[kept][:, times],
            has_row=self.has_row[kept][:, times],
            labels=[self.labels[series] for series in kept],
        )


def read_count_series(table: Table, wanted: Column | None, reading: SeriesReading, events: bool) -> CountSeries:
    """The counts in the `wanted` column, or else under dates that run across, or else in the likeliest column."""
    across = _dates_across(table) if wanted is None else {}
    if across:
        table.take_header()
    selection = select_rows(table, reading)
    if wanted is None:
        choose_indicator(table, COUNT_HEADINGS, selection)

    if across:
        time = read_time_column(_as_column(table, list(across.values())), reading)
        used = list(across)
        values = table.numbers(used, people=True, gaps=True)
        days, time_of_column = np.unique(time.days, return_inverse=True)
        if len(days) < len(used):
            twice = used[np.bincount(time_of_column)[time_of_column].argmax()]
            raise InputError(f"{table.name} has two columns for {table.title(twice)}. Keep one for each date.")
        time_of_cell = np.broadcast_to(time_of_column, values.shape)
        heading = "cases"
        time_heading = "date"
    else:
        time = _without_hour_of_report(read_time_column(table, reading))
        days, time_of_row = np.unique(time.days, return_inverse=True)
        times_repeat = len(days) < len(time_of_row)
        column = count_column(table, wanted, [*time.columns, *selection.columns], events, times_repeat)
        used = [*time.columns, column]
        values = table.numbers([column], people=True, gaps=True)
        time_of_cell = time_of_row[:, np.newaxis]
        heading = table.title(column).strip("'")
        time_heading = table.title(time.column).strip("'")

    columns = label_columns(table, time_of_cell[:, 0], used, selection)
    label_of_row = [tuple(row[column] for column in columns) for row in table.rows]
    number_of = {label: number for number, label in enumerate(dict.fromkeys(label_of_row))}
    series_of_cell = np.array([number_of[label] for label in label_of_row])[:, np.newaxis]

    shape = (len(number_of), len(days))
    require_memory(_BYTES_PER_COUNT * shape[0] * shape[1], table.name, "Choose fewer of its rows with `rows`.")
    counts = np.zeros(shape)
    np.add.at(counts, (series_of_cell, time_of_cell), values)
    has_row = np.zeros(shape, dtype=bool)
    has_row[series_of_cell, time_of_cell] = True
    axis = TimeAxis(days, time.start)
    return CountSeries(
        axis, counts, has_row, columns, list(number_of), heading, time_heading, time.is_period, selection
    )


def _without_hour_of_report(time: TimeColumn) -> TimeColumn:
    """One report a day is of that day, at whatever hour it came out."""
    if time.start is None:
        return time
    midnight = datetime.combine(time.start.date(), datetime.min.time())
    dates, hours = np.divmod(np.round(time.days + (time.start - midnight) / timedelta(days=1), 8), 1)
    is_one_a_day = len(np.unique(dates)) == len(np.unique(time.days))
    if not is_one_a_day or np.ptp(hours) >= 0.5:
        return time
    return replace(time, days=dates, start=midnight)


def _dates_across(table: Table) -> dict[int, str]:
    """By column, the date or week that heads it, if the table has a column for each."""
    dates = {}
    for column, heading in enumerate(table.top_row):
        cell = _BEFORE_A_DATE.sub("", heading)
        if looks_like_date(cell) or looks_like_week(cell):
            dates[column] = cell
    if len(dates) <= _MOST_DATES_IN_A_ROW:
        return {}
    return dates


def _as_column(table: Table, dates: list[str]) -> Table:
    """The dates of the header as a table of their own, which shares the notes."""
    line = max(table.lines[0] - 1, 1)
    return replace(table, header=["date"], rows=[[date] for date in dates], lines=[line] * len(dates))
