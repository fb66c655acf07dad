"""Valves that pressure works: check valves, regulators and relief valves."""

import math

from fluidnet.elements.contract.fields import (
    LIFT,
    event,
    mode,
    output,
    parameter,
    watch,
)
from fluidnet.elements.fluid.paths import SMALL_DROP, straightened
from fluidnet.elements.fluid.standard_flows import MOLAR, TakesStandardFlow
from fluidnet.elements.valves.poppet import NARROWEST, Sprung
from fluidnet.elements.valves.valve import Valve
from fluidnet.properties.state import State

_POPPET_DROOP = 0.02  # of the set pressure, if none is given: a spring cannot do without
_FLOW_DROOP = 1e-7  # of a set flow, so that the law keeps a slope in the pressures
_SEEPS = 0.01  # of a valve's flow at a small drop: less than any viscosity or flashing leaves
_SEATED, _POPPED, _THROTTLING = 0.0, 1.0, 2.0


class SelfActing(Valve):
    """A one-way valve whose lift rises from 0 to 1 as some pressure passes through a band."""

    explicit = ()
    has_kinks = True
    holds_outlet = 0.0

    lift: float = output(
        "", acts_as=LIFT, doc="The flow, as a fraction of what it would pass wide open"
    )

    def idle_contact(self) -> float:
        return 0.0

    def throttle(
        self, flow: float, a: State, b: State, excess: float, band: float, scale: float
    ) -> float:
        """The balance for `lift = clip(excess / band, 0, 1)`, with no reverse flow.

        As a law for the flow, that is a cliff between two flats. Here it is the median of three
        equations (shut, throttling, wide open), none of which is steep.
        """
        drop, small = a.P - b.P, SMALL_DROP * max(a.P, b.P)
        # Well on its seat, it is shut whatever it could pass, and so needs no expansion.
        least = _SEEPS * self.cd * self.open_area * math.sqrt(a.density * small)
        seated = excess < 0.0 and excess * least < -flow * max(scale - band, 0.0)
        seated = seated or least * drop < -abs(flow) * small  # or pressed onto it from behind
        full = 0.0 if seated else self.flow_at(a, b, max(drop, small))
        closing = excess * full
        if excess < 0.0 and self.holds_outlet:
            # If it grew with the inlet's pressure, Newton's method would lower that to stop a flow.
            closing = excess * self.cd * self.open_area * math.sqrt(b.density * b.P)
        throttling, wide_open = (closing - band * flow) / max(scale, band), full - flow
        if drop < small and not seated:
            wide_open = full * drop / small - straightened(flow, full, small, 2.0)
        passing = min(throttling, wide_open)
        if full <= 0.0 or passing < -flow:
            self.shut, self.regime, passing = 1.0, 0.0, -flow
            self.lift = self.velocity = self.mach = self.choked = 0.0
            self.flashes_at_once = self.too_viscous = 0.0
            self.lacks_xT = self.lacks_FL = self.lacks_Fd = 0.0
        elif throttling < wide_open:
            self.shut, self.regime, self.lift = 0.0, 1.0, min(max(flow / full, 0.0), 1.0)
        else:
            self.shut, self.regime, self.lift = 0.0, 2.0, 1.0
        self.reynolds *= math.sqrt(self.lift)
        return passing


class CheckValve(Sprung, SelfActing):
    """Passes flow from a to b only, once the drop exceeds the cracking pressure."""

    reverses = 1.0

    cracking_pressure: float = parameter(
        "Pa", 0.0, at_least=0, difference=True, doc="The drop at which it starts to open"
    )
    full_open_pressure: float = parameter(
        "Pa",
        None,
        above=0,
        difference=True,
        doc="The drop that opens it fully; by default 2 % more",
    )

    def check(self) -> None:
        super().check()
        _require_order(self, "cracking_pressure", "full_open_pressure")

    def balance(self, flow: float, a: State, b: State) -> float:
        cracking = self.cracking_pressure
        if math.isnan(self.full_open_pressure):
            band = 0.02 * cracking
        else:
            band = max(self.full_open_pressure - cracking, NARROWEST * cracking)
        if band <= 0.0:
            return self.throttle(flow, a, b, 2.0, 1.0, 1.0)
        return self.throttle(flow, a, b, a.P - b.P - cracking, band, cracking + band)

    def load(self, a: State, b: State) -> tuple[float, float, float]:
        cracking = self.cracking_pressure
        return a.P - b.P - cracking, self.full_open_pressure - cracking, 0.0


class Regulator(TakesStandardFlow, Sprung, SelfActing):
    """Throttles the flow from a to hold b at a pressure. It cannot let b down."""

    holds_outlet = 1.0

    set_pressure: float = parameter("Pa", at_least=0, doc="Of b, at lock-up (no flow)")
    droop: float = parameter(
        "Pa", 0.0, at_least=0, difference=True, doc="How far b falls from lock-up to wide open"
    )
    rated_flow: float = parameter(
        "kg/s", None, above=0, or_unit=MOLAR, doc="If given, droop is at this flow"
    )

    def check(self) -> None:
        super().check()
        if self.poppet_mass and self.rated_flow is not None:
            raise self.error(
                "a poppet's droop is that of its whole stroke. Remove rated_flow, and give the "
                "droop when wide open."
            )

    def load(self, a: State, b: State) -> tuple[float, float, float]:
        droop = self.droop if self.droop > 0.0 else _POPPET_DROOP * max(self.set_pressure, 1.0)
        return self.set_pressure - self.pressure_b, droop, 0.0

    def balance(self, flow: float, a: State, b: State) -> float:
        excess, scale = self.set_pressure - self.pressure_b, max(self.set_pressure, 1.0)
        band = self.droop
        if not math.isnan(self.rated_flow):
            excess, band = excess - self.droop * flow / self.by_mass(self.rated_flow, a), 0.0
        return self.throttle(flow, a, b, excess, max(band, NARROWEST * scale), scale)


class FlowRegulator(TakesStandardFlow, SelfActing):
    """Throttles to hold its flow from a to b, and is wide open if the pressures cannot drive it."""

    set_flow: float = parameter("kg/s", at_least=0, or_unit=MOLAR, doc="Or a standard flow")

    def balance(self, flow: float, a: State, b: State) -> float:
        wanted = self.by_mass(self.set_flow, a)
        scale = max(wanted, self.typical_flow)
        return self.throttle(flow, a, b, wanted - flow, _FLOW_DROOP * scale, scale)


class ReliefValve(Sprung, SelfActing):
    """Opens when the pressure of a reaches `set_pressure`, whatever that of b.

    With a `reseat_pressure` it pops wide open, and stays so until a falls to that. Without one, and
    in a steady state, it passes just the flow that holds a at the set pressure.
    """

    set_pressure: float = parameter("Pa", above=0, doc="Of a, at which it opens; not a difference")
    reseat_pressure: float = parameter("Pa", None, above=0, doc="Of a, at which it shuts again")
    overpressure: float = parameter(
        "Pa", 0.0, at_least=0, difference=True, doc="The rise that opens it fully, if it throttles"
    )

    stage: float = mode(_SEATED, report=False)
    is_open: float = output("", discrete=True, report="open")
    pops: float = output()
    due: float = event()
    flutters: float = watch(
        "wide open, it would pull its inlet below reseat_pressure and chatter, so it was taken to "
        "throttle at set_pressure. A smaller valve, or a Volume at its inlet, would pop and reseat"
    )

    def check(self) -> None:
        super().check()
        _require_order(self, "reseat_pressure", "set_pressure")

    def load(self, a: State, b: State) -> tuple[float, float, float]:
        excess = self.pressure_b + self.pressure_drop - self.set_pressure
        return excess, self.overpressure, self.set_pressure - self.reseat_pressure

    def balance(self, flow: float, a: State, b: State) -> float:
        inlet, setting = self.pressure_b + self.pressure_drop, self.set_pressure
        excess, margin = inlet - setting, NARROWEST * setting
        band = max(self.overpressure, margin)
        self.pops = 1.0 if self.reseat_pressure < setting - margin and not self.steady else 0.0
        self.is_open, self.flutters = 0.0 if self.stage == _SEATED else 1.0, -1.0
        if self.stage == _SEATED:
            self.due = excess
        elif self.stage == _THROTTLING:
            self.due = -excess - margin
            if self.pops:
                self.due = max(self.due, excess - band - margin)
                self.flutters = -1.0 if self.keeps_a else excess
        elif self.pops:
            self.due, excess, band = self.reseat_pressure - inlet, 2.0 * setting, setting
        else:
            self.due = 1.0
        return self.throttle(flow, a, b, excess, band, setting)

    def switch(self, a: State, b: State) -> str | None:
        Valve.switch(self, a, b)
        if self.due <= 0:
            return None
        if self.stage == _SEATED:
            self.stage = _POPPED if self.pops else _THROTTLING
            return "opened"
        if self.stage == _POPPED and not (self.pops and self.keeps_a):
            self.stage = _THROTTLING  # a junction's pressure springs back: see how far
            return None
        if self.stage == _THROTTLING and a.P > self.set_pressure:
            self.stage = _POPPED
            return None
        self.stage = _SEATED
        return "closed"


def _require_order(valve: Valve, lower: str, higher: str) -> None:
    low, high = getattr(valve, lower), getattr(valve, higher)
    if isinstance(low, float) and isinstance(high, float) and low > high:
        raise valve.error(f"{lower} ({low:g} Pa) is above {higher} ({high:g} Pa). Lower it.")
