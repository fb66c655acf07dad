"""Times whole commands: `python benchmarks/start_up.py [COMMIT]`.

Each is set against `python -c "import CoolProp"`, and against the same command at an earlier
commit if one is named. The trees take turns. A first run has an empty cache, and a figure is the
median of several rounds. Python's own bytecode is at hand throughout, as it is after `pip install`,
unless `--no-bytecode` is given.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from contextlib import nullcontext
from pathlib import Path
from statistics import median
from typing import NamedTuple

from against_commit import ROOT, checked_out

IMPORT, RUN, HELP = "`import CoolProp`", "`fluidnet run ullage_outflow`", "`fluidnet --help`"
FIRST = "The very first run"
COMMANDS = {
    IMPORT: ["-c", "import CoolProp"],
    RUN: ["-m", "fluidnet", "run", "ullage_outflow"],
    HELP: ["-m", "fluidnet", "--help"],
}
ROUNDS, FIRST_ROUNDS = 7, 3


class Cost(NamedTuple):
    seconds: float
    processor: float  # seconds, with its workers'
    megabytes: float  # of the largest process


def run(name, tree, cache):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    environment = os.environ | {"FLUIDNET_CACHE": str(cache), "PYTHONPATH": str(tree)}
    start = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, *COMMANDS[name]], cwd=tree, env=environment, **quiet
    ) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{name} failed in {tree}")
    processor = usage.ru_utime + usage.ru_stime
    return Cost(time.perf_counter() - start, processor, usage.ru_maxrss / 1024)  # on Linux


def measure(trees, scratch):
    """For each row of the table, its rounds, each with a cost for each tree."""
    warm = [(tree, tempfile.mkdtemp(dir=scratch)) for tree in trees]
    for name in COMMANDS:
        for each in warm:
            run(name, *each)
    rounds = [{x: [run(x, *each) for each in warm] for x in COMMANDS} for _ in range(ROUNDS)]
    found = {name: [each[name] for each in rounds] for name in COMMANDS}
    found[FIRST] = [
        [run(RUN, tree, tempfile.mkdtemp(dir=scratch)) for tree in trees]
        for _ in range(FIRST_ROUNDS)
    ]
    return found


def report(found, commit):
    heads = ["Command", "Seconds", "Processor seconds", "Against the import", "Peak MB"]
    heads += [f"Seconds at {commit}", "Times as fast"] if commit else []
    print(f"| {' | '.join(heads)} |\n" + "| --- " * len(heads) + "|")
    base = median(costs[0].seconds for costs in found[IMPORT])
    for name, rounds in found.items():
        seconds, processor, megabytes = map(median, zip(*(x[0] for x in rounds), strict=True))
        cells = [name, *(f"{x:.2f}" for x in (seconds, processor, seconds / base))]
        cells.append(f"{megabytes:.0f}")
        if commit:
            cells.append(f"{median(before.seconds for _, before in rounds):.2f}")
            cells.append(f"{median(before.seconds / now.seconds for now, before in rounds):.2f}")
        print(f"| {' | '.join(cells)} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", nargs="?")
    parser.add_argument("--no-bytecode", action="store_true", help="write none that is missing")
    options = parser.parse_args()
    earlier = checked_out(options.commit) if options.commit else nullcontext()
    with tempfile.TemporaryDirectory() as scratch, earlier as tree:
        os.environ["PYTHONDONTWRITEBYTECODE"] = "1" if options.no_bytecode else ""
        os.environ["PYTHONPYCACHEPREFIX"] = "" if options.no_bytecode else str(Path(scratch, "py"))
        report(measure([ROOT, tree] if tree else [ROOT], scratch), options.commit)


if __name__ == "__main__":
    main()
