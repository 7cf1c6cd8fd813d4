"""The example scenarios that come with the package."""

import tomllib
from pathlib import Path

from zonemodel.errors import InputError, choice, nearest

FOLDER = Path(__file__).parent / "examples"


def titles() -> dict[str, str]:
    """The title of each example, by its name, in alphabetical order."""
    found = {}
    for path in sorted(FOLDER.glob("*.toml")):
        written = tomllib.loads(path.read_text(encoding="utf-8"))
        found[path.stem] = written["title"]
    return found


def example_text(name: str) -> str:
    """The scenario file of an example, with its comments."""
    name = choice(name, titles(), "example")
    return (FOLDER / f"{name}.toml").read_text(encoding="utf-8")


def locate(source: Path) -> Path:
    """The file that a user means: their own if it exists, and else the example of that name."""
    is_bare_name = len(source.parts) == 1 and not source.suffix
    if source.is_file() or not is_bare_name:
        return source
    examples = titles()
    if source.name not in examples:
        raise InputError(f"there is no file or bundled example '{source}'. {nearest(source.name, examples)}")
    return FOLDER / f"{source.name}.toml"
