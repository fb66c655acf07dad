"""The gas in a combustor and beyond it: products in equilibrium, and whatever has not burned.

Its states carry four fractions. Two are the burned fuel and the burned oxidizer. The rest is inert,
and is a blend of a heavy and a light diatomic perfect gas, which gives it any gas constant.
"""

import math

import numpy as np

from fluidnet.compiling import jit
from fluidnet.compiling.memory import Floats, Pointer, call, pointer, scratch
from fluidnet.properties import memo, state as at
from fluidnet.properties.base import (
    EXPANDER,
    FOR_EXPANSION,
    GAS_CONSTANT,
    HEADER_SIZE,
    MARGIN,
    STRIDE,
    VOLUME_SLOPE,
    Fluid,
)
from fluidnet.properties.burned.combustion import ROOM, reactant
from fluidnet.properties.burned.tables import (
    COLDEST,
    DECADES,
    LOWEST_DECADE,
    SHARES,
    TEMPERATURES,
    WARMING,
    feed_enthalpy,
    tables,
)
from fluidnet.properties.expansion import expand_isentropically
from fluidnet.properties.state import State

LIGHT, FUEL, OXIDIZER = 1, 2, 3  # places among the fractions; the heavy gas is the rest
_HEAVY_CONSTANT, _LIGHT_CONSTANT = 5.0, 4130.0  # J/(kg K): a dense spray, and hydrogen
_DIATOMIC = 3.5  # cp / R
_PRANDTL = 0.7
_AIR = 287.05  # J/(kg K)
_WARMING, _SHARES = HEADER_SIZE, HEADER_SIZE + 1
_VALUES = _SHARES + SHARES
_FIELD = SHARES * DECADES * TEMPERATURES
_FAINT = 1e-9  # with fewer products than this, their ratio is not worth following


class BurnedGas(Fluid):
    """Its enthalpy has CEA's zero. `efficiency` is that of the characteristic velocity."""

    molar_mass = math.nan

    def __init__(self, fuel: str, oxidizer: str, efficiency: float) -> None:
        self.feeds = reactant(fuel, None), reactant(oxidizer, None)
        self.propellants = self.feeds[0][0], self.feeds[1][0]
        self.name, self.efficiency = "BurnedGas", efficiency
        self.definition = ("burned", *self.propellants, efficiency)
        tables(*self.propellants)

    @property
    def own_shares(self) -> tuple[float, ...]:
        light = light_share(_AIR)
        return 1.0 - light, light, 0.0, 0.0

    def explain(self, state: State) -> str:
        if state.T < COLDEST:
            return super().explain(state)
        return f"its gas reached {state.T:.4g} K, the end of its tables. Add less heat to it."

    def _block(self) -> Floats:
        # Every energy above the feed's is scaled by the efficiency's square, and so is c* squared.
        shares, enthalpy, constant = tables(*self.propellants)
        of_fuel, of_oxidizer = (feed_enthalpy(*feed) for feed in self.feeds)
        fed, scale = (of_oxidizer + shares * (of_fuel - of_oxidizer))[:, None, None], self.scale
        warmth = WARMING * np.arange(TEMPERATURES)
        constant = constant * scale * (COLDEST + warmth) / (COLDEST + scale * warmth)
        functions = map(jit.function_address, (burned_gas, expand_isentropically))
        head = [*functions, memo.ADDRESS, math.nan, 0, 0, scale * WARMING]
        values = fed + scale * (enthalpy - fed), constant
        return np.concatenate([head, shares, *(each.ravel() for each in values)])

    @property
    def scale(self) -> float:
        return self.efficiency**2


def light_share(gas_constant: float) -> float:
    """Of an inert gas with that constant."""
    share = (gas_constant - _HEAVY_CONSTANT) / (_LIGHT_CONSTANT - _HEAVY_CONSTANT)
    return min(max(share, 0.0), 1.0)


def as_inert(fluid: State) -> tuple[float, float]:
    """The light share and the enthalpy of an inert gas with that density and temperature."""
    light = light_share(fluid.P / (fluid.density * fluid.T))
    constant = _HEAVY_CONSTANT + light * (_LIGHT_CONSTANT - _HEAVY_CONSTANT)
    return light, _DIATOMIC * constant * (fluid.T - ROOM)


def _spline(place: float, count: int, weights: Pointer) -> int:
    """The weights of four points in Catmull and Rom's spline, then of its slope; and the first.

    Beyond the ends it goes straight on.
    """
    cell = min(max(math.floor(place), 0), count - 2)
    u = min(max(place - cell, 0.0), 1.0)
    first = min(max(cell - 1, 0), count - 4)
    for index in range(8):
        weights[index] = 0.0
    values = (
        u * (u * (1.0 - 0.5 * u) - 0.5),
        1.0 + u * u * (1.5 * u - 2.5),
        u * (0.5 + u * (2.0 - 1.5 * u)),
        0.5 * u * u * (u - 1.0),
    )
    slopes = (
        u * (2.0 - 1.5 * u) - 0.5,
        u * (4.5 * u - 5.0),
        0.5 + u * (4.0 - 4.5 * u),
        u * (1.5 * u - 1.0),
    )
    for index in range(4):
        value = values[index] + (place - cell - u) * slopes[index]
        point = cell - 1 + index
        if 0 <= point < count:
            weights[point - first] += value
            weights[point - first + 4] += slopes[index]
        else:  # a point past the end lies in line with the last two
            end, inner = (0, 1) if point < 0 else (3, 2)
            weights[end] += 2.0 * value
            weights[inner] -= value
            weights[end + 4] += 2.0 * slopes[index]
            weights[inner + 4] -= slopes[index]
    return first


def _products(gas: Pointer, share: float, P: float, T: float, out: Pointer) -> None:
    """Find their enthalpy and then their gas constant, each with its slopes by T and by ln P."""
    row, by_P, by_T = 0, scratch(), scratch()
    while row < SHARES - 2 and gas[_SHARES + row + 1] < share:
        row += 1
    richer = (share - gas[_SHARES + row]) / (gas[_SHARES + row + 1] - gas[_SHARES + row])
    decade = math.log10(P) - LOWEST_DECADE
    within = min(max(decade, 0.0), DECADES - 1.0)
    column = _spline(within, DECADES, by_P)
    level = _spline(max(T - COLDEST, 0.0) / gas[_WARMING], TEMPERATURES, by_T)
    for field in range(2):
        value = warming = squeezing = 0.0
        for i in range(4):
            start = _VALUES + field * _FIELD + (row * DECADES + column + i) * TEMPERATURES + level
            for j in range(4):
                point = gas[start + j]
                point += richer * (gas[start + j + DECADES * TEMPERATURES] - point)
                value += by_P[i] * by_T[j] * point
                warming += by_P[i] * by_T[4 + j] * point
                squeezing += by_P[4 + i] * by_T[j] * point
        out[3 * field], out[3 * field + 1] = value, warming / gas[_WARMING]
        out[3 * field + 2] = squeezing / math.log(10.0) if within == decade else 0.0
    if T < COLDEST:
        # A cryogen that comes alone would condense. This gives it about its own temperature.
        out[0] += out[1] * COLDEST * (1.0 - COLDEST / T)
        out[1], out[4] = out[1] * (COLDEST / T) ** 2, 0.0


def burned_gas(fluid: int, request: int, buffer: int) -> float:
    """Answer a request to a BurnedGas."""
    gas, p, found = pointer(fluid), pointer(buffer), scratch()
    if request == at.EXPAND:
        return call(gas[EXPANDER], fluid, request, buffer)
    P, target, T = max(p[at.FIRST], 1e-60), p[at.SECOND], p[at.TEMPERATURE]
    if request == at.BY_QUALITY or request == at.BY_SATURATION_TEMPERATURE:  # noqa: SIM109
        p[at.OUTSIDE] = 1.0
        return 1.0
    fuel, oxidizer = max(p[at.FRACTIONS + FUEL], 0.0), max(p[at.FRACTIONS + OXIDIZER], 0.0)
    burned, share = min(fuel + oxidizer, 1.0), (fuel + 0.5 * _FAINT) / (fuel + oxidizer + _FAINT)
    light = min(max(p[at.FRACTIONS + LIGHT], 0.0), 1.0)
    inert = _HEAVY_CONSTANT * (1.0 - burned) + (_LIGHT_CONSTANT - _HEAVY_CONSTANT) * light
    if request == at.BY_TEMPERATURE:
        T = max(target, 1e-3)
    elif not 1.0 < T < 1e4:
        T = 1500.0
    low, high, h, by_T = 0.0, math.inf, 0.0, 0.0
    for _ in range(100):
        _products(gas, share, P, T, found)
        h = burned * found[0] + _DIATOMIC * inert * (T - ROOM)
        by_T = max(burned * found[1], 0.0) + _DIATOMIC * inert + 1e-30
        step = (target - h) / by_T
        if request == at.BY_TEMPERATURE or abs(step) < 1e-13 * T or T < 1e-3:
            break
        low, high = (T, high) if step > 0.0 else (low, T)
        if high - low < 1e-13 * T:
            break
        swings = high < math.inf and abs(step) > 0.7 * (high - low)
        T = 0.5 * (low + high) if swings else min(T + step, 3.0 * T)
    constant = burned * found[3] + inert
    volume = constant * T / P
    by_h = (constant + burned * found[4] * T) / (P * by_T)
    by_P = (burned * found[5] - constant) * T / P - by_h * burned * found[2]  # by ln P, at one h
    stiffness = min(max(-volume / (by_P + P * volume * by_h), 1.0), 1.7)
    viscosity = 1.184e-7 * math.sqrt(1e3 * GAS_CONSTANT / max(constant, 100.0)) * T**0.6  # Bartz's
    p[at.PRESSURE], p[at.TEMPERATURE], p[at.DENSITY] = P, T, 1.0 / volume
    p[at.ENTHALPY] = h if request == at.BY_TEMPERATURE else target
    p[at.VISCOSITY], p[at.CONDUCTIVITY] = viscosity, viscosity * by_T / _PRANDTL
    p[at.SPECIFIC_HEAT], p[at.SOUND_SPEED] = by_T, math.sqrt(stiffness * P * volume)
    p[at.QUALITY], p[at.EXPANSION], p[at.SURFACE_TENSION] = 1.0, by_h * by_T / volume, 0.0
    hottest = COLDEST + gas[_WARMING] * (TEMPERATURES - 1)
    p[at.OUTSIDE] = max(T / hottest - 1.0, 0.01 * (1.0 - T))
    if request == FOR_EXPANSION:
        p[VOLUME_SLOPE], p[MARGIN], p[STRIDE] = by_h, -1.0, 1.0
    return 1.0
