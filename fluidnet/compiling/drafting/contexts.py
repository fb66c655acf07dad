"""Numba's contexts for typing and for writing code, with shortcuts, and a memory for answers."""

import operator
from functools import cache, partial
from typing import Any

from numba import types
from numba.core import cpu, utils
from numba.core.registry import cpu_target
from numba.core.runtime.context import NRTContext

from fluidnet.compiling.drafting import shortcuts

_OPERATORS = {*utils.OPERATORS_TO_BUILTINS, operator.getitem, operator.setitem}
_signatures: dict[Any, Any] = {}


@cache
def is_counted(kind: Any) -> bool:
    """Whether a value may hold memory whose references are counted."""
    try:
        return bool(cpu_target.target_context.data_model_manager[kind].contains_nrt_meminfo())
    except (KeyError, NotImplementedError):  # it exists only while compiling
        return False


def _remembered(resolve: Any, function: Any, kinds: Any) -> Any:
    """Numba tries all of NumPy's loops anew for each `a + b`, and does so several times over."""
    key = function, tuple(kinds)
    found = _signatures.get(key) or resolve(kinds, {})
    if found and not is_counted(found.return_type):  # else it depends on whether the caller counts
        _signatures[key] = found
    return found


class _Operator(types.Function):
    def get_call_type(self, context: Any, kinds: Any, keywords: Any) -> Any:
        return _remembered(partial(super().get_call_type, cpu_target.typing_context), self, kinds)


_operator = cache(lambda kind: _Operator(kind.templates))


class _Typing:
    """Stands in for Numba's own, and is the same key to its caches."""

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

    def resolve_setitem(self, *kinds: Any) -> Any:
        return self.resolve_value_type(operator.setitem).get_call_type(self, kinds, {})

    def resolve_function_type(self, function: Any, kinds: Any, keywords: Any) -> Any:
        resolve = partial(cpu_target.typing_context.resolve_function_type, function)
        if keywords or not isinstance(function, types.Function | types.Dispatcher):
            return resolve(kinds, keywords)
        return shortcuts.signature_of(function, kinds) or _remembered(resolve, function, kinds)


TYPING = _Typing()


class _Counting(NRTContext):
    """Numba takes a whole state apart, at each use, to find that it holds no array."""

    def get_meminfos(self, builder: Any, kind: Any, value: Any) -> Any:
        return super().get_meminfos(builder, kind, value) if is_counted(kind) else []


class _Writing(cpu.CPUContext):
    def get_executable(self, *arguments: Any) -> Any:
        """An entry point is only a key to its library, so any new built-in method will do."""
        return [].copy

    @staticmethod
    @cache
    def get_abi_sizeof(kind: Any) -> int:
        return int(cpu_target.target_context.get_abi_sizeof(kind))

    def get_function(self, function: Any, signature: Any, *rest: Any, **keywords: Any) -> Any:
        usual = partial(super().get_function, function, signature, *rest, **keywords)
        if not (short := shortcuts.writer_of(self, function, signature)):
            return usual()
        return lambda builder, values, loc=None: short(builder, values) or usual()(builder, values)


def writing(target: Any) -> Any:
    """A copy of the context for one function."""
    made = target.subtarget(typing_context=TYPING, nrt=_Counting(target, target.enable_nrt))
    made.__class__ = _Writing
    return made
