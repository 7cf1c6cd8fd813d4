"""Keeps on disk, for each structure of a model, a copy of the templates and the kernel that was compiled from it."""

import atexit
import hashlib
import importlib
import importlib.util
import inspect
import os
import shutil
import sys
import tempfile
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numba

from abm.kernels.lean.bundles import lend
from zonemodel.cache import cache_folder
from zonemodel.compiling.timeline import Timeline
from zonemodel.language import bounds

_ABM = Path(__file__).parent.parent
_LOCK = threading.Lock()

# Within a copy, which has the same folders as abm.
_STRUCTURE = "kernels/template/structure.py"
_METHOD = "kernels/template/method.py"


@dataclass(frozen=True)
class KernelSource:
    """Where an engine's kernel is written.

    Attributes
    ----------
    packages
        The packages of abm whose code is compiled into it, beside `kernels`. Each has a folder `template`.
    method
        The module, named from abm, whose `advance` the driver calls for each segment.
    driver
        The module whose `run_batch` Python calls. An engine that has its own needs no `method`.
    """

    packages: tuple[str, ...]
    method: str
    driver: str = "kernels.template.driver"

    @property
    def folders(self) -> list[Path]:
        """Those of `kernels` and of the `packages`."""
        return [_ABM / package for package in ("kernels", *self.packages)]


def load_kernel(source: KernelSource, structure: str) -> Callable[..., Any]:
    """The driver's `run_batch` for this structure. Numba compiles it at the first call, unless the disk has it."""
    digest = hashlib.sha256(_source_digest(source) + structure.encode()).hexdigest()
    name = f"epicross_kernel_{digest[:24]}"
    with _LOCK:
        if name not in sys.modules:
            try:
                folder = _install(cache_folder() / name, source, structure)
            except OSError:
                folder = _install(_scratch_folder() / name, source, structure)
            spec = importlib.util.spec_from_file_location(name, folder / "__init__.py")
            assert spec is not None
            sys.modules[name] = importlib.util.module_from_spec(spec)
        run_batch = importlib.import_module(f"{name}.{source.driver}").run_batch
    return lambda *arguments: run_batch(*map(lend, arguments))


@cache
def _scratch_folder() -> Path:
    """For a machine with no writable cache, where each process has to compile for itself."""
    folder = tempfile.mkdtemp(prefix="epicross-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


@cache
def _source_digest(source: KernelSource) -> bytes:
    """Numba notices a change only in the file of a cached function, so all that it inlines goes into the name."""
    files = [Path(inspect.getfile(bounds)), Path(inspect.getfile(Timeline))]
    for folder in source.folders:
        files += sorted(folder.rglob("*.py"))
    digest = hashlib.sha256(f"{numba.__version__} {source.method}".encode())
    for path in files:
        digest.update(path.read_bytes())
    return digest.digest()


def _install(folder: Path, source: KernelSource, structure: str) -> Path:
    """The folder appears whole or not at all, so processes can share the cache."""
    if not (folder / _STRUCTURE).exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        draft = Path(tempfile.mkdtemp(dir=folder.parent))
        try:
            _write_copy(draft, source, structure)
            draft.rename(folder)
        except OSError:
            shutil.rmtree(draft, ignore_errors=True)
            if not (folder / _STRUCTURE).exists():  # if it does, another process was quicker
                raise
    driver_folder = (folder / _STRUCTURE).parent
    if not (os.access(folder, os.W_OK) and os.access(driver_folder, os.W_OK)):  # Numba writes beside the driver
        raise PermissionError(folder)
    return folder


def _write_copy(copy: Path, source: KernelSource, structure: str) -> None:
    """The templates in the same folders as in abm, so that their relative imports hold, and the generated modules."""
    (copy / "__init__.py").touch()
    for package in source.folders:
        template = copy / package.name / "template"
        template.mkdir(parents=True)
        (template.parent / "__init__.py").touch()
        for path in (package / "template").glob("*.py"):
            (template / path.name).write_bytes(path.read_bytes())
    (copy / _METHOD).write_text(f"from ...{source.method} import advance\n")
    (copy / _STRUCTURE).write_text(structure)
