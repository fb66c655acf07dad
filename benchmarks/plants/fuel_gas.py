"""Gas supply: a booster station that puts nitrogen-filled burner headers into service."""

import numpy as np

import fluidnet as fn
from plants.checks import (
    ATMOSPHERE,
    BAR,
    agree,
    between,
    bore,
    circle,
    conserved,
    isentropic_change,
    log_uniform,
    look_up,
    mass_fraction,
    require,
)

CHOKED_FLUX = 1.73e-3  # of methane near 290 K, in kg/(s m² Pa)
EFFICIENCY = 0.72


def fuel_gas(rng):
    """A compressor cycles to keep a receiver charged, while headers purge, fire and idle."""
    ambient, suction = rng.uniform(275, 305), rng.uniform(2, 5) * BAR
    cut_out = suction * rng.uniform(2.5, 3.5)
    cut_in = cut_out * rng.uniform(0.8, 0.9)
    demands = [log_uniform(rng, 0.005, 0.05) for _ in range(rng.randint(1, 3))]
    capacity = sum(demands) * rng.uniform(1.6, 2.5)
    # The receiver carries the full demand for a minute or two between starts.
    stored = sum(demands) * rng.uniform(60, 150)
    volume = stored * 518 * ambient / (cut_out - cut_in)

    net = fn.Network()
    net.add(fn.Plenum("main", fluid="Methane", P=suction, T=ambient))
    net.add(fn.Plenum("stack", fluid="Nitrogen", P=ATMOSPHERE, T=ambient))
    net.add(fn.Boundary("air", T=ambient))
    diameter = (volume / (3 * circle(1))) ** (1 / 3)
    receiver = fn.Bottle(
        "receiver",
        fluid="Methane",
        P=rng.uniform(cut_in, cut_out),
        T=ambient,
        diameter=diameter,
        length=3 * diameter,
        wall_material="SS304",
        wall_thickness=0.008,
        wall_cells=3,
    )
    net.add(receiver)
    switch = {"on": f"receiver.P < {cut_in} Pa", "off": f"receiver.P > {cut_out} Pa"}
    net.add(fn.OnOff("switch", **switch))
    net.add(fn.Lag("motor", input="switch", time_constant=rng.uniform(0.5, 2)))
    for name in ("discharge", "cooled"):
        net.add(fn.Junction(name, fluid="Methane"))
    intake, ratio = capacity / look_up("D", "Methane", P=suction, T=ambient), cut_out / suction
    curve = fn.Table([0, intake, 1.5 * intake], [1.5 * ratio, 1.05 * ratio, 1])
    drive = {"curve": curve, "speed": "motor", "efficiency": EFFICIENCY}
    net.add(fn.Compressor("compressor", "main", "discharge", **drive))
    passage = capacity / (15 * cut_out / (518 * ambient))
    net.add(fn.Loss("cooler", "discharge", "cooled", loss_coefficient=8, area=passage))
    net.add(fn.Tie("fins", "cooled", "air", area=capacity * 400, coefficient=50))
    net.add(
        fn.CheckValve("check", "cooled", receiver.contents, area=passage, cracking_pressure=5e3)
    )
    relief = {"set_pressure": 1.15 * cut_out, "reseat_pressure": 1.05 * cut_out}
    net.add(fn.ReliefValve("relief", receiver.contents, "stack", area=passage, **relief))
    net.add(fn.Junction("manifold", fluid="Methane"))
    line = {"length": rng.uniform(10, 100), "diameter": bore(passage), "roughness": 4.5e-5}
    net.add(fn.Pipe("line", receiver.contents, "manifold", **line))
    set_pressures = [
        _add_header(net, rng, number, demand, cut_in, ambient)
        for number, demand in enumerate(demands)
    ]

    result = net.simulate(900, rtol=1e-5)
    conserved(result, most_steps=10000)
    final = result.final
    between("the receiver's pressure", result["receiver.P"], 0.97 * cut_in, 1.02 * cut_out)
    density = look_up("D", "Methane", P=final["receiver.P"], T=final["receiver.T"])
    agree("the receiver's mass", final["receiver.mass"], density * volume, 1e-4)
    gained = final["check.total_mass"] - final["line.total_mass"]
    kept = final["receiver.mass"] - result["receiver.mass"][0]
    agree("the receiver's gain", kept, gained, absolute=1e-4 * stored)

    busiest = np.argmax(result["check.flow"])
    between("the compressor's greatest flow", result["check.flow"][busiest], capacity, 2 * capacity)
    pressure, inlet = result["discharge.P"][busiest], look_up("H", "Methane", P=suction, T=ambient)
    outlet = inlet + isentropic_change("Methane", suction, inlet, pressure) / EFFICIENCY
    expected = look_up("T", "Methane", P=pressure, H=outlet)
    agree("the discharge temperature", result["discharge.T"][busiest], expected, absolute=0.3)
    for number, set_pressure in enumerate(set_pressures):
        _check_header(result, number, set_pressure)
    return result


def _add_header(net, rng, number, demand, supply, ambient):
    set_pressure, header = rng.uniform(1.3 * BAR, 0.5 * supply), f"header{number}"
    volume = demand * rng.uniform(5, 20) * 518 * ambient / set_pressure
    net.add(fn.Volume(header, fluid="Nitrogen", volume=volume, P=1.1 * BAR, T=ambient))
    net.add(fn.Tie(f"skin{number}", header, "air", area=4 * volume / 0.15, coefficient=8))
    durations = [(5, 60), (40, 100), (200, 350), (60, 200)]  # shut in, purge, fire, idle
    steps = [fn.Step(duration=rng.uniform(*span)) for span in durations]
    net.add(fn.Sequence(f"plan{number}", steps=[*steps, fn.Step()]))
    step, feed = f"plan{number}.step", demand / (CHOKED_FLUX * supply)
    net.add(fn.Junction(f"inlet{number}", fluid="Methane"))
    shutoff = {"area": 6 * feed, "opening": f"{step} >= 2", "stroke_time": 5}
    net.add(fn.Valve(f"shutoff{number}", "manifold", f"inlet{number}", **shutoff))
    droop = rng.choice([0, 0.02, 0.05]) * set_pressure
    regulator = {"area": 2 * feed, "set_pressure": set_pressure, "droop": droop}
    net.add(fn.Regulator(f"regulator{number}", f"inlet{number}", header, **regulator))
    nozzle = demand / (CHOKED_FLUX * set_pressure)
    vent = {"area": 0.7 * nozzle, "opening": f"{step} == 2", "stroke_time": 2}
    net.add(fn.Valve(f"vent{number}", header, "stack", **vent))
    burner = {"area": nozzle, "opening": f"{step} == 3 or {step} == 5", "stroke_time": 3}
    net.add(fn.Valve(f"burner{number}", header, "stack", **burner))
    return set_pressure


def _check_header(result, number, set_pressure):
    header = f"header{number}"
    # Gas that is shut in after throttling warms by a few kelvins.
    between(f"{header}.P", result[f"{header}.P"], ATMOSPHERE, 1.04 * set_pressure)
    agree(f"{header}.P while firing", result.final[f"{header}.P"], set_pressure, 0.05)
    # In a stirred vessel, ln(fraction) falls by the mass admitted over the mass held.
    mass, admitted = result[f"{header}.mass"], result[f"regulator{number}.total_mass"]
    changes = np.cumsum(2 * np.diff(admitted) / (mass[1:] + mass[:-1]))
    require(changes[-1] > 7, f"{header} was not purged")
    for index in np.searchsorted(changes, [0.5, 1.5, 3, 7]):
        state = (result[f"{header}.{name}"][index + 1] for name in ("P", "T", "density"))
        nitrogen = mass_fraction("Nitrogen", "Methane", *state)
        agree(f"the nitrogen in {header}", nitrogen, np.exp(-changes[index]), absolute=3e-3)
