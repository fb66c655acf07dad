"""Finds the volumes that cushion a flow by being compressed, and the paths that lead to them."""

from collections.abc import Sequence

import numpy as np

from fluidnet.elements.fluid.lumps import Lump, Plenum, Volume
from fluidnet.elements.fluid.paths import Path
from fluidnet.elements.fluid.pipe import PlainPipe
from fluidnet.expressions import at_start
from fluidnet.network.assembly.groups import Group
from fluidnet.network.assembly.initial_states import first_state
from fluidnet.network.topology import Topology


def mark_cushioned(topology: Topology, groups: Sequence[Group]) -> None:
    """Mark each path that leads to a volume with no plenum between. It matters only on a slope."""
    lumps = (group for group in groups if issubclass(group.cls, Lump))
    if not (topology.has(Volume) and any(group.column("elevation").any() for group in lumps)):
        return
    volumes, paths = topology.of(Volume), topology.of(Path)
    fixed = topology.of(Plenum)
    labels = topology.parts(paths & ~fixed[topology.a] & ~fixed[topology.b])
    soft = np.isin(labels, labels[volumes])
    cushioned = soft[topology.a] | soft[topology.b]
    for group in groups:
        if issubclass(group.cls, Path):
            group.column("cushioned")[:] = cushioned[group.first : group.first + len(group.rows)]


def allow_gas_cushions(topology: Topology) -> None:
    """Give a temperature of its own to the gas in each volume into which a pipe can ram liquid."""
    if not (topology.has(PlainPipe) and topology.has(Volume)):
        return
    media, which = topology.distinct(Lump, "medium")
    mixes = np.array([*(len(medium.species) > 1 for medium in media), False])[which]
    mixed = map(topology.element, np.flatnonzero(mixes).tolist())
    states = {lump: state for lump in mixed if (state := first_state(lump))}
    liquids = {(lump.medium, lump.fluid) for lump, state in states.items() if state.quality < 1.0}
    for number in np.flatnonzero(topology.of(PlainPipe)).tolist() if liquids else ():
        pipe = topology.element(number)
        width = at_start(pipe.diameter) if pipe.inertia else 0.0
        for end in map(topology.element, topology.ends[:, number]):
            dry = width and type(end) is Volume and end in states and states[end].quality == 1.0
            if dry and any(x == end.medium and fluid != end.fluid for x, fluid in liquids):
                end.let_cushion(states[end], width)
                topology.changed(Volume)
