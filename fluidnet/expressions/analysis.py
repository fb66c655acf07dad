"""What can be told about an expression: its variables, dimension, jumps and values."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from fluidnet.errors import ModelError
from fluidnet.expressions.functions import FUNCTIONS, result_dimension
from fluidnet.expressions.table import Table
from fluidnet.expressions.tree import Call, Constant, Expression, Variable
from fluidnet.units import Dimension, dimension, si_unit

_Line = tuple[str | None, float, float]  # gain * variable + offset; a constant has no variable


def walk(expression: Expression) -> Iterator[Expression]:
    """Every part of an expression, from left to right."""
    waiting = [expression]
    while waiting:
        part = waiting.pop()
        yield part
        if isinstance(part, Call):
            waiting.extend(reversed(part.arguments))
        elif isinstance(part, Table):
            waiting.append(part.argument)


def variables(expression: Expression) -> list[str]:
    """The names that an expression reads, "time" included, in order of first use."""
    return list(dict.fromkeys(p.name for p in walk(expression) if isinstance(p, Variable)))


def evaluate(expression: Expression, values: Callable[[str], Any]) -> Any:
    """The value of an expression, given each variable's as a number or an array."""
    with np.errstate(all="ignore"):
        return _value(expression, values)


def _value(expression: Expression, values: Callable[[str], Any]) -> Any:
    if isinstance(expression, Constant):
        return expression.value
    if isinstance(expression, Variable):
        return values(expression.name)
    if isinstance(expression, Table):
        return expression(_value(expression.of, values))
    assert isinstance(expression, Call)
    arguments = [_value(each, values) for each in expression.arguments]
    return FUNCTIONS[expression.function].values(*arguments)


def at_start(value: Any, unknown: float = 0.0) -> float:
    """A number, or a function of time at time 0; `unknown` if it follows anything else."""
    if not isinstance(value, Expression):
        return float(value)
    return float(evaluate(value, lambda name: 0.0)) if variables(value) == ["time"] else unknown


def dimension_of(
    expression: Expression, dimensions: Callable[[str], Dimension | None]
) -> Dimension | None:
    """The dimension of an expression, given each variable's. None is unknown.

    A bare number is in SI units of whatever kind fits, so a variable times one is unknown.
    """
    if isinstance(expression, Constant):
        return expression.dimension
    if isinstance(expression, Variable):
        return dimension("s") if expression.name == "time" else dimensions(expression.name)
    if isinstance(expression, Table):
        of, x = dimension_of(expression.of, dimensions), expression.x_dimension
        if of and x and of != x:
            raise ModelError(
                f"the table's x is in {si_unit(x) or 'plain numbers'}, but it is a table of "
                f"{expression.of}, in {si_unit(of) or 'plain numbers'}. Correct x, or give `of`."
            )
        return expression.y_dimension
    assert isinstance(expression, Call)
    last = expression.arguments[-1]
    found = [dimension_of(each, dimensions) for each in expression.arguments]
    try:
        exponent = last.value if isinstance(last, Constant) else None
        return result_dimension(expression.function, found, exponent)
    except ModelError as error:
        raise ModelError(f"in {expression}: {error}") from None


def affine(expression: Expression) -> tuple[str, float, float] | None:
    """(name, gain, offset), if the expression is gain * one variable + offset."""
    line = _line(expression)
    return None if line is None or line[0] is None else (line[0], line[1], line[2])


def _line(expression: Expression) -> _Line | None:
    if isinstance(expression, Constant):
        return None, 0.0, expression.value
    if isinstance(expression, Variable):
        return expression.name, 1.0, 0.0
    if not isinstance(expression, Call):
        return None
    function, lines, name = expression.function, [], None
    if function not in ("add", "negate", "multiply", "divide"):
        return None
    for argument in expression.arguments:
        line = _line(argument)
        if line is None or (name and line[0] and line[0] != name):
            return None
        name = name or line[0]
        lines.append(line)
    if function == "add":
        return name, sum(line[1] for line in lines), sum(line[2] for line in lines)
    if function == "negate":
        return name, -lines[0][1], -lines[0][2]
    scaled, scale = reversed(lines) if function == "multiply" and lines[1][0] else lines
    if scale[0] or (function == "divide" and not scale[2]):
        return None
    if function == "divide":
        return name, scaled[1] / scale[2], scaled[2] / scale[2]
    return name, scaled[1] * scale[2], scaled[2] * scale[2]


_JUMPS = ("less", "less_equal", "sign", "floor", "ceil", "mod")


def branches(expression: Expression) -> Expression | None:
    """A number that changes wherever the expression jumps with a variable; None if it cannot."""
    found: list[Expression] = [
        Call("floor", [Call("divide", part.arguments)]) if part.function == "mod" else part
        for part in walk(expression)
        if isinstance(part, Call) and part.function in _JUMPS and variables(part) != ["time"]
    ]
    for table in walk(expression):
        if isinstance(table, Table) and variables(table) != ["time"]:
            steps = table.x[1:][np.diff(table.x) == 0.0]
            if len(steps):  # a staircase that counts the jumps passed
                count = np.arange(2.0 * len(steps) + 1)[1:] // 2
                found.append(Table(steps.repeat(2), count, of=table.argument))
    terms = [Call("multiply", [Constant(math.sqrt(k)), part]) for k, part in enumerate(found, 2)]
    return Call("add", [Constant(0.0), *terms]) if terms else None
