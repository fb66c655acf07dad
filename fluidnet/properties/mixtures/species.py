"""One species of a mixture, for compiled code. A pure fluid is its own species 0."""

from fluidnet.compiling.memory import address_of, call, pointer, scratch
from fluidnet.properties.base import (
    FOR_DENSITY,
    MOLAR_MASS,
    PARTIAL_PRESSURE,
    SPECIES,
    SPECIES_COUNT,
)
from fluidnet.properties.state import BY_ENTHALPY, FIRST, State, answer, write_state


def species_state(s: State, index: int) -> State:
    """A state to pass as `like` for one species alone. Its properties are still the mixture's."""
    block = pointer(s.fluid)
    fluid = block[SPECIES + int(index)] if block[SPECIES_COUNT] > 0.0 else s.fluid
    pure = (1.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    return State(
        s[0], s[1], s[2], s[3], s[4], s[5], s[6], s[7], s[8], s[9], s[10], s[11], fluid, pure
    )


def for_density(like: State, P: float, h: float) -> State:
    """As `at_enthalpy`, for its T, density and quality. A mixture finds those sooner."""
    return answer(like, FOR_DENSITY if pointer(like.fluid)[SPECIES_COUNT] else BY_ENTHALPY, P, h)


def _moles(s: State, index: int) -> float:
    molar_mass = pointer(species_state(s, index).fluid)[MOLAR_MASS]
    return s.fractions[index] / molar_mass if molar_mass > 0.0 else 0.0


def total_moles(s: State) -> float:
    """The moles in a kilogram. A liquid with no vapor has no molar mass, and adds none."""
    total = 1e-300
    for index in range(max(int(pointer(s.fluid)[SPECIES_COUNT]), 1)):
        total += _moles(s, index)
    return total


def mole_fraction(s: State, index: int) -> float:
    """One species' share of the moles."""
    return _moles(s, index) / total_moles(s)


def partial_pressure(s: State, index: int) -> float:
    """The pressure of one species in a state's gas. The species' shares add up to `s.P`."""
    block = pointer(s.fluid)
    if block[SPECIES_COUNT] == 0.0:
        return s.P if index == 0 else 0.0
    buffer = scratch()
    write_state(buffer, s)
    buffer[FIRST] = index
    call(block[0], int(s.fluid), PARTIAL_PRESSURE, address_of(buffer))
    return buffer[FIRST]
