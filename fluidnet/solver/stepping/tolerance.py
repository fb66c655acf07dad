"""The error that a step may make in each number of its point."""

import numpy as np

from fluidnet.compiling.memory import Floats, Indices
from fluidnet.compiling.shapes import Flags
from fluidnet.compiling.structs import Struct, native
from fluidnet.elements.contract.fields import PRESSURE
from fluidnet.solver.newton.descent import Descent
from fluidnet.solver.stepping.bdf import HIGHEST_ORDER, History
from fluidnet.solver.stepping.waves import Waves
from fluidnet.solver.system.regimes import Regimes

_OLD = 8  # steps, after which the errors allowed are weighed again


class Tolerance(Struct):
    """Covers what is stored and volumes' pressures, and the totals where inputs vary in time."""

    _descent: Descent
    _history: History
    waves: Waves
    _rtol: float
    span: float  # of the run
    rough: Flags  # the unknowns that no polynomial through the last steps can follow
    _any_rough: bool
    _phases: Regimes
    _pressures: Indices  # of those lumps, and for each, the steps for which a kink stays in history
    _recent: Indices
    _kinds: Indices  # of the totals, if they are tested, and for each, its highest rate so far
    _busiest: Floats
    _most: Floats  # of each kind
    _idle: Flags  # the totals that have no size yet
    _allowed: Floats
    _age: int

    def __init__(self, descent: Descent, history: History, rtol: float, driven: bool) -> None:
        self._descent, self._history, self._rtol, system = descent, history, rtol, descent.system
        self.waves, self._allowed = Waves(descent, rtol), np.zeros(system.length)
        kinds = np.unique(system.kinds_of_total if driven else [], return_inverse=True)[1]
        self._kinds, self._idle = kinds.astype(np.int64), np.zeros(len(kinds), bool)
        self._busiest, self._most = np.zeros((2, len(kinds)))
        lumps, _, self._pressures = system.acting_as(PRESSURE)
        self._phases, self._recent = Regimes(system, lumps), np.zeros(len(lumps), np.int64)
        self.rough = np.zeros(system.size, bool)

    @native
    def restart(self, point: Floats) -> None:
        self._phases.note()
        self._recent[:], self.rough[:], self._any_rough = 0, False, False
        self._weigh(point, False)

    @native
    def review(self, point: Floats, failed: bool) -> None:
        """Bring the allowed errors up to date for a step's point, which was just evaluated."""
        self._age += 1
        if self._any_rough or self._phases.changed():
            self._mark()
        woke, rates = False, self._descent.loops.values[2 * len(self.rough) :]
        for k in range(len(self._idle)):
            woke |= self._idle[k] and rates[k] != 0.0
        if self._age >= _OLD or failed or woke or self._any_rough:
            self._weigh(point, self._history.count > 2)

    @native
    def accept(self, order: int) -> None:
        if self._any_rough or self._history.count <= HIGHEST_ORDER:
            self._age = _OLD
        if self._any_rough:
            changed = self._phases.next_changed(0)
            for k in range(len(self._recent)):
                self._recent[k] = order + 1 if k == changed else max(self._recent[k] - 1, 0)
                changed = self._phases.next_changed(k + 1) if k == changed else changed
            self._phases.note()
            self._mark()

    def _mark(self) -> None:
        """A lump that has changed phase has a kink in its pressure and enthalpy."""
        rough, pressure_of = self.rough, self._descent.scales.pressure_of
        changed, self._any_rough = self._phases.next_changed(0), False
        for k in range(len(self._recent)):
            rough[self._pressures[k]] = k == changed or self._recent[k] > 0
            changed = self._phases.next_changed(k + 1) if k == changed else changed
        for i in range(len(rough)):
            rough[i] = pressure_of[i] >= 0 and rough[pressure_of[i]]
            self._any_rough |= rough[i]

    def _weigh(self, point: Floats, pressures: bool) -> None:
        scales, size, allowed, self._age = self._descent.scales, len(self.rough), self._allowed, 0
        scales.remember(point[:size])
        scales.measure_unknowns(point[:size])
        scales.measure_terms()
        allowed[size : 2 * size] = scales.terms[size : 2 * size]
        for i in range(size):
            allowed[i] = scales.unknowns[i] * scales.tested[i]
        if self.waves.present():
            self.waves.allow(allowed)
        for i in range(size):
            allowed[i] = allowed[i] if pressures and not self.rough[i] else 0.0
        self._weigh_totals(point, 2 * size)
        self._history.allow(allowed, self._rtol)

    def _weigh_totals(self, point: Floats, first: int) -> None:
        """Flows and heats that a table or a formula drives may pass through no storage at all."""
        sizes, most, kinds = self._allowed[first:], self._most, self._kinds
        most[:] = 0.0
        for k in range(len(kinds)):
            self._busiest[k] = max(self._busiest[k], abs(self._descent.loops.values[first + k]))
            rate = max(self._busiest[k], 1e-3 * self._descent.scales.terms[first + k])
            sizes[k], self._idle[k] = abs(point[first + k]) + 0.1 * self.span * rate, rate == 0.0
            most[kinds[k]] = max(most[kinds[k]], sizes[k])
        for k in range(len(kinds)):  # a millionth of the largest may be only rounding
            sizes[k] = 10.0 * (sizes[k] + 1e-6 * most[kinds[k]])
