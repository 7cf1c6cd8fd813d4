"""The slopes of a scenario with strata, against finite differences."""

import numpy as np
import pytest

import epicross
from tests.strata_by_hand import AGES, FLOWS, GAMMA, LOPSIDED, with_strata

SCALE = 10**6  # so that whole commuters can change by a small share
HOME = np.ones((3, 3))
SLOW = pytest.mark.long
CASES = [
    ("commuting", False),
    ("migration", True),
    pytest.param("residence", False, marks=SLOW),
    pytest.param("visits", True, marks=SLOW),
    pytest.param("commuting", True, marks=SLOW),
]


@pytest.mark.parametrize(("kind", "vital"), CASES)
@pytest.mark.long
def test_against_finite_differences(kind, vital):
    layers = {"home": HOME.tolist(), "work": LOPSIDED}
    scenario = with_strata(kind, vital, scale=SCALE).with_values({"strata.contacts": layers})
    if not vital:
        scenario = scenario.with_values({"strata.travel": [0.7, 1, 0.2]})
    table = epicross.sensitivity(scenario).slopes.set_index(["quantity", "zone", "destination", "stratum"])

    def times(values, where, factor):
        changed = np.array(values, dtype=float)
        changed[where] *= factor
        return changed.tolist()

    changes = {
        ("beta", "B", "", ""): lambda x: {"beta": times([0.08, 0.12], 1, x)},
        ("gamma", "", "", "m"): lambda x: {"strata.parameters.gamma": times(GAMMA, 1, x)},
        ("home", "", "", ""): lambda x: {"strata.contacts": layers | {"home": times(HOME, ..., x)}},
        ("work", "", "", "y"): lambda x: {"strata.contacts": layers | {"work": times(LOPSIDED, 0, x)}},
        ("edge", "A", "B", ""): lambda x: {"mobility.flows": times(SCALE * np.array(FLOWS), (0, 1), x)},
    }
    for row, change in changes.items():
        up, down = (epicross.analyze(scenario.with_values(change(factor))) for factor in (1.001, 0.999))
        for name in ("r0", "growth_rate"):
            expected = (getattr(up, name) - getattr(down, name)) / 0.002
            assert table.loc[row, name] * table.loc[row, "value"] == pytest.approx(expected, rel=2e-3, abs=1e-6), row


def test_travel_by_stratum_adds_up_to_travel_by_zone():
    study = epicross.sensitivity(with_strata("residence"))
    by_stratum = study.by_stratum[study.by_stratum.quantity == "mobility"]
    by_zone = study.by_zone[study.by_zone.quantity == "mobility"]
    assert set(by_stratum.stratum) == set(AGES)
    assert by_stratum.r0_elasticity.sum() == pytest.approx(by_zone.r0_elasticity.sum())


def test_r0_is_in_proportion_to_beta_and_the_contacts_and_inversely_to_gamma():
    slopes = epicross.sensitivity(with_strata(None)).slopes
    whole = slopes[(slopes.zone == "") & (slopes.stratum == "")].set_index("quantity").r0_elasticity
    assert whole.to_dict() == pytest.approx({"beta": 1, "contacts": 1, "gamma": -1}, rel=1e-5)
