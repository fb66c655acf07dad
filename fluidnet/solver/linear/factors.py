"""Sparse LU factors: KLU or SciPy's SuperLU, and for a mesh, dense fronts."""

import os
from importlib.util import find_spec
from typing import Any

import numpy as np

from fluidnet.compiling import jit
from fluidnet.compiling.memory import Floats, Indices
from fluidnet.solver.linear.mesh import Mesh

# Growth of the factors' entries beyond which old pivots are no longer trusted.
_MOST_GROWTH = 1e3
# A pivot on the diagonal may be this small beside the rest of its column. A smaller one would keep
# the factors sparser, but lose in rounding the trace of storage that holds a trapped junction.
_PIVOT_TOLERANCE = 1e-3


class SuperLU:
    """Factors of matrices that share one CSC pattern."""

    def __init__(self, starts: Indices, rows: Indices) -> None:
        self.size = len(starts) - 1
        self.starts, self.rows = starts.astype(np.int32), rows.astype(np.int32)
        self._matrix: Any = None

    def factor(self, entries: Floats) -> bool:
        """Returns False if the matrix is singular."""
        from scipy.sparse import csc_array, identity
        from scipy.sparse.linalg import splu

        if self._matrix is None:  # order it once, by a matrix of this pattern that is not singular
            places = csc_array((np.arange(1.0, len(entries) + 1), self.rows, self.starts))
            self._order = np.argsort(splu(places + 1e20 * identity(self.size, format="csc")).perm_c)
            self._matrix = places[self._order][:, self._order].sorted_indices()
            self._places = self._matrix.data.astype(np.int64) - 1
        self._largest = np.full(self.size, 1e-300)  # in each row
        np.maximum.at(self._largest, self.rows, np.abs(entries))
        self._matrix.data = (entries / self._largest[self.rows])[self._places]
        try:
            self._factors = splu(self._matrix, "NATURAL", 0.1, relax=1, panel_size=1)
        except RuntimeError:
            return False
        return True

    def solve(self, right: Floats) -> None:
        """Overwrite a right-hand side with the solution."""
        right[self._order] = self._factors.solve((right / self._largest)[self._order])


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
            self._pivoted = True
            self._steadiness = min(max(solver.rgrowth(entries), 1.0 / _MOST_GROWTH), 1.0)
        except self._singular:
            self._pivoted = False
            solver.numeric = None  # a null pointer, which nbklu would crash in freeing
        return self._pivoted

    def solve(self, right: Floats) -> None:
        self._solver.solve_(right)


_HAS_KLU = find_spec("nbklu") is not None


def factors_for(starts: Indices, rows: Indices, is_mesh: bool) -> SuperLU | Mesh:
    """The best factorization at hand. FLUIDNET_KLU=0 asks for one without KLU."""
    use_klu = _HAS_KLU and os.environ.get("FLUIDNET_KLU") != "0"
    general = KLU if use_klu else SuperLU
    return Mesh(starts, rows, general) if jit.ENABLED and is_mesh else general(starts, rows)
