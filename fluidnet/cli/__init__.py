"""The `fluidnet` command. Each command imports what it needs itself, so that help is instant."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Annotated, NoReturn

import typer

import fluidnet
from fluidnet.cli import describe, fmu, library, pages, run, studies, terminal, upper_layer
from fluidnet.errors import FluidnetError, ModelError

app = typer.Typer(
    name="fluidnet",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command in (
    run.run,
    run.check,
    pages.edit,
    pages.report,
    studies.sweep,
    studies.uncertainty,
    studies.calibrate,
    studies.seek,
    studies.optimize,
    library.models,
    library.new,
    library.convert,
    fmu.fmu,
    describe.describe,
    describe.schema,
    upper_layer.upper_layer,
):
    app.command()(_command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"fluidnet {fluidnet.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """Solve thermal and fluid networks. To begin, try: fluidnet run ullage_outflow"""


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run the command line, and exit with 2 for a bad model or 1 for a failed run."""
    if arguments is None:
        # Imports make many lasting objects. Searching them for garbage, as they are made and again
        # at exit, is much of a short run.
        gc.set_threshold(100_000, 20, 20)
        atexit.register(gc.freeze)
    try:
        with terminal.messages():
            app(arguments, prog_name="fluidnet")
    except Exception as error:
        if os.environ.get("FLUIDNET_DEBUG"):
            raise
        with suppress(OSError):
            terminal.say(f"Error: {_explain(error)}")
        sys.exit(2 if isinstance(error, ModelError) else 1)
    sys.exit(0)


def _explain(error: Exception) -> str:
    if isinstance(error, FluidnetError):
        return str(error)
    if isinstance(error, MemoryError):
        return "there is not enough memory. Use fewer lumps or segments, or a shorter run."
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
    return (
        f"unexpected {type(error).__name__}: {error}\n"
        "This is a fault of fluidnet or of a plug-in. Set FLUIDNET_DEBUG=1 to see where it arose."
    )
