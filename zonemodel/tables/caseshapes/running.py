"""Running totals: deciding whether a table holds them, and turning them into new counts."""

import re

import numpy as np

from zonemodel.errors import InputError, quoted
from zonemodel.tables.caseshapes.labels import INDICATOR_HEADING, is_headed
from zonemodel.tables.caseshapes.rising import Shape, is_worth_mentioning, shape_of
from zonemodel.tables.caseshapes.series import CountSeries
from zonemodel.tables.caseshapes.timeaxis import TimeAxis
from zonemodel.tables.headings import words_of
from zonemodel.tables.table import Table

_SAYS_RUNNING = re.compile(
    r"(?<![a-z])cum(?![b-z])|cum(?:cases|deaths|conf|inc)|[ck]umul|running|to[-_ ]?date|so[-_ ]?far|累计", re.IGNORECASE
)
_SAYS_TOTAL = re.compile(r"total|(?<![a-z])tot(?![a-z])", re.IGNORECASE)  # over time, or else over places
_SAYS_NEW = re.compile(r"(?<![a-z])new|daily|weekly|inciden|nuev[oa]s|nuovi|nov[oa]s|新增", re.IGNORECASE)

_MOST_CORRECTIONS = 0.15  # of the steps of a column that is headed as a running total
_MOST_FALLS_PER_RISE = 1 / 3  # new counts have about 1, and running totals next to 0
_MOST_LOST = 0.5  # of the people, beyond which what is left is no longer the series
_SAME_STEP = 0.11  # months differ by this much


def running_totals(series: CountSeries) -> np.ndarray:
    """The sum over the series, if each is a running total: 0 before its first count, and unchanged without a row."""
    has_begun = np.maximum.accumulate(series.has_row & np.isfinite(series.counts), axis=1)
    last_row = np.maximum.accumulate(np.where(series.has_row, np.arange(len(series.axis.days)), 0), axis=1)
    counts = np.take_along_axis(series.counts, last_row, axis=1)
    is_unknown = np.isnan(counts) & ~has_begun
    # An empty cell before a series begins is 0 only if it then begins from next to nothing.
    first = np.take_along_axis(np.nan_to_num(counts), has_begun.argmax(axis=1)[:, np.newaxis], axis=1)
    return np.where(is_unknown & (first <= 1), 0, counts).sum(axis=0)


def shape_of_sum(series: CountSeries) -> Shape:
    """The shape of the sum over the series, if they are running totals.

    Where only the days with cases have a row, new counts that are carried forward add up to a rising curve too. So
    the series must then also rise from one of their own rows to the next.
    """
    is_carried = np.maximum.accumulate(series.has_row, axis=1) & ~series.has_row
    if is_carried.any():
        of_series, _ = np.nonzero(series.has_row)
        steps = np.diff(series.counts[series.has_row])[np.diff(of_series) == 0]
        if np.count_nonzero(steps < 0) >= _MOST_FALLS_PER_RISE * np.count_nonzero(steps > 0):
            return Shape.FALLS
    totals = running_totals(series)
    return shape_of(totals[np.isfinite(totals)])


def says_running(words: str) -> bool:
    """Whether a heading calls its counts running totals."""
    return _SAYS_RUNNING.search(words_of(words)) is not None


def are_running_totals(table: Table, series: CountSeries, events: bool, said: bool | None) -> bool:
    """Whether to take differences. Only `events` can be; `said` is the key `cumulative`."""
    if said and not events:
        raise InputError(
            "`cumulative` turns running totals into new counts, but what is observed is a number of people at one "
            "time. Observe the incidence or a transition, or remove the key."
        )
    if said is not None:
        return said

    totals = running_totals(series)
    totals = totals[np.isfinite(totals)]
    shape = shape_of_sum(series)
    name = quoted(series.heading)
    words = description(table, series)
    says_new = _SAYS_NEW.search(words) is not None
    is_headed_so = says_running(words)
    if _SAYS_TOTAL.search(words) and not says_new:
        is_headed_so = is_headed_so or (shape is not Shape.FALLS and is_worth_mentioning(totals))

    if not events:
        if is_headed_so or shape is Shape.RUNNING_TOTAL:
            table.notes.append(
                f"{name} looks like running totals, and was fitted as it stands, which is right only for a "
                "compartment that nobody leaves (for new cases, observe the incidence)"
            )
        return False
    steps = np.diff(totals)
    if is_headed_so and np.count_nonzero(steps < 0) > max(_MOST_CORRECTIONS * len(steps), 1):
        raise InputError(
            f"{table.name}: {name} is headed as a running total, but often falls, as a total over the last days "
            "does. Choose another with `column`, or set `cumulative` to true or false."
        )
    if is_headed_so or (shape is Shape.RUNNING_TOTAL and not says_new):
        reason = "its heading" if is_headed_so else "its shape"
        table.notes.append(
            f"{name} was read as running totals, by {reason}, and their differences were taken (if that is wrong, "
            "set `cumulative` to false)"
        )
        return True
    if shape is Shape.DOUBTFUL and not says_new:
        raise InputError(
            f"{table.name}: {name} hardly ever falls in {len(totals):,} times, so it may hold running totals or new "
            "counts. Say which, with --read cumulative=true or cumulative=false."
        )
    rises = shape is Shape.RISES and is_worth_mentioning(totals) and not says_new
    if rises or shape is Shape.RUNNING_TOTAL:
        table.notes.append(
            f"{name} hardly ever falls, and was read as new counts (if it holds running totals, set `cumulative` to "
            "true)"
        )
    return False


def description(table: Table, series: CountSeries) -> str:
    """The heading of the counts and, in a table of indicators, the name of the one that is left."""
    words = [series.heading]
    for column in range(table.width):
        if is_headed(table, column, INDICATOR_HEADING):
            words.append(table.rows[0][column])
    return " ".join(map(words_of, words))


def new_counts(table: Table, totals: np.ndarray, axis: TimeAxis) -> np.ndarray:
    """The rise to each time from the one before, or NaN where that is not the count of one step."""
    counts = np.diff(totals, prepend=np.nan)
    if totals[0] == 0:
        counts[0] = 0
    elif totals[0] > 0:
        is_first = np.arange(len(totals)) == 0
        table.notes.append(
            f"the first total was left out, as its {totals[0]:,.0f} people may be from any time before: "
            f"{axis.describe(is_first)}"
        )

    is_odd_step = np.insert(~np.isclose(np.diff(axis.days), axis.step, rtol=_SAME_STEP), 0, False)
    counts[is_odd_step] = np.nan
    _note_unknown_steps(table, totals, counts, axis)
    return _without_corrections(table, counts, axis)


def _note_unknown_steps(table: Table, totals: np.ndarray, counts: np.ndarray, axis: TimeAxis) -> None:
    is_unknown = np.isnan(counts)
    is_unknown[0] = np.isnan(totals[0])
    known_totals = totals[np.isfinite(totals)]
    if not is_unknown.any() or not len(known_totals):
        return
    rise = known_totals[-1] - known_totals[0]
    lost = rise - np.nansum(counts)
    if lost > _MOST_LOST * rise > 0:
        raise InputError(
            f"{table.name}: {lost:,.0f} of its {rise:,.0f} people come between totals that are not {axis.step:g} "
            "day(s) apart. Keep evenly spaced rows, or fit the totals as they are to a compartment that counts cases."
        )
    table.notes.append(
        f"{axis.describe(is_unknown)} left out with {lost:,.0f} people, for lack of a total then or "
        f"{axis.step:g} day(s) before"
    )


def _without_corrections(table: Table, counts: np.ndarray, axis: TimeAxis) -> np.ndarray:
    """A fall says nothing of that time's new cases. Nor does a rise beside it that mostly undoes it."""
    falls = np.flatnonzero(counts < 0)
    if not len(falls):
        return counts
    is_spoiled = counts < 0
    for fall in falls:
        for beside in (fall - 1, fall + 1):
            if 0 <= beside < len(counts) and counts[beside] / 2 <= -counts[fall] <= counts[beside]:
                is_spoiled[beside] = True
    note = f"downward corrections of {-counts[falls].sum():,.0f} people left out, with {axis.describe(is_spoiled)}"
    undone = counts[is_spoiled & (counts > 0)].sum()
    if undone:
        note += f" and a rise of {undone:,.0f} beside them"
    table.notes.append(note)
    return np.where(is_spoiled, np.nan, counts)
