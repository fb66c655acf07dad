"""A Numba type for `self`: a row of doubles with named fields and a class's methods."""

import inspect
from collections.abc import Mapping
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.datamodel import models
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, overload_method, register_model

from fluidnet.compiling import closure
from fluidnet.compiling.intrinsics import POINTER_TYPE


def row_reader(
    name: str,
    places: Mapping[str, tuple[int, bool]],
    constants: Mapping[str, float],
    methods: Mapping[str, Any],
) -> Any:
    """An intrinsic that turns an address into a row.

    `places` gives each field's offset and whether it is an array. `name` must differ whenever
    anything else does, since compiled functions are told apart by their arguments' type names.
    """

    class Row(types.Type):
        pass

    row = Row(name)

    @register_model(Row)
    class RowModel(models.PrimitiveModel):
        def __init__(self, manager: Any, kind: Any) -> None:
            super().__init__(manager, kind, ir.DoubleType().as_pointer())

    @infer_getattr
    class RowAttributes(AttributeTemplate):
        key = Row

        def generic_resolve(self, owner: Any, attribute: str) -> Any:
            if attribute in constants:
                return types.int64 if isinstance(constants[attribute], int) else types.float64
            if attribute in places:
                return POINTER_TYPE if places[attribute][1] else types.float64
            return None

    def locate(builder: Any, start: Any, attribute: str) -> Any:
        return builder.gep(start, [ir.IntType(64)(places[attribute][0])], inbounds=True)

    @lower_getattr_generic(Row)
    def read(context: Any, builder: Any, kind: Any, start: Any, attribute: str) -> Any:
        if attribute in constants:
            value = constants[attribute]
            return ir.IntType(64)(int(value)) if isinstance(value, int) else ir.DoubleType()(value)
        place = locate(builder, start, attribute)
        return place if places[attribute][1] else builder.load(place)

    @lower_setattr_generic(Row)
    def write(context: Any, builder: Any, signature: Any, arguments: Any, attribute: str) -> None:
        value = context.cast(builder, arguments[1], signature.args[1], types.float64)
        builder.store(value, locate(builder, arguments[0], attribute))

    def attach(method_name: str, method: Any) -> None:
        body = closure.compilable(method, f"{method_name}_{name}")
        options = {"strict": False, "jit_options": closure.options(method)}

        def choose(*arguments: Any, **keywords: Any) -> Any:
            return body

        choose.__signature__ = inspect.signature(body)  # type: ignore[attr-defined]
        overload_method(Row, method_name, **options)(choose)

    for method_name, method in methods.items():
        attach(method_name, method)

    @intrinsic
    def as_row(context: Any, address: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.inttoptr(arguments[0], ir.DoubleType().as_pointer())

        return row(address), generate

    return as_row
