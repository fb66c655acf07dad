"""Which steady state is found, and what is said when there are several or none."""

import pytest
from pytest import approx
from scipy.optimize import brentq

import fluidnet as fn
from fluidnet.solver import steady


def several(result):
    return any("several steady states" in note and "start=" in note for note in result.notes)


def self_heating(T):
    """Its heat equals its loss at 300, 350 and 400 K. The middle state is unstable."""
    net = fn.Network()
    heat = fn.Table([0, 325, 375, 1000], [10, 10, 110, 110], of="block.T")
    net.add(fn.Node("block", T=T, capacity=50, heat=heat))
    net.add(fn.Conductor("loss", "block", net.add(fn.Boundary("room", T=290)), conductance=1))
    return net


@pytest.mark.parametrize(("T", "settled"), [(280, 300), (345, 300), (355, 400), (600, 400)])
def test_of_several_states_it_gives_the_one_that_the_start_leads_to(T, settled):
    result = self_heating(T).steady()
    assert result.final["block.T"] == approx(settled)
    assert several(result)


def test_start_picks_another_state():
    result = self_heating(280).steady(start=self_heating(500).simulate(1))
    assert result.final["block.T"] == approx(400)
    assert not several(result)


@pytest.mark.parametrize(("T", "low", "high"), [(78, 78, 90), (600, 250, 1000)])
def test_a_heater_boils_in_the_regime_that_its_start_leads_to(T, low, high):
    net = fn.Network()
    net.add(fn.Plenum("pool", fluid="LN2", P="1 atm", quality=0))
    net.add(fn.Node("heater", T=T, capacity=100, heat=500))
    net.add(fn.Tie("film", "pool", "heater", area=0.01, coefficient=fn.Convection()))
    result = net.steady()
    assert low < result.final["heater.T"] < high
    assert result.final["heater.T"] == approx(net.simulate(5000).final["heater.T"], rel=1e-4)


@pytest.mark.parametrize("load", [1, 15, 40, 70])
def test_a_joule_thomson_cooler_gets_cold(load):
    net = fn.Network()
    net.add(fn.Plenum("supply", fluid="Nitrogen", P="200 bar", T=300))
    net.add(fn.Plenum("vent", fluid="Nitrogen", P="1.2 bar", T=300))
    net.add(fn.Junction("cooled", fluid="Nitrogen"))
    net.add(fn.Junction("tip", fluid="Nitrogen", heat=load))
    sizes = {"length": 2, "hot_diameter": 2e-3, "cold_diameter": 12e-3, "segments": 10}
    ends = ("supply", "cooled", "tip", "vent")
    net.add(fn.HeatExchanger("recuperator", *ends, conductance=300, **sizes))
    net.add(fn.Orifice("nozzle", "cooled", "tip", diameter=0.3e-3))
    boiling = fn.RealFluid("Nitrogen").state(P=(final := net.steady().final)["tip.P"], quality=0).T
    assert final["tip.T"] == approx(boiling, abs=0.01)


SPEEDS = {
    "controlled": lambda: fn.PID(
        "speed", measurement="pump.power - turbine.power", set_point=0, ki=1e-5, minimum=0
    ),
    "circular": lambda: fn.Signal("speed", "speed + (turbine.power - pump.power) / (1 MW)"),
}


@pytest.mark.parametrize("speed", SPEEDS)
def test_a_pump_and_a_turbine_balance_their_power(speed):
    net, oil = fn.Network(), fn.Liquid(density=800, viscosity=1e-3)
    gas = fn.IdealGas(gas_constant=300, gamma=1.4)
    for name, fluid, P in (("tank", oil, 2e5), ("out", oil, 2e5), ("hot", gas, 3e6)):
        net.add(fn.Plenum(name, fluid=fluid, P=P, T=500))
    net.add(fn.Plenum("exhaust", fluid=gas, P=1e5, T=300))
    net.add(fn.Junction("discharge", fluid=oil))
    curve = fn.Table([0, 0.02], [6e6, 2e6])
    net.add(fn.Pump("pump", "tank", "discharge", curve=curve, efficiency=0.7, speed="speed"))
    net.add(fn.Orifice("injector", "discharge", "out", area=1e-4))
    net.add(fn.Turbine("turbine", "hot", "exhaust", flow=0.2, efficiency=0.6))
    net.add(SPEEDS[speed]())
    power = 0.2 * 0.6 * 1050 * 500 * (1 - 30 ** (-2 / 7))
    flow = (0.7 * power * 2 * 1e-4**2 / 800) ** (1 / 3)  # the injector takes all the pump's work
    expected = brentq(lambda n: 6e6 * n * n - 2e8 * n * flow - 400 * (flow / 1e-4) ** 2, 0.1, 3)
    assert net.steady().final["speed"] == approx(expected, rel=1e-4)


@pytest.mark.parametrize("fluid", ["Water", "Nitrogen", fn.Liquid(density=900, viscosity=1e-3)])
@pytest.mark.parametrize("segments", [1, 4])
def test_a_frictionless_pipe_between_plenums_is_named(fluid, segments):
    net = fn.Network()
    for name, P in (("high", 2e5), ("low", 1e5)):
        net.add(fn.Plenum(name, fluid=fluid, P=P, T=300))
    net.add(fn.Pipe("line", "high", "low", length=3, diameter=0.02, friction=0, segments=segments))
    with pytest.raises(fn.ModelError, match="^line: frictionless.*high and low"):
        net.steady()


def test_a_chamber_that_cannot_pass_its_flow_is_named():
    with pytest.raises(fn.SolveError, match="^chamber.*cannot pass") as caught:
        fn.load("regen_chamber", {"coolant_flow": "5000 kg/s"}).run()
    assert "freeze" not in str(caught.value) and "shut" not in str(caught.value)


def test_a_valve_is_called_shut_only_if_it_is():
    def message(opening, flow):
        net = fn.Network()
        for name in ("supply", "drain"):
            net.add(fn.Plenum(name, fluid="Nitrogen", P=2e5, T=300))
        net.add(fn.Junction("inlet", fluid="Nitrogen"))
        net.add(fn.CheckValve("check", "supply", "inlet", diameter=0.001, opening=opening))
        net.add(fn.MassFlow("draw", "inlet", "drain", flow=flow))
        with pytest.raises(fn.SolveError) as caught:
            net.steady()
        return str(caught.value)

    assert "check is shut" in message(0, 1e-5)
    assert "shut" not in message(1, 1.0)  # it chokes
    assert "check cannot run backward" in message(1, -1e-5)


@pytest.mark.parametrize(("fluid", "branches"), [("Nitrogen", 1), ("Nitrogen", 2), ("Water", 1)])
def test_only_one_way_through_without_boiling_needs_no_run_in_time(fluid, branches, monkeypatch):
    runs, settle = [], steady.settle
    monkeypatch.setattr(steady, "settle", lambda *given: runs.append(1) or settle(*given))
    net, state = fn.Network(), {"fluid": fluid, "P": 5e5, "T": 300}
    for lump in (fn.Plenum("a", **state), fn.Volume("b", volume=1e-3, **state)):
        net.add(lump)
    net.add(fn.MassFlow("feed", "a", "b", flow=0.1))
    net.add(fn.Node("wall", T=300, capacity=10, heat=100))
    net.add(fn.Tie("film", "b", "wall", area=1, coefficient=fn.Convection()))
    for index in range(branches):
        net.add(fn.Orifice(f"drain{index}", "b", "a", area=1e-3))
    final = net.steady().final
    assert final["b.h"] - final["a.h"] == approx(100 / 0.1)
    assert bool(runs) == (fluid == "Water" or branches > 1)
