"""Plain pipes as conductances, by their law for a liquid whose properties are held."""

import math

import numpy as np

from fluidnet.compiling.memory import Floats
from fluidnet.compiling.structs import Struct, native
from fluidnet.correlations import friction
from fluidnet.elements.fluid.losses import squared
from fluidnet.elements.fluid.paths import idle_flow, stirring
from fluidnet.network.hydraulics.mains import ROUNDING, USUAL_SPEED, A, B, Mains
from fluidnet.solver.system.groups import Rows

_NEAR = 0.1  # a law that is met to this share keeps its tangent
_DRIFT = 0.03  # the most by which a conductance may differ from that in the factors
_TRACE = 1e-11  # of a pipe's conductance, which it adds to each end's trace
_LOSSES = ("loss_coefficient", "fitted", "entrance_loss", "exit_loss")


class Pipes(Struct):
    """The first paths of the mains."""

    _mains: Mains
    _area: Floats
    _diameter: Floats
    _slenderness: Floats  # length over diameter
    _roughness: Floats  # over diameter
    _friction: Floats
    _losses: Floats
    _slopes: Floats  # of the loss in the flow
    _rest: Floats  # of the element's own equation, which this law leaves out

    def __init__(self, mains: Mains, group: Rows) -> None:
        self._mains, column = mains, group.column
        self._diameter = diameter = column("diameter").copy()
        self._area = np.where(np.isnan(column("area")), math.pi / 4 * diameter**2, column("area"))
        self._slenderness = column("length") / diameter
        self._roughness, self._friction = column("roughness") / diameter, column("friction").copy()
        self._losses = np.sum([column(name) for name in _LOSSES], axis=0)
        self._slopes, self._rest = np.zeros((2, len(diameter)))

    @native
    def agree(self, residuals: Floats) -> None:
        """Make the law give these residuals, which the elements give."""
        for k in range(len(self._rest)):
            flow = self._mains.flow[k]
            self._rest[k] = residuals[k] - self._drive(k) + self._loss(k, flow)

    @native
    def conduct(self, renew: bool) -> bool:
        """Linearize each law. Returns whether the conductances changed, as they do to `renew`."""
        mains = self._mains
        for k in range(len(self._rest)):
            a, b, flow = mains.ends[k, A], mains.ends[k, B], mains.flow[k]
            drive, loss = self._drive(k) + self._rest[k], self._loss(k, flow)
            if abs(drive) < (1.0 - _NEAR) * abs(loss):
                # On a square law the tangent only halves a flow that is far too large.
                self._slopes[k] *= 0.5 + 0.5 * math.sqrt(abs(drive / loss))
            is_noise = abs(drive - loss) < ROUNDING * (mains.P[a] + mains.P[b])
            mains.surplus[k] = 0.0 if is_noise else drive - loss
            renew |= abs(self._slopes[k] * mains.by_a[k] - 1.0) > _DRIFT
        for k in range(len(self._rest)):
            if renew:
                mains.by_a[k] = mains.by_b[k] = 1.0 / self._slopes[k]
            mains.surplus[k] *= mains.by_a[k]
        return renew

    @native
    def start(self) -> None:
        """Linearize each law by its chord from rest to a usual speed."""
        mains = self._mains
        for k in range(len(self._rest)):
            usual = USUAL_SPEED * self._area[k] * mains.density[mains.ends[k, A]]
            mains.by_a[k] = mains.by_b[k] = usual / self._loss(k, usual)
            mains.surplus[k] = mains.by_a[k] * self._drive(k) - mains.flow[k]
            for end in (A, B):
                mains.trace[mains.ends[k, end]] += _TRACE * mains.by_a[k]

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

    def _drive(self, k: int) -> float:
        mains = self._mains
        a, b = mains.ends[k, A], mains.ends[k, B]
        return mains.P[a] - mains.P[b] - 0.5 * (mains.density[a] + mains.density[b]) * mains.lift[k]

    def _loss(self, k: int, flow: float) -> float:
        """The pressure that a flow loses. Its slope is left in `_slopes`."""
        mains = self._mains
        upstream = mains.ends[k, A if flow >= 0.0 else B]
        density, per_area = mains.density[upstream], 1.0 / self._area[k]
        flux, K, drag, slope = abs(flow) * per_area, self._losses[k], 0.0, 0.0
        if math.isnan(self._friction[k]):
            per_reynolds = mains.viscosity[upstream] / self._diameter[k]
            product, power = _darcy(flux / per_reynolds, self._roughness[k])
            slope = 0.5 * per_reynolds * product * self._slenderness[k]
            drag, slope = slope * flux, slope * power
        else:
            K += self._friction[k] * self._slenderness[k]
        if K != 0.0:
            drag += K * squared(flux, density)
            nudge = 1e-6 * (flux + 1.0)
            slope += K * (squared(flux + nudge, density) - squared(flux, density)) / nudge
        self._slopes[k] = slope * per_area / density
        return math.copysign(drag / density, flow)


def _darcy(reynolds: float, roughness: float) -> tuple[float, float]:
    """f Re, and the power of the flow by which the loss rises."""
    product = friction.darcy_times_reynolds(reynolds, roughness)
    if reynolds <= friction.LAMINAR_LIMIT:
        return product, 1.0
    if reynolds < friction.TURBULENT_LIMIT:
        higher = friction.darcy_times_reynolds(reynolds * (1.0 + 1e-6), roughness)
        return product, 1.0 + 1e6 * (higher / product - 1.0)
    # The slope of Colebrook's law.
    terms = reynolds * roughness / (3.7 * 2.51) + math.sqrt(reynolds / product)
    return product, 2.0 - 2.0 / (1.0 + 0.5 * math.log(10.0) * terms)
