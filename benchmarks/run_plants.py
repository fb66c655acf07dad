"""How many random plants solve, and solve rightly.

    python benchmarks/run_plants.py [FAMILY ...] --seeds 0:100 --limit 20 [--jobs N]

Each plant has a forked process and a limit on its processor time. The exit status is 1 if any
answer is wrong, or under 99 % of the plants solve.
"""

import argparse
import multiprocessing
import resource
import signal
import statistics
import sys
import time
from collections import Counter
from multiprocessing.connection import wait
from typing import NamedTuple

from plants import ALL_FAMILIES, FAMILIES, WrongAnswer, solve

import fluidnet as fn

VERDICTS = ("solved", "wrong", "stopped", "timed out")
COMPILING_ALLOWANCE = 60  # seconds


class Outcome(NamedTuple):
    verdict: str
    seconds: float
    message: str = ""


def whole_time(family, seed):
    solve(family, seed)
    return time.process_time()


def judge(family, seed, limit, timer, sender):
    """Run one plant in a child process, and send back its outcome."""
    # The kernel's signal ends even compiled code, where a Python handler would never run.
    resource.setrlimit(resource.RLIMIT_CPU, (limit, limit + 1))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    verdict, message, seconds = "solved", "", None
    try:
        seconds = timer(family, seed)
    except WrongAnswer as error:
        verdict, message = "wrong", str(error)
    except Exception as error:
        verdict, message = "stopped", f"{type(error).__name__}: {error}"
    sender.send(Outcome(verdict, seconds or time.process_time(), " ".join(message.split())[:300]))


def collect(receiver, process, limit):
    try:
        return receiver.recv()
    except EOFError:
        process.join()
        if process.exitcode == -signal.SIGXCPU:
            return Outcome("timed out", limit, f"over {limit} s")
        return Outcome("stopped", limit, f"the process died with status {process.exitcode}")
    finally:
        receiver.close()
        process.join()


def run(family, seeds, limit, jobs=1, timer=whole_time):
    """The outcome of each seed. `timer` solves a plant, and gives the seconds that count."""
    context, waiting = multiprocessing.get_context("fork"), list(reversed(seeds))
    running, outcomes = {}, {}
    while waiting or running:
        while waiting and len(running) < jobs:
            seed, (receiver, sender) = waiting.pop(), context.Pipe(duplex=False)
            arguments = family, seed, limit, timer, sender
            process = context.Process(target=judge, args=arguments, daemon=True)
            process.start()
            sender.close()  # so that the child's death shows as the end of the pipe
            running[receiver] = seed, process
        for receiver in wait(list(running)):
            seed, process = running.pop(receiver)
            outcomes[seed] = collect(receiver, process, limit)
    return {seed: outcomes[seed] for seed in seeds}


def load_solver():
    """Solve something trivial, so that the children inherit the imports and the loaded code."""
    net = fn.Network()
    net.add(fn.Plenum("supply", fluid="Water", P=2e5, T=293))
    net.add(fn.Volume("vessel", fluid="Water", volume=1, P=1e5, T=293))
    net.add(fn.Orifice("inlet", "supply", "vessel", diameter=1e-3))
    net.simulate(1e-3)


def report(family, outcomes):
    counts = Counter(outcome.verdict for outcome in outcomes.values())
    seconds = [outcome.seconds for outcome in outcomes.values()]
    tally = ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICTS)
    times = f"median {statistics.median(seconds):.2f} s, longest {max(seconds):.2f} s"
    print(f"{family}: {tally}; {times}")
    for seed, outcome in outcomes.items():
        if outcome.verdict != "solved":
            print(f"  seed {seed}, {outcome.verdict}: {outcome.message}")
    sys.stdout.flush()
    return counts


def seed_range(text):
    first, colon, end = text.partition(":")
    seeds = range(int(first), int(end) if colon else int(first) + 1)
    if not seeds:
        raise argparse.ArgumentTypeError(f"{text} holds no seeds")
    return seeds


def positive(text):
    if int(text) < 1:
        raise argparse.ArgumentTypeError("it must be at least 1")
    return int(text)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("families", nargs="*", metavar="FAMILY", help=", ".join(ALL_FAMILIES))
    parser.add_argument("--seeds", type=seed_range, default="0:100", help="FIRST:END, or one seed")
    parser.add_argument("--limit", type=positive, default=20, help="processor seconds for a plant")
    parser.add_argument("--jobs", type=positive, default=1, help="plants to run at once")
    options = parser.parse_args()
    for family in options.families:
        if family not in ALL_FAMILIES:
            parser.error(f"there is no family {family!r}; choose from {', '.join(ALL_FAMILIES)}")

    load_solver()
    totals = Counter()
    for family in options.families or FAMILIES:
        # An uncounted plant fills the caches on disk. A town does so for a city, and sooner.
        run("town" if family == "city" else family, ["warm-up"], COMPILING_ALLOWANCE)
        totals += report(family, run(family, options.seeds, options.limit, options.jobs))
    print(f"In all, {totals['solved']} of {totals.total()} solved, and {totals['wrong']} wrong")
    return int(totals["wrong"] > 0 or 100 * totals["solved"] < 99 * totals.total())


if __name__ == "__main__":
    sys.exit(main())
