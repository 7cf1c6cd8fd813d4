"""Today's code against release 0.1.0, on the models that people run. Run it on an idle machine, in a full clone.

The two take turns, each in a process of its own and on one thread, and the best round of each counts. Times are the
processor's. Each part begins with empty kernel caches. In every row, today's figure comes first.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import workloads
from scale import scenario_file
from scoreboard import Row, main
from timed import Call, Timing
from versions import Pair, Process, processes, versions

import epicross

_NO_SLOWER = 0.95  # the target where speed only has to stay: a twentieth is allowed for noise
_MOST_DIFFERENCE_IN_EVENTS = 0.05  # between the versions. Chance makes about a hundredth

_US_SLICES = 3
_EVENTS_IN_A_SLICE = 1.5e6
_INSTANT = 1e-6  # days: a run that is all preparing


def _in_turns(both: Pair[Process], call: Call, rounds: int) -> Pair[Timing]:
    """The best round of each."""
    of_today = []
    of_release = []
    for _ in range(rounds):
        of_today.append(both.today.time(call))
        of_release.append(both.release.time(call))
    return Pair(min(of_today, key=_seconds_of), min(of_release, key=_seconds_of))


def _seconds_of(timing: Timing) -> float:
    return timing.seconds


def _seconds(timings: Pair[Timing]) -> Pair[float]:
    return Pair(timings.today.seconds, timings.release.seconds)


def _row(work: str, costs: Pair[float], unit: str, target: float, remark: str = "") -> Row:
    ratio = costs.release / costs.today
    measured = f"{ratio:.2f} times ({_figures(costs)} {unit}{remark})"
    return Row(work, measured, f"{target:g} times", met=ratio >= target)


def _figures(costs: Pair[float]) -> str:
    """Three significant digits each."""
    today, release = (f"{float(f'{cost:.3g}'):,g}" for cost in costs)
    return f"{today} and {release}"


def _event_row(work: str, timings: Pair[Timing], target: float) -> Row:
    _require_same_work(work, timings)
    today, release = (1e9 * timing.seconds / timing.events for timing in timings)
    return _row(work, Pair(today, release), "ns an event", target)


def _require_same_work(work: str, timings: Pair[Timing]) -> None:
    today = timings.today.events
    release = timings.release.events
    if abs(today / release - 1) > _MOST_DIFFERENCE_IN_EVENTS:
        raise SystemExit(f"{work}: today's code has {today:,.0f} events and 0.1.0 {release:,.0f}, so one is wrong.")


def _compiled_event_row(work: str, both: Pair[Process], call: Call, rounds: int, target: float) -> Row:
    """The whole call by its events. One run beforehand compiles."""
    _in_turns(both, replace(call, runs=1), rounds=1)
    return _event_row(work, _in_turns(both, call, rounds), target)


def ode(data: Path) -> Iterator[Row]:
    """200 days of commuting. The first call of a process also loads, or compiles, whatever its solver needs."""
    maps = [("New York", workloads.new_york_state, 5, 10), ("US counties", workloads.us_counties, 2, 5)]
    with versions() as folders:
        for name, build, rounds, target in maps:
            call = Call(partial(build, data), engine="ode")
            with processes(folders) as both:
                first = _in_turns(both, call, rounds=1)
                later = _in_turns(both, call, rounds)
            _require_same_work(name, later)
            cache = "an empty cache" if name == "New York" else "the cache that New York left"
            remark = f"; a first call, with {cache}, {_figures(_seconds(first))} s"
            yield _row(f"ODE, {name}", _seconds(later), "s", target, remark)


def shared_time(data: Path) -> Iterator[Row]:
    """Whole runs of New York, whose residents share their time among the counties. They are long, so one will do."""
    with versions() as folders, processes(folders) as both:
        for kind in ("residence", "visits"):
            call = Call(partial(workloads.new_york_state, data, kind))
            both.today.time(call)  # compiles
            both.release.time(Call(partial(workloads.three_towns, "sir", kind)))  # so does this, for any graph
            yield _event_row(f"`{kind}`, New York", _in_turns(both, call, rounds=1), target=4)


def us_residence(data: Path) -> Iterator[Row]:
    """A whole run of today's code. It would take 0.1.0 a quarter of an hour or more, so that runs slices of one.

    The ODE's events are cut into equal parts, and a slice starts from its counts on the day in the middle of each. All
    slices have about as many events, so their mean cost stands for that of the whole run. The time of a run of no
    length is taken off each. Slices would flatter today's code, which has little to publish just after a start.
    """
    slices = [
        (partial(workloads.us_counties_from, data, "residence", counts), days) for counts, days in _us_slices(data)
    ]
    first_build, _ = slices[0]
    instant = Call(partial(first_build, _INSTANT))
    with versions() as folders, processes(folders) as both:
        preparing = _in_turns(both, instant, rounds=3).release  # the first compiles
        today = both.today.time(Call(partial(workloads.us_counties, data, "residence")))
        timings = [both.release.time(Call(partial(build, days))) for build, days in slices]
    seconds = sum(timing.seconds - preparing.seconds for timing in timings)
    events = sum(timing.events for timing in timings)
    costs = Pair(1e9 * today.seconds / today.events, 1e9 * seconds / events)
    yield _row("`residence`, US counties", costs, "ns an event", target=10)


def _us_slices(data: Path) -> Iterator[tuple[dict[str, list[int]], float]]:
    """The counts of the infected and the recovered by zone as each begins, and its length in days."""
    solution = epicross.simulate(workloads.us_counties(data, "residence"), "ode").isel(run=0)
    daily_events = solution.incidence.sum(["zone", "transition"]).to_numpy()
    share_so_far = np.cumsum(daily_events) / daily_events.sum()
    for part in range(_US_SLICES):
        day = int(np.searchsorted(share_so_far, (part + 0.5) / _US_SLICES))
        people = solution.people.isel(time=day).round().astype(int)
        counts = {name: people.sel(compartment=name).to_numpy().tolist() for name in ("I", "R")}
        yield counts, float(_EVENTS_IN_A_SLICE / daily_events[day])


def larger_models(_data: Path) -> Iterator[Row]:
    """Both in 10 zones of 32,000 people."""
    twelve = Call(workloads.twelve_compartments, runs=5)
    stays = Call(workloads.gamma_stays, runs=2, count_events=workloads.gamma_stay_events)
    with versions() as folders, processes(folders) as both:
        yield _compiled_event_row("12 compartments, 20 transitions", both, twelve, rounds=5, target=2)
        yield _compiled_event_row("Gamma stays of shape 20, counting stages", both, stays, rounds=5, target=2.5)


def tiny_runs(_data: Path) -> Iterator[Row]:
    """Their result takes 0.7 GB."""
    call = Call(workloads.tiny_outbreak, runs=workloads.TINY_RUNS)
    with versions() as folders, processes(folders) as both:
        yield _compiled_event_row(f"{call.runs:,} tiny runs, daily output", both, call, rounds=5, target=2.5)


def rings(_data: Path) -> Iterator[Row]:
    """Those on which speed.py times the peers."""
    with versions() as folders, processes(folders) as both:
        for zones, people in [(1, 10**6), (10, 20_000), (100, 1000), (1000, 100)]:
            call = Call(partial(workloads.ring, zones, people), runs=10, count_events=workloads.ring_events)
            yield _compiled_event_row(f"SIRS ring, {zones:,} x {people:,}", both, call, rounds=15, target=_NO_SLOWER)


def compiling(_data: Path) -> Iterator[Row]:
    """A new process's first call less its second, so loading Numba counts too. Each round has an empty cache."""
    models = [
        ("SIR, commuting", Call(partial(workloads.three_towns, "sir", "commuting"))),
        ("SEIR, migration", Call(partial(workloads.three_towns, "seir", "migration"))),
        ("SIRS, residence", Call(partial(workloads.three_towns, "sirs", "residence"))),
        ("12 compartments", Call(workloads.twelve_compartments)),
    ]
    for name, call in models:
        rounds = [_compiling_seconds(call) for _ in range(3)]
        yield _row(f"Compiling {name}", Pair(*np.min(rounds, axis=0)), "s", target=2)


def _compiling_seconds(call: Call) -> Pair[float]:
    with versions() as folders, processes(folders) as both:
        first = _in_turns(both, call, rounds=1)
        second = _in_turns(both, call, rounds=1)
    return Pair(*np.subtract(_seconds(first), _seconds(second)))


def analyze(data: Path) -> Iterator[Row]:
    """The whole command, from the start of Python."""
    with versions() as folders, scenario_file(data / "new-york-counties") as path:
        rounds = [[version.command_seconds("analyze", path) for version in folders] for _ in range(6)]
    remark = f"; the first time, with an empty cache, {_figures(Pair(*rounds[0]))} s"
    yield _row("`analyze`, New York", Pair(*np.min(rounds[1:], axis=0)), "s", target=2, remark=remark)


if __name__ == "__main__":
    main(__doc__, [ode, shared_time, us_residence, larger_models, tiny_runs, compiling, analyze, rings])
