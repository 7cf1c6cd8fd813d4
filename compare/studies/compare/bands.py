"""One quantity over time: the ODE, the band of the runs, and a few single runs."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes

from compare.outcomes.course import LAST_DAY, ONLY_RUN, TOTAL
from compare.report.style import GREY, VERMILION, counts, engine_colour, legend
from compare.studies.compare.ensemble import Ensemble
from deterministic.analysis.noise.variances import Variances

_Z_95 = 1.96  # standard deviations that hold 95% of a normal
_SINGLE_RUNS = 3  # the first that count, so that none is picked for its looks


@dataclass(frozen=True)
class Curves:
    """A quantity in the runs that count, in the judged ODE, and in all runs on average.

    Attributes
    ----------
    own
        In the scenario's own ODE, where another is judged.
    variance
        By the linear noise approximation, where that is known.
    level
        A count to mark, such as a number of beds.
    """

    runs: np.ndarray
    ode: np.ndarray
    plain_mean: np.ndarray
    own: np.ndarray | None
    variance: np.ndarray | None = None
    level: float | None = None


def _linear_noise(ensemble: Ensemble) -> Variances | None:
    """It describes the runs about their own limit, so it is not drawn about another ODE. Nor where it may fail."""
    predicted = ensemble.reference.variances
    if isinstance(predicted, str) or not ensemble.reference.is_limit or not ensemble.bears_out_linear_noise:
        return None
    return predicted


def _variance_of_prevalence(noise: Variances | None, zone: int | None) -> np.ndarray | None:
    if noise is None:
        return None
    if zone is None:
        return noise.prevalence
    if noise.prevalence_by_zone is None:
        return None
    return noise.prevalence_by_zone[:, zone]


def of_prevalence(ensemble: Ensemble, zone: int | None) -> Curves:
    tally = ensemble.tally
    own = ensemble.reference.record_of_limit
    if zone is None:
        column = TOTAL
        plain_mean = tally.plain_mean.mean
    else:
        column = tally.measure.watched.index(zone)
        plain_mean = tally.curves[:, :, column].mean(axis=0)
    return Curves(
        tally.typical(tally.curves)[:, :, column],
        tally.ode.curves[ONLY_RUN, :, column],
        plain_mean,
        own=None if own is None else own.curves[ONLY_RUN, :, column],
        variance=_variance_of_prevalence(_linear_noise(ensemble), zone),
    )


def of_compartment(ensemble: Ensemble, index: int) -> Curves:
    tally = ensemble.tally
    noise = _linear_noise(ensemble)
    own = ensemble.reference.record_of_limit
    return Curves(
        tally.typical(tally.totals)[:, :, index],
        tally.ode.totals[ONLY_RUN, :, index],
        tally.totals[:, :, index].mean(axis=0),
        own=None if own is None else own.totals[ONLY_RUN, :, index],
        variance=None if noise is None else noise.totals[:, index],
    )


def of_named(ensemble: Ensemble, index: int) -> Curves:
    tally = ensemble.tally
    own = ensemble.reference.record_of_limit
    return Curves(
        tally.typical(tally.named)[:, :, index],
        tally.ode.named[ONLY_RUN, :, index],
        tally.named[:, :, index].mean(axis=0),
        own=None if own is None else own.named[ONLY_RUN, :, index],
        level=tally.measure.named[index].level,
    )


def draw(ax: Axes, ensemble: Ensemble, shown: Curves, with_legend: bool) -> None:
    times = ensemble.tally.measure.times
    colour = engine_colour(ensemble.name)
    some_left_out = len(shown.runs) < len(ensemble.tally.curves)
    among = "the runs that take off" if some_left_out else "all runs"
    low, lower, median, upper, high = np.quantile(shown.runs, [0.025, 0.25, 0.5, 0.75, 0.975], axis=0)
    ax.fill_between(times, low, high, color=colour, alpha=0.2, linewidth=0, label=f"95% and 50% of {among}")
    ax.fill_between(times, lower, upper, color=colour, alpha=0.25, linewidth=0)
    singles = ax.plot(times, shown.runs[:_SINGLE_RUNS].T, color="#444444", linewidth=0.5, alpha=0.6)
    singles[0].set_label("single runs")
    ax.plot(times, median, color=colour, linewidth=2, label=f"median ({ensemble.title})")
    if some_left_out:
        ax.plot(times, shown.plain_mean, color=colour, linestyle="-.", linewidth=1.1, label="plain mean of all runs")
    ax.plot(times, shown.ode, color="black", linestyle="--", linewidth=1.3, label="ODE")
    if shown.own is not None:
        ax.plot(times, shown.own, ":", color=VERMILION, linewidth=1.5, label="the scenario's own ODE")
    if shown.level is not None:
        ax.axhline(shown.level, color=GREY, linewidth=0.8)

    outline = np.fmax(np.fmax(high, shown.ode), shown.runs[:_SINGLE_RUNS].max(axis=0))
    top = max(np.nanmax(outline), 1e-9)
    if shown.variance is not None:
        reach = _Z_95 * np.sqrt(shown.variance)
        if (shown.ode + reach).max() < 1.5 * top:  # beyond that it has broken down, and would only cross the picture
            ax.plot(times, shown.ode + reach, ":", color="black", linewidth=0.8, label="95% by linear noise")
            ax.plot(times, np.maximum(shown.ode - reach, 0), ":", color="black", linewidth=0.8)
            top = max(top, (shown.ode + reach).max())

    last_active = times[outline > 0.002 * np.nanmax(outline)].max(initial=0)
    end = min(times[LAST_DAY], 1.15 * last_active) if last_active > 0 else times[LAST_DAY]
    bottom = min(np.nanmin([low, shown.ode]), 0)
    ax.set(xlim=(0, end), ylim=(1.06 * bottom, (1.38 if with_legend else 1.06) * top))  # the legend goes above the data
    ax.yaxis.set_major_formatter(counts())
    if with_legend:
        legend(ax, loc="upper center", ncols=2, columnspacing=1, handlelength=1.6, labelspacing=0.25, borderaxespad=0)
