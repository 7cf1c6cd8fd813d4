"""What `abm.kernels.generating` writes for a model. All of it is constant when the kernels compile."""

import numpy as np

from abm.kernels.jit import Doubles

COMPARTMENTS: int
COLUMNS: int  # of a row of counts: the compartments, then births and deaths
TRANSITIONS: int
SOURCE: np.ndarray  # column by transition; a birth comes from column COMPARTMENTS
TARGET: np.ndarray  # column by transition; a death goes to the last
CHANGE: np.ndarray  # by transition and compartment
INFECTED: np.ndarray  # by column
ANCHORED: np.ndarray  # by column: whether it starts among those who never leave the zone
ANCHORED_BIRTHS: bool  # some births join those, and come from column COMPARTMENTS + 1

# Exactly one of these three holds.
ZONE_BY_ZONE: bool  # commuting, or no mobility
MIGRATION: bool
SHARING: bool  # people share their time

COMMUTING: bool
TIMED: bool  # some rate depends on t
PULSES: bool  # changes move people
CONSTANT_N: bool  # no transition changes N

def rates(x: Doubles, own: Doubles, p: Doubles, t: float) -> tuple[float, ...]:
    """By transition."""

def ceilings(x: Doubles, own: Doubles, p: Doubles, t: float, until: float) -> tuple[float, ...]:
    """What no rate exceeds from `t` to `until` while the counts stay. Unless TIMED, these are the rates."""

def spans(
    x: Doubles, own: Doubles, p: Doubles, t: float, until: float, reach: float
) -> tuple[tuple[float, float], ...]:
    """Each rate's floor and ceiling from `t` to `until`, while no count moves by more than `reach`."""

# The rest is for boxes. With strata, the functions above are empty, and a "zone" is a cell.
BOXED: bool  # with strata, many transitions, or time shared among many places
STRATA: bool
AGEING: bool
AGES: np.ndarray  # by compartment: 1 if its people age, and else 0
CHANNELS: int  # of one cell: its transitions, then ageing from each compartment, then migrating from each
QUANTITIES: int
POOLS: int
POOL_QUANTITY: np.ndarray  # by pool
POOL_MATRIX: np.ndarray  # by pool
READS_POOLS: np.ndarray  # by transition
MAY_BE_UNDEFINED: np.ndarray  # by transition: whether its rate has a root, a logarithm or a power
ANY_MAY_BE_UNDEFINED: bool
READ_ALONE: np.ndarray  # by column: whether a channel takes from it, or reads it other than through N
READ_IN_N: np.ndarray  # by column: whether it is read as a part of an N that can change

def quantities(x: Doubles, own: Doubles, p: Doubles, t: float) -> tuple[float, ...]:
    """What one cell adds to the pools of its zone, before the matrices are applied."""

def quantity_spans(
    box: np.ndarray, own_box: np.ndarray, own: Doubles, p: Doubles, t: float, until: float
) -> tuple[tuple[float, float], ...]:
    """Their (low, high) up to `until`, while the counts stay in their boxes, which are by end and column."""

def cell_rates(x: Doubles, own: Doubles, p: Doubles, t: float, m: Doubles) -> tuple[float, ...]:
    """By transition, given the cell's pools `m`."""

def cell_spans(
    box: np.ndarray,
    own_box: np.ndarray,
    own: Doubles,
    p: Doubles,
    t: float,
    until: float,
    m_low: Doubles,
    m_high: Doubles,
) -> tuple[tuple[float, float], ...]:
    """Their (low, high), likewise."""
