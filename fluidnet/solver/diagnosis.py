"""Says which element, and which of its equations, a failed solve comes down to."""

import math
import os
import traceback

import numpy as np

from fluidnet.compiling import closure, jit
from fluidnet.compiling.memory import Floats
from fluidnet.errors import FluidnetError, ModelError, SolveError, listing
from fluidnet.solver import kernels, loops
from fluidnet.solver.events import Monitor
from fluidnet.solver.newton import Newton
from fluidnet.solver.system import System

_OPTIONAL = ("viscosity", "conductivity")
_INTERNAL = ("outside", "fluid")
_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep
_EQUATIONS = {
    "mass": "mass balance",
    "energy": "energy balance",
    "species": "species balance",
    "momentum": "flow law",
}


def no_number(system: System) -> FluidnetError:
    """Explain why the element that just failed gave no number."""
    index = system.failed
    group, name = system.group_of(index), system.element(index).name
    raised = None
    try:
        jit.raised.clear()
        with np.errstate(all="ignore"):
            system.run_in_python(index, "equations")
    except Exception as error:
        raised = error
        if _users_line(error):
            return _raised(name, error)
    used = {
        n
        for method in kernels.members(group.layout)[0].values()
        for n in closure.names_used(method)
    }
    for joined in group.ports[index - group.first]:
        port, start = system.group_of(joined), system.structure[joined, loops.EXPOSED]
        state = port.cls.read(system.data[start:])
        for key in _OPTIONAL:
            if key in used and math.isnan(getattr(state, key, 0.0)) and math.isfinite(state.T):
                return ModelError(
                    f"{name}: it needs the {key} of the fluid in {system.element(joined).name}, "
                    f"which has none. Give {key}= where that fluid is defined."
                )
    if raised is not None:
        return _raised(name, raised)
    return SolveError(
        f"{name}: its equations give no finite number. Look in it for a division by zero, or the "
        "root or logarithm of a negative value."
    )


def _users_line(error: Exception) -> str:
    """Where, in the first code outside this package that it passed through, an error arose."""
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [frame for frame in frames if not frame.filename.startswith(_PACKAGE)]
    own = [frame for frame in theirs if frame.filename == theirs[0].filename]
    if not own:
        return ""
    return f" in {own[-1].name} ({os.path.basename(own[-1].filename)}, line {own[-1].lineno})"


def _raised(name: str, error: Exception) -> SolveError:
    remedy, place = "Correct or guard that code.", _users_line(error)
    if isinstance(error, AttributeError) and isinstance(error.obj, tuple):
        known = [key for key in getattr(error.obj, "_fields", ()) if key not in _INTERNAL]
        remedy = f"A {type(error.obj).__name__} has {listing(known, 20)}."
    elif not place and "NoneType" in str(error):
        remedy = "Its law gave None: end it with a return statement."
    return SolveError(f"{name}: its equations raised {error!r}{place}. {remedy}")


def no_convergence(
    newton: Newton, x: Floats, time: float, alpha: float, past: Floats
) -> FluidnetError:
    """Explain why Newton's method ended at x without converging."""
    system, size, scales = newton.system, newton.size, newton.scales
    if not system.evaluate(x, time):
        return no_number(system)
    residual = system.values[:size] - alpha * system.values[size : 2 * size] - past[:size]
    newton.refresh(x, alpha)
    misfit = np.abs(residual) / (
        scales.terms[:size] + alpha * scales.terms[size : 2 * size] + 1e-290
    )
    # An equation that cannot be met shows as an unknown that keeps moving.
    moving = np.abs(newton.step) * scales.strictness / scales.unknowns
    lost = scales.positive & ((x < 1e-2) | (x > 1e10))
    row = int(np.argmax(1e9 * lost + np.nan_to_num(moving * scales.balance + misfit)))
    element, entry = system.entry_at(system.places[row])
    name = system.element(element).name
    equation = _EQUATIONS.get(entry.field.equation, f"{entry.field.equation} equation")
    ports = system.ports
    near = [*np.flatnonzero((ports == element).any(axis=1)), *(j for j in ports[element] if j >= 0)]
    others = listing(system.element(index).name for index in near)
    message = f"{name}: its {equation} cannot be met"
    if lost[row]:
        message += f": {entry.label} " + (
            "falls to zero" if x[row] < 1.0 else "rises without limit"
        )
        if scales.pressure[row]:
            return SolveError(
                f"{message}. A flow is forced that {others} cannot pass, as through a shut or "
                "choked path or backward through a one-way valve. Lower the flow, or open a way."
            )
    modes = system.data[system.modes]
    try:
        Monitor(system).switch(time)
    except SolveError as error:  # a state beyond its range says more than a residual does
        if not lost[row] or str(error).startswith(name):
            return error
    finally:
        system.data[system.modes] = modes
    check = f"Check it and {others}" if others else "Check it"
    return SolveError(f"{message}. {check} for values that contradict each other, or for a jump.")
