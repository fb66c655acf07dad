"""A run's state by name, from which a later run goes on."""

from collections.abc import Iterator, Mapping

import numpy as np

from fluidnet.compiling.memory import Floats
from fluidnet.elements.control.signals import Probe, Signal
from fluidnet.elements.fluid.lumps import Junction, Lump, Plenum
from fluidnet.elements.fluid.parting import Parting
from fluidnet.errors import ModelError
from fluidnet.network.topology import Topology
from fluidnet.properties.state import DENSITY, TEMPERATURE
from fluidnet.results.record import Checkpoint
from fluidnet.solver.system import loops
from fluidnet.solver.system.system import LATE, System

_FOLLOWERS = (Parting, Probe, Signal)  # they find their own state at once
_SAMPLED = 500  # lumps, at most, whose states are compared with an earlier run's


def _state_places(system: System) -> Iterator[tuple[str, bool, int]]:
    """Each number of a run's state: its name, whether it is a mode, and its index."""
    for _, entry, owners, block in system.blocks:
        for owner, index in zip(owners.tolist(), range(block.start, block.stop), strict=True):
            yield f"{system.name(owner)}.{entry.label}", False, index
    for total, rows in system.totals.items():
        for owner in np.flatnonzero(rows >= 0).tolist():
            yield f"{system.name(owner)}.{total}", False, int(rows[owner])
    for index, place in enumerate(system.modes):
        owner, entry = system.entry_at(place)
        yield f"{system.name(owner)}.{entry.label}", True, index


def unknown_names(system: System) -> list[str]:
    """They lead a checkpoint, in this order."""
    return [name for name, _, _ in _state_places(system)][: system.size]


def checkpoint(
    system: System, time: float, point: Floats, modes: Floats, late: Floats
) -> Checkpoint:
    """`late` holds the totals that the point does not."""
    places = _state_places(system)
    values = {name: float((modes if m else point)[i]) for name, m, i in places}
    for total, rows in system.totals.items():
        for owner in np.flatnonzero(rows <= LATE).tolist():
            values[f"{system.name(owner)}.{total}"] = float(late[LATE - rows[owner]])
    return Checkpoint(time, values)


def restore(system: System, point: Floats, saved: Checkpoint) -> list[str]:
    """Take over what an earlier run left. Returns the elements that it did not have."""
    matched, new = set(), []
    for name, is_mode, index in _state_places(system):
        if name not in saved.values:
            new.append(name.rpartition(".")[0])
            continue
        matched.add(name.rpartition(".")[0])
        if is_mode:
            system.data[system.modes[index]] = saved.values[name]
        else:
            point[index] = saved.values[name]
    if system.size and not matched:
        raise ModelError("start: that result shares no element with this network. Give its own.")
    if new:
        followers = (group for group in system.groups if issubclass(group.cls, _FOLLOWERS))
        matched.update(element.name for group in followers for element in group.elements)
    return [name for name in new if name not in matched]


def check_same_fluids(
    topology: Topology, system: System, x: Floats, saved: Checkpoint, earlier: Mapping[str, float]
) -> None:
    """A checkpoint holds enthalpies and fractions, which mean something else in another fluid."""
    lumps = np.flatnonzero(topology.of(Lump) & ~topology.of((Junction, Plenum)))
    if len(lumps):
        system.evaluate(x, saved.time)
    for number in lumps[:: 1 + len(lumps) // _SAMPLED]:
        name, state = system.name(number), system.structure[number, loops.EXPOSED]
        if f"{name}.enthalpy" not in saved.values:
            continue
        for key, place, unit in (("T", TEMPERATURE, "K"), ("density", DENSITY, "kg/m^3")):
            was, now = earlier.get(f"{name}.{key}"), system.data[state + place]
            if was is not None and not abs(now - was) <= 0.02 * was:
                raise ModelError(
                    f"start: {name} ended that run at {was:.5g} {unit}, but would go on from "
                    f"{now:.5g} {unit}, as its fluid or those that can reach it have changed. "
                    "Keep the same fluids, or give initial values in place of start."
                )
