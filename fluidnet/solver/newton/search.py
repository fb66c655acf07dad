"""How much of a correction to take: as much as the slopes that gave it can answer for."""

import math

import numpy as np

from fluidnet.compiling.memory import Floats
from fluidnet.compiling.structs import Struct, native
from fluidnet.solver.newton.descent import Descent, Target
from fluidnet.solver.system.scales import strictness

_SHORT, _RIGHT, _FAR = -1, 0, 1
_TRIALS = 30


class Search(Struct):
    """A line search that needs no knowledge of where the equations bend.

    It tries a share of the step, and works out the next correction with the same matrix (Deuflhard,
    Newton Methods for Nonlinear Problems, 2004). If that is much larger, or turns back, the step
    went too far. Bisection then finds a share at which the equations have just begun to depart from
    their slopes. So it stops just past a kink, such as a boiling point or a valve's seat, where new
    slopes show the other side.
    """

    _descent: Descent
    share: float  # the most of the step last measured that keeps every lump and node within reach
    _narrow: float
    _radius: float
    _last: Floats  # the last move, over the scales
    _last_size: float
    _origin: Floats
    _departure: Floats

    def __init__(self, descent: Descent) -> None:
        self._descent = descent
        self._last, self._origin, self._departure = np.zeros((3, descent.system.size))

    @native
    def begin(self) -> None:
        """Start a solve. Each time that it meets a sharp bend, the next is located more closely."""
        self._narrow, self._radius, self._last_size = 0.01, math.inf, 0.0

    @native
    def measure(self, step: Floats) -> float:
        """A step's size. It also sets `share`."""
        scales, scale = self._descent.scales, self._descent.scales.unknowns
        largest, highest, self.share = 0.0, 0.0, 1.0
        for i in range(len(step)):
            change = abs(step[i])
            if not change < 1e200:
                self.share = 0.0
                return math.inf
            if change > largest * scale[i]:
                largest = max(largest, strictness(scales, i) * change / max(scale[i], change))
            falling = scales.pressure[i] and step[i] < 0.0
            if change > 2.0 * scale[i] and scales.balance[i] and not falling:
                for k in range(0 if highest else len(step)):
                    highest = max(highest, scales.pressure[k] * scale[k] + 1e-300)
                room = 2.0 * max(scale[i], scales.pressure[i] * highest)
                self.share = min(self.share, room / change)
        return largest

    @native
    def advance(self, x: Floats, step: Floats, share: float, target: Target, wary: bool) -> float:
        """Move x by at most a share of the step, and evaluate there. Returns the share taken.

        Unless it is `wary`, it doubts only a step that changes some element's regime.
        """
        low, high = 0.0, math.inf
        self._origin[:] = x
        share *= self._reach(step, share) if wary else 1.0
        for trial in range(_TRIALS):
            if not self._move(x, step, share, target.time):
                verdict = _FAR
            elif wary or high < math.inf or self._descent.regimes.changed():
                verdict = self._judge(x, step, share, target)
            else:
                return share
            if verdict == _RIGHT or (verdict == _SHORT and high == math.inf):
                return share
            if verdict == _FAR:
                high = share
            else:
                low = share
            if high - low < self._narrow * high:
                self._narrow = max(0.1 * self._narrow, 1e-6)
                break
            share = 0.5 * (low + high) if low > 0.0 or trial < 2 else 0.1 * high
        # The equations bend sharply in between, or give no number beyond.
        if self._move(x, step, high, target.time):
            return high
        self._move(x, step, low, target.time)
        return low

    def _move(self, x: Floats, step: Floats, share: float, time: float) -> bool:
        origin, positive = self._origin, self._descent.scales.positive
        for i in range(len(x)):
            x[i] = max(origin[i] + share * step[i], 0.2 * origin[i] if positive[i] else -math.inf)
        return self._descent.loops.evaluate(x, time)

    def _reach(self, step: Floats, share: float) -> float:
        """The most of a move to make. Moves that swing back and forth are cut, as by bisection."""
        scales, last = self._descent.scales, self._last
        size = across = now_squared = last_squared = 0.0
        for i in range(len(step)):
            now = 0.0 if scales.follows[i] else share * step[i] / scales.unknowns[i]
            size, across = max(size, abs(now)), across + now * last[i]
            now_squared, last_squared = now_squared + now * now, last_squared + last[i] * last[i]
            last[i] = now
        alike = 0.4 * self._last_size < size < 10.0 * self._last_size
        swings = alike and opposed(across, now_squared, last_squared)
        self._radius = 0.5 * min(size, self._radius) if swings else 1.5 * self._radius
        self._last_size = size
        return min(self._radius / size, 1.0) if size else 1.0

    def _judge(self, x: Floats, step: Floats, share: float, target: Target) -> int:
        """The next correction is what is left of the step, plus the departure from a line."""
        descent, departure, scales = self._descent, self._departure, self._descent.scales
        descent.residual(x, target, departure)
        flows = size = next_size = bent = 0.0
        for i in range(len(step)):
            departure[i] -= (1.0 - share) * descent.right[i]
            flows = max(flows, scales.flow[i] * abs(step[i]))
        for k in range(len(descent.mixing.rows)):  # they have a guard of their own
            departure[descent.mixing.rows[k]] = 0.0
        descent.jacobian.matrix.solve(departure)
        for i in range(len(step)):
            if not abs(departure[i]) < 1e200:
                return _FAR
            scale = max(max(scales.unknowns[i], abs(step[i])), 0.1 * scales.flow[i] * flows)
            weight = 0.0 if scales.follows[i] else 1.0 / scale
            size, bent = max(size, weight * abs(step[i])), max(bent, weight * abs(departure[i]))
            next_size = max(next_size, weight * abs(departure[i] + (0.5 - share) * step[i]))
        return _FAR if next_size > 1.2 * size + 1e-12 else _RIGHT if bent > 0.2 * size else _SHORT


def opposed(product: float, first_squared: float, second_squared: float) -> bool:
    """Whether two moves are over 120 degrees apart."""
    return product < -0.5 * math.sqrt(first_squared * second_squared)
