"""Forced convection of one phase in a smooth duct, with Nu on the diameter."""

import math

LAMINAR_NUSSELT = 3.66  # a round tube at a uniform wall temperature
LAMINAR_BELOW, TURBULENT_ABOVE = 2300.0, 1e4
HIGHEST_REYNOLDS = 5e6
LOWEST_PRANDTL, HIGHEST_PRANDTL = 0.5, 2000.0


def gnielinski(Re: float, Pr: float) -> float:
    """Gnielinski (1976), with Filonenko's friction factor. Re to 5e6, and Pr from 0.5 to 2000."""
    eighth = 0.125 / (0.79 * math.log(Re) - 1.64) ** 2
    return eighth * (Re - 1000.0) * Pr / (1.0 + 12.7 * math.sqrt(eighth) * (Pr ** (2 / 3) - 1.0))


def hausen(graetz: float) -> float:
    """The mean Nu of laminar flow from where heating starts, by Hausen (1943).

    The Graetz number is Re Pr times the diameter over that length. The velocity has its profile
    already.
    """
    return LAMINAR_NUSSELT + 0.0668 * graetz / (1.0 + 0.04 * graetz ** (2 / 3))


def duct(Re: float, Pr: float) -> float:
    """Fully developed flow at any Re."""
    return developing_duct(Re, Pr, 0.0, math.inf)


def developing_duct(Re: float, Pr: float, start: float, end: float) -> float:
    """The mean Nu between two distances from the inlet, in diameters, at any Re.

    A straight line joins the laminar and turbulent laws, after Gnielinski (1995). Turbulent flow
    develops within a few diameters, so it is taken to have done so.
    """
    if Re >= TURBULENT_ABOVE:
        return gnielinski(Re, Pr)
    laminar, peclet = LAMINAR_NUSSELT, min(Re, LAMINAR_BELOW) * Pr
    if end < math.inf:
        before = start * hausen(peclet / start) if start > 0.0 else 0.0
        laminar = (end * hausen(peclet / end) - before) / (end - start)
    if Re <= LAMINAR_BELOW:
        return laminar
    share = (Re - LAMINAR_BELOW) / (TURBULENT_ABOVE - LAMINAR_BELOW)
    return laminar + share * (gnielinski(TURBULENT_ABOVE, Pr) - laminar)


def property_factor(density: float, viscosity: float, specific_heat: float) -> float:
    """What multiplies Nu when properties vary between the bulk and the wall.

    The first two arguments are the wall's value over the bulk's, and the third is the mean between
    them over the bulk's. The density and specific-heat terms are Krasnoshchekov and Protopopov's
    (1966) for supercritical fluids, and the viscosity term is Petukhov's (1970) for liquids. For a
    gas their product is close to Petukhov's (wall T / bulk T)^-0.36, so one law serves every state.
    """
    root = math.sqrt(math.sqrt(density))  # so that one power serves for two
    return (root**3 * specific_heat) ** 0.4 / viscosity**0.11


def filling_jet(reynolds: float, prandtl: float) -> float:
    """Nu on a vessel's diameter where a filling jet stirs it, from Re in the inlet.

    A round jet's speed falls as its bore over the distance, so the vessel has the inlet's Re. The
    form is that of turbulent forced convection, and the constant is fitted to five hydrogen fills.
    """
    return 0.056 * reynolds**0.8 * prandtl ** (1.0 / 3.0)
