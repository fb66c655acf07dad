"""Pseudo-time steps, for a start too far from the solution for Newton's method."""

import math

import numpy as np

from fluidnet.compiling.memory import Floats
from fluidnet.elements.contract.fields import FLOW, LOSS
from fluidnet.solver.newton.descent import Target
from fluidnet.solver.newton.newton import Newton
from fluidnet.solver.newton.search import opposed

_MOST_STEPS = 400
_STRIDE = 0.2  # of its scale: how far an unknown should move in one
_QUICK = 0.01  # pressures settle long before the heat does
_INERTIA = 10.0  # times its own resistance, so that a flow does not outrun the buoyancy behind it


@np.errstate(all="ignore")  # a trial may be wild
def relax(newton: Newton, x: Floats, target: Target) -> None:
    """Bring x near a solution by steps that lengthen as it settles."""
    system, scales, descent, step = newton.system, newton.scales, newton.descent, newton.step
    storage, previous, patience = 1.0, np.zeros(system.size), np.ones(system.size)
    columns = system.unknowns_of(system.acting_as(LOSS)[0], FLOW)
    descent.mixing.release()
    newton.search.begin()
    for _ in range(_MOST_STEPS * system.evaluate(x, target.time)):
        descent.refresh(x, target.alpha)
        descent.residual(x, target, step)
        own, terms = descent.jacobian.own, scales.terms[: system.size]
        rates = np.abs(own - 1.0) <= 1e-6  # unknowns that only stand for a rate of change
        states = scales.stores & ~scales.flow & ~scales.balance & ~rates
        slowed = scales.balance | states
        sizes = slowed * (terms + np.abs(step) / _STRIDE) + scales.signals
        sizes[scales.pressure] = _QUICK * terms[scales.pressure]
        sizes[columns] = _INERTIA * np.abs(own * scales.unknowns)[columns]
        descent.storage = storage * sizes * patience
        if not descent.correct(x, target, step):
            storage = 10.0 * storage + 1e-3
            continue
        size = newton.search.measure(step)
        if size == math.inf:
            break
        direction = step * slowed / scales.unknowns
        flows = scales.flow * step / scales.unknowns[scales.flow].max(initial=1e-99)
        moved = max(np.abs(direction).max(), min(np.abs(flows).max(), 1.0))
        # Past a fold, as in transition boiling, too long a step runs against what drives it.
        drive = (descent.free & ~scales.pressure | states) * descent.right / (sizes + 1e-290)
        if storage < 1.0 and ((direction * drive).sum() < 0.0 or moved > 3.0 * _STRIDE):
            storage = 4.0 * storage + 1e-6
            continue
        newton.search.advance(x, step, newton.search.share, target, True)
        if storage < 1e-6 and size < 1e-6:
            break
        # Not by BLAS, whose threads would go on spinning long after so little work.
        products = (direction * previous).sum(), (direction**2).sum(), (previous**2).sum()
        if opposed(*products) and moved > 1e-6:
            storage = min(3.0 * storage, 1e3)
        else:
            storage = min(storage * min(max(moved / _STRIDE, 0.4), 2.0), 1e3)
        # A controller that swings is too quick for its plant.
        patience[states & (direction * previous < 0.0)] *= 3.0
        previous = direction
    descent.storage, descent.stale = np.empty(0), True
