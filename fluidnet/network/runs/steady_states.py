"""Finds the steady state that a network would settle to, and tells if it has others."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from fluidnet.compiling.memory import Floats
from fluidnet.elements.fluid.lumps import Volume
from fluidnet.elements.fluid.paths import Path
from fluidnet.errors import FluidnetError, ModelError, SolveError
from fluidnet.network import checks, faults
from fluidnet.network.hydraulics.steady_flows import solve_flows
from fluidnet.network.runs.diagnosis import Unsolved, explained
from fluidnet.network.topology import Topology
from fluidnet.solver import steady
from fluidnet.solver.newton.newton import Newton
from fluidnet.solver.stepping.events import Monitor
from fluidnet.solver.stepping.integrator import Integrator
from fluidnet.solver.system.system import System

# Tolerances and limits on steps, for a run whose end is the answer and for one that only guides.
_EXACT, _GUIDING, _PROBING = (1e-6, 20_000), (3e-3, 600), (1e-2, 150)
_SAME = 0.03  # of their scales: unknowns that differ by less are taken for one state
_MOST_PROBED = 250  # unknowns; a larger network is not searched for further states


class State(NamedTuple):
    """A steady state, and the solver that found it."""

    x: Floats
    modes: Floats
    newton: Newton
    settled: Integrator | None = None  # the run in time that ended there, if one did

    def distances(self, x: Floats) -> Floats:
        """How far each unknown is from this state. What nothing fixes does not count."""
        scales = self.newton.scales
        sizes = np.where(
            scales.flow, scales.unknowns[scales.flow].max(initial=0.0), scales.unknowns
        )
        counted = (
            scales.balance | scales.flow | scales.stores
        ) & ~self.newton.descent.mixing.idle()
        return np.asarray(counted * np.abs(x - self.x) / sizes)

    def is_near(self, x: Floats) -> bool:
        return bool(self.distances(x).max(initial=0.0) < _SAME)

    def draws(self) -> Callable[[Floats], bool]:
        """A test of whether a run has come here. To start near an unstable state is not enough."""
        farthest = 0.0

        def arrived(x: Floats) -> bool:
            nonlocal farthest
            distance = float(self.distances(x).max(initial=0.0))
            farthest = max(farthest, distance)
            return distance < min(_SAME, 0.3 * farthest + 1e-6)

        return arrived


class SteadySearch:
    """Newton's method is quick, but may land on a state that the plant would never reach.

    So where anything feeds back, a rough run in time from the start says which state is the one.
    """

    def __init__(self, topology: Topology, system: System, point: Floats, time: float) -> None:
        self._topology, self._system, self._point, self._time = topology, system, point, time
        self._modes = system.data[system.modes]
        self.notes: list[str] = []
        self._evaluated: State | None = None  # the answer, if nothing was tried after it
        self._followed = True  # whether a run in time can get anywhere

    def find(self, newton: Newton, picked: bool) -> State:
        """The system is left evaluated there. `picked` says that the user gave the start."""
        state = self._find(newton, picked)
        if state is not self._evaluated:
            self._system.set(steady=True, storing=bool(state.settled))
            self._system.data[self._system.modes] = state.modes
            self._system.evaluate(state.x, self._time)
        return state

    def _find(self, newton: Newton, picked: bool) -> State:
        start, direct, fault = self._point[: self._system.size], None, None
        if self._topology.of(Volume).any():  # which paths shut them in?
            newton.substitute(start.copy(), self._time)
        if self._is_closed():
            return self._settled()
        try:
            direct = self._solve(newton, start, self._modes, far=not picked)
        except SolveError as error:
            fault = error
        faults.check_resistance(self._topology, self._system, solved=not fault)
        if direct and self._is_closed():  # a one-way valve has shut on a volume
            return self._settled()
        if direct and faults.is_passive(self._topology, self._system):
            self._evaluated = direct
            return direct
        found = self._reached(direct, fault) if self._stores(newton) else direct
        if not found:
            raise fault or AssertionError
        if direct and not picked and self._stays_dry(found, direct):
            self.notes.append(self._several(direct, found, "that walls heated from cold reach"))
            return direct
        if not picked and self._followed:
            others = [direct] if direct and not found.is_near(direct.x) else self._probed(found)
            if other := next(iter(others), None):
                self.notes.append(self._several(found, other))
        return found

    def _stays_dry(self, found: State, direct: State) -> bool:
        """Whether a wall that could be wet is dry only as it started warm, as a pipe's may."""
        if found is direct:
            return False
        dry = []
        for state in (found, direct):
            self._system.data[self._system.modes] = state.modes
            self._system.evaluate(state.x, self._time)
            dry.append(faults.dry_walls(self._topology, self._system))
        return bool(dry[0].sum() > dry[1].sum())

    def _stores(self, newton: Newton) -> bool:
        """Whether anything has a state of its own to settle, as paths do not in a steady solve."""
        paths = np.flatnonzero(self._topology.of(Path))
        return bool((newton.scales.stores & ~np.isin(self._system.owners, paths)).any())

    def _is_closed(self) -> bool:
        return checks.has_closed_store(
            self._topology, faults.shut_paths(self._topology, self._system)
        )

    def _solve(self, newton: Newton, start: Floats, modes: Floats, far: bool) -> State:
        system = self._system
        for gently in (False, True):
            x, system.data[system.modes] = start.copy(), modes
            try:
                with explained(self._topology, system):
                    monitor, time = Monitor(system), self._time
                    solved = far and not gently and solve_flows(self._topology, newton, x, time)
                    if not solved or monitor.due():
                        steady.solve_directly(newton, monitor, x, time, far, gently)
                break
            except SolveError as error:
                # Only a root beyond a fluid's range is worth a second try: there may be another.
                if gently or not far or isinstance(error, Unsolved):
                    raise
                newton.scales.forget()
        return State(x, system.data[system.modes], newton)

    def _run(
        self, point: Floats, limits: tuple[float, int], arrived: Callable[[Floats], bool]
    ) -> tuple[State, Floats | None]:
        system, newton = self._system, Newton(self._system)
        system.data[system.modes] = self._modes
        with explained(self._topology, system):
            run, restless = steady.settle(newton, point, self._time, *limits, arrived)
        return State(run.point[: system.size], system.data[system.modes], newton, run), restless

    def _settled(self) -> State:
        """For closed parts, whose steady state depends on what they held."""
        end, restless = self._run(self._point, _EXACT, lambda x: False)
        if restless is not None:
            raise self._never_settles(end, restless)
        return end

    def _reached(self, direct: State | None, fault: SolveError | None) -> State:
        """The state that a run in time comes to, solved exactly."""
        arrived = direct.draws() if direct else lambda x: False
        try:
            end, restless = self._run(self._point, _GUIDING, arrived)
        except SolveError as error:
            self._followed = False
            if direct:
                return direct
            assert fault
            # What did happen in a run says more than equations that could not be solved.
            telling = isinstance(fault, Unsolved) and not isinstance(error, Unsolved)
            raise error if telling else fault from None
        self._followed = restless is None
        if direct and arrived(end.x):
            return direct
        with suppress(SolveError):
            exact = self._solve(Newton(self._system), end.x, end.modes, far=False)
            if not self._is_closed() and (restless is not None or exact.is_near(end.x)):
                return direct if direct and direct.is_near(exact.x) else exact
        if restless is None:
            return self._settled()
        if direct:
            return direct
        raise fault or self._never_settles(end, restless)

    def _probed(self, found: State) -> Iterator[State]:
        """Other states, as reached from starts that are hotter, colder, or flow otherwise."""
        if self._system.size > _MOST_PROBED:
            return
        scales, size = found.newton.scales, self._system.size
        solid = scales.balance & scales.positive & ~scales.pressure
        # A mixture is left as it is, since its states far from the answer are slow to find.
        contents = np.bincount(scales.pressure_of[scales.carried], minlength=size)
        heats = scales.carried & (contents[scales.pressure_of] == 1)
        change = solid * found.x + heats * scales.unknowns
        starts = [found.x + 2.0 * change, found.x - 0.6 * change] if change.any() else []
        if not (stores := self._stores(found.newton)):
            starts += [
                np.where(scales.flow, share * found.x, found.x) for share in (-1.0, 0.1, 5.0)
            ]
        for start in starts:
            with suppress(FluidnetError):
                if stores:
                    point = np.append(start, self._point[size:])
                    other, restless = self._run(point, _PROBING, found.is_near)
                else:
                    other, restless = (
                        self._solve(Newton(self._system), start, found.modes, False),
                        None,
                    )
                if restless is None and not found.is_near(other.x):
                    yield other

    def _several(self, found: State, other: State, which: str = "") -> str:
        row = int(found.distances(other.x).argmax())
        name = self._system.element(self._system.entry_at(self._system.places[row])[0]).name
        if not (which or self._stores(found.newton)):
            which = "nearest the solver's first guess"
        which = which or "it settles to from its initial values"
        return (
            f"{name}: the network has several steady states, and this is the one {which}. To pick "
            "another, give steady(start=...) an earlier result that ends near it."
        )

    def _never_settles(self, end: State, restless: Floats) -> ModelError:
        row = (restless * end.newton.scales.stores).argmax()
        element, entry = self._system.entry_at(self._system.places[row])
        return ModelError(
            f"{self._system.element(element).name}: its {entry.field.equation} never settles, so "
            "there is no steady state. Join it to a Plenum or a Boundary, or simulate the network "
            "in time."
        )
