"""The curve that `fit` aims at: a file of counts, or a scenario's own total."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from abm.running.ensemble import Runner, checked_runs, whole
from abm.running.jobs import Job
from compare.reference import build_reference
from deterministic.solving.ode import solve
from zonemodel.compiling.timeline import output_times
from zonemodel.errors import InputError, choice, quoted
from zonemodel.model import Model
from zonemodel.runs import Runs
from zonemodel.scenario import Scenario
from zonemodel.tables.series import Cases

PREVALENCE, INCIDENCE = "prevalence", "incidence"


@dataclass(frozen=True)
class Observations:
    """`raw` counts at the model's `times` or, for events, in the `step` days up to them."""

    times: np.ndarray
    raw: np.ndarray
    step: float
    label: str
    start: datetime | None = None
    average: int = 1

    @property
    def counts(self) -> np.ndarray:
        return self.smooth(self.raw)

    def smooth(self, values: np.ndarray) -> np.ndarray:
        """The centred mean of `average` rows. A model's counts get it too, or it would bias the fit."""
        if self.average == 1:
            return values
        reach = self.average * self.step / 2
        first, last = np.searchsorted(self.times, self.times + np.array([[-reach], [reach]]))
        sums = np.append(0, values.cumsum())
        return (sums[last] - sums[first]) / (last - first)


@dataclass(frozen=True)
class Observable:
    """A sum of compartments or, if `events`, of transitions."""

    name: str
    events: bool
    columns: tuple[int, ...]

    def total(self, runs: Runs) -> np.ndarray:
        """By run and time. Events are counted from the start."""
        values = runs["incidence" if self.events else "people"][..., list(self.columns)].sum(axis=(2, 3))
        return values.cumsum(axis=1) if self.events else values


def observable(model: Model, name: str) -> Observable:
    known = {PREVALENCE: (False, model.infected_people), INCIDENCE: (True, model.infections_of_people)}
    known |= {compartment: (False, (index,)) for index, compartment in enumerate(model.compartments)}
    known |= {step.label: (True, (index,)) for index, step in enumerate(model.transitions)}
    name = choice(
        " -> ".join(part.strip() for part in name.split("->")).strip(),
        [k for k, v in known.items() if v[1]],
        "quantity to observe",
    )
    return Observable(name, *known[name])


def _moment(value: Any, cases: Cases, key: str) -> float:
    """A date or day as the file counts its days."""
    try:
        if cases.start is None:
            return float(value)
        return (datetime.fromisoformat(str(value)) - cases.start) / timedelta(days=1)
    except ValueError:
        form = "a day's number, as the file has no dates" if cases.start is None else "a date such as 2020-04-11"
        raise InputError(f"{key} is {quoted(value)}. Give {form}.") from None


def from_cases(cases: Cases, events: bool, average: int, start: Any, end: Any, notes: list[str]) -> Observations:
    """`start` is the model's day 0. Events under a date happen from it on; under a day's number, up to it."""
    if whole(average, "the moving average", 1, 365) % 2 == 0:
        raise InputError(f"a centred moving average needs an odd number of rows, not {average}. Try {average + 1}.")
    gaps = np.diff(cases.days)
    step = float(np.median(gaps)) if len(gaps) else 1.0
    counts = cases.counts
    if average > 1:
        if not np.allclose(gaps / step, np.rint(gaps / step), rtol=0, atol=1e-6):
            raise InputError("a moving average needs evenly spaced rows. Leave it out, or even out the times.")
        notes.append(f"The counts, and the model's alike, were smoothed by a centred mean of {average} rows.")
    zero = _moment(start, cases, "start") if start is not None else 0.0
    times = cases.days - zero + (step if events and cases.start else 0)
    kept = np.isfinite(counts) & (times >= (step - 1e-9 if events else 0))
    kept &= cases.days <= (_moment(end, cases, "end") if end is not None else np.inf)
    if not kept.any() or times[kept][-1] <= 0:
        raise InputError("no counts lie between the start and the end. Check those, and the file's times.")
    if cases.start is None and start is None and times[kept][0] > 10 * max(np.ptp(times[kept]), 1):
        raise InputError(
            f"the times begin at {times[kept][0]:g}, long after day 0. Name the model's day 0 with --start."
        )
    return Observations(
        times[kept], counts[kept], step, cases.column, cases.start and cases.start + timedelta(days=zero), average
    )


def from_scenario(
    scenario: Scenario, seen: Observable, engine: str, runs: int | None, seed: int, runner: Runner
) -> Observations:
    """The ODE's total, or the mean of an ensemble's major outbreaks."""
    if engine == "ode":
        if runs is not None:
            raise InputError("the ODE has one run. Leave --runs out, or choose a stochastic --engine.")
        total, label = seen.total(solve(scenario))[0], f"the ODE's {seen.name}"
    else:
        job, measure = Job(scenario, engine, seed), build_reference(scenario).measure
        total, majors = np.zeros(len(measure.times)), 0
        for batch in runner.batches(job, checked_runs(runs or scenario.runs or 100)):
            major = measure(batch)["size"][:, -1] > measure.cut
            total, majors = total + seen.total(batch)[major].sum(axis=0), majors + int(major.sum())
        if not majors:
            raise InputError("no run had a major outbreak, so there is no curve to fit. Raise --runs.")
        total, label = total / majors, f"the mean {seen.name} of {majors} {engine} outbreaks"
    times = output_times(scenario)
    if not seen.events:
        return Observations(times, total, scenario.every, label)
    full = np.isclose(np.diff(times), scenario.every)
    return Observations(times[1:][full], np.diff(total)[full], scenario.every, label)
