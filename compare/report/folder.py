"""A report's folder, which may also hold an earlier report, and files that are the user's."""

import hashlib
import json
import os
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from zonemodel.errors import Notice, listing
from zonemodel.files import clear_leftovers, write_text

# For each file that a report wrote, its command and a digest. A file is ours only while it still has that digest.
_RECORD = ".epicross-files.json"
SUMMARY_FILE = "summary.json"

_FEWEST_SHARED_HEADINGS = 3  # a user's table of zones may have "zone" and "population" too
_LONGEST_HEADER = 100_000  # bytes


class Folder:
    """Gives each file of one command's report its path."""

    def __init__(self, path: Path, command: str) -> None:
        self._path = path
        self._command = command
        self._earlier = _still_ours(path)  # the command that wrote each
        self._is_unrecorded = _holds_unrecorded_report(path)
        self._earlier_summary = _digest(path / SUMMARY_FILE) if SUMMARY_FILE in self._earlier else None
        self._written: list[str] = []

    def file(self, name: str) -> Path:
        """Where to write it, in place of any file of that name."""
        self._written.append(name)
        return self._path / name

    def table(self, name: str, headings: Collection[str]) -> Path:
        """Where to write a CSV file. One that no report wrote stays, since zones.csv is a usual name of an input."""
        wanted = f"{name}.csv"
        free = wanted
        while not self._may_replace(free, headings):
            free = f"report-{free}"
        if free != wanted:
            _tell(f"{self._path / wanted} was kept, as you wrote or changed it. The report's table is {free}.")
        return self.file(free)

    def _may_replace(self, name: str, headings: Collection[str]) -> bool:
        file = self._path / name
        if name in self._earlier or not os.path.lexists(file):
            return True
        return self._is_unrecorded and _is_headed_alike(file, headings)

    def remove_outdated(self) -> None:
        """Remove what this command wrote last time and not now, and name what else is left of earlier reports."""
        if SUMMARY_FILE in self._written and _digest(self._path / SUMMARY_FILE) == self._earlier_summary:
            return  # the same study is saved again, as with figures in another format
        left = []
        for name, command in self._earlier.items():
            if self._was_just_written(name):
                continue
            is_a_start = "/" not in name and name.endswith(".toml")  # other scenarios may extend fitted.toml
            if command == self._command and not is_a_start:
                (self._path / name).unlink(missing_ok=True)
            else:
                left.append(name)
        if left:
            _tell(f"{self._path} still holds {listing(left, 4)} from an earlier report, and not from this one.")

    def _was_just_written(self, name: str) -> bool:
        """Maybe under another name: on macOS and Windows, Lockdown.toml and lockdown.toml are one file."""
        file = self._path / name
        return file.exists() and any(file.samefile(self._path / written) for written in self._written)

    def record(self) -> None:
        """Note which files are ours."""
        commands = self._earlier | dict.fromkeys(self._written, self._command)
        present = [name for name in commands if (self._path / name).is_file()]
        if present:
            record = {name: [commands[name], _digest(self._path / name)] for name in present}
            write_text(self._path / _RECORD, json.dumps(record, indent=0) + "\n")


@contextmanager
def report_folder(path: Path, command: str) -> Iterator[Folder]:
    """Nothing is removed unless the whole report was written."""
    clear_leftovers(path)
    folder = Folder(path, command)
    try:
        yield folder
        folder.remove_outdated()
    finally:
        folder.record()


def _still_ours(path: Path) -> dict[str, str]:
    try:
        record = json.loads((path / _RECORD).read_text(encoding="utf-8"))
        return {
            name: command
            for name, (command, digest) in record.items()
            if _is_file_within(path / name, path) and _digest(path / name) == digest
        }
    except (OSError, ValueError, TypeError, AttributeError):
        if (path / _RECORD).exists():
            _tell(
                f"{path / _RECORD} is damaged, so the earlier report's tables count as yours. Delete any that are not."
            )
        return {}


def _holds_unrecorded_report(path: Path) -> bool:
    """Release 0.1.0 kept no record, and a copy of a folder may lack it. Its tables are known by their headings."""
    summary = path / SUMMARY_FILE
    return not (path / _RECORD).exists() and summary.is_file() and b'"epicross_version"' in summary.read_bytes()


def _is_headed_alike(file: Path, headings: Collection[str]) -> bool:
    """Whether most of its headings are among these. Some depend on the scenario, and releases add others."""
    if not file.is_file():
        return False
    with file.open("rb") as stream:
        found = set(stream.readline(_LONGEST_HEADER).decode(errors="replace").strip().split(","))
    shared = len(found.intersection(headings))
    return shared >= min(_FEWEST_SHARED_HEADINGS, len(headings)) and 2 * shared > len(found)


def _is_file_within(file: Path, folder: Path) -> bool:
    return file.is_file() and file.resolve().is_relative_to(folder.resolve())


def _digest(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _tell(notice: str) -> None:
    warnings.warn(notice, Notice, stacklevel=2)
