"""The figure of `threshold`."""

import numpy as np
from matplotlib.axes import Axes

from compare.report.marks import draw_points, interval_of
from compare.report.style import GREY, MARKERS, SERIES, drawing, legend, literal, percents
from compare.studies.threshold.findings import ThresholdFindings
from compare.words import people
from zonemodel.errors import choice

LABELS = {"share": "share of major outbreaks", "final_size": "infections a person", "endemic_level": "endemic level"}


def threshold_sweep(study: ThresholdFindings, ax: Axes | None = None, *, outcome: str = "share") -> Axes:
    """Draw the runs across the threshold, at each size, beside theory. Hollow points depend on the cut.

    Parameters
    ----------
    study : Threshold
        From `threshold`.
    ax : Axes, optional
        Where to draw. By default a new figure is made.
    outcome : {"share", "final_size", "endemic_level"}
        The share of major outbreaks, their size, or the level of an endemic model.

    Returns
    -------
    Axes
    """
    choice(outcome, [name for name in LABELS if name in study.sweep], "outcome")
    by_factor = study.settings.parameter is not None
    axis = "factor" if by_factor else "r0"
    sweep = study.sweep.sort_values(axis)
    with drawing(ax) as ax:
        for index, (size, rows) in enumerate(sweep.groupby("population")):
            colour = SERIES[index % len(SERIES)]
            marker = MARKERS[index % len(MARKERS)]
            found = interval_of(rows, outcome, f"{outcome}_")
            draw_points(ax, rows[axis], found, colour, marker, f"{people(size)} people")
            unclear = rows[~rows.separable]
            ax.plot(unclear[axis], unclear[outcome], marker, color=colour, markerfacecolor="white", markersize=5)
        if not sweep.separable.all():
            ax.plot([], [], "o", color=GREY, markerfacecolor="white", markersize=5, label="minor and major overlap")

        largest = sweep[sweep.population == sweep.population.max()]
        theory, label = largest.branching, "branching process"
        if outcome != "share":
            theory, label = largest[f"ode_{outcome}"], "ODE"
        ax.plot(largest[axis], theory, color="black", linewidth=1.1, zorder=1, label=label)
        for crossing in largest[axis][np.isclose(largest.r0, 1, atol=1e-4)]:
            ax.axvline(crossing, color=GREY, linestyle=":", label="R0 = 1")

        ax.set(xlabel="R0", ylabel=LABELS[outcome])
        _, top = ax.get_ylim()
        ax.set_ylim(bottom=-0.03 * top)  # so that points at 0 are seen whole
        if by_factor:
            ax.set(xlabel=literal(f"{study.swept}, as a multiple of its value", 60), xscale="log")
        if outcome != "final_size":
            ax.yaxis.set_major_formatter(percents())
        legend(ax)
    return ax
