"""Which elements join which, as arrays."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fluidnet.compiling.memory import Floats, Indices
from fluidnet.network.batches.members import Members
from fluidnet.network.graphs import connected_parts

Mask = NDArray[np.bool_]


class Topology:
    """The network's own elements, by number. `a` and `b` are their ports, or -1."""

    def __init__(self, groups: Sequence[Members]) -> None:
        self._groups, self._firsts = groups, [group.first for group in groups]
        self.sizes = np.array([len(group) for group in groups])
        self.count = groups[-1].first + len(groups[-1])
        self.a, self.b = self.ends = np.full((2, self.count), -1)
        self._parts: dict[bytes, Indices] = {}

    def of(self, kind: Any) -> Mask:
        """Which elements are of a class."""
        return np.array([issubclass(group.cls, kind) for group in self._groups]).repeat(self.sizes)

    def has(self, kind: Any) -> bool:
        return bool(self.groups(kind))

    def groups(self, kind: Any) -> list[Members]:
        return [group for group in self._groups if issubclass(group.cls, kind)]

    def ports_of(self, group: Members) -> Indices:
        """A row for each member."""
        return self.ends[: len(group.cls.ports), group.first : group.first + len(group)].T

    def element(self, number: int) -> Any:
        group = self._groups[bisect_right(self._firsts, number) - 1]
        return group.elements[number - group.first]

    def members(self, kind: Any) -> list[Any]:
        """The elements of a class, in the order of their numbers. Each then has an object."""
        return [element for group in self.groups(kind) for element in group.elements]

    def changed(self, kind: Any) -> None:
        """Take note that elements of a class have been given other attributes."""
        for group in self.groups(kind):
            group.forget()

    def numbers(self, kind: Any, key: str) -> Floats:
        """An attribute of each element of a class, NaN if it is no fixed number; 0 for the rest."""
        values = np.zeros(self.count)
        for group in self.groups(kind):
            values[group.first : group.first + len(group)] = group.attributes.numbers(key)
        return values

    def distinct(self, kind: Any, key: str) -> tuple[list[Any], Indices]:
        """The objects that a class's elements have as an attribute, and which each has, or -1."""
        found, which = list[Any](), np.full(self.count, -1)
        for group in self.groups(kind):
            values, own = group.attributes.distinct(key)
            which[group.first : group.first + len(group)] = own + len(found)
            found += values
        return found, which

    def involving(self, what: str) -> Mask:
        """Which elements' own equations involve "flow", or the pressure at "a" or at "b"."""
        found = [what in getattr(group.cls, "involves", ()) for group in self._groups]
        return np.array(found).repeat(self.sizes)

    def parts(self, edges: Mask) -> Indices:
        """A label for each element, the same for those that the chosen edges connect."""
        if not edges.any():
            return np.arange(self.count)
        if (key := edges.tobytes()) not in self._parts:
            self._parts[key] = connected_parts(self.a[edges], self.b[edges], self.count)
        return self._parts[key]

    def adrift(self, edges: Mask, members: Mask, anchors: Mask) -> list[Indices]:
        """The groups of members that the edges connect to no anchor."""
        if not (members & ~anchors).any():
            return []
        labels = self.parts(edges)
        anchored = np.zeros(self.count, bool)
        anchored[labels[anchors]] = True
        loose = np.flatnonzero(members & ~anchored[labels])
        loose = loose[np.argsort(labels[loose], kind="stable")]
        return np.split(loose, np.flatnonzero(np.diff(labels[loose])) + 1) if len(loose) else []

    def touching(self, chosen: Indices) -> Mask:
        """Which elements have a port on any of the chosen."""
        return np.isin(self.a, chosen) | np.isin(self.b, chosen)

    def names(self, chosen: Any) -> list[str]:
        return [self.element(number).name for number in np.arange(self.count)[chosen].tolist()]
