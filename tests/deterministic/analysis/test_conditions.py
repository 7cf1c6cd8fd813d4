"""The conditions that the papers state."""

import epicross


def test_the_papers_conditions_stand_beside_the_computed_values():
    theorem, proposition = epicross.analyze("vector-borne").conditions
    assert not theorem.holds
    assert not proposition.holds
    assert "endemic state with 594.2" in proposition.computed
    assert [each.holds for each in epicross.analyze("sis-flow").conditions] == [True, True, False]
    mild = epicross.analyze(epicross.load("sis-flow").with_values({"beta": 0.15})).conditions
    assert [each.holds for each in mild] == [False, True, True]
    assert "no endemic state" in mild[0].computed
