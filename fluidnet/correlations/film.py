"""Transfer between a sphere and a gas, with blowing from the sphere's surface."""

import math

from fluidnet.properties.mixtures.rules import wilke_weight as wilke_weight  # released from here

_STRONGEST = math.log(21.0)  # Abramzon and Sirignano fitted transfer numbers up to 20


def blocking(peclet: float) -> float:
    """What is left of diffusion against a flow: z / (e^z - 1), which is ln(1 + B) / B."""
    if abs(peclet) < 0.25:  # Bernoulli's series, to rounding
        square = peclet * peclet
        tail = 1 / 30240 - square * (1 / 1209600 - square * (1 / 47900160))
        return 1.0 - 0.5 * peclet + square * (1 / 12 - square * (1 / 720 - square * tail))
    return peclet / math.expm1(min(peclet, 600.0))


def film_number(reynolds: float, prandtl: float, blowing: float) -> float:
    """Nu* or Sh*: Ranz and Marshall (1952), in the thickened film of Abramzon and Sirignano.

    `blowing` is ln(1 + B) times this number.
    """
    convection = 0.6 * reynolds / math.sqrt(reynolds + 1e-4) * prandtl ** (1 / 3)  # smooth at rest
    number = 2.0 + convection
    for _ in range(60):
        z = min(max(blowing / number, -1.0), _STRONGEST)
        last, number = number, 2.0 + convection / (math.exp(0.7 * z) * blocking(z))
        if abs(number - last) <= 1e-15 * number:
            break
    return number


def drag_number(reynolds: float, log_transfer: float) -> float:
    """Cd times Re, after Renksizbulut and Haywood (1988). `log_transfer` is ln(1 + B)."""
    inertia = 0.36 * reynolds + 5.48 * reynolds / (reynolds + 1e-4) ** 0.573
    return (24.0 + inertia) * math.exp(-0.2 * min(max(log_transfer, 0.0), _STRONGEST))


def collision_integral(reduced_temperature: float) -> float:
    """For diffusion between Lennard-Jones molecules (Neufeld, Janzen and Aziz, 1972)."""
    T = reduced_temperature
    close = 0.19300 * math.exp(-0.47635 * T) + 1.03587 * math.exp(-1.52996 * T)
    return 1.06036 / T**0.15610 + close + 1.76474 * math.exp(-3.89411 * T)


def viscous_collision_integral(reduced_temperature: float) -> float:
    """The same for viscosity."""
    T = reduced_temperature
    return 1.16145 / T**0.14874 + 0.52487 * math.exp(-0.7732 * T) + 2.16178 * math.exp(-2.43787 * T)
