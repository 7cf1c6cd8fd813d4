"""One run of agents, for a user to step."""

import math
from typing import TYPE_CHECKING

from abm.engines import MESA
from abm.mesa.model import EpidemicModel, seed_of_run
from abm.mesa.person import Person
from abm.mesa.plan import Plan
from abm.running.ensemble import Runner
from abm.running.jobs import Job
from epicross.api import Source, load
from zonemodel.errors import InputError

if TYPE_CHECKING:
    from mesa import DataCollector


class MesaModel(EpidemicModel):
    """A scenario as a `mesa.Model`. A `step()` is one day, and between steps its agents can be read and changed.

    Left alone, it makes run 0 of `simulate(scenario, "mesa")` with the same `agent` and `seed`.

    Parameters
    ----------
    scenario : Scenario or str or path
        A scenario, its file, or the name of a bundled example.
    agent : type, optional
        A subclass of `Person` with a behaviour.
    seed : int, optional
        By default the scenario's, or one that is drawn.
    datacollector : mesa.DataCollector, optional
        It collects on day 0, at the end of every day, and at the end of the run.

    Attributes
    ----------
    day : float
        The time in days, which Mesa's `time` is too.
    running : bool
        False from the scenario's last day on.
    agents : mesa.agent.AgentSet
        All that have not been removed.
    zones : list of Zone
        In the scenario's order. They are the cells of `grid`.
    seed : int
        The one that was given or drawn.
    steps : int
        The days that have begun.

    Examples
    --------
    >>> model = epicross.MesaModel("three-towns", seed=1)
    >>> model.run_for(10)
    >>> model.count("I")
    """

    def __init__(
        self,
        scenario: Source,
        *,
        agent: type[Person] | None = None,
        seed: int | None = None,
        datacollector: "DataCollector | None" = None,
    ) -> None:
        if datacollector is not None and not hasattr(datacollector, "collect"):
            raise InputError("`datacollector` must be a mesa.DataCollector. Pass DataCollector(model_reporters=...).")
        scenario = load(scenario)
        self.seed = Runner().seed(seed, scenario.seed)
        Job(scenario, MESA, self.seed).require_memory(workers=1)
        super().__init__(Plan(scenario, agent, watched=True), seed_of_run(self.seed, 0))

        # A collector that the user assigns later is theirs to call, as in any Mesa model.
        self._collector = datacollector
        if datacollector is not None:
            self.datacollector = datacollector
            datacollector.collect(self)

    def _pass_time(self, end: float) -> None:
        """A day at a time, for the collector."""
        while self.running and not self.is_complete and self.day < end:
            midnight = math.floor(self.day) + 1
            super()._pass_time(min(midnight, end))
            if self._collector is not None and (self.day == midnight or not self.running):
                self._collector.collect(self)
        if not self.running:
            self.close()
