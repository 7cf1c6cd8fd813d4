"""The same epidemic among another number of people."""

from hypothesis import given
from hypothesis import strategies as st

import epicross
from tests.support import case, make
from zonemodel.compiling.system import build_system


def test_resizing_by_largest_remainder():
    small = case("three-towns").resize(101)
    assert small.zones.population.tolist() == [20, 51, 30]
    assert small.initial[:, 1].tolist() == [0, 1, 0]
    assert build_system(small).groups.size.tolist() == [19, 29, 21, 1, 0, 20, 2, 6, 3]


@given(st.lists(st.integers(1, 10**6), min_size=1, max_size=6), st.integers(1, 10**7), st.floats(0, 1))
def test_resizing_keeps_the_total_and_a_first_case(people, size, immune):
    initial = {"I": {"A": 1}, "R": [int((n - 1) * immune) for n in people]}
    try:
        small = make(people=people, beta=1, gamma=1, initial=initial).resize(size)
    except epicross.InputError:
        assert size * (1 - immune) < len(people) + 1
    else:
        assert small.population == size
        assert small.initial.sum() == size
        assert small.initial.min() >= 0
        assert small.initial[0, 1] >= 1
