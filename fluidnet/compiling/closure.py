"""Everything that a function uses, found recursively: its fingerprint, and a compilable copy.

Numba's own cache looks at one source file, so it gives a stale answer after a helper or a constant
is edited. A fingerprint does not import Numba.
"""

import sys
import types
from typing import Any

import numpy as np

from fluidnet.fingerprint import Names, fingerprint, names_in, parts_of, used

# Numba knows these itself, or cannot compile them at all; either way they are not followed.
_LIBRARIES = {"builtins", "cmath", "math", "numba", "numpy", "operator", "scipy", "CoolProp"}
_SHORT = 1200  # bytes of bytecode
_compiled: dict[str, Any] = {}


def code_key(value: Any) -> str:
    """A hash that changes whenever a function, or anything that is compiled with it, does."""
    return fingerprint(value, _compiled_parts)[:24]


def names_used(function: Any) -> set[str]:
    """The global and attribute names in a function and in all its helpers."""
    found: set[str] = set()

    def noting(value: Any, names: Names) -> list[Any]:
        found.update(names if _is_function(value) else ())
        return _compiled_parts(value, names)

    fingerprint(function, noting)
    return found


def compilable(function: Any, name: str) -> Any:
    """A copy of a function whose helpers are all Numba functions."""
    names = tuple(names_in(function.__code__))
    scope = {key: convert(value, names) for key, value in used(function.__globals__, names)}
    cells = tuple(types.CellType(convert(value, names)) for value in _cells(function))
    # Numba imports a function's module, and a user's may not be importable.
    scope["__name__"] = __name__
    copy = types.FunctionType(function.__code__, scope, name, function.__defaults__, cells)
    # Machine code is linked by name, so two functions must not share one.
    copy.__qualname__ = name
    return copy


def options(function: Any) -> dict[str, Any]:
    """Numba's options for a helper. Inlining short ones saves copying whole states to call them."""
    from fluidnet.compiling.drafting import pipeline

    return {**pipeline.options(), "forceinline": len(function.__code__.co_code) < _SHORT}


def _cells(function: Any) -> list[Any]:
    return [cell.cell_contents for cell in function.__closure__ or ()]


def _is_library(value: Any) -> bool:
    home = value.__name__ if isinstance(value, types.ModuleType) else value.__module__
    return (home or "").partition(".")[0] in _LIBRARIES


def _is_function(value: Any) -> bool:
    return isinstance(value, types.FunctionType) and not _is_library(value)


def _members(value: Any, names: Names) -> dict[str, Any] | None:
    """The attributes that code might read from a module or class of ours or of a user's."""
    if not isinstance(value, types.ModuleType | type) or _is_library(value):
        return None
    if isinstance(value, type) and issubclass(value, tuple | BaseException):
        return None
    return {name: getattr(value, name) for name in names if hasattr(value, name)}


def _compiled_parts(value: Any, names: Names) -> list[Any]:
    """What Numba would build into machine code."""
    if _is_function(value):
        return [value.__code__, value.__defaults__, *_cells(value), *used(value.__globals__, names)]
    if isinstance(value, tuple | list | frozenset | np.ndarray | types.CodeType):
        return parts_of(value, names)
    if (numba := sys.modules.get("numba.core.dispatcher")) and isinstance(value, numba.Dispatcher):
        return [value.py_func]
    if (members := _members(value, names)) is not None:
        return list(members.items())
    # A library's object, or one that Numba will refuse.
    inner = getattr(value, "__wrapped__", None) or getattr(value, "value", None)
    known = inner if _is_function(inner) or isinstance(inner, int | float) else None
    return [str(getattr(value, "__name__", "")), str(getattr(value, "_fields", "")), known]


def convert(value: Any, names: Names = (), depth: int = 0) -> Any:
    """What compiled code uses in place of a global: a Numba function, or a stand-in module."""
    from fluidnet.compiling.drafting.pipeline import helper
    from fluidnet.compiling.intrinsics import INTRINSICS

    if _is_function(value):
        if value in INTRINSICS:
            return INTRINSICS[value]
        name = f"{value.__name__.strip('<>')}_{code_key(value)}"
        if name not in _compiled:
            _compiled[name] = None  # a function that calls itself fails to compile, and says so
            _compiled[name] = helper(compilable(value, name), **options(value))
        return _compiled[name]
    if depth < 4 and (members := _members(value, names)) is not None:
        stand_in = types.ModuleType(value.__name__)
        vars(stand_in).update({k: convert(v, names, depth + 1) for k, v in members.items()})
        return stand_in
    return value
