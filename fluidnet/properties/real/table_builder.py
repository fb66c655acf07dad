"""Builds a real fluid's tables from its equation of state; `table_layout` describes them."""

import math
from contextlib import suppress

import numpy as np

from fluidnet.compiling.memory import Floats
from fluidnet.properties.base import CONDENSES_BELOW, GAS_CONSTANT, MOLAR_MASS
from fluidnet.properties.real import table_layout as layout
from fluidnet.properties.real.equation import Equation

HIGHEST_PRESSURE = 110e6


def build(name: str) -> Floats:
    """The block of one of CoolProp's fluids, without the addresses of its functions."""
    fluid = Equation(name)
    highest = max(min(fluid.flash.pmax(), HIGHEST_PRESSURE), 1.5 * fluid.Pc)
    line = _SaturationLine(fluid)
    x = _rows(-(line.root[-1] ** 2), math.log(1.05 * highest / fluid.Pc))
    pressures = fluid.Pc * np.exp(x)
    melting = _mended(pressures, np.array([fluid.melting(P) for P in pressures]))
    cold = _ColdEdge(fluid, x, melting)
    hottest = 1.5 * fluid.flash.Tmax()
    columns = _columns(fluid, line, cold, hottest)
    nodes = np.array([_isobar(fluid, line, cold, columns, i, hottest) for i in range(len(x))])
    liquid_density = cold.density[0]
    nodes[:, :, 4] = np.log(nodes[:, :, 4] / liquid_density)
    row_scale = (layout.BUCKET_COUNT - 1) / (x[-1] - x[0])
    column_scale = (layout.BUCKET_COUNT - 1) / math.sqrt(columns[-1])
    buckets = np.arange(layout.BUCKET_COUNT)
    guess_scale = (layout.GUESS_COUNT - 1) / (fluid.Tc / line.T[-1, 0] - 1)
    inverse = 1 + np.arange(layout.GUESS_COUNT) / guess_scale
    log_T = np.linspace(math.log(cold.T[0]), math.log(hottest), layout.TEMPERATURE_COUNT + 1)
    fluid.move(1e-6, fluid.Tc)
    constants = {
        MOLAR_MASS: fluid.molar_mass,
        CONDENSES_BELOW: fluid.Tc,
        layout.CRITICAL_PRESSURE: fluid.Pc,
        layout.CRITICAL_TEMPERATURE: fluid.Tc,
        layout.CRITICAL_ENTHALPY: line.h[0, 0],
        layout.CRITICAL_DENSITY: fluid.critical_density,
        layout.TRIPLE_PRESSURE: fluid.triple_pressure,
        layout.TRIPLE_TEMPERATURE: fluid.triple_temperature,
        layout.HIGHEST_PRESSURE: highest,
        layout.HIGHEST_TEMPERATURE: max(2 * fluid.flash.Tmax(), 1500.0),
        layout.STATED_TEMPERATURE: fluid.flash.Tmax(),
        layout.LIQUID_DENSITY: liquid_density,
        layout.GAS_SPECIFIC_HEAT: fluid.point.cp0mass(),
        layout.ROW_COUNT: len(x),
        layout.COLUMN_COUNT: len(columns),
        layout.ROW_SCALE: row_scale,
        layout.COLUMN_SCALE: column_scale,
        layout.SATURATION_SCALE: 1 / line.root[1],
        layout.GUESS_SCALE: guess_scale,
        layout.LOG_COLDEST: log_T[0],
        layout.TEMPERATURE_SCALE: 1 / (log_T[1] - log_T[0]),
    }
    slopes = _slopes(line.h)
    arrays = {
        layout.ROW_BUCKETS: _below(x, x[0] + buckets / row_scale),
        layout.COLUMN_BUCKETS: _below(columns, (buckets / column_scale) ** 2),
        layout.TEMPERATURE_BUCKETS: _columns_near(
            np.exp(0.5 * (log_T[1:] + log_T[:-1])), nodes[:, :, 0], line, cold, columns
        ),
        layout.ROWS: np.c_[x, pressures, cold.h, cold.h_by_x, melting, _monotone(x, melting)],
        layout.COLUMNS: columns,
        layout.NODES: nodes,
        layout.SATURATION: np.c_[
            line.h[:, 0], slopes[:, 0], line.h[:, 1], slopes[:, 1], line.surface_tension
        ],
        layout.GUESSES: np.interp(inverse, fluid.Tc / line.T[:, 0], -(line.root**2)),
    }
    block = np.concatenate([np.zeros(layout.ARRAYS), *(part.ravel() for part in arrays.values())])
    block[list(constants)] = list(constants.values())
    block[list(arrays)] = np.cumsum([layout.ARRAYS, *(a.size for a in arrays.values())])[:-1]
    if not np.isfinite(block).all():
        raise ValueError("its equation of state fails at some states")
    return block


class _SaturationLine:
    """Liquid and vapor (the two columns of each array) from the critical point down."""

    def __init__(self, fluid: Equation) -> None:
        lowest = min(1e-6, 0.1 * fluid.triple_pressure / fluid.Pc)  # where the gas is ideal
        lowest = max(lowest, 1e-5 / fluid.Pc)  # CoolProp's saturation states fail at less
        self.root = np.linspace(0, math.sqrt(-math.log(lowest)), layout.SATURATION_COUNT)
        pressures = fluid.Pc * np.exp(-(self.root**2))
        found = np.full((len(pressures), 2, 4), math.nan)
        fluid.move(fluid.critical_density, fluid.Tc)
        found[0] = fluid.Tc, fluid.critical_density, fluid.point.hmass(), 0.0
        real = int(np.sum(pressures > fluid.triple_pressure))
        for index in range(1, real):
            with suppress(ValueError):
                P = pressures[index]
                sides = [(*fluid.saturated(P, side), fluid.surface_tension()) for side in (0, 1)]
                # Close to the critical point, CoolProp's lines for blends such as air can stray.
                if sides[0][2] < sides[1][2] and sides[0][0] < np.nanmin(found[:index, 0, 0]):
                    found[index] = sides
        for side, column in np.ndindex(2, 4):
            found[:real, side, column] = _mended(self.root[:real], found[:real, side, column])
        self._continue(fluid, pressures, found, real)
        self.T, self.density, self.h = found[:, :, 0], found[:, :, 1], found[:, :, 2]
        self.surface_tension = found[:, 0, 3]

    @staticmethod
    def _continue(fluid: Equation, pressures: Floats, found: Floats, real: int) -> None:
        """Below the triple point: Clausius and Clapeyron's line, with supercooled liquid."""
        last, before = found[real - 1], found[real - 2]
        slope = (1 / last[:, 0] - 1 / before[:, 0]) / math.log(
            pressures[real - 1] / pressures[real - 2]
        )
        cp = (last[0, 2] - before[0, 2]) / (last[0, 0] - before[0, 0])
        for index in range(real, len(pressures)):
            P, row = pressures[index], found[index]
            row[:] = found[index - 1]
            row[:, 0] = 1 / (1 / last[:, 0] + slope * math.log(P / pressures[real - 1]))
            # The same law as the look-up follows below its coldest liquid.
            row[0, 2] = last[0, 2] + cp * last[0, 0] * (1 - last[0, 0] / row[0, 0])
            with suppress(ValueError):
                ideal = P * fluid.molar_mass / (GAS_CONSTANT * row[1, 0])
                row[1, 1:3] = fluid.solve_density(P, row[1, 0], ideal), fluid.point.hmass()

    def at(self, values: Floats, x: Floats, side: int) -> Floats:
        return np.interp(np.sqrt(np.maximum(-x, 0)), self.root, values[:, side])


class _ColdEdge:
    """The table's first column: liquid on a smooth curve a little below the melting line."""

    def __init__(self, fluid: Equation, x: Floats, melting: Floats) -> None:
        self.x, pressures = x, fluid.Pc * np.exp(x)
        rise = np.maximum(melting / fluid.triple_temperature - 1, 0)
        # A power law in P that stays under the line, and meets it where it comes closest.
        shapes = [(1 + (pressures / knee) ** 2) ** 0.3 - 1 for knee in np.geomspace(1e5, 1e11, 200)]
        shape = next((shape for shape in shapes if np.all(shape <= rise + 0.01)), 0 * x)
        self.T = 0.98 * min(melting.min(), fluid.triple_temperature) * (1 + shape)
        self.density, self.h = np.empty_like(x), np.empty_like(x)
        density = fluid.saturated(1.01 * fluid.triple_pressure, 0).density * 1.01
        for index, (P, T) in enumerate(zip(pressures, self.T, strict=True)):
            self.density[index] = density = fluid.solve_density(P, T, density)
            self.h[index] = fluid.point.hmass()
        self.h_by_x = pressures * np.gradient(self.h, pressures, edge_order=2)
        # Differences of h are rounding noise at the lowest pressures.
        self.h_by_x[x < -5] = (pressures * (self.h_by_x / pressures)[x >= -5][0])[x < -5]


def _rows(lowest: float, highest: float) -> Floats:
    """Values of x that crowd toward the critical pressure."""
    below, above = [0.0], [0.0]
    while below[-1] > lowest:
        below.append(below[-1] - min(0.002 - 0.11 * below[-1], 0.25))
    while above[-1] < highest - 0.05:
        above.append(above[-1] + min(0.002 + 0.14 * above[-1], 0.15))
    return np.r_[below[:0:-1], np.array(above) * highest / above[-1]]


def _columns(fluid: Equation, line: _SaturationLine, cold: _ColdEdge, hottest: float) -> Floats:
    """Enthalpies above the cold edge, closest in cold liquid and where vapor meets the dome."""
    critical = line.h[0, 0] - np.interp(0.0, cold.x, cold.h)
    vapor = line.h[:, 1] - np.interp(-(line.root**2), cold.x, cold.h)
    first, last = vapor[-1], vapor.max()
    fluid.move(1e-6, fluid.triple_temperature)
    gas_step = 0.015 * fluid.point.cp0mass() * fluid.triple_temperature
    fluid.move(1e-6, hottest)
    top, columns = fluid.point.hmass() - cold.h[0], [0.0]
    while (h := columns[-1]) < top:
        step = min(critical / 60, critical / 150 + 0.04 * h) + 0.05 * max(h - last, 0)
        away = 0.2 * (first - h) if h < first else 0.015 * (h - first) + 0.04 * max(h - last, 0)
        columns.append(h + min(step, gas_step + away, critical / 150 + 0.1 * abs(h - critical)))
    return np.array(columns)


def _isobar(
    fluid: Equation, line: _SaturationLine, cold: _ColdEdge, columns: Floats, i: int, hottest: float
) -> Floats:
    """One row of nodes, with density in place of its logarithm."""
    x, count = cold.x[i : i + 1], len(columns)
    P, enthalpies = fluid.Pc * math.exp(x[0]), cold.h[i] + columns
    nodes = np.full((count, layout.NODE_SIZE), math.nan)

    def march(indices: range, density: float, T: float) -> None:
        fluid.move(density, T)
        h, (_, T_by_h, _, density_by_h) = fluid.point.hmass(), fluid.slopes()
        for j in indices:
            step, h = enthalpies[j] - h, enthalpies[j]
            guess = density / max(1 - density_by_h / density * step, 0.5), T + T_by_h * step
            try:
                density, T = fluid.solve(P, h, *guess)
                nodes[j] = node = _node(fluid, P, cold.h_by_x[i], density, T)
            except (ValueError, OverflowError):
                return
            T_by_h, density_by_h = node[2], node[6] * density

    # Every corner of a cell that touches one phase takes that phase, even inside the dome.
    span = np.linspace(cold.x[max(i - 1, 0)], cold.x[min(i + 1, len(cold.x) - 1)], 21)
    edge = np.interp(span, cold.x, cold.h)
    liquid_end = int(np.searchsorted(columns, np.max(line.at(line.h, span, 0) - edge))) + 1
    vapor_start = int(np.searchsorted(columns, np.min(line.at(line.h, span, 1) - edge))) - 1
    if x[0] >= 0:
        split = count
        march(range(count), cold.density[i], cold.T[i])
    else:
        split = (liquid_end + vapor_start) // 2
        march(range(min(liquid_end + 1, split)), cold.density[i], cold.T[i])
        start = int(np.searchsorted(enthalpies, line.at(line.h, x, 1)[0]))
        T = line.at(line.T, x, 1)[0]
        density = math.exp(line.at(np.log(line.density), x, 1)[0])
        march(range(start, count), density, T)
        march(range(start - 1, max(vapor_start - 1, split) - 1, -1), density, T)
    for part in (slice(split), slice(split, count)):
        _fill(nodes[part], columns[part])
    return nodes


def _node(fluid: Equation, P: float, cold_by_x: float, density: float, T: float) -> list[float]:
    """A node's values and slopes. Second slopes come from a small step along the isobar."""

    def sample(density: float) -> tuple[float, ...]:
        T_by_P, T_by_h, by_P, by_h = fluid.slopes()
        T_by_x, log_by_x = P * T_by_P + cold_by_x * T_by_h, (P * by_P + cold_by_x * by_h) / density
        return T_by_x, T_by_h, log_by_x, by_h / density, *fluid.transport()

    here = sample(density)
    step = 1e-6 / max(abs(here[1]) / T, abs(here[3]))
    fluid.move(density * (1 + here[3] * step), T + here[1] * step)
    slope = [
        (b - a) / step for a, b in zip(here, sample(density * (1 + here[3] * step)), strict=True)
    ]
    return [
        *(T, here[0], here[1], slope[0]),
        *(density, here[2], here[3], slope[2]),
        *(here[4], slope[4], here[5], slope[5]),
    ]


def _fill(nodes: Floats, columns: Floats) -> None:
    """Give values to the nodes of one phase that have none, from the nearest that do."""
    if not len(nodes):
        return
    for first, last in ((0, 8), (8, 10), (10, 12)):
        part = nodes[:, first:last]
        good = np.flatnonzero(np.isfinite(part).all(axis=1) & (part[:, 0] > 0))
        if not len(good):
            raise ValueError("its equation of state or transport model fails along an isobar")
        nearest = good[np.rint(np.interp(columns, columns[good], range(len(good)))).astype(int)]
        part[:] = part[nearest]
        if first == 0:
            distance = columns - columns[nearest]
            part[:, 0] += np.clip(part[:, 2] * distance, -0.5 * part[:, 0], None)
            part[:, 4] *= np.exp(np.clip(part[:, 6] * distance, -2, 2))
        else:  # slopes are limited so that the cubics stay positive
            limit = 1.4 * part[:, 0] / np.gradient(columns) if len(columns) > 1 else 0.0
            part[:, 1] = np.clip(part[:, 1], -limit, limit)


def _mended(x: Floats, y: Floats) -> Floats:
    """Values with their gaps filled in by straight lines, which also go on past the last one."""
    good = np.isfinite(y)
    x_good, y_good = x[good], y[good]
    slope = (y_good[-1] - y_good[-2]) / (x_good[-1] - x_good[-2])
    return np.interp(x, x_good, y_good) + slope * np.maximum(x - x_good[-1], 0)


def _below(points: Floats, starts: Floats) -> Floats:
    """The index of a cell that begins safely at or below each start."""
    return np.clip(np.searchsorted(points, starts - 1e-9 * np.abs(starts)) - 1, 0, len(points) - 2)


def _columns_near(
    wanted: Floats, T: Floats, line: _SaturationLine, cold: _ColdEdge, columns: Floats
) -> Floats:
    """For each row of nodes' temperatures, the cells that hold some others."""
    liquid, vapor = ((line.at(line.h, cold.x, side) - cold.h)[:, None] for side in (0, 1))
    boiling = (liquid < columns) & (columns < vapor)
    stable = np.where(boiling, line.at(line.T, cold.x, 0)[:, None], T)
    return np.array([_below(np.maximum.accumulate(row), wanted) for row in stable])


def _slopes(values: Floats) -> Floats:
    """Slopes per point down the columns of an array, to fourth order away from its ends."""
    slopes = np.gradient(values, axis=0, edge_order=1)
    slopes[2:-2] = (8 * (values[3:-1] - values[1:-3]) - values[4:] + values[:-4]) / 12
    return slopes


def _monotone(x: Floats, y: Floats) -> Floats:
    """Slopes for a cubic that does not overshoot at a corner (Fritsch and Carlson, 1980)."""
    chords = np.abs(np.diff(y) / np.diff(x))
    limit = 3 * np.minimum(np.r_[chords[0], chords], np.r_[chords, chords[-1]])
    return np.clip(np.exp(x) * np.gradient(y, np.exp(x), edge_order=2), -limit, limit)
