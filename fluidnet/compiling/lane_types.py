"""What compiled code does in place of the functions of `lanes`."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core.datamodel import models
from numba.extending import intrinsic, register_model

from fluidnet.compiling import lanes

_VECTOR = ir.VectorType(ir.DoubleType(), lanes.LANES)


class _Lanes(types.Type):
    pass


_LANES = _Lanes("lanes")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _at(builder: Any, address: Any) -> Any:
    return builder.inttoptr(address, _VECTOR.as_pointer())


def _shuffled(builder: Any, vector: Any, places: list[int]) -> Any:
    mask = ir.Constant(ir.VectorType(ir.IntType(32), len(places)), places)
    return builder.shuffle_vector(vector, vector, mask)


@intrinsic
def _load(context: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_at(builder, arguments[0]), align=8)

    return _LANES(types.int64), generate


@intrinsic
def _store(context: Any, address: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[1], _at(builder, arguments[0]), align=8)
        return context.get_dummy_value()

    return types.void(types.int64, _LANES), generate


@intrinsic
def _spread(context: Any, number: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(_VECTOR(ir.Undefined), arguments[0], ir.IntType(32)(0))
        return _shuffled(builder, first, [0] * lanes.LANES)

    return _LANES(types.float64), generate


@intrinsic
def _times(context: Any, first: Any, second: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fmul(*arguments)

    return _LANES(_LANES, _LANES), generate


@intrinsic
def _less_product(context: Any, vector: Any, first: Any, second: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        product = builder.fmul(*arguments[1:], flags=["contract"])
        return builder.fsub(arguments[0], product, flags=["contract"])

    return _LANES(_LANES, _LANES, _LANES), generate


@intrinsic
def _total(context: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sums, places = arguments[0], list(range(lanes.LANES))
        while half := len(places) // 2:
            halves = (_shuffled(builder, sums, part) for part in (places[:half], places[half:]))
            sums, places = builder.fadd(*halves), places[:half]
        return builder.extract_element(sums, ir.IntType(32)(0))

    return types.float64(_LANES), generate


@intrinsic
def _whole_numbers(context: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], ir.IntType(64).as_pointer())

    return types.CPointer(types.int64)(types.int64), generate


INTRINSICS: dict[Any, Any] = {
    lanes.whole_numbers: _whole_numbers,
    lanes.load: _load,
    lanes.store: _store,
    lanes.spread: _spread,
    lanes.times: _times,
    lanes.less_product: _less_product,
    lanes.total: _total,
}
