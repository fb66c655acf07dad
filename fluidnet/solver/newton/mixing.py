"""Keeps a correction sound where a lump only mixes its inflows.

Such a lump's equation is sum(w (h_in - h)) = 0. A straight line stands for that product only while
no w changes by more than the whole inflow; beyond that it throws h far outside the range of its
neighbors. So the lump is given, in the matrix alone, storage in proportion to the change.
"""

from typing import Any

import numpy as np

from fluidnet.compiling.memory import Floats, Indices
from fluidnet.compiling.structs import Struct, interpreted, native
from fluidnet.solver.system.jacobian import Jacobian
from fluidnet.solver.system.scales import Scales

_SLIGHT = 1e-9  # of its scale: a change in h that needs no care
_LEAST = 1e-4  # of the flows that a lump may pass: the least storage that it first gets
_FADING = 0.1  # the share of that storage that the next iteration starts with
_STAGNANT = 1e-3  # of those flows
_POCKET = 1e-9  # of its inflow: by this, a trapped group of lumps keeps its contents


class Mixing(Struct):
    """The enthalpies and fractions of lumps that store nothing, and the flows that meet there."""

    _jacobian: Jacobian
    _scales: Scales
    surveyed: int  # tells for which pattern and kind of solve the lists below were made
    rows: Indices  # and for each of them:
    _pressures: Indices
    _inflow: Floats
    _through: Floats  # the flows that its lump may pass
    _scale: Floats
    _storage: Floats
    _entries: Indices  # the slopes of those rows in flows, and for each, which row it is of
    _fed: Indices
    _meeting: Indices  # the flows at those lumps, and for each, which row and its last value
    _met: Indices
    _reference: Floats
    _least: float
    _damped: bool

    def __init__(self, jacobian: Jacobian, scales: Scales) -> None:
        self._jacobian, self._scales, self._least = jacobian, scales, _LEAST
        self.rows = self._entries = self._meeting = np.empty(0, np.int64)
        self._storage = np.empty(0)

    @interpreted
    def _survey(self, storing: bool) -> None:
        jacobian, scales = self._jacobian, self._scales
        mixed = scales.carried & ~(jacobian.stores & storing) & ~jacobian.asleep[: scales.size]
        self.rows = self._entries = self._meeting = np.flatnonzero(mixed)
        self._inflow, self._through, self._scale, self._storage = np.zeros((4, len(self.rows)))
        if not len(self.rows):
            return
        index = np.full(len(scales.terms), -1)
        index[self.rows] = np.arange(len(self.rows))
        of_flows = np.flatnonzero(scales.flow[jacobian.columns])
        targets = jacobian.targets[of_flows]
        self._entries = of_flows[index[targets] >= 0]
        self._fed = index[jacobian.targets[self._entries]]
        self._pressures = scales.pressure_of[self.rows]
        index[:], index[self._pressures] = -1, np.arange(len(self.rows))
        meeting = of_flows[index[targets] >= 0]
        self._meeting = jacobian.columns[meeting].astype(np.int64)
        self._met, self._reference = index[jacobian.targets[meeting]], np.zeros(len(meeting))

    @native
    def renew(self, x: Floats, alpha: float) -> None:
        """Take note of fresh slopes."""
        jacobian, scales = self._jacobian, self._scales
        state = 2 * jacobian.widenings + (alpha > 0.0)
        if self.surveyed != state:
            self.surveyed = state
            self._survey(alpha > 0.0)
        storage, had, self._damped = self._storage, False, False
        for k in range(len(self.rows)):
            inflow, through = abs(jacobian.own[self.rows[k]]), scales.terms[self._pressures[k]]
            self._inflow[k], self._through[k] = inflow, through
            self._scale[k] = scales.unknowns[self.rows[k]]
            had |= storage[k] != 0.0
            storage[k] *= _FADING * (storage[k] > 0.01 * inflow + 1e-9 * through)
            self._damped |= storage[k] != 0.0
        self._least *= _FADING**0.5 if had else 1.0
        for k in range(len(self._meeting)):
            self._reference[k] = x[self._meeting[k]]

    @native
    def release(self) -> None:
        """Start a solve with no storage."""
        self._least = _LEAST
        self._storage[:] = 0.0

    def holds_back(self) -> bool:
        """Whether any lump has more storage than inflow, so that corrections barely move it."""
        return bool(len(self.rows) and (self._storage > self._inflow).any())

    def idle(self) -> Any:
        """Which unknowns belong to lumps that next to nothing passes through."""
        idle = np.zeros(self._scales.size, bool)
        if len(self.rows):
            still = self._inflow < 1e-5 * self._through
            idle[self.rows[still]] = idle[self._pressures[still]] = True
        return idle

    @native
    def outdated(self, x: Floats) -> bool:
        """Whether the flows have moved too far for the last slopes, or those were damped."""
        for k in range(len(self._meeting)):
            if abs(x[self._meeting[k]] - self._reference[k]) > 0.5 * self._inflow[self._met[k]]:
                return True
        return self._damped

    @native
    def damps(self, step: Floats) -> bool:
        """Raise the storage of each lump whose flows this step changes too much. Returns if any."""
        raised = False
        for k in range(len(self._entries)):
            lump, change = self._fed[k], abs(step[self._jacobian.columns[self._entries[k]]])
            held, through = self._inflow[lump] + self._storage[lump], self._through[lump]
            thrown = abs(self._jacobian.slopes[self._entries[k]]) * change
            if 2.0 * change > held and thrown > _SLIGHT * self._scale[lump] * held:
                # Much of a large change may come from the lack of storage, so it comes by degrees.
                most = 10.0 * held if held > _STAGNANT * through else 1e30
                self._storage[lump] = max(min(3.0 * change, most), self._least * through)
                raised |= change < 1e30
        self._damped |= raised
        return raised

    @native
    def withholds(self, step: Floats) -> bool:
        """Whether that storage takes up so much of this correction that balances would suffer."""
        for k in range(len(self.rows) if self._damped else 0):
            withheld = self._storage[k] * abs(step[self.rows[k]])
            if withheld > 1e-7 * self._scale[k] * self._through[k]:
                return True
        return False

    @native
    def add_storage(self, diagonal: Floats, pull: Floats, trace: float) -> None:
        """Add to the matrix's diagonal. A `trace` of storage also pulls toward the anchor."""
        for k in range(len(self.rows)):
            kept = pull[self.rows[k]] = trace * self._through[k]
            storage = kept + self._storage[k] + _POCKET * self._inflow[k]
            diagonal[self.rows[k]] += storage * self._scale[k]

    @native
    def hold_still(self, guess: Floats, last: Floats) -> None:
        """Take back what a prediction does to stagnant lumps, which nothing would correct."""
        for k in range(len(self.rows)):
            row, inflow, through = self.rows[k], self._inflow[k], self._through[k]
            if inflow < _STAGNANT * through or abs(guess[row] - last[row]) > 0.03 * self._scale[k]:
                guess[row] = last[row]
            if inflow < 1e-9 * through:
                guess[self._pressures[k]] = last[self._pressures[k]]
