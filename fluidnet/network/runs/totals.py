"""Works out a huge network's running totals after its run, if they are ever asked for.

A mesh has several totals for each unknown. Carrying them along would take a quarter of its time
and most of its record.
"""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence

import numpy as np

from fluidnet.compiling.memory import Floats
from fluidnet.network.runs.rows import Rows
from fluidnet.results.record import polynomial_weights
from fluidnet.solver.stepping.bdf import HIGHEST_ORDER
from fluidnet.solver.system.system import System


class LateTotals:
    """Integrates the rates by the formula, and over the steps, that the solver took."""

    def __init__(self, system: System) -> None:
        self._system, self._rows = system, Rows(len(system.late_rates))
        # The short steps of each restart, which no result shows, by the row that they lead to.
        self._instants: dict[int, list[tuple[float, Floats]]] = defaultdict(list)

    def note_instant(self, row: int, time: float, point: Floats) -> None:
        self._instants[row].append((time, point[: self._system.size].copy()))

    def covers(self, times: Sequence[float]) -> bool:
        return self._rows.count == len(times)

    def rows(self, times: Sequence[float], orders: Sequence[int], points: Rows) -> Rows:
        """The totals at each of a run's steps. Working them out changes the system's data."""
        if not self.covers(times):
            rows = Rows(len(self._system.late_rates))
            for totals in self._replay(times, orders, points):
                rows.append(totals)
            self._rows = rows
        return self._rows

    def _replay(
        self, times: Sequence[float], orders: Sequence[int], points: Rows
    ) -> Iterator[Floats]:
        system, nothing = self._system, np.zeros(len(self._system.late_rates))
        history = deque([(times[0], nothing)], HIGHEST_ORDER)  # newest first
        for row, (time, order) in enumerate(zip(times, orders, strict=True)):
            steps = [(*instant, 1) for instant in self._instants.get(row, ())]
            if order and not steps:
                steps = [(time, points[row][: system.size], order)]
            for end, x, own_order in steps:
                system.evaluate(x, end)
                earlier = list(history)[:own_order]
                history.appendleft((end, _step(end, system.data[system.late_rates], earlier)))
            yield history[0][1] if row else nothing


def _step(time: float, rates: Floats, earlier: list[tuple[float, Floats]]) -> Floats:
    """The totals at which the polynomial through them and the earlier ones has these slopes."""
    times, newest = np.array([each for each, _ in earlier]), earlier[0][1]
    shares = polynomial_weights(times, time) / (time - times)
    for share, (_, older) in zip(shares[1:], earlier[1:], strict=True):
        rates += share * (older - newest)
    return newest + rates / (1.0 / (time - times)).sum()  # type: ignore[no-any-return]
