"""`analyze`: thresholds and equilibria, each computed when it is first asked for."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from deterministic.analysis import branching, equilibria, noise
from deterministic.analysis.conditions import Condition, paper_conditions
from deterministic.analysis.cycle import Cycle, Unsolvable
from deterministic.analysis.invasion import Invasion
from deterministic.solving.meanfield import MeanField
from deterministic.solving.ode import Flow
from zonemodel.errors import InputError, quoted
from zonemodel.mobility import Mobility
from zonemodel.scenario import Scenario, evolve, flows

T = TypeVar("T")
_LONGEST = 20_000  # days for which the ODE is followed to find a final size


@dataclass(frozen=True)
class Equilibrium:
    """`people` by compartment and zone (at midnight, under commuting), and the largest `residual` in people a day.

    It is locally `stable` if the `leading_exponent` (per day, conserved totals apart) is negative.
    """

    people: dict[str, np.ndarray]
    residual: float
    stable: bool | None
    leading_exponent: float | None

    def __getitem__(self, compartment: str) -> np.ndarray:
        return self.people[compartment]


class Analysis:
    """What the mean field says, with the parameters of one `day`. A value that is not defined is None.

    `reasons` then says why, under the value's name.
    """

    def __init__(self, scenario: Scenario, day: float = 0.0) -> None:
        if not 0 <= day <= scenario.days:
            raise InputError(f"day is {day:g}. Give a day of the run, from 0 to {scenario.days:g}.")
        self.scenario, self.day = scenario, day
        self.zones = list(scenario.zones.names)
        self.reasons: dict[str, str] = {}
        self.mean = MeanField(scenario, "analyze", allow_dispersion=True)
        self._known: dict[str, Any] = {}

    def _need(self, name: str, compute: Callable[[], T]) -> T:
        """The value, computed once. If it is not defined, the same reason is raised each time."""
        if name not in self._known and name not in self.reasons:
            try:
                self._known[name] = compute()
            except Unsolvable as error:
                self.reasons[name] = str(error)
        if name not in self._known:
            raise Unsolvable(self.reasons[name])
        return self._known[name]

    def _maybe(self, name: str, compute: Callable[[], T]) -> T | None:
        try:
            return self._need(name, compute)
        except Unsolvable:
            return None

    @cached_property
    def cycle(self) -> Cycle:
        return Cycle(self.mean, self.day)

    def _healthy(self) -> np.ndarray:
        try:
            return self._need("_healthy", lambda: equilibria.disease_free(self.cycle))
        except Unsolvable as error:
            raise Unsolvable(f"no disease-free equilibrium is available: {error}") from None

    def invasion(self, initial: bool = False) -> Invasion:
        """The linearisation at the disease-free state or, if `initial`, at the starting populations."""
        if not initial:
            return self._need("_invasion", lambda: Invasion(self.cycle, self._healthy()))
        if "_healthy" not in self._known or not np.array_equal(self._healthy(), self.cycle.start):
            return self._need("_initial", lambda: Invasion(self.cycle, self.cycle.start))
        return self.invasion()

    def arrivals_invasion(self) -> Invasion:
        if self.scenario.mobility.kind != "migration":
            raise Unsolvable("it is defined for migration only")
        return self._need("_arrivals", lambda: Invasion(self.cycle, self._healthy(), arrivals_infect=True))

    @property
    def r0(self) -> float | None:
        return self._maybe("r0", lambda: self.invasion().r0)

    @property
    def r_initial(self) -> float | None:
        """R0 with the populations frozen as they start."""
        self._maybe("_healthy", self._healthy)
        return self._maybe("r_initial", lambda: self.invasion(initial=True).r0)

    @property
    def r0_movement_as_infection(self) -> float | None:
        """The variant that counts an infected migrant's arrival as a new infection."""
        return self._maybe("r0_movement_as_infection", lambda: self.arrivals_invasion().r0)

    @property
    def growth_rate(self) -> float | None:
        return self._maybe("growth_rate", lambda: self.invasion().growth_rate)

    @property
    def r0_isolated(self) -> np.ndarray | None:
        """Each zone's R0 if nobody travelled."""

        def compute() -> np.ndarray:
            values = {name: np.asarray(value) for name, value in self.parameters.items()}
            alone = evolve(self.scenario, mobility=Mobility(), changes=(), parameters=values)
            return Analysis(alone, self.day).invasion().r0_by_zone()

        return self._maybe("r0_isolated", compute)

    @property
    def parameters(self) -> dict[str, np.ndarray]:
        """The values by zone that the analysis used."""
        used = self.mean.system.epochs[self.cycle.epoch].parameters.T
        return dict(self.scenario.parameters) | dict(zip(self.scenario.model.parameters, used, strict=False))

    def _survival(self, initial: bool) -> tuple[Invasion, np.ndarray]:
        invasion = self.invasion(initial)
        return invasion, self._need(f"_survival{id(invasion)}", lambda: branching.survival(invasion))

    @property
    def outbreak_probability(self) -> np.ndarray | None:
        """By zone, for one newly infected resident at the disease-free state."""
        return self._maybe("outbreak_probability", lambda: branching.by_zone(*self._survival(False)))

    @property
    def outbreak_probability_initial(self) -> float | None:
        """For the scenario's own first cases, with the populations frozen as they start."""
        self._maybe("_healthy", self._healthy)
        return self._maybe("outbreak_probability_initial", lambda: branching.from_first_cases(*self._survival(True)))

    def _equilibrium(self, states: np.ndarray, exponent: float | None) -> Equilibrium:
        people = self.mean.system.merge_stages(self.mean.by_zone(states[-1]))
        residual = float(np.abs(self.cycle.residual(states)[0]).max())
        stable = None if exponent is None else bool(exponent < 1e-9)
        return Equilibrium(
            dict(zip(self.scenario.model.compartments, people.T, strict=True)), residual, stable, exponent
        )

    @property
    def disease_free(self) -> Equilibrium | None:
        """Its stability is against the infection, so its exponent is the growth rate."""
        return self._maybe("disease_free", lambda: self._equilibrium(self._healthy(), self.growth_rate))

    def endemic_states(self) -> np.ndarray:
        def compute() -> np.ndarray:
            if not self.mean.model.replenishes:
                raise Unsolvable(
                    "nothing replaces the susceptible" if self.mean.model.infections else "the model has no infection"
                )
            start = self._maybe("_healthy", self._healthy)
            states = equilibria.endemic(self.cycle, self.cycle.start if start is None else start)
            if states is None:
                raise Unsolvable("the infection dies out")
            return states

        return self._need("_endemic", compute)

    def endemic_mode(self) -> equilibria.Mode:
        states = self.endemic_states()
        return self._need("endemic stability", lambda: equilibria.leading_mode(self.cycle, states))

    @property
    def endemic(self) -> Equilibrium | None:
        def compute() -> Equilibrium:
            states, mode = self.endemic_states(), self._maybe("endemic stability", self.endemic_mode)
            return self._equilibrium(states, None if mode is None else mode.exponent.real)

        return self._maybe("endemic", compute)

    @property
    def endemic_covariance(self) -> np.ndarray | None:
        """The linear noise approximation's stationary covariance, by zone, compartment, zone and compartment."""

        def compute() -> np.ndarray:
            noise.require_small(self.mean)
            if (decay := -self.endemic_mode().exponent.real) <= 0:
                raise Unsolvable("the endemic state is not stable")
            return noise.stationary(self.cycle, self.endemic_states(), decay)

        return self._maybe("endemic_covariance", compute)

    @property
    def final_size(self) -> np.ndarray | None:
        """By zone, the people ever infected, first cases included, when the ODE's epidemic has run its course."""
        return self._maybe("final_size", self._final_size)

    def _final_size(self) -> np.ndarray:
        mean, cycle = self.mean, self.cycle
        if mean.model.replenishes or mean.model.timed or not (mean.model.infections and mean.model.can_die_out):
            raise Unsolvable("it needs one epidemic that ends, under rates that do not depend on t")
        flow, state = Flow(mean), mean.spread_out(mean.system.initial.astype(float))
        ever, t = state[list(mean.model.infected_people)].sum(axis=0), 0.0
        stretches = [(piece.length, piece.away, piece.turn) for piece in cycle.pieces] or [(10.0, False, False)]
        while t < _LONGEST:
            before = state[mean.infected].sum()
            for length, away, turn in stretches:
                result = flow.advance(
                    flow.travel(state, cycle.epoch, away) if turn else state, t, t + length, cycle.epoch, away
                )
                state, t = result[: len(state)], t + length
                ever = ever + result[len(state) :][list(mean.model.infections_of_people)].sum(axis=0)
            if state[mean.infected].sum() <= min(before, 1e-9 * ever.sum(), 1e-4):
                return mean.by_zone(ever)
        raise Unsolvable(f"the epidemic has not ended after {_LONGEST:,} days")

    @property
    def conditions(self) -> list[Condition]:
        return paper_conditions(self)

    @property
    def notes(self) -> list[str]:
        """What a reader of the values should know about the graph and the parameters."""
        scenario, mobility, notes = self.scenario, self.scenario.mobility, []
        if scenario.changes or scenario.model.timed:
            notes.append(
                f"Parameters and travel vary in time. The analysis holds them as they are on day {self.day:g}."
            )
        count = len(scenario.zones)
        used = self.mean.system.epochs[self.cycle.epoch].weight > 0
        graph = sparse.csr_array(
            (used[used], (mobility.origin[used], mobility.destination[used])), shape=(count, count)
        )
        if (parts := connected_components(graph, connection="strong")[0]) > 1:
            notes.append(
                f"The zone graph is not strongly connected: it has {parts:,} parts. R0 is that of the part where it is "
                "highest, which the first cases may never reach."
            )
        if mobility.kind == "migration" and len(mobility):
            people = flows(scenario)
            arriving, leaving = (
                np.bincount(mobility.destination, people, count),
                np.bincount(mobility.origin, people, count),
            )
            zone = int(np.abs(arriving - leaving).argmax())
            if not np.allclose(arriving, leaving, rtol=1e-3, atol=0):
                notes.append(
                    f"The flows do not balance, so populations drift: {arriving[zone]:,.6g} people a day arrive in "
                    f"{quoted(scenario.zones.label(zone))} and {leaving[zone]:,.6g} leave."
                )
        if self.r0 is not None and self.r0 < 1 < (self.r_initial or 0):
            notes.append(
                "R0 is below 1 only once the population has settled. As it starts, r_initial is "
                f"{self.r_initial:.3g}, so there can be an outbreak first."
            )
        return notes

    def to_dict(self) -> dict[str, Any]:
        """Every value as plain data, as `epicross analyze --json` prints it."""
        names = ["r0", "r_initial", "r0_movement_as_infection", "growth_rate", "r0_isolated", "outbreak_probability"]
        names += ["outbreak_probability_initial", "final_size"]
        result: dict[str, Any] = {"zones": self.zones} | {
            name: np.asarray(getattr(self, name)).tolist() for name in names
        }
        result["stability"] = {}
        for name in ("disease_free", "endemic"):
            state = getattr(self, name)
            result[name] = state and {compartment: people.tolist() for compartment, people in state.people.items()}
            result["stability"][name] = state and {key: value for key, value in vars(state).items() if key != "people"}
        return result | {
            "day": self.day,
            "parameters": {k: float(v[0]) if (v == v[0]).all() else v.tolist() for k, v in self.parameters.items()},
            "conditions": [asdict(condition) for condition in self.conditions],
            "reasons": {name: reason for name, reason in self.reasons.items() if not name.startswith("_")},
            "notes": [*self.scenario.notices, *self.notes],
        }

    def __repr__(self) -> str:
        return f"<Analysis of {self.scenario.title!r}: r0={self.r0}, growth_rate={self.growth_rate}>"
