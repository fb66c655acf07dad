"""`fluidnet run` and `fluidnet check`."""

import json
import math
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated, Any

import typer

from fluidnet.cli import options
from fluidnet.cli.terminal import Progress, say, show, show_rows
from fluidnet.errors import FluidnetError, ModelError, SolveError
from fluidnet.files import latest

_MOST_EVENTS = 12


def run(
    model: options.ModelName,
    settings: options.Settings = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the results as .csv, or as .nc while it runs."),
    ] = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Go on from the run that --out FILE.nc holds.")
    ] = False,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the result, as .png, .pdf or .svg.")
    ] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Write a page that works offline.")
    ] = None,
    variables: Annotated[
        list[str] | None,
        typer.Option(metavar="A,B,...", help='Keep and plot only these, as in "tank.P,*.flow".'),
    ] = None,
    times: Annotated[
        list[str] | None,
        typer.Option(metavar="A,B,...", help='Keep only these times, as in "1,10,2 min".'),
    ] = None,
    output_step: Annotated[
        str | None, typer.Option(metavar="TIME", help="Keep results only at this interval.")
    ] = None,
    as_json: options.AsJson = False,
    system: options.System = "SI",
    plugins: options.Plugins = None,
) -> None:
    """Solve a model and print its summary."""
    from fluidnet.compiling import jit
    from fluidnet.units import display_unit

    jit.warm_up()
    display_unit("", system)
    options.check_output(out, "--out", options.RESULT_SUFFIXES)
    options.check_output(plot, "--plot", options.PLOT_SUFFIXES)
    options.check_output(report, "--report", (".html", ".htm"))
    saved = out if out and out.suffix.lower() == ".nc" else None
    if resume and not saved:
        raise ModelError("--resume goes on from a saved run, so give its file: --out FILE.nc.")
    loaded, names = options.load_model(model, settings, plugins), _listed(variables)
    columns = names if loaded.until is None else None  # a transient keeps no others

    def write(result: Any, what: str) -> None:
        writers = [
            (None if saved else out, lambda path: result.to_csv(path, columns)),
            (plot, lambda path: result.plot(path, names, units=system)),
            (report, lambda path: result.report(path, units=system)),
        ]
        options.write_all(what, writers)

    kept = {"variables": names, "times": _listed(times), "output_step": output_step}
    try:
        # Whatever a user's component prints must not end up among the JSON.
        with redirect_stdout(sys.stderr), Progress("Solving", loaded.until or 0, "s") as progress:
            result = loaded.run(progress, **kept, out=saved, resume=resume)
    except (SolveError, KeyboardInterrupt) as error:
        if (result := getattr(error, "result", None)) is not None and len(result.time):
            if result.finished and not as_json:  # only saving it failed
                show_result(result, system)
            try:
                write(result, f"the results up to {result.time[-1]:g} s")
            except Exception as second:  # the failed solve is the news
                say(f"Error: {second}")
        raise
    if as_json:
        for note in result.notes:
            say(f"Note: {note}")
        print(json.dumps({name: finite(value) for name, value in result.summary.items()}))
    else:
        show_result(result, system)
    sys.stdout.flush()
    if saved:
        say(f"Wrote the results to {latest(saved)}")
    write(result, "the results")
    if saved and latest(saved) != saved:  # a script must not go on to read the old file
        raise FluidnetError(f"{saved} is as it was. Close it, and run again with --resume.")


def check(
    model: options.ModelName, settings: options.Settings = None, plugins: options.Plugins = None
) -> None:
    """Look for faults in a model without solving it."""
    loaded = options.load_model(model, settings, plugins)
    with redirect_stdout(sys.stderr):
        loaded.check()
    show(f"{loaded.title}: no faults found.")
    show_rows(("Note:", note) for note in loaded.document.notes)


def finite(value: Any) -> float | None:
    """A number for JSON, which has no NaN."""
    return float(value) if value is not None and math.isfinite(value) else None


def show_result(result: Any, system: str) -> None:
    """Print a result's summary, events and notes."""
    from fluidnet.units import readable

    show(result.title)
    rows = []
    for name, value in result.summary.items():
        unit, digits = result.summary_units.get(name, ""), 2 if name.endswith("_balance") else 5
        text = "none" if finite(value) is None else readable(value, unit, system, digits=digits)
        # A summary may hold levels or differences, and "psi" is right for both.
        rows.append((name, text.replace("psia", "psi")))
    show_rows(rows)
    if result.events:
        show("\nEvents")
        first = result.events[:_MOST_EVENTS]
        show_rows((f"{time:.5g} s", f"{element}: {text}") for time, element, text in first)
        if len(result.events) > len(first):
            show(f"  and {len(result.events) - len(first)} more")
    if result.notes:
        show("\nNotes")
        show_rows(("-", note) for note in result.notes)


def _listed(texts: list[str] | None) -> list[str] | None:
    """The entries of an option that may be repeated, and may hold several between commas."""
    return [x.strip() for text in texts for x in text.split(",") if x.strip()] if texts else None
