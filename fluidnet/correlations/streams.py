"""The static state of a stream that came from rest with no loss: subsonic, or supersonic.

Each relation is exact for a perfect gas. Another fluid lends it the local isentropic exponent.
"""

import math
from typing import NamedTuple

from fluidnet.properties.state import State, Throat, at_enthalpy

_SLOW = 1e-6  # a squared Mach number, below which Bernoulli's law serves
_STRIDE = 0.5  # in the logarithm of the pressure, for each step of a supersonic expansion


class Stream(NamedTuple):
    P: float
    T: float
    velocity: float
    mach: float
    exponent: float  # density sound_speed^2 / P


def _growth(power: float, x: float) -> float:
    """(exp(power x) - 1) / power, also at a power of zero."""
    return x if abs(power * x) < 1e-10 else math.expm1(power * x) / power


def moving(rest: State, flux: float) -> Stream:
    """The subsonic stream of a mass flux. One too large for that is taken to be sonic."""
    velocity, k = flux / rest.density, rest.density * rest.sound_speed**2 / rest.P
    least = (velocity / rest.sound_speed) ** 2
    if least < _SLOW or rest.quality == 0.0:
        return Stream(rest.P - 0.5 * flux * velocity, rest.T, velocity, math.sqrt(least), k)
    half, thinning = 0.5 * (k - 1.0), 0.0
    square = min(least * (1.0 + 0.5 * (k + 1.0) * least), 1.0)  # never above the answer
    for _ in range(30):
        # Newton's method, on the logarithm of the flux. `thinning` is that of the density.
        thinning = 0.5 * square if abs(half) < 1e-10 else 0.5 * math.log1p(half * square) / half
        miss = math.log(least / square) + (k + 1.0) * thinning
        if miss < 1e-8 or square == 1.0:
            break
        step = miss * (1.0 + half * square) / (1.0 - square)
        square = min(square * math.exp(min(step, 9.0)), 1.0)
    cooling = rest.expansion * rest.P / (rest.density * rest.specific_heat)
    T = rest.T * math.exp(-cooling * k * thinning) if cooling > 0.0 else rest.T
    P = rest.P * math.exp(-k * thinning)
    return Stream(P, T, velocity * math.exp(thinning), math.sqrt(square), k)


def supersonic(rest: State, throat: Throat, area_ratio: float) -> Stream:
    """The stream past a choked throat, where the area has grown by a ratio.

    A gas that would condense, or leave its fluid's range, goes on with the exponent that it had.
    """
    P, density, wanted = throat.P, throat.density, throat.flux / area_ratio
    energy = 0.5 * (throat.flux / density) ** 2
    k, follows = density * throat.sound_speed**2 / P, True
    constant = rest.P / (rest.density * rest.T)
    for _ in range(200):
        step = -min(_STRIDE, 0.02 + 0.4 * k)
        gain = -P / density * _growth(1.0 - 1.0 / k, step)
        if follows:
            there = at_enthalpy(rest, P * math.exp(step), rest.h - energy - gain)
            dry = there.quality == 1.0 or rest.quality < 1.0
            follows = dry and there.outside <= 0.0 and there.density < density
            if follows:
                k = step / math.log(there.density / density)
                gain = -P / density * _growth(1.0 - 1.0 / k, step)
                constant = there.P / (there.density * there.T)
        if density * math.exp(step / k) * math.sqrt(2.0 * (energy + gain)) <= wanted:
            break
        P, density, energy = P * math.exp(step), density * math.exp(step / k), energy + gain
    low, high = step, 0.0
    for _ in range(45):
        step = 0.5 * (low + high)
        gain = -P / density * _growth(1.0 - 1.0 / k, step)
        wider = density * math.exp(step / k) * math.sqrt(2.0 * (energy + gain)) < wanted
        low, high = (step, high) if wider else (low, step)
    P, density, energy = P * math.exp(step), density * math.exp(step / k), energy + gain
    T, velocity = P / (density * constant), math.sqrt(2.0 * energy)
    if follows:
        there = at_enthalpy(rest, P, rest.h - energy)
        T, k = there.T, there.density * there.sound_speed**2 / P
    return Stream(P, T, velocity, velocity / math.sqrt(k * P / density), k)


def behind_shock(stream: Stream) -> float:
    """The static pressure behind a normal shock in it."""
    k = stream.exponent
    return stream.P * (1.0 + 2.0 * k / (k + 1.0) * max(stream.mach**2 - 1.0, 0.0))


def subsonic_at(rest: State, P: float, flux: float) -> Stream:
    """The stream that has a flux at a static pressure, after losses but with no heat added."""
    there = at_enthalpy(rest, P, rest.h)
    velocity = 0.0
    for _ in range(12):
        # The volume falls with the enthalpy, and in a straight line for a perfect gas.
        slope = there.expansion / (there.density * there.specific_heat)
        slope = slope if slope > 0.0 else 0.0
        volume = 1.0 / there.density + 0.5 * slope * velocity * velocity
        last = velocity
        velocity = 2.0 * flux * volume / (1.0 + math.sqrt(1.0 + 2.0 * flux * flux * slope * volume))
        there = at_enthalpy(there, P, rest.h - 0.5 * velocity * velocity)
        if abs(velocity - last) <= 1e-9 * velocity:
            break
    k = there.density * there.sound_speed**2 / P
    return Stream(P, there.T, velocity, velocity / there.sound_speed, k)


def shock_area_ratio(kept: float, k: float) -> float:
    """The area over the throat's at which a normal shock keeps a share of the total pressure."""
    low, high, square = 0.0, 12.0, 1.0
    for _ in range(45):
        middle = 0.5 * (low + high)
        square = math.exp(middle)
        squeeze = (k + 1.0) * square / (2.0 + (k - 1.0) * square)
        rise = 1.0 + 2.0 * k / (k + 1.0) * (square - 1.0)
        stronger = k * math.log(squeeze) - math.log(rise) < (k - 1.0) * math.log(kept)
        low, high = (low, middle) if stronger else (middle, high)
    warmth = (2.0 + (k - 1.0) * square) / (k + 1.0)
    return warmth ** (0.5 * (k + 1.0) / (k - 1.0)) / math.sqrt(square)
