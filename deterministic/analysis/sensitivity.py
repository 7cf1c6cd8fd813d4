"""Derivatives of R0 and of the growth rate by every parameter and edge, from left and right eigenvectors.

An eigenvalue moves with l' (dA) r. As the infected rows of the field vanish where nobody is infected, A r is the
field just off that state, so one reverse pass through the field gives all derivatives at once. Where the eigenvalue
depends on the disease-free state, one adjoint solve adds how that state moves.
"""

from dataclasses import dataclass, fields

import numpy as np

from deterministic.analysis.cycle import ENTERING, STAGES, Cycle, Unsolvable
from deterministic.analysis.invasion import Eigen, Invasion
from deterministic.solving.field import Gradient
from zonemodel.building.parts import used_parameters
from zonemodel.mobility import TIME_SHARING

_NUDGE = 1e-8  # the largest share of a row that is made infected


@dataclass(frozen=True)
class Slopes:
    """By parameter and zone, and by edge. NaN where a change would leave no disease-free equilibrium."""

    value: float
    parameters: dict[str, np.ndarray]
    edges: np.ndarray


@dataclass
class _Terms:
    """Derivatives by the field's inputs: `travel` is by compartment and edge, and `size` by group."""

    parameters: np.ndarray
    travel: np.ndarray
    size: np.ndarray

    def add(self, other: "_Terms") -> None:
        for field in fields(self):
            setattr(self, field.name, getattr(self, field.name) + getattr(other, field.name))


def r0_slopes(invasion: Invasion) -> Slopes:
    eigen = invasion.r0_eigen()
    overlap = eigen.left @ (invasion.spread @ (invasion.sense @ eigen.right))
    return _slopes(invasion, eigen, eigen.value, overlap / max(eigen.value, 1e-150) ** 2)


def growth_slopes(invasion: Invasion) -> Slopes:
    eigen = invasion.growth_eigen()
    return _slopes(invasion, eigen, 1.0, eigen.left @ eigen.right)


def _slopes(invasion: Invasion, eigen: Eigen, divisor: float, overlap: float) -> Slopes:
    cycle, states = invasion.cycle, invasion.states
    mean = cycle.mean
    if not divisor or abs(eigen.left @ eigen.right) <= 1e-12 * np.abs(eigen.left).max() * np.abs(eigen.right).max():
        raise Unsolvable("the eigenvalue is 0 or repeated, and has no derivative")
    left, right = np.zeros(cycle.shape), np.zeros(cycle.shape)
    left[:, mean.infected] = eigen.left.reshape(len(left), -1, left.shape[2])
    right[:, mean.infected] = eigen.right.reshape(len(left), -1, left.shape[2])
    people = np.maximum(states.sum(axis=1, keepdims=True), 1)
    nudge = _NUDGE / np.abs(right / people).max()
    by_transition = np.where(np.isin(np.arange(len(mean.model.transitions)), mean.model.infections), 1 / divisor, 1)
    left /= nudge * overlap
    right *= nudge
    right += states
    terms, by_state = _pull(cycle, right, left, by_transition, 1 / divisor if invasion.arrivals_infect else 1)
    del left, right
    by_state[:, mean.infected] = 0
    undefined = _through_disease_free(cycle, states, by_state, terms)
    return _named(cycle, eigen.value, terms, undefined)


def _pull(
    cycle: Cycle, states: np.ndarray, weight: np.ndarray, by_transition: np.ndarray, arriving: float = 1.0
) -> tuple[_Terms, np.ndarray]:
    """The derivatives of `sum(weight * residual)`. The one by the state leaves out the time derivative."""
    mean, zones = cycle.mean, cycle.mean.zones
    groups, edges = len(mean.groups.size), len(mean.scenario.mobility)
    terms = _Terms(
        np.zeros(mean.field(cycle.epoch).parameters.shape), np.zeros((mean.shape[0], edges)), np.zeros(groups)
    )
    by_state = np.empty(cycle.shape)
    for node, field in enumerate(cycle.fields):
        gradient: Gradient = field.gradient(states[node], cycle.t, weight[node], by_transition, arriving)
        by_state[node] = gradient.state
        terms.parameters += gradient.parameters
        if mean.system.kind in TIME_SHARING:
            terms.travel += gradient.share[:, zones:] - gradient.share[:, mean.scenario.mobility.origin]
        elif not mean.periodic:
            terms.travel += gradient.move_rate
        elif gradient.birth_share.any():
            place, by_share = field.presence.birth_place[:groups], gradient.birth_share[:groups]
            average = np.bincount(place, by_share * field.presence.birth_share[:groups], zones)
            terms.size += (by_share - average[place]) / np.maximum(np.bincount(place, mean.groups.size, zones), 1)[
                place
            ]
    for index, piece in enumerate(cycle.pieces):
        if piece.turn and piece.away:
            entering = np.tensordot(ENTERING / piece.length, weight[index * STAGES : (index + 1) * STAGES], 1)
            terms.travel += _by_chance(cycle, entering, states[index * STAGES - 1])
    return terms, by_state


def _by_chance(cycle: Cycle, by_day: np.ndarray, before: np.ndarray) -> np.ndarray | float:
    """By the chance of leaving home, given the derivative by the state just after, and the state just before."""
    twins = cycle.mean.twins
    if not twins:
        return 0.0
    left, stayed = slice(-2 * twins, -twins), slice(-twins, None)
    return (by_day[:, left] - by_day[:, stayed]) * (before[:, left] + before[:, stayed])


def _through_disease_free(cycle: Cycle, states: np.ndarray, by_state: np.ndarray, terms: _Terms) -> _Terms | None:
    """Add the effect by way of the disease-free state. Returns a pull that is not 0 for what would destroy it."""
    mean, ones, undefined = cycle.mean, np.ones(len(cycle.mean.model.transitions)), None
    busy = [
        mean.field(cycle.epoch, away).turnover(states[cycle.away.index(away)], cycle.t).max()
        for away in set(cycle.away)
    ]
    if max(busy) > 0:
        healthy = cycle.cells(~mean.infected)
        shift = 1e-9 * max(busy) / states.max()
        solve = cycle.solver(states, shift, healthy)
        pull = by_state[:, ~mean.infected].ravel()
        conserved = shift * solve(shift * solve(pull, "T"), "T")
        adjoint = solve(pull - conserved, "T")
        weight, by_state = np.zeros(cycle.shape), np.zeros(cycle.shape)
        weight[:, ~mean.infected] = adjoint.reshape(len(weight), -1, weight.shape[2])
        by_state[:, ~mean.infected] = conserved.reshape(len(weight), -1, weight.shape[2])
        terms.add(_pull(cycle, states, weight, ones)[0])
        undefined = _pull(cycle, states, by_state, ones)[0]
    elif mean.periodic:
        terms.travel += _by_chance(
            cycle, by_state[np.array(cycle.away)].sum(axis=0), mean.spread_out(cycle.healthy_counts)
        )
    if mean.periodic:
        mix = cycle.healthy_counts / np.maximum(mean.scenario.zones.population, 1)[:, None]
        one_each = mix.T[:, mean.home] * (np.arange(len(mean.home)) < len(mean.groups.size))
        by_row = np.einsum("ncg,ncg->g", by_state, cycle.through_the_day(one_each))
        terms.size += by_row[: len(terms.size)]
        terms.size[len(terms.size) - mean.twins :] += by_row[len(terms.size) :]
    return undefined


def _named(cycle: Cycle, value: float, terms: _Terms, undefined: _Terms | None) -> Slopes:
    """From the field's inputs to the scenario's parameters and edges."""
    mean, scenario = cycle.mean, cycle.mean.scenario
    mobility, epoch = scenario.mobility, mean.system.epochs[cycle.epoch]
    origin, travel = mobility.origin, terms.travel
    if mean.system.kind == "visits":
        travel = travel * mean.infected[:, None]
    if mean.periodic:
        edges = (terms.size[mean.zones :] - terms.size[origin]) * scenario.zones.population[origin]
    else:
        edges = (travel * epoch.factor[origin].T).sum(axis=0) * epoch.travel
    parameters = {name: np.zeros(mean.zones) for name in used_parameters(scenario.model, mobility)}
    for index, name in enumerate(scenario.model.parameters):
        parameters[name] += terms.parameters[index]
        if undefined is not None:
            drifts = np.abs(undefined.parameters[index] * epoch.parameters[:, index]) > 1e-9 * max(abs(value), 0.01)
            parameters[name][drifts] = np.nan
    for column, compartment in enumerate(mean.system.compartment_of):
        if isinstance(factor := mobility.factor.get(scenario.model.compartments[compartment]), str):
            parameters[factor] += np.bincount(
                origin, travel[column] * (epoch.travel if mean.periodic else epoch.weight), mean.zones
            )
    if mobility.leaving:
        parameters[mobility.leaving] += np.bincount(origin, edges * mobility.weight, mean.zones)
    return Slopes(value, parameters, edges)
