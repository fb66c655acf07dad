"""Works out what a run did not keep, by evaluating the system again at each point that it kept."""

import copy
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from fluidnet.compiling.memory import Floats, Indices
from fluidnet.network.reports import reports_of
from fluidnet.network.runs.rows import Rows
from fluidnet.solver.system.system import System

_AT_ONCE = 90_000_000  # numbers; larger results are worked out one kind of variable at a time
_FEWEST_ROWS = 16  # in a block of worked-out values, as a run may go on


class Points(NamedTuple):
    """What was kept. The rows belong to the times from `first` on."""

    times: Sequence[float]
    first: int
    rows: Rows
    modes: Rows


class Replay:
    """Tables of the system's data, each for some places in it."""

    def __init__(self, system: System) -> None:
        self._system = system
        self._tables: list[tuple[Indices, Rows]] = []
        self._changes: list[tuple[int, dict[int, float]]] = []  # from which row, and what was set
        self._as_built: dict[int, float] = {}  # the first values at those places

    def change(self, row: int, values: dict[int, float]) -> None:
        """Set some of the system's data, from a row on."""
        for place, value in values.items():
            self._as_built.setdefault(place, self._system.data[place])
            self._system.data[place] = value
        self._changes.append((row, values))

    def afresh(self) -> "Replay":
        """A copy that has worked nothing out."""
        other = copy.copy(self)
        other._tables = []
        return other

    def shorten(self, count: int) -> None:
        for _, rows in self._tables:
            rows.count = min(rows.count, count)

    def fill(self, points: Points, places: Indices, table: Floats) -> None:
        """Fill the rows of `table` whose places are in the data, and so not negative."""
        system, missing = self._system, places >= 0
        self._work_out(points)
        for known, rows in self._tables:
            index = np.minimum(np.searchsorted(known, places), len(known) - 1)
            if (here := missing & (known[index] == places)).any():
                table[here], missing = rows.columns(index[here]), missing & ~here
        if missing.any():
            wanted = places[missing]
            if not self._tables and len(system.data) * points.rows.count < _AT_ONCE:
                wanted = np.append(wanted, self._reported())
            elif len(wanted) == 1:  # the same variable of similar elements may be asked for next
                element, entry = system.entry_at(wanted[0])
                alike = system.starts[system.group_of(element).span] + entry.offset
                wanted = np.append(wanted, alike)
            self._work_out(points, wanted)
            self.fill(points, np.where(missing, places, -1), table)

    def work_out_all(self, points: Points) -> None:
        self._work_out(points, self._reported())

    def _reported(self) -> Indices:
        places = [
            self._system.starts[group.span] + report.offset
            for group in self._system.groups
            for report in reports_of(group.layout).values()
        ]
        return np.concatenate([np.empty(0, int), *places])

    def _work_out(self, points: Points, more: Indices | None = None) -> None:
        """Bring the tables up to the last time, with one for `more` places."""
        system, end = self._system, points.rows.count
        if more is not None:
            more = np.unique(more)
            for known, _ in self._tables:
                more = np.setdiff1d(more, known)
            if len(more):
                self._tables.append((more, Rows(len(more), max(end, _FEWEST_ROWS))))
        if (first := min((rows.count for _, rows in self._tables), default=end)) == end:
            return
        with undisturbed(system):
            changes = deque([(0, self._as_built), *self._changes])
            for index in range(first, end):
                while changes and changes[0][0] <= index:
                    for place, value in changes.popleft()[1].items():
                        system.data[place] = value
                system.data[system.modes] = points.modes[index]
                time = points.times[points.first + index]
                system.evaluate(points.rows[index][: system.size], time)
                for places, rows in self._tables:
                    if rows.count == index:
                        rows.append(system.data[places])


@contextmanager
def undisturbed(system: System) -> Iterator[None]:
    """Leave the system as it was last evaluated."""
    data, values = system.data.copy(), system.values.copy()
    try:
        yield
    finally:
        system.data[:], system.values[:] = data, values
