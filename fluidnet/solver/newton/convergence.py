"""Judges from the corrections of Newton's method when it has converged."""

import math

from fluidnet.compiling.structs import Struct, native

# Of an equation's terms: what elements' own iterations may leave. Flows at rest magnify it, and a
# shorter step would magnify it more.
_NOISE = 2e-10
_FAR = 0.02  # a correction of this size shows that the answer is not near
_DRIFTED = 0.05  # factors this far from a step's show what their drift does
_TRUSTED = 6  # solves that may go by the last measured rate of convergence


class Convergence(Struct):
    """Follows the sizes of a solve's corrections, and of the imbalances that called for them."""

    rate: float
    setbacks: int  # large corrections by fresh slopes since the imbalance was last halved
    _lowest: float
    _goal: float
    _enough: float
    _iteration: int
    _size: float
    _imbalance: float
    _left: float  # the error that the last correction should leave
    _trust: int  # solves left that may end on their first correction
    _trusted_rate: float
    _trusted_imbalance: float
    _harmless: float  # the share of the factors' drift that was last seen to leave no error
    _falls: bool
    _shown: bool
    _steady: bool
    _untried: bool
    _persistent: bool

    @native
    def begin(self, goal: float, enough: float) -> None:
        """Start a solve whose error must be under `goal`, or stall under `enough`."""
        self._goal, self._enough, self._imbalance = goal, enough, 0.0
        self.setbacks, self._lowest = 0, math.inf
        self.restart()

    @native
    def restart(self) -> None:
        """The next correction is not to be compared with the last."""
        self._size = math.inf

    @native
    def note(
        self, iteration: int, size: float, imbalance: float, fresh: bool, drift: float
    ) -> None:
        """Take a correction, made with `fresh` slopes or with old ones.

        `drift` is how far the factors are from this step's, and NaN in a steady solve.
        """
        self._trust = 0 if fresh else self._trust
        rate = self.rate = min(size / max(self._size, 1e-300), 1e3)
        self._left = size * max(rate, size, 1e-4) / (1.0 - rate) if 0.0 < rate < 0.5 else size
        # Slopes that are far too steep make every correction look small, so a large imbalance
        # must be seen to fall.
        self._falls = imbalance < max(3.0 * self._enough, 0.3 * self._imbalance)
        self._shown = self._falls or (fresh and iteration > 2)
        if iteration == 1 and not fresh and drift >= 0.0:
            self._trusted_rate, self._trust = max(3.0 * rate, 1e-3), _TRUSTED * self._falls
            if drift > _DRIFTED:
                self._harmless = 1.0 - min(3.0 * rate / drift, 1.0)
            self._trusted_imbalance = min(5.0 * self._imbalance, 1e-2)
        elif (
            not iteration and self._trust > 0 and not fresh and max(1e-10, size / 200) < self._goal
        ):
            # Slopes that served the last few solves will serve this one as well.
            self._left = size * min(max(self._trusted_rate, drift * (1.0 - self._harmless)), 1.0)
            self._shown = self._shown or imbalance < self._trusted_imbalance
            self._trust -= 1
        if fresh and size > _FAR and imbalance > 0.5 * self._lowest:
            self.setbacks += 1
        elif fresh:
            self.setbacks, self._lowest = 0, imbalance
        self._steady, self._untried = math.isnan(drift), fresh and size < 1e-3 and rate < 0.5
        self._persistent = fresh and iteration > 3 and drift >= 0.0
        self._iteration, self._size, self._imbalance = iteration, size, imbalance

    @native
    def reached(self, refreshed: bool, misfit: float) -> bool:
        """Whether the goal is met, or slopes taken in this solve can do no better."""
        floor = _NOISE if self._persistent else 1e-13
        stalled = self.rate > 0.5 and refreshed and (self._size < self._enough or misfit < floor)
        # Nothing stored tells how well a steady state balances, so its terms must.
        balanced = misfit < self._enough or not self._steady
        return self._shown and balanced and (self._left < self._goal or stalled)

    @native
    def slow(self, more: int) -> bool:
        """Whether these slopes will not reach the goal in a few `more` corrections."""
        return not self._untried and (
            self.rate > 0.5
            or self._size > 0.05
            or (self._iteration > 0 and not self._falls)
            or self._size * self.rate ** float(more) > self._goal
            or (self._iteration > more and self._size > self._enough)
        )
