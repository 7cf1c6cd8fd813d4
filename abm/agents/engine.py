"""`mesa`: runs the model to the end, run after run."""

import gc
from concurrent.futures import CancelledError

import numpy as np

from abm.agents.agents import Person
from abm.agents.model import EpidemicModel
from abm.agents.plan import Plan
from zonemodel.results import Runs
from zonemodel.scenario import Scenario

_WORTH_COLLECTING = 20_000  # agents, above which a full collection after each run is cheap beside the run


class AgentEngine:
    def __init__(self, scenario: Scenario, agent: type[Person] | None, until_extinct: bool) -> None:
        self.plan = Plan(scenario, agent, until_extinct)
        self._uncollected = 0

    def run(self, seed: int, first: int, count: int, stop: np.ndarray) -> Runs:
        """Runs `first` onwards. Setting `stop[0]` from another thread cancels them."""

        def interrupt() -> None:
            if stop[0]:
                raise CancelledError

        people, incidence = [], []
        for run in range(first, first + count):
            model = EpidemicModel.__new__(EpidemicModel)
            try:
                EpidemicModel.__init__(model, self.plan, np.random.SeedSequence(seed, spawn_key=(run,)), interrupt)
                model.run_model()
            finally:
                model.close()
            people.append(model.people)
            incidence.append(model.incidence)
            self._uncollected += model.population
            del model
            if self._uncollected > _WORTH_COLLECTING:
                self._uncollected = 0
                gc.collect()
        return {"people": np.array(people), "incidence": np.array(incidence)}
