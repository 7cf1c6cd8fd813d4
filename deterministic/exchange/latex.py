"""The mean field's equations as a LaTeX fragment, for the amsmath package."""

import unicodedata
from typing import Any

import numpy as np
import sympy
from sympy.printing.latex import greek_letters_set

from deterministic.solving.meanfield import MeanField
from deterministic.solving.rates import symbolic
from zonemodel.language.expression import Node
from zonemodel.model import NOBODY
from zonemodel.scenario import Scenario

_WHERE = {
    "migration": r"Here $m_{ij}$ is the rate at which one person moves from zone $i$ to zone $j$.",
    "residence": (
        r"Here $P_{ik}$ is the share of their time that residents of zone $i$ spend in zone $k$, and a hat "
        r"marks those present."
    ),
    "visits": (
        r"Here $P_{ik}$ is the share of their time that infected residents of zone $i$ spend in zone $k$, and a hat "
        r"marks those present."
    ),
    "commuting": (
        r"Here $g$ is a group with one home and one workplace. Its place $k = k(g, t)$ is the "
        r"workplace from hour {} to "
        r"hour {} of each day, and the home otherwise. A hat marks those present."
    ),
}


def _symbol(name: str) -> str:
    spelled = (
        unicodedata.name(name, "").lower().replace("lamda", "lambda").split()[-1:]
        if len(name) == 1 and not name.isascii()
        else [name]
    )
    if spelled and spelled[0] in greek_letters_set - {"omicron"} and name.islower():
        return "\\" + spelled[0]
    return name if len(name) == 1 and name != "_" else r"\mathit{" + name.replace("_", r"\_") + "}"


class _Equations:
    def __init__(self, scenario: Scenario) -> None:
        self.mean = mean = MeanField(scenario, "the exported equations")
        self.scenario, self.model, self.kind = scenario, mean.model, mean.system.kind
        stage_of = mean.system.compartment_of
        stage = np.arange(len(stage_of)) - np.searchsorted(stage_of, stage_of) + 1
        marks = [f"^{{({n})}}" * int((stage_of == c).sum() > 1) for c, n in zip(stage_of, stage, strict=True)]
        self.names = [(_symbol(name), mark) for name, mark in zip(self.model.compartments, marks, strict=True)]
        self.row = "g" if self.kind == "commuting" else "i"

    def count(self, c: int, index: str, present: bool = False) -> str:
        name, mark = self.names[c]
        return (rf"\hat{{{name}}}" if present and self.travels(c) else name) + f"{mark}_{{{index}}}"

    def travels(self, c: int) -> bool:
        return self.kind != "migration" and (self.kind != "visits" or c in self.model.infected)

    def factor(self, c: int) -> str:
        value = self.scenario.mobility.factor.get(self.model.compartments[c], 1)
        return _symbol(value) + r"_{%s}\," if isinstance(value, str) else "" if value == 1 else rf"{value:g}\,"

    def expression(self, rate: Node, index: str, per: int | None = None) -> str:
        """The rate in the place `index` or, given its source, the hazard."""
        symbols: dict[Node, Any] = {}
        value = symbolic(rate, symbols)
        value = value if per is None else value / symbolic(Node("count", value=per), symbols)
        names = {}
        for op in ("own", "count"):
            whole = [symbols.get(Node(op, value=c)) for c in range(len(self.names))]
            if len(whole) > 1 and all(whole) and not {"N"} & {*self.model.compartments, *self.model.parameters}:
                hat = self.kind == "commuting" or (op == "count" and self.kind != "migration")
                value = value.subs(sympy.Add(*whole), total := sympy.Symbol(op))
                names[total] = (r"\hat{N}" if hat else "N") + f"_{{{index}}}"
        for leaf, symbol in symbols.items():
            if leaf.op == "parameter" and leaf.value >= len(self.model.parameters):
                value = value.subs(
                    symbol, sympy.nsimplify(self.mean.system.epochs[0].parameters[0, leaf.value], rational=True)
                )
            elif leaf.op == "parameter":
                name = self.model.parameters[leaf.value]
                uniform = (
                    np.ptp([epoch.parameters[:, leaf.value] for epoch in self.mean.system.epochs], axis=1).max() == 0
                )
                names[symbol] = _symbol(name) + f"_{{{index}}}" * (not uniform)
            else:
                names[symbol] = (
                    "t"
                    if leaf.op == "time"
                    else self.count(leaf.value, index, leaf.op == "count" or self.kind == "commuting")
                )
        text = str(sympy.latex(value, symbol_names=names))
        return rf"\left({text}\right)" if value.is_Add or text.startswith("-") else text

    def flux(self, index: int) -> str:
        step = self.model.transitions[index]
        if self.kind == "commuting":
            if step.source == NOBODY:
                return rf"b_{{g}}\,{self.expression(step.rate, 'k')}"
            return rf"{self.count(step.source, 'g')}\,{self.expression(step.rate, 'k', step.source)}"
        if step.source == NOBODY or not self.travels(step.source):
            return self.expression(step.rate, "i")
        return (
            rf"{self.count(step.source, 'i')} \sum_{{k}} "
            rf"{self.share(step.source, 'ik')}\,{self.expression(step.rate, 'k', step.source)}"
        )

    def share(self, c: int, indices: str) -> str:
        return "P" + f"^{{{self.names[c][0]}}}" * bool(self.factor(c)) + f"_{{{indices}}}"

    def lines(self) -> list[str]:
        lines = []
        for c in range(len(self.names)):
            terms = [
                f"{'+' if change > 0 else '-'} {self.flux(r)}"
                for r, change in enumerate(self.mean.rates.stoichiometry[c])
                if change
            ]
            if self.kind == "migration" and len(self.scenario.mobility) and self.factor(c) != r"0\,":
                f_j, f_i = (self.factor(c).replace("%s", zone) for zone in "ji")
                terms.append(
                    rf"+ \sum_{{j}} \left({f_j}m_{{ji}} {self.count(c, 'j')} - {f_i}m_{{ij}} "
                    rf"{self.count(c, 'i')}\right)"
                )
            lines.append(
                rf"\frac{{d{self.count(c, self.row)}}}{{dt}} &= " + (" ".join(terms).removeprefix("+ ") or "0")
            )
        for c in filter(self.travels, range(len(self.names))):
            total = (
                rf"\sum_{{g:\,k(g, t) = k}} {self.count(c, 'g')}"
                if self.mean.periodic
                else rf"\sum_{{j}} {self.share(c, 'jk')} {self.count(c, 'j')}"
            )
            lines.append(f"{self.count(c, 'k', True)} &= {total}")
        return lines


def to_latex(scenario: Scenario) -> str:
    equations = _Equations(scenario)
    kind, model = equations.kind, equations.model
    body = " \\\\\n".join(f"  {line}" for line in equations.lines())
    text = [
        _WHERE[kind].format(*(f"{hour:g}" for hour in scenario.mobility.hours)) if kind == "commuting" else _WHERE[kind]
    ] * bool(len(scenario.mobility))
    text += ["$N$ is the sum of all compartments."] * ("N_{" in body or r"\hat{N}" in body)
    if kind == "commuting" and any(step.source == NOBODY for step in model.transitions):
        text.append("Group $g$ takes the share $b_g$ of the births in its place, in proportion to its starting size.")
    for name, value in scenario.mobility.factor.items() if kind != "migration" else ():
        meaning = (
            "the chance of leaving home each morning is"
            if kind == "commuting"
            else "the shares of time away are multiplied by"
        )
        text.append(f"For ${_symbol(name)}$, {meaning} ${_symbol(value) if isinstance(value, str) else f'{value:g}'}$.")
    text += ["Parameters and travel follow the scenario's changes in time."] * bool(scenario.changes)
    return "\n".join(
        [r"% Written by epicross. Needs \usepackage{amsmath}.", r"\begin{align}", body, r"\end{align}", *text, ""]
    )
