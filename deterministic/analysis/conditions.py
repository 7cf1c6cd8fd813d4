"""The conditions that two papers state for their models, evaluated beside what was computed."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from zonemodel.model import Model, build_model

if TYPE_CHECKING:
    from deterministic.analysis.analyze import Analysis


@dataclass(frozen=True)
class Condition:
    """`holds` is about the paper's `condition`, `implies` is what the paper concludes, and `computed` is ours."""

    source: str
    condition: str
    holds: bool
    implies: str
    computed: str


def is_preset(model: Model, name: str) -> bool:
    """Whether the model is this preset, named or spelled out."""
    wanted = {"sis": {"beta", "gamma"}, "sirs-vector": {"beta", "nu", "gamma", "mu", "kappa"}}[name]
    preset = build_model(name, wanted)
    steps = [[(s.source, s.target, s.rate) for s in each.transitions] for each in (model, preset)]
    return (model.parameters, model.infected) == (preset.parameters, preset.infected) and steps[0] == steps[1]


def paper_conditions(analysis: "Analysis") -> list[Condition]:
    """Empty unless the scenario is one of the papers' models on a migration graph."""
    scenario, mean = analysis.scenario, analysis.mean
    vector, sis = is_preset(scenario.model, "sirs-vector"), is_preset(scenario.model, "sis")
    if not (vector or sis) or mean.system.kind != "migration" or not len(scenario.mobility) or scenario.durations:
        return []
    if analysis.r0 is None or analysis.growth_rate is None:
        return []
    epoch = mean.system.epochs[analysis.cycle.epoch]
    values = dict(zip(scenario.model.parameters, epoch.parameters.T, strict=False))
    leaving = np.bincount(scenario.mobility.origin, epoch.weight, mean.zones)
    infected_leaving = leaving * epoch.factor[:, 1]
    state = analysis.endemic
    found = "no endemic state" if state is None else f"an endemic state with {state.people['I'].sum():.6g} infected"
    if state is not None and state.stable is not None:
        found += f", locally {'stable' if state.stable else 'unstable'}"
    computed = f"R0 = {analysis.r0:.4g}, growth rate {analysis.growth_rate:.4g}; {found}"
    if vector:
        exits, renewal = (values["gamma"] + values["mu"]).min(), (values["mu"] + values["kappa"]).min()
        least = "" if state is None else f"; its smallest R is {state.people['R'].min():.4g}"
        return [
            Condition(
                "Wijaya and Aldila, Theorem 2.3",
                f"p max(sigma) = {infected_leaving.max():.4g} <= gamma + mu = {exits:.4g}, and R0 < 1",
                bool(infected_leaving.max() <= exits and analysis.r0 < 1),
                "the disease-free state is globally stable",
                computed,
            ),
            Condition(
                "Wijaya and Aldila, Proposition 2.4",
                f"mu + kappa = {renewal:.4g} > max(sigma) - min(sigma) = {np.ptp(leaving):.4g}",
                bool(renewal > np.ptp(leaving)),
                "R is not negative at an endemic state (the condition is sufficient, not necessary)",
                computed + least,
            ),
        ]
    beta, gamma, grows = values["beta"], values["gamma"], analysis.growth_rate > 0
    return [
        Condition(
            "Ye et al., Theorem 1",
            "growth rate > 0",
            grows,
            "one stable endemic state exists if so, and none if not",
            computed,
        ),
        Condition(
            "Ye et al., Proposition 2 (1)",
            "recovery plus leaving exceeds beta in some zone",
            bool((gamma + infected_leaving > beta).any()),
            "without this, the infection cannot die out",
            computed,
        ),
        Condition(
            "Ye et al., Proposition 2 (2)",
            "recovery exceeds beta in every zone",
            bool((gamma > beta).all()),
            "the infection dies out",
            computed,
        ),
    ]
