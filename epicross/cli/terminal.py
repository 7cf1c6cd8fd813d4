"""Sentences and tables on standard output."""

from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

_LOG_WIDTH = 160  # Rich would fold a table at 80 columns where it cannot ask a terminal

# Blue and orange, as in the figures: they stay apart for readers who confuse red and green.
_VERDICT_STYLES = {"agrees": "bold blue", "differs": "bold dark_orange", "undecided": "bold"}


def plain_console(stderr: bool = False) -> Console:
    """A console that prints text as it is, since a zone's name may look like Rich's markup."""
    console = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = _LOG_WIDTH
    return console


def say(text: str = "") -> None:
    """Print a paragraph. In a file or a pipe it stays on one line, so that it can be searched for."""
    console = plain_console()
    console.print(text, soft_wrap=not console.is_terminal)


def show_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Print a table, with its verdicts in colour."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for title in header:
        table.add_column(Text(title), overflow="fold")
    for row in rows:
        cells = [Text(cell, style=_VERDICT_STYLES.get(cell, "")) for cell in row]
        table.add_row(*cells)
    plain_console().print(table)
