"""What a network's structure says about a solve: why it failed, or that it has one answer."""

from typing import Any

import numpy as np

from fluidnet.correlations.regimes import FILM, TRANSITION
from fluidnet.elements.control.signals import Signal
from fluidnet.elements.fluid.lumps import Junction, Lump, Plenum, Volume
from fluidnet.elements.fluid.paths import Imposed, Lossless, MassFlow, Path, VolumeFlow
from fluidnet.elements.fluid.pipe import PlainPipe
from fluidnet.elements.machines.machines import Machine
from fluidnet.elements.thermal.conductors import HeatPath
from fluidnet.elements.thermal.convection import Convection
from fluidnet.elements.thermal.ties import Tie
from fluidnet.elements.valves.self_acting_valves import SelfActing
from fluidnet.errors import ModelError, listing
from fluidnet.network.checks import closed_lumps
from fluidnet.network.topology import Mask, Topology
from fluidnet.properties.state import QUALITY
from fluidnet.solver.system.loops import EXPOSED
from fluidnet.solver.system.system import System


def _values(topology: Topology, system: System, kind: Any, name: str) -> Any:
    """A field's value, as last evaluated, in each element of a class; 0 in the rest."""
    values = np.zeros(topology.count)
    for group in system.groups:
        if issubclass(group.cls, kind) and group.first < topology.count:
            values[group.first : group.first + len(group.rows)] = group.column(name)
    return values


def shut_paths(topology: Topology, system: System) -> Mask:
    return np.asarray(_values(topology, system, Path, "shut") > 0.0)


def dry_walls(topology: Topology, system: System) -> Mask:
    """The ties that are past the critical heat flux, of those whose start was only a guess."""
    dry = np.isin(_values(topology, system, Convection, "chosen"), (TRANSITION, FILM))
    return np.asarray(dry & (_values(topology, system, Convection, "start_is_guessed") > 0.0))


def is_passive(topology: Topology, system: System) -> bool:
    """Whether nothing can feed back, in the state last evaluated, and no law is a user's.

    Heat that reaches a fluid feeds back by changing its flow, or by boiling it.
    """
    if topology.has(Machine):
        return False
    steering: Any = Signal
    if topology.has(Tie) or _values(topology, system, (Volume, Junction), "heat").any():
        if not _is_once_through(topology) or _may_boil(topology, system):
            return False
        steering = Signal | Path | HeatPath  # their flows, and a boundary layer's growth
    ours = all(group.cls.__module__.startswith("fluidnet.") for group in system.groups)
    followed = (wire.source[0] for wire in system.wires if not isinstance(wire.source, str))
    return ours and all(issubclass(system.group_of(each).cls, steering) for each in followed)


def _is_once_through(topology: Topology) -> bool:
    """Whether imposed mass flows fix all the others: from each lump, one way leads to a plenum."""
    free = topology.of(Path) & ~topology.of(MassFlow)
    inner = topology.of(Lump) & ~topology.of(Plenum)
    return bool(free.sum() == inner.sum()) and not topology.has((SelfActing, VolumeFlow))


def _may_boil(topology: Topology, system: System) -> bool:
    """Whether any lump has two phases, or any liquid meets a law that has a boiling curve."""
    lumps, quality = topology.of(Lump), np.ones(topology.count)
    quality[lumps] = system.data[system.structure[np.flatnonzero(lumps), EXPOSED] + QUALITY]
    wet = quality[topology.a[topology.of(Convection)]] < 1.0
    return bool(wet.any() or ((quality > 0.0) & (quality < 1.0)).any())


def check_resistance(topology: Topology, system: System, solved: bool) -> None:
    """Refuse a steady flow that nothing resists from one plenum to another."""

    def of_pipes(name: str) -> Any:
        return _values(topology, system, PlainPipe, name)

    free = topology.of(PlainPipe) & (of_pipes("friction") == 0.0)
    if not free.any():
        return
    for name in ("loss_coefficient", "fitted", "entrance_loss", "exit_loss"):
        free &= of_pipes(name) == 0.0
    labels = topology.parts(free | topology.of(Lossless))
    plenums = topology.of(Plenum)
    free &= np.bincount(labels[plenums], minlength=topology.count)[labels[topology.a]] > 1
    if solved:  # only by choking, unless the pressures are equal
        free &= np.isin(labels[topology.a], labels[topology.a[free & (of_pipes("choked") > 0.0)]])
    if free.any():
        pipes = dict.fromkeys(name.partition(".reach")[0] for name in topology.names(free))
        ends = topology.names(plenums & np.isin(labels, labels[topology.a[free]]))
        raise ModelError(
            f"{listing(pipes)}: frictionless, with no loss, from plenum to plenum "
            f"({listing(ends)}). Nothing resists the flow, so there is no steady state. Give it "
            "friction or an exit_loss."
        )


def blockage(topology: Topology, system: System, message: str) -> str:
    """Name the paths that trap an imposed flow, if the lump that failed is in that trap."""
    one_way, flows = topology.of(SelfActing), _values(topology, system, Path, "current")
    closed = shut_paths(topology, system) & ~one_way
    closed |= one_way & (_values(topology, system, SelfActing, "open_area") <= 0.0)
    for part in closed_lumps(topology, closed | one_way):
        into = 1.0 * np.isin(topology.b, part) - np.isin(topology.a, part)
        imposed = (into != 0.0) & topology.of(Imposed) & (flows != 0.0)
        imposed |= (into != 0.0) & topology.of(Machine) & ~topology.involving("a")
        surplus = (into * flows)[imposed].sum()
        shut, against = closed & (into != 0.0) & ~topology.of(Imposed), one_way & ~closed
        culprits = topology.names(part) + topology.names(topology.touching(part))
        if not surplus or message.partition(":")[0] not in culprits:
            continue
        if (against & (into * surplus < 0.0)).any():
            continue  # there is a way
        causes = [
            f"{listing(topology.names(paths))} {cause}"
            for paths, cause in (
                (shut, "is shut"),
                (against & (into != 0.0), "cannot run backward"),
            )
            if paths.any()
        ]
        if causes:
            names = listing(topology.names(imposed))
            return f" The flow that {names} imposes has no way through: {', and '.join(causes)}."
    return ""
