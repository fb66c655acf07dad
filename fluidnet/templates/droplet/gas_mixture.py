"""The vapor and the gas around a droplet, mixed in any proportion, at its pressure.

Each is a thin gas from a table. The Soave-Redlich-Kwong equation, which also gives the surface's
equilibrium, adds what density does to the mixture's volume and enthalpy.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fluidnet.compiling.memory import Floats, Pointer, pointer
from fluidnet.correlations.film import collision_integral, viscous_collision_integral
from fluidnet.properties.base import GAS_BY_TEMPERATURE, GAS_CONSTANT, Fluid
from fluidnet.properties.mixtures.pairs import constants
from fluidnet.properties.mixtures.rules import wilke_weight
from fluidnet.properties.mixtures.soave import coefficients, compressibility
from fluidnet.properties.real.real_fluid import RealFluid
from fluidnet.properties.state import BY_TEMPERATURE
from fluidnet.templates.droplet.tables import look_up, pack

# A mixture is one array: these numbers, then those of each species, then each one's table.
_PRESSURE, _INTERACTION, _DIFFUSION, _ATTRACTION, _LEWIS, _VAPOR = range(6)
_MASS, _CRITICAL_T, _REDUCED_P, _ACENTRIC, _VOLUME, _EXCESS, _TABLE, _SPECIES_SIZE = range(8)
_GAS = _VAPOR + _SPECIES_SIZE
_CRITICAL_B = 0.08664  # Soave's B at a critical point


class GasState(NamedTuple):
    """The mixture at one place. Each species' enthalpy and specific heat are its partial ones."""

    T: float
    vapor: float  # by mass
    density: float
    vapor_enthalpy: float
    gas_enthalpy: float
    vapor_specific_heat: float
    gas_specific_heat: float
    conductivity: float
    diffusion: float  # density times diffusivity


def mole_fraction(vapor: float, vapor_molar_mass: float, gas_molar_mass: float) -> float:
    """The vapor's, from its mass fraction."""
    moles = vapor / vapor_molar_mass
    return moles / (moles + (1.0 - vapor) / gas_molar_mass)


def transport_weights(
    x: float, vapor_viscosity: float, gas_viscosity: float, vapor_mass: float, gas_mass: float
) -> tuple[float, float]:
    """Of the vapor and the gas: Wilke's for viscosity, and Mason and Saxena's for conductivity."""
    first = wilke_weight(vapor_viscosity, gas_viscosity, vapor_mass, gas_mass)
    second = wilke_weight(gas_viscosity, vapor_viscosity, gas_mass, vapor_mass)
    return x / (x + (1.0 - x) * first), (1.0 - x) / (1.0 - x + x * second)


def diffusion_at(T: float, molar_mass: float, factor: float, attraction: float) -> float:
    """Density times diffusivity, from the constants that `diffusion_constants` gives."""
    return factor * molar_mass * (math.sqrt(T) / collision_integral(T / attraction))


def gas_state(mixture: float, T: float, vapor: float) -> GasState:
    """The state of the mixture at an address, from its temperature and its vapor by mass."""
    p = pointer(mixture)
    own_mass, other_mass = p[_VAPOR + _MASS], p[_GAS + _MASS]
    own, other = mixture + 8 * p[_VAPOR + _TABLE], mixture + 8 * p[_GAS + _TABLE]
    own_h, own_cp, own_viscosity, own_conductivity, _, _ = look_up(own, T)
    other_h, other_cp, other_viscosity, other_conductivity, _, _ = look_up(other, T)

    # Pure gas and pure vapor are common, so the slopes must go on a little way beyond them.
    margin = 0.1 * min(own_mass / other_mass, other_mass / own_mass)
    x = mole_fraction(min(max(vapor, -margin), 1.0 + margin), own_mass, other_mass)
    molar_mass = x * own_mass + (1.0 - x) * other_mass
    Z, departure, by_x, by_T = _departure(p, T, x)
    extra_cp = by_T / molar_mass
    moles = p[_PRESSURE] / (Z * GAS_CONSTANT * T)

    share = min(max(x, 0.0), 1.0)
    first, second = transport_weights(
        share, math.exp(own_viscosity), math.exp(other_viscosity), own_mass, other_mass
    )
    conductivity = first * math.exp(own_conductivity) + second * math.exp(other_conductivity)
    conductivity += _excess_conductivity(p, share, moles)
    own_cp, other_cp = own_cp + max(extra_cp, 0.0), other_cp + max(extra_cp, 0.0)
    if p[_LEWIS] > 0.0:
        diffusion = conductivity / ((vapor * own_cp + (1.0 - vapor) * other_cp) * p[_LEWIS])
    else:
        diffusion = diffusion_at(T, molar_mass, p[_DIFFUSION], p[_ATTRACTION])
    own_h += (departure + (1.0 - x) * by_x) / own_mass
    other_h += (departure - x * by_x) / other_mass
    return GasState(
        T, vapor, moles * molar_mass, own_h, other_h, own_cp, other_cp, conductivity, diffusion
    )


def _departure(p: Pointer, T: float, x: float) -> tuple[float, float, float, float]:
    """The compressibility factor; a mole's enthalpy above the thin gas's, and that by x and T."""
    root1, b1, warm1 = coefficients(
        p[_VAPOR + _REDUCED_P], T / p[_VAPOR + _CRITICAL_T], p[_VAPOR + _ACENTRIC]
    )
    root2, b2, warm2 = coefficients(
        p[_GAS + _REDUCED_P], T / p[_GAS + _CRITICAL_T], p[_GAS + _ACENTRIC]
    )
    y, mixing = 1.0 - x, 1.0 - p[_INTERACTION]
    A, A_by_x = _mixed(x, mixing, root1, root2, root1, root2)
    pull, pull_by_x = _mixed(x, mixing, root1, root2, warm1, warm2)
    B = x * b1 + y * b2
    # No fog forms. The attraction levels off just short of where the gas's root would vanish.
    beyond = max(B - _CRITICAL_B, 0.0)
    most = 0.23 + 2.0 * B + 100.0 * beyond**2
    leveling = 1.0 + (A / most) ** 16
    kept = leveling ** (-1 / 16) if leveling > 1.0 else 1.0
    Z = compressibility(kept * A, B, False)
    crowding = math.log1p(B / Z) / B if B != 0.0 else 1.0 / Z

    def change(dA: float, dB: float, dpull: float) -> float:
        """Of the enthalpy over R T."""
        dratio = (dA - A / most * (2.0 + 200.0 * beyond) * dB) / most
        dkept = -kept * (A / most) ** 15 / leveling * dratio
        dZ = ((1.0 + 2.0 * B) * Z + kept * A) * dB - (Z - B) * (kept * dA + dkept * A)
        dZ /= (3.0 * Z - 2.0) * Z + kept * A - B - B * B
        dcrowding = (1.0 / (Z + B) - crowding) * dB / B if B != 0.0 else 0.0
        dcrowding -= dZ / (Z * (Z + B))
        return dZ - (dkept * pull + kept * dpull) * crowding - kept * pull * dcrowding

    reduced = Z - 1.0 - kept * pull * crowding
    # By ln T, B and each `warm` change by less themselves, and a root by less its mean with `warm`.
    warm = _mixed(x, mixing, warm1, warm2, warm1, warm2)[0]
    by_T = GAS_CONSTANT * (reduced + change(-A - pull, -B, -1.5 * pull - 0.5 * warm))
    by_x = GAS_CONSTANT * T * change(A_by_x, b1 - b2, pull_by_x)
    return Z, GAS_CONSTANT * T * reduced, by_x, by_T


def _mixed(
    x: float, mixing: float, own: float, other: float, own_second: float, other_second: float
) -> tuple[float, float]:
    """The quadratic mixing rule for a product of two numbers of each species; and its slope."""
    y, cross = 1.0 - x, mixing * (own * other_second + other * own_second)
    first, second = own * own_second, other * other_second
    value = x * x * first + y * y * second + x * y * cross
    return value, 2.0 * (x * first - y * second) + (y - x) * cross


def _excess_conductivity(p: Pointer, x: float, moles: float) -> float:
    """What density adds, after Stiel and Thodos (1964), with the species' constants averaged."""
    reduced = moles * (x * p[_VAPOR + _VOLUME] + (1.0 - x) * p[_GAS + _VOLUME])
    thin, dense = math.expm1(0.535 * reduced), math.exp(0.67 * reduced) - 1.069
    return (x * p[_VAPOR + _EXCESS] + (1.0 - x) * p[_GAS + _EXCESS]) * max(
        1.22e-2 * thin, 1.14e-2 * dense
    )


@lru_cache(maxsize=32)
def mixture_of(
    vapor: Fluid, gas: Fluid, P: float, interaction: float, lewis_number: float
) -> Floats:
    """The array that `gas_state` reads. A `lewis_number` of 0 has the diffusivity estimated."""
    head = [P, interaction, *diffusion_constants(vapor, gas), lewis_number]
    tables, start = (_thin_gas(vapor), _thin_gas(gas)), _GAS + _SPECIES_SIZE
    for fluid, table in zip((vapor, gas), tables, strict=True):
        head += [fluid.molar_mass, *_dense_constants(fluid, P), start]
        start += len(table)
    return np.concatenate([head, *tables])


def _dense_constants(fluid: Fluid, P: float) -> tuple[float, ...]:
    if not (known := constants(fluid)):
        return 1.0, 0.0, 0.0, 0.0, 0.0  # at no reduced pressure, it stays ideal
    resistance = 210 * (known.T * (1e3 * known.molar_mass) ** 3 / (1e-5 * known.P) ** 4) ** (1 / 6)
    Z = known.P * known.volume / (GAS_CONSTANT * known.T)
    return known.T, P / known.P, known.acentric, known.volume, 1 / (resistance * Z**5)


@lru_cache(maxsize=32)
def _thin_gas(fluid: Fluid) -> Floats:
    """By temperature: the enthalpy, the specific heat, and ln of the viscosity and conductivity."""
    real = [one for one in fluid.species if isinstance(one, RealFluid)]
    P = min([100.0, *(0.5 * one.triple_pressure for one in real)])
    T = np.geomspace(1.0, 1e4, 200)
    known = T[T > 1.02 * max([0.0, *(one.triple_temperature for one in real)])]
    states = [fluid.unchecked_state(int(gas_request(fluid)), P, each) for each in known.tolist()]
    rows = np.array([(x.h, x.specific_heat, x.viscosity, x.conductivity) for x in states])
    rows[:, 2:] = np.log(rows[:, 2:])
    # Below a triple point, the specific heat stays as it is and the rest go as powers of T.
    cold, (h, cp) = T[: -len(known)], rows[0, :2]
    powers = (rows[1, 2:] - rows[0, 2:]) / math.log(known[1] / known[0])
    transport = rows[0, 2:] + np.outer(np.log(cold / known[0]), powers)
    colder = np.column_stack([h + cp * (cold - known[0]), np.full(len(cold), cp), transport])
    return pack(T, np.vstack([colder, rows]))


def gas_request(fluid: Fluid) -> float:
    """How to ask a fluid for its gas, even below its boiling point."""
    return float(GAS_BY_TEMPERATURE if isinstance(fluid, RealFluid) else BY_TEMPERATURE)


def diffusion_constants(vapor: Fluid, gas: Fluid) -> tuple[float, float]:
    """Chapman and Enskog's factor, for a density of P M / (R T); and the pair's energy, in K."""
    (first, own), (second, other) = _molecule(vapor), _molecule(gas)
    mean_mass = 2e3 / (1 / vapor.molar_mass + 1 / gas.molar_mass)
    factor = 0.0266 / (GAS_CONSTANT * math.sqrt(mean_mass) * ((first + second) / 2) ** 2)
    return factor, math.sqrt(own * other)


def _molecule(fluid: Fluid) -> tuple[float, float]:
    """Lennard-Jones diameter (Å) from the thin gas's viscosity, and energy (K) by Chung's rule."""
    known = constants(fluid)
    energy, T = (known.T / 1.2593, max(known.T, 300.0)) if known else (100.0, 300.0)
    viscosity = fluid.unchecked_state(int(gas_request(fluid)), 1e3, T).viscosity
    section = 26.69e-7 * math.sqrt(1e3 * fluid.molar_mass * T) / viscosity
    return math.sqrt(section / viscous_collision_integral(T / energy)), energy
