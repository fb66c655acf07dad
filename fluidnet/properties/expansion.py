"""Isentropic expansion in equilibrium, dh = dP / density, for any fluid that gives its states.

The flux is greatest where the speed first reaches the speed of sound. That speed drops abruptly
at the saturation line, so the line is located, and subcooled liquid often chokes right on it.
Steps depend smoothly on the upstream state, and never on a back pressure that is not reached.
"""

import math
from typing import NamedTuple

from fluidnet.compiling.memory import Pointer, pointer, scratch
from fluidnet.properties import memo, state as at
from fluidnet.properties.base import FOR_EXPANSION, MARGIN, STRIDE, VOLUME_SLOPE


class _Point(NamedTuple):
    P: float
    h: float
    energy: float  # kinetic; summed apart from h, where a small drop would be lost in rounding
    volume: float
    slope: float  # of volume with pressure, along the isentrope
    margin: float  # positive in two phases
    excess: float  # the Mach number squared, less one
    scale: float  # on the fluid's volumes, so that they join the start's exactly
    tried: float  # the enthalpy at which the fluid was asked
    stride: float


def _step(p: Pointer, start: _Point, P: float) -> _Point:
    """Predict h by a series, ask the fluid there, and correct by Hermite's rule."""
    change = P - start.P
    softness = -start.slope * start.P / start.volume  # 1 / gamma in a perfect gas
    # This curvature is close for gas, for liquid and for a boiling mixture.
    bend = min(2.3 * softness, 2.0) * softness * start.volume * (change / start.P) ** 2
    guess = change * (start.volume + 0.5 * change * start.slope + bend / 6.0)
    at.ask(p, FOR_EXPANSION, P, start.h + guess)
    tried = start.scale / p[at.DENSITY]
    slope = -tried / (p[at.DENSITY] * p[at.SOUND_SPEED] ** 2)
    rise = change * (0.5 * (start.volume + tried) + change * (start.slope - slope) / 12.0)
    by_h = start.scale * p[VOLUME_SLOPE]
    shift = min(max((rise - guess) * by_h, -0.1 * tried), 0.1 * tried)
    shift /= max(1.0 - 0.5 * change * by_h, 0.5)
    # The bound holds on any isentrope. It acts only where a step jumps the saturation line.
    rise = min(rise + 0.5 * change * shift, 0.5 * change * start.volume)
    volume, energy = tried + shift, start.energy - rise
    slope *= volume / tried
    excess = -2.0 * energy * slope / (volume * volume) - 1.0
    return _Point(
        P, start.h + rise, energy, volume, slope, p[MARGIN], excess, start.scale,
        start.h + guess, p[STRIDE],
    )  # fmt: skip


def _locate(p: Pointer, start: _Point, far: _Point, line: bool) -> tuple[_Point, _Point]:
    """The points just before and after the saturation line, or the sonic point.

    This is false position as improved by Anderson and Bjorck (1973).
    """
    near, tolerance = start, (1e-12 if line else 1e-9) * start.P
    before, after = (near.margin, far.margin) if line else (near.excess, far.excess)
    side, moved_near = before > 0.0, False
    for count in range(60):
        span = near.P - far.P
        if not span > 2.0 * tolerance:
            break
        share = before / (before - after) if count < 20 and before != after else 0.5
        point = _step(p, start, near.P - min(max(share * span, tolerance), span - tolerance))
        value = point.margin if line else point.excess
        if not line and abs(value) < 1e-9:
            return point, point
        is_near = (value > 0.0) == side
        replaced = before if is_near else after
        damping = 1.0
        if count > 0 and is_near == moved_near:
            damping = 1.0 - value / replaced if abs(value) < abs(replaced) else 0.5
        if is_near:
            near, before, after = point, value, after * damping
        else:
            far, before, after = point, before * damping, value
        moved_near = is_near
    return near, far


def _across(p: Pointer, near: _Point, far: _Point) -> _Point:
    """The point on the saturation line, with the speed of sound of the side that lies ahead."""
    at.ask(p, FOR_EXPANSION, far.P, far.tried)
    slope = -near.volume / (p[at.DENSITY] * p[at.SOUND_SPEED] ** 2)
    excess = -2.0 * near.energy * slope / near.volume**2 - 1.0
    scale = near.volume * p[at.DENSITY]
    return _Point(
        near.P, far.tried, near.energy, near.volume, slope, far.margin, excess, scale, far.tried,
        p[STRIDE],
    )  # fmt: skip


def expand_isentropically(fluid: int, request: int, buffer: int) -> float:
    """Answer EXPAND for any fluid that answers FOR_EXPANSION."""
    p = pointer(buffer)
    key = (
        p[at.PRESSURE] + p[at.FIRST], p[at.ENTHALPY], memo.tag(fluid, request), p[at.PRESSURE],
        p[at.FIRST], p[at.DENSITY], p[at.TEMPERATURE], p[at.QUALITY], *at.read_state(p).fractions,
    )  # fmt: skip
    entry = memo.entry_for(pointer(fluid), key)
    if memo.holds(entry, key):
        memo.recall(entry, key, p, request)
    else:
        _expand(p)
        memo.keep(entry, key, p, request)
    return 1.0


def _expand(given: Pointer) -> None:
    p = scratch()
    for index in range(at.STATE_SIZE):
        p[index] = given[index]
    P, h, volume = max(given[at.PRESSURE], 1e-100), given[at.ENTHALPY], 1.0 / given[at.DENSITY]
    back, choked = min(given[at.FIRST], P), False
    # A head may have moved the pressure, even across the saturation line, so ask afresh.
    at.ask(p, FOR_EXPANSION, P, h)
    slope = -volume / (p[at.DENSITY] * p[at.SOUND_SPEED] ** 2)
    scale = volume * p[at.DENSITY]
    point = _Point(P, h, 0.0, volume, slope, p[MARGIN], -1.0, scale, h, p[STRIDE])
    line, line_flux = point, 0.0  # where it choked on the saturation line, if it has
    for _ in range(200):
        if choked or not point.P > back:
            break
        start = point
        softness = min(-start.slope * start.P / start.volume, 2.0)
        target = start.P * (1.0 - min(0.15 / math.sqrt(softness + 1e-30), 0.6, start.stride))
        point = _step(p, start, max(target, back))
        if start.excess > 0.0:
            # Near the critical point sound can outrun the flow again, to a second, higher peak.
            if point.excess > start.excess or start.stride > 0.3:
                break
            continue
        crossed = (point.margin > 0.0) != (start.margin > 0.0)
        if not (crossed or point.excess > 0.0):
            continue
        if back > target:
            whole = _step(p, start, target)
            whole_crossed = (whole.margin > 0.0) != (start.margin > 0.0)
            if whole_crossed or (whole.excess > 0.0 and not crossed):
                point, crossed = whole, whole_crossed
        far = point
        if crossed:
            point, far = _locate(p, start, point, True)
        if point.excess > 0.0:
            point, choked = _locate(p, start, point, False)[1], True
        else:
            point = _across(p, point, far)
            if point.excess > 0.0:
                line, line_flux = point, math.sqrt(2.0 * point.energy) / point.volume
    supersonic = point.excess > 0.0 and not choked
    if line_flux > 0.0 and (
        supersonic or line_flux * point.volume >= math.sqrt(2.0 * point.energy)
    ):
        point, choked = line, True
    speed = math.sqrt(2.0 * point.energy)
    given[at.THROAT], given[at.THROAT + 1] = speed / point.volume, point.P
    given[at.THROAT + 2] = 1.0 / point.volume
    given[at.THROAT + 3] = speed if choked else point.volume / math.sqrt(1e-300 - point.slope)
    given[at.THROAT + 4] = 1.0 if choked else 0.0
