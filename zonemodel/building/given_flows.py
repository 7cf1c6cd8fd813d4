"""`mobility.flows`, `matrix` and `shares`: checking that a given matrix means what its key says.

The slip to catch is a matrix whose rows are destinations, as some papers print them, since it would run without fault
and give wrong results. It is suspected only while `transpose` is not set, so that the user can always insist.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from zonemodel.building.idle_keys import refuse_idle
from zonemodel.building.matrices import Matrix, read_matrix
from zonemodel.building.schema import MobilityTable
from zonemodel.building.sources import Sources
from zonemodel.errors import InputError, quoted
from zonemodel.kinds import kind_named
from zonemodel.tables.flowtable import labels_rows_as_destinations
from zonemodel.zones import Zones

# Rules of thumb. A looser one suspects fewer right matrices of being wrong, and lets more wrong ones through.
_EXACT = 1e-6  # how far a sum may miss and still be right: floating-point error, or rounding in the last digits
_ROUNDING = 0.05  # how far from 1 rounded shares may add up
_MOST_RESCALED = 2 * _ROUNDING  # a row that misses by more lacks something, usually its diagonal
_CLEARLY_BETTER = 3  # columns must miss 1 by this many times less than rows, to suggest a transpose
_COLUMNS_FIT = 1e-3  # flows seem transposed if every column's sum is within this share of the population,
_ROWS_FIT = 0.02  # and some row's sum is not within this one


def given_travel(written: MobilityTable, key: str, zones: Zones, sources: Sources) -> sparse.csr_array:
    """The matrix under `key`, checked, with origins as its rows and without its diagonal."""
    holds_shares = key == "shares" or (key == "matrix" and kind_named(written.kind).weights_are_shares)
    refuse_idle(written, ("distance", "links", "exponent", "destinations"), "mobility", "without `generate`")
    if not holds_shares:
        refuse_idle(written, ("normalize",), "mobility", "on people or rates; it rescales shares")

    matrix = _with_origins_as_rows(read_matrix(written, key, zones, sources), written)
    travel = _without_diagonal(matrix.values)
    if holds_shares:
        return _checked_shares(matrix, travel, written, zones)
    if key == "flows":
        _check_people(matrix, travel, written, zones)
    return travel


def _with_origins_as_rows(matrix: Matrix, written: MobilityTable) -> Matrix:
    if written.transpose:
        return replace(matrix, values=matrix.values.T.tocsr())
    table = matrix.table
    if written.transpose is None and table is not None and labels_rows_as_destinations(table):
        raise InputError(
            f"{matrix.name}: its corner, {table.title(0)}, says that rows are destinations. "
            "Set transpose = true or, if they are origins, false."
        )
    return matrix


def _without_diagonal(values: sparse.csr_array) -> sparse.csr_array:
    travel = (values - sparse.diags_array(values.diagonal())).tocsr()
    travel.eliminate_zeros()
    travel.sort_indices()
    return travel


def _advice_to_flip(written: MobilityTable) -> str:
    opposite = "false" if written.transpose else "true"
    return f"Rows must be origins, and it fits the other way round: set transpose = {opposite}."


def _check_people(matrix: Matrix, travel: sparse.csr_array, written: MobilityTable, zones: Zones) -> None:
    """Flows of people must fit the population."""
    leaving = travel.sum(axis=1)
    too_many = _more_than_residents(leaving, written, zones)
    if too_many.any():
        zone = int(too_many.argmax())
        remedy = _advice_to_flip(written)
        if _more_than_residents(travel.sum(axis=0), written, zones).any():
            remedy = "Correct the flows or the population."
        raise InputError(
            f"{matrix.name}: {leaving[zone]:,.10g} commuters leave zone {quoted(zones.names[zone])}, "
            f"which has {zones.population[zone]:,} residents. {remedy}"
        )

    # A table that also counts those who stay adds up to the population along its origins.
    columns_fit = np.allclose(matrix.values.sum(axis=0), zones.population, rtol=_COLUMNS_FIT, atol=0)
    rows_fit = np.allclose(matrix.values.sum(axis=1), zones.population, rtol=_ROWS_FIT)
    if written.transpose is None and columns_fit and not rows_fit:
        raise InputError(
            f"{matrix.name}: its columns, not its rows, add up to the population. {_advice_to_flip(written)} "
            "If it is right, set it to false."
        )

    fractional = np.count_nonzero(travel.data % 1)
    if fractional and kind_named(written.kind).commutes:
        matrix.note(f"{fractional:,} flow(s) rounded to whole commuters")


def _more_than_residents(leaving: np.ndarray, written: MobilityTable, zones: Zones) -> np.ndarray:
    """By zone, whether it cannot send this many people a day."""
    if kind_named(written.kind).weights_are_shares:
        return leaving > zones.population + _EXACT
    # A rate may exceed one move a day for each person, but none is defined for a zone with nobody in it.
    return (leaving > 0) & (zones.population == 0)


def _checked_shares(matrix: Matrix, travel: sparse.csr_array, written: MobilityTable, zones: Zones) -> sparse.csr_array:
    """`travel`, checked as shares, and rescaled on request."""
    # `shares` divides the travellers, so its diagonal does not count. `matrix` divides all residents or all their
    # time, but may leave out the share at home, and then its rows need not add up to 1.
    of_travellers = matrix.key == "shares"
    counted = travel if of_travellers else matrix.values
    complete = of_travellers or counted.diagonal().any()

    sums = counted.sum(axis=1)
    misses = np.where(sums > 0, np.abs(sums - 1), 0)  # an empty row is a zone that nobody leaves
    worst_zone = int(misses.argmax())
    worst_miss = misses[worst_zone]
    worst = f"the shares of zone {quoted(zones.names[worst_zone])} add up to {sums[worst_zone]:.6g}"

    if complete and written.transpose is None and _only_columns_add_up(counted, worst_miss):
        raise InputError(
            f"{matrix.name}: its columns, not its rows, add up to 1. {_advice_to_flip(written)} "
            "If it is right, set it to false."
        )
    if written.normalize:
        if not of_travellers and worst_miss > _MOST_RESCALED:
            raise InputError(
                f"{matrix.name}: {worst}, which is more than rounding. `normalize` needs the diagonal too."
            )
        matrix.note(f"rows rescaled to add up to 1 (they ran from {sums.min():.4g} to {sums.max():.4g})")
        return _rows_divided(travel, sums)

    if of_travellers and worst_miss > _EXACT:
        raise InputError(f"{matrix.name}: {worst}, not 1. Correct them, or set normalize = true.")
    _check_away_at_most_all(matrix, travel, written, zones)
    if complete and worst_miss > _EXACT:
        matrix.note(f"{worst}, so staying home takes the rest (normalize = true rescales the rows instead)")
    return travel


def _only_columns_add_up(shares: sparse.csr_array, worst_row_miss: float) -> bool:
    """Whether the rows miss 1 by more than rounding, and the columns do not."""
    worst_column_miss = np.abs(shares.sum(axis=0) - 1).max()
    columns_fit = worst_column_miss <= min(_ROUNDING, worst_row_miss / _CLEARLY_BETTER)
    return worst_row_miss > _ROUNDING and columns_fit


def _rows_divided(travel: sparse.csr_array, sums: np.ndarray) -> sparse.csr_array:
    divisors = np.where(sums > 0, sums, 1)
    return (sparse.diags_array(1 / divisors) @ travel).tocsr().sorted_indices()


def _check_away_at_most_all(matrix: Matrix, travel: sparse.csr_array, written: MobilityTable, zones: Zones) -> None:
    away = travel.sum(axis=1)
    if away.max() > 1 + _EXACT:
        remedy = "Give shares from 0 to 1; numbers of people go in `flows`."
        if travel.sum(axis=0).max() <= 1:
            remedy = _advice_to_flip(written)
        name = zones.names[int(away.argmax())]
        raise InputError(
            f"{matrix.name}: the shares away from zone {quoted(name)} add up to {away.max():.6g}, more than 1. {remedy}"
        )
