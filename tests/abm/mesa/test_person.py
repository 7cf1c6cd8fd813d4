"""Agents with a behaviour.

Each statistical assertion's false-alarm rate is support.ALPHA.
"""

import numpy as np
import pytest

import epicross
from tests.support import assert_mean, case, custom, long_case, make, run, total

EXPOSURE = custom("SIR", "IR", "S -> R: beta * S * I / N") | {"people": list("SIR")}


@pytest.mark.parametrize("workers", [1, long_case(2)])
def test_a_veto_scales_the_hazard(workers):
    class Masked(epicross.Person):
        def accepts(self, source, target):
            return self.random.random() < 0.25

    result = run(make(EXPOSURE, 400, beta=1.0, initial={"I": 200}, days=2), "mesa", 40, agent=Masked, workers=workers)
    assert_mean(total(result, "S")[:, -1], 200 * np.exp(-0.25 * 0.5 * 2))


def test_agents_who_refuse_to_travel_are_not_exposed_at_work():
    class Homebody(epicross.Person):
        def will_travel(self):
            return self.model.day < 1

    mobility = {"kind": "commuting", "flows": [[0, 30], [0, 0]]}
    scenario = make(EXPOSURE, [100, 10], beta=3.0, mobility=mobility, initial={"I": {"B": 10}}, days=4)
    exposed = total(run(scenario, "mesa", 10, agent=Homebody), "R")
    assert exposed[:, 1].sum() > 0
    assert (exposed[:, 1] == exposed[:, -1]).all()


def test_infectiousness_weighs_the_force_of_infection():
    class Isolating(epicross.Person):
        infectiousness = 4.0

        def step(self):
            if self.model.day == 1:
                self.infectiousness = 0.5

    result = run(make(EXPOSURE, 400, beta=1.0, initial={"I": 100}, days=3), "mesa", 40, agent=Isolating)
    assert_mean(total(result, "S")[:, -1], 300 * np.exp(-0.25 * (4 + 0.5 + 0.5)))


def test_agents_can_change_state_and_die_by_themselves():
    class Fated(epicross.Person):
        def __init__(self, *args):
            super().__init__(*args)
            self.doomed = self.unique_id <= 5

        def step(self):
            if self.doomed and self.model.day == 2:
                self.become("I")

        def on_transition(self, source, target):
            if target == "R":
                self.remove()

    result = run(make(people=20, beta=0, gamma=50.0, days=4), "mesa", agent=Fated)
    assert result.people.sum(["zone", "compartment"]).to_numpy().tolist() == [[20, 20, 20, 15, 15]]
    assert result.incidence.sum(["time", "zone"]).to_numpy().tolist() == [[5, 5]]


def test_cross_validate_names_a_behaviour_that_matters():
    class Careful(epicross.Person):
        infectiousness = 0.6

    found = epicross.cross_validate(
        make(people=600, beta=1.0, gamma=0.3, initial={"I": 20}, days=60), agent=Careful, runs=20, seed=1, workers=1
    )
    assert found.verdicts["mesa"] == "differs"
    assert found.engines_consistent is False
    assert found.failing_assumption == "behaviour"
    assert "Careful" in found.answer


def test_an_agent_class_is_refused_where_it_would_do_nothing():
    class Homebody(epicross.Person):
        def will_travel(self):
            return False

    scenario = case("chain").resize(1000)
    with pytest.raises(epicross.InputError, match="only the mesa engine"):
        run(scenario, "gillespie", agent=Homebody)
    with pytest.raises(epicross.InputError, match="never asked"):
        run(scenario, "mesa", agent=Homebody)


@pytest.mark.long
def test_a_behaviour_that_stops_every_outbreak_differs():
    class Vaccinated(epicross.Person):
        def step(self):
            if self.state == "S" and self.model.day == 1:
                self.become("R")

    scenario = make(people=3000, beta=0.6, gamma=0.25, initial={"I": 8}, days=60)
    assert epicross.cross_validate(scenario, agent=Vaccinated, runs=10, seed=1, workers=1).verdicts["mesa"] == "differs"


def test_a_forgotten_return_is_an_error():
    class Forgetful(epicross.Person):
        def accepts(self, source, target):
            pass

    with pytest.raises(epicross.InputError, match="returned None"):
        run(make(people=10, beta=1, gamma=1, initial={"I": 5}), "mesa", agent=Forgetful)


def test_someone_who_refuses_and_moves_away_is_still_at_risk():
    class Fleeing(epicross.Person):
        def accepts(self, source, target):
            if self.cell.name == "B":
                return True
            self.cell = self.model.zones[1]
            return False

    mobility = {"kind": "migration", "flows": [[0, 1e-6], [0, 0]]}
    scenario = make(people=[20, 1], beta=0, gamma=5.0, mobility=mobility, initial={"I": {"A": 20}})
    assert total(run(scenario, "mesa", agent=Fleeing), "R")[0, -1] == 20
