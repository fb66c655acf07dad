"""Numba's types for a struct and its methods, and the one entry to a class's machine code.

A call by address passes its arguments in a block of words, and finds its result in the first.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.datamodel import models
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, signature
from numba.extending import infer_getattr, intrinsic, lower_builtin, register_model

from fluidnet.compiling import closure
from fluidnet.compiling.shapes import ENTRY, INTERPRETER, MOST_WORDS, Array, Kind, Method, code_of
from fluidnet.compiling.vector_types import WORD, Vector, apart

_NUMBERS = {float: types.float64, int: types.int64, bool: types.boolean, None: types.none}
_REAL = ir.DoubleType()
_BY_ADDRESS = ir.FunctionType(_REAL, [WORD] * 3).as_pointer()
_bodies: dict[type, tuple[Mapping[str, Method], str]] = {}
_compiled: dict[Any, Any] = {}


class _Struct(types.Type):
    def __init__(self, cls: Any) -> None:
        self.cls = cls
        super().__init__(cls.__name__)

    @property
    def key(self) -> Any:
        return self.cls


class _Bound(types.Callable):
    """A method, with the address of its struct."""

    def __init__(self, cls: Any, method: Method) -> None:
        self.cls, self.method = cls, method
        super().__init__(method.function.__qualname__)

    @property
    def key(self) -> Any:
        return self.method.function

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        wanted = list(map(_type_of, self.method.arguments))
        fits = len(arguments) == len(wanted) and all(map(context.can_convert, arguments, wanted))
        return signature(_type_of(self.method.result), *wanted, recvr=self) if fits else None

    def get_call_signatures(self) -> Any:
        return (), True

    def get_impl_key(self, kinds: Any) -> Any:
        return _Bound


@register_model(_Struct)
@register_model(_Bound)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, WORD.as_pointer())


def _type_of(kind: Kind) -> Any:
    return Vector(kind) if isinstance(kind, Array) else _NUMBERS.get(kind) or _Struct(kind)


@infer_getattr
class _Members(AttributeTemplate):
    key = _Struct

    def generic_resolve(self, owner: _Struct, name: str) -> Any:
        cls = owner.cls
        if name in cls.fields:
            return _type_of(cls.fields[name][1])
        method = cls.methods.get(name) or _bodies.get(cls, ({},))[0].get(name)
        return method and _Bound(cls, method)


def _slot(builder: Any, block: Any, word: int, kind: Any) -> Any:
    return builder.bitcast(builder.gep(block, [WORD(word)], inbounds=True), kind.as_pointer())


def _load(context: Any, builder: Any, block: Any, word: int, kind: Kind) -> Any:
    held = context.get_value_type(_type_of(int if kind is bool else kind))

    def part(offset: int, part_kind: Any) -> Any:
        return apart(builder, builder.load(_slot(builder, block, word + offset, part_kind)), "word")

    if isinstance(kind, Array):
        return cgutils.make_anonymous_struct(builder, [part(*x) for x in enumerate(held.elements)])
    return builder.icmp_signed("!=", part(0, held), WORD(0)) if kind is bool else part(0, held)


def _store(builder: Any, block: Any, word: int, kind: Kind, value: Any) -> None:
    parts = [builder.zext(value, WORD) if kind is bool else value]
    if isinstance(kind, Array):
        parts = [builder.extract_value(value, k) for k in range(2)]
    for offset, part in enumerate(parts):
        apart(builder, builder.store(part, _slot(builder, block, word + offset, part.type)), "word")


def _laid_out(method: Method) -> Iterator[tuple[int, Kind]]:
    word = 0
    for kind in method.arguments:
        yield word, kind
        word += len(code_of(kind))


@lower_getattr_generic(_Struct)
def _read(context: Any, builder: Any, owner: _Struct, block: Any, name: str) -> Any:
    fields = owner.cls.fields
    return _load(context, builder, block, *fields[name]) if name in fields else block


@lower_setattr_generic(_Struct)
def _write(context: Any, builder: Any, kinds: Any, values: Any, name: str) -> None:
    word, kind = kinds.args[0].cls.fields[name]
    if kind not in _NUMBERS:
        raise TypeError(f"Only Python may set {name}, as it keeps the object alive.")
    value = context.cast(builder, values[1], kinds.args[1], _type_of(kind))
    _store(builder, values[0], word, kind, value)


def _body(context: Any, cls: type, method: Method) -> Any:
    """A method's compiled function, linked to the one that is being compiled."""
    function = method.function
    if function not in _compiled:
        copy = closure.compilable(function, f"{function.__name__}_{_bodies[cls][1]}")
        kinds = _type_of(method.result)(*map(_type_of, (cls, *method.arguments)))
        made = numba.njit(kinds, **closure.options(function))(copy)
        (_compiled[function],) = made.overloads.values()
    context.add_linking_libs([_compiled[function].library])
    return _compiled[function]


@lower_builtin(_Bound, _Bound, types.VarArg(types.Any))
def _call(context: Any, builder: Any, kinds: Any, values: Any) -> Any:
    cls, method = kinds.args[0].cls, kinds.args[0].method
    if method.role == "helper":
        body = _body(context, cls, method)
        return context.call_internal(builder, body.fndesc, body.signature, values)
    block, words = values[0], cgutils.alloca_once(builder, WORD, size=MOST_WORDS)
    for (word, kind), value in zip(_laid_out(method), values[1:], strict=True):
        _store(builder, words, word, kind, value)
    target = _slot(builder, block, ENTRY if method.role == "native" else INTERPRETER, _BY_ADDRESS)
    addresses = (builder.ptrtoint(each, WORD) for each in (block, words))
    finished = builder.call(builder.load(target), [*addresses, WORD(method.number)])
    with cgutils.if_unlikely(builder, builder.fcmp_ordered("==", finished, _REAL(0.0))):
        context.call_conv.return_exc(builder)
    if method.result is None:
        return context.get_dummy_value()
    return _load(context, builder, words, 0, method.result)


def dispatcher(cls: type, bodies: Mapping[str, Method], key: str) -> Any:
    """An intrinsic that runs a native method by its number. It gives 0.0 if that raised."""
    _bodies[cls] = bodies, key

    def generate(context: Any, builder: Any, kinds: Any, values: Any) -> Any:
        block, words = (builder.inttoptr(each, WORD.as_pointer()) for each in values[:2])
        finished, end = cgutils.alloca_once(builder, _REAL), builder.append_basic_block()
        choice = builder.switch(values[2], end)
        for method in (each for each in bodies.values() if each.role == "native"):
            builder.position_at_end(builder.append_basic_block())
            choice.add_case(WORD(method.number), builder.block)
            body = _body(context, cls, method)
            arguments = [block, *(_load(context, builder, words, *x) for x in _laid_out(method))]
            status, result = context.call_internal_no_propagate(
                builder, body.fndesc, body.signature, arguments
            )
            if method.result:
                _store(builder, words, 0, method.result, result)
            builder.store(builder.uitofp(status.is_ok, _REAL), finished)
            builder.branch(end)
        builder.position_at_end(end)
        return builder.load(finished)

    @intrinsic
    def dispatch(context: Any, owner: Any, words: Any, number: Any) -> Any:
        return types.float64(owner, words, number), generate

    return dispatch
