"""Finds when in a step the first event came, on the step's polynomial."""

import math

import numpy as np

from fluidnet.compiling.memory import Floats
from fluidnet.compiling.structs import Struct, native
from fluidnet.solver.stepping.events import Monitor
from fluidnet.solver.stepping.stepper import Stepper


class Crossing(Struct):
    """False position, with a bisection wherever one end sticks."""

    _stepper: Stepper
    _monitor: Monitor
    _at_end: Floats  # the event functions. Only those that are positive there count
    _before: Floats
    _after: Floats
    _found: Floats

    def __init__(self, stepper: Stepper, monitor: Monitor) -> None:
        self._stepper, self._monitor = stepper, monitor
        self._at_end, self._before, self._after, self._found = np.zeros((4, len(monitor.levels)))

    @native
    def locate(self, order: int, start: float, end: float, within: float, point: Floats) -> float:
        """The time just past the crossing, or infinity if there is none. `point` is worked in."""
        before, after = self._before, self._after
        if not self._passed(order, end, point, self._at_end):
            return math.inf
        after[:] = self._at_end
        if self._passed(order, start, point, before):
            return min(end, start + within)
        stuck = 0  # how many times running the same end has moved; its sign tells which
        while end - start > within:
            share = math.inf
            for k in range(len(after)):
                if self._at_end[k] > 0.0 and after[k] > 0.0:
                    share = min(share, before[k] / (before[k] - after[k]))
            if abs(stuck) > 1 or not 0.0 <= share <= 1.0:
                share = 0.5
            time = min(max(start + share * (end - start), start + 0.5 * within), end - 0.5 * within)
            if self._passed(order, time, point, self._found):
                end, after[:], stuck = time, self._found, stuck + 1 if 0 <= stuck < 2 else 1
            else:
                start, before[:], stuck = time, self._found, stuck - 1 if -2 < stuck <= 0 else -1
        return end

    def _passed(self, order: int, time: float, point: Floats, levels: Floats) -> bool:
        """Fill `levels` for a time, and tell whether any that counts is positive."""
        self._stepper.history.interpolate(order, time, point)
        self._stepper.evaluate(point, time)
        passed = False
        for k in range(len(levels)):
            levels[k] = self._monitor.data[self._monitor.levels[k]]
            passed |= levels[k] > 0.0 and self._at_end[k] > 0.0
        return passed
