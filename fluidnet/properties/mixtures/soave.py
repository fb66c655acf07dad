"""The Soave-Redlich-Kwong equation of state (Soave, 1972), in a form that elements can call."""

import math

import numpy as np

_SLIGHT = 0.15  # with A and B below this, a gas is near enough to ideal for Newton's method alone


def coefficients(
    reduced_pressure: float, reduced_temperature: float, acentric: float
) -> tuple[float, float, float]:
    """For one species: sqrt(A), B, and sqrt(A) with sqrt(a) - 2 T d sqrt(a)/dT for sqrt(a).

    A is a P / (R T)^2, and B is b P / (R T). The root turns negative in a very hot gas.
    """
    slope = 0.480 + 1.574 * acentric - 0.176 * acentric * acentric
    softening = 1 + slope * (1 - math.sqrt(reduced_temperature))
    root = math.sqrt(0.4274802335 * reduced_pressure)
    return (
        root * softening / reduced_temperature,
        0.0866403500 * reduced_pressure / reduced_temperature,
        root * (1 + slope) / reduced_temperature,
    )


def compressibility(A: float, B: float, dense: bool) -> float:
    """The least or the greatest root of Z^3 - Z^2 + (A - B - B^2) Z - A B that is above B."""
    linear = A - B - B * B
    if not dense and abs(A) < _SLIGHT and abs(B) < _SLIGHT:
        Z = 1 + B - A
        for _ in range(8):
            step = _newton_step(Z, linear, A * B)
            Z -= step
            if abs(step) < 1e-8:
                break
        return Z
    p, q = (linear - 1 / 3) / 3, (linear / 3 - A * B - 2 / 27) / 2
    spread = q * q + p**3
    if spread > 0:
        Z = float(1 / 3 + np.cbrt(-q + math.sqrt(spread)) + np.cbrt(-q - math.sqrt(spread)))
    else:
        angle = math.acos(min(max(-q / (-p) ** 1.5, -1.0), 1.0)) / 3
        Z = 1 / 3 + 2 * math.sqrt(-p) * math.cos(angle)
        least = 1 / 3 + 2 * math.sqrt(-p) * math.cos(angle + 2 * math.pi / 3)
        Z = least if dense and least > B else Z
    for _ in range(2):  # Cardano's formula loses digits of a liquid's small root
        Z -= _newton_step(Z, linear, A * B)
    return Z


def _newton_step(Z: float, linear: float, constant: float) -> float:
    return (((Z - 1) * Z + linear) * Z - constant) / ((3 * Z - 2) * Z + linear)


def log_fugacity(A: float, B: float, pull: float, size: float) -> float:
    """ln of a species' fugacity coefficient in a gas, from its B and its A with the whole gas."""
    Z = compressibility(A, B, False)
    attraction = (2 * pull - A * size / B) / B * math.log1p(B / Z)
    return size / B * (Z - 1) - math.log(max(Z - B, 1e-300)) - attraction
