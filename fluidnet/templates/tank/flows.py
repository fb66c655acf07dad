"""The paths within a tank: between its layers, and those of bubbles, rain and spill."""

import math
from typing import ClassVar

from fluidnet.correlations import stirring
from fluidnet.correlations.blending import quadrature, ramp
from fluidnet.elements.contract.fields import FLOW, derived, inherited, unknown
from fluidnet.elements.fluid.paths import Path
from fluidnet.properties.mixtures.species import species_state
from fluidnet.properties.state import State, at_quality, at_temperature, saturated_at
from fluidnet.templates.tank.grid import BRIM, Placed, centering, rising
from fluidnet.templates.tank.jets import Stirred

_OVERTURN = 0.3  # the speed at which unstable layers trade fluid, over sqrt(g' spacing)
_SETTLING = 1.0  # s, in which fog falls out
_MERGING = 1e-3  # s, in which the last of the ullage mixes, so that its layers flood as one
_SPILLING = 0.1  # s, which sets how far above the brim a flow lifts the level
_EVEN = 1e-4  # the least step in density that eddies are taken to meet, which keeps their law mild
_JET_MIXING = 0.5  # the diffusivity that a jet gives the gas, over its draft and the diameter


class Inner(Placed, Path):
    """A path whose port b is a layer of the tank."""

    involves: ClassVar[tuple[str, ...]] = ("flow",)

    # These flows are mostly rates of change of what the layers hold.
    current: float = unknown(
        "kg/s",
        "momentum",
        report="flow",
        rate={"a.mass": -1, "b.mass": 1},
        total="total_mass",
        scale="typical_flow",
        follows=True,
        acts_as=FLOW,
    )
    propellant_place: float = inherited("b", "propellant_place")

    def check(self) -> None:
        pass

    def move_propellant(self, energy: float) -> None:
        """The flow is pure propellant, and brings this energy with it."""
        self.energy_a, self.energy_b = -energy, energy
        for index in range(int(self.species) - 1):
            self.species_b[index] = self.current if index + 1 == self.propellant_place else 0.0
            self.species_a[index] = -self.species_b[index]

    def overturning(self, lightness: float, spacing: float, least: float) -> float:
        """The speed of exchange, in m/s, if the lower fluid is lighter by a fraction."""
        drive = rising(lightness, least) ** 2 / (max(lightness, 0.0) + least)
        return _OVERTURN * math.sqrt(self.buoyancy() * spacing * drive)


class LiquidRise(Inner):
    """From a liquid layer to the one above: the flow that keeps their sizes, and all mixing."""

    involves = ("a", "b")
    explicit = ()

    lower_pressure: float = derived()  # each as at the surface
    upper_pressure: float = derived()
    carried_heat: float = derived()  # by the boundary layer
    conductivity: float = derived()
    eddy_speed: float = derived()
    diameter: float = derived()

    def equations(self, a: State, b: State) -> None:
        self.imbalance = self.lower_pressure - self.upper_pressure
        spacing = 0.5 * (self.floor(2.0).height - self.floor(0.0).height)
        lift, flow = self.gravity * spacing, self.current
        excess = a.h - b.h - lift
        cp, density = 0.5 * (a.specific_heat + b.specific_heat), 0.5 * (a.density + b.density)
        expansion = 0.5 * (a.expansion + b.expansion)
        speed = self.overturning(expansion * excess / cp, spacing, 1e-5)
        k = self.conductivity
        k = 0.5 * (a.conductivity + b.conductivity) if math.isnan(k) else k
        if self.eddy_speed > 0.0:
            stability = self.gravity * quadrature(expansion * excess / cp, _EVEN) / spacing
            speed += self.stirred(a, k, stability, spacing)
        mixing = self.floor(1.0).section * (density * speed + k / (cp * spacing))
        heat = self.carried_heat + mixing * excess
        self.supplied = -flow * lift
        self.energy_a = -flow * (a.h if flow > 0.0 else b.h + lift) - heat
        self.energy_b = self.supplied - self.energy_a

    def stirred(self, liquid: State, k: float, stability: float, spacing: float) -> float:
        """The speed of exchange by eddies, which both the surface and a gradient hold back."""
        upper = self.surface().height - 0.5 * (self.floor(1.0).height + self.floor(2.0).height)
        renewal = stirring.surface_renewal(liquid, self.eddy_speed)
        near = stirring.near_surface(k, renewal, upper, upper + spacing)
        near /= liquid.density * liquid.specific_heat
        core = stirring.eddy_diffusivity(self.eddy_speed, self.diameter, stability)
        return near * core / (near * spacing + core + 1e-30)


class GasRise(Stirred, Inner):
    """From a gas layer to the one above. Heat and species diffuse alike: the Lewis number is 1."""

    involves = ("a", "b")
    explicit = ()

    # Of the layers beyond a and b
    h_below: float = derived(math.nan)
    h_above: float = derived(math.nan)
    propellant_below: float = derived(math.nan)
    propellant_above: float = derived(math.nan)

    def equations(self, a: State, b: State) -> None:
        self.imbalance = a.P - b.P
        spacing = 0.5 * (self.floor(2.0).height - self.floor(0.0).height)
        density = 0.5 * (a.density + b.density)
        speed = self.overturning((b.density - a.density) / density, spacing, 1e-3)
        speed += _JET_MIXING * self.draft(density, self.floor(1.0).height) * self.diameter / spacing
        room = self.tank_height - self.surface().height
        speed += (1.0 - self.headroom()) * room * room / (_MERGING * spacing)
        diffusion = (a.conductivity + b.conductivity) / (a.specific_heat + b.specific_heat)
        mixing = self.floor(1.0).section * (density * speed + diffusion / spacing)
        flow, place = self.current, int(self.propellant_place)
        far_h, far_share, near, onward = self.h_below, self.propellant_below, a, b
        if flow <= 0.0:
            far_h, far_share, near, onward = self.h_above, self.propellant_above, b, a
        share = near.fractions[place]
        # One weight serves heat and species, or the mixture's temperature would stray.
        weight = centering(near.h - far_h, onward.h - near.h, 10.0)
        weight *= centering(share - far_share, onward.fractions[place] - share, 1e-5)
        mixing -= 0.5 * weight * abs(flow)
        self.energy_b = flow * near.h + mixing * (a.h - b.h)
        self.energy_a = -self.energy_b
        for index in range(int(self.species) - 1):
            lower, upper = a.fractions[index + 1], b.fractions[index + 1]
            moved = flow * (lower if flow > 0.0 else upper) + mixing * (lower - upper)
            self.species_a[index], self.species_b[index] = -moved, moved


class Bubbles(Inner):
    """Vapor from a liquid layer to the ullage: what its wall makes, and what flashes within it."""

    from_wall: float = derived()
    flash_time: float = derived()

    def equations(self, a: State, b: State) -> None:
        P = self.boiling_pressure(a.P)
        liquid = at_quality(a, P, 0.0)
        if self.current == 0.0 and a.h <= liquid.h:
            self.imbalance = self.from_wall
            self.move_propellant(0.0)
            return
        vapor = at_quality(a, P, 1.0)
        mass = a.density * (self.floor(1.0).volume - self.floor(0.0).volume)
        latent = vapor.h - liquid.h
        flashing = mass * rising((a.h - liquid.h) / latent, 2e-4) / self.flash_time
        self.imbalance = self.from_wall + self.wetness() * flashing - self.current
        # Above the critical pressure, too, what leaves must cool what stays.
        self.move_propellant(self.current * max(vapor.h, a.h + 0.5 * latent))


class Rain(Inner):
    """Liquid from a gas layer to the pool: its fog, and what condenses on its wall."""

    from_wall: float = derived()

    def equations(self, a: State, b: State) -> None:
        mass = a.density * (self.floor(1.0).volume - self.floor(0.0).volume)
        place = int(self.propellant_place)
        fog = min(1.0 - a.quality, a.fractions[place])
        if self.highest_pressure > 0.0:
            fog *= ramp(a.P * a.fractions[place] / self.highest_pressure, 1.0, 0.9)
        falling = self.from_wall + mass * rising(fog, 1e-3) / _SETTLING
        self.imbalance = self.headroom() * falling - self.current
        self.move_propellant(self.current * self.drops(a).h if self.current else 0.0)

    def drops(self, gas: State) -> State:
        """They are as warm as the gas, or at their boiling point."""
        pure = species_state(gas, int(self.propellant_place))
        if self.highest_pressure == 0.0:
            return at_temperature(pure, gas.P, gas.T)
        boiling = at_quality(pure, self.boiling_pressure(gas.P), 0.0)
        return saturated_at(pure, gas.T, 0.0) if gas.T < boiling.T else boiling


class Spill(Inner):
    """Liquid that floods the last of the ullage, and so reaches the top ports or fills the tank."""

    capacity: float = derived()

    def equations(self, a: State, b: State) -> None:
        over = rising((self.fill() - BRIM) / (1.0 - BRIM), 0.05)
        self.imbalance = a.density * self.capacity * over * over / _SPILLING - self.current
        self.move_propellant(self.current * a.h)
