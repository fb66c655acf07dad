"""Compiled interpolation in a real fluid's tables, along one isobar; see `table_layout`."""

import math
from typing import NamedTuple

from fluidnet.compiling.memory import Pointer, address_of, pointer
from fluidnet.properties.real import table_layout as layout

_SETTLED = 1e-8  # of a cell's width: a step of Newton's method that leaves only rounding


class Phase(NamedTuple):
    """One phase. Slopes are by h at constant P, and by x = ln P at constant h."""

    T: float
    T_by_h: float
    T_by_x: float
    density: float
    log_density_by_h: float
    log_density_by_x: float
    viscosity: float
    conductivity: float
    melting: float  # the temperature at which it would freeze


class Dome(NamedTuple):
    """The saturated enthalpies at a pressure, and their slopes by ln P."""

    liquid: float
    vapor: float
    liquid_by_x: float
    vapor_by_x: float
    surface_tension: float


class Weights(NamedTuple):
    """Of Hermite's cubic at one place: on the rise between the ends, and on the ends' slopes."""

    rise: float
    start: float
    end: float
    slope_rise: float  # the same for the cubic's slope
    slope_start: float
    slope_end: float


class Isobar(NamedTuple):
    """Where a pressure lies between two rows."""

    x: float
    inside_x: float  # held within the table
    row: int  # the one below
    weights: Weights
    cold: float  # the enthalpy of the first column
    cold_by_x: float


def _weights(width: float, share: float) -> Weights:
    rest = 1.0 - share
    both = share * rest
    return Weights(
        share * share * (3.0 - 2.0 * share),
        width * rest * both,
        -width * share * both,
        6.0 * both * (1.0 / width),
        rest - 3.0 * both,
        share - 3.0 * both,
    )


def _cubic(
    w: Weights, start: float, start_slope: float, end: float, end_slope: float
) -> tuple[float, float]:
    """Hermite's cubic and its slope, summed from the start so as to keep small changes exact."""
    rise = end - start
    return (
        start + (w.start * start_slope + w.end * end_slope + w.rise * rise),
        w.slope_start * start_slope + w.slope_end * end_slope + w.slope_rise * rise,
    )


def _between(w: Weights, a: Pointer, b: Pointer, place: int) -> tuple[float, float]:
    """The cubic of a value that two nodes hold at a place, each followed by its slope."""
    return _cubic(w, a[place], a[place + 1], b[place], b[place + 1])


def _item(table: Pointer, array: int, size: int, index: int) -> Pointer:
    return pointer(address_of(table) + 8 * (int(table[array]) + size * index))


def _node(table: Pointer, row: int, column: int) -> Pointer:
    index = row * int(table[layout.COLUMN_COUNT]) + column
    return _item(table, layout.NODES, layout.NODE_SIZE, index)


def _row(table: Pointer, row: int) -> Pointer:
    return _item(table, layout.ROWS, layout.ROW_SIZE, row)


def dome_at(table: Pointer, x: float) -> Dome:
    """At and above the critical pressure, it has no width."""
    if not x < 0.0:
        return Dome(table[layout.CRITICAL_ENTHALPY], table[layout.CRITICAL_ENTHALPY], 0.0, 0.0, 0.0)
    root = math.sqrt(-x)
    place = root * table[layout.SATURATION_SCALE]
    by_x = -0.5 * table[layout.SATURATION_SCALE] / root
    if place > layout.SATURATION_COUNT - 1.0:
        place, by_x = layout.SATURATION_COUNT - 1.0, 0.0
    index = min(int(place), layout.SATURATION_COUNT - 2)
    share = place - index
    a = _item(table, layout.SATURATION, layout.SATURATION_SIZE, index)
    b = _item(table, layout.SATURATION, layout.SATURATION_SIZE, index + 1)
    w = _weights(1.0, share)
    liquid, vapor = _between(w, a, b, 0), _between(w, a, b, 2)
    return Dome(
        liquid[0], vapor[0], liquid[1] * by_x, vapor[1] * by_x, a[4] + share * (b[4] - a[4])
    )


def isobar_at(table: Pointer, x: float) -> Isobar:
    """For any x, even one that is no number."""
    lowest, highest = _row(table, 0)[0], _row(table, int(table[layout.ROW_COUNT]) - 1)[0]
    inside_x = min(x, highest) if x > lowest else lowest
    row = int(table[layout.LAST_ROW])
    if not _row(table, row)[0] < inside_x <= _row(table, row + 1)[0]:
        bucket = (inside_x - lowest) * table[layout.ROW_SCALE]
        row = int(table[int(table[layout.ROW_BUCKETS] + bucket)])
        while _row(table, row + 1)[0] < inside_x:
            row += 1
        table[layout.LAST_ROW] = row
    a, b = _row(table, row), _row(table, row + 1)
    w = _weights(b[0] - a[0], (inside_x - a[0]) * (1.0 / (b[0] - a[0])))
    cold = _between(w, a, b, 2)
    return Isobar(x, inside_x, row, w, cold[0], cold[1])


def column_at(table: Pointer, bar: Isobar, h: float) -> int:
    """The column at the left of the cell that holds an enthalpy, or of the nearest cell."""
    columns = _item(table, layout.COLUMNS, 1, 0)
    warmth = _warmth(table, bar, h)
    last = (
        layout.LAST_WARM_COLUMN if h > table[layout.CRITICAL_ENTHALPY] else layout.LAST_COLD_COLUMN
    )
    column = int(table[last])
    if not columns[column] < warmth <= columns[column + 1]:
        bucket = math.sqrt(warmth) * table[layout.COLUMN_SCALE]
        column = int(table[int(table[layout.COLUMN_BUCKETS] + bucket)])
        while columns[column + 1] < warmth:
            column += 1
        table[last] = column
    return column


def _warmth(table: Pointer, bar: Isobar, h: float) -> float:
    """The enthalpy above the first column's, held within the table."""
    most = _item(table, layout.COLUMNS, 1, int(table[layout.COLUMN_COUNT]) - 1)[0]
    return min(max(0.0, h - bar.cold), most)  # 0 if it is no number


def _along(table: Pointer, bar: Isobar, column: int, h: float) -> Weights:
    ends = _item(table, layout.COLUMNS, 1, column)
    width = ends[1] - ends[0]
    return _weights(width, (_warmth(table, bar, h) - ends[0]) * (1.0 / width))


def _side(
    table: Pointer, bar: Isobar, column: int, place: int
) -> tuple[float, float, float, float]:
    """Where the isobar meets a column: a value and its slope by x, then their slopes by h."""
    a, b = _node(table, bar.row, column), _node(table, bar.row + 1, column)
    return _between(bar.weights, a, b, place) + _between(bar.weights, a, b, place + 2)


def _bicubic(
    table: Pointer, bar: Isobar, column: int, w: Weights, place: int
) -> tuple[float, float, float]:
    """A value, and its slopes by h and by x."""
    # Along x first: a liquid's small change with pressure would be lost in rounding otherwise.
    left, right = _side(table, bar, column, place), _side(table, bar, column + 1, place)
    value, by_h = _cubic(w, left[0], left[2], right[0], right[2])
    return value, by_h, _cubic(w, left[1], left[3], right[1], right[3])[0] - by_h * bar.cold_by_x


def _transport(
    table: Pointer, row: int, column: int, w: Weights, share: float, place: int
) -> float:
    lower = _between(w, _node(table, row, column), _node(table, row, column + 1), place)[0]
    upper = _between(w, _node(table, row + 1, column), _node(table, row + 1, column + 1), place)[0]
    return lower + share * (upper - lower)


def _is_within(table: Pointer, bar: Isobar, h: float) -> bool:
    """Whether a state needs no extrapolation."""
    return bar.x == bar.inside_x and h - bar.cold == _warmth(table, bar, h)


def _heated(table: Pointer, bar: Isobar, column: int, w: Weights) -> tuple[float, float, float]:
    T, by_h, by_x = _bicubic(table, bar, column, w, 0)
    return T, max(by_h, 1e-7 / table[layout.GAS_SPECIFIC_HEAT]), by_x  # zero at the critical point


def temperature_at(
    table: Pointer, bar: Isobar, column: int, h: float
) -> tuple[float, float, float]:
    """T, and its slopes by h and by x, at any pressure and enthalpy."""
    T, by_h, by_x = _heated(table, bar, column, _along(table, bar, column, h))
    if _is_within(table, bar, h):
        return T, by_h, by_x
    found = _continued(table, bar, Phase(T, by_h, by_x, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0), h, 0.0)
    return found.T, found.T_by_h, found.T_by_x


def phase_at(table: Pointer, bar: Isobar, column: int, P: float, h: float, gas: float) -> Phase:
    """One phase at any pressure and enthalpy. `gas` is 1.0 or 0.0, and matters only in a vacuum."""
    w = _along(table, bar, column, h)
    log, log_by_h, log_by_x = _bicubic(table, bar, column, w, 4)
    T, T_by_h, T_by_x = _heated(table, bar, column, w)
    below, above = _row(table, bar.row), _row(table, bar.row + 1)
    share = min(max((P - below[1]) / (above[1] - below[1]), 0.0), 1.0)
    found = Phase(
        T, T_by_h, T_by_x, log, log_by_h, log_by_x,
        _transport(table, bar.row, column, w, share, 8),
        _transport(table, bar.row, column, w, share, 10),
        _between(bar.weights, below, above, 4)[0],
    )  # fmt: skip
    if not _is_within(table, bar, h):
        found = _continued(table, bar, found, h, gas)
    density = table[layout.LIQUID_DENSITY] * math.exp(found.density)
    return Phase(
        found[0], found[1], found[2], density, found[4], found[5], found[6], found[7], found[8]
    )


def _continued(table: Pointer, bar: Isobar, edge: Phase, h: float, gas: float) -> Phase:
    """Beyond the table, each property goes on with its slope there. Densities are logarithms."""
    T, T_by_h, T_by_x, log, log_by_h, log_by_x, viscosity, conductivity, melting = edge
    beyond = h - bar.cold - _warmth(table, bar, h)
    if beyond > 0.0:  # a gas of constant specific heat
        heating = 1.0 + T_by_h * beyond / T
        logarithm = math.log(heating)
        log += log_by_h * T / T_by_h * logarithm
        T, log_by_h, growth = T * heating, log_by_h / heating, math.exp(0.7 * logarithm)
        viscosity, conductivity = viscosity * growth, conductivity * growth
    elif beyond < 0.0:
        fading = 1.0 / (1.0 - T_by_h * beyond / T)
        T, log = T * fading, log + log_by_h * beyond * fading
        T_by_h, log_by_h = T_by_h * fading * fading, log_by_h * fading * fading
        T_by_x *= fading * fading
    if bar.x < bar.inside_x:  # linear in P, times P for a gas's density
        ratio = math.exp(bar.x - bar.inside_x)
        T += T_by_x * (ratio - 1.0)
        log += gas * (bar.x - bar.inside_x) + (log_by_x - gas) * (ratio - 1.0)
        T_by_x, log_by_x = T_by_x * ratio, gas + (log_by_x - gas) * ratio
    elif bar.x > bar.inside_x:
        ratio = math.exp(bar.inside_x - bar.x)
        change = min(max(T_by_x, -0.8 * T), T) * (1.0 - ratio)
        T, T_by_x, log = T + change, T_by_x * ratio, log + log_by_x * (bar.x - bar.inside_x)
    log = min(max(log, -300.0), 300.0)
    return Phase(T, T_by_h, T_by_x, log, log_by_h, log_by_x, viscosity, conductivity, melting)


def enthalpy_at(table: Pointer, bar: Isobar, T: float, first: int, last: int) -> tuple[float, int]:
    """The enthalpy at a temperature and its column, between two columns; or else NaN."""
    bucket = (math.log(T) - table[layout.LOG_COLDEST]) * table[layout.TEMPERATURE_SCALE]
    bucket = min(bucket, layout.TEMPERATURE_COUNT - 1.0) if bucket > 0.0 else 0.0
    guesses = _item(table, layout.TEMPERATURE_BUCKETS, layout.TEMPERATURE_COUNT, bar.row)
    column = min(max(int(guesses[int(bucket)]), first), last)
    left, right = _side(table, bar, column, 0), _side(table, bar, column + 1, 0)
    while right[0] < T and column < last:
        column += 1
        left, right = right, _side(table, bar, column + 1, 0)
    while left[0] > T and column > first:
        column -= 1
        left, right = _side(table, bar, column, 0), left
    # Newton's method on the cell's cubic, in powers of the share of its width
    ends = _item(table, layout.COLUMNS, 1, column)
    width, rise, wanted = ends[1] - ends[0], right[0] - left[0], T - left[0]
    linear = width * left[2]
    cubic = linear + width * right[2] - 2.0 * rise
    square, share = rise - linear - cubic, wanted / rise
    for _ in range(5):
        slope = linear + share * (2.0 * square + 3.0 * share * cubic)
        step = (wanted - share * (linear + share * (square + share * cubic))) / slope
        share += step
        if abs(step) < _SETTLED and 0.0 <= share <= 1.0 and slope > 0.0:
            return bar.cold + (ends[0] + share * width), column
    return math.nan, column
