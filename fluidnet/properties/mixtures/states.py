"""Compiled states of a mixture, whose species it reaches by their addresses.

The gas follows Dalton's law, with each species at its mole fraction of the pressure. The liquid is
an ideal solution. A gas far above its critical temperature does not dissolve, so a vapor in helium
condenses exactly when its partial pressure reaches its saturation pressure. At high pressure,
`dense` corrects the gas and the vapor that it holds.
"""

import math

from fluidnet.compiling.memory import (
    SCRATCH_SIZE,
    Pointer,
    address_of,
    call,
    large_scratch,
    pointer,
    scratch,
)
from fluidnet.properties import memo, state as at
from fluidnet.properties.base import (
    CONDENSES_BELOW,
    EXPANDER,
    FOR_DENSITY,
    FOR_EXPANSION,
    GAS_BY_TEMPERATURE,
    GLIDE,
    LIQUID_BY_TEMPERATURE,
    MOLAR_MASS,
    ONE_PHASE,
    PARTIAL_PRESSURE,
    PRESSURE_SLOPE,
    SATURATION_LINE,
    SPECIES,
    SPECIES_COUNT,
    STRIDE,
)
from fluidnet.properties.mixtures import dense, flash, layout as places
from fluidnet.properties.mixtures.flash import GAS, LIQUID
from fluidnet.properties.mixtures.rules import describe
from fluidnet.properties.real import table_layout as layout
from fluidnet.properties.real.table_lookup import rough_saturation

# A species' vapor pressure goes on past its critical point, and is infinite at 1 + this times Tc.
_DISSOLVES = 0.5
_TRACE = 1e-10
_LOOSE = 1e-4  # of T: the last step toward a state that is FOR_DENSITY
_DAMP = 0.7  # the share of saturation from which the liquids' states are needed
_DRY = 0.25  # and that below which rough vapor pressures serve, even for a blend with a glide


def _stays_gas(row: Pointer, T: float) -> bool:
    return bool(T > (1.0 + 0.999 * _DISSOLVES) * pointer(row[GAS + at.FLUID])[CONDENSES_BELOW])


def _guess_shares(rows: Pointer, count: int, T: float, quality: float) -> None:
    """Divide the species as in a state of that quality: exactly, if only one can change phase."""
    gas = changing = 0.0
    for index in range(count):
        row = pointer(rows[index])
        if _stays_gas(row, T):
            gas += row[flash.MASS]
        elif row[flash.MOLES] > 0.0:
            changing += row[flash.MASS]
    share = 1.0
    if 0.0 <= quality < 1.0 and changing > 0.0:
        share = min(max((quality - gas) / changing, 0.0), 1.0)
    for index in range(count):
        row = pointer(rows[index])
        row[flash.SHARE] = 1.0 if _stays_gas(row, T) else share


def _unsettled(rows: Pointer, count: int, T: float, loosely: bool) -> bool:
    """Whether some species' share of gas has moved from that for which it was saturated."""
    for index in range(count):
        row = pointer(rows[index])
        moved, glide = (
            abs(row[flash.SHARE] - row[flash.ASKED_SHARE]),
            row[flash.DEW] - row[flash.BUBBLE],
        )
        harmless = loosely and 0.0 < abs(glide) * moved < 0.1 * _LOOSE**2 * T
        if row[flash.VAPOR_PRESSURE] < math.inf and moved >= 1e-6 and not harmless:
            return True
    return False


def _saturate(row: Pointer, P: float, T: float, roughly: bool) -> None:
    """Find a species' vapor pressure, its slope, and the temperatures of its two phases."""
    species = pointer(row[GAS + at.FLUID])
    row[flash.ASKED_SHARE] = share = row[flash.SHARE]
    row[flash.DEW] = row[flash.BUBBLE] = T
    row[flash.PRESSURE_RATIO] = row[flash.RATIO_SLOPE] = 0.0
    row[flash.VAPOR_PRESSURE] = math.inf
    critical = species[CONDENSES_BELOW]
    if critical == math.inf or _stays_gas(row, T):
        return
    if T >= critical:
        guesses, excess = int(species[layout.GUESSES]), T / critical - 1.0
        steepness = (species[guesses] - species[guesses + 1]) * species[layout.GUESS_SCALE]
        room = 1.0 - (excess / _DISSOLVES) ** 2
        pressure = species[layout.CRITICAL_PRESSURE] * math.exp(
            min(steepness * excess / room, 150.0)
        )
        row[flash.RATIO_SLOPE] = steepness * (2.0 - room) / (room * room * critical)
    elif roughly:
        pressure = species[layout.CRITICAL_PRESSURE] * math.exp(rough_saturation(species, T)[0])
    else:
        p = scratch()
        p[at.FLUID] = row[GAS + at.FLUID]
        at.ask(p, SATURATION_LINE, T, share)
        pressure, row[flash.RATIO_SLOPE] = p[at.PRESSURE], p[PRESSURE_SLOPE]
        row[LIQUID + at.SURFACE_TENSION] = p[at.SURFACE_TENSION]
        # The two sides differ by the tables' error (by more in air). Keeping to both of them
        # makes a nearly pure mixture agree with the pure fluid to rounding.
        row[flash.DEW], row[flash.BUBBLE] = T + (1.0 - share) * p[GLIDE], T - share * p[GLIDE]
    row[flash.VAPOR_PRESSURE], row[flash.PRESSURE_RATIO] = pressure, min(P / pressure, 1e60)


def _dampness(rows: Pointer, count: int, P: float, T: float) -> float:
    """Divide the species by Raoult's law, and return the dew sum."""
    roughly = True
    for index in range(count):
        roughly &= pointer(rows[index])[flash.SHARE] == 1.0
    while True:
        for index in range(count):
            _saturate(pointer(rows[index]), P, T, roughly)
        dew = flash.divide(rows, count, 0.0)[0]
        # Far from its dew point, no property of a gas depends on the vapor pressures.
        if not roughly or dew < _DRY:
            return dew
        roughly = False


def _look_up(rows: Pointer, count: int, P: float, T: float) -> bool:
    """Divide the species at a temperature, and find their phases. Say if `enhance` acted."""
    damp = _dampness(rows, count, P, T) > _DAMP
    enhanced = damp and P > dense.THIN and dense.enhance(rows, count, P, T)
    if enhanced:
        damp = flash.divide(rows, count, 0.0)[0] > _DAMP
    for index in range(count):
        row = pointer(rows[index])
        liquid, saturation = pointer(rows[index] + 8 * LIQUID), row[flash.VAPOR_PRESSURE]
        if row[flash.MOLES] == 0.0:
            at.ask(liquid, at.BY_TEMPERATURE, P, T)
            continue
        partial = min(P * row[flash.PARTIAL], saturation)
        request = GAS_BY_TEMPERATURE if saturation < math.inf else at.BY_TEMPERATURE
        at.ask(row, request, max(partial, 1e-90), row[flash.DEW])
        if not damp:
            row[flash.RATIO_SLOPE] = 0.0  # with no liquid state, no trial may condense it
        elif saturation < math.inf:
            highest = pointer(row[GAS + at.FLUID])[layout.HIGHEST_PRESSURE]
            tension = liquid[at.SURFACE_TENSION]
            held = max(P, min(saturation, 0.5 * highest))
            at.ask(liquid, LIQUID_BY_TEMPERATURE, held, row[flash.BUBBLE])
            liquid[at.SURFACE_TENSION] = tension
    if P > dense.THIN:
        dense.crowd(rows, count, P, T)
    return enhanced and damp


def _condensable(block: Pointer, p: Pointer) -> int:
    """The species that most of the mixture is, if it can be liquid; else the least volatile."""
    best, best_score = 0, -1.0
    for index in range(int(block[SPECIES_COUNT])):
        critical = min(pointer(block[SPECIES + index])[CONDENSES_BELOW], 700.0)
        fraction = max(p[at.FRACTIONS + index], 0.0)
        if fraction > 0.5 and 0.0 < p[at.TEMPERATURE] < critical:
            return index
        score = (fraction + 1e-4) * critical**6
        if score > best_score:
            best, best_score = index, score
    return best


def _solve(p: Pointer, rows: Pointer, count: int, request: int) -> None:
    """Answer a request for a state, leaving the species' states in their rows."""
    P, target, T = max(p[at.FIRST], 1e-60), p[at.SECOND], p[at.TEMPERATURE]
    if request == at.BY_TEMPERATURE:
        T = max(target, 1e-3)
    elif not 1.0 < T < 1e4:
        T = 200.0
    _guess_shares(rows, count, T, p[at.QUALITY])
    warming, last, reach = 0.0, 0.0, 0.4
    loosely = request == FOR_DENSITY and P <= dense.THIN
    for tries in range(100):
        T += warming
        # Slopes leave out how a dense gas's hold on its vapors changes, so its steps fall short.
        close = 1e-11 if _look_up(rows, count, P, T) and tries < 30 else 2e-8
        close = _LOOSE if loosely else close
        if request != at.BY_TEMPERATURE:
            warming = flash.warming_to(rows, count, P, T, target, reach * T, close * T)
        settled = tries > 30 or not _unsettled(rows, count, T, loosely)
        if (abs(warming) < close * T and settled) or T + warming < 1e-4:
            break
        # Steps that swing back and forth are cut, as by bisection.
        if tries > 2 and warming * last < 0.0 and abs(warming) > 0.5 * abs(last):
            reach, warming = max(0.5 * abs(last) / T, 1e-9), -0.5 * last
        elif abs(warming) > 0.99 * reach * T:
            reach = min(1.2 * reach, 0.4)
        last = warming
    stride = describe(p, rows, count, P, warming)
    if request == FOR_EXPANSION:
        p[STRIDE] = stride
    p[at.PRESSURE], p[at.TEMPERATURE] = P, T + warming
    p[at.ENTHALPY] = (
        flash.enthalpy(rows, count, P, 0.0)[0] if request == at.BY_TEMPERATURE else target
    )


def _counted(fraction: float) -> float:
    """A mass fraction less the solver's rounding, which is not to make a pure fluid a mixture."""
    return max(fraction - _TRACE * max(1.0 - 1e6 * fraction, 0.0), 0.0)


def _fill_rows(fluid: int, shares: Pointer, space: int, rows: Pointer) -> int:
    """Start a row for each member that is present, and return their count."""
    block, count = pointer(fluid), 0
    for member in range(int(block[places.MEMBER_COUNT])):
        address = fluid + 8 * (places.RECORDS + member * int(block[places.RECORD_SIZE]))
        record, mass = pointer(address), 0.0
        for index in range(max(int(block[SPECIES_COUNT]), 1)):
            mass += shares[index] * record[places.SHARES + index]
        if mass > 0.0:
            rows[count] = space + 8 * SCRATCH_SIZE * count
            row, species = pointer(rows[count]), record[places.ADDRESS]
            for place in range(flash.RECORD):
                row[place] = 0.0
            row[GAS + at.FLUID] = row[LIQUID + at.FLUID] = species
            row[flash.MASS], row[flash.RECORD], row[flash.MEMBER] = mass, address, member
            if pointer(species)[CONDENSES_BELOW] < math.inf:
                row[flash.MOLES] = mass / pointer(species)[MOLAR_MASS]
            count += 1
    return count


def _gas_share(rows: Pointer, count: int, index: int, share: float) -> float:
    """Of the gas's moles, from the fluid at an index that has a share of the mass."""
    own, total = 0.0, 1e-300
    for number in range(count):
        row = pointer(rows[number])
        mass = share * pointer(row[flash.RECORD])[places.SHARES + index]
        own, total = own + row[flash.PARTIAL] * mass / row[flash.MASS], total + row[flash.PARTIAL]
    return own / total


def _keep_phase(
    p: Pointer, rows: Pointer, count: int, listed: int, shares: Pointer, is_gas: bool
) -> None:
    """Put one phase's fractions and enthalpy in the buffer."""
    total, h = 1e-300, 0.0
    for index in range(listed):
        p[at.FRACTIONS + index] = 0.0
    for number in range(count):
        row = pointer(rows[number])
        part = row[flash.SHARE] if is_gas else 1.0 - row[flash.SHARE]
        if part > 0.0:
            total += part * row[flash.MASS]
            h += part * row[flash.MASS] * row[(GAS if is_gas else LIQUID) + at.ENTHALPY]
            for index in range(listed):
                within = pointer(row[flash.RECORD])[places.SHARES + index]
                p[at.FRACTIONS + index] += part * shares[index] * within
    for index in range(listed):
        p[at.FRACTIONS + index] /= total
    p[at.ENTHALPY], p[at.QUALITY] = h / total, 1.0 if is_gas else 0.0


def mixed(fluid: int, request: int, buffer: int) -> float:
    """Answer a request to a mixture whose composition is in the buffer, or to a premix."""
    block, p = pointer(fluid), pointer(buffer)
    listed, main, total, traces = int(block[SPECIES_COUNT]), 0, 0.0, 0.0
    for index in range(listed):
        main = index if p[at.FRACTIONS + index] > p[at.FRACTIONS + main] else main
    for index in range(listed):
        total += _counted(p[at.FRACTIONS + index])
        traces += _counted(p[at.FRACTIONS + index]) if index != main else 0.0
    pure = listed > 0 and not traces > 0.0
    if request == at.BY_QUALITY or request == at.BY_SATURATION_TEMPERATURE:
        main, pure = _condensable(block, p), True
    if pure and request == PARTIAL_PRESSURE:
        p[at.FIRST] = p[at.PRESSURE] if p[at.FIRST] == main else 0.0
        return 1.0
    if pure and request == ONE_PHASE:
        request, p[at.FIRST], p[at.SECOND] = at.BY_QUALITY, p[at.PRESSURE], p[at.FIRST]
    if pure:
        request = at.BY_ENTHALPY if request == FOR_DENSITY else request
        species, own = block[SPECIES + main], p[at.FLUID]
        p[at.FLUID] = species
        answer = call(pointer(species)[0], int(species), request, buffer)
        p[at.FLUID] = own
        return answer
    if request == at.EXPAND:
        return call(block[EXPANDER], fluid, request, buffer)
    if request == PARTIAL_PRESSURE or request == ONE_PHASE:  # noqa: SIM109
        _answer(fluid, request, p, total)
        return 1.0
    # The search starts from the buffer's temperature and quality, which decide how it rounds.
    key = (
        p[at.FIRST], p[at.SECOND], memo.tag(fluid, request), p[at.TEMPERATURE], p[at.QUALITY],
        *at.read_state(p).fractions,
    )  # fmt: skip
    entry = memo.entry_for(block, key)
    if memo.holds(entry, key):
        memo.recall(entry, key, p, request)
    else:
        _answer(fluid, request, p, total)
        memo.keep(entry, key, p, request)
    return 1.0


def _answer(fluid: int, request: int, p: Pointer, total: float) -> None:
    """For more than one species, whose counted fractions have a total."""
    listed = int(pointer(fluid)[SPECIES_COUNT])
    shares, space, rows = scratch(), large_scratch(), scratch()
    shares[0] = 1.0
    for index in range(listed):
        shares[index] = _counted(p[at.FRACTIONS + index]) / total
    count = _fill_rows(fluid, shares, address_of(space), rows)
    wanted = 0
    if request in (PARTIAL_PRESSURE, ONE_PHASE):
        wanted, p[at.FIRST], p[at.SECOND] = int(p[at.FIRST]), p[at.PRESSURE], p[at.ENTHALPY]
    _solve(p, rows, count, request)
    if request == PARTIAL_PRESSURE:
        share = _gas_share(rows, count, wanted, shares[wanted]) if wanted < listed else 0.0
        p[at.FIRST] = share * p[at.PRESSURE]
    if request == ONE_PHASE:
        _keep_phase(p, rows, count, listed, shares, wanted == 1)
