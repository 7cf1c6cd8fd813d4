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
    """A line when a stage begins, and then one with the time left at intervals."""

    def __init__(self, console: Console) -> None:
        self.console = console
        self.label = ""
        self.began_at = 0.0
        self.shown_at = 0.0
        self.done_at_start = 0

    def __call__(self, label: str, done: int, total: int) -> None:
        now = time.monotonic()
        if label != self.label:
            self._begin_stage(label, done, total, now)
            return
        is_due = now - self.shown_at > _SECONDS_BETWEEN_LINES
        if is_due and self.done_at_start < done < total:
            self.shown_at = now
            seconds_left = (now - self.began_at) * (total - done) / (done - self.done_at_start)
            self.console.print(f"{label}: {done:,} of {total:,}, {math.ceil(seconds_left):,} s left")

    def _begin_stage(self, label: str, done: int, total: int, now: float) -> None:
        self.label = label
        self.began_at = now
        self.shown_at = now
        self.done_at_start = done
        if total:
            self.console.print(f"{label}: {total:,} in all")
        else:
            self.console.print(f"{label} ...")
