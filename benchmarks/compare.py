"""Runs fluidnet beside its peers: `python benchmarks/compare.py [CASE ...]`.

The peers get an environment of their own, made on first use. Each pair runs in turn, several times
and each in a fresh process. Times are compared only once the answers agree.
"""

import argparse
import json
import os
import subprocess
import sys
import venv
from pathlib import Path
from statistics import median

HERE = Path(__file__).resolve().parent
# Case, size, peer, its driver, how closely the answers must agree, and the speed-up needed.
ROWS = [
    ("chain", 100, "SciPy, by hand", "by_hand.chain", 1e-4, 3),
    ("chain", 1000, "SciPy, by hand", "by_hand.chain", 1e-4, 3),
    ("plate", 30, "SciPy, by hand", "by_hand.plate", 1e-4, 3),
    ("plate", 100, "SciPy, by hand", "by_hand.plate", 1e-4, 3),
    ("grid", 100, "SciPy, by hand", "by_hand.grid", 1e-3, 3),
    ("chain_arrays", 1000, "SciPy, by hand", "by_hand.chain", 1e-4, 3),
    ("plate_arrays", 100, "SciPy, by hand", "by_hand.plate", 1e-4, 3),
    ("grid_arrays", 100, "SciPy, by hand", "by_hand.grid", 1e-3, 3),
    ("chain", 10, "Cantera", "packages.cantera", 1e-4, 0.5),
    ("chain", 1000, "Cantera", "packages.cantera", 1e-4, 10),
    ("grid", 10, "pandapipes", "packages.pandapipes", 1e-3, 2),
    ("grid", 100, "pandapipes", "packages.pandapipes", 1e-3, 2),
    ("town", 3000, "EPANET", "packages.epanet", 2e-3, 0.5),
    ("town_arrays", 3000, "EPANET", "packages.epanet", 2e-3, 0.5),
    ("real_town", 3000, "EPANET", "packages.epanet", 2e-3, 0.5),
    ("downtown", 3000, "EPANET", "packages.epanet_downtown", 2e-3, 0.5),
    ("blowdown", 1, "HydDown", "packages.hyddown", 2e-3, 50),
    ("blowdown", 1, "FullFlow", "packages.fullflow", 5e-2, 100),
    ("hammer", 100, "TSNet", "packages.tsnet", 2e-2, 1),
]


def peer_python(folder):
    python = folder / "bin" / "python"
    if not python.exists():
        print(f"Installing the peers in {folder}", file=sys.stderr)
        venv.create(folder, with_pip=True)
    wanted = HERE / "peers" / "requirements.txt"
    subprocess.run([python, "-m", "pip", "install", "-q", "-r", wanted], check=True)
    return python


def measure(python, driver, size):
    # Processor time is what is compared, and idle BLAS threads would add to it.
    alone = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    command = [python, HERE / "measure.py", *driver.rsplit(".", 1), str(size)]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | alone)
    if done.returncode:
        sys.exit(f"{driver} failed:\n{done.stderr}")
    return json.loads(done.stdout.splitlines()[-1])


def compare(python, row, repeats):
    case, size, peer, driver, within, needed = row
    pairs = [
        (measure(sys.executable, f"cases.{case}", size), measure(python, f"peers.{driver}", size))
        for _ in range(repeats)
    ]
    ours, theirs = pairs[0]
    gap = max(abs(a / b - 1) for a, b in zip(ours["answers"], theirs["answers"], strict=True))
    if not gap <= within:
        sys.exit(f"{case} {size}: {ours['answers']} differs from {peer}'s {theirs['answers']}")
    solve, build = (median(b[key] / a[key] for a, b in pairs) for key in ("solve", "build"))
    cells = [
        f"{case} {size}" if size > 1 else case,
        peer,
        f"{gap:.0e}",
        f"{1e3 * median(a['solve'] for a, _ in pairs):.3g}",
        f"**{solve:.3g}**",
        f"{needed:g}",
        f"{build:.2g}",
        f"{ours['memory']:.0f} / {theirs['memory']:.0f}",
    ]
    print("|", " | ".join(cells), "|", flush=True)
    return solve >= needed


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=", ".join(sorted({row[0] for row in ROWS})))
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--peers", type=Path, default=HERE.parent / ".venv-peers")
    options = parser.parse_args()
    python = peer_python(options.peers)
    print("| Case | Peer | Answers differ by | Solve, ms | Solves faster by | Needed ", end="")
    print("| Builds faster by | Peak MB, ours / theirs |\n" + "| --- " * 8 + "|")
    rows = [row for row in ROWS if not options.cases or row[0] in options.cases]
    met = [compare(python, row, options.repeats) for row in rows]
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
