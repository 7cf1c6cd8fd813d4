"""Sparing the garbage collector its search at exit, which would slow a short command noticeably."""

import atexit
import gc


def skip_collecting_at_exit() -> None:
    """The system takes the memory back anyway, and every file has been closed by then."""
    atexit.register(gc.freeze)
