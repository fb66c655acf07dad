"""Cuts a large mesh into parts, and those again: the nested dissection of George and Liu (1978).

Each cut is a level of a search that spreads from one end of a part.
"""

import numpy as np

from fluidnet.compiling.memory import Indices
from fluidnet.compiling.shapes import Places
from fluidnet.compiling.structs import Struct, native
from fluidnet.solver.linear.graph import Graph

_SMALL = 1000  # unknowns in a part that is left whole
_CUT = 2**32 - 1  # a mark that no search passes


def cuts_of(graph: Graph, hubs: Indices) -> Indices:
    """The unknowns of all the cuts, with the first cut last. No search passes through a hub."""
    dissection = _Dissection(graph, hubs)
    while dissection.cut_each_part():
        pass
    return dissection.cuts[: dissection.count][::-1]


class _Dissection(Struct, only_for="meshes"):
    _starts: Places
    _neighbors: Places
    _marks: Places  # the last search that reached each unknown
    _searches: int
    _queue: Places
    _levels: Indices  # where each starts in the queue
    cuts: Indices
    count: int

    def __init__(self, graph: Graph, hubs: Indices) -> None:
        self._starts, self._neighbors, size = graph.starts, graph.neighbors, len(graph.diagonal)
        self._marks, self._queue = np.zeros((2, size), np.uint32)
        self._levels, self.cuts = np.empty((2, size + 2), np.int64)
        self._marks[hubs] = _CUT

    @native
    def cut_each_part(self) -> bool:
        """Returns whether any was large enough."""
        before, earlier, levels = self.count, self._searches, self._levels
        for seed in range(len(self._marks)):
            if self._marks[seed] > earlier:
                continue
            size = levels[self._search(seed)]
            depth = self._search(self._queue[size - 1]) if size > _SMALL else 0
            chosen, best = 0, 0.0
            for level in range(1, depth - 1):
                first, end = levels[level], levels[level + 1]
                if first * (size - end) > best * (end - first):
                    chosen, best = level, first * (size - end) / (end - first)
            for k in range(levels[chosen], levels[chosen + 1] if chosen else 0):
                self.cuts[self.count], self._marks[self._queue[k]] = self._queue[k], _CUT
                self.count += 1
        return self.count > before

    def _search(self, seed: int) -> int:
        """List a part by its distance from one unknown. Returns the count of levels."""
        self._searches += 1
        queue, marks, levels, mark = self._queue, self._marks, self._levels, self._searches
        queue[0], marks[seed], levels[0], end, depth = seed, mark, 0, 1, 0
        while levels[depth] < end:
            depth += 1
            levels[depth] = end
            for turn in range(levels[depth - 1], levels[depth]):
                for k in range(self._starts[queue[turn]], self._starts[queue[turn] + 1]):
                    j = self._neighbors[k]
                    if marks[j] < mark:
                        queue[end], marks[j], end = j, mark, end + 1
        return depth
