"""The compiled loop over all elements, and the tables that it reads.

`data` holds every element's row. `values` receives the rates, then the stored quantities, then the
rates of the running totals. The integer tables tie the two to the unknowns.
"""

from typing import Annotated, Any

import numpy as np

from fluidnet.compiling.memory import Floats, Indices, call
from fluidnet.compiling.shapes import Places
from fluidnet.compiling.structs import Struct, native

# `calls` and `structure` have a row for each element, and one to close the ranges.
KERNEL, ROW, EXPOSED_A, EXPOSED_B = range(4)  # the columns of `calls`, all addresses
START, FIRST_INPUT, FIRST_TERM, PORT_A, PORT_B, EXPOSED, EXPOSED_SIZE = range(7)
# Columns of `inputs` and of `lines`: data[PLACE] = SHIFT + GAIN * x[UNKNOWN].
PLACE, UNKNOWN, SAVED = range(3)  # SAVED: where the nudged exposed state goes
GAIN, SHIFT = range(2)
# Columns of `terms`: values[TARGET] += sign * data[PLACE].
TARGET = 1
NONE = 2**32 - 1  # in place of a port, a saved state or a slot; in place of an unknown, the time

_BATCH = 64  # elements, whose rows stay in the fastest cache between one short loop and the next


class Loops(Struct):
    """Evaluates the elements."""

    calls: Annotated[Indices, 4]
    structure: Annotated[Places, 7]
    inputs: Annotated[Places, 3]
    lines: Annotated[Floats, 2]
    terms: Annotated[Places, 2]
    signs: Floats
    data: Floats
    values: Floats
    failed: int  # the first element that gave no number, in an evaluation that failed

    def __init__(self, calls: Indices, structure: Indices, *tables: Any) -> None:
        self.calls, self.structure = calls, structure.astype(np.uint32, copy=False)
        self.inputs, self.lines, self.terms, self.signs, self.data, self.values = tables

    @native
    def evaluate(self, x: Floats, time: float) -> bool:
        """Returns whether every element gave numbers."""
        count, structure, values = len(self.calls) - 1, self.structure, self.values
        self.evaluate_first(count, x, time)
        broken = False
        for k in range(len(values)):
            broken |= values[k] - values[k] != 0.0
        for e in range(self.failed if broken else 0):
            for k in range(structure[e, FIRST_TERM], structure[e + 1, FIRST_TERM]):
                if 0.0 * self.data[self.terms[k, PLACE]] != 0.0:
                    self.failed = e
                    return False
        return self.failed == count

    @native
    def evaluate_first(self, count: int, x: Floats, time: float) -> None:
        calls, structure, inputs, terms = self.calls, self.structure, self.inputs, self.terms
        lines, data, values = self.lines, self.data, self.values
        values[:] = 0.0
        self.failed = count
        for first in range(0, count, _BATCH):
            last = min(first + _BATCH, count)
            for k in range(structure[first, FIRST_INPUT], structure[last, FIRST_INPUT]):
                value = time if inputs[k, UNKNOWN] == NONE else x[inputs[k, UNKNOWN]]
                data[inputs[k, PLACE]] = lines[k, SHIFT] + lines[k, GAIN] * value
            for e in range(first, last):
                a, b = calls[e, EXPOSED_A], calls[e, EXPOSED_B]
                if call(calls[e, KERNEL], calls[e, ROW], a, b) == 0.0:
                    self.failed = min(self.failed, e)
            for k in range(structure[first, FIRST_TERM], structure[last, FIRST_TERM]):
                values[terms[k, TARGET]] += self.signs[k] * data[terms[k, PLACE]]
