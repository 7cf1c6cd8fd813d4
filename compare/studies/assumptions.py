"""The result of `audit`, and its answer in words."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from compare.stats import intervals
from compare.stats.intervals import AGREES, DIFFERS, UNDECIDED, Interval
from compare.studies.study import Study
from compare.words import outcome_name, people, percent, series, share

OUTBREAK = "outbreak_probability"


@dataclass(frozen=True, eq=False)
class Assumption:
    """`effects` are relative to the baseline, but that on the outbreak probability is a difference.

    `copy` is the population on which they were measured, if that is smaller than the real one. `fewer_cases` says
    that the outbreak probability was measured from fewer first cases than the scenario has.
    """

    name: str
    relaxed_to: str
    method: str
    effects: pd.DataFrame
    tolerance: float
    copy: int | None = None
    fewer_cases: bool = False

    @cached_property
    def table(self) -> pd.DataFrame:
        effects = self.effects
        table = effects.assign(
            verdict=intervals.verdict(Interval(effects.effect, effects.low, effects.high), self.tolerance)
        )
        doubtful = np.where(table.outcome == OUTBREAK, self.fewer_cases, self.overstated)
        table.loc[(table.verdict == DIFFERS) & doubtful, "verdict"] = UNDECIDED
        return table

    @property
    def overstated(self) -> bool:
        """Individual infectiousness leaves the mean field as it is and acts by chance alone, which a copy magnifies."""
        return self.name == "infectiousness" and self.copy is not None

    @property
    def described(self) -> str:
        return self.relaxed_to + (f" (among {people(self.copy)} people)" if self.copy else "")

    @property
    def verdict(self) -> str:
        return intervals.overall(self.table.verdict)

    @property
    def largest(self) -> Any:
        """The row with the largest effect, of those that give the assumption its verdict."""
        table = self.table[self.table.verdict == self.verdict]
        return table.loc[table.effect.abs().fillna(-1).idxmax()]

    @property
    def rank(self) -> tuple[bool, float]:
        """Sure effects come first, so that noise cannot top the list."""
        return self.verdict != DIFFERS, -np.nan_to_num(abs(self.largest.effect))

    def findings(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "verdict": self.verdict,
            "relaxed_to": self.relaxed_to,
            "method": self.method,
            "measured_on_a_copy_of": self.copy,
            "effects": self.table,
        }


@dataclass(frozen=True, eq=False, repr=False)
class Audit(Study):
    """`assumptions` are ranked. `kinds` has the ODE of the same flows under each kind of mobility."""

    command = "audit"
    assumptions: list[Assumption]
    combined: Assumption | None
    left_out: Mapping[str, str]
    kinds: pd.DataFrame
    curves: pd.DataFrame

    @property
    def verdicts(self) -> dict[str, str]:
        return {each.name: each.verdict for each in self.assumptions}

    @property
    def rows(self) -> list[Assumption]:
        return [*self.assumptions, *filter(None, [self.combined])]

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        effects = pd.concat({each.name: each.table for each in self.rows}, names=["assumption"]).reset_index(level=0)
        return {"effects": effects.reset_index(drop=True)} | (
            {"mobility": self.kinds, "curves": self.curves} if len(self.kinds) else {}
        )

    @property
    def answer(self) -> str:
        within, first = share(self.settings["tolerance"]), self.assumptions[0]
        named = {v: [each.name for each in self.assumptions if each.verdict == v] for v in (DIFFERS, AGREES, UNDECIDED)}
        if first.verdict == DIFFERS:
            text = (
                f"The costliest assumption is {first.name}: with {first.described}, the "
                f"{outcome_name(first.largest.outcome)} changes by {percent(first.largest.effect)}."
            )
        else:
            text = f"No assumption is shown to move any outcome by more than {within}."
        parts = [
            f"{series(named[DIFFERS][1:])} also matter{'s' * (len(named[DIFFERS]) == 2)} by more than {within}"
            * (len(named[DIFFERS]) > 1),
            f"{series(named[AGREES])} stay{'s' * (len(named[AGREES]) == 1)} within {within}" * bool(named[AGREES]),
            f"{series(named[UNDECIDED])} cannot be decided from these runs" * bool(named[UNDECIDED]),
        ]
        return (
            text
            + f" Of the {'others' if first.verdict == DIFFERS else 'assumptions'}, {'; '.join(filter(None, parts))}."
            * any(parts)
        )

    def _findings(self) -> dict[str, Any]:
        return {
            "assumptions": [each.findings() for each in self.assumptions],
            "combined": self.combined and self.combined.findings(),
            "left_out": self.left_out,
            "ode_by_mobility_kind": self.kinds.set_index("kind").to_dict("index") if len(self.kinds) else {},
        }
