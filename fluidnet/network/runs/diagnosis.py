"""Puts a failed solve into words: the element, the cause and a remedy."""

import math
import os
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

import fluidnet
from fluidnet.compiling import closure, jit
from fluidnet.elements.contract.fields import PRESSURE
from fluidnet.elements.control.signals import Signal
from fluidnet.elements.fluid.paths import Path
from fluidnet.errors import FluidnetError, ModelError, SolveError, listing
from fluidnet.network import faults
from fluidnet.network.topology import Topology
from fluidnet.solver import failures
from fluidnet.solver.system import kernels, loops
from fluidnet.solver.system.system import System

_OPTIONAL = ("viscosity", "conductivity")
_INTERNAL = ("outside", "fluid")
_PACKAGE = os.path.dirname(fluidnet.__file__) + os.sep
_EQUATIONS = {
    "mass": "mass balance",
    "energy": "energy balance",
    "species": "species balance",
    "momentum": "flow law",
}


class Unsolved(SolveError):
    """The equations could not be solved, as opposed to a solution that left some range."""


@contextmanager
def explained(topology: Topology, system: System) -> Iterator[None]:
    """Turn the solver's failures into errors for the user, while the system still shows them."""
    try:
        yield
    except failures.NoNumber:
        raise _no_number(system) from None
    except failures.Chatter as failure:
        raise SolveError(
            f"{listing(failure.args)}: modes switch back and forth without end. Widen the gap "
            "between the points of opening and closing, or add a volume beside it."
        ) from None
    except failures.Creeping as failure:
        element, entry = system.entry_at(system.places[failure.args[0]])
        raise Unsolved(
            f"{system.element(element).name}: its {entry.field.equation} changes so fast that "
            f"steps have shrunk to {failure.args[1]:.2g} s. Look for a signal that switches back "
            "and forth, and give it some hysteresis or lag."
        ) from None
    except failures.Unmet as failure:
        text = _unmet(topology, system, *failure.args)
        raise Unsolved(text + faults.blockage(topology, system, text)) from None
    except SolveError as error:
        raise SolveError(f"{error}{faults.blockage(topology, system, str(error))}") from None


def _no_number(system: System) -> FluidnetError:
    """Explain why the element that just failed gave no number."""
    index = system.loops.failed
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


def _unmet(topology: Topology, system: System, row: int, runaway: float | None) -> str:
    element, entry = system.entry_at(system.places[row])
    name = (culprit := system.element(element)).name
    if isinstance(culprit, Signal) and culprit.jumps:
        return (
            f"{name}: it jumps, and each side of the jump drives it to the other. Use an OnOff, "
            "which has hysteresis, or a Table that ramps in place of the jump."
        )
    equation = _EQUATIONS.get(entry.field.equation, f"{entry.field.equation} equation")
    ports = system.ports
    near = [*np.flatnonzero((ports == element).any(axis=1)), *(j for j in ports[element] if j >= 0)]
    others = listing(system.element(index).name for index in near)
    message = f"{name}: its {equation} cannot be met"
    if runaway is not None:
        message += f": {entry.label} {'falls to zero' if runaway < 1.0 else 'rises without limit'}"
        forced = topology.of(Path) & ~topology.involving("a") & ~topology.involving("b")
        if entry.field.acts_as == PRESSURE and forced.any():
            return (
                f"{message}. A flow is forced that {others} cannot pass at any pressure. Lower "
                "the flow, or widen its way."
            )
    check = f"Check it and {others}" if others else "Check it"
    return f"{message}. {check} for values that contradict each other, or for a jump."
