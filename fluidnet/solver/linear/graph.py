"""Which unknowns of a sparse matrix touch one another."""

from typing import Any, NamedTuple

import numpy as np

from fluidnet.compiling.jit import compiled
from fluidnet.compiling.memory import Indices
from fluidnet.solver.linear.sorting import grouped

ABSENT = 2**32 - 1  # in place of an entry that the pattern lacks


class Graph(NamedTuple):
    """Two unknowns of a block are neighbors if either is in the other's equation."""

    starts: Any  # of each unknown's neighbors
    neighbors: Any
    in_row: Any  # for each neighbor, its entry in the unknown's row,
    in_column: Any  # and in the unknown's column
    diagonal: Any  # each unknown's own entry
    blocks: Any  # labels in whose order the matrix is block upper triangular
    is_symmetric: bool  # in its pattern


def graph_of(starts: Indices, rows: Indices, columns: Indices) -> Graph:
    """For a CSC pattern that includes the diagonal."""
    size = len(starts) - 1
    by_row, spans = grouped(rows, size)
    lists = np.empty((3, 2 * (len(rows) - size)), np.uint32)
    firsts, diagonal, slots = np.zeros((3, size + 1), np.uint32)
    blocks, pattern = np.zeros(size, np.int64), (starts, rows, columns, spans, by_row)
    _join(*pattern, blocks, slots, firsts, *lists, diagonal)
    is_symmetric = firsts[-1] == len(rows) - size
    if not is_symmetric and (blocks := _blocks(starts, rows)).any():
        slots[:] = 0
        _join(*pattern, blocks, slots, firsts, *lists, diagonal)
    neighbors, in_row, in_column = lists[:, : firsts[-1]]
    return Graph(firsts, neighbors, in_row, in_column, diagonal[:size], blocks, bool(is_symmetric))


def spanning_forest(graph: Graph, names: Any) -> Any:
    """Rows of an unknown and one that came before, by `names`, then each one's entry for the other.

    There are none unless the pattern is symmetric.
    """
    size = len(names) * graph.is_symmetric
    forest, queue = np.empty((size, 4), np.uint32), np.empty(size, np.uint32)
    return forest[: _span(*graph[:4], names, np.zeros(size, bool), queue, forest)]


def _blocks(starts: Indices, rows: Indices) -> Indices:
    labels = np.full(len(starts) - 1, -1)
    _label(starts, rows, labels, *np.zeros((5, len(starts)), np.int64))
    return labels


@compiled("void(N, N, N, N, N, N, N, N)", "the matrix's blocks", always=True)
def _label(
    starts: Any, rows: Any, labels: Any, met: Any, lowest: Any, at: Any, path: Any, waiting: Any
) -> None:
    """Tarjan's strong components (1972). Each is closed after all those that it leads to."""
    count = top = blocks = 0
    for root in range(len(labels)):
        path[0], depth = root, 0 if met[root] else 1
        while depth:
            i = path[depth - 1]
            if not met[i]:
                count += 1
                met[i], lowest[i], at[i], waiting[top], top = count, count, starts[i], i, top + 1
            if at[i] == starts[i + 1]:
                depth -= 1
                if lowest[i] == met[i]:
                    while labels[i] < 0:
                        top -= 1
                        labels[waiting[top]] = blocks
                    blocks += 1
            elif not met[rows[at[i]]]:
                path[depth], depth = rows[at[i]], depth + 1
            else:
                if labels[rows[at[i]]] < 0:
                    lowest[i] = min(lowest[i], lowest[rows[at[i]]])
                at[i] += 1


@compiled("void(N, N, N, N, N, N, U, U, U, U, U, U)", "the matrix's graph", always=True)
def _join(
    starts: Any, rows: Any, columns: Any, spans: Any, by_row: Any, blocks: Any, slots: Any,
    firsts: Any, neighbors: Any, in_row: Any, in_column: Any, diagonal: Any,
) -> None:  # fmt: skip
    end = 0
    for i in range(len(blocks)):
        first = end
        for k in range(starts[i], starts[i + 1]):
            j = rows[k]
            if j == i:
                diagonal[i] = k
            elif blocks[j] == blocks[i]:
                neighbors[end], in_row[end], in_column[end] = j, ABSENT, k
                slots[j] = end = end + 1
        for k in range(spans[i], spans[i + 1]):
            j = columns[by_row[k]]
            if slots[j] > first:
                in_row[slots[j] - 1] = by_row[k]
            elif j != i and blocks[j] == blocks[i]:
                neighbors[end], in_row[end], in_column[end] = j, by_row[k], ABSENT
                end += 1
        firsts[i + 1] = end


@compiled("i8(U, U, U, U, U, B, U, UU)", "the mesh's spanning tree")
def _span(
    starts: Any, neighbors: Any, in_row: Any, in_column: Any, names: Any,
    seen: Any, queue: Any, forest: Any,
) -> int:  # fmt: skip
    count = end = root = 0
    for turn in range(len(seen)):
        if turn == end:
            while seen[root]:
                root += 1
            queue[end], seen[root], end = root, True, end + 1
        i = queue[turn]
        for k in range(starts[i], starts[i + 1]):
            j = neighbors[k]
            if not seen[j]:
                forest[count, 0], forest[count, 1] = names[j], names[i]
                forest[count, 2], forest[count, 3] = in_column[k], in_row[k]
                queue[end], seen[j], end, count = j, True, end + 1, count + 1
    return count
