"""An order of elimination that keeps the factors sparse.

It is the approximate minimum degree of Amestoy, Davis and Duff (1996). An eliminated unknown leaves
a clique of its neighbors. So each unknown lists its cliques, and then its other neighbors. Unknowns
with the same list are merged, and the one that is left has their weight.
"""

import math
from typing import Any

import numpy as np

from fluidnet.compiling.jit import compiled
from fluidnet.compiling.memory import Indices
from fluidnet.solver.linear.graph import Graph

_NONE = -1
# The rows of the work table. A column is an unknown's, and its clique's once it is eliminated.
_AT, _LENGTH, _CLIQUES, _WEIGHT, _DEGREE, _OUTSIDE, _SEEN = range(7)
_HEAD, _NEXT, _BEFORE, _HASHED, _BUCKET, _FOLLOWER, _LAST = range(7, 14)


def hubs_of(graph: Graph) -> Indices:
    """Unknowns with so many neighbors that they would make the search take quadratic time."""
    return np.flatnonzero(np.diff(graph.starts) > 10.0 * math.sqrt(len(graph.diagonal)))


def sparsest_order(graph: Graph, cuts: Any = ()) -> Indices:
    """Any `cuts` come last, as they are given, and then the hubs."""
    size, used, hubs = len(graph.diagonal), len(graph.neighbors), hubs_of(graph)
    order, room, left = np.empty(size, np.int64), 4 * (used + size), size - len(cuts) - len(hubs)
    order[left : size - len(hubs)], order[size - len(hubs) :] = cuts, hubs
    while True:
        lists, table = np.empty(room, np.int32), np.full((_LAST + 1, size + 1), _NONE, np.int32)
        lists[:used], table[_WEIGHT], table[_LAST] = graph.neighbors, 1, np.arange(size + 1)
        table[_WEIGHT, hubs], table[_LAST, order[left:]] = 0, _NONE
        if _order(graph.starts, lists, table, order, left):
            return order
        room *= 4


@compiled("b1(U, i4[::1], i4[:, ::1], N, i8)", "the matrix's order", always=True)
def _order(starts: Any, lists: Any, table: Any, order: Any, left: int) -> bool:
    """Order those that have a `last` follower. Returns False if the lists have too little room."""
    at, length, cliques, weight = table[_AT], table[_LENGTH], table[_CLIQUES], table[_WEIGHT]
    degree, outside, seen, head = table[_DEGREE], table[_OUTSIDE], table[_SEEN], table[_HEAD]
    after, before, hashed, bucket = table[_NEXT], table[_BEFORE], table[_HASHED], table[_BUCKET]
    follower, last = table[_FOLLOWER], table[_LAST]
    size = len(order)
    for i in range(size - 1, -1, -1):
        at[i], cliques[i] = starts[i], 0
        length[i] = degree[i] = starts[i + 1] - starts[i]
        if last[i] != _NONE:
            _link(i, degree[i], head, after, before)
    end, done, least, mask = np.int64(starts[size]), 0, 0, 0
    while 2 * mask + 1 <= size:
        mask = 2 * mask + 1
    while done < left:
        while head[least] == _NONE:
            least += 1
        if end + size > len(lists):
            return False
        pivot, begin, total = head[least], end, 0
        _unlink(pivot, least, head, after, before)
        weight[pivot] = 0
        # Its clique takes in those that it was in. A negative weight marks the members.
        for k in range(cliques[pivot] + 1):
            first, count = at[pivot] + cliques[pivot], length[pivot] - cliques[pivot]
            if k < cliques[pivot]:
                old = lists[at[pivot] + k]
                first, count, degree[old] = at[old], length[old], 0
            for m in range(first, first + count):
                i = lists[m]
                if weight[i] > 0:
                    total += weight[i]
                    weight[i], lists[end], end = -weight[i], i, end + 1
                    if last[i] != _NONE:
                        _unlink(i, degree[i], head, after, before)
        for m in range(begin, end):  # how much of each other clique lies outside this one
            i = lists[m]
            for k in range(at[i], at[i] + cliques[i]):
                old = lists[k]
                outside[old] = (outside[old] if seen[old] == pivot else degree[old]) + weight[i]
                seen[old] = pivot
        for m in range(begin, end):
            i = lists[m]
            reach, code = _prune(i, pivot, lists, at, length, cliques, weight, outside)
            if last[i] == _NONE:
                continue
            if reach:
                degree[i], hashed[i] = min(degree[i], reach), code & mask
                after[i], bucket[code & mask] = bucket[code & mask], i
            else:  # it touches nothing else, so it goes at no cost
                total += weight[i]
                weight[i], follower[last[pivot]], last[pivot] = 0, i, last[i]
        for m in range(begin, end):
            if weight[lists[m]] and last[lists[m]] != _NONE:
                i, bucket[hashed[lists[m]]] = bucket[hashed[lists[m]]], _NONE
                _merge_alike(i, lists, at, length, weight, after, seen, follower, last)
        i = pivot
        while i != _NONE:
            order[done], done, i = i, done + 1, follower[i]
        members, end = end, begin
        for m in range(begin, members):
            i = lists[m]
            if weight[i]:
                weight[i], lists[end], end = -weight[i], i, end + 1
            if weight[i] and last[i] != _NONE:
                degree[i] = min(degree[i] + total, size - done) - weight[i]
                _link(i, degree[i], head, after, before)
                least = min(least, degree[i])
        at[pivot], length[pivot], degree[pivot] = begin, end - begin, total
    return True


def _link(i: int, degree: int, head: Any, after: Any, before: Any) -> None:
    """Put an unknown first among those of a degree. Each row's last place takes stray writes."""
    after[i], before[i] = head[degree], _NONE
    before[head[degree]] = i
    head[degree] = i


def _unlink(i: int, degree: int, head: Any, after: Any, before: Any) -> None:
    before[after[i]] = before[i]
    if before[i] == _NONE:
        head[degree] = after[i]
    else:
        after[before[i]] = after[i]


def _prune(
    i: int, pivot: int, lists: Any, at: Any, length: Any, cliques: Any, weight: Any, outside: Any
) -> tuple[int, int]:
    """Put the new clique in a member's list, in place of all that it covers.

    Returns at most how many unknowns it touches outside that clique, and a hash of the list.
    """
    first = end = np.int64(at[i])
    reach = code = 0
    for k in range(first, first + cliques[i]):
        j = lists[end] = lists[k]
        kept = outside[j] > 0
        reach, code, end = reach + kept * outside[j], code + kept * j, end + kept
    middle = end
    for k in range(first + cliques[i], first + length[i]):
        j = lists[end] = lists[k]
        kept = weight[j] > 0
        reach, code, end = reach + kept * weight[j], code + kept * j, end + kept
    lists[end] = lists[middle]
    lists[middle], cliques[i], length[i] = pivot, middle + 1 - first, end + 1 - first
    return reach, code


def _merge_alike(
    i: int, lists: Any, at: Any, length: Any, weight: Any, after: Any, seen: Any,
    follower: Any, last: Any,
) -> None:  # fmt: skip
    """Merge the unknowns that have the same list, of those in a chain from i."""
    while i != _NONE and after[i] != _NONE:
        for k in range(at[i], at[i] + length[i]):
            seen[lists[k]] = -2 - i
        previous, j = i, after[i]
        while j != _NONE:
            alike = length[j] == length[i]
            for k in range(at[j], at[j] + alike * length[j]):
                alike &= seen[lists[k]] == -2 - i
            if alike:
                weight[i] += weight[j]
                weight[j], follower[last[i]], last[i], after[previous] = 0, j, last[j], after[j]
            else:
                previous = j
            j = after[j]
        i = after[i]
