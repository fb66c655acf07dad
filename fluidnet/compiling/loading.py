"""Loads object code with LLVM alone, which takes a tenth of the time that importing Numba does."""

import os
import threading
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

_addresses: dict[str, int] = {}
_lock = threading.RLock()


class ObjectCode(NamedTuple):
    code: bytes
    needs: list[str]  # the symbols that it does not define
    lasts: bool = True  # False if it holds an address, which is good only in this process

    def as_bytes(self) -> bytes:
        """Nothing, unless it lasts."""
        return " ".join(self.needs).encode() + b"\n" + self.code if self.lasts else b""

    @classmethod
    def from_bytes(cls, data: bytes) -> "ObjectCode":
        needs, _, code = data.partition(b"\n")
        return cls(code, needs.decode().split())


def machine() -> tuple[Any, ...]:
    """What tells this LLVM and this processor from others. Numba may be told to aim at another."""
    from llvmlite import __version__, binding

    processor, features = os.environ.get("NUMBA_CPU_NAME"), os.environ.get("NUMBA_CPU_FEATURES")
    if features is None and processor != "generic":
        with suppress(RuntimeError):  # LLVM cannot list them on every system
            features = binding.get_host_cpu_features().flatten()
    processor = processor or binding.get_host_cpu_name()
    return __version__, binding.get_process_triple(), processor, features


def load(name: str, unit: ObjectCode) -> int:
    """The address of a unit's entry, or 0 if it needs a symbol that this process lacks."""
    from llvmlite import binding

    with _lock:
        engine = _engine()
        if name not in _addresses and _provide(unit.needs):
            engine.add_object_file(binding.ObjectFileRef.from_data(unit.code))
            engine.finalize_object()
            _addresses[name] = engine.get_function_address(name)
        return _addresses.get(name, 0)


@cache
def _engine() -> Any:
    from llvmlite import binding

    with suppress(RuntimeError):  # llvmlite does it itself from 0.45, and refuses the call
        binding.initialize()
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    binding.check_jit_execution()
    target = binding.Target.from_triple(binding.get_process_triple())
    machine = target.create_target_machine(jit=True)
    return binding.create_mcjit_compiler(binding.parse_assembly(""), machine)


def _provide(needs: list[str]) -> bool:
    """Whether LLVM can find these symbols, with as little of Numba's runtime as will do."""
    from llvmlite.binding import address_of_symbol

    # Numba gives Python's exceptions a meaning of its own. On Windows, where several libraries
    # have a `pow` or a `log`, it picks Python's.
    if os.name != "nt" and all("Py" not in name and address_of_symbol(name) for name in needs):
        return True

    from numba.core.registry import cpu_target
    from numba.core.runtime import rtsys

    rtsys.initialize(cpu_target.target_context)
    if not all(map(address_of_symbol, needs)):
        cpu_target.target_context.refresh()
    return all(map(address_of_symbol, needs))
