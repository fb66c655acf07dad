"""Totals that a huge network works out after its run, against those that the solver carries."""

import numpy as np
import pytest

import fluidnet as fn


def fin(heat=0.0):
    net = fn.Network()
    net.add(fn.Boundary("base", T=500))
    net.add(fn.Boundary("sky", T=3))
    node = net.add_array(fn.Node, "node", shape=12, T=300, capacity=2, heat=heat)
    net.add_array(fn.Conductor, "link", ["base", *node[:-1]], node, conductance=5)
    net.add_array(fn.Radiation, "glow", node, "sky", area=0.01, emissivity=0.9)
    return net


@pytest.fixture
def huge(monkeypatch):
    monkeypatch.setattr("fluidnet.solver.system.system._HUGE", 1)


def is_late(result):
    return len(result.source.columns.system.late_rates) > 0


@pytest.mark.parametrize("start", [None, "steady"])
def test_late_totals_are_those_that_the_solver_carries(huge, start):
    late, carried = fin().simulate(60, start), fin().simulate(60, start, variables=["*"])
    assert is_late(late) and not is_late(carried)
    assert np.array_equal(late.time, carried.time)
    for name in ("link.total_heat", "glow.total_heat", "link_0.total_heat"):
        assert late[name] == pytest.approx(carried[name], abs=1e-6 * carried[name].max())
    gained = late["link_0.total_heat"] - late["glow.total_heat"].sum(axis=1)
    stored = 2 * (late["node.T"] - late["node.T"][0]).sum(axis=1)
    assert gained == pytest.approx(stored, abs=1e-6 * late.final["link_0.total_heat"])


def test_late_totals_reach_files_and_later_runs(huge, tmp_path):
    fin().simulate(30).save(tmp_path / "fin.nc")
    onward = fin().simulate(60, fn.load_result(tmp_path / "fin.nc"))
    whole = fin().simulate(60).final["link.total_heat"]
    assert onward.final["link.total_heat"] == pytest.approx(whole, rel=1e-5)
    assert not fin().steady().final["link.total_heat"].any()


def test_totals_that_steer_the_steps_are_carried(huge):
    assert not is_late(fin(fn.Table([0, 60], [0, 10])).simulate(60))
