"""Writes the folder of a new release. Run it once, in a clone at that release: python -m tests.released.freeze

First add what the release's manual newly shows to `DOCUMENTED`, and its new commands to `COMMAND_LINES`. The tests
read neither: each folder holds its own.
"""

import json
import sys
import tempfile
from pathlib import Path

import epicross
from tests.released import surface
from tests.released.programs import manual_pages, runnable_blocks
from tests.released.releases import FOLDER

_STUDY = "answer notes summary tables save _repr_html_"

# The attributes that the manual shows, by the name of their specimen in surface.py.
DOCUMENTED = {
    "Scenario": "resize with_values to_dict to_networkx _repr_html_",
    "result": "people incidence run time zone compartment transition format_version scenario engine seed "
    "epicross_version",
    "Analysis": "r0 growth_rate r_initial r0_movement_as_infection r0_isolated disease_free endemic endemic_covariance "
    "outbreak_probability outbreak_probability_initial final_size conditions parameters notes day reasons to_dict",
    "equilibrium": "residual stable leading_exponent",
    "AggregatedSIR": "solve",
    "Person": "step will_travel accepts on_transition state home workplace cell infectiousness become remove model "
    "random",
    "zone": "name agents count",
    "model": "day count",
    "cross_validate": f"{_STUDY} verdicts engines_consistent failing_assumption",
    "converge": f"{_STUDY} slope slope_interval population_needed extrapolated",
    "threshold": f"{_STUDY} threshold",
    "audit": f"{_STUDY} verdicts left_out",
    "sensitivity": f"{_STUDY} r0 growth_rate",
    "fit": f"{_STUDY} parameters intervals error",
}

# Small, and between them they bring out the keys and files that only some scenarios have.
_ENSEMBLE = "--seed 1 --workers 1 --out out"
COMMAND_LINES = {
    "compare": f"compare three-towns --set days=60 --runs 12 --mesa-population 500 {_ENSEMBLE}",
    "compare-endemic": f"compare sis-flow --engines gillespie --runs 20 {_ENSEMBLE}",
    "converge": f"converge sis-flow --sizes 3500,7000,14000 --runs 20 {_ENSEMBLE}",
    "converge-floor": f"converge three-towns --set days=60 --ode-mobility visits --sizes 1e4,4e4 --runs 20 {_ENSEMBLE}",
    "threshold": f"threshold boarding-school --sizes 200,2000 --runs 100 {_ENSEMBLE}",
    "audit": "audit three-towns --set days=50 --set mobility.kind=migration --runs 8 --mesa-population 300 "
    f"{_ENSEMBLE}",
    "sensitivity": "sensitivity vector-borne --out out",
    "fit": f"fit boarding-school --cases cases.csv --observe prevalence --free beta,gamma --starts 1 {_ENSEMBLE}",
    "fit-aggregated": "fit chain --set every=5 --aggregated --starts 1 --seed 1 --out out",
    "analyze": "analyze vector-borne --json",
    "run": "run three-towns --set days=2 --seed 1 --out runs.csv",
}


def names():
    return {name: surface.parameters_of(value) for name, value in surface.public_names().items()}


def attributes():
    found = {}
    for owner, documented in DOCUMENTED.items():
        specimen = surface.specimen(owner)
        found[owner] = {name: surface.parameters_of(getattr(specimen, name)) for name in documented.split()}
    return found


def outputs():
    found = {}
    for name, line in COMMAND_LINES.items():
        with tempfile.TemporaryDirectory() as folder:
            found[name] = {"command": line, "gives": surface.output_of(line, Path(folder))}
    return found


def write_manual(folder):
    folder.mkdir()
    clone = Path(epicross.__file__).parent.parent
    for page in manual_pages(clone):
        blocks = runnable_blocks(page)
        if blocks:
            (folder / page.name).write_text("\n".join(block.markdown() for block in blocks), encoding="utf-8")


def main():
    folder = FOLDER / epicross.__version__
    if folder.exists():
        sys.exit(f"{folder} exists, and a release is never rewritten.")
    files = {
        "names.json": names(),
        "attributes.json": attributes(),
        "flags.json": surface.commands(),
        "outputs.json": outputs(),
    }
    folder.mkdir()
    for name, content in files.items():
        (folder / name).write_text(json.dumps(content, indent=1) + "\n", encoding="utf-8")
    write_manual(folder / "manual")


if __name__ == "__main__":
    main()
