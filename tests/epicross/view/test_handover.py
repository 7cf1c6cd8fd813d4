"""What the command tells the page."""

import epicross
from epicross.view.handover import Handover


def test_the_page_receives_what_the_command_sent(tmp_path, monkeypatch):
    scenario = epicross.load("three-towns")
    for name, value in Handover(scenario, population=500, seed=7).send(tmp_path).items():
        monkeypatch.setenv(name, value)
    received = Handover.receive()
    assert received.scenario.to_dict() == scenario.to_dict()
    assert received.population == 500
    assert received.seed == 7
