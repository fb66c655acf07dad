"""Arithmetic on one dense front, laid out as `plan` says. Places are addresses.

A front has two sides: its lower triangle, and its upper one transposed, which lies `apart` bytes
further on. In a symmetric front they are the same, and `apart` is zero.
"""

from fluidnet.compiling.lanes import (
    LANES,
    less_product,
    load,
    spread,
    store,
    times,
    total,
    whole_numbers,
)
from fluidnet.compiling.memory import Pointer, address_of, large_scratch, pointer

TILE = 8 * LANES  # bytes
_CHUNK = 64  # pivots at a time, so that their columns stay in the processor's cache
_GROUP = 4  # columns at a time, so that a tile of each stays in its registers


def clear(start: int, length: int) -> None:
    for place in range(start, start + 8 * length, TILE):
        store(place, spread(0.0))


def eliminate(
    origins: int, height: int, begin: int, end: int, apart: int, pivots: int, ones: int
) -> None:
    """Make a front's pivots' columns those of L and U in L D U, and put D at `pivots`.

    `origins` has those of its columns. `ones` is a tile of them, after a tile of zeros.
    """
    columns, first = whole_numbers(origins), begin
    while first < end:
        last = min((first + _CHUNK) & -_GROUP, end)
        for group in range(first & -_GROUP, height, _GROUP):
            if group > first:
                for side in range(2 if apart else 1):
                    span = first, min(group, last)
                    _update(
                        columns, height, group, span, side * apart, apart - side * apart, pivots
                    )
            for p in range(max(group, first), min(group + _GROUP, last)):
                _finish(columns, height, p, apart, pivots, ones)
        first = last


def _update(
    columns: Pointer,
    height: int,
    group: int,
    span: tuple[int, int],
    own: int,
    other: int,
    pivots: int,
) -> None:
    """Subtract a span of pivots from a group of columns, on one side."""
    weights, (first, last) = large_scratch(), span
    for p in range(first, last):
        theirs, pivot = pointer(columns[p] + other + 8 * group), pointer(pivots)[p]
        for k in range(_GROUP):
            weights[_GROUP * (p - first) + k] = pivot * theirs[k]
    to_a, to_b, to_c, to_d = (
        columns[group],
        columns[group + 1],
        columns[group + 2],
        columns[group + 3],
    )
    for row in range(own + 8 * (group & -LANES), own + 8 * height, TILE):
        a, b, c, d = load(to_a + row), load(to_b + row), load(to_c + row), load(to_d + row)
        for p in range(first, last):
            tile, by = (
                load(columns[p] + row),
                pointer(address_of(weights) + 8 * _GROUP * (p - first)),
            )
            a, b = less_product(a, tile, spread(by[0])), less_product(b, tile, spread(by[1]))
            c, d = less_product(c, tile, spread(by[2])), less_product(d, tile, spread(by[3]))
        store(to_a + row, a)
        store(to_b + row, b)
        store(to_c + row, c)
        store(to_d + row, d)


def _finish(columns: Pointer, height: int, p: int, apart: int, pivots: int, ones: int) -> None:
    """Subtract a pivot from the rest of its group, and divide its columns by it."""
    pivot = pointer(pivots)[p] = pointer(columns[p])[p]
    inverse, top = spread(1.0 / pivot), 8 * (p & -LANES)
    for j in range(p + 1, (p | (_GROUP - 1)) + 1):
        for side in range(2 if apart else 1):
            own = side * apart
            weight = times(spread(pointer(columns[p] + apart - own)[j]), inverse)
            for row in range(own + top, own + 8 * height, TILE):
                store(
                    columns[j] + row,
                    less_product(load(columns[j] + row), load(columns[p] + row), weight),
                )
    for side in range(2 if apart else 1):
        at = columns[p] + side * apart
        # The solves go by whole tiles, so the diagonal and what is above it must be zero.
        weight = times(inverse, load(ones - 8 * (p % LANES + 1)))
        for row in range(at + top, at + 8 * height, TILE):
            store(row, times(load(row), weight))
            weight = inverse


def forward(panel: int, height: int, begin: int, end: int, x: int) -> None:
    """Solve with a panel of L, in place in the front's own vector x."""
    for p in range(begin, end):
        known = spread(pointer(x)[p])
        for row in range(x + 8 * (p & -LANES), x + 8 * height, TILE):
            store(row, less_product(load(row), load(panel), known))
            panel += TILE


def backward(beyond: int, height: int, begin: int, end: int, x: int, ones: int) -> None:
    """Solve likewise with the panel of U that ends at `beyond`."""
    for p in range(end - 1, begin - 1, -1):
        sums, top = spread(0.0), x + 8 * (p & -LANES)
        for row in range(x + 8 * height - TILE, top - TILE, -TILE):
            beyond -= TILE
            sums = less_product(sums, load(beyond), load(row))
        # To write one number and then read its whole tile would stall the processor.
        lane = ones - 8 * (p % LANES)
        minus = less_product(load(lane - 8), load(lane), spread(1.0))
        store(top, less_product(load(top), minus, spread(total(sums))))
