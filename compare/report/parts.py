"""What a page is made of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from matplotlib.axes import Axes

from zonemodel.scenario import Scenario

Panel = Callable[[Axes], object]  # draws on the axes that it is given


@dataclass(frozen=True)
class Table:
    """A short table of text, for a page or the terminal."""

    header: list[str]
    rows: list[list[str]]
    caption: str = ""


@dataclass(frozen=True)
class Picture:
    """One figure file: panels in rows of `columns`. `size` is that of one panel, in inches."""

    name: str
    caption: str
    panels: Sequence[Panel]
    size: tuple[float, float] = (7.0, 4.2)
    columns: int = 1


@dataclass(frozen=True)
class Section:
    title: str
    text: str = ""
    pictures: Sequence[Picture] = ()
    tables: Sequence[Table] = ()


@dataclass(frozen=True)
class Page:
    """A report, from top to bottom.

    Attributes
    ----------
    digest
        The one table that goes with the answer.
    command, in_python
        The command that repeats the study, and the arguments that no command can give.
    tables_read
        The command's flags that name a file which the folder lacks.
    """

    scenario: Scenario
    answer: str
    digest: Table
    notes: Sequence[str]
    sections: Sequence[Section]
    command: str
    in_python: Sequence[str]
    tables_read: Sequence[str] = ()


def without_repeats(rows: list[list[str]]) -> list[list[str]]:
    """The rows, with the first column left empty where it is as in the row above."""
    result = []
    above = None
    for first, *rest in rows:
        result.append(["" if first == above else first, *rest])
        above = first
    return result
