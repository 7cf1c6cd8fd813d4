"""The check of parameters tells a break from an addition."""

import pytest

from tests.released.calls import breaking_changes
from tests.released.surface import parameters_of

BEFORE = parameters_of(lambda a, b=1, *, c=2: None)


@pytest.mark.parametrize(
    "function",
    [
        lambda a, b=1, *, c=2: None,
        lambda a, b=1, d=3, *, e=4, c=2: None,
        lambda a=0, b=1, c=2, **more: None,
    ],
)
def test_additions_break_nothing(function):
    assert breaking_changes(BEFORE, parameters_of(function)) == []


@pytest.mark.parametrize(
    ("function", "change"),
    [
        (lambda a, b=1: None, "c is gone"),
        (lambda a, *, b=1, c=2: None, "b has become KEYWORD_ONLY"),
        (lambda a, d=3, b=1, *, c=2: None, "b has moved"),
        (lambda a, b=5, *, c=2: None, "b no longer defaults to 1"),
        (lambda a, b, *, c=2: None, "b no longer defaults to 1"),
        (lambda a, b=1, *, c=2, d: None, "d is new and required"),
        (7, "it can no longer be called"),
    ],
)
def test_a_break_is_named(function, change):
    assert breaking_changes(BEFORE, parameters_of(function)) == [change]
