"""The inside of a droplet.

Each shell holds a fixed share of the mass, so the grid follows the radius as the droplet swells and
shrinks, and the flow through a face is the share inside it times the droplet's loss. With A for
(mass / initial mass)^(2/3), every length goes with sqrt(A), and so does every flow.
"""

import math
from typing import Any, NamedTuple

from fluidnet.compiling.memory import Pointer
from fluidnet.correlations.film import blocking
from fluidnet.elements.contract.element import Element
from fluidnet.elements.contract.fields import derived, output, parameter, setting, unknown
from fluidnet.templates.droplet.tables import look_up


class ShellState(NamedTuple):
    """What a face or the surface sees of a shell. Radii are those of a droplet of 1 kg."""

    T: float
    h: float
    dissolved: float
    conductivity: float
    heat_diffusion: float  # k / cp
    gas_diffusion: float  # density times diffusivity
    middle: float
    outer: float


def read_shell(p: Pointer) -> ShellState:
    return ShellState(p[0], p[1], p[2], p[3], p[4], p[5], p[6], p[7])


def mass_of(initial_mass: float, area: float) -> float:
    return initial_mass * area * math.sqrt(abs(area))


def outflows(a: ShellState, b: ShellState, flow: float, size: float) -> tuple[float, float]:
    """The energy and the gas that go outward from a to b, with a flow of liquid.

    `size` is the cube root of the droplet's mass. Exponential fitting keeps them accurate where a
    boundary layer is thinner than a shell.
    """
    shape = 2.0 * math.pi * size * a.outer**2 / (b.middle - a.middle)
    mixing = shape * (a.heat_diffusion + b.heat_diffusion)
    energy = flow * a.h + mixing * (blocking(flow / mixing) - 1.0) * (a.h - b.h)
    energy += shape * (a.conductivity + b.conductivity) * (a.T - b.T)
    mixing = shape * (a.gas_diffusion + b.gas_diffusion)
    gas = flow * a.dissolved + mixing * blocking(flow / mixing) * (a.dissolved - b.dissolved)
    return energy, gas


class Shell(Element):
    """A spherical shell of liquid, with gas dissolved in it."""

    exposed = "state"
    exposed_from = ("h", "dissolved", "enclosed", "within")
    read = staticmethod(read_shell)

    table: Any = derived(None, kind="array")
    liquid: Any = setting("object", doc="The droplet's tables")
    initial_mass: float = parameter("kg", constant=True, doc="Of the droplet")
    share: float = parameter("", constant=True, doc="Of the droplet's mass")
    area: float = parameter("", doc="The droplet's (mass / initial mass)^(2/3)")
    within: float = parameter("m^3/kg", 0.0, doc="`enclosed` of the shell inside")
    swelling: float = derived()
    solubility: float = derived()
    initial_size: float = derived()  # the cube root of the initial mass

    h: float = unknown("J/kg", "energy", keyword=True, scale=1e5, doc="Initial enthalpy")
    dissolved: float = unknown("", "species", scale="solubility")
    enclosed: float = unknown(
        "m^3/kg", "volume", keyword=True, doc="Volume, over the droplet's mass"
    )
    state: Pointer = output(size=8, report={"T": (0, "K")})
    radius: float = output("m")
    energy: float = output(stored={"energy": 1})
    gas: float = output(stored={"species": 1})
    misfit: float = output(rate={"volume": 1})

    def check(self) -> None:
        self.table, self.swelling = self.liquid.liquid, self.liquid.swelling
        self.solubility = max(self.liquid.solubility, 1e-6)
        self.initial_size = self.initial_mass ** (1 / 3)

    def equations(self) -> None:
        T, volume, conductivity, heat_diffusion, gas_diffusion, _ = look_up(self.table, self.h)
        volume = self.share * math.exp(volume) * (1.0 + (self.swelling - 1.0) * self.dissolved)
        self.misfit = self.within + volume - self.enclosed
        # A thickness from the shell's own volume stays positive in any of Newton's trials.
        inner = (0.75 / math.pi * abs(self.within)) ** (1 / 3)
        outer = (0.75 / math.pi * (abs(self.within) + volume)) ** (1 / 3)
        state, mass = self.state, mass_of(self.initial_mass, self.area)
        state[0], state[1], state[2], state[3] = T, self.h, self.dissolved, math.exp(conductivity)
        state[4], state[5] = math.exp(heat_diffusion), math.exp(gas_diffusion)
        state[6], state[7] = 0.5 * (inner + outer), outer
        self.radius = state[6] * self.initial_size * math.sqrt(abs(self.area))
        self.energy = self.share * mass * self.h
        self.gas = self.share * mass * self.dissolved


class Face(Element):
    """Carries heat and dissolved gas from a shell to the one outside it."""

    ports = ("a", "b")
    port_types = (Shell, Shell)

    initial_mass: float = parameter("kg", constant=True, doc="Of the droplet")
    area: float = parameter("", doc="The droplet's (mass / initial mass)^(2/3)")
    loss: float = parameter("kg/s", doc="The flow through it, over sqrt(area)")

    initial_size: float = derived()
    energy: float = output(rate={"a.energy": -1, "b.energy": 1})
    gas: float = output(rate={"a.species": -1, "b.species": 1})

    def check(self) -> None:
        self.initial_size = self.initial_mass ** (1 / 3)

    def equations(self, a: ShellState, b: ShellState) -> None:
        root = math.sqrt(self.area)
        self.energy, self.gas = outflows(a, b, self.loss * root, self.initial_size * root)
