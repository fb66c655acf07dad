"""Runs encoded expressions. These functions compile, and give the same answers as plain Python.

Where Python's `math` would raise, they return NaN or infinity, which a solver can back away from.
"""

import math

from fluidnet.compiling.memory import Pointer, address_of, pointer, scratch
from fluidnet.expressions import encoding as op

_LARGEST_EXPONENT = 709.0


def lookup(address: float, x: float) -> float:
    """The value at `x` of the packed table at an address."""
    table = pointer(address)
    count = int(table[0])
    if x <= table[1]:
        return table[count + 1]
    if x > table[count]:
        return table[2 * count]
    if math.isnan(x):
        return x
    low, high = 1, count
    while high - low > 1:
        middle = (low + high) // 2
        if table[middle] < x:
            low = middle
        else:
            high = middle
    remaining = (table[high] - x) / (table[high] - table[low])
    return table[count + high] + remaining * (table[count + low] - table[count + high])


def run_program(program: Pointer, inputs: Pointer) -> float:
    """The value of a program from `encode`, given the values of its variables in order."""
    stack, top = scratch(), 0.0  # the top of the stack is held apart, in a register
    below, place, end = 0, 1, int(program[0])
    while place < end:
        code = int(program[place])
        place += 1
        if code <= op.INPUT:
            value = program[place] if code == op.NUMBER else inputs[int(program[place])]
            place += 1
            # Most operands are used at once, in a product or a sum.
            if place < end and program[place] == op.MULTIPLY:
                top, place = top * value, place + 1
            elif place < end and program[place] == op.ADD:
                top, place = top + value, place + 1
            else:
                stack[below], below, top = top, below + 1, value
        elif op.ADD <= code < op.NEGATE:
            below -= 1
            top = _binary(code, stack[below], top)
        elif code == op.TABLE:
            top = lookup(float(address_of(program) + 8 * place), top)
            place += 1 + 2 * int(program[place])
        elif code == op.IF:
            below -= 2
            top = stack[below + 1] if stack[below] != 0.0 else top
        else:
            top = _unary(code, top)
    return top


def _binary(code: int, a: float, b: float) -> float:
    if code == op.ADD:
        return a + b
    if code == op.MULTIPLY:
        return a * b
    if code == op.DIVIDE:
        return a / b if b != 0.0 else a * math.copysign(math.inf, b)
    if code == op.POWER:
        return _power(a, b)
    if code == op.MIN:
        return a if a < b or math.isnan(a) else b
    if code == op.MAX:
        return a if a > b or math.isnan(a) else b
    if code == op.MOD:
        return a % b if b != 0.0 else math.nan
    if code == op.LESS:
        holds = a < b
    elif code == op.LESS_EQUAL:
        holds = a <= b
    elif code == op.EQUAL:
        holds = a == b
    elif code == op.AND:
        holds = a != 0.0 and b != 0.0
    else:
        holds = a != 0.0 or b != 0.0
    return 1.0 if holds else 0.0


def _power(base: float, exponent: float) -> float:
    if base < 0.0 and exponent % 1.0 != 0.0:
        return math.nan
    if base == 0.0:
        return math.inf if exponent < 0.0 else math.pow(base, exponent)
    if exponent * math.log(abs(base)) > _LARGEST_EXPONENT:
        return -math.inf if base < 0.0 and exponent % 2.0 == 1.0 else math.inf
    return math.pow(base, exponent)


def _unary(code: int, a: float) -> float:
    if code == op.NEGATE:
        return -a
    if code == op.ABS:
        return abs(a)
    if code == op.NOT:
        return 1.0 if a == 0.0 else 0.0
    if code == op.SIGN:
        return 1.0 if a > 0.0 else -1.0 if a < 0.0 else a
    if code == op.SQRT:
        return math.sqrt(a) if a >= 0.0 else math.nan
    if code == op.EXP:
        return math.inf if a > _LARGEST_EXPONENT else math.exp(a)
    if code == op.LOG or code == op.LOG10:
        if a > 0.0:
            return math.log(a) if code == op.LOG else math.log10(a)
        return -math.inf if a == 0.0 else math.nan
    if code == op.FLOOR or code == op.CEIL:
        if not abs(a) < 2.0**52:
            return a
        return float(math.floor(a) if code == op.FLOOR else math.ceil(a))
    if code == op.ATAN:
        return math.atan(a)
    if code == op.TANH:
        return math.tanh(a)
    if code == op.SINH:
        return a * math.inf if abs(a) > _LARGEST_EXPONENT else math.sinh(a)
    if code == op.COSH:
        return math.inf if abs(a) > _LARGEST_EXPONENT else math.cosh(a)
    if code == op.ASIN or code == op.ACOS:
        if abs(a) > 1.0:
            return math.nan
        return math.asin(a) if code == op.ASIN else math.acos(a)
    if math.isinf(a):
        return math.nan
    return math.sin(a) if code == op.SIN else math.cos(a) if code == op.COS else math.tan(a)
