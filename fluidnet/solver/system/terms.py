"""Lists the terms that elements add to the equations, element by element."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from fluidnet.compiling.memory import Floats, Indices
from fluidnet.solver.system.loops import PLACE, TARGET


class Column(NamedTuple):
    """One number of each row of a group is added to the values at `targets`, where not -1."""

    offset: int
    sign: float
    targets: Any


def list_terms(
    groups: Sequence[tuple[slice, list[Column]]], starts: Indices, firsts: Any
) -> tuple[Any, Floats]:
    """The tables `terms` and `signs`. Fills in `firsts`, where each element's terms begin."""
    room = sum((span.stop - span.start) * len(columns) for span, columns in groups)
    terms, signs, end = np.empty((room, 2), np.int32), np.empty(room), 0
    for span, columns in groups:
        if not columns:
            firsts[span] = end
            continue
        shape = span.stop - span.start, len(columns)
        own = slice(end, end + shape[0] * shape[1])
        table, own_starts = terms[own].reshape(*shape, 2), starts[span].astype(np.int32)
        for index, (offset, _, targets) in enumerate(columns):
            np.add(own_starts, offset, out=table[:, index, PLACE])
            table[:, index, TARGET] = targets
        signs[own].reshape(shape)[:] = [column.sign for column in columns]
        if table.min() >= 0:
            firsts[span], end = np.arange(end, own.stop, len(columns)), own.stop
            continue
        present = table[:, :, TARGET] >= 0
        counts, kept = present.sum(axis=1), present.ravel()
        firsts[span] = end + counts.cumsum() - counts
        begin, end = end, end + int(counts.sum())
        terms[begin:end], signs[begin:end] = terms[own].compress(kept, axis=0), signs[own][kept]
    firsts[-1] = end
    return terms[:end].view(np.uint32), signs[:end]
