"""Which days a count of events covers: those from its date on, or up to it, and maybe more than its row suggests."""

import re
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from zonemodel.errors import InputError, quoted
from zonemodel.tables.caseshapes.countcolumn import says_average
from zonemodel.tables.caseshapes.running import description, running_totals
from zonemodel.tables.caseshapes.series import CountSeries
from zonemodel.tables.caseshapes.timeaxis import TimeAxis
from zonemodel.tables.table import Table

_ENDS_A_PERIOD = re.compile(r"(?:week|period)[-_ .]?end|(?<![a-z])end[-_ .]?(?:date|of)", re.IGNORECASE)
_BEGINS_A_PERIOD = re.compile(r"start|begin|commenc", re.IGNORECASE)
_NAMES_A_PERIOD = re.compile(r"week|fortnight", re.IGNORECASE)
_WINDOWS = {
    14: re.compile(r"\b(?:biweekly|14 ?(?:days?|tage))\b", re.IGNORECASE),
    7: re.compile(r"\b(?:weekly|rolling sum|7 ?(?:days?|tage))\b", re.IGNORECASE),
}
_NO_WINDOW = re.compile(r"\b(?:within|ago|lag|mean|ma)\b", re.IGNORECASE)  # as in deaths within 14 days of a test

_WEEK = 7
# Daily counts fall on one weekday by chance only if they are few. Rules of thumb.
_FEWEST_REPORTS = 4
_FEWEST_PEOPLE = 30
# Among days with this mean, a Poisson count is 0 twice in a billion times.
_TOO_MANY_FOR_A_ZERO = 20


def without_idle_rows(table: Table, series: CountSeries, is_running: bool) -> CountSeries:
    """Of daily rows that hold weekly reports or sums over the last days, those which count each person once."""
    days = series.axis.days
    if series.axis.step != 1 or (days % 1).any():
        return series
    name = quoted(series.heading)

    reports = _days_of_weekly_reports(series, is_running)
    if reports is not None:
        table.notes.append(f"{name} is reported on one day of the week only, so it was read as weekly counts")
        return replace(series.at((days - reports) % _WEEK == 0), ends_its_period=True)

    words = description(table, series)
    is_dated = series.axis.start is not None  # times that are only numbered may be weeks themselves
    if is_running or not is_dated or says_average(words) or _NO_WINDOW.search(words):
        return series
    for window, says_so in _WINDOWS.items():
        if says_so.search(words) and days[-1] - days[0] >= window:
            table.notes.append(
                f"{name} is headed as a sum over {window} days, so one row in {window} was kept (if it holds daily "
                "counts, give it another heading)"
            )
            return replace(series.at((days[-1] - days) % window == 0), ends_its_period=True)
    return series


def _days_of_weekly_reports(series: CountSeries, is_running: bool) -> float | None:
    """One of the days with news, if all of them are whole weeks apart."""
    if is_running:
        news = np.diff(running_totals(series), prepend=np.nan)
    else:
        news = np.nansum(series.counts, axis=0)
    days = series.axis.days[np.nan_to_num(news) != 0]
    if len(days) < _FEWEST_REPORTS or np.nansum(news) < _FEWEST_PEOPLE or (np.diff(days) % _WEEK).any():
        return None
    return float(days[0])


def note_days_without_report(table: Table, counts: np.ndarray, axis: TimeAxis) -> None:
    """A 0 among large daily counts is a day off, whose people are reported later."""
    if axis.step != 1 or len(counts) < _WEEK:
        return
    around = np.convolve(np.nan_to_num(counts), np.ones(_WEEK) / _WEEK, "same")
    has_begun = np.nancumsum(counts) > 0
    is_idle = (counts == 0) & has_begun & (around >= _TOO_MANY_FOR_A_ZERO)
    if is_idle.any():
        table.notes.append(
            f"{axis.describe(is_idle)} have 0 among large counts, and were kept (if nobody reported then, --average 7 "
            "evens that out)"
        )


def start_of_first_period(
    table: Table, series: CountSeries, is_running: bool, events: bool, dated: str | None
) -> datetime | None:
    """The date of day 0. `dated` is the key that says whether a date is its period's "start" or "end"."""
    first_date = series.axis.start
    if first_date is None or not events or series.time_is_period:
        if dated is not None:
            raise InputError(f"{table.name}: `dated` is for counts of events under dates. Remove that key.")
        return first_date
    step = series.axis.step
    if step <= 1:
        return first_date

    if dated is None:
        dated = "end" if _seems_to_end_period(series, is_running) else "start"
        if dated == "end":
            table.notes.append(
                f"each count was taken to be of the {step:g} days that end on its date (if they begin on it, set "
                '`dated` to "start")'
            )
        elif not _BEGINS_A_PERIOD.search(series.time_heading):
            table.notes.append(
                f"each count was taken to be of the {step:g} days that begin on its date (if they end on it, set "
                '`dated` to "end")'
            )
    if dated == "start":
        return first_date
    return first_date - timedelta(days=step - 1)


def _seems_to_end_period(series: CountSeries, is_running: bool) -> bool:
    """Events count from their date on, but a total, a report, or a week's last day stands after what it covers."""
    heading = series.time_heading
    if series.ends_its_period or _ENDS_A_PERIOD.search(heading):
        return True
    return is_running and not _BEGINS_A_PERIOD.search(heading) and not _NAMES_A_PERIOD.search(heading)
