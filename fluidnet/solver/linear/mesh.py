"""The factors of a mesh's matrix."""

from typing import Any

from fluidnet.compiling.memory import Floats, Indices
from fluidnet.solver.linear.factors import Factors
from fluidnet.solver.linear.fronts import Fronts
from fluidnet.solver.linear.plan import Plan


class Mesh:
    """Dense fronts, but for a matrix that needs pivots off its diagonal."""

    def __init__(self, starts: Indices, rows: Indices) -> None:
        self._pattern = starts, rows
        self._fronts: Fronts | None = None
        self._pivoting: Any = None
        self._stable = True

    def factor(self, entries: Floats) -> bool:
        """Returns False if the matrix is singular."""
        self._fronts = self._fronts or Fronts(Plan(*self._pattern, entries))
        self._stable = self._fronts.factor(entries)
        if self._stable:
            return True
        self._pivoting = self._pivoting or Factors(*self._pattern)
        return bool(self._pivoting.factor(entries))

    def solve(self, right: Floats) -> None:
        """Overwrite a right-hand side with the solution."""
        factors: Any = self._fronts if self._stable else self._pivoting
        factors.solve(right)
