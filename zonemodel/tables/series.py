"""Numbers over time: case counts, and trajectories made elsewhere."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from zonemodel.building.schema import Column, SeriesReading
from zonemodel.errors import InputError, listing, nearest, quoted
from zonemodel.limits import require_memory
from zonemodel.tables.dates import looks_like_date, read_dates
from zonemodel.tables.table import Table, plain, read_table
from zonemodel.tables.zonetable import ZONE_HEADERS
from zonemodel.zones import Zones

_TIME = ("date|datum|fecha|data", "time|timestamp|days?|(?:report|reported|onset|specimen)date", "step", "t")
_OTHER_UNIT = re.compile(r"(?P<week>week|\bwk|semana|woche)|month|year|hour", re.IGNORECASE)
_CASES = ("(?:new|daily)(?:cases|confirmed)|incidence|prevalence", "cases|counts?|confirmed|infected|value|i")
_RUN = ("run|runid", "replicate|rep|sim|simulation|trajectory|iteration|realization")
_COMPARTMENT = "compartment|state|variable|species"
_VALUE = "people|value|count"


@dataclass(frozen=True)
class Cases:
    """One count by day, with NaN where it is missing. `start` is the date of day 0, if the file has dates."""

    days: np.ndarray
    counts: np.ndarray
    column: str
    start: datetime | None
    notices: list[str]


@dataclass(frozen=True)
class Trajectories:
    """`people` by run, time, zone and compartment. Totals have one zone; a compartment not given is NaN."""

    times: np.ndarray
    people: np.ndarray
    by_zone: bool
    name: str
    notices: list[str]


def _from_weeks(table: Table, column: int, numbers: np.ndarray, weeks: bool) -> np.ndarray:
    """Calendar weeks, such as 202014 or a 1 after 52, and months and years have no fixed number of days."""
    if not weeks or numbers.max() > 10_000 or ((numbers[:-1] >= 52) & (numbers[1:] <= 1)).any():
        raise InputError(
            f"{table.name}: {table.title(column)} does not count days, or weeks from the start. Give those, or dates."
        )
    table.notes.append(f"{table.title(column)} was read as weeks, so week 1 ends on day 7")
    return 7 * numbers


def _times(table: Table, reading: SeriesReading) -> tuple[int, np.ndarray, datetime | None]:
    column = table.find(reading.time, "`time`", *_TIME)
    if column is None:
        column = 1 if table.is_row_number(0) and table.width > 2 else 0
        table.notes.append(f"{table.title(column)} was taken as the time (if that is wrong, set `time`)")
    table.drop_totals([column])
    if not looks_like_date(table.rows[0][column]):
        days = table.numbers([column], people=False)[:, 0]
        if unit := _OTHER_UNIT.search(table.title(column)):
            return column, _from_weeks(table, column, days, unit["week"] is not None), None
        if not (re.fullmatch(_TIME[0], plain(table.title(column))) and 20_000 < days.min() <= days.max() < 80_000):
            return column, days, None
        first = datetime(1899, 12, 30) + timedelta(days=days.min())
        table.notes.append(f"its dates were read as a spreadsheet's serial numbers, from {first:%Y-%m-%d}")
        return column, days - days.min(), first
    dates = read_dates(table, column, reading.dates)
    start = min(dates)
    return column, np.array([(date - start) / timedelta(days=1) for date in dates]), start


def read_cases(source: Any, wanted: Column | None, reading: SeriesReading) -> Cases:
    """A series of counts. Rows with one time, as for several zones, are added up."""
    table = read_table(source, reading, "|".join([*_TIME, *_CASES]), "the cases table", [wanted, reading.time])
    top = table.header or table.rows[0]
    dated = [column for column, cell in enumerate(top) if looks_like_date(cell)]
    if len(dated) > 2 and wanted is None:
        table.take_header()
        table.drop_totals([0])
        table.lines = [line for line in table.lines for _ in dated]
        table.rows = [[top[column], row[column]] for row in table.rows for column in dated]
        table.header = ["date", "cases"]
    table.drop_subtotals([])
    time, days, start = _times(table, reading)
    column = table.find(wanted, "`column`", *_CASES)
    if column is None:
        free = [c for c in range(table.width) if c != time and table.is_numeric(c) and not table.is_row_number(c)]
        if len(free) != 1:
            raise table.ambiguous(free, "`column`")
        column = free[0]
    counts = table.numbers([column], people=True, gaps=True)[:, 0]
    if gaps := np.count_nonzero(np.isnan(counts)):
        table.notes.append(f"{gaps:,} suppressed or empty count(s) left out")
    if negative := np.count_nonzero(counts < 0):
        table.notes.append(f"{negative:,} negative count(s) kept as corrections")
    distinct, index = np.unique(days, return_inverse=True)
    if len(distinct) < len(days):
        table.notes.append(f"{len(days) - len(distinct):,} row(s) with a repeated time summed")
        if short := np.count_nonzero(np.bincount(index) < np.bincount(index).max()):
            table.notes.append(f"{short:,} time(s) have fewer rows than others, so their sums may be incomplete")
    return Cases(distinct, np.bincount(index, counts), table.title(column).strip("'"), start, table.notices())


def read_trajectories(source: Any, zones: Zones, compartments: Sequence[str], reading: SeriesReading) -> Trajectories:
    """Runs or a curve: long (`compartment`, `people`), or with a column for each compartment, as `I` or `I_North`."""
    expected = "|".join([*_TIME, *_RUN, _COMPARTMENT, _VALUE, "zone"])
    table = read_table(source, reading, expected, "the trajectory table", [*compartments, reading.time])
    time, days, _ = _times(table, reading)
    if table.header is None:
        if table.width != len(compartments) + 1:
            raise InputError(f"{table.name} has no header. Add one: time, then {listing(compartments)}.")
        table.header = [*compartments[:time], "time", *compartments[time:]]
        table.notes.append(f"without a header, its columns were taken as {', '.join(table.header)}")
    run, kind = table.find(None, "a header 'run'", *_RUN), table.find(None, "a header 'compartment'", _COMPARTMENT)
    zone = table.find(None, "a header 'zone'", *ZONE_HEADERS[:3])
    zone = None if zone == kind else zone
    if zone is not None:
        before = dict(zip(table.lines, days, strict=True))
        table.drop_totals([zone], zones.names)
        days = np.array([before[line] for line in table.lines])
    row, named, values = _cells(table, kind, {time, run, zone}, zones, compartments)
    place = named[:, 1] if zone is None else np.array([zones.ids.index(n, table.name) for n in table.text(zone)])[row]
    by_zone = bool((place >= 0).any())
    times, moment = np.unique(days, return_inverse=True)
    labels = table.text(run) if run is not None else [""] * len(days)
    order = {label: index for index, label in enumerate(dict.fromkeys(labels))}
    shape = (len(order), len(times), len(zones) if by_zone else 1, len(compartments))
    require_memory(24.0 * np.prod(shape, dtype=float), table.name, "Record every run at the same times.")
    kept = place >= 0 if by_zone else np.ones(len(row), dtype=bool)
    runs = np.array([order[label] for label in labels])
    flat = np.ravel_multi_index((runs[row], moment[row], np.maximum(place, 0), named[:, 0]), shape)[kept]
    seen = np.bincount(flat, minlength=int(np.prod(shape)))
    if seen.max() > 1:
        repeat = row[kept][np.flatnonzero(seen[flat] > 1)[-1]]
        raise table.fault(repeat, "this time is given twice. Add a `run` or `zone` column to tell the rows apart.")
    people = np.full(shape, np.nan)
    people.flat[flat] = values[kept]
    holes = np.isnan(people) & ~np.isnan(people).all(axis=(0, 1, 2))
    if holes.any():
        _, when, where, what = np.argwhere(holes)[0]
        lacks = f"{quoted(compartments[what])} at time {times[when]:g}" + f" in {quoted(zones.names[where])}" * by_zone
        raise InputError(f"{table.name} lacks {lacks}. Give every run and zone at the same times.")
    return Trajectories(times, people, by_zone or len(zones) == 1, table.name, table.notices())


def _cells(
    table: Table, kind: int | None, taken: set[int | None], zones: Zones, compartments: Sequence[str]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each value: its row, its (compartment, zone or -1), and itself."""
    header, rows = table.header or [], np.arange(len(table.rows))
    if kind is not None:
        value = table.find(None, "a header 'people'", _VALUE)
        if value is None:
            raise InputError(f"{table.name} has compartments in rows but no column of values. Name that 'people'.")
        meaning = {name: _meaning(name, zones, compartments) for name in set(table.text(kind))}
        for name in (name for name, found in meaning.items() if found is None):
            raise InputError(
                f"{table.name}: the model has no compartment {quoted(name)}. {nearest(name, compartments)}"
            )
        return rows, np.array([meaning[n] for n in table.text(kind)]), table.numbers([value], people=False)[:, 0]
    meanings = {c: _meaning(header[c], zones, compartments) for c in range(table.width) if c not in taken}
    columns = [column for column, found in meanings.items() if found]
    if not columns:
        raise InputError(f"{table.name} has no column for any of {listing(compartments)}. Rename its headings.")
    if others := [header[column] for column, found in meanings.items() if not found and header[column]]:
        table.notes.append(f"column(s) {listing(others)} not used")
    named = np.tile(np.array([meanings[column] for column in columns]), (len(rows), 1))
    return np.repeat(rows, len(columns)), named, table.numbers(columns, people=False).ravel()


def _meaning(heading: str, zones: Zones, compartments: Sequence[str]) -> tuple[int, int] | None:
    """The (compartment, zone or -1) that a heading such as `I`, `I(t)`, `I_North` or `I[North]` stands for."""
    if heading in compartments:
        return compartments.index(heading), -1
    for index, name in sorted(enumerate(compartments), key=lambda pair: -len(pair[1])):
        rest = heading.removeprefix(name)
        if rest != heading and (zone := zones.ids.find(rest.strip("_.:[]() "))) >= 0:
            return index, zone
    same = [index for index, name in enumerate(compartments) if plain(name) == plain(heading)]
    return (same[0], -1) if len(same) == 1 and heading.endswith(("(t)", heading[-1:].strip(")]") or "(t)")) else None
