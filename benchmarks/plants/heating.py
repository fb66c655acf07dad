"""Building services: a block of apartments on district heating."""

import fluidnet as fn
from plants.checks import (
    BAR,
    agree,
    between,
    bore,
    check_water_pipe,
    conserved,
    counterflow_effectiveness,
    look_up,
    require,
    throat_area,
)

STORY = 3.0
ROOM = 294.0
COLDEST = 258.0
BAND = 2.0  # of a thermostatic valve, in kelvins
HOUR = 3600.0


def district_heating(rng):
    """A substation feeds radiators with thermostatic valves; some seeds run a night setback."""
    floors, per_floor = rng.randint(2, 6), rng.randint(1, 3)
    outside, primary = rng.uniform(COLDEST + 3, 285), rng.uniform(358, 388)
    supply = 310 + 1.0 * (ROOM - outside)  # the weather compensation curve
    loads = {
        (floor, number): rng.uniform(1500, 5000)
        for floor in range(1, floors + 1)
        for number in range(per_floor)
    }
    design_load = sum(loads.values())
    design_flow = design_load / (4190 * 20)
    conductance = design_load / rng.uniform(12, 25)
    setback = rng.choice([0, rng.uniform(3, 6)])

    net = fn.Network()
    net.add(fn.Boundary("outside", T=outside))
    times = [0, HOUR, HOUR + 600, 7 * HOUR, 7 * HOUR + 600]
    net.add(fn.Signal("setback", fn.Table(times, [0, 0, setback, setback, 0]), unit="K"))
    _add_substation(net, rng, primary, supply, design_flow, conductance)

    riser = {"length": STORY + 1, "diameter": bore(design_flow / 600), "roughness": 4.5e-5}
    for floor in range(1, floors + 1):
        for side in ("supply", "return"):
            net.add(fn.Junction(f"{side}{floor}", fluid="Water", elevation=STORY * floor))
        net.add(fn.Pipe(f"up{floor}", f"supply{floor - 1}", f"supply{floor}", **riser))
        net.add(fn.Pipe(f"down{floor}", f"return{floor}", f"return{floor - 1}", **riser))
    # The bypass keeps the risers warm and the pump off its shutoff.
    bypass = throat_area(0.05 * design_flow, 980, 0.4 * BAR)
    net.add(fn.Orifice("bypass", f"supply{floors}", f"return{floors}", area=bypass))
    rooms = {
        f"{floor}_{number}": _add_room(net, rng, floor, number, load, outside)
        for (floor, number), load in loads.items()
    }

    result = net.steady()
    conserved(result)
    final = result.final
    agree("the supply temperature", final["supply0.T"], supply, absolute=0.01)
    _check_exchanger(final, primary, conductance)
    _check_rooms(final, rooms, outside)
    for floor in range(1, floors + 1):
        ends = (f"supply{floor - 1}", f"supply{floor}")
        pressures, temperatures = ([final[f"{end}.{name}"] for end in ends] for name in "PT")
        flow = final[f"up{floor}.flow"]
        check_water_pipe(f"up{floor}", flow, pressures, temperatures, STORY, riser)
    if not setback:
        return result

    result = net.simulate(10 * HOUR, start=result, rtol=1e-4)
    conserved(result, most_steps=5000)
    for name, room in rooms.items():
        between(f"radiator{name}.T", result[f"radiator{name}.T"], outside - 0.1, primary + 0.5)
        warmest = max(room["set_point"] + BAND, outside + room["gain"] / room["loss"])
        between(f"room{name}.T", result[f"room{name}.T"], outside - 0.1, warmest + 1)
    before, after = (result.at(hours * HOUR)["exchanger.total_heat"] for hours in (1, 3))
    require(after - before < 2 * HOUR * final["exchanger.heat"], "the setback saved no heat")
    return result


def _add_substation(net, rng, primary, supply, design_flow, conductance):
    difference = rng.uniform(1, 4) * BAR
    net.add(fn.Plenum("mains", fluid="Water", P=6 * BAR + difference, T=primary))
    net.add(fn.Plenum("mains_return", fluid="Water", P=6 * BAR, T=318))
    for name in ("primary_outlet", "supply0", "return0", "discharge"):
        net.add(fn.Junction(name, fluid="Water"))
    net.add(
        fn.HeatExchanger(
            "exchanger",
            "mains",
            "primary_outlet",
            "discharge",
            "supply0",
            length=2,
            hot_diameter=0.006,
            cold_diameter=0.006,
            hot_area=design_flow / 400,
            cold_area=design_flow / 400,
            conductance=conductance,
        )
    )
    net.add(
        fn.PID(
            "control",
            measurement="sensor",
            set_point=supply,
            kp=0.005,
            ki=0.005 / 120,
            minimum=0,
            maximum=1,
        )
    )
    net.add(fn.Lag("sensor", input="supply0.T", time_constant=10))
    net.add(
        fn.Valve(
            "primary_valve",
            "primary_outlet",
            "mains_return",
            area=throat_area(2 * design_flow, 980, difference),
            characteristic="equal_percentage",
            opening="control",
        )
    )
    shutoff, rated = rng.uniform(0.4, 0.7) * BAR, design_flow / 980
    curve = fn.Table([0, rated, 2.5 * rated], [shutoff, 0.85 * shutoff, 0.2 * shutoff])
    net.add(fn.Pump("pump", "return0", "discharge", curve=curve, efficiency=0.45))
    net.add(fn.Plenum("pressurizer", fluid="Water", P=3.5 * BAR, T=ROOM))
    net.add(fn.Pipe("expansion_line", "pressurizer", "return0", length=2, diameter=0.02))


def _add_room(net, rng, floor, number, load, outside):
    name = f"{floor}_{number}"
    # The first room is always heated, so that the substation has a load.
    shaded = (floor, number) == (1, 0)
    room = {
        "loss": load / (ROOM - COLDEST),
        "gain": 0 if shaded else load * rng.choice([0, 0.1, 0.4]),
        "set_point": ROOM + rng.uniform(-2, 2),
        "isolated": not shaded and rng.random() < 0.2,
    }
    # Heat from the neighbors keeps the radiator of an empty apartment from freezing.
    if room["isolated"]:
        room["gain"] = max(room["gain"], room["loss"] * (276 - outside))
    capacity = room["loss"] * rng.uniform(10, 40) * HOUR
    net.add(fn.Node(f"room{name}", T=ROOM, capacity=capacity, heat=room["gain"]))
    net.add(fn.Conductor(f"fabric{name}", f"room{name}", "outside", conductance=room["loss"]))
    net.add(
        fn.Volume(
            f"radiator{name}",
            fluid="Water",
            volume=load * 8e-6,
            P=3 * BAR,
            T=ROOM,
            elevation=STORY * floor,
        )
    )
    net.add(
        fn.Tie(f"panel{name}", f"radiator{name}", f"room{name}", area=load / 250, coefficient=9)
    )
    thermostat = f"clip(({room['set_point'] + BAND} K - setback - room{name}.T) / ({BAND} K), 0, 1)"
    area = throat_area(load / (4190 * 20), 980, 0.1 * BAR)
    opening = 0 if room["isolated"] else thermostat
    net.add(
        fn.Valve(f"valve{name}", f"supply{floor}", f"radiator{name}", area=area, opening=opening)
    )
    tail = {"length": rng.uniform(3, 15), "diameter": 0.013, "fittings": {"elbow": 4}}
    net.add(fn.Pipe(f"tail{name}", f"radiator{name}", f"return{floor}", **tail))
    return room


def _check_exchanger(final, primary, conductance):
    heat, cold = final["exchanger.heat"], final["discharge.T"]
    rates = []
    for inlet, outlet, path in (
        ("mains", "primary_outlet", "primary_valve"),
        ("supply0", "discharge", "pump"),
    ):
        hotter, colder = (
            {name: final[f"{end}.{name}"] for name in "PT"} for end in (inlet, outlet)
        )
        change = look_up("H", "Water", **hotter) - look_up("H", "Water", **colder)
        agree(f"the heat carried through {path}", final[f"{path}.flow"] * change, heat, 2e-3)
        mean = (hotter["T"] + colder["T"]) / 2
        rates.append(final[f"{path}.flow"] * look_up("C", "Water", P=hotter["P"], T=mean))
    expected = counterflow_effectiveness(conductance, *rates) * min(rates) * (primary - cold)
    agree("the exchanger's heat", heat, expected, 0.02)


def _check_rooms(final, rooms, outside):
    needed = 0.0
    for name, room in rooms.items():
        T, flow = final[f"room{name}.T"], final[f"valve{name}.flow"]
        unheated = outside + room["gain"] / room["loss"]
        needed += room["loss"] * (T - unheated)
        if room["isolated"] or unheated > room["set_point"] + BAND:
            agree(f"the flow to idle room {name}", flow, 0, absolute=1e-8)
            agree(f"the temperature of idle room {name}", T, unheated, absolute=0.01)
        else:
            between(f"room{name}.T", T, unheated, room["set_point"] + BAND)
    supplied = final["exchanger.heat"] + final["pump.power"]
    agree("the heat supplied", supplied, needed, 1e-4)
