"""Newton's method on `rate(x) = alpha stored(x) + past`, for a time step or a steady state."""

import math

import numpy as np

from fluidnet.compiling.memory import Floats, Indices
from fluidnet.compiling.structs import Struct, native
from fluidnet.elements.contract.fields import FLOW, LIFT
from fluidnet.solver.newton.convergence import Convergence
from fluidnet.solver.newton.descent import Descent, Target
from fluidnet.solver.newton.search import Search
from fluidnet.solver.system.system import System

_LARGE = 1e-4  # a correction of this size, from new slopes, is not taken on trust
_NIL = 1e-10  # one of this size changes nothing, on either side of a kink
_SETBACKS = 2  # after which a shorter step costs less than going on
_BACKWARD = 1e-12  # kg/s: the most reverse flow that a one-way path may be left with


class Newton(Struct):
    """Combines a descent, a search and a test of convergence."""

    descent: Descent
    search: Search
    _convergence: Convergence
    step: Floats  # the last correction
    _start: Floats
    _one_way: Indices  # flows

    def __init__(self, system: System) -> None:
        self.system, self.size, self.descent = system, system.size, Descent(system)
        self.search, self._convergence = Search(self.descent), Convergence()
        self.scales = self.descent.scales
        self.step, self._start = np.zeros((2, system.size))
        self._one_way = system.unknowns_of(system.acting_as(LIFT)[0], FLOW)

    @property
    def counts(self) -> dict[str, int]:
        names = ("iterations", "jacobians", "factorizations")
        return {name: getattr(self.descent, name) for name in names}

    @native
    def substitute(self, x: Floats, time: float) -> bool:
        """Set the explicit unknowns (signals, and flows with a law) from the rest."""
        loops, explicit, best = self.descent.loops, self.descent.scales.explicit, self._start
        rates, least = loops.values, math.inf
        for _ in range(16):
            fine, size = loops.evaluate(x, time), 0.0
            for i in range(len(x)):
                if explicit[i] and abs(rates[i]) < math.inf:
                    size = max(size, abs(rates[i]) / (abs(x[i]) + abs(rates[i]) + 1e-290))
            if size < 1e-12:
                return fine
            if fine and size <= least:
                best[:], least = x, size
            for i in range(len(x)):
                x[i] += rates[i] if explicit[i] and abs(rates[i]) < math.inf else 0.0
        if least < math.inf:  # around a feedback loop, substitution may diverge
            x[:] = best
        return loops.evaluate(x, time)

    @native
    def solve(self, x: Floats, target: Target, goal: float, enough: float, limit: int) -> bool:
        """Correct x in place until its error is under `goal`, or stalls under `enough`.

        The system is left as evaluated before the last correction, `step`.
        """
        descent, convergence, step, alpha = self.descent, self._convergence, self.step, target.alpha
        fine = descent.loops.evaluate(x, target.time)
        if not (fine and len(x) > 0):
            return fine
        convergence.begin(goal, enough)
        descent.mixing.release()
        self.search.begin()
        self._start[:], refreshed = x, False
        for iteration in range(limit):
            # Just past a kink, a small correction may only lead back over it.
            kinked = descent.regimes.changed()
            if fresh := kinked or descent.stale or descent.mixing.outdated(x):
                descent.refresh(x, alpha)
                refreshed = True
            size = self.search.measure(step) if descent.correct(x, target, step) else math.inf
            share = self.search.share if size < math.inf else 0.0
            if size == math.inf and fresh:
                break
            drift = abs(descent.factored_alpha / alpha - 1) if alpha else math.nan
            convergence.note(iteration, size, descent.imbalance, fresh, drift)
            if target.can_shorten and convergence.setbacks == _SETBACKS:
                break
            if share == 1.0 and convergence.reached(refreshed, descent.misfit):
                doubtful = (kinked and size > _NIL) or self._is_unsound(x)
                if not doubtful or (iteration >= limit - 2 and not kinked):
                    for i in range(len(x)):
                        x[i] += step[i]
                    descent.stale = convergence.rate > 0.1 and not fresh and size > goal
                    return True
            elif not fresh and (convergence.rate > 1.0 or share < 1.0):
                if not refreshed and iteration > 0:  # the old slopes have led away from the start
                    x[:] = self._start
                    descent.loops.evaluate(x, target.time)
                descent.stale = True
                convergence.restart()
                continue
            # From a steady solve's rough start, chords do better than a search would.
            wary = fresh and size > _LARGE and (alpha > 0.0 or iteration > 2)
            share = self.search.advance(x, step, share, target, wary)
            if share == 0.0:
                break
            descent.stale = share < 1.0 or convergence.slow(6 if descent.is_mesh else 3)
            if share < 1.0:
                convergence.restart()
        descent.stale = True
        return False

    def _is_unsound(self, x: Floats) -> bool:
        """Whether the last correction would reverse a one-way path, or unbalance a junction."""
        for k in range(len(self._one_way)):
            if x[self._one_way[k]] + self.step[self._one_way[k]] < -_BACKWARD:
                return True
        return self.descent.mixing.withholds(self.step)
