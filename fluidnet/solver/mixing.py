"""Keeps Newton's method steady where a lump only mixes its inflows.

Such a lump's equation is sum(w (h_in - h)) = 0. Its slope in h is the inflow, which can change by
orders of magnitude while the flows hardly move, and linearizing the product in both factors throws
h far outside the range of its neighbors. So the slopes are renewed when an inflow changes by a
large part of itself, and while it does, h and that flow are each solved with the other held.

That fails where buoyancy ties the flow tightly to h, as when heavy fluid settles under light and
the flow stops. There the plain method works, so each is the other's fallback.
"""

from typing import Any

import numpy as np

from fluidnet.compiling.jit import compiled
from fluidnet.compiling.memory import Floats
from fluidnet.solver.jacobian import Jacobian
from fluidnet.solver.scales import Scales

MIXED, LOOSE = 1, 2  # slopes between an unknown of each role are left out of the matrix
_STILL = 1e-9  # kg/s


def _beyond(x: Any, places: Any, reference: Any, leeway: Any) -> bool:
    for k in range(len(places)):  # noqa: SIM110
        if abs(x[places[k]] - reference[k]) > leeway[k]:
            return True
    return False


class Mixing:
    """The enthalpies and fractions of lumps that store nothing, and the flows that set them."""

    def __init__(self, jacobian: Jacobian, scales: Scales) -> None:
        self._jacobian, self._scales = jacobian, scales
        self.roles = np.zeros(scales.size, np.int8)
        self.mixed = self._flows = np.empty(0, np.int64)
        self._surveyed = (-1, False)
        self._change = self.inflow = np.empty(0)
        self._apart = True
        self._beyond = compiled(_beyond, "b1(f8[::1], i8[::1], f8[::1], f8[::1])", "the flow check")

    def renew(self, x: Floats, storing: bool, first: bool) -> None:
        """Take note of fresh slopes. On a solve's `first` step, any small flow may change much."""
        jacobian, scales, size = self._jacobian, self._scales, self._scales.size
        if self._surveyed != (len(jacobian.targets), storing):
            self._surveyed = (len(jacobian.targets), storing)
            is_mixed = np.zeros(len(scales.terms), bool)
            is_mixed[:size] = scales.carried & ~(jacobian.stores & storing)
            self.mixed = np.flatnonzero(is_mixed)
            feeds = is_mixed[jacobian.targets] & scales.flow[jacobian.columns]
            self._feeding, self._fed = jacobian.columns[feeds], jacobian.targets[feeds]
            self._flows = np.unique(self._feeding).astype(np.int64)
            self.roles[:] = MIXED * is_mixed[:size]
        self.inflow = np.abs(jacobian.own_slopes()[self.mixed]) if len(self.mixed) else np.empty(0)
        if not len(self._flows):
            return
        flows, sizes = x[self._flows], scales.unknowns[self._flows]
        self._reference, self._leeway = flows, 0.25 * np.abs(flows) + _STILL
        unsettled = np.abs(self._change[self._flows]) > self._leeway if len(self._change) else True
        self.roles[self._flows] = (
            LOOSE * self._apart * (unsettled | (first & (np.abs(flows) < 1e-4 * sizes)))
        )
        # What hardly flows hardly matters, and may flip with the noise in the flows.
        scales.leniency[self.mixed] = np.minimum(self.inflow / (1e-4 * sizes.max()) + 1e-5, 1.0)
        # Nothing but a trace holds a stagnant pocket, so any error in its slopes throws it far.
        self.roles[self._feeding[scales.leniency[self._fed] < 1.0]] = LOOSE * self._apart

    def outdated(self, x: Floats) -> bool:
        """Whether the flows have moved too far for the last slopes."""
        return bool(
            len(self._flows) and self._beyond(x, self._flows, self._reference, self._leeway)
        )

    def confine(self, x: Floats, start: Floats) -> None:
        """With the plain method and no flow, h is free: keep it among the values at the start."""
        if not self._apart and len(self._flows):
            scales = self._scales
            still = self.mixed[scales.leniency[self.mixed] < 1.0]
            for kind in (scales.carried & scales.species, scales.carried & ~scales.species):
                if len(places := still[kind[still]]):
                    x[places] = np.clip(x[places], start[kind].min(), start[kind].max())

    def try_other_way(self) -> bool:
        """Change methods, if there is a choice."""
        self._apart = not self._apart
        return bool(len(self._flows))

    def follow(self, step: Floats | None) -> None:
        """Take note of Newton's last correction, or with None, that there is none to go by."""
        self._change = np.empty(0) if step is None else step
        self._apart = self._apart or step is None
