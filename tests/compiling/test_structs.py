"""Structs' compiled methods against NumPy."""

from typing import Annotated

import numpy as np
import pytest

from fluidnet.compiling.memory import Floats
from fluidnet.compiling.shapes import Flags, Places
from fluidnet.compiling.structs import Struct, interpreted, native


class Tally(Struct):
    total: float
    count: int
    full: bool

    @native
    def add(self, values: Floats, chosen: Flags) -> int:
        for i in range(len(values)):
            if chosen[i]:
                self._take(values[i])
        self.full = self.count > 2
        return self.count

    def _take(self, value: float) -> None:
        self.total += self._checked(value)
        self.count += 1

    @interpreted
    def _checked(self, value: float) -> float:
        if value < 0:
            raise ValueError(f"{value} is negative")
        return value


class Sheet(Struct):
    tally: Tally
    spans: Annotated[Places, 2]
    values: Floats
    chosen: Flags

    @native
    def count(self, row: int) -> bool:
        first, end = self.spans[row, 0], self.spans[row, 1]
        self.chosen[:] = True
        self.chosen[0] = False
        self.tally.add(self.values[first:end], self.chosen)
        self.values[:2] = self.values[end:]
        return self.tally.full


@pytest.fixture
def sheet():
    made = Sheet()
    made.tally, made.spans = Tally(), np.array([[0, 1], [2, 7]], np.uint32)
    made.values, made.chosen = np.arange(9.0), np.zeros(9, bool)
    return made


def test_python_and_compiled_code_share_fields_and_call_each_other(sheet):
    sheet.tally.total = 0.5
    assert sheet.count(1) is True
    assert (sheet.tally.total, sheet.tally.count) == (0.5 + np.arange(3, 7).sum(), 4)
    assert sheet.values.tolist() == [7, 8, 2, 3, 4, 5, 6, 7, 8]


def test_an_exception_passes_through_compiled_code_and_ends_it(sheet):
    sheet.values[4] = -1.0
    with pytest.raises(ValueError, match="-1.0 is negative"):
        sheet.count(1)
    assert (sheet.tally.count, sheet.values[0]) == (1, 0.0)


@pytest.mark.parametrize("wrong", [np.zeros(4, int), np.zeros(8)[::2]])
def test_an_array_that_compiled_code_would_misread_is_refused(sheet, wrong):
    with pytest.raises(TypeError):
        sheet.values = wrong
