"""Sets aside some bookkeeping of Numba's that has no bearing on the code, while a unit compiles."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from functools import lru_cache
from typing import Any

from numba.core import base, errors, event, postproc, transforms
from numba.core.compiler_lock import global_compiler_lock


def _lazy(run: Any) -> Any:
    """Each pass works out every variable's lifetime anew, though few have a use for it."""

    def lazily(self: Any, emit_dels: bool = False, **rest: Any) -> None:
        code = self.func_ir
        if emit_dels or code.is_generator:
            run(self, emit_dels, **rest)
        else:
            code.blocks, code.generator_info = transforms.canonicalize_cfg(code.blocks), None
            code.variable_lifetime = postproc.VariableLifetime(code.blocks)

    return lazily


def _nothing(usual: Any) -> Any:
    return lambda *arguments, **keywords: nullcontext()


_REPLACEMENTS = [
    (owner, name, usual, replace(usual))
    for owner, name, replace in (
        (postproc.PostProcessor, "run", _lazy),
        (base, "_has_loc", lru_cache),  # it inspects a function's signature
        (event, "start_event", _nothing),  # these time each pass and each call of LLVM
        (event, "end_event", _nothing),
        (errors.WarningsFixer, "catch_warnings", _nothing),  # they are not shown
    )
    if (usual := getattr(owner, name, None))
]


@contextmanager
def hastened() -> Iterator[None]:
    """Numba's lock is held, so no other use of it sees the change."""
    with global_compiler_lock, ExitStack() as restoring:
        for owner, name, usual, replacement in _REPLACEMENTS:
            restoring.callback(setattr, owner, name, usual)
            setattr(owner, name, replacement)
        yield
