"""Measuring time and memory."""

import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

Work = Callable[[], object]

# A child's record of its peak memory begins at its parent's, so this small process starts the one that is measured.
_WATCHER = """
import resource, subprocess, sys, time
began = time.perf_counter()
done = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
if done.returncode:
    sys.exit(done.stderr)
"""
_BYTES_IN_UNIT_OF_RSS = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Usage:
    """What a process took."""

    seconds: float
    gigabytes: float  # the most that it, or any one child, held

    def __sub__(self, other: "Usage") -> "Usage":
        return Usage(self.seconds - other.seconds, self.gigabytes - other.gigabytes)

    def __str__(self) -> str:
        return f"{self.seconds:.0f} s, {self.gigabytes:.2f} GB"


def seconds(work: Work) -> float:
    """The wall time of doing the work once."""
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def best(*works: Work, rounds: int = 5) -> list[float]:
    """The shortest time of each. They take turns, so that a busy moment of the machine hits all alike."""
    shortest = [float("inf")] * len(works)
    for _ in range(rounds):
        for index, work in enumerate(works):
            shortest[index] = min(shortest[index], seconds(work))
    return shortest


def python_usage(*words: object, cwd: Path | None = None, env: Mapping[str, str] | None = None) -> Usage:
    """What a new Python process takes, given these arguments."""
    measured = [sys.executable, *map(str, words)]
    output = subprocess.check_output([sys.executable, "-S", "-c", _WATCHER, *measured], cwd=cwd, env=env)
    took, peak_rss = output.split()
    return Usage(float(took), float(peak_rss) * _BYTES_IN_UNIT_OF_RSS / 1e9)


def command_usage(*words: object, cwd: Path | None = None, env: Mapping[str, str] | None = None) -> Usage:
    """What the `epicross` command takes, given these arguments."""
    return python_usage("-m", "epicross", *words, cwd=cwd, env=env)
