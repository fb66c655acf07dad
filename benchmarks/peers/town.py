"""A town's water network as plain numbers in SI, for fluidnet and for its peer alike.

Streets lie on a grid over rolling ground. A tree of mains could carry the demand alone, and cross
streets close its loops. Reservoirs stand at several places.
"""

import math
import random
from types import SimpleNamespace

WATER = SimpleNamespace(T=288.15, density=999.3, viscosity=1.138e-3, atmosphere=101325.0)
GRAVITY = 9.80665
BORES = (0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0, 1.2, 1.5, 2.0)
BLOCK, RELIEF, GRADE, ALLOWED_LOSS = 150.0, 40.0, 85.0, 25.0  # m
SUBURBAN, DOWNTOWN = 0.35, 1.0  # loops for each junction


def town(count, crossing=SUBURBAN, seed=0):
    """Heights and demands by junction, levels by reservoir, and each pipe's ends and sizes."""
    rng, width = random.Random(seed), math.ceil(math.sqrt(count))
    waves = [(rng.uniform(0.2, 0.7), rng.uniform(0, math.tau)) for _ in range(2)]
    names, heights, demands, pipes = [f"j{index}" for index in range(count)], {}, {}, []
    for index, name in enumerate(names):
        place = divmod(index, width)
        hill = sum(math.sin(k * x + phase) for x, (k, phase) in zip(place, waves, strict=True))
        heights[name] = RELIEF * (0.5 + 0.23 * hill + rng.uniform(-0.04, 0.04))
        if rng.random() < 0.75:
            demands[name] = 0.05 * 30 ** rng.random()

    def lay(a, b, diameter):
        ends = rng.sample([a, b], 2)  # a map does not know which way the water goes
        pipes.append((*ends, BLOCK * rng.uniform(0.5, 1.3), diameter, 1e-5 * 100 ** rng.random()))

    carried, gradient = [demands.get(name, 0.0) for name in names], ALLOWED_LOSS / BLOCK / 2 / width
    for index in range(count - 1, 0, -1):
        neighbors = [index - width] * (index >= width) + [index - 1] * (index % width > 0)
        parent, *others = rng.sample(neighbors, len(neighbors))
        carried[parent] += carried[index]
        lay(names[parent], names[index], _bore_for(carried[index], gradient))
        if others and rng.random() < crossing:
            lay(names[others[0]], names[index], rng.choice(BORES[:3]))
    levels = {}
    for number, street in enumerate([names[0], *rng.sample(names[1:], 1 + count // 1000)]):
        levels[f"r{number}"] = GRADE - rng.uniform(0, 6) * (number > 0)
        lay(f"r{number}", street, _bore_for(carried[0] / (4 if number else 1), gradient))
    return SimpleNamespace(heights=heights, demands=demands, levels=levels, pipes=pipes)


def _bore_for(flow, gradient):
    """The smallest standard main that carries a mass flow within a hydraulic gradient."""
    for diameter in BORES:
        speed = flow / (WATER.density * math.pi / 4 * diameter**2)
        if 0.02 / diameter * speed**2 / (2 * GRAVITY) <= gradient:
            break
    return diameter
