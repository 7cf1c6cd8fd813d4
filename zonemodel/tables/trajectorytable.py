"""Runs or a curve that another program made, from a table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from zonemodel.errors import InputError, listing, quoted
from zonemodel.limits import require_memory
from zonemodel.tables.columnsearch import find_column
from zonemodel.tables.formats.catalogue import TableSource
from zonemodel.tables.headings import fits
from zonemodel.tables.reading import SeriesReading
from zonemodel.tables.selection import rows_key, select_rows
from zonemodel.tables.table import Table
from zonemodel.tables.timecolumn import TimeColumn, read_time_column
from zonemodel.tables.timesearch import TIME_HEADINGS
from zonemodel.tables.totals import drop_totals
from zonemodel.tables.trajectorycells import VALUE_HEADING, TrajectoryCells, read_long_cells, read_wide_cells
from zonemodel.tables.trajectorynames import ALL_ZONES, zones_named
from zonemodel.tables.trimming import read_table
from zonemodel.tables.zonetable import ZONE_ID_HEADINGS
from zonemodel.zones import Zones

_RUN_HEADINGS = (
    "run|runid",
    "(?:replicate|rep|n?sim|simulation|trajectory|iter|iteration|reali[sz]ation|particle)(?:id)?",
)
_POMP_RUN_HEADING = ".id"  # without its point, it would be a zone's
_POMP_OBSERVATIONS = "data"  # in place of a run, in the rows that `include.data` adds
_COMPARTMENT_HEADING = "compartment|state|variable|species"
_NAME_HEADING = "name|key|ind"  # what R's pivot_longer, gather and stack call the former headings
_STRATUM_HEADING = "stratum|strata|agegroup"

# For each slot of the result: 8 for its value, 8 to count how often it is given, and 8 as room for masks.
_BYTES_PER_SLOT = 24.0


@dataclass(frozen=True)
class Trajectories:
    """The people in each compartment over time, in one run or several.

    Attributes
    ----------
    times
        The distinct times in days, ascending.
    people
        By run, time, zone and compartment. A compartment that the table does not give is NaN throughout.
    by_zone
        Whether `people` has all the zones. If not, it has their sum as its one zone.
    name
        What messages call the table.
    notices
        What was not taken at face value.
    start
        The date at which `times` are 0, if the table has dates.
    """

    times: np.ndarray
    people: np.ndarray
    by_zone: bool
    name: str
    notices: list[str]
    start: datetime | None = None


def read_trajectories(
    source: TableSource, zones: Zones, compartments: Sequence[str], reading: SeriesReading
) -> Trajectories:
    """Runs or a curve: long (`compartment`, `people`), or with a column for each compartment, as `I` or `I_North`."""
    expected = [*TIME_HEADINGS, *_RUN_HEADINGS, _COMPARTMENT_HEADING, VALUE_HEADING, "zone"]
    named = [*compartments, reading.time, *(reading.rows or ())]
    table = read_table(source, reading, "the trajectory table", expected, named, may_number_rows=True)
    _adopt_desolve(table, compartments)
    selection = select_rows(table, reading)
    _adopt_pomp(table)
    time = read_time_column(table, reading)
    if reading.time is None:
        _refuse_people_as_time(table, time, compartments)
    if table.header is None:
        _assume_header(table, time.column, compartments)

    run_column = find_column(table, _RUN_HEADINGS, "a header 'run'")
    compartment_column = find_column(table, [_COMPARTMENT_HEADING], "a header 'compartment'")
    if compartment_column is None and _is_long(table, compartments):
        compartment_column = find_column(table, [_NAME_HEADING], "a header 'compartment'")
    zone_column = find_column(table, ZONE_ID_HEADINGS, "a header 'zone'")
    stratum_column = find_column(table, [_STRATUM_HEADING], "a header 'stratum'")
    if zone_column == compartment_column:
        zone_column = None  # "state" fits both, and here means the compartment

    days = time.days
    if zone_column is not None:
        days = _drop_totals_in(table, zone_column, zones.names, days)

    if stratum_column is not None:
        days = _drop_totals_in(table, stratum_column, (), days)

    if compartment_column is None:
        taken = {time.column, run_column, zone_column, stratum_column, *selection.columns}
        cells = read_wide_cells(table, taken, zones, compartments)
    else:
        cells = read_long_cells(table, compartment_column, zones, compartments)
    if zone_column is not None:
        cells = replace(cells, zone=_zone_of_row(table, zone_column, zones)[cells.row])

    run_of_row = _numbered(table, run_column)
    found = _assemble(table, cells, run_of_row, _numbered(table, stratum_column), days, zones, compartments)
    return replace(found, start=time.start)


def _adopt_desolve(table: Table, compartments: Sequence[str]) -> None:
    """Where the state has no names, deSolve numbers its columns, and the header looks like a row of values."""
    numbered = ["time", *map(str, range(1, len(compartments) + 1))]
    if table.header is None and table.top_row in (numbered, ["", *numbered]):
        table.take_header()[-len(compartments) :] = compartments
        table.notes.append(f"its numbered columns were taken as {', '.join(compartments)}")


def _refuse_people_as_time(table: Table, time: TimeColumn, compartments: Sequence[str]) -> None:
    """The first column is taken for the time if no heading fits, but many programs leave the times out."""
    if table.header is None:
        is_people = time.start is None and time.days[0] > time.days.min()
    else:
        heading = table.header[time.column]
        is_people = heading in compartments and heading.casefold() not in ("t", "time")
    if is_people:
        raise InputError(f"{table.name} has no column of times. Add one that is headed 'time', or name it with `time`.")


def _adopt_pomp(table: Table) -> None:
    """Call pomp's column of runs so, and leave out the observations that it may list among them."""
    if _POMP_RUN_HEADING not in table.headings or any(fits(heading, "run") for heading in table.headings):
        return
    column = table.headings.index(_POMP_RUN_HEADING)
    table.headings[column] = "run"
    is_run = [cell != _POMP_OBSERVATIONS for cell in table.text(column)]
    if not all(is_run):
        table.notes.append(f"the rows of {quoted(_POMP_OBSERVATIONS)}, which is no run, left out")
        table.keep(is_run)


def _is_long(table: Table, compartments: Sequence[str]) -> bool:
    """Whether it has a column of values, and none that a compartment heads."""
    has_values = any(fits(heading, VALUE_HEADING) for heading in table.headings)
    return has_values and set(compartments).isdisjoint(table.headings)


def _zone_of_row(table: Table, column: int, zones: Zones) -> np.ndarray:
    cells = table.text(column)
    labels = list(dict.fromkeys(cells))
    zone_of = zones_named(table, labels, zones)
    if zone_of is None and len(zones) == 1 and len(labels) > 1:
        raise InputError(
            f"{table.name} has {len(labels):,} of {table.title(column)}, and the scenario has one zone. If they are "
            f"runs, head that column 'run'. To judge one, give --read {rows_key(table, column, labels[0])}."
        )
    if zone_of is None:
        zone_of = {label: zones.ids.index(label, table.name) for label in labels}  # refuses the first unknown one
    return np.array([zone_of[cell] for cell in cells])


def _assume_header(table: Table, time_column: int, compartments: Sequence[str]) -> None:
    """Take the columns for the time and the compartments in the model's order, as a solver prints them."""
    header = list(compartments)
    header.insert(time_column, "time")
    if table.width != len(header):
        raise InputError(f"{table.name} has no header. Add one: time, then {listing(compartments)}.")
    table.header = header
    table.notes.append(f"without a header, its columns were taken as {', '.join(header)}")


def _drop_totals_in(table: Table, column: int, names: Sequence[str], days: np.ndarray) -> np.ndarray:
    """Leave out the rows that add up the zones or strata, and return the `days` of the rows that stay."""
    day_of_line = dict(zip(table.lines, days, strict=True))
    drop_totals(table, [column], names)
    return np.array([day_of_line[line] for line in table.lines])


def _numbered(table: Table, column: int | None) -> np.ndarray:
    """By row, its run or stratum: numbered from 0 in the order in which they first appear, whatever their names."""
    if column is None:
        return np.zeros(len(table.rows), dtype=np.int64)
    labels = table.text(column)
    number_of = {label: number for number, label in enumerate(dict.fromkeys(labels))}
    return np.array([number_of[label] for label in labels])


def _assemble(
    table: Table,
    cells: TrajectoryCells,
    run_of_row: np.ndarray,
    stratum_of_row: np.ndarray,
    days: np.ndarray,
    zones: Zones,
    compartments: Sequence[str],
) -> Trajectories:
    """Put each value in its slot of an array by run, time, zone and compartment. Strata are added up."""
    if cells.part.any():
        cells = _as_parts_of_totals(cells)
    is_of_one_zone = cells.zone != ALL_ZONES
    by_zone = bool(is_of_one_zone.any())
    if by_zone:
        cells = cells.only(is_of_one_zone)  # sums over zones add nothing to their parts
        zone_count = len(zones)
    else:
        cells = replace(cells, zone=np.zeros_like(cells.zone))
        zone_count = 1

    times, time_of_row = np.unique(days, return_inverse=True)
    run_count = int(run_of_row.max()) + 1
    stratum_count = int(stratum_of_row.max()) + 1
    part_count = int(cells.part.max()) + 1
    shape = (run_count, len(times), zone_count, len(compartments), stratum_count * part_count)
    # Runs that each have times of their own, as Gillespie's events do, make this far larger than the table.
    require_memory(_BYTES_PER_SLOT * np.prod(shape, dtype=float), table.name, "Record every run at the same times.")

    layer = cells.part * stratum_count + stratum_of_row[cells.row]
    position = (run_of_row[cells.row], time_of_row[cells.row], cells.zone, cells.compartment, layer)
    slots = np.ravel_multi_index(position, shape)
    _refuse_repeats(table, slots, cells.row)
    by_stratum = np.full(shape, np.nan)
    by_stratum.flat[slots] = cells.people
    for compartment in np.unique(cells.compartment):  # one may have fewer stages than another
        parts = cells.part[cells.compartment == compartment].max() + 1
        by_stratum[..., compartment, parts * stratum_count :] = 0

    holes = _holes(by_stratum)
    if holes.any():
        _, time, zone, compartment, _ = np.argwhere(holes)[0]
        lacking = f"{quoted(compartments[compartment])} at time {times[time]:g}"
        if by_zone:
            lacking += f" in {quoted(zones.names[zone])}"
        raise InputError(f"{table.name} lacks {lacking}. Give every run, zone and stratum at the same times.")

    has_all_zones = zone_count == len(zones)  # true also of the sum over a single zone
    return Trajectories(times, by_stratum.sum(axis=-1), has_all_zones, table.name, table.notices())


def _as_parts_of_totals(cells: TrajectoryCells) -> TrajectoryCells:
    """Where some compartment has indexes that are not zones, only totals can be had, so zones become parts too."""
    has_zone = cells.zone != ALL_ZONES
    has_parts = np.isin(cells.compartment, cells.compartment[cells.part > 0])
    if (has_zone & has_parts).any():  # the zones have a column of their own
        return cells
    repeats_its_zones = ~has_zone & np.isin(cells.compartment, cells.compartment[has_zone])
    as_parts = replace(cells, part=np.where(has_zone, cells.zone, cells.part), zone=np.full_like(cells.zone, ALL_ZONES))
    return as_parts.only(~repeats_its_zones)


def _refuse_repeats(table: Table, slots: np.ndarray, rows: np.ndarray) -> None:
    """Refuse two values for one slot. The error names the last such row, which is surely a repeat."""
    values_by_slot = np.bincount(slots)
    rows_sharing_a_slot = rows[values_by_slot[slots] > 1]
    if not len(rows_sharing_a_slot):
        return
    remedy = "Add a `run` or `zone` column to tell the rows apart, or choose with `rows`."
    quantile = find_column(table, ["quantile"], "`rows`")
    if quantile is not None and len(set(table.text(quantile))) > 1:
        remedy = f"Give the runs themselves, or choose the median with --read {rows_key(table, quantile, '0.5')}."
    raise table.fault(rows_sharing_a_slot.max(), f"this time is given twice. {remedy}")


def _holes(people: np.ndarray) -> np.ndarray:
    """Where a compartment that the table gives elsewhere has no value."""
    is_empty = np.isnan(people)
    all_but_compartments = (0, 1, 2, 4)
    is_never_given = is_empty.all(axis=all_but_compartments, keepdims=True)
    return is_empty & ~is_never_given
