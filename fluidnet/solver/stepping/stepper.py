"""Solves the equations of one time step, of whatever length and order it is asked for."""

from typing import Any

import numpy as np

from fluidnet.compiling.jit import compiled
from fluidnet.compiling.memory import Floats, Indices
from fluidnet.solver import failures
from fluidnet.solver.newton.descent import Target
from fluidnet.solver.newton.newton import Newton
from fluidnet.solver.newton.relaxing import relax
from fluidnet.solver.stepping.bdf import History

_TIGHT = 1e-11  # Newton's goal where results are balanced or differenced
_LOOSEST = 1e-5  # where its corrections may stall
_HARMONIC = (0.0, 1.0, 3 / 2, 11 / 6, 25 / 12, 137 / 60)  # alpha times the step, on equal steps


@compiled("void(F, F, B)", "the predictor's limits")
def _keep_positive(guess: Any, last: Any, positive: Any) -> None:
    for i in range(len(guess)):
        if guess[i] <= 0.0 and positive[i]:
            guess[i] = last[i]


class Stepper:
    """BDF on the stored quantities and the running totals. A point holds those and the unknowns."""

    def __init__(self, newton: Newton, rtol: float, frozen_time: float | None) -> None:
        self.newton, self.system, self.size = newton, newton.system, newton.size
        self.rtol = rtol
        self.history = History(self.system.length, self.size)
        self.frozen_time = frozen_time  # what elements see, if time is to stand still
        self._change = np.zeros(self.system.length)

    def seen(self, time: float) -> float:
        return time if self.frozen_time is None else self.frozen_time

    def evaluate(self, point: Floats, time: float) -> bool:
        return self.system.evaluate(point[: self.size], self.seen(time))

    def step(
        self, last: Floats, length: float, time: float, order: int, rough: Indices, final: bool
    ) -> Floats | None:
        """The point at `time`, or None. The `rough` unknowns are not extrapolated from the past."""
        point, descent = np.empty_like(last), self.newton.descent
        guess, anchor = point[: self.size], last[: self.size]
        alpha = self.history.predict(order, time, point)
        descent.lasting_alpha = _HARMONIC[order] / length
        _keep_positive(guess, anchor, descent.scales.positive)
        descent.mixing.hold_still(guess, anchor)
        if len(rough):
            guess[rough] = anchor[rough]
        target = Target(self.seen(time), alpha, self.history.past, anchor)
        goal = 0.01 * _TIGHT if final else min(0.2 * self.rtol, 2.0 * _LOOSEST)
        return point if self._solve(point, target, goal, 14) else None

    def leaps(self, last: Floats, point: Floats) -> bool:
        """Whether a junction's pressure has doubled, as it does on stopping a rigid column."""
        junctions = np.flatnonzero(self.newton.descent.free & self.newton.scales.pressure)
        return bool((point[junctions] > 2.0 * last[junctions]).any())

    def instant(self, last: Floats, length: float, time: float) -> Floats:
        """A backward Euler step too short to change what is stored, but for an impulse."""
        size, point = self.size, last.copy()
        target = Target(self.seen(time), 1.0 / length, -last[size:] / length, last[:size])
        self.newton.substitute(point[:size], target.time)
        guess = point.copy()
        if not self._solve(point, target, _TIGHT, 40):
            point = guess
            relax(self.newton, point[:size], target)
            if not self._solve(point, target, _TIGHT, 20):
                raise failures.unmet(self.newton, point[:size], target)
        return point

    def _solve(self, point: Floats, target: Target, goal: float, limit: int) -> bool:
        """Solve one step's equations, filling in all of `point`."""
        newton, size, alpha, change = self.newton, self.size, target.alpha, self._change
        if not newton.solve(point[:size], target, goal, min(0.3 * self.rtol, _LOOSEST), limit):
            return False
        # Carrying the last correction over by the same slopes that gave it leaves the linearized
        # balances exact, so mass and energy are conserved to rounding, not to Newton's tolerance.
        if size:
            newton.descent.jacobian.multiply(newton.step, change)
            change[size : 2 * size] *= newton.descent.factored_alpha / alpha
        np.add(self.system.values[size:], change[size:], out=point[size:])
        totals = point[2 * size :]
        totals -= target.past[size:]
        totals /= alpha
        return True
