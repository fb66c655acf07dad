"""The factors L D U of a mesh's matrix, worked out as its `Plan` says.

Conduction and friction give a matrix that is symmetric once its columns are scaled. U is then the
transpose of L, which halves the work and the memory.
"""

import math

import numpy as np

from fluidnet.compiling.lanes import LANES
from fluidnet.compiling.memory import Floats, Indices, address_of, pointer
from fluidnet.compiling.structs import Struct, interpreted, native
from fluidnet.solver.linear import dense, plan as at
from fluidnet.solver.linear.graph import ABSENT
from fluidnet.solver.linear.plan import Plan, area

# Entries that differ by less are taken as equal. Slopes found by differences are no better.
_ALIKE = 1e-6
_ROUNDING = 1e-9  # of a diagonal that is as large as the rest of its column
# A trial solve may leave this much of each equation's terms, with this error, since Newton's last
# correction is small. If it leaves only a faint share, any error is the matrix's own.
_MOST_RESIDUAL, _MOST_ERROR, _FAINT = 1e-4, 1e-3, 1e-9
_GOLDEN = 0.618033988749895  # its multiples follow no pattern that a mesh could share


class Fronts(Struct, only_for="meshes"):
    """Factors with every pivot on the diagonal, for matrices that share one pattern."""

    _plan: Plan
    _numbers: Floats  # those of L, with the inverse of D first
    _apart: int  # how much further on those of U lie; 0 if the matrix is symmetric
    _scale: Floats  # of each column
    _outside: Floats
    _x: Floats  # in the order of elimination; the last is the padding's
    _ones: Floats  # a tile of them, after a tile of zeros
    _near: Floats  # a front's own part of x
    _columns: Indices  # the origins of a front's
    _trial: Floats

    def __init__(self, plan: Plan) -> None:
        size, self._plan = len(plan.order), plan
        self._numbers, self._scale, self._x = (
            _aligned(plan.length),
            np.ones(size),
            np.zeros(size + 1),
        )
        self._ones, self._near = np.repeat([0.0, 1.0], LANES)[LANES:], _aligned(plan.tallest)
        self._columns, self._outside = np.empty(plan.tallest, np.int64), np.empty(len(plan.outside))
        self._trial = np.empty(3 * size)
        if not len(plan.forest):
            self._give_up_symmetry()

    @native
    def factor(self, entries: Floats) -> bool:
        """Returns False if the matrix is singular, or needs other pivots."""
        plan, D, finite = self._plan, self._numbers, True
        while not self._load(entries):
            self._give_up_symmetry()
            D = self._numbers
        self._eliminate_thin()
        for front in range(len(plan.fronts) - 1):
            self._eliminate_front(front)
        for k in range(len(plan.order)):
            if k >= len(plan.thin_starts) - 1:
                D[k] = 1.0 / D[k]
            finite &= 0.0 < abs(D[k]) < math.inf
        dominant = True
        for k in range(len(plan.order)):
            dominant &= self._x[k] >= 0.0
        return finite and (dominant or self._passes_trial(entries))

    @native
    def solve(self, right: Floats) -> None:
        """Overwrite a right-hand side with the solution."""
        plan, x, D = self._plan, self._x, self._numbers
        order, blocks, rows, columns = plan.order, plan.blocks, plan.lists, plan.thin_columns
        L, U = D[len(order) :], D[len(order) + self._apart :]
        for i in range(len(order)):
            x[i] = right[order[i]]
        for b in range(len(blocks) - 2, -1, -1):
            first = int(plan.thin_starts[blocks[b, at.THIN]])
            last = int(plan.thin_starts[blocks[b + 1, at.THIN]])
            for k in range(first, last):
                x[rows[k]] -= L[k] * x[columns[k]]
            for front in range(blocks[b, at.FRONTS], blocks[b + 1, at.FRONTS]):
                self._forward(front)
            for part in (at.THIN, at.THICK):
                for i in range(blocks[b, part], blocks[b + 1, part]):
                    x[i] *= D[i]
            for front in range(blocks[b + 1, at.FRONTS] - 1, blocks[b, at.FRONTS] - 1, -1):
                self._backward(front)
            for k in range(last - 1, first - 1, -1):
                x[columns[k]] -= U[k] * x[rows[k]]
            for k in range(blocks[b, at.OUTSIDE], blocks[b + 1, at.OUTSIDE]):
                x[plan.outside[k, at.ROW]] -= self._outside[k] * x[plan.outside[k, at.COLUMN]]
        for i in range(len(order)):
            right[order[i]] = x[i] * self._scale[i]

    @interpreted
    def _give_up_symmetry(self) -> None:
        self._apart, self._scale[:] = self._plan.length, 1.0
        self._numbers = _aligned(2 * self._apart)

    def _load(self, entries: Floats) -> bool:
        """Put the entries in their places. Returns False if they should be symmetric, and are not.

        It leaves in x how much each diagonal exceeds the rest of its column.
        """
        plan, numbers, scale, spare = self._plan, self._numbers, self._scale, self._x
        forest, pairs, slots, apart, alike = plan.forest, plan.pairs, plan.slots, self._apart, True
        for k in range(0 if apart else len(forest)):
            scale[forest[k, 0]] = scale[forest[k, 1]] * (
                entries[forest[k, 2]] / entries[forest[k, 3]]
            )
        for side in range(2 if apart else 1):
            used = plan.fronts[len(plan.fronts) - 1, at.PANEL]
            dense.clear(address_of(numbers) + 8 * side * apart, used)
        for k in range(len(slots)):
            numbers[slots[k]] = entries[plan.diagonal[k]] * scale[k]
            spare[k] = abs(entries[plan.diagonal[k]]) * (1.0 + _ROUNDING)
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
        for k in range(len(self._outside)):
            self._outside[k] = entries[plan.outside[k, at.ENTRY]]
        return alike

    def _eliminate_thin(self) -> None:
        starts, updates, D, apart = (
            self._plan.thin_starts,
            self._plan.updates,
            self._numbers,
            self._apart,
        )
        L, U, done = D[len(self._scale) :], D[len(self._scale) + apart :], 0
        for k in range(len(starts) - 1):
            inverse = D[k] = 1.0 / D[k]
            first = int(starts[k])
            for i in range(first, int(starts[k + 1])):
                below, above = L[i], U[i]
                L[i], U[i] = below * inverse, above * inverse
                for j in range(i + 1 - first):
                    D[updates[done + j]] -= below * U[first + j]
                for j in range(i - first if apart else 0):
                    D[apart + updates[done + j]] -= above * L[first + j]
                done += i + 1 - first

    def _eliminate_front(self, f: int) -> None:
        fronts, base, columns = self._plan.fronts, address_of(self._numbers), self._columns
        height, begin, end = fronts[f, at.HEIGHT], fronts[f, at.BEGIN], fronts[f, at.END]
        place = fronts[f, at.PANEL]
        for j in range(begin, height):
            place = fronts[f, at.REMAINDER] if j == end else place
            columns[j] = base + 8 * (place - (j & -LANES))
            place += height - (j & -LANES)
        for side in range(2 if self._apart else 1):
            shift, child = 8 * side * self._apart, fronts[f, at.CHILD]
            dense.clear(base + shift + 8 * fronts[f, at.REMAINDER], area(height, end))
            while child >= 0:
                self._add_remainder(child, shift)
                child = fronts[child, at.SIBLING]
        pivots = base + 8 * (self._plan.lists[fronts[f, at.LIST] + begin] - begin)
        ones = address_of(self._ones)
        dense.eliminate(address_of(columns), height, begin, end, 8 * self._apart, pivots, ones)

    def _add_remainder(self, f: int, shift: int) -> None:
        """Add one side of what a front left to its parent's columns."""
        fronts = self._plan.fronts
        relative, height = self._plan.relative[fronts[f, at.LIST] :], fronts[f, at.HEIGHT]
        place = address_of(self._numbers) + shift + 8 * fronts[f, at.REMAINDER]
        for j in range(fronts[f, at.END], height):
            place -= 8 * (j & -LANES)
            source, target = pointer(place), pointer(self._columns[relative[j]] + shift)
            for i in range(j, height):
                target[relative[i]] += source[i]
            place += 8 * height

    def _gather(self, f: int) -> None:
        fronts, x, near = self._plan.fronts, self._x, self._near
        rows, x[len(x) - 1] = self._plan.lists[fronts[f, at.LIST] :], 0.0
        for tile in range(0, fronts[f, at.HEIGHT], LANES):
            for i in range(tile, tile + LANES):
                near[i] = x[rows[i]]

    def _forward(self, f: int) -> None:
        fronts, x, near = self._plan.fronts, self._x, self._near
        rows, height = self._plan.lists[fronts[f, at.LIST] :], fronts[f, at.HEIGHT]
        self._gather(f)
        panel = address_of(self._numbers) + 8 * fronts[f, at.PANEL]
        dense.forward(panel, height, fronts[f, at.BEGIN], fronts[f, at.END], address_of(near))
        for tile in range(0, height, LANES):
            for i in range(tile, tile + LANES):
                x[rows[i]] = near[i]

    def _backward(self, f: int) -> None:
        fronts, x, near = self._plan.fronts, self._x, self._near
        height, begin, end = fronts[f, at.HEIGHT], fronts[f, at.BEGIN], fronts[f, at.END]
        self._gather(f)
        beyond = address_of(self._numbers) + 8 * (self._apart + fronts[f + 1, at.PANEL])
        dense.backward(beyond, height, begin, end, address_of(near), address_of(self._ones))
        pivot = self._plan.lists[fronts[f, at.LIST] + begin] - begin
        for j in range(begin, end):
            x[pivot + j] = near[j]

    def _passes_trial(self, entries: Floats) -> bool:
        """A small pivot may be harmless, as a wide pipe's own slope is, so its size cannot tell."""
        size, starts, rows = len(self._scale), self._plan.starts, self._plan.rows
        x, terms, residual = (
            self._trial[:size],
            self._trial[size : 2 * size],
            self._trial[2 * size :],
        )
        self._trial[:], near, balanced = 0.0, True, True
        for j in range(size):
            for k in range(starts[j], starts[j + 1]):
                x[rows[k]] += entries[k] * _known(j)
                terms[rows[k]] += abs(entries[k] * _known(j))
        self.solve(x)
        for j in range(size):
            near &= abs(x[j] - _known(j)) < _MOST_ERROR
            for k in range(starts[j], starts[j + 1]):
                residual[rows[k]] += entries[k] * (x[j] - _known(j))
        for i in range(size):
            balanced &= abs(residual[i]) <= (_MOST_RESIDUAL if near else _FAINT) * terms[i]
        return balanced


def _known(j: int) -> float:
    return 1.0 + j * _GOLDEN - math.floor(j * _GOLDEN)


def _aligned(length: int) -> Floats:
    room = np.empty(length + LANES)
    return room[-address_of(room) % dense.TILE // 8 :][:length]
