"""Pausing Python's collector of cycles, for work that makes many objects and keeps them."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_MANY = 50_000  # objects, as after loading or compiling. Fewer are left young, where any garbage is soon found


@contextmanager
def collector_paused() -> Iterator[None]:
    """For importing and compiling, a seventh of whose time would go to looking through the objects as they are made.

    It is not for a computation, which may leave large arrays in cycles.
    """
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_collecting:
            # The new objects would next be searched once in each generation. This puts them in the oldest at once,
            # unless it would thaw what the program has frozen.
            new_objects, _, _ = gc.get_count()
            if new_objects > _MANY and not gc.get_freeze_count():
                gc.freeze()
                gc.unfreeze()
            gc.enable()
