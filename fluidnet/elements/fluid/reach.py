"""The path that joins the cells of a segmented pipe."""

import math

from fluidnet.compiling.memory import Pointer
from fluidnet.correlations.blending import ramp
from fluidnet.correlations.duct import never_flashes
from fluidnet.correlations.streams import moving
from fluidnet.elements.contract.fields import (
    derived,
    output,
    unknown,
)
from fluidnet.elements.fluid.pipe import CAVITY, PlainPipe
from fluidnet.properties.state import State, at_enthalpy, saturated_at, with_pressure

_LEAST_FALL = 0.02  # of a cell's pressure
_MOSTLY_LIQUID = (0.3, 0.8)  # of the liquid's density
_LEAST_VAPOR = 1e-3  # Pa


def _room_to_fall(cell: State) -> float:
    """How far a cell may pull the end beside it down: about halfway to its vapor pressure.

    Any cavity then forms in the cell, which has the volume for it.
    """
    vapor = cell.P * (1.0 - cell.quality)
    if cell.quality == 0.0:
        vapor = saturated_at(cell, cell.T, 0.0).P
    return max(0.5 * (cell.P - vapor), _LEAST_FALL * cell.P)


class Reach(PlainPipe):
    """The stretch from one cell's center to the next, or to an end of the pipe.

    Each cell pushes with P + delay dP/dt, which damps waves too short for the cells to carry and
    leaves steady flow alone. In liquid its momentum counts a share of its neighbors' flows, so that
    short waves travel as fast as long ones.
    """

    held = CAVITY | {"lagged", "surge"}

    share_a: float = derived(0.5)  # of the stretch that lies in a; 0 or 1 at an end of the pipe
    delay_a: float = derived()
    delay_b: float = derived()
    weighs_inlet: float = derived(0.0)
    heated: float = derived()
    flow_before: float = derived()  # of the reach beyond a
    flow_after: float = derived()
    sharing_a: float = derived()  # how much of that flow it counts
    sharing_b: float = derived()
    liquid_density: float = derived(1.0)
    # At an end that stores nothing, the inertia acts on a flow that lags by this time. A sudden
    # stop then meets the line's impedance, not a rigid column.
    lag: float = derived(1.0)
    lags: float = derived()
    lagged: float = unknown("kg/s", "lag", report=False, stored={"lag": 1}, scale="typical_flow")
    catching_up: float = output(rate={"lag": 1})
    pushed: float = output(stored={"momentum": 1})
    # There the stored terms pass through an unknown, so that their pull can be limited.
    surge: float = unknown("Pa", "surge", report=False, rate={"surge": 1}, scale=1e5)
    surging: float = output(stored={"surge": 1})
    pull: float = output(rate={"momentum": -1})
    # The pipe reports these for its cell b.
    static_pressure_in_b: float = output("Pa", report=False)
    static_temperature_in_b: float = output("K", report=False)
    mach_in_b: float = output("", report=False)
    velocity_in_b: float = output("m/s", report=False)
    last_stream: Pointer = output(size=4)  # the arguments that gave those

    def column_density(self, a: State, b: State) -> float:
        density = b.density + self.share_a * (a.density - b.density)
        if self.lags and never_flashes(a):  # it hangs from a junction no harder than vapor allows
            end = b if self.share_a else a
            density *= min(end.P / max(saturated_at(end, end.T, 0.0).P, _LEAST_VAPOR), 1.0)
        return density

    def store(self, flow: float, a: State, b: State) -> None:
        P_a, P_b = self.pressure_b + self.pressure_drop, self.pressure_b
        self.pushed = self.storing * (self.delay_b * P_b - self.delay_a * P_a)
        shared = self.sharing_a * (self.flow_before - flow)
        shared += self.sharing_b * (self.flow_after - flow)
        # Gas beside a column of liquid takes no part in that column's momentum.
        shared *= ramp(min(a.density, b.density) / self.liquid_density, *_MOSTLY_LIQUID)
        PlainPipe.store(self, (self.lagged if self.lags else flow) + shared, a, b)
        self.catching_up = (flow - self.lagged) / self.lag
        self.surging = self.pull = 0.0
        if self.lags:
            # The surge lags a little too, so that a jump in the cell's pressure is no impulse.
            self.surging = self.pushed + self.impulse - 0.01 * self.lag * self.surge
            self.pushed = self.impulse = 0.0
            cell, sign, P = (a, 1.0, P_a) if self.share_a == 1.0 else (b, -1.0, P_b)
            self.pull = self.surge
            if sign * self.surge > _LEAST_FALL * P:
                self.pull = sign * min(sign * self.surge, _room_to_fall(with_pressure(cell, P)))

    def pressure_loss(self, flow: float, a: State, b: State) -> float:
        P_a, P_b, area = self.pressure_b + self.pressure_drop, self.pressure_b, self.flow_area()
        asked, known = (P_b, b.h, b.density, flow / area), self.last_stream
        if asked != (known[0], known[1], known[2], known[3]):
            known[0], known[1], known[2], known[3] = asked
            stream = moving(with_pressure(b, P_b), flow / area)
            self.static_pressure_in_b, self.static_temperature_in_b = stream.P, stream.T
            self.mach_in_b, self.velocity_in_b = stream.mach, stream.velocity
        forward = flow >= 0.0
        behind = self.share_a if forward else 1.0 - self.share_a
        entrance_loss = self.entrance_loss if behind == 0.0 else 0.0
        loss = self.pipe_loss(flow, entrance_loss, self.exit_loss if behind == 1.0 else 0.0, a, b)
        if self.heated and behind < 1.0 and not never_flashes(a):
            # Heat that swells a moving fluid costs total pressure (Rayleigh flow).
            upstream, downstream = (a, b) if forward else (b, a)
            unheated = at_enthalpy(upstream, P_b if forward else P_a, upstream.h)
            swelling = 1.0 / downstream.density - 1.0 / unheated.density
            flux = min(abs(self.velocity) * unheated.density, 2.0 * abs(flow) / area)
            extra = 0.5 * flux * flux * swelling * b.T / self.static_temperature_in_b
            # Vapor that runs into liquid would regain more than it lost, and drive itself.
            loss += math.copysign(1.0, flow) * max(extra, -0.5 * abs(loss))
        return loss
