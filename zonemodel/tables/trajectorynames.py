"""What the names in another program's output stand for: `I`, `I_North`, `I[2]` or `Infected_total`."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from zonemodel.errors import InputError, listing, quoted
from zonemodel.tables.headings import plain
from zonemodel.tables.numbers import to_number
from zonemodel.tables.table import Table
from zonemodel.zones import Zones

ALL_ZONES = -1  # in place of a zone's index, for a value that is the sum over zones

_AROUND_A_ZONE = "_.:[]() "  # as in I_North, I.North and I[North]
_TOTAL = re.compile(r"[_. ](?:total|all|num)$", re.IGNORECASE)  # EpiModel writes i.num
_INDEXES = re.compile(r"\[\d+(?:, ?\d+)*\]")  # of an array, as odin writes them
_SYNONYMS = (
    {"s", "susceptible", "susceptibles"},
    {"e", "exposed", "latent"},
    {"i", "infected", "infectious", "infective", "infectives"},
    {"r", "recovered", "removed"},
    {"d", "dead", "deceased"},
    {"v", "vaccinated"},
    {"h", "hospitalized", "hospitalised"},
)


@dataclass(frozen=True)
class Variable:
    """What a name stands for, as indexes. Variables that differ only in their `part` are added up."""

    compartment: int
    zone: int = ALL_ZONES
    part: int = 0


def variables_named(
    table: Table, names: Sequence[str], zones: Zones, compartments: Sequence[str]
) -> dict[str, Variable]:
    """Those of the names that stand for something. A surer name of a compartment rules out the vaguer ones."""
    variables = {name: Variable(compartments.index(name)) for name in names if name in compartments}
    others = [name for name in names if name not in variables]
    for compartment, subscripts in _subscripts(others, zones, compartments).items():
        has_whole = Variable(compartment) in variables.values()
        variables |= _subscripted(table, compartment, subscripts, zones, has_whole)

    renamed = []
    for name in others:
        alike = None if name in variables else _compartment_spelled_otherwise(name, compartments)
        if alike is None or compartments[alike] in names:
            continue
        rivals = [other for other, variable in variables.items() if variable == Variable(alike)]
        if rivals:
            raise InputError(
                f"{table.name}: both {quoted(rivals[0])} and {quoted(name)} could be {quoted(compartments[alike])}. "
                "Give that name to one of them."
            )
        variables[name] = Variable(alike)
        if plain(name) != plain(compartments[alike]):
            renamed.append(f"{quoted(name)} as {compartments[alike]}")
    if renamed:
        table.notes.append(f"took {', '.join(renamed)}")
    return variables


def zones_named(table: Table, labels: Sequence[str], zones: Zones) -> dict[str, int] | None:
    """The zone of each distinct label: by id or, if they number all the zones from 0 or 1, by position."""
    by_id = {label: zones.ids.find(label) for label in labels}
    if min(by_id.values()) >= 0:
        return by_id
    numbers = {label: to_number(label, ".") for label in labels}
    for first in (0, 1):
        if len(labels) == len(zones) and set(numbers.values()) == set(range(first, first + len(zones))):
            table.notes.append(
                f"zones numbered from {first} were taken in the scenario's order ({listing(zones.names, 3)})"
            )
            return {label: int(number or 0) - first for label, number in numbers.items()}
    return None


def _subscripts(names: Sequence[str], zones: Zones, compartments: Sequence[str]) -> dict[int, dict[str, str]]:
    """By compartment, the names that add a zone or a number to it, each with what it adds."""
    found: dict[int, dict[str, str]] = defaultdict(dict)
    # Longest first, so that I12 is the compartment I1 in zone 2 before it is I in zone 12.
    longest_first = sorted(compartments, key=len, reverse=True)
    for name in names:
        for compartment in longest_first:
            stem, subscript = name[: len(compartment)], name[len(compartment) :]
            differs_in_case = stem.casefold() == compartment.casefold() and stem not in compartments
            if stem != compartment and not (differs_in_case and subscript.startswith(("[", "_"))):
                continue
            label = subscript.strip(_AROUND_A_ZONE)
            if zones.ids.find(label) >= 0 or label.isdecimal() or _INDEXES.fullmatch(subscript):
                found[compartments.index(compartment)][name] = subscript
                break
    return found


def _subscripted(
    table: Table, compartment: int, subscripts: dict[str, str], zones: Zones, has_whole: bool
) -> dict[str, Variable]:
    labels = {name: subscript.strip(_AROUND_A_ZONE) for name, subscript in subscripts.items()}
    by_id = {name: Variable(compartment, zones.ids.find(label)) for name, label in labels.items()}
    by_id = {name: variable for name, variable in by_id.items() if variable.zone >= 0}
    if has_whole and len(zones) == 1:  # beside R, an R0 is no zone
        return by_id

    zone_of = zones_named(table, list(labels.values()), zones)
    if zone_of is not None:
        return {name: Variable(compartment, zone_of[label]) for name, label in labels.items()}
    if not has_whole and all(map(_INDEXES.fullmatch, subscripts.values())):
        table.notes.append(f"indexes that do not number the {len(zones):,} zone(s) were added up, as ages or stages")
        return {name: Variable(compartment, part=part) for part, name in enumerate(subscripts)}
    return by_id


def _compartment_spelled_otherwise(name: str, compartments: Sequence[str]) -> int | None:
    if name.startswith("[") and name.endswith("]"):  # a species, as COPASI and libRoadRunner write it
        name = name[1:-1]
    # `plain` drops what is in brackets, but I[Nowhere] must not pass for the whole of I.
    has_subscript = name.endswith((")", "]")) and not name.endswith("(t)")
    if has_subscript or not name:
        return None
    word = plain(_TOTAL.sub("", name))
    synonyms = next((words for words in _SYNONYMS if word in words), set())
    for spellings in ({plain(name)}, {word}, synonyms):
        alike = [index for index, compartment in enumerate(compartments) if plain(compartment) in spellings]
        if len(alike) == 1:
            return alike[0]
    return None
