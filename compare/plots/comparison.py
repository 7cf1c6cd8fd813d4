"""Figures of a `Comparison`. `engine` is a key of its `verdicts`, and defaults to the one that the answer is about."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from compare.plots.graph import draw_graph
from compare.plots.style import (
    ENGINE_COLOURS,
    GREY,
    VERDICT_COLOURS,
    VERDICT_MARKERS,
    counts,
    drawing,
    legend,
    literal,
    percents,
)
from compare.stats.judgement import arrivals
from compare.stats.outcomes import ATTACK, ENDEMIC, PEAK_TIME
from compare.studies.comparison import Comparison, Ensemble
from compare.words import engine_name, outcome_name
from zonemodel.errors import InputError, choice, listing


def _ensemble(comparison: Comparison, engine: str | None) -> Ensemble:
    return comparison.main if engine is None else comparison.ensembles[choice(engine, comparison.ensembles, "engine")]


def _outcome(ensemble: Ensemble, outcome: str | None) -> str:
    names = ensemble.reference.measure.names
    return names[0] if outcome is None else choice(outcome, names, "outcome")


def curves(
    comparison: Comparison,
    ax: Axes | None = None,
    *,
    engine: str | None = None,
    zone: str | None = None,
    compartment: str | None = None,
) -> Axes:
    """The ODE over the band of the runs: prevalence in total or in a large zone, or a compartment's total."""
    each, scenario = _ensemble(comparison, engine), comparison.scenario
    tally, times, predicted = each.tally, each.tally.measure.times, each.reference.variances
    compartment = compartment or (None if scenario.model.infected else scenario.model.compartments[0])
    watched = [scenario.zones.names[index] for index in tally.measure.watched]
    if zone is not None and (zone not in watched or compartment):
        raise InputError(
            f"by zone, only the prevalence of {listing(watched) or 'no zone'} is kept. Use `simulate` for more."
        )
    key, column, variance = "curves", watched.index(zone) if zone else -1, None
    if compartment:
        key, column = (
            "totals",
            scenario.model.compartments.index(choice(compartment, scenario.model.compartments, "compartment")),
        )
    if not isinstance(predicted, str) and each.reference.is_limit:
        by_compartment = predicted.people[:, 0, column] if compartment and len(scenario.zones) == 1 else None
        variance = (
            by_compartment if compartment else predicted.prevalence[:, tally.measure.watched[column] if zone else -1]
        )
    runs, ode, colour = tally.typical(key)[:, :, column], tally.reference[key][:, column], ENGINE_COLOURS[each.engine]
    everyone = len(runs) == len(tally[key])
    among = (
        "all runs"
        if everyone
        else "survivors"
        if ENDEMIC in tally.measure.names and len(tally.sample(ENDEMIC))
        else "major outbreaks"
    )
    with drawing(ax) as ax:
        low, lower, median, upper, high = np.quantile(runs, [0.025, 0.25, 0.5, 0.75, 0.975], axis=0)
        ax.fill_between(times, low, high, color=colour, alpha=0.2, linewidth=0, label=f"95% and 50% of {among}")
        ax.fill_between(times, lower, upper, color=colour, alpha=0.25, linewidth=0)
        ax.plot(times, median, color=colour, linewidth=2, label=f"their median ({engine_name(each.engine)})")
        if not everyone:
            plain = tally.plain_mean.mean if (key, column) == ("curves", -1) else tally[key][:, :, column].mean(axis=0)
            ax.plot(times, plain, color=colour, linestyle="-.", linewidth=1.1, label="plain mean of all runs")
        ax.plot(times, ode, color="black", linestyle="--", linewidth=1.3, label="ODE")
        shown = max(np.nanmax([high, ode]), 1e-9)
        if variance is not None:
            for sign, label in ((1, "95% by linear noise"), (-1, None)):
                ax.plot(
                    times,
                    np.maximum(ode + sign * 1.96 * np.sqrt(variance), 0),
                    color="black",
                    linestyle=":",
                    linewidth=0.8,
                    label=label,
                )
            shown = min(max(shown, (ode + 1.96 * np.sqrt(variance)).max()), 1.5 * shown)
        active = times[np.fmax(high, ode) > 0.002 * np.nanmax([high, ode])]
        ax.set_xlim(0, min(times[-1], 1.15 * active[-1]) if len(active) and active[-1] > 0 else times[-1])
        behind_legend = np.fmax(high, ode)[times > ax.get_xlim()[1] / 2]
        lasts = np.nanmean(behind_legend) > 0.35 * shown or np.nanmax(behind_legend) > 0.6 * shown
        ax.set(
            xlabel="day",
            ylabel=literal(compartment or "people infected"),
            ylim=(0, shown * (1.5 if lasts and not zone else 1.06)),
        )
        ax.set_title(
            literal(scenario.zones.label(tally.measure.watched[column])) if zone else each.label, fontsize="medium"
        )
        ax.yaxis.set_major_formatter(counts())
        if not zone:
            legend(ax, loc="upper right")
    return ax


def zone_errors(
    comparison: Comparison, ax: Axes | None = None, *, engine: str | None = None, outcome: str | None = None
) -> Axes:
    """The zone graph, coloured by how far the runs' mean is from the ODE, by default in the worst outcome."""
    each, zones = _ensemble(comparison, engine), comparison.scenario.zones
    name = _outcome(each, outcome or next(iter(worst_rows(each).outcome), None))
    values = (
        each.zones[each.zones.outcome == name].set_index("zone").error.reindex(list(zones.names)).to_numpy(dtype=float)
    )
    sizes = np.abs(values[np.isfinite(values)])
    limit = max(2 * each.tolerance, float(np.quantile(sizes, 0.95)) if len(sizes) else 0)
    with drawing(ax, (7.0, 4.6)) as ax:
        label = literal(f"error in {outcome_name(name)}", 60)
        worst = np.argsort(-np.nan_to_num(np.abs(values)))[:1]
        draw_graph(
            ax, comparison.scenario, np.clip(values, -1e9, 1e9), label, (-limit, limit), percents("+"), worst.tolist()
        )
    return ax


def worst_rows(ensemble: Ensemble, most: int = 12) -> pd.DataFrame:
    """Ranked by the end of the interval nearest to 0, so that noise does not lead."""
    table = ensemble.zones
    sure = np.maximum(np.maximum(table.low, -table.high), 0).fillna(0) + 1e-6 * table.error.abs().clip(upper=1)
    return table.loc[sure.sort_values(ascending=False, kind="stable").index[:most]]


def worst_zones(comparison: Comparison, ax: Axes | None = None, *, engine: str | None = None) -> Axes:
    """The largest errors by zone and outcome, with their intervals."""
    each, zones = _ensemble(comparison, engine), comparison.scenario.zones
    rows = worst_rows(each)
    with drawing(ax, (7.0, 4.2)) as ax:
        labels = [
            f"{literal(zones.label(zones.ids.find(r.zone)))}: {literal(outcome_name(r.outcome))}"
            for r in rows.itertuples()
        ]
        draw_intervals(ax, np.arange(len(rows)), rows.error, rows.low, rows.high, rows.verdict, each.tolerance)
        ax.set_yticks(range(len(rows)), labels, fontsize="small")
        ax.set(xlabel="mean of the runs, relative to the ODE", ylim=(max(len(rows), 1) - 0.4, -0.6))
        legend(ax, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, columnspacing=1, handletextpad=0.3)
    return ax


def draw_intervals(
    ax: Axes, y: np.ndarray, value: pd.Series, low: pd.Series, high: pd.Series, verdicts: pd.Series, tolerance: float
) -> None:
    ax.axvspan(-tolerance, tolerance, color="#e8e8e8", linewidth=0, label="tolerance")
    ax.axvline(0, color=GREY, linewidth=0.6)
    for verdict, colour in VERDICT_COLOURS.items():
        if (chosen := (verdicts == verdict).to_numpy()).any():
            ax.hlines(y[chosen], low[chosen], high[chosen], color=colour, linewidth=1.4)
            ax.plot(value[chosen], y[chosen], VERDICT_MARKERS[verdict], color=colour, markersize=5, label=verdict)
    ax.xaxis.set_major_formatter(percents("+"))


def distribution(
    comparison: Comparison, ax: Axes | None = None, *, engine: str | None = None, outcome: str | None = None
) -> Axes:
    """An outcome in the runs that count, for every engine that ran at this size."""
    chosen = _ensemble(comparison, engine)
    name = _outcome(chosen, outcome)
    samples = {
        each.engine: each.tally.sample(name)
        for each in comparison.ensembles.values()
        if each.reference is chosen.reference
    }
    samples = {key: values[np.isfinite(values)] for key, values in samples.items()}
    ode = chosen.tally.reference["outcomes"][chosen.reference.measure.names.index(name), -1]
    with drawing(ax) as ax:
        pooled = np.concatenate([*samples.values(), [] if any(map(len, samples.values())) else [0]])
        edges = np.histogram_bin_edges(
            pooled, int(np.clip(np.sqrt(2 * min(map(len, samples.values()))), 8, 24))
        ).tolist()
        for key, values in samples.items():
            if len(values):
                shares = np.histogram(values, edges)[0] / len(values)
                ax.stairs(shares, edges, color=ENGINE_COLOURS[key], fill=True, alpha=0.25)
                ax.stairs(shares, edges, color=ENGINE_COLOURS[key], linewidth=1.4, label=engine_name(key))
        ax.axvline(ode, color="black", linestyle="--", linewidth=1.3, label="ODE")
        ax.set(xlabel=literal(outcome_name(name)) + " (day)" * (name == PEAK_TIME), ylabel="share of runs")
        ax.set_ylim(0, 1.35 * ax.get_ylim()[1])
        ax.xaxis.set_major_locator(MaxNLocator(4))
        ax.xaxis.set_major_formatter(percents() if name == ATTACK else counts())
        ax.yaxis.set_major_formatter(percents())
        legend(ax, loc="upper right", handlelength=1.2)
    return ax


def survival(comparison: Comparison, ax: Axes | None = None) -> Axes:
    """The share of runs in which anyone is still infected."""
    with drawing(ax) as ax:
        for each in comparison.ensembles.values():
            curve, times, colour = each.persistence.survival, each.tally.measure.times, ENGINE_COLOURS[each.engine]
            style = "-" if each.population == comparison.scenario.population else "--"
            ax.fill_between(times, curve.low, curve.high, step="post", color=colour, alpha=0.12, linewidth=0)
            ax.step(times, curve.value, style, where="post", color=colour, label=each.label)
        ax.set(xlabel="day", ylabel="runs still infected", ylim=(0, 1.03), xlim=(0, comparison.scenario.days))
        ax.yaxis.set_major_formatter(percents())
        legend(ax)
    return ax


def arrival_times(comparison: Comparison, ax: Axes | None = None, *, engine: str | None = None) -> Axes:
    """The day of each zone's first case, in major outbreaks against the ODE."""
    each = _ensemble(comparison, engine)
    table, colour = arrivals(each.tally, comparison.scenario.zones), ENGINE_COLOURS[each.engine]
    with drawing(ax) as ax:
        ax.vlines(table.ode_arrival, table.arrival_low, table.arrival_high, color=colour, linewidth=0.8, alpha=0.6)
        ax.plot(
            table.ode_arrival,
            table.arrival,
            "o",
            color=colour,
            markersize=5 if len(table) < 100 else 1.5,
            label="zones",
        )
        ax.axline((0, 0), slope=1, color="black", linestyle="--", linewidth=1, label="as the ODE")
        ax.set(xlabel="day on which the ODE reaches one case", ylabel="mean day of the first case")
        legend(ax, loc="upper left")
    return ax
