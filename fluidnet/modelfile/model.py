"""A loaded model file."""

import copy
import math
import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import nullcontext
from functools import cached_property, partial
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

from fluidnet.datafile import read_text
from fluidnet.errors import ModelError, SolveError, listing, suggestion
from fluidnet.expressions import Expression, Variable, at_start
from fluidnet.modelfile.builder import build_network, run_options
from fluidnet.modelfile.catalog import Catalog, portable
from fluidnet.modelfile.document import MOST_BYTES, Document
from fluidnet.modelfile.parameters import Parameters, read_overrides
from fluidnet.modelfile.shipped import find_model
from fluidnet.modelfile.summary import Summary
from fluidnet.modelfile.tables import DataFiles

if TYPE_CHECKING:
    from fluidnet.network import Network


def load(
    model: str | os.PathLike[str],
    overrides: Mapping[str, Any] | None = None,
    *,
    plugins: Iterable[Any] = (),
) -> "Model":
    """Read a model file, a SINDA deck, or a shipped model by name.

    `overrides` gives parameters other values. `plugins` lists classes, modules or .py files whose
    components the file may name as types.
    """
    path = find_model(model)
    document = read_document(path, str(path) if path == Path(model) else path.name)
    several = isinstance(plugins, Iterable) and not isinstance(plugins, str)
    kept = tuple(map(portable, plugins if several else [plugins]))
    blank = Model(document, DataFiles(path.absolute().parent), kept, {})
    return blank.with_parameters(overrides or {})


def read_document(path: Path, name: str) -> Document:
    if path.suffix.lower() != ".toml":
        from fluidnet.decks import is_deck
        from fluidnet.modelfile.translated import Translated

        if is_deck(path):
            return Translated(path)
    return Document(read_text(path, MOST_BYTES), name)


class _Built(NamedTuple):
    parameters: Parameters
    network: "Network"
    options: dict[str, Any]
    summary: Summary


class Model:
    """A model file with values for its parameters. `fluidnet.load` makes one.

    It pickles with its text, data tables and plug-in files, so it can run on another machine.
    Changes made to its `network` count in `run`, but are not pickled or copied.
    """

    def __init__(
        self,
        document: Document,
        files: DataFiles,
        plugins: tuple[Any, ...],
        overrides: dict[str, Any],
    ) -> None:
        self.document, self.files = document, files
        self.plugins, self.overrides = plugins, overrides

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (self.document, self.files, self.plugins, self.overrides)

    def __repr__(self) -> str:
        return f"<Model {self.title!r}>"

    @cached_property
    def _built(self) -> _Built:
        document = self.document
        parameters = Parameters(document, self.overrides, Catalog(self.plugins), self.files)
        network = build_network(document, parameters)
        options, summary = run_options(document, parameters), Summary(document, parameters)
        parameters.check()
        return _Built(parameters, network, options, summary)

    @property
    def title(self) -> str:
        """The file's title, or else its name."""
        return self.document.title or Path(self.document.name).stem

    @property
    def text(self) -> str:
        """The file as it was read."""
        return self.document.text

    @property
    def network(self) -> "Network":
        """The network that the file describes."""
        return self._built.network

    @property
    def parameters(self) -> Mapping[str, Any]:
        """Each parameter's value, in SI. To change one, use `with_parameters`."""
        return MappingProxyType(self._built.parameters.public())

    @property
    def parameter_units(self) -> dict[str, str]:
        """Each parameter's SI unit, or "" if the file gives it none."""
        return {name: self._built.parameters.unit(name) for name in self._built.parameters}

    @property
    def parameter_docs(self) -> dict[str, str]:
        """What the file says that each parameter means."""
        return {name: self._built.parameters.docs.get(name, "") for name in self._built.parameters}

    @property
    def summary_units(self) -> dict[str, str]:
        """The SI unit of each entry of the file's summary."""
        return self._built.summary.units(self._variables())

    @property
    def summary_variables(self) -> list[str]:
        """The variables that the file's summary reads."""
        return list(self._built.summary.variables(self._variables()))

    def is_difference(self, name: str) -> bool:
        """Whether a parameter is declared a difference, so that 5 degC is 5 K."""
        return name in self._built.parameters.differences

    def with_parameters(self, overrides: Mapping[str, Any]) -> "Model":
        """A copy with other values for some parameters. It shares the data tables already read."""
        if not isinstance(overrides, Mapping):
            raise ModelError('overrides must be a dict, such as {"pressure": "5 bar"}.')
        merged = self.overrides | read_overrides(overrides, self.document)
        model = Model(self.document, self.files, self.plugins, merged)
        model._built  # noqa: B018, so that a bad model is refused here
        return model

    def check(self) -> None:
        """Raise ModelError for any fault that shows without solving."""
        until = self.until
        with self.document.at():
            self.network.check(until)
        self._built.summary.units(self._variables())
        self._arguments()

    def run(
        self,
        progress: Callable[[float], Any] | None = None,
        *,
        times: Iterable[Any] | None = None,
        output_step: Any = None,
        variables: Iterable[str] | None = None,
        out: str | os.PathLike[str] | None = None,
        resume: bool = False,
    ) -> Any:
        """Solve as [run] says, and return the result. `progress` gets each time reached.

        The keywords are those of `Network.simulate`, and replace what [run] gives.
        """
        from fluidnet.network.runs.saver import Extras, Saver

        until, summary = self.until, self._built.summary
        finish = partial(self._finish, self.summary_units)
        arguments = self._arguments(times, output_step, variables)
        try:
            with self.document.at():
                if until is None:
                    return Saver(out, finish).deliver(self.network.steady())
                needed = (summary.variables(self._variables(), each) for each in (True, False))
                extras = Extras(finish, *needed)
                return self.network.simulate(
                    **arguments, out=out, resume=resume, progress=progress, extras=extras
                )
        except SolveError as error:
            if error.result is not None:
                self._label(error.result)
            raise

    def start(self, inputs: Iterable[str] = (), *, variables: Iterable[str] | None = None) -> Any:
        """Begin a run to step from your own loop, as [run] says but with no end.

        The parameters and keywords in `inputs` become signals, so that the run can set them.
        """
        from fluidnet.network.runs.saver import Extras

        model = self.with_inputs(inputs)
        options = model._arguments(names=variables)
        kept = {key: options.get(key) for key in ("start", "max_step", "variables")}
        with self.document.at():
            rtol = options.get("rtol", 1e-6)
            extras = Extras(lambda result: model._finish(model.summary_units, result))
            return model.network.start(**kept, rtol=rtol, extras=extras)

    def with_inputs(self, names: Iterable[str]) -> "Model":
        """A copy in which some parameters, or elements' keywords, are signals of the same names."""
        from fluidnet.elements.control.signals import Signal

        document, overrides, signals = copy.copy(self.document), dict(self.overrides), []
        document.elements = dict(document.elements)
        for name in dict.fromkeys([names] if isinstance(names, str) else names):
            value, unit = self.input(name)
            owner, _, key = name.rpartition(".")
            if name in self.parameters:
                overrides[name] = Variable(f"{name}.value")
            elif key in self._keywords(owner):
                table = document.elements[owner]
                kept = {k: v for k, v in table.items() if k.strip().lower() != key.lower()}
                document.elements[owner] = kept | {key: Variable(f"{name}.value")}
            else:  # a fixed signal already
                continue
            signals.append(Signal(name, value, unit=unit or None))
        if not signals:
            return self
        model = Model(document, self.files, self.plugins, overrides)
        try:
            for signal in signals:
                model.network.add(signal)
        except ModelError as error:
            inputs = listing(signal.name for signal in signals)
            raise ModelError(f"{error} (As an input, {inputs} must be free to vary.)") from None
        return model

    def input(self, name: str) -> tuple[float, str]:
        """The first value and the SI unit of a parameter, an element's keyword or a signal."""
        owner, _, key = name.rpartition(".")
        if name in self.parameters:
            value, unit = self.parameters[name], self.parameter_units[name]
        elif "expression" in self._keywords(signal := name.removesuffix(".value")):
            value, unit = self.network[signal].expression, self.network[signal].unit
            value = None if isinstance(value, Expression) else value
        elif field := self._keywords(owner).get(key):
            value, unit = getattr(self.network[owner], key), field.unit
        else:
            known = [*self.parameters, *(f"{owner}.{each}" for each in self._keywords(owner))]
            raise ModelError(
                f"{name!r} is not a parameter, a signal or an element's keyword in "
                f"{self.document.name}, so it cannot be an input.{suggestion(name, known)}"
            )
        value = at_start(value, math.nan) if isinstance(value, Expression) else value
        if type(value) not in (float, int) or math.isnan(value):
            raise ModelError(
                f"{name} has no fixed first value, so it cannot be an input. Give it one."
            )
        return float(value), unit or ""

    def _keywords(self, element: str) -> Mapping[str, Any]:
        return self.network[element].keywords if element in self.document.elements else {}

    def _finish(self, units: dict[str, str], result: Any) -> None:
        """Label a result and, if it is finished, give it its summary."""
        self._label(result)
        if not result.finished:
            return
        values, notes = self._built.summary.evaluate(result, self._variables())
        for table, first in ((result.summary, values), (result.summary_units, units)):
            rest = {name: table[name] for name in ("mass_balance", "energy_balance")}
            table.clear()
            table.update(first | rest)
        result.notes.extend(
            note for note in (*self.document.notes, *notes) if note not in result.notes
        )

    @property
    def until(self) -> float | None:
        """The time at which the run ends, or None if it is steady."""
        options = self._built.options
        if not (options.get("steady") or "until" in options):
            fault = 'there is nothing to run. Under [run], give until = "60 s" or steady = true.'
            raise self.document.located(ModelError(fault), "run")
        return None if options.get("steady") else options["until"]

    def _arguments(self, times: Any = None, step: Any = None, names: Any = None) -> dict[str, Any]:
        """Those of `simulate`: the file's, unless others are given."""
        from fluidnet.results.record import select

        options = {key: value for key, value in self._built.options.items() if key != "steady"}
        if times is not None or step is not None:
            options |= {"times": times, "output_step": step}
        if names is not None or "variables" in options:
            known = self.network.variables()
            with self.document.at("run", "variables") if names is None else nullcontext():
                chosen = select(options["variables"] if names is None else names, known, {})
            options["variables"] = [*chosen, *self._built.summary.variables(known)]
        return options

    def _variables(self) -> Mapping[str, str]:
        if not self.document.summary:
            return {}
        with self.document.at():
            return self.network.variables()

    def _label(self, result: Any) -> None:
        result.title = self.title
        plain = (bool, int, float, str)
        values = {
            k: v if isinstance(v, plain) else str(self._built.parameters.written[k])
            for k, v in self.parameters.items()
        }
        result.inputs.update(
            model=self.text, parameters=values, parameter_units=self.parameter_units
        )
