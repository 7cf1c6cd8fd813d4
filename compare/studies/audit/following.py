"""Follows the baseline's waves into a scenario in which they come at other times.

An outcome of a wave looks for it between the baseline's troughs. Shorter generations can move a whole wave out of that
window, so the waves are found anew in the other scenario's mean curve, and paired with the baseline's in their order.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from compare.judging.reference import Reference
from compare.outcomes.course import LAST_DAY, ONLY_RUN, TOTAL
from compare.outcomes.outcome import RUNS, Outcome
from compare.outcomes.waves import CLEAR, Wave, day_of_wave, find_waves
from zonemodel.runs import Runs

_MOST_CANDIDATES = 8  # the highest; few waves are judged one by one, and the rest of a noisy curve's tops are no match
_FAINTEST = 0.1  # of the lowest wave that is looked for: a lower one counts as missing


@dataclass(frozen=True)
class Pairing:
    """A wave of the baseline, and the same wave in the other scenario if that has it."""

    wave: Wave
    counterpart: Wave | None


def is_of_a_wave(outcome: Outcome) -> bool:
    """A named peak is the highest of the whole run, and so has no window."""
    return not outcome.is_named and bool(np.isfinite(outcome.day))


def of_ode(reference: Reference, ode: Runs) -> dict[Outcome, float]:
    """The reference's outcomes in another ODE, in the total over all zones."""
    record = reference.measure(ode)
    values = dict(zip(reference.measure.outcomes, record.outcomes[ONLY_RUN, :, TOTAL].tolist(), strict=True))
    for outcome in filter(is_of_a_wave, reference.measure.outcomes):
        values[outcome] = float(follow(reference, outcome, record.totals)[ONLY_RUN])
    return values


def follow(reference: Reference, outcome: Outcome, totals: np.ndarray) -> np.ndarray:
    """An outcome of a wave, by run, from the `totals` of the runs that count, by run, time and compartment."""
    if not len(totals):
        return np.zeros(0)
    times = reference.measure.times
    curves = totals[:, :, list(outcome.compartments)].sum(axis=2)
    pairing = _pairing(reference, outcome, curves.mean(axis=0))
    found = pairing.counterpart
    if outcome.unit == RUNS:  # whether the infection lasts until that wave
        return (curves[:, (found or pairing.wave).top :] > 0).any(axis=1).astype(float)
    if outcome.is_day:
        if found is None:
            return np.full(len(curves), np.nan)
        return day_of_wave(curves[:, :, None], times, found)[:, TOTAL]
    if found is None:  # all that can be said is how many are infected when it should have come
        return curves[:, pairing.wave.top]
    return curves[:, found.window].max(axis=1)


def _pairing(reference: Reference, outcome: Outcome, other: np.ndarray) -> Pairing:
    times = reference.measure.times
    baseline = reference.record.totals[ONLY_RUN][:, list(outcome.compartments)].sum(axis=1)
    top = int(np.abs(times - outcome.day).argmin())
    if outcome.unit == RUNS and top == len(times) - 1:  # lasting to the end is the same question in any scenario
        return Pairing(Wave(0, top, top, baseline[LAST_DAY], times[LAST_DAY], rose=False, fell=False), None)

    waves = find_waves(baseline, times, lowest=0)
    wanted = min(waves, key=lambda wave: abs(wave.top - top))
    if [wave.top for wave in find_waves(baseline, times)] == [wanted.top]:  # the only peak is that of the whole run
        counterpart = max(find_waves(other, times), key=lambda wave: wave.height, default=None)
    else:
        counterpart = _among_several(wanted, waves, other, times)
    if counterpart is not None and reference.measure.is_endemic and counterpart.last == len(times) - 1:
        counterpart = counterpart.ended_by(times)
    return Pairing(wanted, counterpart)


def _among_several(wanted: Wave, waves: Sequence[Wave], other: np.ndarray, times: np.ndarray) -> Wave | None:
    """The wave of the `other` curve that is the `wanted` one of the baseline's `waves`."""
    faintest = _FAINTEST * wanted.height
    waves = _highest([wave for wave in waves if wave.height >= faintest], keep=wanted)
    # A wave that only just stands out in the baseline may only just fail to in the other, and is still the same.
    for depth in (CLEAR, CLEAR / 5):
        candidates = [wave for wave in find_waves(other, times, depth, lowest=0) if wave.height >= faintest]
        if len(candidates) >= len(waves):
            break
    return _pair_in_order(waves, _highest(candidates), times).get(wanted)


def _highest(waves: Sequence[Wave], keep: Wave | None = None) -> list[Wave]:
    """In their order."""
    chosen = sorted(waves, key=lambda wave: (wave != keep, -wave.height))[:_MOST_CANDIDATES]
    return sorted(chosen, key=lambda wave: wave.top)


def _pair_in_order(waves: Sequence[Wave], others: Sequence[Wave], times: np.ndarray) -> dict[Wave, Wave]:
    """As many pairs as can be made. Where some waves are left over, the pairs are the most alike in height and day."""

    def unlikeness(wave: Wave, other: Wave) -> float:
        days = times[[wave.top, other.top]]
        return abs(np.log(other.height / wave.height)) + np.ptp(days) / max(days.min(), wave.length)

    count = min(len(waves), len(others))
    pairings = [
        dict(zip(some, some_others, strict=True))
        for some in combinations(waves, count)
        for some_others in combinations(others, count)
    ]
    return min(pairings, key=lambda pairs: sum(unlikeness(*pair) for pair in pairs.items()))
