"""What is kept of each run from one first case, and the cut between minor and major outbreaks."""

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
    """Some runs. The first axis of each array is the run.

    Attributes
    ----------
    cases_by_zone
        The infections of people, the first case included.
    ongoing
        Whether someone is infected on the last day.
    level
        The mean prevalence late in the run.
    """

    cases_by_zone: np.ndarray
    ongoing: np.ndarray
    level: np.ndarray

    def __len__(self) -> int:
        return len(self.ongoing)

    @property
    def cases(self) -> np.ndarray:
        return self.cases_by_zone.sum(axis=1)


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
        infected = runs.people[..., list(self.infected)].sum(axis=3)
        new_cases = runs.incidence[..., list(self.infections)].sum(axis=(1, 3))
        prevalence = infected.sum(axis=2)
        return Outbreaks(
            cases_by_zone=infected[:, 0] + new_cases,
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
    if r0 <= CRITICAL or major < 3:  # half of fewer cases would be passed by the first case and one more
        # Critical outbreaks come in all sizes up to N^(2/3) (Martin-Löf 1998), so a larger one is taken as major.
        return Cut(max(float(people), 1) ** (2 / 3), separable=r0 < 1 / CRITICAL)
    reach = minor_reach(r0, 1)
    if reach >= major / 2:
        return Cut(major / 2, separable=False)
    midway = np.sqrt(reach * major)  # on a log scale, where the gap between the two humps is
    return Cut(float(min(midway, major / 2)), separable=True)


def told_apart(found: Outbreaks, cut: Cut) -> bool:
    """Whether few runs ended near the cut, or were still going below it."""
    cases = found.cases
    near_cut = (cases > cut.cases / 1.5) & (cases < cut.cases * 1.5)
    still_going = (cases <= cut.cases) & found.ongoing
    took_off = (cases > cut.cases) | found.ongoing
    return bool(cut.separable and (near_cut | still_going).sum() <= max(0.1 * took_off.sum(), 1))
