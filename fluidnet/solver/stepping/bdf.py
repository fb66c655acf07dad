"""Backward differentiation formulas of orders 1 to 5 on unequal steps, in Lagrange's form."""

import math

import numpy as np

from fluidnet.compiling.memory import Floats, Indices
from fluidnet.compiling.structs import Struct, native

HIGHEST_ORDER = 5
_KEPT = HIGHEST_ORDER + 1
_PIECE = 512  # numbers, which stay in the fastest cache from one pass to the next


class History(Struct):
    """The last few points of a run, since its last restart."""

    count: int
    past: Floats  # the slope at a step's end is `alpha * point + past`. It leaves out the unknowns
    weights: Floats  # 1 over the error allowed in each number of a point, or 0
    _points: Floats
    _starts: Indices  # where each lies in those, newest first
    _times: Floats
    _shares: Floats  # of each, in the sum at hand
    _work: Floats
    _first: int  # the range of those that are tested, and how many are
    _end: int
    _tested: int

    def __init__(self, length: int, size: int) -> None:
        self._points, self._starts = np.zeros(_KEPT * length), length * np.arange(_KEPT)
        self._times, self._shares = np.zeros((2, _KEPT))
        self.past, self.weights = np.zeros(length - size), np.zeros(length)
        self._work = np.zeros(_PIECE)

    @native
    def allow(self, errors: Floats, factor: float) -> None:
        """Set the error allowed in each number of a point. Those allowed none are not tested."""
        self._first = self._end = self._tested = 0
        for i in range(len(errors)):
            allowed = factor * errors[i]
            self.weights[i] = 1.0 / allowed if allowed > 1e-100 else 0.0
            if allowed > 1e-100:
                self._first = self._first if self._tested else i
                self._end, self._tested = i + 1, self._tested + 1

    @native
    def add(self, time: float, point: Floats) -> None:
        start = self._starts[_KEPT - 1]
        for j in range(_KEPT - 1, 0, -1):
            self._starts[j], self._times[j] = self._starts[j - 1], self._times[j - 1]
        self._starts[0], self._times[0] = start, time
        self._points[start : start + len(point)] = point
        self.count = min(self.count + 1, _KEPT + 1)

    @native
    def predict(self, order: int, time: float, guess: Floats) -> float:
        """Fill the unknowns' `guess` and `past` for a step to `time`, and return its alpha."""
        self.interpolate(order, time, guess)
        self._weigh(order - 1, time)
        alpha = 0.0
        for j in range(order):
            alpha += 1.0 / (time - self._times[j])
            self._shares[j] /= self._times[j] - time
        self._sum(order - 1, len(guess), -alpha, self.past)
        return alpha

    @native
    def interpolate(self, order: int, time: float, point: Floats) -> None:
        """Fill in a point, or its first part, by the polynomial through the newest."""
        self._weigh(order, time)
        self._sum(order, 0, 1.0, point)

    @native
    def error(self, order: int, time: float, point: Floats) -> float:
        """The root-mean-square error of a step of this order to `point`, over what is allowed."""
        self._weigh(order, time)
        total = 0.0
        for first in range(self._first, self._end, _PIECE):
            work, newest = self._work[: self._end - first], self._points[self._starts[0] :]
            self._sum(order, first, 0.0, work)
            for i in range(len(work)):
                miss = (point[first + i] - newest[first + i] - work[i]) * self.weights[first + i]
                total += miss * miss
        share = (time - self._times[0]) / (time - self._times[order])
        return share * math.sqrt(total / max(self._tested, 1))  # type: ignore[no-any-return]

    def _weigh(self, order: int, time: float) -> None:
        times = self._times
        for j in range(1, order + 1):
            self._shares[j] = 1.0
            for m in range(order + 1):
                if m != j:
                    self._shares[j] *= (time - times[m]) / (times[j] - times[m])

    def _sum(self, order: int, first: int, base: float, out: Floats) -> None:
        """`base` times the newest point, and the shares of how the older ones differ from it.

        Taking the differences first limits rounding.
        """
        for begin in range(0, len(out), _PIECE):
            piece, points = out[begin : begin + _PIECE], self._points[first + begin :]
            newest = points[self._starts[0] :]
            piece[:] = 0.0
            for j in range(1, order + 1):
                older, share = points[self._starts[j] :], self._shares[j]
                for i in range(len(piece)):
                    piece[i] += share * (older[i] - newest[i])
            for i in range(len(piece) if base else 0):
                piece[i] += base * newest[i]
