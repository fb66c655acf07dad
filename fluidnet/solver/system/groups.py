"""Elements of one class, as rows of numbers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fluidnet.compiling.memory import Floats, Indices
from fluidnet.elements.contract.element import Element
from fluidnet.solver.system.kernels import Kernel
from fluidnet.solver.system.layout import Layout


@dataclass(eq=False)
class Rows:
    """What a system is made from. The network fills them."""

    cls: type[Element]
    layout: Layout
    elements: Sequence[Element]
    first: int  # the index of its first member among all elements
    rows: Floats
    ports: Indices
    held: frozenset[str]  # the entries that all hold out of the system
    in_use: dict[str, NDArray[np.bool_]]  # for each that only some do, which do not
    kernel: Kernel
    name: Callable[[int], str]  # of a member, which need not have an object

    @property
    def span(self) -> slice:
        """Its members' indices among all elements."""
        return slice(self.first, self.first + len(self.rows))

    def column(self, name: str) -> Floats:
        """A field's value in every row."""
        return self.rows[:, self.layout.offsets[name]]
