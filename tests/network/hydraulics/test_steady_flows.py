"""Large networks of liquid, against Colebrook's law, their balances, and the whole matrix."""

import math
import random

import numpy as np
import pytest
from scipy.optimize import brentq

import fluidnet as fn
from fluidnet.compiling import jit
from fluidnet.network.hydraulics import steady_flows

pytestmark = pytest.mark.skipif(not jit.ENABLED, reason="plain Python takes the whole matrix")
SIDE, DENSITY, VISCOSITY, GRAVITY = 17, 999.0, 1.1e-3, 9.80665
LIQUID = fn.Liquid(density=DENSITY, viscosity=VISCOSITY, specific_heat=4200.0)


def streets(fluid, usage=1.0, T_east=288.0, **pipe):
    """A hilly grid between two reservoirs, with a tap at each junction."""
    rng, net, pipes, heights = random.Random(1), fn.Network(), {}, {"west": 70.0, "east": 66.0}
    net.add(fn.Plenum("west", fluid=fluid, P=1e5, T=288.0, elevation=70.0))
    net.add(fn.Plenum("east", fluid=fluid, P=1e5, T=T_east, elevation=66.0))
    net.add(fn.Plenum("users", fluid=fluid, P=1e5, T=288.0))
    links = [("west", "n0_0"), ("east", f"n{SIDE - 1}_{SIDE - 1}")]
    for i, j in np.ndindex(SIDE, SIDE):
        name = f"n{i}_{j}"
        heights[name] = 15.0 + 7.0 * (math.sin(0.5 * i) + math.cos(0.7 * j))
        net.add(fn.Junction(name, fluid=fluid, elevation=heights[name]))
        net.add(fn.MassFlow(f"tap{i}_{j}", name, "users", flow=usage * rng.uniform(0.1, 1.0)))
        links += [(name, f"n{a}_{b}") for a, b in ((i - 1, j), (i, j - 1)) if min(a, b) >= 0]
    for number, ends in enumerate(links):
        sizes = {"length": rng.uniform(60, 200), "diameter": rng.choice([0.15, 0.2, 0.3])}
        a, b = rng.sample(ends, 2)
        pipes[f"p{number}"] = (a, b, heights[b] - heights[a], *sizes.values())
        net.add(fn.Pipe(f"p{number}", a, b, roughness=2e-4, **sizes, **pipe))
    return net, pipes


def add_works(net, fluid):
    """Running and stopped pumps, a reduced zone, valves open and shut, and a trapped junction."""
    curve = fn.Table([0, 0.02, 0.04], [9e5, 7e5, 0])
    net.add(fn.Plenum("well", fluid=fluid, P=1e5, T=288.0, elevation=10.0))
    for number, speed in enumerate([1.0, 0.5, 0.0]):
        net.add(fn.Junction(f"outlet{number}", fluid=fluid, elevation=8.0))
        net.add(fn.Pump(f"pump{number}", "well", f"outlet{number}", curve=curve, speed=speed))
        net.add(fn.CheckValve(f"check{number}", f"outlet{number}", f"n8_{number}", diameter=0.1))
    for name in ("zone", "dead_end"):
        net.add(fn.Junction(name, fluid=fluid))
    for name, a, b, P in [("a", "n3_3", "zone", 3e5), ("b", "n9_9", "zone", 2.9e5)]:
        net.add(fn.Regulator(f"reducer_{name}", a, b, set_pressure=P, diameter=0.05))
    net.add(fn.Regulator("reducer_c", "n5_5", "dead_end", set_pressure=2e5, diameter=0.05))
    net.add(fn.Orifice("hydrant", "zone", "users", diameter=0.02))
    net.add(fn.Valve("bypass", "n1_1", "n12_4", diameter=0.05, opening=0.5))
    net.add(fn.Loss("meter", "n2_9", "n14_2", diameter=0.05, loss_coefficient=8.0))
    net.add(fn.Lossless("header", "n6_12", "n7_14"))
    net.add(fn.Junction("trapped", fluid=fluid, P=4.2e5))
    net.add(fn.Valve("shut", "n4_4", "trapped", diameter=0.1, opening=0.0))


def assert_as_by_the_whole_matrix(net, monkeypatch):
    result = net.steady()
    monkeypatch.setattr(steady_flows, "FEWEST_PIPES", math.inf)
    whole = net.steady()
    assert whole.statistics["jacobians"] > result.statistics["jacobians"]
    for name, value in whole.final.items():
        if name.endswith((".P", ".flow")) or (name.startswith("n") and name.endswith(".T")):
            assert result.final[name] == pytest.approx(value, rel=1e-7, abs=1e-6), name
    assert max(result.summary["mass_balance"], result.summary["energy_balance"]) < 1e-10
    assert result.notes == whole.notes
    return result


def test_each_pipe_follows_its_law_and_the_outflow_carries_the_heat_of_both_reservoirs():
    net, pipes = streets(LIQUID, T_east=300.0)
    result = net.steady()
    final, turbulent = result.final, 0
    assert result.statistics["jacobians"] == 0
    for name, (a, b, rise, length, diameter) in pipes.items():
        speed = final[f"{name}.flow"] / (DENSITY * math.pi / 4 * diameter**2)
        reynolds = DENSITY * abs(speed) * diameter / VISCOSITY
        rough, smooth = 2e-4 / (3.7 * diameter), 2.51 / reynolds
        root = brentq(lambda x, r=rough, s=smooth: x + 2 * math.log10(r + s * x), 1e-3, 20)
        friction = 64 / reynolds if reynolds < 2300 else root**-2
        lost = final[f"{a}.P"] - final[f"{b}.P"] - DENSITY * GRAVITY * rise
        if not 2300 < reynolds < 4000:
            expected = friction * length / diameter * DENSITY * speed * abs(speed) / 2
            assert lost == pytest.approx(expected, rel=3e-6, abs=1e-6)
            turbulent += reynolds > 4000
    assert turbulent > 400

    def energy(name, height):
        return 4200.0 * final[f"{name}.T"] + final[f"{name}.P"] / DENSITY + GRAVITY * height

    supplied = abs(final["p0.flow"]) * energy("west", 70) + abs(final["p1.flow"]) * energy(
        "east", 66
    )
    drawn = sum(
        final[f"tap{i}_{j}.flow"]
        * energy(f"n{i}_{j}", 15 + 7 * (np.sin(0.5 * i) + np.cos(0.7 * j)))
        for i, j in np.ndindex(SIDE, SIDE)
    )
    assert drawn == pytest.approx(supplied, rel=1e-10)


@pytest.mark.parametrize("fluid", [LIQUID, "Water"], ids=["liquid", "real"])
def test_pumps_and_valves_need_no_whole_matrix(fluid, monkeypatch):
    net, _ = streets(fluid, loss_coefficient=2.0, exit_loss=1.0)
    add_works(net, fluid)
    result = assert_as_by_the_whole_matrix(net, monkeypatch)
    assert result.statistics["jacobians"] == 0
    assert result.final["trapped.P"] == 4.2e5
    assert result.final["check0.flow"] > 10.0
    assert result.final["check1.flow"] == result.final["reducer_b.flow"] == 0.0


def test_arrays_of_pipes_join_those_that_were_added_singly(monkeypatch):
    net, _ = streets(LIQUID)
    lane = net.add_array(fn.Junction, "lane", shape=30, fluid=LIQUID)
    sizes = {"length": 50.0, "diameter": 0.1}
    net.add_array(fn.Pipe, "entry", "n0_0", lane[:2], **sizes)
    net.add_array(fn.Pipe, "along", lane[:-1], lane[1:], **sizes)
    net.add_array(fn.Pipe, "exit", lane[-1:], "n9_9", **sizes)
    assert assert_as_by_the_whole_matrix(net, monkeypatch).statistics["jacobians"] == 0


def test_a_wall_that_warms_the_water_is_left_to_the_whole_matrix(monkeypatch):
    net, _ = streets("Water", friction=0.02)
    net.add(fn.Node("wall", T=300.0, capacity=1e3, heat=500.0))
    net.add(fn.Tie("tie", "n4_4", "wall", area=1.0, coefficient=100.0))
    final = assert_as_by_the_whole_matrix(net, monkeypatch).final
    assert final["wall.T"] - final["n4_4.T"] == pytest.approx(5.0)


def test_a_run_from_the_steady_state_stays_there():
    net, _ = streets(LIQUID)
    flows = net.simulate(100.0, start="steady")["p0.flow"]
    assert flows == pytest.approx(net.steady().final["p0.flow"], rel=1e-7)


def test_a_demand_that_cannot_be_met_is_refused_as_in_a_small_network():
    net, _ = streets(LIQUID, usage=30.0)
    with pytest.raises(fn.SolveError, match=r"n\d+_\d+: .*pressure"):
        net.steady()
