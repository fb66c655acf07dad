"""Times the shipped models, or the realistic plants, against an earlier commit.

    python benchmarks/against_commit.py COMMIT [MODEL ...]
    python benchmarks/against_commit.py COMMIT --plants [FAMILY ...] [--seeds 0:10]

The trees run in turn, in fresh processes. Each runs its own model files, and both run today's
plants. A time is the processor time of a solve, once its code is compiled: for a model, the least
of several. A family is timed over the plants that both trees solve rightly.
"""

import argparse
import io
import json
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TURNS = 2
TIMING = """
import json, sys, time
import fluidnet as fn

found = {}
for name in sys.argv[1:]:
    fn.load(name).run()
    times = []
    while not times or (sum(times) < 1.0 and len(times) < 10):
        model, start = fn.load(name), time.process_time()
        result = model.run()
        times.append(time.process_time() - start)
    found[name] = min(times), result.statistics.get("steps", 0)
print(json.dumps(found))
"""


@contextmanager
def checked_out(commit):
    """A temporary folder that holds a commit's files."""
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
    if archive.returncode:
        sys.exit(f"There is no commit {commit!r} in this clone.")
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        yield Path(folder)


def measured(tree, *arguments):
    """The JSON that Python prints last, when it runs with a tree's fluidnet."""
    alone = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    environment = os.environ | alone | {"PYTHONPATH": str(tree)}
    command = [sys.executable, *arguments]
    done = subprocess.run(command, cwd=tree, env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return json.loads(done.stdout.splitlines()[-1])


def compare_models(commit, earlier, chosen):
    names = chosen or sorted(path.stem for path in (earlier / "models").glob("*.toml"))
    turns = [
        [measured(tree, "-c", TIMING, *names) for tree in (earlier, ROOT)] for _ in range(TURNS)
    ]
    print(f"| Model | Solve, ms | Steps | Steps at {commit} | Times as fast |")
    print("| --- " * 5 + "|")
    for name in names:
        (before, steps_before), (now, steps) = (
            min(x[side][name] for x in turns) for side in (0, 1)
        )
        print(f"| `{name}` | {1e3 * now:.0f} | {steps} | {steps_before} | {before / now:.2f} |")


def compare_plants(commit, earlier, families, seeds):
    script = ROOT / "benchmarks" / "time_plants.py"
    before, now = (measured(tree, script, seeds, *families) for tree in (earlier, ROOT))
    speed = "Times as fast, in all | Times as fast, median"
    print(f"| Family | Solved | Solved at {commit} | Median solve, ms | {speed} |")
    print("| --- " * 6 + "|")
    for family, times in now.items():
        pairs = [(old, times[seed]) for seed, old in before[family].items() if seed in times]
        typical = f"{1e3 * statistics.median(times.values()):.0f}" if times else ""
        ratios = " | "
        if pairs:
            in_all = sum(old for old, _ in pairs) / sum(new for _, new in pairs)
            ratios = f"{in_all:.2f} | {statistics.median(old / new for old, new in pairs):.2f}"
        print(f"| `{family}` | {len(times)} | {len(before[family])} | {typical} | {ratios} |")


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("commit")
    parser.add_argument("models", nargs="*", metavar="MODEL")
    parser.add_argument("--plants", nargs="*", metavar="FAMILY", help="time plants, not models")
    parser.add_argument("--seeds", default="0:10", help="FIRST:END, for the plants")
    options = parser.parse_args()
    with checked_out(options.commit) as earlier:
        if options.plants is None:
            compare_models(options.commit, earlier, options.models)
        else:
            compare_plants(options.commit, earlier, options.plants, options.seeds)


if __name__ == "__main__":
    main()
