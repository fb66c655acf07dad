"""A file's [summary]: arithmetic over parameters and reductions of a result's histories."""

import math
from collections import ChainMap
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fluidnet.errors import ModelError
from fluidnet.expressions import (
    Expression,
    Variable,
    dimension_of,
    evaluate,
    parse,
    variables,
)
from fluidnet.modelfile.document import Document, known_table
from fluidnet.modelfile.parameters import Parameters, check_names
from fluidnet.modelfile.reductions import REDUCTIONS, History, Missing
from fluidnet.modelfile.values import about, words
from fluidnet.units import Dimension, dimension, si_unit
from fluidnet.units.convert import wrong_dimension

KEYS = {
    "value": "Arithmetic over parameters, earlier entries and reductions such as final(tank.P)",
    "doc": "What the entry means",
    "unit": "Its SI unit, where that cannot be worked out",
}
_AT_ENDS = ("initial", "final", "entry")
_BALANCES = ("mass_balance", "energy_balance")


class Step(NamedTuple):
    """One reduction, or (with the function "entry") a whole entry. Later steps may use it."""

    entry: str
    function: str
    arguments: list[Expression]


class Summary:
    """The entries of a file, parsed. Each step has a name that no variable can have."""

    def __init__(self, document: Document, parameters: Parameters) -> None:
        self._document, self._parameters = document, parameters
        self._steps: dict[str, Step] = {}
        self._entries: dict[str, Any] = {}
        self._declared: dict[str, str] = {}
        for name, entry in document.summary.items():
            with document.at("summary", name), about(f"[summary] {name}"):
                self._add(name, entry)

    def _add(self, name: str, entry: Any) -> None:
        if name in _BALANCES:
            raise ModelError("every summary has this entry already. Remove or rename it.")
        if isinstance(entry, dict):
            entry = known_table(entry, KEYS, "an entry")
            if "unit" in entry:
                self._declared[name] = si_unit(dimension(str(entry["unit"])))
            entry = entry.get("value")
        if isinstance(entry, bool) or not isinstance(entry, str | int | float):
            raise ModelError('it must be an expression in quotes, such as "final(tank.P)".')
        functions = {function: partial(self._reduce, name, function) for function in REDUCTIONS}
        # A signal keeps its name, even where an earlier entry reports it under the same one.
        earlier = {
            k: self._entries[k]
            for k in words(str(entry))
            if k in self._entries and k not in self._document.elements
        }
        scope: Any = ChainMap(self._parameters, earlier)  # type: ignore[arg-type]
        self._entries[name] = self._step(name, "entry", [parse(str(entry), scope, functions)])

    def _step(self, entry: str, function: str, arguments: list[Expression]) -> Variable:
        name = f"`{function}({', '.join(map(str, arguments))})"[:200] + f"`{len(self._steps)}"
        self._steps[name] = Step(entry, function, arguments)
        return _Named(name)

    def _reduce(self, entry: str, function: str, arguments: list[Expression]) -> Expression | None:
        if function in ("min", "max") and len(arguments) > 1:
            return None
        if len(arguments) != (2 if function == "at" else 1):
            wanted = "a variable and a time" if function == "at" else "one value"
            raise ModelError(f"{function}() takes {wanted}.")
        return self._step(entry, function, arguments)

    def units(self, known: Mapping[str, str]) -> dict[str, str]:
        """Each entry's SI unit, given every variable's. This checks the names and dimensions."""
        found: dict[str, Dimension | None] = {}
        units: dict[str, str] = {}
        turning: set[str] = set()  # angular speeds, which "1/s" would pass off as turns a second

        def turns(name: str) -> bool:
            if name in found:
                return name in turning
            return name != "time" and known[self._variable(name, known)] == "rad/s"

        def lookup(name: str) -> Dimension | None:
            if name in found:
                return found[name]
            full = self._variable(name, known)
            # A signal with no unit may be one whose unit could not be worked out.
            return None if not known[full] and full.endswith(".value") else dimension(known[full])

        for name, (entry, function, arguments) in self._steps.items():
            with self._document.at("summary", entry), about(f"[summary] {entry}"):
                powers, *others = (dimension_of(each, lookup) for each in arguments)
                if others and others[0] not in (None, dimension("s")):
                    raise wrong_dimension(str(arguments[1]), others[0], "s")
                if function == "when":
                    powers = dimension("s")
                elif function == "integral" and powers:
                    powers = tuple(map(sum, zip(powers, dimension("s"), strict=True)))
                elif function == "entry":
                    unit = self._declared.get(entry)
                    if unit is not None and powers not in (None, dimension(unit)):
                        raise wrong_dimension(str(arguments[0]), powers, unit)
                    powers = powers if unit is None else dimension(unit)
                    units[entry] = si_unit(powers) if powers else ""
                if powers == dimension("rad/s") and any(map(turns, variables(arguments[0]))):
                    turning.add(name)
                    if function == "entry":
                        units[entry] = "rad/s"
                found[name] = powers
        return units

    def variables(self, known: Mapping[str, str], throughout: bool = False) -> list[str]:
        """The full names of the variables that the entries read, at all or `throughout` the run."""
        steps = (x for x in self._steps.values() if not (throughout and x.function in _AT_ENDS))
        parts = (each for step in steps for each in step.arguments)
        names = (name for each in parts for name in variables(each) if name not in self._steps)
        return [self._variable(name, known) for name in names if name != "time"]

    def _variable(self, name: str, known: Mapping[str, str]) -> str:
        """A variable's full name. The network explains one that it does not have."""
        if f"{name}.value" in known:
            return f"{name}.value"
        if "." not in name:
            check_names(Variable(name), self._document.elements, self._parameters)
        known[name]
        return name

    def evaluate(self, result: Any, known: Mapping[str, str]) -> tuple[dict[str, Any], list[str]]:
        """The entries' values, and a note for each that has none."""
        found: dict[str, float | Missing] = {}
        values: dict[str, float | None] = {}
        notes = []
        for name, (entry, function, arguments) in self._steps.items():
            try:
                histories = [self._history(each, result, known, found) for each in arguments]
                value = float(REDUCTIONS.get(function, History.final)(*histories))
                if not math.isfinite(value):
                    raise Missing("it is not a finite number")
                found[name] = value
            except Missing as reason:
                found[name] = reason
            if function == "entry":
                outcome = found[name]
                values[entry] = None if isinstance(outcome, Missing) else outcome
                if isinstance(outcome, Missing):
                    notes.append(f"{entry} has no value: {outcome}.")
        return values, notes

    def _history(
        self, expression: Expression, result: Any, known: Mapping[str, str], found: dict[str, Any]
    ) -> History:
        names = [name for name in variables(expression) if name != "time"]
        for name in names:
            if isinstance(found.get(name), Missing):
                raise found[name]
        full = {name: self._variable(name, known) for name in names if name not in found}
        if result.source.steps is not None and all(
            name in result.source.steps for name in full.values()
        ):
            result = result.source.steps  # it has what happened between the kept times

        def value(source: Any, time: Any) -> Any:
            return evaluate(
                expression,
                lambda name: (
                    time if name == "time" else source[full[name]] if name in full else found[name]
                ),
            )

        samples = np.full(result.time.shape, value(result, result.time))
        return History(
            str(expression),
            result.time,
            samples,
            lambda t: float(value(result.at(t) if full else None, t)),
        )


class _Named(Variable):
    """A step, which messages show as it was written."""

    def __str__(self) -> str:
        return self.name[1:].rpartition("`")[0].removeprefix("entry")
