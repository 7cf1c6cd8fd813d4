"""The figures of `compare`."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from compare.judging.by_zone import arrivals
from compare.outcomes.course import LAST_DAY, ONLY_RUN, TOTAL
from compare.outcomes.outcome import Outcome
from compare.outcomes.usual import ENDEMIC_LEVEL
from compare.report.graph import draw_graph
from compare.report.marks import draw_errors, interval_of
from compare.report.style import counts, drawing, engine_colour, legend, literal, percents
from compare.studies.compare.ensemble import Ensemble
from compare.studies.compare.findings import CompareFindings
from deterministic.analysis.noise import Variances
from zonemodel.errors import InputError, choice, listing

_Z_95 = 1.96  # standard deviations that hold 95% of a normal


def _ensemble(comparison: CompareFindings, engine: str | None) -> Ensemble:
    if engine is None:
        return comparison.main
    return comparison.ensembles[choice(engine, comparison.ensembles, "engine")]


def _outcome(ensemble: Ensemble, name: str | None) -> Outcome:
    measure = ensemble.reference.measure
    if name is None:
        return measure.outcomes[0]
    return measure.outcome_named(choice(name, measure.names, "outcome"))


@dataclass(frozen=True)
class _Curves:
    """One quantity over time: in the runs that count, in the ODE, and its mean and predicted variance in all runs."""

    runs: np.ndarray
    ode: np.ndarray
    plain_mean: np.ndarray
    variance: np.ndarray | None


def _linear_noise(ensemble: Ensemble) -> Variances | None:
    """It describes the runs about their own limit, so it is not drawn about another ODE."""
    predicted = ensemble.reference.variances
    if isinstance(predicted, str) or not ensemble.reference.is_limit:
        return None
    return predicted


def _prevalence(ensemble: Ensemble, zone: int | None) -> _Curves:
    tally = ensemble.tally
    noise = _linear_noise(ensemble)
    if zone is None:
        place = column = TOTAL
        plain_mean = tally.plain_mean.mean
    else:
        place = zone
        column = tally.measure.watched.index(zone)
        plain_mean = tally.curves[:, :, column].mean(axis=0)
    variance = None if noise is None else noise.prevalence[:, place]
    runs = tally.typical(tally.curves)[:, :, column]
    return _Curves(runs, tally.ode.curves[ONLY_RUN, :, column], plain_mean, variance)


def _compartment(ensemble: Ensemble, index: int) -> _Curves:
    tally = ensemble.tally
    noise = _linear_noise(ensemble)
    variance = None
    if noise is not None and len(tally.measure.residents) == 1:  # covariances between zones are not kept
        variance = noise.people[:, 0, index]
    runs = tally.typical(tally.totals)[:, :, index]
    return _Curves(runs, tally.ode.totals[ONLY_RUN, :, index], tally.totals[:, :, index].mean(axis=0), variance)


def curves(
    comparison: CompareFindings,
    ax: Axes | None = None,
    *,
    engine: str | None = None,
    zone: str | None = None,
    compartment: str | None = None,
) -> Axes:
    """Draw the ODE over the band of the runs.

    Parameters
    ----------
    comparison : Comparison
        From `cross_validate`.
    ax : Axes, optional
        Where to draw. By default a new figure is made.
    engine : str, optional
        A key of its `verdicts`. By default, the engine that the answer is about.
    zone : str, optional
        Draw the prevalence of this zone, not the total. The six with the highest peaks are kept.
    compartment : str, optional
        Draw the total of this compartment, not the prevalence.

    Returns
    -------
    Axes
    """
    ensemble = _ensemble(comparison, engine)
    model, zones = comparison.scenario.model, comparison.scenario.zones
    if not compartment and not model.infected:
        compartment = model.compartments[0]
    watched = {zones.names[index]: index for index in ensemble.tally.measure.watched}
    if zone is not None and (zone not in watched or compartment):
        raise InputError(
            f"by zone, only the prevalence of {listing(watched) or 'no zone'} is kept. Use `simulate` for more."
        )
    if compartment:
        shown = _compartment(ensemble, model.compartments.index(choice(compartment, model.compartments, "compartment")))
    else:
        shown = _prevalence(ensemble, watched[zone] if zone else None)
    with drawing(ax) as ax:
        _draw_curves(ax, ensemble, shown, with_legend=not zone)
        ax.set(xlabel="day", ylabel=literal(compartment or "people infected"))
        ax.set_title(literal(zones.label(watched[zone])) if zone else ensemble.label, fontsize="medium")
    return ax


def _draw_curves(ax: Axes, ensemble: Ensemble, shown: _Curves, with_legend: bool) -> None:
    tally = ensemble.tally
    times = tally.measure.times
    colour = engine_colour(ensemble.name)
    some_left_out = len(shown.runs) < len(tally.curves)
    among = "all runs"
    if some_left_out:
        has_survivors = tally.measure.is_endemic and len(tally.sample(ENDEMIC_LEVEL))
        among = "survivors" if has_survivors else "major outbreaks"

    low, lower, median, upper, high = np.quantile(shown.runs, [0.025, 0.25, 0.5, 0.75, 0.975], axis=0)
    ax.fill_between(times, low, high, color=colour, alpha=0.2, linewidth=0, label=f"95% and 50% of {among}")
    ax.fill_between(times, lower, upper, color=colour, alpha=0.25, linewidth=0)
    ax.plot(times, median, color=colour, linewidth=2, label=f"their median ({ensemble.title})")
    if some_left_out:
        ax.plot(times, shown.plain_mean, color=colour, linestyle="-.", linewidth=1.1, label="plain mean of all runs")
    ax.plot(times, shown.ode, color="black", linestyle="--", linewidth=1.3, label="ODE")

    outline = np.fmax(high, shown.ode)
    top = max(np.nanmax(outline), 1e-9)
    if shown.variance is not None:
        reach = _Z_95 * np.sqrt(shown.variance)
        ax.plot(times, np.maximum(shown.ode + reach, 0), ":", color="black", linewidth=0.8, label="95% by linear noise")
        ax.plot(times, np.maximum(shown.ode - reach, 0), ":", color="black", linewidth=0.8)
        top = min(max(top, (shown.ode + reach).max()), 1.5 * top)  # where it fails, it must not squash the rest

    last_active = times[outline > 0.002 * np.nanmax(outline)].max(initial=0)
    end = min(times[LAST_DAY], 1.15 * last_active) if last_active > 0 else times[LAST_DAY]
    behind_legend = outline[times > end / 2]
    crowded = np.nanmean(behind_legend) > 0.35 * top or np.nanmax(behind_legend) > 0.6 * top
    ax.set(xlim=(0, end), ylim=(0, top * (1.5 if crowded and with_legend else 1.06)))
    ax.yaxis.set_major_formatter(counts())
    if with_legend:
        legend(ax, loc="upper right")


def zone_errors(
    comparison: CompareFindings, ax: Axes | None = None, *, engine: str | None = None, outcome: str | None = None
) -> Axes:
    """Draw the zone graph, coloured by how far the mean of the runs is from the ODE.

    Parameters
    ----------
    comparison : Comparison
        From `cross_validate`.
    ax : Axes, optional
        Where to draw. By default a new figure is made.
    engine : str, optional
        A key of its `verdicts`. By default, the engine that the answer is about.
    outcome : str, optional
        The name of an outcome. By default, the one with the surest large error.

    Returns
    -------
    Axes
    """
    ensemble = _ensemble(comparison, engine)
    chosen = _outcome(ensemble, outcome or next(iter(_worst_rows(ensemble).outcome), None))
    rows = ensemble.zones[ensemble.zones.outcome == chosen.name].set_index("zone")
    errors = rows.error.reindex(list(comparison.scenario.zones.names)).to_numpy(dtype=float)
    sizes = np.abs(errors[np.isfinite(errors)])
    limit = 2 * ensemble.tolerance
    if len(sizes):
        limit = max(limit, float(np.quantile(sizes, 0.95)))  # a few wild zones must not bleach the rest
    worst = np.argsort(-np.nan_to_num(np.abs(errors)))[:1].tolist()
    label = literal(f"error in {chosen.label}", 60)
    with drawing(ax, (7.0, 4.6)) as ax:
        draw_graph(ax, comparison.scenario, np.clip(errors, -1e9, 1e9), label, (-limit, limit), percents("+"), worst)
    return ax


def _worst_rows(ensemble: Ensemble, most: int = 12) -> pd.DataFrame:
    """Ranked by the end of the interval nearest to 0, so that noise does not lead. The error itself breaks ties."""
    table = ensemble.zones
    surely = np.maximum(np.maximum(table.low, -table.high), 0).fillna(0)
    rank = surely + 1e-6 * table.error.abs().clip(upper=1)
    return table.loc[rank.sort_values(ascending=False, kind="stable").index[:most]]


def worst_zones(comparison: CompareFindings, ax: Axes | None = None, *, engine: str | None = None) -> Axes:
    """Draw the largest errors by zone and outcome, with their intervals.

    Parameters
    ----------
    comparison : Comparison
        From `cross_validate`.
    ax : Axes, optional
        Where to draw. By default a new figure is made.
    engine : str, optional
        A key of its `verdicts`. By default, the engine that the answer is about.

    Returns
    -------
    Axes
    """
    ensemble = _ensemble(comparison, engine)
    zones = comparison.scenario.zones
    rows = _worst_rows(ensemble)
    labels = [
        f"{literal(zones.label(zones.ids.find(row.zone)))}: {literal(_outcome(ensemble, row.outcome).label)}"
        for row in rows.itertuples()
    ]
    with drawing(ax, (7.0, 4.2)) as ax:
        draw_errors(ax, np.arange(len(rows)), interval_of(rows, "error"), rows.verdict, ensemble.tolerance)
        ax.set_yticks(range(len(rows)), labels, fontsize="small")
        ax.set(xlabel="mean of the runs, relative to the ODE", ylim=(max(len(rows), 1) - 0.4, -0.6))
    return ax


def distribution(
    comparison: CompareFindings, ax: Axes | None = None, *, engine: str | None = None, outcome: str | None = None
) -> Axes:
    """Draw histograms of an outcome in the runs that count, for every engine that ran at one size.

    Parameters
    ----------
    comparison : Comparison
        From `cross_validate`.
    ax : Axes, optional
        Where to draw. By default a new figure is made.
    engine : str, optional
        The engine whose size is meant. By default, the one that the answer is about.
    outcome : str, optional
        The name of an outcome. By default, the first.

    Returns
    -------
    Axes
    """
    ensemble = _ensemble(comparison, engine)
    chosen = _outcome(ensemble, outcome)
    samples = {}
    for each in comparison.ensembles.values():
        if each.reference is ensemble.reference:
            values = each.tally.sample(chosen)
            samples[each] = values[np.isfinite(values)]
    pooled = np.concatenate(list(samples.values()))
    bins = int(np.clip(np.sqrt(2 * min(map(len, samples.values()))), 8, 24))
    edges = np.histogram_bin_edges(pooled if len(pooled) else [0], bins).tolist()
    label = literal(chosen.label)
    if chosen.is_day:
        label += " (day)"
    with drawing(ax) as ax:
        for each, values in samples.items():
            if len(values):
                heights, _ = np.histogram(values, edges)
                shares = heights / len(values)
                ax.stairs(shares, edges, color=engine_colour(each.name), fill=True, alpha=0.25)
                ax.stairs(shares, edges, color=engine_colour(each.name), linewidth=1.4, label=each.title)
        ax.axvline(ensemble.tally.ode_value(chosen), color="black", linestyle="--", linewidth=1.3, label="ODE")
        ax.set(xlabel=label, ylabel="share of runs")
        _, top = ax.get_ylim()
        ax.set_ylim(0, 1.35 * top)  # room for the legend
        ax.xaxis.set_major_locator(MaxNLocator(4))
        ax.xaxis.set_major_formatter(percents() if chosen.is_share else counts())
        ax.yaxis.set_major_formatter(percents())
        legend(ax, loc="upper right", handlelength=1.2)
    return ax


def survival(comparison: CompareFindings, ax: Axes | None = None) -> Axes:
    """Draw the share of runs in which anyone is still infected, for every engine.

    Parameters
    ----------
    comparison : Comparison
        From `cross_validate`.
    ax : Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    Axes
    """
    with drawing(ax) as ax:
        for each in comparison.ensembles.values():
            lasting = each.persistence.survival
            times = each.tally.measure.times
            colour = engine_colour(each.name)
            style = "-" if each.population == comparison.scenario.population else "--"
            ax.fill_between(times, lasting.low, lasting.high, step="post", color=colour, alpha=0.12, linewidth=0)
            ax.step(times, lasting.value, style, where="post", color=colour, label=each.label)
        ax.set(xlabel="day", ylabel="runs still infected", ylim=(0, 1.03), xlim=(0, comparison.scenario.days))
        ax.yaxis.set_major_formatter(percents())
        legend(ax)
    return ax


def arrival_times(comparison: CompareFindings, ax: Axes | None = None, *, engine: str | None = None) -> Axes:
    """Draw the day of each zone's first case, in major outbreaks against the ODE.

    Parameters
    ----------
    comparison : Comparison
        From `cross_validate`.
    ax : Axes, optional
        Where to draw. By default a new figure is made.
    engine : str, optional
        A key of its `verdicts`. By default, the engine that the answer is about.

    Returns
    -------
    Axes
    """
    ensemble = _ensemble(comparison, engine)
    table = arrivals(ensemble.tally, comparison.scenario.zones)
    colour = engine_colour(ensemble.name)
    size = 5 if len(table) < 100 else 1.5
    with drawing(ax) as ax:
        ax.vlines(table.ode_arrival, table.arrival_low, table.arrival_high, color=colour, linewidth=0.8, alpha=0.6)
        ax.plot(table.ode_arrival, table.arrival, "o", color=colour, markersize=size, label="zones")
        ax.axline((0, 0), slope=1, color="black", linestyle="--", linewidth=1, label="as the ODE")
        ax.set(xlabel="day on which the ODE reaches one case", ylabel="mean day of the first case")
        legend(ax, loc="upper left")
    return ax
