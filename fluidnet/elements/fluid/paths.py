"""Paths: what every one does, and those that impose a flow or a pressure."""

import math
from typing import ClassVar

from fluidnet.compiling.memory import Pointer
from fluidnet.elements.contract.element import GRAVITY, Element
from fluidnet.elements.contract.fields import (
    DRIVE,
    FLOW,
    derived,
    inherited,
    output,
    parameter,
    setting,
    unknown,
)
from fluidnet.elements.fluid.columns import raised_density
from fluidnet.elements.fluid.drawing import PHASES, DrawsLiquid, DrawsVapor
from fluidnet.elements.fluid.lumps import OTHERS, Lump
from fluidnet.elements.fluid.standard_flows import MOLAR, TakesStandardFlow
from fluidnet.properties.state import State, with_pressure

# Where the drop is under this fraction of the pressure, a flow law is solved for the drop instead,
# because a square root has no slope at zero.
SMALL_DROP = 1e-6
_LEAST_DROP = 1e-3  # Pa, below which every law turns linear
# Of a path's typical flow. With less, a lump without storage takes the mean of its neighbors.
_STAGNANT, _THROUGH_SHUT = 1e-6, 1e-17
_LEAST_TYPICAL = 1e-4  # kg/s, for a path that does not give its size
# Heavy fluid under light lets nothing through; this much of the drive keeps the law sloping.
_SEEPAGE = 1e-4
_ALIKE = 3e-4  # densities that differ by less than this share form no layers
_STIRRING = 1e-4  # m/s
_TURNING = 1e-3  # m/s, within which the fluid that fills a path changes with the flow's direction


class Path(Element):
    """Carries fluid from lump a to lump b, with the enthalpy and composition of the upstream one.

    A subclass writes `mass_flow(self, a, b)`, in kg/s from a to b. For a law that cannot be solved
    for the flow, it writes `balance(self, flow, a, b)` instead: zero at the right flow, and
    falling as that rises. Either may set `self.power`, the watts that it adds to the fluid.
    """

    ports = ("a", "b")
    port_types = (Lump, Lump)
    explicit: ClassVar[tuple[str, ...]] = ("current",)
    # What the path's own equation involves, for the checks before solving.
    involves: ClassVar[tuple[str, ...]] = ("flow", "a", "b")
    crossing: tuple[type, ...] = ()  # the network's option for a path into or out of burned gas

    draws: str = setting(
        "choice", None, choices=PHASES, rare=True, doc="Takes only that phase from a two-phase lump"
    )

    # Reported as `flow`, a name that is left free for subclasses to take as a keyword.
    current: float = unknown(
        "kg/s",
        "momentum",
        report="flow",
        rate={"a.mass": -1, "b.mass": 1},
        total="total_mass",
        scale="typical_flow",
        acts_as=FLOW,
        doc="From a to b",
    )
    driving_drop: float = output(acts_as=DRIVE)
    pressure_drop: float = output("Pa", doc="P of a less P of b")
    pressure_b: float = output()
    imbalance: float = output(rate={"momentum": 1})
    power: float = output()
    shut: float = output()  # set to 1 when no pressure could drive a flow
    idle_exchange: float = output()
    supplied: float = output(source="energy")
    energy_a: float = output(rate={"a.energy": 1})
    energy_b: float = output(rate={"b.energy": 1})
    species_a: Pointer = output(size=OTHERS, rate={"a.species": 1})
    species_b: Pointer = output(size=OTHERS, rate={"b.species": 1})

    typical_flow: float = derived(1e-9)
    cushioned: float = derived()  # 1 if a volume can take up its flow
    gravity: float = derived(GRAVITY)
    elevation_a: float = inherited("a", "elevation")
    elevation_b: float = inherited("b", "elevation")
    keeps_a: float = inherited("a", "keeps")
    keeps_b: float = inherited("b", "keeps")
    species: float = inherited("a", "species")

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if "balance" in vars(cls) and "explicit" not in vars(cls):
            cls.explicit = ()

    def check(self) -> None:
        if type(self).balance is Path.balance and type(self).mass_flow is Path.mass_flow:
            raise self.error("a path needs a law. Give its class a mass_flow(self, a, b) method.")

    def chosen_options(self) -> tuple[type, ...]:
        if self.draws is None:
            return self.crossing
        return (*self.crossing, DrawsVapor if self.draws == "vapor" else DrawsLiquid)

    def mass_flow(self, a: State, b: State) -> float:
        """The flow from a to b, in kg/s."""
        raise NotImplementedError

    def equations(self, a: State, b: State) -> None:
        self.pressure_b, self.pressure_drop = b.P, a.P - b.P
        lift = self.gravity * (self.elevation_b - self.elevation_a)
        if lift != 0.0:
            # The upper end is brought down to the lower, so that no pressure turns negative.
            head = self.column_density(a, b) * lift
            a, b = with_pressure(a, a.P + max(-head, 0.0)), with_pressure(b, b.P + max(head, 0.0))
        self.driving_drop = a.P - b.P
        self.imbalance = self.balance(self.current, a, b)
        self.supplied = self.power - self.current * lift
        self.carry(a, b, lift)

    def column_density(self, a: State, b: State) -> float:
        """The density that gives the head: that of the upstream fluid, halfway along the path."""
        lift = self.gravity * (self.elevation_b - self.elevation_a)
        from_a, from_b = raised_density(a, 0.5 * lift), raised_density(b, -0.5 * lift)
        mean, half = 0.5 * (from_a + from_b), 0.5 * (from_a - from_b)
        if half * lift == 0.0:
            return mean
        layered = half * half / (half * half + (_ALIKE * mean) ** 2)
        if half * lift > 0.0 or self.cushioned:
            # With the heavier below, they meet within the path at whatever height stops the flow.
            # With it above, a head that turned with the flow would keep a volume ringing.
            share = (a.P - b.P - mean * lift) / abs(half * lift) * layered * (1.0 - _SEEPAGE)
        else:
            creep = _TURNING * self.typical_flow * min(from_a, from_b)
            share = self.current / creep * layered
        return mean + half * min(max(share, -1.0), 1.0)

    def idle_contact(self) -> float:
        """From 0 to 1, how freely the fluids at its ends meet when nothing flows."""
        return 0.0 if self.shut else 1.0

    def idle_flow(self) -> float:
        """The faint exchange between its ends, which fades as the flow grows."""
        return idle_flow(self.current, self.typical_flow, self.idle_contact())

    def carry(self, a: State, b: State, lift: float) -> None:
        """Move energy and species with the flow."""
        flow, idle = self.current, self.idle_flow()
        if lift != 0.0 and not (self.keeps_a or self.keeps_b):
            size = self.typical_flow * min(a.density, b.density) * self.idle_contact()
            idle += stirring(flow, size)
        self.idle_exchange = idle
        forward = 1.0 if flow >= 0.0 else 0.0
        self.energy_a = gain(-flow, idle, b.h + lift, a.h, self.keeps_a)
        self.energy_b = gain(flow, idle, a.h - lift, b.h, self.keeps_b)
        self.energy_a += (1.0 - forward) * self.power
        self.energy_b += forward * self.power
        for index in range(int(self.species) - 1):
            in_a, in_b = a.fractions[index + 1], b.fractions[index + 1]
            self.species_a[index] = gain(-flow, idle, in_b, in_a, self.keeps_a)
            self.species_b[index] = gain(flow, idle, in_a, in_b, self.keeps_b)

    def balance(self, flow: float, a: State, b: State) -> float:
        """The path's own equation, which is zero at the solution."""
        drop, small = a.P - b.P, SMALL_DROP * max(a.P, b.P)
        if abs(drop) >= small:
            return self.mass_flow(a, b) - flow
        still = self.flow_at(a, b, 0.0)
        still = 0.0 if math.isnan(still) else still
        if drop == 0.0 and flow == still:
            return 0.0
        edge = self.flow_at(a, b, math.copysign(small, drop)) - still
        trial = drop if 0.0 < abs(drop) < 0.99 * small else math.copysign(0.99 * small, drop)
        within, power = self.flow_at(a, b, trial) - still, 1.0
        if 0.0 < within * edge < edge * edge:
            power = min(max(math.log(abs(trial) / small) / math.log(within / edge), 1.0), 2.0)
        return edge * abs(drop) / small - straightened(flow - still, abs(edge), small, power)

    def flow_at(self, a: State, b: State, drop: float) -> float:
        """The flow law with the lower pressure moved, to give another drop."""
        if drop != a.P - b.P:
            top = max(a.P, b.P)
            a, b = with_pressure(a, top + min(drop, 0.0)), with_pressure(b, top - max(drop, 0.0))
        return self.mass_flow(a, b)


def idle_flow(flow: float, typical: float, contact: float) -> float:
    idle = max(typical, _LEAST_TYPICAL) * (_STAGNANT * contact + _THROUGH_SHUT)
    return idle * (2.0 * idle / (math.sqrt(flow * flow + 4.0 * idle * idle) + abs(flow)))


def stirring(flow: float, size: float) -> float:
    """Buoyancy stirs a sloping path that is all but still. Both ends feel it alike."""
    stirred = _STIRRING * size
    return stirred * (1.0 - 0.25 * abs(flow) / stirred) ** 2 if abs(flow) < 4.0 * stirred else 0.0


def straightened(flow: float, edge: float, small: float, power: float) -> float:
    """A flow, rescaled to be proportional to its drop up to the `edge` that a `small` drop drives.

    There the drop goes as a `power` of the flow.
    """
    if abs(flow) >= edge:
        return flow
    least = min(_LEAST_DROP / small, 1e-2) ** (4.0 / power)
    return flow * (((flow / edge) ** 4 + least) / (1.0 + least)) ** (0.25 * (power - 1.0))


def gain(inflow: float, idle: float, theirs: float, ours: float, keeps: float) -> float:
    """What a lump gains of a quantity per kilogram, from a flow toward it from a neighbor.

    A lump that keeps nothing has its mass balance taken off, which leaves the mean of its inflows.
    It counts an `idle` one too, so that this stays well posed as they stop.
    """
    if keeps:
        return inflow * (theirs if inflow > 0.0 else ours)
    return (max(inflow, 0.0) + idle) * (theirs - ours)


class Imposed(TakesStandardFlow, Path):
    """A path whose flow is given, whatever the pressures."""

    involves = ("flow",)

    def idle_contact(self) -> float:
        return 0.0


class MassFlow(Imposed):
    """Imposes a mass flow, whatever the pressures."""

    explicit = ("current",)

    flow: float = parameter("kg/s", or_unit=MOLAR, doc="From a to b; or a standard flow")

    def balance(self, flow: float, a: State, b: State) -> float:
        self.shut = self.flow == 0.0
        return self.by_mass(self.flow, a if self.flow >= 0.0 else b) - flow


class VolumeFlow(Imposed):
    """Imposes a volume flow at the upstream density, whatever the pressures."""

    explicit = ("current",)

    flow: float = parameter("m^3/s", or_unit=MOLAR, doc="From a to b; or a standard flow")

    def balance(self, flow: float, a: State, b: State) -> float:
        self.shut = self.flow == 0.0
        if self.given_in_moles:
            return self.by_mass(self.flow, a if self.flow >= 0.0 else b) - flow
        return self.flow * (a.density if self.flow >= 0.0 else b.density) - flow


class PressureControl(Path):
    """Passes whatever flow, in either direction, holds b at a pressure."""

    involves = ("b",)

    set_pressure: float = parameter("Pa", above=0, doc="Pressure of b")

    def balance(self, flow: float, a: State, b: State) -> float:
        # b's own pressure, without the head that a path adds to its upper end
        return self.set_pressure - self.pressure_b


class Lossless(Path):
    """Passes whatever flow keeps two lumps at one pressure, but for the head."""

    involves = ("a", "b")

    def balance(self, flow: float, a: State, b: State) -> float:
        return a.P - b.P
