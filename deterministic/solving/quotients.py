"""Derivatives of the usual rates, such as beta S I / N, by the rules for sums, products and quotients.

SymPy takes longer to load than most analyses take to run. It is left the rates in which it may do better: those with
other functions, those in which something may cancel, and long ones, whose common parts it computes only once.
"""

from collections.abc import Iterator

from zonemodel.language.expression import Node, number, product, total

_INPUTS = ("count", "own", "parameter", "pooled")  # the leaves by which a rate is differentiated
_ARITHMETIC = ("add", "neg", "mul", "div")
_MOST_NODES = 64  # a rule of thumb: a force of infection among twenty compartments has fewer


def is_plain(rate: Node) -> bool:
    """Whether it is short, does only arithmetic on its inputs, and has none both above and below a line.

    Nothing then cancels, as I does in S I / I, so the derivatives are undefined exactly where SymPy's are.
    """
    nodes = list(rate.walk())
    if len(nodes) > _MOST_NODES:
        return False
    if any(node.args and node.op not in _ARITHMETIC and node.uses(*_INPUTS) for node in nodes):
        return False
    denominators = [node.args[1] for node in nodes if node.op == "div"]
    if any(denominator.uses("div") for denominator in denominators):
        return False
    below = {leaf for denominator in denominators for leaf in inputs_of(denominator)}
    return below.isdisjoint(_inputs_above_the_line(rate))


def inputs_of(rate: Node) -> list[Node]:
    """The counts, parameters and pools that it reads, each once."""
    return list(dict.fromkeys(node for node in rate.walk() if node.op in _INPUTS))


def _inputs_above_the_line(node: Node) -> Iterator[Node]:
    if node.op in _INPUTS:
        yield node
    operands = node.args
    if node.op == "div":
        operands = operands[:1]
    for operand in operands:
        yield from _inputs_above_the_line(operand)


def derivative(node: Node, by: Node) -> Node:
    """Of a plain rate, by one of its inputs."""
    if node == by:
        return number(1)
    terms = []
    for position, operand in enumerate(node.args):
        if by in operand.walk():
            terms.append(_through_operand(node, position, derivative(operand, by)))
    return total(terms)


def _through_operand(node: Node, position: int, change: Node) -> Node:
    """How much an operation changes if that operand does."""
    if node.op == "add":
        return change
    if node.op == "neg":
        return Node("neg", (change,))
    left, right = (_with_true_quotients(operand) for operand in node.args)
    if node.op == "mul":
        other = right if position == 0 else left
        return _times(change, other)
    if position == 0:
        return _times(change, _power(right, -1))
    return Node("neg", (product(_times(change, left), _power(right, -2)),))


def _with_true_quotients(node: Node) -> Node:
    """In a rate 0 / 0 is 0. In a derivative it must stay undefined, so that its limit is taken, and a power does."""
    if not node.uses(*_INPUTS) or not node.args:
        return node
    operands = tuple(_with_true_quotients(operand) for operand in node.args)
    if node.op == "div":
        numerator, denominator = operands
        return product(numerator, _power(denominator, -1))
    return Node(node.op, operands)


def _times(change: Node, factor: Node) -> Node:
    if change == number(1):
        return factor
    return product(change, factor)


def _power(base: Node, exponent: int) -> Node:
    return Node("pow", (base, number(exponent)))
