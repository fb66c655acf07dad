"""How closely sound waves are followed: a slam's first peaks are, and endless ringing is not."""

import math

import numpy as np

from fluidnet.compiling.memory import Floats, Indices
from fluidnet.compiling.structs import Struct, native
from fluidnet.elements.contract.fields import ADMITTANCE, FLOW, PRESSURE
from fluidnet.solver.newton.descent import Descent

# The error allowed is this times the root of rtol, of the surge that would stop the flow (from 1 %
# to all of a lump's highest pressure). It is a quarter of that in the first steps of a front.
_SHARE, _LEAST_SURGE, _FRONT = 0.2, 0.01, 150
# Ringing that has gone on for so many steps with no new peak, and would for so many more, is let
# fade: the error allowed doubles every few steps, up to a limit.
_FIRST_PEAKS, _ENDLESS, _DOUBLING, _MOST_FADING = 1000, 3000, 40, 200.0
_STRONG = 1e-3  # of the pressure: fading that lets go of larger errors is worth a note


class Waves(Struct):
    """Knows the paths that have inertia, and the lumps at their ends."""

    _descent: Descent
    _rtol: float
    damped_from: float  # the time from which a strong wave was let fade
    _own: Indices  # those paths' unknowns, and for each, its path's flow, admittance and ends
    _flows: Indices
    _admittances: Indices
    _ends: Indices
    _highest: Floats
    _peaks: Floats
    _faint: Floats
    _sums: Floats
    _since: float
    _time: float
    _steps: int
    _fading: float

    def __init__(self, descent: Descent, rtol: float) -> None:
        self._descent, self._rtol, self.damped_from, system = (
            descent,
            rtol,
            math.inf,
            descent.system,
        )
        columns, places, _ = system.acting_as(ADMITTANCE)
        column_of = np.full(system.count, -1)
        column_of[columns] = np.arange(len(columns))
        self._own = np.flatnonzero(column_of[system.owners] >= 0)
        which = column_of[system.owners[self._own]]
        self._flows, self._admittances = system.unknowns_of(columns, FLOW)[which], places[which]
        self._ends = system.unknowns_of(system.ports[columns[which]].ravel(), PRESSURE)
        self._highest, self._peaks, self._faint = np.zeros((3, system.size))
        self._sums = np.zeros(system.length)

    @native
    def present(self) -> bool:
        for k in range(len(self._own)):  # noqa: SIM110
            if self._descent.loops.data[self._admittances[k]] != 0.0:
                return True
        return False

    @native
    def restart(self, time: float) -> None:
        self._since, self._time, self._steps, self._fading = time, time, 0, 0.25

    @native
    def accept(self, time: float, length: float, until: float) -> None:
        self._time, self._steps = time, self._steps + 1
        mean = (time - self._since) / self._steps
        if length > 30.0 * mean:  # it has died away
            self.restart(time)
        elif self._steps > _FIRST_PEAKS and until - time > _ENDLESS * mean:
            self._fading = min(self._fading * 2.0 ** (1 / _DOUBLING), _MOST_FADING)
        elif self._steps == _FRONT:
            self._fading = 1.0

    @native
    def allow(self, allowed: Floats) -> None:
        """Add a faint wave's pressure, momentum and mass to the errors allowed, over rtol."""
        scales, jacobian, data = (
            self._descent.scales,
            self._descent.jacobian,
            self._descent.loops.data,
        )
        faint, sums, own, flows = self._faint, self._sums, self._own, self._flows
        size = len(faint)
        self._measure_pressures()
        for i in range(size):
            allowed[i] = max(allowed[i], faint[i] * scales.tested[i])
        jacobian.multiply(faint, sums, True)
        for k in range(len(own)):
            faint[own[k]] = 0.5 * sums[flows[k]] * data[self._admittances[k]] * scales.flow[own[k]]
        jacobian.multiply(faint, sums, True)
        faint[:] = 0.0
        for k in range(len(own)):
            allowed[size + own[k]] += sums[size + own[k]]
            faint[flows[k]] = sums[size + flows[k]] * data[self._admittances[k]]
        # That flow, over the time in which the wave passes, is what it leaves in the lumps.
        jacobian.multiply(faint, sums, True)
        for i in range(size):
            allowed[size + i] += sums[i] * (scales.stores[i] and scales.pressure_of[i] >= 0)

    def _measure_pressures(self) -> None:
        """Put in `_faint` how large such a wave is at each lump."""
        scales, highest, faint, rose = self._descent.scales, self._highest, self._faint, False
        for i in range(len(faint)):
            highest[i], faint[i] = max(highest[i], scales.unknowns[i] * scales.pressure[i]), 0.0
            rose |= highest[i] > 1.2 * self._peaks[i]
        if rose:
            self._peaks[:] = highest
            self._since, self._steps, self._fading = self._time, 0, min(self._fading, 1.0)
        for k in range(len(self._ends)):
            end, admittance = self._ends[k], self._descent.loops.data[self._admittances[k >> 1]]
            if end >= 0:  # no plenum
                surge = scales.unknowns[self._flows[k >> 1]] / (admittance + 1e-290)
                faint[end] = max(faint[end], surge)
        share = self._fading * _SHARE / math.sqrt(self._rtol)
        for i in range(len(faint)):
            faint[i] = share * min(max(faint[i], _LEAST_SURGE * highest[i]), highest[i])
            if self._fading > 10.0 and self._rtol * faint[i] > _STRONG * highest[i]:
                self.damped_from = min(self.damped_from, self._time)
