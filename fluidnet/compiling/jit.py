"""Compiles plain functions, with all their helpers, and keeps the machine code on disk.

Numba is imported only to compile, so a start from the cache does without it.
"""

import ctypes
import hashlib
import logging
import os
import re
import sys
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from fluidnet.caching import jobs, store
from fluidnet.compiling import arguments, closure, loading, memory

ENABLED = os.environ.get("FLUIDNET_JIT", "1") != "0" and not (
    sys.modules["numba"].config.DISABLE_JIT
    if "numba" in sys.modules
    else os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")
)
# Those of Numba's settings that change machine code.
_SETTINGS = ("BOUNDSCHECK", "DEBUGINFO", "ENABLE_AVX", "OPT")

# What plain Python code raised while it was called by address, where nothing can be raised.
raised: list[BaseException] = []
_callbacks: list[Any] = []


class NotCompilable(Exception):
    """Numba cannot compile some code; the message is its reason."""


@cache
def function_address(function: Callable[[int, int, int], float], compile: bool = True) -> int:
    """The address, for `memory.call`, of a function of three integers that returns a float.

    The function and its helpers are plain Python, with no decorators. With `compile=False` it stays
    Python and may do anything; if it raises, the caller gets 0.0 and the exception joins `raised`.
    """
    return native_address(function) if compile and ENABLED else python_address(function)


def expect(*functions: Callable[[int, int, int], float]) -> None:
    """Say which addresses will be asked for, so that they can be compiled side by side."""
    for function in functions:
        jobs.expect(function_address, function)


def warm_up() -> None:
    """On the very first run, have workers import Numba while this process reads its model."""
    if ENABLED and store.is_empty("compiled"):
        from fluidnet.caching import pool

        pool.warm_up(_import_numba)


def _import_numba() -> None:
    from fluidnet.compiling.drafting import pipeline

    pipeline.options()


def native_address(
    function: Any, label: str = "", key: str = "", prepare: Callable[[Any], None] | None = None
) -> int:
    """Compile for `memory.call`. `key` and `prepare` cover what a fingerprint cannot see."""
    address = _address(function, label, key, prepare)
    memory.FUNCTIONS[address] = memory.CALLBACK(address)
    return address


def python_address(function: Callable[[int, int, int], float]) -> int:
    """Give a Python function an address, so that compiled code can call it."""

    def guarded(first: int, second: int, third: int) -> float:
        try:
            return function(first, second, third)
        except BaseException as error:
            if not raised or isinstance(raised[-1], Exception):  # an interrupt is never displaced
                raised[:] = [error]
            return 0.0

    _callbacks.append(memory.CALLBACK(guarded))
    address = ctypes.cast(_callbacks[-1], ctypes.c_void_p).value or 0
    memory.FUNCTIONS[address] = guarded
    return address


def compiled(signature: str, label: str, always: bool = False) -> Callable[[Any], Any]:
    """Decorates a module's function, for Python to call. It compiles on its first call.

    The signature is as `arguments` describes. The function may not make arrays, so it has no
    references to count, and loads without Numba. One that every run calls is compiled `always`,
    beside the rest.
    """

    def decorate(function: Any) -> Any:
        unit = function, label, "", None, arguments.for_numba(signature)
        if always and ENABLED:
            jobs.expect(_address, *unit)

        @cache
        def native() -> Any:
            made = arguments.caller(_address(*unit), signature)
            function.__globals__[function.__name__] = made
            return made  # later calls go straight to it

        return (lambda *values: native()(*values)) if ENABLED else function

    return decorate


def refusal(error: Exception) -> str:
    """Why Numba would not compile an element's equations, in a line."""
    text = re.sub(r"\x1b\[\d*m", "", str(error))
    if re.search("Untyped global name 'super'|LOAD_SUPER_ATTR", text):
        return "it uses super(). Write Parent.method(self, ...) instead."
    if found := re.search(r"Untyped global name '(\w+)'", text):
        return f"it uses {found[1]}, which is not a number, a tuple, an array or a plain function."
    if found := re.search(
        r"(?:Unknown attribute|Cannot resolve setattr:.*?\.)\W*(\w+)\W+(?:of type row|=)", text
    ):
        return f"self.{found[1]} is not a declared numeric field, a number or a plain method."
    lines = text.splitlines()
    telling = [x for x in lines if re.search("Untyped|Unknown|not supported|[Uu]nsupported", x)]
    plain = [x for x in lines if x.strip() and not x.startswith("Failed in")]
    return re.sub(r" of type row\w+", "", (telling or plain or [repr(error)])[0].strip())[:160]


@cache
def _compiler() -> str:
    """All else that machine code depends on, such as the intrinsics in this folder."""
    numba: Any = find_spec("numba")
    sources = [*Path(__file__).parent.rglob("*.py"), *Path(numba.origin).parent.glob("_version.py")]
    text = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(sources))).hexdigest()
    settings = [os.environ.get(f"NUMBA_{name}") for name in _SETTINGS]
    return repr((text, settings, sys.implementation.cache_tag, loading.machine()))


def _address(function: Any, label: str, key: str, prepare: Any, signature: str = "") -> int:
    if not prepare:
        jobs.expect(_address, function, label, key, None, signature)
    key = closure.code_key((function, key, signature, _compiler()))
    name = f"{function.__name__.strip('<>_')}_{key}"

    @cache
    def compile() -> loading.ObjectCode:
        from fluidnet.compiling import linking

        try:
            copy = closure.compilable(function, name)
            if prepare:
                prepare(copy)
            return linking.object_code(copy, name, signature)
        except linking.REFUSALS as error:
            raise NotCompilable(str(error)) from error

    doing = f"Compiling {label or function.__name__.strip('_')}"
    kept = store.stored("compiled", name, lambda: compile().as_bytes(), doing)
    if not (address := kept and loading.load(name, loading.ObjectCode.from_bytes(kept))):
        if not compile.cache_info().currsize:
            logging.getLogger("fluidnet").info("%s (it cannot be kept)", doing)
        address = loading.load(name, compile())
    if not address:
        raise NotCompilable(f"it calls one of {compile().needs}, which is not loaded.")
    return address
