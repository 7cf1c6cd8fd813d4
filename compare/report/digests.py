"""A study's numbers as short tables of text, for the report and the terminal."""

from dataclasses import dataclass
from functools import singledispatch
from typing import Any

import numpy as np

from compare.stats.intervals import Interval
from compare.stats.outcomes import ATTACK
from compare.studies.assumptions import OUTBREAK, Audit
from compare.studies.comparison import Comparison
from compare.studies.convergence import Convergence
from compare.studies.fits import Fit
from compare.studies.sensitivities import Sensitivity
from compare.studies.study import Study
from compare.studies.thresholds import Threshold
from compare.words import figure, outcome_name, percent, share, with_interval


@dataclass(frozen=True)
class Table:
    header: list[str]
    rows: list[list[str]]
    caption: str = ""


def amount(outcome: str, value: float) -> str:
    return share(value) if outcome in (ATTACK, OUTBREAK) else figure(value, 4)


def spanned(row: Any, value: str, low: str = "low", high: str = "high", write: Any = percent) -> str:
    """A row's estimate and interval. One without sampling error stands alone."""
    interval = Interval(getattr(row, value), getattr(row, low), getattr(row, high))
    return write(interval.value) if interval.low == interval.high else with_interval(interval, write)


def once(rows: list[list[str]]) -> list[list[str]]:
    """With the first column left empty where it repeats."""
    return [["" if index and row[0] == rows[index - 1][0] else row[0], *row[1:]] for index, row in enumerate(rows)]


@singledispatch
def digest(study: Study) -> Table:
    """The one table that goes with the answer."""
    raise NotImplementedError


@digest.register
def _(study: Comparison) -> Table:
    rows = [
        [
            each.label,
            outcome_name(r.outcome),
            amount(r.outcome, r.ode),
            amount(r.outcome, r.mean),
            spanned(r, "error"),
            r.verdict,
        ]
        for each in study.ensembles.values()
        for r in each.judgement.errors.itertuples()
    ]
    tests = [
        f"{name.capitalize()} against Gillespie: {'' if t.consistent else 'not '}consistent (p = {t.p_value:.2g})."
        for name, t in study.tests.items()
    ]
    return Table(
        [
            "engine",
            "outcome",
            "ODE",
            "runs",
            f"error ({study.main.judgement.level:.1%} interval)".replace(".0%", "%"),
            "verdict",
        ],
        once(rows),
        " ".join(tests),
    )


@digest.register
def _(study: Convergence) -> Table:
    rows = [
        [
            f"{r.population:,}",
            f"{r.counted:,} of {r.runs:,}",
            spanned(r, "distance", write=share),
            share(r.predicted),
            figure(r.variance_ratio),
            share(r.bias) if r.bias_low > 0 else f"below {share(r.bias_high)}",
        ]
        for r in study.ladder.itertuples()
    ]
    return Table(
        ["population", "runs counted", "distance (95% interval)", "predicted", "variance ratio", "bias of the mean"],
        rows,
    )


@digest.register
def _(study: Threshold) -> Table:
    rows = [
        [
            f"{r.population:,}",
            "n/a" if np.isnan(r.threshold) else spanned(r, "threshold", write="{:.3f}".format),
            f"{r.misleads_from:.2f} to {r.misleads_to:.2f}" if r.width else "nowhere in the sweep",
            figure(r.separable_from_predicted),
        ]
        for r in study.estimates.itertuples()
    ]
    return Table(
        ["population", "threshold in R0 (95% interval)", "the ODE misleads for R0", "predicted: separable from R0"],
        rows,
    )


@digest.register
def _(study: Audit) -> Table:
    rows = [
        [each.name, each.described, outcome_name(each.largest.outcome), spanned(each.largest, "effect"), each.verdict]
        for each in study.rows
    ]
    left_out = " ".join(f"Left out: {name}, as {reason.rstrip('.')}." for name, reason in study.left_out.items())
    return Table(["assumption", "relaxed to", "most changed", "by (95% interval)", "verdict"], rows, left_out)


@digest.register
def _(study: Sensitivity) -> Table:
    rows = [
        [study.describe(r), *map(figure, (r.value, r.r0_elasticity, r.r0, r.growth_rate))]
        for r in study.slopes.head(12).itertuples()
    ]
    return Table(["quantity", "value", "elasticity of R0", "derivative of R0", "of the growth rate"], rows)


@digest.register
def _(study: Fit) -> Table:
    rows = [
        [name, figure(value, 4), " to ".join(figure(end, 4) for end in study.intervals[name])]
        for name, value in study.parameters.items()
    ]
    return Table(["parameter", "estimate", "95% interval"], rows)
