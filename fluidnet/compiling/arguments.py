"""Passes numbers and arrays from Python to machine code, in a block of 8-byte words.

A signature is Numba's, as in "f8(F, i4[:, ::1], b1)", with numbers and contiguous arrays. A letter
of `_ELEMENTS` is short for an array, and two of it for one with two dimensions. The result is
`void` or a number.
"""

import ctypes
import re
import struct
from collections.abc import Callable
from typing import Any

import numpy as np

_ELEMENTS = {"F": "f8", "N": "i8", "U": "u4", "B": "b1"}
_KIND = re.compile(r"(\w+)(\[.*?\])?")
# This kind of call keeps Python's lock, as fluids share their scratch space between threads.
_Entry = ctypes.PYFUNCTYPE(ctypes.c_double, ctypes.c_char_p, ctypes.c_void_p, ctypes.c_int64)
_Start = ctypes.c_char * 0


def for_numba(signature: str) -> str:
    """The signature with its arrays written out."""

    def array(found: re.Match[str]) -> str:
        return f"{_ELEMENTS[found[0][0]]}[{':, ' * (len(found[0]) - 1)}::1]"

    return re.sub(r"\b[A-Z]{1,2}\b", array, signature)


def caller(address: int, signature: str) -> Callable[..., Any]:
    """A function for Python. An array takes a word for its address and one for each length."""
    result, _, listed = for_numba(signature).removesuffix(")").partition("(")
    kinds = [(kind, axes.count(":1") + axes.count(",")) for kind, axes in _KIND.findall(listed)]
    arrays = [(np.dtype(kind), axes) if axes else None for kind, axes in kinds]
    codes = ("d" if (kind, axes) == ("f8", 0) else "q" * (1 + axes) for kind, axes in kinds)
    pack = struct.Struct("".join(codes)).pack
    answer = struct.Struct("" if result == "void" else np.dtype(result).char)
    entry, room = _Entry(address), ctypes.c_char * answer.size
    start, address_of = _Start.from_buffer, ctypes.addressof

    def call(*values: Any) -> Any:
        words = []
        for array, value in zip(arrays, values, strict=True):
            if not array:
                words.append(int(value) if type(value) is np.bool else value)
            elif (value.dtype, value.ndim) == array:
                words.append(address_of(start(value)))  # this refuses gaps and read-only arrays
                words += value.shape
            else:
                raise TypeError(f"{value.dtype} of shape {value.shape} does not fit {signature}")
        found = room()
        if not entry(pack(*words), found, 0):
            raise RuntimeError("compiled code raised an error. FLUIDNET_JIT=0 shows which.")
        numbers = answer.unpack(found)
        return numbers[0] if numbers else None

    return call
