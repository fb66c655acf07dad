"""A real fluid's compiled answers to requests, from its tables."""

import math

from fluidnet.compiling.memory import Pointer, call, pointer
from fluidnet.properties import memo, state as at
from fluidnet.properties.base import (
    EXPANDER,
    FOR_EXPANSION,
    GAS_BY_TEMPERATURE,
    GLIDE,
    MARGIN,
    PRESSURE_SLOPE,
    SATURATION_LINE,
    STRIDE,
    VOLUME_SLOPE,
)
from fluidnet.properties.real import table_layout as layout
from fluidnet.properties.real.interpolation import (
    Dome,
    Isobar,
    Phase,
    column_at,
    dome_at,
    enthalpy_at,
    isobar_at,
    phase_at,
    temperature_at,
)

_CLOSE = 1e-7  # a relative step of Newton's method that leaves only rounding, as its square
_CLOSE_ON_LINE = 3e-6  # the same in ln P on the saturation line, which is all but straight in 1/T


def _enthalpy(table: Pointer, request: int, bar: Isobar, T: float, dome: Dome) -> tuple[float, int]:
    """The enthalpy at a temperature, and its column."""
    low, high, first, last = -math.inf, math.inf, 0, int(table[layout.COLUMN_COUNT]) - 2
    if bar.x < 0.0:
        hot = T > 1.01 * table[layout.CRITICAL_TEMPERATURE]
        gas = request == GAS_BY_TEMPERATURE or (hot and request == at.BY_TEMPERATURE)
        bubble = math.inf
        if not gas:
            column = column_at(table, bar, dome.liquid)
            bubble = temperature_at(table, bar, column, dome.liquid)[0]
            gas = request == at.BY_TEMPERATURE and T > bubble
            if not gas:
                high, last = dome.liquid, column
                if T >= bubble:
                    return high, last
        if gas:
            low, first = dome.vapor, column_at(table, bar, dome.vapor)
            dew = 0.0 if hot else temperature_at(table, bar, first, low)[0]
            if T <= dew:  # air boils over a range of temperature
                return low - (dew - T) / abs(dew - bubble) * (low - dome.liquid), first
    h, column = enthalpy_at(table, bar, T, first, last)
    if not (low <= h <= high and bar.x == bar.inside_x):
        if math.isnan(h):
            h = bar.cold + table[int(table[layout.COLUMNS]) + column]
        h = _searched(table, bar, T, min(max(h, low), high), low, high)
        column = column_at(table, bar, h)
    return h, column


def _searched(table: Pointer, bar: Isobar, T: float, h: float, low: float, high: float) -> float:
    """The same beyond the table or at the critical point, by Newton's method in a bracket."""
    longest = 4.0 * table[layout.GAS_SPECIFIC_HEAT] * (T + table[layout.CRITICAL_TEMPERATURE])
    last = math.inf
    for _ in range(200):
        found = temperature_at(table, bar, column_at(table, bar, h), h)
        step = (T - found[0]) / found[1]
        if not abs(step) > 0.25 * _CLOSE * longest:
            return min(max(h + step, low), high)
        low, high = (h, high) if step > 0.0 else (low, h)
        if high - low == math.inf:
            step = min(max(step, -longest - abs(h)), longest + abs(h))
        elif not (low < h + step < high and abs(step) < 0.7 * last):
            step = 0.5 * (low + high) - h
        h, last = h + step, abs(step)
        if high - low < 1e-14 * longest:
            break
    return h


def rough_saturation(table: Pointer, T: float) -> tuple[float, float, bool]:
    """x and dT/dx on the bubble line, and whether T is within it. Beyond, it is straight in 1/T."""
    place = (table[layout.CRITICAL_TEMPERATURE] / T - 1.0) * table[layout.GUESS_SCALE]
    index = int(min(place, layout.GUESS_COUNT - 2.0)) if place > 0.0 else 0
    a = int(table[layout.GUESSES]) + index
    x = table[a] + (place - index) * (table[a + 1] - table[a])
    rough = T * T / (table[layout.CRITICAL_TEMPERATURE] * table[layout.GUESS_SCALE])
    within = 0.0 < place < layout.GUESS_COUNT - 1.0
    return max(x, -200.0), rough / (table[a] - table[a + 1]), within


def _saturation(table: Pointer, T: float, quality: float) -> tuple[float, float, float]:
    """x on the saturation line, its slope with T, and the glide if both phases are present."""
    x, rough, within = rough_saturation(table, T)
    slope, glide = rough, 0.0
    for _ in range(30 if within else 0):
        dome, bar = dome_at(table, x), isobar_at(table, x)
        error, slope, glide, glide_slope = -T, 0.0, 0.0, 0.0
        for gas in range(2):
            weight = quality if gas else 1.0 - quality
            if weight != 0.0:
                h = dome.vapor if gas else dome.liquid
                edge, by_h, by_x = temperature_at(table, bar, column_at(table, bar, h), h)
                rise = by_x + by_h * (dome.vapor_by_x if gas else dome.liquid_by_x)
                error, slope = error + weight * edge, slope + weight * rise
                glide, glide_slope = edge - glide, rise - glide_slope
        slope = min(max(slope, 0.3 * rough), 3.0 * rough)
        step = error * (T + error) / (slope * T)
        x, glide = x - step, glide - glide_slope * step
        if not abs(step) > min(_CLOSE - 1e-3 * x, _CLOSE_ON_LINE):
            break
    return x, 1.0 / slope, glide if 0.0 < quality < 1.0 else 0.0


def describe(p: Pointer, P: float, h: float, dome: Dome, first: Phase, second: Phase) -> None:
    """Write a state, but for `outside`, from its one phase given twice or its liquid and vapor."""
    volume, cp = 1.0 / first.density, 1.0 / first.T_by_h
    expansion, by_h = -first.log_density_by_h * cp, -first.log_density_by_h * volume
    # dh = dP / density at constant entropy.
    compressibility = first.log_density_by_x * (1.0 / P) * first.density + first.log_density_by_h
    if dome.liquid < h < dome.vapor:
        latent, vapor_volume = dome.vapor - dome.liquid, 1.0 / second.density
        quality = (h - dome.liquid) / latent
        wet = 1.0 - quality
        by_h = (vapor_volume - volume) / latent
        liquid_by_x = volume * (first.log_density_by_x + first.log_density_by_h * dome.liquid_by_x)
        vapor_by_x = second.log_density_by_x + second.log_density_by_h * dome.vapor_by_x
        by_x = -wet * (liquid_by_x + by_h * dome.liquid_by_x)
        by_x -= quality * (vapor_volume * vapor_by_x + by_h * dome.vapor_by_x)
        volume += quality * (vapor_volume - volume)
        p[at.TEMPERATURE], p[at.DENSITY] = first.T + quality * (second.T - first.T), 1.0 / volume
        p[at.VISCOSITY] = 1.0 / (wet / first.viscosity + quality / second.viscosity)  # McAdams
        p[at.CONDUCTIVITY] = wet * first.conductivity + quality * second.conductivity
        cp = wet * cp + quality / second.T_by_h
        expansion = wet * expansion - quality * second.log_density_by_h / second.T_by_h
        p[at.SURFACE_TENSION] = dome.surface_tension
        # The liquid's is the larger only where the dome is narrower than the tables' error.
        compressibility = max(-(by_x / (P * volume) + by_h) / volume, compressibility)
    else:
        quality = 1.0 if h >= dome.vapor else 0.0
        p[at.TEMPERATURE], p[at.DENSITY] = first.T, first.density
        p[at.VISCOSITY], p[at.CONDUCTIVITY] = first.viscosity, first.conductivity
        p[at.SURFACE_TENSION] = 0.0
    p[at.SOUND_SPEED] = 1.0 / math.sqrt(max(compressibility, 1e-10))  # even far outside the range
    p[at.PRESSURE], p[at.ENTHALPY], p[at.QUALITY] = P, h, quality
    p[at.SPECIFIC_HEAT], p[at.EXPANSION] = cp, expansion
    p[VOLUME_SLOPE], p[MARGIN] = by_h, min(h - dome.liquid, dome.vapor - h)


def tabulated(fluid: int, request: int, buffer: int) -> float:
    """Answer a request to a real fluid from its tables."""
    table, p = pointer(fluid), pointer(buffer)
    if request == at.EXPAND:
        return call(table[EXPANDER], fluid, request, buffer)
    key = (p[at.FIRST], p[at.SECOND], memo.tag(fluid, request))
    entry = memo.entry_for(table, key)
    if memo.holds(entry, key):
        memo.recall(entry, key, p, request)
    else:
        _answer(table, request, p)
        memo.keep(entry, key, p, request)
    return 1.0


def _answer(table: Pointer, request: int, p: Pointer) -> None:
    given, second = max(p[at.FIRST], 1e-100), p[at.SECOND]
    P = given
    saturated = request == at.BY_QUALITY or request == at.BY_SATURATION_TEMPERATURE
    if request == SATURATION_LINE or request == at.BY_SATURATION_TEMPERATURE:
        x, p[PRESSURE_SLOPE], p[GLIDE] = _saturation(table, given, second)
        P = table[layout.CRITICAL_PRESSURE] * math.exp(x)
        if request == SATURATION_LINE:
            p[at.PRESSURE], dome = P, dome_at(table, x)
            p[at.SURFACE_TENSION] = dome.surface_tension
            return
    x = math.log(P / table[layout.CRITICAL_PRESSURE])
    dome, bar, h, column = dome_at(table, x), isobar_at(table, x), second, -1
    if saturated:
        h = (1.0 - second) * dome.liquid + second * dome.vapor
    elif request != at.BY_ENTHALPY and request != FOR_EXPANSION:
        h, column = _enthalpy(table, request, bar, max(second, 1e-3), dome)

    boiling = dome.liquid < h < dome.vapor
    first = dome.liquid if boiling else h
    if boiling or column < 0:
        column = column_at(table, bar, first)
    phase = vapor = phase_at(table, bar, column, P, first, 1.0 * (h >= dome.vapor))
    if boiling:
        vapor = phase_at(table, bar, column_at(table, bar, dome.vapor), P, dome.vapor, 1.0)
    describe(p, P, h, dome, phase, vapor)

    if request == FOR_EXPANSION:
        # Properties change fastest near the critical point, and most of all just inside the dome.
        energy = table[layout.GAS_SPECIFIC_HEAT] * table[layout.CRITICAL_TEMPERATURE]
        distance = 0.04 + abs(x) + abs(h - table[layout.CRITICAL_ENTHALPY]) / energy
        p[STRIDE] = 0.0003 - x if boiling else 0.4 * distance

    T, rarefied = p[at.TEMPERATURE], 1.0 - P / table[layout.TRIPLE_PRESSURE]
    # Below the triple point's pressure a gas may be cold, so long as it holds no liquid.
    wetness = (dome.vapor - h) / (table[layout.GAS_SPECIFIC_HEAT] * phase.melting)
    frozen = min(max(1.0 - T / phase.melting, rarefied), max(wetness, -rarefied))
    hot = T / table[layout.HIGHEST_TEMPERATURE] - 1.0
    p[at.OUTSIDE] = max(frozen, hot, P / table[layout.HIGHEST_PRESSURE] - 1.0)
    if saturated:
        p[at.QUALITY], p[at.SURFACE_TENSION] = second, dome.surface_tension
        p[at.OUTSIDE] = max(rarefied, x)
        if request == at.BY_SATURATION_TEMPERATURE:
            p[at.TEMPERATURE] = given
