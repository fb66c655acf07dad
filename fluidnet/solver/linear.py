"""Sparse LU factors: KLU or SciPy's SuperLU, and for a mesh, dense fronts."""

import os
from importlib.util import find_spec
from typing import Any

import numpy as np

from fluidnet.compiling import jit
from fluidnet.compiling.memory import Floats
from fluidnet.solver.fronts import Fronts
from fluidnet.solver.groups import Indices

# Growth of the factors' entries beyond which old pivots are no longer trusted.
_MOST_GROWTH = 1e3
# A flow's own slope is small beside its pressures', yet it is the pivot that keeps the factors
# sparse. This lets KLU take it, and still refuse the trace that stands in for a junction's storage.
_PIVOT_TOLERANCE = 1e-7


class SuperLU:
    """Factors of matrices that share one CSC pattern."""

    cheap = False  # whether factoring costs little more than a few solves

    def __init__(self, starts: Indices, rows: Indices) -> None:
        self.size = len(starts) - 1
        self.starts, self.rows = starts.astype(np.int32), rows.astype(np.int32)

    def slower_than_fronts(self) -> bool:
        return self.size > 300

    def factor(self, entries: Floats) -> bool:
        """Returns False if the matrix is singular."""
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        largest = np.full(self.size, 1e-300)
        np.maximum.at(largest, self.rows, np.abs(entries))
        self._row_scale = 1.0 / largest
        scaled = (entries * self._row_scale[self.rows], self.rows, self.starts)
        try:
            self._factors = splu(csc_array(scaled, shape=(self.size, self.size), copy=True))
        except RuntimeError:
            return False
        self.cheap = self.size < 300
        return True

    def solve(self, right: Floats) -> None:
        """Overwrite a right-hand side with the solution."""
        right[:] = self._factors.solve(right * self._row_scale)


class KLU(SuperLU):
    """Keeps the ordering and the pivots from one matrix to the next."""

    def __init__(self, starts: Indices, rows: Indices) -> None:
        import nbklu

        super().__init__(starts, rows)
        self._singular = nbklu.KLUSingularException
        self._solver: Any = nbklu.KLUSolver(index_bits=32, singular_as_error=True)
        self._solver.common.tol = _PIVOT_TOLERANCE
        self._solver.analyze(self.size, self.starts, self.rows)
        self._pivoted, self._steadiness = False, 1.0

    def slower_than_fronts(self) -> bool:
        symbolic = self._solver.symbolic
        return bool(symbolic.est_flops > max(2e6, 15 * (symbolic.lnz + symbolic.unz)))

    def factor(self, entries: Floats) -> bool:
        solver = self._solver
        try:
            if self._pivoted:
                solver.refactor(entries)
                if solver.rgrowth(entries) * _MOST_GROWTH > self._steadiness:
                    return True
        except self._singular:
            pass
        try:
            solver.factor(entries)
            self._pivoted, self._steadiness = True, min(solver.rgrowth(entries), 1.0)
            self.cheap = solver.flops() < 10 * (solver.numeric.lnz + solver.numeric.unz)
        except self._singular:
            self._pivoted = False
            solver.numeric = None  # a null pointer, which nbklu would crash in freeing
        return self._pivoted

    def solve(self, right: Floats) -> None:
        self._solver.solve_(right)


class Mesh:
    """Dense fronts, but for a matrix that needs pivots off its diagonal."""

    cheap = False

    def __init__(self, starts: Indices, rows: Indices, pivoting: SuperLU) -> None:
        self._pattern, self._pivoting = (starts, rows), pivoting
        self._fronts: Fronts | None = None

    def factor(self, entries: Floats) -> bool:
        self._fronts = self._fronts or Fronts(*self._pattern, entries)
        stable = self._fronts.factor(entries) * _PIVOT_TOLERANCE < 1.0
        self.solve = self._fronts.solve if stable else self._pivoting.solve
        return stable or self._pivoting.factor(entries)


_HAS_KLU = find_spec("nbklu") is not None


def factors_for(starts: Indices, rows: Indices) -> SuperLU | Mesh:
    """The best factorization at hand. FLUIDNET_KLU=0 asks for one without KLU."""
    use_klu = _HAS_KLU and os.environ.get("FLUIDNET_KLU") != "0"
    general = (KLU if use_klu else SuperLU)(starts, rows)
    return Mesh(starts, rows, general) if jit.ENABLED and general.slower_than_fronts() else general
