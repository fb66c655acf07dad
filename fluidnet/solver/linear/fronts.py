"""LU factors of a mesh's matrix, worked out in the small dense fronts that `ordering` plans.

A front is a square matrix, stored by columns: its pivots first, and then its border.
"""

from typing import Any

import numpy as np

from fluidnet.compiling.jit import compiled
from fluidnet.compiling.memory import Floats, Indices, address_of, pointer
from fluidnet.solver.linear.ordering import PLAN, plan


class Fronts:
    """Factors with every pivot on the diagonal, for matrices that share one CSC pattern."""

    def __init__(self, starts: Indices, rows: Indices, entries: Floats) -> None:
        self._plan = found = plan(starts, rows, entries)
        widths, counts = np.diff(found.firsts.astype(np.int64)), np.diff(found.border_starts)
        self._offsets = np.append(0, (widths * counts + widths * (widths + 1) // 2).cumsum())
        taken = np.bincount(found.parents + 1, counts**2, len(counts) + 1)[1:]
        self._stack = np.empty(int((counts**2 - taken).cumsum().max()))
        self._solution, scale = np.empty((2, len(found.order)))
        lower, upper = np.empty((2, self._offsets[-1]))
        front = np.empty((widths + counts).max() ** 2)
        self._numbers = (scale, np.empty(len(entries)), lower, upper, front)

    def factor(self, entries: Floats) -> float:
        """Returns the largest multiplier, with each row scaled to a largest entry of 1."""
        return float(_factor(*self._plan, *self._numbers, self._stack, entries))

    def solve(self, right: Floats) -> None:
        """Overwrite a right-hand side with the solution."""
        _solve(*self._plan, *self._numbers, self._solution, right, self._offsets)


@compiled(f"f8({PLAN}, F, F, F, F, F, F, F)", "the mesh's factors", any_order=True)
def _factor(
    order: Any, firsts: Any, parents: Any, border_starts: Any, borders: Any,
    entry_starts: Any, entries: Any, rows: Any, columns: Any,
    scale: Any, values: Any, lower: Any, upper: Any, work: Any, stack: Any, matrix: Any,
) -> float:  # fmt: skip
    _scale_rows(matrix, entries, rows, scale, values)
    local, places = np.empty(len(order), np.uint32), np.empty(len(order), np.uint32)
    waiting = np.empty(len(parents), np.uint32)  # the fronts whose remainders are on the stack
    dense, remainders = pointer(address_of(work)), pointer(address_of(stack))
    L, U = pointer(address_of(lower)), pointer(address_of(upper))
    top, height, kept, largest = 0, 0, 0, 0.0
    for front in range(len(parents)):
        first, start = firsts[front], border_starts[front]
        width = np.int64(firsts[front + 1]) - first
        size = width + border_starts[front + 1] - start
        for i in range(size):
            local[first + i if i < width else borders[start + i - width]] = i
        for i in range(size * size):
            dense[i] = 0.0
        for k in range(entry_starts[front], entry_starts[front + 1]):
            dense[size * local[columns[k]] + local[rows[k]]] = values[k]
        while top and parents[waiting[top - 1]] == front:
            top -= 1
            theirs = border_starts[waiting[top]]
            count = border_starts[waiting[top] + 1] - theirs
            height -= count * count
            for i in range(count):
                places[i] = local[borders[theirs + i]]
            for j in range(count):
                for i in range(count):
                    dense[size * places[j] + places[i]] += remainders[height + count * j + i]
        largest = max(largest, _eliminate(address_of(work), size, width))
        for p in range(width):
            for i in range(size - p):
                L[kept + i], U[kept + i] = dense[size * p + p + i], dense[size * (p + i) + p]
            kept += size - p
        for j in range(width, size):
            for i in range(size - width):
                remainders[height + i] = dense[size * j + width + i]
            height += size - width
        waiting[top], top = front, top + 1
    return largest


def _scale_rows(matrix: Any, entries: Any, rows: Any, scale: Any, values: Any) -> None:
    for i in range(len(scale)):
        scale[i] = 1e-300
    for k in range(len(entries)):
        values[k] = matrix[entries[k]]
        scale[rows[k]] = max(scale[rows[k]], abs(values[k]))
    for i in range(len(scale)):
        scale[i] = 1.0 / scale[i]
    for k in range(len(entries)):
        values[k] *= scale[rows[k]]


def _eliminate(front: int, size: int, width: int) -> float:
    """Eliminate a front's pivots, leaving their inverses. Returns the largest multiplier."""
    largest = 0.0
    for j in range(size):
        column, done = pointer(front + 8 * size * j), min(j, width)
        for p in range(0, done - 3, 4):  # four pivots at once pass over the column less often
            at = front + 8 * size * p
            a, b = pointer(at), pointer(at + 8 * size)
            c, d = pointer(at + 16 * size), pointer(at + 24 * size)
            u = column[p]
            v = column[p + 1] = column[p + 1] - a[p + 1] * u
            w = column[p + 2] = column[p + 2] - a[p + 2] * u - b[p + 2] * v
            z = column[p + 3] = column[p + 3] - a[p + 3] * u - b[p + 3] * v - c[p + 3] * w
            for i in range(p + 4, size):
                column[i] -= a[i] * u + b[i] * v + c[i] * w + d[i] * z
        for p in range(done - done % 4, done):
            a, u = pointer(front + 8 * size * p), column[p]
            for i in range(p + 1, size):
                column[i] -= a[i] * u
        if j < width:
            if not abs(column[j]) > 1e-300:
                return np.inf
            inverse = column[j] = 1.0 / column[j]
            for i in range(j + 1, size):
                column[i] *= inverse
                largest = max(largest, abs(column[i]))
    return largest


@compiled(f"void({PLAN}, F, F, F, F, F, F, F, N)", "the mesh's solve", any_order=True)
def _solve(
    order: Any, firsts: Any, parents: Any, border_starts: Any, borders: Any,
    entry_starts: Any, entries: Any, rows: Any, columns: Any,
    scale: Any, values: Any, lower: Any, upper: Any, work: Any,
    solution: Any, right: Any, offsets: Any,
) -> None:  # fmt: skip
    x, near = pointer(address_of(solution)), pointer(address_of(work))
    L, U = pointer(address_of(lower)), pointer(address_of(upper))
    for i in range(len(order)):
        x[i] = right[order[i]] * scale[i]
    fronts = end = len(parents)
    while end:  # block by block, from the last
        begin = end - 1
        while begin and parents[begin - 1] >= 0:
            begin -= 1
        for front in range(begin, end):
            first, start, at = firsts[front], border_starts[front], offsets[front]
            width, count = np.int64(firsts[front + 1]) - first, border_starts[front + 1] - start
            if width == 1:
                u = x[first]
                for i in range(count):
                    x[borders[start + i]] -= L[at + 1 + i] * u
                continue
            for i in range(count):
                near[i] = 0.0
            for p in range(width):
                u = x[first + p]
                for i in range(1, width - p):
                    x[first + p + i] -= L[at + i] * u
                at += width - p
                for i in range(count):
                    near[i] += L[at + i] * u
                at += count
            for i in range(count):
                x[borders[start + i]] -= near[i]
        for front in range(end - 1, begin - 1, -1):
            first, start, at = firsts[front], border_starts[front], offsets[front + 1]
            width, count = np.int64(firsts[front + 1]) - first, border_starts[front + 1] - start
            for i in range(count):
                near[i] = x[borders[start + i]]
            for p in range(width - 1, -1, -1):
                at, u = at - count, 0.0
                for i in range(count):
                    u += U[at + i] * near[i]
                at -= width - p
                for i in range(1, width - p):
                    u += U[at + i] * x[first + p + i]
                x[first + p] = (x[first + p] - u) * U[at]
        for k in range(entry_starts[fronts + begin], entry_starts[fronts + end]):
            x[rows[k]] -= values[k] * x[columns[k]]
        end = begin
    for i in range(len(order)):
        right[order[i]] = x[i]
