"""Addresses of numbers and of functions, usable from compiled code and from plain Python.

Calling by address keeps each piece small: an element, a fluid and the assembly loop compile apart,
and any of them can be plain Python. An address fits exactly in a float, so it can sit in a row of
numbers. Nothing here checks bounds.
"""

import ctypes
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Pointer = Any  # indexed like a C array of doubles

SCRATCH_SIZE, LARGE_SCRATCH_SIZE = 64, 2048
# A call from Python keeps the interpreter's lock, so that compiled code never runs in two threads.
CALLBACK = ctypes.PYFUNCTYPE(ctypes.c_double, ctypes.c_int64, ctypes.c_int64, ctypes.c_int64)
_DOUBLES, _SCRATCH = ctypes.POINTER(ctypes.c_double), ctypes.c_double * SCRATCH_SIZE
_LARGE_SCRATCH = ctypes.c_double * LARGE_SCRATCH_SIZE

# Python's way to each function that has an address. It keeps the function alive, too.
FUNCTIONS: dict[int, Callable[[int, int, int], float]] = {}


def pointer(address: float) -> Pointer:
    """The doubles that start at an address."""
    return ctypes.cast(int(address), _DOUBLES)


def address_of(numbers: Pointer) -> int:
    """The address of a pointer, of a scratch space or of a contiguous array."""
    if isinstance(numbers, np.ndarray):
        return numbers.ctypes.data
    if isinstance(numbers, ctypes.Array):
        return ctypes.addressof(numbers)
    return ctypes.cast(numbers, ctypes.c_void_p).value or 0


def scratch() -> Pointer:
    """Uninitialized room for SCRATCH_SIZE doubles, valid until the calling function returns."""
    return _SCRATCH()


def large_scratch() -> Pointer:
    """As `scratch`, for LARGE_SCRATCH_SIZE doubles."""
    return _LARGE_SCRATCH()


def call(function: float, first: int, second: int, third: int) -> float:
    """Call the function at an address that `jit.function_address` gave."""
    return FUNCTIONS[int(function)](int(first), int(second), int(third))
