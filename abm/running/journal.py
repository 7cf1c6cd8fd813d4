"""Finished runs on disk, from which an interrupted command resumes."""

import json
import shutil
import uuid
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from zonemodel.errors import InputError, Notice
from zonemodel.files import replacing, write_text
from zonemodel.runs import Runs

_MANIFEST = "epicross-attempt.json"


class Journal:
    """Batches, in a folder for each attempt. `settings` is all that the result depends on but an unchosen seed.

    A new attempt leaves earlier ones alone, so forgetting to resume loses nothing until the command has finished.
    """

    def __init__(self, root: Path, settings: Mapping[str, Any], resume: bool) -> None:
        self.root, self.settings = root, json.loads(json.dumps(settings, default=str))
        self.seed: int | None = None
        self.folder = root / uuid.uuid4().hex[:12]
        attempts = sorted(self._attempts(), key=lambda attempt: -len(list(attempt[0].glob("[!.]*.npz"))))
        same = [(folder, manifest) for folder, manifest in attempts if manifest["settings"] == self.settings]
        if resume and same:
            self.folder, self.seed = same[0][0], same[0][1]["seed"]
        elif resume and attempts:
            changed = next(
                (key for key, value in self.settings.items() if value != attempts[0][1]["settings"].get(key)), "command"
            )
            raise InputError(
                f"cannot resume from {root}: `{changed}` has changed since. Change it back, or leave out --resume."
            )
        elif resume:
            warnings.warn(
                "There are no finished runs to resume from, so this starts from the first.", Notice, stacklevel=2
            )
        elif same:
            warnings.warn(
                f"{root} holds finished runs of this command. To use them, stop and add --resume.", Notice, stacklevel=2
            )

    def _attempts(self) -> Iterator[tuple[Path, dict[str, Any]]]:
        for path in sorted(self.root.glob(f"*/{_MANIFEST}")):
            with suppress(OSError, ValueError):
                yield path.parent, json.loads(path.read_text(encoding="utf-8"))

    def _path(self, key: str, first: int, count: int) -> Path:
        return self.folder / f"{key}-{first}-{count}.npz"

    def has(self, key: str, first: int, count: int) -> bool:
        return self._path(key, first, count).exists()

    def read(self, key: str, first: int, count: int) -> Runs | None:
        """None if the batch is damaged, as after a power cut. It is then run again."""
        try:
            with np.load(self._path(key, first, count)) as stored:
                return dict(stored)
        except (OSError, ValueError, EOFError, zipfile.BadZipFile):
            return None

    def write(self, key: str, first: int, count: int, runs: Runs) -> None:
        if not (self.folder / _MANIFEST).exists():
            write_text(self.folder / _MANIFEST, json.dumps({"seed": self.seed, "settings": self.settings}))
        with replacing(self._path(key, first, count)) as temporary:
            np.savez(temporary, **dict(runs.items()))  # type: ignore[arg-type]

    def finish(self) -> None:
        for folder, _ in list(self._attempts()):
            shutil.rmtree(folder, ignore_errors=True)
        with suppress(OSError):
            self.root.rmdir()
