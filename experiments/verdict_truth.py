"""Whether an ODE is truly within 5% of its runs, for verdicts.py. It shares no code with `compare`.

Each function measures one part of what `agrees` claims, run by run, and returns it as a `Check`.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.signal import find_peaks, peak_widths
from verdict_scenarios import Case, Epidemic

TOLERANCE = 0.05
Z = 3  # standard errors from its limit that settle a check, which allows for looking again as runs are added
TOTAL = "prevalence"
MANY_WAVES = 5
SPECTRUM_GROUPS = 20
TIMED_HEIGHT = 50  # people, below which a single compartment's peak has no day to speak of


@dataclass(frozen=True)
class Ensemble:
    """Runs, summed over zones. The ODE is an ensemble of one."""

    infected: np.ndarray  # by run, day and infected compartment
    final: np.ndarray  # by run and compartment


@dataclass(frozen=True)
class Check:
    """A mean over runs, beside the ODE's value."""

    name: str
    ode: float
    mean: float
    standard_error: float
    limit: float  # the largest difference that still agrees

    @property
    def excess(self) -> float:
        """The difference as a multiple of the limit."""
        return abs(self.mean - self.ode) / self.limit

    @property
    def verdict(self) -> str:
        margin = Z * self.standard_error / self.limit
        if self.excess - margin > 1:
            return "differs"
        if self.excess + margin <= 1:
            return "agrees"
        return "open"


@dataclass(frozen=True)
class Truth:
    """All the checks of one scenario."""

    runs: int
    counted: int  # the runs that did not die out early
    checks: list[Check]

    @property
    def verdict(self) -> str:
        verdicts = {check.verdict for check in self.checks}
        if "differs" in verdicts:
            return "differs"
        if "open" in verdicts:
            return "open"
        return "agrees"

    @property
    def excess(self) -> float:
        return max(check.excess for check in self.checks)


@dataclass(frozen=True)
class Wave:
    """A wave of the ODE, from the trough before it to the one after."""

    start: int
    peak: int
    end: int
    length: float  # the days above a tenth of its rise over the higher of those troughs


def check(name: str, ode: float, values: np.ndarray, limit: float) -> Check:
    standard_error = values.std() / math.sqrt(len(values))
    return Check(name, float(ode), float(values.mean()), float(standard_error), float(limit))


def check_people(name: str, ode: float, values: np.ndarray) -> Check:
    """A count, which may be off by 5% or by one person."""
    return check(name, ode, values, limit=max(TOLERANCE * ode, 1))


def waves_of(curve: np.ndarray) -> list[Wave]:
    """The peaks that stand out by at least 5% of the highest point."""
    peaks, _ = find_peaks(curve, prominence=TOLERANCE * curve.max())
    edges = [0, *peaks, len(curve) - 1]
    troughs = [left + int(curve[left : right + 1].argmin()) for left, right in zip(edges, edges[1:], strict=False)]
    waves = []
    for index, peak in enumerate(peaks):
        start, end = troughs[index], troughs[index + 1]
        widths, *_ = peak_widths(curve[start : end + 1], [peak - start], rel_height=0.9)
        waves.append(Wave(start, int(peak), end, float(widths[0])))
    return waves


def ode_peak_day(curve: np.ndarray, peak: int, epidemic: Epidemic) -> float:
    """The top of the parabola through three days, unless a change of rates makes the peak a corner."""
    if any(peak in (change["day"], change["until"]) for change in epidemic.changes):
        return peak
    before, top, after = curve[peak - 1 : peak + 2]
    return peak + (before - after) / (2 * (before - 2 * top + after))


def check_wave(name: str, wave: Wave, ode: np.ndarray, runs: np.ndarray, epidemic: Epidemic) -> Iterator[Check]:
    """The height and the day of each run's highest point between the ODE's troughs."""
    window = runs[:, wave.start : wave.end + 1]
    label = f"{name}, wave of day {wave.peak}"
    yield check_people(f"{label}: height", ode[wave.peak], window.max(axis=1))

    if name == TOTAL or ode[wave.peak] >= TIMED_HEIGHT:
        # Counts tie, and always taking the first of the highest days would make the runs early.
        first = wave.start + window.argmax(axis=1)
        last = wave.end - window[:, ::-1].argmax(axis=1)
        day = ode_peak_day(ode, wave.peak, epidemic)
        yield check(f"{label}: day", day, (first + last) / 2, TOLERANCE * wave.length)


def period_of(curves: np.ndarray) -> float:
    """The period at which the curves' mean spectrum is highest, among those that fit twice into them."""
    padded = 4096  # days, which resolves a period of 50 days to about 1%
    centred = curves - curves.mean(axis=1, keepdims=True)
    frequencies = np.fft.rfftfreq(padded)
    fits = frequencies >= 2 / curves.shape[1]
    power = (np.abs(np.fft.rfft(centred, padded)) ** 2).mean(axis=0)
    return float(1 / frequencies[fits][power[fits].argmax()])


def check_cycles(name: str, waves: list[Wave], ode: np.ndarray, runs: np.ndarray) -> Iterator[Check]:
    """Level, amplitude and period, over the whole cycles after the first wave."""
    days = slice(waves[1].start, waves[-1].end)
    ode, runs = ode[days], runs[:, days]
    level = ode.mean()
    yield check_people(f"{name}: level", level, runs.mean(axis=1))

    # A sine's amplitude is its standard deviation times the root of 2.
    amplitude = math.sqrt(2) * ode.std()
    yield check(f"{name}: amplitude", amplitude, math.sqrt(2) * runs.std(axis=1), TOLERANCE * max(amplitude, level))

    # A single run's spectrum is mostly noise, so the runs are taken in groups, whose scatter gives the error.
    period = period_of(ode[np.newaxis])
    periods = np.array([period_of(group) for group in np.array_split(runs, SPECTRUM_GROUPS)])
    yield check(f"{name}: period", period, periods, TOLERANCE * period)


def last_quarter(curves: np.ndarray) -> np.ndarray:
    return curves[..., -(curves.shape[-1] // 4) :]


def is_endemic(ode: np.ndarray, epidemic: Epidemic) -> bool:
    """Whether the susceptible are renewed, and the curve ends at a person or more without being on its way out."""
    late = last_quarter(ode)
    if not epidemic.immunity_wanes or late.mean() < 1:
        return False
    is_on_its_way_out = np.all(np.diff(late) < 0) and late[-1] < late[0] / 2
    return not is_on_its_way_out


def check_curve(name: str, ode: np.ndarray, runs: np.ndarray, epidemic: Epidemic) -> Iterator[Check]:
    """The waves of one curve, or what stands in for them, and its endemic level."""
    waves = waves_of(ode)
    if len(waves) >= MANY_WAVES:
        yield from check_cycles(name, waves, ode, runs)
        if ode[waves[0].peak] == ode.max():
            yield from check_wave(name, waves[0], ode, runs, epidemic)
        return

    for wave in waves:
        yield from check_wave(name, wave, ode, runs, epidemic)
    if not waves:
        yield check_people(f"{name}: mean", ode.mean(), runs.mean(axis=1))

    survivors = runs[runs[:, -1] > 0]
    if is_endemic(ode, epidemic) and len(survivors) > 1:
        yield check_people(f"{name}: endemic level", last_quarter(ode).mean(), last_quarter(survivors).mean(axis=1))


def check_lasting(name: str, ode: np.ndarray, runs: np.ndarray, epidemic: Epidemic) -> Iterator[Check]:
    """The share of runs that lose the infection for good before the ODE's last peak or, if endemic, before the end.

    The tail of the last wave is not asked for: there the ODE lasts for ever, and no run does.
    """
    waves = waves_of(ode)
    if is_endemic(ode, epidemic):
        day = len(ode) - 1
    elif waves:
        day = waves[-1].peak
    else:
        return
    is_lost = runs[:, day:].max(axis=1) == 0
    yield check(f"{name}: share lost by day {day}", 0, is_lost, TOLERANCE)


def count_swings(runs: np.ndarray, size: float) -> np.ndarray:
    """How often each run rises by `size` and then falls by as much."""
    swings = np.zeros(len(runs), dtype=int)
    is_up = np.zeros(len(runs), dtype=bool)
    extreme = runs[:, 0]
    for today in runs.T:
        extreme = np.where(is_up, np.maximum(extreme, today), np.minimum(extreme, today))
        turns = np.abs(today - extreme) >= size
        swings += turns & is_up
        is_up ^= turns
        extreme = np.where(turns, today, extreme)
    return swings


def check_extra_waves(name: str, ode: np.ndarray, runs: np.ndarray) -> Check:
    """The share of runs with more large waves than the ODE has waves. Large is half its highest, and 50 people."""
    large = max(ode.max() / 2, TIMED_HEIGHT)
    has_extra = count_swings(runs, large) > len(waves_of(ode))
    return check(f"{name}: share with an extra wave", 0, has_extra, TOLERANCE)


def check_counts(epidemic: Epidemic, ode: Ensemble, runs: Ensemble, susceptible: int) -> Iterator[Check]:
    """The attack rate, the compartments that nobody leaves, and the named outcomes."""
    if epidemic.immunity_wanes:
        return
    compartments = epidemic.model["compartments"]
    yield check_people("people infected", susceptible - ode.final[0, 0], susceptible - runs.final[:, 0])
    for index, name in enumerate(compartments):
        if name in ("R", "D"):
            yield check_people(f"final {name}", ode.final[0, index], runs.final[:, index])

    # The other named outcome is the final D.
    if epidemic.has_named_outcomes:
        ward = epidemic.model["infected"].index("H")
        yield check_people("beds", ode.infected[0, :, ward].max(), runs.infected[:, :, ward].max(axis=1))


def took_off(ode: np.ndarray, runs: np.ndarray, r0: float) -> np.ndarray:
    """Which runs count, by their prevalence."""
    everyone = np.ones(len(runs), dtype=bool)
    if r0 <= 1:
        return everyone
    # n cases all die out with the chance R0^-n (Whittle 1955). Past one in a thousand, a run has taken off.
    safe = math.log(1000) / math.log(r0)
    if safe > ode.max() / 2:  # then outbreaks that fail are as large as some that do not
        return everyone
    return runs.max(axis=1) >= safe


def truth_of(case: Case, ode: Ensemble, ensemble: Ensemble) -> Truth:
    """Check everything that `agrees` claims."""
    epidemic = case.epidemic
    ode_total = ode.infected[0].sum(axis=1)
    counts = took_off(ode_total, ensemble.infected.sum(axis=2), epidemic.r0)
    runs = Ensemble(ensemble.infected[counts].astype(float), ensemble.final[counts].astype(float))

    curves = {TOTAL: (ode_total, runs.infected.sum(axis=2))}
    if len(epidemic.model["infected"]) > 1:
        for index, name in enumerate(epidemic.model["infected"]):
            curves[name] = (ode.infected[0, :, index], runs.infected[:, :, index])

    checks: list[Check] = []
    for name, (ode_curve, run_curves) in curves.items():
        checks += check_curve(name, ode_curve, run_curves, epidemic)
        checks.append(check_extra_waves(name, ode_curve, run_curves))
        if name == TOTAL or name in epidemic.strains:
            checks += check_lasting(name, ode_curve, run_curves, epidemic)

    susceptible = sum(case.tables["zones"]["population"]) - sum(epidemic.first_cases.values())
    checks += check_counts(epidemic, ode, runs, susceptible)
    return Truth(len(counts), int(counts.sum()), checks)
