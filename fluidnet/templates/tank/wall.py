"""A tank's wall, as bands that move with the layers, and its ties to them.

Metal passes from band to band as the level moves, with its energy. So a hot wall is quenched as it
goes under, and a cold one is left behind by a falling level, with no event for either.
"""

import math
from typing import Any, ClassVar

from fluidnet.compiling.memory import pointer
from fluidnet.correlations import condensation, insulation, natural, regimes, stirring
from fluidnet.correlations.blending import ramp
from fluidnet.elements.contract.fields import derived, inherited, output, unknown
from fluidnet.elements.fluid.lumps import Lump
from fluidnet.elements.thermal.conductors import HeatPath
from fluidnet.elements.thermal.nodes import Node, NodeState, Thermal
from fluidnet.properties.base import GAS_CONSTANT, MOLAR_MASS
from fluidnet.properties.mixtures.species import species_state
from fluidnet.properties.solids.solid import conduction_integral, solid_conductivity, solid_energy
from fluidnet.properties.state import State, at_quality
from fluidnet.templates.tank.grid import Placed, centering, rising
from fluidnet.templates.tank.jets import Stirred

_FLOWING = 30.0  # a pressurant's Reynolds number on the tank, below which it stirs nothing
_THROW = 7.6  # a round jet's speed on its axis, over its flow / (its bore * its length)
_CORE = 6.0  # bores, over which it keeps its first speed
ZETA = 0.25  # the boundary layer's mean excess temperature over the wall's (Cho et al. 2005)


class Band(Placed, Node):
    """The ring of wall, or of insulation, beside one layer."""

    held: frozenset[str] = frozenset()
    explicit: ClassVar[Any] = ()

    size: float = output()
    growth: float = output()
    area: float = output("m^2")
    leak: float = output("W", rate={"energy": 1}, source="energy", total="total_leak")

    loading: float = derived()  # kg/m^2
    wet_flux: float = derived()  # straight into it
    dry_flux: float = derived()
    direct_heat: float = derived()
    outer_flux: float = derived()  # onto the outer face
    ambient_temperature: float = derived()
    outside_coefficient: float = derived()
    resistance: float = derived()  # m^2 K/W, to the outer face
    cover: float = derived()  # m of its own material, to the outer face
    blankets: float = derived()  # the layers of MLI, outside all else

    def equations(self) -> None:
        self.area = self.floor(1.0).area - self.floor(0.0).area
        self.energy = self.loading * self.area * solid_energy(self.material, self.T)
        resistance = self.resistance + self.cover / solid_conductivity(self.material, self.T)
        if self.blankets > 0.0:
            face = self.ambient_temperature + self.outer_flux / max(self.outside_coefficient, 1.0)
            resistance += 1.0 / insulation.multilayer_coefficient(face, self.T, self.blankets)
        flux = self.outer_flux + self.outside_coefficient * (self.ambient_temperature - self.T)
        flux /= 1.0 + self.outside_coefficient * resistance
        flux += self.dry_flux
        if self.is_liquid():
            flux += self.wetness() * (self.wet_flux - self.dry_flux)
        self.leak = self.area * flux + self.direct_heat
        self.frozen = 1e-3 - self.T
        self.beyond_data = max(self.coldest - self.T, self.T - self.hottest) - 0.01


class Along(Placed, HeatPath):
    """From a band to the one above: conduction, and the metal that passes between them."""

    sweep: float = unknown(
        "m^2/s", "sweep", report=False, rate={"sweep": 1}, follows=True, scale=1e-4
    )
    below: float = output(stored={"sweep": 1})
    material: float = inherited("a", "material")
    loading: float = inherited("a", "loading")
    thickness: float = derived()
    T_below: float = derived(math.nan)  # of the bands beyond a and b
    T_above: float = derived(math.nan)

    def equations(self, a: NodeState, b: NodeState) -> None:
        joint = self.floor(1.0)
        self.below = joint.area
        # The rim's length over the distance between the bands' centers, along the wall.
        shape = 2.0 * joint.rim**2 / (self.floor(2.0).area - self.floor(0.0).area)
        drive = conduction_integral(self.material, a.T) - conduction_integral(self.material, b.T)
        far, near, next_T = (
            (self.T_above, b.T, a.T) if self.sweep > 0.0 else (self.T_below, a.T, b.T)
        )
        share = 0.5 * centering(near - far, next_T - near, 0.01)
        content = solid_energy(self.material, near + share * (next_T - near))
        self.heat = self.thickness * shape * drive - self.sweep * self.loading * content


class Across(Placed, HeatPath):
    """Conduction outward from a band, through the material of the next."""

    material: float = inherited("b", "material")
    distance: float = derived()

    def equations(self, a: NodeState, b: NodeState) -> None:
        drive = conduction_integral(self.material, a.T) - conduction_integral(self.material, b.T)
        self.heat = (self.floor(1.0).area - self.floor(0.0).area) * drive / self.distance


def _passed_on(unit: str, name: str, scale: Any) -> Any:
    """A value that other elements follow. It has converged once the temperatures have."""
    return unknown(unit, name, scale=scale, follows=True)


class WallTie(Placed, HeatPath):
    """What the ties from a layer to its band share."""

    ports = ("lump", "node")
    port_types = (Lump, Thermal)

    heat: float = output("W", rate={"lump.energy": -1, "node.energy": 1}, total="total_heat")
    phase_change: float = _passed_on("kg/s", "phase_change", 1e-6)
    phase_misfit: float = output(rate={"phase_change": 1})
    factor: float = derived(1.0)
    propellant_place: float = inherited("lump", "propellant_place")


class WetWall(WallTie):
    """Convection and boiling, and the boundary layer that carries their heat up.

    As in Cho et al. (2005), each band adds h A / (cp zeta) to the layer's flow. Where it meets
    warmer liquid, the part that is no longer buoyant stays behind, unless it is `unstoppable`.
    """

    explicit = ("phase_change", "carried_heat", "circulation")

    carried_heat: float = _passed_on("W", "carried_heat", 1e-2)
    circulation: float = _passed_on("kg/s", "circulation", 1e-4)
    heat_misfit: float = output(rate={"carried_heat": 1})
    flow_misfit: float = output(rate={"circulation": 1})

    unstoppable: float = derived()
    overshoot: float = derived()
    overshoot_rayleigh: float = derived()
    heat_from_below: float = derived()
    flow_from_below: float = derived()
    own_enthalpy: float = derived()  # each as at the surface
    next_enthalpy: float = derived()

    def equations(self, liquid: State, wall: NodeState) -> None:
        area = (self.floor(1.0).area - self.floor(0.0).area) * self.wetness()
        excess, length = wall.T - liquid.T, self.surface().height
        Ra = natural.rayleigh(liquid, excess, length, self.buoyancy())
        coefficient = self.factor * natural.any_wall(Ra) * liquid.conductivity / length
        flux, vapor_flux, latent = coefficient * excess, 0.0, 1.0
        if self.highest_pressure > 0.0 and area != 0.0:
            pure = species_state(liquid, int(self.propellant_place))
            saturated = at_quality(pure, self.boiling_pressure(liquid.P), 0.0)
            if wall.T > saturated.T:
                vapor = at_quality(pure, saturated.P, 1.0)
                boils = self.boiling_flux(liquid, saturated, vapor, wall.T, coefficient)
                boils *= ramp(liquid.P / self.highest_pressure, 1.0, 0.9)
                # Bubbles collapse in a subcooled liquid, the more as they displace more of it.
                latent = vapor.h - saturated.h
                quench = rising(
                    (saturated.h - liquid.h) / latent * liquid.density / vapor.density, 0.1
                )
                flux, vapor_flux = flux + boils, rising(boils, 10.0) / (1.0 + quench * quench)
        self.heat = -area * flux
        self.phase_misfit = area * vapor_flux / latent - self.phase_change

        heat, flow = self.heat_from_below, max(self.flow_from_below, 0.0)
        lifting = excess * math.copysign(1.0, liquid.expansion)
        if excess > 0.0 and lifting > 0.0:
            share = excess * excess / (excess * excess + 1e-6)
            warmth = share * area * max(flux - vapor_flux, 0.0)
            heat, flow = heat + warmth, flow + warmth / (liquid.specific_heat * ZETA * excess)
        barrier = flow * (self.next_enthalpy - self.own_enthalpy)
        if barrier > 0.0 and not self.unstoppable:
            overshoot = self.overshoot * Ra * Ra / (Ra * Ra + self.overshoot_rayleigh**2)
            lifted = max(heat, 0.0) + flow * liquid.specific_heat * overshoot
            kept = lifted / (lifted + barrier)
            heat, flow = kept * heat, kept * flow
        else:
            heat -= barrier
        self.heat_misfit, self.flow_misfit = heat - self.carried_heat, flow - self.circulation

    def boiling_flux(
        self, liquid: State, saturated: State, vapor: State, wall_T: float, convection: float
    ) -> float:
        """What the boiling curve adds to convection."""
        superheat, subcooling = wall_T - saturated.T, max(saturated.T - liquid.T, 0.0)
        bulk = regimes.Bulk(0.0, subcooling, max(saturated.h - liquid.h, 0.0), convection, 1.0)
        surface = regimes.pool(math.inf, self.buoyancy())
        flux = regimes.boiling_curve(saturated, vapor, bulk, superheat, surface)[0]
        return flux - convection * (superheat + subcooling)


class DryWall(Stirred, WallTie):
    """Convection from a gas, condensation below its dew point, and the quench of a spray."""

    explicit = ("phase_change",)

    coefficient: float = output("W/(m^2 K)")
    side_convection: float = derived()
    ceiling_convection: float = derived()
    splash: float = derived()  # the share of the fill that lands on a square meter
    sprays: float = derived()  # if not, only a jet that breaks the surface wets the wall

    def equations(self, gas: State, wall: NodeState) -> None:
        area = self.floor(1.0).area - self.floor(0.0).area
        length, gravity = self.tank_height - self.surface().height, self.buoyancy()
        # The film's properties are scaled from the layer's as those of a dilute gas.
        warmer = 0.5 + 0.5 * wall.T / gas.T
        Ra = natural.rayleigh(gas, gas.T - wall.T, length, gravity) * warmer**-4.45
        conductivity = gas.conductivity * math.sqrt(warmer * math.sqrt(warmer))
        overhead = max(self.floor(0.0).section - self.floor(1.0).section, 0.0) / area
        facing = self.side_convection + overhead * (self.ceiling_convection - self.side_convection)
        inflow = max(self.jet_flow, 0.0) / (_FLOWING * gas.viscosity * self.diameter)
        per_nusselt = (1.0 + facing * inflow**2) / (1.0 + inflow**2) * conductivity / length
        free_cubed = per_nusselt**3 * natural.any_wall_cubed(Ra)
        draft = self.draft(gas.density, 0.5 * (self.floor(0.0).height + self.floor(1.0).height))
        blown = stirring.swept_wall(gas, draft, self.diameter) if draft else 0.0
        self.coefficient = self.factor * (free_cubed + blown**3) ** (1.0 / 3.0)
        flux, condensing = self.coefficient * (gas.T - wall.T), 0.0
        share = self.vapor_share(gas, int(self.propellant_place)) if self.highest_pressure else 0.0
        if share * gas.P > self.lowest_pressure:
            pure = species_state(gas, int(self.propellant_place))
            vapor = at_quality(pure, self.boiling_pressure(share * gas.P), 1.0)
            if wall.T < vapor.T:
                liquid, drop = at_quality(pure, vapor.P, 0.0), rising(vapor.T - wall.T, 0.05)
                latent, molar_mass = vapor.h - liquid.h, pointer(pure.fluid)[MOLAR_MASS]
                film = condensation.falling_film(liquid, vapor, drop, length, gravity)
                # In series, the vapor diffuses through the rest of the gas (Colburn and Hougen).
                steepness = latent * molar_mass / (GAS_CONSTANT * vapor.T * vapor.T)
                heavier = gas.P * molar_mass / (GAS_CONSTANT * gas.T * gas.density)
                diffusion = self.coefficient / gas.specific_heat * heavier * latent * steepness
                latent_flux = drop / (1.0 / film + (1.0 - share) / (share * diffusion + 1e-30))
                latent_flux *= ramp(vapor.P / self.lowest_pressure, 1.0, 1.5)
                flux, condensing = flux + latent_flux, latent_flux / latent
        if self.splash * self.fill_flow > 0.0 and self.highest_pressure > gas.P:
            boiling, latent = self.quench(gas, wall.T)
            flux, condensing = flux - boiling, condensing - boiling / latent
        self.heat = area * flux
        self.phase_misfit = area * condensing - self.phase_change

    def quench(self, gas: State, wall_T: float) -> tuple[float, float]:
        """The flux that boils a spray off the wall, and the latent heat.

        It is that of a pool, unless too little liquid lands.
        """
        pure, P = species_state(gas, int(self.propellant_place)), self.boiling_pressure(gas.P)
        liquid, vapor = at_quality(pure, P, 0.0), at_quality(pure, P, 1.0)
        latent = vapor.h - liquid.h
        if wall_T <= liquid.T:
            return 0.0, latent
        bulk, pool = regimes.Bulk(0.0, 0.0, 0.0, 0.0, 1.0), regimes.pool(math.inf, self.buoyancy())
        boils = regimes.boiling_curve(liquid, vapor, bulk, wall_T - liquid.T, pool)[0]
        lands = self.splash * self.fill_flow * latent * self.wetness() * self.headroom()
        lands *= ramp(gas.P / self.highest_pressure, 1.0, 0.9)
        if not self.sprays:
            level = self.surface().height
            speed = _THROW * self.fill_strength() / (level + _CORE * self.bore())
            throw = speed * speed / (2.0 * self.buoyancy())
            lands *= throw / (throw + self.tank_height - level)
        return boils * lands / (boils + lands + 1e-9), latent
