"""The flags that every experiment takes."""

import argparse
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Options:
    """What the flags say."""

    data: Path  # the folder of real data
    out: Path  # the folder for reports and figures, which exists
    parts: Sequence[str]  # those to run


def parse(name: str, description: str | None, parts: Sequence[str] = ()) -> Options:
    """Read the flags of the experiment of this name. If it has `parts`, --only chooses among them."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="the folder of real data")
    parser.add_argument("--out", type=Path, default=Path("out") / name, help="the folder for reports and figures")
    if parts:
        parser.add_argument("--only", nargs="+", choices=parts)
    parser.set_defaults(only=parts)
    given = parser.parse_args()
    given.out.mkdir(parents=True, exist_ok=True)
    return Options(given.data, given.out, given.only)
