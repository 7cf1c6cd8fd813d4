"""What every study offers: its answer, its numbers, and a folder with a report."""

import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

import pandas as pd

from compare.report.folder import Folder, report_folder
from compare.report.parts import Page, Section, Table
from compare.report.rendering import fragment
from compare.report.writing import SCENARIO_FILE, as_json, check_formats, write_numbers, write_page, write_scenario
from zonemodel.scenario import Scenario
from zonemodel.version import __version__

SUMMARY_FORMAT = 1
_PYTHON_ONLY = ("agent", "ode")  # arguments that have no flag
_TABLES = ("cases", "against")  # arguments that name a file
_FLAGS = {"reading": "--read"}  # flags that are not named as their argument is


Findings = TypeVar("Findings")


@dataclass(frozen=True)
class Presentation(Generic[Findings]):
    """The functions that turn a study's findings into words, files and a page."""

    answer: Callable[[Findings], str]
    tables: Callable[[Findings], dict[str, pd.DataFrame]]
    summary_keys: Callable[[Findings], Mapping[str, object]]
    digest: Callable[[Findings], Table]
    sections: Callable[[Findings], list[Section]]


class Study:
    """The result of a study. In a notebook it shows its tables and figures.

    Attributes
    ----------
    scenario : Scenario
        What was studied.
    notes : sequence of str
        What qualifies the answer.
    """

    command: ClassVar[str]
    presentation: ClassVar[Presentation[Any]]
    scenario: Scenario
    settings: Any  # each study's own record, whose `recorded()` gives the arguments that repeat it
    notes: Sequence[str]

    @property
    def answer(self) -> str:
        """The finding, in a few sentences."""
        return self.presentation.answer(self)

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """What `save` writes as CSV files, by name."""
        return self.presentation.tables(self)

    @property
    def summary(self) -> dict[str, Any]:
        """What `save` writes as summary.json."""
        return as_json(
            {
                "format_version": SUMMARY_FORMAT,
                "epicross_version": __version__,
                "title": self.scenario.title,
                "answer": self.answer,
                **self.presentation.summary_keys(self),
                "settings": self.settings.recorded(),
                "notes": [*self.scenario.notices, *self.notes],
            }
        )

    def save(self, folder: str | PathLike[str], figures: Sequence[str] = ("png",)) -> Path:
        """Write the report, the summary, the tables and the figures.

        Parameters
        ----------
        folder : str or path
            It is made if need be. Files of an earlier report in it are replaced or, if the same kind of study no longer
            writes them, removed. Saving one study again removes nothing. A CSV file of your own is kept.
        figures : sequence of {"png", "pdf", "svg"}
            The formats of the figure files.

        Returns
        -------
        Path
            That of report.html.
        """
        formats = check_formats(figures)
        with report_folder(Path(folder), self.command) as out:
            # The numbers go first, so that a fault in a figure cannot lose them.
            write_numbers(out, self.scenario, self.summary, self.tables)
            for file, scenario in self._further_scenarios().items():
                write_scenario(out.file(file), scenario)
            self._write_own_files(out)
            return write_page(out, self._page(), formats)

    def _write_own_files(self, folder: Folder) -> None:
        """Any that are neither a table nor a figure."""

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.answer}>"

    def _repr_html_(self) -> str:
        return fragment(self._page())

    def digest(self) -> Table:
        """The one table that goes with the answer, in the report and in the terminal."""
        return self.presentation.digest(self)

    def _further_scenarios(self) -> dict[str, Scenario]:
        """Those that the command takes after the first, by their files in the report's folder."""
        return {}

    def _page(self) -> Page:
        settings = self.settings.recorded()
        return Page(
            self.scenario,
            self.answer,
            self.digest(),
            notes=[*self.scenario.notices, *self.notes],
            sections=self.presentation.sections(self),
            command=_command_line(self.command, [SCENARIO_FILE, *self._further_scenarios()], settings),
            in_python=[f"{name}={settings[name]}" for name in _PYTHON_ONLY if settings.get(name)],
            tables_read=[_FLAGS.get(name, f"--{name}") for name in _TABLES if settings.get(name)],
        )


def _pairs(values: Mapping[str, object]) -> list[str]:
    """As KEY=VALUE. A table inside, such as `rows`, gives KEY.INNER=VALUE, and a list is written as in TOML."""
    pairs = []
    for key, value in values.items():
        if isinstance(value, Mapping):
            pairs += [f"{key}.{pair}" for pair in _pairs(value)]
        elif isinstance(value, list | tuple):
            pairs.append(f"{key}={list(map(str, value))}")
        else:
            pairs.append(f"{key}={value}")
    return pairs


def _command_line(command: str, files: Sequence[str], settings: Mapping[str, object]) -> str:
    words = ["epicross", command, *files, "--out", "again"]
    for name, value in settings.items():
        if name in _PYTHON_ONLY or value is None or value is False:
            continue
        flag = _FLAGS.get(name, "--" + name.replace("_", "-"))
        if value is True:
            words.append(flag)
        elif isinstance(value, Mapping):
            for pair in _pairs(value):
                words += [flag, pair]
        elif isinstance(value, list):
            words += [flag, ",".join(map(str, value))]
        else:
            words += [flag, str(value)]
    return shlex.join(words)
