"""Times one case in this process: `measure.py MODULE FUNCTION SIZE`. Prints a line of JSON.

A small case runs first, so that imports and caches are warm for every solver alike. The case itself
is then repeated for about three seconds, and the medians count.
"""

import contextlib
import gc
import importlib
import json
import resource
import statistics
import sys
import tempfile
import time


def once(case, size):
    gc.collect()
    start = time.process_time()
    solve = case(size)
    built = time.process_time()
    answers = solve()
    return built - start, time.process_time() - built, [float(x) for x in answers]


def measure(case, size):
    once(case, min(size, 10))
    runs = [once(case, size)]
    while len(runs) < 9 and sum(build + solve for build, solve, _ in runs) < 3.0:
        runs.append(once(case, size))
    builds, solves, answers = zip(*runs, strict=True)
    return {
        "build": statistics.median(builds),
        "solve": statistics.median(solves),
        "answers": answers[-1],
        "memory": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,  # MB, on Linux
    }


if __name__ == "__main__":
    module, function, size = sys.argv[1:]
    case = getattr(importlib.import_module(module), function)
    with (
        tempfile.TemporaryDirectory() as scratch,
        contextlib.chdir(scratch),
        contextlib.redirect_stdout(sys.stderr),
    ):
        found = measure(case, int(size))
    print(json.dumps(found))
