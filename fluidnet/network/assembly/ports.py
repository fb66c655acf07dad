"""Numbers a network's elements, and finds the number of what each port was given."""

from contextlib import suppress
from itertools import chain, count
from operator import itemgetter
from typing import Any

import numpy as np

from fluidnet.compiling.memory import Indices
from fluidnet.elements.contract.element import Element
from fluidnet.elements.fluid.standard_flows import TakesStandardFlow
from fluidnet.network.batches.batch import Batch, Ends
from fluidnet.network.batches.members import Members
from fluidnet.network.catalog import Catalog
from fluidnet.network.topology import Topology

_KINDS = {
    "Lump": "a lump (Volume, Junction or Plenum)",
    "Thermal": "a node (Node or Boundary)",
    "Volume": "a Volume",
}
_JOINERS = "A path joins two lumps, a conductor two nodes, and a Tie a lump and then a node."
_FOR_A_VOLUME = "To stand for a fixed pressure, use a very large Volume of gas."
_FEW_SEARCHES = 6  # of a list, which together cost as much as making a dict of it


class Numbers:
    """Each element's number, by the element or by a glimpse of it."""

    def __init__(self, catalog: Catalog) -> None:
        self._catalog, self._count, self._searches = catalog, 0, 0
        self._objects: dict[Any, int] = {}
        self._unlisted: list[Members] = []  # with ports, so that few are ever looked up
        self.firsts: dict[Batch, int] = {}  # of the batches that are one group

    def add(self, groups: list[Members]) -> None:
        for group in groups:
            group.first, self._count = self._count, self._count + len(group)
            if isinstance(group.elements, Batch):
                self.firsts[group.elements] = group.first
                made = group.elements.made
                self._objects.update((x, group.first + member) for member, x in made.items())
            elif group.cls.ports:
                self._unlisted.append(group)
            else:
                self._objects.update(zip(group.elements, count(group.first)))

    def __getitem__(self, element: Any) -> int:
        if (number := self._find(element, exact=False)) is None:
            raise KeyError(element)
        return number

    def of_ports(self, given: list[Any], owner: Any) -> Indices:
        """The numbers of some elements or names. `owner(index)` is who was given each."""
        for elements in (given, map(self._catalog.components.named.get, given, given)):
            with suppress(KeyError, TypeError):  # some are names; or members of arrays, or mistakes
                return np.fromiter(map(self._objects.__getitem__, elements), np.int64, len(given))
        return np.array([self._of_port(x, owner, index) for index, x in enumerate(given)], int)

    def _of_port(self, port: Any, owner: Any, index: int) -> int:
        found = self._catalog.components.get(port, keep=False) if isinstance(port, str) else port
        if not isinstance(found, Element):
            found = self._catalog.port(owner(index), port)
        if (number := self._find(found, exact=found is port)) is None:
            raise owner(index).error(f"it joins {found.name}, which is not in the network. Add it.")
        return number

    def _find(self, element: Element, exact: bool) -> int | None:
        if element in self._objects:
            return self._objects[element]
        batch, member = self._catalog.components.locate(element.name) or (None, 0)
        if isinstance(batch, Batch) and batch in self.firsts:
            is_own = not exact or batch.made.get(member) is element
            return self.firsts[batch] + member if is_own else None
        for group in [x for x in self._unlisted if x.kind is type(element)]:
            if self._searches < _FEW_SEARCHES:
                self._searches += 1
                with suppress(ValueError):
                    self._objects[element] = group.first + group.elements.index(element)
                continue
            self._unlisted.remove(group)
            self._objects.update(zip(group.elements, count(group.first)))
        return self._objects.get(element)


def join_ports(topology: Topology, numbers: Numbers) -> None:
    """Fill in the topology's `a` and `b`, and check them."""
    allowed: dict[type, Any] = {}
    groups = topology.groups(Element)
    for group in groups:
        ports, elements = topology.ports_of(group), group.elements
        if width := len(group.cls.ports):
            if isinstance(elements, Batch):
                for port, ends in enumerate(elements.ends):
                    ports[:, port] = _of_ends(elements, ends, numbers)
            objects, owns = group.objects
            if objects:
                members = (
                    list(elements.made)[: len(objects)] if isinstance(elements, Batch) else ...
                )
                ports[members] = _of_objects(objects, owns, width, numbers)
        for port, wanted in enumerate(group.cls.port_types):
            if wanted not in allowed:
                allowed[wanted] = np.repeat(
                    [issubclass(x.kind, wanted) for x in groups], topology.sizes
                )
            if not (fits := allowed[wanted][ports[:, port]]).all():
                member = int(fits.argmin())
                raise _misfit(group.elements[member], port, topology.element(ports[member, port]))
        if width == 2 and (loops := ports[:, 0] == ports[:, 1]).any():
            member = int(loops.argmax())
            end = topology.element(ports[member, 0])
            raise group.elements[member].error(f"both its ends are {end.name}. Change one.")
        if _must_connect(group):
            for element, ends in zip(group.elements, ports.tolist(), strict=True):
                element.connect(*map(topology.element, ends))
            topology.changed((group.cls, *group.cls.port_types))


def _must_connect(group: Members) -> bool:
    if group.cls.connect is TakesStandardFlow.connect:  # there may be thousands, as demands
        return bool(group.attributes.numbers("given_in_moles").any())
    return group.cls.connect is not Element.connect


def _of_objects(objects: list[Element], owns: list[Any], width: int, numbers: Numbers) -> Indices:
    given = list(chain.from_iterable(map(itemgetter("joined"), owns)))
    return numbers.of_ports(given, lambda index: objects[index // width]).reshape(-1, width)


def _of_ends(batch: Batch, ends: Ends, numbers: Numbers) -> Indices:
    found: list[Indices] = []

    def owner(index: int) -> Element:
        return batch.glimpse(int((ends.which == sum(map(len, found)) + index).argmax()))

    for source in ends.sources:
        if isinstance(source, Batch) and source in numbers.firsts:
            found.append(numbers.firsts[source] + np.arange(len(source)))
        else:
            found.append(numbers.of_ports(list(source), owner))
    return np.concatenate(found)[ends.which]  # type: ignore[no-any-return]


def _misfit(element: Element, port: int, other: Element) -> Exception:
    cls, kind = element.kernel_class, type(other).__name__
    wanted = cls.port_types[port].__name__
    return element.error(
        f"{other.name} is {'an' if kind[0] in 'AEIOU' else 'a'} {kind}, but its port "
        f"{cls.ports[port]!r} takes {_KINDS.get(wanted, wanted)}. "
        f"{_FOR_A_VOLUME if wanted == 'Volume' else _JOINERS}"
    )
