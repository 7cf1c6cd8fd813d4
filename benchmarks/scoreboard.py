"""Runs the parts of a benchmark, and prints their rows as a Markdown table."""

import argparse
import os
import platform
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Row:
    """One measurement beside its target."""

    work: str
    measured: str
    target: str
    met: bool


Part = Callable[[Path], Iterator[Row]]  # it is given the folder of real data


def main(description: str | None, parts: Sequence[Part]) -> None:
    """Run the parts that --only names, or all."""
    by_name = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="the folder of real data")
    parser.add_argument("--only", nargs="+", choices=list(by_name), default=list(by_name))
    options = parser.parse_args()

    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores\n")
    print("| work | measured | target | met |")
    print("|---|---|---|---|")
    for name in options.only:
        for row in by_name[name](options.data.resolve()):
            met = "yes" if row.met else "no"
            print(f"| {row.work} | {row.measured} | {row.target} | {met} |", flush=True)
