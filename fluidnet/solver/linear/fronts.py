"""The factors L D U of a mesh's matrix, worked out as its `Plan` says.

Conduction and friction give a matrix that is symmetric once its columns are scaled. U is then the
transpose of L, which halves the work and the memory.
"""

import math
from typing import Any

import numpy as np

from fluidnet.compiling.jit import compiled
from fluidnet.compiling.lanes import LANES, spread, store
from fluidnet.compiling.memory import Floats, address_of, pointer
from fluidnet.solver.linear import dense, plan as at
from fluidnet.solver.linear.graph import ABSENT
from fluidnet.solver.linear.plan import Plan, area

# Entries that differ by less are taken as equal. Slopes found by differences are no better.
_ALIKE = 1e-6
_ROUNDING = 1e-9  # of a diagonal that is as large as the rest of its column
# A trial solve must leave no more of each equation's terms, or else no larger an error.
_MOST_RESIDUAL, _MOST_ERROR = 1e-9, 1e-5
_GOLDEN = 0.618033988749895  # its multiples follow no pattern that a mesh could share
_LOPSIDED, _DOUBTFUL, _DOMINANT = range(3)


class Fronts:
    """Factors with every pivot on the diagonal, for matrices that share one pattern."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._apart = plan, 0 if len(plan.forest) else plan.length
        self._numbers = _aligned(plan.length + self._apart)
        self._scale, self._x = np.ones(plan.size), np.zeros(plan.size + 1)
        self._near = _aligned(2 * LANES + plan.tallest)  # a front's own vector, after its mask
        self._near[:LANES], self._near[LANES:] = 0.0, 1.0
        self._columns = np.empty(plan.tallest, np.int64)
        self._outside = np.empty(0)

    def factor(self, entries: Floats) -> bool:
        """Returns False if the matrix is singular, or needs other pivots."""
        plan = self._plan
        places = (plan.diagonal, plan.slots, plan.pairs, plan.forest, plan.fronts[-1, at.PANEL])
        found = _load(*places, entries, self._scale, self._x, self._numbers, self._apart)
        if found == _LOPSIDED:
            self._apart, self._numbers, self._scale[:] = plan.length, _aligned(2 * plan.length), 1.0
            return self.factor(entries)
        self._outside = entries[plan.outside[0]]
        parts = (plan.thin_starts, plan.updates, plan.fronts, plan.lists, plan.relative)
        room = (self._columns, self._near, self._numbers, self._apart)
        finite = _factor(*parts, plan.size, *room)
        return bool(finite and (found == _DOMINANT or self._passes_trial(entries)))

    def solve(self, right: Floats) -> None:
        """Overwrite a right-hand side with the solution."""
        plan = self._plan
        _solve(
            plan.order, plan.blocks, plan.thin_starts, plan.thin_columns, plan.fronts, plan.lists,
            plan.outside, self._outside, self._scale, self._x, self._near, self._numbers,
            self._apart, right,
        )  # fmt: skip

    def _passes_trial(self, entries: Floats) -> bool:
        """A small pivot may be harmless, as a wide pipe's own slope is, so its size cannot tell."""
        known, right, terms, again = np.zeros((4, self._plan.size))
        known[:] = 1.0 + np.arange(len(known)) * _GOLDEN % 1.0
        _multiply(*self._plan.pattern, entries, known, right, terms)
        found = right.copy()
        self.solve(found)
        if np.abs(found - known).max() < _MOST_ERROR:
            return True
        _multiply(*self._plan.pattern, entries, found, again, known)
        return bool((np.abs(again - right) <= _MOST_RESIDUAL * terms).all())


@compiled("void(N, N, F, F, F, F)", "the mesh's trial")
def _multiply(starts: Any, rows: Any, entries: Any, x: Any, product: Any, terms: Any) -> None:
    for j in range(len(x)):
        for k in range(starts[j], starts[j + 1]):
            product[rows[k]] += entries[k] * x[j]
            terms[rows[k]] += abs(entries[k] * x[j])


def _aligned(length: int) -> Floats:
    room = np.empty(length + LANES)
    return room[-address_of(room) % dense.TILE // 8 :][:length]


@compiled("i8(U, U, UU, UU, i8, F, F, F, F, i8)", "the mesh's matrix")
def _load(
    diagonal: Any, slots: Any, pairs: Any, forest: Any, used: int, entries: Any,
    scale: Any, spare: Any, numbers: Any, apart: int,
) -> int:  # fmt: skip
    """Put the entries in their places, with the columns scaled if the matrix is to be symmetric."""
    for k in range(0 if apart else len(forest)):
        scale[forest[k, 0]] = scale[forest[k, 1]] * entries[forest[k, 2]] / entries[forest[k, 3]]
    for side in range(2 if apart else 1):
        _clear(address_of(numbers) + 8 * side * apart, used)
    for k in range(len(slots)):
        numbers[slots[k]] = entries[diagonal[k]] * scale[k]
        spare[k] = abs(entries[diagonal[k]]) * (1.0 + _ROUNDING)
    alike = True
    for k in range(len(pairs)):
        i, j, slot = pairs[k, at.LATER], pairs[k, at.EARLIER], pairs[k, at.SLOT]
        below = 0.0 if pairs[k, at.BELOW] == ABSENT else entries[pairs[k, at.BELOW]]
        above = 0.0 if pairs[k, at.ABOVE] == ABSENT else entries[pairs[k, at.ABOVE]]
        spare[j] -= abs(below)
        spare[i] -= abs(above)
        below = numbers[slot] = below * scale[j]
        if apart:
            numbers[apart + slot] = above
        else:  # each column keeps its sum, on which conservation rests
            numbers[slots[i]] += above * scale[i] - below
            alike &= abs(above * scale[i] - below) < _ALIKE * abs(below)
    dominant = True
    for k in range(len(slots)):
        dominant &= spare[k] >= 0.0
    return _LOPSIDED if not alike else _DOMINANT if dominant else _DOUBTFUL


def _clear(start: int, length: int) -> None:
    for place in range(start, start + 8 * length, dense.TILE):
        store(place, spread(0.0))


@compiled("b1(U, U, NN, U, U, i8, N, F, F, i8)", "the mesh's factors")
def _factor(
    starts: Any, updates: Any, fronts: Any, lists: Any, relative: Any, size: int,
    columns: Any, near: Any, numbers: Any, apart: int,
) -> bool:  # fmt: skip
    """Leaves the inverse of D in the first numbers. Returns whether all of it is finite."""
    base, ones = address_of(numbers), address_of(near) + dense.TILE
    D, L, U = pointer(base), pointer(base + 8 * size), pointer(base + 8 * (size + apart))
    done = 0
    for k in range(len(starts) - 1):
        inverse = D[k] = 1.0 / D[k]
        first: Any = np.int64(starts[k])
        for i in range(first, starts[k + 1]):
            below, above = L[i], U[i]
            L[i], U[i] = below * inverse, above * inverse
            for j in range(i + 1 - first):
                D[updates[np.uint64(done + j)]] -= below * U[first + j]
            for j in range(i - first if apart else 0):
                D[apart + updates[np.uint64(done + j)]] -= above * L[first + j]
            done += i + 1 - first
    for f in range(len(fronts) - 1):
        height, begin, end = fronts[f, at.HEIGHT], fronts[f, at.BEGIN], fronts[f, at.END]
        place = fronts[f, at.PANEL]
        for j in range(begin, height):
            place = fronts[f, at.REMAINDER] if j == end else place
            columns[j] = base + 8 * (place - (j & -LANES))
            place += height - (j & -LANES)
        for side in range(2 if apart else 1):
            shift, child = 8 * side * apart, fronts[f, at.CHILD]
            _clear(base + shift + 8 * fronts[f, at.REMAINDER], area(height, end))
            while child >= 0:
                first, tall = fronts[child, at.LIST], fronts[child, at.HEIGHT]
                place = base + shift + 8 * fronts[child, at.REMAINDER]
                for j in range(fronts[child, at.END], tall):
                    place -= 8 * (j & -LANES)
                    source, target = (
                        pointer(place),
                        pointer(columns[relative[np.uint64(first + j)]] + shift),
                    )
                    for i in range(j, tall):
                        target[relative[np.uint64(first + i)]] += source[i]
                    place += 8 * tall
                child = fronts[child, at.SIBLING]
        pivots = base + 8 * (lists[fronts[f, at.LIST] + begin] - begin)
        dense.eliminate(address_of(columns), height, begin, end, 8 * apart, pivots, ones)
    finite = True
    for k in range(size):
        if k >= len(starts) - 1:
            D[k] = 1.0 / D[k]
        finite &= 0.0 < abs(D[k]) < math.inf
    return finite


@compiled("void(U, NN, U, U, NN, U, UU, F, F, F, F, F, i8, F)", "the mesh's solve")
def _solve(
    order: Any, blocks: Any, starts: Any, columns: Any, fronts: Any, lists: Any, outside: Any,
    above: Any, scale: Any, solution: Any, room: Any, numbers: Any, apart: int, right: Any,
) -> None:  # fmt: skip
    size, base, ones = len(order), address_of(numbers), address_of(room) + dense.TILE
    D, L, U = pointer(base), pointer(base + 8 * size), pointer(base + 8 * (size + apart))
    x, near = pointer(address_of(solution)), pointer(ones + dense.TILE)
    for i in range(size):
        x[i] = right[order[i]]
    for b in range(len(blocks) - 2, -1, -1):
        first, last = starts[blocks[b, at.THIN]], starts[blocks[b + 1, at.THIN]]
        for k in range(first, last):
            x[lists[k]] -= L[k] * x[columns[k]]
        for f in range(blocks[b, at.FRONTS], blocks[b + 1, at.FRONTS]):
            start, height = fronts[f, at.LIST], fronts[f, at.HEIGHT]
            x[size] = 0.0  # the padding
            for i in range(0, height, LANES):
                for j in range(i, i + LANES):
                    near[j] = x[lists[np.uint64(start + j)]]
            panel = base + 8 * fronts[f, at.PANEL]
            dense.forward(panel, height, fronts[f, at.BEGIN], fronts[f, at.END], address_of(near))
            for i in range(0, height, LANES):
                for j in range(i, i + LANES):
                    x[lists[np.uint64(start + j)]] = near[j]
        for part in (at.THIN, at.THICK):
            for i in range(blocks[b, part], blocks[b + 1, part]):
                x[i] *= D[i]
        for f in range(blocks[b + 1, at.FRONTS] - 1, blocks[b, at.FRONTS] - 1, -1):
            start, height = fronts[f, at.LIST], fronts[f, at.HEIGHT]
            begin, end = fronts[f, at.BEGIN], fronts[f, at.END]
            for i in range(0, height, LANES):
                for j in range(i, i + LANES):
                    near[j] = x[lists[np.uint64(start + j)]]
            beyond = base + 8 * (apart + fronts[f + 1, at.PANEL])
            dense.backward(beyond, height, begin, end, address_of(near), ones)
            pivot = lists[start + begin] - begin
            for j in range(begin, end):
                x[pivot + j] = near[j]
        for k in range(np.int64(last) - 1, np.int64(first) - 1, -1):
            x[columns[np.uint64(k)]] -= U[k] * x[lists[np.uint64(k)]]
        for k in range(blocks[b, at.OUTSIDE], blocks[b + 1, at.OUTSIDE]):
            x[outside[1, k]] -= above[k] * x[outside[2, k]]
    for i in range(size):
        right[order[i]] = x[i] * scale[i]
