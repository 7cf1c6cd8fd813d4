"""Leaving out the rows that add up other rows, whose people would otherwise be counted twice."""

import re
from collections.abc import Collection, Sequence

from zonemodel.tables.table import Table

_TOTAL = re.compile(
    r"(?:grand |sub-?)?totals?:?"
    r"|all(?: (?:zones|areas|regions|districts|counties|modes))?"
    r"|sum|summe|gesamt|insgesamt|totale|合计",
    re.IGNORECASE,
)


# Of a category that flows are divided by, as the censuses of the United Kingdom name it.
_ALL_CATEGORIES = re.compile(r"all (?:persons|people|ages|sexes|usual residents.*|categories.*)", re.IGNORECASE)


def says_total(cell: str) -> bool:
    """Whether the cell is one of the usual words for a total."""
    return _TOTAL.fullmatch(cell) is not None


def says_everybody(cell: str) -> bool:
    """Whether the cell is a total, or the category that holds all the others."""
    return says_total(cell) or _ALL_CATEGORIES.fullmatch(cell) is not None


def drop_totals(table: Table, columns: Sequence[int], zone_ids: Collection[str] = ()) -> None:
    """Leave out the rows that call themselves a total in one of these columns, unless a zone really has that id."""
    words_for_total = set()
    for column in columns:
        for cell in set(table.text(column)):
            if says_everybody(cell) and cell not in zone_ids:
                words_for_total.add(cell)
    if not words_for_total:
        return

    wanted = [words_for_total.isdisjoint(row[column] for column in columns) for row in table.rows]
    table.notes.append(f"{wanted.count(False):,} total row(s) left out")
    table.keep(wanted)


def drop_subtotals(table: Table, used: Collection[int] = ()) -> None:
    """Leave out the totals of the columns that are not `used` and so are summed over, such as a mode of travel."""
    summed_over = []
    for column in range(table.width):
        if column in used:
            continue
        # If every row is a total, its parts are not in the table, and nothing is counted twice.
        has_only_totals = all(map(says_everybody, set(table.text(column))))
        if not has_only_totals:
            summed_over.append(column)
    drop_totals(table, summed_over)
