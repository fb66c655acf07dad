"""Conductors: what carries heat from one node to another."""

import math
from typing import Any, ClassVar

from fluidnet.correlations.insulation import multilayer_coefficient
from fluidnet.elements.contract.element import Element, narrowed
from fluidnet.elements.contract.fields import output, parameter, setting, watch
from fluidnet.elements.thermal.nodes import NodeState, Thermal, beyond_data_watch, require_property
from fluidnet.properties.curves import SLACK
from fluidnet.properties.solids.solid import beyond_conductivity, conduction_integral

STEFAN_BOLTZMANN = 5.670374419e-8  # W/(m^2 K^4)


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

    beyond_data: float = beyond_data_watch()

    def check(self) -> None:
        if type(self).heat_flow is not Conductor.heat_flow:
            return
        missing = (self.material is None) + (self.area is None) + (self.length is None)
        if missing != (0 if self.conductance is None else 3):
            raise self.error("give conductance, or give all of material, area and length.")
        if self.material is not None:
            require_property(self, "conductivity")

    def group_key(self) -> tuple[type[Element], int]:
        return _PLAIN_CONDUCTOR if type(self) is Conductor and not self.material else type(self), 0

    def heat_flow(self, a: NodeState, b: NodeState) -> float:
        if not self.material:
            return self.conductance * (a.T - b.T)
        ends = beyond_conductivity(self.material, a.T), beyond_conductivity(self.material, b.T)
        self.beyond_data = max(ends) - SLACK
        # Kirchhoff's transform: exact in steady conduction, however k varies with temperature.
        drive = conduction_integral(self.material, a.T) - conduction_integral(self.material, b.T)
        return self.area / self.length * drive


def _by_conductance(self: Any, a: NodeState, b: NodeState) -> None:
    self.heat = self.conductance * (a.T - b.T)


_PLAIN_CONDUCTOR = narrowed(Conductor, ("material", "beyond_data"), equations=_by_conductance)


class Radiation(HeatPath):
    """Gray-body radiation between two nodes."""

    area: float = parameter("m^2", at_least=0, doc="Of a")
    emissivity: float = parameter("", at_least=0, at_most=1, doc="Effective, for the pair")
    view_factor: float = parameter("", 1.0, at_least=0, at_most=1, doc="From a to b")

    def heat_flow(self, a: NodeState, b: NodeState) -> float:
        # The odd form has no false root at a negative temperature.
        drive = a.T**3 * abs(a.T) - b.T**3 * abs(b.T)
        return STEFAN_BOLTZMANN * self.emissivity * self.view_factor * self.area * drive


class MLI(HeatPath):
    """A blanket of multilayer insulation in a high vacuum, between the nodes of its two faces."""

    area: float = parameter("m^2", at_least=0)
    layers: float = parameter("", above=0, doc="The number of reflectors")
    degradation: float = parameter(
        "", 1.0, above=0, doc="A factor on the heat, for seams and penetrations"
    )

    def heat_flow(self, a: NodeState, b: NodeState) -> float:
        coefficient = multilayer_coefficient(a.T, b.T, self.layers)
        return self.degradation * coefficient * self.area * (a.T - b.T)


class HeatPipe(HeatPath):
    """A conductance that carries no more than its limit, in either direction."""

    has_kinks = True

    conductance: float = parameter("W/K", at_least=0, doc="From end to end")
    limit: float = parameter("W", None, at_least=0, doc="The most that it carries; by default none")

    limited: float = output("", discrete=True, doc="1 while it is at its limit")
    dries_out: float = watch(
        "it reached its limit, and was taken to go on carrying that. A wick that dries carries less"
    )

    def heat_flow(self, a: NodeState, b: NodeState) -> float:
        heat = self.conductance * (a.T - b.T)
        self.limited = self.dries_out = 1.0 if abs(heat) > self.limit else 0.0
        self.regime = math.copysign(1.0, heat) if self.limited else 0.0
        return math.copysign(self.limit, heat) if self.limited else heat
