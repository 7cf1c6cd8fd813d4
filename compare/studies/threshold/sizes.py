"""The sizes of the sweep, and the runs at each point."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from abm.engines import Engine
from abm.running.arguments import whole
from compare.judging.budget import Cost
from compare.stats.equivalence import round_figure
from zonemodel import limits
from zonemodel.errors import InputError

_SECONDS = 150  # of one core, for the whole sweep
_SECONDS_FOR_OWN_SIZE = 300  # the answer is about the scenario itself, which is worth a longer wait
_TAKE_OFF = 0.2  # roughly the share of a sweep's runs that take off, and so cost time
_WITH_SMALLER = 1.3  # the two smaller sizes add at most about 30% to the cost of the largest
_FEWEST_PEOPLE = 10


@dataclass(frozen=True)
class Effort:
    sizes: list[int]
    runs: int


def usual_runs(engine: Engine) -> int:
    return 60 if engine.slow else 600


def checked_sizes(sizes: Sequence[int]) -> list[int]:
    if not len(sizes):
        raise InputError("give at least one size, such as --sizes 1e3,1e4,1e5.")
    return sorted({whole(size, "a size", _FEWEST_PEOPLE, limits.PEOPLE) for size in sizes})


def default_effort(own: int, cost: Cost, engine: Engine, points: int, asked_runs: int | None) -> Effort:
    """Three sizes, with the scenario's `own` among them if it is affordable. `cost` is that of the costliest point."""
    runs = asked_runs or usual_runs(engine)
    full_runs_per_run = _WITH_SMALLER * _TAKE_OFF * points
    largest = min(cost.size(engine, _SECONDS / (full_runs_per_run * runs), least=2000), 1_000_000)
    if own <= largest:
        sizes = _up_to(largest)
        if own >= _FEWEST_PEOPLE:
            nearest = min(sizes, key=lambda size: abs(np.log(size / own)))
            sizes[sizes.index(nearest)] = own
        return Effort(sizes, runs)

    affordable = round_figure(_SECONDS_FOR_OWN_SIZE / (full_runs_per_run * cost.seconds(engine, own)))
    fewest = asked_runs or (20 if engine.slow else 60)  # with 60 runs, a threshold is still known to about 0.05
    if affordable < fewest:
        return Effort(_up_to(largest), runs)
    return Effort(_up_to(own), min(runs, affordable))


def _up_to(largest: int) -> list[int]:
    if largest >= 100_000:
        ratio = 10
    elif largest >= 8000:
        ratio = 4
    else:
        ratio = 2
    return [round_figure(largest / ratio**2), round_figure(largest / ratio), largest]
