"""Flows that are slight, stopped or reversed, and the error control around them."""

import math

import numpy as np
import pytest
from pytest import approx

import fluidnet as fn

G = 9.80665
AIR = fn.IdealGas(gas_constant=287.0, gamma=1.4, viscosity=1.8e-5)


class Cloth(fn.Path):
    def mass_flow(self, a, b):
        return 0.01 * (a.P - b.P)


def square_law(drop, density):
    return 0.01 * math.sqrt(2 * density * drop)


@pytest.mark.parametrize("P", [1e5, 5e6])
@pytest.mark.parametrize("drop", [0.01, 0.05, 0.3])
@pytest.mark.parametrize(
    ("kind", "size", "law"),
    [
        (fn.Orifice, {"area": 0.01}, square_law),
        (fn.CheckValve, {"area": 0.01}, square_law),
        (Cloth, {}, lambda drop, density: 0.01 * drop),
    ],
)
def test_a_slight_drop_follows_the_law(kind, size, law, drop, P):
    net = fn.Network()
    net.add(fn.Plenum("a", fluid=AIR, P=P + 2 * drop, T=300))
    net.add(fn.Junction("between", fluid=AIR))
    net.add(fn.Plenum("b", fluid=AIR, P=P, T=300))
    net.add(kind("first", "a", "between", **size))
    net.add(kind("second", "between", "b", **size))
    for result in (net.steady(), net.simulate(1)):
        assert result.final["second.flow"] == approx(law(drop, P / (287 * 300)), rel=2e-3)


@pytest.mark.parametrize(
    ("kind", "keywords"),
    [(fn.Orifice, {}), (fn.Loss, {"loss_coefficient": 2}), (fn.Pipe, {"length": 3})],
)
def test_a_cold_dead_end_above_warm_water_comes_to_rest(kind, keywords):
    net = fn.Network()
    net.add(fn.Plenum("low", fluid="Water", P=3e5, T=340))
    net.add(fn.Volume("top", fluid="Water", P=2.7e5, T=290, volume=2e-3, elevation=3))
    net.add(kind("riser", "low", "top", diameter=0.02, **keywords))
    result = net.simulate(600)
    assert 979 < (3e5 - result.final["top.P"]) / (3 * G) < 999  # the two ends' densities
    assert result.final["riser.flow"] == approx(0, abs=1e-7)
    assert result.statistics["steps"] < 2500


def test_a_chimney_draws_by_the_weight_of_the_gas_within_it():
    net, height, area = fn.Network(), 10.0, math.pi / 4 * 0.2**2
    cold = 1e5 / (287 * 280)
    net.add(fn.Plenum("yard", fluid=AIR, P=1e5, T=280))
    net.add(fn.Junction("stove", fluid=AIR))
    net.add(fn.Plenum("sky", fluid=AIR, P=1e5 - cold * G * height, T=280, elevation=height))
    net.add(fn.Loss("grate", "yard", "stove", loss_coefficient=20, area=area))
    net.add(fn.Tie("fire", "stove", net.add(fn.Boundary("flame", T=450)), area=1, coefficient=1e6))
    net.add(fn.Pipe("flue", "stove", "sky", length=height, diameter=0.2, friction=0.02))
    hot = cold * 280 / 450
    expected = area * math.sqrt(2 * (cold - hot) * G * height / (20 / cold + 1 / hot))
    assert net.steady().final["flue.flow"] == approx(expected, rel=3e-3)


@pytest.mark.parametrize("fluid", ["Water", "Helium", fn.Mixture({"GN2": 0.7, "GHe": 0.3})])
def test_junctions_on_a_slope_keep_their_state_once_the_flow_stops(fluid):
    net = fn.Network()
    net.add(fn.Plenum("supply", fluid=fluid, P=9e5, T=320))
    net.add(fn.Plenum("drain", fluid=fluid, P=1e5, T=280))
    for index, height in enumerate((12, 3, 20)):
        net.add(fn.Junction(f"j{index}", fluid=fluid, elevation=height))
    net.add(fn.Pipe("up", "supply", "j0", length=30, diameter=0.03))
    net.add(fn.Regulator("reducer", "j0", "j1", diameter=0.02, set_pressure=5e5))
    net.add(fn.Pipe("on", "j1", "j2", length=30, diameter=0.03))
    net.add(fn.Valve("tap", "j2", "drain", diameter=0.004, opening=fn.Table([5, 25], [1, 0])))
    result = net.simulate("2 h", start="steady")
    for index in range(3):
        assert result[f"j{index}.T"] == approx(320, abs=1.5)
    assert result.final["j1.P"] == approx(5e5, rel=1e-3)
    assert result.statistics["steps"] < 500


def slam(at):
    net, water = fn.Network(), fn.Liquid(density=1000, viscosity=1e-3, sound_speed=1000)
    for name in ("tank", "drain"):
        net.add(fn.Plenum(name, fluid=water, P=3e6, T=300))
    net.add(fn.Junction("end", fluid=water))
    net.add(fn.Pipe("line", "tank", "end", length=100, diameter=0.1, friction=0, segments=20))
    flow = fn.Table([at, at + 0.05], [1000 * math.pi / 4 * 0.1**2, 0])  # 1 m/s, for 10 bar
    net.add(fn.MassFlow("valve", "end", "drain", flow=flow))
    return net


@pytest.mark.parametrize("at", [0.0, 4 * 3600.0])
def test_a_slam_shows_its_first_peaks_and_its_ringing_then_fades(at):
    result = slam(at).simulate("6 h", start="steady")
    for period in range(3):
        plateau = result.at(at + 0.4 * period + 0.125)["end.P"] - 3e6
        assert plateau == approx(1e6, rel=0.02)
    assert result.final["end.P"] == approx(3e6, rel=1e-6)
    assert result.statistics["steps"] < 3000
    assert any("let fade" in note for note in result.notes)


def test_a_short_run_lets_no_wave_fade():
    usual, tight = (slam(0.0).simulate(4, start="steady", rtol=rtol) for rtol in (1e-6, 1e-9))
    last = [result["end.P"][result.time > 3.6].max() - 3e6 for result in (usual, tight)]
    assert last[0] == approx(last[1], rel=0.02) and not usual.notes


def test_a_loop_of_rigid_pipes_and_small_volumes_settles_in_few_steps():
    """Its volumes start out of balance by their heads, and nothing damps the ringing."""
    net, heights = fn.Network(), {"heater": 0, "top": 2, "cooler": 2, "bottom": 0}
    net.add(fn.Plenum("vessel", fluid="Water", P=4e5, T=310, elevation=2))
    for name, height in heights.items():
        state = {"P": 4e5, "T": 310, "heat": 300 * (name == "heater")}
        net.add(fn.Volume(name, fluid="Water", volume=3e-4, elevation=height, **state))
    net.add(fn.Lossless("stand", "vessel", "cooler"))
    net.add(fn.Tie("coil", "cooler", net.add(fn.Boundary("cold", T=310)), area=1, coefficient=1e6))
    for a, b in zip(heights, [*heights][1:] + ["heater"], strict=True):
        net.add(fn.Pipe(f"from_{a}", a, b, length=2, diameter=0.025, friction=0.03))
    result = net.simulate(4000)
    # Buoyancy, density g height expansion Q / (cp w), equals friction. Water is at about 311 K.
    density, area = 993.1, math.pi / 4 * 0.025**2
    cube = density**2 * G * 2 * 3.70e-4 * 300 / 4179 * 2 * area**2 / (0.03 * 8 / 0.025)
    assert result.final["from_heater.flow"] == approx(np.cbrt(cube), rel=0.01)
    assert result.statistics["steps"] < 2500


@pytest.mark.parametrize("speed", [0.0, 0.3])
def test_a_junction_behind_a_shut_check_valve_holds_what_its_pump_draws(speed):
    net = fn.Network()
    net.add(fn.Plenum("well", fluid="Water", P=1e5, T=288))
    net.add(fn.Plenum("tower", fluid="Water", P=5e5, T=288))
    net.add(fn.Junction("outlet", fluid="Water"))
    net.add(fn.Junction("main", fluid="Water"))
    curve = fn.Table([0, 0.04, 0.08], [9e5, 7e5, 0])
    net.add(fn.Pump("pump", "well", "outlet", curve=curve, speed=speed))
    net.add(fn.CheckValve("check", "outlet", "main", diameter=0.15))
    net.add(fn.Pipe("riser", "tower", "main", length=100, diameter=0.1))
    net.add(fn.MassFlow("tap", "main", "well", flow=5))
    final = net.steady().final
    assert final["outlet.h"] == pytest.approx(final["well.h"], abs=0.01)
