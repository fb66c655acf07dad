"""Natural convection as Nu = C Ra^n, with McAdams's constants as Ring (1964) gives them.

E. Ring, Rocket Propellant and Pressurization Systems; used by Kwon, Cho and Cho (2010).
"""

import math

from fluidnet.correlations.blending import quadrature
from fluidnet.properties.state import State

WALL_LEAST, WALL_LIMIT = 1e4, 1e12
STABLE_LEAST, STABLE_LIMIT = 3e5, 3e10
_TURBULENT = 0.13
_ALL_LAMINAR, _ALL_TURBULENT = 4e8, 2.5e9  # beyond these, a wall's blend is lost in rounding


def rayleigh(film: State, difference: float, length: float, gravity: float) -> float:
    """The Rayleigh number, rounded off within 1 mK so that its roots have a slope at zero."""
    buoyancy = abs(gravity * film.expansion) * quadrature(difference, 1e-3)
    diffusion = film.viscosity * film.conductivity
    return buoyancy * length**3 * film.density**2 * film.specific_heat / diffusion


def vertical_wall(Ra: float) -> float:
    """Nu on the height: laminar from Ra = 1e4 to 1e9, and turbulent from there to 1e12."""
    laminar = 0.59 * math.sqrt(math.sqrt(Ra))
    if Ra < _ALL_LAMINAR:
        return laminar
    # The two laws differ by 24 % where they meet, so they are blended over about 10 % of Ra.
    turbulent = 1.0 / (1.0 + (1e9 / Ra) ** 40)
    return (1.0 - turbulent) * laminar + turbulent * _TURBULENT * Ra ** (1.0 / 3.0)


def stable_surface(Ra: float) -> float:
    """Nu on the width, for warm fluid above a cooler level surface; Ra from 3e5 to 3e10."""
    return 0.27 * math.sqrt(math.sqrt(Ra))


def any_wall(Ra: float) -> float:
    """`vertical_wall`, kept above Churchill and Chu's (1975) limit of conduction as Ra vanishes."""
    return any_wall_cubed(Ra) ** (1.0 / 3.0)


def any_wall_cubed(Ra: float) -> float:
    """The cube of `any_wall`, for a sum with another law's."""
    return 0.68**3 + (_TURBULENT**3 * Ra if Ra > _ALL_TURBULENT else vertical_wall(Ra) ** 3)


def unstable_surface(Ra: float) -> float:
    """Nu for light fluid rising from a level surface, by Lloyd and Moran (1974); Ra above 1e7."""
    return 0.15 * Ra ** (1.0 / 3.0)
