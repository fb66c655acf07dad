"""Ventilation: offices around a stairwell, with a fan, wind and stack effect."""

import math

import fluidnet as fn
from plants.checks import (
    ATMOSPHERE,
    GRAVITY,
    agree,
    between,
    bore,
    conserved,
    log_uniform,
    look_up,
    mass_fraction,
)

STORY = 3.5
BREATH = 1e-5  # kg/s of carbon dioxide from one person
BODY = 307.0
BRICK = fn.Solid(density=1800, specific_heat=840, conductivity=0.7)
WOOL = fn.Solid(density=30, specific_heat=1000, conductivity=0.04)


def ventilation(rng):
    """Air and exhaled carbon dioxide find their way out, with the fan on, turned down or off."""
    floors, outside = rng.randint(2, 8), rng.uniform(260, 303)
    speed, wind = rng.choice([0, 0.3, 1, 1]), rng.choice([0, rng.uniform(0.2, 8)])
    per_floor = rng.uniform(0.15, 0.5)  # m³/s
    density = look_up("D", "Air", P=ATMOSPHERE, T=outside)
    net, openings = fn.Network(), {}

    def add_outdoors(name, height, wind_pressure):
        P = ATMOSPHERE * math.exp(-density * GRAVITY * height / ATMOSPHERE) + wind_pressure
        net.add(fn.Plenum(name, fluid="Air", P=P, T=outside, elevation=height))

    def add_opening(name, a, b, area, coefficient, climb=0.0):
        net.add(fn.Loss(name, a, b, area=area, loss_coefficient=coefficient))
        openings[name] = (a, b, area, coefficient, climb)

    net.add(fn.Boundary("weather", T=outside))
    net.add(fn.Plenum("lungs", fluid="CarbonDioxide", P=1.01 * ATMOSPHERE, T=BODY))
    add_outdoors("intake", 0, 0)
    for name in ("fan_outlet", "duct0", "stair0"):
        net.add(fn.Junction(name, fluid="Air"))
    rated, rise = floors * per_floor, rng.uniform(150, 400)
    curve = fn.Table([0, rated, 1.7 * rated], [1.3 * rise, rise, 0])
    net.add(fn.Pump("fan", "intake", "fan_outlet", curve=curve, speed=speed, efficiency=0.6))
    shaft = bore(rated / 4)
    cone = {"diameter_a": 0.7 * shaft, "diameter_b": shaft, "angle": "20 deg"}
    net.add(fn.AreaChange("diffuser", "fan_outlet", "duct0", **cone))
    net.add(fn.Boundary("coil", T=293))
    net.add(fn.Tie("coil_fins", "duct0", "coil", area=100 * rated, coefficient=40))
    add_opening("entrance", "intake", "stair0", log_uniform(rng, 0.02, 1), 2.5)

    offices = {}
    for floor in range(1, floors + 1):
        height, office = STORY * floor, f"office{floor}"
        duct, stair = f"duct{floor}", f"stair{floor}"
        for name in (duct, stair):
            net.add(fn.Junction(name, fluid="Air", elevation=height))
        riser = {"length": STORY, "diameter": shaft, "roughness": 1.5e-4}
        net.add(fn.Pipe(f"riser{floor}", f"duct{floor - 1}", duct, **riser))
        add_opening(f"flight{floor}", f"stair{floor - 1}", stair, 2.0, 2.0, STORY)
        occupied = speed > 0 and (floor == 1 or rng.random() < 0.75)
        offices[floor] = _add_office(net, rng, floor, round(20 * per_floor) if occupied else 0)
        damper = {"area": per_floor / math.sqrt(rise), "opening": float(occupied or speed == 0)}
        net.add(fn.Valve(f"damper{floor}", duct, office, **damper))
        add_opening(f"door{floor}", office, stair, rng.choice([0.02, 0.1, 1.8]), 2.5)
        for side, pressure in (("windward", 0.7 * wind), ("leeward", -0.4 * wind)):
            add_outdoors(f"{side}{floor}", height, pressure)
            area = 0.4 if rng.random() < 0.1 else log_uniform(rng, 0.003, 0.03)
            add_opening(f"{side}_window{floor}", f"{side}{floor}", office, area, 2.7)
    add_outdoors("sky", STORY * floors + 2, -0.5 * wind)
    add_opening("roof_vent", f"stair{floors}", "sky", rated / rng.uniform(2, 5), 1.5, 2.0)

    result = net.steady()
    conserved(result)
    final = result.final
    for name, opening in openings.items():
        _check_opening(final, name, *opening)
    _check_offices(final, offices, outside)
    outlets = [("fan", "intake", "fan_outlet")]
    outlets += [(name, a, b) for name, (a, b, *_) in openings.items()]
    _check_envelope(net, final, outlets, BREATH * sum(row["people"] for row in offices.values()))
    if speed == 1:
        between("the fan's flow", final["fan.volume_flow"], 0.05 * rated, 1.7 * rated)
    return result


def _add_office(net, rng, floor, people):
    office, height = f"office{floor}", STORY * floor
    area, insulation = rng.uniform(60, 150), rng.uniform(0.03, 0.15)
    air = {"fluid": "Air", "P": ATMOSPHERE, "T": 293, "volume": 4 * area, "elevation": height}
    net.add(fn.Volume(office, heat=100 * people, **air))
    if people:
        net.add(fn.MassFlow(f"breath{floor}", "lungs", office, flow=BREATH * people))
    layers = [
        fn.Layer(material=BRICK, thickness=0.15, cells=2),
        fn.Layer(material=WOOL, thickness=insulation, cells=2),
    ]
    wall = net.add(fn.Wall(f"wall{floor}", layers=layers, area=area, T=288))
    film = fn.Convection(length=STORY)
    net.add(fn.Tie(f"film{floor}", office, wall.inner, area=area, coefficient=film))
    net.add(fn.Conductor(f"facade{floor}", wall.outer, "weather", conductance=25 * area))
    net.add(fn.Boundary(f"panel{floor}", T=298))
    net.add(fn.Tie(f"heating{floor}", office, f"panel{floor}", area=area / 4, coefficient=8))
    return {"people": people, "conductance": area / (0.15 / 0.7 + insulation / 0.04 + 1 / 25)}


def _check_opening(final, name, a, b, area, coefficient, climb):
    flow, densities = final[f"{name}.flow"], [final[f"{end}.density"] for end in (a, b)]
    upstream = densities[flow < 0]
    loss = coefficient * flow * abs(flow) / (2 * upstream * area**2)
    heads = [density * GRAVITY * climb for density in densities]
    # A law that is linear below 0.1 Pa is off the square law by a quarter of that at most.
    slack = 0.03 + 0.01 * abs(loss)
    drop = final[f"{a}.P"] - final[f"{b}.P"]
    between(f"the drop across {name}", drop, loss + min(heads) - slack, loss + max(heads) + slack)


def _check_offices(final, offices, outside):
    # The heating panel alone could carry away the occupants' heat within this rise.
    warmest = BODY + max(row["people"] for row in offices.values()) * 100 / 120
    for floor, row in offices.items():
        between(f"office{floor}.T", final[f"office{floor}.T"], min(outside, 293) - 0.5, warmest)
        conducted = row["conductance"] * (final[f"wall{floor}.inner.T"] - outside)
        agree(f"the heat through wall{floor}", final[f"film{floor}.heat"], conducted, 1e-4, 0.01)


def _check_envelope(net, final, paths, exhaled):
    """What crosses the building's envelope adds up, for all gas and for carbon dioxide."""
    net_outflow = gross = vented = 0.0
    for name, a, b in paths:
        for outdoors, indoors, sign in ((a, b, -1), (b, a, 1)):
            if isinstance(net[outdoors], fn.Plenum):
                outflow = sign * final[f"{name}.flow"]
                net_outflow, gross = net_outflow + outflow, gross + abs(outflow)
                if outflow > 0 and exhaled:
                    state = (final[f"{indoors}.{key}"] for key in ("P", "T", "density"))
                    vented += outflow * mass_fraction("CarbonDioxide", "Air", *state)
    agree("the net outflow", net_outflow, exhaled, absolute=1e-6 * gross + 1e-9)
    agree("the carbon dioxide vented", vented, exhaled, 0.01, 3e-6 * gross)
