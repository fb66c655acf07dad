"""Turns a network's elements into groups of rows, and those into one system."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from fluidnet.compiling.memory import Floats, Indices, address_of
from fluidnet.elements.contract.element import Element
from fluidnet.errors import ModelError
from fluidnet.expressions import Expression
from fluidnet.network.assembly.burning import Burning
from fluidnet.network.assembly.cavities import allow_cavities
from fluidnet.network.assembly.cushions import allow_gas_cushions, mark_cushioned
from fluidnet.network.assembly.groups import Group, Link
from fluidnet.network.assembly.initial_states import Estimates, fill_templates
from fluidnet.network.assembly.links import Linker
from fluidnet.network.assembly.ports import Numbers, join_ports
from fluidnet.network.assembly.shafts import load_shafts
from fluidnet.network.assembly.species import share_species
from fluidnet.network.assembly.watches import set_watches
from fluidnet.network.batches.members import Members, by_equations
from fluidnet.network.catalog import Catalog
from fluidnet.network.topology import Topology
from fluidnet.solver.system.system import System

_LARGE_PAGE = 2**18  # numbers; NumPy asks Linux for such pages
_SPARE = 1 << 14  # numbers, for the rows of the elements that links need


class Assembly:
    """A network, numbered and linked. Nothing is compiled until `system` is called.

    If it is `settable`, nothing relies on a fixed keyword's keeping its value.
    """

    def __init__(
        self, catalog: Catalog, gravity: float | Expression, settable: bool = False
    ) -> None:
        if not catalog.complete().components.sets:
            raise ModelError("the network is empty. Add elements to it with net.add(...).")
        catalog.components.pack()
        fill_templates(catalog, gravity)
        self.catalog, self.settable = catalog, settable
        self.numbers = Numbers(catalog)
        burning = self.burning = Burning(catalog)
        members = self._number(catalog.components.kinds())
        topology = self.topology = Topology(members)
        join_ports(topology, self.numbers)
        catalog.settle(share_species(topology, burning.gases))
        burning.admit(topology)
        load_shafts(topology, catalog)
        allow_gas_cushions(topology)
        self.groups = [Group(each, topology.ports_of(each)) for each in members]
        self._room = _room_for(sum(_size(group) for group in self.groups) + _SPARE)
        self._used = 0
        self._fill(self.groups)
        allow_cavities(topology, self.groups)
        burning.set_enthalpies(self.groups)
        mark_cushioned(topology, self.groups)
        set_watches(topology, self.groups, Estimates(catalog, gravity))
        self.linker = Linker(catalog, gravity, settable)
        self._link()

    def system(self, may_defer: bool = False) -> System:
        for group in self.groups:
            group.load_kernel()
        data = self._room[: self._used]
        connections = self.linker.connections(self.numbers)
        return System(self.groups, data, *connections, self.settable, may_defer)

    def _number(self, kinds: Iterable[tuple[type[Element], Any]]) -> list[Members]:
        """Sort elements by their equations, those without ports first, and number them so."""
        found = [
            members
            for kind, elements in kinds
            for members in by_equations(kind, elements[:] if type(elements) is list else elements)
        ]
        found.sort(key=lambda members: bool(members.cls.ports))
        self.numbers.add(found)
        return found

    def _fill(self, groups: list[Group]) -> None:
        """Give some new groups their rows, after those of the rest."""
        if (needed := self._used + sum(map(_size, groups))) > len(self._room):
            self._room, end = np.append(self._room[: self._used], np.empty(needed - self._used)), 0
            for group in self.groups[: -len(groups)]:
                begin, end = end, end + _size(group)
                group.rows = self._room[begin:end].reshape(group.shape)
        for group in groups:
            begin, self._used = self._used, self._used + _size(group)
            group.fill(self._room[begin : self._used])

    def _link(self) -> None:
        """Link every group, and add the elements that links need, which may need others."""
        groups, at_ends = self.groups, dict[str, tuple[Floats, list[Link]]]()
        while groups:
            for group in groups:
                for name, field in group.layout.inherited:
                    port, theirs = field.origin
                    if theirs not in at_ends:
                        at_ends[theirs] = self._at_ends(theirs)
                    _inherit(
                        group, name, group.ports[:, group.cls.ports.index(port)], *at_ends[theirs]
                    )
                self.linker.link(group)
            new = defaultdict(list)
            for element in self.linker.take_new():
                new[type(element)].append(element)
            groups = [Group(x, np.empty((len(x), 0), np.int64)) for x in self._number(new.items())]
            self.groups += groups
            self._fill(groups)

    def _at_ends(self, name: str) -> tuple[Floats, list[Link]]:
        """A parameter of all the elements that ports can lead to: its values, and its links."""
        ends = [group for group in self.groups if not group.cls.ports]
        values, links = np.zeros(ends[-1].first + len(ends[-1].rows)), []
        for group in ends:
            if (offset := group.layout.offsets.get(name)) is not None:
                values[group.first : group.first + len(group.rows)] = group.rows[:, offset]
                own = (link for link in group.links if link.offset == offset)
                links += [link._replace(members=group.first + link.members) for link in own]
        return values, links


def _room_for(count: int) -> Floats:
    """Much room lies on whole large pages, as each small one costs a fault when first touched."""
    if count < _LARGE_PAGE // 2:
        return np.empty(count)
    room = np.empty(count + 2 * _LARGE_PAGE)
    return room[-address_of(room) // 8 % _LARGE_PAGE :][:count]


def _size(group: Group) -> int:
    return group.shape[0] * group.shape[1]


def _inherit(group: Group, name: str, joined: Indices, values: Floats, links: list[Link]) -> None:
    """Copy a parameter, fixed or linked, from the elements at one of a group's ports."""
    if values.any():
        group.column(name)[:] = values[joined]
    for link in links:
        follows = np.zeros(len(values), bool)
        follows[link.members] = True
        if len(members := follows[joined].nonzero()[0]):
            group.links.append(Link(members, group.layout.offsets[name], link.expression))
