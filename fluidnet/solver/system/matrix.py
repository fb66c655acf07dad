"""Newton's matrix, made from the system's slopes, and its factors."""

import numpy as np

from fluidnet.compiling import jit
from fluidnet.compiling.memory import Floats
from fluidnet.compiling.shapes import Places
from fluidnet.compiling.structs import Struct, native
from fluidnet.solver.linear.factors import Factors
from fluidnet.solver.linear.mesh import Mesh
from fluidnet.solver.linear.sorting import pattern


class Matrix(Struct):
    """(alpha d stored/dx - d rate/dx), with its columns scaled and more on its diagonal."""

    _columns: Places  # of each slope
    _targets: Places
    _into: Places  # its entry, unless it is a running total's
    _diagonal: Places
    _entries: Floats
    _scale: Floats
    _factors: Factors
    _mesh: Mesh
    _is_mesh: bool

    def __init__(self, size: int, is_mesh: bool) -> None:
        self._scale, self._entries = np.ones(size), np.empty(0)
        self._is_mesh = is_mesh and jit.ENABLED

    def lay_out(self, columns: Places, targets: Places) -> None:
        """Make room for slopes in these places."""
        size, self._columns, self._targets = len(self._scale), columns, targets
        used, diagonal = targets < 2 * size, np.arange(size, dtype=np.uint32)
        both = np.append(diagonal, targets[used] % size), np.append(diagonal, columns[used])
        starts, rows, where = pattern(*both, size)
        self._diagonal, self._into = where[:size].copy(), np.zeros(len(targets), np.uint32)
        self._into[used] = where[size:]
        if len(rows) > len(self._entries):
            self._entries = np.zeros(len(rows))
            if self._is_mesh:
                self._mesh = Mesh(starts.astype(int), rows.astype(int))
            else:
                self._factors = Factors(starts.astype(int), rows.astype(int))

    @native
    def factor(self, slopes: Floats, alpha: float, scale: Floats, extra: Floats) -> bool:
        """Returns False if the matrix is singular."""
        entries, size = self._entries, len(scale)
        self._scale[:] = scale
        entries[:] = 0.0
        for k in range(size):
            entries[self._diagonal[k]] = extra[k]
        for k in range(len(slopes)):
            target = self._targets[k]
            if target < 2 * size:
                weight = alpha if target >= size else -1.0
                entries[self._into[k]] += weight * slopes[k] * scale[self._columns[k]]
        return self._mesh.factor(entries) if self._is_mesh else self._factors.factor(entries)

    @native
    def solve(self, right: Floats) -> None:
        """Overwrite a residual with the correction that it calls for."""
        if self._is_mesh:
            self._mesh.solve(right)
        else:
            self._factors.solve(right)
        for i in range(len(right)):
            right[i] *= self._scale[i]
