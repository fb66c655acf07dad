"""A droplet's surface, the film of gas around it, and its motion."""

import math
from typing import Any, ClassVar, NamedTuple

from fluidnet.compiling.memory import Pointer, scratch
from fluidnet.correlations.film import blocking, drag_number, film_number
from fluidnet.elements.contract.element import Element, Stop
from fluidnet.elements.contract.fields import derived, event, mode, output, setting, unknown, watch
from fluidnet.elements.thermal.conductors import STEFAN_BOLTZMANN
from fluidnet.expressions import Variable
from fluidnet.properties import state as at
from fluidnet.properties.state import MAX_SPECIES, State, ask, read_state
from fluidnet.templates.droplet.gas_mixture import (
    diffusion_at,
    gas_state,
    mole_fraction,
    transport_weights,
)
from fluidnet.templates.droplet.gas_shells import GasShell, Place, conducted, vapor_conductance
from fluidnet.templates.droplet.shells import Shell, ShellState, mass_of, outflows
from fluidnet.templates.droplet.tables import look_up

LAST_AREA = 1e-5 ** (2 / 3)  # a droplet is gone when this little of its mass is left
# The film and the surface respond in these shares of a typical life. If they responded at once,
# their balances would have no solution for a moment as the surface nears its critical state.
FILM_LAG, SURFACE_LAG = 1e-6, 3e-4
_CONTACT_LAG = 3e-5  # the share in which a new droplet comes into full contact with the gas
_TYPICAL_HEAT = 1e5  # J/kg
_THIN_FIBER = 0.36  # the Nusselt number of a thin cylinder in still gas (Churchill and Chu, 1975)
_MARGIN = 1e-4  # between turning critical and turning back


class Film(NamedTuple):
    """The mixture a third of the way from the surface to the far gas, and the stream's effect."""

    viscosity: float
    conductivity: float
    specific_heat: float
    diffusion: float  # density times diffusivity
    far_density: float
    reynolds: float
    nusselt: float  # Nu*
    sherwood: float  # Sh*


class Surface(Element):
    """In a quasi-steady film.

    Its unknowns are plain numbers near 1, so that a larger network does not set their scale.
    """

    ports: ClassVar[tuple[str, ...]] = ("a",)
    port_types: ClassVar[tuple[type[Element], ...]] = (Shell,)

    given: Any = setting("object", doc="The values of the fields below, from the template")

    table: Any = derived(None, kind="array")
    liquid_table: Any = derived(None, kind="array")
    vapor: Any = derived(None, kind="fluid")
    gas: Any = derived(None, kind="fluid")
    gas_fractions: Pointer = derived(size=MAX_SPECIES)
    vapor_request: float = derived()
    gas_request: float = derived()
    vapor_molar_mass: float = derived()
    gas_molar_mass: float = derived()
    diffusion_factor: float = derived()
    attraction: float = derived()  # the Lennard-Jones energy of the pair, in K
    lewis_number: float = derived()  # 0 if it is not given
    P: float = derived()
    gas_temperature: float = derived(unit="K", above=0)
    gas_velocity: float = derived(unit="m/s")
    vapor_fraction: float = derived(unit="", at_least=0, at_most=1)
    emissivity: float = derived(unit="", at_least=0, at_most=1)
    wall_temperature: float = derived(unit="K", at_least=0)
    initial_mass: float = derived()
    typical_flow: float = derived()
    typical_speed: float = derived()
    typical_length: float = derived()
    critical_place: float = derived()
    freezing_point: float = derived()
    fiber: float = derived()  # conductivity times cross-section
    fiber_diameter: float = derived()  # a smaller droplet no longer covers its tip
    gravity: float = derived(unit="m/s^2")
    strips: float = derived()
    moves: float = derived()
    time: float = derived(Variable("time"))

    area: float = unknown("", "mass", 1.0, positive=True)
    # The flow, over typical_flow * sqrt(area); and the place along the curve of equilibrium.
    loss: float = unknown("", "flow", scale=1.0, stored={"flow": 1})
    place: float = unknown("", "surface", scale=1.0, report=False, stored={"surface": 1})
    velocity: float = unknown("m/s", "momentum", scale="typical_speed", stored={"momentum": 1})
    distance: float = unknown("m", "travel", scale="typical_length", stored={"travel": 1})

    mass: float = output("kg", stored={"mass": 1})
    flow: float = output("kg/s", rate={"mass": -1}, source="-mass")
    energy_flow: float = output(rate={"a.energy": -1}, source="-energy")
    gas_flow: float = output(rate={"a.species": -1})
    warming: float = output(rate={"surface": 1})
    quickening: float = output(rate={"flow": 1})
    acceleration: float = output(rate={"momentum": 1})
    speed: float = output(rate={"travel": 1})
    T: float = output("K")
    diameter: float = output("m")
    reynolds: float = output("")
    vapor_share: float = output("")
    convected_heat: float = output("W")
    radiated_heat: float = output("W")
    fiber_heat: float = output("W")

    critical: float = mode()
    gone: float = mode()
    lifetime: float = mode(unit="s")
    turning: float = event()
    vanishing: float = event()
    frozen: float = watch("the surface fell below the freezing point, but was kept liquid")

    def check(self) -> None:
        vars(self).update(self.given)

    def state_of(self, is_gas: bool, P: float, T: float) -> State:
        buffer = scratch()
        for index in range(at.STATE_SIZE):
            buffer[index] = 0.0
        buffer[at.FLUID], buffer[at.FRACTIONS] = self.gas if is_gas else self.vapor, 1.0
        for index in range(MAX_SPECIES if is_gas else 0):
            buffer[at.FRACTIONS + index] = self.gas_fractions[index]
        request = self.gas_request if is_gas else self.vapor_request
        ask(buffer, int(request), P + 1e-6 * self.P, T)
        return read_state(buffer)

    def film(self) -> Film:
        """Each species is a real gas at its partial pressure."""
        P, own_mass, other_mass = self.P, self.vapor_molar_mass, self.gas_molar_mass
        T = max(2.0 * self.T + self.gas_temperature, 3.0) / 3.0
        far = min(max(self.vapor_fraction, 0.0), 1.0)
        share = min(max((2.0 * self.vapor_share + far) / 3.0, 0.0), 1.0)
        x, far = (
            mole_fraction(share, own_mass, other_mass),
            mole_fraction(far, own_mass, other_mass),
        )
        vapor, gas = self.state_of(False, x * P, T), self.state_of(True, (1.0 - x) * P, T)
        first, second = transport_weights(x, vapor.viscosity, gas.viscosity, own_mass, other_mass)
        viscosity = first * vapor.viscosity + second * gas.viscosity
        conductivity = first * vapor.conductivity + second * gas.conductivity
        specific_heat = share * vapor.specific_heat + (1.0 - share) * gas.specific_heat
        if self.lewis_number > 0.0:
            diffusion = conductivity / (specific_heat * self.lewis_number)
        else:
            molar_mass = x * own_mass + (1.0 - x) * other_mass
            diffusion = diffusion_at(T, molar_mass, self.diffusion_factor, self.attraction)
        density = self.state_of(True, (1.0 - far) * P, self.gas_temperature).density
        if far > 0.0:
            density += self.state_of(False, far * P, self.gas_temperature).density

        d, slip = self.diameter, self.gas_velocity - self.velocity
        reynolds = density * abs(slip) * d / viscosity
        # Ranz and Marshall put the root of Grashof's number in the place of Reynolds's.
        x = mole_fraction(max(self.vapor_share, 0.0), own_mass, other_mass)
        heavier = (other_mass + x * (own_mass - other_mass)) * self.gas_temperature
        heavier /= (other_mass + far * (own_mass - other_mass)) * self.T
        grashof = abs(self.gravity * (heavier - 1.0)) * d**3 * (density / viscosity) ** 2
        stirring, blowing = math.sqrt(reynolds**2 + grashof), self.flow / (math.pi * d)
        carried = conductivity / specific_heat
        nusselt = film_number(stirring, viscosity / carried, blowing / carried)
        sherwood = film_number(stirring, viscosity / diffusion, blowing / diffusion)
        return Film(
            viscosity, conductivity, specific_heat, diffusion, density, reynolds, nusselt, sherwood
        )

    def equations(self, a: ShellState) -> None:
        self.meet_liquid(a)
        if self.gone:
            return
        film, around = self.film(), math.pi * self.diameter
        conductance = around * film.conductivity * film.nusselt
        conductance *= blocking(self.flow * film.specific_heat / conductance)
        self.convected_heat = conductance * (self.gas_temperature - self.T)
        self.respond(film, around * film.diffusion * film.sherwood, self.vapor_fraction)

    def meet_liquid(self, a: ShellState) -> None:
        """The surface's state, and what comes to it from inside."""
        T, h, above, dissolved, _, _ = look_up(self.table, self.place)
        mass = self.mass = mass_of(self.initial_mass, self.area)
        scale = self.typical_flow * math.sqrt(self.area)
        flow = self.flow = scale * self.loss
        size = mass ** (1 / 3)
        self.T, self.diameter = T, 2.0 * a.outer * size
        self.vapor_share, self.frozen = min(1.0 - above, 1.0), self.freezing_point - T
        if self.gone:
            self.energy_flow, self.gas_flow = flow * a.h, flow * a.dissolved
            self.rest(FILM_LAG * mass / scale)
            return
        _, _, k, heat_diffusion, gas_diffusion, _ = look_up(self.liquid_table, h)
        k, heat_diffusion, gas_diffusion = (
            math.exp(k),
            math.exp(heat_diffusion),
            math.exp(gas_diffusion),
        )
        skin = ShellState(T, h, dissolved, k, heat_diffusion, gas_diffusion, a.outer, a.outer)
        self.energy_flow, self.gas_flow = outflows(a, skin, flow, size)

    def respond(self, film: Film, mixing: float, vapor: float) -> None:
        """Balance heat and vapor. `mixing` is the conductance to gas with that much `vapor`."""
        T, h, above, dissolved, vaporization, desorption = look_up(self.table, self.place)
        mass, flow, d = self.mass, self.flow, self.diameter
        scale, slip = self.typical_flow * math.sqrt(self.area), self.gas_velocity - self.velocity
        life, gas_carried = mass / scale, math.pi * d * film.diffusion * film.sherwood
        reynolds = self.reynolds = film.reynolds
        glow = STEFAN_BOLTZMANN * (self.wall_temperature**4 - T**4)
        self.radiated_heat = self.emissivity * math.pi * d * d * glow

        self.fiber_heat = self.from_fiber(film) * d / math.hypot(d, self.fiber_diameter)

        latent = (flow - self.gas_flow) * vaporization + self.gas_flow * desorption
        spare = self.convected_heat + self.radiated_heat + self.fiber_heat
        spare += self.energy_flow - flow * h - latent
        spare /= _TYPICAL_HEAT * scale
        # How far the flow is above what the film's diffusion would carry.
        inward = mixing * blocking(flow / mixing) * (1.0 - vapor - above)
        excess = (flow * above - inward - self.gas_flow) / scale
        if self.vapor_fraction >= 1.0:  # with nothing to diffuse through, the surface just boils
            excess = above * math.hypot(1.0, self.loss)
        # A surface below the gas's own boiling point condenses it as fast as the liquid takes heat.
        excess += 1e3 * max(dissolved - 1.0, 0.0) * math.hypot(1.0, self.loss)
        warming, quickening, self.regime = spare, -excess, 0.0
        beyond = self.turning = self.place - self.critical_place
        if self.critical:  # diffusion can no longer set the flow, so the heat does
            warming, quickening = -1e3 * (beyond + _MARGIN), spare
            # It recovers only once diffusion could clearly carry more, or it would flicker.
            clearly = 0.25 * mixing / scale * (1.0 - above)
            self.turning = min(-excess - clearly, 0.1 - spare, -beyond - 0.5 * _MARGIN)
            if self.strips:
                density = 6.0 * mass / (math.pi * d**3)
                stripped = math.pi / 8 * d * d * abs(slip) * math.sqrt(film.far_density * density)
                if (stripped - flow) / scale > spare:
                    quickening, self.regime = (stripped - flow) / scale, 1.0
                # As in the paper, a surface does not recover while it is being stripped.
                self.turning = min(self.turning, (0.9 * flow - stripped) / scale)
        self.warming = warming / (SURFACE_LAG * life)
        self.quickening = quickening / (FILM_LAG * life)

        drag = math.pi / 8 * d * film.viscosity * slip * drag_number(reynolds, flow / gas_carried)
        self.acceleration, self.speed = self.moves * drag / mass, self.velocity
        self.vanishing = 1.0 - self.area / LAST_AREA

    def from_fiber(self, film: Film) -> float:
        """The heat of a long fin, which the far gas warms, and the walls as they do the droplet."""
        T, wall = self.T, self.wall_temperature
        convection = _THIN_FIBER * film.conductivity  # each is a coefficient times the diameter
        radiation = self.emissivity * STEFAN_BOLTZMANN * (wall * wall + T * T) * (wall + T)
        radiation *= self.fiber_diameter
        heating = convection * (self.gas_temperature - T) + radiation * (wall - T)
        return heating * math.sqrt(math.pi * self.fiber / (convection + radiation))

    def rest(self, lag: float) -> None:
        """What is left stays as it is, while the rest of the network goes on."""
        self.acceleration = self.speed = 0.0
        self.convected_heat = self.radiated_heat = self.fiber_heat = self.reynolds = 0.0
        self.warming, self.quickening = 0.0, -self.loss / lag
        self.turning = self.vanishing = -1.0

    def switch(self, *_: Any) -> str:
        if self.vanishing > 0:
            # What little is left goes as d^2 falls steadily, or as d does while it is stripped.
            remaining = (3.0 if self.regime else 1.5) * self.mass / self.flow
            self.gone, self.lifetime = 1.0, self.time + remaining
            if self.given["stops"]:
                raise Stop("the droplet is gone")
            return "the droplet is gone"
        self.critical = 1.0 - self.critical
        return "the surface " + ("reached" if self.critical else "left") + " its critical state"


class TransientSurface(Surface):
    """In shells of gas. Of the film, they take only its thickness and the stream's effect."""

    ports = ("a", "b")
    port_types = (Shell, GasShell)

    mixture: Any = derived(None, kind="array")

    reach_lag: float = unknown("", "film", scale=1.0, report=False)  # so that no shell jumps
    # Nothing meets a gas in an instant, with the boundless flux that would give. This fades from 1,
    # and adds to the first shell's depth, so the flux starts as a quasi-steady film's.
    newness: float = unknown("", "contact", 1.0, scale=1.0, report=False, stored={"contact": 1})
    aging: float = output(rate={"contact": -1})
    reach: float = output("", stored={"film": 1})
    spreading: float = output(rate={"film": 1})
    heat_length: float = output("m")
    vapor_length: float = output("m")
    blown: float = output(rate={"b.gas_mass": 1})
    vapor_flow: float = output("kg/s", rate={"b.vapor": 1})
    gas_energy_flow: float = output("W", rate={"b.gas_energy": 1})

    def equations(self, a: ShellState, b: Place) -> None:  # type: ignore[override]
        self.meet_liquid(a)
        film, around = self.film(), math.pi * self.diameter
        self.heat_length, self.vapor_length = around * film.nusselt, around * film.sherwood
        self.reach = 2.0 / film.nusselt - self.reach_lag
        life = self.initial_mass / self.typical_flow
        self.spreading = self.reach_lag / (SURFACE_LAG * life)
        self.aging = self.newness / (_CONTACT_LAG * life)

        own, vapor = gas_state(self.mixture, self.T, self.vapor_share), self.flow - self.gas_flow
        if not self.gone:
            gap = b.depth + self.newness * (1.0 - b.depth)
            shape = self.heat_length / gap
            self.convected_heat = -conducted(own, b.state, vapor, self.gas_flow, shape)
            mixing = vapor_conductance(own, b.state, self.vapor_length / gap)
            self.respond(film, mixing, b.state.vapor)
        self.blown, self.vapor_flow = self.flow, vapor
        self.gas_energy_flow = vapor * own.vapor_enthalpy + self.gas_flow * own.gas_enthalpy
        self.gas_energy_flow -= self.convected_heat
