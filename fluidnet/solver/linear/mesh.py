"""The factors of a mesh's matrix."""

from fluidnet.compiling.memory import Floats, Indices
from fluidnet.compiling.structs import Struct, interpreted, native
from fluidnet.solver.linear.factors import Factors
from fluidnet.solver.linear.fronts import Fronts
from fluidnet.solver.linear.plan import Plan


class Mesh(Struct, only_for="meshes"):
    """Dense fronts, but for a matrix that needs pivots off its diagonal."""

    _fronts: Fronts
    _pivoting: Factors
    _has_fronts: bool
    _can_pivot: bool
    stable: bool  # whether the fronts took the last matrix

    def __init__(self, starts: Indices, rows: Indices) -> None:
        self._pattern = starts, rows

    @native
    def factor(self, entries: Floats) -> bool:
        """Returns False if the matrix is singular."""
        if not self._has_fronts:
            self._prepare_fronts(entries)
        self.stable = self._fronts.factor(entries)
        if not (self.stable or self._can_pivot):
            self._prepare_pivoting()
        return self.stable or self._pivoting.factor(entries)

    @native
    def solve(self, right: Floats) -> None:
        """Overwrite a right-hand side with the solution."""
        if self.stable:
            self._fronts.solve(right)
        else:
            self._pivoting.solve(right)

    @interpreted
    def _prepare_fronts(self, entries: Floats) -> None:
        self._fronts, self._has_fronts = Fronts(Plan(*self._pattern, entries)), True

    @interpreted
    def _prepare_pivoting(self) -> None:
        self._pivoting, self._can_pivot = Factors(*self._pattern), True
