"""A network's components by name, whether they are objects or members of batches."""

import copy
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain
from typing import Any

from fluidnet.elements.contract.component import Component
from fluidnet.elements.contract.element import Element
from fluidnet.network.batches.batch import Batch
from fluidnet.network.batches.element_array import ElementArray
from fluidnet.network.batches.packing import Pack

PACKED_FROM = 1 << 17  # objects, which take about 50 MB


class Directory:
    def __init__(self) -> None:
        self.named: dict[str, Any] = {}  # the components and arrays that no pack has
        self.arrays: dict[str, ElementArray] = {}
        # The elements: under each class a list of objects, and under each batch that batch.
        self.sets: dict[Any, Any] = defaultdict(list)
        self.has_batches = False
        self._packs: list[Pack] = []

    def __contains__(self, name: object) -> bool:
        return name in self.named or (self.has_batches and self.locate(name) is not None)

    def get(self, name: str, keep: bool = True) -> Any:
        """A component, an array or None. Without `keep`, a batch's member is only to be read."""
        found = self.named.get(name)
        if found is None and self.has_batches and (place := self.locate(name)):
            source, member = place
            return source[member] if keep else _glimpse(source, member)
        return found

    def locate(self, name: Any) -> tuple[Any, int] | None:
        """The batch, or a pack's list, that holds something, and its index there."""
        stem = name if isinstance(name, str) else ""
        while self.arrays and (stem := stem.rpartition("_")[0]):
            if stem in self.arrays:
                batch = self.arrays[stem].batch
                if (member := batch.names.find(name)) is not None:
                    return batch, member
        return next(filter(None, (pack.locate(name) for pack in self._packs)), None)

    def __iter__(self) -> Iterator[Component]:
        """Every component, only to be read, in the order in which they were added."""
        return (component for _, component in self.items())

    def items(self) -> Iterator[tuple[str, Component]]:
        """The same, each with the name under which it was added."""
        packed = (_glimpse(*place) for pack in self._packs for place in pack)
        for name, entry in chain(((each.name, each) for each in packed), self.named.items()):
            if isinstance(entry, ElementArray):
                members = map(entry.batch.glimpse, range(len(entry.batch)))
                yield from ((each.name, each) for each in members)
            else:
                yield name, entry

    def as_added(self, element: Component) -> dict[str, Any]:
        """The attributes that a batch's member had before it had an object."""
        batch, member = self.locate(element.name) or (None, 0)
        assert isinstance(batch, Batch)
        return batch.attributes.of_member(member) if member in batch.made else vars(element)

    def names_with(self, start: str) -> Iterator[str]:
        """The names that start so, with only the first member of each array."""
        firsts = [array.batch.names[0] for array in self.arrays.values() if len(array.batch)]
        names = chain(self.named, firsts, *(pack.names for pack in self._packs))
        return (name for name in names if name.startswith(start))

    def add_array(self, array: ElementArray) -> None:
        self.named[array.name] = self.arrays[array.name] = array
        self.has_batches = True
        if len(array.batch):
            self.sets[array.batch] = array.batch

    def kinds(self) -> Iterator[tuple[type[Element], Any]]:
        """Each list or batch of elements, with their class."""
        return ((key.kind if key is each else key, each) for key, each in self.sets.items())

    def members(self, kind: type) -> list[Any]:
        """The elements of a class."""
        return [x for own, elements in self.kinds() if issubclass(own, kind) for x in elements]

    def pack(self) -> None:
        """If there are very many objects, keep only those that something else holds too."""
        if len(self.named) < PACKED_FROM:
            return
        lists = {key: x for key, x in self.sets.items() if key is not x and _is_plain(key)}
        pack, sets = Pack(self.named, lists), defaultdict[Any, Any](list)
        for key, elements in self.sets.items():
            sets.update({x: x for x in pack.batches[key]} if key in lists else {key: elements})
        self.named, self.sets, self.has_batches = {}, sets, True
        self._packs = [*self._packs, pack]
        for elements in lists.values():
            if len(pack.batches[type(elements[0])]) > 1:  # the pack has lists of its own
                elements.clear()
        pack.release()

    def copy(self) -> "Directory":
        """One that finds the same by name, whatever is added to this."""
        other = copy.copy(self)
        other.named, other.arrays, other.sets = self.named.copy(), self.arrays.copy(), {}
        return other


def _glimpse(source: Any, member: int) -> Any:
    return source.glimpse(member) if isinstance(source, Batch) else source[member]


def _is_plain(kind: type) -> bool:
    """Whether an object of a class is no more than its `vars`."""
    return not hasattr(kind, "__del__") and not any(vars(x).get("__slots__") for x in kind.__mro__)
