"""Newton's correction: the equations' residual, through a matrix that is kept while it serves."""

import math

import numpy as np

from fluidnet.compiling.memory import Floats
from fluidnet.compiling.shapes import Flags
from fluidnet.compiling.structs import Struct, native
from fluidnet.elements.contract.fields import LIFT
from fluidnet.solver.newton.chords import Chords
from fluidnet.solver.newton.mixing import Mixing
from fluidnet.solver.system.jacobian import Jacobian
from fluidnet.solver.system.loops import Loops
from fluidnet.solver.system.regimes import Regimes
from fluidnet.solver.system.scales import Scales
from fluidnet.solver.system.system import System

_ROUNDING = 2e-15  # of an equation's terms: a residual below this is noise
# A lump without storage is given a trace of it, as a share of the flows that it may pass. Once
# trapped, it then keeps its state, whatever the rounding and whatever Newton's method tried first.
_TRACE = 1e-11


class Target(Struct):
    """The equations `rate(x, time) = alpha stored(x) + past`, of a time step or a steady state."""

    time: float
    alpha: float
    past: Floats
    anchor: Floats  # where the unknowns stay if nothing else fixes them
    can_shorten: bool  # a shorter step is likely to be easier

    def __init__(self, time: float, alpha: float, past: Floats, anchor: Floats) -> None:
        self.time, self.alpha, self.past, self.anchor = time, alpha, past, anchor


class Descent(Struct):
    """Works out corrections from slopes that it renews only when told to."""

    loops: Loops
    jacobian: Jacobian
    scales: Scales
    regimes: Regimes
    mixing: Mixing
    _chords: Chords
    is_mesh: bool
    latches: bool
    stale: bool
    storage: Floats  # more for the diagonal, for steps in pseudo-time; or empty
    factored_alpha: float
    lasting_alpha: float  # what alpha will be if the step keeps its length
    stretch: float  # by which the last correction was multiplied
    right: Floats  # the residual behind the last correction
    misfit: float  # the last residual's largest, against its equation's terms
    imbalance: float  # and against what the equation stores, or the signal that it defines
    free: Flags  # balances that stored nothing in the last matrix
    _extra: Floats
    _pull: Floats
    iterations: int
    jacobians: int
    factorizations: int

    def __init__(self, system: System) -> None:
        self.system, self.loops, self.is_mesh = system, system.loops, system.is_mesh
        self.jacobian, self.regimes = Jacobian(system), Regimes(system)
        self.scales = Scales(system, self.jacobian)
        self._chords = Chords(system, self.jacobian, self.scales)
        self.mixing = Mixing(self.jacobian, self.scales)
        self.stale, self.storage, self.factored_alpha = True, np.empty(0), math.nan
        # Only a one-way valve can keep an iteration's overshoot, as it keeps a real one.
        self.latches = len(system.acting_as(LIFT)[0]) > 0
        self._extra, self._pull, self.right = np.zeros((3, system.size))
        self.free = np.zeros(system.size, bool)

    def hold_contents(self, hold: bool) -> None:
        """Keep every lump's enthalpy and composition as it is, or let them go again."""
        self.jacobian.asleep[: self.system.size] = self.scales.carried & hold
        self._pull[:] = 0.0
        self.stale, self.mixing.surveyed = True, 0

    @native
    def refresh(self, x: Floats, alpha: float) -> None:
        """Take new slopes and scales at x, which the system has just evaluated."""
        self.scales.measure_unknowns(x)
        self.jacobian.update(self.scales.unknowns)
        self.scales.measure_terms()
        self._chords.bend(x, alpha)
        self.mixing.renew(x, alpha)
        self.regimes.note()
        self.jacobians += 1
        self.stale, self.factored_alpha = False, math.nan

    @native
    def residual(self, x: Floats, target: Target, out: Floats) -> None:
        """At x, which the system has just evaluated."""
        values, terms, pull, alpha = self.loops.values, self.scales.terms, self._pull, target.alpha
        size, misfit, imbalance = len(x), 0.0, 0.0
        for i in range(size):
            residual = values[i] - alpha * values[size + i] - target.past[i]
            residual -= pull[i] * (x[i] - target.anchor[i])
            amount, stored = (
                0.0 if self.jacobian.asleep[i] else abs(residual),
                alpha * terms[size + i],
            )
            whole, sets = terms[i] + stored + 1e-290, stored + self.scales.signals[i]
            out[i] = residual if amount > (0.0 if pull[i] > 0.0 else _ROUNDING * whole) else 0.0
            if amount > misfit * whole:
                misfit = amount / whole
            if amount > imbalance * sets and sets > 0.0 and amount > 1e-13 * whole:
                imbalance = amount / sets
        self.misfit, self.imbalance = misfit, imbalance

    @native
    def correct(self, x: Floats, target: Target, step: Floats) -> bool:
        """Put the correction of x in `step`. Returns False if the matrix is singular."""
        self.iterations += 1
        alpha = target.alpha
        # A mesh's factors are costly, so they are made for the steps to come, and kept longer.
        near = (0.3 if self.is_mesh else 0.02) * alpha
        lasts = self.is_mesh and abs(self.lasting_alpha - alpha) < near
        if not (
            abs(alpha - self.factored_alpha) <= near
            or self._factor(self.lasting_alpha if lasts else alpha)
        ):
            return False
        self.residual(x, target, self.right)
        while True:
            step[:] = self.right
            self.jacobian.matrix.solve(step)
            # Most of a mesh's correction only fills what is stored, and so goes as 1 / alpha.
            self.stretch = self.factored_alpha / alpha if self.is_mesh and alpha > 0.0 else 1.0
            for i in range(len(step) if self.stretch != 1.0 else 0):
                step[i] *= self.stretch
            if not self.mixing.damps(step):
                return True
            if not self._factor(self.factored_alpha):
                return False

    def _factor(self, alpha: float) -> bool:
        scales, extra, free, jacobian = self.scales, self._extra, self.free, self.jacobian
        for i in range(len(extra)):
            rates, stored = scales.terms[i], alpha * scales.terms[len(extra) + i]
            free[i] = scales.balance[i] and stored == 0.0
            traced = free[i] and scales.pressure[i]
            # An unknown that nothing fixes stays as it is.
            extra[i] = 1.0 if rates + stored == 0.0 else _TRACE * traced * rates
            if self.latches:
                self._pull[i] = extra[i] / scales.unknowns[i] if traced else 0.0
        for i in range(len(self.storage)):
            extra[i] += self.storage[i]
        self.mixing.add_storage(extra, self._pull, 0.1 * _TRACE * (alpha > 0.0))
        self.factorizations += 1
        fine = jacobian.matrix.factor(jacobian.slopes, alpha, scales.unknowns, extra)
        if not fine:  # the trace was lost in rounding
            for i in range(len(extra)):
                extra[i] += 1e-6 * (free[i] * scales.terms[i] + scales.signals[i])
            fine = jacobian.matrix.factor(jacobian.slopes, alpha, scales.unknowns, extra)
        self.factored_alpha = alpha if fine else math.nan
        return fine
