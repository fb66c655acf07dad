"""The passes that a function goes through, and the options that choose them."""

from contextlib import suppress
from functools import cache
from typing import Any

import numba
from numba import types
from numba.core import compiler, errors
from numba.core.compiler_machinery import register_pass
from numba.core.typed_passes import IRLegalization, NopythonRewrites
from numba.core.untyped_passes import InlineClosureLikes

from fluidnet.compiling.drafting import contexts
from fluidnet.compiling.drafting.library import Draft, whole_code

# Division by zero gives inf or NaN, which Newton's method can back away from.
_OPTIONS = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_CONSTANTS = (types.IntegerLiteral, types.BooleanLiteral)
_DEFAULT_FLAGS = compiler.Flags().values()


class _Flags(compiler.Flags):
    def values(self) -> dict[str, Any]:
        """Numba asks for these at every pass and every call, and looks each one up."""
        return {**_DEFAULT_FLAGS, **self._values}


@register_pass(mutates_CFG=False, analysis_only=True)
class _Deletions(IRLegalization):
    """Variables need deleting only if some are counted."""

    _name = "fluidnet_deletions"

    def run_pass(self, state: Any) -> bool:
        counts = state.flags.nrt and any(map(contexts.is_counted, set(state.typemap.values())))
        return (counts or state.func_ir.is_generator) and super().run_pass(state)


@register_pass(mutates_CFG=True, analysis_only=False)
class _Rewrites(NopythonRewrites):
    """These concern only arrays and records, and take long to find that there are none."""

    _name = "fluidnet_rewrites"

    def run_pass(self, state: Any) -> bool:
        kinds = (kind for name, kind in state.typemap.items() if name.startswith("$"))
        has_arrays = any(isinstance(kind, types.Array | types.Record) for kind in kinds)
        return has_arrays and super().run_pass(state)


@register_pass(mutates_CFG=True, analysis_only=False)
class _Closures(InlineClosureLikes):
    """Likewise, for inner functions and comprehensions."""

    _name = "fluidnet_closures"

    def run_pass(self, state: Any) -> bool:
        blocks = state.func_ir.blocks.values()
        made = {expression.op for block in blocks for expression in block.find_exprs()}
        return bool(made & {"make_function", "build_list"}) and super().run_pass(state)


class _Compiler(compiler.Compiler):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        state, target = self.state, self.state.targetctx
        state.library, state.flags = Draft(target.codegen(), "draft"), _Flags(state.flags)
        state.typingctx, state.targetctx = contexts.TYPING, contexts.writing(target)

    def define_pipelines(self) -> list[Any]:
        (passes,) = super().define_pipelines()
        sparing = {
            NopythonRewrites: _Rewrites,
            InlineClosureLikes: _Closures,
            IRLegalization: _Deletions,
        }
        passes.passes[:] = [(sparing.get(each, each), text) for each, text in passes.passes]
        return [passes]


def helper(function: Any, **options: Any) -> Any:
    """A Numba function that is not compiled anew for each constant that is passed to it."""
    made = numba.njit(**options)(function)
    for_types = made.get_call_template

    def for_any_number(kinds: Any, keywords: Any) -> Any:
        general = [types.unliteral(x) if isinstance(x, _CONSTANTS) else x for x in kinds]
        with suppress(errors.NumbaError):  # it may pick from a tuple by that number
            return for_types(general, keywords)
        return for_types(kinds, keywords)

    made.get_call_template = for_any_number
    return made


@cache
def options() -> dict[str, Any]:
    """Numba's options for any function. A release that cannot work with drafts compiles in full."""
    drafting = {**_OPTIONS, "pipeline_class": _Compiler}
    try:
        inner = numba.njit(**drafting)(lambda: 0.0)
        (made,) = numba.njit("f8()", **drafting)(lambda: inner()).overloads.values()
        whole_code(made.library).verify()
    except Exception:
        return _OPTIONS
    return drafting
