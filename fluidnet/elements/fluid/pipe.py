"""A length of pipe as one path."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any

from fluidnet.compiling.memory import Pointer
from fluidnet.correlations import friction as laws
from fluidnet.correlations.blending import ramp
from fluidnet.correlations.duct import never_flashes
from fluidnet.elements.contract.component import Specification
from fluidnet.elements.contract.element import STEADY
from fluidnet.elements.contract.fields import (
    ADMITTANCE,
    derived,
    initial,
    output,
    parameter,
    setting,
    unknown,
    watch,
)
from fluidnet.elements.fluid.losses import Duct, squared
from fluidnet.elements.fluid.paths import Path
from fluidnet.errors import listing, suggestion
from fluidnet.expressions import Expression, log10
from fluidnet.properties.state import State, at_enthalpy, at_quality, saturated_at

TWO_PHASE_LAWS = ("homogeneous", "muller_steinhagen_heck")
CAVITY = frozenset({"gap", "swelling", "lent_a", "lent_b", "lent_energy"})
_SLOWEST = 300.0  # m/s: the least that a column's speed of sound is taken to be
# A cavity opens at this speed for each unit of void, or of the share by which the pressure is under
# the vapor's. So it holds that pressure to within about a hundredth.
_OPENING = 500.0  # m/s
_ONSET = 1e-3  # the void at which it starts to
_MOSTLY_VAPOR = (0.3, 0.8)  # the vapor's share of the pressure
_NEAR_VACUUM = (1e4, 5e3)  # Pa
_VACUUM = 100.0  # Pa: the least that it holds, for a liquid with next to no vapor pressure


class Bore(Specification):
    """The keywords that every pipe has."""

    length: float = parameter("m", above=0)
    diameter: float = parameter("m", above=0, doc="Inside; the hydraulic diameter, if not round")
    area: float = parameter("m^2", None, above=0, doc="Flow area, if not that of one round bore")
    section: str = setting(
        "choice", "round", choices=laws.SECTIONS, doc="Its shape, for laminar friction"
    )
    aspect_ratio: float = initial(
        "", None, at_least=0, at_most=1, doc="Short side over long, or inner diameter over outer"
    )
    roughness: float = parameter("m", 0.0, at_least=0, doc="Height of the wall's roughness")
    friction: float = parameter(
        "", None, at_least=0, doc="A fixed Darcy factor, in place of the one from the roughness"
    )
    two_phase_friction: str = setting(
        "choice", TWO_PHASE_LAWS[0], choices=TWO_PHASE_LAWS, doc="The law for a boiling mixture"
    )
    fittings: Any = setting("object", None, doc='Names, or counts by name: {"elbow": 4}')
    loss_coefficient: float = parameter("", 0.0, at_least=0, doc="The sum of other K factors")
    entrance_loss: float = parameter(
        "", 0.0, at_least=0, doc="K where the flow enters: 0.5 for a sharp edge"
    )
    exit_loss: float = parameter(
        "", 0.0, at_least=0, doc="K where the flow leaves: 1 into a tank or the open"
    )
    inertia: bool = setting("flag", True, doc="If false, the flow follows the pressures at once")

    def check_bore(self) -> None:
        """Refuse a roughness that fills the bore, as one given in the wrong unit does."""
        sizes = (self.roughness, self.diameter)
        if isinstance(sizes[0], float) and isinstance(sizes[1], float) and 2 * sizes[0] > sizes[1]:
            raise self.error(
                f"a roughness of {sizes[0]:g} m fills its bore of {sizes[1]:g} m. Give it with its "
                'unit, as in "0.045 mm".'
            )

    def laminar_product(self) -> float:
        """f Re in laminar flow."""
        if (self.aspect_ratio is None) != (self.section in ("round", "triangle")):
            raise self.error(
                "give aspect_ratio with a section of rectangle, annulus or ellipse, and only then."
            )
        if self.section != "round" and self.area is None:
            raise self.error(
                "its section is not round, so give its flow area, and the hydraulic diameter."
            )
        return laws.laminar_product(self.section, self.aspect_ratio)

    def fittings_coefficient(self) -> Any:
        """The sum of the fittings' K factors."""
        if not self.fittings:
            return 0.0
        given = [self.fittings] if isinstance(self.fittings, str) else self.fittings
        if isinstance(given, list | tuple) and all(isinstance(name, str) for name in given):
            given = Counter(given)
        if not isinstance(given, Mapping):
            raise self.error('fittings: give a list of names, or counts as in {"elbow": 4}.')
        diameters = 0.0
        for name, count in given.items():
            key = str(name).strip().lower().replace(" ", "_")
            if key not in laws.FITTINGS:
                hint = suggestion(key, laws.FITTINGS) or f" Known: {listing(laws.FITTINGS, 20)}."
                raise self.error(f"fittings: there is no {name!r}.{hint}")
            if not (isinstance(count, int | float) and 0 <= count < math.inf):
                raise self.error(f"fittings: the count of {name} is {count!r}. Give a number.")
            diameters += count * laws.FITTINGS[key]
        if isinstance(self.diameter, Expression):
            return diameters * 0.25 / log10(laws.STEEL_ROUGHNESS / 3.7 / self.diameter) ** 2
        return diameters * 0.25 / math.log10(laws.STEEL_ROUGHNESS / 3.7 / self.diameter) ** 2


class PlainPipe(Bore, Duct):
    """What `Pipe` gives if it needs no cells: a path that stores momentum, but no mass.

    Its column may part from a junction that has fallen to the vapor pressure, and leave a cavity
    there (the discrete vapor cavity of Wylie and Streeter, Fluid Transients in Systems, 1993).
    """

    held = CAVITY
    has_kinks = True

    fitted: float = derived()  # the fittings' K
    out_of_round: float = derived()  # what its section adds to the laminar f Re
    slips: float = derived()  # 1 unless two-phase friction is homogeneous
    storing: float = derived(1 - STEADY)  # inertia would only make a steady solve ring
    impulse: float = output(stored={"momentum": 1})
    admittance: float = output(acts_as=ADMITTANCE)
    parts_a: float = derived()  # 1 where a cavity may form
    parts_b: float = derived()
    typical_gap: float = derived()
    wave_speed: float = derived()  # in the liquid
    gap: float = unknown("m^3", "gap", report=False, stored={"gap": 1}, scale="typical_gap")
    swelling: float = output(rate={"gap": 1})  # of the cavity at a, less that at b
    # The liquid that a cavity displaces goes on through the pipe.
    lent_a: float = output(rate={"a.mass": 1}, source="mass")
    lent_b: float = output(rate={"b.mass": 1}, source="mass")
    lent_energy: float = output(source="energy")
    cavity: float = output("m^3", doc="The vapor between its column and a junction")
    parted: float = watch(
        "its column of liquid parted from a junction, where a cavity of vapor formed"
    )
    # The last answer of the friction law, since most differences leave its arguments as they are.
    last_friction: Pointer = output(size=3)
    off_chart: float = watch(
        "the flow left the range of Colebrook's law (Re to 1e8, roughness to 0.05 of the bore), "
        "which was extrapolated"
    )

    def check(self) -> None:
        own = self.__dict__
        diameter = own["diameter"]
        if isinstance(diameter, float):
            own["typical_flow"] = diameter * diameter  # at about 1 kg/(m^2 s)
        if "roughness" in own:
            self.check_bore()
        if "section" in own or "aspect_ratio" in own:
            own["out_of_round"] = self.laminar_product() - 64.0
        if "fittings" in own:
            own["fitted"] = self.fittings_coefficient()
        if "two_phase_friction" in own:
            own["slips"] = float(self.two_phase_friction == TWO_PHASE_LAWS[1])

    def flow_area(self) -> float:
        return 0.25 * math.pi * self.diameter**2 if math.isnan(self.area) else self.area

    def equations(self, a: State, b: State) -> None:
        Path.equations(self, a, b)
        if not (self.parts_a or self.parts_b):
            return
        at_a = max(self.gap, 0.0) if self.parts_b else self.gap
        at_b = max(-self.gap, 0.0) if self.parts_a else -self.gap
        # A real fluid's head falls as it flashes. A Liquid's falls as the cavity grows.
        push = a.P - b.P if never_flashes(a) else self.driving_drop
        surplus, flux = self.driving_drop - self.lost, self.current / self.flow_area()
        gained = surplus / self.wave_speed  # flux, by the time that sound has crossed it
        self.regime = rate_a = rate_b = self.lent_a = self.lent_b = 0.0
        if self.parts_a:
            pull = _pull(-push / b.P, -surplus / b.P, (flux + max(gained, 0.0)) / a.density)
            rate_a, self.lent_a = self.swell(a, a.P - push, at_a, pull)
        if self.parts_b:
            pull = _pull(push / a.P, surplus / a.P, (max(-gained, 0.0) - flux) / b.density)
            rate_b, self.lent_b = self.swell(b, b.P + push, at_b, pull)
        self.swelling, self.cavity = rate_a - rate_b, abs(self.gap)
        self.lent_energy = self.lent_a * a.h + self.lent_b * b.h
        self.parted = self.cavity - 1e-5 * self.length * self.flow_area()

    def swell(self, end: State, far: float, size: float, pull: float) -> tuple[float, float]:
        """How fast the cavity at an end grows, and the flow that it displaces.

        `far` is the pressure at the other end, at this one's height. The last of a cavity closes in
        the time that sound takes to cross the pipe, which gives Joukowsky's surge.
        """
        flashes, liquid = not never_flashes(end), end
        held = flashes and not self.storing * self.inertia
        whole = held or pull <= 0.0 or (flashes and not 0.0 < end.quality < 1.0)
        if whole and size == 0.0:
            return 0.0, 0.0
        if end.quality > 0.0:
            liquid = at_quality(end, end.P, 0.0)
            void = (1.0 - end.quality) * max(1.0 - end.density / liquid.density, 0.0)
            if self.species > 1.0:  # another gas that passes through is no cavity
                void *= ramp(saturated_at(end, end.T, 0.0).P / end.P, *_MOSTLY_VAPOR)
            # What would boil at the far end too is no column of liquid. It can be stopped by the
            # pressure that is left here, unless that is next to none.
            subcooling = (at_quality(end, max(far, end.P), 0.0).h - end.h) / liquid.specific_heat
            pull *= max(ramp(subcooling, 0.0, 0.01 * end.T), ramp(end.P, *_NEAR_VACUUM))
        else:
            vapor = max(saturated_at(end, end.T, 0.0).P, _VACUUM)
            void = min(1.0 - end.P / vapor, 0.0 if flashes else 1.0)
        opening = (
            _OPENING * self.flow_area() * min(void - _ONSET, pull * (1.0 + 3.0 * max(void, 0.0)))
        )
        closing = -size * self.wave_speed / self.length
        if held or not opening > closing:
            return closing, closing * end.density
        self.regime += 1.0
        return opening, opening * (liquid.density if opening > 0.0 else end.density)

    def column_density(self, a: State, b: State) -> float:
        density = Path.column_density(self, a, b)
        if self.gap != 0.0 and never_flashes(a):
            density *= 1.0 - abs(self.gap) / (self.length * self.flow_area())
        return density

    def store(self, flow: float, a: State, b: State) -> None:
        moves, area = self.storing * self.inertia, self.flow_area()
        self.impulse = moves * self.length / area * flow
        self.admittance = moves * area / max(a.sound_speed, b.sound_speed, _SLOWEST)

    def pressure_loss(self, flow: float, a: State, b: State) -> float:
        return self.pipe_loss(flow, self.entrance_loss, self.exit_loss, a, b)

    def pipe_loss(
        self, flow: float, entrance_loss: float, exit_loss: float, a: State, b: State
    ) -> float:
        upstream, flux = a if flow >= 0.0 else b, flow / self.flow_area()
        self.reynolds = abs(flux) * self.diameter / upstream.viscosity
        square = squared(flux, upstream.density)
        if math.isnan(self.friction):
            drag = self.wall_drag(abs(flux), upstream.viscosity)
            if self.slips:
                drag *= self.slip_factor(abs(flux), upstream, min(a.P, b.P))
            self.off_chart = self.reynolds > laws.HIGHEST_REYNOLDS or (
                self.reynolds > laws.LAMINAR_LIMIT
                and self.roughness > laws.HIGHEST_ROUGHNESS * self.diameter
            )
        else:
            drag = self.friction * square
        drag *= self.length / self.diameter
        drag += (self.loss_coefficient + self.fitted + entrance_loss) * square
        drag += exit_loss * (square - 0.5 * flux * flux)
        return self.duct_loss(flux, drag, exit_loss, a, b)

    def wall_drag(self, flux: float, viscosity: float) -> float:
        """f flux^2 / 2."""
        per_reynolds = viscosity / self.diameter
        reynolds, roughness = flux / per_reynolds, self.roughness / self.diameter
        known = self.last_friction
        product = known[2]
        if not (product and known[0] == reynolds and known[1] == roughness):
            product = laws.darcy_times_reynolds(reynolds, roughness)
            known[0], known[1], known[2] = reynolds, roughness, product
        if self.out_of_round:
            product += self.out_of_round * ramp(reynolds, laws.TURBULENT_LIMIT, laws.LAMINAR_LIMIT)
        return 0.5 * flux * per_reynolds * product

    def slip_factor(self, flux: float, upstream: State, lower: float) -> float:
        """Muller-Steinhagen and Heck's friction over the homogeneous one, midway along."""
        middle = at_enthalpy(upstream, 0.5 * (upstream.P + lower), upstream.h)
        if flux == 0.0 or not 0.0 < middle.quality < 1.0:
            return 1.0
        liquid, vapor = at_quality(middle, middle.P, 0.0), at_quality(middle, middle.P, 1.0)
        if liquid.outside > 0.0 or vapor.outside > 0.0:
            return 1.0
        gradient = laws.muller_steinhagen_heck(
            middle.quality,
            self.wall_drag(flux, liquid.viscosity) / liquid.density,
            self.wall_drag(flux, vapor.viscosity) / vapor.density,
        )
        return gradient * middle.density / self.wall_drag(flux, middle.viscosity)


PlainPipe.__name__ = "Pipe"  # what its user made, and so its name in messages and saved files


def _pull(push: float, surplus: float, speed: float) -> float:
    """Positive if a column would part from a junction that boils; never in a steady flow.

    It does so if it moves away at some `speed` while the far end pushes it back, or if it cannot
    follow though the far end spends over half its pressure, the `surplus`, on speeding it up.
    """
    return max(min(push, 2.0 * speed / _OPENING), surplus - 0.5, 0.0)
