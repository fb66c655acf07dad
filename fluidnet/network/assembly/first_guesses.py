"""First guesses for junctions, which store nothing and so are given no initial state."""

from typing import Any

import numpy as np

from fluidnet.compiling.memory import Floats, Indices
from fluidnet.elements.fluid.lumps import Junction, Lump
from fluidnet.elements.fluid.paths import Path
from fluidnet.elements.fluid.pipe import PlainPipe
from fluidnet.elements.fluid.reach import Reach
from fluidnet.elements.valves.self_acting_valves import Regulator
from fluidnet.errors import ModelError
from fluidnet.expressions import at_start
from fluidnet.network.topology import Mask, Topology
from fluidnet.properties.burned.gas import BurnedGas
from fluidnet.properties.state import DENSITY, ENTHALPY, PRESSURE
from fluidnet.solver.newton.newton import Newton
from fluidnet.solver.system import loops
from fluidnet.solver.system.system import System

_STANDARD = {"P": 101325.0, "T": 293.15}
_ALIKE = 1e3  # J/kg: supplies that differ by less need not be told apart


def guess_junctions(topology: Topology, newton: Newton, x: Floats, time: float) -> None:
    """Start each junction at its part's mean pressure, with the enthalpy of the likely supply.

    Both are corrected for its height.
    """
    if not topology.has(Junction):
        return
    system, junctions = newton.system, np.flatnonzero(topology.of(Junction))
    P, h = system.unknowns["P"][junctions], system.unknowns["enthalpy"][junctions]
    unset = np.isnan(x[P])
    x[P[unset]] = _STANDARD["P"]
    known = np.flatnonzero(topology.of(Lump) & ~topology.of(Junction))
    if system.wires:
        newton.substitute(x.copy(), time)  # plenums may follow signals
    elif len(known):
        system.evaluate_first(known[-1] + 1, x, time)
    states = system.structure[known, loops.EXPOSED]
    pressures, enthalpies = system.data[states + PRESSURE], system.data[states + ENTHALPY]
    labels, potential = topology.parts(topology.of(Path)), _potentials(topology, system)
    # An imposed flow comes from its plenum whatever the pressures are, and tells nothing of them.
    imposed = topology.of(Path) & ~topology.involving("a")
    feeds, free = np.isin(known, topology.a[imposed]), topology.of(Path) & ~imposed
    weights = np.where(np.isin(known, np.append(topology.a[free], topology.b[free])), 1.0, 1e-9)
    densities = system.data[states + DENSITY]
    at_datum = pressures + densities * potential[known]
    counts, sums, masses = (
        np.bincount(labels[known], weights * each, topology.count)[labels[junctions[unset]]]
        for each in (1.0, at_datum, densities)
    )
    level = (sums - masses * potential[junctions[unset]]) / np.maximum(counts, 1e-99)
    x[P[unset]] = np.where(
        counts > 0, np.maximum(level, 0.5 * pressures.min(initial=1e9)), x[P[unset]]
    )
    _start_at_set_pressures(topology, system, x, junctions[unset])
    fluids, kinds = _contents(topology)
    keys = kinds * topology.count + labels  # a fluid in a part
    order = np.lexsort((at_datum, feeds))
    heads = enthalpies + potential[known]
    supplies = dict(zip(keys[known[order]].tolist(), heads[order].tolist(), strict=True))
    wanted, alike = np.unique(keys[junctions], return_inverse=True)
    guesses = [
        supplies[key] if key in supplies else _standard_enthalpy(fluids[key // topology.count])
        for key in wanted.tolist()
    ]
    carried = np.array(guesses)[alike]
    if len(known) and np.ptp(heads) > _ALIKE:
        nearest = _upstream(topology, known)[junctions]
        fed = (nearest >= 0) & (kinds[np.maximum(nearest, 0)] == kinds[junctions])
        carried[fed] = heads[np.searchsorted(known, nearest[fed])]
    x[h] = carried - potential[junctions]


def _upstream(topology: Topology, known: Indices) -> Indices:
    """For each lump, the nearest known one from which paths are drawn toward it; else under 0."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    paths = topology.of(Path)
    ends = topology.a[paths].astype(np.int32), topology.b[paths].astype(np.int32)
    graph = csr_array((np.ones(len(ends[0])), ends), shape=(topology.count, topology.count))
    return dijkstra(graph, indices=known, return_predecessors=True, min_only=True)[2]  # type: ignore[no-any-return]


def _potentials(topology: Topology, system: System) -> Floats:
    """Gravity times each lump's height, as last evaluated."""
    potential = np.zeros(topology.count)
    for group in system.groups:
        if issubclass(group.cls, Path):
            for ends, height in zip(group.ports.T, ("elevation_a", "elevation_b"), strict=True):
                potential[ends] = group.column("gravity") * group.column(height)
    return potential


def needing_flow(topology: Topology) -> Mask:
    """The junctions and paths around a heated junction that pipes at rest would leave no flow."""
    heated = np.zeros(topology.count, bool)
    if topology.has(PlainPipe) and topology.has(Junction):
        heats, which = topology.distinct(Junction, "heat")
        heated = np.array([*(at_start(heat, np.nan) != 0.0 for heat in heats), False])[which]
    if not heated.any() or not (pipes := topology.of(PlainPipe) & ~topology.of(Reach)).any():
        return np.zeros(topology.count, bool)
    junctions, paths = topology.of(Junction), topology.of(Path)
    pipes &= topology.numbers(PlainPipe, "inertia") != 0.0
    at_a, at_b = junctions[topology.a], junctions[topology.b]
    inner, prompt = np.where(at_a, topology.a, topology.b), paths & ~pipes
    # Flow passes at once only where there are two ways out that have no inertia.
    labels = topology.parts(prompt & at_a & at_b)
    ways = np.bincount(labels[inner[prompt & (at_a != at_b)]], minlength=topology.count)
    starved = heated & (ways[labels] < 2)
    labels = topology.parts(paths & at_a & at_b)
    around: Mask = junctions & np.isin(labels, labels[starved])
    return around | (paths & around[inner])


def _standard_enthalpy(fluid: Any) -> float:
    try:
        return float(fluid.state(**_STANDARD).h)
    except ModelError:
        return float(fluid.state(P=_STANDARD["P"], quality=0.0).h)


def _start_at_set_pressures(topology: Topology, system: System, x: Floats, unset: Any) -> None:
    """A regulator cannot let a dead end down, so the junctions behind one start no higher."""
    regulators, junctions = topology.of(Regulator), topology.of(Junction)
    if not regulators.any():
        return
    inside = topology.of(Path) & ~regulators & junctions[topology.a] & junctions[topology.b]
    labels, ceilings = topology.parts(inside), np.full(topology.count, np.inf)
    for group in system.groups:
        if issubclass(group.cls, Regulator):
            outlets = labels[group.ports[:, 1]]
            np.minimum.at(ceilings, outlets, np.maximum(group.column("set_pressure"), 100.0))
    places = system.unknowns["P"][unset]
    x[places] = np.minimum(x[places], ceilings[labels[unset]])


def _contents(topology: Topology) -> tuple[list[Any], Indices]:
    """The different fluids that lumps start with, and which each lump does."""
    (media, by_medium), (own, by_own) = (topology.distinct(Lump, x) for x in ("medium", "fluid"))
    fluids = list(dict.fromkeys([*own, *media]))
    burned = np.array([fluids.index(x) if isinstance(x, BurnedGas) else -1 for x in media])[
        by_medium
    ]
    return fluids, np.where(burned >= 0, burned, np.array(list(map(fluids.index, own)))[by_own])
