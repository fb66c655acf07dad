"""The cases on other packages, each with its fastest settings that still give the right answer.

Like the functions of `cases.py`, each builds its problem and returns a function that solves it.
"""

import math
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from peers.constants import BLOWDOWN, CHAIN, GRID, HAMMER, grid_edges, nozzle_flux
from peers.town import DOWNTOWN, SUBURBAN, WATER, town

SCALARS = SimpleNamespace(maximum=max, sqrt=math.sqrt)
STEP = 0.05  # s; the fixed step at which the blowdown is within about 0.1 %


def cantera(count):
    """A wall's mass is a sealed reactor. The orifice law is Python, as Cantera has none."""
    import cantera as ct

    c = CHAIN
    cv, area = c.gas_constant / (c.gamma - 1), c.cd * math.pi / 4 * c.diameter**2
    thermo = {"model": "constant-cp", "cp0": ct.gas_constant * c.gamma / (c.gamma - 1)}
    species = ct.Species.from_dict({"name": "N2", "composition": {"N": 2}, "thermo": thermo})
    gas = ct.Solution(thermo="ideal-gas", species=[species])

    def vessel(kind, P, **options):
        gas.TP = c.T, P
        return kind(gas, clone=True, **options)

    pressures = np.linspace(c.supply, c.ambient, count + 2)
    volumes = [vessel(ct.IdealGasReactor, P, volume=c.volume) for P in pressures[1:-1]]
    size = c.capacity * c.gas_constant * c.T / (c.ambient * cv)
    walls = [vessel(ct.IdealGasReactor, c.ambient, volume=size) for _ in volumes]
    line = [vessel(ct.Reservoir, c.supply), *volumes, vessel(ct.Reservoir, c.ambient)]
    joints = [ct.Wall(a, b, A=1.0, U=c.conductance) for a, b in zip(volumes, walls, strict=True)]

    def orifice(a, b):
        def flow(drop):
            density, size = a.density, max(drop, 100.0)
            return (
                area
                * drop
                / size
                * nozzle_flux(density * c.gas_constant * a.T, density, size, SCALARS)
            )

        valve = ct.Valve(a, b, K=1.0)
        valve.pressure_function = flow
        return valve

    joints += map(orifice, line, line[1:])
    net = ct.ReactorNet([reactor for pair in zip(volumes, walls, strict=True) for reactor in pair])
    net.rtol, net.atol, net.max_steps = 1e-6, 1e-14, 10**6
    if count > 20:
        net.linear_solver_type = "GMRES"

    def solve(keep=joints):
        net.advance(c.until)
        return [line[1].phase.P, line[10].phase.P]

    return solve


def pandapipes(side):
    import pandapipes as pp
    from pandapipes.properties.fluids import create_constant_fluid

    c = GRID
    facts = {"density": c.density, "viscosity": c.viscosity, "heat_capacity": 4182.0}
    facts |= {"molar_mass": 18.015, "compressibility": 1.0, "der_compressibility": 0.0}
    net = pp.create_empty_network(fluid=create_constant_fluid("water", "liquid", **facts))
    pp.create_junctions(net, side * side, pn_bar=3.0, tfluid_k=c.T)
    starts, ends = np.array(grid_edges(side)).T
    sizes = {"length_km": c.length / 1e3, "inner_diameter_mm": c.diameter * 1e3}
    pp.create_pipes_from_parameters(net, starts, ends, k_mm=c.roughness * 1e3, **sizes)
    for junction, P in ((0, c.high), (side * side - 1, c.low)):
        pp.create_ext_grid(net, junction, p_bar=P / 1e5 - 1.01325, t_k=c.T)

    def solve():
        limits = {"max_iter_hyd": 100, "max_iter_colebrook": 100}
        pp.pipeflow(net, friction_model="colebrook", use_numba=False, **limits)
        return [abs(net.res_ext_grid.mdot_kg_per_s.iloc[0])]

    return solve


def hyddown(_):
    from hyddown import HydDown

    c = BLOWDOWN
    valve = {"flow": "discharge", "type": "hem_release", "back_pressure": c.back_pressure}
    model = HydDown(
        {
            "vessel": {"length": c.volume / (math.pi / 4 * 0.2**2), "diameter": 0.2},
            "initial": {"temperature": c.T, "pressure": c.P, "fluid": "N2"},
            "calculation": {
                "type": "isentropic",
                "time_step": STEP,
                "end_time": c.times[-1] + 2 * STEP,
            },
            "valve": valve | {"diameter": c.diameter, "discharge_coef": c.cd},
        }
    )

    def solve():
        model.run()
        return [
            np.interp(t, model.time_array, y) for y in (model.P, model.T_fluid) for t in c.times
        ]

    return solve


def fullflow(_):
    """Its orifice is a perfect gas's, so its answers agree less closely."""
    import fullflow as ff
    from thermoprop import Fluid

    c, net = BLOWDOWN, ff.Network("blowdown")
    gas = ff.Lookup("gas", net, Fluid, "nitrogen", pressure=c.P, temperature=c.T)
    keys = ("pressure", "temperature", "density", "internal_energy", "enthalpy")
    state = {key: getattr(gas, key) for key in keys}
    bottle = ff.Volume("bottle", net, volume=c.volume, energy_variable="T", **state)
    P, T, area = bottle.pressure, bottle.temperature, math.pi / 4 * c.diameter**2
    law = (c.back_pressure, c.cd, area, P / (bottle.density * T), 1.4)
    ff.CompressibleOrifice("nozzle", net, P, T, *law, mass_flow=bottle.mass_flow_out)

    def solve():
        found = []
        for time in c.times:
            ff.Transient(net).solve(dt=STEP, t_final=time, save_dt=10.0)
            found.append((P.value, T.value))
        return np.transpose(found).ravel().tolist()

    return solve


def tsnet(reaches):
    """The method of characteristics. It writes files, so run it in a scratch folder."""
    import tsnet

    c = HAMMER
    bore, demand = c.diameter * 1e3, 1e3 * c.velocity * math.pi / 4 * c.diameter**2  # mm and L/s
    sections = {
        "RESERVOIRS": f"source {c.head}",
        "JUNCTIONS": f"end 0 0\ndrain 0 {demand}",
        "PIPES": f"pipe source end {c.length} {bore} 0.495 0 Open",  # a roughness for f = 0.02
        "VALVES": f"valve end drain {bore} TCV 0 0",
        "OPTIONS": "Units LPS\nHeadloss D-W",
        "TIMES": "Duration 0",
        "END": "",
    }
    Path("hammer.inp").write_text("".join(f"[{k}]\n{v}\n" for k, v in sections.items()))
    model = tsnet.network.TransientModel("hammer.inp")
    model.set_wavespeed(c.sound_speed)
    model.set_time(c.until, c.length / reaches / c.sound_speed * (1 - 1e-9))
    model.valve_closure("valve", [c.closing, 0, 0, 1])
    model = tsnet.simulation.Initializer(model, 0, "DD")

    def solve():
        done = tsnet.simulation.MOCSimulator(model, "no")
        heads = np.asarray(done.get_link("pipe").end_node_head)
        return c.peaks(np.asarray(done.simulation_timestamps), heads)

    return solve


def epanet(count, crossing=SUBURBAN):
    """Darcy and Weisbach's law, at EPANET's default accuracy.

    Reading its file counts as building. Its solve checks the network, orders the matrix and finds
    the flows; it writes no file, and works out no temperature.
    """
    from epanet_plus import EpanetAPI, EpanetConstants

    plan, liters = town(count, crossing), 1e3 / WATER.density
    lines = ["[JUNCTIONS]"]
    lines += [f"{n} {z} {liters * plan.demands.get(n, 0.0)}" for n, z in plan.heights.items()]
    lines += [
        "[RESERVOIRS]",
        *(f"{name} {level}" for name, level in plan.levels.items()),
        "[PIPES]",
    ]
    for number, (a, b, length, diameter, roughness) in enumerate(plan.pipes):
        lines.append(f"p{number} {a} {b} {length} {1e3 * diameter} {1e3 * roughness}")
    lines += ["[OPTIONS]", "Units LPS", "Headloss D-W"]
    lines += [f"Viscosity {WATER.viscosity / WATER.density}", "[END]"]
    Path("town.inp").write_text("\n".join(lines))
    project = EpanetAPI(use_project=True)
    project.createproject()
    project.open("town.inp", "town.rpt", "")

    def solve():
        project.openH()
        project.initH(0)
        project.runH()
        pressures = project.getnodevalues(EpanetConstants.EN_PRESSURE)
        project.closeH()
        return pressures[: count : max(count // 20, 1)]

    return solve


def epanet_downtown(count):
    return epanet(count, DOWNTOWN)
