"""The rates, run as a program. That costs little, since each instruction serves all the lanes of a block."""

from enum import IntEnum, auto
from typing import NamedTuple

import numpy as np

from deterministic.solving.compiled.jit import inner
from deterministic.solving.compiled.loops import add


class Operation(IntEnum):
    """The operations of `zonemodel.language.expression.Node`, by their names there."""

    ADD = auto()
    MUL = auto()
    DIV = auto()
    NEG = auto()
    MIN = auto()
    MAX = auto()
    LESS = auto()
    AT_MOST = auto()
    IF = auto()
    MIX = auto()
    POW = auto()
    MOD = auto()
    EXP = auto()
    LOG = auto()
    SQRT = auto()
    SIN = auto()
    COS = auto()
    TANH = auto()
    ABS = auto()
    FLOOR = auto()


class Program(NamedTuple):
    """The rates. They work on **registers**, each a number by lane. The counts come first, and then the parameters.

    Attributes
    ----------
    instructions
        Each has an operation, the register of its result, and those of three operands. A mix's second is its matrix.
    constants
        By register, what it holds at first.
    time
        The register of the day.
    rate, source
        By transition, the register of its rate, and `Rates.source`.
    least_count
        The rates read a count below this as this.
    """

    instructions: np.ndarray
    constants: np.ndarray
    time: int
    rate: np.ndarray
    source: np.ndarray
    least_count: float


@inner
def interpret(instructions: np.ndarray, registers: np.ndarray, mixing: np.ndarray) -> None:
    """The commonest operations have loops of their own, which the compiler turns into vector instructions."""
    for index in range(len(instructions)):
        operation = instructions[index, 0]
        result = registers[instructions[index, 1]]
        first = registers[instructions[index, 2]]
        if operation == Operation.MIX:
            _mix(result, first, mixing[instructions[index, 3]])
            continue
        second = registers[instructions[index, 3]]
        third = registers[instructions[index, 4]]
        if operation == Operation.ADD:
            for lane in range(len(result)):
                result[lane] = first[lane] + second[lane]
        elif operation == Operation.MUL:
            for lane in range(len(result)):
                result[lane] = first[lane] * second[lane]
        elif operation == Operation.DIV:
            for lane in range(len(result)):
                result[lane] = first[lane] / second[lane]
        elif operation == Operation.NEG:
            for lane in range(len(result)):
                result[lane] = -first[lane]
        else:
            for lane in range(len(result)):
                result[lane] = _apply(operation, first[lane], second[lane], third[lane])


@inner
def _apply(operation: int, first: float, second: float, third: float) -> float:
    """As in NumPy, what is undefined is NaN, and that passes through `min` and `max`."""
    if operation == Operation.MIN:
        return np.minimum(first, second)
    if operation == Operation.MAX:
        return np.maximum(first, second)
    if operation == Operation.LESS:
        return 1.0 if first < second else 0.0
    if operation == Operation.AT_MOST:
        return 1.0 if first <= second else 0.0
    if operation == Operation.IF:
        return second if first != 0 else third
    if operation == Operation.POW:
        return first**second
    if operation == Operation.MOD:
        return first % second
    if operation == Operation.EXP:
        return np.exp(first)
    if operation == Operation.LOG:
        return np.log(first)
    if operation == Operation.SQRT:
        return np.sqrt(first)
    if operation == Operation.SIN:
        return np.sin(first)
    if operation == Operation.COS:
        return np.cos(first)
    if operation == Operation.TANH:
        return np.tanh(first)
    if operation == Operation.ABS:
        return abs(first)
    if operation == Operation.FLOOR:
        return np.floor(first)
    return np.nan


@inner
def _mix(result: np.ndarray, quantity: np.ndarray, transposed: np.ndarray) -> None:
    """A matrix times a quantity, over the strata of each zone."""
    strata = len(transposed)
    for lane in range(len(result)):
        result[lane] = 0.0
    for first in range(0, len(result), strata):
        in_zone = result[first : first + strata]
        for other in range(strata):
            add(in_zone, quantity[first + other], transposed[other])
