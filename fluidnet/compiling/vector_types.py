"""A Numba type for a struct's arrays, which compiles several times faster than Numba's own.

It has indexes, slices and a length. It checks no bounds, and has no index from the end.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.datamodel import models
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import lower_builtin, register_model

from fluidnet.compiling.shapes import Array

WORD = ir.IntType(64)


class Vector(types.Type):
    def __init__(self, array: Array) -> None:
        self.stored, self.width = getattr(types, array.dtype.replace("bool", "uint8")), array.width
        self.value = {"float64": types.float64, "bool": types.boolean}.get(array.dtype, types.int64)
        super().__init__(f"vector_{array.dtype}_{array.width}")


@register_model(Vector)
class _Model(models.StructModel):
    def __init__(self, manager: Any, kind: Vector) -> None:
        members = [("start", types.CPointer(kind.stored)), ("length", types.int64)]
        super().__init__(manager, kind, members)


def apart(builder: Any, access: Any, name: str) -> Any:
    """Tell LLVM that a load or a store cannot touch those of another name, so loops vectorize."""
    module = builder.module
    kind = module.add_metadata([name, module.add_metadata(["structs"])])
    access.set_metadata("tbaa", module.add_metadata([kind, kind, WORD(0)]))
    return access


def _part(vector: Any, index: Any) -> Any:
    if not isinstance(vector, Vector):
        return None
    return vector if isinstance(index, types.SliceType) else vector.value


@infer_global(operator.getitem)
class _Read(AbstractTemplate):
    def generic(self, arguments: Any, keywords: Any) -> Any:
        vector, index = arguments
        part = _part(vector, index)
        return part and signature(part, vector, types.unliteral(index))


@infer_global(operator.setitem)
class _Write(AbstractTemplate):
    def generic(self, arguments: Any, keywords: Any) -> Any:
        vector, index, value = arguments
        if isinstance(vector, Vector):
            value = value if value == _part(vector, index) else vector.value
            return signature(types.none, vector, types.unliteral(index), value)


@infer_global(len)
class _Length(AbstractTemplate):
    def generic(self, arguments: Any, keywords: Any) -> Any:
        return signature(types.int64, *arguments) if isinstance(arguments[0], Vector) else None


@lower_builtin(len, Vector)
def _length(context: Any, builder: Any, kinds: Any, values: Any) -> Any:
    return builder.extract_value(values[0], 1)


def _place(builder: Any, kind: Vector, vector: Any, index: Any) -> Any:
    if kind.width:
        row, column = (builder.extract_value(index, k) for k in range(2))
        index = builder.add(builder.mul(row, WORD(kind.width)), column)
    return builder.gep(builder.extract_value(vector, 0), [index], inbounds=True)


@lower_builtin(operator.getitem, Vector, types.Any)
def _read(context: Any, builder: Any, kinds: Any, values: Any) -> Any:
    (kind, index_kind), (vector, index) = kinds.args[:2], values[:2]
    if isinstance(index_kind, types.SliceType):
        first, end = (builder.extract_value(index, k) for k in range(2))
        length = builder.extract_value(vector, 1)
        end = builder.select(builder.icmp_signed("<", end, length), end, length)
        vector = builder.insert_value(vector, _place(builder, kind, vector, first), 0)
        return builder.insert_value(vector, builder.sub(end, first), 1)
    found = apart(builder, builder.load(_place(builder, kind, vector, index)), kind.stored.name)
    return context.cast(builder, found, kind.stored, kind.value)


@lower_builtin(operator.setitem, Vector, types.Any, types.Any)
def _write(context: Any, builder: Any, kinds: Any, values: Any) -> Any:
    (kind, index_kind, value_kind), (vector, index, value) = kinds.args, values

    def store(vector: Any, index: Any) -> None:
        stored = context.cast(builder, value, value_kind, kind.stored)
        place = _place(builder, kind, vector, index)
        apart(builder, builder.store(stored, place), kind.stored.name)

    if not isinstance(index_kind, types.SliceType):
        store(vector, index)
        return context.get_dummy_value()
    part = _read(context, builder, kinds, values)
    start, length = (builder.extract_value(part, k) for k in range(2))
    if value_kind == kind:
        source = builder.extract_value(value, 0)
        cgutils.raw_memmove(builder, start, source, length, kind.stored.bitwidth // 8)
    else:
        with cgutils.for_range(builder, length) as loop:
            store(part, loop.index)
    return context.get_dummy_value()
