"""Plain pipes as conductances, by their law for a liquid whose properties are held.

The loops are short and all but free of branches, so the processor works on several pipes at once.
"""

import math
from functools import partial

import numpy as np

from fluidnet.compiling.memory import Floats
from fluidnet.compiling.structs import Struct, native
from fluidnet.correlations import friction
from fluidnet.correlations.blending import ramp
from fluidnet.correlations.friction import LAMINAR_LIMIT, TURBULENT_LIMIT
from fluidnet.elements.fluid.losses import squared
from fluidnet.elements.fluid.paths import idle_flow, stirring
from fluidnet.network.hydraulics.mains import ROUNDING, USUAL_SPEED, A, B, Mains, column_of
from fluidnet.solver.system.groups import Rows

_NEAR = 0.1  # a law that is met to this share keeps its tangent
_DRIFT = 0.03  # the most by which a conductance may differ from that in the factors
_TRACE = 1e-11  # of a pipe's conductance, which it adds to each end's trace
_NUDGE = 1e-3  # in Re, or in a flux
_LOSSES = ("loss_coefficient", "fitted", "entrance_loss", "exit_loss")


class Pipes(Struct, only_for="hydraulics"):
    """The first paths of the mains."""

    _mains: Mains
    _area: Floats
    _diameter: Floats
    _slenderness: Floats  # length over diameter; 0 with a fixed friction factor
    _roughness: Floats  # over diameter
    _losses: Floats  # K, with any fixed friction
    _rest: Floats  # of the element's own equation, which this law leaves out
    # At the flows last given:
    _drive: Floats
    _density: Floats
    _reynolds: Floats
    _loss: Floats
    _slope: Floats

    def __init__(self, mains: Mains, groups: list[Rows]) -> None:
        self._mains, column = mains, partial(column_of, groups)
        diameter, area, fixed = map(column, ("diameter", "area", "friction"))
        self._area = np.where(np.isnan(area), math.pi / 4 * diameter**2, area)
        slenderness, self._roughness = column("length") / diameter, column("roughness") / diameter
        self._diameter, self._slenderness = diameter, slenderness * np.isnan(fixed)
        self._losses = sum(map(column, _LOSSES), np.fmax(fixed, 0.0) * slenderness)
        work = np.zeros((6, len(area)))
        self._rest, self._drive, self._density, self._reynolds, self._loss, self._slope = work

    @native
    def start(self) -> None:
        """Linearize each law by its chord from rest to a usual speed."""
        mains, usual = self._mains, self._mains.surplus
        for k in range(len(self._rest)):
            usual[k] = USUAL_SPEED * self._area[k] * mains.density[mains.ends[k, A]]
        self._evaluate(usual)
        for k in range(len(self._rest)):
            mains.by_a[k] = mains.by_b[k] = usual[k] / self._loss[k]
            mains.surplus[k] = mains.by_a[k] * self._drive[k] - mains.flow[k]
            for end in (A, B):
                mains.trace[mains.ends[k, end]] += _TRACE * mains.by_a[k]

    @native
    def evaluate(self) -> None:
        self._evaluate(self._mains.flow)

    @native
    def agree(self, residuals: Floats) -> None:
        """Make the law, as just evaluated, give the residuals that the elements give."""
        for k in range(len(self._rest)):
            self._rest[k] = residuals[k] - self._drive[k] + self._loss[k]

    @native
    def conduct(self, renew: bool) -> bool:
        """Linearize it there. Returns whether the conductances changed, as they do to `renew`."""
        mains, slope = self._mains, self._slope
        for k in range(len(slope)):
            drive, loss = self._drive[k] + self._rest[k], self._loss[k]
            # On a square law the tangent only halves a flow that is far too large.
            chord = 0.5 + 0.5 * math.sqrt(abs(drive / loss))
            slope[k] *= chord if abs(drive) < (1.0 - _NEAR) * abs(loss) else 1.0
            renew |= abs(slope[k] * mains.by_a[k] - 1.0) > _DRIFT
        for k in range(len(slope) if renew else 0):
            mains.by_a[k] = mains.by_b[k] = 1.0 / slope[k]
        for k in range(len(slope)):
            residual = self._drive[k] + self._rest[k] - self._loss[k]
            is_noise = abs(residual) < 2.0 * ROUNDING * mains.P[mains.ends[k, A]]
            mains.surplus[k] = 0.0 if is_noise else residual * mains.by_a[k]
        return renew

    @native
    def stir(self) -> None:
        """Give the mains each pipe's idle exchange."""
        mains = self._mains
        for k in range(len(self._rest)):
            flow, typical = mains.flow[k], mains.typical[k]
            mains.idle[k] = idle_flow(flow, typical, 1.0)
            a, b = mains.ends[k, A], mains.ends[k, B]
            if mains.lift[k] != 0.0 and max(a, b) < mains.free:
                mains.idle[k] += stirring(flow, typical * min(mains.density[a], mains.density[b]))

    def _evaluate(self, flows: Floats) -> None:
        mains, reynolds, loss, slope = self._mains, self._reynolds, self._loss, self._slope
        for k in range(len(loss)):
            a, b = mains.ends[k, A], mains.ends[k, B]
            head = 0.5 * (mains.density[a] + mains.density[b]) * mains.lift[k]
            upstream = mains.ends[k, int(flows[k] < 0.0)]
            self._drive[k] = mains.P[a] - mains.P[b] - head
            self._density[k], slope[k] = mains.density[upstream], mains.viscosity[upstream]
        for k in range(len(loss)):
            viscosity = slope[k] if self._slenderness[k] else 1.0  # a fixed factor needs none
            diameter, area = self._diameter[k], self._area[k]
            reynolds[k] = abs(flows[k]) * diameter / (area * viscosity)
            # The loss over the flow, for each unit of f Re.
            slope[k] = 0.5 * viscosity * self._slenderness[k] / (diameter * area * self._density[k])
        for k in range(len(loss)):
            loss[k] = friction.colebrook(max(reynolds[k], LAMINAR_LIMIT), self._roughness[k])
        for k in range(len(loss)):
            product, rise = _darcy(reynolds[k], self._roughness[k], loss[k])
            loss[k], slope[k] = slope[k] * product * flows[k], slope[k] * (product + rise)
        for k in range(len(loss)):
            if self._losses[k] != 0.0:
                flux, density = abs(flows[k]) / self._area[k], self._density[k]
                square, weight = squared(flux, density), self._losses[k] / density
                rise = (squared(flux + _NUDGE, density) - square) / _NUDGE
                loss[k] += math.copysign(weight * square, flows[k])
                slope[k] += weight * rise / self._area[k]


def _darcy(reynolds: float, roughness: float, colebrook: float) -> tuple[float, float]:
    """f Re, and its slope in the logarithm of Re."""
    turbulent, rough = reynolds * colebrook, reynolds * roughness / (3.7 * 2.51)
    terms = 0.5 * math.log(10.0) * (rough + 1.0 / math.sqrt(colebrook))
    share = ramp(reynolds, LAMINAR_LIMIT, TURBULENT_LIMIT)
    rise = (ramp(reynolds + _NUDGE, LAMINAR_LIMIT, TURBULENT_LIMIT) - share) * reynolds / _NUDGE
    rise = rise * (turbulent - 64.0) + share * turbulent * (terms - 1.0) / (terms + 1.0)
    return 64.0 + share * (turbulent - 64.0), rise
