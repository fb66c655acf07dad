"""Finds a network's components and variables by name."""

import copy
import gc
from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from itertools import chain
from typing import Any

from fluidnet.elements.contract.component import Component
from fluidnet.elements.contract.element import GRAVITY, STEADY, STORING, Element
from fluidnet.elements.contract.template import Template, joinable_parts
from fluidnet.elements.fluid.lumps import Lump
from fluidnet.errors import ModelError, UnknownName, listing, suggestion
from fluidnet.network import compositions
from fluidnet.network.batches.directory import Directory
from fluidnet.network.batches.element_array import ElementArray
from fluidnet.network.reports import Report, find_report, reports_of
from fluidnet.properties.base import Fluid
from fluidnet.solver.system.layout import layout_of

# Variables that belong to no element, with their units.
AMBIENT = {"time": "s", GRAVITY.name: "m/s^2", STEADY.name: "", STORING.name: ""}
_LARGE = 16 * 1024  # components
_YOUNG = 200  # components, which have nearly the 700 objects that start a collection


class Catalog(Mapping[str, str]):
    """Maps the name of every variable to its SI unit, working each out only when asked."""

    def __init__(self) -> None:
        self.components = Directory()
        self.aliases: dict[str, Component] = {}
        self.templates: list[Template] = []
        self._waiting: list[Template] = []
        self._aging = _LARGE  # the count at which objects are next aged
        self._media: dict[Element, Fluid] | None = None  # of lumps that mix, once assembled

    def add(self, component: Component) -> None:
        components, self._media = self.components, None
        named, name = components.named, component.name
        if len(named) >= self._aging:
            _age_objects(first=self._aging == _LARGE)
            self._aging = len(named) + _YOUNG
        if not isinstance(component, Element):
            return self._add_template(component)
        if name in named or name in self.aliases or (components.has_batches and name in components):
            raise _taken(name)
        named[name] = component
        components.sets[type(component)].append(component)

    def _add_template(self, template: Component) -> None:
        parts = list(template.walk()) if isinstance(template, Template) else [template]
        for part in parts:
            if self.has(part.name):
                raise _taken(part.name)
        for part in parts:
            self.components.named[part.name] = part
            if isinstance(part, Element):
                self.components.sets[type(part)].append(part)
            elif isinstance(part, Template) and part.waiting:
                self._waiting.append(part)
            elif isinstance(part, Template):
                self.templates.append(part)
                self.aliases.update({f"{part.name}.{k}": v for k, v in part.aliases.items()})

    def add_array(self, array: ElementArray) -> None:
        names = array.batch.names
        for name in (array.name, *([names[0]] if len(names) else [])):
            if self.has(name):
                raise _taken(name)
        for name in self.components.names_with(f"{array.name}_"):
            if names.find(name) is not None:
                raise _taken(name)
        self.components.add_array(array)
        self._media = None

    def has(self, name: Any) -> bool:
        return name in self.components or name in self.aliases

    def shapes(self) -> dict[str, tuple[int, ...]]:
        """Of the arrays, by name."""
        return {name: array.shape for name, array in self.components.arrays.items()}

    def complete(self) -> "Catalog":
        """Build the templates that were waiting for the elements that their ports name."""
        while self._waiting:
            ready = [t for t in self._waiting if all(map(self._knows, t.joined))]
            for template in ready or self._waiting:
                template.joined = tuple(self.port(template, port) for port in template.joined)
                template.expand()
                del self.components.named[template.name]
                self.add(template)
            self._waiting = [template for template in self._waiting if template.waiting]
        return self

    def settle(self, mixing: Iterable[Lump]) -> None:
        """Take note of the lumps that several species can reach, until more is added."""
        self._media = {lump: lump.medium for lump in mixing}

    def unlisted(self) -> Iterator[str]:
        """The variables on which the species' fractions rest."""
        for lump, medium in (self._media or {}).items():
            yield from (f"{lump.name}.{short}" for short in compositions.carried_names(medium))

    def _knows(self, port: Any) -> bool:
        return not isinstance(port, str) or self.has(port)

    def port(self, owner: Component, port: Any) -> Element:
        """The element that a port was given, by name or as itself."""
        try:
            found = self.component(port) if isinstance(port, str) else port
        except ModelError as error:
            raise owner.error(str(error)) from None
        if isinstance(found, ElementArray):
            raise owner.error(str(found.not_one()))
        if isinstance(found, Template):
            options = (
                listing(f"{found.name}.{name}" for name in joinable_parts(found))
                or "none is built yet"
            )
            raise owner.error(f"{found.name} is a template. Join one of its parts: {options}.")
        if not isinstance(found, Element):
            raise owner.error(f"it must join elements or their names, not {found!r}.")
        return found

    def copy(self) -> "Catalog":
        other = copy.copy(self)
        other.components, other.aliases = self.components.copy(), self.aliases.copy()
        other.templates = self.templates.copy()
        return other

    def component(self, name: str, keep: bool = True) -> Component:
        """Without `keep`, it is only to be read."""
        found = self._get(name, keep)
        if found is None:
            raise UnknownName(
                f"the network has no element named {name!r}.", lambda: self._near(name)
            )
        return found

    def _get(self, name: str, keep: bool = False) -> Component | None:
        found = self.components.get(name, keep)
        if isinstance(found, ElementArray):
            raise found.not_one(UnknownName)
        return found or self.aliases.get(name)

    def _near(self, name: str) -> str:
        parent, _, short = name.rpartition(".")
        template = self.components.get(parent)
        if isinstance(template, Template) and (ends := joinable_parts(template)):
            close = get_close_matches(short, [*template.aliases, *template.parts], 1, 0.75)
            if not close:
                return f" The parts of {parent} include {listing(ends)}."
        return (
            suggestion(name, chain(self.aliases, (each.name for each in self.components)))
            or " Add it, or correct the name."
        )

    def find(self, name: str) -> tuple[Component, str, Report | None]:
        """A variable's owner and short name, and its report unless a template publishes it."""
        owner_name, _, short = str(name).rpartition(".")
        owner = self._get(owner_name)
        if isinstance(owner, Template) and short in owner.published:
            return owner, short, None
        if self.has(name):
            owner, short = self.component(name, keep=False), "value"
        elif owner is None:
            if found := self._composition(owner_name, short):
                return found, short, None
            owner = self.component(owner_name or short, keep=False)
        if isinstance(owner, Element) and (
            report := find_report(layout_of(owner.kernel_class), short)
        ):
            return owner, short, report
        if isinstance(owner, Lump) and (report := compositions.carried_report(owner, short)):
            return owner, short, report
        if isinstance(owner, Template) and short in owner.published:
            return owner, short, None
        parent, _, part = owner.name.rpartition(".")
        template = self.components.get(parent)
        if isinstance(template, Template) and f"{part}.{short}" in template.published:
            return template, f"{part}.{short}", None
        raise UnknownName(
            f"{owner.name} has no variable {short!r}.", lambda: self._hint(owner, short)
        )

    def _composition(self, name: str, species: str) -> Template | None:
        lump_name, _, kind = name.rpartition(".")
        if kind not in compositions.KINDS:
            return None
        lump = self.component(lump_name, keep=False)
        if not isinstance(lump, Lump):
            raise UnknownName(f"{lump.name} is no lump, so it has no {kind}. Name a lump.")
        medium = None if self._media is None else self._media.get(lump, lump.fluid)
        return compositions.publisher(lump, kind, species, medium)

    def _hint(self, owner: Component, short: str) -> str:
        known = self._short_names(owner)
        if isinstance(owner, Template):
            known += [*owner.aliases, *owner.parts]
        hint = suggestion(short, known) if short != "value" else ""
        return hint or f" It has {listing(known, 20)}."

    def __getitem__(self, name: str) -> str:
        if name in AMBIENT:
            return AMBIENT[name]
        owner, short, report = self.find(name)
        if isinstance(owner, Element) and report:
            return owner.unit_of(short, report.unit)
        return str(owner.published[short][1])  # type: ignore[attr-defined]

    def __iter__(self) -> Iterator[str]:
        for name, component in self.components.items():
            yield from (f"{name}.{short}" for short in self._short_names(component))

    def __len__(self) -> int:
        return sum(len(self._short_names(component)) for component in self.components)

    def _short_names(self, component: Component) -> list[str]:
        if isinstance(component, Element):
            names = list(reports_of(layout_of(component.kernel_class)))
            if self._media and component in self._media:
                names += compositions.short_names(self._media[component])
            return names
        return list(component.published) if isinstance(component, Template) else []


def _taken(name: str) -> ModelError:
    return ModelError(f"{name}: the network already has that name. Choose another.")


def _age_objects(first: bool) -> None:
    """Tell the garbage collector that the newest objects will last, without its looking at them.

    It would otherwise search a growing network again and again, for a third of the time that
    building takes. One full search comes first, so that earlier networks do not pile up.
    """
    if gc.isenabled() and gc.get_freeze_count() < 1000:  # else the program manages it itself
        if first:
            gc.collect()
        gc.freeze()
        gc.unfreeze()
