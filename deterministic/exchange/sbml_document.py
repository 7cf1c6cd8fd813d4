"""Writing the elements of an SBML Level 3 Version 2 document. It knows libsbml, and nothing of epidemics.

A `key` is an element's id, and a formula is text in libsbml's infix syntax.
"""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from zonemodel.errors import InputError

if TYPE_CHECKING:
    import libsbml

_COMPARTMENT = "world"  # SBML wants each species in a container. Ours are counts, so one of size 1 holds them all


class Document:
    """A model under construction. Its quantities may jump on `change_days`, each of which begins a new epoch."""

    def __init__(self, title: str, change_days: Sequence[float]) -> None:
        try:
            import libsbml
        except ImportError:
            raise InputError('SBML needs libsbml. Install the sbml extra: pip install ".[sbml]".') from None
        self._parse = libsbml.parseL3Formula
        self._write = libsbml.writeSBMLToString
        self._document = libsbml.SBMLDocument(3, 2)
        self._model = self._document.createModel()
        self._model.setName(title)

        compartment = self._model.createCompartment()
        compartment.setId(_COMPARTMENT)
        compartment.setSize(1.0)
        compartment.setConstant(True)
        self._changes = [self.add_event(f"time >= {day!r}") for day in change_days]

    def text(self) -> str:
        """The document as XML."""
        return str(self._write(self._document))

    def add_event(self, condition: str) -> "libsbml.Event":
        """An event that fires whenever the condition becomes true. Its assignments all read the values from before."""
        event = self._model.createEvent()
        event.setUseValuesFromTriggerTime(True)
        trigger = event.createTrigger()
        trigger.setMath(self._parse(condition))
        trigger.setInitialValue(False)
        trigger.setPersistent(True)
        return event

    def assign(self, event: "libsbml.Event", key: str, formula: str) -> None:
        """Make the event set a parameter."""
        assignment = event.createEventAssignment()
        assignment.setVariable(key)
        assignment.setMath(self._parse(formula))

    def add_quantity(self, key: str, name: str, by_epoch: Iterable[float]) -> None:
        """A parameter with a value for each epoch. The event of a change sets it only if it differs."""
        first, *later = (float(value) for value in by_epoch)
        self._add_parameter(key, name, first, constant=all(value == first for value in later))
        current = first
        for event, value in zip(self._changes, later, strict=True):
            if value != current:
                self.assign(event, key, repr(value))
            current = value

    def add_variable(self, key: str, name: str, value: float) -> None:
        """A parameter that the caller's own events will set."""
        self._add_parameter(key, name, value, constant=False)

    def _add_parameter(self, key: str, name: str, value: float, constant: bool) -> None:
        parameter = self._model.createParameter()
        parameter.setId(key)
        parameter.setName(name)
        parameter.setValue(float(value))
        parameter.setConstant(constant)

    def add_rule(self, key: str, formula: str) -> None:
        """A parameter that always equals the formula."""
        parameter = self._model.createParameter()
        parameter.setId(key)
        parameter.setConstant(False)
        rule = self._model.createAssignmentRule()
        rule.setVariable(key)
        rule.setMath(self._parse(formula))

    def add_species(self, key: str, name: str, amount: float) -> None:
        """A count that reactions change."""
        species = self._model.createSpecies()
        species.setId(key)
        species.setName(name)
        species.setCompartment(_COMPARTMENT)
        species.setInitialAmount(float(amount))
        species.setHasOnlySubstanceUnits(True)  # in a formula it is an amount, not a concentration
        species.setBoundaryCondition(False)
        species.setConstant(False)

    def add_reaction(self, key: str, name: str, source: str | None, target: str | None, rate: str) -> None:
        """One of the species `source` becomes one of `target`. A birth has no source, and a death no target."""
        reaction = self._model.createReaction()
        reaction.setId(key)
        reaction.setName(name)
        reaction.setReversible(False)
        if source is not None:
            _refer_to_one(reaction.createReactant(), source)
        if target is not None:
            _refer_to_one(reaction.createProduct(), target)
        reaction.createKineticLaw().setMath(self._parse(rate))


def _refer_to_one(reference: "libsbml.SpeciesReference", species: str) -> None:
    reference.setSpecies(species)
    reference.setStoichiometry(1.0)
    reference.setConstant(True)
