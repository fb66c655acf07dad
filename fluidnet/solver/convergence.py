"""Judges the corrections of Newton's method: how far the next may go, and when to stop."""

import math

import numpy as np

from fluidnet.compiling.memory import Floats
from fluidnet.solver.scales import Scales

# Of an equation's terms: what elements' own iterations may leave. Flows at rest magnify it, and a
# shorter step would magnify it more.
NOISE = 2e-10
_TRUSTED = 6  # solves that may go by the last measured rate of convergence


def dot(first: Floats, second: Floats) -> float:
    """Not by BLAS, whose threads would go on spinning long after so little work."""
    return float(np.einsum("i,i", first, second))


def opposed(first: Floats, second: Floats) -> bool:
    return dot(first, second) < -0.5 * math.sqrt(dot(first, first) * dot(second, second))


class Reach:
    """How far lumps and nodes may move in a step. It closes in on a kink, as bisection does."""

    def __init__(self, scales: Scales) -> None:
        self.radius, self._scales = math.inf, scales
        self._last: Floats | None = None

    def note(self, step: Floats) -> None:
        scales, last = self._scales, self._last
        self._last = now = step * scales.balance / scales.unknowns
        moved = np.abs(now).max()
        if last is not None and moved > 0.4 * np.abs(last).max() and opposed(now, last):
            self.radius = 0.5 * moved
        else:
            self.radius *= 1.2


class Convergence:
    """Follows the sizes of a solve's corrections, and of the imbalances that called for them."""

    def __init__(self) -> None:
        self.trust = 0  # solves left that may end on their first correction
        self._trusted_rate, self._trusted_imbalance = 1.0, 0.0

    def begin(self, goal: float, enough: float) -> None:
        """Start a solve whose error must be under `goal`, or stall under `enough`."""
        self._goal, self._enough, self._imbalance = goal, enough, 0.0
        self.restart()

    def restart(self) -> None:
        """The next correction is not to be compared with the last."""
        self._size = math.inf

    def note(
        self, iteration: int, size: float, imbalance: float, fresh: bool, drift: float
    ) -> None:
        """Take a correction, made with `fresh` slopes or with old ones.

        `drift` is how far the factors are from this step's, and NaN in a steady solve.
        """
        rate = self.rate = min(size / max(self._size, 1e-300), 1e3)
        self._left = size * max(rate, size, 1e-4) / (1.0 - rate) if 0.0 < rate < 0.5 else size
        # Slopes that are far too steep make every correction look small, so a large imbalance
        # must be seen to fall.
        self._falls = imbalance < max(3.0 * self._enough, 0.3 * self._imbalance)
        self._shown = self._falls or (fresh and iteration > 2)
        if iteration == 1 and not fresh and drift >= 0.0:
            self._trusted_rate, self.trust = max(3.0 * rate, 1e-3), _TRUSTED * self._falls
            self._trusted_imbalance = min(5.0 * self._imbalance, 1e-2)
        elif not iteration and self.trust and not fresh and max(1e-10, size / 200) < self._goal:
            # Slopes that served the last few solves will serve this one as well.
            self._left = size * min(max(self._trusted_rate, drift), 1.0)
            self._shown = self._shown or imbalance < self._trusted_imbalance
            self.trust -= 1
        self._persistent = fresh and iteration > 3 and drift >= 0.0
        self._iteration, self._size, self._imbalance = iteration, size, imbalance

    def reached(self, refreshed: bool, misfit: float) -> bool:
        """Whether the goal is met, or slopes taken in this solve can do no better."""
        floor = NOISE if self._persistent else 1e-13
        stalled = self.rate > 0.5 and refreshed and (self._size < self._enough or misfit < floor)
        return self._shown and (self._left < self._goal or stalled)

    def slow(self, more: int) -> bool:
        """Whether these slopes will not reach the goal in a few `more` corrections."""
        return (
            self.rate > 0.5
            or self._size > 0.05
            or (self._iteration > 0 and not self._falls)
            or self._size * self.rate**more > self._goal
            or (self._iteration > more and self._size > self._enough)
        )
