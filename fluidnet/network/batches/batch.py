"""Elements of one class, each of which gets an object only when it is asked for."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from fluidnet.elements.contract.element import Element
from fluidnet.network.batches.attributes import Attributes


class Ends(NamedTuple):
    """What a batch's members join at one port."""

    sources: Sequence[Any]  # batches, and lists of elements or their names
    which: Any  # for each member, an index into the sources laid end to end

    def of_member(self, member: int, by_name: bool) -> Any:
        index = self.which.item(member)
        for source in self.sources:
            if index < len(source):
                break
            index -= len(source)
        return source.names[index] if by_name and isinstance(source, Batch) else source[index]


class Batch:
    """`attributes` never change. A member that has been `made` may, and then its own count."""

    def __init__(self, names: Any, ends: Sequence[Ends], attributes: Attributes) -> None:
        self.names, self.ends, self.attributes = names, ends, attributes
        self.kind = attributes.kind
        self.made: dict[int, Element] = {}

    def __len__(self) -> int:
        return self.attributes.count

    def __getitem__(self, member: int) -> Element:
        member = int(member)
        if member not in self.made:
            self.made[member] = self._make(member, by_name=False)
        return self.made[member]

    def __iter__(self) -> Iterator[Element]:
        return map(self.__getitem__, range(len(self)))

    def glimpse(self, member: int) -> Element:
        """A member to read but not to change, since it may not be kept."""
        return self.made[member] if member in self.made else self._make(member, by_name=True)

    def _make(self, member: int, by_name: bool) -> Element:
        element: Element = object.__new__(self.kind)
        own = vars(element)
        own["name"] = self.names[member]
        if self.ends:
            own["joined"] = tuple(ends.of_member(member, by_name) for ends in self.ends)
        own.update(self.attributes.of_member(member))
        return element
