"""Changes as stretches of time with constant parameters."""

from tests.support import make
from zonemodel.compiling.system import build_system


def test_overlapping_changes_apply_in_the_order_of_their_days():
    changes = [{"day": 4, "until": 8, "scale": {"beta": 0.5}}, {"day": 2, "until": 6, "set": {"beta": 3}}]
    system = build_system(make(beta=1, gamma=1, changes=changes))
    beta = system.model.parameters.index("beta")
    by_start = {epoch.start: epoch.parameters[0, beta] for epoch in system.epochs}
    assert by_start == {0: 1, 2: 3, 4: 1.5, 6: 0.5, 8: 1}
