"""The ways in which a solve fails. Each says where, and the network puts it into words."""

import numpy as np

from fluidnet.compiling.memory import Floats
from fluidnet.solver.newton.descent import Target
from fluidnet.solver.newton.newton import Newton
from fluidnet.solver.system.scales import strictness


class Failure(Exception):
    """The system is left as it was evaluated at the failure."""


class NoNumber(Failure):
    """The element `system.loops.failed` gave no number."""


class Chatter(Failure):
    """The elements whose names are the arguments switch back and forth."""


class Creeping(Failure):
    """The arguments are the unknown that holds the steps back, and their length."""


class Unmet(Failure):
    """The arguments are an unknown whose equation cannot be met, and its value if it ran away."""


def unmet(newton: Newton, x: Floats, target: Target) -> Failure:
    """Why Newton's method ended at x without converging."""
    scales, size, residual = newton.scales, newton.size, np.zeros(newton.size)
    if not newton.system.evaluate(x, target.time):
        return NoNumber()
    near = newton.search.measure(newton.step) < 1e-3
    if near and not newton.system.evaluate(x + newton.step, target.time):
        return NoNumber()
    newton.system.evaluate(x, target.time)
    newton.descent.refresh(x, target.alpha)
    newton.descent.residual(x, target, residual)
    terms = scales.terms[:size] + target.alpha * scales.terms[size : 2 * size]
    misfit = np.abs(residual) / (terms + 1e-290)
    # An equation that cannot be met shows as an unknown that keeps moving.
    moving = np.abs(newton.step) * [strictness(scales, i) for i in range(size)] / scales.unknowns
    moving = np.nan_to_num(moving, posinf=1e8)
    lost = scales.positive & ((x < 1e-2) | (x > 1e10))
    row = int(np.argmax(1e9 * lost + np.minimum(moving, 1e8) * scales.balance + misfit))
    return Unmet(row, x[row] if lost[row] else None)
