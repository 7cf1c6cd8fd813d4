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

import workloads
from measuring import Row, best, main, process, seconds

import epicross

simulate = partial(epicross.simulate, seed=1, workers=1)


def events(scenario: epicross.Scenario, travel: float = workloads.TRAVEL) -> float:
    moves = travel * scenario.population * scenario.days * (len(scenario.zones) > 1)
    return float(simulate(scenario).incidence.sum()) + moves


def beside(scenario: epicross.Scenario, runs: int, *others: partial, rounds: int = 5) -> list[float]:
    """Seconds for one run, as the cost of `runs` more so that preparing is left out; then the others' seconds."""
    one, more, *rest = best(
        partial(simulate, scenario), partial(simulate, scenario, runs=1 + runs), *others, rounds=rounds
    )
    return [(more - one) / runs, *rest]


def ring(_: Path) -> Iterator[Row]:
    for zones, people, target, rounds in (
        (1, 10**6, 2, 7),
        (10, 20_000, 8, 5),
        (100, 1000, 80, 2),
        (1000, 100, 700, 2),
    ):
        scenario, model = workloads.ring(zones, people), workloads.ring_reactions(zones, people)
        count, peers = events(scenario), {"rebop": partial(workloads.on_rebop(*model), 1)}
        if zones <= 100:
            peers["GillesPy2"] = partial(workloads.on_gillespy2(*model), 1)
        ours, *theirs = beside(scenario, 20, *peers.values(), rounds=rounds)
        costs = ", ".join(f"{name} {1e9 * time / count:,.0f}" for name, time in zip(peers, theirs, strict=True))
        ratio = min(theirs) / ours
        yield (
            f"SIRS ring, {zones:,} x {people:,}",
            f"{ratio:,.1f} times ({1e9 * ours / count:.0f} ns an event; {costs})",
            f"{target} times",
            ratio >= target,
        )


def zones(_: Path) -> Iterator[Row]:
    few, many = workloads.ring(10, 20_000), workloads.ring(10_000, 100)
    counts = events(few), events(many)
    small_one, small, large_one, large = best(
        *(partial(simulate, s, runs=n) for s, n in ((few, 1), (few, 21), (many, 1), (many, 5)))
    )
    costs = 1e9 * (small - small_one) / 20 / counts[0], 1e9 * (large - large_one) / 4 / counts[1]
    yield (
        "An event at 10,000 zones, against 10",
        f"{costs[1] / costs[0]:.2f} times ({costs[1]:.0f} and {costs[0]:.0f} ns)",
        "at most 2.5",
        costs[1] <= 2.5 * costs[0],
    )


def new_york(data: Path) -> Iterator[Row]:
    scenario = epicross.Scenario(
        "sir",
        parameters={"beta": 0.5, "gamma": 0.25},
        zones={"file": data / "new-york-counties/zones.csv"},
        mobility={"kind": "commuting", "flows": data / "new-york-counties/flows.csv"},
        initial={"I": {"36061": 100}},
        run={"days": 200},
    )
    count, peer_count = events(scenario, 0), events(workloads.ring(1, 10**7))
    ours, theirs = beside(scenario, 2, partial(workloads.on_rebop(*workloads.ring_reactions(1, 10**7)), 1), rounds=4)
    costs = 1e9 * ours / count, 1e9 * theirs / peer_count
    yield (
        "An event in New York, against rebop's in one zone",
        f"{costs[0] / costs[1]:.2f} times ({costs[0]:.0f} and {costs[1]:.0f} ns)",
        "at most 1.5",
        costs[0] <= 1.5 * costs[1],
    )


def small_runs(_: Path) -> Iterator[Row]:
    parameters = {"beta": 0.16, "gamma": 0.077}
    scenario = epicross.Scenario(
        "sir", parameters=parameters, zones={"population": 1010}, initial={"I": 10}, run={"days": 150}
    )
    peer = workloads.on_rebop({"S": 1000, "I": 10}, [(0.16 / 1010, ["S", "I"], ["I", "I"]), (0.077, ["I"], ["R"])], 150)
    simulate(scenario)
    ours, theirs = best(
        partial(simulate, scenario, runs=10_000), lambda: [peer(seed) for seed in range(10_000)], rounds=2
    )
    yield (
        "10,000 small runs, both through their Python API",
        f"{theirs / ours:.1f} times ({ours:.2f} s; rebop {theirs:.1f} s)",
        "3 times",
        theirs >= 3 * ours,
    )


def workers(_: Path) -> Iterator[Row]:
    for engine, scenario, runs in (
        ("gillespie", workloads.ring(10, 20_000), 60),
        ("mesa", workloads.five_zones(5000, 60), 16),
    ):
        simulate(scenario, engine, runs=4, workers=2)
        one, two = best(*(partial(simulate, scenario, engine, runs=runs, workers=n) for n in (1, 2)))
        yield f"Two workers, {engine}", f"{one / two:.2f} times", "1.8 times", one >= 1.8 * two


def agents(_: Path) -> Iterator[Row]:
    days = 20

    def plain() -> None:
        model = workloads.PlainModel(50_000)
        for _ in range(days):
            model.step()

    def cost(people: int, rounds: int) -> float:
        return (
            1e6 * best(partial(simulate, workloads.five_zones(people, days), "mesa"), rounds=rounds)[0] / people / days
        )

    small, middle, large, theirs = (
        cost(5000, 5),
        cost(50_000, 3),
        cost(500_000, 1),
        1e6 * seconds(plain) / 50_000 / days,
    )
    yield (
        "Mesa, 50,000 commuters, against a plain model",
        f"{theirs / middle:.0f} times ({middle:.1f} and {theirs:.0f} us an agent-day)",
        "10 times",
        theirs >= 10 * middle,
    )
    yield (
        "Mesa, an agent-day at 500,000, against 5,000",
        f"{large / small:.2f} times ({large:.1f} and {small:.1f} us)",
        "at most 2",
        large <= 2 * small,
    )


def tau(_: Path) -> Iterator[Row]:
    scenario, results = workloads.ring(100, 10**6), {}
    for engine in ("tau", "gillespie"):
        simulate(workloads.ring(10, 1000), engine)
    exact, leaped = (seconds(lambda e=e: results.update({e: simulate(scenario, e)})) for e in ("gillespie", "tau"))
    yield (
        "tau on 100 x 1,000,000, against gillespie",
        f"{exact / leaped:.0f} times ({leaped:.2f} and {exact:.0f} s)",
        "50 times",
        exact >= 50 * leaped,
    )
    outcomes = {
        e: (r.people.sel(compartment="I").sum("zone").max(), r.incidence.sel(transition="S -> I").sum())
        for e, r in results.items()
    }
    bias = [float(a / b - 1) for a, b in zip(outcomes["tau"], outcomes["gillespie"], strict=True)]
    yield (
        "Its bias in peak and in attack rate",
        f"{bias[0]:+.2%} and {bias[1]:+.2%}",
        "under 1%",
        max(map(abs, bias)) < 0.01,
    )


def start_up(_: Path) -> Iterator[Row]:
    quickest = min(process("-m", "epicross", "--help")[0] for _ in range(7))
    yield "`--help`", f"{quickest:.2f} s", "0.3 s", quickest <= 0.3
    with tempfile.TemporaryDirectory() as folder:
        options = {"cwd": folder, "env": os.environ | {"EPICROSS_CACHE": folder}}
        first = process("-m", "epicross", "run", "three-towns", "--out", "a.nc", **options)[0]
        compiled = {path: path.stat().st_mtime_ns for path in Path(folder).rglob("*.nb?")}
        second = process("-m", "epicross", "run", "city", "--runs", 1, "--out", "a.nc", **options)[0]
        same = compiled == {path: path.stat().st_mtime_ns for path in Path(folder).rglob("*.nb?")}
        peer = process("-c", "import rebop")[0]
        yield (
            "A first run; then one with other zones and parameters",
            f"{first:.1f} s; {second:.1f} s (importing rebop: {peer:.1f} s)",
            "no second compiling",
            same,
        )
        signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job would hand down "ignore"
        for engine, people in (("gillespie", "1e11"), ("mesa", "1e6")):
            words = f"-m epicross run three-towns --engine {engine} --population {people} --runs 9 --out {engine}.nc"
            child = subprocess.Popen([sys.executable, *words.split()], stderr=subprocess.DEVNULL, **options)
            time.sleep(10)
            child.send_signal(signal.SIGINT)
            took = seconds(child.wait)
            yield f"Ctrl-C inside a {engine} run", f"{took:.2f} s", "2 s", took <= 2 and child.returncode == 130


if __name__ == "__main__":
    main(__doc__, {part.__name__: part for part in (ring, zones, new_york, small_runs, workers, agents, tau, start_up)})
