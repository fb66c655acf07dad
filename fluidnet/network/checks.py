"""Finds, from the structure alone, the faults that would leave the equations singular."""

import numpy as np

from fluidnet.compiling.memory import Indices
from fluidnet.elements.fluid.lumps import Interface, Junction, Lump, Plenum, Volume
from fluidnet.elements.fluid.paths import Path
from fluidnet.elements.thermal.conductors import HeatPath
from fluidnet.elements.thermal.nodes import Boundary, Node
from fluidnet.errors import ModelError, listing
from fluidnet.network.graphs import competing_rows
from fluidnet.network.topology import Mask, Topology


def check_structure(topology: Topology) -> None:
    """Raise ModelError if any pressure, flow or temperature is left open or fixed twice."""
    if topology.has(Lump):
        gives = topology.numbers(Volume, "compressible") != 0.0
        _check_interfaces(topology)
        _check_pressure_references(topology, gives)
        _check_counts(topology, gives)
    if not topology.has(Node):
        return
    nodes = topology.of(Node)
    anchors = (topology.numbers(Node, "amount") != 0.0) | topology.of((Boundary, Lump))
    for part in topology.adrift(topology.of(HeatPath), nodes, anchors):
        raise ModelError(
            f"{listing(topology.names(part))}: nothing sets the temperature, as there is no "
            "capacity and no way to a Boundary or a lump. Give a capacity, or join one."
        )


def closed_lumps(topology: Topology, shut: Mask) -> list[Indices]:
    """The groups of lumps whose pressure no plenum or pressure control reaches."""
    return topology.adrift(_conducting(topology) & ~shut, topology.of(Lump), _set(topology))


def has_closed_store(topology: Topology, shut: Mask) -> bool:
    """Whether the steady state depends on what some part held at the start."""
    volumes = topology.of(Volume)
    return bool(
        topology.of(Interface).any()
        or _has_pocket(topology)
        or (volumes.any() and any(volumes[part].any() for part in closed_lumps(topology, shut)))
        or topology.adrift(topology.of(HeatPath), topology.of(Node), topology.of((Boundary, Lump)))
    )


def _has_pocket(topology: Topology) -> bool:
    """Whether a volume at a dead end could trap one fluid behind another."""
    paths = topology.of(Path)
    ends = np.concatenate([topology.a[paths], topology.b[paths]])
    dead_ends = topology.of(Volume) & (np.bincount(ends, minlength=topology.count) == 1)
    return bool((topology.numbers(Volume, "species")[dead_ends] > 1).any())


def _conducting(topology: Topology) -> Mask:
    return topology.involving("a") & topology.involving("b")


def _set(topology: Topology) -> Mask:
    """The lumps whose pressure is given, or tied to the flow through a path."""
    mask, a, b = topology.of(Plenum), topology.involving("a"), topology.involving("b")
    mask[topology.a[a & ~b]] = mask[topology.b[b & ~a]] = True
    return mask


def _check_interfaces(topology: Topology) -> None:
    """Around a ring, any displacement can be added to all the interfaces and change nothing."""
    interfaces = topology.of(Interface)
    if interfaces.sum() < 2:
        return
    labels = topology.parts(interfaces)
    counts = np.bincount(labels[topology.a[interfaces]], minlength=topology.count)
    for part in np.flatnonzero(
        (counts > 0) & (counts >= np.bincount(labels, None, topology.count))
    ):
        raise ModelError(
            f"{listing(topology.names(interfaces & (labels[topology.a] == part)))}: these "
            "interfaces hold a ring, which fixes a pressure twice. Remove one from the ring; the "
            "others keep its volumes at one pressure."
        )


def _check_pressure_references(topology: Topology, gives: Mask) -> None:
    for part in topology.adrift(_conducting(topology), topology.of(Lump), _set(topology) | gives):
        lumps, paths = listing(topology.names(part)), topology.touching(part) & topology.of(Path)
        if not paths.any():
            remedy = "Join a path to it, or remove it."
            if not topology.of(Junction)[part].all():
                remedy = "Its liquid cannot be compressed: give it a sound_speed, or join a path."
            raise ModelError(f"{lumps}: nothing sets its pressure. {remedy}")
        if imposed := listing(topology.names(paths & ~_conducting(topology))):
            raise ModelError(
                f"{lumps}: every flow in and out ({imposed}) is imposed, so they need not balance "
                "and nothing sets the pressure. Replace one with a restriction that leads to a "
                "Plenum, or use a Volume of compressible fluid."
            )
        raise ModelError(
            f"{lumps}: nothing sets the pressure of this closed part. Join it to a Plenum, or make "
            "one lump a Volume of compressible fluid."
        )


def _check_counts(topology: Topology, gives: Mask) -> None:
    """Match each lump's pressure and each path's flow with an equation (Dulmage-Mendelsohn)."""
    paths, lumps = topology.of((Path, Interface)), topology.of(Lump) & ~topology.of(Plenum)
    by_law = topology.involving("flow")
    if (by_law | ~paths).all():
        return  # each flow has its own equation, and pressure references were checked
    own, each = np.flatnonzero(by_law | gives), np.flatnonzero(paths)
    rows, columns = [own], [own]
    for end, name in ((topology.a, "a"), (topology.b, "b")):
        free = each[lumps[end[each]]]
        feels = free[topology.involving(name)[free]]
        rows += [end[free], feels]
        columns += [free, end[feels]]
    culprits = competing_rows(np.concatenate(rows), np.concatenate(columns), paths | lumps).tolist()
    if not culprits:
        return
    near = {end for row in culprits if paths[row] for end in (topology.a[row], topology.b[row])}
    raise ModelError(
        f"{listing(topology.names(np.array(culprits)))}: a pressure or a flow is fixed twice "
        f"among {listing(topology.names(np.array(sorted(near | set(culprits)))))}, and another is "
        "left open. Replace an imposed flow, pressure control or lossless path with a restriction."
    )
