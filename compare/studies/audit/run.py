"""The steps of `audit`."""

from collections.abc import Sequence
from dataclasses import replace

from abm.running.arguments import whole
from abm.running.ensemble import Runner, checked_runs
from compare.judging.copies import first_cases, needs_individuals, textbook, varies_in_time
from compare.judging.seeing_the_peak import seeing_the_peak
from compare.stats.equivalence import check_tolerance
from compare.stats.intervals import FEWEST_RUNS
from compare.studies.audit import usual_ode
from compare.studies.audit.findings import Assumption
from compare.studies.audit.measuring import FIRST_FREE_STREAM, Auditor
from compare.studies.audit.readings import under_each_kind
from compare.studies.audit.relaxing import RELAXATIONS, NotApplicable, Relaxation
from compare.studies.audit.settings import AuditSettings
from compare.studies.audit.study import Audit
from zonemodel import limits
from zonemodel.errors import InputError
from zonemodel.scenario import Scenario

_COMBINED_STREAM = 99  # far from those of the single rows, so that a new row changes no other


def run(scenario: Scenario, settings: AuditSettings, runner: Runner) -> Audit:
    if settings.runs is None:
        settings = replace(settings, runs=scenario.runs)
    _check(scenario, settings)
    base = textbook(scenario)
    if settings.ode_mobility:
        base = base.with_values({"mobility.kind": settings.ode_mobility})
    seed = runner.seed(settings.seed, scenario.seed)
    settings = replace(settings, seed=seed)

    runner.tell("ODE and thresholds")
    notes: list[str] = []
    auditor = seeing_the_peak(base, lambda closer: Auditor(closer, settings, seed, runner), notes)
    base = auditor.base
    assumptions = [auditor.population()]
    left_out = {}
    applied = []
    for stream, (name, choose) in enumerate(RELAXATIONS.items(), start=FIRST_FREE_STREAM):
        try:
            relaxation = choose(scenario)
            relaxation.apply(base)
        except NotApplicable as reason:
            left_out[name] = str(reason)
            continue
        applied.append(relaxation)
        assumptions.append(auditor.relax(name, relaxation, stream))
    if base.strata is not None:
        runner.tell("strata: ODE")
        try:
            assumptions.append(usual_ode.strata_row(auditor.reference, settings.tolerance))
        except NotApplicable as reason:
            left_out[usual_ode.NAME] = str(reason)
    rows = list(assumptions)
    combined = None
    if len(applied) > 1:
        combined = auditor.relax("combined", _together(applied), _COMBINED_STREAM)
        rows.append(combined)

    runner.tell("the four kinds of mobility")
    notes += [*auditor.reference.analysis.notes, *auditor.unlike_copies()]
    kinds, curves = under_each_kind(auditor.reference, notes)
    notes += _notes(scenario, base, rows)
    ranked = sorted(assumptions, key=lambda each: each.rank)
    return Audit(scenario, settings, notes, ranked, combined, left_out, kinds, curves)


def _check(scenario: Scenario, settings: AuditSettings) -> None:
    check_tolerance(settings.tolerance)
    if settings.runs is not None:
        checked_runs(settings.runs, FEWEST_RUNS)
    if settings.mesa_population is not None:
        whole(settings.mesa_population, "the population for Mesa", 1, limits.PEOPLE)
    if scenario.model.can_die_out and not first_cases(scenario):
        raise InputError("the scenario has no first case, so no assumption can matter. Add some under [initial].")


def _together(relaxations: Sequence[Relaxation]) -> Relaxation:
    def apply(scenario: Scenario) -> Scenario:
        for relaxation in relaxations:
            scenario = relaxation.apply(scenario)
        return scenario

    return Relaxation("all but the population at once", apply)


def _notes(scenario: Scenario, base: Scenario, rows: Sequence[Assumption]) -> list[str]:
    notes = []
    if len(base.mobility) and base.mobility.travel.commutes:
        notes.append(
            "The ODE already has commuters, so `mobility` costs nothing. The report shows what an ODE with a simpler "
            "kind of travel would give."
        )
    if any(row.name == usual_ode.NAME for row in rows):
        notes.append(usual_ode.NOTE)
    if any(row.overstated for row in rows):
        notes.append(
            "Infectiousness was measured on a copy with fewer people. It works through chance, which matters more "
            "there, so the copy overstates it and a large effect is left undecided. --mesa-population sets the size."
        )
    if any(row.fewer_cases for row in rows):
        notes.append(
            "Some rows were measured on a copy with fewer people and fewer first cases, where more outbreaks die out. "
            "So a large effect on the outbreak probability is left undecided."
        )
    if varies_in_time(base):
        notes.append("Growth rates are matched as they are on day 0. The same factor on transmission holds afterwards.")
    if scenario.durations or needs_individuals(scenario):
        notes.append(
            "The baseline is the plain ODE, without the scenario's own durations, infectiousness, time step and "
            "households. Those are taken as alternatives to it."
        )
    return notes
