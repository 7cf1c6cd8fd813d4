"""Why whole people differ from their own mean field: the narrow place through which the epidemic has to pass.

These are rules, from where the ODE's numbers are small and from what became of the runs. `converge` tests the
population and the first cases by running them.
"""

from dataclasses import dataclass

import numpy as np

from compare.judging.fates import Fates
from compare.judging.reference import Reference
from compare.judging.tally import Tally
from compare.judging.troughs import deepest_trough, trough_that_ends_runs
from compare.judging.verdict import OutcomeVerdict
from compare.outcomes.course import LAST_DAY, ONLY_RUN, TOTAL, ZONES
from compare.outcomes.lasting import AT_RISK
from compare.outcomes.outcome import HANDFUL, RUNS, OfStratum, Outcome
from compare.outcomes.shape import Shape
from zonemodel.errors import quoted

FEW_PEOPLE = "population"
FIRST_CASES = "first_cases"
TROUGH = "trough"
LINKS = "links"
_MISSED = 0.25  # a run with less than this share of the ODE's cases in a stratum has missed the outbreak there


@dataclass(frozen=True)
class Cause:
    """`count` people are what is too few: first cases, those in a trough on `day`, or those at a top.

    `of` names the strain, compartment or stratum, if it is not about all the infected.
    """

    kind: str
    count: float = np.nan
    day: float = np.nan
    of: str = ""

    @property
    def is_by_default(self) -> bool:
        """Whether the population is named only because nothing narrower was found."""
        return self.kind == FEW_PEOPLE and bool(np.isnan(self.count))


def cause_of(failed: OutcomeVerdict, reference: Reference, tally: Tally, fates: Fates, tolerance: float) -> Cause:
    shape = reference.shape
    outcome = failed.outcome
    if not shape.transmission.strains:
        return Cause(FEW_PEOPLE)
    enough_to_matter = tolerance / 2
    if fates.stayed_local >= enough_to_matter:
        return Cause(LINKS)

    strain, name = _strain_of(outcome, shape)
    curve = shape.limit_totals[:, list(strain)].sum(axis=1)
    seeds = _seeds(curve, shape.transmission.imported(strain))
    trough = deepest_trough(curve, shape.times, outcome.day)
    if trough is not None and curve[trough] < AT_RISK and (curve[trough] < seeds or fates.faded >= enough_to_matter):
        trough = trough_that_ends_runs(curve, shape.times, trough, _ends(outcome, name, tally), enough_to_matter)
        if trough is not None:
            return Cause(TROUGH, curve[trough], shape.times[trough], name)

    few_seeds = Cause(FIRST_CASES, seeds, of=name)
    if outcome.of_stratum and _meets_the_population(shape):
        return _in_stratum(failed, outcome.of_stratum, reference, tally, enough_to_matter)
    is_lost = any(each.compartments == strain and each.share >= enough_to_matter for each in fates.lost_strains)
    if is_lost and seeds < AT_RISK <= curve.max():
        return few_seeds
    small = _small_count(outcome, shape)
    if small is not None and small.of:
        return small
    if not _meets_the_population(shape):  # any larger population would give the same runs
        return few_seeds
    if small is not None:
        return small
    if _zones_lag(tally, tolerance):
        return Cause(LINKS)
    if seeds < 10 * AT_RISK and not outcome.among_survivors and _is_inherited(failed, tally, curve):
        return few_seeds
    return Cause(FEW_PEOPLE)


def _in_stratum(
    failed: OutcomeVerdict, stratum: OfStratum, reference: Reference, tally: Tally, enough_to_matter: float
) -> Cause:
    """Either runs miss the stratum's own outbreak, which hangs on a few cases, or it has too few people."""
    scenario = reference.scenario
    assert scenario.strata is not None
    name = f"the stratum {quoted(stratum.name)}"
    has_outbreak = failed.ode * failed.outcome.unit.people >= HANDFUL
    # A run in which the whole epidemic fails says nothing of this stratum.
    had_an_epidemic = tally.size >= tally.ode.size[ONLY_RUN, TOTAL] / 2
    missed = had_an_epidemic & (tally.in_all_runs(failed.outcome) < _MISSED * failed.ode)
    if has_outbreak and missed.sum() >= enough_to_matter * max(had_an_epidemic.sum(), 1):
        seeds = scenario.strata.initial[:, stratum.index, list(scenario.model.infected_people)].sum()
        if seeds and not failed.outcome.among_survivors:
            return Cause(FIRST_CASES, float(seeds), of=name)
        return Cause(LINKS, of=name)
    residents = float(tally.measure.residents_by_stratum[stratum.index])
    return Cause(FEW_PEOPLE, residents, of=name) if residents else Cause(FEW_PEOPLE)


def _strain_of(outcome: Outcome, shape: Shape) -> tuple[tuple[int, ...], str]:
    """The one strain that the outcome is about, with its name, or else all the infected."""
    model = shape.scenario.model
    strains = shape.transmission.strains
    for strain in strains:
        if len(strains) > 1 and outcome.compartments and set(outcome.compartments) <= set(strain):
            return strain, " + ".join(sorted(model.compartments[index] for index in strain))
    return model.infected, ""


def _seeds(curve: np.ndarray, imported: np.ndarray) -> float:
    """The first cases, and the imports that come before the infection has outgrown them."""
    given = curve[0] + imported
    outgrown = curve > 2 * given
    return float(given[outgrown.argmax() if outgrown.any() else LAST_DAY])


def _ends(outcome: Outcome, strain: str, tally: Tally) -> np.ndarray:
    """By run that took off: the day on which it lost the strain, or infinity if it did not before the outcome's day."""
    ends = tally.extinction
    for lineage, of_lineage in zip(tally.measure.lineages, tally.lineage_ends.T, strict=True):
        if lineage.name == strain:
            ends = of_lineage
    return np.where(ends <= outcome.day, ends, np.inf)[tally.major]


def _small_count(outcome: Outcome, shape: Shape) -> Cause | None:
    """If the outcome's own curve is so low that counting noise, one over its root, is a tenth or more."""
    model = shape.scenario.model
    named = next((each for each in shape.scenario.outcomes if each.name == outcome.name), None)
    if named is not None and named.transitions:
        counts = shape.fired[1:, list(named.transitions)].sum(axis=1)
        curve = counts.cumsum() if named.function in ("total", "mean") else counts
        names = named.quantity
    elif outcome.compartments:
        curve = shape.limit_totals[:, list(outcome.compartments)].sum(axis=1)
        names = " + ".join(model.compartments[index] for index in outcome.compartments)
    else:
        return None
    count = float(curve[shape.late].mean() if outcome.among_survivors or outcome.unit == RUNS else curve.max())
    everyone = shape.limit_totals[:, list(model.infected)].sum(axis=1).max()
    is_a_small_part = curve.max() < everyone / 4
    if count >= (4 * AT_RISK if is_a_small_part else AT_RISK):
        return None
    return Cause(FEW_PEOPLE, count, of=names if is_a_small_part else "")


def _meets_the_population(shape: Shape) -> bool:
    """Whether the epidemic is large enough for the number of people to bear on it."""
    cases = shape.fired[:, list(shape.scenario.model.infections_of_people)].sum()
    return shape.endemic or bool(cases >= 0.01 * shape.scenario.population)


def _zones_lag(tally: Tally, tolerance: float) -> bool:
    """Whether zones peak later than in the ODE by more than the first does, as when each awaits a whole case."""
    timings = [outcome for outcome in tally.measure.outcomes if outcome.is_day and not outcome.is_named]
    if len(tally.measure.residents) == 1 or not timings:
        return False
    index = tally.measure.outcomes.index(timings[0])
    days = tally.ode.outcomes[ONLY_RUN, index, ZONES]
    delays = tally.by_place.mean[index, ZONES] - days
    cases = tally.ode.size[ONLY_RUN, ZONES]
    known = np.isfinite(delays) & (cases >= 1)
    if known.sum() < 2:
        return False
    first = np.nan_to_num(tally.ode.arrival[ONLY_RUN], nan=np.inf)[known].argmin()
    lag = np.average(delays[known], weights=cases[known]) - delays[known][first]
    return bool(lag > tolerance / 2 * timings[0].scale(tally.ode.outcomes[ONLY_RUN, index, TOTAL]))


def _is_inherited(failed: OutcomeVerdict, tally: Tally, curve: np.ndarray) -> bool:
    """Whether the runs vary by far more than noise at the top could make, and so owe it to their start."""
    if failed.outcome.is_day:
        return True
    if failed.outcome.only_if_seen or failed.outcome.unit == RUNS:
        return False
    spread = np.nanstd(tally.sample(failed.outcome)) / failed.outcome.scale(failed.ode)
    return bool(spread > 4 / np.sqrt(curve.max()))
