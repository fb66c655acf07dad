"""How cost grows with size: `python benchmarks/scaling.py [--million] [--against COMMIT]`.

The chain runs at 1,000 to 100,000 volumes, and the plate at 10,000 and 100,000 nodes, built one by
one and from arrays. With --million, the plate runs at a million too, which takes minutes. With
--against, an earlier commit runs the same plates. Each run has a fresh process.
"""

import argparse
import json
import resource
import time
from contextlib import nullcontext

import cases
from against_commit import ROOT, checked_out, measured


def megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024  # on Linux


def chain(count):
    """Seconds to build and check, seconds a step, and megabytes above those of a tiny model."""
    cases.chain(10)()
    before, start = megabytes(), time.process_time()
    solve = cases.chain(count)
    solve.network.check()
    built, stamps = time.process_time(), []
    solve.network.simulate(10, progress=lambda _: stamps.append(time.process_time()))
    return built - start, (stamps[-1] - stamps[0]) / (len(stamps) - 1), megabytes() - before


def plate(build, side):
    """The mean temperature, seconds to build and in all, steps, and peak megabytes."""
    start = time.process_time()
    solve = build(side)
    built = time.process_time()
    (mean,) = solve()
    steps = solve.result.statistics["steps"]
    return float(mean), built - start, time.process_time() - start, steps, megabytes()


def apart(tree, case, size):
    return measured(tree, __file__, "--only", case, str(size))


def row(*cells):
    print("|", " | ".join(cells), "|", flush=True)


def head(*cells):
    row(*cells)
    row(*["---"] * len(cells))


def chains():
    each = "per volume, against 1,000"
    head("Volumes", "ms a step", each, "MB", each, "Build and check, in steps")
    first = None
    for count in (1000, 10_000, 100_000):
        build, step, memory = apart(ROOT, "chain", count)
        first = first or (step / count, memory / count)
        cells = [f"{count:,}", f"{1e3 * step:.3g}", f"{step / count / first[0]:.2f}"]
        row(*cells, f"{memory:.0f}", f"{memory / count / first[1]:.2f}", f"{build / step:.0f}")


def plates(sides, commit, earlier):
    runs = [("one by one", ROOT, "plate"), ("from arrays", ROOT, "plate_arrays")]
    runs = [(f"at {commit}", earlier, "plate"), *runs] if commit else runs
    for _, tree, case in runs:
        apart(tree, case, 50)  # so that its code is compiled
    shares = (f"Time, against {commit}", "Memory") if commit else ()
    head("Nodes", "Built", "Mean, K", "Build, s", "In all, s", "µs a node and step", "MB", *shares)
    for side in sides:
        first = None
        for label, tree, case in runs:
            mean, build, total, steps, memory = apart(tree, case, side)
            first = first or (total, memory)
            cells = [f"{side**2:,}", label, f"{mean:.3f}", f"{build:.2g}", f"{total:.3g}"]
            cells += [f"{1e6 * (total - build) / steps / side**2:.2f}", f"{memory:.0f}"]
            row(*cells, *[f"{total / first[0]:.2f}", f"{memory / first[1]:.2f}"][: len(shares)])


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--million", action="store_true")
    parser.add_argument("--against", metavar="COMMIT")
    parser.add_argument("--only", nargs=2, help=argparse.SUPPRESS)  # one run, in this process
    options = parser.parse_args()
    if options.only:
        case, size = options.only[0], int(options.only[1])
        if case != "chain":
            getattr(cases, case)(50)()  # so that its code is loaded
        print(json.dumps(chain(size) if case == "chain" else plate(getattr(cases, case), size)))
        return
    chains()
    print()
    with checked_out(options.against) if options.against else nullcontext() as earlier:
        plates([100, 316, 1000][: 2 + options.million], options.against, earlier)


if __name__ == "__main__":
    main()
