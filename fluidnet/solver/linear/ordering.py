"""Plans the elimination of a sparse matrix: its order, and the dense fronts that it passes through.

The method is the multifrontal one of Duff and Reid (1983), with pivots on the diagonal.
"""

from typing import Any, NamedTuple

import numpy as np

from fluidnet.compiling.jit import compiled
from fluidnet.compiling.memory import Floats, Indices
from fluidnet.solver.linear.sorting import grouped

_WIDEST = 48  # pivots in a front, so that their columns stay in the processor's cache
_WEAK = 1e-6  # of its row: a diagonal that must wait for its neighbors to fill it in


class Plan(NamedTuple):
    """Unknowns are numbered in the order of elimination. Ranges end where the next one starts."""

    order: Any  # each unknown's number in the matrix
    firsts: Any  # of each front, its first pivot
    parents: Any  # the front that takes what it leaves, or -1 at the end of a block
    border_starts: Any
    borders: Any  # the later unknowns that its pivots touch
    entry_starts: Any  # each front's own entries; then, again by front, those above its block
    entries: Any  # their indices in the matrix,
    rows: Any  # and where they lie
    columns: Any


# Compiled code need not test whether an unsigned index counts from the end.
_KINDS = Plan("u4", "u4", "i8", "i8", "u4", "u4", "u4", "u4", "u4")
PLAN = ", ".join(f"{kind}[::1]" for kind in _KINDS)


def plan(starts: Indices, rows: Indices, matrix: Floats) -> Plan:
    """For matrices like this one, in a CSC pattern that includes the diagonal."""
    size = len(starts) - 1
    columns, largest = np.repeat(np.arange(size), np.diff(starts)), np.zeros(size)
    np.maximum.at(largest, rows, np.abs(matrix))
    weak = np.abs(matrix[rows == columns]) < _WEAK * largest
    blocks = _blocks(starts, rows, columns)
    inside = blocks[rows] == blocks[columns]
    i, j = rows[inside], columns[inside]
    place = _sparsest(i, j, size, weak, blocks)

    later, earlier = np.maximum(place[i], place[j]), np.minimum(place[i], place[j])
    by_later, spans = grouped(later, size)
    moved, parents, counts, firsts = (np.empty(size + 1, np.int64) for _ in range(4))
    firsts = firsts[: _tree(spans, earlier[by_later], moved, parents, counts, firsts) + 1]
    place = moved[place]

    count, lasts = len(firsts) - 1, firsts[1:] - 1
    fronts = np.append(np.repeat(np.arange(count), np.diff(firsts)), -1)
    parents, border_starts = fronts[parents[lasts]], np.append(0, counts[lasts].cumsum())
    rows, columns = place[rows], place[columns]
    owners = np.where(inside, fronts[np.minimum(rows, columns)], count + fronts[columns])
    entries, entry_starts = grouped(owners, 2 * count)
    order, borders = np.empty(size, np.int64), np.empty(border_starts[-1], np.uint32)
    order[place] = np.arange(size)
    where = (entry_starts, entries, rows[entries], columns[entries])
    arrays = (order, firsts, parents, border_starts, borders, *where)
    found = Plan(*(array.astype(kind) for array, kind in zip(arrays, _KINDS, strict=True)))
    _list_borders(*found)
    return found


def _blocks(starts: Indices, rows: Indices, columns: Indices) -> Indices:
    """Labels in whose order the matrix is block upper triangular."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    graph = csr_array((np.ones(len(rows)), rows.astype(np.int32), starts.astype(np.int32)))
    labels = connected_components(graph, connection="strong")[1].astype(np.int64)
    # SciPy numbers them in that order, but does not promise to.
    return labels if (labels[rows] <= labels[columns]).all() else np.zeros_like(labels)


def _sparsest(rows: Indices, columns: Indices, size: int, weak: Any, blocks: Indices) -> Indices:
    """Each unknown's place in an order of least degree, block by block."""
    from scipy.sparse import csc_array
    from scipy.sparse.linalg import spilu

    # One node that touches all the others would make the search take quadratic time.
    degrees = np.bincount(columns, minlength=size) + np.bincount(rows, minlength=size)
    hubs = degrees > 20 * size**0.5
    searched = ~hubs & (degrees > 2)
    kept, numbers = searched[rows] & searched[columns], searched.cumsum(dtype=np.int32) - 1
    i, j = numbers[rows[kept]], numbers[columns[kept]]
    starts = np.append(0, np.bincount(j).cumsum()).astype(np.int32)
    # SciPy gives Liu's ordering (1985) only with factors, so these drop everything.
    settings = {"permc_spec": "MMD_AT_PLUS_A", "drop_rule": "basic", "panel_size": 1, "relax": 1}
    options = {"SymmetricMode": True, "Equil": False, "RowPerm": "NOROWPERM"}
    rank = 2 * size * hubs
    if len(i):
        matrix = csc_array((np.where(i == j, 1.0, 1e-9), i, starts))
        found = spilu(matrix, 0.9, 1, diag_pivot_thresh=0, options=options, **settings)
        rank[searched] = 2 * found.perm_c
    waits = weak[rows] & ~weak[columns]
    np.maximum.at(rank, rows[waits], rank[columns[waits]] + 1)
    order = grouped(rank, 2 * size + 2)[0]
    place = np.empty(size, np.int64)
    place[order[grouped(blocks[order], size)[0]]] = np.arange(size)
    return place


@compiled("i8(N, N, N, N, N, N)", "the elimination tree")
def _tree(spans: Any, earlier: Any, moved: Any, parents: Any, counts: Any, firsts: Any) -> int:
    """Find each pivot's parent and border size, renumbered so that a subtree has no gaps.

    Then group them into fronts, and return how many.
    """
    size = len(spans) - 1
    parent, count, seen = np.full(size, -1), np.zeros(size, np.int64), np.empty(size, np.int64)
    for k in range(size):
        seen[k] = k
        for entry in range(spans[k], spans[k + 1]):
            i = earlier[entry]
            while seen[i] != k:
                if parent[i] < 0:
                    parent[i] = k
                seen[i], count[i], i = k, count[i] + 1, parent[i]
    weight, free = np.ones(size + 1, np.int64), np.full(size + 1, size)  # the last is the roots'
    for k in range(size):
        weight[parent[k]] += weight[k]
    for k in range(size - 1, -1, -1):
        moved[k] = free[k] = free[parent[k]] - 1
        free[parent[k]] -= weight[k]
        parents[moved[k]], counts[moved[k]] = moved[parent[k]] if parent[k] >= 0 else -1, count[k]
    return _merge(parents[:size], counts, firsts)


def _merge(parents: Any, counts: Any, firsts: Any) -> int:
    """Put a pivot in its last child's front, if that adds few zeros."""
    fronts, width, zeros = 0, 0, 0
    for k in range(len(parents)):
        joins = 0 < width < _WIDEST and parents[k - 1] == k
        if joins:
            zeros += width * (counts[k] + 1 - counts[k - 1])
        if not joins or zeros > 4 + width * counts[k] // 8:
            firsts[fronts], fronts, width, zeros = k, fronts + 1, 0, 0
        width += 1
    firsts[fronts] = len(parents)
    return fronts


@compiled(f"void({PLAN})", "the fronts' borders")
def _list_borders(
    order: Any, firsts: Any, parents: Any, border_starts: Any, borders: Any,
    entry_starts: Any, entries: Any, rows: Any, columns: Any,
) -> None:  # fmt: skip
    """A front's border is what its own entries and its children's borders reach beyond it."""
    seen, waiting, top = np.full(len(order), -1), np.empty(len(parents), np.int64), 0
    for front in range(len(parents)):
        end, beyond = border_starts[front], firsts[front + 1]
        while top and parents[waiting[top - 1]] == front:
            top -= 1
            for k in range(border_starts[waiting[top]], border_starts[waiting[top] + 1]):
                if borders[k] >= beyond and seen[borders[k]] != front:
                    borders[end], seen[borders[k]], end = borders[k], front, end + 1
        for k in range(entry_starts[front], entry_starts[front + 1]):
            i = max(rows[k], columns[k])
            if i >= beyond and seen[i] != front:
                borders[end], seen[i], end = i, front, end + 1
        waiting[top], top = front, top + 1
