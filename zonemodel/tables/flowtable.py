"""Flows or a mobility matrix from a table of any shape, matched to the zones."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from zonemodel.errors import InputError, listing
from zonemodel.tables.codednames import CodedIds
from zonemodel.tables.flowshapes.detection import is_wide
from zonemodel.tables.flowshapes.flowcells import FlowCells
from zonemodel.tables.flowshapes.long import DESTINATION_HEADING, FLOW_HEADINGS, ORIGIN_HEADING, read_long
from zonemodel.tables.flowshapes.strangers import unknown_ids
from zonemodel.tables.flowshapes.wide import read_wide
from zonemodel.tables.formats.catalogue import TableSource
from zonemodel.tables.headings import fits, plain
from zonemodel.tables.reading import FlowColumns, Reading
from zonemodel.tables.table import Table
from zonemodel.tables.trimming import read_table
from zonemodel.zones import NOT_FOUND, ZoneIds

# A census block's code in the United States begins with those of its block group, tract, county and state.
_BLOCK_CODE = re.compile("[0-9]{14,15}")  # a spreadsheet drops a leading 0
_BLOCK_DIGITS = 15
_DIGITS_ABOVE_A_BLOCK = (12, 11, 5, 2)


@dataclass(frozen=True)
class Entries:
    """A matrix as (origin, destination, value) by zone index. The diagonal is included, and a pair may repeat."""

    origin: np.ndarray
    destination: np.ndarray
    value: np.ndarray


def read_flows(
    source: TableSource,
    zones: ZoneIds | None,
    columns: FlowColumns,
    reading: Reading,
    *,
    people: bool,
    drop_outside: bool,
    of_zones: Table | None = None,
) -> tuple[Entries, tuple[str, ...], Table]:
    """The flows between the zones.

    Parameters
    ----------
    source
        A path, or a DataFrame.
    zones
        The zones' ids. With None, the table's origins are the zones, in sorted order.
    columns, reading
        What the user said about the table's columns, and about how to read it.
    people
        Whether the values count people, and are not shares or rates.
    drop_outside
        Whether a flow to or from an id that is no zone's is left out. Otherwise it is an error.
    of_zones
        The table from which the zones were read, for errors about ids.

    Returns
    -------
    entries
        The flows, with 0 for a suppressed one.
    ids
        The ids of the zones that the entries count in.
    table
        The table, whose notes say what was not taken at face value.
    """
    expected = [ORIGIN_HEADING, DESTINATION_HEADING, *FLOW_HEADINGS]
    named = [columns.origin, columns.destination, columns.flow]
    table = read_table(source, reading, "the flows table", expected, _flat(named))
    if zones is not None:
        zones = CodedIds(list(zones.exact), table.top_row)  # the header of a matrix
    if not any(named) and is_wide(table, zones):
        cells = read_wide(table, zones, people)
    else:
        cells = read_long(table, zones, columns, people)
    _refuse_negative_flows(table, cells)

    if zones is None:
        origins = [cells.ids[index] for index in np.unique(cells.origin)]
        zones = ZoneIds(sorted(origins))
    zone_of_id = _match_ids(table, cells.ids, zones)
    _note_repeated_pairs(table, cells, zone_of_id, len(zones.exact))
    entries = _flows_between_zones(table, cells, zone_of_id, drop_outside, of_zones)
    return _fill_gaps(table, entries), tuple(zones.exact), table


def labels_rows_as_destinations(table: Table) -> bool:
    """Whether a matrix has a corner such as "work / home", which names its rows and then its columns.

    Nomis names only the rows there, as in "place of work : local authority".
    """
    if table.header is None:
        return False
    corner = table.header[0]
    names_a_workplace = re.match("(?:place|area)ofwork|workplace", plain(corner)) is not None
    if names_a_workplace and is_wide(table, None):
        return True
    labels = re.split(r"[\\/]", corner)
    if len(labels) != 2:
        return False
    label_of_rows, label_of_columns = labels
    return fits(label_of_rows, DESTINATION_HEADING) and fits(label_of_columns, ORIGIN_HEADING)


def _flat(named: Sequence[object]) -> list[object]:
    columns: list[object] = []
    for each in named:
        columns += each if isinstance(each, list) else [each]
    return columns


def _refuse_negative_flows(table: Table, cells: FlowCells) -> None:
    is_negative = cells.value < 0
    if is_negative.any():
        first = is_negative.argmax()
        value = cells.value[first]
        raise table.fault(cells.row[first], f"{value:g} is negative, and a flow cannot be. Correct the cell.")


def _match_ids(table: Table, ids: list[str], zones: ZoneIds) -> np.ndarray:
    """The index of each id's zone, which is negative for an id from outside."""
    plainly = ZoneIds(list(zones.exact))
    by_any_part = CodedIds(list(zones.exact), ids)
    zone_of_id = np.array([by_any_part.find(name) for name in ids], dtype=np.int64)
    inexact = [name for name, zone in zip(ids, zone_of_id, strict=True) if zone >= 0 and name not in zones.exact]
    mended = [name for name in inexact if plainly.find(name) >= 0]
    by_part = [name for name in inexact if plainly.find(name) < 0]
    if by_part:
        table.notes.append(f"{len(by_part):,} id(s) matched by their code or name alone ({listing(by_part, 2)})")
    if mended:
        table.notes.append(f"{len(mended):,} id(s) matched despite leading zeros or case ({listing(mended, 2)})")

    blocks = [index for index in np.flatnonzero(zone_of_id < 0) if _BLOCK_CODE.fullmatch(ids[index])]
    zone_of_id[blocks] = _zones_of_blocks([ids[index] for index in blocks], by_any_part)
    placed = np.count_nonzero(zone_of_id[blocks] >= 0)
    if placed:
        table.notes.append(f"{placed:,} census block(s) were counted in the zones with which their codes begin")
    return zone_of_id


def _zones_of_blocks(blocks: list[str], zones: ZoneIds) -> list[int]:
    """At the one level that places the most, since a county's code without its zero may be a state's."""
    best = [NOT_FOUND] * len(blocks)
    for digits in _DIGITS_ABOVE_A_BLOCK:
        codes = [block.zfill(_BLOCK_DIGITS)[:digits] for block in blocks]
        zone_of = {code: zones.find(code) for code in set(codes)}
        found = [zone_of[code] for code in codes]
        if found.count(NOT_FOUND) < best.count(NOT_FOUND):
            best = found
    return best


def _note_repeated_pairs(table: Table, cells: FlowCells, zone_of_id: np.ndarray, zone_count: int) -> None:
    """They are only counted here. Whoever makes a matrix of the entries adds them up."""
    # Two spellings of one zone are one place, and each id from outside is a place of its own, after the zones.
    place_if_outside = zone_count + np.arange(len(cells.ids))
    place_of_id = np.where(zone_of_id >= 0, zone_of_id, place_if_outside)
    place_count = place_of_id.max() + 1

    pairs = place_of_id[cells.origin] * place_count + place_of_id[cells.destination]
    repeats = len(pairs) - len(np.unique(pairs))
    if repeats:
        table.notes.append(f"{repeats:,} repeated pair(s) summed")


def _flows_between_zones(
    table: Table, cells: FlowCells, zone_of_id: np.ndarray, drop_outside: bool, of_zones: Table | None
) -> Entries:
    """The flows that have a zone at both ends. The others are dropped with a note, or refused."""
    origin = zone_of_id[cells.origin]
    destination = zone_of_id[cells.destination]
    is_outside = (origin < 0) | (destination < 0)
    if not is_outside.any():
        return Entries(origin, destination, cells.value)

    # With every flow outside, the two tables likely use different kinds of id, and dropping would leave nothing.
    if is_outside.all() or not drop_outside:
        raise unknown_ids(table, cells, zone_of_id, of_zones)

    examples = listing([name for name, zone in zip(cells.ids, zone_of_id, strict=True) if zone < 0], 4)
    dropped = cells.value[is_outside]
    table.notes.append(
        f"{len(dropped):,} flow(s), {np.nansum(dropped):,.10g} in all, to or from outside dropped ({examples})"
    )
    is_inside = ~is_outside
    return Entries(origin[is_inside], destination[is_inside], cells.value[is_inside])


def _fill_gaps(table: Table, entries: Entries) -> Entries:
    """Count suppressed flows as 0, since censuses suppress those that are small."""
    is_gap = np.isnan(entries.value)
    if is_gap.all():
        raise InputError(f"{table.name} has no flow that is not empty or suppressed. Check the file, and `columns`.")
    if is_gap.any():
        table.notes.append(f"{np.count_nonzero(is_gap):,} suppressed or empty cell(s) counted as 0")
    return Entries(entries.origin, entries.destination, np.nan_to_num(entries.value))
