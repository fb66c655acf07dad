"""Sorts elements by the equations that they use."""

from collections import defaultdict
from contextlib import suppress
from typing import Any

from fluidnet.elements.contract.element import Element
from fluidnet.network.batches.attributes import Attributes
from fluidnet.network.batches.batch import Batch

_FEW = 16  # elements, for which it is quicker to ask each one


class Members:
    """Elements of one `kind`, in a list or a batch, whose equations are those of `cls`."""

    def __init__(self, kind: type[Element], elements: Any) -> None:
        self.kind, self.cls, self.elements = kind, kind, elements
        self.first = 0  # the first one's number in its network
        self._read: tuple[Attributes, Any] | None = None

    def __len__(self) -> int:
        return len(self.elements)

    @property
    def attributes(self) -> Attributes:
        return (self._read or self._gather())[0]

    @property
    def objects(self) -> tuple[list[Element], list[dict[str, Any]]]:
        """Those that had an object when the attributes were read, and each one's `vars`."""
        return (self._read or self._gather())[1]  # type: ignore[no-any-return]

    def forget(self) -> None:
        """Read the attributes again, as some have changed."""
        self._read = None

    def name(self, member: int) -> str:
        elements = self.elements
        return str(elements.names[member] if isinstance(elements, Batch) else elements[member].name)

    def _gather(self) -> tuple[Attributes, Any]:
        batch = self.elements if isinstance(self.elements, Batch) else None
        objects = self.elements if batch is None else list(batch.made.values())
        owns = [element.__dict__ for element in objects]
        if batch is None:
            attributes = Attributes.gather(self.kind, owns)
        elif owns:
            theirs = Attributes.gather(self.kind, owns)
            attributes = batch.attributes.replaced(list(batch.made), theirs)
        else:
            attributes = batch.attributes
        self._read = attributes, (objects, owns)
        return self._read


def by_equations(kind: type[Element], elements: Any) -> list[Members]:
    """Split a list or a batch. A batch whose members differ in this has them all made."""
    whole = Members(kind, elements)
    if kind.group_key is Element.group_key and kind.chosen_options is Element.chosen_options:
        return [whole]
    is_batch, parts = isinstance(elements, Batch), defaultdict(list)
    if len(whole) > _FEW and (
        key := _common_key(elements.attributes if is_batch else whole.attributes)
    ):
        made = elements.made.values() if is_batch else ()
        if all(element.kernel_key() == key for element in made):
            whole.cls = key[0]
            return [whole]
    each = map(elements.glimpse, range(len(whole))) if is_batch else elements
    for member, element in enumerate(each):
        parts[element.kernel_key()].append(member)
    found = []
    for (cls, _), chosen in parts.items():
        found.append(Members(kind, [elements[x] for x in chosen]) if len(parts) > 1 else whole)
        found[-1].cls = cls
    return found


def _common_key(attributes: Attributes) -> tuple[type[Element], int] | None:
    """The members' `kernel_key`, unless it may depend on a varied value."""
    with suppress(TypeError, ValueError, AttributeError):
        return attributes.as_one().kernel_key()  # type: ignore[no-any-return]
    return None
