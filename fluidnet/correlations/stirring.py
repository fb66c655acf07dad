"""What jets and bubbles do to a pool, and to the gas above it."""

import math

from fluidnet.properties.state import State

_RENEWAL = 0.0198  # Stanton's number on the speed of the eddies, times Pr^(1/3)
_EDDY = 0.1  # the size of the eddies, over the vessel's width
_LIFTING = 0.2  # the share of their power that mixes a gradient, by Osborn (1980)
_FOUNTAIN = 1.85  # Turner's (1966) depth, over M^(3/4) F^(-1/2)


def surface_renewal(liquid: State, speed: float) -> float:
    """The coefficient from a surface to the stirred liquid below, whose eddies renew it."""
    prandtl = liquid.specific_heat * liquid.viscosity / liquid.conductivity
    return _RENEWAL * liquid.density * liquid.specific_heat * speed / prandtl ** (1.0 / 3.0)


def near_surface(k: float, renewal: float, upper: float, lower: float) -> float:
    """The coefficient that eddies add to conduction between two depths, in W/(m^2 K).

    Their diffusivity grows as the square of the depth (Levich 1962), at the rate that gives
    `renewal` from the surface to the bulk. So the sum does not depend on where the depths are cut.
    """
    rate, gap = 0.5 * math.pi * renewal / k, lower - upper
    closeness = 1.0 + rate * rate * upper * lower
    angle = rate * gap / closeness
    stretch = angle / math.atan(angle) if angle > 1e-4 else 1.0 + angle * angle / 3.0
    return k / gap * (closeness * stretch - 1.0)


def eddy_diffusivity(speed: float, width: float, stability: float) -> float:
    """In m^2/s, where `stability` is the square of the buoyancy frequency.

    Against a strong gradient it is limited by the eddies' power to lift the fluid.
    """
    power = _LIFTING * speed * speed
    return _EDDY * speed * width * power / (power + _EDDY * width * width * stability + 1e-30)


def fountain_reach(momentum: float, buoyancy: float, depth: float) -> float:
    """From 1 to 0, how much of a jet that is blown against its buoyancy gets to a depth.

    Both fluxes are over the surrounding density, in m^4/s^2 and m^4/s^3. For a round pipe, half
    gets to 2.46 radii times the Froude number.
    """
    spent = (
        depth * depth * max(buoyancy, 0.0) / (_FOUNTAIN**2 * momentum * math.sqrt(momentum) + 1e-30)
    )
    return 1.0 / (1.0 + min(spent, 1e6) ** 3)


def swept_wall(gas: State, speed: float, length: float) -> float:
    """The coefficient of a turbulent stream along a plate, Nu = 0.037 Re^0.8 Pr^(1/3)."""
    Re = gas.density * speed * length / gas.viscosity
    prandtl = gas.specific_heat * gas.viscosity / gas.conductivity
    return 0.037 * Re / (Re + 1e3) ** 0.2 * prandtl ** (1.0 / 3.0) * gas.conductivity / length
