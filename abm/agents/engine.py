"""`mesa`: runs the model to the end, run after run."""

import gc
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager

import numpy as np

from abm.agents.agents import Person
from abm.agents.model import EpidemicModel
from abm.agents.plan import Plan
from zonemodel.runs import Runs
from zonemodel.scenario import Scenario

_MANY = 20_000  # agents, above which a full collection after each run is cheap beside the run


class AgentEngine:
    def __init__(self, scenario: Scenario, agent: type[Person] | None, until_extinct: bool) -> None:
        self.plan = Plan(scenario, agent, until_extinct)

    def run(self, seed: int, first: int, count: int, stop: np.ndarray) -> Runs:
        """Runs `first` onwards. Setting `stop[0]` from another thread cancels them."""

        def interrupt() -> None:
            if stop[0]:
                raise CancelledError

        people, incidence = [], []
        for run in range(first, first + count):
            with self._collecting_between_runs():
                model = EpidemicModel(self.plan, np.random.SeedSequence(seed, spawn_key=(run,)), interrupt)
                try:
                    model.run_model()
                finally:
                    model.close()
                people.append(model.people)
                incidence.append(model.incidence)
                del model
        return Runs(np.array(people), np.array(incidence))

    @contextmanager
    def _collecting_between_runs(self) -> Iterator[None]:
        """A run makes many objects and no cycles to free until it ends, when the whole model is one.

        Paused, the collector leaves them all in its youngest generation, which is quick to sweep afterwards.
        """
        enabled = gc.isenabled()
        if self.plan.agent is Person:
            gc.disable()
        try:
            yield
        finally:
            gc.collect(0 if self.plan.agent is Person or self.plan.system.scenario.population < _MANY else 2)
            if enabled:
                gc.enable()
