"""Whether an ODE is solved in compiled code.

The two solvers agree to their tolerance, and not to the last digit. So the choice depends on the scenario alone, with
one exception: a caller that wants a single ODE does not wait for the kernels to be compiled, if that takes longer.
"""

import itertools

from deterministic.solving.compiled import keeping
from deterministic.solving.compiled.layout import build_layout
from deterministic.solving.meanfield import MeanField

# With fewer groups, the general solver ends a usual run in about the time that Numba takes to load.
_FEWEST_GROUPS = 1000

# Rules of thumb, in units of what it costs to give one group its share of one entry.
_COST_OF_A_ZONE = 40  # to integrate one entry
_COST_OF_AN_UNKNOWN = 60  # to the general solver

# Rules of thumb, in units of what one unknown of one row costs the general solver for a day.
_COST_OF_A_COHORT = 10
_COST_OF_COMPILING = 2e8

_large_odes = itertools.count()  # those that this process has asked for


def takes_compiled_path(mean: MeanField, among_many: bool = False, one_off: bool = False) -> bool:
    """The choice for a run that is about to begin. `among_many` and `one_off` are as for `ode.solve`."""
    if not compiling_pays_off(mean, among_many):
        return False
    is_first = next(_large_odes) == 0  # whoever asks for a second is likely to ask for more
    if one_off and is_first and not keeping.are_on_disk():
        return _outlasts_compiling(mean)
    return True


def _outlasts_compiling(mean: MeanField) -> bool:
    """Whether the general solver would take longer over this run than Numba over the kernels."""
    width, rows = mean.shape
    cohorts = (width + 1) * mean.zones
    cost_of_a_day = (width + len(mean.model.transitions)) * (rows + _COST_OF_A_COHORT * cohorts)
    return cost_of_a_day * mean.scenario.days > _COST_OF_COMPILING


def compiling_pays_off(mean: MeanField, among_many: bool = False) -> bool:
    """Whether people commute on a large graph, in a model whose cohorts have few enough outcomes.

    Those grow as the square of a chain of stages, and the general solver's unknowns only in proportion to it. A small
    graph will do if it is one `among_many`.
    """
    groups = len(mean.groups.home)
    if not mean.periodic:
        return False
    if groups < _FEWEST_GROUPS and not among_many:
        return False
    if mean.system.ages.any():
        return False  # a cohort would spread over the strata
    width, rows = mean.shape
    entries = len(build_layout(mean.rates).origin)
    unknowns = (width + len(mean.model.transitions)) * rows
    return entries * (groups + _COST_OF_A_ZONE * mean.zones) < _COST_OF_AN_UNKNOWN * unknowns
