"""`audit`: what each of the ODE's assumptions costs, one at a time and then together."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from abm.running.ensemble import Runner, checked_runs, derived_seed, whole
from abm.running.jobs import Job
from compare.budget import Cost
from compare.reference import Reference, build_reference, markovian
from compare.stats import intervals
from compare.stats.intervals import Interval
from compare.stats.judgement import judge
from compare.stats.outcomes import ATTACK, ENDEMIC
from compare.stats.tally import Tally
from compare.studies import relaxing
from compare.studies.assumptions import OUTBREAK, Assumption, Audit
from compare.studies.ladders import first_cases, with_first_cases
from compare.studies.relaxing import NotApplicable
from compare.words import outcome_name, people, percent
from deterministic.analysis.analyze import Analysis
from deterministic.solving.ode import solve
from zonemodel import limits
from zonemodel.errors import InputError
from zonemodel.mobility import KINDS
from zonemodel.scenario import Scenario, evolve

COMBINED = "combined"
_COLUMNS = ["outcome", "baseline", "relaxed", "effect", "low", "high"]
_GILLESPIE_SECONDS, _MESA_SECONDS = 90, 130  # of one core, for a row
_MESA_RUNS = 80  # enough for an unchanged outbreak probability to be seen to agree


class _Auditor:
    """Measures relaxed scenarios against the baseline: by their ODEs where those exist, and else by Mesa."""

    def __init__(
        self, base: Scenario, runner: Runner, seed: int, runs: int | None, tolerance: float, size: int | None
    ) -> None:
        self.base, self.runner, self.seed, self.runs, self.tolerance, self.size = (
            base,
            runner,
            seed,
            runs,
            tolerance,
            size,
        )
        self.reference = build_reference(base)
        self.cost = Cost(base, self.reference.limit)
        self._baselines: dict[int, tuple[Reference, Tally]] = {}

    def _tally(
        self,
        scenario: Scenario,
        reference: Reference,
        engine: str,
        runs: int,
        label: str,
        stream: int,
        split: bool | None = None,
    ) -> Tally:
        measure = replace(reference.measure, compartments=scenario.model.compartments)
        job = Job(
            scenario, engine, derived_seed(self.seed, stream, scenario.population), until_extinct=True, reduce=measure
        )
        tally = Tally(measure, reference.record, split)
        for record in self.runner.batches(
            job, runs, f"{label}: {engine}, {people(reference.scenario.population)} people"
        ):
            tally.add(record)
        return tally

    def population(self) -> Assumption:
        reference, scenario, name = self.reference, self.base, "population"
        runs = self.runs or self.cost.runs("gillespie", _GILLESPIE_SECONDS, 20, 1000)
        tally = self._tally(scenario, reference, "gillespie", runs, name, 0)
        rows = (
            judge(tally, self.tolerance).errors[["outcome", "ode", "mean", "error", "low", "high"]].to_numpy().tolist()
        )
        if tally.split:
            found = tally.major_share()
            rows.append([OUTBREAK, 1.0, found.value, *(part - 1 for part in found)])
        relaxed_to = f"the real {people(scenario.population)} people"
        return Assumption(
            name,
            relaxed_to,
            f"{runs:,} Gillespie runs against the ODE",
            pd.DataFrame(rows, columns=_COLUMNS),
            self.tolerance,
        )

    def by_ode(self, name: str, relaxed_to: str, relaxed: Scenario) -> Assumption:
        self.runner.tell(f"{name}: ODE")
        reference = self.reference
        measure = replace(reference.measure, compartments=relaxed.model.compartments)
        before, after = reference.record["outcomes"][0, :, -1], measure(solve(relaxed))["outcomes"][0, :, -1]
        effects = intervals.relative(Interval(after, after, after), before)
        rows = [list(row) for row in zip(measure.names, before, after, *effects, strict=True)]
        rows += self._branching(relaxed)
        method = "two ODEs and their branching processes, so without sampling error"
        return Assumption(name, relaxed_to, method, pd.DataFrame(rows, columns=_COLUMNS), self.tolerance)

    def by_agents(self, name: str, relaxed_to: str, relax: Callable[[Scenario], Scenario], stream: int) -> Assumption:
        """Against Gillespie at the same size, which has the law of the same agents with nothing relaxed."""
        relaxed = relax(self.base)
        cost = Cost(relaxed, solve(markovian(relaxed)))
        bulk = relaxed.population / max(self.base.population, 1)
        size = self.size or min(
            round(cost.size("mesa", _MESA_SECONDS / _MESA_RUNS, least=2000) / bulk), self.base.population
        )
        reference, baseline = self._baseline(size)
        runs = self.runs or cost.runs("mesa", _MESA_SECONDS, 24, 200, size * bulk)
        tally = self._tally(relax(reference.scenario), reference, "mesa", runs, name, stream, baseline.split)
        rows = []
        for outcome in reference.measure.names:
            samples = tally.sample(outcome), baseline.sample(outcome)
            rows.append(
                [outcome, *(intervals.of_mean(sample).value for sample in samples[::-1]), *intervals.of_ratio(*samples)]
            )
        cases = first_cases(reference.scenario)
        fewer = cases < first_cases(self.base)
        method = (
            f"{runs:,} Mesa runs against {baseline.runs:,} of the baseline, both with {people(size)} people and "
            f"{cases:,} first case(s)"
        )
        plain = evolve(relaxed, dispersion=None)
        if fewer and markovian(plain) is plain and (predicted := self._branching(relaxed)):
            rows, fewer = rows + predicted, False
            method += "; the outbreak probability by the branching process, for the real first cases"
        elif baseline.split:
            shares = tally.major_share(), baseline.major_share()
            rows.append([OUTBREAK, shares[1].value, shares[0].value, *intervals.of_difference(*shares)])
        copy = size if size < self.base.population else None
        return Assumption(name, relaxed_to, method, pd.DataFrame(rows, columns=_COLUMNS), self.tolerance, copy, fewer)

    def _branching(self, relaxed: Scenario) -> list[list[Any]]:
        """The row of the outbreak probability, if theory gives it."""
        usual = self.reference.predicted_share
        if usual is None or (chance := Analysis(relaxed).outbreak_probability_initial) is None:
            return []
        return [[OUTBREAK, usual, chance, *[chance - usual] * 3]]

    def _baseline(self, size: int) -> tuple[Reference, Tally]:
        """A smaller copy keeps the number of first cases, up to 1% of its people, as early chance depends on that."""
        if size not in self._baselines:
            reference, base = self.reference, self.base
            if size != base.population:
                small = base.resize(size)
                wanted = min(first_cases(base), size // 100)
                reference = build_reference(
                    with_first_cases(small, base, wanted) if wanted > first_cases(small) else small
                )
            runs = max(self.cost.runs("gillespie", 20, 200, 2000, size), self.runs or 0)
            self._baselines[size] = (
                reference,
                self._tally(reference.scenario, reference, "gillespie", runs, "baseline", 1),
            )
        return self._baselines[size]

    def unlike_copies(self) -> Iterator[str]:
        """A note for each copy whose epidemic, with nothing relaxed, is not the size of the real one."""
        real = self.reference
        for name, level in zip(real.measure.names, real.record["outcomes"][0, :, -1], strict=True):
            for size, (_, tally) in self._baselines.items():
                if name not in (ATTACK, ENDEMIC) or name not in tally.measure.names or size >= self.base.population:
                    continue
                scale = 1 if name == ATTACK else size / self.base.population
                error = intervals.relative(intervals.of_mean(tally.sample(name)), level * scale)
                if intervals.verdict(error, self.tolerance) == intervals.DIFFERS:
                    yield (
                        f"With nothing relaxed, the {outcome_name(name)} among {people(size)} people is already "
                        f"{percent(error.value)} from the ODE's: chance counts for more, and small flows round away. "
                        "Effects measured on that copy may not hold at the real size. --mesa-population enlarges it."
                    )


def audit(
    scenario: Scenario,
    runner: Runner,
    *,
    runs: int | None,
    seed: int | None,
    tolerance: float,
    mesa_population: int | None,
    ode_mobility: str | None,
) -> Audit:
    intervals.check_tolerance(tolerance)
    runs = scenario.runs if runs is None else runs
    if runs is not None:
        checked_runs(runs, intervals.FEWEST_RUNS)
    if mesa_population is not None:
        whole(mesa_population, "the population for Mesa", 1, limits.PEOPLE)
    if scenario.model.can_die_out and not scenario.initial[:, list(scenario.model.infected)].any():
        raise InputError("the scenario has no first case, so no assumption can matter. Add some under [initial].")
    base = evolve(scenario, durations={}, dispersion=None, time_step=None)
    base = base.with_values({"mobility.kind": ode_mobility}) if ode_mobility else base
    seed = runner.seed(seed, scenario.seed)
    runner.tell("ODE and thresholds")
    auditor = _Auditor(base, runner, seed, runs, tolerance, mesa_population)
    rows, left_out, applied = [auditor.population()], {}, []
    for stream, (name, relaxation) in enumerate(relaxing.RELAXATIONS.items(), start=2):
        try:
            relaxed_to, relax = relaxation(scenario)
            relaxed = relax(base)
        except NotApplicable as reason:
            left_out[name] = str(reason)
            continue
        applied.append(relax)
        exact = markovian(relaxed) is relaxed
        rows.append(
            auditor.by_ode(name, relaxed_to, relaxed) if exact else auditor.by_agents(name, relaxed_to, relax, stream)
        )

    def everything(each: Scenario) -> Scenario:
        for relax in applied:
            each = relax(each)
        return each

    combined = (
        auditor.by_agents(COMBINED, "all but the population at once", everything, 99) if len(applied) > 1 else None
    )
    runner.tell("the four kinds of mobility")
    notes = [*auditor.reference.analysis.notes, *auditor.unlike_copies()]
    kinds, curves = _kinds(base, auditor.reference, notes) if len(base.mobility) else (pd.DataFrame(), pd.DataFrame())
    if base.mobility.kind == "commuting" and len(kinds):
        notes.append(
            "The ODE already has commuters, so `mobility` costs nothing. The other kinds show what a "
            "simpler ODE would cost."
        )
    if any(row.overstated for row in rows):
        notes.append(
            "Individual infectiousness acts through chance, so a smaller copy overstates it. Beyond the tolerance, "
            "its effects on the outcomes are therefore left undecided. --mesa-population sets the size."
        )
    if any(row.fewer_cases for row in filter(None, [*rows, combined])):
        notes.append(
            "A copy holds fewer first cases than the scenario, so a large effect on the outbreak probability there "
            "is left undecided."
        )
    if scenario.durations or scenario.dispersion or scenario.time_step:
        notes.append(
            "The scenario's own durations, infectiousness and time step are taken as alternatives, not as the baseline."
        )
    settings = {
        "runs": runs,
        "seed": seed,
        "tolerance": tolerance,
        "mesa_population": mesa_population,
        "ode_mobility": ode_mobility,
    }
    return Audit(scenario, settings, notes, sorted(rows, key=lambda row: row.rank), combined, left_out, kinds, curves)


def _kinds(base: Scenario, reference: Reference, notes: list[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`drift` is the largest factor by which a zone's population grows on the way to the disease-free state."""
    rows, measure, start = [], reference.measure, base.zones.population
    curves = {"time": measure.times}
    for kind in KINDS:
        try:
            scenario = base.with_values({"mobility.kind": kind})
        except InputError as error:
            notes.append(f"The flows cannot be read as {kind}: {error}")
            continue
        own = kind == base.mobility.kind
        ode, analysis = (reference.limit, reference.analysis) if own else (solve(scenario), Analysis(scenario))
        course, healthy = measure.course(ode), analysis.disease_free
        settled = ode["people"][0, -1].sum(axis=1) if healthy is None else np.sum(list(healthy.people.values()), axis=0)
        ratio = np.where(start > 0, settled / np.maximum(start, 1), 1)
        curve, outcomes = course.prevalence[0, :, -1], measure(ode)["outcomes"][0, :, -1]
        row = {"kind": kind, "r0": analysis.r0, "peak": curve.max(), "peak_day": measure.times[curve.argmax()]}
        row |= {"attack_rate": course.infections[0, -1, -1] / max(measure.residents.sum(), 1), "drift": ratio.max()}
        row |= {"drift_zone": base.zones.label(int(ratio.argmax())) if ratio.max() > 1.001 else ""}
        rows.append(row | dict(zip(measure.names, outcomes, strict=True)))
        curves[kind] = curve
    return pd.DataFrame(rows), pd.DataFrame(curves)
