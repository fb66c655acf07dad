"""Builds the expected jobs on all cores. Whatever goes wrong, the caller can still build its own.

The workers are fresh interpreters that never import a user's code, so a script needs no `__main__`
guard. They end when they have been idle for a while, on an interrupt, and with this process.
"""

import atexit
import io
import multiprocessing
import os
import pickle
import subprocess
import sys
import threading
import time
import types
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import cloudpickle

from fluidnet.caching import jobs
from fluidnet.fingerprint import is_users

_FEWEST_JOBS = 3  # a worker takes as long to start as a job or two to do
_MOST_WORKERS = 8  # each takes 200 MB, and a run has few long jobs
_IDLE_TIME = 3.0  # seconds
_PATIENCE = 120.0  # seconds to wait for a job; the longest takes a few
_SERVE = "import sys; sys.path[:] = sys.argv[1:]; import fluidnet.caching.worker as w; w.serve()"
_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
ONE_THREAD = dict.fromkeys(_THREADS, "1")
has_the_cores = False  # set in a child process that has no busy siblings


def cores() -> int:
    """How many cores this process may use, allowing for affinity and a container's quota."""
    import loky

    return int(loky.cpu_count())


def result(name: str) -> bytes | None:
    """Set the expected jobs going. If one of them builds this, wait for it."""
    if not _may_have_workers():
        return None
    try:
        _pool.start([job for each in jobs.take_lacking() if (job := _job(*each))])
        return _pool.wait_for(name)
    except BaseException:
        _pool.close()
        raise


def warm_up(imports: Callable[[], None]) -> None:
    """Start the workers ahead of their jobs, each with a call that imports what they will need."""
    if _may_have_workers():
        message = pickle.dumps((imports,))
        _pool.start([_Job(message, f"imports {k}", lambda _: None) for k in range(_MOST_WORKERS)])


def finish() -> None:
    """Wait for the jobs in hand, so that processes started next need not do them too."""
    for name in _pool.names():
        result(name)


def _may_have_workers() -> bool:
    """Not within another pool's worker, nor where Python is a part of some other program."""
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    if hasattr(sys, "frozen") or not is_python or os.environ.get("FLUIDNET_PARALLEL") == "0":
        return False
    is_alone = has_the_cores or not (jobs.in_worker or multiprocessing.parent_process())
    return is_alone and cores() > 1


class _Job:
    def __init__(self, message: bytes, name: str, keep: Callable[[bytes], Any]) -> None:
        self.message, self.name, self.keep = message, name, keep
        self.done = threading.Event()
        self.data: bytes | None = None


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        is_code = isinstance(value, types.FunctionType | type) and is_users(value.__module__)
        if is_code or (isinstance(value, types.ModuleType) and is_users(value.__name__)):
            raise pickle.PicklingError("a user's code is built where it is")
        return super().reducer_override(value)


def _job(call: jobs.Call, lacking: jobs.Lacking) -> _Job | None:
    with suppress(Exception), io.BytesIO() as message:
        _Pickler(message).dump(call)
        return _Job(message.getvalue(), lacking.name, lacking.keep)
    return None


class _Pool:
    """A queue of jobs. Each worker has a thread here, which feeds it and keeps what it builds."""

    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        self._changed = threading.Condition()
        self._jobs: dict[str, _Job] = {}
        self._queue: deque[_Job] = deque()
        self._workers: dict[subprocess.Popen[bytes], threading.Thread] = {}

    def start(self, new: list[_Job]) -> None:
        with self._changed:
            named = {job.name: job for job in new if job.name not in self._jobs}
            wanted = min(cores(), _MOST_WORKERS, len(self._queue) + len(named))
            if self._workers or len(named) >= _FEWEST_JOBS:
                with suppress(OSError, RuntimeError):  # the system allows no more
                    while len(self._workers) < wanted:
                        self._add_worker()
            if self._workers:
                self._jobs |= named
                self._queue += named.values()
                self._changed.notify_all()

    def names(self) -> list[str]:
        with self._changed:
            return list(self._jobs)

    def wait_for(self, name: str) -> bytes | None:
        with self._changed:
            if not (job := self._jobs.get(name)):
                return None
            if job in self._queue:
                self._queue.remove(job)
                self._queue.appendleft(job)
        end = time.monotonic() + _PATIENCE
        while not job.done.wait(0.1):  # on Windows, a longer wait would hold up an interrupt
            if time.monotonic() > end:
                self.close()
        return job.data

    def close(self) -> None:
        with self._changed:
            workers, self._workers = self._workers, {}
            self._give_up()
            self._changed.notify_all()
        for process, thread in workers.items():
            process.kill()
            thread.join()

    def _give_up(self) -> None:
        for job in self._jobs.values():
            job.done.set()
        self._jobs.clear()
        self._queue.clear()

    def _add_worker(self) -> None:
        process = subprocess.Popen(
            [sys.executable, "-c", _SERVE, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | ONE_THREAD,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        thread = threading.Thread(target=self._feed, args=(process,), daemon=True)
        thread.start()
        self._workers[process] = thread

    def _next(self, process: Any) -> _Job | None:
        with self._changed:
            self._changed.wait_for(lambda: self._queue or process not in self._workers, _IDLE_TIME)
            return self._queue.popleft() if self._queue and process in self._workers else None

    def _feed(self, process: Any) -> None:
        with suppress(Exception), process:  # a worker may die at any point
            try:
                while job := self._next(process):
                    self._exchange(process, job)
            finally:
                process.kill()
                with self._changed:
                    if self._workers.pop(process, None) and not self._workers:
                        self._give_up()

    def _exchange(self, process: Any, job: _Job) -> None:
        try:
            pickle.dump(job.message, process.stdin)
            process.stdin.flush()
            if (answer := pickle.load(process.stdout)) and answer[0] == job.name:
                job.data = answer[1]
                job.keep(answer[1])
        finally:
            job.done.set()


_pool = _Pool()
atexit.register(_pool.close)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.forget)
