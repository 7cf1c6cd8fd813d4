"""Figures of convergence, thresholds, audits, sensitivities and fits."""

from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter

from compare.plots.comparison import draw_intervals
from compare.plots.graph import draw_graph
from compare.plots.style import (
    BLUE,
    GREEN,
    GREY,
    MARKERS,
    ORANGE,
    SERIES,
    VERMILION,
    counts,
    drawing,
    legend,
    literal,
    percents,
)
from compare.studies.assumptions import Audit
from compare.studies.convergence import Convergence
from compare.studies.fits import Fit
from compare.studies.sensitivities import Sensitivity
from compare.studies.thresholds import Threshold
from compare.words import outcome_name, people
from zonemodel.errors import InputError, choice


def _points(ax: Axes, x: Any, value: Any, low: Any, high: Any, colour: str, marker: str, label: str | None) -> None:
    ax.vlines(x, low, high, color=colour, linewidth=1.2)
    ax.plot(x, value, marker, color=colour, markersize=5, label=label)


def convergence(study: Convergence, ax: Axes | None = None) -> Axes:
    """The distance from the ODE against the population, beside the linear noise approximation."""
    ladder, sizes = study.ladder, study.ladder.population
    with drawing(ax, (6.4, 4.4)) as ax:
        _points(ax, sizes, ladder.distance, ladder.low, ladder.high, BLUE, "o", f"single runs: slope {study.slope:.2f}")
        predicted = ladder.predicted.notna().all()
        guide = ladder.predicted if predicted else ladder.distance.iloc[-1] * np.sqrt(sizes.iloc[-1] / sizes)
        ax.plot(
            sizes,
            guide,
            color=BLUE,
            linewidth=1,
            label="predicted by linear noise" if predicted else "slope \N{MINUS SIGN}1/2",
        )
        if "equilibrium_distance" in ladder:
            label = f"from the endemic equilibrium: slope {study.equilibrium_fit.value:.2f}"
            _points(
                ax,
                sizes,
                ladder.equilibrium_distance,
                ladder.equilibrium_low,
                ladder.equilibrium_high,
                GREEN,
                "^",
                label,
            )
            ax.plot(sizes, ladder.equilibrium_predicted, color=GREEN, linewidth=1)
        if len(clear := ladder[ladder.bias_low > 0]):
            _points(
                ax,
                clear.population,
                clear.bias,
                clear.bias_low,
                clear.bias_high,
                ORANGE,
                "s",
                "mean of the runs, where resolved",
            )
            if study.floor is None:
                near = sizes[sizes <= 20 * clear.population.iloc[-1]]
                ax.plot(
                    near,
                    clear.bias.iloc[0] * clear.population.iloc[0] / near,
                    "--",
                    color=ORANGE,
                    linewidth=1,
                    label="slope \N{MINUS SIGN}1",
                )
        if study.floor is not None:
            ax.axhline(study.floor.value, color=VERMILION, linewidth=1, linestyle="-.", label="floor")
        ax.axhline(study.settings["tolerance"], color=GREY, linestyle=":", label="tolerance")
        ax.set(xscale="log", yscale="log", xlabel="population", ylabel="relative distance")
        ax.set_xticks(sizes)
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if ax.get_ylim()[1] < 200 * ax.get_ylim()[0] else (1,)))
        for axis, formatter in ((ax.xaxis, counts()), (ax.yaxis, percents())):
            axis.set_major_formatter(formatter)
            axis.set_minor_formatter(NullFormatter())
        ax.tick_params(axis="x", which="minor", bottom=False)
        legend(ax, loc="best")
    return ax


def threshold_sweep(study: Threshold, ax: Axes | None = None, *, outcome: str = "share") -> Axes:
    """`outcome` is share (of major outbreaks), final_size or endemic_level. Hollow points depend on the cut."""
    labels = {
        "share": "share of major outbreaks",
        "final_size": "infections a person",
        "endemic_level": "endemic level",
    }
    choice(outcome, [name for name in labels if name in study.sweep], "outcome")
    by_factor = study.settings["parameter"] is not None
    axis = "factor" if by_factor else "r0"
    with drawing(ax) as ax:
        for index, (size, part) in enumerate(study.sweep.sort_values(axis).groupby("population")):
            colour, marker = SERIES[index % len(SERIES)], MARKERS[index % len(MARKERS)]
            _points(
                ax,
                part[axis],
                part[outcome],
                part[f"{outcome}_low"],
                part[f"{outcome}_high"],
                colour,
                marker,
                f"{people(size)} people",
            )
            unclear = part[~part.separable]
            ax.plot(unclear[axis], unclear[outcome], marker, color=colour, markerfacecolor="white", markersize=5)
        if not study.sweep.separable.all():
            ax.plot([], [], "o", color=GREY, markerfacecolor="white", markersize=5, label="minor and major overlap")
        theory, label = ("branching", "branching process") if outcome == "share" else (f"ode_{outcome}", "ODE")
        ax.plot(part[axis], part[theory], color="black", linewidth=1.1, zorder=1, label=label)
        for crossing in part[axis][np.isclose(part.r0, 1, atol=1e-4)]:
            ax.axvline(crossing, color=GREY, linestyle=":", label="R0 = 1")
        ax.set(
            xlabel=literal(f"{study.swept}, as a multiple of its value", 60) if by_factor else "R0",
            ylabel=labels[outcome],
        )
        ax.set_ylim(bottom=-0.03 * ax.get_ylim()[1])
        if by_factor:
            ax.set_xscale("log")
        if outcome != "final_size":
            ax.yaxis.set_major_formatter(percents())
        legend(ax)
    return ax


def ranking(study: Audit, ax: Axes | None = None) -> Axes:
    """Every assumption's effect on every outcome, the costliest first."""
    rows, places, headings, y = [], [], [], 0.0
    for each in study.rows:
        headings.append((y, f"{each.name}: {each.described}"))
        places += list(y + 1 + np.arange(len(each.table)))
        rows.append(each.table)
        y += len(each.table) + 1.5
    table = pd.concat(rows, ignore_index=True)
    with drawing(ax, (7.0, 1.2 + 0.19 * y)) as ax:
        draw_intervals(
            ax, np.array(places), table.effect, table.low, table.high, table.verdict, study.settings["tolerance"]
        )
        unknown = [" (too few runs)" if missing else "" for missing in table.effect.isna()]
        ax.set_yticks(
            places,
            [literal(outcome_name(name)) + note for name, note in zip(table.outcome, unknown, strict=True)],
            fontsize=8,
        )
        for place, heading in headings:
            box = {"facecolor": "white", "pad": 1, "linewidth": 0}
            style: dict[str, Any] = {"fontsize": 9, "fontweight": "bold", "va": "center", "bbox": box}
            ax.annotate(
                literal(heading, 90),
                (0, place),
                (-84, 0),
                ("axes fraction", "data"),
                "offset points",
                annotation_clip=False,
                **style,
            )
        ax.set(xlabel="change when the assumption is relaxed", ylim=(y - 0.8, -0.8))
        ax.spines["left"].set_visible(False)
        ax.tick_params(axis="y", length=0)
        legend(ax, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, columnspacing=1, handletextpad=0.3)
    return ax


def mobility_kinds(study: Audit, ax: Axes | None = None) -> Axes:
    """The total prevalence of the ODE when the same flows are read as each kind of mobility."""
    if study.curves.empty:
        raise InputError("this scenario has no mobility, so there are no kinds to draw.")
    curves = study.curves.set_index("time")
    with drawing(ax) as ax:
        for kind, colour, style in zip(curves, ("black", BLUE, GREEN, VERMILION), ("-", "--", "-.", ":"), strict=False):
            ax.plot(curves[kind], style, color=colour, linewidth=1.8, label=kind)
        active = curves.index[curves.max(axis=1) >= 0.002 * curves.max(axis=None)]
        ax.set(
            xlabel="day",
            ylabel="people infected",
            xlim=(0, max(min(curves.index[-1], 1.1 * active[-1]), 1)),
            ylim=(0, None),
        )
        ax.yaxis.set_major_formatter(counts())
        legend(ax)
    return ax


def elasticities(study: Sensitivity, ax: Axes | None = None) -> Axes:
    """The quantities on which R0 depends most."""
    rows = study.slopes.dropna(subset="r0_elasticity").head(15)
    with drawing(ax, (7.0, 4.4)) as ax:
        ax.barh(
            range(len(rows)),
            rows.r0_elasticity,
            color=[VERMILION if value > 0 else BLUE for value in rows.r0_elasticity],
        )
        ax.set_yticks(
            range(len(rows)), [literal(study.describe(row), 56) for row in rows.itertuples()], fontsize="small"
        )
        ax.axvline(0, color=GREY, linewidth=0.6)
        ax.set(xlabel="% change in R0 for 1% more", ylim=(len(rows) - 0.4, -0.6))
    return ax


def sensitivity_map(study: Sensitivity, ax: Axes | None = None, *, quantity: str | None = None) -> Axes:
    """The elasticity of R0 to a parameter, or to `mobility`, in each zone."""
    by_zone = study.slopes[study.slopes.quantity != "edge"]
    quantity = choice(quantity or by_zone.quantity.iloc[0], by_zone.quantity.unique(), "quantity")
    values = (
        by_zone[by_zone.quantity == quantity]
        .set_index("zone")
        .r0_elasticity.reindex(list(study.scenario.zones.names))
        .to_numpy()
    )
    sizes = np.nan_to_num(np.abs(values))
    with drawing(ax, (7.0, 4.6)) as ax:
        limit, label = max(sizes.max(), 1e-6), literal(f"% change in R0 for 1% more {quantity}", 60)
        draw_graph(ax, study.scenario, values, label, (-limit, limit), ScalarFormatter(), [int(sizes.argmax())])
    return ax


def _when(study: Fit, ax: Axes) -> Any:
    seen = study.observations
    if seen.start is None:
        ax.set_xlabel("day")
        return seen.times
    locator = AutoDateLocator(maxticks=9)
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    return [seen.start + timedelta(days=float(day)) for day in seen.times]


def fitted_curve(study: Fit, ax: Axes | None = None) -> Axes:
    seen = study.observations
    with drawing(ax) as ax:
        x = _when(study, ax)
        ax.plot(x, seen.counts, "o", color=GREY, markersize=5 if len(x) < 60 else 2.5, label="observed")
        ax.plot(
            x, study.estimate.fitted, color=BLUE, linewidth=1.8, label="aggregated SIR" if study.plain else "fitted"
        )
        if study.plain:
            ax.plot(x, study.plain.fitted, "--", color=ORANGE, linewidth=1.5, label="plain SIR")
        ax.set_ylabel(literal(seen.label, 48))
        ax.yaxis.set_major_formatter(counts())
        legend(ax)
    return ax


def residuals(study: Fit, ax: Axes | None = None) -> Axes:
    with drawing(ax, (6.4, 2.4)) as ax:
        x = _when(study, ax)
        ax.axhline(0, color=GREY, linewidth=0.6)
        ax.plot(
            x, study.observations.counts - study.estimate.fitted, "o", color=BLUE, markersize=5 if len(x) < 60 else 2.5
        )
        ax.set_ylabel("observed \N{MINUS SIGN} fitted")
        ax.yaxis.set_major_formatter(counts())
    return ax
