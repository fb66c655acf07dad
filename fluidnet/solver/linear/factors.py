"""Sparse LU factors, a column at a time and with partial pivoting (Gilbert and Peierls, 1988).

The matrix is split into blocks, and only those on its diagonal are factored. Rows keep their own
numbers, so a solve is one flat list of products.
"""

from typing import Annotated

import numpy as np

from fluidnet.compiling.memory import Floats, Indices
from fluidnet.compiling.shapes import Places
from fluidnet.compiling.structs import Struct, interpreted, native
from fluidnet.solver.linear.graph import graph_of
from fluidnet.solver.linear.ordering import sparsest_order
from fluidnet.solver.linear.sorting import grouped, pattern

# Growth of the factors' entries beyond which old pivots are no longer trusted.
_MOST_GROWTH = 1e3
# A pivot on the diagonal may be this small beside the rest of its column. A smaller one would keep
# the factors sparser, but lose in rounding the trace of storage that holds a trapped junction.
_PIVOT_TOLERANCE = 1e-3
_MOST_FILL = 1.5  # by which other pivots may swell the factors before they are ordered anew
# For each turn: the matrix's column and row that it takes, and the first turn of its block. Then
# where its numbers start: those above the block, those of U from the last, and those of L.
_COLUMN, _PIVOT, _BLOCK, _OUTSIDE, _UPPER, _LOWER = range(6)
_TARGET, _SOURCE, _FACTOR = range(3)  # of a product


class Factors(Struct):
    """For matrices that share one CSC pattern. It keeps the pivots for as long as they serve."""

    _starts: Indices
    _rows: Indices
    _turns: Annotated[Indices, 6]
    _own: Indices  # the row that each column takes if it can
    _sparsest: int  # how many numbers the factors had when they were last ordered
    _turn_of: Indices  # each row
    _inverses: Floats  # of each turn's pivot
    _places: Places  # each number's row
    _numbers: Floats  # over their column's pivot
    _products: Annotated[Places, 3]
    _count: int
    _allowed: float  # growth; 0 without pivots
    _scale: Floats  # 1 over each row's largest entry
    _work: Floats  # by row; zero between calls
    _seen: Indices
    _path: Annotated[Indices, 2]

    def __init__(self, starts: Indices, rows: Indices) -> None:
        self._starts, self._rows, size = starts, rows, len(starts) - 1
        self._turns, self._own = np.zeros((size + 1, _LOWER + 1), np.int64), np.arange(size)
        self._order(starts, rows)
        self._sparsest = len(rows)
        self._turn_of, self._seen = np.empty((2, size), np.int64)
        self._inverses, self._scale, self._work = np.zeros((3, size))
        self._path, self._places = np.empty((size, 2), np.int64), np.empty(0, np.uint32)
        self._numbers = np.empty(0)

    @native
    def factor(self, entries: Floats) -> bool:
        """Returns False if the matrix is singular."""
        scale = self._scale
        scale[:] = 1e-300
        for k in range(len(entries)):
            scale[self._rows[k]] = max(scale[self._rows[k]], abs(entries[k]))
        for i in range(len(scale)):
            scale[i] = 1.0 / scale[i]
        if self._allowed > 0.0 and self._eliminate(entries, False) < self._allowed:
            return True
        if not self._pivot(entries):
            return False
        swapped = False
        for turn in range(len(scale)):
            swapped |= self._turns[turn, _PIVOT] != self._own[self._turns[turn, _COLUMN]]
        if swapped and self._count > _MOST_FILL * self._sparsest:
            self._reorder()
            self._pivot(entries)
            self._sparsest = max(self._count, len(entries))
        return self._allowed > 0.0

    @native
    def solve(self, right: Floats) -> None:
        """Overwrite a right-hand side with the solution."""
        products, work, turns = self._products, self._work, self._turns
        work[:] = right
        for k in range(self._count):
            source = work[products[k, _SOURCE]]
            work[products[k, _TARGET]] -= self._numbers[products[k, _FACTOR]] * source
        for turn in range(len(right)):
            right[turns[turn, _COLUMN]] = work[turns[turn, _PIVOT]] * self._inverses[turn]
        work[:] = 0.0

    def _order(self, starts: Indices, rows: Indices) -> None:
        size = len(starts) - 1
        graph = graph_of(starts, rows, np.repeat(np.arange(size), np.diff(starts)))
        order = sparsest_order(graph)
        by_block, firsts = grouped(graph.blocks[order], size)
        order = self._turns[:-1, _COLUMN] = order[by_block]
        self._turns[:-1, _BLOCK] = firsts[graph.blocks[order]]

    @interpreted
    def _reorder(self) -> None:
        """Order it for the pivots that it took. A path without loss, say, has none of its own."""
        own, size = np.arange(len(self._own)), len(self._own)
        self._own[self._turns[:-1, _COLUMN]] = self._turns[:-1, _PIVOT]
        rows = np.append(own, self._turns[self._turn_of[self._rows], _COLUMN]).astype(np.uint32)
        starts, rows, _ = pattern(rows, np.append(own, np.repeat(own, np.diff(self._starts))), size)
        self._order(starts.astype(np.int64), rows.astype(np.int64))

    def _pivot(self, entries: Floats) -> bool:
        self._seen[:], self._allowed = -1, 0.0
        for turn in range(len(self._own)):
            self._turns[turn, _PIVOT] = self._own[self._turns[turn, _COLUMN]]
            self._turn_of[self._turns[turn, _PIVOT]] = turn
        growth = self._eliminate(entries, True)
        if growth < np.inf:
            self._allowed = _MOST_GROWTH * min(growth, _MOST_GROWTH)
            self._list_products()
        return growth < np.inf

    def _eliminate(self, entries: Floats, pivoting: bool) -> float:
        """Returns the most by which a column of U outgrows the matrix's; infinity if singular."""
        turns, work, scale, growth = self._turns, self._work, self._scale, 1.0
        for turn in range(len(work)):
            column, given, grown = turns[turn, _COLUMN], 0.0, 0.0
            for k in range(self._starts[column], self._starts[column + 1]):
                work[self._rows[k]] = entries[k]
                given = max(given, abs(entries[k]) * scale[self._rows[k]])
            if pivoting:
                self._find_rows(turn)
            places, numbers = self._places, self._numbers
            for k in range(turns[turn, _LOWER] - 1, turns[turn, _UPPER] - 1, -1):
                earlier, value = self._turn_of[places[k]], work[places[k]]
                grown = max(grown, abs(value) * scale[places[k]])
                for m in range(turns[earlier, _LOWER], turns[earlier + 1, _OUTSIDE]):
                    work[places[m]] -= numbers[m] * value
            if pivoting:
                self._choose_pivot(turn)
            row = turns[turn, _PIVOT]
            if not abs(work[row]) > 1e-300:
                work[:] = 0.0
                return np.inf
            grown, inverse = max(grown, abs(work[row]) * scale[row]), 1.0 / work[row]
            growth = grown / given if grown > growth * given else growth
            self._inverses[turn], work[row] = inverse, 0.0
            for k in range(turns[turn, _OUTSIDE], turns[turn + 1, _OUTSIDE]):
                numbers[k], work[places[k]] = work[places[k]] * inverse, 0.0
        return growth

    def _find_rows(self, turn: int) -> None:
        """List those that a column fills. Each of U's comes after all that it changes."""
        turns, path, seen, turn_of = self._turns, self._path, self._seen, self._turn_of
        end, column = turns[turn, _OUTSIDE], turns[turn, _COLUMN]
        if end + 2 * len(seen) > len(self._places):
            self._enlarge()
        places, first, last = self._places, self._starts[column], self._starts[column + 1]
        for k in range(first, last):
            if turn_of[self._rows[k]] < turns[turn, _BLOCK]:
                places[end], seen[self._rows[k]], end = self._rows[k], turn, end + 1
        turns[turn, _UPPER], spare = end, len(places)  # L's rows wait at the far end
        for k in range(first, last):
            row, depth = self._rows[k], 0
            while True:
                if seen[row] != turn and turn_of[row] >= turn:
                    spare -= 1
                    places[spare] = row
                elif seen[row] != turn:
                    path[depth, 0], path[depth, 1] = turn_of[row], turns[turn_of[row], _LOWER]
                    depth += 1
                seen[row] = turn
                while depth and path[depth - 1, 1] == turns[path[depth - 1, 0] + 1, _OUTSIDE]:
                    depth -= 1
                    places[end], end = turns[path[depth, 0], _PIVOT], end + 1
                if not depth:
                    break
                row = places[path[depth - 1, 1]]
                path[depth - 1, 1] += 1
        turns[turn, _LOWER], turns[turn + 1, _OUTSIDE] = end, end + len(places) - spare
        places[end : end + len(places) - spare] = places[spare:]

    def _choose_pivot(self, turn: int) -> None:
        """Take it out of L. If it is not this turn's own row, the two change turns."""
        turns, places, own = self._turns, self._places, self._turns[turn, _PIVOT]
        chosen, largest, end = -1, 0.0, turns[turn + 1, _OUTSIDE]
        for k in range(turns[turn, _LOWER], end):
            size = abs(self._work[places[k]]) * self._scale[places[k]]
            size = size / _PIVOT_TOLERANCE if places[k] == own else size
            if size > largest:
                chosen, largest = k, size
        if chosen >= 0:
            row, later = places[chosen], self._turn_of[places[chosen]]
            turns[later, _PIVOT], self._turn_of[own] = own, later
            turns[turn, _PIVOT], self._turn_of[row] = row, turn
            places[chosen], turns[turn + 1, _OUTSIDE] = places[end - 1], end - 1

    def _list_products(self) -> None:
        """From the last block to the first: down through its L, then up through its U."""
        turns, end, self._count = self._turns, len(self._work), 0
        while end:
            begin = turns[end - 1, _BLOCK]
            for turn in range(begin, end):
                self._list(turn, turns[turn, _LOWER], turns[turn + 1, _OUTSIDE])
            for turn in range(end - 1, begin - 1, -1):
                self._list(turn, turns[turn, _OUTSIDE], turns[turn, _LOWER])
            end = begin

    def _list(self, turn: int, first: int, end: int) -> None:
        products, source = self._products, self._turns[turn, _PIVOT]
        for k in range(first, end):
            at, self._count = self._count, self._count + 1
            products[at, _TARGET], products[at, _SOURCE] = self._places[k], source
            products[at, _FACTOR] = k

    @interpreted
    def _enlarge(self) -> None:
        used = len(self._places)
        places = np.empty(2 * max(used, len(self._rows) + len(self._work)), np.uint32)
        numbers = np.empty(len(places))
        places[:used], numbers[:used] = self._places, self._numbers
        self._places, self._numbers = places, numbers
        self._products = np.empty((len(places), 3), np.uint32)
