"""A table that grows a row at a time, in blocks, so that it is never copied."""

import os
import tempfile
from collections.abc import Sequence
from typing import IO, Any

import numpy as np

from fluidnet.compiling.memory import Floats

# In numbers. NumPy asks for large pages, which are quicker to fill, from half a block.
_BLOCK = 1 << 20
_IN_MEMORY = 1 << 26  # later blocks go to a temporary file
_USUAL_ROWS = 100  # in a run; if memory cannot hold so many, all go to the file
_ALL = slice(None)


class Rows:
    def __init__(self, width: int, expected: int = 1024) -> None:
        self._width, self._height = width, max(min(_BLOCK // max(width, 1), expected), 1)
        self._room = _IN_MEMORY if width * _USUAL_ROWS < _IN_MEMORY else 0
        self._blocks: list[Floats | int] = []  # each, or where it lies in the file
        self._file: IO[bytes] | None = None
        self.count = 0  # lower it to drop the last rows

    @property
    def is_on_disk(self) -> bool:
        return self._file is not None

    def append(self, *parts: Floats) -> None:
        """Add a row, given whole or in parts."""
        if self._width and not (self._height == 1 and not self._room and self._write(parts)):
            block, row = divmod(self.count, self._height)
            if block == len(self._blocks):
                self._extend()
            np.concatenate(parts, out=self._block(block)[row])
        self.count += 1

    def __getitem__(self, index: int) -> Floats:
        if not self._width:
            return np.empty(0)
        return self._block(index // self._height)[index % self._height]  # type: ignore[no-any-return]

    def columns(self, places: Any, span: slice = _ALL) -> Floats:
        """Some columns, each as a row."""
        (first, end, _), height = span.indices(self.count), self._height
        table = np.empty((len(places), end - first))
        for start in range(first - first % height, end, height) if len(places) else ():
            low, high = max(start, first), min(start + height, end)
            block = self._block(start // height)[low - start : high - start]
            table[:, low - first : high - first] = block[:, places].T
        return table

    def _block(self, index: int) -> Floats:
        block = self._blocks[index]
        if not isinstance(block, int):
            return block
        assert self._file
        return np.asarray(np.memmap(self._file, float, "r+", block, (self._height, self._width)))

    def _extend(self) -> None:
        block, last = None, self._blocks[-1] if self._blocks else 0
        is_full = self.count * self._width > self._room
        if is_full and not isinstance(last, int) and (place := self._spill([last])) is not None:
            self._blocks[-1], block = place, last
        self._blocks.append(np.empty((self._height, self._width)) if block is None else block)

    def _write(self, parts: Sequence[Floats]) -> bool:
        """Put a row that is a whole block straight into the file, if there is room."""
        if (place := self._spill(parts)) is not None:
            self._blocks[self.count :] = [place]
        return place is not None

    def _spill(self, parts: Sequence[Floats]) -> int | None:
        """Where in the file it put them, or None if there is no room on disk."""
        try:
            self._file = self._file or tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
            place = self._file.seek(0, os.SEEK_END)
            is_whole = all(self._file.write(part.data) == part.nbytes for part in parts)
        except OSError:
            return None
        return place if is_whole else None
