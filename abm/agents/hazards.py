"""What one agent feels: each rate divided by the count of its source."""

from collections.abc import Sequence

import numpy as np

from zonemodel.compiling.system import System
from zonemodel.errors import InputError
from zonemodel.language import codegen
from zonemodel.language.bounds import HUGE
from zonemodel.language.expression import is_count, number
from zonemodel.model import NOBODY


class Hazards:
    """`clocks` lists the compartments that have exits, then NOBODY if there are births.

    `speeds` gives each clock's total hazard, or its ceiling up to `until`; `each` gives every transition's hazard.
    """

    def __init__(self, system: System) -> None:
        self.system, model = system, system.model
        self.exits = {c: model.exits(c) for c in [*range(len(model.compartments)), NOBODY] if model.exits(c)}
        self.clocks = list(self.exits)
        self.steady = {c for c in self.clocks if c != NOBODY and model.has_constant_hazard(c)}
        each = [self._source(index, ceiling=False) for index in range(len(model.transitions))]
        speeds = [" + ".join(self._source(index, ceiling=True) for index in exits) for exits in self.exits.values()]
        self.each = codegen.function("x, own, p, t", each, codegen.SCALARS)
        self.speeds = codegen.function("x, own, p, t, until", speeds, codegen.SCALARS)

    def _source(self, index: int, ceiling: bool) -> str:
        step = self.system.model.transitions[index]
        if step.source in self.steady:
            return codegen.source(step.rate.substitute(lambda leaf: number(1) if is_count(leaf) else leaf))
        rate = (codegen.ceiling_source if ceiling else codegen.source)(step.rate)
        return rate if step.source == NOBODY else f"({rate} / x[{step.source}] if x[{step.source}] > 0 else 0.0)"

    def fault(self, zone: int, x: Sequence[float], own: Sequence[float], p: Sequence[float], day: float) -> InputError:
        """The error for a hazard that was negative or could not be computed."""
        steps = self.system.model.transitions
        rates = codegen.function("x, own, p, t", [codegen.source(step.rate) for step in steps], codegen.ARRAYS)
        with np.errstate(all="ignore"):
            values = rates(np.array(x, dtype=float), np.array(own, dtype=float), np.array(p), np.float64(day))
        live = [index for index, step in enumerate(steps) if step.source == NOBODY or x[step.source] > 0]
        timed = [index for index in live if steps[index].rate.uses("time")]
        index = next((index for index in live if not 0 <= values[index] < HUGE), (timed or [0])[0])
        return self.system.bad_rate(index, zone, day, values[index])
