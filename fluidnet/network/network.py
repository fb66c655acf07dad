"""The network that users build."""

import math
import zlib
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

import numpy as np

from fluidnet.elements.contract.component import Component
from fluidnet.errors import ModelError
from fluidnet.expressions import Expression, quantity
from fluidnet.network.assembly.assembly import Assembly
from fluidnet.network.batches.broadcasting import make_array
from fluidnet.network.batches.element_array import ElementArray
from fluidnet.network.catalog import Catalog
from fluidnet.network.checks import check_structure
from fluidnet.network.runs.live_run import LiveRun
from fluidnet.network.runs.recording import Recording
from fluidnet.network.runs.run import Run
from fluidnet.network.runs.saver import Extras, Saver
from fluidnet.results.record import File
from fluidnet.results.result import Result
from fluidnet.units import STANDARD_GRAVITY

Added = TypeVar("Added", bound=Component)
_MOST_TIMES = 10_000_000
_NO_EXTRAS = Extras()


class Network:
    """Elements and templates, solved together.

    `gravity` is the acceleration that gives heads and buoyancy; it may be a table or a signal.
    """

    def __init__(self, title: str = "", gravity: Any = STANDARD_GRAVITY) -> None:
        self.title, self.gravity = title, gravity
        self._catalog = Catalog()
        self._gravity()

    def add(self, component: Added) -> Added:
        """Add an element or a template, and return it."""
        if not isinstance(component, Component):
            if isinstance(component, ElementArray):
                raise ModelError(f"{component.name}: add_array has added it. Leave out net.add.")
            raise ModelError(
                f"{component!r} is not an element or a template, so it cannot be added."
            )
        self._catalog.add(component)
        return component

    def add_array(
        self, kind: type[Component], name: str, /, *joined: Any, **keywords: Any
    ) -> ElementArray:
        """Add many elements of one class, named NAME_0, NAME_1, ..., and return them as an array.

        The ports and keywords are those of `kind`. Each is one value for all, or an array or list,
        and they broadcast as NumPy's do. `shape=` gives the array's shape where they do not.
        """
        if not (isinstance(kind, type) and issubclass(kind, Component)):
            raise ModelError(
                f'add_array takes a class first, as in add_array(fn.Node, "node", shape=10, T=300),'
                f" not {kind!r}."
            )
        shape = None if "shape" in kind.keywords else keywords.pop("shape", None)
        array = make_array(kind, name, shape, joined, keywords)
        self._catalog.add_array(array)
        return array

    def __getitem__(self, name: str) -> Any:
        """An element, a template or an array, by its full name."""
        if name in self._catalog.components.arrays:
            return self._catalog.components.arrays[name]
        return (self._catalog if name in self else self._catalog.complete()).component(name)

    def __contains__(self, name: object) -> bool:
        return self._catalog.has(name)

    def variables(self) -> Mapping[str, str]:
        """The name and SI unit of every variable that a result will hold."""
        return self._catalog.complete()

    def check(self, until: Any = None) -> None:
        """Raise ModelError for any fault that shows before a run (to `until`, if given)."""
        self._assemble(None if until is None else _fixed("until", until, "s"))

    def steady(self, start: Result | None = None) -> Result:
        """The steady state, with tables at their first time. Closed parts keep what they hold."""
        run = Run(self._assemble(), self.title, _saved(start), keeps_all=True)
        run.check_start(start)
        return run.steady()

    def simulate(
        self,
        until: Any,
        start: Result | str | None = None,
        *,
        rtol: float = 1e-6,
        max_step: Any = None,
        times: Iterable[Any] | None = None,
        output_step: Any = None,
        variables: Iterable[str] | None = None,
        out: File | None = None,
        resume: bool = False,
        progress: Callable[[float], None] | None = None,
        extras: Extras = _NO_EXTRAS,
    ) -> Result:
        """Run to the time `until`.

        It starts at time 0 from the elements' initial values or, with `start="steady"`, from the
        steady state; or it goes on from the end of an earlier result. It keeps every step and every
        variable, unless given `times`, an `output_step` or `variables`. It saves itself as it goes
        in the NetCDF file `out`, and with `resume` goes on from what that file holds. `progress`
        is called with each step's time. `extras` is for model files.
        """
        saved = None if isinstance(start, str) and start == "steady" else _saved(start)
        until, rtol = _fixed("until", until, "s"), _tolerance(rtol)
        begin = saved.time if saved else 0.0
        if until <= begin:
            raise ModelError(
                f"until: the run starts at {begin:g} s, so give a later time to end at."
            )
        longest = (until - begin) / 20 if max_step is None else _fixed("max_step", max_step, "s")
        saver = Saver(out, extras.label)
        earlier = saver.earlier() if resume else None
        begin = earlier.time[-1] if earlier else begin
        kept = _output_times(times, output_step, begin, until)
        going_on = earlier if earlier and len(earlier.time) > 1 else None
        keeps_all = kept is None and variables is None and out is None
        run = Run(self._assemble(until), self.title, _saved(going_on) or saved, keeps_all)
        if start is not None:
            run.start = str(zlib.crc32(repr(saved).encode())) if saved else "steady"
        recording = Recording(run.assembly, run.system, kept, variables)
        if kept is not None and (needed := extras.every_step(self._catalog)):
            recording.steps = Recording(run.assembly, run.system, None, needed)
        if out is not None:
            recording.identity(run.start)  # before a user's code has changed any data that it keeps
        if earlier:
            saver.check_same(earlier, recording, run.start)
            if begin > until:
                raise ModelError(f"until: {out} reaches {begin:g} s already. Give a later time.")
            if begin == until or earlier.source.progress()["stopped"]:
                return saver.deliver(earlier, save=saver.is_diverted)
        if going_on:
            run.resume(going_on, recording)
        else:
            run.start_from(start, recording)
        return saver.run(run, recording, (until, rtol, longest), progress)

    def start(
        self,
        start: Result | str | None = None,
        *,
        rtol: float = 1e-6,
        max_step: Any = None,
        variables: Iterable[str] | None = None,
        extras: Extras = _NO_EXTRAS,
    ) -> LiveRun:
        """Begin a run to step from your own loop. The arguments are those of `simulate`."""
        saved = None if isinstance(start, str) and start == "steady" else _saved(start)
        longest = math.inf if max_step is None else _fixed("max_step", max_step, "s")
        run = Run(self._assemble(settable=True), self.title, saved)
        recording = Recording(run.assembly, run.system, None, variables)
        run.start_from(start, recording)
        return LiveRun(run, recording, _tolerance(rtol), longest, extras.label)

    def graph(self) -> Any:
        """A networkx MultiDiGraph: lumps and nodes, with an edge for each element between two."""
        import networkx

        topology, graph = Assembly(self._catalog, self._gravity()).topology, networkx.MultiDiGraph()
        elements = topology.members(Component)
        for element, a, b in zip(elements, topology.a, topology.b, strict=True):
            facts = {"element": element, "type": type(element).__name__}
            if b >= 0:
                graph.add_edge(elements[a].name, elements[b].name, element.name, **facts)
            elif element.exposed:
                graph.add_node(element.name, **facts)
        return graph

    def _gravity(self) -> float | Expression:
        try:
            return quantity(self.gravity, "m/s^2")
        except ModelError as error:
            raise ModelError(f"gravity: {error}") from None

    def _assemble(self, until: float | None = None, settable: bool = False) -> Assembly:
        assembly = Assembly(self._catalog, self._gravity(), settable)
        check_structure(assembly.topology)
        for template in self._catalog.templates if until is not None else ():
            template.check_run(until or 0.0)
        return assembly


def _fixed(name: str, value: Any, unit: str, positive: bool = True) -> float:
    try:
        number = quantity(value, unit)
    except ModelError as error:
        raise ModelError(f"{name}: {error}") from None
    if isinstance(number, Expression) or (positive and number <= 0):
        raise ModelError(f"{name}: it must be a fixed value above zero, not {value!r}.")
    return number


def _tolerance(value: Any) -> float:
    if not 1e-12 <= (rtol := _fixed("rtol", value, "")) <= 0.1:
        raise ModelError(f"rtol: it is {rtol:g}, but must be from 1e-12 to 0.1.")
    return rtol


def _output_times(times: Any, step: Any, begin: float, until: float) -> Iterable[float] | None:
    """The times to keep after the start, or None for every step."""
    if times is not None and step is not None:
        raise ModelError("give times or output_step, not both.")
    if step is not None:
        step = _fixed("output_step", step, "s")
        if (until - begin) / step > _MOST_TIMES:
            raise ModelError(f"output_step: it gives over {_MOST_TIMES:,} times. Make it longer.")
        times = (n * step for n in range(math.floor(begin / step), math.ceil(until / step) + 1))
    elif times is None:
        return None
    elif isinstance(times, str) or not np.iterable(times):
        raise ModelError(f"times: give a list, not {times!r}. For an interval, use output_step.")
    else:
        times = sorted(_fixed("times", each, "s", positive=False) for each in times)
    return (until if abs(t - until) < 1e-12 * until else t for t in times if t > begin)


def _saved(start: Any) -> Any:
    if start is not None and not isinstance(start, Result):
        raise ModelError(f'start: give "steady" or an earlier result, not {start!r}.')
    return None if start is None else start.source.checkpoint()
