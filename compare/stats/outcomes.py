"""What is measured in each run, and the cut between minor and major outbreaks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from zonemodel.compiling.timeline import output_times
from zonemodel.runs import Runs
from zonemodel.scenario import Scenario

PEAK, PEAK_TIME, ATTACK, ENDEMIC = "peak_prevalence", "peak_time", "attack_rate", "endemic_level"
AVERAGE = "mean_prevalence"
FINAL = "final_"  # and a compartment's name, in a model with nothing infected
WATCHED = 6  # zones whose curves and per-run outcomes are kept


@dataclass(frozen=True)
class Course:
    """Runs by run, time and zone, with the total as a last zone. `infections` so far include the first cases."""

    times: np.ndarray
    prevalence: np.ndarray
    infections: np.ndarray
    residents: np.ndarray


def with_total(values: np.ndarray) -> np.ndarray:
    return np.concatenate([values, values.sum(axis=-1, keepdims=True)], axis=-1, dtype=float)


def late(times: np.ndarray) -> np.ndarray:
    """The last quarter of the run, over which an endemic level is taken."""
    return times >= 0.75 * times[-1]


def _peak_time(course: Course) -> np.ndarray:
    """The vertex of the parabola through the highest output and its neighbours, so that the grid does not bias it."""
    times, curves = course.times, course.prevalence
    top = curves.argmax(axis=1)
    around = [np.clip(top + shift, 0, len(times) - 1) for shift in (-1, 0, 1)]
    before, at, after = (np.take_along_axis(curves, index[:, None], 1)[:, 0] for index in around)
    left, right = times[top] - times[around[0]], times[around[2]] - times[top]
    rise, fall = (at - before) * right, (at - after) * left
    shift = np.divide(rise * right - fall * left, 2 * (rise + fall), out=np.zeros_like(at), where=rise + fall > 0)
    return np.where(at > 0, times[top] + shift, np.nan)


OUTCOMES: dict[str, Callable[[Course], np.ndarray]] = {
    PEAK: lambda course: course.prevalence.max(axis=1),
    PEAK_TIME: _peak_time,
    ATTACK: lambda course: course.infections[:, -1] / np.where(course.residents > 0, course.residents, np.nan),
    ENDEMIC: lambda course: course.prevalence[:, late(course.times)].mean(axis=1),
    AVERAGE: lambda course: np.trapezoid(course.prevalence, course.times, axis=1) / course.times[-1],
}


@dataclass(frozen=True)
class Measure:
    """Reduces runs to their outcomes where they are made.

    New cases are counted from the transitions `infections` or, for curves made elsewhere, from the fall in
    `susceptible`. With neither, an outbreak's size is its peak. `cut` parts minor sizes from major.
    """

    names: tuple[str, ...]
    compartments: tuple[str, ...]
    infected: tuple[int, ...]
    infections: tuple[int, ...]
    times: np.ndarray = field(repr=False)
    residents: np.ndarray = field(repr=False)
    susceptible: tuple[int, ...] = ()
    drifts: bool = False  # people change zones, so a zone's fall in `susceptible` is not its cases
    watched: tuple[int, ...] = ()
    cut: float = -1.0
    separable: bool = True

    def is_major(self, size: np.ndarray, extinction: np.ndarray) -> np.ndarray:
        """A run that is still infected has not died out, however small it is."""
        return (size > self.cut) | np.isinf(extinction)

    @property
    def counts_cases(self) -> bool:
        return bool(self.infections or self.susceptible)

    def course(self, runs: Runs) -> Course:
        people = runs["people"]
        prevalence = with_total(people[..., list(self.infected)].sum(axis=-1))
        if self.infections:
            infections = with_total(runs["incidence"][..., list(self.infections)].sum(axis=-1)).cumsum(axis=1)
        else:
            left = with_total(people[..., list(self.susceptible)].sum(axis=-1))
            infections = left[:, :1] - left
        infections += prevalence[:, :1]
        return Course(self.times, prevalence, infections, with_total(self.residents))

    def __call__(self, runs: Runs) -> Runs:
        people, zones = runs["people"], len(self.residents)
        if people.shape[2] != zones:
            return self._from_totals(runs)
        course = self.course(runs)
        finals = dict(
            zip(
                (FINAL + name for name in self.compartments),
                with_total(people[:, -1].swapaxes(1, 2)).swapaxes(0, 1),
                strict=True,
            )
        )
        alive = course.prevalence[:, :, -1] > 0
        last = len(self.times) - 1 - alive[:, ::-1].argmax(axis=1)
        gone = (self.times[last] + self.times[np.minimum(last + 1, len(self.times) - 1)]) / 2
        reached = np.maximum(course.prevalence, course.infections)[..., :-1] >= 1
        return {
            "outcomes": np.stack([OUTCOMES[n](course) if n in OUTCOMES else finals[n] for n in self.names], axis=1),
            "size": course.infections[:, -1] if self.counts_cases else course.prevalence.max(axis=1),
            "extinction": np.where(alive[:, -1], np.inf, np.where(alive.any(axis=1), gone, 0)),
            "arrival": np.where(reached.any(axis=1), self.times[reached.argmax(axis=1)], np.nan),
            "totals": people.sum(axis=2),
            "curves": course.prevalence[:, :, [*self.watched, -1]],
        }

    def _from_totals(self, runs: Runs) -> Runs:
        """For runs made elsewhere that have no zones: all that is by zone is NaN."""
        record = dict(replace(self, residents=self.residents.sum(keepdims=True), watched=())(runs))
        zones = len(self.residents)
        for key, missing in (("outcomes", zones), ("size", zones), ("curves", len(self.watched))):
            record[key] = np.concatenate(
                [np.full((*record[key].shape[:-1], missing), np.nan), record[key][..., -1:]], axis=-1
            )
        return record | {"arrival": np.full((len(runs["people"]), zones), np.nan)}


def plain_measure(scenario: Scenario, *names: str) -> Measure:
    model, times = scenario.model, output_times(scenario)
    residents = scenario.initial[:, list(model.people)].sum(axis=1)
    return Measure(names, model.compartments, model.infected_people, model.infections_of_people, times, residents)


def has_levelled_off(curve: np.ndarray, times: np.ndarray) -> bool:
    """Whether the last quarter is much like the one before."""
    before = (times >= times[len(times) // 2]) & ~late(times) | (times == times[len(times) // 2])
    return bool(0 < 0.6 * curve[before].mean() <= curve[late(times)].mean() <= 1.6 * curve[before].mean())


def choose_measure(
    scenario: Scenario, measure: Measure, odes: Sequence[Runs], r0: float | None, *, endemic: bool, peak_seen: bool
) -> Measure:
    """The outcomes that apply, the zones worth watching, and the cut. The first of `odes` is the scenario's own.

    An endemic curve without a peak is judged on its mean too, or nothing would look at how it got to its level.
    """
    if not scenario.model.infected:
        return replace(measure, names=tuple(FINAL + name for name in measure.compartments))
    courses, last = [measure.course(ode) for ode in odes], late(measure.times)
    curves = [course.prevalence[0, :, -1] for course in courses]
    peaked = [0 < c.argmax() < len(c) - 1 and (not endemic or c.max() > 1.2 * c[last].max()) for c in curves]
    names = [PEAK, PEAK_TIME] if all(peaked) else [PEAK] if any(peaked) or not endemic else [AVERAGE]
    names = names if peak_seen else [AVERAGE] * (endemic or not measure.counts_cases)
    names += [ENDEMIC] if endemic else [ATTACK] if measure.counts_cases and scenario.population else []
    own = courses[0]
    size = own.infections[0, -1, -1] if measure.counts_cases else curves[0].max()
    watched = tuple(sorted(np.argsort(-own.prevalence[0, :, :-1].max(axis=0), kind="stable")[:WATCHED].tolist()))
    first_cases = float(scenario.initial[:, list(scenario.model.infected)].sum())
    cut, separable = outbreak_cut(scenario, first_cases, float(size), r0)
    watched = watched if len(scenario.zones) > 1 else ()
    return replace(measure, names=tuple(names or [AVERAGE]), watched=watched, cut=cut, separable=separable)


def minor_reach(r0: float, first_cases: float) -> float:
    """A size that minor outbreaks hardly ever pass.

    In the birth-death process they have the mean R0 / (R0 - 1) for each first case, and a tail that falls by a
    factor of 4 R0 / (R0 + 1)^2 with every further case. This is the mean plus five e-folds of the tail.
    """
    return first_cases * r0 / (r0 - 1) + 5 / np.log((r0 + 1) ** 2 / (4 * r0)) if r0 > 1 + 1e-6 else np.inf


def outbreak_cut(scenario: Scenario, first_cases: float, ode_size: float, r0: float | None) -> tuple[float, bool]:
    """The size above which an outbreak is major, and whether minor and major ones can be told apart.

    It is -1, so that every run counts, where the ODE has no outbreak or an early end is out of the question.
    """
    major = min(ode_size, max(scenario.population, 1))
    if scenario.changes or scenario.model.timed or r0 is None:
        if first_cases * np.log(max(r0 or 0, 1)) > 10:  # runs that end are ended by the changes, not by early chance
            return -1.0, True
        r0 = max(r0 or 0, 2.0) if major > 20 * first_cases else 0.0
    if r0 <= 1 + 1e-6 or not first_cases or not scenario.model.can_die_out:
        return -1.0, True
    reach = minor_reach(r0, first_cases)
    if reach < major / 2:
        return float(min(np.sqrt(reach * major), major / 2)), True
    if first_cases * np.log(r0) > 10 or major < 3 * first_cases:
        return -1.0, True
    return major / 2, False
