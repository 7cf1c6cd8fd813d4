"""Speed beside rebop, GillesPy2 and a plain Mesa model. Run it on an idle machine; it needs the bench extra."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import peers
import workloads
import xarray as xr
from measuring import Work, best, command_usage, python_usage, seconds
from scoreboard import Row, main

import epicross

# The targets in this file are the project's own.

simulate = partial(epicross.simulate, seed=1, workers=1)


class Ring(NamedTuple):
    """A size of the ring, and how many times as fast as the faster peer epicross must be on it."""

    zones: int
    people: int  # in each zone
    target: int
    rounds: int  # fewer where a peer takes long
    with_gillespy2: bool = True


RINGS = (
    Ring(zones=1, people=10**6, target=2, rounds=7),
    Ring(zones=10, people=20_000, target=8, rounds=5),
    Ring(zones=100, people=1000, target=80, rounds=2),
    Ring(zones=1000, people=100, target=700, rounds=2, with_gillespy2=False),
)


def transitions(scenario: epicross.Scenario) -> float:
    """How many changes of compartment one run has."""
    return workloads.transition_events(simulate(scenario))


def ring_events(scenario: epicross.Scenario) -> float:
    """The transitions and migrations of one run."""
    return workloads.ring_events(simulate(scenario))


def nanoseconds_each(took: float, events: float) -> float:
    return 1e9 * took / events


def one_and_more(scenario: epicross.Scenario, extra_runs: int) -> tuple[Work, Work]:
    """One run, and so many more. The difference of their times leaves out what it costs to prepare."""
    return partial(simulate, scenario), partial(simulate, scenario, runs=1 + extra_runs)


def beside(scenario: epicross.Scenario, extra_runs: int, *others: Work, rounds: int) -> tuple[float, list[float]]:
    """The seconds of one run of the scenario, and those of the other works, measured in turns."""
    one, more, *theirs = best(*one_and_more(scenario, extra_runs), *others, rounds=rounds)
    return (more - one) / extra_runs, theirs


def ring(_data: Path) -> Iterator[Row]:
    """Exact events beside the peers', as the zones multiply."""
    for size in RINGS:
        scenario = workloads.ring(size.zones, size.people)
        reactions = workloads.ring_reactions(size.zones, size.people)
        events = ring_events(scenario)
        others = {"rebop": partial(peers.on_rebop(reactions), 1)}
        if size.with_gillespy2:
            others["GillesPy2"] = partial(peers.on_gillespy2(reactions), 1)

        ours, theirs = beside(scenario, 20, *others.values(), rounds=size.rounds)
        ratio = min(theirs) / ours
        costs = [f"{name} {nanoseconds_each(took, events):,.0f}" for name, took in zip(others, theirs, strict=True)]
        yield Row(
            work=f"SIRS ring, {size.zones:,} x {size.people:,}",
            measured=f"{ratio:,.1f} times ({nanoseconds_each(ours, events):.0f} ns an event; {', '.join(costs)})",
            target=f"{size.target} times",
            met=ratio >= size.target,
        )


def zones(_data: Path) -> Iterator[Row]:
    """The cost of an event should hardly depend on the number of zones."""
    few = workloads.ring(10, 20_000)
    many = workloads.ring(10_000, 100)
    few_events = ring_events(few)
    many_events = ring_events(many)
    few_runs = 20
    many_runs = 4

    few_one, few_more, many_one, many_more = best(*one_and_more(few, few_runs), *one_and_more(many, many_runs))
    few_cost = nanoseconds_each(few_more - few_one, few_runs * few_events)
    many_cost = nanoseconds_each(many_more - many_one, many_runs * many_events)
    yield Row(
        work="An event at 10,000 zones, against 10",
        measured=f"{many_cost / few_cost:.2f} times ({many_cost:.0f} and {few_cost:.0f} ns)",
        target="at most 2.5",
        met=many_cost <= 2.5 * few_cost,
    )


def new_york(data: Path) -> Iterator[Row]:
    """Real commuters, beside a peer on its easiest case."""
    scenario = workloads.new_york_state(data)
    our_events = transitions(scenario)
    their_events = ring_events(workloads.ring(1, 10**7))
    rebop = peers.on_rebop(workloads.ring_reactions(1, 10**7))

    ours, (theirs,) = beside(scenario, 2, partial(rebop, 1), rounds=4)
    our_cost = nanoseconds_each(ours, our_events)
    their_cost = nanoseconds_each(theirs, their_events)
    yield Row(
        work="An event in New York, against rebop's in one zone",
        measured=f"{our_cost / their_cost:.2f} times ({our_cost:.0f} and {their_cost:.0f} ns)",
        target="at most 1.5",
        met=our_cost <= 1.5 * their_cost,
    )


def small_runs(_data: Path) -> Iterator[Row]:
    """What a run costs beside its events."""
    runs = 10_000
    scenario = workloads.small_outbreak()
    rebop = peers.on_rebop(workloads.small_outbreak_reactions())

    def on_rebop() -> list[object]:
        return [rebop(seed) for seed in range(runs)]

    simulate(scenario)  # compiles
    ours, theirs = best(partial(simulate, scenario, runs=runs), on_rebop, rounds=2)
    yield Row(
        work=f"{runs:,} small runs, both through their Python API",
        measured=f"{theirs / ours:.1f} times ({ours:.2f} s; rebop {theirs:.1f} s)",
        target="3 times",
        met=theirs >= 3 * ours,
    )


def workers(_data: Path) -> Iterator[Row]:
    """The gain from a second core."""
    yield _two_workers("gillespie", workloads.ring(10, 20_000), runs=60)
    yield _two_workers("mesa", workloads.five_zones(5000, days=60), runs=16)


def _two_workers(engine: str, scenario: epicross.Scenario, runs: int) -> Row:
    simulate(scenario, engine, runs=4, workers=2)  # compiles, or starts the processes
    ensemble = partial(simulate, scenario, engine, runs=runs)
    one, two = best(partial(ensemble, workers=1), partial(ensemble, workers=2))
    return Row(f"Two workers, {engine}", f"{one / two:.2f} times", "1.8 times", met=one >= 1.8 * two)


def agents(_data: Path) -> Iterator[Row]:
    """The microseconds of an agent-day: beside a plain model's, and as the population grows."""
    days = 20

    def our_cost(people: int, rounds: int) -> float:
        (took,) = best(partial(simulate, workloads.five_zones(people, days), "mesa"), rounds=rounds)
        return 1e6 * took / people / days

    def run_plain_model() -> None:
        model = peers.PlainModel(50_000)
        for _ in range(days):
            model.step()

    small = our_cost(5000, rounds=5)
    middle = our_cost(50_000, rounds=3)
    large = our_cost(500_000, rounds=1)
    plain = 1e6 * seconds(run_plain_model) / 50_000 / days
    yield Row(
        work="Mesa, 50,000 commuters, against a plain model",
        measured=f"{plain / middle:.0f} times ({middle:.1f} and {plain:.0f} us an agent-day)",
        target="10 times",
        met=plain >= 10 * middle,
    )
    yield Row(
        work="Mesa, an agent-day at 500,000, against 5,000",
        measured=f"{large / small:.2f} times ({large:.1f} and {small:.1f} us)",
        target="at most 2",
        met=large <= 2 * small,
    )


def tau(_data: Path) -> Iterator[Row]:
    """What leaping gains and loses. Among so many people, one run of each is nearly its mean."""
    scenario = workloads.ring(100, 10**6)
    for engine in ("tau", "gillespie"):
        simulate(workloads.ring(10, 1000), engine)  # compiles
    exact, exact_seconds = _timed_run(scenario, "gillespie")
    leaped, leaped_seconds = _timed_run(scenario, "tau")
    yield Row(
        work="tau on 100 x 1,000,000, against gillespie",
        measured=f"{exact_seconds / leaped_seconds:.0f} times ({leaped_seconds:.2f} and {exact_seconds:.0f} s)",
        target="50 times",
        met=exact_seconds >= 50 * leaped_seconds,
    )

    peak_bias = _peak(leaped) / _peak(exact) - 1
    attack_bias = _infections(leaped) / _infections(exact) - 1
    yield Row(
        work="Its bias in peak and in attack rate",
        measured=f"{peak_bias:+.2%} and {attack_bias:+.2%}",
        target="under 1%",
        met=max(abs(peak_bias), abs(attack_bias)) < 0.01,
    )


def _timed_run(scenario: epicross.Scenario, engine: str) -> tuple[xr.Dataset, float]:
    began = time.perf_counter()
    result = simulate(scenario, engine)
    return result, time.perf_counter() - began


def _peak(result: xr.Dataset) -> float:
    return float(result.people.sel(compartment="I").sum("zone").max())


def _infections(result: xr.Dataset) -> float:
    return float(result.incidence.sel(transition="S -> I").sum())


def start_up(_data: Path) -> Iterator[Row]:
    """How long a user waits for the command to begin, and to stop."""
    quickest = min(command_usage("--help").seconds for _ in range(7))
    yield Row("`--help`", f"{quickest:.2f} s", "0.3 s", met=quickest <= 0.3)

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        empty_cache = os.environ | {"EPICROSS_CACHE": scratch}
        yield _first_and_second_run(folder, empty_cache)
        yield _ctrl_c("gillespie", "1e11", folder, empty_cache)
        yield _ctrl_c("mesa", "1e6", folder, empty_cache)


def _first_and_second_run(folder: Path, environment: dict[str, str]) -> Row:
    def compiled() -> dict[Path, int]:
        return {path: path.stat().st_mtime_ns for path in folder.rglob("*.nb?")}

    first = command_usage("run", "three-towns", "--out", "a.nc", cwd=folder, env=environment)
    after_first = compiled()
    second = command_usage("run", "city", "--runs", 1, "--out", "a.nc", cwd=folder, env=environment)
    peer = python_usage("-c", "import rebop")
    return Row(
        work="A first run; then one with other zones and parameters",
        measured=f"{first.seconds:.1f} s; {second.seconds:.1f} s (importing rebop: {peer.seconds:.1f} s)",
        target="no second compiling",
        met=compiled() == after_first,
    )


def _ctrl_c(engine: str, people: str, folder: Path, environment: dict[str, str]) -> Row:
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job would hand down "ignore"
    words = f"-m epicross run three-towns --engine {engine} --population {people} --runs 9 --out {engine}.nc"
    child = subprocess.Popen([sys.executable, *words.split()], stderr=subprocess.DEVNULL, cwd=folder, env=environment)
    time.sleep(10)  # until it is well inside a run
    child.send_signal(signal.SIGINT)
    took = seconds(child.wait)
    was_interrupted = child.returncode == 130
    return Row(f"Ctrl-C inside a {engine} run", f"{took:.2f} s", "2 s", met=was_interrupted and took <= 2)


if __name__ == "__main__":
    main(__doc__, [ring, zones, new_york, small_runs, workers, agents, tau, start_up])
