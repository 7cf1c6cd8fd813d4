"""The CSV files of `compare`, and its part of summary.json."""

from collections.abc import Callable
from dataclasses import asdict

import numpy as np
import pandas as pd

from compare.judging.by_zone import arrivals
from compare.judging.fates import Fates
from compare.outcomes.course import ONLY_RUN, TOTAL
from compare.studies.compare.diagnosis import failing_assumption
from compare.studies.compare.ensemble import EndemicTheory, Ensemble
from compare.studies.compare.findings import CompareFindings

_RUN_COLUMNS = ("engine", "run", "major", "extinction_day")  # which a named outcome must not replace
_PREVALENCE = "infected people"  # with a space, so that no compartment has the name


def tables(findings: CompareFindings) -> dict[str, pd.DataFrame]:
    def for_each_engine(table: Callable[[Ensemble], pd.DataFrame]) -> pd.DataFrame:
        frames = {name: table(each) for name, each in findings.ensembles.items()}
        return pd.concat(frames, names=["engine"]).reset_index(level="engine").reset_index(drop=True)

    found = {
        "outcomes": for_each_engine(lambda each: each.judgement.errors.assign(population=each.population)),
        "zones": for_each_engine(lambda each: each.zones),
        "runs": for_each_engine(_runs),
        "curves": for_each_engine(_curves),
        "variances": for_each_engine(_variances),
    }
    if len(findings.main.strata):
        found["strata"] = for_each_engine(lambda each: each.strata)
    if findings.scenario.model.infected:
        found["arrivals"] = for_each_engine(lambda each: arrivals(each.tally, findings.scenario.zones))
    if findings.equations:
        found["equations"] = findings.equations.differences
    return found


def _runs(ensemble: Ensemble) -> pd.DataFrame:
    tally = ensemble.tally
    columns = {"run": np.arange(tally.runs), "major": tally.major}
    for each in ensemble.judgement.outcomes:
        name = each.outcome.name
        columns[f"outcome_{name}" if name in _RUN_COLUMNS else name] = tally.in_all_runs(each.outcome)
    columns["extinction_day"] = np.where(np.isinf(tally.extinction), np.nan, tally.extinction)
    return pd.DataFrame(columns)


def _curves(ensemble: Ensemble) -> pd.DataFrame:
    """Total prevalence over time."""
    tally = ensemble.tally
    low, median, high = np.quantile(tally.typical(tally.curves)[:, :, TOTAL], [0.025, 0.5, 0.975], axis=0)
    return pd.DataFrame(
        {
            "time": tally.measure.times,
            "ode": tally.ode_curve,
            "median": median,
            "low": low,
            "high": high,
            "plain_mean": tally.plain_mean.mean,
            "still_infected": ensemble.persistence.survival.value,
        }
    )


def _variances(ensemble: Ensemble) -> pd.DataFrame:
    """Of each total over time: among the runs, and by the linear noise approximation."""
    tally = ensemble.tally
    model = ensemble.reference.scenario.model
    names = [*model.compartments, _PREVALENCE]
    totals = ensemble.lasting(tally.totals)
    prevalence = totals[:, :, list(model.infected_people)].sum(axis=2)

    among_runs = np.full((len(tally.measure.times), len(names)), np.nan)
    predicted = among_runs.copy()
    if len(totals) > 1:
        among_runs = np.dstack([totals, prevalence]).var(axis=0, ddof=1)
    noise = ensemble.reference.variances
    if not isinstance(noise, str):
        predicted = np.column_stack([noise.totals, noise.prevalence])

    rows = pd.MultiIndex.from_product([tally.measure.times, names], names=["time", "total"])
    columns = {"runs": len(totals), "variance": among_runs.ravel(), "linear_noise": predicted.ravel()}
    table = pd.DataFrame(columns, index=rows).reset_index()
    not_shown = [model.compartments[index] for index in tally.measure.missing_compartments]
    if not model.infected_people:
        not_shown.append(_PREVALENCE)
    return table[~table.total.isin(not_shown)]


def summary_keys(findings: CompareFindings) -> dict[str, object]:
    reference = findings.first.reference
    attack_rate = None
    if reference.measure.counts_cases and findings.scenario.population:
        attack_rate = reference.record.size[ONLY_RUN, TOTAL] / max(reference.measure.residents.sum(), 1)
    equations = None
    if findings.equations:
        equations = {"finding": findings.equations.finding, "differences": findings.equations.differences}
    return {
        "verdicts": findings.verdicts,
        "engines_consistent": findings.engines_consistent,
        "failing_assumption": failing_assumption(findings),
        "r0": reference.analysis.r0,
        "r0_person_to_person": reference.analysis.r0_person_to_person,
        "r0_periodic": reference.analysis.r0_periodic,
        "r0_by_strain": reference.analysis.r0_by_strain,
        "ode": {
            "peak": reference.curve.max(),
            "peak_day": reference.measure.times[reference.curve.argmax()],
            "attack_rate": attack_rate,
        },
        "engines": {name: _ensemble_keys(each) for name, each in findings.ensembles.items()},
        "consistency": {name: asdict(test) | {"consistent": test.consistent} for name, test in findings.tests.items()},
        "equations": equations,
    }


def _ensemble_keys(ensemble: Ensemble) -> dict[str, object]:
    tally = ensemble.tally
    cut = tally.measure.cut.cases
    lasting = {key: value for key, value in vars(ensemble.persistence).items() if key != "survival"}
    by_stratum = {}
    if len(ensemble.strata):
        by_stratum = {"strata": ensemble.strata, "strata_that_differ": ensemble.strata_that_differ}
    return {
        "population": ensemble.population,
        "runs": tally.runs,
        "verdict": ensemble.judgement.verdict,
        "runs_needed": ensemble.judgement.runs_needed,
        "confidence": ensemble.judgement.level,
        "outcomes": ensemble.judgement.errors,
        "zones_that_differ": ensemble.zones_that_differ,
        **by_stratum,
        "major_outbreaks": None if cut is None else tally.major_share(),
        "major_outbreaks_predicted": ensemble.reference.predicted_share,
        "major_outbreak_cut": cut,
        "outbreaks_separable": tally.separable,
        "typical_run_distance": ensemble.typical_distance,
        "fates": _fate_keys(ensemble.fates),
        "variance_ratio": ensemble.variance_ratio,
        "persistence": lasting | {"predicted": _theory_keys(ensemble.endemic_theory)},
    }


def _fate_keys(fates: Fates) -> dict[str, object]:
    lost = {each.name: each.share for each in fates.lost_strains}
    return {
        "died_early": fates.died_early,
        "stayed_local": fates.stayed_local,
        "faded": fates.faded,
        "lost_strains": lost,
    }


def _theory_keys(theory: EndemicTheory | None) -> dict[str, float | None]:
    if theory is None:
        return {}
    keys = {"equilibrium": theory.equilibrium, "variance": theory.variance}
    if theory.exact:
        keys |= {f"exact_{name}": value for name, value in asdict(theory.exact).items()}
    return keys
