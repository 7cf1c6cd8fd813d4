"""The `[zones]` and `[mobility]` tables."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from zonemodel.building.schema import FlowColumns, MobilityTable, Reading, ZoneColumns, ZonesTable
from zonemodel.building.values import by_zone, is_number, whole_people
from zonemodel.errors import InputError, choice, listing, quoted
from zonemodel.flowmodels import destination_shares, distances
from zonemodel.mobility import Mobility
from zonemodel.tables.flowtable import Entries, labels_rows_as_destinations, read_flows
from zonemodel.tables.table import Table
from zonemodel.tables.zonetable import read_zones
from zonemodel.zones import ZoneIds, Zones

_FILE_KEYS = {*Reading.model_fields, "columns"}
_ROUNDING = 0.05  # how far from 1 rounded shares may add up


@dataclass
class Sources:
    """Where relative paths start, and the notices of the tables read so far."""

    folder: Path
    tables: list[Table]

    def locate(self, source: Any) -> Any:
        return self.folder / Path(source).expanduser() if isinstance(source, str | PathLike) else source


def is_table(source: Any) -> bool:
    return isinstance(source, str | PathLike) or hasattr(source, "itertuples")


def _refuse(table: Any, keys: Collection[str], where: str, reason: str) -> None:
    for key in sorted(table.model_fields_set & set(keys)):
        raise InputError(f"{where}.{key} has no effect {reason}. Remove it.")


def build_zones(
    written: ZonesTable | None, mobility: MobilityTable | None, sources: Sources
) -> tuple[Zones, Table | None]:
    """The zones, and the table that they came from."""
    if written is None:
        return _zones_from_flows(mobility, sources), None
    if written.file is not None:
        _refuse(written, ("names", "population", "lon", "lat", "labels"), "zones", "beside `file`; use `columns`")
        zones, table = read_zones(sources.locate(written.file), written.columns or ZoneColumns(), written)
        sources.tables.append(table)
        return zones, table
    _refuse(written, _FILE_KEYS, "zones", "without `file`")
    if written.population is None:
        raise InputError("zones.population is missing. Give `names` and `population`, or a `file`.")
    count = (
        1 if is_number(written.population) or not hasattr(written.population, "__len__") else len(written.population)
    )
    numbered = written.population if isinstance(written.population, Mapping) else range(1, count + 1)
    names = tuple(written.names if written.names is not None else map(str, numbered))
    ids = Zones(names, np.zeros(len(names))).ids
    population = whole_people(by_zone(written.population, ids, "zones.population"), ids, "zones.population")
    if (written.lon is None) != (written.lat is None) or len(written.labels or names) != len(names):
        raise InputError("zones: give both `lon` and `lat` or neither, and as many `labels` as there are zones.")
    points = None
    if written.lon is not None:
        points = np.column_stack([by_zone(written.lon, ids, "zones.lon"), by_zone(written.lat, ids, "zones.lat")])
    return Zones(names, population, points, tuple(written.labels) if written.labels else None), None


def _zones_from_flows(written: MobilityTable | None, sources: Sources) -> Zones:
    if written is None or not is_table(written.flows):
        raise InputError("zones is missing. Add [zones] with `names` and `population`, or with a `file`.")
    entries, names, table = read_flows(
        sources.locate(written.flows), None, written.columns or FlowColumns(), written, people=True, drop_outside=True
    )
    stayers = set(entries.origin[entries.origin == entries.destination])
    if len(stayers) < len(names) and 2 * len(stayers) <= len(names):
        raise InputError(
            f"{table.name} does not count those who stay in "
            f"{listing(n for i, n in enumerate(names) if i not in stayers)}, "
            "so it cannot give the population. Add [zones], or flows from each zone to itself."
        )
    table.notes = ["with no [zones], each zone's population is the sum of its flows, so it holds only those counted"]
    if len(stayers) < len(names):
        table.notes.append(
            f"{len(names) - len(stayers):,} zone(s) have no flow to themselves, so all their people travel"
        )
    sources.tables.append(table)
    home = entries.destination if written.transpose else entries.origin
    return Zones(names, np.rint(np.bincount(home, entries.value, len(names))).astype(np.int64))


def build_mobility(
    written: MobilityTable | None,
    zones: Zones,
    compartments: Collection[str],
    parameters: Mapping[str, np.ndarray],
    sources: Sources,
) -> Mobility:
    if written is None:
        return Mobility()
    given = [key for key in ("flows", "matrix", "shares", "generate") if getattr(written, key) is not None]
    if len(given) != 1:
        raise InputError(f"mobility needs exactly one of flows, matrix, shares and generate; it has {len(given)}.")
    key = given[0]
    if not 0 <= written.hours[0] < written.hours[1] <= 24:
        raise InputError("mobility.hours: give [leave, return] with 0 <= leave < return <= 24, such as [8, 17].")
    if (written.leaving is None) == (key in ("shares", "generate")):
        raise InputError(
            "mobility.leaving, the amount of travel out of each zone, goes with shares or generate "
            "only, and they need it."
        )
    factor = {choice(name, compartments, "compartment in mobility.factor"): v for name, v in written.factor.items()}
    for name, value in factor.items():
        if isinstance(value, str):
            choice(value, parameters, f"parameter in mobility.factor.{name}")
        elif not is_number(value) or not 0 <= value < np.inf:
            raise InputError(f"mobility.factor.{name} is {quoted(value)}. Give a number from 0, or a parameter's name.")
    matrix = _generated(written, zones, sources) if key == "generate" else _given(written, key, zones, sources)
    origin, destination, weight = matrix.row.astype(np.int64), matrix.col.astype(np.int64), matrix.data
    leaving = (
        choice(written.leaving, parameters, "parameter in mobility.leaving")
        if isinstance(written.leaving, str)
        else None
    )
    if written.leaving is not None and leaving is None:
        weight = weight * by_zone(written.leaving, zones.ids, "mobility.leaving")[origin]
    mobility = Mobility(written.kind, origin, destination, weight, written.hours, factor, leaving)
    if key == "flows":
        mobility.weight[:] = weight / zones.population[origin] * mobility.per_traveller()
    return mobility


def _generated(written: MobilityTable, zones: Zones, sources: Sources) -> sparse.coo_array:
    _refuse(written, ("transpose", "normalize"), "mobility", "beside `generate`")
    if written.generate == "radiation":
        _refuse(written, ("exponent",), "mobility", "in the radiation model")
    if (written.links is None) == (written.distance == "graph"):
        raise InputError('mobility.links, the roads as [from, to, length], and distance = "graph" need each other.')
    if written.links is None:
        _refuse(written, {*_FILE_KEYS, "outside"}, "mobility", "without a file")
    links = None if written.links is None else _matrix(written, "links", zones, sources)[0]
    distance = distances(zones, written.distance, links)
    origin, destination, share = destination_shares(
        zones, str(written.generate), distance, written.exponent, written.destinations
    )
    return sparse.csr_array((share, (origin, destination)), shape=(len(zones),) * 2).tocoo()


def _given(written: MobilityTable, key: str, zones: Zones, sources: Sources) -> sparse.coo_array:
    """The off-diagonal entries of `flows`, `matrix` or `shares`, once they have been checked."""
    _refuse(written, ("distance", "links", "exponent", "destinations"), "mobility", "without `generate`")
    if key == "flows" or (key == "matrix" and written.kind == "migration"):
        _refuse(written, ("normalize",), "mobility", "on people or rates; it rescales shares")
    full, table = _matrix(written, key, zones, sources)
    where = table.name if table else f"mobility.{key}"
    if table and written.transpose is None and labels_rows_as_destinations(table):
        raise InputError(
            f"{where}: its corner, {table.title(0)}, says that rows are destinations. Set transpose = true or, if they "
            "are origins, false."
        )
    if written.transpose:
        full = full.T.tocsr()
    travel = (full - sparse.diags_array(full.diagonal())).tocsr()
    travel.eliminate_zeros()
    travel.sort_indices()
    flip = (
        f"Rows must be origins, and it fits the other way round: set transpose = {str(not written.transpose).lower()}."
    )
    if key == "flows":
        _check_flows(full, travel, written, zones, where, flip)
        if table and written.kind == "commuting" and (fractional := np.count_nonzero(travel.data % 1)):
            table.notes.append(f"{fractional:,} flow(s) rounded to whole commuters")
    elif key == "shares" or written.kind != "migration":
        travel = _checked_shares(travel if key == "shares" else full, travel, key, written, zones, table, flip)
    return travel.tocoo()


def _check_flows(
    full: sparse.csr_array, travel: sparse.csr_array, written: MobilityTable, zones: Zones, where: str, flip: str
) -> None:
    def excess(leaving: np.ndarray) -> np.ndarray:
        return (
            leaving > zones.population + 1e-6
            if written.kind != "migration"
            else (leaving > 0) & (zones.population == 0)
        )

    def whole_population(sums: np.ndarray) -> bool:
        return np.allclose(sums, zones.population, rtol=1e-3, atol=0)

    leaving = travel.sum(axis=1)
    if excess(leaving).any():
        zone = int(excess(leaving).argmax())
        remedy = "Correct the flows or the population." if excess(travel.sum(axis=0)).any() else flip
        raise InputError(
            f"{where}: {leaving[zone]:,.10g} commuters leave zone {quoted(zones.names[zone])}, "
            f"which has {zones.population[zone]:,} residents. {remedy}"
        )
    columns_only = whole_population(full.sum(axis=0)) and not np.allclose(full.sum(axis=1), zones.population, rtol=0.02)
    if written.transpose is None and columns_only:
        raise InputError(
            f"{where}: its columns, not its rows, add up to the population. {flip} If it is right, set it to false."
        )


def _checked_shares(
    counted: sparse.csr_array,
    travel: sparse.csr_array,
    key: str,
    written: MobilityTable,
    zones: Zones,
    table: Table | None,
    flip: str,
) -> sparse.csr_array:
    """`travel`, rescaled on request so that the rows of `counted` add up to 1."""
    where = table.name if table else f"mobility.{key}"
    sums, complete = counted.sum(axis=1), key == "shares" or counted.diagonal().any()
    off = np.where(sums > 0, np.abs(sums - 1), 0)
    columns_fit = np.abs(counted.sum(axis=0) - 1).max() <= min(_ROUNDING, off.max() / 3)
    if complete and written.transpose is None and off.max() > _ROUNDING and columns_fit:
        raise InputError(f"{where}: its columns, not its rows, add up to 1. {flip} If it is right, set it to false.")
    worst = f"the shares of zone {quoted(zones.names[int(off.argmax())])} add up to {sums[off.argmax()]:.6g}"
    if written.normalize:
        if key == "matrix" and off.max() > 2 * _ROUNDING:
            raise InputError(f"{where}: {worst}, which is more than rounding. `normalize` needs the diagonal too.")
        if table:
            table.notes.append(f"rows rescaled to add up to 1 (they ran from {sums.min():.4g} to {sums.max():.4g})")
        return (sparse.diags_array(1 / np.where(sums > 0, sums, 1)) @ travel).tocsr().sorted_indices()
    if key == "shares" and off.max() > 1e-6:
        raise InputError(f"{where}: {worst}, not 1. Correct them, or set normalize = true.")
    away = travel.sum(axis=1)
    if away.max() > 1 + 1e-6:
        remedy = flip if travel.sum(axis=0).max() <= 1 else "Give shares from 0 to 1; numbers of people go in `flows`."
        zone = quoted(zones.names[int(away.argmax())])
        raise InputError(f"{where}: the shares away from zone {zone} add up to {away.max():.6g}, more than 1. {remedy}")
    if table and complete and off.max() > 1e-6:
        table.notes.append(f"{worst}, so staying home takes the rest (normalize = true rescales the rows instead)")
    return travel


def _matrix(written: MobilityTable, key: str, zones: Zones, sources: Sources) -> tuple[sparse.csr_array, Table | None]:
    source, table = getattr(written, key), None
    if is_table(source):
        entries, _, table = read_flows(
            sources.locate(source),
            zones.ids,
            written.columns or FlowColumns(),
            written,
            people=key == "flows",
            drop_outside=written.outside == "drop",
        )
        sources.tables.append(table)
    else:
        _refuse(written, {*_FILE_KEYS, "outside"}, "mobility", "without a file")
        entries = _inline(source, zones.ids, f"mobility.{key}")
    return sparse.csr_array((entries.value, (entries.origin, entries.destination)), shape=(len(zones),) * 2), table


def _inline(source: Any, ids: ZoneIds, key: str) -> Entries:
    """A square matrix, dense or sparse, or a list of [origin, destination, value]."""
    count = len(ids.exact)
    form = f"Give {count} rows of {count} numbers, a list of [origin, destination, value], or a file."
    try:
        if isinstance(source, list | tuple) and (not source or isinstance(source[0][0], str)):
            ends = np.array([(ids.index(a, key), ids.index(b, key)) for a, b, _ in source], dtype=np.int64).reshape(
                -1, 2
            )
            entries = Entries(ends[:, 0], ends[:, 1], np.array([value for *_, value in source], dtype=float))
        else:
            array = source if sparse.issparse(source) else np.array(source, dtype=float)
            if array.shape != (count, count):
                raise InputError(
                    f"{key} is {' x '.join(map(str, array.shape)) or 'one number'} for {count} zones. {form}"
                )
            matrix = sparse.coo_array(array)
            entries = Entries(matrix.row, matrix.col, matrix.data.astype(float))
    except InputError:
        raise
    except (TypeError, ValueError, IndexError, KeyError, AttributeError, OverflowError):
        raise InputError(f"{key} has rows of unequal length, or entries that are not numbers. {form}") from None
    used = entries.origin != entries.destination
    wrong = ~np.isfinite(entries.value) | (entries.value < 0)
    if (wrong & used).any():
        first, names = int((wrong & used).argmax()), list(ids.exact)
        pair = f"from {quoted(names[entries.origin[first]])} to {quoted(names[entries.destination[first]])}"
        raise InputError(f"{key} {pair} is {entries.value[first]:g}. Give a finite number that is not negative.")
    return Entries(entries.origin[~wrong], entries.destination[~wrong], entries.value[~wrong])
