"""Slopes by differences that are local to each element."""

from typing import Annotated

import numpy as np

from fluidnet.compiling.memory import Floats, address_of, call
from fluidnet.compiling.shapes import Flags, Places
from fluidnet.compiling.structs import Struct, interpreted, native
from fluidnet.solver.system.layout import REGIME
from fluidnet.solver.system.loops import (
    EXPOSED,
    EXPOSED_A,
    EXPOSED_B,
    EXPOSED_SIZE,
    FIRST_INPUT,
    FIRST_TERM,
    GAIN,
    KERNEL,
    NONE,
    PLACE,
    PORT_A,
    ROW,
    SAVED,
    SHIFT,
    START,
    TARGET,
    UNKNOWN,
    Loops,
)
from fluidnet.solver.system.system import System

NUDGE = 1.5e-8  # about the square root of the machine's precision
_ROUNDING = 1e-15  # of a term: a smaller change is no reason to widen the pattern
# Primes that hash a kind of slope. Two that share a hash only add a zero to the pattern.
_KINDS, _PER_SIDE, _PER_INPUT = 8191, 1009, 61


class Differences(Struct):
    """Each lump or node is nudged once for each of its inputs, and its neighbors reuse that state.

    A nudge that changes an element's regime is taken the other way. Each pair of an input and a
    term has a slot, which says where in `slopes` its slope goes.
    """

    _loops: Loops
    asleep: Flags  # unknowns that get no slopes, and neither do their equations
    slots: Places
    slopes: Floats
    strays: int  # how many slopes had nowhere to go
    found: Annotated[Places, 3]  # their slots, unknowns and targets
    found_slopes: Floats
    _wanted: Flags  # the kinds of slope that have strayed: which input and term of which class
    _ahead: bool
    _size: int
    _saved: Floats  # the nudged states
    _steps: Floats  # for each input, 1 over its unknown's nudge
    _base: Floats  # the row in hand, as it was
    _mirror: Floats

    def __init__(self, system: System) -> None:
        self._loops, self.asleep = system.loops, np.zeros(system.length, bool)
        self._saved, self._steps = np.zeros(system.saved_size), np.zeros(len(system.inputs))
        self._base, self._mirror = np.zeros((2, max(x.rows.shape[1] for x in system.groups)))
        self._wanted, self.slopes = np.zeros(_KINDS, bool), np.empty(0)
        self._shape = system.structure, system.ports

    @interpreted
    def make_slots(self) -> None:
        """Only once slopes are wanted, as a large network may be solved without."""
        structure, ports = self._shape
        inputs = np.append(np.diff(structure[:, FIRST_INPUT]), 0)
        reach = inputs[:-1] + inputs[ports[:, 0]] + inputs[ports[:, 1]]
        self.slots = np.full(int(reach @ np.diff(structure[:, FIRST_TERM])), NONE, np.uint32)
        self.forget_strays()

    def forget_strays(self) -> None:
        """New room takes no memory until it is used."""
        self.found = np.empty((len(self.slots), 3), np.uint32)
        self.found_slopes = np.empty(len(self.slots))

    @native
    def take(self, scale: Floats, ahead: bool) -> None:
        """Fill `slopes`, at the point last evaluated.

        To look `ahead`, a slope of zero strays as well if its like did in another element.
        """
        loops, structure, inputs = self._loops, self._loops.structure, self._loops.inputs
        self.slopes[:], self._ahead, self._size = 0.0, ahead, len(scale)
        self.strays = slot = group = 0
        for e in range(len(loops.calls) - 1):
            group += loops.calls[e, KERNEL] != loops.calls[max(e - 1, 0), KERNEL]
            own = loops.data[structure[e, START] : structure[e + 1, START]]
            self._base[: len(own)] = own
            for side in range(3):  # its own inputs, then those of each port
                owner = e if side == 0 else structure[e, PORT_A + side - 1]
                if owner == NONE:
                    break
                for j in range(structure[owner, FIRST_INPUT], structure[owner + 1, FIRST_INPUT]):
                    unknown = inputs[j, UNKNOWN]
                    hidden = unknown == NONE or (side > 0 and inputs[j, SAVED] == NONE)
                    if not (hidden or self.asleep[unknown]):
                        step = self._follow(e, side, j) if side else self._nudge(e, j, scale)
                        if step != 0.0:
                            which = int(j - structure[owner, FIRST_INPUT])
                            kind = _PER_SIDE * (3 * group + side) + _PER_INPUT * which
                            self._collect(e, slot, unknown, step, kind)
                        own[:] = self._base[: len(own)]
                    slot += int(structure[e + 1, FIRST_TERM] - structure[e, FIRST_TERM])

    def _nudge(self, e: int, j: int, scale: Floats) -> float:
        """Run an element with an input of its own moved. Returns 1 over the move, or 0."""
        loops, data, calls = self._loops, self._loops.data, self._loops.calls
        place, gain, kept = loops.inputs[j, PLACE], loops.lines[j, GAIN], loops.inputs[j, SAVED]
        value, done = data[place], 0.0
        nudge = NUDGE * (scale[loops.inputs[j, UNKNOWN]] * abs(gain) + abs(loops.lines[j, SHIFT]))
        for attempt in range(2):
            data[place] = value - nudge if attempt else value + nudge
            self._steps[j] = gain / (data[place] - value)
            done = call(calls[e, KERNEL], calls[e, ROW], calls[e, EXPOSED_A], calls[e, EXPOSED_B])
            if done == 1.0 and data[loops.structure[e, START] + REGIME] == self._base[REGIME]:
                break
        for k in range(loops.structure[e, EXPOSED_SIZE] if kept != NONE else 0):
            self._saved[kept + k] = data[loops.structure[e, EXPOSED] + k]
        return done * self._steps[j]  # type: ignore[no-any-return]

    def _follow(self, e: int, side: int, j: int) -> float:
        """Likewise, with the nudged state of the element at a port."""
        data, calls, structure = self._loops.data, self._loops.calls, self._loops.structure
        kept, owner = self._loops.inputs[j, SAVED], structure[e, PORT_A + side - 1]
        moved, step, done = address_of(self._saved) + 8 * int(kept), self._steps[j], 0.0
        for attempt in range(2):
            a, b = calls[e, EXPOSED_A], calls[e, EXPOSED_B]
            done = call(
                calls[e, KERNEL],
                calls[e, ROW],
                moved if side == 1 else a,
                b if side == 1 else moved,
            )
            if attempt or data[structure[e, START] + REGIME] == self._base[REGIME]:
                break
            for k in range(structure[owner, EXPOSED_SIZE]):
                was, now = data[structure[owner, EXPOSED] + k], self._saved[kept + k]
                self._mirror[k] = was if was == now else was - (now - was)
            moved, step = address_of(self._mirror), -step
        return done * step  # type: ignore[no-any-return]

    def _collect(self, e: int, slot: int, unknown: int, step: float, kind: int) -> None:
        """Add up the slopes that one nudge gave. `kind` is the hash of its input."""
        loops, terms = self._loops, self._loops.terms
        row, first = loops.structure[e, START], loops.structure[e, FIRST_TERM]
        for k in range(first, loops.structure[e + 1, FIRST_TERM]):
            now, target = loops.data[terms[k, PLACE]], terms[k, TARGET]
            change, here = now - self._base[terms[k, PLACE] - row], slot + int(k - first)
            if (
                (change == 0.0 and not self._ahead)
                or not abs(change) < 1e300
                or self.asleep[target]
            ):
                continue
            if self.slots[here] != NONE:
                self.slopes[self.slots[here]] += loops.signs[k] * change * step
                continue
            # A slope in what is stored tells that its unknown stores, so it must be a true one.
            like = (kind + int(k - first)) % _KINDS
            foreseen = (
                self._ahead and self._wanted[like] and not self._size <= target < 2 * self._size
            )
            if foreseen or abs(change) > _ROUNDING * abs(now):
                found, count = self.found, self.strays
                found[count, 0], found[count, 1], found[count, 2] = here, unknown, target
                self.found_slopes[count] = loops.signs[k] * change * step
                self.strays, self._wanted[like] = count + 1, True
