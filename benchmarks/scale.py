"""Time and memory on a country's data. Each row is a process of its own, and includes reading the files."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import tomli_w
from measuring import Usage, command_usage, python_usage
from scoreboard import Row, main
from workloads import SIR_BETA, SIR_GAMMA

MOST_GIGABYTES = 2  # the project's target: a country fits on a laptop


@contextmanager
def scenario_file(folder: Path, kind: str = "commuting", beta_by_zone: bool = False) -> Iterator[Path]:
    """SIR with R0 near 2 on the folder's zones and flows, from 100 first cases in the largest zone."""
    zones = pd.read_csv(folder / "zones.csv", dtype={"geoid": str})
    largest = zones.geoid[zones.population.idxmax()]
    flows = next(folder.glob("flows.csv*"))  # it may be gzipped
    beta = SIR_BETA
    if beta_by_zone:
        beta = np.random.default_rng(1).uniform(0.3, 0.7, len(zones)).tolist()
    written = {
        "model": "sir",
        "parameters": {"beta": beta, "gamma": SIR_GAMMA},
        "zones": {"file": str(folder / "zones.csv")},
        "mobility": {"kind": kind, "flows": str(flows)},
        "initial": {"I": {largest: 100}},
        "run": {"days": 200},
    }
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / f"{folder.name}.toml"
        path.write_text(tomli_w.dumps(written))
        yield path


def call_usage(function: str, source: Path | str) -> Usage:
    """What a process takes that calls one public function on one scenario."""
    return python_usage("-c", f"import epicross; epicross.{function}({str(source)!r})")


def sensitivity(data: Path) -> Iterator[Row]:
    """The analysis of a whole country. With one beta for all zones, travel would not bear on R0."""
    for kind in ("commuting", "migration"):
        with scenario_file(data / "us-counties", kind, beta_by_zone=True) as path:
            usage = call_usage("sensitivity", path)
        yield Row(
            work=f"R0 and all sensitivities, US counties, {kind}",
            measured=str(usage),
            target=f"60 s, {MOST_GIGABYTES} GB",
            met=usage.seconds < 60 and usage.gigabytes < MOST_GIGABYTES,
        )


def country(data: Path) -> Iterator[Row]:
    """Exact runs of a whole country. Their reports are kept, under out/."""
    for name in ("us-counties", "us-tracts"):
        flags = ["--engines", "gillespie", "--runs", 8, "--seed", 1, "--out", Path("out") / name]
        with scenario_file(data / name) as path:
            usage = command_usage("compare", path, *flags)
        yield Row(
            work=f"`compare`, {name}, ODE and 8 Gillespie runs",
            measured=str(usage),
            target=f"{MOST_GIGABYTES} GB",
            met=usage.gigabytes < MOST_GIGABYTES,
        )


def more_runs(data: Path) -> Iterator[Row]:
    """Memory should not grow with the number of runs."""
    with scenario_file(data / "new-york-counties") as path:
        resized = [path, "--population", 10**5]
        result = path.with_suffix(".nc")
        report = path.parent / "out"
        yield _tenfold_runs("`run`, gillespie", ["run", *resized, "--out", result], runs=100)
        yield _tenfold_runs(
            "`compare`, gillespie", ["compare", *resized, "--engines", "gillespie", "--out", report], runs=400
        )
        yield _tenfold_runs(
            "`run`, mesa", ["run", "three-towns", "--engine", "mesa", "--workers", 1, "--out", result], runs=6
        )


def _tenfold_runs(label: str, words: Sequence[object], runs: int) -> Row:
    few = command_usage(*words, "--runs", runs).gigabytes
    many = command_usage(*words, "--runs", 10 * runs).gigabytes
    return Row(
        work=f"Memory of {label}, {runs:,} and {10 * runs:,} runs",
        measured=f"{few:.2f} and {many:.2f} GB",
        target="no growth",
        met=many < 1.1 * few,  # a tenth is allowed for noise
    )


def reading(data: Path) -> Iterator[Row]:
    """Reading tables should cost in proportion to their length."""
    start_up = call_usage("load", "city")
    once = _reading_usage(data / "us-counties", copies=1) - start_up
    tenfold = _reading_usage(data / "us-counties", copies=10) - start_up
    allowed = 15  # ten times, and half as much again for noise
    times = f"{once.seconds:.1f} and {tenfold.seconds:.1f} s"
    memory = f"{once.gigabytes:.2f} and {tenfold.gigabytes:.2f} GB"
    yield Row(
        work="Reading US counties once and ten times over, start-up apart",
        measured=f"{times}; {memory}",
        target="linear",
        met=tenfold.seconds < allowed * once.seconds and tenfold.gigabytes < allowed * once.gigabytes,
    )


def _reading_usage(folder: Path, copies: int) -> Usage:
    """What it takes to load so many separate copies of the folder's zones and flows."""
    with tempfile.TemporaryDirectory() as scratch:
        copied = Path(scratch)
        _repeat_table(folder / "zones.csv", copied / "zones.csv", ["geoid"], copies)
        _repeat_table(folder / "flows.csv", copied / "flows.csv", ["origin", "destination"], copies)
        with scenario_file(copied) as path:
            return call_usage("load", path)


def _repeat_table(source: Path, target: Path, id_columns: list[str], copies: int) -> None:
    """Write the rows so many times, each time with other ids."""
    table = pd.read_csv(source, dtype=str)
    parts = []
    for copy in range(copies):
        new_ids = {column: table[column] + f"-{copy}" for column in id_columns}
        parts.append(table.assign(**new_ids))
    pd.concat(parts).to_csv(target, index=False)


if __name__ == "__main__":
    main(__doc__, [sensitivity, country, more_runs, reading])
