"""A scenario written back as plain data, from which it can be built again.

The order of the keys matters: it goes into the fingerprint, by which an interrupted command finds its finished runs.
"""

import copy
import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from zonemodel.alternatives import Alternatives
from zonemodel.building.schema import FORMAT
from zonemodel.durations import Duration
from zonemodel.households import Households
from zonemodel.mobility import Mobility
from zonemodel.model import Model
from zonemodel.scenario.written_shares import with_shares
from zonemodel.scenario.written_strata import written_initial, written_strata
from zonemodel.scenario_parts import ScenarioParts
from zonemodel.zones import Zones


def written_form(scenario: ScenarioParts, edge_type: type = list) -> dict[str, Any]:
    """The tables of a scenario file, with all that its other files held. Empty tables are left out."""
    written = {
        "format": FORMAT,
        "title": scenario.title,
        "resized": scenario.resized,
        "model": _model(scenario.model),
        "parameters": _parameters(scenario),
        "zones": _zones(scenario.zones),
        "initial": with_shares(written_counts(scenario), scenario.initial_shares, scenario.zones),
        "run": _run(scenario),
        "series": {name: copy.deepcopy(dict(series.written)) for name, series in scenario.series.items()},
        "changes": [copy.deepcopy(dict(change.written)) for change in scenario.changes],
        "durations": _durations(scenario.durations),
        "mobility": _mobility(scenario.mobility, scenario.zones, edge_type),
        "infectiousness": _infectiousness(scenario.dispersion),
        "households": _households(scenario.households),
        "audit": _audit(scenario.alternatives),
        "outcomes": {outcome.name: outcome.text for outcome in scenario.outcomes},
    }
    if scenario.strata is not None:
        written["strata"] = written_strata(scenario.strata, scenario.model, scenario.formulas)
    return {key: value for key, value in written.items() if value}


def as_json(scenario: ScenarioParts) -> str:
    """The written form as text."""
    # A list for each of a country's edges sets off full garbage collections, which take longer than the writing.
    # Tuples of plain values do not, and JSON writes them alike.
    return json.dumps(written_form(scenario, edge_type=tuple), check_circular=False)


def fingerprint(scenario: ScenarioParts) -> str:
    """A digest of everything that bears on the runs."""
    return hashlib.sha256(as_json(scenario).encode()).hexdigest()


def _without_none(table: Mapping[str, object]) -> dict[str, object]:
    """TOML has no null."""
    return {key: value for key, value in table.items() if value is not None}


def _model(model: Model) -> str | dict[str, object]:
    if model.preset:
        return model.preset
    table = copy.deepcopy(dict(model.written))
    if model.equations is None:
        return table
    del table["compartments"], table["transitions"]
    return {"equations": dict(model.equations), **table}


def _parameters(scenario: ScenarioParts) -> dict[str, object]:
    """A formula stays one, so that it follows a value that is set later."""
    values = {name: _parameter(by_zone) for name, by_zone in scenario.parameters.items()}
    texts = {name: formula.text for name, formula in scenario.formulas.items() if name in values}
    return {**values, **texts}


def _parameter(by_zone: np.ndarray) -> float | list[float]:
    """One number if all zones have the same."""
    if (by_zone == by_zone[0]).all():
        return float(by_zone[0])
    return by_zone.tolist()


def _zones(zones: Zones) -> dict[str, object]:
    table = {"names": list(zones.names), "population": zones.population.tolist()}
    if zones.coordinates is not None:
        table["lon"], table["lat"] = zones.coordinates.T.tolist()
    if zones.labels:
        table["labels"] = list(zones.labels)
    if zones.boundaries:
        table["boundaries"] = list(zones.boundaries)
    return table


def written_counts(scenario: ScenarioParts) -> dict[str, dict[str, int]]:
    """The counts that are not 0, by compartment and zone. The first compartment takes the rest, so it is left out."""
    if scenario.strata is not None:
        return written_initial(scenario.strata, scenario.model, scenario.zones)
    table = {}
    for compartment, name in enumerate(scenario.model.compartments):
        counts = scenario.initial[:, compartment]
        if compartment > 0 and counts.any():
            table[name] = {scenario.zones.names[zone]: int(counts[zone]) for zone in np.flatnonzero(counts)}
    return table


def _run(scenario: ScenarioParts) -> dict[str, object]:
    table: dict[str, object] = {
        "days": scenario.days,
        "every": scenario.every,
        "runs": scenario.runs,
        "seed": scenario.seed,
        "time_step": scenario.time_step,
    }
    if scenario.start is not None:
        table["start"] = scenario.start.isoformat()
    return _without_none(table)


def _durations(durations: Mapping[str, Duration]) -> dict[str, object]:
    return {name: _without_none(asdict(duration)) for name, duration in durations.items()}


def _mobility(mobility: Mobility, zones: Zones, edge_type: type) -> dict[str, object]:
    """The weights as they are, in the kind's own unit, so that they load again to the last bit."""
    if not len(mobility):
        return {}
    names = np.array(zones.names, dtype=object)
    origins = names[mobility.origin].tolist()
    destinations = names[mobility.destination].tolist()
    edges = list(map(edge_type, zip(origins, destinations, mobility.weight.tolist(), strict=True)))
    key_of_edges = "shares" if mobility.leaving else "matrix"
    table = {
        "kind": mobility.kind,
        "leaving": mobility.leaving,
        "hours": list(mobility.hours),
        "factor": dict(mobility.factor),
        key_of_edges: edges,
        "transpose": False,  # the rows are known to be origins, so loading must not suspect otherwise
    }
    return _without_none(table)


def _infectiousness(dispersion: float | None) -> dict[str, float]:
    if not dispersion:
        return {}
    return {"dispersion": dispersion}


def _households(households: Households | None) -> dict[str, object]:
    if households is None:
        return {}
    return {"sizes": list(households.sizes), "share": households.share}


def _audit(alternatives: Alternatives) -> dict[str, object]:
    """Only what differs from the defaults."""
    defaults = Alternatives()
    if alternatives == defaults:
        return {}
    table = {key: value for key, value in vars(alternatives).items() if value != getattr(defaults, key)}
    table["durations"] = _durations(alternatives.durations)
    if alternatives.households is not None:
        table["households"] = _households(alternatives.households)
    return table
