"""Pseudo-time steps, for a start too far from the solution for Newton's method."""

import numpy as np

from fluidnet.compiling.memory import Floats
from fluidnet.solver.convergence import dot, opposed
from fluidnet.solver.newton import Newton


@np.errstate(all="ignore")  # a trial may be wild
def relax(newton: Newton, x: Floats, time: float, alpha: float, past: Floats) -> None:
    """Bring x near a solution by steps that lengthen as it settles."""
    system, scales, step = newton.system, newton.scales, newton.step
    storage, previous, step[:] = 1.0, None, 0.0
    for _ in range(400):
        if not system.evaluate(x, time):
            step *= 0.5
            x -= step
            storage *= 2.0
            continue
        newton.refresh(x, alpha)
        if not newton.factor(alpha, storage):
            storage = 10.0 * storage + 1e-3
            continue
        last, faces = x.copy(), newton.free & ~scales.pressure & ~scales.carried
        heat = faces * (alpha > 0.0) * system.values[: system.size]
        size, _ = newton.iterate(x, alpha, past)
        if size == np.inf:
            x[:] = last
            break
        direction = step * scales.balance / scales.unknowns
        # On a falling branch, as in transition boiling, too long a step runs against the heat.
        if storage < 1.0 and dot(direction, heat) < 0.0:
            x[:], storage = last, 4.0 * storage + 1e-6
            continue
        moved = np.abs(direction).max()
        if storage < 1e-6 and size < 1e-6:
            break
        if previous is not None and opposed(direction, previous) and moved > 1e-6:
            storage = min(3.0 * storage, 1e3)
        else:
            storage *= min(max(moved / 0.2, 0.4), 2.0)
        previous = direction
    newton.stale = True
