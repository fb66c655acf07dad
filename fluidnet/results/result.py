"""What a run gives back."""

from functools import partial
from typing import Any

from fluidnet.results import netcdf
from fluidnet.results.display import Units
from fluidnet.results.record import Checkpoint, File, Names, Record, Source, not_empty, select
from fluidnet.results.stored import Stored
from fluidnet.results.tables import dataframe, dataset, write_csv


class Result(Record):
    """Every variable of a run, in SI: `result["bottle.P"]`, one value for each of `result.time`."""

    def __getstate__(self) -> dict[str, Any]:
        own = self.source
        checkpoint = partial(Checkpoint, *own.checkpoint())
        source = Source(Stored.of(self), own.orders, checkpoint, own.progress().copy, own.steps)
        return vars(self) | {"source": source, "_read": {}}

    def __repr__(self) -> str:
        span = f"{len(self.time)} times to {self.time[-1]:g} s" if len(self.time) else "empty"
        return f"<Result {self.title!r}: {span}>"

    def to_xarray(self, variables: Names = None, *, units: Units = "SI") -> Any:
        """An xarray Dataset of the variables (by default all), each with a `units` attribute."""
        return dataset(self, self._select(variables), units)

    def to_dataframe(self, variables: Names = None, *, units: Units = "SI") -> Any:
        """A pandas DataFrame indexed by time. Its `attrs["units"]` has each column's unit."""
        return dataframe(self, self._select(variables), units)

    def to_csv(self, path: File, variables: Names = None, *, units: Units = "SI") -> None:
        """Write the variables (by default all) as columns, with their units in the header."""
        write_csv(self, path, self._select(variables), units)

    def save(self, path: File) -> None:
        """Write everything to a NetCDF file, which `fluidnet.load_result` reads back."""
        netcdf.save(not_empty(self, "save"), path)

    def plot(self, path: Any = None, variables: Names = None, *, units: Units = "SI") -> Any:
        """Draw the run, to a file if given one, and return the Matplotlib figure.

        It shows the `variables`, or else the templates' pictures and the usual variables.
        """
        from fluidnet.results.views.plots import plot

        if isinstance(path, list | tuple) or (isinstance(path, str) and path in self):
            path, variables = None, path
        names = None if variables is None else self._select(variables)
        return plot(not_empty(self, "draw"), path, names, units)

    def report(self, path: File, *, units: Units = "SI") -> None:
        """Write one HTML page of the whole run, which works offline."""
        from fluidnet.results.views.report import write_report

        write_report(not_empty(self, "report"), path, units)

    def _select(self, variables: Names) -> list[str]:
        return select(variables, self.source.columns.units, self.source.columns.arrays)


def load_result(path: File) -> Result:
    """Read a file that `Result.save` or `--out FILE.nc` wrote."""
    return netcdf.load(path, Result)
