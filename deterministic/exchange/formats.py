"""The formats that a scenario can be exported to.

To add one, write a module with a function from a `Scenario` to the file's text, and give it a line in `FORMATS`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from zonemodel.errors import InputError
from zonemodel.scenario import Scenario


@dataclass(frozen=True)
class FileFormat:
    """A format, the endings of its files in lower case, and where its converter is.

    The converter is named rather than imported, so that one format does not load the libraries of the others.
    """

    name: str
    suffixes: tuple[str, ...]
    module: str
    function: str


FORMATS = (
    FileFormat("SBML", (".xml", ".sbml"), "deterministic.exchange.sbml", "to_sbml"),
    FileFormat("LaTeX", (".tex",), "deterministic.exchange.latex", "to_latex"),
)


def converter_for(path: Path) -> Callable[[Scenario], str]:
    """The function that writes a scenario in the format that the ending of `path` asks for."""
    for file_format in FORMATS:
        if path.suffix.lower() in file_format.suffixes:
            return getattr(import_module(file_format.module), file_format.function)
    choices = [f"{' or '.join(each.suffixes)} for {each.name}" for each in FORMATS]
    raise InputError(f"cannot tell what to write to {path}. End its name in {', or '.join(choices)}.")
