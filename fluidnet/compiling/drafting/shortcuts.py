"""The commonest built-ins, in a few instructions each, with the same results as Numba's own.

Numba compiles a function for each kind of `min`, `max` and `int`, and writes a hundred instructions
for each loop, which LLVM then has to take out again.
"""

from collections.abc import Callable
from functools import reduce
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.cgutils import make_anonymous_struct as packed
from numba.core.registry import cpu_target

_ZERO, _ONE = ir.IntType(64)(0), ir.IntType(64)(1)
_RANGES = (types.range_state64_type, types.unsigned_range_state64_type)
_ITERATORS = (types.range_iter64_type, types.unsigned_range_iter64_type)


def signature_of(function: Any, kinds: Any) -> Any:
    """For `min`, `max` or `int` of plain numbers; otherwise None."""
    builtin = getattr(function, "typing_key", None)
    if builtin not in (min, max, int) or not all(
        isinstance(kind, types.Integer | types.Float) for kind in kinds
    ):
        return None
    kinds = [types.unliteral(kind) for kind in kinds]
    if builtin is int:
        return types.int64(*kinds) if kinds in ([types.float64], [types.int64]) else None
    common = len(kinds) > 1 and cpu_target.typing_context.unify_types(*kinds)
    return common(*[common] * len(kinds)) if common else None


def writer_of(context: Any, function: Any, signature: Any) -> Callable[[Any, Any], Any] | None:
    """What writes the instructions, given a builder and the arguments, if there is a short way."""
    builtin, kinds = getattr(function, "typing_key", function), signature.args
    result = signature.return_type
    if signature_of(function, kinds):
        if builtin is int:
            return lambda builder, values: context.cast(builder, values[0], kinds[0], result)
        return lambda builder, values: _extreme(builder, values, result, builtin is max)
    if builtin is range and result in _RANGES and len(kinds) < 3:
        return lambda builder, values: packed(builder, [_ZERO, *values, _ONE][-3:])
    if builtin == "getiter" and kinds[0] in _RANGES:
        return lambda builder, values: _start(builder, values[0])
    if builtin == "iternext" and kinds[0] in _ITERATORS:
        return lambda builder, values: _advance(builder, values[0])
    return None


def _extreme(builder: Any, values: Any, kind: Any, is_most: bool) -> Any:
    """As in Python, a NaN wins only if it comes first."""
    compare = builder.fcmp_ordered
    if isinstance(kind, types.Integer):
        compare = builder.icmp_signed if kind.signed else builder.icmp_unsigned
    sign = ">" if is_most else "<"
    return reduce(lambda best, x: builder.select(compare(sign, x, best), x, best), values)


def _start(builder: Any, span: Any) -> Any:
    """Numba's iterator: where the next number is, the stop, the step, and where the count is."""
    if getattr(span, "value", None) != _ONE:  # this is the step, if the range was just made
        return None
    first, stop = (builder.extract_value(span, k) for k in range(2))
    length = builder.sub(stop, first)
    count = builder.select(builder.icmp_signed(">", length, _ZERO), length, _ZERO)
    at, left = (cgutils.alloca_once_value(builder, value) for value in (first, count))
    return packed(builder, [at, stop, _ONE, left])


def _advance(builder: Any, iterator: Any) -> Any:
    at, step, left = (builder.extract_value(iterator, k) for k in (0, 2, 3))
    number, count = builder.load(at), builder.load(left)
    builder.store(builder.add(number, step), at)
    builder.store(builder.sub(count, _ONE, flags=["nsw"]), left)
    return packed(builder, [number, builder.icmp_signed(">", count, _ZERO)])
