"""Steady states: directly where that works, else by letting the system settle in time."""

import numpy as np

from fluidnet.compiling.memory import Floats
from fluidnet.errors import ModelError, SolveError, listing
from fluidnet.solver import diagnosis
from fluidnet.solver.events import Monitor
from fluidnet.solver.integrator import Integrator
from fluidnet.solver.newton import Newton
from fluidnet.solver.relaxing import relax

_GOAL, _ENOUGH = 1e-9, 1e-7
_MOST_SWITCHES = 40
_LARGE = 200  # lumps


def solve_directly(newton: Newton, monitor: Monitor, x: Floats, time: float) -> None:
    """Solve `rate = 0` in place, switching modes until none is due."""
    system, past = newton.system, np.zeros(newton.size)
    system.set(steady=True, storing=False)
    for _ in range(_MOST_SWITCHES):
        if not newton.substitute(x, time):
            raise diagnosis.no_number(system)
        newton.start_afresh()
        newton.scales.remember(x)
        guess = x.copy()
        if not _flows_suffice(newton, x, time) and not newton.solve(
            x, time, 0.0, past, _GOAL, _ENOUGH, 60
        ):
            x[:] = guess
            relax(newton, x, time, 0.0, past)
            if not newton.solve(x, time, 0.0, past, _GOAL, _ENOUGH, 30, guess):
                raise diagnosis.no_convergence(newton, x, time, 0.0, past)
        system.evaluate(x, time)
        if not monitor.due():
            return
        switched = monitor.switch(time)
        if monitor.stopped:
            return
    raise SolveError(
        f"{listing(switched)}: modes switch back and forth, so there is no steady state. "
        "Simulate the network in time instead."
    )


def _flows_suffice(newton: Newton, x: Floats, time: float) -> bool:
    """In a large network, solve for the flows alone; with one supply and no heat, that is all."""
    scales, rates = newton.scales, newton.system.values[: newton.size]
    if scales.carried.sum() < _LARGE:
        return False
    guess, past = x.copy(), np.zeros(newton.size)

    def contents_balance() -> bool:
        moved = np.abs(x[scales.flow]).max(initial=0.0) * scales.unknowns[scales.carried]
        return bool((np.abs(rates[scales.carried]) <= 1e-12 * moved).all())

    newton.hold_contents(True)
    rough = newton.solve(x, time, 0.0, past, 1e-2, 1e-2, 20)
    done = rough and contents_balance() and newton.solve(x, time, 0.0, past, _GOAL, _ENOUGH, 20)
    newton.hold_contents(False)
    if not rough:
        x[:] = guess
    return done and contents_balance()


def settle(
    newton: Newton, monitor: Monitor, point: Floats, time: float, most_steps: int
) -> Integrator:
    """Integrate, with all inputs held, until nothing changes. Closed parts keep what they hold."""
    system, size = newton.system, newton.size
    system.set(steady=True, storing=True)
    integrator = Integrator(newton, monitor, point, 0.0, 1e-6)
    integrator.frozen_time = time
    integrator.run(100.0, most_steps=most_steps)
    for power in range(3, 13):
        before = integrator.point[size : 2 * size].copy()
        integrator.run(10.0**power, most_steps=most_steps)
        change = np.abs(integrator.point[size : 2 * size] - before)
        change /= newton.scales.terms[size : 2 * size] + 1e-290
        arrived = integrator.time >= 10.0**power
        if monitor.stopped or (arrived and power >= 5 and change.max(initial=0.0) < 1e-5):
            return integrator
        if not arrived:
            change = np.abs(system.values[:size]) * newton.scales.balance
            change /= newton.scales.terms[:size] + 1e-290
            break
    element, entry = system.entry_at(system.places[change.argmax()])
    raise ModelError(
        f"{system.element(element).name}: its {entry.field.equation} never settles, so there is no "
        "steady state. Join it to a Plenum or a Boundary, or simulate the network in time."
    )
