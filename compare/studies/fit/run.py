"""The steps of `fit`."""

from dataclasses import replace
from datetime import time

from abm.running.ensemble import Runner
from compare.studies.fit.fitter import SPATIAL, Fitter
from compare.studies.fit.notes import on_fitted_scenario, on_intervals, on_r0
from compare.studies.fit.observations import INCIDENCE, PREVALENCE, from_cases, from_scenario, observable
from compare.studies.fit.own_model import OwnModel
from compare.studies.fit.settings import FitSettings, check_settings
from compare.studies.fit.study import Fit
from compare.studies.fit.uncertainty import FromResiduals, with_chance
from deterministic.solving.aggregated import SATURATIONS
from deterministic.solving.fitting import Estimate
from zonemodel.errors import InputError, choice
from zonemodel.keys import validate
from zonemodel.scenario import Scenario, evolve
from zonemodel.tables.casetable import read_cases
from zonemodel.tables.reading import CaseReading


def run(scenario: Scenario, settings: FitSettings, runner: Runner) -> Fit:
    check_settings(settings)
    seed = runner.seed(settings.seed, scenario.seed)
    settings = replace(settings, seed=seed)
    notes: list[str] = []

    if settings.cases is None:
        if not settings.aggregated or settings.describes_a_file:
            raise InputError(
                "without --cases, only the aggregated model can be fitted, to the scenario's own "
                "curve. Give a case file."
            )
        seen = observable(scenario.model, settings.observe or PREVALENCE)
        target = from_scenario(scenario, seen, settings, seed, runner)
    else:
        if settings.observe is None:
            raise InputError(
                f"say what the file counts: --observe {PREVALENCE} (people infected) or {INCIDENCE} (new cases)."
            )
        seen = observable(scenario.model, settings.observe)
        reading = validate(CaseReading, settings.reading or {}, "read")
        cases = read_cases(settings.cases, settings.column, reading, events=seen.events)
        notes += cases.notices
        target = from_cases(cases, seen.events, scenario.start, settings, notes)

    fitter = Fitter(scenario, seen, target, settings, seed, runner)
    if settings.aggregated:
        return _aggregated(fitter, settings, notes)
    model, estimate = fitter.own_model(settings.bounds, notes)
    estimate, basis = with_chance(model, estimate, settings, seed, runner)
    notes += [*estimate.doubts, *on_intervals(estimate, basis), *on_r0(model, estimate, basis)]
    notes += on_fitted_scenario(model, estimate)
    return Fit(scenario, settings, notes, target, estimate, None, basis, _fitted_scenario(scenario, model, estimate))


def _aggregated(fitter: Fitter, settings: FitSettings, notes: list[str]) -> Fit:
    usually_free = list(SPATIAL)
    if settings.cases is not None:  # the scenario's beta is known to be right only for its own curve
        usually_free.append("beta")
    saturation = choice(settings.saturation or "arctan", SATURATIONS, "saturation")
    estimate, plain = fitter.aggregated(settings.bounds or dict.fromkeys(usually_free), saturation)
    basis = FromResiduals("the aggregated SIR has no individuals to simulate")
    return Fit(fitter.scenario, settings, notes + estimate.doubts, fitter.target, estimate, plain, basis, None)


def _fitted_scenario(scenario: Scenario, model: OwnModel, estimate: Estimate) -> Scenario:
    """It lasts as long as the scenario or the counts, and takes the date of day 0 from these if it has none."""
    start = scenario.start
    day_zero = model.target.start
    if start is None and day_zero is not None and day_zero.time() == time.min:
        start = day_zero.date()
    return evolve(model.scenario_at(estimate.values), days=max(scenario.days, model.scenario.days), start=start)
