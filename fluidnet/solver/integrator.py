"""Steps a system through time, with control of the error and restarts at events and corners."""

import itertools
import math
from bisect import bisect_right
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from fluidnet.compiling.jit import compiled
from fluidnet.compiling.memory import Floats
from fluidnet.errors import FluidnetError, SolveError, listing
from fluidnet.solver import diagnosis
from fluidnet.solver.bdf import HIGHEST_ORDER, History
from fluidnet.solver.events import Monitor, locate
from fluidnet.solver.newton import Newton
from fluidnet.solver.relaxing import relax

# Called with each accepted time, its point, and the order of the polynomial that leads up to it
# (0 after a restart, where values may have jumped).
Listener = Callable[[float, Floats, int], None]

_TIGHT = 1e-11  # Newton's goal where results are balanced or differenced
# A few instants that can be solved no better, as beside a kink, may take a loose goal.
_LOOSE, _LAPSES = 1e-5, 20
_MOST_SWITCHES = 40  # at one instant
_CHATTER = 1000  # switches in a ten-thousandth of a run, which would then never end
_MOST_GROWTH = (10.0, 2.4, 1.8, 1.6, 1.4)  # of the step, by order
_FALL = 2.0  # the least by which the error should fall from one order to the next
_HARMONIC = (0.0, 1.0, 3 / 2, 11 / 6, 25 / 12, 137 / 60)  # alpha times the step, on equal steps
_PATIENCE = 4000  # attempts in which a run must get somewhere


def _take_back(guess: Any, last: Any, positive: Any, mixed: Any, scale: Any, leniency: Any) -> None:
    for i in range(len(guess)):
        if guess[i] <= 0.0 and positive[i]:
            guess[i] = last[i]
    for k in range(len(mixed)):
        i = mixed[k]
        if abs(guess[i] - last[i]) > 0.03 * scale[i] * leniency[i]:
            guess[i] = last[i]


class Integrator:
    """Variable-step, variable-order BDF on the stored quantities and the running totals."""

    def __init__(
        self,
        newton: Newton,
        monitor: Monitor,
        point: Floats,
        time: float,
        rtol: float,
        listener: Listener = lambda time, point, order: None,
    ) -> None:
        self.newton, self.monitor, self.system = newton, monitor, newton.system
        self.point, self.time, self.rtol, self.listener = point, time, rtol, listener
        self.size = self.system.size
        self.history = History(self.system.length, self.size)
        self.longest_instant = 1e-5
        self.resumed = False  # the point holds the stored quantities already, to the last digit
        self.frozen_time: float | None = None  # what elements see, if time is to stand still
        self.counts = dict.fromkeys(("steps", "rejected", "restarts"), 0)
        self._change = np.zeros(self.system.length)
        self._busiest = np.zeros(self.system.length - 2 * self.size)
        self._step, self._since_change, self._lapses = math.inf, 0, _LAPSES
        signature = "void(f8[::1], f8[::1], b1[::1], i8[::1], f8[::1], f8[::1])"
        self._take_back = compiled(_take_back, signature, "the predictor's limits")

    def run(
        self,
        until: float,
        max_step: float = math.inf,
        corners: Sequence[float] = (),
        most_steps: float = math.inf,
    ) -> None:
        """Advance to `until`, or to an element's `Stop`."""
        self._span = until - self.time
        self._instant = max(min(1e-8 * self._span, self.longest_instant), 1e-12 * abs(until))
        if not self.history.count:
            self._begin()
        mark, attempts = self.time, 0
        switches: deque[float] = deque(maxlen=_CHATTER)
        while self.time < until and not self.monitor.stopped and self.counts["steps"] < most_steps:
            index = bisect_right(corners, self.time)
            near = until - 8 * self._instant
            stop = corners[index] if index < len(corners) and corners[index] < near else until
            restart = self._advance(stop, max_step, stop == until)
            if restart and self._switched and self.frozen_time is None:
                switches.append(self.time)
                if len(switches) == _CHATTER and self.time - switches[0] < 1e-4 * self._span:
                    raise _chatter(self._switched)
            if self.monitor.stopped or (self.time < near and (restart or self.time == stop)):
                self._restart()
                self.listener(self.time, self.point, 0)
            attempts += 1
            if self.time - mark > 1e-6 * self._span:
                mark, attempts = self.time, 0
            elif attempts > _PATIENCE:
                raise self._creeping()

    def _begin(self) -> None:
        size, time, given = self.size, self.time, self.point.copy()
        if not self.newton.substitute(self.point[:size], self._seen(time)):
            raise diagnosis.no_number(self.system)
        if not self.resumed:
            self.point[size : 2 * size] = self.system.values[size : 2 * size]
        self.stored_at_start = self.point[size : 2 * size].copy()
        given[:size] = self.point[:size]
        self._restart()
        # Settling took an instant, which the first point of the results should not show.
        first, scales = self.point.copy(), self.newton.scales
        if size:
            same = np.abs(first[:size] - given[:size]) < 1e-4 * scales.unknowns
            np.copyto(first[:size], given[:size], where=same & self.newton.jacobian.stores)
        passed = np.abs(self.system.values[2 * size :]) * 4.0 * (self.time - time)
        slight = np.abs(first[2 * size :] - given[2 * size :]) <= passed + 1e-12
        np.copyto(first[2 * size :], given[2 * size :], where=slight)
        self.listener(time, first, 0)

    def _seen(self, time: float) -> float:
        return time if self.frozen_time is None else self.frozen_time

    def _correct(
        self,
        point: Floats,
        time: float,
        alpha: float,
        past: Floats,
        goal: float,
        limit: int,
        origin: Floats | None = None,
    ) -> bool:
        """Solve one step's equations, filling in all of `point`."""
        newton, size, values = self.newton, self.size, self.system.values
        enough = min(0.3 * self.rtol, 1e-5)
        if not newton.solve(
            point[:size], self._seen(time), alpha, past, goal, enough, limit, origin
        ):
            return False
        # Carrying the last correction over by the same slopes that gave it leaves the linearized
        # balances exact, so mass and energy are conserved to rounding, not to Newton's tolerance.
        change = self._change
        if size:
            newton.jacobian.multiply(newton.step, change)
            change[size : 2 * size] *= newton.factored_alpha / alpha
        np.add(values[size:], change[size:], out=point[size:])
        totals = point[2 * size :]
        totals -= past[size:]
        totals /= alpha
        return True

    def _instant_step(self) -> None:
        """A backward Euler step too short to change what is stored, but for an impulse."""
        size, time = self.size, self.time + self._instant
        alpha = 1.0 / (time - self.time)
        past, point = -alpha * self.point[size:], self.point.copy()
        self.newton.substitute(point[:size], self._seen(time))
        guess = point.copy()
        if not self._correct(point, time, alpha, past, _TIGHT, 40):
            point = guess.copy()
            relax(self.newton, point[:size], self._seen(time), alpha, past)
            step = (point, time, alpha, past)
            solved = self._correct(*step, _TIGHT, 20, guess[:size])
            if not solved and self._lapses:
                solved, self._lapses = (
                    self._correct(*step, _LOOSE, 20, guess[:size]),
                    self._lapses - 1,
                )
            if not solved:
                raise diagnosis.no_convergence(
                    self.newton, point[:size], self._seen(time), alpha, past
                )
        self.point, self.time = point, time

    def _restart(self) -> None:
        """Solve afresh for everything that can jump, until no more modes switch."""
        self.counts["restarts"] += 1
        switched: list[str] = []
        for _ in range(_MOST_SWITCHES):
            self.newton.start_afresh()
            self._instant_step()  # takes up any impulse
            time, earlier = self.time, self.point
            self._instant_step()
            if self.monitor.stopped or not self.monitor.due():
                break
            switched = self.monitor.switch(self.time)
        else:
            raise _chatter(switched)
        self.monitor.observe()
        earlier[: self.size] = self.point[: self.size]  # their slopes are not known yet
        self.newton.phases.accept(0)
        self.history.count = 0
        self.history.add(time, earlier)
        self.history.add(self.time, self.point)
        self._order, self._held, self._switched = 1, 0, switched
        self._weigh(self.point, pressures=False)
        speed = np.abs(self.point - earlier) * self.history.weights / self._instant
        safe = 0.1 / math.sqrt(self.rtol) / max(speed.max(initial=0.0), 1e-300)
        self._step = max(min(safe, 1e-3 * self._span, self._step), 4 * self._instant)

    def _weigh(self, point: Floats, pressures: bool = True) -> None:
        """Choose what the error test covers, and the error allowed in each."""
        scales, size = self.newton.scales, self.size
        allowed, self._unweighed = np.zeros(len(point)), 0
        if size:
            scales.remember(point[:size])
            scales.measure_unknowns(point[:size])
            scales.measure_terms(self.newton.jacobian)
            allowed[size : 2 * size] = scales.terms[size : 2 * size]
            if pressures:
                allowed[:size] = scales.unknowns * scales.tested
                if (kinked := self.newton.phases.kinked()) is not None:
                    allowed[kinked] = 0.0
        if self.system.follows_time and self.frozen_time is None:
            # Flows and heats that a table or a formula drives may pass through no storage at all.
            np.maximum(self._busiest, np.abs(self.system.values[2 * size :]), out=self._busiest)
            rates = np.maximum(self._busiest, 1e-3 * scales.terms[2 * size :])
            allowed[2 * size :] = 10.0 * (np.abs(point[2 * size :]) + 0.1 * self._span * rates)
        self.history.allow(self.rtol * allowed)

    def _advance(self, stop: float, max_step: float, last: bool) -> bool:
        """Take one step toward `stop`. Returns whether to restart."""
        history, size, point = self.history, self.size, np.empty_like(self.point)
        phases = self.newton.phases
        for failures in itertools.count():
            step, left = min(self._step, max_step), stop - self.time
            time = stop if step >= left * (1 - 1e-9) else self.time + min(step, 0.5 * left)
            step, order = time - self.time, self._order
            alpha = history.predict(order, time, point)
            self.newton.lasting_alpha = _HARMONIC[order] / step
            self._restrain(point[:size], failures > 0)
            goal = 0.01 * _TIGHT if last and time == stop else 0.2 * self.rtol
            solved = self._correct(point, time, alpha, history.past, goal, 14)
            if solved:
                self._unweighed += 1
                if self._unweighed >= 8 or failures or phases.kinked() is not None:
                    self._weigh(point, history.count > 2)
                error = history.error(order, time, point)
                if error <= 1.0:
                    break
            self.counts["rejected"] += 1
            if step < 0.01 * self._instant or step < 1e-14 * abs(time):
                # A jump that no event announced. A restart takes it, or says why it cannot.
                self._instant_step()
                self.listener(self.time, self.point, 0)
                return True
            shrink = 0.8 * error ** (-1 / (order + 1)) if solved and not failures else 0.25
            self._step, self._held = step * min(max(shrink, 0.1), 0.8), 0
            if failures:
                self._order = max(1, order - 1 if failures == 1 else 1)
        if phases.accept(order + 1) or history.count <= HIGHEST_ORDER:
            self._unweighed = 8
        self.counts["steps"] += 1
        self._choose_next(time, point, step, error)
        history.add(time, point)
        start, self.point, self.time = self.time, point, time
        switching = self.monitor.due() and self._go_to_event(start, order)
        if not switching:  # an interpolated signal may overshoot its limit
            try:
                self.monitor.observe()
            except SolveError:  # so may one from before Newton's last correction
                self.system.evaluate(point[:size], self._seen(time))
                self.monitor.observe()
        self.listener(self.time, self.point, order)
        if switching:
            self.system.evaluate(self.point[:size], self._seen(self.time))
            self._switched = self.monitor.switch(self.time)
        return switching

    def _restrain(self, guess: Floats, failed: bool) -> None:
        """Take back a prediction that is impossible, or that may be carrying on a jump."""
        newton, scales, last = self.newton, self.newton.scales, self.point[: self.size]
        sizes = (scales.unknowns, scales.leniency)
        self._take_back(guess, last, scales.positive, newton.mixing.mixed, *sizes)
        if newton.seats.any_shut():
            np.copyto(guess, last, where=scales.pressure & ~newton.jacobian.stores)
        if failed:
            np.copyto(guess, last, where=scales.balance & ~newton.jacobian.stores)
        if (kinked := newton.phases.kinked()) is not None:
            guess[kinked] = last[kinked]

    def _choose_next(self, time: float, point: Floats, step: float, error: float) -> None:
        """Choose the next step's order and length."""
        history, order = self.history, self._order
        self._held += 1
        self._since_change += 1
        chosen, ratio = order, _growth(order, error)
        if self._held > 1 or history.count <= order + 2:
            lower = history.error(order - 1, time, point) if order > 1 else math.inf
            # Orders above 2 keep a lightly damped wave alive, which shows as errors that hardly
            # fall from one order to the next. The step is then held by stability, not accuracy.
            if _growth(order - 1, lower) > ratio or (order > 2 and lower < _FALL * error):
                chosen, ratio = order - 1, _growth(order - 1, lower)
            elif order < min(HIGHEST_ORDER, history.count - 1):
                higher = history.error(order + 1, time, point)
                better = _growth(order + 1, 1.3 * higher)
                if better > ratio and (order < 2 or 1.2 * _FALL * higher < error):
                    chosen, ratio = order + 1, better
        if chosen != order:
            self._order, self._held = chosen, 0
        if not self.size or self.newton.jacobian.factors.cheap:
            # Higher orders are stable only while the step changes slowly.
            ratio = 1.0 if 0.95 < ratio < 1.15 else min(ratio, _MOST_GROWTH[chosen - 1])
        elif ratio > 0.9:
            # Each new length costs a factorization, so they are few and far apart.
            ready = ratio > 1.6 and (self._since_change >= chosen or ratio > 10.0)
            ratio = min(ratio, 10.0 if chosen == 1 else 3.0) if ready else 1.0
        if ratio != 1.0:
            self._since_change = 0
        self._step = step * ratio

    def _go_to_event(self, start: float, order: int) -> bool:
        """Cut the last step short at its first event, if it has one."""

        def levels(time: float) -> Floats:
            point = self.history.interpolate(order, time)
            self.system.evaluate(point[: self.size], self._seen(time))
            return self.monitor.levels()

        if not levels(self.time).max() > 0.0:
            return False
        within = max(1e-3 * self._instant, 1e-15 * abs(self.time) * 8)
        self.time = locate(levels, start, self.time, within)
        self.point = self.history.interpolate(order, self.time)
        levels(self.time)
        return True

    def _creeping(self) -> FluidnetError:
        if self.history.count < 6 and self._switched:
            return _chatter(self._switched)
        size = self.size
        miss = np.abs(self.point - self.history.interpolate(1, self.time - self._step))
        row = int(np.argmax(miss * self.history.weights))
        element, entry = self.system.entry_at(self.system.places[row % size])
        return SolveError(
            f"{self.system.element(element).name}: its {entry.field.equation} changes so fast that "
            f"steps have shrunk to {self._step:.2g} s. Look for a signal that switches back and "
            "forth, and give it some hysteresis or lag."
        )


def _growth(order: int, error: float) -> float:
    """By how much a step may grow, for its error to be a third of what is allowed."""
    return float((3.0 * error + 1e-12) ** (-1 / (order + 1)))


def _chatter(names: list[str]) -> SolveError:
    return SolveError(
        f"{listing(names)}: modes switch back and forth without end. Widen the gap between the "
        "points of opening and closing, or add a volume beside it."
    )
