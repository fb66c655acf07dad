"""The correlation that chooses its own regime."""

import math

from fluidnet.correlations import boiling, condensation, forced, regimes
from fluidnet.elements.contract.element import GRAVITY, STORING
from fluidnet.elements.contract.fields import derived, event, mode, output, parameter, watch
from fluidnet.elements.thermal.nodes import NodeState
from fluidnet.elements.thermal.ties import Correlation
from fluidnet.properties.state import State

_USUAL_HEIGHT = 1.0  # m; turbulent natural convection and boiling hardly depend on it
_NEAR_CRITICAL = 0.5  # of the critical flux; below this, a rough value of it does no harm


class Convection(Correlation):
    """Convection, boiling or condensation: whichever the fluid, the wall and the flow give.

    Without `flow` the fluid is still, as in a tank. The tie reports `regime`: 0 natural, 1 laminar,
    2 turbulent, 3 nucleate boiling, 4 transition boiling, 5 film boiling, 6 condensation.
    """

    length: float = parameter(
        "m", None, above=0, doc="Height of the wall; by default the diameter, or else 1 m"
    )
    flow: float = parameter("kg/s", None, doc="Along the wall, in either direction")
    diameter: float = parameter("m", None, above=0, doc="Hydraulic diameter, with flow")
    flow_area: float = parameter("m^2", None, above=0, doc="By default, that of a round duct")
    factor: float = parameter("", 1.0, at_least=0, doc="Multiplies the coefficient")

    # Where a pipe puts this wall: its length along the flow, and the duct's on either side of it.
    duct_along: float = derived(math.inf)
    duct_before: float = derived()
    duct_after: float = derived()
    start_is_guessed: float = derived()  # 1 if nobody chose how warm its wall starts
    flow_beyond: float = derived(math.nan)  # out of its cell, whose flow is the mean of the two
    gravity: float = derived(GRAVITY)
    in_time: float = derived(STORING)
    # A steady solve tries the nucleate branch, then the film branch, then the whole curve, and
    # keeps the first answer that lies on the curve: the one that a wall heated from cold reaches.
    branch: float = mode(regimes.NUCLEATE_BRANCH, report=False)
    off_curve: float = event()
    chosen: float = output("", report="regime", discrete=True)
    reynolds: float = output("")
    beyond_forced: float = watch(
        "the flow left the range of Gnielinski's law (Re to 5e6, Pr from 0.5 to 2000), which was "
        "extrapolated"
    )
    beyond_boiling: float = watch(
        "it boiled outside the range of Cooper's law (0.001 to 0.9 of the critical pressure) or "
        "of Liu and Winterton's (Re to 875,000), which was extrapolated"
    )
    beyond_shah: float = watch(
        "a flow condensed outside the range of Shah's law (0.002 to 0.44 of the critical "
        "pressure, in bores of 7 to 40 mm), which was extrapolated"
    )
    beyond_critical: float = watch(
        "it boiled at over half of a critical heat flux that was extrapolated from Groeneveld's "
        "table (as for water at 1 to 200 bar and up to 8,000 kg/(m^2 s), in bores from 3 mm)"
    )
    past_critical: float = watch(
        "the wall was past the critical heat flux, where the laws of transition and film boiling "
        "are rough"
    )

    def check(self) -> None:
        if self.flow is not None and self.diameter is None:
            raise self.error("flow needs diameter, the hydraulic diameter of the duct.")
        if self.flow is None and (self.diameter is not None or self.flow_area is not None):
            raise self.error(
                'diameter and flow_area describe a duct. Give its flow too, such as pipe["flow"]; '
                "or, for still fluid, give only length."
            )

    def convection(self, fluid: State, wall: NodeState) -> float:
        surface = self.surface_on(regimes.WHOLE_CURVE)
        found = regimes.heat_transfer(fluid, wall.T, surface)
        coefficient, self.off_curve = found.coefficient, -1.0
        may_boil = wall.T > fluid.T and found.reduced_pressure > 0.0
        if may_boil and not self.in_time and self.branch != regimes.WHOLE_CURVE:
            branch = self.surface_on(self.branch)
            coefficient = regimes.heat_transfer(fluid, wall.T, branch).coefficient
            self.off_curve = abs(coefficient / found.coefficient - 1.0) - 1e-9
        self.chosen, self.reynolds = found.regime, found.reynolds
        flows = surface.mass_flux > 0.0
        self.watch_ranges(found, flows)
        self.beyond_critical = -1.0
        if flows and found.regime == regimes.NUCLEATE:
            critical, beyond = regimes.critical_flux(fluid, surface)
            if beyond:
                self.beyond_critical = coefficient * (wall.T - fluid.T) - _NEAR_CRITICAL * critical
        return self.factor * coefficient

    def surface_on(self, branch: float) -> regimes.Surface:
        length, mass_flux, diameter, start, end = _USUAL_HEIGHT, 0.0, 0.0, 0.0, math.inf
        if not math.isnan(self.flow):
            length = diameter = self.diameter
            area = math.pi / 4 * diameter**2 if math.isnan(self.flow_area) else self.flow_area
            beyond = self.flow if math.isnan(self.flow_beyond) else self.flow_beyond
            flow = 0.5 * (self.flow + beyond)
            mass_flux = abs(flow) / area
            start = (self.duct_before if flow >= 0.0 else self.duct_after) / diameter
            end = start + self.duct_along / diameter
        if not math.isnan(self.length):
            length = self.length
        return regimes.Surface(length, self.gravity, mass_flux, diameter, branch, start, end)

    def switch(self, *ports: object) -> None:
        first = self.branch == regimes.NUCLEATE_BRANCH
        self.branch = regimes.FILM_BRANCH if first else regimes.WHOLE_CURVE

    def watch_ranges(self, found: regimes.Transfer, flows: bool) -> None:
        Pr, reduced = found.prandtl, found.reduced_pressure
        self.beyond_forced = found.reynolds > forced.HIGHEST_REYNOLDS or (
            found.regime == regimes.TURBULENT
            and not forced.LOWEST_PRANDTL <= Pr <= forced.HIGHEST_PRANDTL
        )
        self.beyond_boiling = regimes.NUCLEATE <= found.regime <= regimes.FILM and not (
            boiling.LOWEST_PRESSURE <= reduced <= boiling.HIGHEST_PRESSURE
            and (found.regime != regimes.NUCLEATE or found.reynolds <= boiling.HIGHEST_REYNOLDS)
        )
        self.beyond_shah = (flows and found.regime == regimes.CONDENSATION) and not (
            condensation.LOWEST_PRESSURE <= reduced <= condensation.HIGHEST_PRESSURE
            and condensation.NARROWEST <= self.diameter <= condensation.WIDEST
        )
        self.past_critical = regimes.TRANSITION <= found.regime <= regimes.FILM
