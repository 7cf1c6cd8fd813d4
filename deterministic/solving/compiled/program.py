"""A model's rates as instructions for `interpreting`."""

import numpy as np

from deterministic.solving.compiled.interpreting import Operation, Program
from deterministic.solving.rates import Rates
from zonemodel.language.bounds import TINY
from zonemodel.language.expression import Node, is_count, number

_MOST_OPERANDS = 3  # those of an `if`


def build_program(rates: Rates, parameters: int) -> Program:
    """The program of these rates, which may read so many parameters."""
    writer = _Writer(rates.width, parameters)
    results = [writer.register(transition.rate) for transition in rates.transitions]
    constants = np.zeros(writer.registers)
    constants[list(writer.constants)] = list(writer.constants.values())
    return Program(
        instructions=np.array(writer.instructions, dtype=np.int64).reshape(-1, 2 + _MOST_OPERANDS),
        constants=constants,
        time=writer.time,
        rate=np.array(results, dtype=np.int64),
        source=rates.source.astype(np.int64),
        least_count=0.0 if rates.undefined_below_zero else -np.inf,
    )


class _Writer:
    """Gives each distinct part of the trees a register, and collects the instructions that fill them."""

    def __init__(self, width: int, parameters: int) -> None:
        self.time = width + parameters
        self.registers = self.time + 1
        self.instructions: list[list[int]] = []
        self.constants: dict[int, float] = {}
        self._width = width
        self._written: dict[Node, int] = {}

    def register(self, node: Node) -> int:
        """Where the value of this tree will be."""
        if is_count(node):
            return node.value  # under commuting, the counts that make up N are those present
        if node.op == "parameter":
            return self._width + node.value
        if node.op == "time":
            return self.time
        if node not in self._written:
            self._written[node] = self._write(node)
        return self._written[node]

    def _write(self, node: Node) -> int:
        if node.op == "number":
            self.constants[self.registers] = node.value
            return self._new_register()
        if node.op == "mix":
            quantity, matrix = node.args
            return self._instruct(Operation.MIX, self.register(quantity), int(matrix.value))

        operation = Operation[node.op.upper()]
        operands = [self.register(arg) for arg in node.args]
        if operation in (Operation.DIV, Operation.MOD):  # 0 / 0 is 0, so that an empty zone gives no NaN
            operands[1] = self._instruct(Operation.ADD, operands[1], self.register(number(TINY)))
        if operation == Operation.ADD:
            result = operands[0]
            for term in operands[1:]:
                result = self._instruct(operation, result, term)
            return result
        return self._instruct(operation, *operands)

    def _instruct(self, operation: Operation, *operands: int) -> int:
        result = self._new_register()
        unused = [0] * (_MOST_OPERANDS - len(operands))
        self.instructions.append([operation, result, *operands, *unused])
        return result

    def _new_register(self) -> int:
        self.registers += 1
        return self.registers - 1
