"""Whether the infection, and each strain, lasts as long in a run as in the ODE, where a fraction of a case can."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from compare.outcomes.course import LAST_DAY, Course
from compare.outcomes.outcome import HANDFUL, RUNS, Outcome
from compare.outcomes.shape import Shape
from compare.outcomes.waves import find_waves

AT_RISK = 100  # infected; chance hardly ever ends an infection that stays above this


@dataclass(frozen=True)
class Lineage:
    """All the infection, or one strain if it has a `name`, which the ODE keeps going `until` a day.

    `lowest` is the least that the ODE has of it on the way there.
    """

    name: str
    compartments: tuple[int, ...]
    until: float
    lowest: float


def lineages(shape: Shape) -> list[Lineage]:
    """Those that a run can lose for good, after it has taken off."""
    model = shape.scenario.model
    strains = shape.transmission.strains
    shown = tuple(index for index in model.infected if index not in shape.missing_compartments)
    candidates = {"": shown} if strains else {}
    if len(strains) > 1:
        for strain in strains:
            if set(strain) <= set(shown):
                candidates[" + ".join(sorted(model.compartments[index] for index in strain))] = strain
    found = [_lineage(shape, name, compartments) for name, compartments in candidates.items()]
    return [each for each in found if each is not None]


def _lineage(shape: Shape, name: str, compartments: tuple[int, ...]) -> Lineage | None:
    values = shape.totals[:, list(compartments)].sum(axis=1)
    waves = find_waves(values, shape.times, lowest=0)
    if not waves:
        return None
    # Until its first wave, the end of all infection is an early death. A strain can be lost from when it comes.
    start = int((values > 0).argmax()) if name else waves[0].top
    needed = [wave.top for wave in waves if wave.rose and wave.height >= HANDFUL and wave.top > start]
    if shape.endemic and values[shape.late].mean() >= 1 and not _dwindles(values[shape.late]):
        needed.append(len(values) - 1)
        start = min(start, shape.late.start)
    if not needed or shape.is_reimported(compartments, min(max(needed), shape.late.start)):
        return None
    return Lineage(name, compartments, float(shape.times[max(needed)]), float(values[start : max(needed) + 1].min()))


def _dwindles(values: np.ndarray) -> bool:
    """Whether a strain is on its way out, so that the ODE does not claim it to last."""
    return bool((np.diff(values) < 0).all() and values[LAST_DAY] < 0.8 * values[0])


def _lasts(lineage: Lineage, course: Course) -> np.ndarray:
    later = course.totals[:, course.times >= lineage.until][:, :, list(lineage.compartments)]
    return (later > 0).any(axis=(1, 2)).astype(float)[:, None]


def persistence(shape: Shape) -> list[Outcome]:
    """Where the ODE passes through small numbers, enough runs are needed to show that a loss is rare."""
    outcomes = []
    for lineage in lineages(shape):
        outcomes.append(
            Outcome(
                f"persistence_{lineage.name.replace(' ', '')}".rstrip("_"),
                partial(_lasts, lineage),
                f"persistence of {lineage.name}" if lineage.name else "persistence",
                RUNS,
                compartments=lineage.compartments,
                day=lineage.until,
                only_if_seen=lineage.lowest >= AT_RISK,
            )
        )
    return outcomes
