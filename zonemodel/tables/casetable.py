"""A series of case counts from a table."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from zonemodel.errors import InputError, listing, quoted
from zonemodel.keys import Column
from zonemodel.tables.caseshapes.countcolumn import COUNT_HEADINGS, note_other_quantity
from zonemodel.tables.caseshapes.overlaps import without_overlaps
from zonemodel.tables.caseshapes.periods import note_days_without_report, start_of_first_period, without_idle_rows
from zonemodel.tables.caseshapes.running import (
    are_running_totals,
    description,
    new_counts,
    running_totals,
    says_running,
)
from zonemodel.tables.caseshapes.series import CountSeries, read_count_series
from zonemodel.tables.formats.catalogue import TableSource
from zonemodel.tables.reading import CaseReading
from zonemodel.tables.table import Table
from zonemodel.tables.timesearch import TIME_HEADINGS
from zonemodel.tables.trimming import read_table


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


def read_cases(source: TableSource, wanted: Column | None, reading: CaseReading, *, events: bool = True) -> Cases:
    """The counts in the `wanted` column, or else the likeliest, added up over places and ages.

    With `events` they are what happened in each step, and running totals are turned into that. Without, they are
    people at one time.
    """
    expected = [*TIME_HEADINGS, *COUNT_HEADINGS]
    named = [wanted, reading.time, *(reading.rows or ())]
    table = read_table(source, reading, "the cases table", expected, named)
    series = without_overlaps(table, read_count_series(table, wanted, reading, events))
    if np.isnan(series.counts[series.has_row]).all():
        raise InputError(f"{table.name}: {quoted(series.heading)} has no counts. Check `column` and `rows`.")
    note_other_quantity(table, quoted(series.heading), description(table, series), events)
    _note_added(table, series)

    is_running = are_running_totals(table, series, events, reading.cumulative)
    if events:
        series = without_idle_rows(table, series, is_running)
    _note_absent_rows(table, series, is_running)
    if is_running:
        _note_late_series(table, series)
        counts = new_counts(table, running_totals(series), series.axis)
    else:
        counts = series.counts.sum(axis=0)
        _note_gaps(table, series)
        _note_negatives(table, series, counts)

    if events:
        note_days_without_report(table, counts, series.axis)
    start = start_of_first_period(table, series, is_running, events, reading.dated)
    return Cases(series.axis.days, counts, series.heading, start, table.notices())


def _note_added(table: Table, series: CountSeries) -> None:
    if len(series.labels) > 1:
        names = listing(map(series.name, range(len(series.labels))), most=3)
        table.notes.append(f"the counts of {names} were added up (to choose among them, set `rows`)")


def _note_absent_rows(table: Table, series: CountSeries, is_running: bool) -> None:
    is_absent = ~series.has_row
    taken_as = "0"
    if is_running:
        is_absent &= np.maximum.accumulate(series.has_row, axis=1)  # a place is listed from its first case on
        taken_as = "unchanged"
    if is_absent.any():
        names = listing(map(series.name, np.flatnonzero(is_absent.any(axis=1))), most=3)
        times = series.axis.describe(np.count_nonzero(is_absent, axis=0) > 0)
        table.notes.append(f"at {times} there is no row for some of {names}, whose count was taken as {taken_as}")


def _note_late_series(table: Table, series: CountSeries) -> None:
    """Such a first total is new cases if the place had none before, but not if it was renamed or late to report."""
    first_time = series.has_row.argmax(axis=1)
    first_total = series.counts[np.arange(len(first_time)), first_time]
    late = np.flatnonzero((first_time > 0) & (first_total > 0))
    if len(late):
        table.notes.append(
            f"the first totals of {listing(map(series.name, late), most=3)}, which are listed late, were taken as "
            f"{first_total[late].sum():,.0f} new cases"
        )


def _note_gaps(table: Table, series: CountSeries) -> None:
    """A sum that lacks a part would be too low, so its whole time is lost."""
    is_gap = np.isnan(series.counts)
    is_lost = is_gap.any(axis=0)
    if not is_lost.any():
        return
    note = f"{series.axis.describe(is_lost)} of {len(is_lost):,} left out, for an empty or suppressed count"
    if len(series.labels) > 1:
        names = listing(map(series.name, np.flatnonzero(is_gap.any(axis=1))), most=3)
        lost = np.nansum(series.counts[:, is_lost])
        note += f" in {names}, and with them {lost:,.0f} of the {np.nansum(series.counts):,.0f} people counted"
    if is_lost.all():
        raise InputError(f"{table.name}: {note}. Fill the gaps, or choose complete series with `rows`.")
    if any(says_running(heading) for heading in table.headings):
        note += " (if an empty cell means 0, choose the running totals with `column`)"
    table.notes.append(note)


def _note_negatives(table: Table, series: CountSeries, sums: np.ndarray) -> None:
    is_negative = (series.counts < 0) & np.isfinite(sums)
    if is_negative.any():
        times = series.axis.describe(is_negative.any(axis=0))
        people = -series.counts[is_negative].sum()
        table.notes.append(f"negative counts of {people:,.0f} people at {times} kept as corrections")
