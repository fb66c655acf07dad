"""The fluids' recent answers. Most of a Jacobian's differences repeat requests that were just made.

A key holds every number that its answer depends on, so no result depends on what is kept. All
fluids share the one table, which the interpreter's lock guards: compiled code never releases it.
"""

import math

import numpy as np

from fluidnet.compiling.memory import Pointer, pointer
from fluidnet.properties import state as at
from fluidnet.properties.base import FOR_EXPANSION, MEMO

_ENTRIES, _ENTRY_SIZE = 512, 40  # they stay in the second cache, beside the tables in use
_TABLE = np.full(_ENTRIES * _ENTRY_SIZE, math.nan)
ADDRESS = _TABLE.ctypes.data
_SKIPPED = at.FIRST - at.FLUID  # no answer changes the fluid or its fractions

Key = tuple[float, ...]  # up to 21 numbers, of which the third is a `tag`


def tag(fluid: int, request: int) -> float:
    """Tells one fluid's request from all others, since no block is ever freed."""
    return float(fluid + request)


def entry_for(block: Pointer, key: Key) -> Pointer:
    """The one entry that may hold an answer, by the first three numbers of its key."""
    # The factors lift a nudge into the whole numbers, and have no common measure.
    mixed = 1234567.891 * key[0] + 765432.198 * key[1] + 97.0 * key[2]
    index = int(mixed) & (_ENTRIES - 1) if abs(mixed) < 1e18 else 0
    return pointer(int(block[MEMO]) + 8 * _ENTRY_SIZE * index)


def holds(entry: Pointer, key: Key) -> bool:
    """Whether an entry has the answer to a key."""
    same = True
    for index in range(len(key)):
        same &= entry[index] == key[index]
    return same


def recall(entry: Pointer, key: Key, p: Pointer, request: int) -> None:
    """Write a kept answer into a buffer."""
    start = len(key)
    if request != at.EXPAND:
        for place in range(at.FLUID):
            p[place] = entry[start + place]
    for place in range(at.FIRST, _end(request)):
        p[place] = entry[start + place - _SKIPPED]


def keep(entry: Pointer, key: Key, p: Pointer, request: int) -> None:
    """Keep a buffer's answer, unless Python code that it called may have been interrupted."""
    if math.isnan(p[at.THROAT if request == at.EXPAND else at.DENSITY]):
        return
    start = len(key)
    for index in range(start):
        entry[index] = key[index]
    for place in range(at.FLUID):
        entry[start + place] = p[place]
    for place in range(at.FIRST, _end(request)):
        entry[start + place - _SKIPPED] = p[place]


def _end(request: int) -> int:
    """The place after an answer's last number. The buffer may end there too."""
    if request == at.EXPAND:
        return at.THROAT + 5
    return at.THROAT + 1 if request == FOR_EXPANSION else at.THROAT
