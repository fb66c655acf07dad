"""What compiled code does in place of the functions of `memory`."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from fluidnet.compiling import lane_types, memory

POINTER_TYPE = types.CPointer(types.float64)


@intrinsic
def _pointer(context: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        whole = context.cast(builder, arguments[0], address, types.int64)
        return builder.inttoptr(whole, context.get_value_type(POINTER_TYPE))

    return POINTER_TYPE(address), generate


@intrinsic
def _address_of(context: Any, numbers: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value = arguments[0]
        if isinstance(numbers, types.Array):
            value = context.make_array(numbers)(context, builder, value).data
        elif isinstance(value.type, ir.LiteralStructType):  # a struct's array
            value = builder.extract_value(value, 0)
        return builder.ptrtoint(value, ir.IntType(64))

    return types.int64(numbers), generate


def _room(size: int) -> Any:
    @intrinsic
    def _scratch(context: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return cgutils.alloca_once(builder, ir.DoubleType(), size=size)

        return POINTER_TYPE(), generate

    return _scratch


@intrinsic
def _call(context: Any, function: Any, first: Any, second: Any, third: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        target, *rest = (
            context.cast(builder, value, kind, types.int64)
            for value, kind in zip(arguments, signature.args, strict=True)
        )
        shape = ir.FunctionType(ir.DoubleType(), [ir.IntType(64)] * 3)
        return builder.call(builder.inttoptr(target, shape.as_pointer()), rest)

    return types.float64(function, first, second, third), generate


INTRINSICS: dict[Any, Any] = {
    memory.pointer: _pointer,
    memory.address_of: _address_of,
    memory.scratch: _room(memory.SCRATCH_SIZE),
    memory.large_scratch: _room(memory.LARGE_SCRATCH_SIZE),
    memory.call: _call,
    **lane_types.INTRINSICS,
}
