"""Oil hydraulics: a press with an accumulator."""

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
    look_up,
    require,
    throat_area,
)

DENSITY = 870.0
SOUND_SPEED = 1300.0
OIL = fn.Liquid(
    density=DENSITY,
    viscosity=fn.Table([293, 313, 333, 373], [0.115, 0.04, 0.018, 0.006]),
    specific_heat=1900,
    sound_speed=SOUND_SPEED,
)
WARM = 313.0
IDLE, PRESS, HOLD, RETRACT, PARKED = 1, 2, 3, 4, 5


def hydraulic_press(rng):
    """A ram closes on a springy workpiece, dwells with its valves shut, and goes back."""
    rated = rng.uniform(100, 280) * BAR
    cap_area = circle(rng.choice([0.05, 0.063, 0.08, 0.1, 0.125]))
    rod_area = cap_area * rng.uniform(0.5, 0.75)
    stroke, speed = rng.uniform(0.15, 0.5), rng.uniform(0.05, 0.2)
    contact, force = 0.8 * stroke, 0.5 * rated * cap_area
    stiffness = force / (stroke - contact)
    swept, flow = cap_area * stroke, cap_area * speed
    dwell, travel_time = rng.uniform(2, 10), stroke / speed

    net = fn.Network()
    gas_volume = swept * rng.uniform(8, 15)
    _add_power_unit(net, rng, rated, flow * rng.uniform(0.4, 1), gas_volume, 2.5 * swept)
    steps = [
        fn.Step(duration=rng.uniform(1, 5)),
        fn.Step(until=f"position > {stroke} m"),
        fn.Step(duration=dwell),
        fn.Step(until=f"position < {0.15 * stroke} m"),
        fn.Step(),
    ]
    net.add(fn.Sequence("cycle", steps=steps))

    mass, friction = cap_area * rng.uniform(5e3, 4e4), 0.02 * force / speed
    thrust = (
        f"(cap.P - 1 atm) * {cap_area} m^2 - (rod.P - 1 atm) * {rod_area} m^2"
        f" - {friction} N*s/m * velocity - {stiffness} N/m * max(position - {contact} m, 0 m)"
    )
    net.add(fn.Integral("velocity", rate=f"({thrust}) / ({mass} kg)", unit="m/s", scale=speed))
    net.add(fn.Integral("position", rate="velocity", unit="m", scale=stroke))
    chambers = {
        "cap": (f"{0.1 * swept} m^3 + {cap_area} m^2 * position", cap_area, PRESS, RETRACT),
        "rod": (f"{rod_area} m^2 * ({1.3 * stroke} m - position)", rod_area, RETRACT, PRESS),
    }
    shift = rng.uniform(0.03, 0.12)
    for name, (volume, area, fed, drained) in chambers.items():
        net.add(fn.Volume(name, fluid=OIL, volume=volume, P=ATMOSPHERE, T=WARM))
        land = {
            "area": throat_area(DENSITY * area * speed, DENSITY, rated / 2),
            "stroke_time": shift,
        }
        net.add(fn.Valve(f"{name}_feed", "block", name, opening=f"cycle.step == {fed}", **land))
        net.add(
            fn.Valve(f"{name}_drain", name, "drain", opening=f"cycle.step == {drained}", **land)
        )
        # The oil cannot boil, so a make-up valve must fill a chamber that the ram overruns.
        make_up = {"area": throat_area(DENSITY * flow, DENSITY, 0.2 * BAR)}
        net.add(fn.CheckValve(f"{name}_make_up", "tank", name, cracking_pressure=2e4, **make_up))
    net.add(fn.Junction("drain", fluid=OIL))
    net.add(fn.Loss("filter", "drain", "tank", loss_coefficient=30, area=flow / 2.5))

    result = net.simulate(15 + dwell + 6 * travel_time, rtol=1e-5)
    conserved(result, most_steps=10000)
    final, step, position = result.final, result["cycle.step"], result["position.value"]
    require(final["cycle.step"] == PARKED, f"the cycle stuck at step {final['cycle.step']}")
    between("the manifold's pressure", result["manifold.P"], 0.6 * rated, 1.16 * rated)
    between("the ram's position", position, -1e-6, stroke + 2 * speed * shift)
    agree("the parked ram's velocity", final["velocity.value"], 0, absolute=1e-3 * speed)

    held = result.at(result.time[step == HOLD][0] + 0.9 * dwell)
    push = (held["cap.P"] - ATMOSPHERE) * cap_area - (held["rod.P"] - ATMOSPHERE) * rod_area
    agree("the holding force", push, stiffness * (held["position.value"] - contact), 0.01)
    taken = sum(held[f"cap_{path}.total_mass"] for path in ("feed", "make_up"))
    taken -= held["cap_drain.total_mass"]
    compressed = DENSITY + (held["cap.P"] - ATMOSPHERE) / SOUND_SPEED**2
    filled = compressed * (0.1 * swept + cap_area * held["position.value"])
    agree("the oil in the cylinder", taken + DENSITY * 0.1 * swept, filled, 1e-3)

    entropy = look_up("S", "Nitrogen", P=0.9 * rated, T=WARM)
    charge = look_up("D", "Nitrogen", P=0.9 * rated, T=WARM) * gas_volume
    for index in (np.argmin(result["gas.P"]), np.argmax(result["gas.P"])):
        expected = look_up("P", "Nitrogen", D=charge / result["gas.volume"][index], S=entropy)
        agree("the accumulator's pressure", result["gas.P"][index], expected, 2e-3)
    return result


def _add_power_unit(net, rng, rated, delivery, gas_volume, oil_volume):
    charged = {"P": 0.9 * rated, "T": WARM}
    net.add(fn.Plenum("tank", fluid=OIL, P=ATMOSPHERE, T=WARM))
    net.add(fn.Junction("discharge", fluid=OIL))
    # A gear pump, which slips by a tenth at the rated pressure.
    curve = fn.Table([0, delivery], [10 * rated, 0])
    speed = fn.Table([0, rng.uniform(0.2, 1)], [0, 1])
    net.add(fn.Pump("pump", "tank", "discharge", curve=curve, efficiency=0.85, speed=speed))
    net.add(fn.Volume("manifold", fluid=OIL, volume=3e-4, **charged))
    net.add(fn.Volume("block", fluid=OIL, volume=2e-4, **charged))
    wide = throat_area(DENSITY * delivery, DENSITY, 3 * BAR)
    net.add(fn.CheckValve("check", "discharge", "manifold", area=wide, cracking_pressure=0.5 * BAR))
    relief = {"set_pressure": 1.1 * rated, "overpressure": 0.05 * rated}
    net.add(fn.ReliefValve("relief", "discharge", "tank", area=wide / 3, **relief))
    if rng.random() < 0.6:  # Otherwise the pump idles over its relief valve.
        net.add(fn.OnOff("full", on=f"gas.P > {rated} Pa", off=f"gas.P < {0.87 * rated} Pa"))
        net.add(
            fn.Valve("unloader", "discharge", "tank", area=wide, opening="full", stroke_time=0.1)
        )
    net.add(fn.Volume("gas", fluid="Nitrogen", volume=gas_volume, **charged))
    net.add(fn.Volume("oil", fluid=OIL, volume=oil_volume, **charged))
    net.add(fn.Interface("bladder", "gas", "oil"))
    net.add(fn.Orifice("port", "manifold", "oil", area=2 * wide, cd=0.7))
    line = {"length": rng.uniform(1, 8), "diameter": bore(delivery / 3), "fittings": {"elbow": 3}}
    # The line's own ringing, at 100 Hz or more, is no part of a study of the cycle.
    net.add(fn.Pipe("line", "manifold", "block", inertia=False, **line))
