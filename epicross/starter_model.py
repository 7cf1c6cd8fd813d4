"""`init --model`: a scenario from an SBML file."""

import tomllib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import tomli_w

from deterministic.exchange.importing.checking import check_against_file
from deterministic.exchange.importing.own_export import exported_scenario
from deterministic.exchange.importing.sizing import own_population, sized
from deterministic.exchange.importing.translating import Translation, translate
from deterministic.exchange.importing.xml_file import read_xml
from epicross.starter_model_text import Draft, comment, guesses, model_text
from epicross.starter_text import Table, printable
from zonemodel import limits
from zonemodel.building.values import is_finite_number
from zonemodel.errors import InputError, quoted
from zonemodel.scenario import Scenario, from_dict

_SOLE_ZONE = "All"


@dataclass(frozen=True)
class ModelRequest:
    """The SBML `file`, with the `infected` species and the `population` if the user gave them."""

    file: Path
    infected: Sequence[str] | None = None
    population: int | None = None


@dataclass(frozen=True)
class Geography:
    """The keys of [zones] and [mobility] as they will be written, and some `scenario` that was built on them."""

    tables: Mapping[str, Table]
    scenario: Scenario


@dataclass(frozen=True)
class Imported:
    """The `text` to write, the `scenario` that it gives, what was `understood`, and `notes` that need attention."""

    text: str
    scenario: Scenario
    understood: Sequence[str]
    notes: Sequence[str]


def model_request(file: Path | None, infected: Sequence[str] | None, population: int | None) -> ModelRequest | None:
    """What these options of `init` ask for together."""
    if file is None:
        if infected is not None or population is not None:
            raise InputError("--infected and --population go with --model. Give an SBML file, or leave them out.")
        return None
    if population is None:
        return ModelRequest(file, infected)
    if not (is_finite_number(population) and population == int(population) and 1 <= population <= limits.PEOPLE):
        raise InputError(f"--population is {quoted(population)}. Give a whole number from 1 to {limits.PEOPLE:.0e}.")
    return ModelRequest(file, infected, int(population))


def import_model(path: Path, request: ModelRequest, geography: Geography | None) -> Imported:
    """The scenario that is to be written to `path`. Without a geography it has one zone."""
    xml = read_xml(request.file)
    with _naming(request.file):
        exported = exported_scenario(xml)
        if exported.scenario is not None and geography is None:
            return _restored(request, exported.scenario)
        model = translate(xml, request.infected)
        return _translated(path, request, replace(model, remarks=[*exported.remarks, *model.remarks]), geography)


@contextmanager
def _naming(file: Path) -> Iterator[None]:
    """Put the file's name in front of any error."""
    try:
        yield
    except InputError as error:
        joint = ", " if str(error).startswith("line ") else ": "
        raise InputError(f"{file}{joint}{printable(str(error))}") from None
    except RecursionError:
        raise InputError(f"{file}: its formulas nest too deeply. Simplify them.") from None


def _restored(request: ModelRequest, scenario: Scenario) -> Imported:
    """The scenario that the file was exported from. Nothing has to be guessed."""
    if request.infected is not None:
        written = scenario.to_dict()
        written["model"] = {**scenario.model.written, "infected": list(request.infected)}
        scenario = from_dict(written)
    if request.population is not None:
        scenario = scenario.resize(request.population)
    about = f"{printable(request.file.name)} was exported by epicross, and this is the scenario that it came from."
    text = "\n".join([*comment(about), tomli_w.dumps(scenario.to_dict())])
    return Imported(text, scenario, [about], notes=())


def _translated(path: Path, request: ModelRequest, model: Translation, geography: Geography | None) -> Imported:
    if geography is None:
        people = request.population or own_population(model)
    else:
        geography = _resized(geography, request.population)
        people = geography.scenario.population

    # Whatever the geography, all its people in one zone must follow the file's ODE.
    draft = Draft(
        file_name=path.name,
        source_name=request.file.name,
        model=model,
        size=sized(model, np.array([people]), travels=False),
        tables={"zones": {"names": [_SOLE_ZONE], "population": people}},
        zones=[_SOLE_ZONE],
        guessed_infected=request.infected is None,
    )
    scenario = _built(draft, path)
    notes = [*model.remarks, *check_against_file(scenario, model, draft.size)]

    if geography is not None:
        travels = len(geography.scenario.mobility) > 0
        if travels:
            model = _with_counters_that_can_travel(model, scenario)
        zones = geography.scenario.zones
        size = sized(model, zones.population, travels)
        draft = replace(draft, model=model, size=size, tables=geography.tables, zones=zones.names)
        if travels and size.size and size.size not in size.definitions:
            draft = _with_the_dead_in_the_crowd(draft, zones.population)
        scenario = _built(draft, path)
        if travels and draft.size.size in scenario.parameters:
            notes.append(
                f"Guess: rates are scaled by {size.size}, which is fixed for each zone, so a crowd of visitors raises "
                "the contacts there, and R0 may differ from the file's. If contacts should not depend on the crowd, "
                "divide the infections by N instead."
            )
    return Imported(model_text(draft, notes), scenario, _understood(draft), notes)


def _built(draft: Draft, path: Path) -> Scenario:
    try:
        return from_dict(tomllib.loads(model_text(draft, notes=())), path.parent)
    except InputError as error:
        raise InputError(f"as a scenario it is refused: {error}") from None


def _resized(geography: Geography, population: int | None) -> Geography:
    """A file of zones cannot be resized where it is, so its zones and flows are written out."""
    if population is None:
        return geography
    scenario = geography.scenario.resize(population)
    written = scenario.to_dict()
    return Geography({key: written[key] for key in ("zones", "mobility") if key in written}, scenario)


def _with_counters_that_can_travel(model: Translation, one_zone: Scenario) -> Translation:
    """Among commuters, a counter can only tally transitions and be read by no rate. Any other counts for a place."""
    built = one_zone.model
    read = {compartment for step in built.transitions for compartment in step.rate.compartments()}
    untallied = {built.transitions[index].target for index in built.anchored_births if index not in built.tallies}
    moved = [built.compartments[index] for index in built.counters if index in read or index in untallied]
    counters = tuple(key for key in model.roles.counters if key not in moved)
    return replace(model, roles=replace(model.roles, counters=counters, local=(*model.roles.local, *moved)))


def _with_the_dead_in_the_crowd(draft: Draft, population: np.ndarray) -> Draft:
    """A file that divides by a fixed population counts its dead in it. If they stay people, the size can be N."""
    model = draft.model
    dead = {flow.target for flow in model.flows if flow.source in model.people} & set(model.roles.counters)
    counters = tuple(key for key in model.roles.counters if key not in dead)
    model = replace(model, roles=replace(model.roles, counters=counters))
    size = sized(model, population, travels=True)
    if size.size not in size.definitions:
        return draft
    return replace(draft, model=model, size=size, counts_the_dead=True)


def _understood(draft: Draft) -> list[str]:
    model = draft.model
    lines = [
        f"{printable(model.published.title) or 'The model'}: {len(draft.size.compartments)} compartments, "
        f"{len(draft.size.flows)} transitions, {len(model.happenings)} timed event(s)."
    ]
    for key in guesses(draft):
        lines.append(f"Guess: {key} = {', '.join(getattr(model.roles, key)) or 'none'}")
    if model.clock.remark:
        lines.append(model.clock.remark)
    lines.append(f"Guess: days = {model.length.days}")
    return [*lines, *dict.fromkeys(flow.remark for flow in draft.size.flows if flow.remark.startswith("Guess"))]
