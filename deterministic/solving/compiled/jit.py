"""How the kernels are compiled.

They are kept on disk until a file of this folder changes. So a kernel calls nothing outside it, and is given every
constant from elsewhere as an argument.
"""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

from deterministic.solving.compiled.keeping import kernel_folder

# No kernel allocates, and without Numba's runtime a view of an array costs no counting of references.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

# Each says for itself what may be reordered, or else it would inherit that from its first caller.
inner = numba.njit(no_cpython_wrapper=True, fastmath=False, **_OPTIONS)
# Without the runtime, only a function that is written into its caller can return a view.
inlined = numba.njit(inline="always")
# Sums may be reordered and fused with products, which lets them use vector instructions. NaN keeps its meaning.
summing = numba.njit(no_cpython_wrapper=True, fastmath={"reassoc", "contract"}, **_OPTIONS)


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """A function that Python calls. It is compiled at the first call, unless the disk has it."""
    folder = kernel_folder()
    if not _is_writable(folder):  # each process then has to compile for itself
        return numba.njit(**_OPTIONS)(function)

    # Numba has only a global setting for the folder, which it reads as a function is decorated.
    usual_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = usual_folder


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
