"""Leaving out the series whose people are in other series too, such as a world among its countries."""

import re
from collections import defaultdict
from itertools import combinations

import numpy as np

from zonemodel.errors import InputError, listing, quoted
from zonemodel.tables.ages import age_bands
from zonemodel.tables.caseshapes.labels import AGE_HEADING, is_headed
from zonemodel.tables.caseshapes.rising import Shape
from zonemodel.tables.caseshapes.running import shape_of_sum
from zonemodel.tables.caseshapes.series import CountSeries
from zonemodel.tables.caseshapes.sums import Sum, find_sums
from zonemodel.tables.numbers import is_gap
from zonemodel.tables.selection import EVERY_ROW, rows_key
from zonemodel.tables.table import Table
from zonemodel.tables.totals import says_total

_WHOLE = re.compile(
    r"world(?:wide)?|global|national|nationwide|statewide|overall|both(?: sexes)?"
    r"|all[ _](?:ages?|age groups|sexes|genders|persons|people|countries|states|provinces|locations)"
    r"|total[ :(].*|.*[ (]total\)?",
    re.IGNORECASE,
)


def without_overlaps(table: Table, series: CountSeries) -> CountSeries:
    """The series that can be added up without counting anybody twice. Those that `rows` lists are all kept."""
    if len(series.labels) == 1:
        return series
    if series.selection.listed.issuperset(series.columns):
        for found in _sums(series):
            name = quoted(series.name(found.series))
            table.notes.append(f"{name} looks like the sum of other rows, and was added to them as `rows` asks")
        return series
    series = _without_empty(table, series)
    series = _without_named_totals(table, series)
    series = _without_sums(table, series)
    _refuse_overlapping_ages(table, series)
    _note_twins(table, series)
    _note_wider_places(table, series)
    return series


def _sums(series: CountSeries) -> list[Sum]:
    """Running totals are compared by their rises, since any two smooth curves of one size look alike."""
    counts = series.counts
    if shape_of_sum(series) in (Shape.DOUBTFUL, Shape.RUNNING_TOTAL):
        counts = np.diff(counts, axis=1)
    return find_sums(counts, series.labels)


def _names(series: CountSeries, marked: np.ndarray) -> str:
    return listing([series.name(index) for index in np.flatnonzero(marked)], most=4)


def _without_empty(table: Table, series: CountSeries) -> CountSeries:
    """One place that never reports would otherwise leave no time complete."""
    is_empty = ~(series.has_row & np.isfinite(series.counts)).any(axis=1)
    if is_empty.all() or not is_empty.any():
        return series
    table.notes.append(f"{_names(series, is_empty)} left out, for having no count at any time")
    return series.without(is_empty)


def _without_named_totals(table: Table, series: CountSeries) -> CountSeries:
    is_total = np.zeros(len(series.labels), dtype=bool)
    for position, column in enumerate(series.columns):
        cells = [label[position] for label in series.labels]
        says_so = np.array([says_total(cell) or _WHOLE.fullmatch(cell) is not None for cell in cells])
        if says_so.all():  # its parts are not in the table
            continue
        is_total |= says_so
        if is_total.all():
            example = rows_key(table, column, cells[int(says_so.argmax())])
            raise InputError(
                f"{table.name} divides the same people in several ways. Choose one with `rows`, as in --read {example}."
            )
    if not is_total.any():
        return series

    note = f"{_names(series, is_total)} left out as total(s) of other rows"
    largest = np.nansum(series.counts[is_total], axis=1).max()
    rest = np.nansum(series.counts[~is_total])
    if largest > rest * (1 + 1e-9):
        note += f", though these hold only {rest / largest:.1%} of the people in it (`rows` can choose it)"
    table.notes.append(note)
    return series.without(is_total)


def _without_sums(table: Table, series: CountSeries) -> CountSeries:
    is_sum = np.zeros(len(series.labels), dtype=bool)
    for found in _sums(series):
        name = quoted(series.name(found.series))
        if found.is_exact:
            is_sum[found.series] = True
        elif series.selection.every:
            table.notes.append(f"{name} is nearly the sum of other rows, and was added to them as `rows` asks")
        else:
            column = series.columns[-1]
            raise InputError(
                f"{table.name}: {name} is nearly the sum of {found.parts:,} other series, so adding it may count "
                f"people twice. Choose with `rows`, as in --read "
                f"{rows_key(table, column, series.labels[found.series][-1])}. If it is no total, "
                f"{rows_key(table, column, EVERY_ROW)} adds it."
            )
    if not is_sum.any():
        return series
    table.notes.append(f"{_names(series, is_sum)} left out, for being the sum of other rows at every time")
    return series.without(is_sum)


def _refuse_overlapping_ages(table: Table, series: CountSeries) -> None:
    for position, column in enumerate(series.columns):
        if column in series.selection.columns or not is_headed(table, column, AGE_HEADING):
            continue
        cells = list(dict.fromkeys(label[position] for label in series.labels))
        bands = {cell: band for cell, band in zip(cells, age_bands(cells), strict=True) if band is not None}
        for one, other in combinations(bands, 2):
            if bands[one].overlaps(bands[other]):
                example = rows_key(table, column, '["A", "B"]')
                raise InputError(
                    f"{table.name}: the ages {quoted(one)} and {quoted(other)} overlap. List those to add up with "
                    f"`rows`, as in --read {example}."
                )


def _note_wider_places(table: Table, series: CountSeries) -> None:
    """A state's row has no city. It may include its cities, as in Project Tycho, or be the rest, as in JHU's files."""
    sizes = np.nansum(series.counts, axis=1)
    for position, column in enumerate(series.columns):
        alike = defaultdict(list)  # the series that differ in this column only
        for index, label in enumerate(series.labels):
            alike[label[:position] + label[position + 1 :]].append(index)
        for group in alike.values():
            wider = [index for index in group if is_gap(series.labels[index][position])]
            others = [index for index in group if index not in wider]
            if len(wider) == 1 and sizes[wider[0]] >= sizes[others].sum() > 0:
                table.notes.append(
                    f"{quoted(series.name(wider[0]))} has no {table.title(column)}, and was added to the rows that "
                    "have one (if it includes them, choose with `rows`)"
                )
                return


def _note_twins(table: Table, series: CountSeries) -> None:
    """A state with one county equals it, but so may two places by chance, so both stay."""
    first_with: dict[bytes, int] = {}
    for index, counts in enumerate(np.nan_to_num(series.counts)):
        if len(np.unique(counts)) <= 3:  # too plain to be more than chance
            continue
        twin = first_with.setdefault(counts.tobytes(), index)
        if twin != index:
            table.notes.append(
                f"{quoted(series.name(twin))} and {quoted(series.name(index))} have the same counts, and both were "
                "added (if one repeats the other, set `rows`)"
            )
            return
