"""Chooses the lumps that leave a note if their liquid boils, or their fluid leaves its data."""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from fluidnet.compiling.memory import Indices
from fluidnet.elements.fluid.lumps import Lump, Plenum, Volume
from fluidnet.elements.fluid.paths import Imposed, Path
from fluidnet.errors import ModelError
from fluidnet.network.assembly.groups import Group
from fluidnet.network.assembly.initial_states import Estimates, first_state
from fluidnet.network.topology import Mask, Topology
from fluidnet.properties.fluids import Fluid, RealFluid
from fluidnet.properties.ranges import safe_up_to
from fluidnet.properties.state import saturated_at

_SATURATED = 0.95  # a liquid whose vapor pressure is over this share of its own is about to boil
_NEARLY_CRITICAL = 0.98  # of the critical pressure
_STATE = ("fluid", "P", "T", "quality", "h")

# What a lump starts with. A plenum of saturated liquid or of vapor shows that boiling is expected
# only if it can supply the rest: it may be no more than where the liquid is let out.
_LIQUID, _SATURATED_LIQUID, _VAPOR, _BOILING = range(4)


class _Supply(NamedTuple):
    """Lumps that start with one real fluid in one condition."""

    numbers: Indices
    species: Fluid
    condition: int
    P: Any = math.inf  # at which they can supply it


def set_watches(topology: Topology, groups: Sequence[Group], estimates: Estimates) -> None:
    lumps = [group for group in groups if issubclass(group.cls, Lump)]
    media = {group: group.attributes.distinct("medium")[0] for group in lumps}
    species = {one for found in media.values() for medium in found for one in medium.species}
    for group in lumps:
        group.column("watched_above")[:] = min(map(safe_up_to, species))
    if not any(isinstance(one, RealFluid) for one in species):
        return
    supplies = [supply for group in lumps for supply in _supplies(group, estimates)]
    alike = len(species) == 1 and all(x.condition == _LIQUID for x in supplies)
    for liquid in dict.fromkeys(x.species for x in supplies if x.condition == _LIQUID):
        own = [x for x in supplies if x.species == liquid]
        watched = np.ones(topology.count, bool) if alike else _unexpected(topology, own)
        for group in lumps:
            assert issubclass(group.cls, Lump)
            chosen = watched[group.first : group.first + len(group.rows)] & group.cls.notes_boiling
            for medium in media[group]:
                if liquid in medium.carried:
                    here = chosen & (group.column("medium") == medium.address)
                    group.column("watched_species")[here] = 1 + medium.carried.index(liquid)


def _unexpected(topology: Topology, supplies: list[_Supply]) -> Mask:
    """Which lumps the liquid can reach, where nothing shows that it is expected to boil."""
    paths = topology.of(Path)
    labels = topology.parts(paths)
    highest = np.zeros(topology.count)  # the pressure of each part's liquid
    for supply in supplies:
        if supply.condition == _LIQUID:
            np.maximum.at(highest, labels[supply.numbers], supply.P)
    parts, outlets = highest > 0.0, np.zeros(topology.count, bool)
    for supply in supplies:
        if supply.condition != _LIQUID:
            found = labels[supply.numbers]
            parts[found[supply.P >= highest[found]]] = False
            outlets[supply.numbers] = supply.condition == _SATURATED_LIQUID
    # Liquid flashes on its way into a plenum at the boiling point.
    watched, a, b = parts[labels], topology.a, topology.b
    free = paths & ~topology.of(Imposed)
    watched[a[free & outlets[b]]] = watched[b[free & outlets[a]]] = False
    return watched


def _supplies(group: Group, estimates: Estimates) -> Iterator[_Supply]:
    if issubclass(group.cls, Volume) and group.cls.notes_boiling:
        yield from _volumes(group)
    elif issubclass(group.cls, Plenum | Volume):
        alike: dict[Any, list[int]] = {}
        keys = zip(*(group.attributes.distinct(key)[1].tolist() for key in _STATE), strict=True)
        for index, key in enumerate(keys):
            alike.setdefault(key, []).append(index)
        for members in alike.values():
            lump = group.elements[members[0]]
            yield from _reservoir(lump, group.first + np.array(members), estimates)


def _reservoir(lump: Any, numbers: Indices, estimates: Estimates) -> Iterator[_Supply]:
    """Plenums in one state, or a tank's layers."""
    if not isinstance(species := _main_species(lump.fluid), RealFluid):
        return
    is_plenum = isinstance(lump, Plenum)
    try:
        state = first_state(estimates.fixed(lump))
    except ModelError:  # an empty layer in a vacuum; the run reports a real fault better
        yield _Supply(numbers, species, _BOILING)
        return
    if is_plenum and lump.quality is not None:
        yield _Supply(numbers, species, _BOILING)
    elif state and state.quality < 1.0:
        saturated = saturated_at(state._replace(fluid=float(species.address)), state.T, 0.0)
        if saturated.outside > 0.0 or saturated.P < _SATURATED * state.P:
            yield _Supply(numbers, species, _LIQUID, state.P)
        else:
            yield _Supply(numbers, species, _SATURATED_LIQUID, state.P if is_plenum else math.inf)
    elif state and is_plenum:
        yield _Supply(numbers, species, _VAPOR, state.P)


def _volumes(group: Group) -> Iterator[_Supply]:
    """There may be very many, so their keywords stand in for their states."""
    fluids, which = group.attributes.distinct("fluid")
    saturated = ~np.isnan(group.attributes.numbers("quality"))
    for index, fluid in enumerate(fluids):
        if isinstance(species := _main_species(fluid), RealFluid):
            vapor = saturated | (group.column("enthalpy") > _warmest_liquid(species))
            for condition, chosen in ((_LIQUID, ~vapor), (_BOILING, vapor)):
                if len(members := np.flatnonzero(chosen & (which == index))):
                    P = group.column("P")[members] if condition == _LIQUID else math.inf
                    yield _Supply(group.first + members, species, condition, P)


def _main_species(fluid: Fluid) -> Fluid:
    return fluid.species[int(np.argmax(fluid.fractions))]


@cache
def _warmest_liquid(fluid: RealFluid) -> float:
    """The enthalpy above which it is no liquid at any pressure."""
    return fluid.state(P=_NEARLY_CRITICAL * fluid.critical_pressure, quality=0.0).h
