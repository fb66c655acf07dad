"""The assembled system, `d stored(x) / dt = rate(x, t)`, as flat tables.

A point of a run is one vector: the n unknowns, the n stored quantities, then the running totals.
`values` has the same shape: the rates, the stored quantities, then the totals' rates.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fluidnet.compiling.memory import Floats, Indices, address_of
from fluidnet.elements.contract.element import STEADY, STORING, Element
from fluidnet.solver.system import kernels, loops
from fluidnet.solver.system.groups import Rows
from fluidnet.solver.system.layout import OWN, Entry, Term
from fluidnet.solver.system.terms import Column, list_terms

CONSERVED = ("mass", "energy")
LATE = -2  # in `totals`, this less k stands for the total of `late_rates[k]`
_MESH = 300  # loops in a network, from which factoring its matrix costs many solves
_HUGE = 1 << 18  # elements, whose totals at every step would not fit in memory
_NONE = np.empty(0, np.int64)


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
    """Evaluates all elements at once. Groups that ports lead to must come first.

    If it `may_defer`, a huge one whose steps do not depend on its totals leaves them out.
    """

    def __init__(
        self,
        groups: list[Any],
        data: Floats,
        wires: list[Wire],
        taps: list[Tap],
        live: bool,
        may_defer: bool,
    ) -> None:
        self.data = data  # the groups' rows, end to end
        self.groups: Sequence[Rows] = groups
        self.count = sum(len(group.rows) for group in groups)
        self._firsts = [group.first for group in groups]
        self._lay_out_rows()
        self._number_unknowns()
        self._list_inputs(wires)
        self._roles: dict[str, tuple[Indices, Indices, Indices]] = {}
        self.modes, self.events, self.watches = map(self._places, ("modes", "events", "watches"))
        self.is_mesh = self.count > _MESH and self._count_loops() > _MESH
        is_plain = not (self.follows_time or len(self.modes) or self._stand_ins)
        self._defers = may_defer and self.count >= _HUGE and is_plain
        self.late_rates = _NONE  # the places of the rates whose totals are left out
        self._list_terms(taps, wires, live)  # in a live run, a term of zero may be set later
        self.values = np.zeros(self.length)
        self.ports = self.structure[:-1, loops.PORT_A : loops.PORT_B + 1]  # or -1
        joins = (self.inputs, self.lines, self.terms, self.signs)
        self.loops = loops.Loops(
            self.calls, self.structure.view(np.uint32), *joins, self.data, self.values
        )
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
        if role not in self._roles:
            self._roles[role] = self._list_role(role)
        return self._roles[role]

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

    @property
    def kinds_of_total(self) -> list[str]:
        """For each running total, its equation or its unit."""
        return [kind for kind, count in self._kinds for _ in range(count)]

    def _list_role(self, role: str) -> tuple[Indices, Indices, Indices]:
        owners, places, unknowns = [_NONE], [_NONE], [_NONE]
        for group in self.groups:
            for entry in group.layout.acting:
                if entry.field.acts_as == role and entry.label not in group.held:
                    owners.append(own := _users(group, entry))
                    places.append(self.starts[own] + entry.offset)
                    is_unknown = entry.field.role == "unknown"
                    unknowns.append(self.unknowns[entry.label][own] if is_unknown else 0 * own - 1)
        return np.concatenate(owners), np.concatenate(places), np.concatenate(unknowns)

    def _lay_out_rows(self) -> None:
        calls = self.calls = np.empty((self.count + 1, 4), np.int64)
        structure = self.structure = np.empty((self.count + 1, 7), np.int32)
        starts = self.starts = np.empty(self.count + 1, np.int64)
        exposed, base, end = np.empty(self.count, np.int64), address_of(self.data), 0  # addresses
        structure.fill(-1)
        self._stand_ins = []
        for group in self.groups:
            span, layout, begin, end = group.span, group.layout, end, end + group.rows.size
            starts[span] = np.arange(begin, end, group.rows.shape[1])
            calls[span, loops.KERNEL], calls[span, loops.EXPOSED_A :] = group.kernel.address, base
            structure[span, loops.EXPOSED_SIZE] = layout.exposed_size
            if group.cls.exposed:
                places = starts[span] + layout.offsets[group.cls.exposed]
                structure[span, loops.EXPOSED], exposed[span] = places, base + 8 * places
            for port, joined in enumerate(group.ports.T):
                structure[span, loops.PORT_A + port] = joined
                calls[span, loops.EXPOSED_A + port] = exposed[joined]
            if not group.kernel.compiled:
                for element, start in zip(group.elements, starts[span].tolist(), strict=True):
                    self._stand_ins.append(kernels.stand_in(layout, element, base + 8 * start))
                    kernels.stand_ins[base + 8 * start] = self._stand_ins[-1]
        starts[-1], calls[-1] = end, 0
        structure[:, loops.START], calls[:, loops.ROW] = starts, base + 8 * starts

    def _number_unknowns(self) -> None:
        # By name, the index in a point of each element's unknown, equation or total, or -1.
        blank = partial(np.full, self.count, -1, np.int32)
        self.unknowns: dict[str, Any] = defaultdict(blank)
        self.equations: dict[str, Any] = defaultdict(blank)
        self.totals: dict[str, Any] = defaultdict(blank)
        self.blocks: list[tuple[Rows, Entry, Indices, slice]] = []
        places, size = [_NONE], 0
        for group in self.groups:
            for entry in group.layout.unknowns:
                if entry.label not in group.held:
                    owners = _users(group, entry)
                    chosen = owners if entry.label in group.in_use else group.span
                    block = slice(size, size + len(owners))
                    numbers, size = np.arange(block.start, block.stop), block.stop
                    self.unknowns[entry.label][chosen] = numbers
                    self.equations[entry.field.equation + entry.suffix][chosen] = numbers
                    self.blocks.append((group, entry, owners, block))
                    places.append(self.starts[chosen] + entry.offset)
        self.size, self.places = size, np.concatenate(places)
        self.owners = np.concatenate([_NONE, *(each[2] for each in self.blocks)])
        self.sources = {name: 2 * size + index for index, name in enumerate(CONSERVED)}
        self.length, self._kinds = 2 * size + len(CONSERVED), [(name, 1) for name in CONSERVED]
        for group in self.groups:
            for equation in group.cls.absorbs:
                self.equations[equation][group.span] = self._new_totals(len(group.rows), equation)

    def _new_totals(self, count: int, kind: str) -> Indices:
        self.length += count
        self._kinds.append((kind, count))
        return np.arange(self.length - count, self.length)

    def _list_terms(self, taps: Sequence[Tap], wires: Sequence[Wire], live: bool) -> None:
        wired = {(self.group_of(wire.elements[0]), wire.offset) for wire in wires}
        columns: dict[Rows, list[Column]] = {group: [] for group in self.groups}
        for group in self.groups:
            for term in group.layout.terms:
                entry = term.entry
                if entry.label in group.held or (
                    term.kind in ("rate", "stored") and term.equation not in self.equations
                ):
                    continue
                used = group.in_use.get(entry.label)
                if entry.field.role == "parameter" and not (live or (group, entry.offset) in wired):
                    given = group.rows[:, entry.offset] != 0.0
                    if not np.count_nonzero(used := given if used is None else given & used):
                        continue
                if term.kind == "total" and self._defers:
                    self._defer(group, term, used)
                else:
                    targets = self._targets(group, term, used)
                    columns[group].append(Column(entry.offset, term.sign, targets))
        shared: dict[tuple[Rows, int], Any] = {}  # a column serves a tap on each member
        for element, offset, receiver, equation in taps:
            group = self.group_of(element)
            if (group, offset) not in shared or shared[group, offset][element - group.first] >= 0:
                shared[group, offset] = np.full(len(group.rows), -1, np.int32)
                columns[group].append(Column(offset, 1.0, shared[group, offset]))
            shared[group, offset][element - group.first] = self.equations[equation][receiver]
        listed = [(group.span, own) for group, own in columns.items()]
        self.terms, self.signs = list_terms(
            listed, self.starts, self.structure[:, loops.FIRST_TERM]
        )

    def _defer(self, group: Rows, term: Term, used: Any) -> None:
        chosen = ... if used is None else used
        known, places = len(self.late_rates), self.starts[group.span][chosen] + term.entry.offset
        self.late_rates = np.append(self.late_rates, places)
        self.totals[term.equation][group.span][chosen] = LATE - np.arange(
            known, len(self.late_rates)
        )

    def _targets(self, group: Rows, term: Term, used: Any) -> Any:
        """Where in `values` a term goes, for each member or for all; -1 if it is not `used`."""
        if term.kind == "total":
            rows, kind = self.totals[term.equation][group.span], str(term.entry.field.unit)
            count = len(rows) if used is None else int(used.sum())
            rows[... if used is None else used] = self._new_totals(count, kind)
        elif term.kind == "source":
            rows = self.sources[term.equation]
        else:
            chosen = group.span if term.port == OWN else group.ports[:, term.port]
            rows = self.equations[term.equation][chosen]
        if term.kind == "stored":  # -1 counts as large
            rows = np.where(rows.view(np.uint32) < self.size, rows + self.size, -1)
        return rows if used is None else np.where(used, rows, -1)

    def _list_inputs(self, wires: Sequence[Wire]) -> None:
        live = [w for w in wires if w.source == "time" or not isinstance(w.source, str)]
        self._settings = [w for w in wires if w.source != "time" and isinstance(w.source, str)]
        sources = [
            loops.NONE if isinstance(w.source, str) else self.unknowns[w.source[1]][w.source[0]]
            for w in live
        ]
        self.wires, self.follows_time = live, loops.NONE in sources
        # The unknowns' blocks and then the wires, each a run of like inputs.
        runs = [(group, entry.offset, len(owners)) for group, entry, owners, _ in self.blocks]
        runs += [(self.group_of(w.elements[0]), w.offset, len(w.elements)) for w in live]
        counts = np.array([count for _, _, count in runs], int)
        sizes = [g.layout.exposed_size * (offset in g.layout.exposing) for g, offset, _ in runs]
        lines = [(1.0, 0.0)] * len(self.blocks) + [(wire.gain, wire.shift) for wire in live]
        owners, places, unknowns = self.owners, self.places, np.arange(self.size)
        if live:
            owners = np.concatenate([owners, *(w.elements for w in live)])
            places = np.concatenate([places, *(self.starts[w.elements] + w.offset for w in live)])
            unknowns = np.append(unknowns, np.repeat(sources, counts[len(self.blocks) :]))
        order = places.argsort(kind="stable")
        run = np.arange(len(runs)).repeat(counts)[order]
        self.lines, saved = np.array(lines).reshape(-1, 2).take(run, 0), np.array(sizes, int)[run]
        self.inputs, self.saved_size = np.empty((len(run), 3), np.uint32), int(saved.sum())
        self.inputs[:, loops.PLACE], self.inputs[:, loops.UNKNOWN] = places[order], unknowns[order]
        self.inputs[:, loops.SAVED] = np.where(saved, saved.cumsum() - saved, loops.NONE)
        self.structure[:, loops.FIRST_INPUT] = np.bincount(
            owners + 1, None, self.count + 1
        ).cumsum()

    def _places(self, role: str) -> Indices:
        places = [
            (self.starts[group.span, None] + [entry.offset for entry in entries]).ravel()
            for group in self.groups
            if (entries := getattr(group.layout, role))
        ]
        return np.concatenate(places) if places else _NONE

    def _count_loops(self) -> int:
        """Among the elements that have unknowns: the links between them, less their number."""
        solved, count = np.zeros(self.count, bool), 0
        solved[self.owners] = True
        for group in self.groups:
            if group.ports.shape[1] == 2:
                count += int((solved[group.ports[:, 0]] & solved[group.ports[:, 1]]).sum())
            elif group.cls.exposed:  # a signal is no corner of the mesh
                count -= int(solved[group.span].sum())
        return count


def _users(group: Rows, entry: Entry) -> Indices:
    used = group.in_use.get(entry.label)
    return (
        np.arange(group.first, group.span.stop) if used is None else group.first + used.nonzero()[0]
    )
