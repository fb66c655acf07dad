"""A run that its caller steps."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from fluidnet.errors import ModelError, SolveError
from fluidnet.expressions import Expression, quantity
from fluidnet.network.runs.recording import Recording
from fluidnet.network.runs.run import Run
from fluidnet.network.runs.settings import Settings
from fluidnet.results.result import Result

# The solver sizes its instants and first steps by the length of the run, which is not known here.
_FIRST_SPAN = 1.0  # s
_CALLS_AHEAD = 100  # or as long again as the run has lasted, if that is more
_SAME_TIME = 1e-12  # an input's corner within this share of a call's end is at that end


class LiveRun:
    """A transient that goes on only when told to. `Network.start` and `Model.start` make one."""

    def __init__(
        self,
        run: Run,
        recording: Recording,
        rtol: float,
        max_step: float,
        label: Callable[[Result], None],
    ) -> None:
        self._run, self._recording, self._max_step, self._label = run, recording, max_step, label
        self._settings = Settings(run.assembly, run.system)
        self._time = Fraction(run.time)  # so that a thousand steps of 0.1 s make 100 s
        self._failure: SolveError | None = None
        self._was_set = self._at_corner = False
        self._horizon, self._longest_call = run.time + _FIRST_SPAN, 0.0
        self._integrator = run.begin(rtol, recording)
        self._schedule = run.plan(run.time, self._horizon)
        self._settle()

    @property
    def time(self) -> float:
        """The time reached, in seconds."""
        return float(self._time)

    @property
    def stopped(self) -> bool:
        """Whether an element, such as a `StopWhen`, has ended the run."""
        return self._run.monitor.stopped

    def __repr__(self) -> str:
        return f"<Run {self._run.title!r} at {self.time:g} s>"

    def __getitem__(self, name: str) -> Any:
        """Any variable's value now, in SI."""
        if self._was_set and not (self._failure or self.stopped):
            self._settle()
        return self.time if name == "time" else self._recording.latest(name)

    def set(self, name: str, value: Any) -> None:
        """Give a keyword, as in "valve.opening", or a fixed `Signal` a new value from now on."""
        if changes := self._settings.changes(name, value):
            self._recording.change(changes, self._settings.names)
            self._was_set = True

    def advance(self, seconds: Any) -> None:
        """Go on for a time, or until an element stops the run."""
        length = _length(seconds)
        if self._failure:
            raise self._failure
        if self.stopped:
            raise ModelError(
                f"advance: the run was stopped at {self.time:g} s. Test `stopped` before each call."
            )
        if not length:
            return
        end = self._time + Fraction(length)
        target, now = float(end), self._integrator.time
        slack = _SAME_TIME * target
        if target + length > self._horizon or length > 2.0 * self._longest_call:
            self._longest_call = length
            self._horizon = now + max(_CALLS_AHEAD * length, now - self._run.time)
            self._schedule = self._run.plan(now, self._horizon)

        def stops(time: float) -> tuple[float, bool]:
            stop, is_corner = self._schedule.next_stop(time)
            if stop < target - slack or time >= target - slack:
                return stop, is_corner
            # The jump waits for the next call, as a table has its earlier value at a corner.
            self._at_corner = is_corner and stop <= target + slack
            return stop if self._at_corner else target, False

        self._proceed(stops, lambda: self._integrator.time >= target - slack)
        self._time = Fraction(self._integrator.time) if self.stopped else end

    def result(self) -> Result:
        """The run so far, as `simulate` would give it. The run can go on afterward."""
        assert self._recording.last
        self._run.until = self._recording.last[0]
        result = self._run.result(self._recording.snapshot())
        self._label(result)
        return result

    def _settle(self) -> None:
        self._proceed(self._schedule.next_stop, lambda: True)

    def _proceed(self, stops: Any, done: Callable[[], bool]) -> None:
        jumped, self._was_set, self._at_corner = self._was_set or self._at_corner, False, False
        self._run.until = self._horizon
        try:
            self._run.proceed(self._recording, self._horizon, self._max_step, stops, done, jumped)
        except SolveError as error:
            self._failure, self._time = error, Fraction(self._integrator.time)
            raise


def _length(seconds: Any) -> float:
    try:
        length = quantity(seconds, "s")
    except ModelError as error:
        raise ModelError(f"advance: {error}") from None
    if isinstance(length, Expression) or length < 0:
        raise ModelError(f"advance: give a fixed time of zero or more, not {seconds!r}.")
    return length
