"""Heat transfer between a wall and a fluid in any state, continuous from one regime to the next.

Part of the wall is under liquid, which convects or boils, and the rest is under gas, which convects
or condenses. Each side's law tends to that of one phase at its end of the two-phase range.
"""

import math
from typing import NamedTuple

from fluidnet.compiling.memory import pointer
from fluidnet.correlations import boiling, condensation, forced, natural
from fluidnet.correlations.blending import quadrature, ramp
from fluidnet.correlations.critical_flux import groeneveld
from fluidnet.correlations.phases import Phases, gas_of, phases_of
from fluidnet.properties.base import MOLAR_MASS
from fluidnet.properties.state import State, at_enthalpy, at_quality, at_temperature

NATURAL, LAMINAR, TURBULENT, NUCLEATE, TRANSITION, FILM, CONDENSATION = 0, 1, 2, 3, 4, 5, 6

# One flux may belong to three wall temperatures. Either rising branch of the boiling curve can be
# asked for alone, continued past its end, so that a search for the temperature has one answer.
WHOLE_CURVE, NUCLEATE_BRANCH, FILM_BRANCH = 0.0, 1.0, 2.0

_LEAST_GRAVITY = 1e-6  # m/s^2; the laws of pools have no limit at zero
_DRYOUT = 0.9  # the quality above which a flow leaves more and more of the wall dry
_CLOSE = 0.05  # K; over less than this, slopes stand in for differences
# Near the critical point the laws of boiling fail and properties spike. Between the first two
# reduced pressures the coefficient goes over to that of one phase at the third.
_BOILS_BELOW, _BOILS_UP_TO, _SUPERCRITICAL = 0.9, 0.98, 1.03


class Surface(NamedTuple):
    """A wall and the flow along it."""

    length: float  # the height that buoyancy acts over
    gravity: float
    mass_flux: float  # kg/(m^2 s), not negative; 0 in a pool
    diameter: float  # hydraulic; 0 in a pool
    branch: float = WHOLE_CURVE
    start: float = 0.0  # how far the wall's two ends are from the duct's inlet, in diameters
    end: float = math.inf


class Transfer(NamedTuple):
    """The flux into the fluid is `coefficient` times the wall's temperature less the fluid's."""

    coefficient: float
    regime: int
    reynolds: float
    prandtl: float
    reduced_pressure: float  # of the species that boils or condenses; 0 if none does


class Bulk(NamedTuple):
    """What the boiling curve needs of the fluid away from the wall."""

    quality: float
    subcooling: float  # K
    deficit: float  # the same in J/kg
    coefficient: float  # of convection to the liquid
    kept: float  # the share of nucleate boiling that the flow leaves


def pool_boiling_flux(liquid: State, wall_T: float, length: float, gravity: float) -> float:
    """W/m^2 from a wall into a still liquid, over the whole boiling curve and below it."""
    return heat_transfer(liquid, wall_T, pool(length, gravity)).coefficient * (wall_T - liquid.T)


def pool(length: float, gravity: float) -> Surface:
    """A wall in still fluid."""
    return Surface(length, gravity, 0.0, 0.0, WHOLE_CURVE, 0.0, math.inf)


def _changed(s: Surface, gravity: float, mass_flux: float) -> Surface:
    return Surface(s.length, gravity, mass_flux, s.diameter, s.branch, s.start, s.end)


def heat_transfer(fluid: State, wall_T: float, surface: Surface) -> Transfer:
    """The coefficient and the regime, for any fluid in any state."""
    surface = _changed(surface, max(abs(surface.gravity), _LEAST_GRAVITY), surface.mass_flux)
    wall_T = max(wall_T, 1e-3)
    if abs(wall_T - fluid.T) < 1e-7:
        wall_T = fluid.T + 1e-7
    phases = phases_of(fluid)
    reduced, near = fluid.P / phases.critical_pressure, 0.0
    if _BOILS_BELOW < reduced < _SUPERCRITICAL:
        coldest, hottest = min(fluid.T, wall_T), max(fluid.T, wall_T)
        away = max(coldest / phases.critical_T - 1.01, 0.97 - hottest / phases.critical_T)
        near = ramp(reduced, _BOILS_BELOW, _BOILS_UP_TO) * ramp(away, 0.03, 0.0)
    if near == 0.0:
        return _by_phase(fluid, wall_T, surface, phases)
    dense = at_enthalpy(fluid, _SUPERCRITICAL * phases.critical_pressure, fluid.h)
    wall = at_temperature(dense, dense.P, dense.T + wall_T - fluid.T)
    above = _one_phase(dense, wall, wall_T - fluid.T, surface, 1.0)
    if near == 1.0:
        return above
    below = _by_phase(fluid, wall_T, surface, phases)
    return _blend(below, above, near)


def _blend(first: Transfer, second: Transfer, share: float) -> Transfer:
    """A mean of two, named for the one that carries more of the heat."""
    a, b = (1.0 - share) * first.coefficient, share * second.coefficient
    main, other = (first, second) if a >= b else (second, first)
    reduced = main.reduced_pressure if main.reduced_pressure else other.reduced_pressure
    return Transfer(a + b, main.regime, main.reynolds, main.prandtl, reduced)


def _one_phase(
    bulk: State, wall: State, difference: float, surface: Surface, enhanced: float
) -> Transfer:
    """Natural and forced convection together, as the cube root of the sum of their cubes.

    Means between the bulk and the wall stand for film properties. They pass smoothly over the
    peak in specific heat of a supercritical fluid.
    """
    rise, volume = wall.T - bulk.T, 0.5 / bulk.density + 0.5 / wall.density
    spread = rise * rise + _CLOSE * _CLOSE
    specific_heat = ((wall.h - bulk.h) * rise + bulk.specific_heat * _CLOSE**2) / spread
    swelling = (1.0 / wall.density - 1.0 / bulk.density) / volume
    expansion = (swelling * rise + bulk.expansion * _CLOSE**2) / spread
    if bulk.quality == 0.0 and math.isnan(pointer(bulk.fluid)[MOLAR_MASS]):
        # A Liquid may be given an expansion that its density does not show.
        expansion = 0.5 * (bulk.expansion + wall.expansion)
    specific_heat = max(specific_heat, 0.5 * min(bulk.specific_heat, wall.specific_heat))
    viscosity = 0.5 * (bulk.viscosity + wall.viscosity)
    conductivity = 0.5 * (bulk.conductivity + wall.conductivity)
    Pr = specific_heat * viscosity / conductivity
    buoyancy = surface.gravity * abs(expansion) * quadrature(difference, 1e-3)
    Ra = buoyancy * surface.length**3 * Pr / (viscosity * volume) ** 2
    free_cubed = natural.any_wall_cubed(Ra) * (conductivity / surface.length) ** 3
    if surface.diameter == 0.0:
        return Transfer(free_cubed ** (1 / 3), NATURAL, 0.0, Pr, 0.0)
    Re = surface.mass_flux * surface.diameter / bulk.viscosity
    Pr = bulk.specific_heat * bulk.viscosity / bulk.conductivity
    nusselt = forced.developing_duct(Re, Pr, surface.start, surface.end)
    driven = enhanced * nusselt * bulk.conductivity / surface.diameter
    driven *= forced.property_factor(
        wall.density / bulk.density,
        wall.viscosity / bulk.viscosity,
        specific_heat / bulk.specific_heat,
    )
    flowing = LAMINAR if Re < forced.LAMINAR_BELOW else TURBULENT
    regime = NATURAL if free_cubed > driven**3 else flowing
    return Transfer((free_cubed + driven**3) ** (1 / 3), regime, Re, Pr, 0.0)


def _by_phase(fluid: State, wall_T: float, surface: Surface, phases: Phases) -> Transfer:
    x = fluid.quality
    if phases.pure and not fluid.P < phases.critical_pressure:
        wall = at_temperature(fluid, fluid.P, wall_T)
        return _one_phase(fluid, wall, wall_T - fluid.T, surface, 1.0)
    liquid, void, wetted = fluid, x, 1.0 - x
    if 0.0 < x < 1.0 or (x < 1.0 and not phases.pure and phases.critical_T < math.inf):
        liquid = at_quality(phases.species, fluid.P, 0.0)
        if not phases.pure and (liquid.T > fluid.T or liquid.outside > 0.0):
            liquid = at_temperature(phases.species, fluid.P, fluid.T)
    if 0.0 < x < 1.0:
        void = min(max(1.0 - (1.0 - x) * fluid.density / liquid.density, x), 1.0)
        wetted = 1.0 - void + void * _spread(liquid, surface) * ramp(x, 1.0, _DRYOUT)
    dry = wet = Transfer(0.0, NATURAL, 0.0, 0.0, 0.0)
    if wetted < 1.0:
        dry = _under_gas(fluid, wall_T, surface, phases, void)
    if wetted > 0.0:
        wet = _under_liquid(fluid, liquid, wall_T, surface, phases)
    return _blend(dry, wet, wetted)


def _spread(liquid: State, surface: Surface) -> float:
    """0 where the liquid lies as in a pool, and 1 where the flow spreads it over the wall."""
    weight = liquid.density**2 * max(surface.gravity, _LEAST_GRAVITY) * max(surface.diameter, 1e-9)
    return ramp(surface.mass_flux**2 / weight, 0.0, boiling.STRATIFIED_BELOW)


def _under_gas(
    fluid: State, wall_T: float, surface: Surface, phases: Phases, void: float
) -> Transfer:
    """Convection to the gas, and condensation if the wall is below its dew point."""
    gas, vapor, dew = gas_of(fluid, phases, wall_T)
    difference = wall_T - fluid.T
    moving = _changed(surface, surface.gravity, surface.mass_flux * fluid.quality / void)
    if phases.pure:
        wall = at_temperature(gas, gas.P, wall_T) if wall_T > dew * (1.0 + 1e-6) else vapor
    else:
        wall = at_temperature(gas, gas.P, max(wall_T, 1.001 * dew))
    dry = _one_phase(gas, wall, difference, moving, 1.0)
    if wall_T >= dew:
        return dry
    liquid, drop = at_quality(vapor, vapor.P, 0.0), dew - wall_T
    reduced = vapor.P / phases.critical_pressure
    film = condensation.falling_film(liquid, vapor, drop, surface.length, surface.gravity)
    if surface.diameter > 0.0:
        Re = surface.mass_flux * surface.diameter / liquid.viscosity
        Pr = liquid.specific_heat * liquid.viscosity / liquid.conductivity
        # Shah's law rests on that of Dittus and Boelter, which vanishes with the flow.
        sheared = 0.023 * Re**0.8 * Pr**0.4 * liquid.conductivity / surface.diameter
        film = (film**3 + (sheared * condensation.shah(fluid.quality, reduced)) ** 3) ** (1 / 3)
    across, share = drop, vapor.P / fluid.P
    if share < 1.0 - 1e-9:
        # Mass transfer by its analogy with heat transfer, at a Lewis number of 1.
        heavier = vapor.density * vapor.T / (share * gas.density * gas.T)  # by molar mass
        transfer = heavier * dry.coefficient / gas.specific_heat
        hindered = condensation.film_drop(film, transfer, vapor, vapor.h - liquid.h, share, drop)
        across += ramp(1.0 - share, 0.0, 1e-3) * (hindered - drop)
    flux = film * across + dry.coefficient * (-difference - across)
    return Transfer(-flux / difference, CONDENSATION, dry.reynolds, dry.prandtl, reduced)


def _under_liquid(
    fluid: State, liquid: State, wall_T: float, surface: Surface, phases: Phases
) -> Transfer:
    """Convection to the liquid, and boiling if the wall is above its boiling point."""
    x, difference = fluid.quality, wall_T - fluid.T
    reduced = fluid.P / phases.critical_pressure
    saturated, boils_at = liquid, math.inf
    if reduced < 1.0 and phases.critical_T < math.inf and difference > 0.0:
        saturated = at_quality(phases.species, fluid.P, 0.0)
        boils_at = fluid.T if phases.pure and x > 0.0 else max(saturated.T, fluid.T)
    enhanced, condenses = 1.0, 0.0
    if x > 0.0:
        # The homogeneous density gives x (liquid density / gas density - 1).
        Pr = liquid.specific_heat * liquid.viscosity / liquid.conductivity
        enhanced = boiling.enhancement(1.0, Pr, liquid.density / fluid.density)
        if difference < 0.0 and reduced > 0.0:
            # Shah's law is for a pure vapor, so it is dropped as other gas builds up.
            condenses = ramp(1.0 - fluid.fractions[phases.place], 0.01 * x + 1e-9, 0.0)
            enhanced += condenses * (condensation.shah(x, reduced) - enhanced)
    wall = saturated
    if boils_at == math.inf or wall_T < saturated.T * (1.0 - 1e-6):
        wall = at_temperature(liquid, liquid.P, min(wall_T, wall_T + liquid.T - fluid.T))
    wet = _one_phase(liquid, wall, difference, surface, enhanced)
    if condenses > 0.5 and surface.mass_flux > 0.0:
        return Transfer(wet.coefficient, CONDENSATION, wet.reynolds, wet.prandtl, reduced)
    if wall_T <= boils_at:
        return wet
    vapor, kept = at_quality(saturated, fluid.P, 1.0), boiling.suppression(enhanced, wet.reynolds)
    bulk = Bulk(x, boils_at - fluid.T, max(saturated.h - liquid.h, 0.0), wet.coefficient, kept)
    flux, regime = boiling_curve(saturated, vapor, bulk, wall_T - boils_at, surface)
    return Transfer(flux / difference, regime, wet.reynolds, wet.prandtl, reduced)


def boiling_curve(
    liquid: State, vapor: State, bulk: Bulk, superheat: float, surface: Surface
) -> tuple[float, int]:
    """The flux from a wall above the boiling point, with convection, and its regime.

    `liquid` and `vapor` are one pure fluid's saturated states.
    """
    species, x = phases_of(liquid), bulk.quality
    hot = at_temperature(vapor, vapor.P, vapor.T + max(superheat, 1e-6 * vapor.T))
    rewets = _rewetting_superheat(liquid, species.critical_T, x, surface)
    # A subcooled pool also takes heat from the film's surface. A flow's coefficient is that of
    # liquid sheared on a wall, so it counts only while the liquid can touch one.
    touching = ramp(superheat, rewets, 0.0) if surface.diameter > 0.0 else 1.0
    film = _film(liquid, vapor, hot, x, surface) * superheat
    film += touching * bulk.coefficient * bulk.subcooling
    if surface.branch == FILM_BRANCH or (superheat >= rewets and surface.branch == WHOLE_CURVE):
        return film, FILM

    reduced, molar_mass = liquid.P / species.critical_pressure, pointer(liquid.fluid)[MOLAR_MASS]
    critical = _critical_flux(liquid, vapor, x, bulk.deficit, surface)[0]
    peak = min(boiling.cooper_superheat(critical / bulk.kept, reduced, molar_mass), 0.8 * rewets)
    bubbles = bulk.kept * boiling.cooper(superheat, reduced, molar_mass)
    if surface.branch == NUCLEATE_BRANCH and superheat > peak:
        bubbles *= (peak / superheat) ** 2  # a straight line, where a cube would run away
    flux = quadrature(bulk.coefficient * (superheat + bulk.subcooling), bubbles)
    most = max(critical, film)
    if surface.branch == NUCLEATE_BRANCH or (superheat <= peak and flux <= most):
        return flux, NUCLEATE
    # Bjornard and Griffith's (1977) share of the time for which liquid touches the wall
    contact = min((rewets - superheat) / (rewets - peak), 1.0) ** 2
    return film + contact * (min(flux, most) - film), TRANSITION


def _rewetting_superheat(liquid: State, critical: float, x: float, surface: Surface) -> float:
    """The larger of a pool's and a flow's."""
    T = boiling.rewetting_temperature(liquid.T, critical)
    if surface.mass_flux > 0.0:
        wet = surface.mass_flux * (1.0 - x)
        T = max(T, boiling.flow_rewetting_temperature(liquid, critical, wet, surface.diameter))
    return T - liquid.T


def critical_flux(fluid: State, surface: Surface) -> tuple[float, bool]:
    """The critical flux in W/m^2 of a fluid that can boil, and whether it lies beyond the data."""
    species = phases_of(fluid).species
    liquid, vapor = at_quality(species, fluid.P, 0.0), at_quality(species, fluid.P, 1.0)
    deficit = 0.0
    if fluid.T < liquid.T * (1.0 - 1e-6):
        deficit = liquid.h - at_temperature(species, fluid.P, fluid.T).h
    return _critical_flux(liquid, vapor, fluid.quality, deficit, surface)


def _critical_flux(
    liquid: State, vapor: State, x: float, deficit: float, surface: Surface
) -> tuple[float, bool]:
    """A pool's, which goes over to a tube's as the flow spreads the liquid."""
    still = boiling.zuber(liquid, vapor, surface.gravity) * (1.0 - x)
    still *= boiling.ivey_morris(liquid, vapor, deficit)
    share = _spread(liquid, surface)
    if share == 0.0:
        return still, False
    quality = x - deficit / (vapor.h - liquid.h)
    tube, beyond = groeneveld(liquid, vapor, quality, surface.mass_flux, surface.diameter)
    return still + share * (tube - still), beyond


def _film(liquid: State, vapor: State, hot: State, x: float, surface: Surface) -> float:
    """The coefficient of film boiling, on the superheat."""
    size = surface.diameter if surface.diameter > 0.0 else surface.length
    still = boiling.breen_westwater(liquid, vapor, hot, size, surface.gravity)
    if surface.diameter == 0.0:
        return still
    ratio = liquid.density / vapor.density
    Re = surface.mass_flux * (x + (1.0 - x) / ratio) * surface.diameter / vapor.viscosity
    Pr = hot.specific_heat * hot.viscosity / hot.conductivity
    dense = Pr**0.8 * boiling.miropolskii(x, ratio)
    # At low pressure it goes over to the law of Dougall and Rohsenow (1963).
    thin = (vapor.specific_heat * vapor.viscosity / vapor.conductivity) ** 0.4
    share = ramp(ratio, boiling.MIROPOLSKII_RATIO, boiling.DOUGALL_RATIO)
    nusselt = 0.023 * Re**0.8 * (dense + share * (thin - dense))
    # The vapor at a hot wall is thinned just as a dry gas is, which it hardly was in their tests.
    nusselt *= forced.property_factor(
        hot.density / vapor.density, hot.viscosity / vapor.viscosity, 1.0
    )
    # The pool's law is for a film under bulk liquid. Lying along the bottom of a tube, that covers
    # about the square root of its share of the volume.
    core = still * (1.0 - x) / math.sqrt(1.0 + x * (ratio - 1.0))
    return quadrature(core, nusselt * vapor.conductivity / surface.diameter)
