"""How large each unknown and each equation is, which is what tolerances are fractions of."""

import numpy as np

from fluidnet.compiling.memory import Floats
from fluidnet.solver.jacobian import Jacobian
from fluidnet.solver.system import System

_BALANCES = ("mass", "energy", "species")


class Scales:
    """Sizes of the unknowns, and from them and the slopes, of the terms in each equation."""

    def __init__(self, system: System) -> None:
        size = self.size = system.size
        self._floor, self._share = np.zeros((2, size))
        flags = np.zeros((9, size), bool)
        self.balance, self.pressure, self.positive, self.tested, self.explicit = flags[:5]
        self.flow, self.follows, self.carried, self.species = flags[5:]
        for group, entry, owners, block in system.blocks:
            field = entry.field
            if isinstance(field.scale, str):
                self._floor[block] = group.column(field.scale)[owners - group.first]
            else:
                self._floor[block] = field.scale
            self.balance[block] = field.equation in _BALANCES
            self.pressure[block] = field.equation == "mass"
            is_lump = any(other.field.equation == "mass" for other in group.layout.unknowns)
            self.carried[block] = is_lump and field.equation in ("energy", "species")
            self.species[block] = field.equation == "species"
            self.flow[block] = field.unit == "kg/s"
            self.explicit[block] = entry.label in group.cls.explicit
            self.positive[block], self.tested[block] = field.positive, bool(field.tested)
            if isinstance(field.tested, str):
                self.tested[block] = group.column(field.tested)[owners - group.first]
            self.follows[block] = field.follows
            # A size that follows a signal is as large as that signal, even while it is empty.
            # Any other difference of large terms is known no better than they are.
            self._share[block] = self.explicit[block] * (0.5 if "growth" in field.stored else 1e-5)
        self._least = self._floor.copy()
        self._remembers = 1.0 * ~self.balance
        self._flows = np.flatnonzero(self.flow)
        self._is_signal = 1.0 * (self.explicit & ~self.flow)
        self.unknowns, self.signals = np.ones(size), np.zeros(size)
        self.terms = np.zeros(system.length)  # shaped as a point: rates, stored, totals' rates
        self.strictness, self.leniency = np.ones((2, size))

    def remember(self, x: Floats) -> None:
        """Flows and signals pass through zero, so each is measured against its largest so far."""
        np.maximum(self._floor, np.abs(x) * self._remembers, out=self._floor)

    def forget(self) -> None:
        self._floor[:] = self._least

    def measure_unknowns(self, x: Floats) -> None:
        scale = np.maximum(np.abs(x), self._floor)
        if len(self._flows):
            flows = scale[self._flows]
            scale[self._flows] = np.maximum(flows, 1e-3 * flows.max())
        blur = self._share * self.terms[: self.size]
        # A signal's misfit tells when its slopes are wrong, so they must hardly set its measure.
        self.signals = np.maximum(scale, 1e-3 * blur) * self._is_signal
        np.maximum(scale, blur, out=scale)
        scale[scale < 1e-100] = 1.0
        self.unknowns = scale

    def measure_terms(self, jacobian: Jacobian) -> None:
        jacobian.multiply(self.unknowns, self.terms, absolute=True)
        # An error in an unknown that stores nothing does not carry over to the next step.
        self.strictness = np.where(jacobian.stores, 1.0, 0.1) * self.leniency
        self.strictness[self.follows] = 0.0
