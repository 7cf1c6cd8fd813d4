"""What epicross is measured against: two exact simulators, and a Mesa model written in the usual way."""

from collections import Counter
from collections.abc import Callable

import mesa
import networkx as nx
import numpy as np
from mesa.discrete_space import Cell, CellAgent, Network
from workloads import SIR_BETA, SIR_GAMMA, ReactionModel

OneRun = Callable[[int], object]  # it is given the seed

_ZONES = 5
_DAY_AT_WORK = 9 / 24  # from 8 to 17, as in a scenario
_DAY_AT_HOME = 15 / 24


def on_rebop(model: ReactionModel) -> OneRun:
    """Set the model up in rebop, with an output each day."""
    import rebop

    simulator = rebop.Gillespie()
    for reaction in model.reactions:
        simulator.add_reaction(reaction.constant, reaction.reactants, reaction.products)

    def run(seed: int) -> object:
        output_steps = model.days
        return simulator.run(model.start, model.days, output_steps, rng=seed, sparse=True)

    return run


def on_gillespy2(model: ReactionModel) -> OneRun:
    """Set the model up in GillesPy2, and compile its C++ solver."""
    import gillespy2

    theirs = gillespy2.Model(name="ring")
    theirs.add_species([gillespy2.Species(name, count) for name, count in model.start.items()])

    # It wants a named parameter for each rate constant.
    constants = dict.fromkeys(reaction.constant for reaction in model.reactions)
    names = {constant: f"k{index}" for index, constant in enumerate(constants)}
    theirs.add_parameter([gillespy2.Parameter(name, constant) for constant, name in names.items()])

    for index, reaction in enumerate(model.reactions):
        reactants = dict(Counter(reaction.reactants))
        products = dict(Counter(reaction.products))
        theirs.add_reaction(gillespy2.Reaction(f"r{index}", reactants, products, rate=names[reaction.constant]))
    theirs.timespan(np.arange(model.days + 1.0))
    solver = gillespy2.SSACSolver(model=theirs)

    def run(seed: int) -> object:
        return solver.run(seed=seed + 1)  # its seeds start from 1

    return run


class PlainPerson(CellAgent):
    """A commuter who is asked in each phase of the day whether anything happens."""

    def __init__(self, model: "PlainModel", number: int) -> None:
        super().__init__(model)
        self.home = model.grid[number % _ZONES]
        self.workplace = model.grid[number // _ZONES % _ZONES]
        self.cell = self.home
        self.state = "I" if self.random.random() < 0.01 else "S"

    def travel(self, to_work: bool) -> None:
        destination = self.workplace if to_work else self.home
        if self.cell is not destination:
            self.cell = destination

    def live(self, infection: dict[Cell, float], recovery: float) -> None:
        """Go through one phase, with these chances."""
        if self.state == "S":
            if self.random.random() < infection[self.cell]:
                self.state = "I"
        elif self.state == "I" and self.random.random() < recovery:
            self.state = "R"


class PlainModel(mesa.Model):
    """`workloads.five_zones` as Mesa models are usually written: every agent is stepped in each phase of the day."""

    def __init__(self, people: int) -> None:
        super().__init__(rng=1)
        self.grid = Network(nx.complete_graph(_ZONES), random=self.random)
        for number in range(people):
            PlainPerson(self, number)

    def step(self) -> None:
        """One day."""
        self._phase(_DAY_AT_WORK, to_work=True)
        self._phase(_DAY_AT_HOME, to_work=False)

    def _phase(self, days: float, to_work: bool) -> None:
        self.agents.do("travel", to_work)
        infection = {}
        for cell in self.grid.all_cells:
            infected_share = np.mean([person.state == "I" for person in cell.agents])
            infection[cell] = _chance(SIR_BETA * infected_share, days)
        self.agents.do("live", infection, _chance(SIR_GAMMA, days))


def _chance(hazard: float, days: float) -> float:
    """That an event with this hazard happens within so many days."""
    return float(-np.expm1(-hazard * days))
