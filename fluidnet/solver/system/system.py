"""The assembled system, `d stored(x) / dt = rate(x, t)`, as flat tables.

A point of a run is one vector: the n unknowns, the n stored quantities, then the running totals.
`values` has the same shape: the rates, the stored quantities, then the totals' rates.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from fluidnet.compiling.memory import Floats, Indices, address_of
from fluidnet.elements.contract.element import STEADY, STORING, Element
from fluidnet.solver.linear.sorting import grouped
from fluidnet.solver.system import kernels, loops
from fluidnet.solver.system.groups import Rows
from fluidnet.solver.system.layout import OWN, Entry, Term

CONSERVED = ("mass", "energy")
_MESH = 600  # loops in a network, from which factoring its matrix costs many solves


class Wire(NamedTuple):
    """A field of some elements is `shift + gain * source`."""

    elements: Indices
    offset: int
    source: str | tuple[int, str]  # "time", a setting, or an element and its unknown
    gain: float
    shift: float


class Tap(NamedTuple):
    """An element's output is added to another element's equation."""

    element: int
    offset: int
    receiver: int
    equation: str


class System:
    """Evaluates all elements at once. Groups that ports lead to must come first."""

    def __init__(
        self, groups: list[Any], data: Floats, wires: list[Wire], taps: list[Tap], live: bool
    ) -> None:
        self.data = data  # the groups' rows, end to end
        self.groups: Sequence[Rows] = groups
        self.count = sum(len(group.rows) for group in groups)
        self._firsts = [group.first for group in groups]
        self._lay_out_rows()
        self._number_unknowns()
        self._list_terms(taps, wires, live)  # in a live run, a term of zero may be set later
        self._list_inputs(wires)
        self._roles = self._list_roles()
        self.modes, self.events, self.watches = map(self._places, ("modes", "events", "watches"))
        self.values = np.zeros(self.length)
        self.ports = self.structure[:-1, loops.PORT_A : loops.PORT_B + 1]  # or -1
        solved = np.zeros(self.count + 1, bool)  # the last stands for no port
        solved[self.owners] = True
        links = solved[self.ports[:, 0]] & solved[self.ports[:, 1]]
        self.is_mesh = bool(links.sum() - (solved[:-1] & (self.ports[:, 0] < 0)).sum() > _MESH)
        joins = (self.inputs, self.lines, self.terms, self.signs)
        self.loops = loops.Loops(self.calls, self.structure, *joins, self.data, self.values)
        self.set(steady=False, storing=True)

    def evaluate(self, x: Floats, time: float) -> bool:
        """Fill `values` and every row. If an element gives no number, `loops.failed` says which."""
        return self.loops.evaluate(x, time)

    def evaluate_first(self, count: int, x: Floats, time: float) -> None:
        """Fill the rows of the first elements only."""
        self.loops.evaluate_first(int(count), x, time)

    def set(self, steady: bool, storing: bool) -> None:
        """Tell the elements what kind of solve this is."""
        settings = {STEADY.name: steady, STORING.name: storing}
        for wire in self._settings:
            if isinstance(wire.source, str):
                value = wire.shift + wire.gain * settings[wire.source]
                self.data[self.starts[wire.elements] + wire.offset] = value

    def start(self) -> Floats:
        """The point that the elements' own starting values give, with nothing stored yet."""
        point = np.zeros(self.length)
        point[: self.size] = self.data[self.places]
        return point

    def acting_as(self, role: str) -> tuple[Indices, Indices, Indices]:
        """For each number with a role: its element, its place in `data`, and its unknown or -1."""
        return self._roles.get(role) or tuple(np.empty((3, 0), np.int64))  # type: ignore[return-value]

    def unknowns_of(self, elements: Indices, role: str) -> Indices:
        """Each of some elements' one unknown with a role, or -1."""
        owners, _, unknowns = self.acting_as(role)
        by_element = np.full(self.count, -1)
        by_element[owners] = unknowns
        return by_element[elements]

    def group_of(self, element: int) -> Rows:
        return self.groups[bisect_right(self._firsts, element) - 1]

    def element(self, index: int) -> Element:
        group = self.group_of(index)
        return group.elements[index - group.first]

    def name(self, index: int) -> str:
        group = self.group_of(index)
        return group.name(index - group.first)

    def entry_at(self, place: int) -> tuple[int, Entry]:
        """The element that owns a place in `data`, and which of its numbers that is."""
        element = int(np.searchsorted(self.starts, place, "right")) - 1
        entries = self.group_of(element).layout.entries
        return element, entries[min(place - self.starts[element], len(entries) - 1)]

    def run_in_python(self, element: int, method: str) -> Any:
        """Call an element's method with the states at its ports, as last evaluated."""
        group, (_, row, a, b) = self.group_of(element), self.calls[element].tolist()
        stand_in = kernels.stand_in(group.layout, self.element(element), row)
        return getattr(stand_in, method)(*kernels.port_states(group.cls, a, b))

    def _list_roles(self) -> dict[str, tuple[Indices, Indices, Indices]]:
        found = defaultdict(list)
        for group in self.groups:
            for entry in group.layout.acting:
                owners = self._users(group, entry)
                places = self.starts[owners] + entry.offset
                is_unknown = entry.field.role == "unknown"
                unknowns = self.unknowns[entry.label][owners] if is_unknown else 0 * owners - 1
                found[entry.field.acts_as].append((owners, places, unknowns))
        return {role: tuple(np.hstack(parts)) for role, parts in found.items()}

    def _lay_out_rows(self) -> None:
        self.calls = np.zeros((self.count + 1, 4), np.int64)
        self.structure = np.full((self.count + 1, 7), -1, np.int64)
        self.starts = np.empty(self.count + 1, np.int64)
        self._stand_ins = []
        end = 0
        for group in self.groups:
            members, width = self._members(group), group.rows.shape[1]
            begin, end = end, end + group.rows.size
            self.starts[members] = np.arange(begin, end, width)
            self.calls[members, loops.KERNEL] = group.kernel.address
            exposed = self.starts[members] + group.layout.offsets.get(group.cls.exposed, 0)
            self.structure[members, loops.EXPOSED] = exposed
            self.structure[members, loops.EXPOSED_SIZE] = group.layout.exposed_size
            for port, joined in enumerate(group.ports.T):
                self.structure[members, loops.PORT_A + port] = joined
                self.calls[members, loops.EXPOSED_A + port] = self.structure[joined, loops.EXPOSED]
            if not group.kernel.compiled:
                for element, start in zip(group.elements, self.starts[members], strict=True):
                    address = address_of(self.data) + 8 * int(start)
                    self._stand_ins.append(kernels.stand_in(group.layout, element, address))
                    kernels.stand_ins[address] = self._stand_ins[-1]
        self.starts[-1] = end
        self.calls[:, loops.ROW] = self.structure[:, loops.START] = self.starts
        self.calls[:, loops.ROW :] = address_of(self.data) + 8 * self.calls[:, loops.ROW :]

    def _number_unknowns(self) -> None:
        # By name, the index in a point of each element's unknown, equation or total, or -1.
        self.unknowns: dict[str, Indices] = defaultdict(lambda: np.full(self.count, -1))
        self.equations: dict[str, Indices] = defaultdict(lambda: np.full(self.count, -1))
        self.totals: dict[str, Indices] = defaultdict(lambda: np.full(self.count, -1))
        self.blocks: list[tuple[Rows, Entry, Indices, slice]] = []
        places, size = [np.empty(0, np.int64)], 0
        for group in self.groups:
            for entry in group.layout.unknowns:
                if len(owners := self._users(group, entry)):
                    block = slice(size, size + len(owners))
                    numbers, size = np.arange(block.start, block.stop), block.stop
                    self.unknowns[entry.label][owners] = numbers
                    self.equations[entry.field.equation + entry.suffix][owners] = numbers
                    self.blocks.append((group, entry, owners, block))
                    places.append(self.starts[owners] + entry.offset)
        self.size, self.places = size, np.concatenate(places)
        self.owners = np.concatenate([np.empty(0, np.int64), *(each[2] for each in self.blocks)])
        self.sources = {name: 2 * size + index for index, name in enumerate(CONSERVED)}
        self.length, self.kinds_of_total = 2 * size + len(CONSERVED), list(CONSERVED)
        for group in self.groups:
            for equation in group.cls.absorbs:
                rows = self._new_totals(len(group.rows), equation)
                self.equations[equation][self._members(group)] = rows

    def _new_totals(self, count: int, kind: str) -> Indices:
        self.length += count
        self.kinds_of_total += [kind] * count
        return np.arange(self.length - count, self.length)

    def _list_terms(self, taps: Sequence[Tap], wires: Sequence[Wire], live: bool) -> None:
        places, targets, signs, owners = [], [], [], []

        def add(elements: Any, offset: int, rows: Any, sign: float) -> None:
            owners.append(elements)
            places.append(self.starts[elements] + offset)
            targets.append(rows)
            signs.append(np.full(len(rows), sign))

        add(np.empty(0, np.int64), 0, np.empty(0, np.int64), 0.0)
        wired = {(self.group_of(wire.elements[0]).first, wire.offset) for wire in wires}
        for group in self.groups:
            for term in group.layout.terms:
                entry, is_fixed = term.entry, term.entry.field.role == "parameter" and not live
                if term.kind in ("rate", "stored") and term.equation not in self.equations:
                    continue
                elements = self._users(group, entry)
                if is_fixed and (group.first, entry.offset) not in wired:
                    elements = elements[self.data[self.starts[elements] + entry.offset] != 0.0]
                if len(elements):
                    rows = self._targets(group, term, elements)
                    if rows.min() < 0:
                        elements, rows = elements[rows >= 0], rows[rows >= 0]
                    add(elements, entry.offset, rows, term.sign)
        for tap in taps:
            add([tap.element], tap.offset, self.equations[tap.equation][[tap.receiver]], 1.0)
        owner = np.concatenate(owners)
        order, self.structure[:, loops.FIRST_TERM] = grouped(owner, self.count)
        self.terms = np.empty((len(owner), 2), np.uint32)
        self.terms[:, loops.PLACE] = np.concatenate(places)[order]
        self.terms[:, loops.TARGET] = np.concatenate(targets)[order]
        self.signs = np.concatenate(signs)[order]

    def _targets(self, group: Rows, term: Term, elements: Indices) -> Indices:
        if term.kind == "source":
            return np.full(len(elements), self.sources[term.equation])
        if term.kind == "total":
            rows = self._new_totals(len(elements), str(term.entry.field.unit))
            self.totals[term.equation][elements] = rows
            return rows
        if term.port != OWN:
            elements = group.ports[elements - group.first, term.port]
        rows = self.equations[term.equation][elements]
        if term.kind == "stored":
            return np.where((rows >= 0) & (rows < self.size), rows + self.size, -1)
        return rows

    def _list_inputs(self, wires: Sequence[Wire]) -> None:
        live = [w for w in wires if w.source == "time" or not isinstance(w.source, str)]
        self._settings = [w for w in wires if w.source != "time" and isinstance(w.source, str)]
        counts = [self.size, *(len(wire.elements) for wire in live)]
        sources = [
            loops.NONE if isinstance(w.source, str) else self.unknowns[w.source[1]][w.source[0]]
            for w in live
        ]
        places = np.concatenate([self.places, *(self.starts[w.elements] + w.offset for w in live)])
        unknowns = np.append(np.arange(self.size), np.repeat(np.array(sources, int), counts[1:]))
        lines = np.repeat([(1.0, 0.0), *((wire.gain, wire.shift) for wire in live)], counts, axis=0)
        order = np.argsort(places, kind="stable")
        places, self.lines = places[order], lines[order]
        firsts = self.structure[:, loops.FIRST_INPUT] = np.searchsorted(places, self.starts)
        owners = np.repeat(np.arange(self.count), np.diff(firsts))
        sizes = np.zeros(len(places), np.int64)
        for group in self.groups:
            if group.cls.exposed:
                span = slice(firsts[group.first], firsts[group.first + len(group.rows)])
                by_offset = np.zeros(group.rows.shape[1], np.int64)
                by_offset[group.layout.exposing] = group.layout.exposed_size
                sizes[span] = by_offset[places[span] - self.starts[owners[span]]]
        self.saved_size = int(sizes.sum())
        saved = np.where(sizes > 0, sizes.cumsum() - sizes, -1)
        self.inputs = np.column_stack([places, unknowns[order], saved]).astype(np.uint32)
        self.wires = live
        self.follows_time = loops.NONE in sources

    def _places(self, role: str) -> Indices:
        places = [
            self.starts[self._members(group)] + entry.offset
            for group in self.groups
            for entry in getattr(group.layout, role)
        ]
        return np.sort(np.concatenate([np.empty(0, np.int64), *places]))

    def _members(self, group: Rows) -> slice:
        return slice(group.first, group.first + len(group.rows))

    def _users(self, group: Rows, entry: Entry) -> Indices:
        used = group.in_use.get(entry.label)
        return group.first + (np.arange(len(group.rows)) if used is None else used.nonzero()[0])
