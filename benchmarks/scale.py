"""Time and memory on a country's data. Each row is a process of its own, and includes reading the files."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import tomli_w
from measuring import Row, main, process

LIMIT = 2.0  # gigabytes


@contextmanager
def scenario_file(folder: Path, kind: str = "commuting", varying: bool = False) -> Iterator[Path]:
    """SIR with R0 near 2, from 100 first cases in the largest zone."""
    zones = pd.read_csv(folder / "zones.csv", dtype={"geoid": str})
    written = {
        "model": "sir",
        "parameters": {
            "beta": np.random.default_rng(1).uniform(0.3, 0.7, len(zones)).tolist() if varying else 0.5,
            "gamma": 0.25,
        },
        "zones": {"file": str(folder / "zones.csv")},
        "mobility": {"kind": kind, "flows": str(next(folder.glob("flows.csv*")))},
        "initial": {"I": {zones.geoid[zones.population.idxmax()]: 100}},
        "run": {"days": 200},
    }
    with tempfile.TemporaryDirectory() as scratch:
        (path := Path(scratch) / f"{folder.name}.toml").write_text(tomli_w.dumps(written))
        yield path


def sensitivity(data: Path) -> Iterator[Row]:
    for kind in ("commuting", "migration"):
        with scenario_file(data / "us-counties", kind, varying=True) as path:
            took, held = process("-c", f"import epicross; epicross.sensitivity({str(path)!r})")
        yield (
            f"R0 and all sensitivities, US counties, {kind}",
            f"{took:.0f} s, {held:.2f} GB",
            "60 s, 2 GB",
            took < 60 and held < LIMIT,
        )


def country(data: Path) -> Iterator[Row]:
    for name in ("us-counties", "us-tracts"):
        with scenario_file(data / name) as path:
            flags = ["--engines", "gillespie", "--runs", 8, "--seed", 1, "--out", Path("out") / name]
            took, held = process("-m", "epicross", "compare", path, *flags)
        yield f"`compare`, {name}, ODE and 8 Gillespie runs", f"{took:.0f} s, {held:.2f} GB", "2 GB", held < LIMIT


def more_runs(data: Path) -> Iterator[Row]:
    with scenario_file(data / "new-york-counties") as path:
        for label, words, runs in (
            ("`run`, gillespie", ["run", path, "--population", 10**5, "--out", path.with_suffix(".nc")], 100),
            (
                "`compare`, gillespie",
                ["compare", path, "--population", 10**5, "--engines", "gillespie", "--out", path.parent / "out"],
                400,
            ),
            (
                "`run`, mesa",
                ["run", "three-towns", "--engine", "mesa", "--workers", 1, "--out", path.with_suffix(".nc")],
                6,
            ),
        ):
            few, many = (process("-m", "epicross", *words, "--runs", count)[1] for count in (runs, 10 * runs))
            yield (
                f"Memory of {label}, {runs:,} and {10 * runs:,} runs",
                f"{few:.2f} and {many:.2f} GB",
                "no growth",
                many < 1.1 * few,
            )


def reading(data: Path) -> Iterator[Row]:
    zones, flows = (pd.read_csv(data / "us-counties" / name, dtype=str) for name in ("zones.csv", "flows.csv"))
    idle, costs = np.array(process("-c", "import epicross; epicross.load('city')")), []
    for copies in (1, 10):
        with tempfile.TemporaryDirectory() as scratch:
            pd.concat(zones.assign(geoid=zones.geoid + f"-{n}") for n in range(copies)).to_csv(
                f"{scratch}/zones.csv", index=False
            )
            ends = [{key: flows[key] + f"-{n}" for key in ("origin", "destination")} for n in range(copies)]
            pd.concat(flows.assign(**each) for each in ends).to_csv(f"{scratch}/flows.csv", index=False)
            with scenario_file(Path(scratch)) as path:
                costs.append(process("-c", f"import epicross; epicross.load({str(path)!r})") - idle)
    measured = f"{costs[0][0]:.1f} and {costs[1][0]:.1f} s; {costs[0][1]:.2f} and {costs[1][1]:.2f} GB"
    yield (
        "Reading US counties once and ten times over, start-up apart",
        measured,
        "linear",
        (costs[1] < 15 * costs[0]).all(),
    )


if __name__ == "__main__":
    main(__doc__, {part.__name__: part for part in (sensitivity, country, more_runs, reading)})
