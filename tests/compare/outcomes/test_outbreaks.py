"""The cut between minor and major outbreaks."""

from compare.outcomes.outbreaks import outbreak_cut
from tests.support import make


def test_the_cut_follows_the_model_and_the_size():
    scenario = make(people=10**6, beta=1, gamma=1)
    cut = outbreak_cut(scenario, 1, 8e5, 2.0)
    assert cut.separable
    assert 100 < cut.cases < 1e5
    assert not outbreak_cut(scenario, 1, 200, 1.1).separable
    assert outbreak_cut(scenario, 1, 1.8e5, 1.1).separable
    assert outbreak_cut(scenario, 1, 10, 0.9).cases is None
