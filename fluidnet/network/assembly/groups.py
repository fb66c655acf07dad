"""Fills the rows of one class's elements from their keywords."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from fluidnet.compiling.memory import Floats, Indices, address_of
from fluidnet.elements.contract.fields import ANY_SIZE, Field
from fluidnet.expressions import Constant, Expression
from fluidnet.network.batches.members import Members
from fluidnet.solver.system.groups import Rows
from fluidnet.solver.system.kernels import expect_kernel, kernel_of, python_kernel
from fluidnet.solver.system.layout import layout_of


class Link(NamedTuple):
    """One field of some of a group's members follows an expression."""

    members: Indices
    offset: int
    expression: Expression


class Group(Rows):
    """The members' rows, with their fixed values filled in and their links listed."""

    def __init__(self, members: Members, ports: Indices) -> None:
        self.cls, self.layout, self.ports = members.cls, layout_of(members.cls), ports
        self.elements, self.first, self.name = members.elements, members.first, members.name
        self.attributes, self.objects = members.attributes, members.objects
        expect_kernel(self.cls)
        self.links: list[Link] = []
        self._kept: list[Any] = []  # what the rows hold addresses of
        tail = len(self._values(self.layout.tail)[0]) if self.layout.tail else 0
        self.shape = len(members), len(self.layout.entries) + tail
        self._hold(self._values("held"))

    def fill(self, room: Floats) -> None:
        """Write the rows into some room of their size."""
        self._row = [0.0] * self.shape[1]  # what all have in common
        self._columns: list[tuple[int, Any]] = []
        shared, varied, offsets = (
            self.attributes.shared,
            self.attributes.varied,
            self.layout.offsets,
        )
        for name, field in self.layout.filled:
            value = shared[name] if name in shared else getattr(self.cls, name)
            if type(value) is float and field.plain and name not in varied:
                self._row[offsets[name]] = value
            else:
                self._fill(name, field)
        self.rows = room.reshape(self.shape)
        self.rows[:] = self._row
        while self._columns:
            offset, column = self._columns.pop()
            self.rows[:, offset] = column

    def load_kernel(self) -> None:
        """Compile the equations, or fetch them from the cache."""
        self.kernel = kernel_of(self.layout)
        if shadowed := [name for name in self.kernel.constants if name in self.attributes]:
            reason = f"{min(shadowed)} is set on the element, but is not a declared field"
            self.kernel = python_kernel(self.layout)._replace(reason=reason)

    def _values(self, name: str) -> Any:
        """A field's value in each member, or one for all."""
        attributes, default = self.attributes, getattr(self.cls, name)
        if name not in attributes.varied:
            return [attributes.shared.get(name, default)]
        if default is getattr(attributes.kind, name, self):
            return attributes.varied[name]
        return [vars(element).get(name, default) for element in self.elements]

    def _fill(self, name: str, field: Field) -> None:
        offset, values = self.layout.offsets[name], self._values(name)
        if field.size:
            size = len(values[0]) if field.size == ANY_SIZE else field.size
            if name in self.attributes or values[0]:
                lists = [x if isinstance(x, list | tuple) else [x] * size for x in values]
                for index, column in enumerate(zip(*lists, strict=True)):
                    self._put(offset + index, column)
        elif field.kind in ("fluid", "material", "curve", "array"):
            distinct = dict(zip(map(id, values), values, strict=True))
            self._kept.append(distinct)
            addresses = {key: _address(value) for key, value in distinct.items()}
            self._put(offset, list(map(addresses.__getitem__, map(id, values))))
        else:
            self._put(offset, values)

    def _put(self, offset: int, values: Sequence[Any]) -> None:
        if len(values) == 1:
            if isinstance(value := values[0], Expression) and not isinstance(value, Constant):
                self.links.append(Link(np.arange(self.shape[0]), offset, value))
            else:
                self._row[offset] = np.nan if value is None else float(value)
            return
        with suppress(TypeError, ValueError):  # unless some are expressions. None becomes NaN
            is_array = isinstance(values, np.ndarray)
            self._columns.append((offset, values if is_array else np.fromiter(values, float)))
            return
        column, followers = np.zeros(len(values)), dict[int, list[int]]()
        for member, value in enumerate(values):
            if isinstance(value, Expression):
                followers.setdefault(id(value), []).append(member)
            else:
                column[member] = np.nan if value is None else value
        self._columns.append((offset, column))
        for members in followers.values():
            self.links.append(Link(np.array(members), offset, values[members[0]]))

    def _hold(self, held: list[frozenset[str]]) -> None:
        self.held, self.in_use = held[0], {}
        if len(held) > 1:
            kinds = {one: index for index, one in enumerate(set(held))}
            which = np.fromiter(map(kinds.__getitem__, held), np.int64, len(held))
            self.held = frozenset.intersection(*kinds)
            for label in frozenset.union(*kinds) - self.held:
                self.in_use[label] = np.array([label not in one for one in kinds])[which]


def _address(value: Any) -> int:
    if value is None:
        return 0
    value = getattr(value, "packed", value)
    return address_of(value) if isinstance(value, np.ndarray) else int(value.address)
