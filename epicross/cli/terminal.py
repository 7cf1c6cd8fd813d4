"""What the command shows: progress on standard error, and results on standard output."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, SpinnerColumn, TextColumn, TimeRemainingColumn
from rich.table import Table

from abm.running import ensemble

_QUIET = 10  # seconds between two lines of progress in a log
_STYLES = {"agrees": "bold blue", "differs": "bold dark_orange", "undecided": "bold"}


def _console(stderr: bool = False) -> Console:
    console = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = 160
    return console


def say(text: str = "") -> None:
    _console().print(text, soft_wrap=not _console().is_terminal)


def show_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for title in header:
        table.add_column(Text(title), overflow="fold")
    for row in rows:
        table.add_row(*(Text(cell, style=_STYLES.get(cell, "")) for cell in row))
    _console().print(table)


@contextmanager
def progress() -> Iterator[ensemble.Progress]:
    """A bar with the time left or, in a log, a line now and then."""
    console = _console(stderr=True)
    if not console.is_terminal:
        yield _Log(console)
        return
    columns = (
        SpinnerColumn(),
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        MofNCompleteColumn(),
        TimeRemainingColumn(),
    )
    with Progress(*columns, console=console, transient=True) as bar:

        def update(label: str, done: int, total: int) -> None:
            if not bar.tasks or bar.tasks[0].description != label:
                for task in bar.task_ids:
                    bar.remove_task(task)
                bar.add_task(label, total=total or None, completed=done)
            bar.update(bar.task_ids[0], completed=done, total=total or None)

        yield update


class _Log:
    def __init__(self, console: Console) -> None:
        self.console, self.label = console, ""
        self.began = self.shown = 0.0
        self.first = 0

    def __call__(self, label: str, done: int, total: int) -> None:
        now = time.monotonic()
        if label != self.label:
            self.label, self.began, self.shown, self.first = label, now, now, done
            self.console.print(f"{label}: {total:,} in all" if total else f"{label} ...")
        elif now - self.shown > _QUIET and self.first < done < total:
            self.shown, left = now, (now - self.began) * (total - done) / (done - self.first)
            self.console.print(f"{label}: {done:,} of {total:,}, {math.ceil(left):,} s left")
