"""The pictures of the live view."""

import pytest
from matplotlib.figure import Figure

import epicross
from epicross.view.frames import draw_curve, draw_zones
from epicross.view.live import LiveModel


@pytest.fixture
def model():
    return LiveModel(epicross.load("three-towns"), population=1000, rng=1)


def drawn(draw, model):
    ax = Figure().add_subplot()
    draw(model, ax)
    return ax


def test_the_title_tells_the_time_and_where_the_commuters_are(model):
    titles = []
    for _ in range(3):
        titles.append(drawn(draw_zones, model).get_title())
        model.step()
    assert titles == ["day 0, 00:00", "day 0, 08:00: commuters at work", "day 0, 17:00"]


def test_the_zones_hold_the_people_that_the_title_says(model):
    residents = model.people_present().tolist()
    at_home = []
    for _ in range(3):
        model.step()
        at_home.append(model.people_present().tolist() == residents)
    assert at_home == [False, True, True]  # 08:00, 17:00 and midnight


def test_the_curve_follows_the_agents_beside_the_ode(model):
    model.step()
    lines = {line.get_label(): line for line in drawn(draw_curve, model).lines}
    assert lines["agents"].get_xdata() == pytest.approx([0, 8 / 24])
    assert list(lines["agents"].get_ydata()) == [2, model.count("I")]
    assert lines["ODE"].get_ydata()[0] == pytest.approx(2)
