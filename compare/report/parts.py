"""What a report is made of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from compare.report.digests import Table


@dataclass(frozen=True)
class Picture:
    """Panels, each a function of (study, axes), in rows of `columns`. `size` is that of one panel, in inches."""

    name: str
    caption: str
    panels: Sequence[Callable[..., Any]]
    size: tuple[float, float] = (7.0, 4.2)
    columns: int = 1


@dataclass(frozen=True)
class Section:
    title: str
    text: str = ""
    pictures: Sequence[Picture] = field(default_factory=list)
    tables: Sequence[Table] = field(default_factory=list)
