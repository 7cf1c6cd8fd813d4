"""The figure of `converge`."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter

from compare.report.marks import draw_points, interval_of
from compare.report.style import BLUE, GREEN, GREY, ORANGE, PURPLE, VERMILION, counts, drawing, legend, percents
from compare.studies.converge.findings import ConvergeFindings


def convergence(study: ConvergeFindings, ax: Axes | None = None) -> Axes:
    """Draw the distance from the ODE against the population, beside the linear noise approximation.

    Parameters
    ----------
    study : Convergence
        From `converge`.
    ax : Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    Axes
    """
    with drawing(ax, (6.4, 4.4)) as ax:
        _draw_single_runs(ax, study)
        if "equilibrium_distance" in study.ladder:
            _draw_from_equilibrium(ax, study)
        _draw_own_start(ax, study)
        _draw_bias(ax, study)
        if study.floor is not None:
            ax.axhline(study.floor.value, color=VERMILION, linewidth=1, linestyle="-.", label="floor")
        ax.axhline(study.settings.tolerance, color=GREY, linestyle=":", label="tolerance")

        ax.set(xscale="log", yscale="log", xlabel="population", ylabel="relative distance")
        ax.set_xticks(study.ladder.population)
        bottom, top = ax.get_ylim()
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if top < 200 * bottom else (1,)))
        for axis, formatter in ((ax.xaxis, counts()), (ax.yaxis, percents())):
            axis.set_major_formatter(formatter)
            axis.set_minor_formatter(NullFormatter())
        ax.tick_params(axis="x", which="minor", bottom=False)
        legend(ax, loc="best")
    return ax


def _draw_single_runs(ax: Axes, study: ConvergeFindings) -> None:
    ladder = study.ladder
    sizes = ladder.population
    draw_points(ax, sizes, interval_of(ladder, "distance"), BLUE, "o", f"single runs: slope {study.slope:.2f}")
    if ladder.predicted.notna().all():
        ax.plot(sizes, ladder.predicted, color=BLUE, linewidth=1, label="predicted by linear noise")
    else:
        largest = ladder.iloc[-1]
        guide = largest.distance * np.sqrt(largest.population / sizes)
        ax.plot(sizes, guide, color=BLUE, linewidth=1, label="slope \N{MINUS SIGN}1/2")


def _draw_own_start(ax: Axes, study: ConvergeFindings) -> None:
    own = study.own_start
    if own.empty:
        return
    label = f"single runs from the scenario's {own.first_cases.iloc[0]:,} first case(s)"
    draw_points(ax, own.population, interval_of(own, "distance"), PURPLE, "D", label)
    ax.plot(own.population, own.distance, "--", color=PURPLE, linewidth=1)


def _draw_from_equilibrium(ax: Axes, study: ConvergeFindings) -> None:
    ladder = study.ladder
    label = f"from the endemic equilibrium: slope {study.equilibrium_fit.value:.2f}"
    draw_points(ax, ladder.population, interval_of(ladder, "equilibrium_distance", "equilibrium_"), GREEN, "^", label)
    ax.plot(ladder.population, ladder.equilibrium_predicted, color=GREEN, linewidth=1)


def _draw_bias(ax: Axes, study: ConvergeFindings) -> None:
    resolved = study.ladder[study.ladder.bias_low > 0]
    if resolved.empty:
        return
    bias = interval_of(resolved, "bias", "bias_")
    draw_points(ax, resolved.population, bias, ORANGE, "s", "mean of the runs, where resolved")
    if study.floor is None:
        smallest = resolved.iloc[0]
        sizes = study.ladder.population
        sizes = sizes[sizes <= 20 * resolved.population.max()]  # further, the guide would stretch the axis
        guide = smallest.bias * smallest.population / sizes
        ax.plot(sizes, guide, "--", color=ORANGE, linewidth=1, label="slope \N{MINUS SIGN}1")
