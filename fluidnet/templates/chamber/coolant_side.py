"""The coolant's side of a ribbed jacket: its channels, its heat transfer and its flow divider."""

import math
from typing import Any

from fluidnet.compiling.memory import Pointer
from fluidnet.correlations import forced, friction
from fluidnet.elements.contract.fields import derived, output, parameter, setting, watch
from fluidnet.elements.fluid.paths import Path
from fluidnet.elements.thermal.nodes import NodeState
from fluidnet.elements.thermal.ties import Correlation, Tie, film_state
from fluidnet.properties.solids.solid import solid_conductivity
from fluidnet.properties.state import State, at_enthalpy

# C, m, n and p of Nu = C Re^m Pr^n (viscosity / viscosity at the wall)^p, and the least Re
POWER_LAWS = {
    # As used by Han, Cho and Cho, who give no range: any turbulent flow is taken to be within it.
    "kerosene": (0.0068, 0.94, 0.4, 0.0, friction.TURBULENT_LIMIT),
    "dittus_boelter": (0.023, 0.8, 0.4, 0.0, forced.TURBULENT_ABOVE),
    "sieder_tate": (0.027, 0.8, 1 / 3, 0.14, forced.TURBULENT_ABOVE),
}
_LOWEST_PRANDTL, _HIGHEST_PRANDTL = 0.6, 160.0  # Dittus and Boelter's range
_AT_REST = 1.0  # the Reynolds number below which no coolant flows


class PowerLaw(Correlation):
    """Turbulent flow of one phase in a duct, and never less than laminar flow gives."""

    law: str = setting("choice", choices=tuple(POWER_LAWS))
    flow: float = parameter("kg/s")
    diameter: float = parameter("m", above=0, doc="Hydraulic")
    flow_area: float = parameter("m^2", above=0)
    factor: float = parameter("", 1.0, at_least=0, doc="Multiplies the coefficient")

    constants: Any = derived(size=5)
    reynolds: float = output("")
    beyond_law: float = watch(
        "the coolant left the range of its law (fully turbulent, one phase, Pr from 0.6 to 160), "
        'which was extrapolated. Compare with coolant_side="automatic"'
    )

    def check(self) -> None:
        self.constants = POWER_LAWS[self.law]

    def convection(self, fluid: State, wall: NodeState) -> float:
        law = self.constants
        self.reynolds = abs(self.flow) / self.flow_area * self.diameter / fluid.viscosity
        prandtl = fluid.viscosity * fluid.specific_heat / fluid.conductivity
        self.beyond_law = self.reynolds > _AT_REST and (
            self.reynolds < law[4]
            or not _LOWEST_PRANDTL <= prandtl <= _HIGHEST_PRANDTL
            or 0.0 < fluid.quality < 1.0
        )
        nusselt = law[0] * self.reynolds ** law[1] * prandtl ** law[2]
        if law[3] != 0.0:
            nusselt *= (fluid.viscosity / film_state(fluid, wall.T).viscosity) ** law[3]
        nusselt = max(nusselt, forced.LAMINAR_NUSSELT)
        return self.factor * nusselt * fluid.conductivity / self.diameter


class RibbedTie(Tie):
    """Convection from the floors of channels, and from the ribs as fins with insulated tips."""

    rib_area: float = parameter("m^2", at_least=0, doc="Both sides of every rib")
    rib_height: float = parameter("m", above=0)
    rib_thickness: float = parameter("m", above=0)
    material: Any = setting("material")

    rib_efficiency: float = output("")

    def heat_flow(self, fluid: State, wall: NodeState) -> float:
        coefficient = self.used_coefficient = self.convection(fluid, wall)
        conductivity = solid_conductivity(self.material, 0.5 * (fluid.T + wall.T))
        reach = self.rib_height * math.sqrt(2.0 * coefficient / (conductivity * self.rib_thickness))
        self.rib_efficiency = math.tanh(reach) / reach if reach > 0.0 else 1.0
        return coefficient * (self.area + self.rib_efficiency * self.rib_area) * (fluid.T - wall.T)


class Channels(Path):
    """Like channels in parallel, between lumps at the coolant's total pressure and enthalpy.

    Friction and heating take total pressure. The flow cannot pass that at which it chokes.
    """

    length: float = parameter("m", above=0, doc="Along a channel")
    diameter: float = parameter("m", above=0, doc="Hydraulic")
    flow_area: float = parameter("m^2", above=0, doc="Of all the channels")
    roughness: float = parameter("m", 0.0, at_least=0)

    velocity: float = output("m/s")
    mach: float = output("")
    last_stream: Pointer = output(size=7)  # with its arguments, which nothing downstream changes
    choking: float = watch(
        "the coolant choked, so the pressure upstream does not depend on that downstream"
    )

    def check(self) -> None:
        self.typical_flow = self.flow_area  # at 1 kg/(m^2 s)

    def balance(self, flow: float, a: State, b: State) -> float:
        source, sink = (a, b) if flow >= 0.0 else (b, a)
        flux, known = abs(flow) / self.flow_area, self.last_stream
        asked = (source.P, source.h, source.density, flux)
        if asked != (known[0], known[1], known[2], known[3]):
            known[0], known[1], known[2], known[3] = asked
            known[4], known[5], known[6] = _stream(source, flux)
        most, density, warmer = known[4], known[5], known[6]
        self.velocity = flow / (self.flow_area * density)
        self.mach = abs(self.velocity) / source.sound_speed * math.sqrt(warmer)
        # The entropy that a loss makes at the static state costs more pressure at the total one.
        density *= density / (source.density * warmer)
        heated = at_enthalpy(sink, source.P, sink.h).density
        swelling = min(math.log(source.density / heated), 1.0) if heated < source.density else 0.0
        drive = (a.P - b.P) if flow >= 0.0 else (b.P - a.P)
        lost, self.choking = self.loss(flux, density, source.viscosity, swelling), -1.0
        # A loss grows at least in proportion to the flux.
        may_choke = flux >= most or drive * flux >= lost * most
        if may_choke and drive > 1e-3 * source.P * self.length / self.diameter:
            choked = self.loss(most, density, source.viscosity, swelling)
            self.choking, drive = drive - choked, min(drive, choked)
        return drive - lost if flow >= 0.0 else lost - drive

    def loss(self, flux: float, density: float, viscosity: float, swelling: float) -> float:
        """The fall in total pressure: by friction, and by swelling as it is heated (Rayleigh)."""
        size = self.diameter
        drag = friction.darcy_times_reynolds(flux * size / viscosity, self.roughness / size)
        return (drag * viscosity * self.length / size**2 + swelling * flux) * 0.5 * flux / density


def _stream(rest: State, flux: float) -> tuple[float, float, float]:
    """The flux that would choke, the moving density, and the total temperature over the static."""
    k = _exponent(rest)
    most = math.sqrt(k * rest.P * rest.density * (2.0 / (k + 1.0)) ** ((k + 1) / (k - 1)))
    density = _moving_density(rest, k, min(flux, most))
    thinning = rest.density / density
    return most, density, thinning ** (k - 1.0) if k < 2.0 else thinning


def _exponent(rest: State) -> float:
    """k of P / density^k, over most of the way to choking.

    The speed of sound would give it too, but that jumps at the saturation line.
    """
    work = 0.475 * rest.P / rest.density  # isentropic, for a diatomic gas; others are close
    density = at_enthalpy(rest, 0.6 * rest.P, rest.h - work).density
    softness = math.log(density / rest.density) / math.log(0.6) if density < rest.density else 0.0
    return 1.0 / min(max(softness, 1e-4), 0.99)


def _moving_density(rest: State, k: float, flux: float) -> float:
    """The density at a subsonic mass flux, with P / density^k as it is at rest.

    For a liquid, k is large, and the largest flux is that at which the static pressure is zero.
    """
    speed, density = flux / rest.density, rest.density
    for _ in range(6):  # a fixed count of Newton's steps keeps the slope finite at choking
        ratio = speed * speed * rest.density / (k * rest.P)
        cooled = 1.0 - 0.5 * (k - 1.0) * ratio
        density = rest.density * cooled ** (1.0 / (k - 1.0))
        step = (flux / density - speed) / (1.0 - ratio / cooled)
        if step <= 1e-8 * speed:  # the next would be rounding
            return flux / (speed + step) if step > 0.0 else density
        speed += step
    return density


class Trim(Path):
    """One branch of an ideal flow divider, whose other branch imposes its share of the flow.

    The inlet is at the higher of the branches' pressures, so the easier one is throttled.
    """

    involves = ("a", "b")

    other_pressure: float = parameter("Pa")

    def balance(self, flow: float, a: State, b: State) -> float:
        return a.P - max(b.P, self.other_pressure)
