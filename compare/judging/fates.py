"""What becomes of the runs: they die out early, stay local, fade after a wave, lose a strain, or follow the ODE."""

from dataclasses import dataclass

import numpy as np

from compare.judging.tally import Tally
from compare.outcomes.course import ONLY_RUN, TOTAL


@dataclass(frozen=True)
class LostStrain:
    """The `share` of all runs take off and lose it, all of them `by_day`."""

    name: str
    compartments: tuple[int, ...]
    share: float
    by_day: float


@dataclass(frozen=True)
class Fates:
    """Shares of all runs.

    Attributes
    ----------
    died_early
        Chance ended them before they took off. It is None where those cannot be told from the others.
    stayed_local
        They had an outbreak in some zones, and never invaded others in which the ODE has many of its cases.
    faded
        They took off and spread, and then ended before a wave or a level that the ODE has.
    """

    died_early: float | None
    stayed_local: float
    faded: float
    lost_strains: list[LostStrain]


def fates(tally: Tally) -> Fates:
    took_off = tally.major
    local = took_off & tally.stayed_local
    faded = 0.0
    lost_strains = []
    for lineage, ends in zip(tally.measure.lineages, tally.lineage_ends.T, strict=True):
        lost = took_off & (ends < lineage.until)
        if not lineage.name:
            faded = float((lost & ~local).mean())
        elif lost.any():
            lost_strains.append(LostStrain(lineage.name, lineage.compartments, float(lost.mean()), ends[lost].max()))
    died_early = float((~took_off).mean()) if tally.separable else None
    return Fates(died_early, float(local.mean()), faded, lost_strains)


def _followed(tally: Tally) -> tuple[np.ndarray, np.ndarray]:
    """The total prevalence or, with nothing infected, every total: by kept run that took off, and in the ODE."""
    counted = tally.major[: len(tally.curves)] | (not tally.split)
    if tally.measure.infected:
        return tally.curves[counted][:, :, TOTAL], tally.ode_curve
    ode = np.nan_to_num(tally.ode.totals[ONLY_RUN])
    runs = np.where(np.isfinite(tally.ode.totals), tally.totals[counted], 0)
    return runs.reshape(len(runs), -1), ode.ravel()


def typical_distance(tally: Tally) -> float:
    """The L2 distance of a single run's curve from the ODE's, relative to the ODE: its root mean square."""
    runs, ode = _followed(tally)
    if not len(runs) or not ode.any():
        return np.nan
    return float(np.sqrt(((runs - ode) ** 2).sum(axis=1).mean() / (ode**2).sum()))


def typical_swing(tally: Tally, window: slice) -> tuple[float, float]:
    """The lowest and the highest prevalence of a run at these times, each as its median over the runs."""
    runs, _ = _followed(tally)
    return float(np.median(runs[:, window].min(axis=1))), float(np.median(runs[:, window].max(axis=1)))
