"""Writing files so that nothing is lost: a reader sees the old file or the whole new one."""

import csv
import os
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import psutil

from zonemodel.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

Cell = TypeVar("Cell")

# How a cell starts that a spreadsheet would run as a formula. A plain signed number is harmless.
_FORMULA = re.compile(r"[=@\t\r]|[-+](?![0-9.]+$)")
# The mark in a temporary file's name, which says what process is writing it.
_TEMPORARY = re.compile(r"\.epicross-(?P<process>\d+)-[0-9a-f]{8}\b")
# Usual file systems allow a name 255 bytes, and the mark has to fit in too.
_LONGEST_STEM = 100
_NUMERIC_DTYPES = "biuf"  # NumPy's letters for booleans, integers with and without a sign, and floats


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path, which takes the place of `path` if the block ends well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    mark = f"epicross-{os.getpid()}-{uuid.uuid4().hex[:8]}"
    # In the same folder, since a rename is atomic only within one file system.
    temporary = path.with_name(f".{path.stem[:_LONGEST_STEM]}.{mark}{path.suffix}")
    try:
        yield temporary
        os.replace(temporary, path)
    finally:
        temporary.unlink(missing_ok=True)


def clear_leftovers(folder: Path) -> None:
    """Remove the temporary files of commands that were killed."""
    for path in folder.glob(".*.epicross-*"):
        mark = _TEMPORARY.search(path.name)
        if mark and not psutil.pid_exists(int(mark["process"])):
            path.unlink(missing_ok=True)


def check_writable(folder: Path) -> Path:
    """Refuse at once a folder that could not be made or written to. Returns its nearest part that exists."""
    existing = folder.absolute()
    while not existing.exists() and existing != existing.parent:
        existing = existing.parent
    if not existing.is_dir():
        raise InputError(f"cannot write to {folder}: {existing} is a file. Choose another place.")
    if not os.access(existing, os.W_OK):
        raise InputError(f"cannot write to {folder}: {existing} is read-only. Choose another place.")
    return existing


def write_text(path: Path, text: str) -> None:
    """Write UTF-8, with the same line ends on every system."""
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")


def as_text(cell: Cell) -> Cell | str:
    """The cell, with an apostrophe in front if a spreadsheet would take it for a formula."""
    if isinstance(cell, str) and _FORMULA.match(cell):
        return "'" + cell
    return cell


def write_table(path: Path, table: "pd.DataFrame") -> None:
    """Write CSV that is safe to open in a spreadsheet, whatever the user's zones and compartments are called."""
    if len(table):
        table = table.apply(_column_as_text)
    table = table.rename(columns=as_text)
    with replacing(path) as temporary:
        table.to_csv(temporary, index=False, quoting=csv.QUOTE_MINIMAL, lineterminator="\n")


def _column_as_text(column: "pd.Series") -> "pd.Series":
    if column.dtype.kind in _NUMERIC_DTYPES:
        return column
    return column.map(as_text)
