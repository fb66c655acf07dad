"""Eight doubles side by side, which compiled code works on with the processor's vector unit.

Left to itself, the compiler does poorly on loops of a few dozen numbers.
"""

import ctypes
from typing import Any

import numpy as np

from fluidnet.compiling.memory import pointer

LANES = 8
Lanes = Any


def load(address: int) -> Lanes:
    return np.array(pointer(address)[:LANES])


def store(address: int, lanes: Lanes) -> None:
    for index in range(LANES):
        pointer(address)[index] = lanes[index]


def spread(number: float) -> Lanes:
    return np.full(LANES, number)


def times(first: Lanes, second: Lanes) -> Lanes:
    return first * second


def less_product(lanes: Lanes, first: Lanes, second: Lanes) -> Lanes:
    return lanes - first * second


def total(lanes: Lanes) -> float:
    return float(lanes.sum())


def whole_numbers(address: int) -> Any:
    """The integers of 64 bits that start at an address."""
    return ctypes.cast(address, ctypes.POINTER(ctypes.c_int64))
