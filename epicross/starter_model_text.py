"""The text of a scenario that comes from SBML. Every guess is marked in a comment."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from deterministic.exchange.importing.events import Happening, Move
from deterministic.exchange.importing.sizing import Sized, spread
from deterministic.exchange.importing.tabulating import LAST_DAY
from deterministic.exchange.importing.translating import Translation
from deterministic.exchange.importing.trees import text_of
from epicross.starter_text import Table, assignments, printable, section, toml_value
from zonemodel.language.expression import Node

_WIDTH = 120
_EXACT_WHOLE = 1e15  # a whole number below this is exact, and is written without a point
_DAY_DIGITS = 9  # drops the rounding from a time that was converted to days


@dataclass(frozen=True)
class Draft:
    """What the text is made from.

    Attributes
    ----------
    file_name, source_name
        Those of the scenario and of the SBML file.
    tables, zones
        The keys of [zones] and [mobility], and the names of the zones.
    guessed_infected
        Whether the user left the infected compartments to be guessed.
    counts_the_dead
        Whether the dead are kept among the people, and so in N.
    """

    file_name: str
    source_name: str
    model: Translation
    size: Sized
    tables: Mapping[str, Table]
    zones: Sequence[str]
    guessed_infected: bool
    counts_the_dead: bool = False


def comment(text: str, indent: str = "") -> list[str]:
    """Lines of comment. No text of a file can end them."""
    start = f"{indent}# "
    return textwrap.wrap(printable(text), _WIDTH, initial_indent=start, subsequent_indent=start, break_on_hyphens=False)


def model_text(draft: Draft, notes: Sequence[str]) -> str:
    """The scenario, with these notes at its head."""
    model = draft.model
    lines = comment(
        f"Imported from {draft.source_name}. Check each guess, then: epicross compare {draft.file_name} --out out"
    )
    for note in notes:
        lines += comment(note)
    lines.append(f"title = {toml_value(printable(model.published.title) or printable(draft.source_name))}")
    lines += [*_model(draft), *_definitions(draft), *_parameters(draft), *_series(draft.model)]
    text = "\n".join(lines) + "\n" + section("zones", draft.tables) + section("mobility", draft.tables)

    lines = [*_initial(draft), *_run(model)]
    for happening in model.happenings:
        lines += _changes(happening, draft)
    return text + "\n".join(lines) + "\n"


def guesses(draft: Draft) -> dict[str, str]:
    """What is said about each list of compartments that was guessed."""
    roles = draft.model.roles
    found = {}
    if draft.guessed_infected and roles.infected:
        found["infected"] = "those who carry the infection or are still ill. --infected sets them."
    elif draft.guessed_infected:
        found["infected"] = "no infection was found. --infected names the compartments that carry one."
    if roles.local:
        found["local"] = "not people. They stay in their zone, and are not in its population."
    if roles.counters:
        found["counters"] = "they only count, and are not in the population."
    return found


def _list(key: str, entries: Sequence[object]) -> list[str]:
    line = f"{key} = {toml_value(list(entries))}"
    if len(line) <= _WIDTH:
        return [line]
    items = " ".join(f"{toml_value(entry)}," for entry in entries)
    return [
        f"{key} = [",
        *textwrap.wrap(items, _WIDTH, initial_indent="  ", subsequent_indent="  ", break_long_words=False),
        "]",
    ]


def _model(draft: Draft) -> list[str]:
    model = draft.model
    lines = ["", "[model]"]
    labels = [f"{key}: {label}" for key, label in model.published.labels.items() if label not in ("", key)]
    if labels:
        lines += comment("; ".join(labels))
    lines += _list("compartments", draft.size.compartments)

    guessed = guesses(draft)
    for key in ("infected", "local", "counters"):
        names = getattr(model.roles, key)
        if key in guessed:
            lines += comment(f"Guess: {guessed[key]}")
        if names or key == "infected":
            lines += _list(key, names)
    if draft.counts_the_dead:
        lines += comment("Guess: the dead stay in N, as the file's rates are for a population of fixed size.")
        lines += _list("people", model.people)
    if model.clock.remark:
        lines += comment(model.clock.remark)
    if model.clock.remark or model.clock.time_unit != "day":
        lines.append(f"time_unit = {toml_value(model.clock.time_unit)}")

    lines.append("transitions = [")
    for flow in draft.size.flows:
        ends = f"{flow.source or ''} -> {flow.target or ''}".strip()
        lines += [*comment(flow.remark, indent="  "), f"  {toml_value(f'{ends}: {text_of(flow.rate)}')},"]
    return [*lines, "]"]


def _definitions(draft: Draft) -> list[str]:
    size = draft.size
    if not size.definitions:
        return []
    lines = ["", "[model.define]"]
    for key, tree in size.definitions.items():
        if key == size.size:
            lines += comment(
                "The people who stand for an amount of 1 in the file. Guess: it follows those present, so that a "
                "crowd does not raise the contacts of a person."
            )
        lines += assignments({key: text_of(tree)})
    return lines


def _plain(value: float) -> int | float:
    if float(value).is_integer() and abs(value) < _EXACT_WHOLE:
        return int(value)
    return float(value)


def _value(tree: Node) -> int | float | str:
    if tree.op == "number":
        return _plain(tree.value)
    return text_of(tree)


def _parameters(draft: Draft) -> list[str]:
    size = draft.size
    lines = ["", "[parameters]"]
    lines += assignments({key: _value(tree) for key, tree in draft.model.named.parameters.items()})
    if size.size and size.size not in size.definitions:
        lines += comment("The people who stand for an amount of 1 in the file. It keeps the ODE that of the file.")
        # Nobody is in an empty zone but its visitors, and they need some size to be divided by.
        lines += assignments({size.size: _by_zone(np.where(size.k > 0, size.k, size.k.mean()), draft.zones)})
    return lines


def _series(model: Translation) -> list[str]:
    lines = []
    for key, steps in model.named.series.items():
        about = "A long step function of the time in the file. The last day only says how far it holds."
        if steps.made_from:
            about += (
                f" Its parameters are now numbers, here and wherever else they stood: {', '.join(steps.made_from)}."
            )
        if np.isnan(steps.values).any():
            about += " It is 0 where the file gives no value."
        days = [*np.round(steps.times * model.clock.days, _DAY_DIGITS), LAST_DAY]
        values = np.nan_to_num([*steps.values, steps.values[-1]])
        lines += ["", *comment(about), f"[series.{key}]"]
        lines += _list("days", [_plain(day) for day in days])
        lines += _list("values", [_plain(value) for value in values])
    return lines


def _by_zone(values: np.ndarray, zones: Sequence[str]) -> object:
    if len(zones) == 1:
        return _plain(values[0])
    return {zone: _plain(value) for zone, value in zip(zones, values, strict=True) if value}


def _initial(draft: Draft) -> list[str]:
    first, *others = draft.size.compartments
    about = f"The file's start, in whole people. {first} takes the rest."
    if len(draft.zones) > 1:
        about = f"Guess: the file's start is spread over the zones in proportion. {first} takes the rest."
    starts = draft.model.published.starts
    if any(starts[key].uses("name") for key in draft.size.compartments):
        about += " The file computes it from parameters, but these numbers do not follow them."
    counts = {key: _by_zone(draft.size.counts[key], draft.zones) for key in others if draft.size.counts[key].any()}
    return ["", *comment(about), "[initial]", *assignments(counts)]


def _run(model: Translation) -> list[str]:
    about = "Guess: SBML gives no length. The ODE may go on changing after this."
    if model.length.has_settled:
        about = "Guess: SBML gives no length. The ODE has settled by then."
    return ["", "[run]", *comment(about), f"days = {model.length.days}"]


def _changes(happening: Happening, draft: Draft) -> list[str]:
    days = draft.model.clock.days
    when: dict[str, object] = {"day": _plain(round(happening.time * days, _DAY_DIGITS))}
    if happening.every:
        when["every"] = _plain(round(happening.every * days, _DAY_DIGITS))

    tables: list[dict[str, object]] = []
    if happening.settings:
        tables.append({"set": {key: _plain(value) for key, value in happening.settings.items()}})
    for move in happening.moves:
        tables += _moves(move, draft)
    return [line for table in tables for line in ("", "[[changes]]", *assignments(when | table))]


def _moves(move: Move, draft: Draft) -> list[dict[str, object]]:
    """A count holds for each zone of its change, so zones with different counts need a change each."""
    ends = {"from": move.source, "to": move.target}
    if move.share:
        return [{"move": ends | {"share": move.share}}]
    counts = spread(move.amount, draft.size.k)
    if not counts.any():
        counts[draft.size.k.argmax()] = 1  # as one first case remains

    tables = []
    for count in np.unique(counts[counts > 0]).tolist():
        table: dict[str, object] = {"move": ends | {"count": count}}
        if len(draft.zones) > 1:
            table["zones"] = [draft.zones[zone] for zone in np.flatnonzero(counts == count).tolist()]
        tables.append(table)
    return tables
