"""How much of a correction to take: as much as the slopes that gave it can answer for."""

import math
from typing import Any

import numpy as np

from fluidnet.compiling.jit import compiled
from fluidnet.compiling.memory import Floats
from fluidnet.solver.newton.descent import Descent, Target

_SHORT, _RIGHT, _FAR = -1, 0, 1
_TRIALS = 30


@compiled("UniTuple(f8, 2)(F, F, F, B, B)", "Newton's step")
def _measure(
    step: Any, scale: Any, strictness: Any, balance: Any, pressure: Any
) -> tuple[float, float]:
    largest, share, highest = 0.0, 1.0, 0.0
    for i in range(len(step)):
        highest = max(highest, pressure[i] * scale[i])
    for i in range(len(step)):
        change = abs(step[i])
        if not change < 1e200:
            return math.inf, 0.0
        largest = max(largest, strictness[i] * change / max(scale[i], change))
        if balance[i] and not (pressure[i] and step[i] < 0.0):
            room = 2.0 * max(scale[i], pressure[i] * highest)
            if share * change > room:
                share = room / change
    return largest, share


@compiled("void(F, F, f8, B, F)", "the step's limits")
def _move(origin: Any, step: Any, share: float, positive: Any, x: Any) -> None:
    for i in range(len(x)):
        x[i] = origin[i] + share * step[i]
        if positive[i]:
            x[i] = max(x[i], 0.2 * origin[i])


@compiled("i8(F, F, f8, F, B, B)", "the line search")
def _verdict(departure: Any, step: Any, share: float, scale: Any, flow: Any, follows: Any) -> int:
    """The next correction is what is left of the step, plus the departure from a straight line."""
    flows = size = next_size = bent = 0.0
    for i in range(len(step)):
        flows = max(flows, flow[i] * abs(step[i]))
    for i in range(len(step)):
        if not abs(departure[i]) < 1e200:
            return _FAR
        weight = (1.0 - follows[i]) / max(scale[i], abs(step[i]), 0.1 * flow[i] * flows)
        size, bent = max(size, weight * abs(step[i])), max(bent, weight * abs(departure[i]))
        next_size = max(next_size, weight * abs(departure[i] + (0.5 - share) * step[i]))
    return _FAR if next_size > 1.2 * size + 1e-12 else _RIGHT if bent > 0.2 * size else _SHORT


def opposed(first: Floats, second: Floats) -> bool:
    """Not by BLAS, whose threads would go on spinning long after so little work."""
    return bool((first * second).sum() < -0.5 * math.sqrt((first**2).sum() * (second**2).sum()))


class Search:
    """A line search that needs no knowledge of where the equations bend.

    It tries a share of the step, and works out the next correction with the same matrix (Deuflhard,
    Newton Methods for Nonlinear Problems, 2004). If that is much larger, or turns back, the step
    went too far. Bisection then finds a share at which the equations have just begun to depart from
    their slopes. So it stops just past a kink, such as a boiling point or a valve's seat, where new
    slopes show the other side.
    """

    def __init__(self, descent: Descent) -> None:
        self._descent, self._system = descent, descent.system
        self._last: Floats | None = None
        self._departure = np.zeros(descent.system.size)

    def begin(self) -> None:
        """Start a solve. Each time that it meets a sharp bend, the next is located more closely."""
        self._narrow, self._radius, self._last = 0.01, math.inf, None

    def measure(self, step: Floats) -> tuple[float, float]:
        """A step's size, and the most of it that keeps every lump and node within reach."""
        scales = self._descent.scales
        sizes = (scales.unknowns, scales.strictness, scales.balance, scales.pressure)
        return _measure(step, *sizes)  # type: ignore[no-any-return]

    def advance(self, x: Floats, step: Floats, share: float, target: Target, wary: bool) -> float:
        """Move x by at most a share of the step, and evaluate there. Returns the share taken.

        Unless it is `wary`, it doubts only a step that changes some element's regime.
        """
        system, origin, low, high = self._system, x.copy(), 0.0, math.inf
        positive = self._descent.scales.positive
        share = min(share, self._reach(share * step) * share) if wary else share
        for trial in range(_TRIALS):
            _move(origin, step, share, positive, x)
            if not system.evaluate(x, target.time):
                verdict = _FAR
            elif wary or high < math.inf or self._descent.regimes.changed():
                verdict = self._judge(x, step, share, target)
            else:
                return share
            if verdict == _RIGHT or (verdict == _SHORT and high == math.inf):
                return share
            low, high = (low, share) if verdict == _FAR else (share, high)
            if high - low < self._narrow * high:
                self._narrow = max(0.1 * self._narrow, 1e-6)
                break
            share = 0.5 * (low + high) if low or trial < 2 else 0.1 * high
        for share in (high, low):  # the equations bend sharply in between, or give no number beyond
            _move(origin, step, share, positive, x)
            if system.evaluate(x, target.time):
                break
        return share

    def _reach(self, move: Floats) -> float:
        """The most of a move to make. Moves that swing back and forth are cut, as by bisection."""
        scales, last = self._descent.scales, self._last
        now = self._last = move * ~scales.follows / scales.unknowns
        size = np.abs(now).max()
        swings = last is not None and 0.4 < size / np.abs(last).max() < 10.0 and opposed(now, last)
        self._radius = 0.5 * min(size, self._radius) if swings else 1.5 * self._radius
        return min(self._radius / size, 1.0) if size else 1.0

    def _judge(self, x: Floats, step: Floats, share: float, target: Target) -> int:
        descent, departure, scales = self._descent, self._departure, self._descent.scales
        descent.residual(x, target, departure)
        departure -= (1.0 - share) * descent.right
        departure[descent.mixing.rows] = 0.0  # they have a guard of their own
        descent.solve(departure)
        return _verdict(departure, step, share, scales.unknowns, scales.flow, scales.follows)  # type: ignore[no-any-return]
