"""The part of a `structure` module that the kernels with boxes read. The number of strata is not in it."""

import numpy as np

from abm.kernels.layout.columns import channels_of_a_cell, column_count
from abm.kernels.layout.places import is_boxed, zone_by_zone
from zonemodel.compiling.system import System
from zonemodel.language import codegen
from zonemodel.model import NOBODY


def box_constants(system: System, constant_n: bool) -> dict[str, object]:
    """By name. `constant_n` is whether no event changes the N of a cell."""
    model = system.model
    pooling = system.pooling
    leaves = [node for step in model.transitions for node in step.rate.walk()]
    read_alone = {leaf.value for leaf in leaves if leaf.op == "count"}
    read_alone |= {step.source for step in model.transitions}
    read_alone |= set(np.flatnonzero(system.ages).tolist())
    if system.travel.migrates and not zone_by_zone(system):
        read_alone |= set(model.travellers)
    read_in_n = {leaf.value for leaf in leaves if leaf.op == "own" and not constant_n}
    columns = range(column_count(model))
    # Bounds pass over the part of a box in which these have no value.
    may_be_undefined = [step.rate.uses("sqrt", "log", "pow") for step in model.transitions]
    return {
        "MAY_BE_UNDEFINED": f"np.array({may_be_undefined})",
        "ANY_MAY_BE_UNDEFINED": any(may_be_undefined),
        "BOXED": is_boxed(system),
        "STRATA": system.has_strata,
        "AGEING": bool(system.ages.any()),
        "AGES": f"np.array({system.ages.astype(float).tolist()})",
        "CHANNELS": channels_of_a_cell(system),
        "QUANTITIES": len(pooling.quantities),
        "POOLS": len(pooling.pools),
        "POOL_QUANTITY": f"np.array({[pool.quantity for pool in pooling.pools]}, dtype=np.uint32)",
        "POOL_MATRIX": f"np.array({[pool.matrix for pool in pooling.pools]}, dtype=np.uint32)",
        "READS_POOLS": f"np.array({[rate.uses('pooled') for rate in pooling.rates]})",
        "READ_ALONE": f"np.array({[column in read_alone for column in columns]})",
        "READ_IN_N": f"np.array({[column in read_in_n for column in columns]})",
    }


def box_functions(system: System, constant_n: bool) -> dict[str, list[str]]:
    """By signature, the expressions that each returns."""
    pooling = system.pooling
    varying: tuple[str, ...] = ("time", "count", "pooled")
    if not constant_n:
        varying += ("own",)
    rates = []
    for step, rate in zip(system.model.transitions, pooling.rates, strict=True):
        value = codegen.source(rate, kernel=True)
        if step.source != NOBODY:
            value = f"{value} if x[{step.source}] > 0.0 else 0.0"
        rates.append(value)
    return {
        "quantities(x, own, p, t)": [codegen.source(each, kernel=True) for each in pooling.quantities],
        "quantity_spans(box, own_box, own, p, t, until)": [
            codegen.box_source(each, varying, kernel=True) for each in pooling.quantities
        ],
        "cell_rates(x, own, p, t, m)": rates,
        "cell_spans(box, own_box, own, p, t, until, m_low, m_high)": [
            codegen.box_source(each, varying, kernel=True) for each in pooling.rates
        ],
    }
