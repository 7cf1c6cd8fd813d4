"""What every engine returns."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Runs:
    """Some runs of one scenario. The ODE has one.

    Attributes
    ----------
    people
        By run, output time, zone and compartment.
    incidence
        By run, output time, zone and transition: the count since the output time before.
    by_stratum
        In a scenario with strata, the same with an axis of strata after that of the zones. The two above are its sums.
    """

    people: np.ndarray
    incidence: np.ndarray
    by_stratum: "Runs | None" = None

    def __len__(self) -> int:
        return len(self.people)

    def part(self, first: int, count: int) -> "Runs":
        """So many of the runs, in the same memory."""
        rows = slice(first, first + count)
        if self.by_stratum is None:
            return Runs(self.people[rows], self.incidence[rows])
        return Runs(self.people[rows], self.incidence[rows], self.by_stratum.part(first, count))
