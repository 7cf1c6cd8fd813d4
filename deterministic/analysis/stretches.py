"""Time from any day on, also beyond the run, cut into stretches in which nobody commutes and no rate jumps."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from deterministic.analysis.unsolvable import Unsolvable
from deterministic.solving.meanfield import MeanField
from deterministic.solving.stepper import pulses_by_day
from zonemodel.compiling.jumps import find_jumps
from zonemodel.compiling.pulses import Pulse
from zonemodel.errors import InputError
from zonemodel.kinds import HOURS_A_DAY

_DIGITS = 10  # times are rounded to this many decimals, so that a change at the hour of a journey makes one cut

# In days. A solver sees a rate only where it samples it, six times a step, and must not step over a short pulse.
_LONGEST_STEP = 1.0
_LONGEST_STEP_AFTER_RUN = 4.0

# An evaluation costs its unknowns, plus an overhead that is worth about this many. The limit is a minute or two.
_OVERHEAD = 10_000
_MOST_WORK = 3e9

_ABSOLUTE_TOLERANCE = 1e-13

Slope = Callable[[float, np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Stretch:
    """From `start` to `end`, in days.

    Attributes
    ----------
    epoch
        The index of the epoch that holds. After the run it is the last.
    away
        Whether commuters are at work.
    turn
        Whether it begins with a journey: to work if `away`, else home.
    journey_epoch
        The epoch of the latest journey, which decided who is at work.
    in_run
        Whether it lies within the scenario's days.
    inside
        The first and the last time at which to compute a rate: the ends, moved to this side of any jump in `t`.
    pulses
        Those at its start, which come before any journey.
    """

    start: float
    end: float
    epoch: int
    away: bool
    turn: bool
    journey_epoch: int
    in_run: bool
    inside: tuple[float, float]
    pulses: Sequence[Pulse]


def stretches(mean: MeanField, start: float, end: float, cuts: Collection[float] = ()) -> list[Stretch]:
    """In order, from `start` to `end`. They are also cut at the times in `cuts`."""
    mornings: np.ndarray = np.zeros(0)
    evenings: np.ndarray = np.zeros(0)
    if mean.periodic:
        midnights = np.arange(np.floor(start) - 1, end + 1)
        leave, come_back = mean.scenario.mobility.hours
        mornings = np.round(midnights + leave / HOURS_A_DAY, _DIGITS)
        evenings = np.round(midnights + come_back / HOURS_A_DAY, _DIGITS)
    journeys = {*mornings.tolist(), *evenings.tolist()}
    changes = [epoch.start for epoch in mean.system.epochs]
    pulses = pulses_by_day(mean)
    times = {start, end, mean.scenario.days, *changes, *pulses, *journeys, *cuts}

    if start > end:
        return []
    try:
        jumps = find_jumps(mean.system, start, end)
    except InputError as error:
        raise Unsolvable(str(error)) from None
    edges = jumps.added_to(np.array(sorted(time for time in times if start <= time <= end)))
    firsts, lasts = jumps.narrowed(edges[:-1], edges[1:])

    found = []
    for (begins, ends), first, last in zip(pairwise(edges.tolist()), firsts, lasts, strict=True):
        departures = np.searchsorted(mornings, begins, "right")
        away = bool(departures > np.searchsorted(evenings, begins, "right"))
        epoch = mean.epoch_at(begins)
        journey_epoch = epoch
        if away:
            journey_epoch = mean.epoch_at(max(mornings[departures - 1], 0))
        in_run = begins < mean.scenario.days
        turn = begins in journeys
        due = pulses.get(begins, ())
        found.append(Stretch(begins, ends, epoch, away, turn, journey_epoch, in_run, (first, last), due))
    return found


class StretchSolver:
    """Integrates over one stretch after another. It remembers its step, and gives up once it has worked too long.

    `timed` says whether the rates depend on `t`.
    """

    def __init__(self, tolerance: float, timed: bool) -> None:
        self._tolerance = tolerance
        self._timed = timed
        self._step = _LONGEST_STEP
        self._work = 0.0

    def steps(
        self, slope: Slope, unknowns: np.ndarray, stretch: Stretch, backward: bool = False
    ) -> Iterator[tuple[float, np.ndarray]]:
        """The time and the unknowns after each step."""
        start, end = stretch.start, stretch.end
        if backward:
            start, end = end, start
        first, last = stretch.inside

        def counted(t: float, values: np.ndarray) -> np.ndarray:
            self._work += len(values) + _OVERHEAD
            if self._work > _MOST_WORK:
                raise Unsolvable("following it through time would take too long, with so many zones or such fast rates")
            return slope(min(max(t, first), last), values)

        from scipy.integrate import RK45  # loaded here, since only rates that vary in time need it

        solver = RK45(
            counted,
            start,
            unknowns,
            end,
            first_step=min(self._step, stretch.end - stretch.start),
            max_step=self._longest_step(stretch),
            rtol=self._tolerance,
            atol=_ABSOLUTE_TOLERANCE,
        )
        try:
            while solver.status == "running":
                # The last step is cut short by the end, so the next stretch begins with the one before.
                self._step = solver.h_abs
                solver.step()
                if solver.status == "failed":
                    raise Unsolvable(f"the branching process cannot be followed past day {solver.t:.6g}")
                yield solver.t, solver.y
            self._step = max(self._step, solver.h_abs)
        finally:
            vars(solver).clear()  # a solver refers to itself, and would hold its arrays until a collection

    def _longest_step(self, stretch: Stretch) -> float:
        if not self._timed:
            return np.inf
        if stretch.in_run:
            return _LONGEST_STEP
        return _LONGEST_STEP_AFTER_RUN
