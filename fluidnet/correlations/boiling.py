"""Boiling of a pure fluid. `liquid` and `vapor` are its saturated states, and fluxes are in W/m^2.

`regimes.py` joins these into one boiling curve.
"""

import math

from fluidnet.correlations.blending import quadrature
from fluidnet.properties.state import State

LOWEST_PRESSURE, HIGHEST_PRESSURE = 0.001, 0.9  # Cooper's range, over the critical pressure
HIGHEST_REYNOLDS = 875_000.0  # Liu and Winterton's, of the whole flow as liquid
STRATIFIED_BELOW = 0.05  # the liquid Froude number under which a level tube is not all wetted
# The liquid's density over the vapor's, in the tests behind each law of film boiling in a tube:
# water from 40 bar up, and R-113 near one atmosphere.
MIROPOLSKII_RATIO, DOUGALL_RATIO = 40.0, 200.0


def cooper(superheat: float, reduced_pressure: float, molar_mass: float) -> float:
    """Nucleate pool boiling flux on a surface of 1 um roughness, by Cooper (1984).

    Reduced pressures from 0.001 to 0.9, and molar masses from 0.002 to 0.2 kg/mol.
    """
    return (_cooper_constant(reduced_pressure, molar_mass) * superheat) ** (1.0 / 0.33)


def cooper_superheat(flux: float, reduced_pressure: float, molar_mass: float) -> float:
    """The superheat at which `cooper` gives a flux."""
    return flux**0.33 / _cooper_constant(reduced_pressure, molar_mass)


def _cooper_constant(reduced_pressure: float, molar_mass: float) -> float:
    pressure = reduced_pressure**0.12 * (-math.log10(reduced_pressure)) ** -0.55
    return 55.0 * pressure / math.sqrt(1e3 * molar_mass)


def enhancement(quality: float, liquid_prandtl: float, density_ratio: float) -> float:
    """Liu and Winterton's (1991) F: two-phase convection over that of the whole flow as liquid.

    Qualities to 0.95, and Re from 570 to 875,000. The ratio is the liquid's over the gas's.
    """
    return (1.0 + quality * liquid_prandtl * max(density_ratio - 1.0, 0.0)) ** 0.35


def suppression(enhanced: float, liquid_reynolds: float) -> float:
    """Liu and Winterton's S, from their F: the share of nucleate boiling that a flow leaves."""
    # Re is rounded off at 1, where its root would have no slope, and S is still 1 at rest.
    root = (1.0 + liquid_reynolds * liquid_reynolds) ** 0.08 - 1.0 / (1.0 + liquid_reynolds**2)
    return 1.0 / (1.0 + 0.055 * enhanced**0.1 * root)


def zuber(liquid: State, vapor: State, gravity: float) -> float:
    """The critical flux of a saturated pool on a large heater, by Zuber (1959)."""
    lift = liquid.surface_tension * gravity * (liquid.density - vapor.density)
    return (
        math.pi
        / 24.0
        * (vapor.h - liquid.h)
        * math.sqrt(vapor.density)
        * math.sqrt(math.sqrt(lift))
    )


def ivey_morris(liquid: State, vapor: State, subcooling: float) -> float:
    """What subcooling, in J/kg, multiplies a pool's critical flux by: Ivey and Morris (1962)."""
    return 1.0 + 0.1 * (liquid.density / vapor.density) ** 0.75 * subcooling / (vapor.h - liquid.h)


def hall_mudawar(
    liquid: State, vapor: State, subcooling: float, mass_flux: float, diameter: float
) -> float:
    """The critical flux of a subcooled flow, from its local state, by Hall and Mudawar (2000).

    Fitted to water: 0.25 to 15 mm, 300 to 30,000 kg/(m^2 s), 1 to 200 bar. Subcooling is in J/kg.
    """
    latent, ratio = vapor.h - liquid.h, liquid.density / vapor.density
    # The mass flux times We^-0.312, gathered so that it is finite at rest.
    flow = mass_flux**0.376 * (liquid.density * liquid.surface_tension / diameter) ** 0.312
    return 0.0722 * flow * ratio**-0.644 * (latent + 0.9 * ratio**0.724 * subcooling)


def rewetting_temperature(saturation: float, critical: float) -> float:
    """The hottest wall that liquid can touch: its limit of superheat, by Lienhard (1976)."""
    return critical * (0.905 + 0.095 * (saturation / critical) ** 8)


def flow_rewetting_temperature(
    liquid: State, critical: float, mass_flux: float, diameter: float
) -> float:
    """The same in a flow, which throws liquid at the wall, by Darr and Hartwig (2020).

    From their laws for chilldown by hydrogen that flows up a tube, as OpenFLUME restates them.
    """
    weber = mass_flux**2 * diameter / (liquid.density * liquid.surface_tension)
    return 0.844 * critical * (1.0 + 0.06 * weber**0.208)


def breen_westwater(
    liquid: State, vapor: State, hot: State, diameter: float, gravity: float
) -> float:
    """The coefficient of film boiling in a pool, by Breen and Westwater (1962), without radiation.

    `hot` is the vapor at the wall. Fitted to level cylinders, and independent of size when large.
    """
    superheat, latent = quadrature(hot.T - vapor.T, 0.05), vapor.h - liquid.h
    density = 2.0 / (1.0 / vapor.density + 1.0 / hot.density)
    conductivity = 0.5 * (vapor.conductivity + hot.conductivity)
    viscosity = 0.5 * (vapor.viscosity + hot.viscosity)
    weight = gravity * (liquid.density - vapor.density)
    wavelength = 2.0 * math.pi * math.sqrt(liquid.surface_tension / weight)
    heat = (latent + 0.34 * (hot.h - vapor.h)) ** 2 / latent
    group = conductivity**3 * density * weight * heat / (viscosity * superheat * wavelength)
    return (0.59 + 0.069 * wavelength / diameter) * math.sqrt(math.sqrt(group))


def miropolskii(quality: float, density_ratio: float) -> float:
    """Miropolskii's (1963) Y: film boiling in a tube, over vapor alone at the mixture's speed.

    Fitted to water at 40 to 220 bar. It would turn negative at low pressure, where it does not
    apply, so it is held above 0.1.
    """
    wetness = (1.0 - quality) * max(density_ratio - 1.0, 0.0)
    return max(1.0 - 0.1 * wetness / (wetness + 1e-3) ** 0.6, 0.1)
