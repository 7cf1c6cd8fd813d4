"""Finished runs on disk, from which an interrupted command resumes."""

import json
import shutil
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from zonemodel.errors import InputError
from zonemodel.files import replacing, write_text
from zonemodel.results import Runs

_MANIFEST = "manifest.json"


class Journal:
    """A folder of batches. `settings` is all that the result depends on but the seed, which the journal remembers."""

    def __init__(self, folder: Path, settings: Mapping[str, Any], resume: bool) -> None:
        self.folder, self.settings = folder, json.loads(json.dumps(settings))
        self.seed: int | None = None
        self._written = False
        if not any(folder.glob("*.npz")):
            return
        start_over = f"delete {folder} to start again"
        if not resume:
            raise InputError(f"{folder} holds finished runs of an interrupted command. Add --resume, or {start_over}.")
        try:
            manifest = json.loads((folder / _MANIFEST).read_text(encoding="utf-8"))
            self.seed, earlier = manifest["seed"], manifest["settings"]
        except (OSError, ValueError, KeyError):
            raise InputError(f"{folder} is damaged, so {start_over}.") from None
        if changed := [key for key in self.settings if self.settings[key] != earlier.get(key)]:
            raise InputError(f"cannot resume: the {changed[0]} changed since those runs. Change it back, or {start_over}.")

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
        if not self._written:
            write_text(self.folder / _MANIFEST, json.dumps({"seed": self.seed, "settings": self.settings}))
            self._written = True
        with replacing(self._path(key, first, count)) as temporary:
            np.savez(temporary, allow_pickle=False, **runs)

    def finish(self) -> None:
        if (self.folder / _MANIFEST).exists():
            shutil.rmtree(self.folder, ignore_errors=True)
