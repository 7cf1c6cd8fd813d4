"""Sparing the garbage collector work that frees nothing.

Importing the numerical libraries makes several hundred thousand objects that live to the end. Searching them for
cycles, again and again as they are made and once more at exit, would slow a short command noticeably.
"""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def importing() -> Iterator[None]:
    """No collections within the block. It is for imports alone: a computation may leave large arrays in cycles."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        # This moves all objects to the oldest generation, which is seldom searched.
        gc.freeze()
        gc.unfreeze()
        if was_enabled:
            gc.enable()


def skip_collecting_at_exit() -> None:
    """The system takes the memory back anyway, and every file has been closed by then."""
    atexit.register(gc.freeze)
