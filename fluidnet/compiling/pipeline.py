"""Numba's compiler, stopped at each function's plain LLVM code.

Left alone, Numba optimizes a helper and makes machine code of it, and does so again within each
function that calls it. Here that is done once for a whole unit, by `linking`.
"""

import operator
from contextlib import suppress
from functools import cache
from typing import Any

import numba
from llvmlite import binding
from numba import types
from numba.core import cgutils, codegen, compiler, errors, utils
from numba.core.compiler_machinery import register_pass
from numba.core.registry import cpu_target
from numba.core.typed_passes import NopythonRewrites
from numba.core.untyped_passes import InlineClosureLikes

# Division by zero gives inf or NaN, which Newton's method can back away from.
_OPTIONS = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_CONSTANTS = (types.IntegerLiteral, types.BooleanLiteral)
_OPERATORS = {*utils.OPERATORS_TO_BUILTINS, operator.getitem}


class _Draft(codegen.JITCodeLibrary):
    """One function's LLVM code as it was written, and the libraries of those that it calls."""

    def add_ir_module(self, module: Any) -> None:
        self._final_module.link_in(binding.parse_assembly(cgutils.normalize_ir_text(str(module))))

    def finalize(self) -> None:
        pass

    def parts(self) -> tuple[Any, list[Any]]:
        return self._final_module, self._linking_libraries

    def _get_module_for_linking(self) -> Any:
        module, drafts = self._final_module.clone(), [self]
        finished: dict[Any, None] = {}
        for draft in drafts:
            for called in draft.parts()[1]:
                if not isinstance(called, _Draft):
                    finished[called] = None
                elif called not in drafts:
                    drafts.append(called)
                    module.link_in(called.parts()[0], preserve=True)
        for library in finished:  # last, as each gives only what is called by then
            module.link_in(library._get_module_for_linking(), preserve=True)
        for function in module.functions:
            if not function.is_declaration and function.linkage == binding.Linkage.external:
                function.linkage = "linkonce_odr"
        return module


class _Operator(types.Function):
    """Remembers its signatures. Numba tries all of NumPy's loops anew for each `a + b`."""

    @cache  # noqa: B019, as there is one for each operator
    def _signature(self, kinds: tuple[Any, ...]) -> Any:
        return super().get_call_type(cpu_target.typing_context, kinds, {})

    def get_call_type(self, context: Any, kinds: Any, keywords: Any) -> Any:
        return self._signature(tuple(kinds))


class _Typing:
    """Numba's typing context, with those operators. It is the same key to Numba's caches."""

    def __hash__(self) -> int:
        return hash(cpu_target.typing_context)

    def __eq__(self, other: object) -> bool:
        return other is self or other is cpu_target.typing_context

    def __getattr__(self, name: str) -> Any:
        return getattr(cpu_target.typing_context, name)

    def resolve_value_type(self, value: Any) -> Any:
        kind = cpu_target.typing_context.resolve_value_type(value)
        is_operator = isinstance(kind, types.Function) and kind.typing_key in _OPERATORS
        return _operator(kind) if is_operator else kind


_operator = cache(lambda kind: _Operator(kind.templates))
_TYPING = _Typing()


@register_pass(mutates_CFG=True, analysis_only=False)
class _Rewrites(NopythonRewrites):
    """These concern only arrays and records, and take long to find that there are none."""

    _name = "fluidnet_rewrites"

    def run_pass(self, state: Any) -> bool:
        kinds = (kind for name, kind in state.typemap.items() if name.startswith("$"))
        return any(isinstance(x, types.Array | types.Record) for x in kinds) and super().run_pass(
            state
        )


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
        state = self.state
        state.library, state.typingctx = _Draft(state.targetctx.codegen(), "draft"), _TYPING
        # A helper's entry point is only a key to its library, so any new built-in method will do.
        state.targetctx = state.targetctx.subtarget(
            typing_context=_TYPING, get_executable=lambda *_: [].copy
        )

    def define_pipelines(self) -> list[Any]:
        (passes,) = super().define_pipelines()
        sparing = {NopythonRewrites: _Rewrites, InlineClosureLikes: _Closures}
        passes.passes[:] = [(sparing.get(each, each), text) for each, text in passes.passes]
        passes.finalize()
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


def whole_code(made: Any) -> Any:
    """The LLVM module of a compiled function and of all that it calls."""
    return made.library._get_module_for_linking()


@cache
def options() -> dict[str, Any]:
    """Numba's options for any function. A release that cannot work with drafts compiles in full."""
    drafting = {**_OPTIONS, "pipeline_class": _Compiler}
    try:
        inner = numba.njit(**drafting)(lambda: 0.0)
        (made,) = numba.njit("f8()", **drafting)(lambda: inner()).overloads.values()
        whole_code(made).verify()
    except Exception:
        return _OPTIONS
    return drafting
