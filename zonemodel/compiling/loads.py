"""Rates for people who differ in infectiousness.

The load of an infected compartment is the summed infectiousness of those in it. It equals their count if all have 1.
"""

from dataclasses import replace

from zonemodel.language.expression import Node
from zonemodel.model import Model


def with_loads(model: Model) -> Model:
    """The model with its new infections reading loads in place of the counts of the infected. N still counts heads.

    The engine keeps the loads after the counts: with C compartments, that of compartment c is `x[C + c]`.
    """
    first_load = len(model.compartments)

    def load_of(count: Node) -> Node:
        if count.op == "count" and count.value in model.infected:
            return replace(count, value=first_load + count.value)
        return count

    steps = list(model.transitions)
    for index in model.infections:
        steps[index] = replace(steps[index], rate=steps[index].rate.substitute_counts(load_of))
    return replace(model, transitions=tuple(steps))
