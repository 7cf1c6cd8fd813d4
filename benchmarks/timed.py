"""The process in which release.py times one version. It reads calls from its input, and writes their timings."""

import pickle
import sys
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import workloads
import xarray as xr

import epicross


@dataclass(frozen=True)
class Call:
    """One of `epicross.simulate`. It names the function that builds its scenario, as each version has its own class."""

    build: Callable[[], epicross.Scenario]
    engine: str = "gillespie"
    runs: int = 1
    count_events: Callable[[xr.Dataset], float] = workloads.transition_events


@dataclass(frozen=True)
class Timing:
    """The processor time of a call, without building its scenario, and the events in its result."""

    seconds: float
    events: float


def serve() -> None:
    """Until the input ends. The working folder must hold the version that is meant."""
    if not Path(epicross.__file__).resolve().is_relative_to(Path.cwd().resolve()):
        sys.exit(f"epicross was imported from {epicross.__file__}, and not from {Path.cwd()}.")
    warnings.simplefilter("ignore", epicross.Notice)
    while sys.stdin.buffer.peek():
        call = pickle.load(sys.stdin.buffer)
        pickle.dump(_timed(call), sys.stdout.buffer)
        sys.stdout.buffer.flush()


def _timed(call: Call) -> Timing:
    scenario = call.build()
    options = {}
    if call.engine != "ode":
        options = {"runs": call.runs, "seed": 1, "workers": 1}
    began = _processor_seconds()
    result = epicross.simulate(scenario, call.engine, **options)
    took = _processor_seconds() - began
    return Timing(took, call.count_events(result))


def _processor_seconds() -> float:
    """Of all threads, and of any programs that they have run. The system's time counts, as paging in is part of it."""
    return time.process_time() + seconds_of_programs()


def seconds_of_programs() -> float:
    """The processor time of all programs that this process has run to their end."""
    if sys.platform != "win32":
        import resource

        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime
    sys.exit("This benchmark needs Unix, which keeps account of the processor time of finished programs.")
