"""What happens to a few cases among the starting populations, at any time.

This is the F - V of `invasion`, with imports. Where rates depend on `t` it is needed at thousands of times, so it is
applied term by term and no matrix is built. Arrays of cases are by infected compartment and row, and then by column:
several problems are solved side by side.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from deterministic.analysis.stretches import Stretch
from deterministic.analysis.unsolvable import Unsolvable
from deterministic.solving.linearisation import Response, linearise, respond
from deterministic.solving.meanfield import MeanField

_NEGATIVE = -1e-7  # a rate between this and 0 is put down to rounding


@dataclass(frozen=True)
class _Move:
    """Cases leave `source` at a `hazard` by row. `target` is None if they are then no longer infected."""

    source: int
    target: int | None
    hazard: np.ndarray


@dataclass(frozen=True)
class _Contagion:
    """By place, the `rate` at which one case in `compartment` causes one `infection` of the model's.

    The case counts where it is present or, if `at_home`, in the zone where it lives.
    """

    infection: int
    compartment: int
    at_home: bool
    rate: np.ndarray


@dataclass(frozen=True)
class Terms:
    """The rates at one time. `imports` is by infected compartment and row: cases a day that no case has caused."""

    moves: list[_Move]
    contagions: list[_Contagion]
    imports: np.ndarray


def depends_on_time(mean: MeanField) -> bool:
    """Whether `t` occurs in a rate that makes, moves or ends a case."""
    model = mean.model
    of_cases = [step for step in model.transitions if step.source in model.infected or step.target in model.infected]
    return any(step.rate.uses("time") for step in of_cases)


class Phase:
    """The process in one epoch and one part of the day, while the uninfected are in `state`."""

    def __init__(self, mean: MeanField, stretch: Stretch, state: np.ndarray) -> None:
        self._mean = mean
        self._stretch = stretch
        self._state = state
        self._field = field = mean.field(stretch.epoch, stretch.away)
        self._position = {int(compartment): index for index, compartment in enumerate(np.flatnonzero(mean.infected))}
        self._infections = mean.model.infections
        self._timed = depends_on_time(mean)
        self._terms: Terms | None = None

        cells = _infected_cells(mean)
        places = np.flatnonzero(np.repeat(mean.infected, mean.zones))
        infections = (np.array(self._infections)[:, None] * mean.zones + np.arange(mean.zones)).ravel()
        # Who is infected by an infection in a place depends on who is there, and not on the time.
        spread = linearise(field, state, stretch.start).spread
        self._spread = (field.stoichiometry[cells] @ spread)[:, infections]
        self._gather = field.gather[places][:, cells]
        self._movement = field.movement[cells][:, cells]
        self._spread_back = self._spread.T.tocsr()
        self._gather_back = self._gather.T.tocsr()
        self._movement_back = self._movement.T.tocsr()

    def terms(self, t: float) -> Terms:
        """The rates at this time. Imports stop with the run."""
        if self._terms is None or self._timed:
            self._terms = self._terms_at(t)
        return self._terms

    def _terms_at(self, t: float) -> Terms:
        field = self._field
        response = respond(field, self._state, t)
        felt = field.felt(response.hazards)
        sources = field.sources(self._state)

        moves = []
        imports = np.zeros((len(self._position), self._state.shape[1]))
        for index, step in enumerate(self._mean.model.transitions):
            if step.source in self._position:
                hazard = self._checked(felt[index], t)
                moves.append(_Move(self._position[step.source], self._position.get(step.target), hazard))
            elif step.target in self._position and self._stretch.in_run:
                imports[self._position[step.target]] += self._checked(sources[index] * felt[index], t)
        return Terms(moves, self._contagions(response, t), imports)

    def _contagions(self, response: Response, t: float) -> list[_Contagion]:
        slopes: dict[tuple[int, int, bool], np.ndarray] = {}
        for partial, slope in response.slopes.items():
            by_a_case = partial.kind != "parameter" and partial.index in self._position
            if by_a_case and partial.transition in self._infections:
                at_home = partial.kind == "own" and self._field.residents_count
                key = (partial.transition, partial.index, at_home)
                slopes[key] = slopes.get(key, 0.0) + slope

        contagions = []
        for (transition, compartment, at_home), slope in slopes.items():
            # One more case dilutes an import that is divided by N. That is no negative rate, and vanishes with 1 / N.
            is_imported = response.hazards[transition] > 0
            rate = self._checked(np.where(is_imported, np.maximum(slope, 0), slope), t)
            contagions.append(
                _Contagion(self._infections.index(transition), self._position[compartment], at_home, rate)
            )
        return contagions

    def _checked(self, rate: np.ndarray, t: float) -> np.ndarray:
        """A rate that falls below 0 only after the run, as a steady decline does, is taken to stay at 0."""
        if not np.isfinite(rate).all():
            raise Unsolvable(f"a rate has no finite derivative where nobody is infected, on day {t:.6g}")
        if self._stretch.in_run and rate.min() < _NEGATIVE:
            raise Unsolvable(f"a rate is negative on day {t:.6g}")
        return np.maximum(rate, 0)

    def growth(self, terms: Terms, cases: np.ndarray) -> np.ndarray:
        """(F - V) x, for expected cases x by infected compartment and row."""
        zones = self._mean.zones
        present = (self._gather @ cases.ravel()).reshape(-1, zones)
        infections = np.zeros((len(self._infections), zones))
        for contagion in terms.contagions:
            counted = cases if contagion.at_home else present
            infections[contagion.infection] += contagion.rate * counted[contagion.compartment]

        change = (self._spread @ infections.ravel() + self._movement @ cases.ravel()).reshape(cases.shape)
        for move in terms.moves:
            moving = move.hazard * cases[move.source]
            change[move.source] -= moving
            if move.target is not None:
                change[move.target] += moving
        return change

    def pressure(self, terms: Terms, chance: np.ndarray) -> np.ndarray:
        """F'u, for chances u by infected compartment, row and column."""
        compartments, _, columns = chance.shape
        zones = self._mean.zones
        worth = (self._spread_back @ chance.reshape(-1, columns)).reshape(-1, zones, columns)
        by_place = np.zeros((compartments, zones, columns))
        for contagion in terms.contagions:
            if not contagion.at_home:
                by_place[contagion.compartment] += contagion.rate[:, None] * worth[contagion.infection]

        pressure = (self._gather_back @ by_place.reshape(-1, columns)).reshape(chance.shape)
        for contagion in terms.contagions:
            if contagion.at_home:
                pressure[contagion.compartment] += contagion.rate[:, None] * worth[contagion.infection]
        return pressure

    def loss(self, terms: Terms, chance: np.ndarray) -> np.ndarray:
        """V'u, for chances u by infected compartment, row and column."""
        loss = np.zeros(chance.shape)
        if self._movement_back.nnz:
            loss -= (self._movement_back @ chance.reshape(-1, chance.shape[-1])).reshape(chance.shape)
        for move in terms.moves:
            lost = chance[move.source]
            if move.target is not None:
                lost = lost - chance[move.target]
            loss[move.source] += move.hazard[:, None] * lost
        return loss


class FewCases:
    """The process on any stretch. `healthy_counts` are the frozen populations, by zone and compartment."""

    def __init__(self, mean: MeanField, healthy_counts: np.ndarray) -> None:
        self.mean = mean
        self.shape = (int(mean.infected.sum()), mean.shape[1])
        self._at_home = mean.spread_out(healthy_counts)
        # Phases are large and epochs may be many, so only the latest at home and the latest at work are kept.
        self._phases: dict[bool, tuple[tuple[int, int, bool], Phase]] = {}
        self._journeys: dict[bool, tuple[int, sparse.csr_array]] = {}

    def phase(self, stretch: Stretch) -> Phase:
        """The process on this stretch."""
        key = (stretch.epoch, stretch.journey_epoch, stretch.in_run)
        kept = self._phases.get(stretch.away)
        if kept is None or kept[0] != key:
            state = self._at_home
            if stretch.away:
                state = (self.mean.journey(stretch.journey_epoch, True) @ state.ravel()).reshape(state.shape)
            kept = self._phases[stretch.away] = (key, Phase(self.mean, stretch, state))
        return kept[1]

    def journey(self, stretch: Stretch) -> sparse.csr_array:
        """The latest journey up to the start of this stretch, as a map of flat cases."""
        kept = self._journeys.get(stretch.away)
        if kept is None or kept[0] != stretch.journey_epoch:
            cells = _infected_cells(self.mean)
            matrix = self.mean.journey(stretch.journey_epoch, stretch.away)[cells][:, cells]
            kept = self._journeys[stretch.away] = (stretch.journey_epoch, matrix)
        return kept[1]

    def travels_before(self, stretch: Stretch, first_day: float) -> bool:
        """Whether cases change rows as the stretch begins. First cases start from home, whatever the hour."""
        return bool(self.mean.twins) and (stretch.turn or stretch.start == first_day)


def _infected_cells(mean: MeanField) -> np.ndarray:
    _, rows = mean.shape
    return np.flatnonzero(np.repeat(mean.infected, rows))
