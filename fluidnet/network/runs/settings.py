"""Gives keywords new values in the middle of a run, by writing into the elements' rows."""

import copy
from typing import Any

import numpy as np

from fluidnet.compiling.memory import address_of
from fluidnet.elements.contract.component import Component
from fluidnet.elements.contract.element import Element
from fluidnet.elements.contract.template import Template
from fluidnet.elements.control.signals import Signal
from fluidnet.errors import ModelError, listing, suggestion
from fluidnet.expressions import Expression, Variable, evaluate, variables
from fluidnet.network.assembly.assembly import Assembly
from fluidnet.solver.system.system import System

_MARK = Variable("(the value set)")
_REMEDY = "Let it follow a Signal from the start, and set that; or name it in a model's inputs."


class Settings:
    """Works on copies of the elements, so the network stays as it was built."""

    def __init__(self, assembly: Assembly, system: System) -> None:
        self._assembly, self._system = assembly, system
        self._copies: dict[Element, Element] = {}
        self._uses: dict[str, tuple[Component, str, list[tuple[Element, str, Any]]]] = {}
        self._arrays: dict[tuple[Element, str, bytes], Any] = {}  # rows hold their addresses
        fields = (x for group in assembly.groups for x in group.layout.fields.values())
        self._inherited = {field.origin[1] for field in fields if field.role == "inherited"}
        self.names: dict[str, None] = {}  # the keywords that have changed

    def changes(self, name: str, value: Any) -> dict[int, float]:
        """The numbers of the system's data that a new value changes, by place."""
        if name not in self._uses:
            owner, key = self._keyword(name)
            uses = [(owner, key, _MARK)] if isinstance(owner, Element) else self._parts(owner, key)
            self._uses[name] = owner, key, uses
        owner, key, uses = self._uses[name]
        number = copy.copy(owner).convert(key, value) if value is not None else None
        if not isinstance(number, float):
            raise owner.error(f"{key}: set takes one fixed value, not {value!r}.")
        changes, copies = dict[int, float](), dict[Element, Element]()
        for element, part_key, expression in uses:
            before = copies.get(element) or self._copy(element)
            new = float(evaluate(expression, lambda name: number))
            if new != getattr(before, part_key):
                copies[element] = copy.copy(before)
                setattr(copies[element], part_key, new)
                changes |= self._differences(element, part_key, before, copies[element])
                if part_key in self._system.group_of(self._assembly.numbers[element]).layout.fields:
                    self.names[f"{element.name}.{part_key}"] = None
        self._copies |= copies
        return changes

    def _keyword(self, name: str) -> tuple[Component, str]:
        catalog = self._assembly.catalog
        is_whole = catalog.has(name)
        owner_name, _, key = (name, "", "value") if is_whole else str(name).rpartition(".")
        owner = catalog.component(owner_name or key)
        key = "expression" if isinstance(owner, Signal) and key == "value" else key
        free = [k for k, field in owner.keywords.items() if field.plain and not field.constant]
        if key not in free:
            hint = suggestion(key, free) if key not in owner.keywords else ""
            hint = hint or f" Its keywords that can are: {listing(free, 20) or 'none'}."
            raise owner.error(f"{key} cannot be set during a run.{hint}")
        given = getattr(owner, key)
        if given is None:
            raise owner.error(f"it was built without {key}. Give it a first value, then set it.")
        if isinstance(given, Expression):
            raise owner.error(f"{key} follows {given}. Set that, or start with a fixed value.")
        return owner, key

    def _parts(self, template: Any, key: str) -> list[tuple[Element, str, Any]]:
        """Where a template's keyword ends up, as a twin that is given a variable shows."""
        given = {k: v for k, v in vars(template).items() if k in template.keywords}
        refusal = template.error(f"{key} is built into its parts. {_REMEDY}")
        try:
            twin = type(template)(template.name, *template.joined, **given | {key: _MARK})
            parts = {part.name: part for part in twin.walk()}
        except ModelError:
            raise refusal from None
        if parts.keys() != {part.name for part in template.walk()}:
            raise refusal
        uses = []
        for name, part in parts.items():
            own = self._assembly.catalog.component(name)
            if isinstance(part, Template):
                if any(_is_marked(value) for value, _ in part.published.values()):
                    raise refusal
                continue
            for part_key in (k for k in part.keywords if _is_marked(getattr(part, k))):
                expression = getattr(part, part_key)
                if len(variables(expression)) > 1 or not isinstance(getattr(own, part_key), float):
                    raise refusal
                assert isinstance(own, Element)
                uses.append((own, part_key, expression))
        if not uses:
            raise refusal
        return uses

    def _copy(self, element: Element) -> Element:
        if element not in self._copies:
            self._copies[element] = copy.copy(element)
            self._copies[element].check()  # so that later checks differ only by what was set
        return self._copies[element]

    def _differences(self, element: Element, key: str, old: Any, new: Any) -> dict[int, float]:
        number, before = self._assembly.numbers[element], vars(old)
        layout, start = self._system.group_of(number).layout, int(self._system.starts[number])
        found = {}
        is_built_in = old.held != new.held or old.group_key() != new.group_key()
        for name, value in vars(new).items():
            if value is before.get(name) or not (field := layout.fields.get(name)):
                continue
            if isinstance(value, np.ndarray):
                if np.array_equal(value, before.get(name)):  # type: ignore[arg-type]
                    continue
                value = address_of(self._arrays.setdefault((element, name, value.tobytes()), value))
            elif isinstance(value, Expression):
                is_built_in |= str(value) != str(before.get(name))
                continue
            elif value == getattr(old, name):
                continue
            is_number = isinstance(value, float | int)
            is_built_in |= field.role != "parameter" or name in self._inherited or not is_number
            found[start + layout.offsets[name]] = value
        if is_built_in or not found:
            raise element.error(f"{key} is built into its equations. {_REMEDY}")
        return found


def _is_marked(value: Any) -> bool:
    return isinstance(value, Expression) and _MARK.name in variables(value)
