"""`fit`: a scenario's parameters, or the aggregated SIR's, from a curve."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from abm.running.ensemble import Runner, whole
from compare.stats.intervals import Interval
from compare.studies.observations import (
    INCIDENCE,
    PREVALENCE,
    Observable,
    Observations,
    from_cases,
    from_scenario,
    observable,
)
from compare.studies.study import Study
from compare.words import series, share, with_interval
from deterministic.solving.aggregated import SATURATIONS, AggregatedSIR
from deterministic.solving.fitting import Curve, Estimate, Free, least_squares
from deterministic.solving.ode import solve
from zonemodel.building.parts import used_parameters
from zonemodel.building.schema import SeriesReading, validate
from zonemodel.errors import InputError, choice
from zonemodel.scenario import Scenario, evolve
from zonemodel.tables.series import read_cases

FIRST_CASES, UNDERDETECTION = "first_cases", "underdetection"
_SPATIAL = {
    "rho": Free(0.6, 1e-3, 100),
    "beta_r": Free(0.1, 1e-4, 10),
    "alpha": Free(30, 0.1, 1e4),
    "active": Free(0.1, 1e-4, 1),
}
Bounds = Mapping[str, tuple[float, float] | None]


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Study):
    """`plain` is a one-zone SIR fitted to the same curve, which stands beside the aggregated model."""

    command = "fit"
    observations: Observations
    estimate: Estimate
    plain: Estimate | None

    @property
    def parameters(self) -> dict[str, float]:
        return self.estimate.values

    @property
    def intervals(self) -> dict[str, tuple[float, float]]:
        return self.estimate.intervals

    @property
    def error(self) -> float:
        """The relative L2 distance of the fit from the observations."""
        return self.estimate.error

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        seen, estimate = self.observations, self.estimate
        rows = [(name, value, *self.intervals[name]) for name, value in self.parameters.items()]
        curve = {
            "time": seen.times,
            "observed": seen.counts,
            "fitted": estimate.fitted,
            "residual": seen.counts - estimate.fitted,
        }
        return {
            "parameters": pd.DataFrame(rows, columns=["parameter", "estimate", "low", "high"]),
            "curve": pd.DataFrame(curve | ({"plain_sir": self.plain.fitted} if self.plain else {})),
        }

    @property
    def answer(self) -> str:
        estimate = self.estimate
        values = series(
            f"{name} = {with_interval(Interval(value, *self.intervals[name]))}"
            for name, value in self.parameters.items()
        )
        text = (
            f"The {'aggregated SIR' if self.plain else 'model'} fits {self.observations.label} to "
            f"{share(self.error)} (relative L2)"
        )
        text += f", against {share(self.plain.error)} for a plain SIR" if self.plain else ""
        doubt = " The fit did not converge." * (
            not estimate.converged
        ) + " The data cannot tell all these parameters apart." * (not estimate.identifiable)
        return f"{text}, with {values}.{doubt}"

    def _findings(self) -> dict[str, Any]:
        estimate = self.estimate
        return {
            "parameters": self.parameters,
            "intervals": self.intervals,
            "relative_l2": self.error,
            "converged": estimate.converged,
            "identifiable": estimate.identifiable,
            "plain_sir": self.plain and {"parameters": self.plain.values, "relative_l2": self.plain.error},
        }


def fit(
    scenario: Scenario,
    runner: Runner,
    *,
    cases: Any,
    free: Sequence[str] | Bounds | None,
    aggregated: bool,
    saturation: str | None,
    observe: str | None,
    column: str | int | None,
    average: int,
    underdetection: float,
    start: Any,
    end: Any,
    reading: Mapping[str, Any] | None,
    engine: str,
    runs: int | None,
    starts: int,
    seed: int | None,
) -> Fit:
    settings = {key: value for key, value in locals().items() if key not in ("scenario", "runner")}
    whole(starts, "starts", 1, 1000)
    if not 0 < underdetection < np.inf:
        raise InputError(
            f"the under-detection factor is {underdetection}. Give true cases per counted one, such as 10."
        )
    if saturation is not None and not aggregated:
        raise InputError("only the aggregated model has a saturation function. Add --aggregated, or leave it out.")
    seed, notes = runner.seed(seed, scenario.seed), list[str]()
    if cases is None:
        if not aggregated or (column, average, underdetection, start, end, reading or None) != (
            None,
            1,
            1,
            None,
            None,
            None,
        ):
            raise InputError(
                "without --cases, only the aggregated model can be fitted, to the scenario's own "
                "curve. Give a case file."
            )
        seen = observable(scenario.model, observe or PREVALENCE)
        target = from_scenario(scenario, seen, engine, runs, seed, runner)
        notes.append("The curve is a model's, so the intervals reflect the misfit and not any sampling error.")
    else:
        if observe is None:
            raise InputError(
                f"say what the file counts: --observe {PREVALENCE} (people infected) or {INCIDENCE} (new cases)."
            )
        if engine != "ode" or runs is not None:
            raise InputError("a case file is fitted with the ODE. Leave out --engine and --runs.")
        seen = observable(scenario.model, observe)
        counts = read_cases(cases, column, validate(SeriesReading, reading or {}, "read"))
        notes += counts.notices
        target = from_cases(counts, seen.events, average, start, end, notes)
    bounds = dict(free) if isinstance(free, Mapping) else dict.fromkeys([free] if isinstance(free, str) else free or ())
    fitter = _Fitter(scenario, seen, target, underdetection, starts, seed, runner)
    plain = None
    if aggregated:
        usual = [*_SPATIAL, *["beta"] * (cases is not None)]
        estimate, plain = fitter.aggregated(
            bounds or dict.fromkeys(usual), choice(saturation or "arctan", SATURATIONS, "saturation")
        )
    else:
        estimate = fitter.own(bounds, notes)
    named = None if cases is None else str(cases) if isinstance(cases, str | PathLike) else "table"
    listed = [name if ends is None else f"{name}={ends[0]:g}:{ends[1]:g}" for name, ends in bounds.items()]
    settings |= {
        "cases": named,
        "seed": seed,
        "free": listed or None,
        "start": start and str(start),
        "end": end and str(end),
    }
    return Fit(scenario, settings, notes + estimate.doubts, target, estimate, plain)


class _Fitter:
    def __init__(
        self,
        scenario: Scenario,
        seen: Observable,
        target: Observations,
        underdetection: float,
        starts: int,
        seed: int,
        runner: Runner,
    ) -> None:
        self.scenario, self.seen, self.target, self.starts, self.seed, self.runner = (
            scenario,
            seen,
            target,
            starts,
            seed,
            runner,
        )
        self.earlier = np.round(np.maximum(target.times - target.step, 0), 10)
        self.later = np.round(target.times, 10)
        self.times = np.unique(np.concatenate([[0], self.later, self.earlier if seen.events else []]))
        first_cases = float(scenario.initial[:, list(scenario.model.infected)].sum())
        if not first_cases and scenario.model.can_die_out:
            raise InputError("the scenario has no first case, so its curve is flat. Add one under [initial].")
        self.general = {FIRST_CASES: first_cases, UNDERDETECTION: underdetection}

    def _fit(self, label: str, total: Curve, given: Mapping[str, float], free: Mapping[str, Free]) -> Estimate:
        """`total` gives the observed quantity at `self.times`."""

        def curve(values: Mapping[str, float]) -> np.ndarray:
            values = {**given, **values}
            whole_curve = total(values)
            counts = whole_curve[np.searchsorted(self.times, self.later)]
            counts = counts - whole_curve[np.searchsorted(self.times, self.earlier)] if self.seen.events else counts
            return self.target.smooth(counts) / values[UNDERDETECTION]

        self.runner.tell(label, 0, self.starts)
        return least_squares(
            curve, self.target.counts, free, self.starts, self.seed, lambda n: self.runner.tell(label, n, self.starts)
        )

    @staticmethod
    def _free(bounds: Bounds, given: Mapping[str, float], usual: Mapping[str, Free]) -> dict[str, Free]:
        """Unless given, the bounds are a hundredth to a hundred times the scenario's value."""
        free = {}
        for name, ends in bounds.items():
            value = given[choice(name, given, "parameter to fit")]
            low, high = ends or ((usual[name].low, usual[name].high) if name in usual else (value / 100, value * 100))
            if not 0 < low < high < np.inf:
                raise InputError(f"{name} needs bounds with 0 < low < high, as in {name}=0.01:10, or a start above 0.")
            free[name] = Free(value if low < value < high else float(np.sqrt(low * high)), low, high)
        return free

    def own(self, bounds: Bounds, notes: list[str]) -> Estimate:
        scenario, infected = self.scenario, list(self.scenario.model.infected)
        names = used_parameters(scenario.model, scenario.mobility)
        if not bounds:
            raise InputError(f"name the parameters to fit, as in --free {','.join(names[:2])}, or use --aggregated.")
        given = self.general | {name: float(scenario.parameters[name].mean()) for name in names}
        if varying := [name for name in bounds if name in names and np.ptp(scenario.parameters[name]) > 0]:
            notes.append(f"{series(varying)} varies by zone: its mean is fitted, and its pattern is kept.")

        def total(values: Mapping[str, float]) -> np.ndarray:
            fitted = {
                n: scenario.parameters[n] * (values[n] / given[n])
                if n in varying
                else np.full(len(scenario.zones), values[n])
                for n in names
                if n in bounds
            }
            initial = scenario.initial.astype(float)
            if FIRST_CASES in bounds:
                initial[:, infected] *= values[FIRST_CASES] / given[FIRST_CASES]
                initial[:, 0] += (scenario.zones.population - initial.sum(axis=1)) * (0 not in infected)
            if initial.min() < 0:
                raise InputError("there are more first cases than people.")
            changed = evolve(
                scenario, parameters={**scenario.parameters, **fitted}, initial=initial, days=self.times[-1]
            )
            return self.seen.total(solve(changed, self.times))[0]

        return self._fit("fitting", total, given, self._free(bounds, given, {}))

    def aggregated(self, bounds: Bounds, saturation: str) -> tuple[Estimate, Estimate]:
        scenario, people = self.scenario, self.scenario.population
        if not {"beta", "gamma"} <= set(scenario.parameters):
            raise InputError("the aggregated SIR takes beta and gamma from the scenario. Give it those parameters.")
        outputs = {PREVALENCE: "I", "I": "I", INCIDENCE: "infections", "S -> I": "infections", "I -> R": "removals"}
        output = outputs[choice(self.seen.name, outputs, "quantity for the aggregated SIR")]
        given = self.general | {name: each.start for name, each in _SPATIAL.items()}
        given |= {
            name: float(np.average(scenario.parameters[name], weights=scenario.zones.population))
            for name in ("beta", "gamma")
        }

        def total(values: Mapping[str, float]) -> np.ndarray:
            rates = {name: values[name] for name in ("beta", "gamma", *_SPATIAL)}
            model = AggregatedSIR(**rates, infected=values[FIRST_CASES] / people, saturation=saturation)
            return people * model.solve(self.times)[output]

        estimate = self._fit("aggregated SIR", total, given, self._free(bounds, given, _SPATIAL))
        plain_bounds = {"beta": None, "gamma": None, FIRST_CASES: None} | {
            k: v for k, v in bounds.items() if k not in _SPATIAL
        }
        one_zone = given | {"rho": 0.0, "beta_r": 0.0, "active": 1.0}
        return estimate, self._fit("plain SIR", total, one_zone, self._free(plain_bounds, given, {}))
