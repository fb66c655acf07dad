"""A valve that is shut passes nothing, and works out no expansion to find that."""

import math

import pytest

import fluidnet as fn
from fluidnet.properties import memo
from fluidnet.properties.state import EXPAND

POPPET = {"poppet_mass": 0.01, "spring_rate": 1e4, "stroke": 1e-3}
SHUT = [
    (fn.Valve, {"opening": 0}),
    (fn.Valve, {"opening": 0, "xT": 0.7, "FL": 0.9, "stroke_time": 1}),
    (fn.CheckValve, {"cracking_pressure": 9e5}),
    (fn.CheckValve, {"cracking_pressure": 9e5, **POPPET}),
    (fn.Regulator, {"set_pressure": 1e5}),
    (fn.Regulator, {"set_pressure": 1e5, **POPPET}),
    (fn.ReliefValve, {"set_pressure": 9e5, "reseat_pressure": 8e5}),
    (fn.ReliefValve, {"set_pressure": 9e5, **POPPET}),
]


def run(kind, keywords, ends="ab"):
    """The mass that passed, and whether any expansion was worked out."""
    net = fn.Network()
    net.add(fn.Volume("a", fluid="Nitrogen", volume=1, P=5e5, T=300, heat=100))
    net.add(fn.Plenum("b", fluid="Nitrogen", P=2e5, T=300))
    net.add(kind("valve", *ends, diameter=1e-3, **keywords))
    memo._TABLE[:] = math.nan
    passed = net.simulate(1).final["valve.total_mass"]
    return passed, memo.tag(fn.RealFluid("Nitrogen").address, EXPAND) in memo._TABLE


@pytest.mark.parametrize(("kind", "keywords"), SHUT)
def test_on_its_seat(kind, keywords):
    assert run(kind, keywords) == (pytest.approx(0, abs=1e-15), False)


def test_a_check_valve_with_no_spring_works_only_when_pushed_forward():
    assert run(fn.CheckValve, {}, "ba") == (pytest.approx(0, abs=1e-15), False)
    passed, expanded = run(fn.CheckValve, {})
    assert passed > 1e-4 and expanded
