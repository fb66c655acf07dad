"""Chooses the length and the order of each step, from the errors of the last."""

import math

from fluidnet.compiling.memory import Floats
from fluidnet.compiling.structs import Struct, native
from fluidnet.solver.stepping.bdf import HIGHEST_ORDER, History

_MOST_GROWTH = (10.0, 2.4, 1.8, 1.6, 1.4)  # of the step, by order
# The least by which the error should fall from one order to the next, without waves and with them.
# For a wave, that ratio is about 1 / (frequency x step), and orders 3 and 4 amplify it below 5.
_FALL, _FALL_WITH_WAVES = 2.0, 5.0
_PATIENCE = 300  # steps with no tenfold growth, after which any network is taken to ring


class Control(Struct):
    """`sparing` keeps a length for many steps, where each new one costs a large factorization."""

    _history: History
    _sparing: bool
    length: float
    order: int
    _held: int  # steps at this order
    _since_change: int  # and at this length
    _patience: int
    _stalled: int  # steps since the length was `_mark`
    _mark: float

    def __init__(self, history: History, sparing: bool) -> None:
        self._history, self._sparing, self.length, self.order = history, sparing, math.inf, 1

    def restart(self, length: float, waves: bool) -> None:
        self._patience, self._stalled, self._mark = _PATIENCE * (not waves), 0, length
        self.length, self.order, self._held = length, 1, 0

    @native
    def reject(self, length: float, error: float, failures: int) -> None:
        """After a step whose error was too large, or infinite if it could not be solved."""
        order, known = self.order, error < math.inf and failures == 0
        shrink = 0.8 * error ** (-1 / (order + 1)) if known else 0.25
        self.length, self._held = length * min(max(shrink, 0.1), 0.8), 0
        if failures:
            self.order = max(1, order - 1 if failures == 1 else 1)

    @native
    def accept(self, length: float, error: float, time: float, point: Floats) -> None:
        """After a good step, whose point is not in the history yet."""
        self._held, self._since_change = self._held + 1, self._since_change + 1
        grown = length > 10.0 * self._mark
        self._stalled, self._mark = (0, length) if grown else (self._stalled + 1, self._mark)
        before, ratio = self.order, self._choose_order(error, time, point)
        order, self._held = self.order, self._held * (self.order == before)
        if not self._sparing:
            # Higher orders are stable only while the step changes slowly.
            ratio = 1.0 if 0.95 < ratio < 1.15 else min(ratio, _MOST_GROWTH[order - 1])
        elif ratio > 0.9:
            ready = ratio > 1.6 and (self._since_change >= order or ratio > 10.0)
            ratio = min(ratio, 10.0 if order == 1 else 3.0) if ready else 1.0
        if ratio != 1.0:
            self._since_change = 0
        self.length = length * ratio

    def _choose_order(self, error: float, time: float, point: Floats) -> float:
        """Returns by how much the next order lets the step grow."""
        history, order, ratio = self._history, self.order, _growth(self.order, error)
        fall = _FALL_WITH_WAVES if self._stalled >= self._patience else _FALL
        if self._held <= 1 and history.count > order + 2:
            return ratio
        lower = history.error(order - 1, time, point) if order > 1 else math.inf
        # Orders above 2 keep a lightly damped wave alive, which shows as errors that hardly fall
        # from one order to the next. The step is then held by stability, not accuracy.
        if _growth(order - 1, lower) > ratio or (order > 2 and lower < fall * error):
            self.order -= 1
            return _growth(order - 1, lower)
        if order < min(HIGHEST_ORDER, history.count - 1):
            higher = history.error(order + 1, time, point)
            better = _growth(order + 1, 1.3 * higher)
            if better > ratio and (order < 2 or 1.2 * fall * higher < error):
                self.order += 1
                return better
        return ratio


def _growth(order: int, error: float) -> float:
    """By how much a step may grow, for its error to be a third of what is allowed."""
    return float((3.0 * error + 1e-12) ** (-1 / (order + 1)))
