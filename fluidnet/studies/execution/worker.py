"""What happens in a worker process. This module imports little, so that a worker starts quickly."""

import gc
import logging
import math
import os
import pickle
import signal
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING, Any

import fluidnet
from fluidnet.errors import FluidnetError
from fluidnet.files import cache_folder

if TYPE_CHECKING:
    from fluidnet.studies.execution.subject import Case, Outcome, Subject

_LONGEST_WAIT = 120.0  # seconds, for another process to compile
_MOST_SUBJECTS = 4
_TIDY_EVERY = 5.0  # seconds of work
_tidied = 0.0
_subjects: dict[str, "_Loaded"] = {}
# A Dask worker may have several threads, which would gain nothing: a solve holds the GIL.
_one_at_a_time = threading.Lock()


def solve(
    subject: "Subject", case: "Case", limit: float | None, started: Callable[[], Any] = dict
) -> "Outcome":
    """Run a case. Any failure becomes its outcome."""
    from fluidnet.studies.execution.subject import Outcome

    _tidy()
    deadline: list[float] = []

    def tick(reached: float) -> None:
        if not deadline:
            deadline.append(time.monotonic() + (limit or math.inf))
        elif reached > 0:
            started()
            if time.monotonic() > deadline[0]:
                raise TimeoutError(f"the case passed its limit of {limit:g} s, at {reached:g} s.")

    try:
        outcome = subject.run(case, tick)
    except FluidnetError as error:
        return Outcome(error=str(error))
    except (Exception, SystemExit) as error:
        if os.environ.get("FLUIDNET_DEBUG"):
            traceback.print_exc()
        place = traceback.extract_tb(error.__traceback__)[-1]
        where = f" ({os.path.basename(place.filename)}, line {place.lineno})"
        text = str(error) if place.name == "tick" else f"{type(error).__name__}: {error}{where}"
        return Outcome(error=text, is_repeatable=False)
    values = {
        name: float(value) if value is not None and math.isfinite(value) else None
        for name, value in outcome.values.items()
    }
    return outcome._replace(values=values)


def _tidy() -> None:
    """Free old cycles. Python counts objects, not their arrays, so it would wait too long."""
    global _tidied
    if time.process_time() > _tidied + _TIDY_EVERY:
        gc.collect()
        _tidied = time.process_time()


class _Loaded:
    """A study's subject, as a worker keeps it between cases."""

    def __init__(self, parcel: bytes) -> None:
        from fluidnet.studies.execution.user_code import install

        version, self.sources, packed = pickle.loads(parcel)
        if version != fluidnet.__version__:
            raise FluidnetError(f"it has fluidnet {fluidnet.__version__}, not {version}")
        install(self.sources)
        self.subject: Subject = pickle.loads(packed)
        self.threads: Any = None


def work(token: str, parcel: bytes | None, case: bytes, limit: float | None) -> "Outcome | None":
    """Run a case of the study that `token` names; or return None to ask for its parcel."""
    from threadpoolctl import ThreadpoolController

    from fluidnet.studies.execution.user_code import install

    with _one_at_a_time, ExitStack() as warming:
        if token not in _subjects:
            if parcel is None:
                return None
            try:
                _subjects[token] = _Loaded(parcel)
            except Exception as error:
                raise FluidnetError(
                    f"a worker cannot load the model: {error}. Install the same Python and "
                    "packages on every worker."
                ) from None
            for old in list(_subjects)[:-_MOST_SUBJECTS]:
                del _subjects[old]
            warming.enter_context(_first_in_line(token))
        loaded = _subjects[token]
        install(loaded.sources)
        with (loaded.threads or ThreadpoolController()).limit(limits=1):
            outcome = solve(loaded.subject, pickle.loads(case), limit, warming.close)
        loaded.threads = loaded.threads or ThreadpoolController()  # all libraries are in by now
        return outcome


@contextmanager
def _first_in_line(token: str) -> Iterator[None]:
    """The first process to get here compiles, while those that share its cache wait."""
    from filelock import FileLock

    from fluidnet.caching import pool

    ready = cache_folder("studies") / f"{token[:2]}.ready"
    lock = FileLock(ready.with_suffix(".lock"))
    with suppress(OSError, NotImplementedError):  # without a lock, time is all that is lost
        lock.acquire(_LONGEST_WAIT)
        if ready.read_text(errors="replace") == token:
            lock.release()
    pool.has_the_cores = lock.is_locked
    try:
        yield
    finally:
        pool.has_the_cores = False
        if lock.is_locked:
            with suppress(OSError):
                ready.write_text(token)
            lock.release()


def prepare(parent: int, is_verbose: bool) -> None:
    """Set up a local worker."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the study stops its workers itself
    with suppress(OSError):
        os.dup2(2, 1)  # what a component prints must not end up among the results
    if is_verbose:
        log = logging.getLogger("fluidnet")
        log.addHandler(logging.StreamHandler())
        log.setLevel(logging.INFO)

    def follow_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.getppid() == parent:  # not so behind a launcher, as in a Windows environment
        threading.Thread(target=follow_parent, daemon=True).start()
    elif os.name == "posix":
        os._exit(1)
