"""Tables as they were published run unedited."""

import pytest

from tests.support import DATA, make, needs_data, run

pytestmark = pytest.mark.filterwarnings("ignore::epicross.Notice")


SHARED = {"beta": 0.5, "gamma": 0.25, "initial": {"I": 5}, "days": 2}


def people_at_the_end(scenario):
    return run(scenario).people[0, -1].sum()


@needs_data
def test_british_districts_run_unedited():
    folder = DATA / "uk-districts"
    britain = make(
        zones={"file": folder / "c2019modagepop.csv", "columns": {"population": "Age*"}},
        mobility={"kind": "commuting", "flows": folder / "mergedflows.csv", "outside": "drop"},
        **SHARED,
    )
    assert len(britain.zones) == 380
    assert "4,960 repeated" in britain.notices[0]
    assert people_at_the_end(britain) == britain.population


@needs_data
def test_the_municipalities_of_rio_run_unedited():
    folder = DATA / "rio-metro"
    metro = make(
        zones={"file": folder / "rio_de_janeiro_population.csv"},
        mobility={"kind": "commuting", "matrix": folder / "rio_de_janeiro_transition_matrix.csv", "normalize": True},
        **SHARED,
    )
    assert len(metro.zones) == 19
    assert metro.to_networkx()["Duque de Caxias"]["Rio de Janeiro"]["weight"] == pytest.approx(0.25 / 0.99)
    assert people_at_the_end(metro) == metro.population
