"""Sorts small whole numbers by counting, which is many times faster than comparing them."""

from typing import Any

import numpy as np

from fluidnet.compiling.jit import compiled
from fluidnet.solver.groups import Indices


def _count(keys: Any, starts: Any, order: Any) -> None:
    for k in range(len(keys)):
        starts[keys[k] + 2] += 1
    for i in range(2, len(starts)):
        starts[i] += starts[i - 1]
    for k in range(len(keys)):
        order[starts[keys[k] + 1]] = k
        starts[keys[k] + 1] += 1


def grouped(keys: Indices, bound: int) -> tuple[Indices, Indices]:
    """The stable order of keys from 0 to below `bound`, and where each value starts in it."""
    starts, order = np.zeros(bound + 2, np.int64), np.empty(len(keys), np.int64)
    compiled(_count, "void(i8[::1], i8[::1], i8[::1])", "the sort")(keys, starts, order)
    return order, starts[:-1]
