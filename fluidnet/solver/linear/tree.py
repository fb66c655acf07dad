"""Groups the pivots of an elimination, by its tree (Liu, 1990).

The first pivots are thin: each touches only a few later unknowns, and is a group of its own. The
rest are gathered into dense fronts.
"""

from typing import Any, NamedTuple

import numpy as np

from fluidnet.compiling.jit import compiled
from fluidnet.compiling.memory import Indices
from fluidnet.solver.linear.graph import Graph
from fluidnet.solver.linear.sorting import grouped

_THIN = 8  # the most later unknowns that a thin pivot touches
# Thin pivots go level by level, so that none waits for the last, within batches that fit the cache.
_BATCH = 512
# A front joins its parent if that adds no more zeros than these, for each unknown of its border
# and in all.
_ZEROS_EACH, _ZEROS = 2, 16


class Tree(NamedTuple):
    """Thin pivots come first, and then fronts. Among those, a subtree has no gaps."""

    order: Indices  # each pivot's number in the matrix
    groups: Indices  # each pivot's group
    thin: int  # how many are
    firsts: Indices  # of each group, its first pivot; and one to close the last
    parents: Indices  # the group that takes what it leaves, or -1
    borders: Indices  # how many later unknowns it touches

    def work(self) -> float:
        """About how many products its factors take."""
        heights = np.diff(self.firsts) + self.borders
        return float((heights**3.0 - self.borders**3.0).sum() / 3.0)


def tree_of(graph: Graph, order: Indices) -> Tree:
    """The order is changed only in ways that fill in no more."""
    size = len(order)
    parent, count, key = np.empty((3, size), np.int64)
    thin = _group(*graph[:2], order, parent, count, key, *np.empty((5, size + 1), np.int64))
    moved = grouped(key, 2 * size)[0]
    if graph.blocks.any():
        moved[:thin] = moved[grouped(graph.blocks[order[moved[:thin]]], size)[0]]
    key, opens = key[moved[thin:]], np.ones(size + 1, bool)
    opens[thin + 1 : -1] = key[1:] != key[:-1]
    firsts, groups, by_place = np.flatnonzero(opens), opens[:-1].cumsum() - 1, np.full(size + 1, -1)
    by_place[moved], lasts = groups, moved[firsts[1:] - 1]
    return Tree(order[moved], groups, thin, firsts, by_place[parent[lasts]], count[lasts])


@compiled("i8(U, U, N, N, N, N, N, N, N, N, N)", "the elimination tree")
def _group(
    starts: Any, neighbors: Any, order: Any, parent: Any, count: Any, key: Any,
    place: Any, seen: Any, width: Any, joins: Any, level: Any,
) -> int:  # fmt: skip
    """Find each pivot's parent, its count of later unknowns, and a key that sorts its group."""
    size = len(order)
    for k in range(size):
        place[order[k]] = k
    for k in range(size):
        seen[k], parent[k], count[k] = k, -1, 0
        for entry in range(starts[order[k]], starts[order[k] + 1]):
            i = place[neighbors[entry]]
            while i < k and seen[i] != k:
                if parent[i] < 0:
                    parent[i] = k
                seen[i], count[i], i = k, count[i] + 1, parent[i]
    weight, free, thick, thin = seen, place, key, 0
    for k in range(size):
        weight[k], width[k], thick[k], joins[k], level[k] = 1, 1, count[k] > _THIN, 0, 0
    for k in range(size):
        thin += not thick[k]
        up = parent[k]
        if up >= 0:
            weight[up] += weight[k]
            thick[up], level[up] = thick[up] | thick[k], max(level[up], level[k] + 1)
            zeros = width[k] * (width[up] + count[up] - count[k])
            if thick[k] and zeros <= _ZEROS_EACH * count[k] + _ZEROS:
                joins[k], width[up] = True, width[up] + width[k]
    free[size] = size  # the last stands for the roots' parent
    for k in range(size - 1, -1, -1):
        free[k] = free[parent[k]] - 1
        free[parent[k]] -= weight[k]
        if joins[k]:
            key[k] = key[parent[k]]
        elif thick[k]:
            key[k] = size + free[k]
        else:
            key[k] = min(free[k] // _BATCH * _BATCH + min(level[k], _BATCH - 1), size - 1)
    return thin
