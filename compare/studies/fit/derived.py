"""What follows from the fitted values: the parameters that are computed from them, and R0."""

from collections.abc import Mapping

import numpy as np

from compare.stats.intervals import Interval
from compare.studies.fit.own_model import OwnModel
from compare.studies.fit.quantiles import central
from compare.studies.varying import named_values
from deterministic.analysis.analyze import Analysis
from zonemodel.errors import InputError
from zonemodel.formulas import with_dependents, with_inputs

R0 = "R0"
_STEP = -0.01  # in the log of a parameter. It is downward, since a share or a chance may be at its highest
_NO_EFFECT = 1e-3  # an elasticity below this is the error in R0, which is computed to about 1e-6


def derived(model: OwnModel, values: Mapping[str, float], draws: np.ndarray) -> dict[str, Interval[float]]:
    """`draws` are the values that could have given this estimate, by outbreak and parameter."""
    by_name = dict(zip(model.names, draws.T, strict=True))
    found = _of_formulas(model, values, by_name)
    if R0 not in named_values(model.scenario):
        found |= _of_r0(model, values, by_name)
    return found


def _of_formulas(
    model: OwnModel, values: Mapping[str, float], draws: Mapping[str, np.ndarray]
) -> dict[str, Interval[float]]:
    """Those that are one number for all zones and strata."""
    scenario = model.scenario
    patterns = {**scenario.parameters, **(scenario.strata.parameters if scenario.strata else {})}
    known = {name: pattern[:1] for name, pattern in patterns.items()}
    known |= {name: np.append(values[name], draws[name]) for name in values}  # the estimate comes first
    following = with_dependents(values, scenario.formulas)
    found = {}
    for name, formula in scenario.formulas.items():
        if name not in following:
            continue
        known[name] = formula.value(known, np.broadcast_shapes(*(known[read].shape for read in formula.reads)))
        if not any(np.ptp(patterns[read]) for read in with_inputs([name], scenario.formulas)):
            found[name] = _interval(known[name][0], known[name][1:])
    return found


def _of_r0(model: OwnModel, values: Mapping[str, float], draws: Mapping[str, np.ndarray]) -> dict[str, Interval[float]]:
    """It is taken as a product of powers of the parameters, which is exact for beta / gamma. It may have none."""
    at_estimate = r0_at(model, values)
    if not at_estimate:
        return {}
    log_ratios = []
    for name in named_values(model.scenario):
        if name not in values:
            continue
        moved = r0_at(model, {**values, name: values[name] * np.exp(_STEP)})
        if not moved:
            return {}
        elasticity = np.log(moved / at_estimate) / _STEP
        if abs(elasticity) > _NO_EFFECT:
            log_ratios.append(elasticity * np.log(draws[name] / values[name]))
    if not log_ratios:
        return {}
    return {R0: _interval(at_estimate, at_estimate * np.exp(np.sum(log_ratios, axis=0)))}


def r0_at(model: OwnModel, values: Mapping[str, float]) -> float | None:
    """On day 0, or None if the model has none."""
    try:
        return Analysis(model.scenario_at(values)).r0
    except InputError:
        return None


def _interval(value: float, draws: np.ndarray) -> Interval[float]:
    """Its ends are NaN if the quantity is undefined for some draws."""
    low, high = central(draws)
    return Interval(float(value), float(np.minimum(low, value)), float(np.maximum(high, value)))
