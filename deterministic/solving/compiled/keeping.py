"""Where the compiled kernels are kept. Asking whether they are there does not load Numba."""

import hashlib
import importlib.util
import sys
from functools import cache
from pathlib import Path

from zonemodel.cache import cache_folder

_KERNELS = ("integrate", "regroup")


def kernel_folder() -> Path:
    """Its name changes with anything that the kernels are made from, so an edit needs no clearing of the cache."""
    return cache_folder() / f"epicross_ode_{_digest()[:24]}"


@cache
def _digest() -> str:
    """Numba itself notices a change only in the file of a cached function, and not in those that it calls."""
    sources = sorted(Path(__file__).parent.glob("*.py"))
    numba = importlib.util.find_spec("numba")
    if numba is not None and numba.origin is not None:
        sources.append(Path(numba.origin))
    digest = hashlib.sha256(sys.version.encode())
    for path in sources:
        status = path.stat()
        digest.update(repr((str(path), status.st_size, status.st_mtime_ns)).encode())
    return digest.hexdigest()


def are_on_disk() -> bool:
    """Whether some process has compiled them. Numba names a file of machine code after its function."""
    return all(any(kernel_folder().glob(f"*/*.{name}-*.nbc")) for name in _KERNELS)
