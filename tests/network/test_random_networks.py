"""Seeded property tests. `benchmarks/random_networks.py` runs a thousand of the same networks."""

import math
import random

import pytest
from random_networks import BALANCE, build, recipe

import fluidnet as fn


def outcome(parts, duration):
    result = build(parts).simulate(duration) if duration else build(parts).steady()
    assert max(result.summary.values()) < BALANCE
    return result


@pytest.mark.parametrize("transient", [False, True])
@pytest.mark.parametrize("seed", range(2000, 2024))
def test_direction_and_order_change_nothing(seed, transient):
    if seed == 2008 and transient:
        pytest.xfail("It crawls: a junction on its boiling point feeds a flashing volume")
    parts, _, duration = recipe(seed)
    duration *= transient
    shuffle = random.Random(seed)
    turned = {name for _, name, ports, _ in parts if ports and shuffle.random() < 0.5}
    others = [(k, n, ports[::-1] if n in turned else ports, v) for k, n, ports, v in parts]
    shuffle.shuffle(others)
    first, second = outcome(parts, duration), outcome(others, duration)
    variable = "total_mass" if transient else "flow"
    paths = [name for _, name, ports, _ in parts if ports]
    moved = [first.final[f"{name}.{variable}"] for name in paths]
    again = [second.final[f"{name}.{variable}"] * (-1 if name in turned else 1) for name in paths]
    within = 1e-4 if transient else 1e-6
    assert again == pytest.approx(moved, abs=within * max(map(abs, moved)) + 1e-9)
    volumes = [f"{name}.P" for kind, name, _, _ in parts if kind is fn.Volume]
    assert [second.final[x] for x in volumes] == pytest.approx(
        [first.final[x] for x in volumes], rel=1e-3
    )


@pytest.mark.parametrize("seed", range(3000, 3024))
def test_heights_and_imposed_flows_keep_every_junction_balanced(seed):
    """Each imposed flow has an orifice beside it, so that there is an answer."""
    parts, _, _ = recipe(seed, hilly=True)
    draw, paths = random.Random(seed), [part for part in parts if part[2]]
    for _, name, ports, _ in draw.sample(paths, math.ceil(len(paths) / 4)):
        parts.append((fn.MassFlow, f"{name}_imposed", ports, {"flow": draw.uniform(-0.02, 0.02)}))
        parts.append((fn.Orifice, f"{name}_beside", ports, {"diameter": 0.03}))
    final = outcome(parts, 0.1).final
    flows = [(ports, final[f"{name}.flow"]) for _, name, ports, _ in parts if ports]
    for junction in (name for kind, name, _, _ in parts if kind is fn.Junction):
        net = sum(flow * ((b == junction) - (a == junction)) for (a, b), flow in flows)
        assert net == pytest.approx(0, abs=1e-7 * max(abs(flow) for _, flow in flows))
