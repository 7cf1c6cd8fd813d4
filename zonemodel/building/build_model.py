"""`model`: the name of a preset, or a table of compartments and transitions."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from zonemodel import limits
from zonemodel.building.finding_tallies import find_tallies
from zonemodel.building.not_people import check_roles
from zonemodel.errors import InputError, choice, listing, quoted
from zonemodel.language.expression import Node
from zonemodel.language.folding import fold
from zonemodel.language.parsing import ARROW, NAME, parse, transition_name
from zonemodel.language.resolving import Resolver
from zonemodel.language.switches import mixes_time_and_counts
from zonemodel.model import NOBODY, Model, Transition
from zonemodel.presets import PRESETS
from zonemodel.time_units import DAY, per_day

_TRANSITION = re.compile(rf"(?P<source>[^:]*?){ARROW}(?P<target>[^:]*):(?P<rate>.*)", re.DOTALL)
_REPLACED_BY_EQUATIONS = ("compartments", "transitions")


def build_model(written: str | Mapping[str, Any], parameters: Mapping[str, object]) -> Model:
    """The model of a preset's name or a `[model]` table, given the scenario's parameters as written."""
    if isinstance(written, str):
        preset = choice(written, PRESETS, "model")
        return _model(PRESETS[preset], parameters, preset)
    _check_form(written)
    if "equations" not in written:
        return _model(written, parameters, preset=None)

    from zonemodel.building.equations.model_table import with_transitions  # loaded here, since it is much code

    _check_names(tuple(written["equations"]), written.get("define", {}), parameters, "equations")
    table, notices = with_transitions(written, parameters)
    model = _model(table, parameters, preset=None)
    return replace(model, equations=written["equations"], notices=(*notices, *model.notices))


def compartment_index(name: str, compartments: Sequence[str], key: str) -> int:
    """The index of a compartment that the scenario names under `key`."""
    return compartments.index(choice(name, compartments, f"compartment in {key}"))


def _check_form(table: Mapping[str, Any]) -> None:
    """A model is given in one of two ways."""
    for key in _REPLACED_BY_EQUATIONS:
        if "equations" in table and key in table:
            raise InputError(f"model.equations stands in place of model.{key}. Remove one of them.")
        if "equations" not in table and key not in table:
            raise InputError(f"model.{key} is missing. Add it, or give model.equations.")


def _model(table: Mapping[str, Any], parameters: Collection[str], preset: str | None) -> Model:
    compartments = tuple(table["compartments"])
    define = dict(table.get("define", {}))
    _check_names(compartments, define, parameters, "compartments")
    if not 0 < len(table["transitions"]) <= limits.TRANSITIONS:
        raise InputError(f"model.transitions: give 1 to {limits.TRANSITIONS} transitions, such as 'I -> R: gamma * I'.")
    infected = _indices(table["infected"], compartments, "model.infected")
    local = _indices(table.get("local", ()), compartments, "model.local")
    counters = _indices(table.get("counters", ()), compartments, "model.counters")
    anchored = tuple(sorted({*local, *counters}))

    resolver = Resolver(compartments, define, parameters, outside_n=anchored)
    transitions = _transitions(table["transitions"], compartments, resolver)
    transitions = tuple(replace(step, rate=per_day(step.rate, table.get("time_unit", DAY))) for step in transitions)
    everyone = None
    if any(step.rate.uses("contacts") for step in transitions):
        everyone = resolver.resolve(Node("name", value="N"))
    used_by_rates = tuple(resolver.used_parameters)
    for name in define:
        resolver.resolve(Node("name", value=name))  # finds the faults of a definition that no rate uses

    residents = [name for index, name in enumerate(compartments) if index not in anchored]
    people = _indices(table.get("people", residents), compartments, "model.people")
    model = Model(
        compartments=compartments,
        infected=infected,
        people=people,
        transitions=transitions,
        parameters=used_by_rates,
        written=table,
        preset=preset,
        local=local,
        counters=counters,
        anchored=anchored,
        everyone=everyone,
        notices=_notice_hidden_jumps(transitions),
    )
    check_roles(model)
    _check_people(people, infected)
    return replace(model, tallies=find_tallies(model))


def _notice_hidden_jumps(transitions: Sequence[Transition]) -> tuple[str, ...]:
    labels = [step.label for step in transitions if mixes_time_and_counts(step.rate)]
    if not labels:
        return ()
    return (
        f"In the rate of {listing(labels)}, one comparison, floor or mod reads both t and counts, so its jumps cannot "
        "be found in advance. The ODE and tau may step over a pulse of an hour or less that it makes. If there are "
        "such pulses, compare t and the counts in separate `if`s.",
    )


def _check_names(compartments: Sequence[str], define: Collection[str], parameters: Collection[str], key: str) -> None:
    """Each name must be one that a rate can hold, and mean one thing."""
    if not 0 < len(compartments) <= limits.COMPARTMENTS:
        raise InputError(f"model.{key}: give 1 to {limits.COMPARTMENTS} names.")
    names_by_role = {"compartment": compartments, "definition": define, "parameter": parameters}
    role_of: dict[str, str] = {}
    for role, names in names_by_role.items():
        for name in names:
            if not NAME.fullmatch(name):
                raise InputError(f"{quoted(name)} cannot name a {role}. Use letters, digits and _, a letter first.")
            if name in role_of:
                raise InputError(f"{quoted(name)} names both a {role_of[name]} and a {role}. Rename one of them.")
            role_of[name] = role


def _indices(names: Iterable[str], compartments: Sequence[str], key: str) -> tuple[int, ...]:
    """The named compartments, each once and in the model's order."""
    found = {compartment_index(name, compartments, key) for name in names}
    return tuple(sorted(found))


def _check_people(people: Collection[int], infected: Collection[int]) -> None:
    """Outcomes need an infected compartment of people or, in a model with no infection, any people at all."""
    counted = set(people)
    if infected:
        counted &= set(infected)
    if not counted:
        raise InputError("model.people has none of the infected compartments, so there is nothing to count. Add them.")


def _transitions(texts: Iterable[str], compartments: Sequence[str], resolver: Resolver) -> tuple[Transition, ...]:
    transitions: list[Transition] = []
    for text in texts:
        try:
            transitions.append(_transition(text, compartments, resolver, earlier=transitions))
        except InputError as error:
            raise InputError(f"model, transition {quoted(text)}: {error}") from None
    return tuple(transitions)


def _transition(
    text: str, compartments: Sequence[str], resolver: Resolver, earlier: Sequence[Transition]
) -> Transition:
    match = _TRANSITION.fullmatch(text)
    if not match:
        raise InputError("write it as 'source -> target: rate', leaving out a birth's source or a death's target.")
    source_name = match["source"].strip()
    target_name = match["target"].strip()
    source = _end(source_name, compartments)
    target = _end(target_name, compartments)
    if source == target:
        raise InputError("its source and target are the same, so it changes nothing. Correct or remove it.")

    label = transition_name(source_name, target_name)
    repeats = sum(step.source == source and step.target == target for step in earlier)
    if repeats:
        label += f" ({repeats + 1})"  # results are indexed by label

    resolved = resolver.resolve(parse(match["rate"]))
    rate = fold(resolved)  # again, as pi and the definitions bring new constants
    return Transition(source, target, rate, label, text)


def _end(name: str, compartments: Sequence[str]) -> int:
    """The compartment at one end of a transition. A birth or a death leaves one end blank."""
    if not name:
        return NOBODY
    return compartments.index(choice(name, compartments, "compartment"))
