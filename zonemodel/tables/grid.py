"""From a file or a DataFrame to rows of text cells, each with its line number."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from zonemodel import limits
from zonemodel.building.schema import Reading
from zonemodel.errors import InputError, choice, listing
from zonemodel.tables.text import decode, read_bytes, too_large

_DELIMITERS = "\t;|, "
_INVISIBLE = " \t\n\xa0\u200b\u202f\u3000"
_WRAPPED = re.compile(r'="(.*)"|\'([-=+@\d].*)')  # how spreadsheets, and our own tables, keep a cell as text


@dataclass
class Grid:
    """Rows that are not empty, without their trailing empty cells."""

    rows: list[list[str]]
    lines: list[int]
    delimiter: str | None = None


def read_grid(path: Path, reading: Reading, notes: list[str]) -> Grid:
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or encrypted Excel file. Save it as xlsx or CSV.")
    if data.startswith(b"PK\x03\x04"):
        if reading.encoding or reading.delimiter:
            raise InputError(f"{path} is a workbook, which has no `encoding` or `delimiter`. Remove that key.")
        return _workbook(data, path, reading.sheet)
    if reading.sheet:
        raise InputError(f"{path} is not a workbook. Remove `sheet`.")
    text = decode(data, path, reading.encoding, notes)
    delimiter = reading.delimiter
    if declared := re.match(r'"?sep=([^\n"])"?\n', text):
        delimiter, text = delimiter or declared[1], text[declared.end() - 1 :]
    try:
        delimiter = delimiter or max(_DELIMITERS, key=lambda mark: _regularity(text[:100_000], mark))
        return _collect(_split(text, delimiter), delimiter)
    except (csv.Error, ValueError, TypeError) as error:
        raise InputError(f"{path} cannot be split into cells ({error}). Check its quotes and `delimiter`.") from None


def frame_grid(frame: Any) -> Grid:
    """The cells of a DataFrame. An index other than the row numbers becomes the first column."""
    import pandas as pd

    numbered = isinstance(frame.index, pd.RangeIndex) and not frame.index.equals(frame.columns)
    if not numbered:
        frame = frame.reset_index(names=[name or "" for name in frame.index.names], allow_duplicates=True)
    rows = [tuple(frame.columns), *frame.itertuples(index=False, name=None)]
    return _collect(enumerate([_cell(value) for value in row] for row in rows))


def _split(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    lines = text.replace("\t", " ").split("\n") if delimiter == " " else text.split("\n")
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    for row in reader:
        yield reader.line_num, row


def _regularity(sample: str, delimiter: str) -> float:
    """How many of the first rows this delimiter splits into one number of cells. Spaces need a clear lead."""
    widths = Counter(len(row) for _, row in _split(sample, delimiter) if len(row) > 1 and not row[0].startswith("#"))
    return max(widths.values(), default=0) * (0.6 if delimiter == " " else 1)


def _collect(rows: Iterable[tuple[int, list[str]]], delimiter: str | None = None) -> Grid:
    grid = Grid([], [], delimiter)
    known: dict[str, str] = {}  # ids repeat, so each distinct cell is cleaned and stored once
    for line, row in rows:
        cells = [known.get(cell) or known.setdefault(cell, _clean(cell)) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            grid.rows.append(cells)
            grid.lines.append(line)
    return grid


def _clean(cell: str) -> str:
    cell = cell.strip(_INVISIBLE)
    wrapped = _WRAPPED.fullmatch(cell) if cell[:1] in ("=", "'") else None
    return (wrapped[1] or wrapped[2] or "") if wrapped else cell


def _cell(value: Any) -> str:
    """Typed cells as text. A fraction gets an exponent, so that 1.234 cannot be taken for a thousand."""
    if value is None:
        return ""
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else re.sub(r"^(-?\d{1,3}\.\d{3})$", r"\1e0", repr(float(value)))
    return str(value)


def _workbook(data: bytes, path: Path, sheet: str | None) -> Grid:
    import openpyxl

    try:
        if sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist()) > limits.FILE_BYTES:
            raise too_large(path)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not bear on the cells
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            names = [choice(sheet, book.sheetnames, f"sheet of {path}")] if sheet else book.sheetnames
            grids = {}
            for page in (page for page in book.worksheets if page.title in names):
                page.reset_dimensions()
                grids[page.title] = _collect(enumerate(([_cell(v) for v in row] for row in page.values), start=1))
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(f"{path} is not a readable xlsx workbook ({error}). Save it again, or as CSV.") from None
    tables = [name for name, grid in grids.items() if sum(len(row) > 1 for row in grid.rows) > 1] or list(grids)[:1]
    if len(tables) != 1:
        raise InputError(f"{path} has tables on the sheets {listing(tables)}. Choose one with `sheet`.")
    return grids[tables[0]]
