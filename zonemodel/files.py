"""Writing files so that nothing is lost: a reader sees the old file or the whole new one."""

import csv
import os
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import psutil

from zonemodel.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_FORMULA = re.compile(r"[=@\t\r]|[-+](?![0-9.]+$)")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path, which takes the place of `path` if the block ends well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{path.stem[:100]}.epicross-{os.getpid()}-{uuid.uuid4().hex[:8]}{path.suffix}")
    try:
        yield temporary
        os.replace(temporary, path)
    finally:
        temporary.unlink(missing_ok=True)


def clear_leftovers(folder: Path) -> None:
    """Remove the temporary files of commands that were killed."""
    for path in folder.glob(".*.epicross-*"):
        if (found := re.search(r"\.epicross-(\d+)-[0-9a-f]{8}\b", path.name)) and not psutil.pid_exists(int(found[1])):
            path.unlink(missing_ok=True)


def check_writable(folder: Path) -> Path:
    """Refuse at once a folder that could not be made or written to. Returns its nearest part that exists."""
    existing = next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(
            f"cannot write to {folder}: {existing} is {'read-only' if existing.is_dir() else 'a file'}. "
            "Choose another place."
        )
    return existing


def write_text(path: Path, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")


def as_text(cell: Any) -> Any:
    """The cell, with an apostrophe in front if a spreadsheet would take it for a formula."""
    return "'" + cell if isinstance(cell, str) and _FORMULA.match(cell) else cell


def write_table(path: Path, table: "pd.DataFrame") -> None:
    safe = (
        table.apply(lambda column: column if column.dtype.kind in "biuf" else column.map(as_text))
        if len(table)
        else table
    )
    with replacing(path) as temporary:
        safe.rename(columns=as_text).to_csv(temporary, index=False, quoting=csv.QUOTE_MINIMAL, lineterminator="\n")
