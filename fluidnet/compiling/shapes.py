"""How a struct's fields and its methods' arguments lie in memory, as their annotations tell."""

import ctypes
from collections.abc import Callable
from typing import Annotated, Any, NamedTuple, get_args, get_origin

import numpy as np
from numpy.typing import NDArray

from fluidnet.compiling.memory import Floats, Indices

Flags = NDArray[np.bool_]
Places = NDArray[np.uint32]  # indices at half the size
_DTYPES = {Floats: "float64", Indices: "int64", Places: "uint32", Flags: "bool"}
_NUMPY = {name: np.dtype(name) for name in _DTYPES.values()}

# Every struct starts with the addresses of its class's machine code, of the function that runs its
# interpreted methods, and of its Python object.
ENTRY, INTERPRETER, OBJECT, HEADER = range(4)
MOST_WORDS = 16  # of a method's arguments


class Array(NamedTuple):
    """Two words: its address and its length. `Annotated[Floats, 3]` has rows of three."""

    dtype: str
    width: int = 0

    def words(self, value: Any) -> tuple[int, int]:
        if value.dtype != _NUMPY[self.dtype] or (self.width and value.shape[1] != self.width):
            raise TypeError(f"An array of {value.dtype} {value.shape} is no {self}.")
        return ctypes.addressof(ctypes.c_char.from_buffer(value)) if len(value) else 0, len(value)

    def at(self, address: int, length: int) -> Any:
        room: Any = ctypes.c_char * (length * _NUMPY[self.dtype].itemsize)
        return np.frombuffer(room.from_address(address), self.dtype)


Kind = Any  # float, int, bool, an Array, or a struct's class


class Method(NamedTuple):
    function: Callable[..., Any]
    arguments: tuple[Kind, ...]
    result: Kind  # a number's, or None
    role: str  # "native", "interpreted", or "helper" for one that only its own class calls
    number: int


def kind_of(annotation: Any) -> Kind:
    if get_origin(annotation) is Annotated:
        array, width = get_args(annotation)
        return Array(_DTYPES[array], width)
    return Array(_DTYPES[annotation]) if annotation in _DTYPES else annotation


def method_of(function: Any, role: str, number: int = -1) -> Method:
    *arguments, result = map(kind_of, function.__annotations__.values())
    return Method(function, tuple(arguments), result, role, number)


def code_of(kind: Kind) -> str:
    """For the `struct` module: a letter for each word."""
    return "d" if kind is float else "qq" if isinstance(kind, Array) else "q"
