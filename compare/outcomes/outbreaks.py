"""The cut between minor outbreaks, which chance ends early, and major ones."""

from dataclasses import dataclass

import numpy as np

from zonemodel.scenario import Scenario

CRITICAL = 1 + 1e-6  # R0 is computed to about 1e-6, so up to this it counts as 1


@dataclass(frozen=True)
class Cut:
    """An outbreak of more `cases` is major. With None, every run is.

    Unless it is `separable`, theory expects minor and major outbreaks to overlap in size.
    """

    cases: float | None = None
    separable: bool = True

    def is_major(self, size: np.ndarray, extinction: np.ndarray) -> np.ndarray:
        """By run. One that is still infected has not died out, however small it is."""
        if self.cases is None:
            return np.ones(len(size), dtype=bool)
        return (size > self.cases) | np.isinf(extinction)


NO_CUT = Cut()


def minor_reach(r0: float, first_cases: float) -> float:
    """A size that minor outbreaks hardly ever pass.

    In the birth-death process they have the mean R0 / (R0 - 1) for each first case, and a tail that falls by a
    factor of 4 R0 / (R0 + 1)^2 with every further case. This is the mean plus five e-folds of the tail.
    """
    if r0 <= CRITICAL:
        return np.inf
    return first_cases * r0 / (r0 - 1) + 5 / np.log((r0 + 1) ** 2 / (4 * r0))


def _surely_takes_off(r0: float, first_cases: float) -> bool:
    """All first cases fail with the chance R0^-first_cases. Below e^-10, no ensemble is likely to show it."""
    return bool(first_cases * np.log(max(r0, 1)) > 10)


def outbreak_cut(scenario: Scenario, first_cases: float, ode_size: float, r0: float | None) -> Cut:
    """There is no cut where the ODE has no outbreak, or an early end is out of the question."""
    major = min(ode_size, max(scenario.population, 1))
    if scenario.changes or scenario.model.timed or r0 is None:
        if _surely_takes_off(r0 or 0, first_cases):  # runs that end are then ended by the changes
            return NO_CUT
        if major <= 20 * first_cases:
            return NO_CUT
        r0 = max(r0 or 0, 2.0)  # R0 on day 0 says little here, but the ODE does have an outbreak
    if r0 <= CRITICAL or not first_cases or not scenario.model.can_die_out:
        return NO_CUT
    reach = minor_reach(r0, first_cases)
    if reach < major / 2:
        midway = np.sqrt(reach * major)  # on a log scale, where the gap between the two humps is
        return Cut(float(min(midway, major / 2)))
    if _surely_takes_off(r0, first_cases) or major < 3 * first_cases:
        return NO_CUT
    return Cut(major / 2, separable=False)
