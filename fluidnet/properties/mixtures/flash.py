"""How a mixture's species divide between gas and liquid, by Raoult's law, near one temperature.

Each species has a row of numbers: its state as a gas, its state as a liquid, and the places below.
Their straight-line extensions in temperature and pressure stand in for the tables here, so the many
trials that a nearly pure boiling fluid needs are cheap.
"""

import math

from fluidnet.compiling.memory import Pointer, pointer
from fluidnet.properties import state as at

GAS, LIQUID = 0, 22  # where its two states start
(
    MASS,  # per kg of mixture
    MOLES,  # per kg of mixture; 0 for a Liquid, which keeps to itself
    PRESSURE_RATIO,  # total pressure over vapor pressure; 0 if it cannot condense
    RATIO_SLOPE,  # of ln(vapor pressure) with temperature
    TRIAL_RATIO,  # PRESSURE_RATIO at the last trial
    SHARE,  # of its mass that is gas
    PARTIAL,  # its partial pressure over the total
    OTHER_SHARE,
    ASKED_SHARE,  # the share for which its saturation state was found
    VAPOR_PRESSURE,
    DEW,  # the temperatures at which its gas and its liquid are evaluated
    BUBBLE,
    FADING_HEAT,  # the slope of its gas's h by ln P, as `dense` takes over from Dalton's law
    RECORD,  # the address of its constants in the mixture's block
    MEMBER,  # and its number there
) = range(44, 59)
_ROUGH = 1e-5  # the error in a change of temperature that is not the last, over that change


def _liquid_per_gas(rows: Pointer, count: int) -> float:
    """Solve Rachford and Rice's equation for moles of liquid per mole of gas.

    The reciprocals of its positive and negative terms are nearly linear, and exactly so in a pair.
    """
    ratio, low, high = 0.0, 0.0, math.inf
    for _ in range(80):
        light = heavy = light_slope = heavy_slope = 0.0
        for index in range(count):
            row = pointer(rows[index])
            share = 1.0 / (1.0 + ratio * row[TRIAL_RATIO])
            term = row[MOLES] * (1.0 - row[TRIAL_RATIO]) * share
            if term > 0.0:
                light, light_slope = light + term, light_slope + term * row[TRIAL_RATIO] * share
            else:
                heavy, heavy_slope = heavy - term, heavy_slope - term * row[TRIAL_RATIO] * share
        if not (light > 0.0 and heavy > 0.0):
            break
        slope = heavy_slope * light / heavy - light_slope * heavy / light
        step = (heavy - light) / slope if slope > 0.0 else math.inf
        if abs(step) <= 1e-9 * ratio or (count == 2 and step < math.inf):
            return max(ratio + step, 0.0)
        low, high = (ratio, high) if heavy > light else (low, ratio)
        if low < ratio + step < high:
            ratio += step
        elif high == math.inf:
            ratio = max(1e3 * low, 1e-12)
        else:
            ratio = math.sqrt(max(low, 1e-6 * high) * high)
    return ratio


def divide(rows: Pointer, count: int, warming: float) -> tuple[float, float]:
    """Set each SHARE and PARTIAL. Return the dew and bubble sums; both are over 1 in two phases."""
    moles, dew, bubble = 1e-300, 0.0, 0.0
    for index in range(count):
        row = pointer(rows[index])
        ratio = row[PRESSURE_RATIO]
        if ratio > 0.0 and row[RATIO_SLOPE] * warming != 0.0:
            ratio *= math.exp(min(max(-row[RATIO_SLOPE] * warming, -50.0), 50.0))
        row[TRIAL_RATIO] = ratio
        moles, dew = moles + row[MOLES], dew + row[MOLES] * ratio
        bubble += row[MOLES] / max(ratio, 1e-100)
    wet, dry = dew > moles, bubble > moles
    liquid_per_gas = _liquid_per_gas(rows, count) if wet and dry else 0.0
    for index in range(count):
        row = pointer(rows[index])
        if row[MOLES] == 0.0:
            row[SHARE] = row[PARTIAL] = 0.0
        elif wet and not dry:
            row[SHARE], row[PARTIAL] = 0.0, row[MOLES] / (moles * row[TRIAL_RATIO])
        else:
            row[SHARE] = 1.0 / (1.0 + liquid_per_gas * row[TRIAL_RATIO])
            row[PARTIAL] = row[MOLES] / moles * row[SHARE] * (1.0 + liquid_per_gas)
    return dew / moles, bubble / moles


def phase_change(row: Pointer, phase: int, warming: float, rise: float) -> tuple[float, float]:
    """How a phase's h and the logarithm of its volume change, for changes in T and in P."""
    T, density = row[phase + at.TEMPERATURE], row[phase + at.DENSITY]
    cp, speed = row[phase + at.SPECIFIC_HEAT], row[phase + at.SOUND_SPEED]
    expansion = row[phase + at.EXPANSION] if row[MOLES] > 0.0 else 0.0
    softness = (1.0 / (speed * speed) + T * expansion * expansion / cp) / density
    return (
        cp * warming + (1.0 - expansion * T) / density * rise,
        expansion * warming - softness * rise,
    )


def liquid_rise(row: Pointer, P: float, warming: float) -> float:
    """A dissolved gas is taken as liquid at its own vapor pressure, which rises as it warms."""
    held = row[LIQUID + at.PRESSURE]
    return held * row[RATIO_SLOPE] * warming if P < held <= row[VAPOR_PRESSURE] else 0.0


def enthalpy(rows: Pointer, count: int, P: float, warming: float) -> tuple[float, float]:
    """The mixture's h as it is now divided, and its specific heat if no more changes phase."""
    h = cp = 0.0
    for index in range(count):
        row = pointer(rows[index])
        for phase in range(GAS, LIQUID + 1, LIQUID):
            mass = row[MASS] * (row[SHARE] if phase == GAS else 1.0 - row[SHARE])
            if mass > 0.0:
                rise = P * row[PARTIAL] - row[GAS + at.PRESSURE]
                rise = rise if phase == GAS else liquid_rise(row, P, warming)
                h += mass * (row[phase + at.ENTHALPY] + phase_change(row, phase, warming, rise)[0])
                cp += mass * row[phase + at.SPECIFIC_HEAT]
    return h, cp


def warming_to(
    rows: Pointer, count: int, P: float, T: float, h: float, most: float, close: float
) -> float:
    """The change of temperature, up to `most`, that gives h, with the species divided to suit.

    They must start divided for no change. A nearly pure fluid's h leaps at its boiling point,
    so the answer is a lever rule between the ends of a bracket. A change of more than `close` is
    not the last, and need not be exact.
    """
    found, cp = enthalpy(rows, count, P, 0.0)
    near, near_error = 0.0, found - h
    frozen = min(max(-near_error / cp, -most), most)
    volatile = False
    for index in range(count):
        volatile |= pointer(rows[index])[RATIO_SLOPE] != 0.0
    if not volatile:
        return frozen
    far = min(max(1.5 * frozen, -most), most)
    far_error = near_weight = far_weight = 0.0
    trial, moved_near = far, False
    for tries in range(120):
        divide(rows, count, trial)
        error = enthalpy(rows, count, P, trial)[0] - h
        is_near = (error > 0.0) == (near_error > 0.0)
        if tries == 0:
            if is_near:
                divide(rows, count, frozen)
                return frozen
            near_weight = near_error
        # False position, with the Illinois halving, and a bisection on every third try.
        halving = 0.5 if tries > 0 and is_near == moved_near else 1.0
        if is_near:
            near, near_error, near_weight, far_weight = trial, error, error, far_weight * halving
        else:
            far, far_error, far_weight, near_weight = trial, error, error, near_weight * halving
        moved_near = is_near
        slack = _ROUGH * abs(trial) if abs(trial) > close else 1e-15 * T
        if not abs(error) > cp * slack:
            return trial
        if abs(far - near) < 1e-15 * T or not abs(error) > 1e-13 * cp * T:
            break
        share = 0.5 if tries % 3 == 2 else near_weight / (near_weight - far_weight)
        trial = near + share * (far - near)
    lever = near_error / (near_error - far_error) if near_error != far_error else 0.0
    divide(rows, count, far)
    for index in range(count):
        pointer(rows[index])[OTHER_SHARE] = pointer(rows[index])[SHARE]
    divide(rows, count, near)
    gas = 0.0
    for index in range(count):
        row = pointer(rows[index])
        row[SHARE] += lever * (row[OTHER_SHARE] - row[SHARE])
        gas += row[MOLES] * row[SHARE]
    for index in range(count if gas > 0.0 else 0):
        row = pointer(rows[index])
        row[PARTIAL] = row[MOLES] * row[SHARE] / gas
    return near + lever * (far - near)
