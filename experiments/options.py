"""The flags that every experiment takes."""

import argparse
from pathlib import Path

import epicross


def parse(name: str, description: str | None, *parts: str) -> argparse.Namespace:
    """`parts`, if given, can be run singly."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="the folder of real data")
    parser.add_argument("--out", type=Path, default=Path("out") / name, help="the folder for reports and figures")
    if parts:
        parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    return options


def new_york(data: Path, **mobility: object) -> epicross.Scenario:
    """SIR with R0 = 2 on the counties of New York State, from 100 first cases in Manhattan."""
    folder = data / "new-york-counties"
    return epicross.Scenario(
        "sir",
        title="New York State counties, ACS 2011-2015 commuting",
        parameters={"beta": 0.5, "gamma": 0.25},
        zones={"file": folder / "zones.csv"},
        mobility={"kind": "commuting", **(mobility or {"flows": folder / "flows.csv"})},
        initial={"I": {"36061": 100}},
        run={"days": 200},
    )
