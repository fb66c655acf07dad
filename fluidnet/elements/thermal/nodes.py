"""Nodes: solid at one temperature."""

import math
from typing import Any, NamedTuple

from fluidnet.compiling.memory import Pointer
from fluidnet.elements.contract.element import Element, narrowed
from fluidnet.elements.contract.fields import (
    derived,
    event,
    output,
    parameter,
    setting,
    unknown,
    watch,
)
from fluidnet.errors import ModelError, SolveError
from fluidnet.expressions import Expression
from fluidnet.properties.curves import SLACK
from fluidnet.properties.solids.solid import solid_energy

_COLDEST = 1e-3  # K
_FIXED = frozenset({"size", "growth", "carried"})


class NodeState(NamedTuple):
    """What a conductor or a tie sees of a node."""

    T: float


def read_node(numbers: Pointer) -> NodeState:
    return NodeState(numbers[0])


def beyond_data_watch() -> Any:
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
    beyond_data: float = beyond_data_watch()

    def check(self) -> None:
        own = self.__dict__
        if self.material is None:
            if self.mass is not None:
                raise self.error("mass needs a material. Give both, or give capacity.")
            amount = 0.0 if self.capacity is None else self.capacity
        else:
            if self.mass is None or self.capacity is not None:
                raise self.error("give material and mass, or give capacity.")
            require_property(self, "specific_heat")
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

    def group_key(self) -> tuple[type[Element], int]:
        is_plain = type(self) is Node and self.material is None and self.joins_at is None
        return _PLAIN_NODE if is_plain and self.held == _FIXED else type(self), 0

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
        self.beyond_data = max(self.coldest - self.T, self.T - self.hottest) - SLACK

    def switch(self) -> None:
        raise SolveError("its temperature fell to absolute zero. Take less heat from it.")


def _with_fixed_capacity(self: Any) -> None:
    self.energy = self.size * self.T
    self.frozen = _COLDEST - self.T


# Numeric keywords stay, as a result can be asked for them.
_USED = {"regime", "T", "capacity", "mass", "heat", "joins_at", "size", "energy", "frozen"}
_PLAIN_NODE = narrowed(
    Node, [name for name in Node.fields if name not in _USED], equations=_with_fixed_capacity
)


class Boundary(Thermal):
    """A temperature that is given, however much heat flows in or out."""

    absorbs = ("energy",)

    T: float = parameter("K", at_least=0, report=True)

    def equations(self) -> None:
        pass


def require_property(element: Any, name: str) -> None:
    try:
        element.material.require(name)
    except ModelError as error:
        raise element.error(str(error)) from None
