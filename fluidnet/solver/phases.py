"""Follows lumps across their phase boundaries, where the equations have kinks.

A liquid is thousands of times stiffer than the mixture beside it, so the slopes of one side say
nothing of the other.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from fluidnet.compiling.jit import compiled
from fluidnet.compiling.memory import Floats
from fluidnet.solver.groups import Indices
from fluidnet.solver.layout import REGIME
from fluidnet.solver.system import System

_LIQUID = 0.0


def _differs(data: Any, places: Any, values: Any) -> bool:
    for k in range(len(places)):  # noqa: SIM110
        if data[places[k]] != values[k]:
            return True
    return False


def bracket(
    x: Floats, step: Floats, past: Callable[[Floats], Any], halvings: int
) -> tuple[float, float]:
    """The shares of the step that led to x, just before and just after `past` turns true."""
    origin, low, high = x - step, 0.0, 1.0
    for _ in range(halvings):
        middle = 0.5 * (low + high)
        low, high = (low, middle) if past(origin + middle * step) else (middle, high)
    return low, high


def shorten(system: System, x: Floats, step: Floats, time: float, share: float) -> None:
    """Keep only a share of the step that led to x, and evaluate the system there."""
    x -= step
    step *= share
    x += step
    system.evaluate(x, time)


class Phases:
    """Each lump's regime, as of the last evaluation that was looked at."""

    def __init__(self, system: System) -> None:
        self._system = system
        self._lumps = np.flatnonzero(system.unknowns["enthalpy"] >= 0)
        self._places = system.starts[self._lumps] + REGIME
        self._now = self._before = self._accepted = np.zeros(len(self._lumps))
        self._recent = np.zeros(len(self._lumps), np.int64)  # steps for which a kink is in history
        self._differs = compiled(_differs, "b1(f8[::1], i8[::1], f8[::1])", "the phase check")
        self._pending = False

    def changed(self) -> bool:
        """Whether any lump has changed phase since the last call."""
        data = self._system.data
        if not len(self._places) or not self._differs(data, self._places, self._now):
            return False
        self._before, self._now, self._pending = self._now, data[self._places], True
        return True

    def stop_at_kink(self, x: Floats, step: Floats, time: float, crossed: set[int]) -> bool:
        """Shorten a step that left the liquid, or crossed a boundary again, to end just past it."""
        system, before = self._system, self._before
        changed = np.flatnonzero(self._now != before).tolist()
        again = [index for index in changed if index in crossed]
        watched = again or [index for index in changed if before[index] == _LIQUID]
        crossed.update(changed)
        if not watched:
            return False
        places, count, were = self._places[watched], self._lumps[watched].max() + 1, before[watched]

        def has_crossed(point: Floats) -> Any:
            system.evaluate_first(count, point, time)  # lumps come before the paths between them
            return (system.data[places] != were).any()

        _, share = bracket(x, step, has_crossed, 32 if again else 12)
        shorten(system, x, step, time, share)
        self._now = system.data[self._places]
        return True

    def kinked(self) -> Indices | None:
        """The unknowns that no polynomial through the last few steps can follow, if any."""
        if not self._pending:
            return None
        lumps = self._lumps[(self._recent > 0) | (self._now != self._accepted)]
        return np.append(*(self._system.unknowns[name][lumps] for name in ("P", "enthalpy")))

    def accept(self, steps: int) -> bool:
        """End a step, whose kinks stay in the history for so many more. Returns if any are."""
        if not self._pending:
            return False
        self._recent = np.where(self._now != self._accepted, steps, np.maximum(self._recent - 1, 0))
        self._accepted, self._pending = self._now, bool(self._recent.any())
        return True
