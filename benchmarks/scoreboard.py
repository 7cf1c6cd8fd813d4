"""Runs the parts of a benchmark, and prints their rows as a Markdown table."""

import argparse
import inspect
import os
import platform
import sys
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


# It is given the folder of real data. One that has no use for it names its argument `_data`.
Part = Callable[[Path], Iterator[Row]]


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
        if "data" in inspect.signature(by_name[name]).parameters and not options.data.is_dir():
            notice = f"{name} is left out, as {options.data} is no folder. Give --data: see docs/performance.md."
            print(notice, file=sys.stderr)
            continue
        for row in by_name[name](options.data.resolve()):
            met = "yes" if row.met else "no"
            print(f"| {row.work} | {row.measured} | {row.target} | {met} |", flush=True)
