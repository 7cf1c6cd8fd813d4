"""The report of `sensitivity`."""

import epicross
from compare.studies.sensitivity.page import digest
from tests.support import make


def test_rounding_is_not_shown_as_an_effect_of_travel():
    """With the same rates everywhere, R0 is beta / gamma however people travel."""
    mobility = {"kind": "commuting", "flows": [[0, 50, 20], [50, 0, 30], [10, 10, 0]]}
    scenario = make(people=[1000, 2000, 500], beta=0.5, gamma=0.25, initial={"I": 3}, mobility=mobility)
    rows = digest(epicross.sensitivity(scenario)).rows
    assert {cell for row in rows if "travel" in row[0] for cell in row[2:]} == {"0"}
    assert "0" not in {cell for row in rows if "beta" in row[0] for cell in row[2:]}
