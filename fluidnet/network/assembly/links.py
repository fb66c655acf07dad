"""Ties parameters to what they follow.

A parameter that is a straight-line function of one unknown is wired to it. Anything else gets a
signal of its own, and an output that something follows gets a probe, so that every row of the
Jacobian stays short.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from fluidnet import units
from fluidnet.elements.contract.element import GRAVITY, Element
from fluidnet.elements.contract.template import Template
from fluidnet.elements.control.signals import Integral, Probe, Signal, Source
from fluidnet.errors import ModelError, listing
from fluidnet.expressions import Constant, Expression, Variable, affine, dimension_of, variables
from fluidnet.expressions.kinds import is_given_in
from fluidnet.network.assembly.groups import Group, Link
from fluidnet.network.assembly.ports import Numbers
from fluidnet.network.catalog import AMBIENT, Catalog
from fluidnet.solver.system.layout import layout_of
from fluidnet.solver.system.system import Tap, Wire

_LONGEST_CIRCLE = 20  # that is looked for, so that a long chain of signals stays quick


class Line(NamedTuple):
    """`shift + gain * source`: an element's unknown, an ambient name, or None for a constant."""

    source: tuple[Element, str] | str | None
    gain: float = 1.0
    shift: float = 0.0


class Linker:
    """Resolves links, and makes the elements that they need."""

    def __init__(self, catalog: Catalog, gravity: float | Expression, settable: bool) -> None:
        self.catalog, self.gravity, self._settable = catalog, gravity, settable
        self.signals: list[Signal] = []
        self._new: list[Element] = []
        self._wires: list[tuple[Group, Link, Line]] = []
        self._taps: list[tuple[Element, int, Probe]] = []
        self._by_name: dict[str, Line] = {}
        self._by_expression: dict[int, tuple[Expression, Line]] = {}
        self._dimensions: dict[str, units.Dimension | None] = {}
        self._resolving: set[str] = set()

    def link(self, group: Group) -> None:
        if issubclass(group.cls, Signal):
            for signal in group.elements:
                assert isinstance(signal, Signal)
                self.signals.append(signal)
                self._infer(signal)
                self._check_circle(signal)
        for link in group.links:
            owner = group.elements[link.members[0]]
            entry = group.layout.entries[min(link.offset, len(group.layout.entries) - 1)]
            label = "expression" if link.offset >= len(group.layout.entries) else entry.label
            label = label.removeprefix("given_")  # the keyword that it stands for
            try:
                if label != "expression" and entry.field.unit is not None:
                    other = entry.field.or_unit
                    is_other = other and is_given_in(link.expression, other)
                    self._check_dimension(link.expression, other if is_other else entry.field.unit)
                if (entry.field.reads_units or entry.field.or_unit) and label != "expression":
                    for member in link.members:
                        group.elements[member].check_followed(self._as_given(link.expression))
                line = self._line(link.expression, f"{owner.name} ({label})")
            except ModelError as error:
                raise owner.error(f"{label}: {error}") from None
            if line.source is None or line.gain == 0.0:
                group.rows[link.members, link.offset] = line.shift
            else:
                self._wires.append((group, link, line))

    def _as_given(self, expression: Expression) -> Iterator[Any]:
        """The keywords, as they were typed, of the signals that an expression follows."""
        names = variables(expression)
        for name in names:  # which grows
            owner = None if name in AMBIENT else self.catalog.find(name)[0]
            if isinstance(owner, Source):
                yield from owner.as_given.values()
            if isinstance(owner, Signal) and isinstance(owner.expression, Expression):
                names += [each for each in variables(owner.expression) if each not in names]

    def following_time(self) -> Iterator[tuple[Group, Link]]:
        """The links that are wired to the time itself."""
        return ((group, link) for group, link, line in self._wires if line.source == "time")

    def take_new(self) -> list[Element]:
        new, self._new = self._new, []
        return new

    def connections(self, numbers: Numbers) -> tuple[list[Wire], list[Tap]]:
        wires = []
        for group, link, (source, gain, shift) in self._wires:
            assert source is not None
            numbered = source if isinstance(source, str) else (numbers[source[0]], source[1])
            wires.append(Wire(group.first + link.members, link.offset, numbered, gain, shift))
        taps = [
            Tap(numbers[element], offset, numbers[probe], "definition")
            for element, offset, probe in self._taps
        ]
        return wires, taps

    def _line(self, expression: Expression, name: str) -> Line:
        if id(expression) not in self._by_expression:
            if isinstance(expression, Constant):
                line = Line(None, 0.0, expression.value)
            elif straight := affine(expression):
                (source, gain, shift), (_, outer_gain, outer_shift) = (
                    self._variable(straight[0]),
                    straight,
                )
                line = Line(source, outer_gain * gain, outer_gain * shift + outer_shift)
            else:
                line = self._add(Signal(name, expression))
            self._by_expression[id(expression)] = (expression, line)
        return self._by_expression[id(expression)][1]

    def _add(self, source: Source) -> Line:
        self._new.append(source)
        return Line((source, "result"))

    def _variable(self, name: str) -> Line:
        if name not in self._by_name:
            if name in self._resolving:
                raise ModelError(f"{name} is defined by itself. Break the circle.")
            self._resolving.add(name)
            self._by_name[name] = self._resolve(name)
        return self._by_name[name]

    def _resolve(self, name: str) -> Line:
        if name == GRAVITY.name:
            gravity = self.gravity
            return (
                self._line(gravity, name)
                if isinstance(gravity, Expression)
                else Line(None, 0.0, gravity)
            )
        if name in AMBIENT:
            return Line(name)
        owner, short, report = self.catalog.find(name)
        if isinstance(owner, Template):
            value = owner.published[short][0]
            if not isinstance(value, Expression):
                raise ModelError(f"{name} is worked out after the run, so nothing can follow it.")
            return self._line(value, f"({name})")
        assert isinstance(owner, Element) and report
        layout = layout_of(owner.kernel_class)
        if report.total:
            rate = Variable(f"({name} rate)")
            self._by_name[rate.name] = self._entry(owner, report.offset, rate.name)
            self._dimensions[rate.name] = None
            return self._add(Integral(f"({name})", rate=rate))
        field = layout.entries[report.offset].field
        if field.role == "parameter" and field.keyword:
            value = getattr(owner, report.label)
            if value is None:
                raise ModelError(f"{owner.name} was not given {short}, so nothing can follow it.")
            if isinstance(value, Expression):
                return self._line(value, f"({name})")
            if field.constant or not self._settable:
                return Line(None, 0.0, value)
            return self._entry(owner, report.offset, f"({name})", value)
        return self._entry(owner, report.offset, f"({name})")

    def _entry(self, owner: Element, offset: int, name: str, guess: float = 0.0) -> Line:
        entry = layout_of(owner.kernel_class).entries[offset]
        if entry.field.role == "unknown" and entry.label not in owner.held:
            return Line((owner, entry.label))
        probe = Probe(name, scale=1.0 if entry.field.discrete else 0.0)
        probe.result = guess
        self._taps.append((owner, offset, probe))
        return self._add(probe)

    def _dimension(self, name: str) -> units.Dimension | None:
        if name not in self._dimensions:
            self._dimensions[name] = None  # signals may refer to each other
            owner, short, report = (None, "", None) if name in AMBIENT else self.catalog.find(name)
            if isinstance(owner, Signal):
                self._infer(owner)
            unit = self.catalog[name]
            if unit or not (report and report.unit is None):
                self._dimensions[name] = units.dimension(unit)
        return self._dimensions[name]

    def _infer(self, signal: Signal) -> None:
        if isinstance(signal.expression, Expression):
            try:
                found = dimension_of(signal.expression, self._dimension)
                if signal.unit is not None:
                    self._check_dimension(signal.expression, signal.unit)
            except ModelError as error:
                raise signal.error(str(error)) from None
            signal.inferred_unit = units.si_unit(found) if found else ""

    def _check_circle(self, signal: Signal) -> None:
        """Refuse signals such as s = s + 1, which have no value or any."""
        circle, gain, member = [], 1.0, signal
        while member not in circle and isinstance(member.expression, Expression):
            straight = affine(member.expression)
            if not straight or straight[0] in AMBIENT:
                return
            circle.append(member)
            gain, owner = gain * straight[1], self.catalog.find(straight[0])[0]
            if not isinstance(owner, Signal) or len(circle) > _LONGEST_CIRCLE:
                return
            member = owner
        if circle and member is signal and abs(gain - 1.0) < 1e-12:
            names = listing(each.name for each in circle)
            raise ModelError(f"{names}: a signal is defined by itself. Break the circle.")

    def _check_dimension(self, expression: Expression, unit: str) -> None:
        found = dimension_of(expression, self._dimension)
        if found is not None and found != units.dimension(unit):
            raise ModelError(
                f"{expression} is in {units.si_unit(found) or 'plain numbers'}, but "
                f"{unit or 'a plain number'} is needed. Multiply by a factor with a unit."
            )
