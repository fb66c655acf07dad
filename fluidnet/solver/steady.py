"""Two ways to a steady state: solving for it directly, and letting the system settle in time."""

from collections.abc import Callable

import numpy as np

from fluidnet.compiling.memory import Floats
from fluidnet.solver import failures
from fluidnet.solver.newton.descent import Target
from fluidnet.solver.newton.newton import Newton
from fluidnet.solver.newton.relaxing import relax
from fluidnet.solver.stepping.events import MOST_SWITCHES, Monitor
from fluidnet.solver.stepping.integrator import Integrator

GOAL, ENOUGH, _ROUGH = 1e-9, 1e-7, 1e-2
_MOST_MIXINGS = 2


def solve_directly(
    newton: Newton, monitor: Monitor, x: Floats, time: float, far: bool, gently: bool
) -> None:
    """Solve `rate = 0` in place, switching modes until none is due.

    x may be `far` from the answer. `gently` starts with steps in pseudo-time, which keep away from
    roots that the network would not move toward.
    """
    system, past = newton.system, np.zeros(newton.size)
    system.set(steady=True, storing=False)
    for _ in range(MOST_SWITCHES):
        if not newton.substitute(x, time):
            raise failures.NoNumber
        newton.scales.remember(x)
        newton.descent.stale = True
        target = Target(time, 0.0, past, x.copy())
        if not (far and _solve_flows(newton, x, target)):
            guess = x.copy()
            if gently or not newton.solve(x, target, GOAL, ENOUGH, 40):
                x[:] = guess
                relax(newton, x, target)
                if not newton.solve(x, target, GOAL, ENOUGH, 30):
                    raise failures.unmet(newton, x, target)
        if newton.descent.latches:  # without the pull toward the first guess
            newton.solve(x, Target(time, 0.0, past, x.copy()), GOAL, ENOUGH, 10)
        _mix_stagnant(newton, x, time)
        system.evaluate(x, time)
        if not monitor.due():
            return
        switched = monitor.switch(time)
        if monitor.stopped:
            return
    raise failures.Chatter(*switched)


def _mix_stagnant(newton: Newton, x: Floats, time: float) -> None:
    """Solve again from the answer if damping has held a stagnant lump at its first guess."""
    for _ in range(_MOST_MIXINGS):
        if not newton.descent.mixing.holds_back():
            return
        target = Target(time, 0.0, np.zeros(newton.size), x.copy())
        if not newton.solve(x, target, GOAL, ENOUGH, 10):
            x[:] = target.anchor
            return


def _solve_flows(newton: Newton, x: Floats, target: Target) -> bool:
    """Start the flows, with every lump's contents held. Returns whether that solves it all."""
    scales, rates = newton.scales, newton.system.values[: newton.size]
    if not scales.carried.any():
        return False

    def contents_balance() -> bool:
        moved = np.abs(x[scales.flow]).max(initial=0.0) * scales.unknowns[scales.carried]
        return bool((np.abs(rates[scales.carried]) <= 1e-12 * moved).all())

    newton.descent.hold_contents(True)
    rough = newton.solve(x, target, _ROUGH, _ROUGH, 20)
    done = rough and contents_balance() and newton.solve(x, target, GOAL, ENOUGH, 20)
    newton.descent.hold_contents(False)
    if not rough:
        x[:] = target.anchor
    return done and contents_balance()


def settle(
    newton: Newton,
    point: Floats,
    time: float,
    rtol: float,
    most_steps: int,
    arrived: Callable[[Floats], bool] = lambda x: False,
) -> tuple[Integrator, Floats | None]:
    """Integrate, with all inputs held, until nothing changes or the unknowns have `arrived`.

    Closed parts keep what they hold. If it does not end so, the second result tells how much each
    equation still changes.
    """
    system, size, scales = newton.system, newton.size, newton.scales
    system.set(steady=True, storing=True)
    integrator = Integrator(newton, Monitor(system), point.copy(), 0.0, rtol, frozen_time=time)

    def done() -> bool:
        return integrator.steps >= most_steps or arrived(integrator.point[:size])

    for power in range(2, 13):
        before = integrator.point[size : 2 * size].copy()
        integrator.run(10.0**power, done=done)
        if integrator.monitor.stopped or arrived(integrator.point[:size]):
            return integrator, None
        if integrator.time < 10.0**power:
            return integrator, np.abs(system.values[:size]) / (scales.terms[:size] + 1e-290)
        change = np.abs(integrator.point[size : 2 * size] - before)
        change /= scales.terms[size : 2 * size] + 1e-290
        if power >= 5 and change.max(initial=0.0) < 1e-5:
            return integrator, None
    return integrator, change
