"""The method of Dormand and Prince of order 8, with the error estimates of Hairer, Norsett and Wanner's DOP853.

SciPy has the same numbers, and a test holds these to them. But importing its solvers takes ten times as long as
solving a state's counties.
"""

from typing import NamedTuple

import numpy as np

from deterministic.solving import integrator
from zonemodel.language.bounds import HUGE

STAGES = 12

# The general solver decides what becomes of infected who are about to be cut off at 0. The margin is for their division
# among the rows.
_ALL_BUT_GONE = 1e20 * integrator.GONE

# fmt: off
_NODES = (
    0, 0.05260015195876773, 0.0789002279381516, 0.1183503419072274, 0.2816496580927726, 0.3333333333333333, 0.25,
    0.3076923076923077, 0.6512820512820513, 0.6, 0.8571428571428571, 1.0,
)
_COUPLING = (  # by stage, the weights of those before it
    (),
    (0.05260015195876773,),
    (0.0197250569845379, 0.0591751709536137),
    (0.02958758547680685, 0, 0.08876275643042054),
    (0.2413651341592667, 0, -0.8845494793282861, 0.924834003261792),
    (0.037037037037037035, 0, 0, 0.17082860872947386, 0.12546768756682242),
    (0.037109375, 0, 0, 0.17025221101954405, 0.06021653898045596, -0.017578125),
    (0.03709200011850479, 0, 0, 0.17038392571223998, 0.10726203044637328, -0.015319437748624402, 0.008273789163814023),
    (0.6241109587160757, 0, 0, -3.3608926294469414, -0.868219346841726, 27.59209969944671, 20.154067550477894,
     -43.48988418106996),
    (0.47766253643826434, 0, 0, -2.4881146199716677, -0.590290826836843, 21.230051448181193, 15.279233632882423,
     -33.28821096898486, -0.020331201708508627),
    (-0.9371424300859873, 0, 0, 5.186372428844064, 1.0914373489967295, -8.149787010746927, -18.52006565999696,
     22.739487099350505, 2.4936055526796523, -3.0467644718982196),
    (2.273310147516538, 0, 0, -10.53449546673725, -2.0008720582248625, -17.9589318631188, 27.94888452941996,
     -2.8589982771350235, -8.87285693353063, 12.360567175794303, 0.6433927460157636),
)
_WEIGHTS = (
    0.054293734116568765, 0, 0, 0, 0, 4.450312892752409, 1.8915178993145003, -5.801203960010585, 0.3111643669578199,
    -0.1521609496625161, 0.20136540080403034, 0.04471061572777259,
)
# The slope at the end of the step has no weight in either estimate.
_FIFTH_ORDER = (
    0.01312004499419488, 0, 0, 0, 0, -1.2251564463762044, -0.4957589496572502, 1.6643771824549864,
    -0.35032884874997366, 0.3341791187130175, 0.08192320648511571, -0.022355307863886294,
)
_THIRD_ORDER = (
    -0.18980075407240762, 0, 0, 0, 0, 4.450312892752409, 1.8915178993145003, -5.801203960010585, -0.4226823213237919,
    -0.1521609496625161, 0.20136540080403034, 0.02265179219836082,
)
# fmt: on


class Method(NamedTuple):
    """A Runge-Kutta tableau, and the general solver's tolerances.

    Attributes
    ----------
    nodes, coupling, weights
        Butcher's c, A and b.
    fifth_order, third_order
        The weights of two estimates of the error.
    relative, absolute, of_infected
        The tolerances. That on an `infected` compartment is at most the share `of_infected` of all the infected.
    gone
        A count below this is 0.
    all_but_gone
        If all the infected come to fewer than this, the general solver is to follow them.
    lowest_hazard, highest_hazard
        Beyond these, the general solver is to judge the rate.
    """

    nodes: np.ndarray
    coupling: np.ndarray
    weights: np.ndarray
    fifth_order: np.ndarray
    third_order: np.ndarray
    relative: float
    absolute: float
    of_infected: float
    infected: np.ndarray
    gone: float
    all_but_gone: float
    lowest_hazard: float
    highest_hazard: float


def build_method(infected: np.ndarray) -> Method:
    """For a model, given by compartment whether it is infected."""
    coupling = np.zeros((STAGES, STAGES))
    for stage, weights in enumerate(_COUPLING):
        coupling[stage, :stage] = weights
    return Method(
        nodes=np.array(_NODES),
        coupling=coupling,
        weights=np.array(_WEIGHTS),
        fifth_order=np.array(_FIFTH_ORDER),
        third_order=np.array(_THIRD_ORDER),
        relative=integrator.RELATIVE_TOLERANCE,
        absolute=integrator.ABSOLUTE_TOLERANCE,
        of_infected=integrator.INFECTED_TOLERANCE,
        infected=infected,
        gone=integrator.GONE,
        all_but_gone=_ALL_BUT_GONE,
        lowest_hazard=integrator.NEGATIVE_HAZARD,
        highest_hazard=HUGE,
    )
