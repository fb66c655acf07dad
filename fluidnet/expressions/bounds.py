"""What each function can do within spans of time, given what its arguments can."""

import math
from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from fluidnet.expressions.functions import FUNCTIONS
from fluidnet.expressions.intervals import ZERO, Interval, choose, hull
from fluidnet.expressions.table import Table

STEPPED = {"less", "less_equal", "equal", "and", "or", "not", "sign", "floor", "ceil"}
CORNERED = STEPPED | {"table", "mod", "abs", "min", "max", "if"}
# Flags of a span: it may hold a jump or a kink; it is too long to show the shape of a curve.
CORNER, CURVE = 1, 2
_ROUNDING = 16 * 2.0**-52
_LARGEST_EXPONENT = 700.0  # which keeps the far side of a logistic step finite


class Bounds(NamedTuple):
    """A function of time, over each of some spans."""

    ends: Any  # its values at their starts and at their ends, as two rows; or one for all
    value: Interval
    slope: Interval  # between any corners
    flags: Any = 0


def fixed(value: float) -> Bounds:
    number = np.float64(value)
    return Bounds(number, Interval(number, number), ZERO)


class Spans:
    """Spans of time, and the rules for bounding functions over them."""

    def __init__(self, starts: Any, ends: Any) -> None:
        self.width = ends - starts
        self.indivisible = np.nextafter(starts, np.inf) >= ends
        self.tied: Any = False  # where only rounding tells two sides of a switch apart
        self.guess = starts  # where a straight line puts a corner, which saves most divisions
        self.time = Bounds(np.array([starts, ends]), Interval(starts, ends), fixed(1.0).value)

    def apply(self, function: str, arguments: list[Bounds], table: Table | None = None) -> Bounds:
        first, last = arguments[0], arguments[-1]
        if function == "signal":
            return first
        if function == "negate":
            return _negated(first)
        if function in ("add", "min", "max"):
            rule = {"add": _sum, "min": self._least, "max": self._greatest}[function]
            found = reduce(rule, arguments)
        elif function in STEPPED:
            found = self._stepped(function, arguments)
        elif function == "abs":
            found = self._greatest(first, _negated(first))
            found = found._replace(value=first.value.mapped(np.abs))
        elif function == "power" and last.slope is not ZERO:
            logarithm = self.apply("log", [first])
            found = self.apply("exp", [self.apply("multiply", [last, logarithm])])
        elif function in _SMOOTH:
            found = _smooth(first, *_SMOOTH[function])
        elif table is not None:
            found = _table(first, table)
            if np.ndim(first.ends) and len(table.bends):
                following = np.searchsorted(table.bends, first.value.low)
                self._aim(first.ends - table.bends.take(following, mode="clip"))
        else:
            found = _RULES[function](*arguments)
        return found if function in STEPPED else self._tightened(found)

    def _tightened(self, bounds: Bounds) -> Bounds:
        """Narrow the value by the slope, which keeps `time - time` from seeming to vary."""
        (low, high), slope = bounds.value, bounds.slope
        if not np.ndim(bounds.ends):
            return bounds
        ends = hull(*bounds.ends)
        beyond = np.maximum(np.minimum(slope.high, -slope.low), 0.0) * self.width
        beyond = np.where(self.indivisible, 0.0, np.where(bounds.flags & CORNER, np.inf, beyond))
        low = np.fmin(np.fmax(low, ends.low - beyond), ends.low)
        high = np.fmax(np.fmin(high, ends.high + beyond), ends.high)
        return Bounds(bounds.ends, Interval(low, high), slope, bounds.flags)

    def _gap(self, one: Bounds, other: Bounds) -> Interval:
        gap = _sum(one, _negated(other))
        if not (one.slope is ZERO or other.slope is ZERO):
            gap = self._tightened(gap)
        if np.ndim(gap.ends):
            close = (abs(gap.ends) <= _ROUNDING * abs(one.ends)).all(axis=0)
            self.tied = self.tied | close & (gap.value.low < gap.value.high)
            self._aim(gap.ends)
        return gap.value

    def _aim(self, ends: Any) -> None:
        """Guess where a function passes zero, in the spans at whose ends it differs in sign."""
        share = ends[0] / (ends[0] - ends[1])
        crossing = self.time.ends[0] + share * self.width
        self.guess = np.where((share >= 0.0) & (share <= 1.0), crossing, self.guess)

    def _greatest(self, one: Bounds, other: Bounds) -> Bounds:
        gap = self._gap(one, other)
        either = _either(gap.low > 0.0, gap.high <= 0.0, one, other)
        value = Interval(*map(np.maximum, one.value, other.value))
        return Bounds(np.maximum(one.ends, other.ends), value, either.slope, either.flags)

    def _least(self, one: Bounds, other: Bounds) -> Bounds:
        return _negated(self._greatest(_negated(one), _negated(other)))

    def _stepped(self, function: str, arguments: list[Bounds]) -> Bounds:
        values = FUNCTIONS[function].values
        ends = values(*(each.ends for each in arguments))
        if function in ("and", "or"):
            truths = [each.value.mapped(np.abs) for each in arguments]
            value = Interval(*(values(*side) for side in zip(*truths, strict=True)))
        elif len(arguments) == 2:
            value = self._gap(*arguments).mapped(lambda gap: values(gap, 0.0))
        else:
            value = arguments[0].value.mapped(values)
        if np.ndim(ends):
            value = choose(self.indivisible, hull(*ends), hull(*value, *ends))
        return Bounds(ends, value, Interval(*ZERO), CORNER * (value.low != value.high))


def _negated(one: Bounds) -> Bounds:
    slope = ZERO if one.slope is ZERO else one.slope.negated()
    return Bounds(-one.ends, one.value.negated(), slope, one.flags)


def _sum(one: Bounds, other: Bounds) -> Bounds:
    value, slope = one.value.plus(other.value), one.slope.plus(other.slope)
    return Bounds(one.ends + other.ends, value, slope, one.flags | other.flags)


def _product(one: Bounds, other: Bounds) -> Bounds:
    slope = one.slope.times(other.value).plus(other.slope.times(one.value))
    # A factor that rests at zero hides the other.
    hidden = [each.value.is_zero() & (each.flags == 0) for each in (one, other)]
    flags = np.where(hidden[0] | hidden[1], 0, one.flags | other.flags)
    return Bounds(one.ends * other.ends, one.value.times(other.value), slope, flags)


def _quotient(one: Bounds, other: Bounds) -> Bounds:
    value = one.value.over(other.value)
    slope = one.slope.plus(other.slope.times(value).negated()).over(other.value)
    return Bounds(one.ends / other.ends, value, slope, one.flags | other.flags)


def _remainder(one: Bounds, other: Bounds) -> Bounds:
    count = one.value.through(np.floor_divide, other.value).unless(other.value.holds_zero())
    wraps = count.low != count.high
    within = one.value.plus(count.times(other.value).negated())
    if other.slope is ZERO:  # to the last digit
        within = one.value.through(np.mod, other.value)
    value = choose(wraps, hull(0.0, *other.value), within)
    slope = one.slope.plus(other.slope.times(count).negated())
    flags = one.flags | other.flags | CORNER * wraps
    return Bounds(np.mod(one.ends, other.ends), value, slope, flags)


def _either(first: Any, second: Any, one: Bounds, other: Bounds) -> Bounds:
    """One where `first` holds, the other where `second` does, and elsewhere a switch between."""
    value, slope = (
        choose(first, a, choose(second, b, hull(*a, *b)))
        for a, b in ((one.value, other.value), (one.slope, other.slope))
    )
    switch = one.flags | other.flags | CORNER
    flags = np.where(first, one.flags, np.where(second, other.flags, switch))
    return Bounds(None, value, slope, flags)


def _choice(test: Bounds, yes: Bounds, no: Bounds) -> Bounds:
    either = _either(~test.value.holds_zero(), test.value.is_zero(), yes, no)
    return either._replace(ends=np.where(test.ends != 0.0, yes.ends, no.ends))


def _smooth(
    one: Bounds, function: Any, derivative: Any, least: float = -math.inf, most: float = math.inf
) -> Bounds:
    """A function that, like its derivative, turns only at zero. It is held beyond its domain."""
    inside = Interval(*(np.minimum(np.maximum(each, least), most) for each in one.value))
    slope = one.slope.times(inside.mapped(derivative))
    return Bounds(
        function(np.clip(one.ends, least, most)), inside.mapped(function), slope, one.flags
    )


def _power(base: Bounds, exponent: Bounds) -> Bounds:
    n = exponent.ends
    least = 0.0 if n % 1.0 else -math.inf
    found = _smooth(base, lambda x: x**n, lambda x: n * x ** (n - 1.0), least)
    pole = base.value.holds_zero() & (n < 0.0)
    return found._replace(value=found.value.unless(pole), slope=found.slope.unless(pole))


def _sine(angle: Bounds) -> Bounds:
    slope = angle.slope.times(angle.value.wave(np.cos, 0.0))
    return Bounds(np.sin(angle.ends), angle.value.wave(np.sin, math.pi / 2), slope, angle.flags)


def _cosine(angle: Bounds) -> Bounds:
    slope = angle.slope.times(angle.value.wave(np.sin, math.pi / 2)).negated()
    return Bounds(np.cos(angle.ends), angle.value.wave(np.cos, 0.0), slope, angle.flags)


def _tangent(angle: Bounds) -> Bounds:
    pole = angle.value.passes(math.pi / 2, math.pi)
    value = hull(*map(np.tan, angle.value)).unless(pole)
    slope = angle.slope.times(value.mapped(lambda x: 1.0 + x * x)).unless(pole)
    return Bounds(np.tan(angle.ends), value, slope, angle.flags)


def _table(of: Bounds, table: Table) -> Bounds:
    low, high = (np.atleast_1d(each) for each in of.value)
    first, last = np.searchsorted(table.x, low), np.searchsorted(table.x, high)
    value = hull(_looked_up(table, low), _looked_up(table, high))
    slope = Interval(table.slopes[first], table.slopes[first])  # two copies, to be widened
    if len(wide := np.flatnonzero(first < last)):  # these hold some of the table's points
        edges = np.column_stack([first[wide], last[wide]]).ravel()
        heights = np.append(table.y, 0.0)  # so that an edge may lie past the last point
        for found, entries in ((value, heights), (slope, table.slopes)):
            for side, pick in zip(found, (np.fmin, np.fmax), strict=True):
                side[wide] = pick(side[wide], pick.reduceat(entries, edges)[::2])
        slope = hull(*slope, table.slopes[last])
    bent = np.searchsorted(table.bends, low) != np.searchsorted(table.bends, high)
    flags = np.where(bent, of.flags | CORNER, np.where(slope.is_zero(), 0, of.flags))
    return Bounds(_looked_up(table, of.ends), value, of.slope.times(slope), flags)


def _looked_up(table: Table, at: Any) -> Any:
    """As `machine.lookup` finds it, to the last digit."""
    x, y = table.x, table.y
    high = np.minimum(np.searchsorted(x, at), len(x) - 1)
    between = y[high] + (x[high] - at) / (x[high] - x[high - 1]) * (y[high - 1] - y[high])
    return np.where(at <= x[0], y[0], np.where(at > x[-1], y[-1], between))


_RULES: dict[str, Callable[..., Bounds]] = {
    "multiply": _product,
    "divide": _quotient,
    "mod": _remainder,
    "if": _choice,
    "power": _power,
    "sin": _sine,
    "cos": _cosine,
    "tan": _tangent,
}
# Each with its derivative and its domain.
_SMOOTH: dict[str, tuple[Any, ...]] = {
    "exp": (np.exp, np.exp, -math.inf, _LARGEST_EXPONENT),
    "sqrt": (np.sqrt, lambda x: 0.5 / np.sqrt(x), 0.0),
    "log": (np.log, lambda x: 1.0 / x, 1e-300),
    "log10": (np.log10, lambda x: 1.0 / (x * math.log(10.0)), 1e-300),
    "asin": (np.arcsin, lambda x: 1.0 / np.sqrt(1.0 - x * x), -1.0, 1.0),
    "acos": (np.arccos, lambda x: -1.0 / np.sqrt(1.0 - x * x), -1.0, 1.0),
    "atan": (np.arctan, lambda x: 1.0 / (1.0 + x * x)),
    "sinh": (np.sinh, np.cosh, -_LARGEST_EXPONENT, _LARGEST_EXPONENT),
    "cosh": (np.cosh, np.sinh, -_LARGEST_EXPONENT, _LARGEST_EXPONENT),
    "tanh": (np.tanh, lambda x: np.cosh(x) ** -2.0),
}
TRANSCENDENTAL = {*_SMOOTH, "power", "sin", "cos", "tan"}
