"""Describes a network for its results: an outline to show, and digests that tell if it changed."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property
from typing import Any

from fluidnet.elements.contract.component import Component, Specification
from fluidnet.elements.contract.element import GRAVITY, Element
from fluidnet.elements.contract.template import Template
from fluidnet.elements.fluid.lumps import Junction, Lump, Plenum
from fluidnet.elements.fluid.paths import Path
from fluidnet.elements.thermal.nodes import Boundary, Thermal
from fluidnet.errors import ModelError
from fluidnet.expressions import Constant, Expression, Table, variables
from fluidnet.network.assembly.groups import Group
from fluidnet.network.catalog import AMBIENT, Catalog
from fluidnet.network.reports import find_report, reports_of
from fluidnet.network.runs.digests import Digest, defaults
from fluidnet.results.outline import Outline, Part
from fluidnet.solver.system.layout import layout_of

_per_class: Callable[[Callable[..., Any]], Callable[..., Any]] = cache
_ROLES = {
    Template: "template",
    Plenum: "plenum",
    Junction: "junction",
    Lump: "volume",
    Boundary: "boundary",
    Thermal: "node",
    Path: "path",
}


class Description:
    """A network's components as they stood when it was run, which users may change later."""

    def __init__(self, catalog: Catalog, gravity: Any, groups: Sequence[Group]) -> None:
        self._catalog, self._gravity = catalog, gravity
        self._digests: dict[bool, dict[str, str]] = {}
        # A change to a component replaces its values, and leaves these as they are.
        self._values: list[tuple[Any, Any]] = [group.objects for group in groups]
        self._values.append((catalog.templates, list(map(vars, catalog.templates))))

    def _each(self) -> Iterator[tuple[Component, dict[str, Any]]]:
        """Each component, and those of its keywords that have a value."""
        values = {key: own for pair in self._values for key, own in zip(*pair, strict=True)}
        components = self._catalog.components
        for component in components:
            own, usual = values.get(component), defaults(type(component))
            if own is None:
                own = components.as_added(component)
            given = {key: own.get(key, default) for key, default in usual.items()}
            yield component, {key: value for key, value in given.items() if value is not None}

    def _joins(self, component: Component) -> list[str]:
        aliases = self._catalog.aliases
        joined = (aliases.get(x, x) if isinstance(x, str) else x for x in component.joined)
        return [x if isinstance(x, str) else x.name for x in joined]

    def varying(self) -> Iterator[str]:
        """The parameters that follow a table or a signal, and can be read as variables."""
        for component, given in self._each():
            for key, value in given.items():
                if isinstance(value, Expression) and key in _readable(component):
                    yield f"{component.name}.{key}"

    @cached_property
    def outline(self) -> Outline:
        catalog, parts, fixed = self._catalog, [], dict[str, list[str]]()
        classes: dict[type, None] = {}
        parents = {id(part): x.name for x in catalog.templates for part in x.parts.values()}
        for component, given in self._each():
            kind, fields = type(component).__name__, component.keywords
            readable, known = _readable(component), fixed.setdefault(kind, [])
            known += [key for key in readable if key not in known]
            classes[type(component)] = None
            shown = {key: (_in_words(x), fields[key].unit or "") for key, x in given.items()}
            parent = parents.get(id(component), "")
            follows = list(dict.fromkeys(self._followed(list(given.values()))))
            role, joins = role_of(type(component)), self._joins(component)
            parts.append(Part(component.name, kind, role, parent, joins, follows, shown))
        aliases = {name: x.name for name, x in catalog.aliases.items()}
        lineages = {cls.__name__: lineage_of(cls) for cls in classes}
        return Outline(parts, aliases, fixed, lineages, catalog.shapes())

    def _followed(self, values: list[Any]) -> Iterator[str]:
        for value in values:
            if isinstance(value, Component):
                yield value.name
            elif isinstance(value, Expression):
                for name in variables(value):
                    if name not in AMBIENT:
                        try:
                            yield self._catalog.find(name)[0].name
                        except ModelError:  # a template need not use every keyword
                            continue

    def digests(self, whole: bool) -> dict[str, str]:
        """For each component, a text that changes if its type, code, joins or keywords do."""
        if whole not in self._digests:
            digest = Digest(whole)
            found = {x.name: digest.of_component(x, self._joins(x), own) for x, own in self._each()}
            self._digests[whole] = {GRAVITY.name: digest(self._gravity)} | found
        return self._digests[whole]


def lineage_of(cls: type) -> list[str]:
    """The names of a class and its bases. The first that has a symbol gives it one."""
    return [base.__name__ for base in cls.__mro__[:-1]]


@_per_class
def role_of(cls: type[Component]) -> str:
    """What kind of thing a class is in a diagram."""
    for base, role in _ROLES.items():
        if issubclass(cls, base):
            return role
    ends = [issubclass(kind, Thermal) for kind in getattr(cls, "port_types", ())]
    if len(ends) != 2:
        return "signal"
    return "conductor" if all(ends) else "tie" if any(ends) else "link"


def _readable(component: Component) -> list[str]:
    return _parameters(component.kernel_class) if isinstance(component, Element) else []


@_per_class
def _parameters(cls: type[Element]) -> list[str]:
    layout = layout_of(cls)
    return [
        key for key in cls.keywords if key not in reports_of(layout) and find_report(layout, key)
    ]


def _in_words(value: Any) -> float | str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float | int | Constant):
        return float(value)
    if isinstance(value, list | tuple):
        return ", ".join(_text(each) for each in value[:20]) + ", ..." * (len(value) > 20)
    if isinstance(value, Specification) and not isinstance(value, Component):
        fields, own = value.keywords, vars(value)
        given = (f"{key}={_text(own[key], fields[key].unit)}" for key in own if key in fields)
        return f"{type(value).__name__}({', '.join(given)})"
    if isinstance(value, Table):
        of = "" if str(value.of) == "time" else f" against {value.of}"
        if value.period is not None:
            of += f", repeating every {value.period:.6g} {'(SI)' if of else 's'}"
        return (
            f"table of {len(value.x):,} points{of}"
            if len(value.x) > 1
            else f"{value.y[0]:.6g} (SI)"
        )
    if isinstance(value, str | Expression):
        return str(value)[:300]
    return str(getattr(value, "name", "") or getattr(value, "__name__", type(value).__name__))


def _text(value: Any, unit: str | None = None) -> str:
    words = _in_words(value)
    return words if isinstance(words, str) else f"{words:.6g} {unit or ''}".strip()
