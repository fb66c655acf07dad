"""Machine code gives Python's answers, both as it is compiled and when it is loaded later."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

from fluidnet.compiling import jit

SCRIPT = """
import json, logging, math, sys
import numpy as np
from fluidnet.compiling import jit
from fluidnet.compiling.memory import call

LARGE = np.arange(200_000.0)  # Numba keeps such an array's address, and not its numbers

def pick(index): return (1, 2.5)[index]
def double(x): return 2.0 * x
def plain(a, b, c): return double(math.exp(a)) + max(b, c) ** 2 + pick(1)
def fails(a, b, c):
    if a: raise ValueError("no")
    return 1.0
def allocates(a, b, c): return (np.array([double(k) for k in range(c)]) * b + a).sum()
def helped(a, b, c): return math.gamma(a + 0.5) + math.ldexp(b, c)
def addressed(a, b, c): return LARGE[c]
def prints(a, b, c):
    print(a + 0.5)
    return 1.0

logging.basicConfig(level=logging.INFO)
found = {}
for name in sys.argv[1:]:
    function = globals()[name]
    address = jit.function_address(function)
    expected = 0.0 if name == "fails" else function(1, 2, 3)
    assert math.isclose(call(address, 1, 2, 3), expected, rel_tol=1e-14), name
    found[name] = "numba" in sys.modules
print(json.dumps(found))
"""
LASTING, PASSING = ["plain", "fails", "allocates", "helped"], ["addressed", "prints"]


def run(cache):
    command = [sys.executable, "-c", SCRIPT, *LASTING, *PASSING]
    environment = os.environ | {"FLUIDNET_CACHE": str(cache)}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    *printed, found = done.stdout.splitlines()
    assert printed == ["1.5", "1.5"]
    compiled = [name for name in (*LASTING, *PASSING) if f"Compiling {name} " in done.stderr]
    return compiled, json.loads(found)


def test_code_is_kept_unless_it_holds_an_address_and_loads_without_numba_if_it_can(tmp_path):
    assert run(tmp_path)[0] == LASTING + PASSING
    compiled, has_numba = run(tmp_path)
    assert compiled == PASSING
    assert has_numba["fails"] == (os.name == "nt")


def weigh(table, chosen, columns, factor, negate):
    total = 0.0
    for row in range(len(table)):
        for column in columns:
            total += chosen[row] * factor * table[row, column]
    return -total if negate else total


def test_arrays_and_numbers_reach_compiled_code():
    call = jit.compiled("f8(FF, B, U, f8, b1)", "the test")(weigh)
    table, chosen = np.arange(12.0).reshape(3, 4), np.array([True, False, True])
    columns = np.array([1, 3], np.uint32)
    assert call(table, chosen, columns, 2, np.True_) == -2 * (1 + 3 + 9 + 11)
    assert call(table, chosen, columns[:0], 2.0, False) == 0
    for wrong in (table.astype(np.float32), table[0], table[:, ::2], table.T):
        with pytest.raises(TypeError):
            call(wrong, chosen, columns, 2.0, False)
