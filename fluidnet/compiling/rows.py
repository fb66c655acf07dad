"""An instance whose fields are a row of doubles, for methods that run as plain Python."""

from collections.abc import Mapping
from typing import Any

from fluidnet.compiling.memory import pointer


def python_row(cls: type, places: Mapping[str, tuple[int, bool]]) -> type:
    """A subclass for plain Python, whose instances hold a `_row` and its address `_at`."""

    def number(offset: int) -> property:
        def write(self: Any, value: float) -> None:
            self._row[offset] = float(value)

        return property(lambda self: self._row[offset], write)

    def array(offset: int) -> property:
        return property(lambda self: pointer(self._at + 8 * offset))

    made = type(cls.__name__, (cls,), {"__setattr__": object.__setattr__})
    for name, (offset, is_array) in places.items():
        setattr(made, name, (array if is_array else number)(offset))
    return made


def python_instance(cls: type, address: int, attributes: Mapping[str, Any]) -> Any:
    """An instance of a class that `python_row` made, for the row at an address."""
    instance: Any = object.__new__(cls)
    vars(instance).update(attributes, _row=pointer(address), _at=address)
    return instance
