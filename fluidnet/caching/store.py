"""Bytes that are made once and kept on disk, under a name that covers all they depend on."""

import logging
import zlib
from collections.abc import Callable
from contextlib import suppress

from fluidnet.caching import jobs
from fluidnet.files import cache_folder, cache_folders, write_cached


def stored(kind: str, name: str, build: Callable[[], bytes], doing: str = "") -> bytes:
    """The bytes kept under a name. If they are missing or damaged, build them and keep them."""
    if not jobs.in_worker and (data := _read(kind, name)) is not None:
        return data

    def keep(data: bytes) -> None:
        write_cached(cache_folder(kind) / f"{name}.bin", _checksum(name, data) + data)

    jobs.stop_if_asking(name, build, keep)
    if doing:
        logging.getLogger("fluidnet").info("%s (first use only)", doing)
    if (data := _from_a_worker(name)) is None:
        keep(data := build())
    return data


def is_empty(kind: str) -> bool:
    """Whether nothing of a kind has been kept yet."""
    return not any(next(folder.glob("*.bin"), None) for folder in cache_folders(kind))


def _from_a_worker(name: str) -> bytes | None:
    from fluidnet.caching import pool

    return pool.result(name)


def _read(kind: str, name: str) -> bytes | None:
    """Damaged machine code can crash the process, so everything is checked."""
    for folder in cache_folders(kind):
        with suppress(OSError):
            contents = (folder / f"{name}.bin").read_bytes()
            if contents[:8] == _checksum(name, data := contents[8:]):
                return data
    return None


def _checksum(name: str, data: bytes) -> bytes:
    return b"%08x" % zlib.crc32(data, zlib.crc32(name.encode()))
