"""The lumps and paths of a network as a graph, with a matrix that has a row for each free lump."""

from functools import partial
from typing import Annotated

import numpy as np

from fluidnet.compiling.memory import Floats
from fluidnet.compiling.shapes import Places
from fluidnet.compiling.structs import Struct, native
from fluidnet.solver.linear.sorting import pattern
from fluidnet.solver.system.groups import Rows

A, B = range(2)  # a path's ends
AA, AB, BA, BB = range(4)  # its entries, by row and column
ROUNDING = 2e-15  # of an equation's terms: a residual below this is noise
_LEAST_TRACE = 1e-15  # kg/s for each pascal
_POCKET = 1e-12  # of its inflow: by this, a trapped group of lumps keeps its enthalpy
_ENTHALPY = 1e5  # J/kg: the least against which a change in it is measured
_SMALL_FLOW = 1e-3  # and of the largest flow, for a flow
_REACH = 5.0  # the most by which one step multiplies or divides a pressure
USUAL_SPEED = 0.3  # m/s: from rest, a path is taken to conduct as it would at this


def column_of(groups: list[Rows], name: str) -> Floats:
    return np.concatenate([group.column(name) for group in groups])


class Mains(Struct, only_for="hydraulics"):
    """The first `free` lumps have their pressure and enthalpy to be found."""

    free: int
    # For each lump:
    P: Floats
    h: Floats
    density: Floats
    viscosity: Floats
    trace: Floats  # a conductance, by which it keeps its pressure if it is trapped
    # For each path:
    ends: Annotated[Places, 2]
    flow: Floats
    typical: Floats
    lift: Floats
    idle: Floats  # the faint exchange between its ends
    power: Floats
    # Its flow is to change by `surplus + by_a dPa - by_b dPb`.
    surplus: Floats
    by_a: Floats
    by_b: Floats
    _slots: Annotated[Places, 4]
    _diagonal: Places
    entries: Floats  # the last is for those of fixed lumps
    right: Floats

    def __init__(self, groups: list[Rows], ends: Places, lumps: int, free: int) -> None:
        column = partial(column_of, groups)
        self.ends, self.free, count = ends, free, len(ends)
        self.typical = column("typical_flow")
        self.lift = column("gravity") * (column("elevation_b") - column("elevation_a"))
        self.P, self.h, self.density, self.viscosity, self.trace, self.right = np.zeros((6, lumps))
        self.flow, self.idle, self.power, self.surplus, self.by_a, self.by_b = np.zeros((6, count))
        self.trace[:] = _LEAST_TRACE
        inner, own = np.flatnonzero(np.maximum(*ends.T) < free), np.arange(free, dtype=np.uint32)
        a, b = self.ends[inner].T
        starts, rows, where = pattern(np.hstack([own, a, b]), np.hstack([own, b, a]), free)
        self.pattern, self.entries = (starts.astype(int), rows.astype(int)), np.zeros(len(rows) + 1)
        self._diagonal, self._slots = np.full(lumps, len(rows), "u4"), np.empty((count, 4), "u4")
        self._diagonal[:free], self._slots[:] = where[:free], len(rows)
        self._slots[:, AA], self._slots[:, BB] = self._diagonal[ends].T
        self._slots[inner, AB], self._slots[inner, BA] = where[free:].reshape(2, -1)

    @native
    def conduct(self) -> None:
        """The matrix of the mass balances, in the pressures."""
        entries, slots = self.entries, self._slots
        entries[:] = 0.0
        for k in range(len(self.flow)):
            entries[slots[k, AA]] += self.by_a[k]
            entries[slots[k, AB]] -= self.by_b[k]
            entries[slots[k, BA]] -= self.by_a[k]
            entries[slots[k, BB]] += self.by_b[k]
        for i in range(self.free):
            entries[self._diagonal[i]] += self.trace[i]

    @native
    def gather_mass(self) -> None:
        """Add to `right` what flows into each lump, with the paths' surplus."""
        for k in range(len(self.flow)):
            flow = self.flow[k] + self.surplus[k]
            self.right[self.ends[k, A]] -= flow
            self.right[self.ends[k, B]] += flow

    @native
    def move(self) -> float:
        """Add `right` to the pressures, and let the flows follow. Returns the largest change."""
        step, size, most = self.right, 0.0, 0.0
        step[self.free :] = 0.0
        for i in range(self.free):
            size = max(size, abs(step[i]) / self.P[i])
            self.P[i] = min(max(self.P[i] + step[i], self.P[i] / _REACH), self.P[i] * _REACH)
        for k in range(len(self.flow)):
            self.surplus[k] += self.by_a[k] * step[self.ends[k, A]]
            self.surplus[k] -= self.by_b[k] * step[self.ends[k, B]]
            self.flow[k] += self.surplus[k]
            most = max(most, abs(self.flow[k]))
        for k in range(len(self.flow)):
            scale = max(abs(self.flow[k]), self.typical[k], _SMALL_FLOW * most)
            if not abs(self.surplus[k]) <= size * scale:
                size = abs(self.surplus[k]) / scale
            self.surplus[k] = 0.0
        return size

    @native
    def gather_energy(self) -> None:
        """Add to `right` what each lump gains by mixing, and fill the matrix in the enthalpies."""
        entries, slots = self.entries, self._slots
        entries[:] = 0.0
        for k in range(len(self.flow)):
            a, b, flow = self.ends[k, A], self.ends[k, B], self.flow[k]
            to_a, to_b = max(-flow, 0.0) + self.idle[k], max(flow, 0.0) + self.idle[k]
            self.right[a] += to_a * (self.h[b] + self.lift[k] - self.h[a])
            self.right[b] += to_b * (self.h[a] - self.lift[k] - self.h[b])
            self.right[b if flow >= 0.0 else a] += self.power[k]
            entries[slots[k, AA]] += to_a
            entries[slots[k, AB]] -= to_a
            entries[slots[k, BA]] -= to_b
            entries[slots[k, BB]] += to_b
        for i in range(self.free):
            entries[self._diagonal[i]] *= 1.0 + _POCKET

    @native
    def is_mixed(self) -> bool:
        """Whether the energy that `right` holds is only rounding."""
        for i in range(self.free):
            terms = self.entries[self._diagonal[i]] * max(abs(self.h[i]), _ENTHALPY)
            if not abs(self.right[i]) <= ROUNDING * terms:
                return False
        return True

    def warm(self) -> float:
        """Add `right` to the enthalpies. Returns the largest change."""
        h, step = self.h[: self.free], self.right[: self.free]
        h += step
        return float((np.abs(step) / np.maximum(np.abs(h), _ENTHALPY)).max())
