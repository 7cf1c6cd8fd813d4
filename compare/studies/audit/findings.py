"""What `audit` found."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from compare.outcomes.outcome import Outcome
from compare.stats import equivalence
from compare.stats.equivalence import DIFFERS, UNDECIDED
from compare.stats.intervals import Interval
from compare.studies.audit.settings import AuditSettings
from compare.words import people, percent, share
from zonemodel.scenario import Scenario


@dataclass(frozen=True)
class Effect:
    """What relaxing an assumption does to one outcome.

    `change` is relative to the baseline, but for the outbreak probability it is a difference. If the effect is
    `overstated` by the way in which it was measured, it cannot be found to differ.
    """

    name: str
    label: str
    write: Callable[[float], str]
    baseline: float
    relaxed: float
    change: Interval[float]
    overstated: bool = False

    def verdict(self, tolerance: float) -> str:
        found = equivalence.verdict(self.change, tolerance)
        return UNDECIDED if found == DIFFERS and self.overstated else found


def effect_on(
    outcome: Outcome, baseline: float, relaxed: float, change: Interval[float], overstated: bool = False
) -> Effect:
    return Effect(outcome.name, outcome.label, outcome.write, baseline, relaxed, change, overstated)


def effect_on_outbreaks(baseline: float, relaxed: float, change: Interval[float], overstated: bool = False) -> Effect:
    return Effect("outbreak_probability", "outbreak probability", share, baseline, relaxed, change, overstated)


@dataclass(frozen=True, eq=False)
class SameGrowth:
    """A row measured again, with transmission times `factor`, at which early growth has the baseline's `rate`.

    A row that leaves the mean field alone has the factor 1 whatever the rate, which is then not computed.
    """

    row: "Assumption"
    factor: float = 1.0
    rate: float | None = None


@dataclass(frozen=True, eq=False)
class Assumption:
    """One row of the audit. Its `effects` are at the baseline's rates, and so for most rows at its R0.

    Attributes
    ----------
    copy
        The population on which the effects were measured, if that is smaller than the real one.
    overstated
        The assumption acts by chance alone, which that copy magnifies.
    fewer_cases
        The outbreak probability was measured from fewer first cases than the scenario has.
    r0_change
        Relative, if the same rates give the relaxed model another R0.
    same_growth
        The row at the baseline's growth rate, or else `why_unmatched`.
    """

    name: str
    relaxed_to: str
    method: str
    effects: Sequence[Effect]
    tolerance: float
    copy: int | None = None
    overstated: bool = False
    fewer_cases: bool = False
    r0_change: float | None = None
    same_growth: SameGrowth | None = None
    why_unmatched: str | None = None

    @property
    def condition(self) -> str:
        """What is kept as in the baseline, for the `effects`."""
        if self.r0_change is None:
            return "at the same R0"
        return f"at the same rates (R0 {percent(self.r0_change)})"

    @property
    def described(self) -> str:
        if self.copy:
            return f"{self.relaxed_to} (among {people(self.copy)} people)"
        return self.relaxed_to

    @property
    def verdict(self) -> str:
        return equivalence.overall(effect.verdict(self.tolerance) for effect in self.effects)

    @property
    def largest(self) -> Effect:
        """Of the effects that give the assumption its verdict."""
        deciding = [effect for effect in self.effects if effect.verdict(self.tolerance) == self.verdict]
        return max(deciding, key=lambda effect: np.nan_to_num(abs(effect.change.value), nan=-1))

    @property
    def rank(self) -> tuple[bool, float]:
        """Sure effects come first, so that noise cannot top the list."""
        return self.verdict != DIFFERS, -np.nan_to_num(abs(self.largest.change.value))

    def effect_named(self, name: str) -> Effect | None:
        return next((effect for effect in self.effects if effect.name == name), None)

    def at_same_growth(self, effect: Effect) -> Effect | None:
        """The counterpart of one of the `effects`."""
        if self.same_growth is None:
            return None
        return self.same_growth.row.effect_named(effect.name)

    @property
    def table(self) -> pd.DataFrame:
        """Where there is nothing at the same growth rate, its columns are empty."""
        table = self._own_table()
        matched = table.iloc[:0] if self.same_growth is None else self.same_growth.row._own_table()
        matched = matched.set_index("outcome").drop(columns="baseline").add_prefix("same_growth_")
        return table.join(matched, on="outcome")

    def _own_table(self) -> pd.DataFrame:
        rows = [
            (effect.name, effect.baseline, effect.relaxed, *effect.change, effect.verdict(self.tolerance))
            for effect in self.effects
        ]
        return pd.DataFrame(rows, columns=["outcome", "baseline", "relaxed", "effect", "low", "high", "verdict"])


@dataclass(frozen=True, eq=False, repr=False)
class AuditFindings:
    """`assumptions` are ranked. `kinds` and `curves` have the ODE of the same flows under each kind of mobility."""

    scenario: Scenario
    settings: AuditSettings
    notes: Sequence[str]
    assumptions: Sequence[Assumption]
    combined: Assumption | None
    left_out: Mapping[str, str]
    kinds: pd.DataFrame
    curves: pd.DataFrame

    @property
    def verdicts(self) -> dict[str, str]:
        """By assumption: whether the outcomes stay within the tolerance when it is relaxed."""
        return {each.name: each.verdict for each in self.assumptions}

    @property
    def rows(self) -> list[Assumption]:
        """The assumptions, and then all of them together."""
        if self.combined is None:
            return list(self.assumptions)
        return [*self.assumptions, self.combined]
