"""Classes whose fields lie in a block of memory, and whose methods run as machine code.

A subclass of `Struct` declares its fields by annotations: numbers, arrays and other structs. Python
sets them, and both sides read them. A `native` method is compiled with the private methods that it
calls. It may index, slice, fill and copy arrays, but not make them. An `interpreted` method stays
Python for compiled code to call, and what it raises passes through.

Each class compiles alone, and others call it by address. Without compiling, all is plain Python.
"""

import ctypes
import struct
from collections.abc import Callable
from functools import cache, wraps
from typing import Any, ClassVar, TypeVar

from fluidnet.caching import jobs
from fluidnet.compiling import closure, jit
from fluidnet.compiling.shapes import (
    ENTRY,
    HEADER,
    INTERPRETER,
    MOST_WORDS,
    OBJECT,
    Array,
    Kind,
    Method,
    code_of,
    kind_of,
    method_of,
)

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Words = ctypes.c_int64 * MOST_WORDS
# This kind of call keeps the interpreter's lock, which is quicker than taking it again.
_Entry = ctypes.PYFUNCTYPE(ctypes.c_double, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_void_p)
_occasional: dict[str, list[type]] = {}
dispatch: Any = None  # each compiled copy of `_entry` gets its own


def native(method: _Function) -> _Function:
    """Compile a method. It takes numbers, arrays and structs, and returns a number or nothing."""
    method.role = "native"  # type: ignore[attr-defined]
    return method


def interpreted(method: _Function) -> _Function:
    """Let compiled code call a method that stays Python. It takes numbers and flat arrays."""
    method.role = "interpreted"  # type: ignore[attr-defined]
    return method


class Struct:
    """Numbers start at zero. Every other field must be set before compiled code reads it.

    A first run compiles all subclasses side by side. Those that are `only_for` some kind of network
    wait until one of that kind is made.
    """

    fields: ClassVar[dict[str, tuple[int, Kind]]]  # with the first word of each
    methods: ClassVar[dict[str, Method]]
    words: ClassVar[int]  # that they take
    only_for: ClassVar[str]
    address: int

    def __init_subclass__(cls, only_for: str = "") -> None:
        cls.only_for = only_for
        cls.fields, cls.words = {}, HEADER
        for name, annotation in cls.__annotations__.items():
            kind = kind_of(annotation)
            cls.fields[name] = cls.words, kind
            is_number = kind in (float, int, bool)
            setattr(cls, name, _number(cls.words, kind) if is_number else _Link(name, cls))
            cls.words += len(code_of(kind))
        marked = [(name, each) for name, each in vars(cls).items() if hasattr(each, "role")]
        cls.methods = {name: method_of(f, f.role, k) for k, (name, f) in enumerate(marked)}
        for name, method in cls.methods.items():
            if method.role == "native" and jit.ENABLED:
                setattr(cls, name, _caller(cls, method))
        if only_for:
            _occasional.setdefault(only_for, []).append(cls)
        else:
            jobs.expect(_addresses, cls)

    def __new__(cls: Any, *arguments: Any, **keywords: Any) -> Any:
        self, block = object.__new__(cls), bytearray(8 * (cls.words + MOST_WORDS))
        whole, real = memoryview(block).cast("q"), memoryview(block).cast("d")
        whole[ENTRY], whole[INTERPRETER], whole[OBJECT] = *_addresses(cls), id(self)
        address = ctypes.addressof(ctypes.c_char.from_buffer(block))
        self.__dict__ = {"address": address, "_whole": whole, "_real": real}
        return self


def _view(kind: Kind) -> str:
    return "_real" if kind is float else "_whole"


def _number(word: int, kind: type) -> property:
    view = _view(kind)

    def write(self: Any, value: Any) -> None:
        self.__dict__[view][word] = kind(value)

    return property(lambda self: kind(self.__dict__[view][word]), write)


class _Link:
    """An array or a struct. Python reads the object itself, which this keeps alive."""

    def __init__(self, name: str, cls: type[Struct]) -> None:
        self._name, (self._word, self._kind) = name, cls.fields[name]

    def __set__(self, owner: Any, value: Any) -> None:
        own, word = owner.__dict__, self._word
        if isinstance(self._kind, Array):
            own["_whole"][word], own["_whole"][word + 1] = self._kind.words(value)
        else:
            own["_whole"][word] = value.address
        own[self._name] = value


def _caller(cls: Any, method: Method) -> Callable[..., Any]:
    """What Python calls in place of a native method. Its arguments go after the struct's fields."""
    kinds, result, number, word = method.arguments, method.result, method.number, cls.words
    pack, view = struct.Struct("".join(map(code_of, kinds))).pack_into, _view(result)
    links = [(k, kind) for k, kind in enumerate(kinds) if kind not in (float, int, bool)][::-1]

    @wraps(method.function)
    def call(self: Struct, *arguments: Any) -> Any:
        own, words = self.__dict__, [*arguments]
        for k, kind in links:
            words[k : k + 1] = kind.words(words[k]) if type(kind) is Array else (words[k].address,)
        pack(own["_whole"], 8 * word, *words)
        finished = _callable(cls)(own["address"], own["address"] + 8 * word, number)
        if jit.raised and not (finished and isinstance(jit.raised[-1], Exception)):
            raise jit.raised.pop()
        return result and result(own[view][word])

    return call


def _interpret(owner: int, words: int, number: int) -> float:
    self: Any = ctypes.py_object.from_address(owner + 8 * OBJECT).value
    method, block = list(self.methods.values())[number], _Words.from_address(words)
    numbers = iter(struct.unpack_from("".join(map(code_of, method.arguments)), block))
    arguments = [
        kind.at(next(numbers), next(numbers)) if isinstance(kind, Array) else kind(next(numbers))
        for kind in method.arguments
    ]
    found = method.function(self, *arguments)
    if method.result:
        struct.pack_into(code_of(method.result), block, 0, method.result(found))
    return 1.0


def _entry(owner: int, words: int, number: int) -> float:
    return dispatch(owner, words, number)  # type: ignore[no-any-return]


@cache
def _callable(cls: Any) -> Any:
    return _Entry(_addresses(cls)[ENTRY])


@cache
def _addresses(cls: Any) -> tuple[int, int]:
    bodies = _bodies(cls)
    if not (jit.ENABLED and bodies):
        return 0, 0
    for other in _occasional.get(cls.only_for, ()):
        jobs.expect(_addresses, other)
    key = closure.code_key((_shape(cls), *((k, m.function) for k, m in bodies.items())))

    def prepare(entry: Any) -> None:
        from fluidnet.compiling.struct_types import dispatcher

        entry.__globals__["dispatch"] = dispatcher(cls, bodies, key)

    address = jit.native_address(_entry, f"the solver's {cls.__name__}", key, prepare)
    return address, jit.function_address(_interpret, compile=False)


def _bodies(cls: type[Struct]) -> dict[str, Method]:
    """The methods that are compiled."""
    found = {name: method for name, method in cls.methods.items() if method.role == "native"}
    waiting = list(found.values())
    while waiting:
        for name in waiting.pop().function.__code__.co_names:
            is_helper = name.startswith("_") and name not in found and name not in cls.methods
            if is_helper and callable(function := vars(cls).get(name)):
                found[name] = method_of(function, "helper")
                waiting.append(found[name])
    return found


@cache
def _shape(kind: Kind) -> str:
    """All that compiled code knows of a struct, and of those that it can reach."""
    if not (isinstance(kind, type) and issubclass(kind, Struct)):
        return str(kind)
    fields = [(name, _shape(each)) for name, (_, each) in kind.fields.items()]
    methods = [
        (name, method.role, *map(_shape, (*method.arguments, method.result)))
        for name, method in kind.methods.items()
    ]
    return closure.code_key(repr((kind.__name__, fields, methods)))
