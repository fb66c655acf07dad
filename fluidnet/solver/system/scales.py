"""How large each unknown and each equation is, which is what tolerances are fractions of."""

import numpy as np

from fluidnet.compiling.memory import Floats, Indices
from fluidnet.compiling.shapes import Flags
from fluidnet.compiling.structs import Struct, native
from fluidnet.elements.contract.fields import CONTENT, PRESSURE
from fluidnet.solver.system.jacobian import Jacobian
from fluidnet.solver.system.system import System

_BALANCES = ("mass", "energy", "species")


class Scales(Struct):
    """Sizes of the unknowns, and from them and the slopes, of the terms in each equation."""

    _jacobian: Jacobian
    unknowns: Floats
    signals: Floats
    terms: Floats  # shaped as a point: rates, stored, totals' rates
    _floor: Floats
    _share: Floats
    balance: Flags
    pressure: Flags
    positive: Flags
    tested: Flags
    explicit: Flags
    flow: Flags
    follows: Flags
    carried: Flags
    stores: Flags
    pressure_of: Indices  # for each of a lump's unknowns

    def __init__(self, system: System, jacobian: Jacobian) -> None:
        size = self.size = system.size
        self._jacobian, self.stores = jacobian, jacobian.stores
        self._floor, self._share = np.zeros((2, size))
        flags = np.zeros((8, size), bool)
        self.balance, self.pressure, self.positive, self.tested, self.explicit = flags[:5]
        self.flow, self.follows, self.carried = flags[5:]
        self.pressure_of = np.full(size, -1)
        for group, entry, owners, block in system.blocks:
            field = entry.field
            if isinstance(field.scale, str):
                self._floor[block] = group.column(field.scale)[owners - group.first]
            else:
                self._floor[block] = field.scale
            self.balance[block] = field.equation in _BALANCES
            self.pressure[block] = field.acts_as == PRESSURE
            self.carried[block] = field.acts_as == CONTENT
            if field.acts_as in (PRESSURE, CONTENT):
                self.pressure_of[block] = system.unknowns_of(owners, PRESSURE)
            self.flow[block] = field.unit == "kg/s"
            self.explicit[block] = entry.label in group.cls.explicit
            self.positive[block], self.tested[block] = field.positive, bool(field.tested)
            if isinstance(field.tested, str):
                self.tested[block] = group.column(field.tested)[owners - group.first]
            self.follows[block] = field.follows
            # A size that follows a signal is as large as that signal, even while it is empty.
            # Any other difference of large terms is known no better than they are.
            self._share[block] = self.explicit[block] * (0.5 if field.stored else 1e-5)
        self._least = self._floor.copy()
        self.unknowns, self.signals = np.ones(size), np.zeros(size)
        self.terms = np.zeros(system.length)

    def forget(self) -> None:
        self._floor[:] = self._least

    @native
    def remember(self, x: Floats) -> None:
        """Flows and signals pass through zero, so each is measured against its largest so far."""
        for i in range(len(x)):
            self._floor[i] = max(self._floor[i], 0.0 if self.balance[i] else abs(x[i]))

    @native
    def measure_unknowns(self, x: Floats) -> None:
        scale, flow, most = self.unknowns, self.flow, 0.0
        for i in range(len(x)):
            scale[i] = max(abs(x[i]), self._floor[i])
            if flow[i] and scale[i] > most:
                most = scale[i]
        for i in range(len(x)):
            own, blur = max(scale[i], 1e-3 * flow[i] * most), self._share[i] * self.terms[i]
            # A signal's misfit tells when its slopes are wrong, so they must hardly set its size.
            is_signal = self.explicit[i] and not flow[i]
            self.signals[i] = max(own if own else 1.0, 1e-3 * blur) if is_signal else 0.0
            scale[i] = max(own, blur) if own > 1e-100 else max(blur, 1.0)

    @native
    def measure_terms(self) -> None:
        self._jacobian.multiply(self.unknowns, self.terms, True)


def strictness(scales: Scales, i: int) -> float:
    """An error in an unknown that stores nothing does not carry over to the next step."""
    return 0.0 if scales.follows[i] else 1.0 if scales.stores[i] else 0.1
