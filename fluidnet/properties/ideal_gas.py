"""A gas with constant specific heats."""

import math
from typing import Any

import numpy as np

from fluidnet.compiling import jit
from fluidnet.compiling.memory import Floats, pointer
from fluidnet.properties import state as at
from fluidnet.properties.base import GAS_CONSTANT, HEADER_SIZE, Fluid
from fluidnet.properties.curves import number

_R, _GAMMA, _CP, _VISCOSITY, _CONDUCTIVITY = range(HEADER_SIZE, HEADER_SIZE + 5)
_CHOKED_RATIO, _CHOKED_DENSITY = HEADER_SIZE + 5, HEADER_SIZE + 6
_COLDEST = 1e-3  # K


class IdealGas(Fluid):
    """A gas with P = density * gas_constant * T and h = specific_heat * T."""

    def __init__(
        self,
        *,
        gas_constant: Any,
        gamma: Any,
        viscosity: Any = None,
        conductivity: Any = None,
        name: str = "ideal gas",
    ) -> None:
        def optional(label: str, value: Any, unit: str) -> float | None:
            return None if value is None else number("IdealGas", label, value, unit)

        self.name = name
        self.gas_constant = number("IdealGas", "gas_constant", gas_constant, "J/(kg*K)")
        self.gamma = number("IdealGas", "gamma", gamma, "", above=1.0)
        self.viscosity = optional("viscosity", viscosity, "Pa*s")
        self.conductivity = optional("conductivity", conductivity, "W/(m*K)")
        self.molar_mass = GAS_CONSTANT / self.gas_constant
        self.definition = (
            "gas",
            name,
            self.gas_constant,
            self.gamma,
            self.viscosity,
            self.conductivity,
        )

    def _block(self) -> Floats:
        R, gamma = self.gas_constant, self.gamma
        density_ratio = (2 / (gamma + 1)) ** (1 / (gamma - 1))
        return np.array(
            [
                *(jit.function_address(ideal_gas), 0, 0, self.molar_mass, 0, 0),
                *(R, gamma, R * gamma / (gamma - 1)),
                *(self.viscosity or math.nan, self.conductivity or math.nan),
                *(density_ratio**gamma, density_ratio),
            ]
        )


def ideal_gas(fluid: int, request: int, buffer: int) -> float:
    """Answer a request to an IdealGas."""
    gas, p = pointer(fluid), pointer(buffer)
    R, gamma, cp = gas[_R], gas[_GAMMA], gas[_CP]
    if request == at.EXPAND:
        P, back, density = p[at.PRESSURE], p[at.FIRST], p[at.DENSITY]
        choked = back <= P * gas[_CHOKED_RATIO]
        if choked:
            back, cooling = P * gas[_CHOKED_RATIO], (gamma - 1.0) / (gamma + 1.0)
            density *= gas[_CHOKED_DENSITY]
        else:
            # 1 - T/T0, written so that it keeps its digits at the smallest pressure drops
            cooling = -math.expm1(R / cp * math.log1p(min(back - P, 0.0) / P))
            density *= min(back / P, 1.0) / (1.0 - cooling)
        energy = P / p[at.DENSITY]
        p[at.THROAT] = density * math.sqrt(2.0 * cp / R * energy * cooling)
        p[at.THROAT + 1], p[at.THROAT + 2] = back, density
        p[at.THROAT + 3] = math.sqrt(gamma * energy * (1.0 - cooling))
        p[at.THROAT + 4] = 1.0 if choked else 0.0
        return 1.0
    P, h = p[at.FIRST], p[at.SECOND]
    if request == at.BY_TEMPERATURE:
        h *= cp
    elif request == at.BY_QUALITY:
        h = p[at.ENTHALPY]
    elif request == at.BY_SATURATION_TEMPERATURE:
        P, h = p[at.PRESSURE], cp * p[at.FIRST]
    T = h / cp
    p[at.OUTSIDE] = 0.01 * (_COLDEST - T) if request <= at.BY_TEMPERATURE else 1.0
    if T < _COLDEST:
        T = _COLDEST * _COLDEST / (2.0 * _COLDEST - T)
    p[at.PRESSURE], p[at.TEMPERATURE], p[at.ENTHALPY], p[at.DENSITY] = P, T, h, P / (R * T)
    p[at.VISCOSITY], p[at.CONDUCTIVITY] = gas[_VISCOSITY], gas[_CONDUCTIVITY]
    p[at.SPECIFIC_HEAT], p[at.SOUND_SPEED] = cp, math.sqrt(gamma * R * T)
    p[at.QUALITY], p[at.EXPANSION], p[at.SURFACE_TENSION] = 1.0, 1.0 / T, 0.0
    return 1.0
