"""Finds the ends of pipes at which a column of liquid could part from a junction."""

from collections.abc import Sequence
from functools import cache
from operator import attrgetter

import numpy as np

from fluidnet.elements.fluid.lumps import Junction
from fluidnet.elements.fluid.pipe import CAVITY, PlainPipe
from fluidnet.elements.fluid.reach import Reach
from fluidnet.network.assembly.groups import Group
from fluidnet.network.topology import Topology
from fluidnet.properties.fluids import Fluid, Liquid, RealFluid
from fluidnet.units import ATMOSPHERE

_RIGID = 1500.0  # m/s: the speed of sound taken for a liquid that was given none


def allow_cavities(topology: Topology, groups: Sequence[Group]) -> None:
    """Give a cavity to each plain pipe that ends at a junction whose fluid has a vapor pressure."""
    pipes = [x for x in groups if issubclass(x.cls, PlainPipe) and not issubclass(x.cls, Reach)]
    if not pipes:
        return
    media, which = topology.distinct(Junction, "medium")
    speeds = np.array([*map(_wave_speed, media), 0.0])[which] * topology.numbers(
        Junction, "starves"
    )
    for group in pipes if speeds.any() else ():
        at_a, at_b = speeds[group.ports.T]
        group.column("parts_a")[:], group.column("parts_b")[:] = at_a > 0.0, at_b > 0.0
        group.column("wave_speed")[:] = np.maximum(at_a, at_b)
        group.column("typical_gap")[:] = group.column("typical_flow")  # about a meter of it
        if (parting := at_a + at_b > 0.0).any():
            group.held -= CAVITY
            group.in_use |= {} if parting.all() else dict.fromkeys(CAVITY, parting)


@cache
def _wave_speed(medium: Fluid) -> float:
    """The speed of sound in its least volatile liquid; 0 if none has a vapor pressure."""
    for one in medium.species:
        if isinstance(one, Liquid):
            speed = _RIGID if one.incompressible else one.state(P=ATMOSPHERE, T=293.15).sound_speed
            return speed * one.has_vapor_pressure
    real = [one for one in medium.species if isinstance(one, RealFluid)]
    if not real:
        return 0.0
    liquid = max(real, key=attrgetter("critical_temperature"))
    P = max(min(ATMOSPHERE, 0.2 * liquid.critical_pressure), 1.5 * liquid.triple_pressure)
    return liquid.state(P=P, quality=0.0).sound_speed
