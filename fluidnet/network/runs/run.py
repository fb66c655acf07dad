"""One solve of an assembled network, from its start to its result."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from fluidnet.compiling.memory import Floats
from fluidnet.elements.fluid.lumps import Junction
from fluidnet.elements.fluid.paths import Path
from fluidnet.errors import SolveError, listing
from fluidnet.network import checks, faults
from fluidnet.network.assembly import first_guesses
from fluidnet.network.assembly.assembly import Assembly
from fluidnet.network.runs import checkpoints
from fluidnet.network.runs.diagnosis import explained
from fluidnet.network.runs.recording import Recording
from fluidnet.network.runs.schedule import Schedule
from fluidnet.network.runs.steady_states import SteadySearch
from fluidnet.results.record import Checkpoint, Event
from fluidnet.results.result import Result
from fluidnet.solver.failures import Failure
from fluidnet.solver.newton.newton import Newton
from fluidnet.solver.stepping.events import Monitor
from fluidnet.solver.stepping.integrator import Integrator
from fluidnet.solver.system.system import CONSERVED


class Run:
    """Owns the system that it solves; its result goes on reading from that."""

    def __init__(
        self,
        assembly: Assembly,
        title: str,
        saved: Checkpoint | None = None,
        keeps_all: bool = False,
    ) -> None:
        """`keeps_all` promises a record of every step, which is read only once the run ends."""
        self.assembly, self.title = assembly, title
        self.system = assembly.system(may_defer=keeps_all and not saved)
        self.newton, self.monitor = Newton(self.system), Monitor(self.system)
        self.time, self.point = saved.time if saved else 0.0, self.system.start()
        self.integrator: Integrator | None = None
        x = self.point[: self.system.size]
        first_guesses.guess_junctions(assembly.topology, self.newton, x, self.time)
        self._new: list[str] = []
        if saved:
            values = dict(saved.values)
            for template in assembly.catalog.templates:
                template.migrate(values)
            self._new = checkpoints.restore(self.system, self.point, Checkpoint(saved.time, values))
            # What a template has moved cannot be compared with the earlier result.
            saved = Checkpoint(saved.time, dict(values.items() & saved.values.items()))
        self._saved = saved
        self.until = math.inf
        self.start = "initial"  # or "steady", or the checkpoint that it went on from
        self._earlier: dict[str, Any] = {}  # the progress of the run that this one resumes
        self._stored: list[float] | None = None  # and what it had stored
        self._schedule: Schedule | None = None
        self._notes: list[str] = []
        self._settled_events = 0  # how many came before the last point

    def check_start(self, earlier: Result | None) -> None:
        """Refuse the result that this run starts from, if it was of other fluids."""
        if self._saved and earlier and len(earlier.time):
            topology, x = self.assembly.topology, self.point[: self.system.size]
            checkpoints.check_same_fluids(topology, self.system, x, self._saved, earlier.final)

    def resume(self, earlier: Result, recording: Recording) -> None:
        """Take over the results, events and balances of a run, at whose checkpoint this starts."""
        progress = self._earlier = earlier.source.progress()
        self.monitor.events[:] = earlier.events[: progress["events"]]
        self._settled_events, self.monitor.noted = progress["events"], progress["noted"]
        stored = dict(zip(earlier.source.checkpoint().values, progress["stored"], strict=False))
        names = checkpoints.unknown_names(self.system)
        self._stored = [stored[name] for name in names] if stored.keys() == set(names) else None
        recording.go_on_from(earlier, progress["closing"])
        if recording.steps and earlier.source.steps:
            recording.steps.go_on_from(earlier.source.steps, 0)

    def finished(self, recording: Recording) -> bool:
        return bool(recording.last and (self.monitor.stopped or recording.last[0] >= self.until))

    def start_from(self, start: Result | str | None, recording: Recording) -> None:
        """Begin at an earlier result's end, at the steady state, or at the initial values."""
        if isinstance(start, Result):
            self.check_start(start)
        elif start is not None:
            self.start_from_steady_state(recording)
        else:
            self.start_heated_flows()

    def start_from_steady_state(self, recording: Recording) -> None:
        search = SteadySearch(self.assembly.topology, self.system, self.point.copy(), self.time)
        try:
            state = search.find(self.newton, picked=self._saved is not None)
        except SolveError as error:
            raise SolveError(
                f"{error} (No steady state was found.)", self.result(recording)
            ) from None
        self.point[: self.system.size], self._notes = state.x, search.notes
        self.newton, self.integrator = state.newton, state.settled
        self.newton.scales.forget()

    def start_heated_flows(self) -> None:
        """Start pipes flowing where a heated junction needs them: it has no temperature at rest."""
        system, topology = self.system, self.assembly.topology
        if not (chosen := first_guesses.needing_flow(topology)).any():
            return
        modes = system.data[system.modes]
        system.set(steady=True, storing=True)  # lumps keep what they hold, and pipes do not
        instant = Integrator(Newton(system), Monitor(system), self.point.copy(), self.time, 1e-6)
        with suppress(SolveError, Failure):  # the run itself then says what is wrong
            instant.run(self.time + 1.0, done=lambda: True)
            for name, kind in (("current", Path), ("P", Junction), ("enthalpy", Junction)):
                places = system.unknowns[name][np.flatnonzero(chosen & topology.of(kind))]
                self.point[places] = instant.point[places]
        system.data[system.modes] = modes

    def steady(self) -> Result:
        recording = Recording(self.assembly, self.system)
        self.start_from_steady_state(recording)
        self.monitor.check()
        recording(self.time, self.point, 0)
        self.until = self.time
        return self.result(recording)

    def simulate(
        self,
        until: float,
        rtol: float,
        max_step: float,
        recording: Recording,
        progress: Callable[[float], None] | None,
    ) -> Result:
        self.until = until
        self.begin(rtol, recording, progress)
        self.proceed(recording, until, max_step, self.plan(self.time, until).next_stop)
        return self.result(recording)

    def begin(
        self, rtol: float, recording: Recording, progress: Callable[[float], None] | None = None
    ) -> Integrator:
        """Make ready for a transient."""

        def listener(time: float, point: Floats, order: int) -> None:
            if self._earlier and not recording.last and self.integrator:
                time, point = self.integrator.time, self.integrator.point.copy()  # start is kept
            recording(time, point, order)
            self._settled_events = len(self.monitor.events)
            if progress:
                progress(time)

        self.system.set(steady=False, storing=True)
        self.monitor.stopped = False
        self.integrator = Integrator(
            self.newton, self.monitor, self.point.copy(), self.time, rtol, listener
        )
        if len(self.system.late_rates):
            self.integrator.on_instant = recording.note_instant
        instants = (template.longest_instant() for template in self.assembly.catalog.templates)
        self.integrator.longest_instant = min([self.integrator.longest_instant, *instants])
        if self._stored is not None:
            size, self.integrator.resumed = self.system.size, True
            self.integrator.point[size : 2 * size] = self._stored
        self.system.evaluate(self.point[: self.system.size], self.time)
        return self.integrator

    def plan(self, start: float, until: float) -> Schedule:
        self._schedule = Schedule(self.assembly, start, until)
        return self._schedule

    def proceed(self, recording: Recording, *arguments: Any) -> None:
        """Take steps, with the arguments of `Integrator.run`."""
        assert self.integrator
        try:
            with explained(self.assembly.topology, self.system):
                self.integrator.run(*arguments)
        except SolveError as error:
            when = f" (At {self.integrator.time:.6g} s.)" if recording.times else " (At the start.)"
            raise SolveError(f"{error}{when}", self.result(recording)) from None

    def result(self, recording: Recording) -> Result:
        """All that has been recorded, with its balances and notes."""
        recording.close()
        system = self.system
        time, point, modes = recording.last or (self.time, self.point, system.data[system.modes])
        result = recording.result(
            lambda: checkpoints.checkpoint(system, time, point, modes, recording.last_late_totals())
        )
        result.title, result.finished = self.title, self.finished(recording)
        result.events = [Event(*event) for event in self.monitor.events]
        counts = self.integrator.counts if self.integrator else {}
        result.statistics = {"unknowns": system.size, **counts, **self.newton.counts}
        for name, count in self._earlier.get("statistics", {}).items():
            result.statistics[name] = result.statistics.get(name, 0) + count * (name != "unknowns")
        if recording.last and recording.times:
            if self.integrator:  # a direct steady solve has just done so
                system.evaluate(point[: system.size], time)
            progress: dict[str, Any] = {
                "events": self._settled_events,
                "closing": recording.closing,
                "stopped": self.monitor.stopped,
                "stored": point[system.size : 2 * system.size],
                "statistics": dict(result.statistics),
                "noted": self.monitor.noted,
            }
            for name in CONSERVED:
                result.summary[f"{name}_balance"], progress[name] = self._balance(name, point)
                result.summary_units[f"{name}_balance"] = ""
            if self.until > self.time:
                start = self.start  # the result is not to hold on to the solver
                result.source.progress = lambda: progress | recording.identity(start)
            result.notes = [
                *self._notes,
                *self._python_notes(),
                *self._trapped(),
                *(f"{listing(names, 3)}: {text}." for text, names in self.monitor.noted.items()),
            ]
            result.notes += self._schedule.notes() if self._schedule else []
            if self.integrator and (since := self.integrator.waves.damped_from) < math.inf:
                result.notes.append(
                    f"Pressure waves still rang at {since:.6g} s, and were let fade from then on "
                    "so that the steps could grow. To follow them all, give a max_step of a "
                    "fiftieth of their period."
                )
            if self._new and self.until > self.time:
                fresh = "not in the result that this run went on from, so began at initial values"
                result.notes.append(f"{listing(self._new, 3)}: {fresh}.")
            if not result.finished:
                result.notes.insert(0, f"The run is unfinished, at {time:g} of {self.until:g} s.")
            result.notes += self.assembly.burning.notes(result)
            caveat = "" if recording.keeps_every_step else " (Judged at the kept times only.)"
            for template in self.assembly.catalog.templates:
                titles = {picture.title for picture in result.pictures[:100]}
                result.pictures += [
                    replace(each, title=f"{template.name}: {each.title}")
                    if each.title in titles
                    else each
                    for each in template.pictures()
                ]
                with suppress(KeyError):  # what a note rests on may not have been kept
                    result.notes += [note + caveat for note in template.notes(result)]
        return result

    def _balance(self, name: str, point: Floats) -> tuple[float, list[float]]:
        """What went missing, as a fraction of what was held and moved; and its ledger."""
        system, size, integrator = self.system, self.system.size, self.integrator
        rows = system.equations[name]
        inside, edges = rows[(rows >= 0) & (rows < size)], rows[rows >= size]
        if integrator and integrator.is_frozen:
            point = integrator.point
        if integrator:
            before, after = integrator.stored_at_start[inside], system.values[size + inside]
            moved, span = point - self.point, integrator.time - self.time
            first, held = before.sum(), max(np.abs(before).sum(), np.abs(after).sum())
            gained = (after - before).sum()
        else:
            moved, span, first, gained, held = system.values, 1.0, 0.0, 0.0, 0.0
        left, supplied = moved[edges], moved[system.sources[name]]
        at_start, most_held, lost, passed = self._earlier.get(name, (first, 0.0, 0.0, 0.0))
        lost, passed = lost + left.sum() - supplied, passed + np.abs(left).sum() + abs(supplied)
        held = max(held, most_held)
        # Where nothing moves, rounding is set against a small part of what could.
        scales = self.newton.scales
        flow = scales.unknowns[scales.flow].max(initial=0.0) * (1e5 if name == "energy" else 1.0)
        total = max(held + passed, span * (1e-3 * flow + 1e-6 * scales.terms[edges].sum()))
        error = abs(gained + (first - at_start) + lost) / total if total else 0.0
        return float(error) if math.isfinite(error) else 1.0, [at_start, held, lost, passed]

    def _trapped(self) -> list[str]:
        topology = self.assembly.topology
        shut = faults.shut_paths(topology, self.system)
        parts = checks.closed_lumps(topology, shut) if shut.any() else []
        junctions = topology.of(Junction)
        names = [name for part in parts if junctions[part].all() for name in topology.names(part)]
        text = "trapped between shut paths, so the pressure is only what it was when they shut"
        return [f"{listing(names)}: {text}, or a guess."] if names else []

    def _python_notes(self) -> list[str]:
        return [
            f"{group.cls.__name__} could not be compiled, so it ran as plain Python, which is "
            f"slower. The reason: {group.kernel.reason}"
            for group in self.system.groups
            if group.kernel.reason
        ]
