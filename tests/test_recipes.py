"""The recipes of docs/architecture.md: an engine and an outcome are added here, with no edit of the package.

The new engine is tested against Gillespie at the product's level of 1%, which is the false-alarm rate.
"""

import numpy as np
import pandas as pd
import pytest

import epicross
from abm.engines import ENGINES, Engine
from compare.outcomes import usual
from compare.outcomes.outcome import Outcome
from tests.support import make, run, text_of, total
from zonemodel.runs import Runs


class DirectMethod:
    """SIR in one zone, event by event in plain Python."""

    def __init__(self, scenario, options):
        self.scenario = scenario

    def run(self, seed, first, count, stop):
        people = np.array([self.one_run(np.random.default_rng([seed, k])) for k in range(first, first + count)])
        changes = np.diff(people, axis=1, prepend=people[:, :1])
        return Runs(people, np.stack([-changes[..., 0], changes[..., 2]], axis=-1))

    def one_run(self, rng):
        beta, gamma = self.scenario.parameters["beta"][0], self.scenario.parameters["gamma"][0]
        s, i, r = self.scenario.initial[0].tolist()
        day, rows = 0.0, []
        while len(rows) <= self.scenario.days:
            infection = beta * s * i / (s + i + r)
            day += rng.exponential(1 / (infection + gamma * i)) if i else np.inf
            while len(rows) <= min(day, self.scenario.days):
                rows.append([[s, i, r]])
            if rng.random() * (infection + gamma * i) < infection:
                s, i = s - 1, i + 1
            else:
                i, r = i - 1, r + 1
        return rows


@pytest.fixture
def scenario():
    return make(people=1000, beta=0.8, gamma=0.25, initial={"I": 30}, days=40)


def test_an_engine_is_one_entry_of_one_table(monkeypatch, scenario, tmp_path):
    engine = Engine("direct", "plain Python", DirectMethod, lambda work: 5e-6 * work.events)
    monkeypatch.setitem(ENGINES, engine.name, engine)
    assert epicross.simulate(scenario, "direct", runs=3, seed=1).attrs["engine"] == "direct"

    study = epicross.cross_validate(scenario, engines=["gillespie", "direct"], runs=100, tolerance=0.1, seed=1)
    assert study.verdicts == {"gillespie": "agrees", "direct": "agrees"}
    assert study.engines_consistent is True
    assert "Plain Python, 1,000 people" in text_of(study.save(tmp_path))
    assert "plain Python run" in epicross.converge(scenario, engine="direct", sizes=[500, 1000], runs=10, seed=1).answer


def test_an_outcome_is_one_entry_of_one_table(monkeypatch, scenario, tmp_path):
    outcome = Outcome("tenth_day", lambda course: course.prevalence[:, 10])
    monkeypatch.setattr(usual, "OUTCOMES", [*usual.OUTCOMES, lambda shape: [outcome]])
    study = epicross.cross_validate(scenario, engines=["gillespie"], runs=20, seed=1)
    assert "tenth day" in text_of(study.save(tmp_path))

    row = pd.read_csv(tmp_path / "outcomes.csv").set_index("outcome").loc["tenth_day"]
    assert row.ode == pytest.approx(total(run(scenario, "ode"), "I")[0, 10])
    assert row["mean"] == pytest.approx(total(run(scenario, runs=20), "I")[:, 10].mean())
