"""Counts the wrong verdicts of `compare` on random scenarios, and the faults that it misses in supplied ODEs.

truth: large ensembles say whether each scenario's ODE is within 5%. They are kept under --out, and made only once.
judge: `cross_validate`, at its default runs, is held against that truth.
faults: it is given right and faulty ODEs, as functions and as curves.
"""

import argparse
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import TypeVar

import pandas as pd
from verdict_ensembles import find_truth, saved_truth
from verdict_faults import Ode, draw_odes
from verdict_scenarios import FAMILIES, NAMED_OUTCOMES, Case, draw
from verdict_truth import Truth

import epicross

PARTS = ("truth", "judge", "faults")
SCENARIOS = 224
SUPPLIED_SCENARIOS = 36
SUPPLIED_RUNS = 200  # fewer than the default, which can only make a fault harder to catch
FORMS = ("function", "curve")
NO_FAULT = "none"
NAMES_A_FAULT = "departs from|equations differ"  # in an answer
SMALL_SHIFT = 0.2  # of the peak
NEAR = (0.7, 1.4)  # the largest true error, as a multiple of its limit, in a scenario that is near the tolerance

Result = TypeVar("Result")


@dataclass(frozen=True)
class Judged:
    """A scenario's truth, and what the judge made of it."""

    case: Case
    truth: Truth
    verdict: str
    outcomes: pd.DataFrame

    @property
    def result(self) -> str:
        if self.truth.verdict == "open":
            return "truth open"
        if self.verdict == "undecided":
            return "undecided"
        if self.verdict == self.truth.verdict:
            return "right"
        return f"wrong {self.verdict}"


@dataclass(frozen=True)
class Supplied:
    """What the judge made of a supplied ODE."""

    number: int
    fault: str
    form: str
    shift: float
    verdict: str
    answer: str


def each(work: Callable[[int], Result], numbers: Sequence[int], processes: int) -> Iterator[Result]:
    """The results in order, as they come."""
    if processes == 1:
        yield from map(work, numbers)
        return
    with ProcessPoolExecutor(processes, mp_context=get_context("spawn")) as pool:
        yield from pool.map(work, numbers)


def truth_row(folder: Path, number: int) -> dict[str, object]:
    case = draw(number)
    truth = find_truth(case, folder)
    is_near = NEAR[0] < truth.excess < NEAR[1]
    return {"family": case.family, "truth": truth.verdict, "runs": truth.runs, "near": is_near}


def show_truth(folder: Path, numbers: Sequence[int], processes: int) -> None:
    rows = pd.DataFrame(each(partial(truth_row, folder), numbers, processes))
    print(pd.crosstab(rows.family, rows.truth, margins=True))
    print(f"From {rows.runs.min()} to {rows.runs.max()} runs each. Near the tolerance: {rows.near.sum()}", flush=True)


def judge(folder: Path, number: int) -> Judged:
    case = draw(number)
    tables = dict(case.tables)
    if case.epidemic.has_named_outcomes:
        tables["outcomes"] = NAMED_OUTCOMES
    with warnings.catch_warnings(action="ignore", category=epicross.Notice):
        study = epicross.cross_validate(epicross.Scenario(**tables), engines=["gillespie"], seed=number, workers=1)
    return Judged(case, saved_truth(case, folder), study.verdicts["gillespie"], study.tables["outcomes"])


def describe(judged: Judged) -> str:
    """The scenario, and the numbers of both sides."""
    case, truth = judged.case, judged.truth
    lines = [f"== {case.number} ({case.family}): {judged.result}. The truth is {truth.verdict}."]
    lines.append(str({name: table for name, table in case.tables.items() if name != "model"}))
    lines.append(f"The truth, from {truth.counted} of {truth.runs} runs:")
    for check in truth.checks:
        numbers = f"ODE {check.ode:.4g}, runs {check.mean:.4g} +- {check.standard_error:.2g}"
        lines.append(f"  {check.name}: {numbers}, {check.excess:.2f} of the limit {check.limit:.3g}")
    lines.append("The judge:")
    lines.append(judged.outcomes.to_string(index=False, float_format="{:.4g}".format))
    return "\n".join(lines) + "\n"


def show_judge(folder: Path, numbers: Sequence[int], processes: int, log: Path) -> None:
    """Print the wrong cases and the counts. The log gets the undecided cases too."""
    rows = []
    with log.open("w") as file:
        for judged in each(partial(judge, folder), numbers, processes):
            if judged.result.startswith("wrong"):
                print(describe(judged), flush=True)
            if judged.result not in ("right", "truth open"):
                print(describe(judged), file=file, flush=True)
            case = judged.case
            rows.append(
                (case.number, case.family, case.zone_count, judged.truth.verdict, judged.verdict, judged.result)
            )

    table = pd.DataFrame(rows, columns=["number", "family", "zones", "truth", "verdict", "result"])
    table.to_csv(folder.parent / "verdicts.csv", index=False)
    results = ["right", "wrong agrees", "wrong differs", "undecided", "truth open", "All"]
    by_family = pd.crosstab(table.family, table.result, margins=True)
    print(by_family.reindex(index=[*FAMILIES, "All"], columns=results, fill_value=0))
    print(pd.crosstab(table.truth, table.verdict, margins=True), flush=True)


def judge_supplied(scenario: epicross.Scenario, ode: Ode, form: str, seed: int) -> tuple[str, str]:
    """The verdict and the answer."""
    if form == "function":
        given = {"ode": ode}
    else:
        given = {"against": ode.curve()}
    with warnings.catch_warnings(action="ignore", category=epicross.Notice):
        study = epicross.cross_validate(
            scenario, engines=["gillespie"], runs=SUPPLIED_RUNS, seed=seed, workers=1, **given
        )
    return study.verdicts["gillespie"], study.answer


def supply(number: int) -> list[Supplied]:
    """Supply one scenario's right ODE in both forms, and each of its faulty ones in one form, by turns."""
    right, planted = draw_odes(number)
    scenario = right.scenario()
    results = [Supplied(number, NO_FAULT, form, 0, *judge_supplied(scenario, right, form, number)) for form in FORMS]
    for index, faulty in enumerate(planted):
        form = FORMS[(number // 2 + index) % len(FORMS)]
        verdict, answer = judge_supplied(scenario, faulty.ode, form, number)
        results.append(Supplied(number, faulty.fault, form, faulty.shift, verdict, answer))
    return results


def show_faults(out: Path, numbers: Sequence[int], processes: int) -> None:
    """Print the answers that miss a fault or do not pass a right ODE, and the counts."""
    rows = []
    for results in each(supply, numbers, processes):
        rows += results
        for result in results:
            expected = "agrees" if result.fault == NO_FAULT else "differs"
            if result.verdict != expected:
                print(result, flush=True)

    table = pd.DataFrame(rows)
    table.to_csv(out / "faults.csv", index=False)
    print(f"Supplied ODEs, at {SUPPLIED_RUNS} runs:")
    print(pd.crosstab([table.fault, table.form], table.verdict))
    faulty = table[table.fault != NO_FAULT]
    is_caught = faulty.verdict == "differs"
    is_only_named = ~is_caught & faulty.answer.str.contains(NAMES_A_FAULT)
    is_small = faulty["shift"] < SMALL_SHIFT
    print(f"Of {len(faulty)} faults, {is_caught.sum()} were caught and {is_only_named.sum()} only named in the answer.")
    print(
        f"Of {is_small.sum()} that move the curve by under {SMALL_SHIFT:.0%}, {is_caught[is_small].sum()} were caught."
    )


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--out", type=Path, default=Path("out/verdicts"), help="the folder for ensembles and tables")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--numbers", nargs="+", type=int, help="only the scenarios of these numbers")
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=FAMILIES, help="only these (truth, judge)")
    parser.add_argument("--processes", type=int, default=1)
    parser.add_argument("--log", type=Path, help="the file for wrong and undecided cases (cases.txt under --out)")
    return parser.parse_args()


def main() -> None:
    given = parse()
    folder = given.out / "ensembles"
    folder.mkdir(parents=True, exist_ok=True)
    numbers = [number for number in given.numbers or range(SCENARIOS) if draw(number).family in given.families]
    if "truth" in given.only:
        show_truth(folder, numbers, given.processes)
    if "judge" in given.only:
        show_judge(folder, numbers, given.processes, given.log or given.out / "cases.txt")
    if "faults" in given.only:
        show_faults(given.out, given.numbers or range(SUPPLIED_SCENARIOS), given.processes)


if __name__ == "__main__":
    main()
