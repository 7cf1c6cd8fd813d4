"""A function does in a kernel what it does in Python, on NumPy's arrays."""

import gc
from typing import NamedTuple

import numpy as np
import pytest

from abm.kernels.jit import OPTIONS, inlined
from abm.kernels.lean.bundles import lend
from abm.kernels.lean.pipeline import Whole, WholeDispatcher

TABLE = np.array([[1.5, -2.0], [0.25, 8.0]])
RECORD = np.dtype([("day", np.float64), ("person", np.uint32)], align=True)


class Inner(NamedTuple):
    flags: np.ndarray
    scale: float


class Outer(NamedTuple):
    count: int
    cube: np.ndarray
    absent: None
    inner: Inner
    is_on: bool
    records: np.ndarray


def compiled(function):
    kernel = WholeDispatcher(function, locals={}, targetoptions=dict(OPTIONS), pipeline_class=Whole)
    return lambda *arguments: kernel(*map(lend, arguments))


def read_and_write(outer, index, out):
    cube = outer.cube
    out[0] = cube[1, 2, 3] + cube[index[0]][index[1], 1]
    out[1] = len(cube) + 10 * cube.shape[2] + 100 * cube.size + 1000 * len(cube[1:]) + 10_000 * len(cube[0][1:2])
    out[2] = cube[1:][0, 1, 1] + cube.reshape(cube.size)[17] + cube.reshape((6, 4))[4, 2]
    out[3] = outer.count * outer.inner.scale + outer.is_on + outer.inner.flags[1] + TABLE[index[0], 1]
    out[4] = outer.records[1]["day"] + outer.records[2]["person"]
    cube[0, 1][2] += 100
    outer.records[0]["person"] = 9
    outer.inner.flags[0] = outer.count > 2


def test_arrays_and_named_tuples_are_read_and_written_in_place():
    def outcome(function):
        records = np.array([(0.5, 1), (1.5, 2), (2.5, 4_000_000_000)], dtype=RECORD)
        inner = Inner(np.array([False, True]), 0.125)
        outer = Outer(7, np.arange(24, dtype=np.int32).reshape(2, 3, 4) - 5, None, inner, True, records)
        out = np.zeros(5)
        function(outer, np.array([1, 2], dtype=np.uint32), out)
        return out.tolist(), outer.cube.tolist(), records.tolist(), inner.flags.tolist()

    assert outcome(compiled(read_and_write)) == outcome(read_and_write)


def test_an_array_with_gaps_is_read_rightly():
    columns = np.arange(12.0).reshape(3, 4).T[::2]
    assert compiled(lambda array: array[1, 2])(columns) == columns[1, 2]


def extremes(a, b):
    return min(a, b), max(a, b), min(a, b, 0.5), max((a, b, -1.0)), float(min(int(-2.7), 3)), float(max(2, int(7.9)))


def test_min_max_and_int_are_pythons():
    kernel = compiled(extremes)
    for a, b in [(1.0, 2.0), (2.0, -1.0), (np.nan, 1.0), (1.0, np.nan), (-np.inf, np.inf)]:
        np.testing.assert_array_equal(kernel(a, b), extremes(a, b))


@inlined
def doubled(number):
    return 2 * number


def test_a_part_is_compiled_once_for_constants_and_short_numbers_and_does_not_overflow():
    kernel = compiled(lambda array: doubled(3) + doubled(array[0]) + doubled(len(array)))
    assert kernel(np.array([4_000_000_000], dtype=np.uint32)) == 8_000_000_008
    assert len(doubled.signatures) == 1


def test_the_collector_runs_again_after_a_failure_to_compile():
    with pytest.raises(Exception, match="sum"):
        compiled(lambda array: array.sum())(np.zeros(2))
    assert gc.isenabled()
