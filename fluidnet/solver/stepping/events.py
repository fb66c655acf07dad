"""What happens between steps: modes switch, limits are checked, and notes are taken."""

import numpy as np

from fluidnet.compiling.memory import Floats, Indices
from fluidnet.compiling.structs import Struct, interpreted, native
from fluidnet.elements.contract.element import Stop
from fluidnet.errors import SolveError
from fluidnet.solver.system.system import System

MOST_SWITCHES = 40  # at one instant


class Monitor(Struct):
    """Reads the events, watches and linked parameters of the point last evaluated."""

    data: Floats
    levels: Indices  # where the event functions are. A positive one calls for a switch
    _watches: Indices
    _linked: Indices  # parameters with bounds that follow signals
    _lows: Floats
    _highs: Floats
    _largest: Floats

    def __init__(self, system: System) -> None:
        self.system, self.data = system, system.data
        self.levels, self._watches = system.events, system.watches
        self.events: list[tuple[float, str, str]] = []
        self.stopped = False
        self.noted: dict[str, list[str]] = {}
        linked = []
        for wire in system.wires:
            entries = system.group_of(wire.elements[0]).layout.entries
            field = entries[min(wire.offset, len(entries) - 1)].field
            if field.low > -np.inf or field.high < np.inf:
                places = system.starts[wire.elements] + wire.offset
                linked += [(place, field.low, field.high, 0.0) for place in places.tolist()]
        places, self._lows, self._highs, self._largest = np.array(linked).reshape(-1, 4).T.copy()
        self._linked = places.astype(np.int64)

    @native
    def due(self) -> bool:
        return self._any_positive(self.levels)

    def switch(self, time: float) -> list[str]:
        """Switch every element that is due, and return their names."""
        system, names = self.system, []
        places = system.events[system.data[system.events] > 0.0]
        for element in dict.fromkeys(system.entry_at(place)[0] for place in places):
            name = system.element(element).name
            names.append(name)
            try:
                text = system.run_in_python(element, "switch")
            except Stop as stop:
                text, self.stopped = str(stop) or "stopped the run", True
            except SolveError as error:
                raise SolveError(f"{name}: {error}") from None
            if text:
                self.events.append((time, name, text))
        return names

    @native
    def observe(self) -> int:
        """Take the notes that an accepted point calls for.

        Returns the place of the first linked parameter that is clearly beyond its bounds, or -1.
        """
        if self._any_positive(self._watches):
            self._take_notes()
        for k in range(len(self._linked)):
            value, largest = self.data[self._linked[k]], self._largest
            largest[k] = max(largest[k], abs(value))
            slack = 1e-3 * largest[k] + 1e-12 + 1e-4 * (self._highs[k] == 1.0)  # fractions
            if value < self._lows[k] - slack or value > self._highs[k] + slack:
                return self._linked[k]  # type: ignore[no-any-return]
        return -1

    @interpreted
    def check(self) -> None:
        """Observe, and refuse a parameter that is beyond its bounds."""
        if (place := self.observe()) >= 0:
            (element, entry), value = self.system.entry_at(place), self.data[place]
            low, high = entry.field.low, entry.field.high
            limit = f"below {low:g}" if value < low else f"above {high:g}"
            raise SolveError(
                f"{self.system.element(element).name}: its signal took {entry.label} to "
                f'{value:.4g}, but it cannot go {limit}. Limit it with text like "clip(x, 0, 1)".'
            )

    def _any_positive(self, places: Indices) -> bool:
        for k in range(len(places)):  # noqa: SIM110
            if self.data[places[k]] > 0.0:
                return True
        return False

    @interpreted
    def _take_notes(self) -> None:
        raised = self.data[self._watches] > 0.0
        for place in self._watches[raised]:
            element, entry = self.system.entry_at(place)
            self.noted.setdefault(entry.field.doc, []).append(self.system.element(element).name)
        self._watches = self._watches[~raised]
