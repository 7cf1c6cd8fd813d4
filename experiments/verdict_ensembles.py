"""Makes the large ensembles from which verdicts.py takes the truth, and keeps them on disk."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xarray as xr
from verdict_scenarios import Case
from verdict_truth import Ensemble, Truth, truth_of

import epicross

BATCH = 1000
# The runs are doubled up to the usual number if they are cheap, and further while the truth is open.
USUAL_RUNS = 4000
USUAL_EVENTS = 6e7
MOST_RUNS = 32_000
MOST_EVENTS = 3e8
FIRST_SEED = 1_000_000  # the judge's seeds are the scenarios' numbers


@dataclass(frozen=True)
class Sample:
    """What has been simulated of one scenario."""

    ode: Ensemble
    runs: Ensemble
    events: float  # of all runs, without travel


def summed(result: xr.Dataset, case: Case) -> Ensemble:
    people = result.people.values.sum(axis=2)
    model = case.epidemic.model
    infected = [model["compartments"].index(name) for name in model["infected"]]
    return Ensemble(people[:, :, infected], people[:, -1])


def enlarged(sample: Sample, case: Case, total: int) -> Sample:
    """Add batches, each with a seed of its own, until there are so many runs."""
    scenario = case.scenario()
    parts = [sample.runs]
    events = sample.events
    for batch in range(len(sample.runs.final) // BATCH, total // BATCH):
        seed = FIRST_SEED + 1000 * case.number + batch
        result = epicross.simulate(scenario, engine="gillespie", runs=BATCH, seed=seed, workers=1)
        parts.append(summed(result, case))
        events += float(np.nansum(result.incidence.values))
    infected = np.concatenate([part.infected for part in parts])
    final = np.concatenate([part.final for part in parts])
    return Sample(sample.ode, Ensemble(infected, final), events)


def save(sample: Sample, case: Case, path: Path) -> None:
    """Write the file under another name first, so that an interruption leaves no half of it."""
    unfinished = path.with_suffix(".part.npz")
    smallest_type = np.min_scalar_type(int(sample.runs.infected.max()))
    np.savez(
        unfinished,
        tables=json.dumps(case.tables),
        ode_infected=sample.ode.infected,
        ode_final=sample.ode.final,
        infected=sample.runs.infected.astype(smallest_type),
        final=sample.runs.final,
        events=sample.events,
    )
    unfinished.rename(path)


def load(case: Case, path: Path) -> Sample | None:
    """The saved sample, if there is one of this very scenario."""
    if not path.exists():
        return None
    with np.load(path) as saved:
        if str(saved["tables"]) != json.dumps(case.tables):
            return None
        ode = Ensemble(saved["ode_infected"], saved["ode_final"])
        return Sample(ode, Ensemble(saved["infected"], saved["final"]), float(saved["events"]))


def first_sample(case: Case) -> Sample:
    ode = summed(epicross.simulate(case.scenario(), engine="ode"), case)
    no_runs = Ensemble(ode.infected[:0], ode.final[:0])
    return enlarged(Sample(ode, no_runs, events=0), case, BATCH)


def should_double(truth: Truth, events: float) -> bool:
    if truth.verdict == "open":
        return 2 * truth.runs <= MOST_RUNS and 2 * events <= MOST_EVENTS
    return 2 * truth.runs <= USUAL_RUNS and 2 * events <= USUAL_EVENTS


def find_truth(case: Case, folder: Path) -> Truth:
    """The truth about one scenario. Only the runs that the folder lacks are made."""
    path = folder / f"{case.number}.npz"
    sample = load(case, path)
    if sample is None:
        sample = first_sample(case)
        save(sample, case, path)

    truth = truth_of(case, sample.ode, sample.runs)
    while should_double(truth, sample.events):
        sample = enlarged(sample, case, 2 * truth.runs)
        save(sample, case, path)
        truth = truth_of(case, sample.ode, sample.runs)
    return truth


def saved_truth(case: Case, folder: Path) -> Truth:
    """The truth from the runs in the folder. They are made only if it has none."""
    sample = load(case, folder / f"{case.number}.npz")
    if sample is None:
        return find_truth(case, folder)
    return truth_of(case, sample.ode, sample.runs)
