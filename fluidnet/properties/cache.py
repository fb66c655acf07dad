"""The disk cache of what is derived from CoolProp, so that a later run need not import it."""

import hashlib
import zlib
from collections.abc import Callable
from functools import cache
from importlib import metadata
from pathlib import Path

from fluidnet.caching import store

_BUILDERS = ("equation", "table_builder", "table_layout", "transport")


def stored(name: str, build: Callable[[], bytes], doing: str = "") -> bytes:
    """The bytes kept under a name. If they are missing or damaged, build them and keep them."""
    plain = "".join(filter(str.isalnum, name))
    file = f"{plain}-{zlib.crc32(name.encode()):08x}-{_version()}"
    return store.stored("tables", file, build, doing)


@cache
def _version() -> str:
    """Changes with CoolProp's version and with the code that builds the tables."""
    digest = hashlib.sha256(metadata.version("CoolProp").encode())
    for module in _BUILDERS:
        digest.update((Path(__file__).parent / "real" / f"{module}.py").read_bytes())
    return digest.hexdigest()[:16]
