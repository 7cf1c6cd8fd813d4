"""`threshold`.

An interval stretched to twice its width is about 3.9 standard errors, so such a check has a false-alarm rate of 1e-4.
"""

import numpy as np
import pytest

import epicross
from abm.running.ensemble import Runner
from tests.oracles import final_share
from tests.support import EXPECTED, assert_share, case, make, run, text_of, total


def test_the_threshold_of_sir(tmp_path):
    found = epicross.threshold(
        make(beta=2.0, gamma=1.0, initial={"I": 9}, days=50), sizes=[300, 30_000], runs=500, seed=1, workers=1
    )
    small, large = (found.estimates.iloc[index] for index in (0, 1))
    assert abs(large.threshold - 1) < large.high - large.low < 0.08
    assert small.width > 2 * large.width > 0
    assert large.misleads_from <= 1.05 <= small.misleads_to
    clear = found.sweep[(found.sweep.population == 30_000) & (found.sweep.r0 > 1.25)]
    assert clear.separable.all()
    assert clear.branching.to_numpy() == pytest.approx(1 - 1 / clear.r0.to_numpy())
    assert_share(np.rint(clear.share * 500), 500, clear.branching)
    assert clear.ode_final_size.tolist() == pytest.approx([final_share(r0, 1 / 30_000) for r0 in clear.r0], rel=1e-5)
    below = found.sweep[(found.sweep.population == 30_000) & (found.sweep.r0 < 0.999)]
    assert (below.final_size_low >= 0).all()
    near_one = below.iloc[-1]  # its sizes have a long tail, which a symmetric interval would miss
    assert near_one.final_size_high - near_one.final_size > 3 * (near_one.final_size - near_one.final_size_low)
    assert not found.sweep[(found.sweep.population == 300) & found.sweep.r0.between(1.01, 1.25)].separable.any()
    assert found.answer in text_of(found.save(tmp_path))


@pytest.mark.long
def test_mobility_can_be_swept_across_the_threshold(tmp_path):
    """A alone has R0 = 2, and well mixed with B it has 0.56."""
    mobility = {"kind": "migration", "flows": [[0, 100], [100, 0]]}
    scenario = make(
        people=[1000, 3000], beta=[1.0, 0.04], gamma=0.5, mobility=mobility, initial={"I": {"A": 1}}, days=20
    )
    found = epicross.threshold(scenario, parameter="mobility", sizes=[1000], runs=10, seed=1, workers=1)
    critical = found.sweep[np.isclose(found.sweep.r0, 1)].factor.item()
    assert np.linalg.det(
        [[0.5 - 0.1 * critical, critical / 30], [0.1 * critical, -0.46 - critical / 30]]
    ) == pytest.approx(0, abs=1e-6)
    assert found.answer in text_of(found.save(tmp_path))


@pytest.mark.long
@pytest.mark.parametrize("name", ["three-towns", "vector-borne", "two-cities-sir", "sis-flow", "chain"])
def test_outbreak_shares_match_the_reference(name):
    """One first case in each zone in turn, at the disease-free state, among so many that none run short."""
    base = case(name).resize({"three-towns": 10**6, "chain": 10**6}.get(name, 60_000))
    people = np.rint(epicross.analyze(base).disease_free["S"]).astype(int).tolist()
    for zone, expected in list(zip(base.zones.names, EXPECTED[name]["outbreak_probability"], strict=True))[:3]:
        scenario = base.with_values(
            {
                "zones.population": people,
                "initial": {"I": {zone: 1}},
                "days": round(7 / epicross.analyze(base).growth_rate),
                "every": 1000,
            }
        )
        result = run(scenario, runs=600, workers=2)
        assert_share((total(result, "I")[:, -1] > 0).sum(), 600, expected)


def test_runs_that_die_out_at_once_are_handed_out_in_large_batches(monkeypatch):
    """A whole epidemic of so many people over so long a run is a batch of its own. Below R0 = 1 there is none."""
    done = []
    monkeypatch.setattr(Runner, "tell", lambda self, label, count=0, total=0: done.append(count))
    scenario = make(beta=2.0, gamma=1.0, initial={"I": 9}, days=2000, every=20)
    epicross.threshold(scenario, sizes=[100_000], runs=20, seed=1, workers=1)
    assert [count for count in done if count][:4] == [20, 40, 60, 80]
