"""The exact mode: CoolProp's equation of state, solved to rounding, as a check on the tables.

The tables give first guesses, `outside`, and the states beyond the equation's range.
"""

import math
from contextlib import suppress

import CoolProp

from fluidnet.compiling import jit
from fluidnet.compiling.memory import Floats, Pointer, call, pointer
from fluidnet.properties import state as at
from fluidnet.properties.base import (
    FOR_EXPANSION,
    FUNCTION,
    GAS_BY_TEMPERATURE,
    GLIDE,
    LIQUID_BY_TEMPERATURE,
    SATURATION_LINE,
)
from fluidnet.properties.real.equation import Equation
from fluidnet.properties.real.interpolation import Dome, Phase
from fluidnet.properties.real.table_lookup import describe


def exact_block(name: str, table: Floats) -> Floats:
    """A copy of a fluid's block that answers from the equation of state."""
    block = table.copy()
    block[FUNCTION] = jit.python_address(_Exact(name, table[FUNCTION]).answer)
    return block


class _Exact:
    def __init__(self, name: str, tabulated: float) -> None:
        self.equation, self.tabulated = Equation(name), tabulated
        self.equation.move(self.equation.critical_density, self.equation.Tc)
        self.critical_enthalpy = self.equation.point.hmass()

    def answer(self, fluid: int, request: int, buffer: int) -> float:
        p = pointer(buffer)
        first, second = p[at.FIRST], p[at.SECOND]
        call(self.tabulated, fluid, request, buffer)
        if request == SATURATION_LINE:
            with suppress(ValueError):
                self._refine_line(p, first, second)
        elif request != at.EXPAND and p[at.OUTSIDE] < 0.01:
            with suppress(ValueError):
                self._refine(p, request, first, second)
        return 1.0

    def _refine_line(self, p: Pointer, T: float, quality: float) -> None:
        equation = self.equation
        if equation.triple_pressure <= p[at.PRESSURE] < equation.Pc:
            equation.flash.update(CoolProp.QT_INPUTS, quality, T)
            p[at.PRESSURE] = P = equation.flash.p()
            if p[GLIDE]:
                p[GLIDE] = equation.saturated(P, 1).T - equation.saturated(P, 0).T

    def _refine(self, p: Pointer, request: int, first: float, second: float) -> None:
        equation, P, h = self.equation, p[at.PRESSURE], p[at.ENTHALPY]
        guess = p[at.DENSITY], p[at.TEMPERATURE]
        saturated = request in (at.BY_QUALITY, at.BY_SATURATION_TEMPERATURE)
        if request == at.BY_SATURATION_TEMPERATURE:
            equation.flash.update(CoolProp.QT_INPUTS, second, first)
            P = equation.flash.p()
        if equation.triple_pressure <= P < equation.Pc:
            liquid, vapor = equation.saturated(P, 0), equation.saturated(P, 1)
            dome = Dome(liquid.h, vapor.h, 0.0, 0.0, equation.surface_tension())
        elif saturated or (P < equation.Pc and p[at.QUALITY] < 1):
            return
        else:
            edge = self.critical_enthalpy if P >= equation.Pc else -math.inf
            dome = Dome(edge, edge, 0.0, 0.0, 0.0)
        boils = dome.liquid < dome.vapor
        if saturated:
            h = (1 - second) * dome.liquid + second * dome.vapor
        elif request not in (at.BY_ENTHALPY, FOR_EXPANSION):
            is_gas = request == GAS_BY_TEMPERATURE
            if boils and request != LIQUID_BY_TEMPERATURE and not is_gas:
                if liquid.T < second < vapor.T:  # air boils over a range of temperature
                    return
                is_gas = second > liquid.T
            density = guess[0]
            if boils:
                side = vapor if is_gas else liquid
                density = density if p[at.QUALITY] == is_gas else side.density
                second = max(second, side.T) if is_gas else min(second, side.T)
            guess = equation.solve_density(P, second, density), second
            h = equation.point.hmass()
            if boils:
                h = max(h, dome.vapor) if is_gas else min(h, dome.liquid)
        if dome.liquid < h < dome.vapor:
            phases = [self._phase(P, side.h, side.density, side.T) for side in (liquid, vapor)]
            lower = [equation.saturated(P * (1 - 1e-6), side).h for side in (0, 1)]
            dome = dome._replace(
                liquid_by_x=1e6 * (liquid.h - lower[0]), vapor_by_x=1e6 * (vapor.h - lower[1])
            )
        else:
            if boils and 0 < p[at.QUALITY] < 1:
                side = vapor if h >= dome.vapor else liquid
                guess = side.density, side.T
            phases = 2 * [self._phase(P, h, *guess)]
        transport = p[at.VISCOSITY], p[at.CONDUCTIVITY]
        describe(p, P, h, dome, *phases)
        if math.isnan(p[at.VISCOSITY] + p[at.CONDUCTIVITY]):
            p[at.VISCOSITY], p[at.CONDUCTIVITY] = transport
        if saturated:
            p[at.SURFACE_TENSION] = dome.surface_tension

    def _phase(self, P: float, h: float, density: float, T: float) -> Phase:
        density, T = self.equation.solve(P, h, density, T)
        self.equation.move(density, T)
        T_by_P, T_by_h, by_P, by_h = self.equation.slopes()
        slopes = by_h / density, P * by_P / density
        return Phase(T, T_by_h, P * T_by_P, density, *slopes, *self.equation.transport(), math.nan)
