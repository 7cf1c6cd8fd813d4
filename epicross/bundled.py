"""The example scenarios that come with the package."""

import tomllib
from pathlib import Path

from zonemodel.errors import InputError, nearest

FOLDER = Path(__file__).parent / "examples"


def titles() -> dict[str, str]:
    return {
        path.stem: tomllib.loads(path.read_text(encoding="utf-8"))["title"] for path in sorted(FOLDER.glob("*.toml"))
    }


def locate(source: Path) -> Path:
    """The file of that name or, if there is none, the example."""
    if source.is_file() or len(source.parts) != 1 or source.suffix:
        return source
    if source.name not in titles():
        raise InputError(f"there is no file or bundled example '{source}'. {nearest(source.name, titles())}")
    return FOLDER / f"{source.name}.toml"
