"""How cost grows with size: `python benchmarks/scaling.py [--million]`.

The chain runs at 1,000 to 100,000 volumes, each in a fresh process. With --million, so does the
plate of a million nodes, which takes a few minutes.
"""

import multiprocessing
import resource
import sys
import time

import cases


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


def plate(side):
    start = time.process_time()
    (mean,) = cases.plate(side)()
    return mean, time.process_time() - start, megabytes()


def apart(function, size):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(function, (size,))


if __name__ == "__main__":
    print(
        "| Volumes | ms a step | per volume, against 1,000 | MB | per volume, against 1,000 ",
        end="",
    )
    print("| Build and check, in steps |\n" + "| --- " * 6 + "|")
    first = None
    for count in (1000, 10_000, 100_000):
        build, step, memory = apart(chain, count)
        first = first or (step / count, memory / count)
        cells = [
            f"{count:,}",
            f"{1e3 * step:.3g}",
            f"{step / count / first[0]:.2f}",
            f"{memory:.0f}",
        ]
        cells += [f"{memory / count / first[1]:.2f}", f"{build / step:.0f}"]
        print("|", " | ".join(cells), "|", flush=True)
    if "--million" in sys.argv:
        print(
            "A million nodes: mean {:.2f} K, {:.0f} s, peak {:.0f} MB".format(*apart(plate, 1000))
        )
