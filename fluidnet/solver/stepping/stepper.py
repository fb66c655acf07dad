"""Solves the equations of one time step, of whatever length and order it is asked for."""

import math

import numpy as np

from fluidnet.compiling.memory import Floats
from fluidnet.compiling.shapes import Flags
from fluidnet.compiling.structs import Struct, native
from fluidnet.solver import failures
from fluidnet.solver.newton.descent import Target
from fluidnet.solver.newton.newton import Newton
from fluidnet.solver.newton.relaxing import relax
from fluidnet.solver.stepping.bdf import History

_TIGHT = 1e-11  # Newton's goal where results are balanced or differenced
_LOOSEST = 1e-5  # where its corrections may stall
_HARMONIC = (0.0, 1.0, 3 / 2, 11 / 6, 25 / 12, 137 / 60)  # alpha times the step, on equal steps


class Stepper(Struct):
    """BDF on the stored quantities and the running totals. A point holds those and the unknowns."""

    newton: Newton
    history: History
    point: Floats  # the last that was accepted
    trial: Floats  # the end of the step that was last solved
    size: int
    _rtol: float
    _frozen_time: float  # what elements see, if time is to stand still; or NaN
    _target: Target
    _change: Floats

    def __init__(self, newton: Newton, point: Floats, rtol: float, frozen_time: float) -> None:
        self.newton, self.point, self.size = newton, point, newton.size
        self.history = History(len(point), self.size)
        self._rtol, self._frozen_time = rtol, frozen_time
        self._target = Target(0.0, 0.0, self.history.past, point[: self.size])
        self.trial, self._change = np.zeros((2, len(point)))

    @native
    def seen(self, time: float) -> float:
        return time if math.isnan(self._frozen_time) else self._frozen_time

    @native
    def evaluate(self, point: Floats, time: float) -> bool:
        return self.newton.descent.loops.evaluate(point[: self.size], self.seen(time))

    @native
    def step(
        self, length: float, time: float, order: int, rough: Flags, failed: int, final: bool
    ) -> bool:
        """Solve for the `trial` at `time`.

        The `rough` unknowns are not extrapolated, nor are junctions' once a try has `failed`.
        """
        descent, target, guess = self.newton.descent, self._target, self.trial[: self.size]
        target.time, target.alpha = self.seen(time), self.history.predict(order, time, guess)
        descent.lasting_alpha, again = _HARMONIC[order] / length, failed > 0
        target.can_shorten = failed < 2
        for i in range(len(guess)):
            lost = (guess[i] <= 0.0) & descent.scales.positive[i]
            guess[i] = self.point[i] if lost | rough[i] | (again & descent.free[i]) else guess[i]
        descent.mixing.hold_still(guess, target.anchor)
        return self.solve(0.01 * _TIGHT if final else min(0.2 * self._rtol, 2.0 * _LOOSEST), 14)

    @native
    def leaps(self) -> bool:
        """Whether a junction's pressure has doubled, as it does on stopping a rigid column."""
        descent, leaps = self.newton.descent, False
        for i in range(self.size):
            is_junction = descent.free[i] and descent.scales.pressure[i]
            leaps |= is_junction and self.trial[i] > 2.0 * self.point[i]
        return leaps

    def take_instant(self, length: float, time: float) -> None:
        """A backward Euler step too short to change what is stored, but for an impulse."""
        target, x = self._target, self.trial[: self.size]
        target.time, target.alpha, target.can_shorten = self.seen(time), 1.0 / length, False
        target.past[:], x[:] = -self.point[self.size :] / length, target.anchor
        self.newton.substitute(x, target.time)
        guess = x.copy()
        if not self.solve(_TIGHT, 40):
            x[:] = guess
            relax(self.newton, x, target)
            if not self.solve(_TIGHT, 20):
                raise failures.unmet(self.newton, x, target)
        self.point[:] = self.trial

    @native
    def solve(self, goal: float, limit: int) -> bool:
        """Solve one step's equations, filling in all of the `trial`."""
        newton, size, target, trial = self.newton, self.size, self._target, self.trial
        if not newton.solve(trial[:size], target, goal, min(0.3 * self._rtol, _LOOSEST), limit):
            return False
        # Carrying the last correction over by the same slopes that gave it leaves the linearized
        # balances exact, so mass and energy are conserved to rounding, not to Newton's tolerance.
        descent, change, values = newton.descent, self._change, newton.descent.loops.values
        descent.jacobian.multiply(newton.step, change, False)
        plain = 1.0 / descent.stretch if size else 1.0
        share = plain * descent.factored_alpha / target.alpha
        for i in range(size, 2 * size):
            trial[i] = values[i] + share * change[i]
        for i in range(2 * size, len(trial)):
            trial[i] = (values[i] + plain * change[i] - target.past[i - size]) / target.alpha
        return True
