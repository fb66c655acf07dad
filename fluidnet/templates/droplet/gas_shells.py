"""The gas around a droplet, as shells that store heat and vapor.

A place is given by its depth, which is 1 - (droplet's radius) / r in still gas: 0 at the surface
and 1 far away. A stream draws the far gas in to the edge of a film, and the shells with it. They
also follow the radius, so the flow through each face comes from the balance of mass.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from fluidnet.compiling.memory import Pointer
from fluidnet.correlations.film import blocking
from fluidnet.elements.contract.element import Element
from fluidnet.elements.contract.fields import derived, output, parameter, setting, unknown
from fluidnet.templates.droplet.gas_mixture import GasState, gas_state

# In radii of the droplet. Beyond the last shell, the gas conducts but stores nothing.
_FINEST, _FARTHEST = 0.1, 100.0
_FAINT = 0.05  # a difference in ln T or in vapor that is too small to tell a profile's shape


class Place(NamedTuple):
    """What a face or the surface sees of a shell."""

    state: GasState
    depth: float
    outflow: float  # through its outer face


def read_place(p: Pointer) -> Place:
    return Place(GasState(p[0], p[1], p[2], p[3], p[4], p[5], p[6], p[7], p[8]), p[9], p[10])


def depths(count: int) -> list[float]:
    """Of the faces and the middles of some shells, in turn from the surface outward."""
    radii = 1 - _FINEST + np.geomspace(_FINEST, _FARTHEST, 2 * count + 1)
    return [0.0, *(1 - 1 / radii[1:]).tolist()]


def vapor_conductance(a: GasState, b: GasState, shape: float) -> float:
    """In kg/s. `shape` is an area over a distance."""
    return shape * 0.5 * (a.diffusion + b.diffusion)


def conducted(a: GasState, b: GasState, vapor: float, gas: float, shape: float) -> float:
    """The heat that is conducted outward at a, where each species flows outward as given.

    Exponential fitting makes it exact in a steady state with constant properties.
    """
    conductance = shape * 0.5 * (a.conductivity + b.conductivity)
    capacity = vapor * (a.vapor_specific_heat + b.vapor_specific_heat)
    capacity += gas * (a.gas_specific_heat + b.gas_specific_heat)
    peclet = 0.5 * capacity / conductance
    weight = (1.0 - blocking(peclet)) / peclet if abs(peclet) > 1e-3 else 0.5 - peclet / 12.0
    rise = vapor * (b.vapor_enthalpy - a.vapor_enthalpy) + gas * (b.gas_enthalpy - a.gas_enthalpy)
    return conductance * (a.T - b.T) + weight * rise


def _share(own: float, surface: float, far: float, faint: float, depth: float) -> float:
    """How far a value is from the surface's to the far one; its depth, if those are alike."""
    span = far - surface
    return min(max(((own - surface) * span + faint**2 * depth) / (span**2 + faint**2), 0.0), 1.0)


class Gas(Element):
    """A shell, or all that lies beyond them."""

    exposed = "place"
    read = staticmethod(read_place)

    mixture: Any = setting("object", doc="From `mixture_of`")
    table: Any = derived(None, kind="array")
    place: Pointer = output(size=11, report={"T": (0, "K"), "vapor_fraction": (1, "")})

    def check(self) -> None:
        self.table = self.mixture

    def expose(self, T: float, vapor: float, depth: float, outflow: float) -> GasState:
        p = self.place
        if T != p[0] or vapor != p[1]:  # most of its inputs leave them as they are
            p[0], p[1], p[2], p[3], p[4], p[5], p[6], p[7], p[8] = gas_state(self.table, T, vapor)
        p[9], p[10] = depth, outflow
        return read_place(p).state


class FarGas(Gas):
    """Follows the given gas closely. The lag gives its rates of change, even at a jump."""

    exposed_from = ("given_temperature", "given_vapor", "temperature_lag", "vapor_lag")
    absorbs = ("gas_mass", "gas_energy", "vapor")

    given_temperature: float = derived(unit="K", above=0)
    given_vapor: float = derived(unit="")  # by mass
    response: float = parameter("s", constant=True, doc="The lag's time constant")

    temperature_lag: float = unknown("", "warming", scale=1.0)  # in ln T
    vapor_lag: float = unknown("", "wetting", scale=1.0)
    level: float = output(stored={"warming": 1})
    vapor: float = output(stored={"wetting": 1})
    warming: float = output("1/s", rate={"warming": 1})
    wetting: float = output("1/s", rate={"wetting": 1})

    def equations(self) -> None:
        self.level = math.log(self.given_temperature) - self.temperature_lag
        self.vapor = min(max(self.given_vapor, 0.0), 1.0) - self.vapor_lag
        self.warming = self.temperature_lag / self.response
        self.wetting = self.vapor_lag / self.response
        self.expose(math.exp(self.level), self.vapor, 1.0, 0.0)


class GasShell(Gas):
    """Its unknowns are differences from the far gas, so it starts as that, whatever it follows."""

    exposed_from = ("warmth", "excess", "loss", "far_temperature", "far_vapor", "area")

    inner: float = parameter("", constant=True, doc="The depth of its inner face")
    depth: float = parameter("", constant=True, doc="Of its middle")
    outer: float = parameter("", constant=True, doc="The depth of its outer face")
    typical_flow: float = parameter("kg/s", constant=True)
    area: float = parameter("", doc="The droplet's (mass / initial mass)^(2/3)")
    diameter: float = parameter("m", doc="Of the droplet")
    reach: float = parameter("", doc="1 - (droplet's radius) / (film's radius)")
    surface_temperature: float = parameter("K")
    surface_vapor: float = parameter("")
    far_temperature: float = parameter("K")
    far_vapor: float = parameter("")
    far_warming: float = parameter("1/s", doc="The rate of ln T")
    far_wetting: float = parameter("1/s", doc="The rate of the vapor's fraction")

    warmth: float = unknown("", "gas_energy", scale=1.0, report=False)  # ln of T over the far T
    excess: float = unknown("", "vapor", scale=1.0, report=False)
    # The flow through its outer face, over typical_flow * sqrt(area)
    loss: float = unknown("", "gas_mass", scale=1.0, report=False, follows=True)
    radius: float = output("m")
    mass: float = output("kg", stored={"gas_mass": 1})
    energy: float = output("J", stored={"gas_energy": 1})
    vapor_mass: float = output("kg", stored={"vapor": 1})
    heating: float = output(rate={"gas_energy": 1})
    wetting: float = output(rate={"vapor": 1})

    def radius_at(self, depth: float) -> float:
        return 0.5 * self.diameter / (1.0 - self.reach * depth)

    def equations(self) -> None:
        far = self.far_temperature
        T, outflow = (
            far * math.exp(self.warmth),
            self.typical_flow * math.sqrt(self.area) * self.loss,
        )
        s = self.expose(T, self.far_vapor + self.excess, self.depth, outflow)
        self.radius = self.radius_at(self.depth)
        cubes = self.radius_at(self.outer) ** 3 - self.radius_at(self.inner) ** 3
        mass = self.mass = s.density * 4.0 / 3.0 * math.pi * cubes
        self.vapor_mass = mass * s.vapor
        self.energy = mass * (s.vapor * s.vapor_enthalpy + (1.0 - s.vapor) * s.gas_enthalpy)

        # What changes the far gas changes the gas nearby too, and leaves the profiles their shape.
        share = _share(s.vapor, self.surface_vapor, self.far_vapor, _FAINT, self.depth)
        self.wetting = mass * share * self.far_wetting
        share = _share(s.T, self.surface_temperature, far, _FAINT * far, self.depth)
        specific_heat = s.vapor * s.vapor_specific_heat + (1.0 - s.vapor) * s.gas_specific_heat
        self.heating = mass * specific_heat * share * far * self.far_warming
        self.heating += self.wetting * (s.vapor_enthalpy - s.gas_enthalpy)


class GasFace(Element):
    """Carries gas, vapor and heat from a shell to what is outside it."""

    ports = ("a", "b")
    port_types = (GasShell, Gas)

    heat_length: float = parameter("m", doc="pi d Nu*")
    vapor_length: float = parameter("m", doc="pi d Sh*")

    flow: float = output("kg/s", rate={"a.gas_mass": -1, "b.gas_mass": 1})
    vapor_flow: float = output("kg/s", rate={"a.vapor": -1, "b.vapor": 1})
    energy_flow: float = output("W", rate={"a.gas_energy": -1, "b.gas_energy": 1})

    def equations(self, a: Place, b: Place) -> None:
        inside, outside, gap = a.state, b.state, b.depth - a.depth
        flow, mixing = a.outflow, vapor_conductance(inside, outside, self.vapor_length / gap)
        vapor = flow * inside.vapor
        vapor += mixing * blocking(flow / mixing) * (inside.vapor - outside.vapor)
        self.flow, self.vapor_flow = flow, vapor
        self.energy_flow = vapor * inside.vapor_enthalpy + (flow - vapor) * inside.gas_enthalpy
        self.energy_flow += conducted(inside, outside, vapor, flow - vapor, self.heat_length / gap)
