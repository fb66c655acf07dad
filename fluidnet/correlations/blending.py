"""How one law gives way to another."""

import math


def ramp(value: float, start: float, end: float) -> float:
    """0 at `start` and 1 at `end`, level at both and beyond them."""
    share = min(max((value - start) / (end - start), 0.0), 1.0)
    return share * share * (3.0 - 2.0 * share)


def quadrature(first: float, second: float) -> float:
    """The root of the sum of two squares: `math.hypot` without its slow care against overflow."""
    return math.sqrt(first * first + second * second)
