"""Calls that will want something from the store, so that workers can build it meanwhile.

To learn what a call lacks, it is made, and stopped where it would start to build. A worker does the
same, and so names what it builds by the code that it has itself.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

Call = tuple[Any, ...]  # a function and its arguments
in_worker = False
_expected: dict[Call, None] = {}


class _Thread(threading.local):
    is_expecting, is_asking = True, False


_thread = _Thread()


class Lacking(BaseException):
    """Stops a call at what it would build. No handler of errors is to catch it."""

    def __init__(
        self, name: str, build: Callable[[], bytes], keep: Callable[[bytes], None]
    ) -> None:
        self.name, self.build, self.keep = name, build, keep


def expect(*call: Any) -> None:
    """Note a call that uses the store once. Nothing is done until something is found missing."""
    if _thread.is_expecting:
        _expected[call] = None


@contextmanager
def expecting_nothing() -> Iterator[None]:
    """Within this, `expect` has no effect."""
    before, _thread.is_expecting = _thread.is_expecting, False
    try:
        yield
    finally:
        _thread.is_expecting = before


def take_lacking() -> Iterator[tuple[Call, Lacking]]:
    """The expected calls that have something to build, the latest first."""
    with suppress(KeyError):  # there are no more
        while True:
            call, _ = _expected.popitem()
            if lacking := lacking_in(call):
                yield call, lacking


def lacking_in(call: Call) -> Lacking | None:
    """What a call would build. One that fails will do so again when it is made in earnest."""
    try:
        _thread.is_asking = True
        with expecting_nothing(), suppress(Exception):
            call[0](*call[1:])
    except Lacking as lacking:
        return lacking
    finally:
        _thread.is_asking = False
    return None


def stop_if_asking(name: str, build: Callable[[], bytes], keep: Callable[[bytes], None]) -> None:
    if _thread.is_asking:
        raise Lacking(name, build, keep)
