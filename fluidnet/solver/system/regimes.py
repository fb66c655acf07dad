"""Tells when an element has passed a kink in its equations, such as a lump's boiling point."""

from typing import Any

import numpy as np

from fluidnet.compiling.memory import Indices
from fluidnet.solver.system.layout import REGIME
from fluidnet.solver.system.system import System


class Regimes:
    """Some elements' regimes, as last noted. By default, of all that have kinks."""

    def __init__(self, system: System, elements: Indices | None = None) -> None:
        if elements is None:
            counts = [len(group.rows) for group in system.groups]
            elements = np.flatnonzero(np.repeat([g.cls.has_kinks for g in system.groups], counts))
        self._data, self._places = system.data, system.starts[elements] + REGIME
        self.note()

    def note(self) -> None:
        self._noted = self._data[self._places]

    def changed(self) -> bool:
        """Whether any is another in the point last evaluated."""
        return len(self._places) > 0 and self._data[self._places].tobytes() != self._noted.tobytes()

    def which(self) -> Any:
        return self._data[self._places] != self._noted
