"""The element contract: all that the solver knows about any element."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar, cast

from fluidnet.elements.contract.component import Component
from fluidnet.elements.contract.fields import derived, output
from fluidnet.expressions import Variable

# Values that any parameter can follow, besides the time and other elements' variables.
GRAVITY = Variable("network.gravity")  # the network's acceleration, downward
STEADY = Variable("network.steady")  # 1 while a steady state is sought, else 0
STORING = Variable("network.storing")  # 0 while the stored terms are left out, else 1


class Stop(Exception):
    """Raised by `switch` to end a run early, without fault. The message says why."""


class Element(Component):
    """Adds unknowns and terms to the network's one system, `d stored / dt = rate`.

    A subclass declares its fields (see `fields.py`) and writes `equations(self, *ports)`, which
    sets its outputs from its parameters, unknowns and modes and from the states at its ports. That
    method and those it calls are plain scalar Python, and are compiled; there `self` is a row of
    floats.

    With an `event` it also writes `switch(self, *ports)`, which always runs as Python. It sets
    modes and may return a line for the run's list of events, or raise `Stop` or `SolveError`. In
    code that runs as Python, `self.element` is the element that the user made.
    """

    port_types: ClassVar[tuple[type["Element"], ...]] = ()
    # What other elements' ports see of this one: a field, and the function that reads it.
    exposed: ClassVar[str] = ""
    read: ClassVar[Callable[..., Any]]
    exposed_from: ClassVar[tuple[str, ...]] = ()  # the fields on which that depends
    absorbs: ClassVar[tuple[str, ...]] = ()  # equations whose terms leave the network here
    # Unknowns whose equation reads `value - unknown = 0`, so that substitution gives a first guess.
    explicit: ClassVar[tuple[str, ...]] = ()
    has_kinks: ClassVar[bool] = False  # whether slopes taken in one `regime` are useless in another

    # Fields left out of the system: unknowns keep their values, and outputs add no terms.
    held: frozenset[str] = frozenset()
    element: Any

    regime: float = output()  # derivatives are taken on the side where this does not change

    if TYPE_CHECKING:  # their arguments are the ports, which differ from class to class
        equations: Any
        switch: Any

    @property
    def kernel_class(self) -> type["Element"]:
        return self.kernel_key()[0]

    def kernel_key(self) -> tuple[type["Element"], int]:
        """`group_key`, with this element's options laid over the class."""
        cls, length = self.group_key()
        for option in self.chosen_options():
            cls = _with_option(cast(Any, cls), option)
        return cls, length

    def chosen_options(self) -> tuple[type, ...]:
        """Classes that add fields or replace methods, so that only their users pay for them."""
        return ()

    def group_key(self) -> tuple[type["Element"], int]:
        """The class whose fields and equations it uses, and the length of its list field."""
        return type(self), 0

    def connect(self, *joined: Any) -> None:
        """Runs at each assembly with the elements at the ports, for checks that need them."""

    def check_followed(self, values: Iterable[Any]) -> None:
        """Runs at each assembly, with the keywords of the signals behind a `reads_units` field."""

    def unit_of(self, variable: str, declared: str | None) -> str:
        """The SI unit of a reported variable."""
        return declared or ""


_variants: dict[Any, type[Element]] = {}


def variant(cls: type[Element], **members: Any) -> type[Element]:
    """A class with some members replaced, for `group_key`. Only what it uses is compiled."""
    key = cls, *members.items()
    if key not in _variants:
        _variants[key] = type(cls.__name__, (cls,), {**members, "__module__": cls.__module__})
    return _variants[key]


def narrowed(cls: type[Element], unused: Iterable[str], **members: Any) -> type[Element]:
    """A variant whose rows leave out some fields. Reading rows is most of a large mesh's cost."""
    left_out = {name: derived(getattr(cls, name), in_row=False) for name in unused}
    return variant(cls, **left_out, **members)


@cache
def _with_option(cls: type[Element], option: Any) -> type[Element]:
    """An option that replaces `equations` finds the class's own under the name in its `wraps`."""
    members = {option.wraps: cls.equations} if option.wraps else {}
    return type(cls.__name__, (option, cls), {**members, "__module__": cls.__module__})
