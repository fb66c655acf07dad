"""The thermal network: nodes, and the conductors between them."""

import math
from typing import Any, ClassVar, NamedTuple

from fluidnet.compiling.memory import Pointer
from fluidnet.elements.element import Element
from fluidnet.elements.fields import derived, event, output, parameter, setting, unknown, watch
from fluidnet.errors import ModelError, SolveError
from fluidnet.expressions import Expression
from fluidnet.properties.solids import beyond_conductivity, conduction_integral, solid_energy

STEFAN_BOLTZMANN = 5.670374419e-8  # W/(m^2 K^4)
_COLDEST = 1e-3  # K
_FIXED = frozenset({"size", "growth", "carried"})


class NodeState(NamedTuple):
    """What a conductor or a tie sees of a node."""

    T: float


def read_node(numbers: Pointer) -> NodeState:
    return NodeState(numbers[0])


def _beyond_data() -> Any:
    return watch("the temperature left the range of the material's data")


class Thermal(Element):
    """What nodes and boundaries share."""

    exposed = "T"
    exposed_from = ("T",)
    read = staticmethod(read_node)


class Node(Thermal):
    """A solid at one temperature. With no capacity, the heat into it sums to zero.

    Its mass or capacity may follow a table or a signal. What leaves takes its energy with it, and
    what joins arrives at `joins_at`.
    """

    held = _FIXED
    explicit = ("size",)

    T: float = unknown(
        "K",
        "energy",
        None,
        keyword=True,
        above=0,
        scale=1.0,
        positive=True,
        doc="Initial temperature",
    )
    capacity: float = parameter("J/K", None, at_least=0, doc="0 for no storage; or give material")
    material: Any = setting("material", None, doc="Gives the specific heat, with mass")
    mass: float = parameter("kg", None, at_least=0)
    heat: float = parameter("W", 0.0, rate={"energy": 1}, source="energy", doc="Heat added")
    joins_at: float = parameter("K", None, above=0, doc="Of added mass; by default the node's own")

    amount: float = derived()  # the mass, or the capacity
    coldest: float = derived()
    hottest: float = derived(math.inf)
    size: float = unknown(None, "size", report=False, stored={"growth": 1})
    growth: float = unknown(None, "growth", report=False, rate={"growth": 1}, follows=True)
    misfit: float = output(rate={"size": 1})
    energy: float = output(stored={"energy": 1})
    carried: float = output(rate={"energy": 1}, source="energy")
    frozen: float = event()
    beyond_data: float = _beyond_data()

    def check(self) -> None:
        own = self.__dict__
        if self.material is None:
            if self.mass is not None:
                raise self.error("mass needs a material. Give both, or give capacity.")
            amount = 0.0 if self.capacity is None else self.capacity
        else:
            if self.mass is None or self.capacity is not None:
                raise self.error("give material and mass, or give capacity.")
            _require(self, "specific_heat")
            amount = self.mass
            own["coldest"], own["hottest"] = self.material.limits
        own["amount"] = amount
        if isinstance(amount, Expression):
            own["held"] = frozenset()
        else:
            own["size"] = amount
        if self.T is None:
            if self.stores:
                raise self.error("a node with storage needs T, its initial temperature.")
            own["T"] = 293.15  # only a first guess

    @property
    def stores(self) -> bool:
        """Whether it has any heat capacity."""
        return isinstance(self.amount, Expression) or self.amount > 0

    def content(self, T: float) -> float:
        """Energy for each unit of the amount."""
        return solid_energy(self.material, T) if self.material else T

    def equations(self) -> None:
        own = self.content(self.T)
        self.energy = self.size * own
        joins = self.growth > 0.0 and not math.isnan(self.joins_at)
        self.carried = self.growth * (self.content(self.joins_at) if joins else own)
        self.misfit = self.amount - self.size
        self.frozen = _COLDEST - self.T
        self.beyond_data = max(self.coldest - self.T, self.T - self.hottest) - 0.01

    def switch(self) -> None:
        raise SolveError("its temperature fell to absolute zero. Take less heat from it.")


class Boundary(Thermal):
    """A temperature that is given, however much heat flows in or out."""

    absorbs = ("energy",)

    T: float = parameter("K", at_least=0, report=True)

    def equations(self) -> None:
        pass


class HeatPath(Element):
    """Carries heat from its first port to its second."""

    ports = ("a", "b")
    port_types: ClassVar[tuple[type[Element], ...]] = (Thermal, Thermal)

    heat: float = output("W", rate={"a.energy": -1, "b.energy": 1}, total="total_heat")

    def heat_flow(self, a: Any, b: Any) -> float:
        """The heat from a to b, in watts."""
        raise NotImplementedError

    def equations(self, a: Any, b: Any) -> None:
        self.heat = self.heat_flow(a, b)


class Conductor(HeatPath):
    """Conduction between two nodes. A subclass writes `heat_flow(self, a, b)` for its own law."""

    conductance: float = parameter("W/K", None, at_least=0, doc="Or give material, area, length")
    material: Any = setting("material", None, doc="Gives the conductivity")
    area: float = parameter("m^2", None, at_least=0)
    length: float = parameter("m", None, above=0)

    beyond_data: float = _beyond_data()

    def check(self) -> None:
        if type(self).heat_flow is not Conductor.heat_flow:
            return
        missing = (self.material is None) + (self.area is None) + (self.length is None)
        if missing != (0 if self.conductance is None else 3):
            raise self.error("give conductance, or give all of material, area and length.")
        if self.material is not None:
            _require(self, "conductivity")

    def heat_flow(self, a: NodeState, b: NodeState) -> float:
        if not self.material:
            return self.conductance * (a.T - b.T)
        ends = beyond_conductivity(self.material, a.T), beyond_conductivity(self.material, b.T)
        self.beyond_data = max(ends) - 0.01
        # Kirchhoff's transform: exact in steady conduction, however k varies with temperature.
        drive = conduction_integral(self.material, a.T) - conduction_integral(self.material, b.T)
        return self.area / self.length * drive


class Radiation(HeatPath):
    """Gray-body radiation between two nodes."""

    area: float = parameter("m^2", at_least=0, doc="Of a")
    emissivity: float = parameter("", at_least=0, at_most=1, doc="Effective, for the pair")
    view_factor: float = parameter("", 1.0, at_least=0, at_most=1, doc="From a to b")

    def heat_flow(self, a: NodeState, b: NodeState) -> float:
        # The odd form has no false root at a negative temperature.
        drive = a.T**3 * abs(a.T) - b.T**3 * abs(b.T)
        return STEFAN_BOLTZMANN * self.emissivity * self.view_factor * self.area * drive


def _require(element: Node | Conductor, name: str) -> None:
    try:
        element.material.require(name)
    except ModelError as error:
        raise element.error(str(error)) from None
