"""The report of `sweep`."""

from functools import partial

import numpy as np

from compare.outcomes.outcome import Outcome
from compare.report.parts import Picture, Section, Table
from compare.stats.equivalence import AGREES, DIFFERS, UNDECIDED
from compare.studies.sweep import figures, maps
from compare.studies.sweep.answer import difference, rough_percent
from compare.studies.sweep.axes import written
from compare.studies.sweep.findings import Spread, SweepFindings
from compare.studies.sweep.regions import in_words, stretches
from compare.words import figure, with_interval

_MOST_OUTCOMES = 6  # that are drawn; sweep.csv has all
_COMMON = 0.25  # the share of the cells that must have an outcome, for it to be drawn unasked
_MOST_ROWS = 25
_MOST_AXES = 3  # that outcomes are drawn against
_VERDICTS = (AGREES, DIFFERS, UNDECIDED)


def digest(findings: SweepFindings) -> Table:
    if findings.spread is not None:
        return _shares(findings, findings.spread)
    if len(findings.rows) == 1 and len(findings.cells) <= _MOST_ROWS:
        return _by_cell(findings)
    return _by_row(findings)


def _by_cell(findings: SweepFindings) -> Table:
    (axis,) = findings.shown_axes
    rows = []
    for cell in findings.cells:
        value = written(cell.point[axis.name])
        rows.append([value, figure(cell.r0), cell.verdict, difference(cell.worst), f"{cell.runs:,}"])
    return Table([axis.name, findings.r0_name, "verdict", "runs less ODE, in the deciding outcome", "runs"], rows)


def _by_row(findings: SweepFindings) -> Table:
    along, *others = findings.shown_axes
    shown = np.unique(np.linspace(0, len(findings.rows) - 1, _MOST_ROWS).round().astype(int))
    rows = []
    for index in shown.tolist():
        row = [written(axis.values[index]) for axis in others]
        for verdict in _VERDICTS:
            parts = stretches([cell.verdict == verdict for cell in findings.rows[index]])
            row.append("; ".join(in_words(along, part) for part in parts))
        rows.append(row)
    caption = f"The values of {along.name} that have each verdict."
    if len(shown) < len(findings.rows):
        caption += " cells.csv has the other rows."
    return Table([*(axis.name for axis in others), *_VERDICTS], rows, caption)


def _shares(findings: SweepFindings, spread: Spread) -> Table:
    rows = []
    for outcome, shares in spread.shares.items():
        rows.append([outcome.label, "chance", with_interval(shares.chance, rough_percent), ""])
        for axis, alone, in_all in zip(findings.axes, shares.alone, shares.in_all, strict=True):
            rows.append(["", axis.name, with_interval(alone, rough_percent), with_interval(in_all, rough_percent)])
    caption = (
        f"Shares of the variance over all runs, with 95% intervals, from {spread.runs} runs at each of "
        f"{spread.points:,} points. Each name is spread evenly over its range, independently of the others."
    )
    return Table(["outcome", "source", "alone", "with its interactions"], rows, caption)


def sections(findings: SweepFindings) -> list[Section]:
    found = [Section("Where the ODE holds", _method(findings), _verdicts(findings))]
    if findings.is_grid and len(findings.shown_axes) == 2:
        found.append(Section("The errors", pictures=[_error_maps(findings)]))
    else:
        found.append(Section("The outcomes", pictures=[_curves(findings)]))
    if findings.spread is not None and findings.spread.shares:
        caption = "Each name's own share of the variance. Interactions are the rest of what the parameters make."
        height = 1.4 + 0.4 * len(findings.spread.shares)
        picture = Picture("spread", caption, [partial(figures.spread_shares, findings)], (7.5, height))
        found.append(Section("Chance and parameters", pictures=[picture]))
    return found


def _method(findings: SweepFindings) -> str:
    looks = findings.looks
    runs = f"Each cell had {looks[0]:,} runs."
    allowance = "the number of cells"
    if len(looks) > 1:
        total = sum(cell.runs for cell in findings.cells)
        runs = f"A cell got {looks[0]} runs, and more up to {looks[-1]:,} while its verdict was open: {total:,} in all."
        allowance += f" and for testing each up to {len(looks)} times"
    return (
        "The ODE agrees in a cell if every outcome's error is surely within the tolerance, and differs if one is "
        f"surely outside. {runs} To allow for {allowance}, each interval is at {100 * findings.level:.6g}%."
    )


def _verdicts(findings: SweepFindings) -> list[Picture]:
    if len(findings.shown_axes) == 1:
        return [Picture("verdicts", "The verdict in each cell.", [partial(maps.sweep_map, findings)], (7.5, 2.0))]
    if not findings.is_grid:
        caption = "The verdict at each sample."
        if len(findings.axes) > 2:
            caption += " The names that are not shown vary too."
        return [Picture("verdicts", caption, [partial(maps.sweep_map, findings)], (7.0, 5.0))]
    pictures = [Picture("verdicts", "The verdict in each cell.", [partial(maps.sweep_map, findings)], (7.0, 5.4))]
    panels = []
    captions = []
    if any(cell.major_share is not None for cell in findings.cells):
        panels.append(partial(maps.major_shares, findings))
        captions.append("The share of major outbreaks is blank where the ODE has none that chance could end early.")
    if len(findings.looks) > 1:
        panels.append(partial(maps.runs_spent, findings))
        captions.append("Runs went to the cells whose error is near the tolerance, or is noisy.")
    if panels:
        pictures.append(Picture("runs", " ".join(captions), panels, (5.2, 4.0), columns=2))
    return pictures


def _drawn(findings: SweepFindings) -> list[str]:
    """The usual headline outcomes, and any other that decides a cell against the ODE."""

    def is_usual(outcome: Outcome) -> bool:
        having = [cell.outcome(outcome.name) is not None for cell in findings.cells]
        is_common = np.mean(having) >= _COMMON
        return outcome.is_named or bool(outcome.is_headline and is_common and not outcome.only_if_seen)

    deciding = {cell.worst.outcome.name for cell in findings.having(DIFFERS)}
    names = [name for name, outcome in findings.outcomes.items() if name in deciding or is_usual(outcome)]
    return names[:_MOST_OUTCOMES] or list(findings.outcomes)[:_MOST_OUTCOMES]


def _error_maps(findings: SweepFindings) -> Picture:
    panels = [partial(maps.sweep_map, findings, outcome=name) for name in _drawn(findings)]
    caption = (
        "The mean of the runs less the ODE, over the ODE's value, or for a day over the wave's length. A cross marks "
        "an error that is surely outside the tolerance. A cell is grey if its ODE does not call for the outcome, or no "
        "run counts for it."
    )
    return Picture("errors", caption, panels, (5.2, 4.0), columns=2)


def _curves(findings: SweepFindings) -> Picture:
    axes = findings.shown_axes[:_MOST_AXES]
    panels = []
    for name in _drawn(findings):
        panels += [partial(figures.sweep_curve, findings, outcome=name, along=axis.name) for axis in axes]
        if len(axes) == 1:
            panels.append(partial(figures.sweep_curve, findings, outcome=name, error=True))
    caption = "The ODE, and the mean of the runs that count, in the colour of that outcome's verdict."
    if len(axes) == 1:
        caption += " An error is over the ODE's value, or for a day over the wave's length."
    return Picture("curves", caption, panels, (4.6, 3.5), columns=max(len(axes), 2))
