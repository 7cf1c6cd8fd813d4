"""The reactions as SBML Level 3 Version 2. Ids are made of indices; the user's text goes into names only."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from deterministic.solving.meanfield import MeanField
from zonemodel.errors import InputError
from zonemodel.language.expression import Node
from zonemodel.mobility import TIME_SHARING
from zonemodel.model import NOBODY
from zonemodel.scenario import Scenario

MOST_REACTIONS = 200_000
_INFIX = {"add": " + ", "mul": " * ", "div": " / ", "pow": " ^ "}


def _formula(node: Node, letters: Mapping[str, str], zone: int) -> str:
    if not node.args:
        return (
            f"({node.value!r})"
            if node.op == "number"
            else "time"
            if node.op == "time"
            else f"{letters[node.op]}{node.value}_{zone}"
        )
    parts = [_formula(arg, letters, zone) for arg in node.args]
    if node.op == "div":
        return f"({parts[0]} / ({parts[1]} + 1e-150))"
    if node.op in _INFIX:
        return f"({_INFIX[node.op].join(parts)})"
    return {"neg": "-", "log": "ln"}.get(node.op, node.op).join(["(", f"({', '.join(parts)}))"])


class _Writer:
    def __init__(self, mean: MeanField) -> None:
        try:
            import libsbml
        except ImportError:
            raise InputError('SBML needs libsbml. Install the sbml extra: pip install ".[sbml]".') from None
        self.libsbml, self.mean = libsbml, mean
        self.document = libsbml.SBMLDocument(3, 2)
        self.model = self.document.createModel()
        self.model.setName(mean.scenario.title)
        self._make(self.model.createCompartment(), id="world", size=1.0, constant=True)
        self.changes = [self._event(f"time >= {epoch.start!r}") for epoch in mean.system.epochs[1:]]

    def _make(self, element: Any, **attributes: Any) -> Any:
        for name, value in attributes.items():
            getattr(element, f"set{name[0].upper()}{name[1:]}")(
                self.libsbml.parseL3Formula(value) if name == "math" else value
            )
        return element

    def _event(self, when: str) -> Any:
        event = self._make(self.model.createEvent(), useValuesFromTriggerTime=True)
        self._make(event.createTrigger(), math=when, initialValue=False, persistent=True)
        return event

    def assign(self, event: Any, **formulas: str) -> None:
        for variable, formula in formulas.items():
            self._make(event.createEventAssignment(), variable=variable, math=formula)

    def quantity(self, key: str, name: str, by_epoch: Sequence[Any], constant: bool = True) -> str:
        """A parameter, which the events of the scenario's changes set."""
        self._make(
            self.model.createParameter(),
            id=key,
            name=name,
            value=float(by_epoch[0]),
            constant=constant and len(set(by_epoch)) == 1,
        )
        for event, before, after in zip(self.changes, by_epoch, by_epoch[1:], strict=False):
            if before != after:
                self.assign(event, **{key: repr(float(after))})
        return key

    def rule(self, key: str, formula: str) -> str:
        self._make(self.model.createParameter(), id=key, constant=False)
        self._make(self.model.createAssignmentRule(), variable=key, math=formula)
        return key

    def species(self, key: str, name: str, amount: Any) -> None:
        flags = {"hasOnlySubstanceUnits": True, "boundaryCondition": False, "constant": False}
        self._make(
            self.model.createSpecies(), id=key, name=name, compartment="world", initialAmount=float(amount), **flags
        )

    def reaction(self, key: str, name: str, source: str | None, target: str | None, rate: str) -> None:
        reaction = self._make(self.model.createReaction(), id=key, name=name, reversible=False)
        for species, create in ((source, reaction.createReactant), (target, reaction.createProduct)):
            if species:
                self._make(create(), species=species, stoichiometry=1.0, constant=True)
        self._make(reaction.createKineticLaw(), math=rate)

    def commute(self) -> None:
        """`away` is 1 during working hours. Each journey sets the time of the next, so no solver can miss one."""
        leave, back = (hour / 24 for hour in self.mean.scenario.mobility.hours)
        self.quantity("away", "commuters are at work", [float(leave == 0)], constant=False)
        if back - leave < 1:
            self.quantity("next_journey", "time of the next journey", [leave or back], constant=False)
            wait = f"away * {1 - back + leave!r} + (1 - away) * {back - leave!r}"
            self.assign(self._event("time >= next_journey"), away="1 - away", next_journey=f"next_journey + {wait}")


def to_sbml(scenario: Scenario) -> str:
    """Species `x<compartment>_<row>` count people by zone or, under commuting, by home and workplace."""
    mean = MeanField(scenario, "SBML")
    system, model, zones, (width, rows) = mean.system, mean.model, scenario.zones.names, mean.shape
    if mean.periodic and any((system.chance(epoch) < 1).any() for epoch in system.epochs):
        raise InputError(
            "SBML reactions cannot say that some commuters stay home. Remove the factor or the change of mobility, or "
            "use the residence kind."
        )
    rows -= mean.twins
    if (count := rows * len(model.transitions) + len(scenario.mobility) * width) > MOST_REACTIONS:
        raise InputError(
            f"this would be {count:,} reactions, and the limit is {MOST_REACTIONS:,}. Merge zones or drop small flows."
        )
    writer, start = _Writer(mean), mean.spread_out(system.initial.astype(float))
    row_names = [
        zones[home] + f" working in {zones[work]}" * int(home != work)
        for home, work in zip(mean.groups.home, mean.groups.work, strict=True)
    ]
    for c, row in np.ndindex(width, rows):
        writer.species(f"x{c}_{row}", f"{model.compartments[c]} of {row_names[row]}", start[c, row])
    for zone, index in np.ndindex(system.epochs[0].parameters.shape):
        name = model.parameters[index] if index < len(model.parameters) else "factor of resizing"
        writer.quantity(
            f"p{index}_{zone}", f"{name} in {zones[zone]}", [epoch.parameters[zone, index] for epoch in system.epochs]
        )
    visits, births = _presence(writer, rows)
    present: list[list[list[str]]] = [[[] for _ in zones] for _ in range(width)]
    for c, row in np.ndindex(width, rows):
        for place, share in visits[c][row]:
            present[c][place].append(f"{share} * x{c}_{row}")
    here = [
        [writer.rule(f"y{c}_{k}", " + ".join(terms)) for k, terms in enumerate(places)]
        for c, places in enumerate(present)
    ]
    letters = {"count": "y", "own": "x" if system.kind in TIME_SHARING else "y", "parameter": "p"}
    for r, step in enumerate(model.transitions):
        for zone in range(len(zones)):
            rate = _formula(step.rate, letters, zone)
            source = here[step.source][zone]
            writer.rule(
                f"h{r}_{zone}", rate if step.source == NOBODY else f"piecewise({rate} / {source}, {source} > 0, 0)"
            )
        for row in range(rows):
            source, target = (None if c == NOBODY else f"x{c}_{row}" for c in (step.source, step.target))  # type: ignore[assignment]
            felt = " + ".join(
                f"{share} * h{r}_{place}" for place, share in (visits[step.source][row] if source else births[row])
            )
            writer.reaction(
                f"r{r}_{row}", f"{step.label} of {row_names[row]}", source, target, f"{source or 1} * ({felt})"
            )
    if system.kind == "migration":
        weights = np.array([system.edge_weights(epoch) for epoch in system.epochs])
        for edge, c in np.argwhere(weights.any(axis=0)):
            a, b = scenario.mobility.origin[edge], scenario.mobility.destination[edge]
            name = f"{model.compartments[c]} from {zones[a]} to {zones[b]}"
            rate = writer.quantity(f"m{c}_{edge}", f"rate of {name}", list(weights[:, edge, c]))
            writer.reaction(f"move{c}_{edge}", name, f"x{c}_{a}", f"x{c}_{b}", f"{rate} * x{c}_{a}")
    return str(writer.libsbml.writeSBMLToString(writer.document))


_Places = list[list[tuple[int, str]]]  # by row: each place, and a formula for the row's share in it


def _presence(writer: _Writer, rows: int) -> tuple[list[_Places], _Places]:
    """Where each compartment's rows are, and where each row's births come from."""
    mean, system, width = writer.mean, writer.mean.system, writer.mean.shape[0]
    at_home: _Places = [[(row, "1")] for row in range(rows)]
    if mean.periodic:
        writer.commute()
        phases = [
            (mean.place(away), mean.birth_shares(away), when) for away, when in ((False, "(1 - away)"), (True, "away"))
        ]
        births = [
            [(place[row], f"{when} * {float(share[row])!r}") for place, share, when in phases] for row in range(rows)
        ]
        return [[[(place[row], when) for place, _, when in phases] for row in range(rows)]] * width, births
    if system.kind not in TIME_SHARING:
        return [at_home] * width, at_home
    home, place, _ = system.time_shares(system.epochs[0])
    shares, zones = np.array([system.time_shares(epoch)[2] for epoch in system.epochs]), mean.scenario.zones.names
    visits: list[_Places] = [[[] for _ in range(rows)] for _ in range(width)]
    for entry, c in np.ndindex(shares.shape[1:]):
        name = f"share of time of {mean.model.compartments[c]} of {zones[home[entry]]} in {zones[place[entry]]}"
        visits[c][home[entry]].append((place[entry], writer.quantity(f"s{c}_{entry}", name, list(shares[:, entry, c]))))
    return visits, at_home
