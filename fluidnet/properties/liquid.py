"""A liquid that never boils, with properties that are constants or tables of temperature."""

import math
from typing import Any

from fluidnet.compiling import jit
from fluidnet.compiling.memory import Floats, pointer
from fluidnet.errors import ModelError
from fluidnet.properties import curves, state as at
from fluidnet.properties.base import HEADER_SIZE, Fluid
from fluidnet.properties.curves import curve_at, is_constant, points, with_curves
from fluidnet.units import ATMOSPHERE

DEFAULT_SPECIFIC_HEAT = 4184.0  # J/(kg K), water's

_COLDEST, _HOTTEST = HEADER_SIZE, HEADER_SIZE + 1
_DENSITY, _VISCOSITY, _SPECIFIC_HEAT, _SOUND_SPEED = range(HEADER_SIZE + 2, HEADER_SIZE + 6)
_CONDUCTIVITY, _VAPOR_PRESSURE, _EXPANSION = range(HEADER_SIZE + 6, HEADER_SIZE + 9)


class Liquid(Fluid):
    """A liquid. Each property is a constant or a Table of temperature.

    Without `sound_speed` it is incompressible. `expansion` drives natural convection only, and
    is taken from the density if it is left out. `specific_heat` is water's by default.
    """

    def __init__(
        self,
        *,
        density: Any,
        viscosity: Any = None,
        specific_heat: Any = None,
        sound_speed: Any = None,
        conductivity: Any = None,
        vapor_pressure: Any = None,
        expansion: Any = None,
        molar_mass: Any = None,
        name: str = "liquid",
    ) -> None:
        if specific_heat is None:
            specific_heat = DEFAULT_SPECIFIC_HEAT
        densities = points("Liquid", "density", density, "kg/m^3")
        speeds = points("Liquid", "sound_speed", sound_speed, "m/s")
        if densities is None:
            raise ModelError("Liquid needs a density.")
        if speeds and min(densities[1]) * min(speeds[1]) ** 2 < 2 * ATMOSPHERE:
            raise ModelError(
                f"Liquid sound_speed of {min(speeds[1]):g} m/s is too low for a liquid of that "
                "density. Check its unit."
            )
        self._curves = (
            densities,
            points("Liquid", "viscosity", viscosity, "Pa*s"),
            points("Liquid", "specific_heat", specific_heat, "J/(kg*K)"),
            speeds,
            points("Liquid", "conductivity", conductivity, "W/(m*K)"),
            points("Liquid", "vapor_pressure", vapor_pressure, "Pa", above=-1e-300),
            points("Liquid", "expansion", expansion, "1/K", above=-math.inf),
        )
        self.name = name
        self.incompressible = speeds is None
        self.has_vapor_pressure = vapor_pressure is not None
        self.limits = curves.limits(*self._curves)
        self.has_limits = self.has_vapor_pressure or self.limits[1] < math.inf
        self.definition = ("liquid", name, self._curves)
        self.molar_mass = math.nan  # no state depends on it, so it is no part of the definition
        if molar_mass is not None:
            self.molar_mass = curves.number("Liquid", "molar_mass", molar_mass, "kg/mol")

    def __hash__(self) -> int:
        return hash(tuple(curve and curve[1][0] for curve in self._curves))  # tables are long

    def _block(self) -> Floats:
        # The block's molar mass is that of the vapor in a mixture, and a Liquid gives off none.
        header = [jit.function_address(liquid), 0, 0, math.nan, 0, math.inf]
        return with_curves([*header, *self.limits], list(self._curves))


def beyond_liquid(fluid: float, P: float, T: float) -> tuple[float, float]:
    """By how much a Liquid is outside its tables, and below its vapor pressure (NaN if none)."""
    block = pointer(fluid)
    kelvins = max(block[_COLDEST] - T, T - block[_HOTTEST])
    return kelvins, curve_at(block[_VAPOR_PRESSURE], T)[0] - P


def _density(fluid: int, P: float, T: float) -> tuple[float, float, float]:
    """The density, its slope with temperature, and the speed of sound. It is given at 1 atm."""
    density, slope, _ = curve_at(pointer(fluid)[_DENSITY], T)
    speed, speed_slope, _ = curve_at(pointer(fluid)[_SOUND_SPEED], T)
    if math.isnan(speed):
        return density, slope, math.inf
    gain = (max(P, -0.5 * ATMOSPHERE) - ATMOSPHERE) / (speed * speed)
    return density + gain, slope - 2.0 * gain * speed_slope / speed, speed


def _temperature(fluid: int, P: float, h: float, guess: float) -> float:
    """Solve h = (the integral of specific heat) + P / density, by Newton's method in a bracket."""
    T = guess if 1.0 < guess < 1e4 else 300.0
    low, high, block = -math.inf, math.inf, pointer(fluid)
    if (
        is_constant(block[_DENSITY])
        and is_constant(block[_SOUND_SPEED])
        and is_constant(block[_SPECIFIC_HEAT])
    ):
        return (h - P / _density(fluid, P, T)[0]) / curve_at(block[_SPECIFIC_HEAT], T)[0]
    for _ in range(100):
        density, slope, _speed = _density(fluid, P, T)
        cp, _slope, energy = curve_at(block[_SPECIFIC_HEAT], T)
        step = (h - energy - P / density) / max(cp - P * slope / (density * density), 0.1 * cp)
        if not abs(step) > 1e-11 * (abs(T) + 300.0):
            return T + step
        low, high = (T, high) if step > 0.0 else (low, T)
        T = T + step if low < T + step < high else 0.5 * (low + high)
    return T


def _boiling_point(vapor_pressure: float, P: float) -> float:
    low, high = 0.0, 5000.0
    for _ in range(60):
        T = 0.5 * (low + high)
        low, high = (T, high) if curve_at(vapor_pressure, T)[0] < P else (low, T)
    return low


def liquid(fluid: int, request: int, buffer: int) -> float:
    """Answer a request to a Liquid."""
    block, p = pointer(fluid), pointer(buffer)
    if request == at.EXPAND:
        density, speed = p[at.DENSITY], p[at.SOUND_SPEED]
        drop = max(p[at.PRESSURE] - p[at.FIRST], 0.0)
        loss = min(drop / (speed * speed), 0.3 * density)
        p[at.THROAT] = (density - loss) * math.sqrt(2.0 * drop / (density - 0.5 * loss))
        p[at.THROAT + 1], p[at.THROAT + 2] = p[at.FIRST], density - loss
        p[at.THROAT + 3], p[at.THROAT + 4] = speed, 0.0
        return 1.0
    P, T, outside = p[at.FIRST], p[at.SECOND], -math.inf
    if request == at.BY_ENTHALPY:
        T = _temperature(fluid, P, p[at.SECOND], p[at.TEMPERATURE])
    elif request == at.BY_QUALITY:
        T = _boiling_point(block[_VAPOR_PRESSURE], P)
        if not 1.0 < T < 4999.0:
            T, outside = p[at.TEMPERATURE], 1.0
    elif request == at.BY_SATURATION_TEMPERATURE:
        T = p[at.FIRST]
        P = curve_at(block[_VAPOR_PRESSURE], T)[0]
        if math.isnan(P):
            P, outside = 0.0, 1.0
    density, slope, speed = _density(fluid, P, T)
    cp, _, energy = curve_at(block[_SPECIFIC_HEAT], T)
    expansion = curve_at(block[_EXPANSION], T)[0]
    p[at.ENTHALPY] = p[at.SECOND] if request == at.BY_ENTHALPY else energy + P / density
    p[at.PRESSURE], p[at.TEMPERATURE], p[at.DENSITY] = P, T, density
    p[at.VISCOSITY] = curve_at(block[_VISCOSITY], T)[0]
    p[at.CONDUCTIVITY] = curve_at(block[_CONDUCTIVITY], T)[0]
    p[at.SPECIFIC_HEAT], p[at.SOUND_SPEED], p[at.QUALITY] = cp, speed, 0.0
    p[at.EXPANSION] = -slope / density if math.isnan(expansion) else expansion
    p[at.SURFACE_TENSION], p[at.OUTSIDE] = 0.0, max(outside, -0.01 * T)
    return 1.0
