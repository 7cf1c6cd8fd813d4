"""Working out which column holds what, from headings and from cells."""

from collections.abc import Collection, Sequence
from fnmatch import fnmatchcase

from zonemodel.errors import InputError
from zonemodel.keys import Column
from zonemodel.tables.headings import fits, plain
from zonemodel.tables.numbers import is_gap, looks_numeric
from zonemodel.tables.table import Table

# Whether a column holds numbers is judged from so many rows. A rule of thumb: more is slower, and seldom surer.
_NUMERIC_SAMPLE_ROWS = 200

# R and pandas write their index without a heading, and pandas calls it "Unnamed: 0" when it reads that back.
_INDEX_HEADINGS = ("", "unnamed0")

_MOST_TITLES_SHOWN = 8  # more would drown the remedy


def find_column(
    table: Table, patterns: Sequence[str], key: str, wanted: Column | None = None, besides: Collection[int] = ()
) -> int | None:
    """The column that the user `wanted`, or else the one whose heading fits, `besides` some, or else None.

    The `patterns` run from the surest to the vaguest, and the first that any heading fits decides. `key` is what
    messages tell the user to set.
    """
    if wanted is not None:
        return table.named(wanted, key)
    for pattern in patterns:
        found = [column for column, heading in enumerate(table.headings) if fits(heading, pattern)]
        found = [column for column in found if column not in besides]
        if len(found) > 1:
            raise undecided(table, found, key)
        if found:
            return found[0]
    return None


def chosen_columns(table: Table, wanted: object, key: str) -> list[int]:
    """The columns that the user gave under `key`: one, a list, or a pattern with *. Each comes once, in that order."""
    if isinstance(wanted, str) and "*" in wanted and wanted not in table.headings:
        pattern = wanted.casefold()
        return [column for column, heading in enumerate(table.headings) if fnmatchcase(heading.casefold(), pattern)]
    listed = wanted if isinstance(wanted, list | tuple) else [wanted]
    names = [name for name in listed if isinstance(name, str | int)]
    if len(names) < len(listed):
        raise InputError(f"{key}: give a column's name or number, a list of them, or a pattern with *.")
    return list(dict.fromkeys(table.named(name, key) for name in names))


def undecided(table: Table, candidates: Sequence[int], key: str) -> InputError:
    """The error for when no column fits, or several do."""
    if not candidates:
        return InputError(f"{table.name}: no column fits {key}. Name one with {key}, or check `delimiter`.")
    titles = ", ".join(table.title(column) for column in candidates[:_MOST_TITLES_SHOWN])
    if len(candidates) > _MOST_TITLES_SHOWN:
        titles += ", ..."
    return InputError(f"{table.name}: any of {titles} could be meant. Name the column with {key}.")


def mention_rivals(table: Table, chosen: int, taken: Collection[int | None], what: str, key: str) -> None:
    """For a column that was chosen by a vague heading such as "n": say so, if other numbers could be meant."""
    rivals = numeric_columns(table, {chosen, *taken})
    if not rivals:
        return
    if len(table.rows) > 1 and _counts_rows(table, chosen):
        raise undecided(table, [chosen, *rivals], key)  # it is likelier to number the rows than to count people
    table.notes.append(f"{table.title(chosen)} was taken as {what} (if that is wrong, set {key})")


def free_columns(table: Table, taken: Collection[int | None]) -> list[int]:
    """The columns that are neither `taken` nor an index of the rows."""
    return [column for column in range(table.width) if column not in taken and not is_row_index(table, column)]


def numeric_columns(table: Table, taken: Collection[int | None]) -> list[int]:
    """The free columns that hold numbers."""
    return [column for column in free_columns(table, taken) if is_numeric(table, column)]


def leading_column(table: Table) -> int:
    """Where ids or times usually stand: first, or after an index of the rows if that leaves a column for values."""
    if is_row_index(table, 0) and table.width > 2:
        return 1
    return 0


def is_numeric(table: Table, column: int) -> bool:
    """Whether most cells that are not gaps look like numbers. Not all need to, so a typo gets an error of its own."""
    sample = [row[column] for row in table.rows[:_NUMERIC_SAMPLE_ROWS]]
    filled = [cell for cell in sample if not is_gap(cell)]
    return sum(map(looks_numeric, filled)) > len(filled) / 2


def is_row_index(table: Table, column: int) -> bool:
    """Whether this is the nameless index that R and pandas write."""
    if table.header is None:
        return False
    return plain(table.header[column]) in _INDEX_HEADINGS and _counts_rows(table, column)


def _counts_rows(table: Table, column: int) -> bool:
    """Whether the cells count up from 0, as in pandas, or from 1, as in R."""
    cells = table.text(column)
    for first in (0, 1):
        counted = [str(number) for number in range(first, first + len(cells))]
        if cells == counted:
            return True
    return False
