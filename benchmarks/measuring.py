"""Timing, and the table."""

import argparse
import os
import platform
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

Row = tuple[str, str, str, bool | None]  # the work, what was measured, the target, and whether it was met
Part = Callable[[Path], Iterator[Row]]
_WATCHER = """
import resource, subprocess, sys, time
began = time.perf_counter()
done = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(done.returncode and done.stderr)
"""


def seconds(work: Callable[[], Any]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def best(*works: Callable[[], Any], rounds: int = 5) -> list[float]:
    """The shortest time of each. They take turns, so that a busy moment of the machine hits all alike."""
    return [min(times) for times in zip(*([seconds(work) for work in works] for _ in range(rounds)), strict=True)]


def process(*words: Any, **options: Any) -> tuple[float, float]:
    """The seconds that a Python process takes, and the most gigabytes that it, or any one child, holds.

    A small process starts it, since a child's record of memory begins at its parent's.
    """
    output = subprocess.check_output(
        [sys.executable, "-S", "-c", _WATCHER, sys.executable, *map(str, words)], **options
    )
    took, most = map(float, output.split())
    return took, most / (1e9 if sys.platform == "darwin" else 1e9 / 1024)


def main(description: str | None, parts: Mapping[str, Part]) -> None:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="the folder of real data")
    parser.add_argument("--only", nargs="+", choices=list(parts), default=list(parts))
    options = parser.parse_args()
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores\n")
    print("| work | measured | target | met |\n|---|---|---|---|")
    for name in options.only:
        for work, measured, target, met in parts[name](options.data.resolve()):
            print(f"| {work} | {measured} | {target} | {'' if met is None else 'yes' if met else 'no'} |", flush=True)
