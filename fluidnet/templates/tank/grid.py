"""Where the layers are. All follows from the liquid's volume, smoothly and with no events.

Rows are numbered up from the bottom, liquid first. Each liquid layer keeps its volume and its depth
below the surface until the bottom of the tank reaches it, so the liquid drains and fills without
passing from layer to layer. The gas layers keep their shares of the ullage. Both are thinnest at
the surface, the gas also at the top, and none ever vanishes.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from fluidnet.compiling.memory import Floats, Pointer, pointer
from fluidnet.correlations.blending import ramp
from fluidnet.elements.contract.element import GRAVITY, Element
from fluidnet.elements.contract.fields import derived
from fluidnet.properties.mixtures.species import mole_fraction, species_state
from fluidnet.properties.state import State, saturated_at
from fluidnet.templates.shape import Shape

# Shares of the tank's volume. An empty tank keeps a RESIDUE of liquid, which takes no heat and
# gives no vapor. It does both in full from a PUDDLE up.
RESIDUE, PUDDLE = 2e-5, 4e-4
# The ullage never vanishes either. At the BRIM it stops trading vapor, and liquid spills into it.
NEARLY_FULL, BRIM = 0.9994, 0.9998
_SHARED = 2e-3  # of the liquid, which is spread evenly over its layers
_STRETCH = 5.0  # the logarithm of the thickest liquid layer over the thinnest, as they grow many
_GAS_PINCH = 0.7  # how much thinner than the mean the gas layers are at both ends
_INTERVALS = 400
_LEAST_GRAVITY = 1e-6  # m/s^2; the laws of pools have no limit at zero

_VOLUME, _LIQUID_ROWS, _TABLE, _KEPT, _CUTS = range(5)
_KEPT_SIZE = 6  # a liquid's volume, and the Level that it gives


class Level(NamedTuple):
    """A level in the tank, and what lies below it."""

    volume: float
    height: float
    area: float  # of the wall
    section: float
    rim: float  # the length of its edge


def pack(shape: Shape, liquid_rows: int, gas_rows: int) -> Floats:
    """The numbers that `level` reads."""
    depths = shape.volume * _depths(liquid_rows)
    cuts = np.append(depths, gas_cuts(gas_rows)[1:])
    # Even steps in sqrt(share) - sqrt(1 - share), in which a rounded head has no singularity.
    place = np.linspace(-1.0, 1.0, _INTERVALS + 1)
    rows = shape.at(shape.volume * (0.5 + 0.5 * place * np.sqrt(2 - place**2)))
    rows = np.vstack([2 * rows[0] - rows[1], rows, 2 * rows[-1] - rows[-2]])
    head = [shape.volume, liquid_rows, _CUTS + len(cuts), _CUTS + len(cuts) + rows.size]
    return np.concatenate([head, cuts, rows.ravel(), np.full(2 * _KEPT_SIZE * len(cuts), math.nan)])


def gas_cuts(count: int) -> Floats:
    """The share of the ullage below each gas layer, and then 1."""
    turns = np.linspace(0.0, 2 * math.pi, count + 1)
    return np.asarray((turns - _GAS_PINCH * np.sin(turns)) / (2 * math.pi))


def middles(liquid_rows: int) -> list[float]:
    """The share of the tank that lies between the surface and each liquid layer's middle."""
    cuts = _depths(liquid_rows)
    return list(map(float, 0.5 * (cuts[:-1] + cuts[1:])))


def _depths(count: int) -> Floats:
    return np.asarray(np.expm1(np.linspace(_STRETCH, 0.0, count + 1)) / math.expm1(_STRETCH))


def level(grid: float, boundary: float, liquid: float) -> Level:
    """The bottom of a row, given the liquid's volume.

    Every element of the row asks, and a Jacobian goes back and forth between two volumes. So the
    last two answers are kept.
    """
    start = int(grid) + 8 * (int(pointer(grid)[_KEPT]) + 2 * _KEPT_SIZE * int(boundary))
    newer, older = pointer(start), pointer(start + 8 * _KEPT_SIZE)
    kept = older if older[0] == liquid else newer
    if kept[0] != liquid:
        _keep_level(grid, boundary, liquid, newer)
    return Level(kept[1], kept[2], kept[3], kept[4], kept[5])


def _keep_level(grid: float, boundary: float, liquid: float, kept: Pointer) -> None:
    for index in range(_KEPT_SIZE):
        kept[_KEPT_SIZE + index] = kept[index]
    kept[0] = liquid
    numbers = pointer(grid)
    whole, count, cut = numbers[_VOLUME], numbers[_LIQUID_ROWS], numbers[_CUTS + int(boundary)]
    liquid = min(max(liquid, 1e-3 * RESIDUE * whole), (1.0 - 1e-6) * whole)
    if boundary > count:
        volume = liquid + cut * (whole - liquid)
    elif boundary == count:
        volume = liquid
    elif boundary > 0.0:
        # The liquid less a depth, or nothing, with the corner rounded.
        below = -math.expm1(-0.125 * math.log1p((liquid / cut) ** 8))
        volume = liquid * ((1.0 - _SHARED) * below + _SHARED * boundary / count)
    else:
        volume = 0.0
    share = min(volume / whole, 1.0)
    place = 0.5 * _INTERVALS * (1.0 + math.sqrt(share) - math.sqrt(1.0 - share))
    index = min(int(place), _INTERVALS - 1)
    first, along = grid + 8.0 * (numbers[_TABLE] + 4 * index), place - index
    kept[1] = volume
    for column in range(4):
        kept[2 + column] = _spline(first + 8.0 * column, along)


def _spline(address: float, t: float) -> float:
    """A cubic B-spline through every fourth number. It is smooth, and monotonic where they are."""
    y, s = pointer(address), 1.0 - t
    ends = s**3 * y[0] + t**3 * y[12]
    return (
        ends + (4.0 - 3.0 * t * t * (1.0 + s)) * y[4] + (4.0 - 3.0 * s * s * (1.0 + t)) * y[8]
    ) / 6.0


def rising(value: float, width: float) -> float:
    """The value where it is positive, else 0, with the corner rounded over a width."""
    return value * value / (value + width) if value > 0.0 else 0.0


def centering(behind: float, ahead: float, noise: float) -> float:
    """How far to move a value carried out of a layer toward the mean with the next one's.

    Given the changes into and out of that layer, it is 1 where they are alike (second order) and 0
    at a front or a peak (upwind), so that no new extreme appears. The form is van Albada's.
    """
    if math.isnan(behind):
        return 0.0
    least = noise * noise
    return (2.0 * max(behind * ahead, 0.0) + least) / (behind * behind + ahead * ahead + least)


class Placed(Element):
    """An element that belongs to one row of a tank. The template sets these fields."""

    grid: Any = derived(None, kind="array")
    row: float = derived()
    liquid_volume: float = derived()
    gravity: float = derived(GRAVITY)
    # The propellant boils between these pressures. Both are 0 if it has no vapor.
    lowest_pressure: float = derived()
    highest_pressure: float = derived()

    def floor(self, offset: float) -> Level:
        """The bottom of its row, or of one some rows above."""
        return level(self.grid, self.row + offset, self.liquid_volume)

    def surface(self) -> Level:
        return level(self.grid, pointer(self.grid)[_LIQUID_ROWS], self.liquid_volume)

    def is_liquid(self) -> bool:
        return self.row < pointer(self.grid)[_LIQUID_ROWS]

    def fill(self) -> float:
        return self.liquid_volume / pointer(self.grid)[_VOLUME]

    def wetness(self) -> float:
        """0 in a dry tank, and 1 once it holds a puddle."""
        return ramp(self.fill(), RESIDUE, PUDDLE)

    def headroom(self) -> float:
        """1 until the tank is nearly full, and 0 at the brim."""
        return ramp(self.fill(), BRIM, NEARLY_FULL)

    def buoyancy(self) -> float:
        """The acceleration that drives convection."""
        return max(self.gravity, _LEAST_GRAVITY)

    def boiling_pressure(self, P: float) -> float:
        return min(max(P, self.lowest_pressure), self.highest_pressure)

    def vapor_share(self, gas: State, place: int) -> float:
        """The propellant's mole fraction in a gas layer, less any liquid that floods it."""
        share = min(mole_fraction(gas, place), 1.0)
        # Above the critical pressure, the quality is only a label, and jumps.
        if gas.quality < 1.0 and gas.P < self.highest_pressure:
            saturated = saturated_at(species_state(gas, place), gas.T, 1.0).P / gas.P
            flooded = ramp(gas.quality, 1.0, 0.9) * ramp(gas.P / self.highest_pressure, 1.0, 0.9)
            share -= flooded * max(share - saturated, 0.0)
        return share
