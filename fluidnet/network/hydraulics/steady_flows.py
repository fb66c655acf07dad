"""Newton's method on a network of liquid, with a matrix that has a row for each lump only.

Each path's flow is eliminated (Todini and Pilati, 1988), with the fluid's properties held. The
enthalpies then follow from the flows. The elements' own equations say what such a round left out,
and the next round makes that good: so the answer is theirs.
"""

import math

import numpy as np

from fluidnet.compiling import jit
from fluidnet.compiling.memory import Floats
from fluidnet.elements.fluid.lumps import Junction, Lump
from fluidnet.elements.fluid.paths import Path
from fluidnet.elements.fluid.pipe import PlainPipe
from fluidnet.network.hydraulics.devices import Devices
from fluidnet.network.hydraulics.mains import Mains
from fluidnet.network.hydraulics.pipes import Pipes
from fluidnet.network.topology import Topology
from fluidnet.properties.state import DENSITY, ENTHALPY, PRESSURE, QUALITY, VISCOSITY
from fluidnet.solver.linear.fronts import Fronts
from fluidnet.solver.linear.plan import Plan
from fluidnet.solver.newton.newton import Newton
from fluidnet.solver.steady import ENOUGH, GOAL
from fluidnet.solver.system import loops

FEWEST_PIPES = 500  # with fewer, it saves only milliseconds, and is not worth compiling
_MOST_STEPS, _MOST_ROUNDS = 30, 10
_SLOW = 0.3  # a round that leaves more of the last one's change calls for the whole matrix


def solve_flows(topology: Topology, newton: Newton, x: Floats, time: float) -> bool:
    """Bring x toward the steady state, if this is such a network.

    Returns whether it is there, with the system evaluated.
    """
    system = newton.system
    pipes = sum(len(group.rows) for group in system.groups if group.cls is PlainPipe)
    if not (jit.ENABLED and pipes >= FEWEST_PIPES and topology.has(Junction)):
        return False
    system.set(steady=True, storing=False)
    if system.wires:
        newton.substitute(x, time)
    else:
        system.evaluate_first(np.flatnonzero(topology.of(Lump))[-1] + 1, x, time)
    return _Rounds(topology, newton).solve(x, time)


class _Rounds:
    def __init__(self, topology: Topology, newton: Newton) -> None:
        system = self._system = newton.system
        self._descent, lumps = newton.descent, np.flatnonzero(topology.of(Lump))
        is_free = system.unknowns["P"][lumps] >= 0
        free, lumps = lumps[is_free], np.append(lumps[is_free], lumps[~is_free])
        pipes = [group for group in system.groups if group.cls is PlainPipe]
        others = [x for x in system.groups if issubclass(x.cls, Path) and x.cls is not PlainPipe]
        groups, self._pipe_count = pipes + others, sum(len(group.rows) for group in pipes)
        paths = np.concatenate([group.first + np.arange(len(group.rows)) for group in groups])
        numbers = np.empty(topology.count, np.uint32)
        numbers[lumps] = np.arange(len(lumps))
        ends = np.column_stack([numbers[topology.a[paths]], numbers[topology.b[paths]]])
        self._mains = mains = Mains(groups, ends, len(lumps), len(free))
        self._pipes, self._devices = Pipes(mains, pipes), Devices(mains, system, others)
        self._states = system.structure[lumps, loops.EXPOSED].astype(int)
        self._P, self._h = system.unknowns["P"][free], system.unknowns["enthalpy"][free]
        self._flows = system.unknowns["current"][paths]
        self._mass, self._energy = np.zeros((2, len(lumps)))  # what the lumps gain besides
        self._factors: list[Fronts] = []  # in the pressures, and in the enthalpies

    def solve(self, x: Floats, time: float) -> bool:
        mains, start, last = self._mains, x.copy(), math.inf
        for turn in range(_MOST_ROUNDS):
            if not ((turn == 0 or self._system.evaluate(x, time)) and self._read(x, turn > 0)):
                x[:] = start
                break
            size = self._find_flows(from_rest=turn == 0)
            size = max(self._find_enthalpies(), size) if size < math.inf else size
            if turn and (size < GOAL or _SLOW * last < size < ENOUGH):
                # A second step has left the devices' rows away from x.
                return self._is_all(x) and (self._steps == 1 or self._system.evaluate(x, time))
            if not size < _SLOW * last:
                break
            x[self._P], x[self._h] = mains.P[: mains.free], mains.h[: mains.free]
            x[self._flows], last = mains.flow, size if turn else math.inf
        return False

    def _is_all(self, x: Floats) -> bool:
        """Whether every other equation is met, and nothing but paths has a state to settle."""
        system, scales = self._system, self._descent.scales
        scales.measure_unknowns(x)
        unmet = np.abs(system.values[: len(x)]) > GOAL * scales.signals
        unmet[self._P] = unmet[self._h] = unmet[self._flows] = False
        others = (group for group in system.groups if not issubclass(group.cls, Path))
        terms = (term for group in others for term in group.layout.terms)
        return not (unmet.any() or any(term.kind == "stored" for term in terms))

    def _read(self, x: Floats, evaluated: bool) -> bool:
        """Take the lumps' states, and any residuals. Returns whether all of them are liquid."""
        mains, data, values = self._mains, self._system.data, self._system.values
        mains.P[:], mains.h[:] = data[self._states + PRESSURE], data[self._states + ENTHALPY]
        mains.density[:] = data[self._states + DENSITY]
        mains.viscosity[:], mains.flow[:] = data[self._states + VISCOSITY], x[self._flows]
        if evaluated:
            self._pipes.evaluate()
            self._pipes.agree(values[self._flows[: self._pipe_count]])
            mains.right[:] = 0.0
            mains.gather_mass()
            self._mass[: mains.free] = values[self._P] - mains.right[: mains.free]
            mains.right[:] = 0.0
            self._gather_energy()
            self._energy[: mains.free] = values[self._h] - mains.right[: mains.free]
        return not data[self._states[: mains.free] + QUALITY].any()

    def _find_flows(self, from_rest: bool) -> float:
        """Returns the size of the largest step, or infinity if they were not found."""
        mains, largest, last = self._mains, 0.0, 0.0
        # What a one-way valve traps goes back toward its first guess, and keeps no overshoot.
        anchor = mains.P.copy() if from_rest and self._descent.latches else None
        self._devices.impose(not from_rest)
        for step in range(_MOST_STEPS):
            changed = self._devices.conduct(from_rest and not step)
            if from_rest and not step:
                self._pipes.start()
            else:
                if step:
                    self._pipes.evaluate()
                changed = self._pipes.conduct(changed)
            if changed or not self._factors:
                mains.conduct()
                if not self._factor(0):
                    break
            mains.right[:] = self._mass
            if anchor is not None:
                mains.right -= mains.trace * (mains.P - anchor)
            mains.gather_mass()
            self._factors[0].solve(mains.right)
            self._descent.iterations, self._steps = self._descent.iterations + 1, step + 1
            if not (size := mains.move()) < math.inf:
                break
            rate, largest, last = size / max(last, size, 1e-300), max(largest, size), size
            stalls = step and size < ENOUGH and rate > _SLOW
            if size < GOAL or size * rate < 0.1 * GOAL or stalls:
                return largest
        return math.inf

    def _find_enthalpies(self) -> float:
        """Returns the size of their change."""
        mains = self._mains
        mains.right[:] = self._energy
        self._gather_energy()
        if mains.is_mixed():
            return 0.0
        if not self._factor(1):
            return math.inf
        self._factors[1].solve(mains.right)
        return mains.warm()

    def _gather_energy(self) -> None:
        self._pipes.stir()
        self._devices.stir()
        self._mains.gather_energy()

    def _factor(self, which: int) -> bool:
        entries = self._mains.entries[:-1]
        if not self._factors:
            plan = Plan(*self._mains.pattern, entries)
            self._factors = [Fronts(plan), Fronts(plan)]
        self._descent.factorizations += 1
        return self._factors[which].factor(entries)
