"""Newton's method on `rate(x) = alpha stored(x) + past`, for a time step or a steady state."""

import math
from typing import Any

import numpy as np

from fluidnet.compiling.jit import compiled
from fluidnet.compiling.memory import Floats
from fluidnet.solver.convergence import NOISE, Convergence, Reach
from fluidnet.solver.jacobian import Jacobian
from fluidnet.solver.mixing import Mixing
from fluidnet.solver.phases import Phases
from fluidnet.solver.scales import Scales
from fluidnet.solver.seats import Seats
from fluidnet.solver.system import System

_ROUNDING = 2e-15  # of an equation's terms: a residual below this is noise
_F, _B = "f8[::1]", "b1[::1]"
# A trace of storage in the matrix alone, by which a trapped junction keeps its pressure.
_TRACE, _TRACE_OF_CONTENTS = 1e-9, 1e-7
_TRACE_OF_FLOW = 1e-12  # kg/s: more than the rounding in flows that have stopped


def _residual(
    values: Any, alpha: float, past: Any, terms: Any, signals: Any, out: Any
) -> tuple[float, float]:
    """Returns the largest residual against its equation's terms, and against what it sets.

    That is what the equation stores, or the size of the signal that it defines.
    """
    size, misfit, imbalance = len(out), 0.0, 0.0
    for i in range(size):
        residual, stored = values[i] - alpha * values[size + i] - past[i], alpha * terms[size + i]
        fraction = abs(residual) / (terms[i] + stored + 1e-290)
        out[i] = residual if fraction > _ROUNDING else 0.0
        misfit, sets = max(misfit, fraction), stored + signals[i]
        if sets > 0.0 and fraction > 1e-13 and abs(residual) > imbalance * sets:
            imbalance = abs(residual) / sets
    return misfit, imbalance


def _advance(
    x: Any, step: Any, columns: Any, scale: Any, strictness: Any,
    positive: Any, balance: Any, radius: float,
) -> tuple[float, bool]:  # fmt: skip
    """Unscale a step and take it, within limits. Returns its size, and whether it was cut."""
    largest, share = 0.0, 1.0
    for i in range(len(step)):
        change = step[i] = step[i] * columns[i]
        if not abs(change) < 1e200:
            return math.inf, True
        largest = max(largest, strictness[i] * abs(change) / max(scale[i], abs(change)))
        if balance[i]:
            room = 0.8 * x[i] if positive[i] and change < 0.0 else 2.0 * scale[i]
            room = min(room, radius * scale[i])
            if share * abs(change) > room:
                share = room / abs(change)
    for i in range(len(step)):
        step[i] *= share
        x[i] += step[i]
    return largest, share < 1.0


def _traces(
    terms: Any, balance: Any, pressure: Any, alpha: float, storage: float, extra: Any, free: Any
) -> None:
    """What to add to the matrix's diagonal, and which balances store nothing."""
    for i in range(len(extra)):
        rates, stored = terms[i], alpha * terms[len(extra) + i]
        free[i] = balance[i] and stored == 0.0
        extra[i] = (_TRACE * (free[i] and pressure[i]) + storage * balance[i]) * rates
        if rates + stored == 0.0:
            extra[i] = 1.0  # an unknown that nothing fixes stays as it is


class Newton:
    """Keeps the Jacobian and its factors from solve to solve, for as long as they serve."""

    def __init__(self, system: System) -> None:
        self.system, self.size = system, system.size
        self.jacobian, self.scales = Jacobian(system), Scales(system)
        self.mixing, self.phases = Mixing(self.jacobian, self.scales), Phases(system)
        self.seats = Seats(system)
        self.stale = True
        self.step = np.zeros(system.size)  # the last correction
        self.factored_alpha = math.nan
        self._holding = False
        self.lasting_alpha = 0.0  # what alpha will be if the step keeps its length
        self._convergence = Convergence()
        self._extra = np.zeros(system.size)  # on the diagonal of the matrix last factored
        self.free = np.zeros(system.size, bool)  # balances that stored nothing in it
        self.counts = dict.fromkeys(("iterations", "jacobians", "factorizations"), 0)
        self._residual = compiled(
            _residual, f"UniTuple(f8, 2)({_F}, f8, {_F}, {_F}, {_F}, {_F})", "the residual"
        )
        self._traces = compiled(
            _traces, f"void({_F}, {_B}, {_B}, f8, f8, {_F}, {_B})", "the matrix's diagonal"
        )
        self._advance = compiled(
            _advance,
            f"Tuple((f8, b1))({_F}, {_F}, {_F}, {_F}, {_F}, {_B}, {_B}, f8)",
            "Newton's step",
        )

    def substitute(self, x: Floats, time: float) -> bool:
        """Set the explicit unknowns (signals, and flows with a law) from the rest."""
        explicit, rates = self.scales.explicit, self.system.values[: self.size]
        best, least = x, math.inf
        for _ in range(16):
            fine = self.system.evaluate(x, time)
            change = np.where(explicit & np.isfinite(rates), rates, 0.0)
            size = (np.abs(change) / (np.abs(x) + np.abs(change) + 1e-290)).max(initial=0.0)
            if size < 1e-12:
                return fine
            if fine and size <= least:
                best, least = x.copy(), size
            x += change
        x[:] = best  # around a feedback loop, substitution may diverge
        return self.system.evaluate(x, time)

    def start_afresh(self) -> None:
        """Forget the last solve, which says nothing about the next."""
        self.stale = True
        self.mixing.follow(None)

    def hold_contents(self, hold: bool) -> None:
        """Keep every lump's enthalpy and composition as it is, or let them go again."""
        self.jacobian.asleep[: self.size] = self.scales.carried & hold
        self._holding, self.stale = hold, True

    def refresh(self, x: Floats, alpha: float, first: bool = False) -> None:
        """Take new slopes and scales at x, which the system has just evaluated."""
        self.scales.measure_unknowns(x)
        self.jacobian.update(self.scales.unknowns)
        self.mixing.renew(x, alpha > 0.0, first)
        self.scales.measure_terms(self.jacobian)
        self.counts["jacobians"] += 1
        self.stale, self.factored_alpha, self._convergence.trust = False, math.nan, 0

    def factor(self, alpha: float, storage: float = 0.0) -> bool:
        """Factor the matrix. `storage` slows every lump and node, for pseudo-time steps."""
        scales, extra, mixed = self.scales, self._extra, self.mixing.mixed
        self._traces(
            scales.terms, scales.balance, scales.pressure, alpha, storage, extra, self.free
        )
        if len(mixed):  # a trapped group of junctions keeps its contents too
            inflow = self.mixing.inflow
            trace = _TRACE_OF_CONTENTS * inflow + np.minimum(1e-3 * inflow, _TRACE_OF_FLOW)
            extra[mixed] += trace * scales.unknowns[mixed]
        self._columns = scales.unknowns
        self.counts["factorizations"] += 1
        fine = self.jacobian.factor(alpha, self._columns, extra, self.mixing.roles)
        if not fine:
            extra += 1e-6 * self.free * scales.terms[: self.size]
            fine = self.jacobian.factor(alpha, self._columns, extra, self.mixing.roles)
        self.factored_alpha = alpha if fine else math.nan
        return fine

    def _has_factors(self, alpha: float) -> bool:
        """Factor the matrix, unless the last factors are near enough."""
        if self.jacobian.factors.cheap:
            return abs(alpha - self.factored_alpha) <= 0.02 * alpha or self.factor(alpha)
        lasting = self.lasting_alpha if abs(self.lasting_alpha - alpha) < 0.3 * alpha else alpha
        return abs(alpha - self.factored_alpha) <= 0.3 * alpha or self.factor(lasting)

    def iterate(
        self, x: Floats, alpha: float, past: Floats, radius: float = math.inf
    ) -> tuple[float, bool]:
        """One correction, from the point just evaluated. Returns its size, and if it was cut."""
        scales, step = self.scales, self.step
        self.counts["iterations"] += 1
        self._misfit, self._imbalance = self._residual(
            self.system.values, alpha, past, scales.terms, scales.signals, step
        )
        if self._holding:
            step[scales.carried] = 0.0
        self.jacobian.factors.solve(step)
        self.mixing.follow(step)
        sizes = (self._columns, scales.unknowns, scales.strictness)
        return self._advance(x, step, *sizes, scales.positive, scales.balance, radius)  # type: ignore[no-any-return]

    def solve(
        self,
        x: Floats,
        time: float,
        alpha: float,
        past: Floats,
        goal: float,
        enough: float,
        limit: int,
        origin: Floats | None = None,
    ) -> bool:
        """Correct x in place until its error is under `goal`, or stalls under `enough`.

        Trapped pressures keep their values at `origin`, which is by default x as it comes.
        The system is left as evaluated before the last correction, `step`.
        """
        if not self.size:
            return self.system.evaluate(x, time)
        start = x.copy()
        for _ in range(2):
            self._reseated = origin is not None
            if self._attempt(x, start, time, alpha, past, (goal, enough), limit):
                kept = start if origin is None else origin
                if not self._reseated or (again := self._released(x, kept, time)) is None:
                    return True
                if self._attempt(x, again, time, alpha, past, (goal, enough), limit):
                    return True
                # No flow depends on a trapped pressure, so only what follows it needs renewing.
                x[:], self.step[:], self.factored_alpha = again, 0.0, alpha
                return self.substitute(x, time)
            if not self.mixing.try_other_way():
                break
        return False

    def _released(self, x: Floats, start: Floats, time: float) -> Floats | None:
        """x with any trapped pressures taken back toward their start, if they have left it.

        A one-way valve would otherwise keep an iteration's overshoot, as it keeps a real one.
        """
        if not self.seats.any_shut():
            return None
        loose = self.free & self.scales.pressure
        shift = loose * self._extra * (start - x) / self._columns
        self.jacobian.factors.solve(shift)
        shift = np.where(loose & (np.abs(shift) > 1e-6), shift * self._columns, 0.0)
        return self.seats.shifted(x, shift, time) if shift.any() else None

    def _attempt(
        self, x: Floats, start: Floats, time: float, alpha: float, past: Floats,
        tolerances: tuple[float, float], limit: int,
    ) -> bool:  # fmt: skip
        x[:], convergence, reach = start, self._convergence, Reach(self.scales)
        convergence.begin(*tolerances)
        refreshed = stepped = False
        crossed, reseated = set[int](), set[int]()
        polish = 2  # corrections more, so that a one-way valve shows no flow backward
        for iteration in range(limit):
            if not self.system.evaluate(x, time):
                if not iteration:
                    return False
                self.step *= 0.5
                x -= self.step
                self._start_over()
                continue
            if self.seats.changed():
                self.stale = self._reseated = True
                if stepped and self.seats.stop_at_seat(x, self.step, time, reseated):
                    reach, stepped = Reach(self.scales), False
                    self._start_over()
            if self.phases.changed():
                self.stale = True
                if stepped and self.phases.stop_at_kink(x, self.step, time, crossed):
                    reach = Reach(self.scales)
                    self._start_over()
            fresh, stepped = self.stale or self.mixing.outdated(x), False
            if fresh:
                self.refresh(x, alpha, not iteration)
                refreshed = True
            if not self._has_factors(alpha):
                self.stale = True
                if fresh:
                    return False
                continue
            size, cut = self.iterate(x, alpha, past, reach.radius)
            self.mixing.confine(x, start)
            if size == math.inf:
                break
            drift = abs(self.factored_alpha / alpha - 1) if alpha else math.nan
            convergence.note(iteration, size, self._imbalance, fresh, drift)
            if not cut and convergence.reached(refreshed, self._misfit):
                if not (polish and iteration < limit - 2 and self.seats.backward(x)):
                    self.stale = convergence.rate > 0.1 and not fresh and size > tolerances[0]
                    return True
                polish -= 1
                self._start_over()
            elif convergence.rate > 1.0 and not fresh:
                # The old slopes lead away, so their steps are taken back.
                x[:] = x - self.step if refreshed else start
                self._start_over()
            else:
                self.stale = cut or convergence.slow(3 if self.jacobian.factors.cheap else 6)
                stepped = True
                if fresh and not (alpha and self._misfit < NOISE):
                    reach.note(self.step)
        self.stale = True
        return False

    def _start_over(self) -> None:
        """Go on from here with new slopes, as if no correction had come before."""
        self.stale = True
        self._convergence.restart()
