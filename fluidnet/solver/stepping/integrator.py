"""Runs a system through time: combines a stepper, its control, a tolerance and the events."""

import math
from collections import deque
from collections.abc import Callable

import numpy as np

from fluidnet.compiling.memory import Floats
from fluidnet.compiling.structs import Struct, native
from fluidnet.solver.failures import Chatter, Creeping, Failure, NoNumber
from fluidnet.solver.newton.newton import Newton
from fluidnet.solver.stepping.bdf import HIGHEST_ORDER
from fluidnet.solver.stepping.control import Control
from fluidnet.solver.stepping.crossing import Crossing
from fluidnet.solver.stepping.events import MOST_SWITCHES, Monitor
from fluidnet.solver.stepping.stepper import Stepper
from fluidnet.solver.stepping.tolerance import Tolerance

# Called with each accepted time, its point, and the order of the polynomial that leads up to it
# (0 after a restart, where values may have jumped).
Listener = Callable[[float, Floats, int], None]
# Gives the next time on which a step must land, and whether an input jumps or kinks there.
Stops = Callable[[float], tuple[float, bool]]

_CHATTER = 1000  # switches in a ten-thousandth of a run, which would then never end
_PATIENCE = 4000  # steps in which a run must get a millionth further
_SMOOTH, _SWITCH, _JUMP = range(3)  # how a step ends


class Integrator(Struct):
    """Variable-step, variable-order BDF, which restarts at events and at the inputs' corners."""

    monitor: Monitor
    _stepper: Stepper
    _control: Control
    _tolerance: Tolerance
    _crossing: Crossing
    time: float
    _order: int  # of the last step
    _until: float
    _instant: float
    steps: int
    rejected: int
    restarts: int

    def __init__(
        self,
        newton: Newton,
        monitor: Monitor,
        point: Floats,
        time: float,
        rtol: float,
        listener: Listener = lambda time, point, order: None,
        frozen_time: float | None = None,
    ) -> None:
        self.monitor, self.system, self.size = monitor, newton.system, newton.size
        self.point, self.time, self.rtol, self.listener = point, time, rtol, listener
        self._stepper = Stepper(
            newton, point, rtol, math.nan if frozen_time is None else frozen_time
        )
        self._crossing = Crossing(self._stepper, monitor)
        history, self.is_frozen = self._stepper.history, frozen_time is not None
        self._control = Control(history, self.system.is_mesh)
        driven = self.system.follows_time and not self.is_frozen
        self._tolerance = Tolerance(newton.descent, history, rtol, driven)
        self.waves, self.longest_instant = self._tolerance.waves, 1e-5
        self.on_instant: Callable[[float, Floats], None] = lambda time, point: None
        self.resumed = False  # the point holds the stored quantities already, to the last digit

    @property
    def counts(self) -> dict[str, int]:
        return {"steps": self.steps, "rejected": self.rejected, "restarts": self.restarts}

    def run(
        self,
        until: float,
        max_step: float = math.inf,
        stops: Stops = lambda time: (math.inf, False),
        done: Callable[[], bool] = lambda: False,
        jumped: bool = False,
    ) -> None:
        """Advance to `until`, to an element's `Stop`, or until `done`. Restart if `jumped`."""
        span = self._tolerance.span = until - self.time
        self._instant = max(min(1e-8 * span, self.longest_instant), 1e-12 * abs(until))
        self._stops, self._until, near = stops, until, until - 8 * self._instant
        if not self._stepper.history.count:
            self._begin()
        elif jumped:
            self._restart()
            self.listener(self.time, self.point.copy(), 0)
        mark, attempts, switches = (time := self.time), 0, deque[float](maxlen=_CHATTER)
        while time < until and not self.monitor.stopped and not done():
            stop, corner = stops(time)
            stop = stop if stop < near else until
            if (outcome := self._advance(stop, max_step)) == _JUMP:
                self._take_instants()  # they take it, or say why they cannot
            self.listener(time := self.time, self.point.copy(), self._order)
            if outcome == _SWITCH:
                self._stepper.evaluate(self.point, time)
                self._switched = self.monitor.switch(time)
            if outcome and self._switched and not self.is_frozen:
                switches.append(time)
                if len(switches) == _CHATTER and time - switches[0] < 1e-4 * span:
                    raise Chatter(*self._switched)
            if self.monitor.stopped or ((outcome or (corner and time == stop)) and time < near):
                self._restart()
                self.listener(time := self.time, self.point.copy(), 0)
            attempts += time != stop
            if time - mark > 1e-6 * span:
                mark, attempts = time, 0
            elif attempts > _PATIENCE:
                raise self._creeping()

    def _begin(self) -> None:
        size, time, given, newton = self.size, self.time, self.point.copy(), self._stepper.newton
        if not newton.substitute(self.point[:size], self._stepper.seen(time)):
            raise NoNumber
        if not self.resumed:
            self.point[size : 2 * size] = self.system.values[size : 2 * size]
        self.stored_at_start = self.point[size : 2 * size].copy()
        given[:size] = self.point[:size]
        self._restart()
        # Settling took an instant, which the first point of the results should not show.
        first = self.point.copy()
        if size:
            same = np.abs(first[:size] - given[:size]) < 1e-4 * newton.scales.unknowns
            np.copyto(first[:size], given[:size], where=same & newton.scales.stores)
        passed = np.abs(self.system.values[2 * size :]) * 4.0 * (self.time - time)
        slight = np.abs(first[2 * size :] - given[2 * size :]) <= passed + 1e-12
        np.copyto(first[2 * size :], given[2 * size :], where=slight)
        self.listener(time, first, 0)

    def _take_instants(self) -> tuple[float, Floats]:
        """Take two, short of the next corner. Returns the end of the first, after any impulse."""
        for _ in range(2):
            start, earlier = self.time, self.point.copy()
            room = 0.125 * (self._stops(start)[0] - start)
            time = start + max(min(self._instant, room), 1e-13 * abs(start))
            self._stepper.take_instant(time - start, time)
            self.time = time
            self.on_instant(time, self.point)
        return start, earlier

    def _restart(self) -> None:
        """Solve afresh for everything that can jump, until no more modes switch."""
        self.restarts += 1
        history, self._switched = self._stepper.history, list[str]()
        for _ in range(MOST_SWITCHES):
            self._stepper.newton.descent.stale = True
            time, earlier = self._take_instants()
            if self.monitor.stopped or not self.monitor.due():
                break
            self._switched = self.monitor.switch(self.time)
        else:
            raise Chatter(*self._switched)
        self.monitor.check()
        earlier[: self.size] = self.point[: self.size]  # their slopes are not known yet
        history.count = 0
        history.add(time, earlier)
        history.add(self.time, self.point)
        self.waves.restart(self.time)
        self._tolerance.restart(self.point)
        moved = (np.abs(self.point - earlier) * history.weights).max(initial=1e-300)
        instant, longest = self.time - time, min(1e-3 * self._tolerance.span, self._control.length)
        safe = 0.1 / math.sqrt(self.rtol) * instant / float(moved)
        self._control.restart(max(min(safe, longest), 4 * instant), self.waves.present())

    @native
    def _advance(self, stop: float, max_step: float) -> int:
        """Take one step toward `stop`, and tell how it ends."""
        stepper, control, tolerance = self._stepper, self._control, self._tolerance
        left, failures = stop - self.time, 0
        while True:
            length, order = min(control.length, max_step), control.order
            time = stop if length >= left * (1 - 1e-9) else self.time + min(length, 0.5 * left)
            length, error, final = time - self.time, math.inf, time == self._until
            solved = stepper.step(length, time, order, tolerance.rough, failures, final)
            impulse = solved and length < self._instant and stepper.leaps()
            if solved and not impulse:
                tolerance.review(stepper.trial, failures > 0)
                error = stepper.history.error(order, time, stepper.trial)
                if error <= 1.0:
                    break
            self.rejected += 1
            if impulse or length < max(0.01 * self._instant, 1e-14 * abs(time)):
                self._order = 0
                return _JUMP  # that no event announced
            control.reject(length, error, failures)
            failures += 1
        self.steps += 1
        tolerance.accept(order)
        tolerance.waves.accept(time, length, self._until)
        control.accept(length, error, time, stepper.trial)
        stepper.history.add(time, stepper.trial)
        start, self.time, self._order, stepper.point[:] = self.time, time, order, stepper.trial
        return self._conclude(start)

    def _conclude(self, start: float) -> int:
        """Cut the last step short at its first event, if it has one."""
        stepper, monitor = self._stepper, self.monitor
        if monitor.due():
            within = max(1e-3 * self._instant, 8e-15 * abs(self.time))
            time = self._crossing.locate(self._order, start, self.time, within, stepper.trial)
            if time < math.inf:  # nothing is observed, as an interpolated signal may overshoot
                self.time = time
                stepper.history.interpolate(self._order, time, stepper.point)
                return _SWITCH
        if monitor.observe() >= 0:  # so may one from before Newton's last correction
            stepper.evaluate(stepper.point, self.time)
            monitor.check()
        return _SMOOTH

    def _creeping(self) -> Failure:
        history, length = self._stepper.history, self._control.length
        if history.count <= HIGHEST_ORDER and self._switched:
            return Chatter(*self._switched)
        history.interpolate(1, self.time - length, before := self.point.copy())
        miss = np.abs(self.point - before)
        return Creeping(int(np.argmax(miss * history.weights)) % self.size, length)
