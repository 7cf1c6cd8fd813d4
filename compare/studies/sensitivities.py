"""`sensitivity`: what R0 and the growth rate depend on most, and which redirection of travellers lowers R0 most."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from abm.running.ensemble import Runner
from compare.studies.study import Study
from compare.words import figure, percent, share
from deterministic.analysis.analyze import Analysis
from deterministic.analysis.cycle import Unsolvable
from deterministic.analysis.sensitivity import Slopes, growth_slopes, r0_slopes
from zonemodel.errors import InputError
from zonemodel.scenario import Scenario, evolve, flows

_LISTED = 20
_CONFIRMED = 5  # redirections that are recomputed; one on a graph of more than _LARGE edges
_LARGE = 20_000


@dataclass(frozen=True, eq=False, repr=False)
class Sensitivity(Study):
    """`slopes` has a row for each parameter in each zone, each zone's mobility and each edge, ranked by elasticity."""

    command = "sensitivity"
    r0: float
    growth_rate: float
    slopes: pd.DataFrame
    redirections: pd.DataFrame

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {"slopes": self.slopes, "redirections": self.redirections}

    def describe(self, row: Any) -> str:
        zones = self.scenario.zones
        zone = zones.label(zones.ids.find(row.zone))
        if row.quantity == "edge":
            return f"travel from {zone} to {zones.label(zones.ids.find(row.destination))}"
        return f"all travel out of {zone}" if row.quantity == "mobility" else f"{row.quantity} in {zone}"

    @property
    def answer(self) -> str:
        first = self.slopes.iloc[0]
        text = (
            f"R0 is {figure(self.r0, 4)} and depends most on {self.describe(first)}: 1% more changes it by "
            f"{percent(first.r0_elasticity / 100)}."
        )
        if not len(self.scenario.mobility):
            return text
        best = None if self.redirections.empty else self.redirections.iloc[0]
        if best is None or not best.r0_recomputed < self.r0 * (1 - 1e-7):
            return f"{text} No redirection between a zone's present destinations was found to lower it."
        zone, old, new = (
            self.scenario.zones.label(self.scenario.zones.ids.find(best[key])) for key in ("zone", "from", "to")
        )
        return (
            f"{text} The best redirection sends {share(self.settings['share'])} of those who go from {zone} to {old} "
            f"to {new} instead, which gives {figure(best.r0_recomputed, 5)} when recomputed."
        )

    def _findings(self) -> dict[str, Any]:
        return {
            "r0": self.r0,
            "growth_rate": self.growth_rate,
            "largest": self.slopes.head(_LISTED),
            "redirections": self.redirections,
        }


def sensitivity(scenario: Scenario, runner: Runner, *, day: float, share: float) -> Sensitivity:
    if not 0 < share <= 1:
        raise InputError(f"the share to redirect is {share}. Give a number above 0 and up to 1.")
    analysis = Analysis(scenario, day)
    runner.tell("eigenvectors")
    try:
        found = {"r0": r0_slopes(analysis.invasion()), "growth_rate": growth_slopes(analysis.invasion())}
        if scenario.mobility.kind == "migration" and len(scenario.mobility):
            found["r0_movement_as_infection"] = r0_slopes(analysis.arrivals_invasion())
    except Unsolvable as error:
        raise InputError(f"there are no sensitivities: {error}. Check the model with `epicross analyze`.") from None
    table, notes = _table(analysis, found), analysis.notes
    del analysis
    if undefined := sorted(set(table.quantity[table.r0.isna()])):
        notes.append(
            f"Changing {' or '.join(undefined)} alone would leave no disease-free equilibrium, so "
            "there is no derivative."
        )
    runner.tell("redirections")
    moves = _redirections(scenario, found["r0"], share, day)
    return Sensitivity(
        scenario, {"day": day, "share": share}, notes, found["r0"].value, found["growth_rate"].value, table, moves
    )


def _table(analysis: Analysis, found: dict[str, Slopes]) -> pd.DataFrame:
    """A zone's mobility is the sum of its edges, and changes with their proportions kept."""
    scenario, count = analysis.scenario, len(analysis.zones)
    mobility, names, r0 = scenario.mobility, np.array(analysis.zones, dtype=object), found["r0"]
    weights = mobility.weights(scenario.parameters)
    leaving = np.bincount(mobility.origin, weights, count)
    parts = [
        {"quantity": name, "zone": names, "value": analysis.parameters[name]}
        | {k: s.parameters[name] for k, s in found.items()}
        for name in r0.parameters
    ]
    if len(mobility):
        used = leaving > 0
        by_zone = {
            k: np.bincount(mobility.origin, s.edges * weights, count)[used] / leaving[used] for k, s in found.items()
        }
        parts.append({"quantity": "mobility", "zone": names[used], "value": leaving[used]} | by_zone)
        ends = {"zone": names[mobility.origin], "destination": names[mobility.destination]}
        parts.append({"quantity": "edge", "value": weights} | ends | {k: s.edges for k, s in found.items()})
    table = pd.concat([pd.DataFrame({"destination": ""} | part) for part in parts], ignore_index=True)
    table = table[["quantity", "zone", "destination", "value", *found]].assign(
        r0_elasticity=table.r0 * table.value / r0.value
    )
    return table.sort_values(
        "r0_elasticity", key=lambda column: -column.abs().round(9), kind="stable", ignore_index=True
    )


def _redirections(scenario: Scenario, slopes: Slopes, share: float, day: float) -> pd.DataFrame:
    """A share of one edge's travellers goes to the best of their zone's other destinations, so its total is kept."""
    mobility, names = scenario.mobility, np.array(scenario.zones.names, dtype=object)
    order = np.lexsort((slopes.edges, mobility.origin))
    best = order[np.searchsorted(mobility.origin[order], mobility.origin)]
    change = share * mobility.weights(scenario.parameters) * (slopes.edges[best] - slopes.edges)
    chosen = [edge for edge in np.argsort(change)[:_LISTED] if change[edge] < -1e-8 * slopes.value]
    recomputed = np.full(len(chosen), np.nan)
    for rank, edge in enumerate(chosen[: _CONFIRMED if len(mobility) <= _LARGE else 1]):
        weight = mobility.weight.copy()
        weight[[edge, best[edge]]] += share * weight[edge] * np.array([-1, 1])
        recomputed[rank] = Analysis(evolve(scenario, mobility=replace(mobility, weight=weight)), day).r0
    columns = {
        "zone": names[mobility.origin[chosen]],
        "from": names[mobility.destination[chosen]],
        "to": names[mobility.destination[best[chosen]]],
        "people": share * flows(scenario)[chosen],
        "r0_predicted": slopes.value + change[chosen],
        "r0_recomputed": recomputed,
    }
    return pd.DataFrame(columns).sort_values("r0_recomputed", kind="stable", ignore_index=True)
