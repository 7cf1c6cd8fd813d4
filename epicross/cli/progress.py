"""Progress on standard error: a bar in a terminal, and a line now and then in a log."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich import progress as bars
from rich.console import Console

from abm.running.ensemble import Progress
from epicross.cli.terminal import plain_console

_SECONDS_BETWEEN_LINES = 10  # a rule of thumb: a log shows life, and stays short
_SECONDS_TO_RESUME = 1  # work that is done sooner may only have been read back from an earlier attempt


@contextmanager
def progress_display() -> Iterator[Progress]:
    """Gives the function to call with a stage's label, the work done and the total. A total of 0 is unknown."""
    console = plain_console(stderr=True)
    if not console.is_terminal:
        yield _Log(console)
        return
    columns = (
        bars.SpinnerColumn(),
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.MofNCompleteColumn(),
        bars.TimeRemainingColumn(),
    )
    with bars.Progress(*columns, console=console, transient=True) as display:
        yield _Bar(display)


class _Bar:
    """One bar, which is replaced at each stage so that the time left is estimated afresh."""

    def __init__(self, display: bars.Progress) -> None:
        self.display = display
        self.label = ""
        self.task: bars.TaskID | None = None

    def __call__(self, label: str, done: int, total: int) -> None:
        known_total = total or None
        if self.task is not None and label == self.label:
            self.display.update(self.task, completed=done, total=known_total)
            return
        if self.task is not None:
            self.display.remove_task(self.task)
        self.label = label
        self.task = self.display.add_task(label, completed=done, total=known_total)


class _Log:
    """A line when a stage begins, and then one with the time left at intervals.

    The pace is measured from the first work that comes in, since the wait for that includes compiling and setting up.
    """

    def __init__(self, console: Console) -> None:
        self.console = console
        self.label = ""
        self.began_at = 0.0
        self.shown_at = 0.0
        self.done_at_start = 0
        self.timed_from: float | None = None

    def __call__(self, label: str, done: int, total: int) -> None:
        now = time.monotonic()
        if label != self.label:
            self._begin_stage(label, done, total, now)
            return
        if not self.done_at_start < done < total:
            return
        if self.timed_from is None:
            self.done_at_start = done
            if now - self.began_at > _SECONDS_TO_RESUME:
                self.timed_from = now
        if now - self.shown_at > _SECONDS_BETWEEN_LINES:
            self.shown_at = now
            self.console.print(f"{label}: {done:,} of {total:,}{self._time_left(done, total, now)}")

    def _time_left(self, done: int, total: int, now: float) -> str:
        """Empty until the pace has been watched for long enough."""
        if self.timed_from is None or now - self.timed_from < _SECONDS_BETWEEN_LINES / 2:
            return ""
        seconds = (now - self.timed_from) * (total - done) / (done - self.done_at_start)
        return f", {math.ceil(seconds):,} s left"

    def _begin_stage(self, label: str, done: int, total: int, now: float) -> None:
        self.label = label
        self.began_at = now
        self.shown_at = now
        self.done_at_start = done
        self.timed_from = None
        if total:
            self.console.print(f"{label}: {total:,} in all")
        else:
            self.console.print(f"{label} ...")
