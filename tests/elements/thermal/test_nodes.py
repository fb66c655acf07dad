import math

import pytest
from scipy.integrate import quad

import fluidnet as fn
from fluidnet.properties.solids.solid import resolve_solid

STEEL = resolve_solid("SS304")


def test_radiative_cooling():
    net = fn.Network()
    ball = net.add(fn.Node("ball", T=1000, capacity=500))
    space = net.add(fn.Boundary("space", T=0))
    net.add(fn.Radiation("glow", ball, space, area=0.2, emissivity=0.8, view_factor=0.5))
    exact = (1000**-3 + 3 * 5.670374419e-8 * 0.08 * 3000 / 500) ** (-1 / 3)
    assert net.simulate(3000).final["ball.T"] == pytest.approx(exact, rel=2e-5)


def test_conduction_integrates_the_conductivity():
    net = fn.Network()
    ends = [net.add(fn.Boundary(name, T=T)) for name, T in (("warm", 300), ("cold", 4))]
    net.add(fn.Conductor("strut", *ends, material="SS304", area="1 cm^2", length=0.1))
    # NIST's integral for this steel is 3,030 W/m.
    assert net.steady().final["strut.heat"] == pytest.approx(3.03, rel=2e-3)


def test_a_node_stores_the_integral_of_its_specific_heat():
    net = fn.Network()
    energy = 2 * quad(STEEL.specific_heat_at, 20, 250, epsrel=1e-6)[0]
    net.add(fn.Node("block", T=20, material="SS304", mass=2, heat=energy / 100))
    assert net.simulate(100).final["block.T"] == pytest.approx(250, abs=0.01)


def test_mass_that_joins_a_node_brings_its_own_energy():
    net = fn.Network()
    capacity = fn.Table([0, 1, 2], [100, 400, 50])
    net.add(fn.Node("wall", T=400, capacity=capacity, joins_at=200))
    result = net.simulate(2)
    assert result.at(1)["wall.T"] == pytest.approx(250, abs=0.01)
    assert result.final["wall.T"] == pytest.approx(250, abs=0.01)
    assert result.summary["energy_balance"] < 1e-10


def test_a_tie_brings_a_gas_to_its_wall():
    net = fn.Network()
    air = fn.IdealGas(gas_constant=287.0, gamma=1.4)
    gas = net.add(fn.Volume("gas", fluid=air, volume=1, P=287 * 400, T=400))
    net.add(fn.Tie("tie", gas, net.add(fn.Boundary("wall", T=300)), area=2, coefficient=7.175 / 2))
    assert net.simulate(100).final["gas.T"] == pytest.approx(300 + 100 / math.e, abs=0.01)


def test_natural_convection_on_a_wall_in_air():
    from CoolProp.CoolProp import PropsSI

    net = fn.Network()
    air = net.add(fn.Plenum("air", fluid="Nitrogen", P=1e5, T=300))
    law = fn.NaturalConvection(length=0.2)
    net.add(fn.Tie("tie", air, net.add(fn.Boundary("wall", T=340)), area=1, coefficient=law))
    keys = ("D", "V", "L", "C", "isobaric_expansion_coefficient")
    density, viscosity, k, cp, beta = (PropsSI(x, "P", 1e5, "T", 320, "Nitrogen") for x in keys)
    Ra = 9.80665 * beta * 40 * 0.2**3 * density**2 * cp / (viscosity * k)
    assert net.steady().final["tie.heat"] == pytest.approx(
        -0.59 * Ra**0.25 * k / 0.2 * 40, rel=1e-3
    )


def test_cooling_to_absolute_zero_is_an_error_that_keeps_the_run():
    net = fn.Network()
    net.add(fn.Node("block", T=100, capacity=1, heat=-1))
    with pytest.raises(fn.SolveError, match="block.*zero") as caught:
        net.simulate(200)
    assert caught.value.result.time[-1] == pytest.approx(100, abs=0.01)


@pytest.mark.parametrize(("hot", "noted"), [(900, False), (1450, True)])
def test_a_conductor_beyond_its_materials_data_leaves_a_note(hot, noted):
    net = fn.Network()
    ends = net.add(fn.Boundary("a", T=hot)), net.add(fn.Boundary("b", T=80))
    net.add(fn.Conductor("strut", *ends, material="Inconel718", area=1e-4, length=0.1))
    note = "strut: the temperature left the range of the material's data."
    assert net.steady().notes == [note] * noted


def test_a_keyword_that_was_not_given_reads_as_no_number():
    net = fn.Network()
    net.add(fn.Node("block", T=300, capacity=10))
    net.add(fn.Conductor("loss", "block", net.add(fn.Boundary("room", T=290)), conductance=2))
    final = net.steady().final
    assert all(math.isnan(final[name]) for name in ("block.mass", "block.joins_at", "loss.area"))


def test_results_keep_the_name_under_which_a_node_was_added():
    net = fn.Network()
    net.add(fn.Node("block", T=300, capacity=10, heat=5)).name = "other"
    result = net.simulate(2)
    assert [result.final[name] for name in result.names] == pytest.approx([301])
