"""Where an element class's fields sit in its row of numbers, and what terms they add."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple, cast

from fluidnet.elements.contract.element import Element
from fluidnet.elements.contract.fields import ANY_SIZE, Field
from fluidnet.errors import ModelError

REGIME = 0  # the first number of every row
OWN = -1  # in place of a port's index


class Entry(NamedTuple):
    """One number of a row."""

    label: str  # the field's name, with an index if it is an array
    offset: int
    field: Field
    suffix: str  # the index, as "[2]", or ""


class Term(NamedTuple):
    entry: Entry
    kind: str  # rate, stored, total or source
    port: int
    equation: str
    sign: float


class Layout:
    """The row of one element class."""

    def __init__(self, cls: type[Element]) -> None:
        in_row = [(name, field) for name, field in cls.fields.items() if field.in_row]
        in_row.sort(key=lambda item: (item[0] not in Element.fields, item[1].size == ANY_SIZE))
        self.cls = cls
        self.fields = dict(in_row)
        self.offsets: dict[str, int] = {}
        self.entries: list[Entry] = []
        for name, field in in_row:
            self.offsets[name] = len(self.entries)
            suffixes = [f"[{index}]" for index in range(field.size)] if field.size else [""]
            for suffix in suffixes:
                self.entries.append(Entry(name + suffix, len(self.entries), field, suffix))
        self.tail = next((name for name, field in in_row if field.size == ANY_SIZE), None)
        self.terms = [term for entry in self.entries for term in self._terms(entry)]
        self.unknowns, self.modes, self.events, self.watches = (
            [entry for entry in self.entries if entry.field.role == role]
            for role in ("unknown", "mode", "event", "watch")
        )
        given = ("parameter", "unknown", "mode", "event")  # whose first values come from outside
        self.filled = [(name, field) for name, field in in_row if field.role in given]
        self.inherited = [(name, field) for name, field in in_row if field.role == "inherited"]
        self.acting = [entry for entry in self.entries if entry.field.acts_as]
        self.exposed_size = (self.fields[cls.exposed].size or 1) if cls.exposed else 0
        shown = [e for e in self.entries if e.label.removesuffix(e.suffix) in cls.exposed_from]
        self.exposing = [entry.offset for entry in shown]

    def _terms(self, entry: Entry) -> Iterator[Term]:
        field = entry.field
        for kind, targets in (("rate", field.rate), ("stored", field.stored)):
            for target, sign in targets.items():
                port, _, equation = target.rpartition(".")
                if port and port not in self.cls.ports:
                    raise ModelError(f"{self.cls.__name__}: {target!r} names none of its ports.")
                index = self.cls.ports.index(port) if port else OWN
                yield Term(entry, kind, index, equation + entry.suffix, sign)
        if field.total:
            yield Term(entry, "total", OWN, field.total, 1.0)
        if field.source:
            sign = -1.0 if field.source.startswith("-") else 1.0
            yield Term(entry, "source", OWN, field.source.lstrip("-"), sign)


layout_of = cast(Callable[[type[Element]], Layout], cache(Layout))
