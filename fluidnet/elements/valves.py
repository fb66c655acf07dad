"""Valves that are commanded, valves that pressure works, and the cavitating venturi."""

import math
from typing import Any

from fluidnet.elements.element import STEADY
from fluidnet.elements.fields import (
    LIFT,
    derived,
    event,
    initial,
    mode,
    output,
    parameter,
    setting,
    unknown,
    watch,
)
from fluidnet.elements.orifice import Orifice
from fluidnet.elements.paths import SMALL_DROP, Path, straightened
from fluidnet.expressions import Expression, Table, evaluate, variables
from fluidnet.expressions.machine import lookup
from fluidnet.properties.fluids import Liquid
from fluidnet.properties.state import State, saturated_at, with_pressure

# The ideal area that passes 1 US gal/min at 1 psi, or 1 m^3/h at 1 bar, of water at 15 degC.
_WATER = 999.1  # kg/m^3
_AREA_PER_CV = 3.785411784e-3 / 60 * math.sqrt(_WATER / (2 * 6894.757293168))
_AREA_PER_KV = 1 / 3600 * math.sqrt(_WATER / 2e5)
_SHAPES = ("linear", "equal_percentage", "quick_opening")
# Within this much of its command, a stem is at the command: so it arrives, and seals, exactly.
_PLAY, _LONG_STROKE = 1e-4, 0.1
# The least band of pressure over which a valve goes from shut to wide open, as a fraction.
_NARROWEST = 1e-5
_SEATED, _POPPED, _THROTTLING = 0.0, 1.0, 2.0


class Valve(Orifice):
    """An orifice whose area follows a command, at once or over a stroke time."""

    held = frozenset({"moved"})

    Cv: float = parameter("", None, at_least=0, doc="US gal/min of water at 1 psi, wide open")
    Kv: float = parameter("", None, at_least=0, doc="m^3/h of water at 1 bar, wide open")
    opening: float = parameter(
        "", 1.0, at_least=0, at_most=1, report=True, doc="The command, from 0 (shut) to 1"
    )
    stroke_time: float = initial("s", None, at_least=0, doc="For full travel; by default none")
    closing_time: float = initial("s", None, at_least=0, doc="If it differs from stroke_time")
    initial_position: float = initial(
        "", None, at_least=0, at_most=1, doc="With a stroke time; by default the first command"
    )
    characteristic: Any = setting(
        "choice",
        "linear",
        choices=_SHAPES,
        or_table=True,
        doc="Area against position; or a Table of the two",
    )
    rangeability: float = parameter("", 50.0, above=1, doc="Of an equal-percentage valve")

    shape: float = derived()
    shape_table: Any = derived(None, kind="curve")
    opening_speed: float = derived()  # 0 if it has no stroke time
    closing_speed: float = derived()
    steady: float = derived(STEADY)
    origin: float = mode(-1.0, report=False)  # the position at the start, once that is known
    unplaced: float = event()
    # 1 or -1 during a long stroke, whose end is then an event and not a kink to be searched for.
    stroking: float = mode(report=False)
    times_strokes: float = derived()
    stroke_changes: float = event()
    moved: float = unknown("", "stroke", report=False, scale=1.0, stored={"stroke": 1})
    speed: float = output(rate={"stroke": 1})
    position: float = output("", doc="Of the stem, from 0 to 1")
    open_area: float = output()

    def convert(self, key: str, value: Any) -> Any:
        if key != "characteristic" or not isinstance(value, Table):
            spaced = key == "characteristic" and isinstance(value, str)
            return super().convert(key, "_".join(value.split()) if spaced else value)
        if (
            value.period
            or min(value.x[0], value.y.min()) < 0
            or max(value.x[-1], value.y.max()) > 1
        ):
            raise self.error(
                "characteristic: give positions and fractions of area, from 0 to 1, and no period."
            )
        return value

    def check(self) -> None:
        own, key = self.__dict__, self.one_of("diameter", "area", "Cv", "Kv")
        if key in ("Cv", "Kv"):
            if isinstance(self.cd, Expression) or self.cd != 1:
                raise self.error(f"{key} already includes the discharge coefficient. Remove cd.")
            self.set_area(own[key] * (_AREA_PER_CV if key == "Cv" else _AREA_PER_KV))
        else:
            super().check()
        tabulated = isinstance(self.characteristic, Table)
        own["shape_table"] = self.characteristic if tabulated else None
        own["shape"] = 0.0 if tabulated else float(_SHAPES.index(self.characteristic))
        self._check_stroke()

    def _check_stroke(self) -> None:
        own = self.__dict__
        times = [x for x in (self.stroke_time, self.closing_time) if x is not None]
        if not any(times):
            own.update(held=Valve.held, opening_speed=0.0, closing_speed=0.0)
            return
        speeds = [1 / max(time, _PLAY * max(times)) for time in times]
        own.update(held=frozenset(), opening_speed=speeds[0], closing_speed=speeds[-1])
        # A subclass with a switch of its own would leave that event unanswered.
        own["times_strokes"] = float(type(self).switch in (Valve.switch, ReliefValve.switch))
        start: Any = self.opening if self.initial_position is None else self.initial_position
        if isinstance(start, Expression):
            start = evaluate(start, lambda name: 0.0) if variables(start) == ["time"] else -1.0
        own["origin"] = float(start)

    def equations(self, a: State, b: State) -> None:
        self.move()
        Path.equations(self, a, b)

    def move(self) -> None:
        """Find the stem's position and speed, and the area that is open."""
        position = min(max(self.opening, 0.0), 1.0)
        self.speed, self.unplaced, self.stroke_changes = 0.0, -1.0, -1.0
        if self.opening_speed:
            lag = position - self.origin - self.moved
            if self.origin < 0.0:
                self.speed, self.unplaced = -self.moved, 1.0
            elif self.steady:
                self.speed = lag
            else:
                taken = min(max(lag, -_PLAY), _PLAY)
                self.stroke_changes = self.times_strokes * abs(lag) - _LONG_STROKE
                if self.stroking:
                    taken = self.stroking * _PLAY
                    self.stroke_changes = _PLAY - self.stroking * lag
                self.speed = (
                    taken / _PLAY * (self.opening_speed if taken > 0 else self.closing_speed)
                )
                position = min(max(position - (lag - taken), 0.0), 1.0)
        self.position = position
        self.open_area = self.flow_area * self.area_fraction(position)

    def area_fraction(self, position: float) -> float:
        if self.shape_table:
            return lookup(self.shape_table, position)
        if self.shape == 1.0:
            # The pure law never shuts, so its last 5 % of travel is brought down to zero.
            return self.rangeability ** (position - 1.0) * min(position / 0.05, 1.0)
        if self.shape == 2.0:
            return min(math.sqrt(position), 10.0 * position)  # a root has no slope at zero
        return position

    def mass_flow(self, a: State, b: State) -> float:
        return self.discharge(a, b, self.open_area)

    def idle_contact(self) -> float:
        return 0.0 if self.shut else self.position

    def switch(self, a: State, b: State) -> str | None:
        if self.unplaced > 0:
            self.origin = self.position
        if self.stroke_changes > 0:
            lag = min(max(self.opening, 0.0), 1.0) - self.origin - self.moved
            self.stroking = math.copysign(1.0, lag) if abs(lag) > 0.5 * _LONG_STROKE else 0.0
        return None


class SelfActing(Valve):
    """A one-way valve whose lift rises from 0 to 1 as some pressure passes through a band."""

    explicit = ()
    has_kinks = True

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
        full = self.flow_at(a, b, max(drop, small))
        throttling, wide_open = (excess * full - band * flow) / max(scale, band), full - flow
        if drop < small:
            wide_open = full * drop / small - straightened(flow, full, small, 2.0)
        passing = min(throttling, wide_open)
        if full <= 0.0 or passing < -flow:
            self.shut, self.regime, passing = 1.0, 0.0, -flow
            self.lift = self.velocity = self.mach = self.choked = 0.0
        elif throttling < wide_open:
            self.shut, self.regime, self.lift = 0.0, 1.0, min(max(flow / full, 0.0), 1.0)
        else:
            self.shut, self.regime, self.lift = 0.0, 2.0, 1.0
        self.reynolds *= math.sqrt(self.lift)
        return passing


class CheckValve(SelfActing):
    """Passes flow from a to b only, once the drop exceeds the cracking pressure."""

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
            band = max(self.full_open_pressure - cracking, _NARROWEST * cracking)
        if band <= 0.0:
            return self.throttle(flow, a, b, 2.0, 1.0, 1.0)
        return self.throttle(flow, a, b, a.P - b.P - cracking, band, cracking + band)


class Regulator(SelfActing):
    """Throttles the flow from a to hold b at a pressure. It cannot let b down."""

    set_pressure: float = parameter("Pa", at_least=0, doc="Of b, at lock-up (no flow)")
    droop: float = parameter(
        "Pa", 0.0, at_least=0, difference=True, doc="How far b falls from lock-up to wide open"
    )
    rated_flow: float = parameter("kg/s", None, above=0, doc="If given, droop is at this flow")

    def balance(self, flow: float, a: State, b: State) -> float:
        excess, scale = self.set_pressure - self.pressure_b, max(self.set_pressure, 1.0)
        band = self.droop
        if not math.isnan(self.rated_flow):
            excess, band = excess - self.droop * flow / self.rated_flow, 0.0
        return self.throttle(flow, a, b, excess, max(band, _NARROWEST * scale), scale)


class ReliefValve(SelfActing):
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

    def balance(self, flow: float, a: State, b: State) -> float:
        inlet, setting = self.pressure_b + self.pressure_drop, self.set_pressure
        excess, margin = inlet - setting, _NARROWEST * setting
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


class CavitatingVenturi(Orifice):
    """A throat and a diffuser. Once the throat boils or chokes, the flow ignores the outlet."""

    recovery: float = parameter(
        "", 0.85, at_least=0, below=1, doc="The share of the drop to the throat that is regained"
    )

    never_boils: float = derived()

    def connect(self, *joined: Any) -> None:
        liquids = [lump.fluid for lump in joined if isinstance(lump.fluid, Liquid)]
        if not all(liquid.has_vapor_pressure for liquid in liquids):
            raise self.error(
                "it needs the liquid's vapor pressure. Give vapor_pressure= to Liquid."
            )
        self.never_boils = float(bool(liquids))

    def mass_flow(self, a: State, b: State) -> float:
        upstream = a if a.P > b.P else b
        throat = upstream.P - abs(a.P - b.P) / (1.0 - self.recovery)
        # A real fluid chokes by itself as it flashes. A Liquid has to be stopped there.
        floor = 1e-3 * upstream.P
        if self.never_boils:
            floor = min(saturated_at(upstream, upstream.T, 0.0).P, upstream.P)
        inside = with_pressure(upstream, max(throat, floor))
        if a.P > b.P:
            flow = self.discharge(a, inside, self.flow_area)
        else:
            flow = self.discharge(inside, b, self.flow_area)
        if throat < floor:
            self.choked = 1.0
        return flow


def _require_order(valve: Valve, lower: str, higher: str) -> None:
    low, high = getattr(valve, lower), getattr(valve, higher)
    if isinstance(low, float) and isinstance(high, float) and low > high:
        raise valve.error(f"{lower} ({low:g} Pa) is above {higher} ({high:g} Pa). Lower it.")
