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
    """

    people: np.ndarray
    incidence: np.ndarray

    def __len__(self) -> int:
        return len(self.people)

    def __getitem__(self, name: str) -> np.ndarray:  # SHIM
        return getattr(self, name)

    def items(self):  # type: ignore  # noqa  # SHIM
        return vars(self).items()
