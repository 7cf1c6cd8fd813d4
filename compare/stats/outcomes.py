"""What is measured in each run, and the cut between minor and major outbreaks."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from zonemodel.results import Runs
from zonemodel.scenario import Scenario
from zonemodel.timeline import output_times

PEAK, PEAK_TIME, ATTACK, ENDEMIC = "peak_prevalence", "peak_time", "attack_rate", "endemic_level"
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
}


@dataclass(frozen=True)
class Measure:
    """Reduces runs to their outcomes where they are made.

    New cases are counted from the transitions `infections` or, for curves made elsewhere, from the fall in
    `susceptible`. With neither, an outbreak's size is its peak. A run is major if its size is above `cut`.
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
    model = scenario.model
    return Measure(
        names, model.compartments, model.infected, model.infections, output_times(scenario), scenario.zones.population
    )


def choose_measure(scenario: Scenario, ode: Runs, r0: float | None, base: Measure | None = None) -> Measure:
    """The outcomes that apply to this ODE run, the zones worth watching, and the cut."""
    measure = base or plain_measure(scenario)
    if not scenario.model.infected:
        return replace(measure, names=tuple(FINAL + name for name in measure.compartments))
    course = measure.course(ode)
    curve, times = course.prevalence[0, :, -1], measure.times
    level, before = (
        curve[late(times)].mean(),
        curve[(times >= times[-1] / 2) & ~late(times) | (times == times[len(times) // 2])].mean(),
    )
    lasting = scenario.model.replenishes or not scenario.model.can_die_out
    endemic = lasting and level > 1e-7 * max(scenario.population, 1) and 0.6 * before <= level <= 1.6 * before
    has_peak = 0 < curve.argmax() < len(times) - 1 and (not endemic or curve.max() > 1.2 * curve[late(times)].max())
    names = [PEAK, PEAK_TIME] if has_peak else [] if endemic else [PEAK]
    names += [ENDEMIC] if endemic else [ATTACK] if measure.counts_cases and scenario.population else []
    sizes = course.infections[0, -1] if measure.counts_cases else course.prevalence[0].max(axis=0)
    watched = tuple(sorted(np.argsort(-course.prevalence[0, :, :-1].max(axis=0), kind="stable")[:WATCHED].tolist()))
    cut, separable = outbreak_cut(scenario, float(curve[0]), float(sizes[-1]), r0)
    return replace(
        measure, names=tuple(names), watched=watched if len(scenario.zones) > 1 else (), cut=cut, separable=separable
    )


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
        r0 = max(r0 or 0, 2.0) if major > 20 * first_cases else 0.0
    if r0 <= 1 + 1e-6 or not first_cases or not scenario.model.can_die_out:
        return -1.0, True
    reach = minor_reach(r0, first_cases)
    if reach < major / 2:
        return float(min(np.sqrt(reach * major), major / 2)), True
    if first_cases * np.log(r0) > 10 or major < 3 * first_cases:
        return -1.0, True
    return major / 2, False
