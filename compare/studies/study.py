"""What every study offers: its answer, its numbers, and a folder with a report."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from compare.stats.intervals import Interval
from zonemodel.scenario import Scenario
from zonemodel.version import __version__

SUMMARY_FORMAT = 1


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """`answer` is a sentence or two, `notes` qualify it, and `settings` are the arguments that repeat the study."""

    command: ClassVar[str]
    scenario: Scenario
    settings: Mapping[str, Any]
    notes: Sequence[str]

    @property
    def answer(self) -> str:
        raise NotImplementedError

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """What `save` writes as CSV files."""
        raise NotImplementedError

    def _findings(self) -> dict[str, Any]:
        raise NotImplementedError

    @property
    def summary(self) -> dict[str, Any]:
        """What `save` writes as summary.json."""
        head = {"format_version": SUMMARY_FORMAT, "epicross_version": __version__, "title": self.scenario.title}
        tail = {"settings": self.settings, "notes": [*self.scenario.notices, *self.notes]}
        return plain(head | {"answer": self.answer} | self._findings() | tail)

    def save(self, folder: str | PathLike[str], figures: Sequence[str] = ("png",)) -> Path:
        """Write the report, summary, tables and figures (as any of png, pdf and svg). Returns the report's path."""
        from compare.report.writing import save

        return save(self, Path(folder), figures)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.answer}>"

    def _repr_html_(self) -> str:
        from compare.report.writing import fragment

        return fragment(self)


def plain(value: Any) -> Any:
    """The value as JSON can hold it. What is undefined or infinite becomes null."""
    if isinstance(value, pd.DataFrame):
        return plain(value.to_dict("records"))
    if isinstance(value, Interval):
        return plain(value._asdict())
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
