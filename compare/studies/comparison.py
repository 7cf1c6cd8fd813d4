"""The result of `cross_validate`, and its answer in words."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from compare.outside import EquationCheck
from compare.reference import Reference, markovian
from compare.stats.consistency import Consistency
from compare.stats.intervals import AGREES, DIFFERS, UNDECIDED, UNKNOWN, Interval
from compare.stats.judgement import Judgement, arrivals, judge_zones, variance_ratio
from compare.stats.outcomes import ENDEMIC
from compare.stats.persistence import Persistence, cut_short, persistence
from compare.stats.tally import Tally
from compare.studies.study import Study
from compare.words import engine_name, outcome_name, people, percent, series, share
from deterministic.analysis.master import quasi_stationary
from deterministic.analysis.noise import prevalence_variance


@dataclass(frozen=True, eq=False)
class Ensemble:
    """One engine's runs at one size, judged against the ODE at that size."""

    engine: str
    reference: Reference
    tally: Tally
    judgement: Judgement
    tolerance: float
    looks: int
    seed: int

    @property
    def population(self) -> int:
        return self.reference.scenario.population

    @property
    def size(self) -> str:
        """In words, and without any vectors."""
        return f"{people(self.reference.measure.residents.sum())} people"

    @property
    def label(self) -> str:
        name = engine_name(self.engine)
        return f"{name[0].upper()}{name[1:]}, {self.size}"

    @cached_property
    def zones(self) -> pd.DataFrame:
        return judge_zones(self.tally, self.reference.scenario.zones, self.tolerance, self.judgement.level)

    @cached_property
    def persistence(self) -> Persistence:
        return persistence(self.tally)

    @cached_property
    def variance_ratio(self) -> Interval:
        """Of the total prevalence, against the linear noise approximation."""
        predicted = self.reference.variances
        if isinstance(predicted, str):
            return UNKNOWN
        return variance_ratio(self.tally.typical("curves")[:, :, -1], predicted.prevalence[:, -1], self.seed)

    @cached_property
    def endemic_theory(self) -> dict[str, Any]:
        """The equilibrium, the stationary variance by the linear noise approximation and, if known, exact values."""
        analysis, scenario = self.reference.analysis, self.reference.scenario
        if ENDEMIC not in self.reference.measure.names or scenario.changes or scenario.model.timed:
            return {}
        state, covariance = analysis.endemic, analysis.endemic_covariance
        exact = quasi_stationary(analysis.mean) if markovian(scenario) is scenario else None
        return {
            "equilibrium": state
            and sum(state[scenario.model.compartments[c]].sum() for c in self.reference.measure.infected),
            "variance": None if covariance is None else prevalence_variance(analysis.mean, covariance)[-1],
        } | {f"exact_{key}": value for key, value in (asdict(exact) if exact else {}).items()}

    def findings(self) -> dict[str, Any]:
        lasting = {key: value for key, value in vars(self.persistence).items() if key != "survival"}
        return {
            "population": self.population,
            "runs": self.tally.runs,
            "verdict": self.judgement.verdict,
            "runs_needed": self.judgement.runs_needed,
            "confidence": self.judgement.level,
            "outcomes": self.judgement.errors,
            "zones_that_differ": sorted(set(self.zones.zone[self.zones.verdict == DIFFERS])),
            "major_outbreaks": self.tally.major_share() if self.reference.measure.cut >= 0 else None,
            "major_outbreaks_predicted": self.reference.predicted_share,
            "major_outbreak_cut": self.reference.measure.cut if self.reference.measure.cut >= 0 else None,
            "outbreaks_separable": self.tally.separable,
            "variance_ratio": self.variance_ratio,
            "persistence": lasting | {"predicted": self.endemic_theory},
        }


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Study):
    command = "compare"
    ensembles: dict[str, Ensemble]
    tests: Mapping[str, Consistency]
    equations: EquationCheck | None

    @property
    def main(self) -> Ensemble:
        """The ensemble that the answer is about: the agents if they have a behaviour, else the first."""
        return self.ensembles["mesa"] if self.settings["agent"] else next(iter(self.ensembles.values()))

    @property
    def verdicts(self) -> dict[str, str]:
        """By engine: agrees, differs or undecided."""
        return {name: each.judgement.verdict for name, each in self.ensembles.items() if name == each.engine}

    @property
    def engines_consistent(self) -> bool | None:
        """Whether Mesa, and any supplied runs, have Gillespie's law. None if there was no such pair to test."""
        return all(test.consistent for test in self.tests.values()) if self.tests else None

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        def stacked(table: Any) -> pd.DataFrame:
            frames = {name: table(each) for name, each in self.ensembles.items()}
            return pd.concat(frames, names=["engine"]).reset_index(level=0).reset_index(drop=True)

        tables = {
            "outcomes": stacked(lambda each: each.judgement.errors.assign(population=each.population)),
            "zones": stacked(lambda each: each.zones),
            "runs": stacked(_runs),
            "curves": stacked(_curves),
        }
        if self.scenario.model.infected:
            tables["arrivals"] = stacked(lambda each: arrivals(each.tally, self.scenario.zones))
        return tables | ({"equations": self.equations.differences} if self.equations else {})

    def _findings(self) -> dict[str, Any]:
        reference = next(iter(self.ensembles.values())).reference
        curve, record = reference.record["curves"][0, :, -1], reference.record
        attack = (
            record["size"][0, -1] / max(reference.measure.residents.sum(), 1)
            if reference.measure.counts_cases and self.scenario.population
            else None
        )
        return {
            "verdicts": self.verdicts,
            "engines_consistent": self.engines_consistent,
            "failing_assumption": self.failing_assumption,
            "r0": reference.analysis.r0,
            "ode": {"peak": curve.max(), "peak_day": reference.measure.times[curve.argmax()], "attack_rate": attack},
            "engines": {name: each.findings() for name, each in self.ensembles.items()},
            "consistency": {name: asdict(test) | {"consistent": test.consistent} for name, test in self.tests.items()},
            "equations": self.equations
            and {"finding": self.equations.finding, "differences": self.equations.differences},
        }

    @cached_property
    def _parts_of_error(self) -> tuple[float, float]:
        """Among the outcomes that differ: the largest gap of the ODE from the runs' own limit, and of the runs."""
        reference, errors = self.main.reference, self.main.judgement.errors
        limit, wrong = reference.measure(reference.limit)["outcomes"][0, :, -1], errors.verdict == DIFFERS
        parts = (limit - errors.ode, errors["mean"] - limit)
        gap, noise = (float((part / errors.ode).abs()[wrong].fillna(0).max()) for part in parts)
        return gap, noise

    @cached_property
    def failing_assumption(self) -> str | None:
        """What makes the ODE differ: population, mobility, equations, behaviour, or the agents' own options."""
        main = self.main
        if main.judgement.verdict != DIFFERS:
            return None
        gap, noise = self._parts_of_error
        if gap > min(noise, main.tolerance):
            return "mobility" if self.settings["ode_mobility"] else "equations"
        if main.engine == "mesa" and self.settings["agent"]:
            return "behaviour"
        return "population" if markovian(self.scenario) is self.scenario else "options"

    @property
    def answer(self) -> str:
        return " ".join(filter(None, [self._warning(), self._verdict(), self._cause(), self._limits()]))

    def _warning(self) -> str:
        sentences = []
        for name, test in self.tests.items():
            if name == "supplied":
                found = "show no difference from" if test.consistent else f"differ in {test.worst} from"
                sentences.append(f"The supplied runs {found} exact Gillespie runs (p = {test.p_value:.2g}).")
            elif not test.consistent and self.settings["agent"]:
                sentences.append(
                    f"The behaviour of {self.settings['agent']} changes {test.worst} (p = {test.p_value:.2g})."
                )
            elif not test.consistent:
                sentences.append(
                    f"Mesa and Gillespie disagree on {test.worst} (p = {test.p_value:.2g}), as right engines do "
                    f"{test.level:.2%} of the time; repeat with another seed before relying on this."
                )
        return " ".join(sentences)

    def _verdict(self) -> str:
        main, settings = self.main, self.settings
        errors, within = main.judgement.errors, share(main.tolerance)
        if self.scenario.model.infected and not errors[["ode", "plain_mean"]].any(axis=None):
            return "Nobody is ever infected, in the ODE or in the runs, so there is nothing to judge. Add first cases."
        ode = f"The ODE with {settings['ode_mobility']}" if settings["ode_mobility"] else "The ODE"
        ode = "The supplied ODE" if not main.reference.is_limit and not settings["ode_mobility"] else ode
        runs = f"{main.tally.runs:,} {engine_name(main.engine)} runs"
        runs += f" with {settings['agent']} agents" if main.engine == "mesa" and settings["agent"] else ""
        size = main.size + " (a resized copy)" * (main.population != self.scenario.population)
        shown = errors if main.judgement.verdict == AGREES else errors[errors.verdict == main.judgement.verdict]
        found = series(
            f"{outcome_name(row.outcome)} by {percent(row.error)}"
            + f" (in {row.runs:,} survivors)" * bool(row.among == "survivors" and row.runs < main.tally.major.sum())
            for row in shown.itertuples()
            if not np.isnan(row.error)
        )
        if main.judgement.verdict == AGREES and cut_short(main.tally) > main.tally.major.mean() / 2:
            return (
                f"{ode} holds to within {within} for {size} only while the infection lasts, and mostly it does not: "
                f"{runs} differ from it in {found}."
            )
        if main.judgement.verdict == AGREES:
            return f"{ode} can be trusted to within {within} for {size}: {runs} differ from it in {found}."
        if main.judgement.verdict == DIFFERS:
            return f"{ode} cannot be trusted to within {within} for {size}: {runs} differ from it in {found}."
        detail = f"they differ from it in {found}" if found else "too few had a lasting outbreak"
        return (
            f"{runs} cannot decide whether t{ode[1:]} holds to within {within} for {size}: {detail}. "
            f"About {main.judgement.runs_needed:,} runs may decide it."
        )

    def _cause(self) -> str:
        causes = {
            "population": (
                "The assumption that fails is an infinite population; `epicross converge` says how many are enough."
            ),
            "mobility": (
                f"The assumption that fails is its mobility: these people follow {self.scenario.mobility.kind}."
            ),
            "equations": "It is not this scenario's mean field.",
            "behaviour": "The ODE has neither the agents' behaviour nor their finite number.",
            "options": (
                "The ODE has neither the agents' own options nor their finite number; `epicross audit` "
                "tells these apart."
            ),
        }
        cause = causes.get(self.failing_assumption or "", "")
        if self.failing_assumption in ("mobility", "equations"):
            lasting = self._parts_of_error[0] > self.main.tolerance
            cause += " More people would not help." if lasting else " The finite population adds the rest."
        return (
            f"{cause} {self.equations.finding}".strip() if self.equations and len(self.equations.differences) else cause
        )

    def _limits(self) -> str:
        main, parts = self.main, []
        if (minor := 1 - main.tally.major_share().value) >= 0.01 and main.tally.separable:
            left_out = ", and are left out of these errors" * bool(main.judgement.errors.runs.max() < main.tally.runs)
            parts.append(f"{share(minor)} of runs die out early, which the ODE cannot show{left_out}")
        if (faded := cut_short(main.tally)) >= 0.01:
            parts.append(
                f"the infection later dies out in {share(faded)} of runs"
                if ENDEMIC in main.reference.measure.names
                else f"in {share(faded)} of runs the infection dies out before a wave that the ODE has"
            )
        if (wrong := main.zones.zone[main.zones.verdict == DIFFERS].nunique()) and len(self.scenario.zones) > 1:
            parts.append(
                f"{'at least ' * bool((main.zones.verdict == UNDECIDED).any())}{wrong:,} of the "
                f"{len(self.scenario.zones):,} zones, taken singly, {'is' if wrong == 1 else 'are'} off by more than "
                f"{share(main.tolerance)}"
            )
        for name, other in self.ensembles.items():
            if other.population == main.population and {other.judgement.verdict, main.judgement.verdict} == {
                AGREES,
                DIFFERS,
            }:
                parts.append(f"the verdict of the {engine_name(name)} runs is '{other.judgement.verdict}'")
        text = "; ".join(parts)
        return text and ("But " if main.judgement.verdict == AGREES else "Also, ") + text + "."


def _runs(ensemble: Ensemble) -> pd.DataFrame:
    tally = ensemble.tally
    columns = {"run": np.arange(tally.runs), "major": tally.major} | dict(
        zip(tally.measure.names, tally["outcomes"][:, :, -1].T, strict=True)
    )
    return pd.DataFrame(
        columns | {"extinction_day": np.where(np.isinf(tally["extinction"]), np.nan, tally["extinction"])}
    )


def _curves(ensemble: Ensemble) -> pd.DataFrame:
    """Total prevalence over time."""
    tally = ensemble.tally
    low, median, high = np.quantile(tally.typical("curves")[:, :, -1], [0.025, 0.5, 0.975], axis=0)
    columns = {
        "time": tally.measure.times,
        "ode": tally.reference["curves"][:, -1],
        "median": median,
        "low": low,
        "high": high,
    }
    return pd.DataFrame(
        columns | {"plain_mean": tally.plain_mean.mean, "still_infected": ensemble.persistence.survival.value}
    )
