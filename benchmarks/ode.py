"""The ODE of New York's commuters beside MEmilio's graph ODE. on_memilio.py says how their models differ.

MEMILIO_PYTHON names a Python 3.12 that has memilio-simulation. By default it is this one. The two take turns on one
thread, and the best round of each counts. Times are the processor's. Ours includes setting up and labelling the result.
"""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import workloads
from scoreboard import Row, main

import epicross
from zonemodel.scenario import from_dict

_ROUNDS = 5

# MEmilio's model needs a latent stage. One of a day costs it no more time than a longer one, as a much shorter does.
_SEIR = {"beta": workloads.SIR_BETA, "sigma": 1.0, "gamma": workloads.SIR_GAMMA}
_HOURS_AWAY = [12, 24]

# The models differ, so their epidemics are only about the same.
_MOST_DIFFERENCE_IN_ATTACK_RATE = 0.01  # relative, as is the next
_MOST_DIFFERENCE_IN_PEAK = 0.05
_MOST_DAYS_BETWEEN_PEAKS = 2


@dataclass(frozen=True)
class _Solved:
    """The `seconds` that a solver took, and as shares of everyone the `infectious` by day and the `attack_rate`."""

    seconds: float
    infectious: np.ndarray
    attack_rate: float

    def __str__(self) -> str:
        return f"{self.attack_rate:.1%} infected, peak {self.infectious.max():.2%} on day {self.infectious.argmax()}"


def _ours(scenario: epicross.Scenario) -> _Solved:
    began = time.process_time()
    result = epicross.simulate(scenario, "ode")
    seconds = time.process_time() - began
    shares = result.people.isel(run=0).sum("zone") / scenario.population
    return _Solved(seconds, shares.sel(compartment="I").to_numpy(), float(shares.sel(compartment="R")[-1]))


def _theirs(python: str, scenario: epicross.Scenario, folder: Path) -> _Solved:
    first_cases = scenario.to_dict()["initial"]["I"]
    work = {"folder": str(folder), "parameters": _SEIR, "first_cases": first_cases, "days": scenario.days}
    command = [python, str(Path(__file__).with_name("on_memilio.py")), json.dumps(work)]
    found = json.loads(subprocess.check_output(command, env=os.environ | {"OMP_NUM_THREADS": "1"}))
    people = scenario.population
    return _Solved(found["seconds"], np.array(found["infectious"]) / people, found["recovered"] / people)


def _has_memilio(python: str) -> bool:
    try:
        tried = subprocess.run([python, "-c", "import memilio.simulation"], capture_output=True, check=False)
    except OSError:
        return False
    return tried.returncode == 0


def _fastest(rounds: list[_Solved]) -> _Solved:
    return min(rounds, key=lambda solved: solved.seconds)


def _speed_row(work: str, ours: _Solved, theirs: _Solved) -> Row:
    ratio = theirs.seconds / ours.seconds
    return Row(work, f"{ratio:.1f} times MEmilio ({ours.seconds:.3f} and {theirs.seconds:.3f} s)", "1", ratio > 1)


def _epidemic_row(ours: _Solved, theirs: _Solved) -> Row:
    alike = (
        abs(theirs.attack_rate / ours.attack_rate - 1) < _MOST_DIFFERENCE_IN_ATTACK_RATE
        and abs(theirs.infectious.max() / ours.infectious.max() - 1) < _MOST_DIFFERENCE_IN_PEAK
        and abs(theirs.infectious.argmax() - ours.infectious.argmax()) <= _MOST_DAYS_BETWEEN_PEAKS
    )
    target = (
        f"within {_MOST_DIFFERENCE_IN_ATTACK_RATE:.0%}, {_MOST_DIFFERENCE_IN_PEAK:.0%} "
        f"and {_MOST_DAYS_BETWEEN_PEAKS} days"
    )
    return Row("The two SEIR epidemics", f"ours: {ours}; MEmilio's: {theirs}", target, alike)


def memilio(data: Path) -> Iterator[Row]:
    """Ours solves the model nearest to MEmilio's, and also the SIR that the other benchmarks use."""
    sir = workloads.new_york_state(data)
    written = sir.to_dict() | {"model": "seir", "parameters": _SEIR}
    written["mobility"]["hours"] = _HOURS_AWAY
    seir = from_dict(written)

    python = os.environ.get("MEMILIO_PYTHON", sys.executable)
    has_memilio = _has_memilio(python)
    of_seir = []
    of_sir = []
    of_memilio = []
    for _ in range(_ROUNDS):  # ours may spend the first round in loading or compiling
        of_seir.append(_ours(seir))
        of_sir.append(_ours(sir))
        if has_memilio:
            of_memilio.append(_theirs(python, seir, data / "new-york-counties"))

    same_work = "ODE, New York, 200 days of SEIR with 12 hours away"
    usual_work = "The same with our usual SIR and 9 hours away"
    if not has_memilio:
        print(f"{python} has no MEmilio. Set MEMILIO_PYTHON to a Python that has memilio-simulation.", file=sys.stderr)
        for work, rounds in [(same_work, of_seir), (usual_work, of_sir)]:
            yield Row(work, f"{_fastest(rounds).seconds:.3f} s; MEmilio is absent", "1", met=False)
        return
    yield _speed_row(same_work, _fastest(of_seir), _fastest(of_memilio))
    yield _epidemic_row(of_seir[-1], of_memilio[-1])
    yield _speed_row(usual_work, _fastest(of_sir), _fastest(of_memilio))


if __name__ == "__main__":
    main(__doc__, [memilio])
