"""Follows the paths that seat and lift by themselves, where the equations have kinks."""

from typing import Any

import numpy as np

from fluidnet.compiling.memory import Floats
from fluidnet.solver.groups import Group, Indices
from fluidnet.solver.phases import bracket, shorten
from fluidnet.solver.system import System

_TRACE = 1e-12  # kg/s


class Seats:
    """Which paths are shut, and the regime of each that has a `lift`, as last evaluated."""

    def __init__(self, system: System) -> None:
        def places(groups: list[Group], name: str) -> Indices:
            found = [
                system.starts[group.first : group.first + len(group.rows)]
                + group.layout.offsets[name]
                for group in groups
            ]
            return np.concatenate([np.empty(0, np.int64), *found])

        paths = [group for group in system.groups if "shut" in group.layout.offsets]
        self._data = system.data
        self._shut = places([group for group in paths if "opening" in group.layout.offsets], "shut")
        self._regimes = places(
            [group for group in paths if "lift" in group.layout.offsets], "regime"
        )
        self._system, self._seen = system, b""
        owners = np.searchsorted(system.starts, self._regimes, "right") - 1
        self._flows = system.unknowns["current"][owners] if len(owners) else owners

    def changed(self) -> bool:
        """Whether any regime has changed since the last call, which voids the slopes."""
        if not len(self._regimes):
            return False
        self._before, self._seen = self._seen, self._data[self._regimes].tobytes()
        return self._before != self._seen

    def stop_at_seat(self, x: Floats, step: Floats, time: float, crossed: set[int]) -> bool:
        """Shorten a step that seats or lifts a valve once again, to end with it just open.

        A shut valve has no slope, so nothing else tells Newton's method how near its seat is.
        """
        was_shut = np.frombuffer(self._before) == 0.0
        changed = np.flatnonzero(was_shut != (np.frombuffer(self._seen) == 0.0)).tolist()
        again = [index for index in changed if index in crossed]
        crossed.symmetric_difference_update(changed)  # every other crossing goes through
        if not again:
            return False

        def moved(point: Floats) -> Any:
            self._system.evaluate(point, time)
            return (self._data[self._regimes[again]] == 0.0) != was_shut[again]

        low, high = bracket(x, step, lambda point: moved(point).any(), 32)
        share = high if (moved(x - (1.0 - high) * step) & was_shut[again]).any() else low
        share = share if share > 1e-8 else 1.0  # it was at its seat already
        shorten(self._system, x, step, time, share)
        self.changed()
        return share < 1.0

    def any_shut(self) -> bool:
        """Whether a junction may be trapped. Nothing would then correct a predicted pressure."""
        return bool(len(self._shut) and self._data[self._shut].any())

    def backward(self, x: Floats) -> bool:
        """Whether a one-way path has more than a trace of reverse flow."""
        return bool(len(self._flows) and x[self._flows].min() < -_TRACE)

    def shifted(self, x: Floats, shift: Floats, time: float) -> Floats:
        """Shift each pocket of trapped junctions, which move as one, until a valve would lift."""
        x, shift = x.copy(), shift.copy()
        self._system.evaluate(x, time)
        regimes = self._data[self._regimes]

        def holds(point: Floats) -> bool:
            fine = self._system.evaluate(point, time)
            return fine and bool((self._data[self._regimes] == regimes).all())

        while shift.any():
            largest = shift[np.abs(shift).argmax()]
            move = np.where(np.abs(shift / largest - 1.0) < 1e-3, largest, 0.0)
            shift[move != 0.0] = 0.0
            for halvings in range(30):
                if holds(x + move):
                    x += move
                    if not halvings:
                        break
                move *= 0.5
        return x
