"""Tells when an element has passed a kink in its equations, such as a lump's boiling point."""

import numpy as np

from fluidnet.compiling.memory import Floats, Indices
from fluidnet.compiling.structs import Struct, native
from fluidnet.solver.system.layout import REGIME
from fluidnet.solver.system.system import System


class Regimes(Struct):
    """Some elements' regimes, as last noted. By default, of all that have kinks."""

    _data: Floats
    _places: Indices
    _noted: Floats

    def __init__(self, system: System, elements: Indices | None = None) -> None:
        if elements is None:
            counts = [len(group.rows) for group in system.groups]
            elements = np.flatnonzero(np.repeat([g.cls.has_kinks for g in system.groups], counts))
        self._data, self._places = system.data, system.starts[elements] + np.int64(REGIME)
        self._noted = self._data[self._places]

    @native
    def note(self) -> None:
        for k in range(len(self._places)):
            self._noted[k] = self._data[self._places[k]]

    @native
    def next_changed(self, first: int) -> int:
        """From the `first` on, one that is another in the point last evaluated; or -1."""
        for k in range(first, len(self._places)):
            now, noted = self._data[self._places[k]], self._noted[k]
            if now != noted and (now == now or noted == noted):
                return k
        return -1

    @native
    def changed(self) -> bool:
        return self.next_changed(0) >= 0
