"""The figures of `audit`."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from compare.report.marks import draw_errors, interval_of
from compare.report.style import BLUE, GREEN, VERMILION, counts, drawing, legend, literal
from compare.studies.audit.findings import AuditFindings
from zonemodel.errors import InputError

_HEADING = 1.5  # lines, with the gap after an assumption's effects
_KIND_STYLES = (("black", "-"), (BLUE, "--"), (GREEN, "-."), (VERMILION, ":"))


def ranking_size(study: AuditFindings) -> tuple[float, float]:
    """In inches."""
    lines = sum(len(each.effects) + _HEADING for each in study.rows)
    return 7.0, 1.2 + 0.19 * lines


def ranking(study: AuditFindings, ax: Axes | None = None) -> Axes:
    """Draw every assumption's effect on every outcome, the costliest first.

    Parameters
    ----------
    study : Audit
        From `audit`.
    ax : Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    Axes
    """
    headings = {}
    places = []
    labels = []
    line = 0.0
    for assumption in study.rows:
        headings[line] = f"{assumption.name}: {assumption.described}"
        for number, effect in enumerate(assumption.effects, start=1):
            places.append(line + number)
            unknown = " (too few runs)" if math.isnan(effect.change.value) else ""
            labels.append(literal(effect.label) + unknown)
        line += len(assumption.effects) + _HEADING
    table = pd.concat([each.table for each in study.rows], ignore_index=True)
    with drawing(ax, ranking_size(study)) as ax:
        draw_errors(ax, np.array(places), interval_of(table, "effect"), table.verdict, study.settings.tolerance)
        ax.set_yticks(places, labels, fontsize=8)
        for place, heading in headings.items():
            ax.annotate(
                literal(heading, 90),
                xy=(0, place),
                xycoords=("axes fraction", "data"),
                xytext=(-84, 0),  # over the labels of the outcomes
                textcoords="offset points",
                annotation_clip=False,
                fontsize=9,
                fontweight="bold",
                va="center",
                bbox={"facecolor": "white", "pad": 1, "linewidth": 0},
            )
        ax.set(xlabel="change when the assumption is relaxed", ylim=(line - 0.8, -0.8))
        ax.spines["left"].set_visible(False)
        ax.tick_params(axis="y", length=0)
    return ax


def mobility_kinds(study: AuditFindings, ax: Axes | None = None) -> Axes:
    """Draw the ODE's total prevalence when the same flows are read as each kind of mobility.

    Parameters
    ----------
    study : Audit
        From `audit`, of a scenario with mobility.
    ax : Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    Axes
    """
    if study.curves.empty:
        raise InputError("this scenario has no mobility, so there are no kinds to draw.")
    curves = study.curves.set_index("time")
    last_active = curves.index[curves.max(axis=1) >= 0.002 * curves.max(axis=None)].max()
    end = max(min(curves.index.max(), 1.1 * last_active), 1)
    with drawing(ax) as ax:
        for kind, (colour, style) in zip(curves, _KIND_STYLES, strict=False):
            ax.plot(curves[kind], style, color=colour, linewidth=1.8, label=kind)
        ax.set(xlabel="day", ylabel="people infected", xlim=(0, end), ylim=(0, None))
        ax.yaxis.set_major_formatter(counts())
        legend(ax)
    return ax
