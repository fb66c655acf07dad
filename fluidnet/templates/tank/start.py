"""What a tank holds at the start, from the keywords that were given and defaults for the rest."""

from typing import Any, NamedTuple

from fluidnet.errors import ModelError
from fluidnet.properties.fluids import Fluid, Mixture, RealFluid
from fluidnet.properties.state import State
from fluidnet.units import ATMOSPHERE

_ROOM = 293.15
NEARLY_CRITICAL = 0.98  # of the critical pressure, above which nothing boils


class Start(NamedTuple):
    liquid: State
    gas_fluid: Fluid
    gas: State


def boiling_range(propellant: Fluid) -> tuple[float, float]:
    """The pressures between which it boils, or zeros if it has no vapor."""
    if not isinstance(propellant, RealFluid):
        return 0.0, 0.0
    return 1.01 * propellant.triple_pressure, NEARLY_CRITICAL * propellant.critical_pressure


def storage_temperature(propellant: Fluid) -> float:
    """A cryogen's normal boiling point, or a room's temperature for any other liquid."""
    lowest, highest = boiling_range(propellant)
    if not highest:
        return _ROOM
    boils = propellant.state(P=max(ATMOSPHERE, lowest), quality=0.0).T
    if boils < _ROOM < propellant.state(P=highest, quality=0.0).T:
        raise ModelError(
            f"its {propellant.name} may be chilled, or at a room's temperature under its own "
            "vapor pressure. Give liquid_temperature."
        )
    return min(boils, _ROOM)


def starting_states(tank: Any) -> Start:
    propellant, pressurant, P, T = tank.propellant, tank.gas, tank.pressure, tank.liquid_temperature
    lowest, highest = boiling_range(propellant)
    pressurant = None if pressurant == propellant else pressurant
    if not highest and pressurant is None:
        raise ModelError(f"{propellant.name} has no vapor to fill the ullage. Give a gas.")
    if P is None:
        alone = pressurant is None and T is not None
        P = propellant.state(T=T, quality=0.0).P if alone else ATMOSPHERE
    liquid = _liquid(tank, P, T, pressurant is None)
    gas_T = tank.ullage_temperature
    if gas_T is None:
        gas_T = liquid.T if tank.initial_fill else tank.wall_temperature or _ROOM
        if pressurant is not None and (limits := boiling_range(pressurant))[0] < P and limits[1]:
            gas_T = max(gas_T, 1.02 * pressurant.state(P=min(P, limits[1]), quality=1.0).T)
    if pressurant is None:
        if lowest <= P < propellant.critical_pressure:
            dew = propellant.state(P=P, quality=1.0)
            if gas_T < dew.T + 0.01:
                return Start(liquid, propellant, dew)
        return Start(liquid, propellant, propellant.state(P=P, T=gas_T))
    fluid = pressurant
    if highest and tank.initial_fill:
        # Just short of saturating the gas, at the liquid's temperature or its own.
        T = max(min(liquid.T, gas_T), 1.001 * propellant.triple_temperature)
        share = 0.9999 * min(propellant.state(T=T, quality=0.0).P / P, 1.0)
        for _ in range(200):  # a gas that dissolves in the drops brings them on sooner
            fluid = Mixture({propellant: share, pressurant: 1.0 - share}, by="mole")
            if fluid.state(P=P, T=gas_T).quality == 1.0:
                break
            share *= 0.98
    gas = fluid.state(P=P, T=gas_T)
    if gas.quality < 0.9:
        raise ModelError(
            f"its {pressurant.name} would start as a liquid. Raise ullage_temperature, lower the "
            "pressure, or choose another gas."
        )
    return Start(liquid, fluid, gas)


def _liquid(tank: Any, P: float, T: float | None, alone: bool) -> State:
    propellant: Fluid = tank.propellant
    lowest, highest = boiling_range(propellant)
    if not highest:
        return propellant.state(P=P, T=T or _ROOM)
    if P < lowest and tank.initial_fill:
        raise ModelError(
            f"{propellant.name} cannot be a liquid below {lowest:.5g} Pa. Raise the pressure."
        )
    P = max(P, lowest)
    boiling = propellant.state(P=min(P, highest), quality=0.0)
    if T is None and alone and P <= highest:
        return boiling
    if T is None:  # an empty tank's trace of liquid may have any temperature
        T = min(storage_temperature(propellant) if tank.initial_fill else _ROOM, boiling.T)
        T = min(T, propellant.state(P=max(ATMOSPHERE, lowest), quality=0.0).T)
    if T > boiling.T + 0.01 and tank.initial_fill:
        raise ModelError(
            f"at {P:.5g} Pa its {propellant.name} boils at {boiling.T:.5g} K, which is below "
            f"liquid_temperature, {T:.5g} K. Lower that, or raise the pressure."
        )
    if T > boiling.T - 0.01 and P <= highest:
        return boiling
    return propellant.state(P=P, T=min(T, boiling.T))
