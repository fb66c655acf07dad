"""A process that builds what it is sent, until its input ends. It writes no file."""

import gc
import os
import pickle
import sys
import threading
from contextlib import suppress
from queue import SimpleQueue
from typing import BinaryIO

from fluidnet.caching import jobs


def serve() -> None:
    """Answer each pickled call with the name and the bytes of what it lacks."""
    jobs.in_worker = True
    gc.disable()  # Numba makes many lasting objects, and this process is brief
    sys.modules["scipy"] = None  # type: ignore[assignment]  # Numba would import it, for BLAS
    # Libraries print. On Windows, one also hangs in loading while the standard input is read.
    with open(os.dup(0), "rb") as calls, open(os.dup(1), "wb") as answers:
        for stream in (0, 1):
            os.dup2(os.open(os.devnull, os.O_RDWR), stream)
        messages: SimpleQueue[bytes] = SimpleQueue()
        threading.Thread(target=_listen, args=(calls, messages), daemon=True).start()
        while message := messages.get():
            answer = None
            with suppress(Exception):  # the caller will try it, and say what is wrong
                if lacking := jobs.lacking_in(pickle.loads(message)):
                    answer = lacking.name, lacking.build()
            pickle.dump(answer, answers)
            answers.flush()


def _listen(calls: BinaryIO, messages: SimpleQueue[bytes]) -> None:
    """The input ends even if the parent is killed, and then so does this process."""
    try:
        while True:
            messages.put(pickle.load(calls))
    finally:
        os._exit(0)
