"""Keeps a run's points, and finds in them any variable that is asked for."""

import copy
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, suppress
from functools import cached_property
from typing import Any

import numpy as np

from fluidnet import __version__
from fluidnet.compiling.memory import Floats, Indices
from fluidnet.elements.contract.element import GRAVITY
from fluidnet.elements.contract.template import Template
from fluidnet.errors import UnknownName, listing
from fluidnet.expressions import Expression, Variable, evaluate, variables
from fluidnet.network.assembly.assembly import Assembly
from fluidnet.network.catalog import AMBIENT
from fluidnet.network.runs.description import Description
from fluidnet.network.runs.replay import Points, Replay, undisturbed
from fluidnet.network.runs.rows import Rows
from fluidnet.network.runs.totals import LateTotals
from fluidnet.results.numbering import members_of
from fluidnet.results.outline import Outline
from fluidnet.results.record import Checkpoint, Record, Source, polynomial_weights, select
from fluidnet.results.result import Result
from fluidnet.solver.stepping.bdf import HIGHEST_ORDER
from fluidnet.solver.system.system import LATE, System

_ZERO = -1  # in place of a total that nothing adds to
_NO_MODES = np.empty(0)


class Recording:
    """A listener for the integrator, and the source of a result's columns.

    It keeps every step, or only the `times` asked for, in rising order. It keeps the unknowns,
    totals and modes, from which all else follows, or only what the variables in `names` need.

    A variable of an element has a place: an index into the unknowns and totals or, counting on
    from their end, into the system's data. A total that the system leaves out has a negative one.
    """

    def __init__(
        self,
        assembly: Assembly,
        system: System,
        times: Iterable[float] | None = None,
        names: Iterable[str] | None = None,
    ) -> None:
        self.catalog, self.system, self._assembly = assembly.catalog.copy(), system, assembly
        self.description = Description(self.catalog, assembly.linker.gravity, assembly.groups)
        self.times: list[float] = []
        self.orders: list[int] = []
        self.last: tuple[float, Floats, Floats] | None = None  # time, point and modes
        self.steps: Recording | None = None  # a few variables at every step, for the summary
        self.closing = 0  # 1 if the last time was kept only because it is the last
        self._wanted = None if times is None else iter(times)
        self.keeps_every_step, self._next = times is None, -np.inf
        self._recent: deque[tuple[float, Floats]] = deque(maxlen=HIGHEST_ORDER + 1)
        self._width = system.length - system.size
        self._rows, self._modes = Rows(self._width), Rows(len(system.modes))
        self._late = LateTotals(system)
        self._replay = Replay(system)
        self._places: dict[str, tuple[str, int] | None] = {}
        self._changed: Iterable[str] = ()
        self._is_evaluated = False  # whether the system's data are known to be the last point's
        self._earlier: Record | None = None
        self._lacking: set[str] = set()  # what an earlier release did not save
        self._new_parts: set[str] = set()
        self._carried = 0  # how many of the times are the earlier result's
        self.units: Mapping[str, str] = self.catalog
        self.arrays = self.catalog.shapes()
        self.chosen = None if names is None else select(names, self.catalog, self.arrays)
        self._needed: list[str] = []  # the elements' variables behind those chosen
        self._picks = np.empty(0, int)  # and their places
        if self.chosen is not None:
            self.units = _Kept({name: self.catalog[name] for name in self.chosen})

    def go_on_from(self, earlier: Record, closing: int) -> None:
        """Begin with the results of the run that this one resumes."""
        self._earlier, self._carried = earlier, len(earlier.time) - closing
        wanted = {*self.catalog.unlisted(), *self.units}
        self._lacking = wanted - set(earlier.source.columns.contents()[0])
        parts = {part.name for part in earlier.source.columns.outline.parts}
        self._new_parts = {each.name for each in self.catalog.components} - parts
        self.times = earlier.time[: self._carried].tolist()
        self.orders = list(earlier.source.orders[: self._carried])
        if self.chosen is not None:
            self._pick(earlier.source.columns.contents()[0])

    def __call__(self, time: float, point: Floats, order: int) -> None:
        if self.steps:
            self.steps(time, point, order)
        system = self.system
        modes = system.data[system.modes] if len(system.modes) else _NO_MODES
        self.last, self._is_evaluated = (time, point, modes), False
        if self.chosen is not None and not self.times:
            self._pick(self._trace())
        if self._wanted is None:
            return self._keep(time, point, order)
        self._recent.append((time, point))
        if not self.times:
            self._keep(time, point, 0)
        while self._next <= time:
            if self._next > self.times[-1]:
                times, points = zip(*list(self._recent)[-order - 1 :], strict=True)
                weights = polynomial_weights(np.array(times), self._next)
                self._keep(
                    self._next, point + np.einsum("j,ji", weights, np.array(points) - point), 1
                )
            self._next = next(self._wanted, np.inf)

    def note_instant(self, time: float, point: Floats) -> None:
        """Take note of one of the short steps that lead to the next point."""
        self._late.note_instant(len(self.times), time, point)

    def last_late_totals(self) -> Floats:
        """The totals that the system leaves out."""
        if not (self.times and len(self.system.late_rates)):
            return np.zeros(len(self.system.late_rates))
        return self._late_totals()[len(self.times) - 1]

    def _late_totals(self) -> Rows:
        with nullcontext() if self._late.covers(self.times) else undisturbed(self.system):
            return self._late.rows(self.times, self.orders, self._rows)

    def change(self, values: dict[int, float], names: Iterable[str]) -> None:
        """Set some of the system's data, from the next point on. `names` are all so changed."""
        self._replay.change(self._rows.count, values)
        self._changed = names

    def latest(self, name: str) -> Any:
        """A variable's value at the last point, kept or not."""
        assert self.last
        if self.arrays and (shape := self.arrays.get(str(name).partition(".")[0])):
            return np.reshape(list(map(self.latest, members_of(name, self.arrays))), shape)
        (time, point, _), size = self.last, self.system.size
        if not (found := self._place(name)):
            value = self._unplaced(name) if name != "time" else time
            if isinstance(value, Expression):
                return float(evaluate(value, self.latest))
            return float(self.result()[name][-1] if callable(value) else value)
        if (place := found[1]) < self._width:
            return 0.0 if place == _ZERO else float(point[place + size * (place >= size)])
        if not self._is_evaluated:
            self._is_evaluated = self.system.evaluate(point[:size], time)
        return float(self.system.data[place - self._width])

    def snapshot(self) -> "Recording":
        """A copy that stays as it is while this one, which keeps every step, goes on."""
        still = copy.copy(self)
        vars(still).pop("_contents", None)
        for name in ("times", "orders", "_rows", "_modes", "_changed"):
            setattr(still, name, copy.copy(getattr(self, name)))
        still._replay = self._replay.afresh()
        return still

    def close(self) -> None:
        """Keep the last point, wanted or not."""
        self._shorten(len(self.times))  # Ctrl-C may have come in the middle of a row
        if self.last and self.times and self.times[-1] < self.last[0]:
            self._keep(self.last[0], self.last[1], 1)
            self.closing = 1
        if self.chosen is None and not all(g.kernel.compiled for g in self.system.groups):
            self._replay.work_out_all(self._points())  # Python may read what changes later

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Let a result be made and read in the middle of a run, without disturbing it."""
        with undisturbed(self.system):
            yield
        self._shorten(len(self.times) - self.closing)
        self.closing = 0

    def result(self, checkpoint: Any = lambda: Checkpoint(0.0, {})) -> Result:
        """What has been kept so far."""
        steps = self.steps.result() if self.steps else None
        return Result(np.array(self.times), Source(self, self.orders, checkpoint, steps=steps))

    def identity(self, start: str, whole: bool = True) -> dict[str, Any]:
        """What must be the same in a run that resumes this one."""
        kept = (self.chosen, self.steps.chosen if self.steps else None)
        return {
            "digests": self.description.digests(whole) | {"the start": start},
            "whole": whole,
            "release": __version__,
            "kept": [None if names is None else sorted(names) for names in kept],
        }

    @property
    def outline(self) -> Outline:
        return self.description.outline

    def contents(self) -> tuple[list[str], list[str], Any, int]:
        return self._contents

    @cached_property
    def _contents(self) -> tuple[list[str], list[str], Any, int]:
        whole = self.chosen is None
        more = self._needed
        if whole:
            more = [*self.description.varying(), *self.catalog.unlisted(), GRAVITY.name]
            more += self._changed
        names = list(dict.fromkeys([*self.units, *more]))
        units = [self.catalog[name] for name in names]
        return names, units, list(map(self.is_discrete, names)), len(self.units)

    def is_discrete(self, name: str) -> bool:
        report = None if name in AMBIENT else self.catalog.find(name)[2]
        return bool(report and report.discrete)

    def read(self, name: str, result: Record) -> Floats:
        if found := self._place(name):
            return self._gather(np.array([found[1]]), found[:1])[0]  # type: ignore[no-any-return]
        value = self._unplaced(name)
        if isinstance(value, Expression):
            placed = list(filter(self._place, set(variables(value)) - {"time"}))
            known = dict(zip(placed, self.read_many(placed, result), strict=True))
            value = evaluate(
                value, lambda each: known[each] if each in known else result.view(each)
            )
        elif callable(value) and self.times:
            value = value(result)
        return np.full(len(self.times), np.nan if callable(value) else value, float)

    def read_many(self, names: Sequence[str], result: Record) -> Floats:
        table = np.full((len(names), len(self.times)), np.nan)
        if not self.times:
            return table
        found = list(map(self._place, names))
        own = [index for index, each in enumerate(found) if each]
        full, places = [x[0] for x in found if x], np.array([x[1] for x in found if x], int)
        table[own] = self._gather(places, full)
        for index, each in enumerate(found):
            if not each:
                with suppress(UnknownName):  # it came to need a variable that was not kept
                    table[index] = result.view(names[index])
        return table

    def read_span(self, name: str, span: slice) -> Floats | None:
        if name.partition(".")[0] in self.arrays:
            places = self._array_places(name)
        else:
            found = self._place(name) if self._rows.is_on_disk else None
            places = np.array([found[1]]) if found else None
        if places is None:
            return None
        is_whole = self.chosen is None and self._earlier is None
        if is_whole and places.min() >= 0 and places.max() < self._width:
            return self._rows.columns(places, span)
        return (
            self._gather(places, members_of(name, self.arrays))[:, span]
            if places[1:].size
            else None
        )

    def _array_places(self, name: str) -> Indices | None:
        """The places of a whole array's variable, if its members share their equations."""
        batch = self.catalog.components.arrays[name.partition(".")[0]].batch
        if (first := self._assembly.numbers.firsts.get(batch)) is None:
            return None
        owner, short, report = self.catalog.find(next(members_of(name, self.arrays)))
        if isinstance(owner, Template) or not report:
            return None
        system, members = self.system, slice(first, first + len(batch))
        if report.total:
            rows = system.totals[short][members]
            return np.where(rows >= 0, rows - system.size, rows)
        places = self._width + system.starts[members] + report.offset
        own = system.unknowns[report.label][members] if report.label in system.unknowns else -1
        return np.where(own >= 0, own, places)  # type: ignore[no-any-return]

    def _unplaced(self, name: str) -> Any:
        """A number, an expression or a function of the result, for a variable of no element."""
        if name in AMBIENT:
            return self._assembly.linker.gravity if name == GRAVITY.name else np.nan
        owner, short, _ = self.catalog.find(name)
        return owner.published[short][0]  # type: ignore[attr-defined]

    def _place(self, name: str) -> tuple[str, int] | None:
        """The full name and place of an element's variable; None for any other."""
        if name not in self._places:
            self._places[name] = None if name in AMBIENT else self._locate(name)
        return self._places[name]

    def _locate(self, name: str) -> tuple[str, int] | None:
        owner, short, report = self.catalog.find(name)
        if isinstance(owner, Template) and "." in short:  # a part's, which another part works out
            value = owner.published[short][0]
            found = self._locate(value.name) if isinstance(value, Variable) else None
            return found and (f"{owner.name}.{short}", found[1])
        if isinstance(owner, Template) or not report:
            return None
        system, number = self.system, self._assembly.numbers[owner]
        if report.total:
            row = system.totals[short][number]
            place = row - system.size if row >= 0 else row
        elif report.label in system.unknowns and system.unknowns[report.label][number] >= 0:
            place = system.unknowns[report.label][number]
        else:
            place = self._width + system.starts[number] + report.offset
        return f"{owner.name}.{short}", int(place)

    def _gather(self, places: Indices, names: Iterable[str]) -> Floats:
        """A row for each of some elements' variables."""
        table = np.zeros((len(places), len(self.times)))
        own = table[:, self._carried :]
        if self.chosen is not None and self.times:
            if not (kept := np.isin(places, self._picks)).all():
                raise _not_kept(list(names)[kept.argmin()], self.units)
            own[:] = self._rows.columns(np.searchsorted(self._picks, places))
        elif self.times and len(places) == 1 and 0 <= places[0] < self._width:
            own[:] = self._rows.columns(places)
        elif self.times:
            direct, in_data = (places >= 0) & (places < self._width), places >= self._width
            own[direct] = self._rows.columns(places[direct])
            if (late := places <= LATE).any():
                own[late] = self._late_totals().columns(LATE - places[late])
            if in_data.any():
                self._replay.fill(self._points(), places - self._width, own)
        if self._earlier is not None:
            names = list(names)
            held = [
                index
                for index, name in enumerate(names)
                if name not in self._lacking and name.rpartition(".")[0] not in self._new_parts
            ]
            earlier = self._earlier.source.columns.read_many(
                [names[i] for i in held], self._earlier
            )
            table[:, : self._carried] = np.nan
            table[held, : self._carried] = earlier[:, : self._carried]
        return table

    def _trace(self) -> list[str]:
        """What the chosen variables and the templates' notes read, tried on the first point."""
        assert self.last and self.chosen is not None
        trial, (time, point, _) = Recording(self._assembly, self.system), self.last
        trial(time, point, 0)
        trial(time + 1.0, point, 0)
        result = trial.result()
        with np.errstate(all="ignore"):
            for name in self.chosen:
                if not self._place(name):
                    with suppress(Exception):  # a real fault shows when the result is read
                        result[name]
            for template in self.catalog.templates:
                with suppress(Exception):
                    template.notes(result)
        return [*self.chosen, *trial._places]

    def _pick(self, names: Iterable[str]) -> None:
        found = dict(filter(None, map(self._place, names)))
        self._needed, self._picks = list(found), np.unique(np.array(list(found.values()), int))
        self._rows = Rows(len(self._picks))

    def _keep(self, time: float, point: Floats, order: int) -> None:
        assert self.last
        system, size = self.system, self.system.size
        x, totals = point[:size], point[2 * size :]
        if self.chosen is None:
            if len(modes := self.last[2]):
                self._modes.append(modes)
            self._rows.append(x, totals)
        else:
            picks = self._picks
            split = np.searchsorted(picks, self._width)
            row = np.concatenate((x, totals, [0.0]))[picks[:split]]
            if split < len(picks):
                with undisturbed(self.system):
                    system.data[system.modes] = self.last[2]
                    system.evaluate(x, time)
                    row = np.append(row, system.data[picks[split:] - self._width])
            self._rows.append(row)
        self.orders.append(order)
        self.times.append(time)

    def _shorten(self, count: int) -> None:
        del self.times[count:], self.orders[count:]
        for rows in (self._rows, self._modes):
            rows.count = min(rows.count, count - self._carried)
        self._replay.shorten(count - self._carried)

    def _points(self) -> Points:
        return Points(self.times, self._carried, self._rows, self._modes)


class _Kept(dict[str, str]):
    def __missing__(self, name: str) -> str:
        if name == "time":
            return "s"
        raise _not_kept(name, self)


def _not_kept(name: str, kept: Iterable[str]) -> UnknownName:
    return UnknownName(f"{name} was not kept. This run kept {listing(kept)}; add it to variables.")
