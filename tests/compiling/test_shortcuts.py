"""Loops, `min`, `max` and `int` in compiled code, against the same code run by Python."""

import itertools
import math

import numpy as np

from fluidnet.caching import store
from fluidnet.compiling import jit
from fluidnet.compiling.drafting import pipeline
from fluidnet.compiling.memory import call


def test_this_release_of_numba_is_not_compiling_the_slow_way():
    assert "pipeline_class" in pipeline.options()


def test_the_slow_way_still_works(monkeypatch):
    usual = {key: value for key, value in pipeline.options().items() if key != "pipeline_class"}
    monkeypatch.setattr(pipeline, "options", lambda: usual)
    monkeypatch.setattr(store, "stored", lambda kind, name, build, doing: build())

    def root(x):
        return math.sqrt(max(x, 0))

    assert call(jit.function_address(lambda a, b, c: root(a) + root(b)), 9, -4, 0) == 3


def test_a_users_numba_functions_work_inside_and_afterward():
    import numba
    from numba.core import postproc

    @numba.njit
    def squares(count):
        for i in range(count):
            yield np.full(2, i * i)

    def total(count, b, c):
        found = 0.0
        for pair in squares(count):
            found += pair.sum()
        return found

    usual = postproc.PostProcessor.run
    assert call(jit.function_address(total), 4, 0, 0) == 28
    assert postproc.PostProcessor.run is usual
    assert [pair[0] for pair in squares(3)] == [0, 1, 4]


def loops(first, stop, step):
    total, kept = 0, range(first, stop, step)
    for i in range(stop):
        total += i + 1
    for i in range(first, stop):
        total = 3 * total + i
        if i == 4:
            break
    else:
        total += 1000
    for i in kept:
        total = 2 * total + i
    for place, (i, j) in enumerate(zip(range(first, stop, 1), kept)):  # noqa: B905
        total += place * i - j
    return total + len(kept) + np.array([0.5 * i for i in range(first, stop)]).sum()


def test_loops():
    address = jit.function_address(loops)
    for given in itertools.product((-3, 0, 2), (-5, 0, 1, 7), (-2, -1, 1, 3)):
        assert call(address, *given) == loops(*given), given


def extremes(x, y, whole, unsigned, found):
    found[0], found[1], found[2] = min(x, y), max(x, y), max(x, y, whole)
    found[3], found[4] = min(whole, unsigned[0]), max(unsigned[0], unsigned[1])
    found[5], found[6], found[7] = int(whole / 2), min((x, y)), max(whole, 1)


def test_extremes_and_whole_parts():
    python, native = extremes, jit.compiled("void(f8, f8, i8, U, F)", "the test")(extremes)
    unsigned, numbers = np.array([2**32 - 1, 1], np.uint32), (-1.5, 2.0, math.nan, math.inf)
    for given in itertools.product(numbers, numbers, (-7, 3)):
        expected, found = np.zeros((2, 8))
        python(*given, unsigned.tolist(), expected)
        native(*given, unsigned, found)
        np.testing.assert_array_equal(found, expected)
