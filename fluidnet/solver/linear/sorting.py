"""Sorts small whole numbers by counting, which is many times faster than comparing them."""

from typing import Any

import numpy as np

from fluidnet.compiling.jit import compiled
from fluidnet.compiling.memory import Indices


def grouped(keys: Any, bound: int) -> tuple[Indices, Indices]:
    """The stable order of keys from 0 to below `bound`, and where each value starts in it."""
    starts, order = np.zeros(bound + 2, np.int64), np.empty(len(keys), np.int64)
    _count(np.asarray(keys, np.uint32), starts, order)
    return order, starts[:-1]


def pattern(rows: Any, columns: Any, width: int) -> tuple[Any, Any, Any]:
    """The CSC starts and rows of some entries, and where each lies. Entries may be repeated."""
    order, spans = grouped(columns, width)
    starts, found, where = (np.zeros(size, np.uint32) for size in (width + 1, len(rows), len(rows)))
    _merge(rows, order, spans, np.full(int(rows.max(initial=0)) + 1, -1), starts, found, where)
    return starts, found[: starts[-1]], where


@compiled("void(U, N, N)", "the sort", always=True)
def _count(keys: Any, starts: Any, order: Any) -> None:
    for k in range(len(keys)):
        starts[keys[k] + 2] += 1
    for i in range(2, len(starts)):
        starts[i] += starts[i - 1]
    for k in range(len(keys)):
        order[starts[keys[k] + 1]] = k
        starts[keys[k] + 1] += 1


@compiled("void(U, N, N, N, U, U, U)", "the pattern", always=True)
def _merge(
    rows: Any, order: Any, spans: Any, places: Any, starts: Any, found: Any, where: Any
) -> None:
    count = 0
    for column in range(len(spans) - 1):
        first = count
        for k in range(spans[column], spans[column + 1]):
            row = rows[order[k]]
            if places[row] < first:
                found[count], places[row], count = row, count, count + 1
            where[order[k]] = places[row]
        starts[column + 1] = count
