import gc
import pickle
import weakref

import pytest

import fluidnet as fn

WATER = fn.Liquid(density=1000.0)
GAS = {"fluid": fn.IdealGas(gas_constant=287.0, gamma=1.4), "P": 1e5, "T": 300}


def network(*components):
    net = fn.Network()
    for component in components:
        net.add(component)
    return net


def plenums():
    return fn.Plenum("a", **GAS), fn.Plenum("b", **GAS)


BAD = {
    "v: .*no keyword 'volum'. Did you mean 'volume'": lambda: [fn.Volume("v", volum=1, **GAS)],
    "v: volume: .*must be above 0": lambda: [fn.Volume("v", volume="-1 L", **GAS)],
    "v: volume: .*kg": lambda: [fn.Volume("v", volume="1 kg", **GAS)],
    "v: Volume needs volume": lambda: [fn.Volume("v", **GAS)],
    "v: give exactly one of T, quality and h": lambda: [fn.Volume("v", volume=1, h=3e5, **GAS)],
    "n: T: .*fixed value": lambda: [fn.Node("n", T=fn.Table([0, 1], [1, 2]))],
    "n: mass needs a material": lambda: [fn.Node("n", T=300, mass=1)],
    "o: Orifice joins a and b": lambda: [fn.Orifice("o", "a", area=1)],
    "its name comes first": lambda: [fn.Orifice(*plenums(), area=1)],
    "a: the network already has": lambda: [*plenums(), fn.Node("a")],
    "the network is empty": lambda: [],
    "o: .*no element named 'c'": lambda: [*plenums(), fn.Orifice("o", "a", "c", area=1)],
    "o: it joins a, which is not in": lambda: [fn.Orifice("o", *plenums(), area=1)],
    "o: both its ends are a": lambda: [*plenums(), fn.Orifice("o", "a", "a", area=1)],
    "c: a is a Plenum.*Tie": lambda: [*plenums(), fn.Conductor("c", "a", "b", conductance=1)],
    "j: nothing sets its pressure": lambda: [fn.Junction("j", fluid=WATER)],
    "m and n: nothing sets the temperature": lambda: [
        fn.Node("m"),
        fn.Node("n"),
        fn.Conductor("c", "m", "n", conductance=1),
    ],
    "link: .*fixed twice among a, b": lambda: [*plenums(), fn.Lossless("link", "a", "b")],
    "(first and second|second and first): .*fixed twice": lambda: [
        *plenums(),
        fn.Volume("v", volume=1, **GAS),
        fn.PressureControl("first", "a", "v", set_pressure=1e5),
        fn.PressureControl("second", "b", "v", set_pressure=2e5),
    ],
}


@pytest.mark.parametrize("message", BAD)
def test_a_bad_model_is_refused_before_solving(message):
    with pytest.raises(fn.ModelError, match=message):
        network(*BAD[message]()).check()


def test_a_missing_property_is_named():
    law = fn.NaturalConvection(length=1)
    net = network(
        *plenums(), fn.Boundary("w", T=350), fn.Tie("t", "a", "w", area=1, coefficient=law)
    )
    with pytest.raises(fn.ModelError, match="t: it needs the viscosity of the fluid in a"):
        net.steady()


def test_a_keyword_can_be_changed_and_is_checked_again():
    a, b = plenums()
    net = network(a, b, orifice := fn.Orifice("o", a, b, diameter=0.01))
    a.P = "3 bar"
    before = net.steady()
    orifice.diameter = "20 mm"
    assert net.steady().final["o.flow"] == pytest.approx(4 * before.final["o.flow"])
    with pytest.raises(fn.ModelError, match="exactly one"):
        orifice.area = 1.0
    assert orifice.area is None


def test_a_misspelled_variable_gets_a_suggestion():
    result = network(*plenums()).steady()
    assert "a.density" in result and "a.densty" not in result
    with pytest.raises(KeyError, match="Did you mean 'density'"):
        result["a.densty"]


def test_graph():
    graph = network(*plenums(), fn.Orifice("o", "a", "b", area=1)).graph()
    assert list(graph.edges) == [("a", "b", "o")]


def test_a_misspelled_keyword_cannot_be_set_later():
    class Hole(fn.Orifice):
        def check(self):
            super().check()
            self.areas = [self.flow_area]  # its own methods may use any name

    hole = Hole("hole", "a", "b", diameter=0.002)
    hole.supplier = "stock"
    for name in ("Cd", "diamter"):
        with pytest.raises(fn.ModelError, match=f"hole: Hole has no keyword '{name}'. Did you"):
            setattr(hole, name, 0.5)
    with pytest.raises(fn.ModelError, match="cd: it is 60, but must be at most 2"):
        hole.cd = 60


def test_a_plain_attribute_given_as_a_keyword_says_how_to_declare_it():
    class Leak(fn.Path):
        size: float = 1e-6

    with pytest.raises(fn.ModelError, match=r"size: float = fn\.parameter"):
        Leak("leak", "a", "b", size=2e-6)


@pytest.mark.parametrize("port", ["tank", "tank.inlet"])
def test_a_wrong_port_lists_the_templates_own(port):
    net = fn.Network()
    net.add(fn.Tank("tank", propellant="LOX", diameter=1, length=1, wall_thickness=0.003))
    net.add(fn.Plenum("supply", fluid="LOX", P=1e5, T=300))
    net.add(fn.Orifice("hole", "supply", port, diameter=0.01))
    with pytest.raises(fn.ModelError, match=r"pressurant, \S*vent, \S*fill, \S*drain"):
        net.check()


def test_asking_whether_a_name_exists_searches_for_no_spelling(monkeypatch):
    net = fn.Network()
    net.add(fn.Boundary("room", T=300))
    result = net.steady()
    with pytest.raises(KeyError, match="Did you mean 'room'") as caught:
        result["roon.T"]
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
    monkeypatch.setattr("fluidnet.network.catalog.suggestion", None)
    assert "roon.T" not in result
    assert result.final.get("room.Q") is None


@pytest.mark.parametrize("enabled", [True, False])
def test_building_a_large_network_leaves_the_garbage_collector_as_it_was(enabled):
    class Litter:
        pass

    net, settings = fn.Network(), gc.get_threshold()
    (gc.enable if enabled else gc.disable)()
    try:
        for index in range(20_000):
            net.add(fn.Boundary(f"b{index}", T=300))
            if index == 18_000:
                litter = Litter()
                litter.circle, seen = litter, weakref.ref(litter)
                del litter
        assert (gc.isenabled(), gc.get_threshold()) == (enabled, settings)
        gc.collect()
        assert seen() is None
    finally:
        gc.enable()
