"""Arrays of elements, against the same elements added one by one and against closed forms."""

import gc
import pickle

import numpy as np
import pint
import pytest

import fluidnet as fn

AIR = fn.IdealGas(gas_constant=287.0, gamma=1.4, viscosity=1.8e-5)
WATER = fn.Liquid(density=1000.0, viscosity=1e-3, specific_heat=4182.0)
RAMP = np.linspace(1.0, 2.0, 20)


class OneByOne(fn.Network):
    def add_array(self, kind, name, *joined, shape=(), **keywords):
        given = [np.array(x, object) for x in (*joined, *keywords.values())]
        given = np.broadcast_arrays(np.empty(shape), *given)[1:]
        made = np.empty(given[0].shape, object)
        for index in np.ndindex(made.shape):
            values = [each[index] for each in given]
            own = dict(zip(keywords, values[len(joined) :], strict=True))
            full = "_".join(map(str, (name, *index)))
            made[index] = self.add(kind(full, *values[: len(joined)], **own))
        return made


class Contact(fn.Conductor):
    resistance: float = fn.parameter("K/W", above=0)
    inverse: float = fn.derived()

    def check(self):
        if type(self.resistance) is float and self.resistance == 1.5:
            raise self.error("not that one.")
        self.inverse = 1 / self.resistance

    def heat_flow(self, a, b):
        return self.inverse * (a.T - b.T)


def plate(net):
    edge, sky = net.add(fn.Boundary("edge", T=400)), net.add_array(fn.Boundary, "sky", T=50 * RAMP)
    node = net.add_array(fn.Node, "node", shape=(3, 20), T="20 degC", capacity=RAMP)
    net.add_array(
        fn.Conductor, "root", edge, node[:, 0], conductance=["2 W/K", 3, "edge.T / 100 K * 1 W/K"]
    )
    net.add_array(fn.Conductor, "along", node[:, :-1], node[:, 1:], conductance=RAMP[1:])
    net.add_array(Contact, "across", node[:-1], node[1:], resistance=RAMP)
    net.add_array(fn.Radiation, "glow", node, sky, area=0.01 * RAMP, emissivity=0.8)
    net.add(fn.Node("probe", T=300, capacity=1, heat="0.1 * glow_1_4.heat"))
    net.add(fn.Conductor("lead", "probe", "node_2_19", conductance=1))
    node[1, 7].heat = 5
    return net


def chain(net):
    supply = net.add(fn.Plenum("supply", fluid=AIR, P=3e5, T=350))
    vent = net.add(fn.Plenum("vent", fluid=AIR, P=1e5, T=300))
    cell = net.add_array(fn.Volume, "cell", fluid=AIR, volume=1e-3 * RAMP, P=2.9e5 / RAMP, T=300)
    wall = net.add_array(fn.Node, "wall", T=280 + RAMP, capacity=5)
    net.add_array(fn.Tie, "tie", cell, wall, area=0.1 * RAMP, coefficient=10 * RAMP)
    net.add_array(fn.Orifice, "hole", [supply, *cell], [*cell, vent], diameter=3e-3, cd=0.8)
    return net


def mains(net):
    net.add(fn.Plenum("tower", fluid=WATER, P=6e5, T=290))
    net.add(fn.Plenum("drain", fluid=WATER, P=1e5, T=290))
    tee = net.add_array(fn.Junction, "tee", fluid=WATER, elevation=RAMP)
    sizes = {"length": 50 * RAMP[1:], "diameter": 0.1 / RAMP[1:], "roughness": "0.05 mm"}
    net.add_array(fn.Pipe, "main", tee[:-1], tee[1:], **sizes)
    net.add(fn.Pipe("feed", "tower", tee[0], length=10, diameter=0.1))
    net.add_array(fn.MassFlow, "demand", tee, "drain", flow=0.1 * RAMP)
    return net


def run(build, net):
    return net.simulate(2.0, "steady" if build is mains else None)


def assert_same(found, expected, rtol=1e-9):
    assert found.names == expected.names
    for name in expected.names:
        scale = np.abs(expected[name]).max()
        assert found.final[name] == pytest.approx(expected.final[name], abs=rtol * scale + 1e-9), (
            name
        )


@pytest.mark.parametrize("build", [plate, chain, mains])
def test_arrays_give_what_their_elements_do_one_by_one(build):
    found, expected = (run(build, build(kind())) for kind in (fn.Network, OneByOne))
    assert_same(found, expected, 1e-7)
    assert found.source.columns.outline.parts == expected.source.columns.outline.parts


@pytest.mark.parametrize(
    "kind, keywords",
    [
        (fn.Node, {"T": 300, "material": "copper", "mass": RAMP}),
        (fn.Node, {"capacity": RAMP - 1, "T": 300 * RAMP}),
        (fn.Volume, {"fluid": AIR, "volume": RAMP, "P": "1 bar", "T": 300}),
        (fn.Plenum, {"fluid": AIR, "P": 1e5 * RAMP, "T": 300}),
        (fn.Orifice, {"diameter": np.where(RAMP == RAMP[7], 0.0, RAMP)}),
        (fn.Orifice, {"diameter": RAMP, "flashing": ["sharp", "nozzle"] * 10}),
        (fn.Loss, {"diameter": RAMP, "loss_coefficient": 2}),
        (fn.Valve, {"Cv": RAMP, "opening": fn.Table([0, 1], [0, 1])}),
        (fn.CheckValve, {"diameter": RAMP}),
        (fn.Pipe, {"diameter": RAMP, "length": 1, "fittings": {"elbow": 2}}),
        (fn.Pipe, {"diameter": 1, "length": RAMP, "inertia": RAMP > 1.5}),
        (fn.Tie, {"area": RAMP, "coefficient": fn.NaturalConvection(length=1)}),
    ],
)
def test_each_member_has_the_attributes_of_one_made_alone(kind, keywords):
    ports = ("x", "y")[: len(kind.ports)]
    found, expected = (
        x().add_array(kind, "it", *ports, **keywords) for x in (fn.Network, OneByOne)
    )
    for one, other in zip(found, expected, strict=True):
        assert type(one) is type(other)
        for key in {*vars(one), *vars(other)}:
            assert str(getattr(one, key)) == str(getattr(other, key)), key


def rod(count=30):
    net = fn.Network()
    node = net.add_array(fn.Node, "node", shape=count, T=300, capacity=1, heat=1)
    net.add_array(fn.Conductor, "link", node[:-1], node[1:], conductance=np.full(count - 1, 2))
    net.add(fn.Boundary("base", T=300))
    net.add(fn.Conductor("root", "base", "node_0", conductance=2))
    return net


def test_a_heated_rod_is_a_parabola_and_needs_no_objects():
    net = rod()
    result = net.steady()
    carried = np.arange(30, 0, -1)
    assert result.final["node.T"] == pytest.approx(300 + carried.cumsum() / 2)
    assert result.final["link.heat"] == pytest.approx(-carried[1:])
    assert result.final["link.conductance"] == pytest.approx(2)
    assert len(result.names) == 30 + 2 * 30 + 1
    assert not net["node"].batch.made and not net["link"].batch.made


def test_a_whole_variable_is_its_members(tmp_path):
    result = plate(fn.Network()).simulate(2.0)
    result.save(tmp_path / "plate.nc")
    for each in (result, fn.load_result(tmp_path / "plate.nc"), pickle.loads(pickle.dumps(result))):
        for name in ("node.T", "glow.heat", "glow.total_heat"):
            one = name.replace(".", "_2_5.")
            assert each[name].shape == (len(result.time), 3, 20)
            assert each[name][:, 2, 5] == pytest.approx(result[one], rel=1e-14)
            assert each.at(0.77)[name][2, 5] == pytest.approx(result.at(0.77)[one], rel=1e-14)
        assert "node.T" in each and "node.P" not in each and each.unit("glow.heat") == "W"
        assert each.final.to("node.T", "degC") == pytest.approx(result.final["node.T"] - 273.15)
        assert each.to_dataframe("root.heat").columns.tolist() == [
            f"root_{i}.heat" for i in range(3)
        ]
        with pytest.raises(fn.ModelError, match="node_0_0"):
            each["node.P"]


def test_runs_keep_step_and_resume_arrays(tmp_path):
    whole = rod().simulate(4.0, rtol=1e-8).final["node.T"]
    kept = rod().simulate(4.0, rtol=1e-8, variables=["node.T"])
    assert kept.final["node.T"] == pytest.approx(whole, rel=1e-12)
    with pytest.raises(fn.ModelError, match="link_0.heat was not kept"):
        kept["link.heat"]
    rod().simulate(2.0, rtol=1e-8, out=tmp_path / "rod.nc")
    resumed = rod().simulate(4.0, rtol=1e-8, out=tmp_path / "rod.nc", resume=True)
    assert resumed["node.T"][[0, -1]] == pytest.approx(np.array([300 + 0 * whole, whole]), rel=1e-6)
    live = rod().start(rtol=1e-8)
    live.advance(4.0)
    assert live["node.T"] == pytest.approx(whole, rel=1e-6)
    live.set("node_29.heat", 1e3)
    live.advance(0.1)
    assert live["node.T"][-1] > whole[-1] + 50


def test_a_member_changed_later_leaves_earlier_results_alone():
    net = rod()
    before = net.steady()
    net["link"][28].conductance = 0.5
    after = net.steady()
    assert (after.final["node.T"] - before.final["node.T"])[-2:] == pytest.approx(
        [0, 1.5], abs=1e-9
    )
    parts = {part.name: part for part in before.source.columns.outline.parts}
    assert parts["link_28"].parameters["conductance"] == (2.0, "W/K")


def test_a_member_may_take_other_equations():
    found, expected = chain(fn.Network()), chain(OneByOne())
    for net in (found, expected):
        net["hole_3"].draws = "vapor"
    result = found.steady()
    assert_same(result, expected.steady(), 1e-7)
    assert result.final["hole.flow"] == pytest.approx(result.final["hole_3.flow"])


def test_pint_arrays_are_converted():
    quantity = pint.UnitRegistry().Quantity
    node = fn.Network().add_array(fn.Node, "node", T=quantity(RAMP, "degC"), capacity=1)
    assert [one.T for one in node] == pytest.approx(RAMP + 273.15)
    with pytest.raises(fn.ModelError, match="node_0: T: .* does not convert to K"):
        fn.Network().add_array(fn.Node, "node", T=quantity(RAMP, "m"), capacity=1)


def test_each_row_of_a_list_keeps_its_own_unit():
    rows = [RAMP, pint.UnitRegistry().Quantity(RAMP, "kW"), np.full(20, "3 mW")]
    node = fn.Network().add_array(fn.Node, "node", heat=rows)
    assert [one.heat for one in node[:, 5]] == pytest.approx([RAMP[5], 1e3 * RAMP[5], 3e-3])


def test_a_keyword_that_only_a_constructor_knows_may_be_an_array():
    class Slab(fn.Node):
        def __init__(self, name, thickness):
            super().__init__(name, T=300, capacity=240 * thickness)

    net = rod()
    slabs = net.add_array(Slab, "slab", thickness=RAMP)
    net.add_array(fn.Signal, "level", value=RAMP)
    assert [one.capacity for one in slabs] == pytest.approx(240 * RAMP)
    assert net.simulate(1).final["level.value"] == pytest.approx(RAMP)


def test_a_pattern_may_name_an_array():
    net = rod(3)
    net.add(fn.Conductor("link_spare", "base", "node_1", conductance=1))
    kept = net.simulate(1, variables=["link.*"]).names
    assert kept == [f"link_{i}.{short}" for i in range(2) for short in ("heat", "total_heat")]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("run", [fn.Network.steady, lambda net: net.simulate(1)])
def test_a_plot_of_a_whole_array_draws_all_and_names_a_few(run, tmp_path):
    (axes,) = run(rod(80)).plot(tmp_path / "rod.png", "node.T").axes
    names = axes.get_legend().get_texts() if axes.lines else axes.get_yticklabels()
    assert len(axes.lines or axes.patches) == 80
    assert (len(names), names[-1].get_text()) == (8, "node_79.T")
    assert axes.get_position().width > 0.5


def spoiled(value):
    return np.where(np.arange(20) == 7, value, RAMP)


@pytest.mark.parametrize(
    "kind, joined, keywords, message",
    [
        (fn.Node, (), {"T": spoiled(-1)}, "it_7: T: it is -1 K, but must be above 0 K"),
        (fn.Node, (), {"T": spoiled(np.nan)}, "it_7: T: nan is not a finite"),
        (fn.Node, (), {"T": spoiled(np.inf), "shape": (2, 20)}, "it_0_7: T: inf is not a finite"),
        (fn.Node, (), {"T": np.ma.masked_equal(spoiled(9), 9)}, "it_7: T: nan is not a finite"),
        (fn.Node, (), {"T": [300, "2 m"]}, "it_1: T: '2 m' is in m"),
        (fn.Node, (), {"Temp": 300, "shape": 3}, "it_0: Node has no keyword 'Temp'"),
        (fn.Node, (), {"Temp": RAMP}, "it_0: Node has no keyword 'Temp'"),
        (fn.Node, (), {"heat": [RAMP, np.ma.masked_equal(spoiled(9), 9)]}, "it_1_7: heat: nan is"),
        (fn.Node, (), {"shape": (2, -1)}, "shape: .* Give counts of zero or more"),
        (fn.Node, (), {"T": 300}, "it: nothing says how many"),
        (fn.Node, (), {"T": RAMP, "shape": 3}, r"shape is \(3,\), T is \(20,\)"),
        (fn.Node, (), {"shape": 2.5}, "shape: give whole numbers"),
        (
            fn.Pipe,
            "ab",
            {"length": 1, "diameter": 2.1 * RAMP, "roughness": spoiled(1.9)},
            "it_7: a rough",
        ),
        (
            fn.Pipe,
            "ab",
            {"length": RAMP, "diameter": 1, "segments": 3},
            "it_0: this Pipe is a template",
        ),
        (Contact, "ab", {"resistance": spoiled(1.5)}, "it_7: not that one"),
        (fn.Conductor, "a", {"conductance": RAMP}, "it_0: Conductor joins a and b"),
        (fn.Node("it"), (), {}, "takes a class first"),
    ],
)
def test_bad_input_names_the_element(kind, joined, keywords, message):
    net = fn.Network()
    with pytest.raises(fn.ModelError, match=message):
        net.add_array(kind, "it", *joined, **keywords)
    assert "it" not in net


@pytest.mark.parametrize(
    "ends, message",
    [
        (lambda net: (net["node"][:3], net["node"][[1, 1, 0]]), "it_1: both its ends are node_1"),
        (lambda net: (net["node"][:2], ["base", "gone"]), "it_1: the network has no element named"),
        (
            lambda net: (net["node"][:2], net["link"][3:5]),
            "it_0: link_3 is a Conductor, but its port",
        ),
        (
            lambda net: (net["node"][:2], rod()["node"][:2]),
            "it_0: it joins node_0, which is not in",
        ),
        (lambda net: (["base"], "node"), "it_0: node is an array of elements. Pick one"),
    ],
)
def test_bad_ports_name_the_element(ends, message):
    net = rod()
    net.add_array(fn.Conductor, "it", *ends(net), conductance=1)
    with pytest.raises(fn.ModelError, match=message):
        net.check()


def test_names_cannot_clash():
    net = fn.Network()
    net.add(fn.Node("a_2"))
    net.add_array(fn.Node, "b", shape=(2, 3))
    net.add_array(fn.Node, "c_1", shape=3)
    for name, shape, taken in [
        ("a", 3, "a_2"),
        ("b_1", 9, "b_1_0"),
        ("c", (2, 1), "c_1_0"),
        ("b", 1, "b"),
    ]:
        with pytest.raises(fn.ModelError, match=f"{taken}: the network already has"):
            net.add_array(fn.Node, name, shape=shape)
    with pytest.raises(fn.ModelError, match="b_1_2: the network already has"):
        net.add(fn.Node("b_1_2"))
    for free in ("b_1_3", "b_01_2", "b_1"):
        assert net.add(fn.Node(free)) is net[free]


def test_an_array_is_not_one_element():
    net = rod()
    with pytest.raises(fn.ModelError, match="Pick one of them, such as node_0"):
        net["node"].heat = 2
    net.add(fn.Signal("all", "node.T"))
    with pytest.raises(fn.ModelError, match="Pick one of them, such as node_0"):
        net.check()


def test_an_empty_array_adds_nothing():
    result = rod(1).steady()
    assert result.final["node.T"] == pytest.approx([300.5])
    assert result.final["link.heat"].shape == (0,)


@pytest.mark.parametrize("build", [plate, chain, mains])
def test_packing_a_large_network_changes_nothing(build, monkeypatch):
    def prepared():
        net = build(OneByOne())
        fn.Network.add_array(net, fn.Boundary, "spare", T=[1, 2])
        return net

    expected = run(build, prepared())
    monkeypatch.setattr("fluidnet.network.batches.directory.PACKED_FROM", 10)
    net = prepared()
    found = run(build, net)
    assert_same(found, expected, 1e-14)
    assert found.source.columns.outline == expected.source.columns.outline
    assert_same(run(build, pickle.loads(pickle.dumps(net))), expected, 1e-14)


def orifices():
    gc.collect()
    return sum(type(each) is fn.Orifice for each in gc.get_objects())


def test_packing_keeps_the_objects_that_are_held(monkeypatch):
    monkeypatch.setattr("fluidnet.network.batches.directory.PACKED_FROM", 10)
    net, holes = chain(OneByOne()), ("hole_2", "hole_3")
    held, net["hole_5"].draws = net[holes[0]], "vapor"
    count = orifices()
    net.check()
    assert orifices() < count - 15
    assert net["hole_2"] is held and net["hole_5"].draws == "vapor"
    before = net.steady().final["hole_0.flow"]
    held.cd = net[holes[1]].cd = 0.1
    for number in range(12):  # enough for a second pack
        net.add(fn.Orifice(f"shut{number}", held.joined[0], "vent", diameter=0))
    with pytest.raises(fn.ModelError, match="already has that name"):
        net.add(fn.Node("cell_4"))
    expected = chain(fn.Network())
    expected["hole_2"].cd = expected["hole_3"].cd = 0.1
    flow = net.steady().final["hole_0.flow"]
    assert flow == pytest.approx(expected.steady().final["hole_0.flow"]) and flow < 0.5 * before
