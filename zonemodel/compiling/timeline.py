"""The run cut into segments, within each of which nobody commutes and no parameter changes."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from zonemodel import limits
from zonemodel.errors import InputError

if TYPE_CHECKING:
    from zonemodel.compiling.system import System
    from zonemodel.scenario import Scenario

SEASON_STEP = 0.25  # with rates that depend on t, no segment is longer than this
_DIGITS = 10


class Timeline(NamedTuple):
    """By segment. `turn` marks those that begin with a journey: to work if `away`, else home.

    `output` is the index of the output time at the segment's end, or -1.
    """

    start: np.ndarray
    end: np.ndarray
    epoch: np.ndarray
    away: np.ndarray
    turn: np.ndarray
    output: np.ndarray


def multiples(step: float, days: float, offset: float = 0.0) -> np.ndarray:
    if days / step > limits.TIME_POINTS:
        raise InputError(f"run.days: {days:g} days make more than {limits.TIME_POINTS:,} steps here. Shorten the run.")
    times = np.round(offset + step * np.arange(days / step + 1), _DIGITS)
    return times[times <= round(days, _DIGITS)]


def output_times(scenario: "Scenario") -> np.ndarray:
    """0, `every`, twice `every` and so on, and the last day."""
    return np.union1d(multiples(scenario.every, scenario.days), [np.round(scenario.days, _DIGITS)])


def build_timeline(system: "System", *extra: np.ndarray, outputs: np.ndarray | None = None) -> Timeline:
    """`extra` are more times to cut at. `outputs`, which must begin with 0, replaces the scenario's output times."""
    outputs = output_times(system.scenario) if outputs is None else np.round(outputs, _DIGITS)
    days, starts = float(outputs[-1]), np.round([epoch.start for epoch in system.epochs], _DIGITS)
    mornings = evenings = np.zeros(0)
    if system.kind == "commuting":
        mornings, evenings = (multiples(1, days, hour / 24) for hour in system.scenario.mobility.hours)
    seasons = multiples(SEASON_STEP, days) if system.model.timed else np.zeros(0)
    cuts = np.unique(np.concatenate([outputs, starts, mornings, evenings, seasons, *extra]))
    cuts = cuts[cuts <= days]
    start, end = cuts[:-1], cuts[1:]
    away = np.searchsorted(mornings, start, "right") > np.searchsorted(evenings, start, "right")
    turn = np.isin(start, mornings) | np.isin(start, evenings)
    output = np.where(np.isin(end, outputs), np.searchsorted(outputs, end), -1)
    return Timeline(start, end, np.searchsorted(starts, start, "right") - 1, away, turn, output)
