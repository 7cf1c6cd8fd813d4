"""What qualifies the intervals of a fit, and its fitted scenario."""

import numpy as np

from compare.studies.fit.derived import r0_at
from compare.studies.fit.findings import FITTED_FILE
from compare.studies.fit.own_model import FIRST_CASES, UNDERDETECTION, OwnModel
from compare.studies.fit.uncertainty import Basis, FromResiduals
from compare.words import figure, series, share
from deterministic.solving.fitting import Estimate
from deterministic.solving.refitting import MOST_LEFT

_ROUNDING_SHOWS = 0.05  # as a share of the first cases


def on_intervals(estimate: Estimate, basis: Basis) -> list[str]:
    if isinstance(basis, FromResiduals):
        return [f"No simulated outbreaks stand behind the intervals. {basis.remedy}"]
    notes = []
    if basis.misfit:
        notes.append(
            f"The fit misses the counts by {share(estimate.error)}, and its own outbreaks by a median of "
            f"{share(float(np.median(basis.errors)))}. The model may lack something, or errors of counting may last "
            "from row to row, as they do in counts that were averaged. No interval can allow for a wrong model."
        )
    if basis.too_late:
        notes.append(
            f"The counts rise later than in any of {basis.outbreaks:,} outbreaks from one first case. Day 0 is "
            "probably too early: move it with --start or run.start."
        )
    if basis.too_smooth:
        notes.append("If the counts were averaged, give the raw ones and --average, so that their noise can be seen.")
    if basis.whole_first_cases and estimate.values[FIRST_CASES] < 1:
        low, high = basis.whole_first_cases
        whole = f"{low:,}" if low == high else f"{low:,} to {high:,}"
        notes.append(f"A fraction of a first case is how the ODE follows a slow start. In whole cases it is {whole}.")
    if basis.near_zero:
        notes.append(f"The data cannot tell {series(basis.near_zero)} from 0, so the interval is the refits' range.")
    if basis.unsettled > MOST_LEFT:
        notes.append(
            f"{share(basis.unsettled)} of the fits to simulated outbreaks did not converge, so the intervals are "
            "rough. Fit fewer parameters, or narrow their bounds."
        )
    return notes


def on_r0(model: OwnModel, estimate: Estimate, basis: Basis) -> list[str]:
    """The answer gives R0 only with an interval, which needs simulated outbreaks."""
    r0 = r0_at(model, estimate.values) if isinstance(basis, FromResiduals) else None
    if not r0:
        return []
    return [f"The fitted values give R0 = {figure(r0)} on day 0. Only simulated outbreaks give it an interval."]


def on_fitted_scenario(model: OwnModel, estimate: Estimate) -> list[str]:
    """Where its ODE is not the fitted curve."""
    notes = []
    values = estimate.values
    whole = model.whole_first_cases(values)
    if FIRST_CASES in values and abs(whole / values[FIRST_CASES] - 1) > _ROUNDING_SHOWS:
        when = "earlier" if whole > values[FIRST_CASES] else "later"
        notes.append(
            f"{FITTED_FILE} has {whole:,} first case(s) in place of {figure(values[FIRST_CASES])}, since runs need "
            f"whole ones. Its ODE is {when} than the fitted curve."
        )
    factor = values.get(UNDERDETECTION, model.underdetection)
    if factor != 1:
        notes.append(f"{FITTED_FILE} counts true cases, which are {figure(factor)} times those in the file.")
    return notes
