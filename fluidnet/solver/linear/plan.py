"""Plans the elimination of a sparse matrix, with pivots on its diagonal: where each number is kept.

A front lists its pivots and then its border, after enough padding to fill whole tiles of LANES.
Each column is kept from the tile of its diagonal down. The pivots' columns are the front's panel.
The others are its remainder, which waits on a stack for its parent (Duff and Reid, 1983).
"""

from typing import Annotated

import numpy as np

from fluidnet.compiling.lanes import LANES
from fluidnet.compiling.memory import Floats, Indices
from fluidnet.compiling.shapes import Places
from fluidnet.compiling.structs import Struct, native
from fluidnet.solver.linear.dissection import cuts_of
from fluidnet.solver.linear.graph import Graph, graph_of, spanning_forest
from fluidnet.solver.linear.ordering import hubs_of, sparsest_order
from fluidnet.solver.linear.sorting import grouped
from fluidnet.solver.linear.tree import Tree, tree_of

# The columns of `fronts`, whose last row closes the ranges. BEGIN and END bound a list's pivots.
LIST, HEIGHT, BEGIN, END, PANEL, REMAINDER, CHILD, SIBLING = range(8)
# Of `pairs`: two neighbors, their entries below and above the diagonal, and where the first goes.
LATER, EARLIER, BELOW, ABOVE, SLOT = range(5)
# Of `blocks`: where each one's thin pivots, other pivots, fronts and entries above it start.
THIN, THICK, FRONTS, OUTSIDE = range(4)
ENTRY, ROW, COLUMN = range(3)  # of `outside`
# Of `_groups`: where its list starts, its parent, its next update, the last unknown that it listed,
# and where.
_FIRST, _PARENT, _UPDATE, _SEEN, _POSITION = range(5)

_WORTH_CUTTING = 3000  # products for each unknown, from which a second order is tried
_WEAK = 1e-6  # of its row: a diagonal that must wait for its neighbors to fill it in


class Plan(Struct, only_for="meshes"):
    """For matrices like a given one, in a CSC pattern that includes the diagonal.

    Unknowns are numbered in the order of elimination. A triangle's numbers lie in one array: the
    diagonal, the thin pivots' columns, the panels and the stack.
    """

    starts: Indices
    rows: Indices
    order: Places  # each unknown's number in the matrix,
    diagonal: Places  # its own entry,
    slots: Places  # and where that goes
    pairs: Annotated[Places, 5]
    forest: Annotated[Places, 4]
    lists: Places  # those of the thin pivots, which are only their borders; then those of fronts
    relative: Places  # where each of a front's border lies in its parent's list
    thin_starts: Places
    thin_columns: Places  # whose list it is
    updates: Places  # where each product within a thin pivot's column goes
    fronts: Annotated[Indices, 8]
    blocks: Annotated[Indices, 4]
    outside: Annotated[Places, 3]
    length: int  # of a triangle's numbers
    # Only while planning:
    _groups: Annotated[Indices, 5]
    _origins: Indices  # where row 0 of each column would be

    def __init__(self, starts: Indices, rows: Indices, matrix: Floats) -> None:
        self.starts, self.rows, size = starts, rows, len(starts) - 1
        columns = np.repeat(np.arange(size), np.diff(starts))
        graph = graph_of(starts, rows, columns)
        tree = tree_of(graph, _weak_last(sparsest_order(graph), graph, rows, matrix))
        if tree.work() > _WORTH_CUTTING * size:
            order = sparsest_order(graph, cuts_of(graph, hubs_of(graph)))
            tree = min(tree, tree_of(graph, _weak_last(order, graph, rows, matrix)), key=Tree.work)
        self.order, self.diagonal = tree.order.astype(np.uint32), graph.diagonal[tree.order]
        place = np.empty(size, np.uint32)
        place[tree.order] = np.arange(size)
        self._make_room(tree, len(graph.neighbors) // 2)
        self._place_panels()
        self._place_remainders()
        self._fill_lists(*graph[:4], place, tree.groups, np.empty(size, np.int64))
        self._groups, self._origins = np.empty((0, 5), np.int64), np.empty(0, np.int64)
        self._split(graph, tree, place, columns)
        self.forest = spanning_forest(graph, place)

    def _make_room(self, tree: Tree, pairs: int) -> None:
        size, thin, widths, heights = len(tree.order), tree.thin, np.diff(tree.firsts), tree.borders
        heights = np.append(heights[:thin], (widths[thin:] + heights[thin:] + LANES - 1) & -LANES)
        firsts = np.append(0, heights.cumsum())
        self.fronts = fronts = np.full((len(widths) - thin + 1, SIBLING + 1), -1)
        fronts[:, LIST], fronts[:-1, HEIGHT] = firsts[thin:], heights[thin:]
        fronts[:-1, END] = heights[thin:] - tree.borders[thin:]
        fronts[:-1, BEGIN] = fronts[:-1, END] - widths[thin:]
        self.tallest = int(heights.max())
        self.thin_starts = firsts[: thin + 1].astype(np.uint32)
        self.thin_columns = np.repeat(np.arange(thin, dtype=np.uint32), heights[:thin])
        self.lists, self.relative = np.full(firsts[-1], size, "u4"), np.empty(firsts[-1], "u4")
        self.slots, self._origins = np.empty(size, np.uint32), np.empty(size, np.int64)
        self.pairs = np.empty((pairs, SLOT + 1), np.uint32)
        updates = np.append(0, (heights[:thin] * (heights[:thin] + 1) >> 1).cumsum())
        self.updates, groups = np.empty(updates[-1], np.uint32), np.full((len(widths), 5), -1)
        groups[:, _FIRST], groups[:, _PARENT] = firsts[:-1], tree.parents
        self._groups, groups[:thin, _UPDATE] = groups, updates[:-1]

    def _split(self, graph: Graph, tree: Tree, place: Places, columns: Indices) -> None:
        rows, thin, count = self.rows, tree.thin, graph.blocks.max() + 1
        above = np.flatnonzero(graph.blocks[rows] != graph.blocks[columns] if count > 1 else ())
        by_block, spans = grouped(graph.blocks[columns[above]], count)
        above, labels = above[by_block], graph.blocks[tree.order]
        outside = np.column_stack([above, place[rows[above]], place[columns[above]]])
        self.outside, self.blocks = outside.astype(np.uint32), np.zeros((count + 1, 4), np.int64)
        for column, part in enumerate((labels[:thin], labels[thin:], labels[tree.firsts[thin:-1]])):
            self.blocks[1:, column] = np.bincount(part, minlength=count).cumsum()
        self.blocks[:, THICK] += thin
        self.blocks[:, OUTSIDE] = spans

    @native
    def _place_panels(self) -> None:
        fronts, size, pivot = self.fronts, len(self.slots), len(self.thin_starts) - 1
        for k in range(pivot):
            self.slots[k], self._origins[k] = k, size + self.thin_starts[k]
        end = (size + int(self.thin_starts[pivot]) + LANES - 1) & -LANES
        for f in range(len(fronts) - 1):
            fronts[f, PANEL] = end
            for j in range(fronts[f, BEGIN], fronts[f, END]):
                origin = self._origins[pivot] = end - (j & -LANES)
                self.lists[fronts[f, LIST] + j], self.slots[pivot] = pivot, origin + j
                end, pivot = origin + fronts[f, HEIGHT], pivot + 1
        fronts[len(fronts) - 1, PANEL] = end

    @native
    def _place_remainders(self) -> None:
        """Generations take turns between two stacks, which grow apart, so none is ever moved."""
        fronts, count, thin = self.fronts, len(self.fronts) - 1, len(self.thin_starts) - 1
        for f in range(count - 1, -1, -1):
            up = self._groups[thin + f, _PARENT] - thin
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
            fronts[f, REMAINDER] += fronts[count, PANEL] - lowest
        self.length = fronts[count, PANEL] - lowest + highest

    @native
    def _fill_lists(
        self, starts: Places, neighbors: Places, in_row: Places, in_column: Places, place: Places,
        group_of: Indices, visited: Indices,
    ) -> None:  # fmt: skip
        """Add each unknown to the lists of the groups between its earlier neighbors and itself."""
        groups, pairs, origins, pair = self._groups, self.pairs, self._origins, 0
        for k in range(len(place)):
            groups[group_of[k], _SEEN], count = k, 0
            if k >= len(self.thin_starts) - 1:
                groups[group_of[k], _POSITION] = self.slots[k] - origins[k]
            for entry in range(starts[self.order[k]], starts[self.order[k] + 1]):
                i = place[neighbors[entry]]
                if i > k:
                    continue
                g = group_of[i]
                while groups[g, _SEEN] != k:
                    groups[g, _SEEN], groups[g, _POSITION] = k, groups[g, _POSITION] + 1
                    self.lists[groups[g, _FIRST] + groups[g, _POSITION]] = k
                    visited[count], count, g = g, count + 1, groups[g, _PARENT]
                pairs[pair, LATER], pairs[pair, EARLIER] = k, i
                pairs[pair, BELOW], pairs[pair, ABOVE] = in_row[entry], in_column[entry]
                pairs[pair, SLOT], pair = origins[i] + groups[group_of[i], _POSITION], pair + 1
            for turn in range(count):
                self._aim(visited[turn], k, group_of)

    def _aim(self, g: int, k: int, group_of: Indices) -> None:
        """Note where a group's share of row k goes."""
        groups = self._groups
        first, last, done = groups[g, _FIRST], groups[g, _POSITION], groups[g, _UPDATE]
        if done < 0:  # a front
            self.relative[first + last] = groups[groups[g, _PARENT], _POSITION]
            return
        for m in range(last):
            i = self.lists[first + m]
            self.updates[done + m] = self._origins[i] + groups[group_of[i], _POSITION]
        self.updates[done + last], groups[g, _UPDATE] = self.slots[k], done + last + 1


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
