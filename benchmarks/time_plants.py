"""Prints, as JSON, how long each plant takes to solve. `against_commit.py` runs it in each tree.

    python benchmarks/time_plants.py FIRST:END [FAMILY ...]

Only `simulate` and `steady` count, on a plant's second run, when its code and tables are loaded. A
plant that stops, or whose answer is wrong, is left out.
"""

import json
import sys
import time

from plants import FAMILIES, solve
from run_plants import COMPILING_ALLOWANCE, load_solver, run, seed_range

import fluidnet as fn

LIMIT = 20  # seconds, for both runs


def solving_time(family, seed):
    solve(family, seed)
    spent = []

    def clocked(method):
        def solving(*arguments, **keywords):
            start = time.process_time()
            result = method(*arguments, **keywords)
            spent.append(time.process_time() - start)
            return result

        return solving

    for name in ("simulate", "steady"):  # this process ends with the plant
        setattr(fn.Network, name, clocked(getattr(fn.Network, name)))
    solve(family, seed)
    return sum(spent)


def main(seeds, *families):
    load_solver()
    found = {}
    for family in families or FAMILIES:
        run("town" if family == "city" else family, ["warm-up"], COMPILING_ALLOWANCE)
        outcomes = run(family, seed_range(seeds), LIMIT, timer=solving_time)
        found[family] = {seed: x.seconds for seed, x in outcomes.items() if x.verdict == "solved"}
    print(json.dumps(found))


if __name__ == "__main__":
    main(*sys.argv[1:])
