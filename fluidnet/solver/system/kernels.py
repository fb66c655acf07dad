"""Turns an element class's `equations` into a function that the assembly loop calls by address."""

import inspect
import weakref
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from fluidnet.caching import jobs
from fluidnet.compiling import closure, jit
from fluidnet.compiling.memory import pointer
from fluidnet.compiling.rows import python_instance, python_row
from fluidnet.elements.contract.element import Element
from fluidnet.errors import ModelError
from fluidnet.solver.system.layout import Layout, layout_of

# The stand-in for each row whose equations run as Python, by its address. Systems own them.
stand_ins: "weakref.WeakValueDictionary[int, Any]" = weakref.WeakValueDictionary()
_kernels: dict[Any, "Kernel"] = {}
# Each compiled copy of the entries below gets its own. Numba's cache would miss on a closure.
as_row: Any = None
read_a: Any = None
read_b: Any = None


class Kernel(NamedTuple):
    address: int
    compiled: bool
    constants: frozenset[str] = frozenset()  # class attributes that were compiled in
    reason: str = ""  # why it could not be compiled


def kernel_of(layout: Layout) -> Kernel:
    """The kernel for a class. A user's is looked at anew each time, as its helpers may change."""
    cls = layout.cls
    if not jit.ENABLED:
        return python_kernel(layout)
    if cls in _kernels:
        return _kernels[cls]
    methods, constants = members(layout)
    places = _places(layout)
    readers = tuple(port.read for port in cls.port_types)
    key = closure.code_key((repr((places, constants)), *methods.items(), readers))
    if key not in _kernels:

        def prepare(entry: Any) -> None:
            from fluidnet.compiling.row_types import row_reader

            entry.__globals__["as_row"] = row_reader(f"row{key}", places, constants, methods)
            for name, reader in zip(("read_a", "read_b"), readers, strict=False):
                entry.__globals__[name] = closure.convert(reader)

        try:
            address = jit.native_address(_entry(len(readers)), cls.__name__, key, prepare)
            _kernels[key] = Kernel(address, True, frozenset(constants))
        except Exception as error:  # Numba's refusals come as many types
            _kernels[key] = Kernel(0, False, reason=jit.refusal(error))
    kernel = _kernels[key]
    if not kernel.compiled:
        return python_kernel(layout)._replace(reason=kernel.reason)
    if all(base.__module__.startswith("fluidnet.") for base in cls.__mro__[:-1]) and not any(
        method.__closure__ for method in methods.values()
    ):
        _kernels[cls] = kernel
    return kernel


def expect_kernel(cls: type[Element]) -> None:
    """Say that a class's kernel will be asked for, so that several can be compiled side by side."""
    jobs.expect(_kernel_for, cls)


def _kernel_for(cls: type[Element]) -> Kernel:
    return kernel_of(layout_of(cls))


def _places(layout: Layout) -> dict[str, tuple[int, bool]]:
    return {name: (layout.offsets[name], bool(f.size)) for name, f in layout.fields.items()}


def members(layout: Layout) -> tuple[dict[str, Any], dict[str, float]]:
    """The methods and numeric class attributes that `equations` may reach."""
    cls, methods, constants = layout.cls, {}, {}
    if not hasattr(cls, "equations"):
        raise ModelError(f"{cls.__name__}: an element needs an equations(self, ...) method.")
    waiting, seen = ["equations"], {"equations"}
    while waiting:
        name = waiting.pop()
        member = inspect.getattr_static(cls, name, None)
        if inspect.isfunction(member):
            methods[name] = member
            names = closure.names_used(member) - seen
            waiting += sorted(names)
            seen |= names
        elif isinstance(member, int | float) and name not in cls.fields:
            constants[name] = member
    return methods, constants


def _entry(ports: int) -> Callable[[int, int, int], float]:
    """Each gives 0.0 if the equations raise, as any function does that is called by address."""

    def alone(row: int, a: int, b: int) -> float:
        as_row(row).equations()
        return 1.0

    def one_port(row: int, a: int, b: int) -> float:
        as_row(row).equations(read_a(pointer(a)))
        return 1.0

    def two_ports(row: int, a: int, b: int) -> float:
        as_row(row).equations(read_a(pointer(a)), read_b(pointer(b)))
        return 1.0

    return (alone, one_port, two_ports)[ports]


@cache
def python_kernel(layout: Layout) -> Kernel:
    """The same equations, run by the interpreter."""

    def run(row: int, a: int, b: int) -> float:
        stand_ins[row].equations(*port_states(layout.cls, a, b))
        return 1.0

    return Kernel(jit.python_address(run), False)


def port_states(cls: type[Element], *addresses: int) -> list[Any]:
    """What an element sees at its ports."""
    return [port.read(pointer(at)) for port, at in zip(cls.port_types, addresses, strict=False)]


def stand_in(layout: Layout, element: Element, address: int) -> Any:
    """An instance of the element's class whose fields are the numbers of its row."""
    return python_instance(_stand_in_class(layout), address, vars(element) | {"element": element})


@cache
def _stand_in_class(layout: Layout) -> type:
    return python_row(layout.cls, _places(layout))
