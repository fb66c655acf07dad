"""Where cases run: loky's processes, or a Dask cluster. Both are used as plain executors."""

import logging
import os
from concurrent.futures import BrokenExecutor, Future
from contextlib import suppress
from typing import Any

from fluidnet.caching import pool
from fluidnet.errors import FluidnetError, ModelError
from fluidnet.studies.execution import worker

log = logging.getLogger("fluidnet")
_CONNECT_TIME = 10  # seconds


class LocalPool:
    """Fresh processes that never import the user's script, so it needs no `__main__` guard."""

    deaths: tuple[type[BaseException], ...] = (BrokenExecutor,)
    most_deaths = 3  # the first may be another case's doing, and the second bad luck

    def __init__(self, size: int) -> None:
        self.size = size
        self._executor: Any = None

    def width(self) -> int:
        """How many cases can run at once."""
        return self.size

    def submit(self, *arguments: Any) -> Future[Any]:
        import loky

        if self._executor is not None:
            with suppress(BrokenExecutor):
                return self._executor.submit(worker.work, *arguments)  # type: ignore[no-any-return]
            self.close()
        pool.finish()
        self._executor = loky.ProcessPoolExecutor(
            self.size,
            initializer=worker.prepare,
            initargs=(os.getpid(), log.isEnabledFor(logging.INFO)),
            env=pool.ONE_THREAD,
        )
        return self._executor.submit(worker.work, *arguments)  # type: ignore[no-any-return]

    def close(self) -> None:
        if self._executor is not None:
            self._executor.shutdown(kill_workers=True)
            self._executor = None


class ClusterPool:
    """A connection to a Dask scheduler, given its address or a client."""

    most_deaths = 2  # each comes after Dask's own retries

    def __init__(self, scheduler: Any) -> None:
        try:
            import distributed
        except ImportError:
            raise ModelError(
                'a scheduler needs Dask. Install it with: pip install "fluidnet[cluster]"'
            ) from None
        self.deaths: tuple[type[BaseException], ...] = (distributed.KilledWorker,)
        self._is_ours = not isinstance(scheduler, distributed.Client)
        if self._is_ours and not str(scheduler).strip():  # Dask would start a cluster of its own
            raise ModelError("the scheduler's address is empty. Give it as tcp://HOST:PORT.")
        try:
            self._client = scheduler
            if self._is_ours:
                self._client = distributed.Client(
                    scheduler, timeout=_CONNECT_TIME, set_as_default=False
                )
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise FluidnetError(
                f"cannot reach a Dask scheduler at {scheduler}: {error}. Give the address that "
                "`dask scheduler` printed, as tcp://HOST:PORT."
            ) from None
        self._executor = self._client.get_executor(pure=False)
        self._width = sum(self._client.nthreads().values())
        if not self._width:
            log.warning("The scheduler has no workers yet. Start some with `dask worker`.")

    def width(self) -> int:
        """At least twice the cluster's size, so that an adaptive one sees reason to grow."""
        info = self._client.scheduler_info() if self._client.status == "running" else {}
        self._width = info.get("total_threads", self._width)
        return max(2 * self._width, 8)

    def submit(self, *arguments: Any) -> Future[Any]:
        if self._client.status != "running":
            raise lost_scheduler()
        return self._executor.submit(worker.work, *arguments)  # type: ignore[no-any-return]

    def close(self) -> None:
        with suppress(Exception):  # the scheduler may be gone
            self._executor.shutdown(wait=False)
        if self._is_ours:
            # Dask logs a traceback if it is closed while it tries to reconnect.
            theirs = logging.getLogger("distributed.client")
            before, theirs.disabled = theirs.disabled, True
            try:
                self._client.close()
            finally:
                theirs.disabled = before


def lost_scheduler() -> FluidnetError:
    return FluidnetError("the Dask scheduler went away. Start it again, and repeat the study.")
