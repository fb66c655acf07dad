"""Joins a function and its helpers into one piece of object code, optimized as a whole."""

import itertools
import warnings
from typing import Any

import numba
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils, environment, errors

from fluidnet.compiling.drafting import haste, library, pipeline
from fluidnet.compiling.loading import ObjectCode

REFUSALS = (errors.NumbaError, errors.UnsupportedBytecodeError)
_WORD = ir.IntType(64)
_COUNTING = ("NRT_incref", "NRT_decref")
# Variables that hold an address in this process: of a function's Python objects, or of any other.
_ENVIRONMENT = "_ZN08NumbaEnv"
_ADDRESSES = (_ENVIRONMENT, "numba.dynamic.globals")
_kept: list[Any] = []  # whatever those addresses belong to


@haste.hastened()
def object_code(function: Any, name: str, signature: str) -> ObjectCode:
    """Compile a function from `closure.compilable`, to be entered at the symbol `name`.

    With a signature, its arguments come as `arguments.caller` lays them out, and it allocates none.
    """
    options = pipeline.options() | {"_nrt": not signature}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", numba.NumbaWarning)
        (made,) = numba.njit(signature or "f8(i8, i8, i8)", **options)(function).overloads.values()
    module = library.whole_code(made.library)
    module.link_in(binding.parse_assembly(str(_entry(made, name, packed=bool(signature)))))
    module.link_in(binding.parse_assembly(str(_runtime(made.target_context, module))))
    for symbol in (*module.functions, *module.global_variables):
        if not symbol.is_declaration and symbol.name != name:
            # An address is not to be folded into the code, so that it shows if it is used.
            symbol.linkage = "linkonce_any" if symbol.name.startswith(_ADDRESSES) else "internal"
    module.verify()
    machine = _machine(made.target_context)
    _optimize(module, machine)
    names = {x.name: x.is_declaration for x in (*module.functions, *module.global_variables)}
    needs = [x for x, is_outside in names.items() if is_outside and not x.startswith("llvm.")]
    lasts = not any(x.startswith(_ADDRESSES) for x in names)
    if not lasts:
        _kept.append(made)
    return ObjectCode(machine.emit_object(module), needs, lasts)


def _entry(made: Any, name: str, packed: bool) -> Any:
    """The function of three integers by which a unit is called. If it raises, that gives 0.0."""
    context, described = made.target_context, made.fndesc
    module = context.create_module(name)
    entry = ir.Function(module, ir.FunctionType(ir.DoubleType(), [_WORD] * 3), name)
    builder = ir.IRBuilder(entry.append_basic_block())
    kinds, result = described.argtypes, described.restype
    arguments = _unpacked(context, builder, entry.args[0], kinds) if packed else entry.args
    callee = context.declare_function(module, described)
    status, value = context.call_conv.call_function(builder, callee, result, kinds, arguments)
    with builder.if_then(status.is_error, likely=False):
        builder.ret(ir.DoubleType()(0.0))
    if packed and result != types.none:
        pointer = context.get_data_type(result).as_pointer()
        context.pack_value(builder, result, value, builder.inttoptr(entry.args[1], pointer))
    builder.ret(ir.DoubleType()(1.0) if packed else value)
    return module


def _unpacked(context: Any, builder: Any, address: Any, kinds: Any) -> list[Any]:
    """The arguments that `arguments.caller` laid out."""
    words, count = builder.inttoptr(address, _WORD.as_pointer()), itertools.count()

    def word() -> Any:
        return builder.load(builder.gep(words, [_WORD(next(count))]))

    def argument(kind: Any) -> Any:
        if kind == types.float64:
            return builder.bitcast(word(), ir.DoubleType())
        if not isinstance(kind, types.Array):
            return builder.trunc(word(), context.get_value_type(kind))
        room = cgutils.alloca_once(builder, context.get_value_type(kind), zfill=True)
        array = context.make_array(kind)(context, builder, ref=room)
        data, shape = builder.inttoptr(word(), array.data.type), [word() for _ in range(kind.ndim)]
        size = _WORD(context.get_abi_sizeof(context.get_data_type(kind.dtype)))
        strides = [builder.mul(size, length) for length in shape[1:]] + [size]
        context.populate_array(
            array, data=data, shape=shape, strides=strides, itemsize=size, meminfo=None
        )
        return builder.load(room)

    return [argument(kind) for kind in kinds]


def _runtime(context: Any, module: Any) -> Any:
    """Gives each function its environment, and spares code that allocates nothing its counting."""
    made = context.create_module("runtime")
    for name in (variable.name for variable in module.global_variables):
        if name.startswith(_ENVIRONMENT) and (found := environment.lookup_environment(name)):
            variable = ir.GlobalVariable(made, cgutils.voidptr_t, name)
            variable.initializer = _WORD(id(found)).inttoptr(cgutils.voidptr_t)
    outside = {x.name for x in module.functions if x.is_declaration} - {"NRT_MemInfo_call_dtor"}
    if not any(name.startswith(("NRT_", "numba_")) for name in outside):
        for name in _COUNTING:
            function = ir.Function(made, ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t]), name)
            ir.IRBuilder(function.append_basic_block()).ret_void()
    return made


def _machine(context: Any) -> Any:
    """The target that Numba itself compiles for."""
    triple, processor, features = context.codegen().magic_tuple()
    target = binding.Target.from_triple(triple)
    placing = {"x86": "static", "ppc": "pic"}.get(target.name[:3], "default")
    return target.create_target_machine(processor, features, opt=3, reloc=placing, jit=True)


def _optimize(module: Any, machine: Any) -> None:
    tuning = binding.create_pipeline_tuning_options(speed_level=3)
    tuning.loop_vectorization, tuning.slp_vectorization = True, False
    builder = binding.create_pass_builder(machine, tuning)
    builder.getModulePassManager().run(module, builder)
