"""The notes that stand below the answer of `compare`."""

from collections.abc import Mapping

from compare.judging.copies import first_cases, needs_individuals
from compare.outcomes.course import LAST_DAY
from compare.stats.equivalence import UNDECIDED
from compare.studies.compare.ensemble import Ensemble
from compare.studies.compare.settings import CompareSettings
from compare.studies.run_counts import AUTO
from compare.words import people, with_interval
from zonemodel.errors import listing
from zonemodel.scenario import Scenario


def resizing_note(scenario: Scenario, copy: Scenario, settings: CompareSettings) -> str:
    why = f"{people(scenario.population)} people would take Mesa too long, so"
    if settings.mesa_population:
        why = "As asked,"
    note = (
        f"{why} Mesa ran on a copy resized to {people(copy.population)} people with {first_cases(copy):,} first "
        "case(s). What it says of the ODE is about that size, not the real one."
    )
    if settings.has_supplied_work:
        note += " The supplied ODE has one size, so that verdict is about the scenario's own ODE."
    return note


def caveats(ensembles: Mapping[str, Ensemble], settings: CompareSettings) -> list[str]:
    first = next(iter(ensembles.values()))
    reference = first.reference
    notes = []
    if needs_individuals(reference.scenario):
        notes.append(
            "The scenario has options that only individuals can honour. The ODE is solved without them, so the errors "
            "include their effect."
        )
    first_at_each_size = {each.reference: each for each in reversed(list(ensembles.values()))}
    if settings.agent is None:  # a copy then only checks the engines, unless it is all that there is
        first_at_each_size = {reference: first}
    for each in first_at_each_size.values():
        if not each.tally.separable:
            notes.append(
                f"At {people(each.population)} people, minor and major outbreaks cannot be told apart, so every run "
                f"counts. The share of major ones depends on the cut ({each.reference.measure.cut.cases:,.0f} cases)."
            )
    if not reference.shape.peak_seen:
        notes.append("The output times are too far apart to see the peak, so waves are left out. Lower run.every.")
    if any(each.transitions for each in reference.measure.named) and reference.scenario.every > 1:
        notes.append(
            f"A transition's daily count is its mean over an output step of {reference.scenario.every:g} days."
        )
    judged = [each.outcome for each in first.judgement.outcomes]
    undefined = [each.name for each in reference.measure.outcomes if each.is_named and each not in judged]
    if undefined:
        notes.append(f"The ODE has no value for {listing(undefined)}, so that is left out.")
    lenient = [each.outcome for each in first.judgement.outcomes if each.tolerance > first.tolerance]
    small_strata = [each.of_stratum.name for each in lenient if each.of_stratum]
    if small_strata:
        notes.append(f"The tolerance is wider for the strata {listing(small_strata)}: one person is no difference.")
    widened = [each.label for each in lenient if not each.of_stratum]
    if widened:
        notes.append(
            f"The tolerance is wider for {listing(widened)}: one person, or a shift along a flat top, is no difference."
        )
    notes += _linear_noise_notes(first, settings)
    curve = reference.curve
    if curve.argmax() == len(curve) - 1 and curve[LAST_DAY] > 1.01 * curve[LAST_DAY - 1] > 0:
        notes.append("The ODE is still rising on the last day, so the peak is only the highest so far. Raise run.days.")
    if settings.runs == AUTO:
        notes.append(_added_runs_note(ensembles, first))
    return notes + reference.analysis.notes


def _linear_noise_notes(ensemble: Ensemble, settings: CompareSettings) -> list[str]:
    reference = ensemble.reference
    if isinstance(reference.variances, str):
        return [f"The linear noise approximation is left out: {reference.variances}."]
    notes = []
    if ensemble.refutes_linear_noise:
        note = (
            "The linear noise approximation does not describe these runs, so it is not drawn: their prevalence has "
            f"{with_interval(ensemble.variance_ratio)} times its variance."
        )
        if settings.agent is None:
            note += " It needs many cases wherever a wave begins: at the start, after a trough, and in each new zone."
        notes.append(note)
    elif not ensemble.bears_out_linear_noise:
        notes.append(
            "The linear noise approximation is not drawn, as these runs neither bear it out nor refute it. Its figures "
            "in variances.csv may be far off."
        )
    if ensemble.endemic_theory and "endemic_covariance" in reference.analysis.reasons:
        reason = reference.analysis.reasons["endemic_covariance"]
        notes.append(f"The variance at the equilibrium is not predicted: {reason}.")
    return notes


def _added_runs_note(ensembles: Mapping[str, Ensemble], first: Ensemble) -> str:
    note = (
        f"Runs were added until the verdict was decided. To allow for testing up to {first.looks} times, the intervals "
        f"are at {first.judgement.level:.1%}."
    )
    spent = [
        name
        for name, each in ensembles.items()
        if each.engine and name == each.name and each.judgement.verdict == UNDECIDED
    ]
    if spent:
        note += f" The budget of {' and '.join(spent)} was spent first."
    return note
