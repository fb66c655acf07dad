"""Design studies: compilations, the speed-up on two cores, and memory over many cases.

    python benchmarks/studies.py [compiling] [cores] [memory]

Each figure is a count, or a ratio within this run. `cores` needs two idle cores.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

import fluidnet as fn
from fluidnet.compiling import jit


def compiling() -> bool:
    """Count every piece of code that is compiled, or even loaded from the cache."""
    count, original = 0, jit._address

    def counted(*arguments):
        nonlocal count
        count += 1
        return original(*arguments)

    jit._address = counted
    try:
        model = fn.load("ullage_outflow", {"duration": "10 s"})
        model.run()
        first, cases = count, []
        for name, value in model.parameters.items():
            if isinstance(value, int | float):
                cases.append({name: value + 5 if isinstance(value, int) else 0.95 * value or 5.0})
        study = fn.sweep(model, cases=cases, workers=1)
    finally:
        jit._address = original
    print(
        f"Compiling: {first} pieces of code for the first run; {count - first} more for "
        f"{len(cases)} cases that each change another parameter ({study.failed} failed). Target: 0."
    )
    return first > 0 and count == first and not study.failed


def cores() -> bool:
    """One core runs in this process, already warm. Two pay for starting their workers."""
    fn.load("ullage_outflow").run()
    seconds = {}
    for workers in (1, 2):
        with tempfile.TemporaryDirectory() as folder:
            options = {"workers": workers, "journal": Path(folder, "cases.jsonl")}
            start = time.perf_counter()
            study = fn.sweep("ullage_outflow", {"inlet_temperature": "200:550:200"}, **options)
            seconds[workers] = time.perf_counter() - start
        assert len(study) == 200 and not study.failed
    ratio = seconds[1] / seconds[2]
    print(
        f"Cores: 200 cases take {seconds[1]:.1f} s on one and {seconds[2]:.1f} s on two: "
        f"{ratio:.2f} times as fast. Target: 1.6."
    )
    return ratio >= 1.6


def memory() -> bool:
    """Resident memory of the study and its workers, which must be the same processes throughout."""
    me, readings = psutil.Process(), {}

    def read(done, total):
        if done and done % 200 == 0:
            readings[done] = {each.pid: each.memory_info().rss for each in (me, *me.children())}

    with tempfile.TemporaryDirectory() as folder:
        options = {"workers": 2, "journal": Path(folder, "cases.jsonl"), "progress": read}
        study = fn.sweep("bottle_blowdown", {"cd": np.linspace(0.5, 1, 2000)}, **options)
    assert not study.failed and readings[200].keys() == readings[2000].keys()
    growth = [(readings[2000][pid] - size) / 2**20 for pid, size in readings[200].items()]
    totals = [sum(each.values()) / 2**20 for each in readings.values()]
    ratio = max(totals) / totals[0]
    print(
        f"Memory: {' '.join(f'{each:.0f}' for each in totals)} MB at every 200 of 2,000 cases: "
        f"at most {ratio:.3f} times the first. Target: 1.02. The study grew by "
        f"{growth[0]:.1f} MB, which includes its rows, and its workers by {sum(growth[1:]):.1f} MB."
    )
    return ratio <= 1.02


if __name__ == "__main__":
    parts = {each.__name__: each for each in (compiling, cores, memory)}
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(__doc__)
    met = [parts[name]() for name in sys.argv[1:] or parts]
    sys.exit(not all(met))
