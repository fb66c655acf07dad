"""The system's slopes."""

import numpy as np

from fluidnet.compiling.memory import Floats
from fluidnet.compiling.shapes import Flags, Places
from fluidnet.compiling.structs import Struct, interpreted, native
from fluidnet.solver.linear.sorting import pattern
from fluidnet.solver.system.differences import Differences
from fluidnet.solver.system.loops import NONE
from fluidnet.solver.system.matrix import Matrix
from fluidnet.solver.system.system import System

# Widenings, after which the pattern is taken to spread from element to element, as behind a front.
_GROWING = 2


class Jacobian(Struct):
    """The slopes of `system.values`, in a pattern that holds those ever found nonzero.

    Leaving out the rest lets the factorization split a network into independent blocks.
    """

    _differences: Differences
    matrix: Matrix
    columns: Places
    targets: Places
    slopes: Floats
    widenings: int
    _is_mesh: bool
    asleep: Flags  # unknowns that are held as they are
    stores: Flags  # unknowns on which something stored depends
    own: Floats  # the slope of each equation's rate in its own unknown
    _own: Places  # where those lie

    def __init__(self, system: System) -> None:
        self._differences, self.matrix = Differences(system), Matrix(system.size, system.is_mesh)
        self.asleep, self.slopes = self._differences.asleep, self._differences.slopes
        self._is_mesh = system.is_mesh
        self.columns, self.targets = np.empty((2, 0), np.uint32)
        self.own, self.stores = np.zeros(system.size), np.zeros(system.size, bool)

    @native
    def update(self, scale: Floats) -> None:
        """Take the slopes at the point that the system last evaluated."""
        if not self.widenings:
            self._differences.make_slots()
        self._differences.take(scale, False)
        if self._differences.strays or not self.widenings:
            if self.widenings >= _GROWING and not self._is_mesh:
                self._differences.take(scale, True)
            self._widen()
        for k in range(len(self._own)):
            self.own[self.targets[self._own[k]]] = self.slopes[self._own[k]]

    @native
    def multiply(self, x: Floats, out: Floats, absolute: bool) -> None:
        """out = slopes @ x, or |slopes| @ x."""
        slopes = self.slopes
        out[:] = 0.0
        for k in range(len(slopes)):
            out[self.targets[k]] += (abs(slopes[k]) if absolute else slopes[k]) * x[self.columns[k]]

    @interpreted
    def _widen(self) -> None:
        differences, size, known = self._differences, len(self.own), len(self.slopes)
        slots, columns, targets = differences.found[: differences.strays].T
        both = np.append(self.targets, targets), np.append(self.columns, columns)
        starts, self.targets, where = pattern(*both, size)
        self.columns = np.repeat(np.arange(size, dtype=np.uint32), np.diff(starts))
        slopes = np.append(self.slopes, differences.found_slopes[: differences.strays])
        self.slopes = differences.slopes = np.bincount(where, slopes).astype(float, copy=False)
        if known:
            taken = np.flatnonzero(differences.slots != NONE)
            differences.slots[taken] = where[differences.slots[taken]]
        differences.slots[slots] = where[known:]
        differences.forget_strays()
        self._own = np.flatnonzero(self.columns == self.targets).astype(np.uint32)
        self.stores[self.columns[(self.targets >= size) & (self.targets < 2 * size)]] = True
        self.matrix.lay_out(self.columns, self.targets)
        self.widenings += 1
