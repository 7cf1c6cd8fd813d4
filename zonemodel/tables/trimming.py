"""From a grid to the table in it: under its header, without title, comments or footer, and with rows of one width."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from zonemodel.errors import InputError, listing
from zonemodel.tables.formats.catalogue import TableSource, name_of, read_grid
from zonemodel.tables.formats.grid import Grid
from zonemodel.tables.headings import fits, plain
from zonemodel.tables.numbers import is_gap, looks_numeric
from zonemodel.tables.reading import Reading
from zonemodel.tables.spanning import joined_header
from zonemodel.tables.table import Table

# How a line of a title or footer begins.
_REMARK = re.compile(r"#|//|©|\*|(?:data )?(?:sources?|notes?|fonte|quelle)\s*:|(?:generated|exported) ", re.IGNORECASE)

# Rules of thumb. Searching further for a header allows longer titles, but lets more rows of data pass for one.
_HEADER_SEARCH_ROWS = 40
# Enough rows for the data to outnumber any title, and few enough to cost nothing.
_WIDTH_SAMPLE_ROWS = 1000
# A short last row with more words than this is a sentence. With fewer, it may be a zone that lacks a cell.
_MOST_WORDS_IN_A_NAME = 3

# One very long row among many short ones would be padded to more than fits in memory. As a rule of thumb, a table may
# grow by this factor, and by this many cells (80 MB of references) besides.
_MOST_PADDING_FACTOR = 20
_FREE_PADDING_CELLS = 10**7


@dataclass(frozen=True)
class _Body:
    """The rows of a grid from `start` up to `end`, which hold the data, and the row of the header if there is one."""

    header: int | None
    start: int
    end: int


def read_table(
    source: TableSource,
    reading: Reading,
    label: str,
    expected: Iterable[str],
    named: Iterable[object] = (),
    *,
    may_lack_corner: bool = False,
    may_number_rows: bool = False,
) -> Table:
    """The table in a file or DataFrame.

    Parameters
    ----------
    source
        A path, or a DataFrame.
    reading
        What the user said about how to read it.
    label
        What messages call a source that has no path.
    expected
        Patterns of the usual headings, by which the header is told from a title.
    named
        The columns that the user named. Those given by a heading mark the header too.
    may_lack_corner
        Whether a header that is one cell short means row names whatever the delimiter, as it does above a matrix.
    may_number_rows
        Whether it means so where the first cells count the rows from 1, as R's write.table makes them.
    """
    name = name_of(source, label)
    notes: list[str] = []
    grid = read_grid(source, name, reading, notes)
    if not grid.rows:
        raise InputError(f"{name} is empty. Check the file.")

    if grid.is_bare_table:
        body = _Body(header=0, start=1, end=len(grid.rows))
    else:
        named_headings = {plain(column) for column in named if isinstance(column, str)}
        pattern = "|".join(expected)
        _uncomment_header(grid, pattern, named_headings)
        body = _find_body(grid, pattern, named_headings)

    body, header = _with_header(grid, body)
    table = Table(name, header, grid.rows, grid.lines, grid.delimiter, reading, notes, grid.row_word)
    _keep_data(table, body, may_have_comments=not grid.is_bare_table)
    is_numbered = may_number_rows and all(row[0] == str(number) for number, row in enumerate(table.rows, start=1))
    _pad_rows(table, may_lack_corner or is_numbered)
    _drop_empty_columns(table)
    return table


def _uncomment_header(grid: Grid, expected: str, named_headings: set[str]) -> None:
    """NumPy and gnuplot write the header as a comment, whose delimiter need not be that of the numbers."""
    head = grid.rows[:_HEADER_SEARCH_ROWS]
    below = next((index for index, row in enumerate(head) if not row[0].startswith("#")), 0)
    if below == 0 or _is_words(head[below]):
        return
    for index in reversed(range(below)):
        names = re.findall(r"(?:\[[^\]]*\]|[^\s,;])+", " ".join(head[index]).lstrip("#"))
        is_known = any(plain(name) in named_headings or fits(name, expected) for name in names)
        if is_known and len(names) == len(head[below]) and _is_words(names):
            grid.rows[index] = names
            return


def _find_body(grid: Grid, expected: str, named_headings: set[str]) -> _Body:
    width = _usual_width(grid)
    head = grid.rows[:_HEADER_SEARCH_ROWS]
    candidates = _full_rows(head, width)

    header = _row_with_known_headings(head, candidates, expected, named_headings)
    if header is None:
        first = _first_row_below_title(head, candidates)
        if not _is_words(head[first]):
            return _Body(header=None, start=first, end=_start_of_footer(grid, first, width))
        header = first
    start = header + 1
    return _Body(header, start, end=_start_of_footer(grid, start, width))


def _with_header(grid: Grid, body: _Body) -> tuple[_Body, list[str] | None]:
    """The headings. If the header has two rows, either may have been taken for it, and the data begin below both."""
    if body.header is None:
        return body, None
    if body.start + 1 < body.end and _explains_header(grid.rows[body.header], grid.rows[body.start]):
        return _Body(body.header, body.start + 1, body.end), grid.rows[body.header]
    if not grid.is_bare_table:
        for lower in (body.header, body.header + 1):
            if 0 < lower < body.end - 1:
                header = joined_header(grid.rows[lower - 1], grid.rows[lower])
                if header is not None:
                    return _Body(lower, lower + 1, body.end), header
    return body, grid.rows[body.header]


def _explains_header(header: list[str], row: list[str]) -> bool:
    """Whether the row has the labels that the US Census Bureau puts under its codes, or HXL's tags such as #date."""
    if not _is_words(row):
        return False
    if "GEO_ID" in header[: len(row)]:
        return row[header.index("GEO_ID")] in ("Geography", "id")
    cells = [cell for cell in row if cell]
    return len(cells) > 1 and all(re.match("#[a-z]", cell) for cell in cells)


def _usual_width(grid: Grid) -> int:
    """The commonest number of cells in a row. Rows of one cell, as titles are, count only if there are no others."""
    widths = Counter(len(row) for row in grid.rows[:_WIDTH_SAMPLE_ROWS] if len(row) > 1)
    return max(widths, key=lambda width: widths[width], default=1)


def _full_rows(head: list[list[str]], width: int) -> list[int]:
    """The rows that are wide enough to be the table's first. One cell may be absent: R's header has none for ids."""
    fewest_cells = width
    if width > 2:
        fewest_cells = width - 1
    full = [index for index, row in enumerate(head) if len(row) >= fewest_cells]
    if not full:
        return [0]
    return full


def _row_with_known_headings(
    head: list[list[str]], candidates: list[int], expected: str, named_headings: set[str]
) -> int | None:
    """The candidate with the most headings that are expected or were named, if it has enough of them."""
    known = {}
    for index in candidates:
        known[index] = sum(plain(cell) in named_headings or fits(cell, expected) for cell in head[index])
    best = max(candidates, key=lambda index: (known[index], _is_words(head[index])))

    if known[best] > 1:
        return best
    # One alone could be a zone that is called "Town", so the row must hold no numbers.
    if known[best] == 1 and _is_words(head[best]):
        return best
    return None


def _first_row_below_title(head: list[list[str]], candidates: list[int]) -> int:
    """The first candidate that is no remark or, if more rows of words follow it, the last of those."""
    not_remarks = (index for index in candidates if not _REMARK.match(head[index][0]))
    first = next(not_remarks, candidates[0])

    last_with_a_row_below = len(head) - 2
    while first < last_with_a_row_below and first + 1 in candidates:
        if not (_is_words(head[first]) and _is_words(head[first + 1])):
            break
        first += 1
    return first


def _start_of_footer(grid: Grid, start: int, width: int) -> int:
    """The row after the last one of data. The row at `start` always counts as data."""
    end = len(grid.rows)
    while end - 1 > start and _is_footer(grid, end - 1, width):
        end -= 1
    return end


def _is_footer(grid: Grid, row: int, width: int) -> bool:
    """Whether the row is a remark or prose. One that could be a zone with a cell missing is not: it gets an error."""
    cells = [cell for cell in grid.rows[row] if cell]
    opening = cells[0]
    if _REMARK.match(opening):
        return True
    if len(cells) >= width:
        return False
    if len(cells) > 1 and not _is_words(cells):
        return False

    follows_empty_line = grid.lines[row] > grid.lines[row - 1] + 1
    is_sentence = len(" ".join(cells).split()) > _MOST_WORDS_IN_A_NAME
    ends_in_bracket = opening.endswith(")")  # as a database's "(380 rows)" does
    return follows_empty_line or is_sentence or ends_in_bracket


def _is_words(row: Sequence[str]) -> bool:
    """Whether the row has neither a number nor a sign for a suppressed one."""
    filled = [cell for cell in row if cell]
    return not any(looks_numeric(cell) or is_gap(cell) for cell in filled)


def _keep_data(table: Table, body: _Body, may_have_comments: bool) -> None:
    """Leave out what is outside the body, and the comments and repeated headers inside it."""
    wanted = []
    skipped = []
    for index, row in enumerate(table.rows):
        is_data = body.start <= index < body.end and row != table.header
        if is_data and may_have_comments:
            is_data = not _opens_comment(row[0])
        wanted.append(is_data)
        if not is_data and index != body.header:
            skipped.append(" ".join(row))

    if skipped:
        table.notes.append(f"{len(skipped):,} title, comment or footer line(s) skipped ({listing(skipped, 2)})")
    table.keep(wanted)


def _opens_comment(cell: str) -> bool:
    """The # must stand alone, since "#12" may be an id."""
    return cell == "#" or cell.startswith("# ")


def _pad_rows(table: Table, may_lack_corner: bool) -> None:
    """Fill every row with empty cells, to the width of the header or else of the longest row."""
    if table.header is None:
        width = max(map(len, table.rows))
    else:
        if _lacks_heading_of_row_names(table, may_lack_corner):
            table.header = ["", *table.header]
        _refuse_cells_without_heading(table)
        width = len(table.header)

    cell_count = sum(map(len, table.rows))
    if width * len(table.rows) > _MOST_PADDING_FACTOR * cell_count + _FREE_PADDING_CELLS:
        raise InputError(f"{table.name}: its rows differ too much in length to be one table. Check `delimiter`.")
    for row in table.rows:
        if len(row) < width:
            row.extend([""] * (width - len(row)))


def _lacks_heading_of_row_names(table: Table, with_any_delimiter: bool) -> bool:
    """Whether this looks like the output of R's write.table: spaces between cells, and one heading too few."""
    if table.delimiter != " " and not with_any_delimiter:
        return False
    width_with_row_names = table.width + 1
    return all(len(row) == width_with_row_names for row in table.rows)


def _refuse_cells_without_heading(table: Table) -> None:
    heading_count = table.width
    for index, row in enumerate(table.rows):
        if len(row) > heading_count:
            raise table.fault(
                index,
                f"there are {len(row)} cells under {heading_count} headings. "
                "Put quotes round cells that hold the delimiter, or give every column a heading.",
            )


def _drop_empty_columns(table: Table) -> None:
    """Remove the columns that have neither a heading nor a cell, such as the margin of a sheet."""
    used = []
    for column in range(table.width):
        has_heading = table.header is not None and table.header[column] != ""
        if has_heading or any(row[column] for row in table.rows):
            used.append(column)
    if len(used) == table.width:
        return

    table.rows = [[row[column] for column in used] for row in table.rows]
    if table.header is not None:
        table.header = [table.header[column] for column in used]
