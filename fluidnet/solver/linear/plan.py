"""Plans the elimination of a sparse matrix, with pivots on its diagonal: where each number is kept.

A front lists its pivots and then its border, after enough padding to fill whole tiles of LANES.
Each column is kept from the tile of its diagonal down. The pivots' columns are the front's panel.
The others are its remainder, which waits on a stack for its parent (Duff and Reid, 1983).
"""

from typing import Any

import numpy as np

from fluidnet.compiling.jit import compiled
from fluidnet.compiling.lanes import LANES
from fluidnet.compiling.memory import Floats, Indices
from fluidnet.solver.linear.graph import Graph, graph_of, spanning_forest
from fluidnet.solver.linear.ordering import sparsest_order
from fluidnet.solver.linear.sorting import grouped
from fluidnet.solver.linear.tree import Tree, tree_of

# The columns of `fronts`, whose last row closes the ranges. BEGIN and END bound a list's pivots.
LIST, HEIGHT, BEGIN, END, PANEL, REMAINDER, CHILD, SIBLING = range(8)
# Of `pairs`: two neighbors, their entries below and above the diagonal, and where the first goes.
LATER, EARLIER, BELOW, ABOVE, SLOT = range(5)
# Of `blocks`: where each one's thin pivots, other pivots, fronts and entries above it start.
THIN, THICK, FRONTS, OUTSIDE = range(4)

_WEAK = 1e-6  # of its row: a diagonal that must wait for its neighbors to fill it in


class Plan:
    """For matrices like a given one, in a CSC pattern that includes the diagonal.

    Unknowns are numbered in the order of elimination. A triangle's numbers lie in one array: the
    diagonal, the thin pivots' columns, the panels and the stack.
    """

    def __init__(self, starts: Indices, rows: Indices, matrix: Floats) -> None:
        self.size = size = len(starts) - 1
        self.pattern = starts, rows
        columns = np.repeat(np.arange(size), np.diff(starts))
        graph = graph_of(starts, rows, columns)
        tree = tree_of(graph, _weak_last(sparsest_order(graph), graph, rows, matrix))
        self.order, self.diagonal = tree.order.astype(np.uint32), graph.diagonal[tree.order]
        place = np.empty(size, np.uint32)
        place[tree.order] = np.arange(size)
        self._place_numbers(graph, tree, place)
        self._split(graph, tree, place, rows, columns)
        self.forest = spanning_forest(graph, place)

    def _place_numbers(self, graph: Graph, tree: Tree, place: Any) -> None:
        thin, widths, heights = tree.thin, np.diff(tree.firsts), tree.borders.copy()
        heights[thin:] = (widths + heights + LANES - 1)[thin:] & -LANES
        firsts = np.append(0, heights.cumsum())
        self.fronts = fronts = np.full((len(widths) - thin + 1, SIBLING + 1), -1)
        fronts[:, LIST], fronts[:-1, HEIGHT] = firsts[thin:], heights[thin:]
        fronts[:-1, END] = heights[thin:] - tree.borders[thin:]
        fronts[:-1, BEGIN] = fronts[:-1, END] - widths[thin:]
        self.tallest = int(heights.max())
        self.thin_starts = firsts[: thin + 1].astype(np.uint32)
        self.thin_columns = np.repeat(np.arange(thin, dtype=np.uint32), heights[:thin])
        # `relative` tells where each of a border lies in the parent's list.
        self.lists, self.relative = np.full((2, firsts[-1]), self.size, np.uint32)
        self.slots, origins = np.empty(self.size, np.uint32), np.empty(self.size, np.int64)
        self.length = _lay_out(fronts, tree.parents, firsts, self.lists, self.slots, origins)
        self.pairs = np.empty((len(graph.neighbors) // 2, SLOT + 1), np.uint32)
        # Where each product within a thin pivot's column goes.
        ends = np.append(0, (heights[:thin] * (heights[:thin] + 1) // 2).cumsum())
        self.updates = np.empty(ends[-1], np.uint32)
        _fill_lists(
            *graph[:4], self.order, place, tree.groups, tree.parents, firsts, origins, self.slots,
            self.lists, self.relative, self.pairs, self.updates, ends,
            *np.full((3, len(widths)), -1),
        )  # fmt: skip

    def _split(self, graph: Graph, tree: Tree, place: Any, rows: Any, columns: Any) -> None:
        labels, thin, count = graph.blocks[tree.order], tree.thin, graph.blocks.max() + 1
        above = np.flatnonzero(graph.blocks[rows] != graph.blocks[columns] if count > 1 else ())
        by_block, spans = grouped(graph.blocks[columns[above]], count)
        above = above[by_block]
        self.outside = np.array([above, place[rows[above]], place[columns[above]]], np.uint32)
        self.blocks = np.zeros((count + 1, OUTSIDE + 1), np.int64)
        for column, part in enumerate((labels[:thin], labels[thin:], labels[tree.firsts[thin:-1]])):
            self.blocks[1:, column] = np.bincount(part, minlength=count).cumsum()
        self.blocks[:, THICK] += thin
        self.blocks[:, OUTSIDE] = spans


def _weak_last(order: Indices, graph: Graph, rows: Indices, matrix: Floats) -> Indices:
    """An order by blocks, in which a weak diagonal comes after the stronger ones beside it."""
    size = len(order)
    largest = np.full(size, 1e-300)
    np.maximum.at(largest, rows, np.abs(matrix))
    strength = np.abs(matrix[graph.diagonal]) / largest
    if strength.min() < _WEAK:
        rank, own = np.empty(size, np.int64), np.repeat(np.arange(size), np.diff(graph.starts))
        rank[order] = np.arange(0, 2 * size, 2)
        waits = strength[own] < np.minimum(_WEAK, 0.1 * strength[graph.neighbors])
        np.maximum.at(rank, own[waits], rank[graph.neighbors[waits]] + 1)
        order = grouped(rank, 2 * size)[0]
    return order[grouped(graph.blocks[order], size)[0]] if graph.blocks.any() else order


def area(height: int, first: int) -> int:
    """How many numbers a front's columns hold, from one of them to the last."""
    tall = height - (first & -LANES)
    return tall * (tall + LANES) // 2 - tall * (first & (LANES - 1))


@compiled("i8(NN, N, N, U, U, N)", "the fronts' places")
def _lay_out(fronts: Any, parents: Any, firsts: Any, lists: Any, slots: Any, origins: Any) -> int:
    """Returns the length of a triangle's numbers. A column's origin is where row 0 would be."""
    count, size = len(fronts) - 1, len(slots)
    thin = pivot = len(parents) - count
    for k in range(thin):
        slots[k], origins[k] = k, size + firsts[k]
    end = (size + firsts[thin] + LANES - 1) & -LANES
    for f in range(count):
        fronts[f, PANEL] = end
        for j in range(fronts[f, BEGIN], fronts[f, END]):
            origin = origins[pivot] = end - (j & -LANES)
            lists[fronts[f, LIST] + j], slots[pivot] = pivot, origin + j
            end, pivot = origin + fronts[f, HEIGHT], pivot + 1
    fronts[count, PANEL] = end
    # Generations take turns between two stacks, which grow apart, so no remainder is ever moved.
    for f in range(count - 1, -1, -1):
        up = parents[thin + f] - thin
        fronts[f, REMAINDER] = up >= 0 and not fronts[up, REMAINDER]
        if up >= 0:
            fronts[f, SIBLING], fronts[up, CHILD] = fronts[up, CHILD], f
    low = high = lowest = highest = 0
    for f in range(count):
        own, freed, child = area(fronts[f, HEIGHT], fronts[f, END]), 0, fronts[f, CHILD]
        while child >= 0:
            freed += area(fronts[child, HEIGHT], fronts[child, END])
            child = fronts[child, SIBLING]
        if fronts[f, REMAINDER]:
            fronts[f, REMAINDER], high, low = high, high + own, low + freed
        else:
            fronts[f, REMAINDER], low, high = low - own, low - own, high - freed
        lowest, highest = min(lowest, low), max(highest, high)
    for f in range(count):
        fronts[f, REMAINDER] += end - lowest
    return end - lowest + highest  # type: ignore[no-any-return]


@compiled("void(U, U, U, U, U, U, N, N, N, N, U, U, U, UU, U, N, N, N, N)", "the fronts' lists")
def _fill_lists(
    starts: Any, neighbors: Any, in_row: Any, in_column: Any, order: Any, place: Any,
    groups: Any, parents: Any, firsts: Any, origins: Any, slots: Any, lists: Any, relative: Any,
    pairs: Any, updates: Any, ends: Any, seen: Any, position: Any, visited: Any,
) -> None:  # fmt: skip
    """Add each unknown to the lists of the groups between its earlier neighbors and itself."""
    thin, pair = len(ends) - 1, 0
    for k in range(len(order)):
        seen[groups[k]], count = k, 0
        if k >= thin:
            position[groups[k]] = slots[k] - origins[k]
        for entry in range(starts[order[k]], starts[order[k] + 1]):
            i = place[neighbors[entry]]
            if i > k:
                continue
            group = groups[i]
            while seen[group] != k:
                position[group] += 1
                lists[firsts[group] + position[group]], seen[group] = k, k
                visited[count], count, group = group, count + 1, parents[group]
            pairs[pair, LATER], pairs[pair, EARLIER] = k, i
            pairs[pair, BELOW], pairs[pair, ABOVE] = in_row[entry], in_column[entry]
            pairs[pair, SLOT], pair = origins[i] + position[groups[i]], pair + 1
        for turn in range(count):
            group = visited[turn]
            first, last = firsts[group], position[group]
            if group >= thin:
                relative[first + last] = position[parents[group]]
                continue
            for m in range(last):
                i = lists[first + m]
                updates[ends[group] + m] = origins[i] + position[groups[i]]
            updates[ends[group] + last] = slots[k]
            ends[group] += last + 1
