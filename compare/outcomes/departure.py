"""Where another ODE leaves the scenario's mean field, along its whole length. The runs then say which is right."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from compare.outcomes.course import ONLY_RUN, Course
from compare.outcomes.of_curves import in_all_zones
from compare.outcomes.outcome import HANDFUL, Outcome
from compare.outcomes.shape import Shape
from compare.outcomes.waves import MATTERS

_KNOWN = 0.01  # of the peak; a smaller gap may come from interpolating, rounding or another solver


@dataclass(frozen=True)
class Departure:
    """The largest gap, in one direction, of one curve of the judged ODE from the mean field's.

    Attributes
    ----------
    name
        That of the compartment, or empty for the prevalence.
    zone
        The index of the zone, or None for the total.
    first_day
        When the gap first passes the tolerance or, if it never does, half of its own size.
    at
        The index of the output time at which it is largest.
    top
        The highest value of either curve.
    """

    name: str
    compartments: tuple[int, ...]
    zone: int | None
    first_day: float
    at: int
    judged: float
    own: float
    top: float

    @property
    def size(self) -> float:
        return abs(self.judged - self.own) / self.top


def _departures(shape: Shape, name: str, compartments: tuple[int, ...], zone: int | None = None) -> list[Departure]:
    """Where it is furthest above, and furthest below."""
    if zone is None:
        judged, own = shape.totals, shape.limit_totals
    else:
        judged, own = shape.ode.people[ONLY_RUN, :, zone], shape.limit.people[ONLY_RUN, :, zone]
    judged = judged[:, list(compartments)].sum(axis=1)
    own = own[:, list(compartments)].sum(axis=1)
    top = float(max(judged.max(), own.max()))
    gap = judged - own
    sizes = np.abs(gap)
    begun = shape.tolerance * top if sizes.max() > shape.tolerance * top else sizes.max() / 2
    first_day = float(shape.times[(sizes > begun).argmax()])
    found = []
    for at in dict.fromkeys([int(gap.argmax()), int(gap.argmin())]):
        if sizes[at] > max(_KNOWN * top, 1):
            found.append(Departure(name, compartments, zone, first_day, at, judged[at], own[at], top))
    return sorted(found, key=lambda each: -each.size)


def in_totals(shape: Shape) -> list[Departure]:
    """Those of the prevalence, and the largest of any compartment if it is larger still."""
    if shape.ode is shape.limit:
        return []
    model = shape.scenario.model
    found = _departures(shape, "", model.infected_people) if model.infected else []
    others = []
    for index, name in enumerate(model.compartments):
        if index not in shape.missing_compartments:
            others += _departures(shape, name, (index,))
    worst = max(others, key=lambda each: each.size, default=None)
    if worst is not None and all(worst.size > 1.001 * each.size for each in found):
        found.append(worst)
    return found


def in_worst_zone(shape: Shape) -> Departure | None:
    """Of the prevalence, among the zones that matter. A transposed matrix can leave the totals as they were."""
    infected = shape.scenario.model.infected_people
    zones = len(shape.scenario.zones)
    if shape.ode is shape.limit or zones == 1 or shape.ode.people.shape[2] != zones or not infected:
        return None
    judged = shape.ode.people[ONLY_RUN][..., list(infected)].sum(axis=2)
    own = shape.limit.people[ONLY_RUN][..., list(infected)].sum(axis=2)
    tops = np.maximum(judged, own).max(axis=0)
    matters = tops >= max(MATTERS * tops.max(), HANDFUL)
    sizes = np.abs(judged - own).max(axis=0) / np.where(matters, tops, np.inf)
    return next(iter(_departures(shape, "", infected, int(sizes.argmax()))), None)


def _on_day(compartments: tuple[int, ...], at: int, course: Course) -> np.ndarray:
    return in_all_zones(compartments, course)[:, at]


def _in_zone_on_day(zone: int, at: int, course: Course) -> np.ndarray:
    return course.prevalence[:, at, [zone]]


def checkpoints(shape: Shape) -> list[Outcome]:
    """The count on the days of the largest gaps. The two ODEs choose those, so chance in the runs cannot."""
    gaps = [gap for gap in in_totals(shape) if gap.size > shape.tolerance]
    in_zone = None if gaps else in_worst_zone(shape)
    if in_zone is not None and in_zone.size > shape.tolerance:
        gaps.append(in_zone)
    outcomes = []
    for gap in gaps:
        day = float(shape.times[gap.at])
        what = gap.name or "prevalence"
        value = partial(_on_day, gap.compartments, gap.at)
        if gap.zone is not None:
            what += f" in {shape.scenario.zones.label(gap.zone)}"
            value = partial(_in_zone_on_day, gap.zone, gap.at)
        label = f"{what} on day {day:g}"
        name = label.replace(" ", "_")
        outcomes.append(Outcome(name, value, label, fixed_scale=gap.top, compartments=gap.compartments, day=day))
    return outcomes
