"""A process apart from the server, so that no model can hang it or bring it down."""

import importlib
import multiprocessing
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from fluidnet.caching import pool
from fluidnet.errors import FluidnetError

_PATIENCE = 1.5  # seconds for a job to stop by itself, and so keep what it has
_POLL = 0.05


class Stopped(FluidnetError):
    """The job was ended before it could give anything back."""


class Worker:
    """Does one job at a time. It stays alive between jobs, so that their imports are paid once."""

    def __init__(self, *modules: str) -> None:
        """The process imports the `modules` at once, while the user is still drawing."""
        self._modules = modules
        self._context = multiprocessing.get_context("spawn")
        self._busy = threading.Lock()
        self._process: Any = None
        self._pipe: Any = None

    def start(self) -> None:
        if self._process is None or not self._process.is_alive():
            self._pipe, theirs = self._context.Pipe()
            arguments = theirs, self._modules
            self._process = self._context.Process(target=_serve, args=arguments, daemon=True)
            self._process.start()
            theirs.close()

    def call(
        self,
        job: Callable[..., Any],
        argument: Any,
        stop: threading.Event,
        progress: Callable[[Any], None] | None = None,
    ) -> Any:
        """What `job(argument, report)` returns. Once `stop` is set, `report` answers False."""
        with self._busy:
            if stop.is_set():
                raise Stopped("It was stopped before it began.")
            self.start()
            try:
                self._pipe.send((job, argument))
                return self._answer(stop, progress)
            except (EOFError, OSError):
                self.close()
                raise FluidnetError(
                    "The solver's process ended without an answer. It may have run out of memory, "
                    "or a plug-in may have crashed."
                ) from None

    def close(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.join()

    def _answer(self, stop: threading.Event, progress: Callable[[Any], None] | None) -> Any:
        deadline, has_heard = None, False
        while True:
            if self._pipe.poll(_POLL):
                kind, value = self._pipe.recv()
                if kind == "answer":
                    return value
                if kind == "error":
                    raise FluidnetError(value)
                if progress:
                    progress(value)
                has_heard = stop.is_set()
                self._pipe.send(not has_heard)
            elif stop.is_set() and progress and not has_heard:
                deadline = deadline or time.monotonic() + _PATIENCE
                if time.monotonic() > deadline:
                    self.close()
                    raise Stopped("It was stopped.")


def _serve(pipe: Any, modules: tuple[str, ...]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, which ends this
    pool.has_the_cores = True
    for module in modules:
        importlib.import_module(module)

    def report(value: Any) -> bool:
        pipe.send(("progress", value))
        return bool(pipe.recv())

    with suppress(EOFError, OSError):  # the server has gone
        while True:
            job, argument = pipe.recv()
            try:
                pipe.send(("answer", job(argument, report)))
            except Exception as error:
                pipe.send(("error", f"Unexpected {type(error).__name__}: {error}"))
