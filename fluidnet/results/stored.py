"""A result's numbers apart from the solver that made them, as in a file or a pickle."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from fluidnet.compiling.memory import Floats
from fluidnet.errors import UnknownName, listing, suggestion
from fluidnet.results.outline import Outline, Part
from fluidnet.results.record import Record


class Stored(Mapping[str, str]):
    """A matrix with a row for each variable. As a mapping, it gives each one's SI unit.

    The first `listed` rows are the result's `names`. The rest can be read but are not listed:
    parameters that vary, and whatever the listed variables are worked out from.
    """

    def __init__(
        self,
        names: list[str],
        row_units: list[str],
        discrete: Any,
        matrix: Floats,
        listed: int,
        outline: Outline,
    ) -> None:
        self.names, self.row_units, self.discrete = names, row_units, discrete
        self.matrix, self.listed, self.outline = matrix, listed, outline
        self._rows = dict(zip(names, range(len(names)), strict=True))

    @classmethod
    def of(cls, result: Record) -> "Stored":
        """Every variable of a result, worked out."""
        columns = result.source.columns
        if isinstance(columns, Stored):
            return columns
        names, units, discrete, listed = columns.contents()
        values = columns.read_many(names, result)
        return cls(names, units, np.array(discrete, bool), values, listed, columns.outline)

    @property
    def units(self) -> Mapping[str, str]:
        return self

    @property
    def arrays(self) -> Mapping[str, tuple[int, ...]]:
        return self.outline.arrays

    def contents(self) -> tuple[list[str], list[str], Any, int]:
        return self.names, self.row_units, self.discrete, self.listed

    def read(self, name: str, result: Record) -> Floats:
        row, value, _ = self._find(name)
        return np.full(self.matrix.shape[1], value) if row is None else self.matrix[row]

    def read_many(self, names: Sequence[str], result: Record) -> Floats:
        table = self.matrix[[self._rows.get(name, 0) for name in names]]
        for index, name in enumerate(names):
            if name not in self._rows:
                table[index] = result[name]
        return table

    def read_span(self, name: str, span: slice) -> None:
        return None

    def is_discrete(self, name: str) -> bool:
        row = None if name == "time" else self._find(name)[0]
        return row is not None and bool(self.discrete[row])

    def __getitem__(self, name: str) -> str:
        return "s" if name == "time" else self._find(name)[2]

    def __iter__(self) -> Iterator[str]:
        return iter(self.names[: self.listed])

    def __len__(self) -> int:
        return self.listed

    @cached_property
    def _parts(self) -> dict[str, Part]:
        return {part.name: part for part in self.outline.parts}

    def _find(self, name: str) -> tuple[int | None, float, str]:
        """A variable's row, or else its fixed value; and its unit."""
        aliases = self.outline.aliases
        owner, _, short = str(name).rpartition(".")
        owner = aliases.get(owner, owner)
        for full in (name, f"{owner}.{short}", f"{aliases.get(name, name)}.value"):
            if (row := self._rows.get(full)) is not None:
                return row, 0.0, self.row_units[row]
        part = self._parts.get(owner)
        if part and short in self.outline.fixed.get(part.type, ()) and short in part.parameters:
            value, unit = part.parameters[short]
            if not isinstance(value, str):
                return None, value, unit
        near = [each for each in self if each.startswith(f"{owner}.")] or list(self)
        hint = suggestion(name, near) or f" It has {listing(near)}."
        raise UnknownName(f"the result has no variable {name!r}.{hint}")
