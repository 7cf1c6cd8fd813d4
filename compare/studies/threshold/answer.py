"""The sentences of `threshold`."""

from compare.outcomes.outbreaks import CRITICAL
from compare.stats.intervals import Interval
from compare.studies.threshold.findings import ThresholdFindings
from compare.words import figure, people, with_interval


def answer(findings: ThresholdFindings) -> str:
    r0 = findings.sweep.r0
    largest = findings.at_largest_size
    if not r0.min() <= CRITICAL < r0.max():
        return (
            f"No value of {findings.swept} that was tried takes R0 across 1: it runs from "
            f"{figure(r0.min())} to {figure(r0.max())}."
        )
    if findings.threshold is None:
        return (
            f"With up to {people(largest.population)} people, minor and major outbreaks cannot be told apart well "
            "enough to locate the threshold."
        )
    found = Interval(largest.threshold, largest.low, largest.high)
    relation = "agrees with" if found.low <= 1 <= found.high else "differs from"
    text = (
        f"With {people(largest.population)} people, major outbreaks begin at R0 = "
        f"{with_interval(found, '{:.3f}'.format)}, which {relation} the ODE's 1."
    )
    smallest = findings.estimates.iloc[0]
    ranges = [
        f"from {row.misleads_from:.2f} to {row.misleads_to:.2f} with {people(row.population)} people"
        for row in (largest, smallest)
        if row.width > 0
    ]
    if ranges:
        judged = "endemic level" if "endemic_level" in findings.sweep else "final size"
        text += f" Near it the ODE's {judged} misleads: for R0 {', and '.join(dict.fromkeys(ranges))}."
    return text
