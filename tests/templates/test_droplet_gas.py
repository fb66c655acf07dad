"""The transient gas around a droplet, against closed forms, balances and the quasi-steady film."""

import math

import numpy as np
import pytest
from pytest import approx

import fluidnet as fn

GAS = fn.IdealGas(gas_constant=300, gamma=1.3, viscosity=3e-5, conductivity=0.05)
CP, RADIUS = 1300, 5e-5
# So much heat capacity holds the surface at its first temperature.
LIQUID = fn.Liquid(density=700, specific_heat=1e7, conductivity=1e4)
CONSTANT = {"liquid": LIQUID, "gas": GAS, "vapor": GAS, "latent_heat": 3e5, "lewis_number": 1}
CONSTANT |= {"diameter": 2 * RADIUS, "initial_temperature": 300, "film": "transient"}


def test_a_sphere_in_still_gas_follows_the_closed_form():
    """Heat and vapor both flow 1 + R / sqrt(pi D t) times as fast as in the steady state."""
    P, lewis, times = 1e7, 2.0, np.array([0.001, 0.003, 0.01, 0.1])
    given = {"pressure": P, "gas_temperature": 301, "lewis_number": lewis}
    given |= {"boiling_point": 330, "latent_heat": 1.5e6}
    net = fn.Network()
    net.add(fn.Droplet("drop", **CONSTANT | given))

    result = net.simulate(0.1, times=times)

    diffusivity = 0.05 / (CP * P / (300 * 300.5))
    heat = 4 * math.pi * RADIUS * 0.05 * (1 + RADIUS / np.sqrt(math.pi * diffusivity * times))
    assert result["drop.convected_heat"][1:] == approx(heat, rel=0.02)
    vapor = 101325 / P * math.exp(1.5e6 / 300 * (1 / 330 - 1 / 300))
    flow = 4 * math.pi * RADIUS * 0.05 / (CP * lewis) * vapor
    flow *= 1 + RADIUS / np.sqrt(math.pi * diffusivity / lewis * times)
    assert result["drop.evaporation_rate"][1:] == approx(flow, rel=0.02)


def test_a_thin_gas_is_quasi_steady():
    lives = []
    for film in ("transient", "quasi-steady"):
        given = {"liquid": fn.Liquid(density=700, conductivity=0.1), "film": film}
        given |= {
            "pressure": 1e3,
            "gas_temperature": 900,
            "boiling_point": 1000,
            "latent_heat": 6e5,
        }
        net = fn.Network()
        net.add(fn.Droplet("drop", **CONSTANT | given))
        lives.append(net.simulate(10).final["drop.lifetime"])
    assert lives[0] == approx(lives[1], rel=0.01)


def test_the_gas_keeps_or_passes_on_all_that_the_surface_gives():
    net = fn.Network()
    given = {"liquid": "n-Heptane", "gas": "Nitrogen", "pressure": 2e6, "gas_temperature": 600}
    given |= {"diameter": 1e-3, "initial_temperature": 300, "film": "transient"}
    net.add(fn.Droplet("drop", **given))
    flows = {
        "mass": ("flow", "flow"),
        "vapor_mass": ("vapor_flow", "vapor_flow"),
        "energy": ("gas_energy_flow", "energy_flow"),
    }
    for name, (given_off, passed_on) in flows.items():
        rate = f"drop.surface.{given_off} - drop.gas_face20.{passed_on}"
        net.add(fn.Integral(name, rate=rate, scale=1e-1 if name == "energy" else 1e-7))

    result = net.simulate(3)

    for name in flows:
        held = sum(result[f"drop.gas{n}.{name}"] for n in range(1, 21))
        assert held[-1] - held[0] == approx(result.final[f"{name}.value"], rel=1e-4)


def test_the_shells_converge_and_a_dense_gas_hastens_a_droplet():
    def half_area_time(**more):
        given = {"pressure": 2e6, "gas_temperature": 656} | more
        return fn.load("heptane_droplet", given).run().summary["half_area_time"]

    times = [half_area_time(shells=count) for count in (10, 20, 40)]
    coarse, fine = np.abs(np.diff(times))
    assert fine < 0.4 * coarse and fine < 0.002 * times[-1]
    assert times[1] < 0.95 * half_area_time(film="quasi-steady")


def test_buoyancy_and_a_fiber_follow_their_laws():
    net, gravity = fn.Network(), 9.8
    given = {"pressure": 1e7, "gas_temperature": 330, "boiling_point": 900, "latent_heat": 3e6}
    given |= {
        "gravity": gravity,
        "fiber_diameter": 1e-6,
        "emissivity": 0.9,
        "wall_temperature": 3000,
    }
    net.add(fn.Droplet("drop", **CONSTANT | given))

    final = net.simulate(0.3).final

    T, d = final["drop.surface_temperature"], 2 * RADIUS
    grashof = gravity * (330 / T - 1) * d**3 * (1e7 / (300 * 330) / 3e-5) ** 2
    nusselt = 2 + 0.6 * grashof**0.25 * (CP * 3e-5 / 0.05) ** (1 / 3)  # Ranz and Marshall's
    assert final["drop.convected_heat"] == approx(
        math.pi * d * 0.05 * nusselt * (330 - T), rel=0.01
    )
    convection, radiation = 0.36 * 0.05 / 1e-6, 0.9 * 5.670374e-8 * (3000**4 - T**4) / (3000 - T)
    far = (convection * 330 + radiation * 3000) / (convection + radiation)
    fin = math.sqrt((convection + radiation) * math.pi**2 * 1e-18 / 4 * 1.4) * (far - T)
    assert final["drop.fiber_heat"] == approx(fin, rel=1e-3)


@pytest.mark.parametrize(("P", "T", "U"), [(10, 1000, 0), (50, 500, 100), (200, 2000, 0)])
def test_oxygen_runs_to_the_end(P, T, U):
    given = {"pressure": f"{P} atm", "gas_temperature": T, "relative_velocity": U}
    result = fn.load("lox_droplet", given | {"film": "transient"}).run()
    assert result.summary["lifetime"] == approx(result.time[-1], rel=0.05)
    assert max(result.summary["mass_balance"], result.summary["energy_balance"]) < 1e-9


def test_a_fixed_gas_temperature_is_not_set_for_the_shells_alone():
    net = fn.Network()
    gas = {"gas": "Nitrogen", "pressure": 1e5, "gas_temperature": 471, "film": "transient"}
    net.add(fn.Droplet("drop", liquid="n-Heptane", diameter=7e-4, initial_temperature=300, **gas))
    with pytest.raises(fn.ModelError, match="follow a Signal"):
        net.start().set("drop.gas_temperature", 800)
