"""R0 from person to person and by strain, against closed forms."""

import numpy as np
import pytest

import epicross
from tests.deterministic.towns import FLOWS, TOWNS
from tests.support import CASES, KINDS, custom, make

SHEDDING = ("S -> I: S * (0.2 * I + 0.1 * W) / N", "I -> R: 0.25 * I", "-> W: 0.5 * I", "W ->: 0.1 * W")
ROSS = ("S -> I: 0.15 * S * V / N", "I -> S: 0.1 * I", "U -> V: 0.15 * U * I / N", "V -> U: 0.1 * V")


def water(*more, infected="IW"):
    """One case infects 0.8 people directly, and sheds 2 units that each infect 1."""
    return custom("SIRW", infected, *SHEDDING, *more) | {"local": ["W"]}


def test_one_case_of_cholera_causes_six():
    found = epicross.analyze(CASES / "published" / "cholera.toml")
    assert found.r0 == pytest.approx((3 + np.sqrt(21)) / 2)
    assert found.r0_person_to_person == pytest.approx(6)
    assert any("infects 6 people" in note for note in found.notes)


@pytest.mark.parametrize("infected", ["IW", "I"])
@pytest.mark.parametrize("kind", KINDS)
def test_with_the_same_water_everywhere_travel_does_not_matter(kind, infected):
    scenario = make(water(infected=infected), mobility={"kind": kind, "flows": FLOWS}, **TOWNS)
    assert epicross.analyze(scenario).r0_person_to_person == pytest.approx(2.8, rel=1e-5)


def test_through_mosquitoes_it_is_the_square_of_r0():
    model = custom("SIUV", "IV", *ROSS) | {"local": ["U", "V"]}
    found = epicross.analyze(
        make(
            model,
            initial={"U": [4000, 900, 50]},
            people=TOWNS["people"],
            mobility={"kind": "commuting", "flows": FLOWS},
        )
    )
    assert found.r0_person_to_person == pytest.approx(found.r0**2)


def test_growth_in_the_water_multiplies_what_is_shed():
    assert epicross.analyze(make(water("-> W: 0.075 * W"))).r0_person_to_person == pytest.approx(0.8 + 2 * 4)


def test_water_that_keeps_the_infection_going_gives_no_number():
    found = epicross.analyze(make(water("-> W: 0.2 * W")))
    assert found.r0_person_to_person is None
    assert "outside people" in found.reasons["r0_person_to_person"]


def test_among_people_alone_it_is_r0_and_needs_no_note():
    found = epicross.analyze(make(beta=0.5, gamma=0.25))
    assert found.r0_person_to_person == pytest.approx(2)
    assert found.notes == []


def test_water_that_is_not_listed_is_named():
    found = epicross.analyze(CASES / "models" / "water-not-listed.toml")
    assert found.r0_person_to_person == pytest.approx(2)
    assert "also carried by 'W'" in found.notes[0]


def test_the_latent_count_although_they_are_not_listed():
    model = custom("SEIR", "I", "S -> E: 0.5 * S * I / N", "E -> I: 0.2 * E", "I -> R: 0.25 * I")
    assert epicross.analyze(make(model, initial={"E": 5})).r0 == pytest.approx(2)


def test_relapse_lengthens_the_infection():
    model = custom("SIR", "I", "S -> I: 0.5 * S * I / N", "I -> R: 0.25 * I", "R -> I: 0.1 * R", "R -> S: 0.1 * R")
    assert epicross.analyze(make(model)).r0 == pytest.approx(4)


def test_an_age_group_with_imports_is_no_carrier():
    steps = ["S -> I: 0.5 * S * (I + J) / N", "T -> J: T * (0.5 * (I + J) / N + 0.001)", "I -> S: I", "J -> T: J"]
    assert epicross.analyze(make(custom("SITJ", "IJ", *steps), initial={"T": 400})).mean.carriers == []


@pytest.mark.long
def test_each_strain_has_its_r0():
    stay = 1 / (1 / 7 + 1 / (70 * 365))
    found = epicross.analyze(CASES / "published" / "two-strains.toml").r0_by_strain
    assert found == pytest.approx({"IS + IR": 260 / 365 * stay, "RI + SI": 520 / 365 * stay})


def test_a_strain_that_mutates_into_another_is_still_one_of_two():
    steps = [
        "S -> I: 0.6 * S * I / N",
        "S -> J: 0.3 * S * J / N",
        "I -> S: 0.1 * I",
        "I -> J: 0.1 * I",
        "J -> S: 0.2 * J",
    ]
    scenario = make(custom("SIJ", "IJ", *steps), mobility={"kind": "commuting", "flows": FLOWS}, **TOWNS)
    assert epicross.analyze(scenario).r0_by_strain == pytest.approx({"I": 3, "J": 1.5}, rel=1e-5)


@pytest.mark.parametrize("mixing", [0, 0.1])
def test_age_groups_are_no_strains(mixing):
    steps = ["S -> I: S * (I + m * J) / N", "T -> J: T * (J + m * I) / N", "I -> S: 0.2 * I", "J -> T: 0.2 * J"]
    assert epicross.analyze(make(custom("SITJ", "IJ", *steps), m=mixing, initial={"T": 400})).r0_by_strain is None


def test_hosts_and_vectors_are_no_strains():
    assert epicross.analyze(CASES / "published" / "mosquito.toml").r0_by_strain is None
