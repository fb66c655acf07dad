"""Turns an expression into a program for a stack machine, which `machine.run_program` runs.

A program is its own length and then its instructions. A number, an input's index or a packed table
follows the instruction that uses it.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fluidnet.errors import ModelError
from fluidnet.expressions.table import Table
from fluidnet.expressions.tree import Call, Constant, Expression, Variable

STACK_SIZE = 64  # the room that `scratch()` gives

NUMBER, INPUT, TABLE, IF = range(4)
ADD, MULTIPLY, DIVIDE, POWER, MIN, MAX, MOD, LESS, LESS_EQUAL, EQUAL, AND, OR = range(4, 16)
NEGATE, ABS, NOT, SIGN, SQRT, EXP, LOG, LOG10, FLOOR, CEIL = range(16, 26)
SIN, COS, TAN, ASIN, ACOS, ATAN, SINH, COSH, TANH = range(26, 35)
_CODES = {name.lower(): code for name, code in globals().copy().items() if name.isupper()}


def encode(
    expression: Expression, first: Sequence[str] = ()
) -> tuple[NDArray[np.float64], list[str]]:
    """The program, and the names of the variables that it takes as inputs: `first`, then others."""
    program: list[float] = [0.0]
    names = {name: index for index, name in enumerate(first)}

    def emit(part: Expression, held: int) -> None:
        if held >= STACK_SIZE:
            raise ModelError("the expression is nested too deeply. Split it into signals.")
        if isinstance(part, Constant):
            program.extend((NUMBER, part.value))
        elif isinstance(part, Variable):
            program.extend((INPUT, names.setdefault(part.name, len(names))))
        elif isinstance(part, Table):
            emit(part.argument, held)
            program.append(TABLE)
            program.extend(part.packed.tolist())
        else:
            assert isinstance(part, Call)
            code = _CODES[part.function]
            binary = ADD <= code < NEGATE
            for index, argument in enumerate(part.arguments):
                emit(argument, held + (min(index, 1) if binary else index))
                if binary and index:
                    program.append(code)
            if not binary:
                program.append(code)

    emit(expression, 0)
    program[0] = len(program)
    return np.array(program, dtype=np.float64), list(names)
