"""Interval arithmetic on arrays. Callers silence NumPy's warnings, as bounds may be infinite."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


class Interval(NamedTuple):
    low: Any
    high: Any

    def plus(self, other: "Interval") -> "Interval":
        return Interval(self.low + other.low, self.high + other.high)

    def negated(self) -> "Interval":
        return Interval(-self.high, -self.low)

    def times(self, other: "Interval") -> "Interval":
        if self is ZERO or other is ZERO:
            return ZERO
        return self.through(np.multiply, other)

    def over(self, other: "Interval") -> "Interval":
        return self.through(np.divide, other).unless(other.holds_zero())

    def through(self, operation: Any, other: "Interval") -> "Interval":
        """The range of an operation that is monotonic in each operand."""
        ends = other[:1] if other.low is other.high else other
        return hull(*(operation(one, end) for one in self for end in ends))

    def mapped(self, function: Callable[[Any], Any]) -> "Interval":
        """The range of a function that turns nowhere but at zero."""
        nearest = np.minimum(np.maximum(self.low, 0.0), self.high)
        return hull(function(self.low), function(self.high), function(nearest))

    def wave(self, function: Callable[[Any], Any], crest: float) -> "Interval":
        """The range of the sine or the cosine, given the angle of a crest."""
        ends = hull(function(self.low), function(self.high))
        low = np.where(self.passes(crest + math.pi, math.tau), -1.0, ends.low)
        return Interval(low, np.where(self.passes(crest, math.tau), 1.0, ends.high))

    def passes(self, value: float, period: float) -> Any:
        """Whether it holds a value, give or take whole periods."""
        return np.ceil((self.low - value) / period) <= np.floor((self.high - value) / period)

    def holds_zero(self) -> Any:
        return (self.low <= 0.0) & (self.high >= 0.0)

    def is_zero(self) -> Any:
        return (self.low == 0.0) & (self.high == 0.0)

    def unless(self, unbounded: Any) -> "Interval":
        return choose(unbounded, Interval(-np.inf, np.inf), self)


ZERO = Interval(np.float64(0.0), np.float64(0.0))


def hull(first: Any, *others: Any) -> Interval:
    """The least interval that holds some values, passing over NaN."""
    low = high = first
    for each in others:
        low, high = np.fmin(low, each), np.fmax(high, each)
    return Interval(low, high)


def choose(test: Any, yes: Interval, no: Interval) -> Interval:
    return Interval(np.where(test, yes.low, no.low), np.where(test, yes.high, no.high))
