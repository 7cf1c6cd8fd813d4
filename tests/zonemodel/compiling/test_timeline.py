"""The run cut into segments."""

from tests.support import make
from zonemodel.compiling.system import build_system
from zonemodel.compiling.timeline import NO_OUTPUT, build_timeline


def test_a_commuting_day_is_cut_at_both_journeys():
    mobility = {"kind": "commuting", "flows": [[0, 5], [5, 0]], "hours": [6, 18]}
    timeline = build_timeline(build_system(make(people=[10, 10], mobility=mobility, beta=1, gamma=1, days=1)))
    assert timeline.start.tolist() == [0, 0.25, 0.75]
    assert timeline.away.tolist() == [False, True, False]
    assert timeline.turn.tolist() == [False, True, True]
    assert timeline.output.tolist() == [NO_OUTPUT, NO_OUTPUT, 1]
