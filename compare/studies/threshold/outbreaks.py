"""What is kept of each run from one first case, and which of those runs had a major outbreak."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import ClassVar

import numpy as np

from compare.outcomes.course import LAST_DAY, late
from compare.outcomes.outbreaks import CRITICAL, minor_reach
from zonemodel.compiling.timeline import output_times
from zonemodel.runs import Runs
from zonemodel.scenario import Scenario


@dataclass(frozen=True)
class Outbreaks:
    """Some runs, with a value for each.

    Attributes
    ----------
    cases
        The infections of people, the first case included.
    ongoing
        Whether someone is infected on the last day.
    level
        The mean prevalence late in the run.
    """

    cases: np.ndarray
    ongoing: np.ndarray
    level: np.ndarray

    def __len__(self) -> int:
        return len(self.cases)


def joined(batches: Sequence[Outbreaks]) -> Outbreaks:
    return Outbreaks(*(np.concatenate([getattr(batch, each.name) for batch in batches]) for each in fields(Outbreaks)))


@dataclass(frozen=True)
class Counter:
    """Reduces runs to `Outbreaks`, from these compartments and transitions. The level is taken from `first_late` on."""

    returns: ClassVar[type[Outbreaks]] = Outbreaks

    infected: tuple[int, ...]
    infections: tuple[int, ...]
    first_late: int

    def __call__(self, runs: Runs) -> Outbreaks:
        prevalence = runs.people[..., list(self.infected)].sum(axis=(2, 3))
        new_cases = runs.incidence[..., list(self.infections)].sum(axis=(1, 2, 3))
        return Outbreaks(
            cases=prevalence[:, 0] + new_cases,
            ongoing=prevalence[:, LAST_DAY] > 0,
            level=prevalence[:, self.first_late :].mean(axis=1),
        )


def counter_for(scenario: Scenario) -> Counter:
    model = scenario.model
    first_late = int(late(output_times(scenario)).argmax())
    return Counter(model.infected_people, model.infections_of_people, first_late)


@dataclass(frozen=True)
class Cut:
    """An outbreak of more `cases` is major. Unless it is `separable`, theory expects minor ones to reach as far."""

    cases: float
    separable: bool


def cut_from_one_case(people: float, ode_cases: float, r0: float) -> Cut:
    major = min(ode_cases, people)
    if r0 <= CRITICAL or major < 3:
        # Critical outbreaks come in all sizes up to N^(2/3) (Martin-Löf 1998), so a larger one is taken as major.
        return Cut(float(people) ** (2 / 3), separable=r0 < 2 - CRITICAL)
    reach = minor_reach(r0, 1)
    if reach >= major / 2:
        return Cut(major / 2, separable=False)
    midway = np.sqrt(reach * major)  # on a log scale, where the gap between the two humps is
    return Cut(float(min(midway, major / 2)), separable=True)


def told_apart(found: Outbreaks, cut: Cut) -> bool:
    """Whether few runs ended near the cut, or were still going below it."""
    near_cut = (found.cases > cut.cases / 1.5) & (found.cases < cut.cases * 1.5)
    still_going = (found.cases <= cut.cases) & found.ongoing
    major = (found.cases > cut.cases) | found.ongoing
    return bool(cut.separable and (near_cut | still_going).sum() <= max(0.1 * major.sum(), 1))
