"""A table: the grid without its title and footer, with columns found by name and read as text or numbers."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from zonemodel.building.schema import Column, Reading
from zonemodel.errors import InputError, listing, nearest, quoted
from zonemodel.tables.grid import Grid, frame_grid, read_grid
from zonemodel.tables.numbers import SUPPRESSED, decimal_marks, looks_numeric, reads_either_way, to_number

TOTAL = re.compile(
    r"(?:grand |sub-?)?totals?:?|all(?: (?:zones|areas|regions|districts|counties|modes))?"
    r"|sum|summe|gesamt|insgesamt|totale|合计",
    re.IGNORECASE,
)
_UNIT = re.compile(r"(?:[(\[_,]\s*|\bin )(?:(thousands)|millions)\b|([(\[]'?000s?[)\]])", re.IGNORECASE)
_REMARK = re.compile(r"#|//|©|\*|(?:data )?(?:sources?|notes?|fonte|quelle)\s*:|(?:generated|exported) ", re.IGNORECASE)
_HEAD = 40  # a header is looked for in this many rows


def plain(name: str) -> str:
    """A header without case, accents, punctuation or a remark in brackets."""
    bare = re.sub(r"(?<=.)[(\[].*", "", name[:200])
    return "".join(letter for letter in unicodedata.normalize("NFKD", bare).casefold() if letter.isalnum())


@dataclass
class Table:
    """Rows of equal width under an optional header. `notes` collects all that was not taken at face value."""

    name: str
    header: list[str] | None
    rows: list[list[str]]
    lines: list[int]
    delimiter: str | None
    reading: Reading
    notes: list[str]

    @property
    def width(self) -> int:
        return len(self.header or self.rows[0])

    def title(self, column: int) -> str:
        return quoted(self.header[column]) if self.header and self.header[column] else f"column {column + 1}"

    def text(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def fault(self, row: int, message: str) -> InputError:
        return InputError(f"{self.name}, line {self.lines[row]}: {message}")

    def notices(self) -> list[str]:
        return [f"{Path(self.name).name}: {'; '.join(dict.fromkeys(self.notes))}."] if self.notes else []

    def keep(self, wanted: Sequence[bool] | np.ndarray) -> None:
        self.rows = [row for row, kept in zip(self.rows, wanted, strict=True) if kept]
        self.lines = [line for line, kept in zip(self.lines, wanted, strict=True) if kept]
        if not self.rows:
            raise InputError(f"{self.name} has no rows of data. Check the file.")

    def drop_totals(self, columns: Sequence[int], real: Collection[str] = ()) -> None:
        """Leave out the rows that call themselves a total, unless a zone really has that name."""
        names = {c for column in columns for c in set(self.text(column)) if TOTAL.fullmatch(c) and c not in real}
        if names:
            wanted = [not any(row[column] in names for column in columns) for row in self.rows]
            self.notes.append(f"{wanted.count(False):,} total row(s) left out")
            self.keep(wanted)

    def drop_subtotals(self, used: Collection[int | None]) -> None:
        """Leave out the totals of a column that is summed over, such as a mode of travel or a region."""
        others = [column for column in range(self.width) if column not in used]
        self.drop_totals([c for c in others if not all(TOTAL.fullmatch(cell) for cell in set(self.text(c)))])

    def mention_rivals(self, column: int, taken: Collection[int | None], what: str, key: str) -> None:
        """For a column chosen by a vague heading: say so, if other columns of numbers could be meant."""
        rivals = [c for c in range(self.width) if c != column and c not in taken and not self.is_row_number(c)]
        if rivals := [c for c in rivals if self.is_numeric(c)]:
            if len(self.rows) > 1 and self.counts_rows(column):
                raise self.ambiguous([column, *rivals], key)
            self.notes.append(f"{self.title(column)} was taken as {what} (if that is wrong, set {key})")

    def take_header(self) -> list[str]:
        """Use the first row as the header, if none was recognised."""
        if self.header is None:
            self.header = self.rows[0]
            self.keep([index > 0 for index in range(len(self.rows))])
        return self.header

    def named(self, wanted: Column, key: str) -> int:
        """The column that the user named, or numbered from 1."""
        if isinstance(wanted, int):
            if not 1 <= wanted <= self.width:
                raise InputError(f"{self.name} has {self.width} columns, so {key} cannot be {wanted}. Count from 1.")
            return wanted - 1
        header = self.header or []
        for same in (str, str.casefold, plain):
            found = [index for index, name in enumerate(header) if same(name) == same(wanted)]
            if len(found) == 1:
                return found[0]
            if found:
                raise InputError(f"{self.name} has {len(found)} columns {quoted(wanted)}. Give {key} by its number.")
        remedy = nearest(wanted, header) if header else "It has no header, so give the column's number."
        raise InputError(f"{self.name} has no column {quoted(wanted)} for {key}. {remedy}")

    def find(self, wanted: Column | None, key: str, *synonyms: str) -> int | None:
        """The named column, or else the one whose plain header fits the first pattern that any header fits."""
        if wanted is not None:
            return self.named(wanted, key)
        for pattern in synonyms:
            found = [index for index, name in enumerate(self.header or []) if re.fullmatch(pattern, plain(name))]
            if len(found) > 1:
                raise self.ambiguous(found, key)
            if found:
                return found[0]
        return None

    def ambiguous(self, columns: Sequence[int], key: str) -> InputError:
        if not columns:
            return InputError(f"{self.name}: no column fits {key}. Name one with {key}, or check `delimiter`.")
        titles = ", ".join(self.title(column) for column in columns[:8]) + (", ..." if len(columns) > 8 else "")
        return InputError(f"{self.name}: any of {titles} could be meant. Name the column with {key}.")

    def is_numeric(self, column: int) -> bool:
        cells = [row[column] for row in self.rows[:200] if not SUPPRESSED.fullmatch(row[column])]
        return sum(map(looks_numeric, cells)) > len(cells) / 2

    def is_row_number(self, column: int) -> bool:
        """Whether this is the nameless index that R and pandas write."""
        return self.header is not None and plain(self.header[column]) in ("", "unnamed0") and self.counts_rows(column)

    def counts_rows(self, column: int) -> bool:
        return any(self.text(column) == [str(n + first) for n in range(len(self.rows))] for first in (0, 1))

    def numbers(self, columns: Sequence[int], *, people: bool, gaps: bool = False) -> np.ndarray:
        """The values by row and column. With `gaps`, a suppressed or empty cell is NaN; otherwise it is an error."""
        distinct = dict.fromkeys(row[column] for row in self.rows for column in columns)
        decimal = self._decimal(distinct, people)
        values = {}
        for cell in distinct:
            missing = SUPPRESSED.fullmatch(cell)
            value = (np.nan if gaps else None) if missing else to_number(cell, decimal)
            if value is None:
                row, column = next((i, c) for i, cells in enumerate(self.rows) for c in columns if cells[c] == cell)
                problem = f"is {quoted(cell)}, which is not a number" if not missing else f"is missing ({quoted(cell)})"
                raise self.fault(row, f"{self.title(column)} {problem}. Correct the cell, or remove the row.")
            values[cell] = value
        flat = np.fromiter((values[row[column]] for row in self.rows for column in columns), dtype=float)
        return flat.reshape(len(self.rows), len(columns)) * [self._unit(c) if people else 1 for c in columns]

    def _unit(self, column: int) -> int:
        """The people that 1 stands for, under a heading such as "Population (thousands)"."""
        if not (found := self.header and _UNIT.search(self.header[column])):
            return 1
        unit = 1000 if any(found.groups()) else 10**6
        self.notes.append(f"{self.title(column)} was multiplied by {unit:,}")
        return unit

    def _decimal(self, cells: Collection[str], people: bool) -> str:
        if self.reading.decimal:
            return self.reading.decimal
        marks = decimal_marks(cells)
        if len(marks) > 1:
            examples = [next(cell for cell in cells if decimal_marks([cell]) == {mark}) for mark in ".,"]
            raise InputError(f"{self.name} mixes decimal marks, as in {listing(examples)}. Use one throughout.")
        unclear = next((cell for cell in cells if reads_either_way(cell)), None)
        if marks or unclear is None:
            return marks.pop() if marks else "."
        elsewhere = decimal_marks({cell for row in self.rows[:1000] for cell in row})
        if elsewhere == {","} or (elsewhere == {"."} and not (people and "." in unclear)):
            return elsewhere.pop()
        if self.delimiter == "," and people == ("," in unclear):  # commas between cells go with a decimal point
            if people:
                self.notes.append(f"the comma in {quoted(unclear)} was read as a thousands separator")
            return "."
        row = next(index for index, cells in enumerate(self.rows) if unclear in cells)
        whole, fraction = re.split("[.,]", unclear)
        raise self.fault(
            row,
            f"{quoted(unclear)} could be {whole}{fraction}, or {whole} and a fraction. "
            'Name the decimal mark: set `decimal` to "." or ",".',
        )


def read_table(source: Any, reading: Reading, expected: str, label: str, named: Collection[Any] = ()) -> Table:
    """The table in a file or DataFrame. `expected` (a pattern) and `named` are headers that mark the header row."""
    notes: list[str] = []
    if not isinstance(source, str | PathLike):
        if not hasattr(source, "itertuples"):
            raise InputError(f"{label}: give a file's path or a DataFrame, not {type(source).__name__}.")
        grid, name, start = frame_grid(source), label, 0
    else:
        grid, name, start = read_grid(Path(source), reading, notes), str(source), None
    if not grid.rows:
        raise InputError(f"{name} is empty. Check the file.")
    width = Counter(len(row) for row in grid.rows[:1000] if len(row) > 1).most_common(1)
    usual = width[0][0] if width else 1
    names = {plain(item) for item in named if isinstance(item, str)}
    start, headed = (start, True) if start is not None else _start(grid, usual, expected, names)
    table = Table(name, grid.rows[start] if headed else None, grid.rows, grid.lines, grid.delimiter, reading, notes)
    end = _end(grid, start + headed, usual) if name != label else len(grid.rows)
    wanted = [
        start + headed <= index < end and row != table.header and not (row[0][:2] in ("#", "# ") and name != label)
        for index, row in enumerate(grid.rows)
    ]
    if skipped := [grid.rows[i] for i, kept in enumerate(wanted) if not kept and not (headed and i == start)]:
        notes.append(
            f"{len(skipped):,} title, comment or footer line(s) skipped ({listing(map(' '.join, skipped), 2)})"
        )
    table.keep(wanted)
    _square(table)
    return table


def _is_words(row: Sequence[str]) -> bool:
    return not any(looks_numeric(cell) or (cell and SUPPRESSED.fullmatch(cell)) for cell in row)


def _start(grid: Grid, width: int, expected: str, names: Collection[str]) -> tuple[int, bool]:
    """The table's first row, and whether that is a header."""
    head = grid.rows[:_HEAD]
    full = [i for i, row in enumerate(head) if len(row) >= max(width - 1, min(width, 2))] or [0]
    scores = {i: sum(plain(c) in names or bool(re.fullmatch(expected, plain(c))) for c in head[i]) for i in full}
    best = max(full, key=lambda index: (scores[index], _is_words(head[index])))
    if scores[best] > 1 or (scores[best] and _is_words(head[best])):
        return best, True
    first = next((index for index in full if not _REMARK.match(head[index][0])), full[0])
    while first + 1 in full and first + 2 < len(head) and _is_words(head[first]) and _is_words(head[first + 1]):
        first += 1
    return first, _is_words(head[first])


def _end(grid: Grid, start: int, width: int) -> int:
    """The row at which the footer begins: remarks and prose, but no row that could be a zone with a cell missing."""
    end = len(grid.rows)
    while end > start + 1:
        row = [cell for cell in grid.rows[end - 1] if cell]
        apart = grid.lines[end - 1] > grid.lines[end - 2] + 1
        prose = len(row) < width and (apart or len(" ".join(row).split()) > 3 or row[0].endswith(")"))
        if not (_REMARK.match(row[0]) or (prose and (len(row) == 1 or _is_words(row)))):
            break
        end -= 1
    return end


def _square(table: Table) -> None:
    """Pad every row to one width, and remove the columns that hold nothing."""
    width = max(map(len, table.rows))
    if table.header is not None:
        if width == len(table.header) + 1 and all(len(row) == width for row in table.rows) and table.delimiter == " ":
            table.header = ["", *table.header]  # R's write.table leaves the row names without a heading
        if width > len(table.header):
            row = next(index for index, cells in enumerate(table.rows) if len(cells) > len(table.header or ()))
            raise table.fault(
                row,
                f"there are {len(table.rows[row])} cells under {len(table.header)} headings. "
                "Put quotes round cells that hold the delimiter, or give every column a heading.",
            )
        width = len(table.header)
    if width * len(table.rows) > 20 * sum(map(len, table.rows)) + 10**7:
        raise InputError(f"{table.name}: its rows differ too much in length to be one table. Check `delimiter`.")
    for cells in table.rows:
        cells.extend([""] * (width - len(cells)))
    used = [c for c in range(width) if (table.header and table.header[c]) or any(row[c] for row in table.rows)]
    if len(used) < width:
        table.rows = [[row[column] for column in used] for row in table.rows]
        table.header = table.header and [table.header[column] for column in used]
