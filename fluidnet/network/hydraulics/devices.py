"""Every other path as a conductance, by differences of its own equations."""

import math
from typing import Annotated

import numpy as np

from fluidnet.compiling.memory import Floats, Indices, address_of, call, pointer
from fluidnet.compiling.shapes import Flags
from fluidnet.compiling.structs import Struct, native
from fluidnet.elements.fluid.paths import SMALL_DROP, Imposed
from fluidnet.elements.valves.self_acting_valves import SelfActing
from fluidnet.network.hydraulics.mains import ROUNDING, USUAL_SPEED, A, B, Mains
from fluidnet.properties.state import PRESSURE, STATE_SIZE
from fluidnet.solver.system import loops as at
from fluidnet.solver.system.differences import NUDGE
from fluidnet.solver.system.groups import Rows
from fluidnet.solver.system.loops import Loops
from fluidnet.solver.system.system import System

_FIELDS = ("current", "shut", "power", "idle_exchange")
_FLOW, _SHUT, _POWER, _IDLE = range(len(_FIELDS))
_MOST_CONDUCTANCE = 1e4  # kg/s for each pascal, which stands for a path with no resistance
_NEAR = 0.05  # of its flow: a law that is met so well is linearized where it is
_HALVINGS = 8


class Devices(Struct, only_for="hydraulics"):
    """The last paths of the mains."""

    _mains: Mains
    _loops: Loops
    _first: int
    _elements: Indices
    _places: Annotated[Indices, len(_FIELDS)]  # in the system's data
    _states: Floats  # copies of those at a path's ends, whose pressures may be moved
    _rows: Indices  # their own equations
    _imposed: Flags
    _gives_flow: Flags  # from the pressures, as a valve's law does

    def __init__(self, mains: Mains, system: System, groups: list[Rows]) -> None:
        self._mains, self._loops, self._states = mains, system.loops, np.empty(2 * STATE_SIZE)
        spans = [np.arange(group.first, group.first + len(group.rows)) for group in groups]
        self._elements, counts = np.concatenate([np.empty(0, int), *spans]), list(map(len, spans))
        offsets = [[group.layout.offsets[name] for name in _FIELDS] for group in groups]
        each = np.array(offsets, int).reshape(-1, len(_FIELDS)).repeat(counts, 0)
        self._places = system.starts[self._elements, None] + each
        self._rows = system.unknowns["current"][self._elements].astype(int)
        self._first, classes = len(mains.flow) - len(each), [group.cls for group in groups]
        self._imposed = np.array([issubclass(c, Imposed) for c in classes], bool).repeat(counts)
        laws = [issubclass(cls, SelfActing) or "current" in cls.explicit for cls in classes]
        self._gives_flow = np.array(laws, bool).repeat(counts)

    @native
    def impose(self, evaluated: bool) -> None:
        """Take the flows that do not feel the pressures."""
        calls, surplus = self._loops.calls, self._mains.surplus
        for d in range(len(self._elements)):
            e, k = self._elements[d], self._first + d
            if self._imposed[d] and evaluated:
                surplus[k] = self._loops.values[self._rows[d]]
            elif self._imposed[d]:
                a, b = calls[e, at.EXPOSED_A], calls[e, at.EXPOSED_B]
                surplus[k] = self._run(d, self._mains.flow[k], a, b)

    @native
    def conduct(self, from_rest: bool) -> bool:
        """Linearize the other laws. Returns whether any conductance changed."""
        mains, changed = self._mains, False
        for d in range(len(self._elements)):
            k = self._first + d
            if not self._imposed[d]:
                by_a, by_b = mains.by_a[k], mains.by_b[k]
                self._linearize(d, from_rest)
                changed |= by_a != mains.by_a[k] or by_b != mains.by_b[k]
        return changed

    @native
    def stir(self) -> None:
        """Give the mains each one's power and idle exchange, as last worked out."""
        mains, data = self._mains, self._loops.data
        for d in range(len(self._elements)):
            mains.power[self._first + d] = data[self._places[d, _POWER]]
            mains.idle[self._first + d] = data[self._places[d, _IDLE]]

    def _linearize(self, d: int, from_rest: bool) -> None:
        mains, k = self._mains, self._first + d
        a, b, flow = mains.ends[k, A], mains.ends[k, B], mains.flow[k]
        if from_rest and flow == 0.0:  # so every one-way valve starts open
            flow = USUAL_SPEED * mains.typical[k] * mains.density[a]
        Pa, Pb = mains.P[a], mains.P[b]
        residual = self._residual(d, flow, Pa, Pb)
        # A valve's tangent is a poor guide from off its law, and none while it is shut.
        is_off = flow > 0.0 if self._is_shut(d) else abs(residual) > _NEAR * abs(flow)
        if self._gives_flow[d] and is_off:
            spread = self._spread(d, flow, Pa, Pb, residual)
            Pa, Pb = Pa * spread, Pb / spread
            residual = self._residual(d, flow, Pa, Pb)
        own, by_a, by_b = 1.0, 0.0, 0.0
        if not self._is_shut(d):
            scale = max(abs(flow), mains.typical[k])
            own = (residual - self._residual(d, flow + NUDGE * scale, Pa, Pb)) / (NUDGE * scale)
            by_a = (self._residual(d, flow, Pa + NUDGE * Pa, Pb) - residual) / (NUDGE * Pa)
            by_b = (residual - self._residual(d, flow, Pa, Pb - NUDGE * Pb)) / (-NUDGE * Pb)
            self._residual(d, flow, Pa, Pb)
            by_a, by_b = max(by_a, 0.0), max(by_b, 0.0)
            own = max(abs(own), max(by_a, by_b) / _MOST_CONDUCTANCE)
            if abs(residual) < ROUNDING * (own * scale + by_a * Pa + by_b * Pb):
                residual = 0.0
        residual += by_a * (mains.P[a] - Pa) - by_b * (mains.P[b] - Pb)
        mains.by_a[k], mains.by_b[k] = by_a / own, by_b / own
        mains.surplus[k] = residual / own + (flow - mains.flow[k])

    def _spread(self, d: int, flow: float, Pa: float, Pb: float, residual: float) -> float:
        """The factor by which to move the pressures apart so that they just drive a flow, or 1."""
        near, far = 0.0, math.copysign(0.1 * SMALL_DROP, -residual)
        while (self._residual(d, flow, Pa * math.exp(far), Pb * math.exp(-far)) > 0.0) == (far < 0):
            near, far = far, 4.0 * far
            if abs(far) > 2.0:
                return 1.0
        low, high = min(near, far), max(near, far)
        for _ in range(_HALVINGS):
            middle = 0.5 * (low + high)
            drives = self._residual(d, flow, Pa * math.exp(middle), Pb * math.exp(-middle)) > 0.0
            low, high = (low, middle) if drives else (middle, high)
        return math.exp(high)

    def _is_shut(self, d: int) -> bool:
        return bool(self._loops.data[self._places[d, _SHUT]] > 0.0)

    def _residual(self, d: int, flow: float, Pa: float, Pb: float) -> float:
        loops, e, states = self._loops, self._elements[d], self._states
        a, b = pointer(loops.calls[e, at.EXPOSED_A]), pointer(loops.calls[e, at.EXPOSED_B])
        for i in range(STATE_SIZE):
            states[i], states[STATE_SIZE + i] = a[i], b[i]
        states[PRESSURE], states[STATE_SIZE + PRESSURE] = Pa, Pb
        return self._run(d, flow, address_of(states), address_of(states) + 8 * STATE_SIZE)

    def _run(self, d: int, flow: float, a: int, b: int) -> float:
        """The residual of a path's own equation, between the states at two addresses."""
        loops, e = self._loops, self._elements[d]
        loops.data[self._places[d, _FLOW]] = flow
        residual = (
            0.0 if call(loops.calls[e, at.KERNEL], loops.calls[e, at.ROW], a, b) else math.nan
        )
        for k in range(loops.structure[e, at.FIRST_TERM], loops.structure[e + 1, at.FIRST_TERM]):
            if loops.terms[k, at.TARGET] == self._rows[d]:
                residual += loops.signs[k] * loops.data[loops.terms[k, at.PLACE]]
        return residual
