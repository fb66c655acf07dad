"""A run's variables and findings: all that its files, tables and plots are made from."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any, NamedTuple, Protocol

import numpy as np

from fluidnet.compiling.memory import Floats
from fluidnet.errors import ModelError
from fluidnet.results.display import convert
from fluidnet.results.numbering import Numbering, members_of
from fluidnet.results.outline import Outline
from fluidnet.results.pictures import Picture
from fluidnet.units import to_si

File = str | os.PathLike[str]
Names = str | Iterable[str] | None


class Columns(Protocol):
    """Where a result's numbers come from."""

    @property
    def units(self) -> Mapping[str, str]:
        """Every variable's SI unit. An unknown name raises UnknownName."""

    @property
    def outline(self) -> Outline:
        """The network."""

    @property
    def arrays(self) -> Mapping[str, tuple[int, ...]]:
        """The shape of each array of elements."""

    def contents(self) -> tuple[list[str], list[str], Any, int]:
        """What a file must hold: names, units, which are discrete, and how many are listed."""

    def read(self, name: str, result: "Record") -> Floats:
        """A variable at every kept time."""

    def read_many(self, names: Sequence[str], result: "Record") -> Floats:
        """A row for each variable."""

    def read_span(self, name: str, span: slice) -> Floats | None:
        """Some times of a variable, or of each member of an array; None if that saves nothing."""

    def is_discrete(self, name: str) -> bool:
        """Whether it only jumps, and so is not to be interpolated."""


class Checkpoint(NamedTuple):
    """All that a run needs to go on from a time: unknowns, modes and totals, by name."""

    time: float
    values: dict[str, float]


class Event(NamedTuple):
    time: float
    element: str
    text: str


@dataclass
class Source:
    """What a record is worked out from, and what a later run needs to go on from it."""

    columns: Columns
    # For each time, the order of the polynomial through it and those before it; 0 at a jump.
    orders: Sequence[int]
    checkpoint: Callable[[], Checkpoint]
    progress: Callable[[], dict[str, Any]] = dict  # for resuming; nothing for a steady state
    steps: "Record | None" = None  # if only some times were kept, what the summary needs of all


class Record:
    """The part of a `Result` that is read. `source` is for fluidnet's own use."""

    def __init__(self, time: Floats, source: Source) -> None:
        self.time, self.source = time, source
        self.title = ""
        self.notes: list[str] = []
        self.events: list[Event] = []
        self.summary: dict[str, Any] = {}
        self.summary_units: dict[str, str] = {}
        self.statistics: dict[str, int] = {}  # counts of the solver's work
        self.inputs: dict[str, Any] = {}
        self.pictures: list[Picture] = []
        self.finished = True  # False if the run failed, was interrupted or is still going
        self._read: dict[str, Floats] = {}

    def __getitem__(self, name: str) -> Floats:
        return self.view(name).copy()

    def view(self, name: str) -> Floats:
        """As `result[name]`, but not a copy, so it must not be changed."""
        if name == "time":
            return self.time
        if name not in self._read:
            columns, is_array = self.source.columns, _shape(self, name) is not None
            self._read[name] = (
                _read(self, name, slice(None)) if is_array else columns.read(name, self)
            )
        return self._read[name]

    def __contains__(self, name: object) -> bool:
        return _example(self, name) in self.source.columns.units

    def __iter__(self) -> Iterator[str]:
        return iter(self.source.columns.units)

    @property
    def names(self) -> list[str]:
        """Every variable's name."""
        return list(self)

    def unit(self, name: str) -> str:
        """A variable's SI unit."""
        return "s" if name == "time" else self.source.columns.units[_example(self, name)]

    @property
    def final(self) -> "Values":
        """Every variable at the last time."""
        return Values(self, len(not_empty(self, "read").time) - 1, np.ones(1))

    def at(self, time: Any) -> "Values":
        """Every variable at one time, by the polynomial that the integrator used there."""
        return Values(self, *window(self, to_si(time, "s")))

    def to(self, name: str, unit: str, *, difference: bool | None = None) -> Any:
        """A variable, or an entry of the summary, in another unit: `to("bottle.P", "psig")`.

        A `difference` ignores the offsets of psig and degC. By default its name decides, as that
        of `pressure_drop` does.
        """
        if name in self.summary and name not in self:
            value, own = self.summary[name], self.summary_units.get(name, "")
            return None if value is None else convert(name, value, own, unit, difference)
        return convert(name, self[name], self.unit(name), unit, difference)


class Values(Mapping[str, Any]):
    """Every variable at one time."""

    def __init__(self, result: Record, first: int, weights: Floats) -> None:
        self._result, self._first, self._weights = result, first, weights

    def __getitem__(self, name: str) -> Any:
        result = self._result
        values = _read(result, name, slice(self._first, self._first + len(self._weights)))
        last = values[-1]
        if len(values) > 1 and not result.source.columns.is_discrete(_example(result, name)):
            if last.ndim:
                change = np.tensordot(self._weights, values - last, 1)
                return np.where(last == values[-2], last, last + change)
            if last != values[-2]:
                return float(last + self._weights @ (values - last))
        return last.copy() if last.ndim else float(last)

    def to(self, name: str, unit: str, *, difference: bool | None = None) -> Any:
        """A variable in another unit, as `Result.to` gives it."""
        value = convert(name, self[name], self._result.unit(name), unit, difference)
        return value if np.ndim(value) else float(value)

    def __iter__(self) -> Iterator[str]:
        return iter(self._result)

    def __len__(self) -> int:
        return len(self._result.source.columns.units)

    def __repr__(self) -> str:
        return repr(dict(self)) if len(self) < 200 else f"<{len(self)} values>"


def _shape(result: Record, name: Any) -> tuple[int, ...] | None:
    """The shape of the array of elements that a variable is of, if it is of one."""
    arrays = result.source.columns.arrays
    return arrays.get(name.partition(".")[0]) if arrays and isinstance(name, str) else None


def _example(result: Record, name: Any) -> Any:
    """The name itself or, for a whole array's variable, that of its first member's."""
    arrays = result.source.columns.arrays
    return next(members_of(name, arrays), name) if _shape(result, name) else name


def _read(result: Record, name: str, span: slice) -> Floats:
    """A variable at some of the kept times, which are along the first axis."""
    columns, shape = result.source.columns, _shape(result, name)
    table = columns.read_span(name, span) if isinstance(name, str) else None
    if shape is None:
        return result.view(name)[span] if table is None else table[0]  # type: ignore[no-any-return]
    if table is None:
        names = list(members_of(name, columns.arrays))
        for each in names:
            columns.units[each]
        table = columns.read_many(names, result)[:, span]
    return table.T.reshape(table.shape[1], *shape)


def not_empty(result: Record, verb: str) -> Record:
    """The result, if it has any point to read, draw or save."""
    if not len(result.time):
        raise ModelError(f"the run failed before its first point, so there is none to {verb}.")
    return result


def window(result: Record, time: float) -> tuple[int, Floats]:
    """The first of the kept times that give the values at a time, and the weight of each."""
    times = not_empty(result, "read").time
    slack = 1e-9 * max(abs(times[0]), abs(times[-1]))
    if not times[0] - slack <= time <= times[-1] + slack:
        raise ModelError(
            f"the result runs from {times[0]:g} to {times[-1]:g} s, so it has no values at "
            f"{time:g} s. Ask for a time in that span, or simulate for longer."
        )
    last = min(int(np.searchsorted(times, time)), len(times) - 1)
    first = last if times[last] <= time else max(last - result.source.orders[last], 0)
    return first, polynomial_weights(times[first : last + 1], time)


def select(wanted: Names, known: Mapping[str, str], arrays: Mapping[str, Any]) -> list[str]:
    """The variables that some names stand for. A `*` matches anything, and None is all."""
    if wanted is None:
        return list(known)
    names = []
    for name in [wanted] if isinstance(wanted, str) else wanted:
        if not isinstance(name, str):
            raise ModelError(f'variables are given by name, as in "bottle.P", not as {name!r}.')
        if "*" not in name or name in known:
            for each in members_of(name, arrays):
                known[each]
                names.append(each)
            continue
        if not (found := _matching(name, known, arrays)):
            raise ModelError(f'no variable matches {name!r}. A pattern is like "tank.*" or "*.T".')
        names += found
    return [name for name in dict.fromkeys(names) if name != "time"]


def _matching(name: str, known: Iterable[str], arrays: Mapping[str, Any]) -> list[str]:
    """The variables that fit a pattern, in which an array stands for its members."""
    owner, _, short = name.partition(".")
    if owner in arrays:
        members, name = set(Numbering(owner, arrays[owner])), f"{owner}_*.{short}"
        known = (each for each in known if each.partition(".")[0] in members)
    pattern = name.replace("[", "[[]").replace("?", "[?]")
    return [each for each in known if fnmatchcase(each, pattern)]


def polynomial_weights(times: Floats, time: float) -> Floats:
    """Lagrange's weights, which interpolate values at `times` to `time`."""
    own = np.eye(len(times), dtype=bool)
    gaps = np.where(own, 1.0, np.subtract.outer(times, times))
    return np.asarray(np.where(own, 1.0, (time - times) / gaps).prod(axis=1))
