"""Adiabatic flow in a duct of one bore, for any fluid: gas, liquid or flashing.

Pressures and enthalpies are totals, as in a lump. Friction over dx costs T ds = (f dx / D) u^2 / 2,
and at a fixed total enthalpy T0 ds = -dP0 / density0. So K velocity heads at a mass flux G lower
the total pressure by K G^2 / 2 over the mean of `density^2 T / (density0 T0)`, which is called the
effective density here. For a perfect gas this is Fanno flow.
"""

import math
from typing import NamedTuple

from fluidnet.compiling.memory import pointer
from fluidnet.correlations.blending import quadrature, ramp
from fluidnet.properties.base import CONDENSES_BELOW
from fluidnet.properties.mixtures.species import for_density
from fluidnet.properties.state import State, at_enthalpy, expand

# Gauss and Legendre's eight points on (0, 1) are these and their mirror images.
_POINTS = (0.01985507175123188, 0.10166676129318664, 0.2372337950418355, 0.4082826787521751)
_WEIGHTS = (0.05061426814518813, 0.11119051722668724, 0.15685332293894363, 0.181341891689181)
_STIFF = 1e-3  # a fluid whose density changes by less than this share is incompressible
_SURELY_SOFT = 3.0 * _STIFF  # a change by the speed of sound that needs no closer look
_DEEPEST = 0.45  # of the pressure; any flow chokes before its velocity head is that large


class Section(NamedTuple):
    """The moving fluid at one place."""

    effective: float  # density
    density: float
    sound_speed: float
    may_choke: bool


class Passage(NamedTuple):
    """What a flux does between two total pressures."""

    effective: float  # mean density
    beyond: float  # total pressure lost past the outlet: to the exit loss, or to choking
    density: float  # at the outlet
    mach: float  # at the outlet
    choked: float


def never_flashes(fluid: State) -> bool:
    """Whether this is a `Liquid`, which has no vapor."""
    return pointer(fluid.fluid)[CONDENSES_BELOW] == math.inf


def _changes_phase(first: State, second: State) -> bool:
    return first.quality != second.quality and not 0.0 < first.quality < 1.0


def passage(upstream: State, back: float, flux: float, exit_loss: float) -> Passage:
    """A flux from a lump to the pressure `back`, with `exit_loss` velocity heads lost at exit."""
    inlet, density = upstream.P, upstream.density
    head = 0.5 * flux * flux / density
    if never_flashes(upstream):
        return Passage(
            density, exit_loss * head, density, flux / density / upstream.sound_speed, 0.0
        )
    low = min(back, inlet)
    depth = min(1.1 * head, 0.9 * low)
    stiffness = density * upstream.sound_speed**2
    is_soft = upstream.quality > 0.0 and (upstream.quality < 1.0 or stiffness < 2.0 * inlet)
    if is_soft and inlet - low + depth > _SURELY_SOFT * stiffness:
        return _compressible(upstream, False, back, flux, exit_loss)
    # One look a little below the lowest static pressure tells whether the density changes at all.
    lowest = for_density(upstream, low - depth, upstream.h - depth / density)
    change = abs(lowest.density / density - 1.0)
    mean = 0.5 * (density + lowest.density)
    if change <= _STIFF and not _changes_phase(upstream, lowest):
        return Passage(mean, exit_loss * head, mean, flux / mean / lowest.sound_speed, 0.0)
    # Liquid chokes as it starts to flash, before its density shows it.
    barely = _changes_phase(upstream, lowest) and lowest.density > 0.3 * density
    full = _compressible(upstream, barely, back, flux, exit_loss)
    share = ramp(change, _STIFF, 2.0 * _STIFF)
    mean += share * (full.effective - mean)
    # Just as a liquid's passage turns compressible, its exit loss must not jump.
    beyond = full.beyond + (1.0 - share) * exit_loss * (head - 0.5 * flux * flux / full.density)
    return Passage(mean, beyond, full.density, full.mach, full.choked)


def _compressible(
    upstream: State, barely: bool, back: float, flux: float, exit_loss: float
) -> Passage:
    inlet, outlet, choked = upstream.P, back, 0.0
    last = section(upstream, min(back, inlet), flux)
    if flux > 0.0 and (last.may_choke or barely or exit_loss > 0.0):
        outlet, choked = _outlet_pressure(upstream, inlet, back, flux, exit_loss)
        if outlet > back:
            last = section(upstream, min(outlet, inlet), flux)
    mean, span = last.effective, inlet - outlet
    if span > 0.0:
        first = section(upstream, inlet, flux).effective
        mean = 0.5 * (first + last.effective)
        share = ramp(abs(first - last.effective) / mean, 0.03, 0.06)
        if share > 0.0:
            # Points crowd toward the outlet, where a choking flow's density has no finite slope.
            total = 0.0
            for index in range(8):
                s = _POINTS[index] if index < 4 else 1.0 - _POINTS[index - 4]
                here = section(upstream, outlet + span * s * s, flux)
                total += 2.0 * s * _WEIGHTS[index % 4] * here.effective
            mean += share * (total - mean)
    speed = flux / last.density
    mach = 1.0 if choked else min(speed / last.sound_speed, 1.0)
    return Passage(mean, outlet - back, last.density, mach, choked)


def section(like: State, P: float, flux: float) -> Section:
    """The fluid that moves at a flux, at a total pressure and the total enthalpy of `like`.

    It is looked up one velocity head below the total pressure. The rest of the expansion follows
    a closed form whose constants are matched to a perfect gas's area-Mach relation, and to the
    choking point of Leung's omega law for a flashing mixture.
    """
    rest = like if P == like.P else for_density(like, P, like.h)
    depth = min(0.5 * flux * flux / (rest.density * P), _DEEPEST)
    if depth < 1e-12:
        return Section(rest.density, rest.density, rest.sound_speed, False)
    moving = for_density(rest, P * (1.0 - depth), like.h - depth * P / rest.density)
    # More growth than this means a flux past choking, as when a moving column starts to cavitate.
    growth = min(max(rest.density / moving.density, 1.0), 1.5)
    omega = (growth - 1.0) * (1.0 - depth) / depth
    softness = (omega - 1.0) / (omega + 7.0)
    swell, cooling = math.log(growth), math.log(moving.T / rest.T)
    room = 1.0 - swell / (0.203 + 0.19 * softness)  # about 1 - (flux / choked flux)^2
    root = math.sqrt(0.5 * (room + quadrature(room, 0.01)))
    further = 1.0 / (1.0 - (0.585 + 0.15 * softness) * (1.0 - root))
    whole = further * swell
    density = rest.density * math.exp(-whole)
    return Section(
        density * math.exp(further * cooling - whole),
        density,
        moving.sound_speed * math.exp(0.5 * (further - 1.0) * cooling),
        growth > 1.04 or _changes_phase(rest, moving),
    )


def _spare(
    like: State, P: float, back: float, flux: float, exit_loss: float
) -> tuple[float, float]:
    """The most flux^2 that the outlet passes at a total pressure, less flux^2; and if it chokes."""
    static = max(P - (P - back) / exit_loss, 0.0) if exit_loss > 0.0 else 0.0
    throat = expand(at_enthalpy(like, P, like.h), max(static, 1e-3 * P))
    return throat.flux * throat.flux - flux * flux, throat.choked


def _outlet_pressure(
    like: State, inlet: float, back: float, flux: float, exit_loss: float
) -> tuple[float, float]:
    """The least total pressure at which the outlet passes the flux, and whether it is choked."""
    low, below, above, choked = back, -flux * flux, -1.0, 0.0
    high = highest = max(inlet, 1.5 * back)
    if exit_loss == 0.0:
        below = _spare(like, low, back, flux, exit_loss)[0]
        if below >= 0.0:
            return back, 0.0
        # The flux that chokes is about proportional to the pressure.
        high = back * (flux * flux / (below + flux * flux)) ** 0.6
        if back < high < highest:
            above, choked = _spare(like, high, back, flux, exit_loss)
            low, below = (low, below) if above > 0.0 else (high, above)
    if not above > 0.0:
        high = highest
        above, choked = _spare(like, high, back, flux, exit_loss)
    if above <= 0.0:
        return high - 0.5 * (1.0 + exit_loss) * above / like.density, choked
    # False position, as improved by Anderson and Bjorck (1973).
    P = high
    for count in range(60):
        before, P = P, high - above * (high - low) / (above - below)
        if abs(P - before) <= (1e-8 if count else 1e-12) * (P - back) + 4e-16 * P:
            break  # it converges so fast that the error left is far smaller
        spare, choked = _spare(like, P, back, flux, exit_loss)
        if abs(spare) <= 1e-13 * flux * flux:
            break
        if spare * above < 0.0:
            low, below = high, above
        else:
            below *= 1.0 - spare / above if abs(spare) < abs(above) else 0.5
        high, above = P, spare
    return P, choked
