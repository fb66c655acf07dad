"""Turns a large network's elements into batches, which take a tenth of the memory."""

import sys
import weakref
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain, compress, count, repeat
from operator import attrgetter
from typing import Any

import numpy as np

from fluidnet.compiling.memory import Indices
from fluidnet.elements.contract.element import Element
from fluidnet.network.batches.batch import Batch, Ends
from fluidnet.network.batches.members import Members, by_equations


class Names:
    """Many names in one text, which are found by their hashes."""

    def __init__(self, names: Sequence[str]) -> None:
        self._text = "".join(names)
        lengths = np.fromiter(chain([0], map(len, names)), np.int64, len(names) + 1)
        self._starts = lengths.cumsum().astype(np.min_scalar_type(len(self._text)))
        self._sorted = _by_hash(names)

    @cached_property
    def _sorted(self) -> tuple[Any, Any]:
        return _by_hash(self)

    def __getstate__(self) -> dict[str, Any]:
        return {"_text": self._text, "_starts": self._starts}  # hashes differ between processes

    def __len__(self) -> int:
        return len(self._starts) - 1

    def __getitem__(self, position: int) -> str:
        return self._text[self._starts.item(position) : self._starts.item(position + 1)]

    def __iter__(self) -> Iterator[str]:
        return map(self.__getitem__, range(len(self)))

    def find(self, name: str) -> int | None:
        (hashes, positions), key = self._sorted, np.uint32(hash(name) % 2**32)
        for place in range(hashes.searchsorted(key), hashes.searchsorted(key, "right")):
            if self[positions.item(place)] == name:
                return int(positions[place])
        return None


def _by_hash(names: Any) -> tuple[Any, Any]:
    """The low halves of the hashes in rising order, and the position of each."""
    both = np.fromiter(map(hash, names), np.int64, len(names)).view(np.uint64) << np.uint64(32)
    both |= np.arange(len(both), dtype=np.uint64)
    both.sort()
    return (both >> np.uint64(32)).astype(np.uint32), both.astype(np.uint32)


class _Some:
    """A batch's share of the names."""

    def __init__(self, names: Names, positions: Indices) -> None:
        self._names, self._positions = names, positions.astype(np.uint32)

    def __getitem__(self, member: int) -> str:
        return self._names[self._positions.item(member)]


class Pack:
    """All that a network had by name, in that order, with its elements in batches.

    Until `release`, it holds on to those elements' objects.
    """

    def __init__(self, named: dict[str, Any], lists: dict[type[Element], list[Element]]) -> None:
        self.names = Names(list(named))
        self.batches: dict[type[Element], list[Batch]] = {kind: [] for kind in lists}
        self._objects: list[tuple[Batch, list[Element]]] = []
        # Each name stands for `_sources[_source[position]][_member[position]]`.
        codes = dict(zip(lists, count(1)))
        kinds = np.fromiter(map(codes.get, map(type, named.values()), repeat(0)), int, len(named))
        self._sources: list[Any] = [list(compress(named.values(), (kinds == 0).tobytes()))]
        self._source, self._member = np.zeros(len(named), int), np.zeros(len(named), np.uint32)
        self._member[kinds == 0] = np.arange(len(self._sources[0]))
        for kind, elements in lists.items():
            positions, parts = np.flatnonzero(kinds == codes[kind]), by_equations(kind, elements)
            place = dict(zip(elements, count())) if len(parts) > 1 else {}
            for part in parts:
                self._add(part, positions[[place[x] for x in part.elements] if place else ...])
        self._source = self._source.astype(np.min_scalar_type(len(self._sources)))
        self._join()

    def __iter__(self) -> Iterator[tuple[Any, int]]:
        return map(self._at, range(len(self.names)))

    def locate(self, name: str) -> tuple[Any, int] | None:
        """The batch or list that holds something, and its index there."""
        position = self.names.find(name)
        return None if position is None else self._at(position)

    def release(self) -> None:
        """Let go of the objects. Those that anything else still holds remain their members'."""
        self._objects.sort(key=lambda pair: bool(pair[0].ends))  # paths hold on to their ends
        while self._objects:
            batch, elements = self._objects.pop()
            alone = next(map(sys.getrefcount, [object()]))
            holders = np.fromiter(map(sys.getrefcount, elements), np.int64, len(elements)) - alone
            holders += np.fromiter(map(weakref.getweakrefcount, elements), np.int64, len(elements))
            batch.made.update(
                {member: elements[member] for member in holders.nonzero()[0].tolist()}
            )
            elements.clear()

    def _at(self, position: int) -> tuple[Any, int]:
        return self._sources[self._source.item(position)], self._member.item(position)

    def _add(self, members: Members, positions: Indices) -> None:
        batch = Batch(_Some(self.names, positions), (), members.attributes)
        self._source[positions], self._member[positions] = len(self._sources), np.arange(len(batch))
        self._sources.append(batch)
        self.batches[members.kind].append(batch)
        self._objects.append((batch, members.elements))

    def _join(self) -> None:
        ends = [pair for pair in self._objects if not pair[0].kind.ports]
        numbers = dict(zip(chain.from_iterable(x for _, x in ends), count()))
        for batch, elements in self._objects:
            if not (ports := len(batch.kind.ports)):
                continue
            joined = list(chain.from_iterable(map(attrgetter("joined"), elements)))
            try:
                which = np.fromiter(map(numbers.get, joined, repeat(-1)), np.int32, len(joined))
            except TypeError:  # a mistake, which the assembly will explain
                which = np.full(len(joined), -1, np.int32)
            batch.ends = []
            for port in range(ports):
                own = which[port::ports].copy()
                others = [
                    joined[port + ports * x] for x in (own < 0).nonzero()[0].tolist()
                ]  # names
                own[own < 0] = len(numbers) + np.arange(len(others))
                batch.ends.append(Ends([*(source for source, _ in ends), others], own))
