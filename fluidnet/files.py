"""Where caches live, and how files are written so that none is ever left half done."""

import atexit
import getpass
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path


@cache
def cache_folder(name: str) -> Path:
    """A writable folder for one kind of cached data, even where the home is read-only."""
    for root in _cache_roots():
        with suppress(OSError):
            (root / name).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=root / name).close()
            return root / name
    folder = tempfile.mkdtemp(prefix="fluidnet-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def _cache_roots() -> Iterator[Path]:
    if chosen := os.environ.get("FLUIDNET_CACHE"):
        yield Path(chosen)
    else:
        import platformdirs

        yield Path(platformdirs.user_cache_dir("fluidnet", appauthor=False))
    with suppress(OSError, KeyError):
        spare = Path(tempfile.gettempdir(), f"fluidnet-{getpass.getuser()}")
        spare.mkdir(mode=0o700, exist_ok=True)
        # The cache holds machine code, so a folder that others can write is not to be trusted.
        status = spare.lstat()
        if not hasattr(os, "getuid") or (
            status.st_uid == os.getuid() and not status.st_mode & 0o22
        ):
            yield spare


@contextmanager
def atomic_path(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path beside `path`, which replaces it only if the block succeeds."""
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        yield target  # a pipe or a device cannot be replaced
        return
    temporary = target.with_name(f".{target.stem}.{secrets.token_hex(4)}{target.suffix}")
    try:
        yield temporary
        with open(temporary, "rb+") as written:
            os.fsync(written.fileno())
        os.replace(temporary, target)
    except OSError as error:
        if str(error.filename) == str(temporary):
            error.filename = os.fspath(path)  # the name that the user gave
        raise
    finally:
        with suppress(OSError):
            temporary.unlink()
