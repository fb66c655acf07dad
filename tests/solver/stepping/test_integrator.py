import math

import numpy as np
import pytest

import fluidnet as fn
from fluidnet.network.runs.run import Run
from fluidnet.solver.newton.descent import Target
from fluidnet.solver.stepping.bdf import History

AIR = fn.IdealGas(gas_constant=287.0, gamma=1.4)


def cooling():
    """T = 300 + 100 exp(-t / 10)."""
    net = fn.Network()
    block = net.add(fn.Node("block", T=400, capacity=20))
    net.add(fn.Conductor("loss", block, net.add(fn.Boundary("room", T=300)), conductance=2))
    return net


def blowdown():
    net = fn.Network()
    bottle = net.add(fn.Volume("bottle", fluid=AIR, volume=0.1, P=1e6, T=300))
    outside = net.add(fn.Plenum("outside", fluid=AIR, P=1e4, T=300))
    net.add(fn.Orifice("hole", bottle, outside, area=1e-5))
    return net


def blowdown_ratio(time):
    """Density over its initial value, for choked, adiabatic emptying."""
    rate = 0.2 * (2 / 2.4) ** 3 * math.sqrt(1.4 * 287 * 300) * 1e-5 / 0.1
    return (1 + rate * time) ** -5


@pytest.mark.parametrize("order", [1, 2, 3, 4, 5])
def test_order_of_convergence_on_unequal_steps(order):
    def error(count):
        run = Run(blowdown()._assemble(), "")
        system, newton, size = run.system, run.newton, run.system.size
        history, point = History(system.length, size), run.point
        share = np.linspace(0, 1, count + 1)
        for index, time in enumerate(40 * (share + 0.1 * np.sin(2 * np.pi * share))):
            if index <= order:  # exact starting values
                ratio = blowdown_ratio(time)
                point[:2] = 1e6 * ratio**1.4, 3.5 * 287 * 300 * ratio**0.4
                newton.substitute(point[:size], time)
            else:
                alpha = history.predict(order, time, point[:size])
                target = Target(time, alpha, history.past, point[:size].copy())
                assert newton.solve(point[:size], target, 1e-14, 1e-13, 30)
                system.evaluate(point[:size], time)
            point[size : 2 * size] = system.values[size : 2 * size]
            history.add(time, point)
        return abs(point[0] / (1e6 * blowdown_ratio(40) ** 1.4) - 1)

    assert math.log2(error(80) / error(160)) == pytest.approx(order, abs=0.25)


@pytest.mark.parametrize("rtol", [1e-4, 1e-6, 1e-8])
def test_error_follows_the_tolerance_at_steps_and_between_them(rtol):
    result = blowdown().simulate(60, rtol=rtol, max_step=60)
    for time in (0.3, 7.7, 31.0, 60.0):
        exact = 1e6 * blowdown_ratio(time) ** 1.4
        assert result.at(time)["bottle.P"] == pytest.approx(exact, rel=20 * rtol)
    assert max(result.summary.values()) < 1e-10


def test_first_point_is_the_initial_state():
    result = blowdown().simulate(60)
    assert (result.time[0], result["bottle.P"][0], result["hole.total_mass"][0]) == (0, 1e6, 0)
    assert result.time[-1] == 60 and (np.diff(result.time) > 0).all()


def test_max_step_is_kept():
    assert np.diff(cooling().simulate(50, max_step=0.5).time).max() <= 0.5 * (1 + 1e-8)


def test_a_short_pulse_is_not_stepped_over():
    net = fn.Network()
    pulse = fn.Table([500, 500, 500.01, 500.01], [0, 1000, 1000, 0])
    net.add(fn.Node("block", T=300, capacity=2, heat=pulse))
    result = net.simulate(1000)
    assert result.final["block.T"] == pytest.approx(305, abs=1e-6)
    assert result.at(499.99)["block.T"] == 300


def test_a_network_without_storage_follows_its_inputs():
    net = fn.Network()
    hot = net.add(fn.Boundary("hot", T="300 K + 50 K * sin(time / 1 s)"))
    middle = net.add(fn.Node("middle", capacity=0))
    net.add(fn.Conductor("first", hot, middle, conductance=1))
    net.add(fn.Conductor("second", middle, net.add(fn.Boundary("cold", T=300)), conductance=1))
    result = net.simulate(100)
    assert result.at(41.3)["middle.T"] == pytest.approx(300 + 25 * math.sin(41.3), abs=0.02)
    assert result.final["first.total_heat"] == pytest.approx(25 * (1 - math.cos(100)), abs=0.1)


def test_an_event_is_located():
    net = cooling()
    net.add(fn.Portion("band", of="block.T", start=350, size=100, underflow="it is too cold."))
    with pytest.raises(fn.SolveError, match="band: it is too cold") as caught:
        net.simulate(100, rtol=1e-9)
    # The limit gives way by 1e-4 of the span.
    assert caught.value.result.time[-1] == pytest.approx(10 * math.log(100 / 49.99), rel=1e-6)


def test_a_run_goes_on_from_an_earlier_one():
    net = blowdown()
    resumed = net.simulate(60, start=net.simulate(25))
    assert resumed.time[0] == 25
    assert resumed.final["bottle.P"] == pytest.approx(1e6 * blowdown_ratio(60) ** 1.4, rel=5e-5)
    emptied = 1e6 * 0.1 / (287 * 300) * (1 - blowdown_ratio(60))
    assert resumed.final["hole.total_mass"] == pytest.approx(emptied, rel=5e-5)
    with pytest.raises(fn.ModelError, match="starts at 60 s"):
        net.simulate(10, start=resumed)


def test_steady_state_of_a_closed_part_keeps_its_energy():
    net = fn.Network()
    a, b = net.add(fn.Node("a", T=400, capacity=1e3)), net.add(fn.Node("b", T=300, capacity=3e3))
    net.add(fn.Conductor("between", a, b, conductance=0.01))
    assert net.steady().final["a.T"] == pytest.approx(325, abs=1e-4)
    a.heat = 5
    with pytest.raises(fn.ModelError, match="never settles"):
        net.steady()


def test_start_from_the_steady_state():
    net = cooling()
    net["block"].heat = fn.Table([0, 0], [100, 0])
    result = net.simulate(10, start="steady")
    assert result["block.T"][0] == pytest.approx(350)
    assert result.final["block.T"] == pytest.approx(300 + 50 / math.e, abs=0.01)


def test_a_face_without_storage_jumps_to_nucleate_boiling():
    net = fn.Network()
    pool = net.add(fn.Plenum("pool", fluid="LN2", P=101325, quality=0))
    wall = net.add(fn.Wall("wall", T=300, material="SS304", thickness=0.01, cells=3, area=1))
    net.add(fn.Tie("film", pool, wall.inner, area=1, coefficient=fn.Convection()))
    result = net.simulate(2000)
    assert result.final["wall.outer.T"] == pytest.approx(77.355, abs=0.05)
    assert result.summary["energy_balance"] < 1e-8


def test_a_valve_reopens_into_a_seated_regulator():
    net = fn.Network()
    for name, P in (("supply", 2.56e6), ("drain", 2e5)):
        net.add(fn.Plenum(name, fluid="Nitrogen", P=P, T=300))
    net.add(fn.Junction("between", fluid="Nitrogen"))
    opening = fn.Table([1, 1, 3, 3], [1, 0, 0, 1])
    net.add(fn.Valve("valve", "supply", "between", area=6e-5, opening=opening, stroke_time=0.3))
    net.add(fn.Regulator("regulator", "between", "drain", area=3e-5, set_pressure=1.1e6))
    result = net.simulate(5)
    assert result.at(2)["valve.flow"] == pytest.approx(0, abs=1e-12)
    assert result.final["valve.flow"] == pytest.approx(result.at(0.5)["valve.flow"], rel=1e-5)


@pytest.mark.parametrize("block", [1, 20])
def test_a_long_record_goes_to_disk_and_reads_back(block, monkeypatch):
    monkeypatch.setattr("fluidnet.network.runs.rows._BLOCK", block)
    monkeypatch.setattr("fluidnet.network.runs.rows._IN_MEMORY", 0)
    result = blowdown().simulate(60)
    assert result["bottle.T"] == pytest.approx(300 * blowdown_ratio(result.time) ** 0.4, rel=1e-5)
    assert result.at(33)["bottle.P"] / result.at(0)["bottle.P"] == pytest.approx(
        blowdown_ratio(33) ** 1.4, rel=1e-4
    )


@pytest.mark.parametrize("capacity", [94, 97, 100, 107])
@pytest.mark.parametrize("band", [1e-2, 1e-4, 1e-5])
def test_a_steep_feedback_is_followed(band, capacity):
    net = fn.Network()
    heater = fn.Table([300, 300 + band], [100, 0], of="block.T")
    block = net.add(fn.Node("block", T=280, capacity=capacity, heat=heater))
    net.add(fn.Conductor("loss", block, net.add(fn.Boundary("room", T=280)), conductance=1))
    result = net.simulate(400)
    assert result["block.T"][result.time > 30] == pytest.approx(300 + 0.8 * band, abs=1e-3)
