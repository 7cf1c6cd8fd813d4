"""What an outcome is."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from compare.outcomes.course import Course
from compare.outcomes.shape import Shape
from compare.words import figure, share


@dataclass(frozen=True)
class Outcome:
    """One number of a run, which is set beside the same number of the ODE.

    Attributes
    ----------
    name
        Its key in tables and in summary.json.
    value
        Measures it, by run and place.
    applies
        Whether it says anything of an epidemic of this shape.
    scale
        From the ODE's value to what an error is divided by.
    among_survivors
        Only runs in which the infection lasts count for it.
    is_share, is_day
        It is a share of the residents, or a day, and not a number of people.
    counts_cases
        It needs the number of infections, which a supplied curve may not show zone by zone.
    """

    name: str
    value: Callable[[Course], np.ndarray] = field(repr=False)
    applies: Callable[[Shape], bool] = field(repr=False)
    scale: Callable[[np.ndarray], np.ndarray] = field(default=np.abs, repr=False)
    among_survivors: bool = False
    is_share: bool = False
    is_day: bool = False
    counts_cases: bool = False

    @property
    def label(self) -> str:
        """As it stands in a sentence."""
        return self.name.replace("_", " ", 1)

    def write(self, value: float) -> str:
        """A value of it, for a table."""
        if self.is_share:
            return share(value)
        return figure(value, 4)
