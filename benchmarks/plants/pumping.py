"""Water transmission: a power failure at a pumping station."""

import numpy as np
from scipy.integrate import solve_ivp

import fluidnet as fn
from plants.checks import (
    ATMOSPHERE,
    GRAVITY,
    agree,
    between,
    bore,
    circle,
    conserved,
    darcy_losses,
    look_up,
    water_properties,
)

TRIP = 2.0
GAMMA = 1.4
SUMP_LEVEL = 3.0


def pumping_main(rng):
    """Pumps trip and their valves slam. An air vessel keeps the main full over a high point."""
    T, lift, velocity = rng.uniform(280, 298), rng.uniform(30, 90), rng.uniform(0.7, 1.5)
    main = {
        "length": rng.uniform(600, 3000),
        "diameter": rng.choice([0.2, 0.3, 0.4, 0.6]),
        "roughness": rng.choice([3e-5, 1e-4, 5e-4]),
    }
    density, viscosity = water_properties(5 * ATMOSPHERE, T)
    area = circle(main["diameter"])
    duty, static = velocity * area, ATMOSPHERE + density * GRAVITY * lift

    def friction(flow):
        return darcy_losses(flow, density, viscosity, **main)[1]

    running = static + friction(density * duty)
    # The vessel takes the column's kinetic energy within a swing of a third of the pressure.
    air = rng.uniform(13, 25) * density * area * main["length"] * velocity**2 / static
    period = 2 * np.pi * np.sqrt(density * main["length"] * air / (area * GAMMA * static))

    net = fn.Network()
    net.add(fn.Plenum("sump", fluid="Water", P=ATMOSPHERE, T=T, elevation=SUMP_LEVEL))
    net.add(fn.Plenum("reservoir", fluid="Water", P=ATMOSPHERE, T=T, elevation=lift))
    net.add(fn.Junction("manifold", fluid="Water"))
    net.add(fn.Junction("summit", fluid="Water", elevation=lift * rng.uniform(0.5, 0.68)))
    net.add(fn.Junction("valley", fluid="Water", elevation=lift * rng.uniform(0.1, 0.4)))
    first = rng.uniform(0.4, 0.6)
    for name, a, b, share in (
        ("ascent", "manifold", "summit", first),
        ("descent", "summit", "valley", 0.8 - first),
        ("approach", "valley", "reservoir", 0.2),
    ):
        steel = {"youngs_modulus": 200e9, "wall_thickness": main["diameter"] / 50}
        size = main | {"length": share * main["length"]}
        net.add(fn.Pipe(name, a, b, segments=round(15 * share), **size, **steel))
    net.add(fn.Volume("air", fluid="Air", volume=air, P=running, T=T))
    net.add(fn.Volume("water", fluid="Water", volume=2 * air, P=running, T=T))
    net.add(fn.Interface("surface", "air", "water"))
    inward = rng.uniform(5, 100)
    throttle = {"area": area / 2, "loss_coefficient": 1.5, "reverse_coefficient": inward}
    net.add(fn.Loss("branch", "water", "manifold", **throttle))
    count = rng.randint(1, 3)
    rise = running - ATMOSPHERE - density * GRAVITY * SUMP_LEVEL
    for number in range(count):
        _add_pump(net, rng, number, duty / count, rise)

    result = net.simulate(TRIP + 1.5 * period, start="steady", rtol=1e-4)
    conserved(result, most_steps=10000)
    flow = result["ascent.flow"][0]
    # The station's own losses, which the duty leaves out, cost a little flow.
    between("the flow before the trip", flow, 0.9 * density * duty, density * duty)
    loss = result["manifold.P"][0] - static
    agree("the main's friction", loss, friction(flow), 0.01, 3e-4 * static)
    between("the summit's pressure", result["summit.P"], low=look_up("P", "Water", T=T, Q=0))
    for number in range(count):
        agree(f"valve{number}.flow", result.final[f"valve{number}.flow"], 0, absolute=1e-6 * flow)

    # The vessel is far softer than the main, so the slow swing is that of a rigid column.
    delivered = sum(result[f"valve{number}.total_mass"] for number in range(count))
    start_pressure, start_volume = result["air.P"][0], result["air.volume"][0]
    supply = sum(result[f"valve{number}.flow"] for number in range(count))

    def air_pressure(time, passed):
        drawn = passed - np.interp(time, result.time, delivered - delivered[0])
        return start_pressure * (1 + drawn / (density * start_volume)) ** -GAMMA

    def rates(time, state):
        passed, flow = state
        outflow = flow - np.interp(time, result.time, supply)
        coefficient = 1.5 if outflow > 0 else inward
        branch = coefficient * outflow * abs(outflow) / (2 * density * (area / 2) ** 2)
        push = air_pressure(time, passed) - branch - static - friction(flow)
        return flow, push * area / main["length"]

    column = solve_ivp(rates, (0, result.time[-1]), (0, flow), max_step=period / 100)
    expected = air_pressure(column.t, column.y[0])
    slack = 0.06 * np.ptp(expected)
    agree("the downsurge", result["air.P"].min(), expected.min(), absolute=slack)
    errors = np.interp(column.t, result.time, result["air.P"]) - expected
    between("the departure from a rigid column", errors, -3 * slack, 3 * slack)
    return result


def _add_pump(net, rng, number, duty, rise):
    pump, valve = f"pump{number}", f"valve{number}"
    outlet, beyond = f"outlet{number}", f"beyond{number}"
    for name in (outlet, beyond):
        net.add(fn.Junction(name, fluid="Water"))
    shares, heights = (0, 0.5, 1, 1.5), (1.3, 1.22, 1, 0.6)
    curve = fn.Table([share * duty for share in shares], [height * rise for height in heights])
    # A rotor whose torque goes as the square of its speed runs down along a hyperbola.
    halving = rng.uniform(0.5, 3)
    speed = f"1 / (1 + max(time - {TRIP} s, 0 s) / ({halving} s))"
    net.add(fn.Pump(pump, "sump", outlet, curve=curve, speed=speed, efficiency=0.8))
    diameter = bore(duty / 2)
    if rng.random() < 0.5:
        net.add(fn.CheckValve(valve, outlet, beyond, diameter=diameter, cracking_pressure=2e3))
    else:
        # A swing check starts to shut only once the flow has turned, and so slams.
        turned = f"{valve}.flow < 0 kg/s and time > {TRIP} s"
        net.add(fn.OnOff(f"turned{number}", on=turned))
        swing = {"opening": f"1 - turned{number}", "stroke_time": rng.uniform(0.05, 0.3)}
        net.add(fn.Valve(valve, outlet, beyond, diameter=diameter, **swing))
    stub = {"length": rng.uniform(3, 10), "diameter": diameter, "fittings": ["elbow", "gate_valve"]}
    net.add(fn.Pipe(f"stub{number}", beyond, "manifold", **stub))
