"""Tables in a model file: written out, or read from a data file."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from fluidnet.datafile import Column, DataTable, read_table
from fluidnet.errors import ModelError, listing
from fluidnet.expressions import Constant, Expression, Table, as_expression
from fluidnet.units import parse_unit

KEYS = {
    "x": "The x values; or, with `file`, their column's name or number",
    "y": "The y values; or, with `file`, their column's name or number",
    "of": "The variable or expression that x stands for; time by default",
    "period": "The length of x after which the table repeats",
    "x_unit": "The unit of x values that have none",
    "y_unit": "The unit of y values that have none",
    "file": "A CSV, TSV or xlsx file, relative to the model file",
    "sheet": "The workbook's sheet",
    "decimal": "The file's decimal mark, where it is in doubt",
    "encoding": "The file's encoding, if it is not Unicode or Windows-1252",
}
SUFFIXES = (".csv", ".tsv", ".xlsx", ".txt", ".dat")
_OPTIONS = ("sheet", "decimal", "encoding")
_TIME_NAMES = ("time", "elapsed time", "t")


class DataFiles:
    """The data files that a model has read. They travel with it, to wherever it runs."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.tables: dict[tuple[Any, ...], DataTable] = {}

    def read(self, file: str, **options: Any) -> DataTable:
        key = (file, *sorted(options.items()))
        if key not in self.tables:
            path = self.folder / os.path.expanduser(file.replace("\\", "/"))
            if os.path.exists(path) and not os.path.isfile(path):
                raise ModelError(f"{file} is not a file.")
            near = path.is_relative_to(Path.cwd())
            self.tables[key] = read_table(path.relative_to(Path.cwd()) if near else path, **options)
        return self.tables[key]


def make_table(
    spec: dict[str, Any], files: DataFiles, name: str, x_unit: str | None, y_unit: str | None
) -> Table:
    """The table of a specification. `name` is its keyword, and the units are what that needs."""
    for key in ("file", "x_unit", "y_unit", *_OPTIONS):
        if not isinstance(spec.get(key, ""), str):
            raise ModelError(f"a table's {key} must be text in quotes.")
    period = spec.get("period")
    if period is not None:
        if isinstance(period, bool | list | dict):
            raise ModelError('a table\'s period must be one value, such as "24 h".')
        period = _with_unit([period], spec.get("x_unit"))[0]
    if "file" not in spec:
        if not (isinstance(spec.get("x"), list) and isinstance(spec.get("y"), list)):
            raise ModelError('a table needs lists x = [...] and y = [...], or file = "NAME.csv".')
        lists = [_with_unit(spec[axis], spec.get(f"{axis}_unit")) for axis in "xy"]
        return Table(lists[0], lists[1], spec.get("of"), period)
    data = files.read(spec["file"].strip(), **{key: spec[key] for key in _OPTIONS if key in spec})
    x, y = _columns(data, spec, name)
    rows = [row for row in range(len(data)) if x.cells[row] != "" or y.cells[row] != ""]
    across = x.measure(spec.get("x_unit"), None if "of" in spec else x_unit, rows)
    if (falls := np.flatnonzero(np.diff(across.value) < 0)).size:
        raise ModelError(
            f"{data.source}, line {x.lines[rows[falls[0] + 1]]}: {x.heading!r} falls. "
            "Sort the rows so that it increases."
        )
    return Table(across, y.measure(spec.get("y_unit"), y_unit, rows), spec.get("of"), period)


def _with_unit(entries: list[Any], unit: str | None) -> list[Any]:
    if unit is None:
        return entries
    factor, powers, offset = parse_unit(unit)

    def convert(entry: Any) -> Any:
        value = as_expression(entry)
        if isinstance(value, Constant) and value.dimension is None:
            return Constant(value.value * factor + offset, powers, offset, unit)
        return value

    return list(map(convert, entries))


def _columns(data: DataTable, spec: dict[str, Any], name: str) -> tuple[Column, Column]:
    """The columns that were asked for, or else those that the file leaves no doubt about."""
    chosen: dict[str, Column] = {}
    for axis in "xy":
        if axis in spec:
            if isinstance(spec[axis], bool) or not isinstance(spec[axis], str | int):
                raise ModelError(f"with a file, a table's {axis} is a column's name or number.")
            chosen[axis] = data.column(spec[axis])

    usable = [each for each in data.columns if each.has_numbers or len(data.columns) == 2]

    def rest() -> list[Column]:
        return [each for each in usable if all(each is not c for c in chosen.values())]

    def guess(axis: str, names: tuple[str, ...]) -> None:
        for found in map(data.find, names):
            if axis not in chosen and len(found) == 1 and any(found[0] is c for c in rest()):
                chosen[axis] = found[0]

    of = spec.get("of")
    guess("y", (name,))
    guess("x", (str(of),) if isinstance(of, Expression) else _TIME_NAMES[:2])
    if of is None and data.find("t") and data.find("t")[0].name == "t":
        guess("x", _TIME_NAMES[2:])
    if len(rest()) != 2 - len(chosen) and len(chosen) < 2:
        headings = listing(repr(each.heading) for each in data.columns)
        if len(usable) < 2:
            raise ModelError(
                f"{data.source} has {headings}, but a table needs two columns of numbers. "
                "Separate them by commas, semicolons or tabs."
            )
        raise ModelError(
            f'{data.source} has the columns {headings}. Choose two, with x = "..." and y = "...".'
        )
    for axis in "xy":
        if axis not in chosen:
            chosen[axis] = rest()[0]
    return chosen["x"], chosen["y"]
