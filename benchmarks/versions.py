"""Today's code and release 0.1.0, side by side: each in a folder, a process and a kernel cache of its own."""

import compileall
import io
import os
import pickle
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

from timed import Call, Timing, seconds_of_programs

RELEASE = "38adad9"  # the commit of 0.1.0

_BENCHMARKS = Path(__file__).resolve().parent
_ROOT = _BENCHMARKS.parent
_PACKAGES = ("abm", "compare", "deterministic", "epicross", "zonemodel")
_THREAD_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")

Each = TypeVar("Each")


class Pair(NamedTuple, Generic[Each]):
    """One of something for each version."""

    today: Each
    release: Each


@dataclass(frozen=True)
class Version:
    """The folder of its `code`, and that of its kernel `cache`."""

    code: Path
    cache: Path

    @property
    def environment(self) -> dict[str, str]:
        """That of a process which imports this version, and computes on one thread."""
        environment = os.environ | dict.fromkeys(_THREAD_SETTINGS, "1")
        environment["PYTHONPATH"] = os.pathsep.join([str(self.code), str(_BENCHMARKS)])
        environment["EPICROSS_CACHE"] = str(self.cache)
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        return environment

    def command_seconds(self, *words: object) -> float:
        """The processor time of the `epicross` command, from the start of Python to its exit."""
        before = seconds_of_programs()
        command = [sys.executable, "-m", "epicross", *map(str, words)]
        done = subprocess.run(command, cwd=self.code, env=self.environment, capture_output=True, text=True, check=False)
        if done.returncode:
            sys.exit(done.stderr)
        return seconds_of_programs() - before


class Process:
    """A Python process that has imported one version, and makes the calls that it is sent."""

    def __init__(self, child: "subprocess.Popen[bytes]") -> None:
        assert child.stdin is not None
        assert child.stdout is not None
        self._calls = child.stdin
        self._timings = child.stdout

    def time(self, call: Call) -> Timing:
        """Make the call there, and wait for it."""
        pickle.dump(call, self._calls)
        self._calls.flush()
        try:
            return pickle.load(self._timings)
        except EOFError:
            sys.exit("A measured process has failed. Its error is above.")


@contextmanager
def versions() -> Iterator[Pair[Version]]:
    """Both, with empty caches. Today's code is a copy, so that an edit in the meantime changes nothing."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        today = Version(folder / "today", folder / "today-cache")
        release = Version(folder / "release", folder / "release-cache")
        _extract_release(release.code)
        for package in _PACKAGES:
            shutil.copytree(_ROOT / package, today.code / package, ignore=shutil.ignore_patterns("__pycache__"))
        compileall.compile_dir(folder, quiet=1)  # as pip does when it installs
        yield Pair(today, release)


@contextmanager
def processes(both: Pair[Version]) -> Iterator[Pair[Process]]:
    """A new process of each version. They are given work in turns, so one is always idle."""
    with _process(both.today) as today, _process(both.release) as release:
        yield Pair(today, release)


@contextmanager
def _process(version: Version) -> Iterator[Process]:
    command = [sys.executable, "-c", "import timed; timed.serve()"]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, cwd=version.code, env=version.environment) as child:
        yield Process(child)


def _extract_release(folder: Path) -> None:
    command = ["git", "-C", str(_ROOT), "archive", RELEASE, *_PACKAGES]
    try:
        archive = subprocess.run(command, capture_output=True, check=False)
    except FileNotFoundError:
        sys.exit("Release 0.1.0 is taken from the repository's history, which needs git. Install it.")
    if archive.returncode:
        sys.exit(
            f"Release 0.1.0 is commit {RELEASE}, which this copy lacks: {archive.stderr.decode().strip()}\n"
            "In a shallow clone, run `git fetch --unshallow`. Without a history, clone the repository."
        )
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
