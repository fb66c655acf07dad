"""Two searches of a graph. SciPy has both, but importing it takes longer than many runs."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fluidnet.compiling.jit import compiled
from fluidnet.compiling.memory import Indices
from fluidnet.solver.linear.sorting import grouped


def connected_parts(a: Indices, b: Indices, count: int) -> Indices:
    """A label for each vertex, given the edges' ends. Parts are numbered by their first vertex."""
    labels = np.arange(count, dtype=np.int64)
    _join(np.array(a, np.int64), np.array(b, np.int64), labels)
    return labels


def competing_rows(rows: Indices, columns: Indices, wanted: NDArray[np.bool]) -> Indices:
    """Some wanted rows of a square pattern, if any, that have too few columns to take one each."""
    order, starts = grouped(rows, len(wanted))
    *work, reached = np.full((5, len(wanted)), -1, np.int64)
    size = _match(wanted, starts, np.array(columns[order], np.int64), *work, reached)
    return reached[:size]


@compiled("void(N, N, N)", "the network's parts", always=True)
def _join(a: Any, b: Any, labels: Any) -> None:
    """Each vertex points to an earlier one of its part (Rem's algorithm), and then to its label."""
    for k in range(len(a)):
        low, high = a[k], b[k]
        while labels[low] != labels[high]:
            if labels[low] > labels[high]:
                low, high = high, low
            onward = labels[high]
            labels[high], high = labels[low], onward
    count = 0
    for i in range(len(labels)):
        is_first = labels[i] == i
        labels[i] = count if is_first else labels[labels[i]]
        count += is_first


@compiled("i8(B, N, N, N, N, N, N, N)", "the count of equations")
def _match(
    wanted: Any,
    starts: Any,
    columns: Any,
    owner: Any,
    held: Any,
    came_by: Any,
    seen: Any,
    reached: Any,
) -> int:
    """Gives each row in turn a column, by the shortest chain of exchanges that frees one."""
    for first in range(len(reached)):
        if not wanted[first]:
            continue
        reached[0], size, done, free = first, 1, 0, -1
        while done < size and free < 0:
            row, done = reached[done], done + 1
            for k in range(starts[row], starts[row + 1]):
                column = columns[k]
                if seen[column] != first:
                    seen[column], came_by[column] = first, row
                    if owner[column] < 0:
                        free = column
                        break
                    reached[size], size = owner[column], size + 1
        if free < 0:
            return size
        while free >= 0:
            row = came_by[free]
            owner[free] = row
            held[row], free = free, held[row]
    return 0
