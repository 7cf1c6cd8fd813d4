"""The sentences of `threshold`."""

import numpy as np

from compare.stats.intervals import FEWEST_RUNS
from compare.studies.threshold.findings import AtOneSize, Lack, ThresholdFindings
from compare.studies.threshold.spread import BEGUN, Reach
from compare.words import figure, people, share, with_interval

_NEAR = 1.501  # where the fitted points begin further from 1, the answer says so
_SOME_IMMUNE = 0.01


def answer(findings: ThresholdFindings) -> str:
    found = findings.leading
    if found.lack is Lack.NO_CROSSING:
        r0 = found.sweep.r0
        return (
            f"No value of {findings.swept} that was tried takes {findings.start.symbol} across 1: it runs from "
            f"{figure(r0.min())} to {figure(r0.max())}."
        )
    sentences: list[str | None]
    if found.stays_local:
        sentences = [_fails_to_spread(findings), _local_and_spread(findings), _where_spread_begins(findings)]
    elif found.lack is Lack.DRIFT:
        sentences = [_drifting(findings), _first_outbreaks(findings), _immunity(findings)]
    elif found.lack:
        sentences = [_no_threshold(findings), _immunity(findings), _at_larger_size(findings)]
    else:
        sentences = [_threshold(findings), _immunity(findings), _misleading(findings)]
    return " ".join(sentence for sentence in sentences if sentence)


def _with_people(findings: ThresholdFindings) -> str:
    size = findings.leading.population
    own = findings.scenario.population
    if size == own:
        return f"With the scenario's {people(size)} people"
    return f"With {people(size)} people (the scenario's {people(own)} were not run)"


def _number(findings: ThresholdFindings) -> str:
    """The reproduction number, as it is first named."""
    if not findings.start.settled:
        return "r_initial (the reproduction number as the scenario starts)"
    if findings.immune >= _SOME_IMMUNE:
        return f"R0 (allowing for the {findings.immune:.0%} who are immune at the disease-free state)"
    return "R0"


def _threshold(findings: ThresholdFindings) -> str:
    found = findings.leading
    threshold = found.threshold
    relation = "agrees with" if threshold.low <= 1 <= threshold.high else "differs from"
    value = f"{_number(findings)} = {with_interval(threshold, '{:.3f}'.format)}, which {relation} the ODE's 1"
    if found.clear_from <= _NEAR and found.cut_short_to is None:
        return f"{_with_people(findings)}, major outbreaks begin at {value}."
    return (
        f"{_with_people(findings)}, the chance of a major outbreak points to a threshold at {value}, though they stand "
        f"out from minor ones only from {figure(found.clear_from)} on."
    )


def _no_threshold(findings: ThresholdFindings) -> str:
    found = findings.leading
    number = _number(findings)
    highest = figure(found.sweep.r0.max())
    zone = findings.scenario.zones.label(findings.start.zone)
    overlap = f"minor and major outbreaks cannot be told apart at enough values of {number} up to {highest}"
    if found.clear_from > _NEAR:
        overlap = f"major outbreaks stand out from minor ones only from {number} = {figure(found.clear_from)} on"
    reasons = {
        Lack.NO_THEORY: f"the branching process, whose curve is fitted to them against {number}, could not be solved",
        Lack.OUT_OF_REACH: f"{number} is that of zones or groups which a first case in {zone} cannot reach",
        Lack.NO_OUTBREAKS: f"none had a major outbreak, with {number} up to {highest}",
        Lack.FEW_OUTBREAKS: f"too few had a clear major outbreak, with {number} up to {highest}, so raise --runs",
        Lack.OVERLAP: overlap,
        Lack.UNBOUNDED: f"values of {number} up to an end of the sweep fit them about equally well",
    }
    assert found.lack is not None
    return f"{_with_people(findings)}, the runs show no threshold: {reasons[found.lack]}."


def _drifting(findings: ThresholdFindings) -> str:
    drift = findings.drift
    trend = "rises" if drift.change > 0 else "falls"
    return (
        "This scenario cannot test the ODE's threshold, as its population has not settled: even without infection, "
        f"the reproduction number {trend} by {share(abs(drift.change))} in the first {figure(drift.days, 2)} days, "
        "while chance still decides an outbreak near the threshold. To test it, start at the disease-free state, or "
        "set the rates that move the uninfected to 0."
    )


def _first_outbreaks(findings: ThresholdFindings) -> str:
    reach = next(each for each in findings.leading.reaches if each.major >= FEWEST_RUNS)
    return (
        f"{_with_people(findings)}, the first point of the sweep with {FEWEST_RUNS} or more major outbreaks is "
        f"{_number(findings)} = {figure(reach.r0)}, with {reach.major:,} in {reach.runs:,} runs."
    )


def _immunity(findings: ThresholdFindings) -> str | None:
    highest = findings.leading.cut_short_to
    if highest is None:
        return None
    return (
        f"Immunity builds up during the outbreak, so a start above 1 is not enough: with {findings.start.symbol} up to "
        f"{figure(highest)}, it prevents more than half of the cases in the ODE too."
    )


def _at_larger_size(findings: ThresholdFindings) -> str | None:
    largest = findings.by_size[-1]
    if largest.lack or largest.stays_local:
        return None
    value = with_interval(largest.threshold, "{:.3f}".format)
    return f"With {people(largest.population)} people they point to a threshold at {value}."


def _misleading(findings: ThresholdFindings) -> str | None:
    """At the leading size and, to show the trend, at the largest or else the smallest."""
    leading = findings.leading
    if leading.misleads is None:
        return None
    judged = " or ".join(leading.outcomes).replace("_", " ")
    text = f"The ODE's {judged} misleads for {findings.start.symbol} from {misleading_range(leading)}"
    other = findings.by_size[0] if leading is findings.by_size[-1] else findings.by_size[-1]
    if other is not leading and other.misleads:
        text += f" (with {people(other.population)} people, from {misleading_range(other)})"
    return f"{text}."


def misleading_range(found: AtOneSize) -> str:
    """As in "0.97 to 1.25". An end of the sweep is not an end of the range."""
    if found.misleads is None:
        return "nowhere in the sweep"
    low, high = found.misleads
    lower = f"{low:.2f} or less" if low <= found.sweep.r0.min() else f"{low:.2f}"
    upper = f"{high:.2f} or more" if high >= found.sweep.r0.max() else f"{high:.2f}"
    return f"{lower} to {upper}"


def _fails_to_spread(findings: ThresholdFindings) -> str:
    return (
        f"{_with_people(findings)}, the ODE's threshold fails: {_number(findings)} above 1 is not enough for spread "
        "between zones this small and weakly linked."
    )


def _local_and_spread(findings: ThresholdFindings) -> str:
    """At the point nearest to the scenario's own R0, among those at which the ODE spreads."""
    candidates = [reach for reach in findings.leading.reaches if reach.should_spread]
    reach = min(candidates, key=lambda each: abs(np.log(each.r0 / findings.own_r0)))
    zone = findings.scenario.zones.label(findings.start.zone)
    return (
        f"At {findings.start.symbol} = {figure(reach.r0)}, one case in {zone} starts a local outbreak in "
        f"{_of_runs(reach.local, reach)} of runs, and one that spreads to most of the rest within "
        f"{figure(findings.days)} days in {_of_runs(reach.major, reach)}, while the ODE always spreads."
    )


def _of_runs(count: int, reach: Reach) -> str:
    if not count:
        return f"none of {reach.runs:,}"
    return share(float(f"{count / reach.runs:.2g}"))


def _where_spread_begins(findings: ThresholdFindings) -> str:
    found = findings.leading
    symbol = findings.start.symbol
    if found.lack is None:
        value = with_interval(found.threshold, "{:.2f}".format)
        return f"Spread begins, in that it follows {share(BEGUN)} of local outbreaks, at {symbol} = {value}."
    last = found.reaches[-1]
    at_the_end = f"at {symbol} = {figure(last.r0)}, {last.major:,} of {last.local:,} local outbreaks spread"
    if last.onward.high < BEGUN:
        return f"Spread does not begin within the sweep: {at_the_end}."
    return f"The sweep does not show where spread begins: {at_the_end}."
