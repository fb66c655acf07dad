"""Power: a small steam plant that also supplies a process."""

import math

from scipy.optimize import minimize_scalar

import fluidnet as fn
from plants.checks import (
    ATMOSPHERE,
    BAR,
    GRAVITY,
    agree,
    between,
    conserved,
    isentropic_change,
    log_uniform,
    look_up,
    throat_area,
)

HOTWELL_HEIGHT = 5.0


def steam_plant(rng):
    """A once-through boiler at full or part load drives two turbines, with a bleed between."""
    design_flow, design_pressure = log_uniform(rng, 1, 30), rng.uniform(30, 110) * BAR
    steam_temperature, load = rng.uniform(690, 810), rng.choice([1, rng.uniform(0.45, 1)])
    vacuum, bleed_pressure = rng.uniform(0.08, 0.3) * BAR, rng.uniform(5, 10) * BAR
    efficiencies = {"high": rng.uniform(0.7, 0.86), "low": rng.uniform(0.7, 0.86)}
    condensing = look_up("T", "Water", P=vacuum, Q=0)
    feed_enthalpy = look_up("H", "Water", P=vacuum, T=condensing - 3)
    live = look_up("H", "Water", P=design_pressure, T=steam_temperature)
    fall = isentropic_change("Water", design_pressure, live, bleed_pressure)
    bled = live + efficiencies["high"] * fall
    firing = load * design_flow * (live - feed_enthalpy)
    nozzles = {
        "high": design_flow / _choked_flux(design_pressure, live),
        "low": 0.9 * design_flow / _choked_flux(bleed_pressure, bled),
    }

    net = fn.Network()
    hotwell = {"P": vacuum, "T": condensing - 3, "elevation": HOTWELL_HEIGHT}
    net.add(fn.Plenum("hotwell", fluid="Water", **hotwell))
    for name in ("suction", "discharge", "feed"):
        net.add(fn.Junction(name, fluid="Water"))
    for name in ("steam", "chest", "crossover", "exhaust", "process", "lance"):
        net.add(fn.Junction(name, fluid="Water", elevation=HOTWELL_HEIGHT))
    venturi = _add_boiler(net, rng, design_flow, design_pressure, firing, steam_temperature)
    net.add(fn.Valve("throttle", "steam", "chest", area=4 * nozzles["high"]))
    stages = {"high": ("chest", "crossover"), "low": ("crossover", "exhaust")}
    for name, ends in stages.items():
        net.add(fn.Turbine(name, *ends, area=nozzles[name], efficiency=efficiencies[name]))
    dumping = rng.choice([0, 0, rng.uniform(0.05, 0.3)])
    net.add(fn.Valve("dump", "steam", "exhaust", area=nozzles["high"], opening=dumping))

    net.add(fn.Plenum("air", fluid="Water", P=ATMOSPHERE, quality=1, elevation=HOTWELL_HEIGHT))
    safety = {"set_pressure": 1.25 * design_pressure, "reseat_pressure": 1.2 * design_pressure}
    net.add(fn.ReliefValve("safety", "steam", "air", area=nozzles["high"], **safety))
    net.add(fn.Pipe("soot_line", "steam", "lance", length=20, diameter=0.04))
    net.add(fn.Valve("soot_blower", "lance", "air", diameter=0.015, opening=0))
    process_pressure = rng.uniform(2, 4) * BAR
    reducer = {"set_pressure": process_pressure, "droop": 0.1 * BAR, "area": 0.4 * nozzles["low"]}
    net.add(fn.Regulator("reducer", "crossover", "process", **reducer))
    users = {"area": 0.4 * nozzles["low"], "opening": rng.choice([0.02, rng.uniform(0.2, 1)])}
    net.add(fn.Valve("users", "process", "air", **users))
    cooling = condensing - rng.uniform(15, 25)
    _add_condenser(net, design_flow, vacuum, cooling, condensing)

    result = net.steady()
    conserved(result)
    final = result.final
    agree("the steam's temperature", final["steam.T"], steam_temperature, absolute=0.01)
    rise = look_up("H", "Water", P=final["steam.P"], T=steam_temperature)
    rise -= look_up("H", "Water", P=final["feed.P"], T=final["feed.T"])
    agree("the feed", final["feed_valve.flow"], firing / (rise + GRAVITY * HOTWELL_HEIGHT), 1e-4)
    for name, (inlet, outlet) in stages.items():
        P, h, flow = final[f"{inlet}.P"], final[f"{inlet}.h"], final[f"{name}.flow"]
        work = -efficiencies[name] * isentropic_change("Water", P, h, final[f"{outlet}.P"])
        agree(
            f"the {name}-pressure turbine's power", abs(final[f"{name}.power"]), flow * work, 3e-3
        )
        agree(f"the {name}-pressure turbine's flow", flow, nozzles[name] * _choked_flux(P, h), 5e-3)
    P, T = final["discharge.P"], final["discharge.T"]
    margin = P - look_up("P", "Water", T=T, Q=0)
    expected = venturi * math.sqrt(2 * look_up("D", "Water", P=P, T=T) * margin)
    agree("the recirculation", final["recirculation.flow"], expected, 0.01)
    for idle in ("safety", "soot_line"):
        agree(f"{idle}.flow", final[f"{idle}.flow"], 0, absolute=1e-7 * design_flow)
    between("the process's pressure", final["process.P"], ATMOSPHERE - 1, process_pressure + 1)
    condensate = final["condenser.hot_outlet_temperature"]
    between("the condensate's temperature", condensate, cooling - 0.01, condensing + 0.5)
    leaving = look_up("H", "Water", P=vacuum, T=min(condensate, condensing - 0.01))
    rejected = (final["low.flow"] + final["dump.flow"]) * (final["exhaust.h"] - leaving)
    agree("the condenser's heat", final["condenser.heat"], rejected, 5e-3)
    return result


def _add_boiler(net, rng, flow, pressure, firing, steam_temperature):
    """Add the feed train and the boiler, and return the area of the recirculation's throat."""
    net.add(fn.Loss("strainer", "hotwell", "suction", loss_coefficient=4, area=flow / 1000))
    rated = 1.15 * flow / 990
    curve = fn.Table([0, rated, 1.6 * rated], [1.7 * pressure, 1.45 * pressure, 0.9 * pressure])
    net.add(fn.Pump("feed_pump", "suction", "discharge", curve=curve, efficiency=0.72))
    throat = throat_area(0.15 * flow, 990, 1.45 * pressure)
    net.add(fn.CavitatingVenturi("recirculation", "discharge", "hotwell", area=throat))
    control = {"kp": -1e-3, "ki": -2e-5, "minimum": 0.05, "maximum": 1}
    net.add(fn.PID("control", measurement="steam.T", set_point=steam_temperature, **control))
    area = throat_area(1.5 * flow, 990, 0.25 * pressure)
    net.add(fn.Valve("feed_valve", "discharge", "feed", area=area, opening="control"))
    tubes = {"length": rng.uniform(40, 90), "diameter": 0.03, "area": flow / 400}
    cells = rng.choice([5, 10, 20])
    net.add(
        fn.Pipe("boiler", "feed", "steam", roughness=2e-5, heat=firing, segments=cells, **tubes)
    )
    return throat


def _add_condenser(net, flow, vacuum, cooling, condensing):
    duty = 2.6e6 * flow
    water = duty / (4180 * 7)
    net.add(fn.Plenum("intake", fluid="Water", P=2.5 * BAR, T=cooling))
    net.add(fn.Plenum("outfall", fluid="Water", P=1.5 * BAR, T=cooling))
    net.add(fn.Junction("water_box", fluid="Water"))
    net.add(
        fn.Orifice("balancing", "water_box", "outfall", area=throat_area(water, 998, 0.8 * BAR))
    )
    net.add(
        fn.HeatExchanger(
            "condenser",
            "exhaust",
            "hotwell",
            "intake",
            "water_box",
            length=6,
            hot_diameter=0.05,
            hot_area=flow / (40 * look_up("D", "Water", P=vacuum, Q=1)),
            cold_diameter=0.022,
            cold_area=water / 2000,
            conductance=1.3 * duty / (condensing - cooling - 4),
            segments=10,
        )
    )


def _choked_flux(P, h):
    """The greatest mass flux along CoolProp's isentrope."""
    entropy = look_up("S", "Water", P=P, H=h)

    def negative_flux(ratio):
        throat = {"P": ratio * P, "S": entropy}
        speed = math.sqrt(2 * (h - look_up("H", "Water", **throat)))
        return -look_up("D", "Water", **throat) * speed

    return -minimize_scalar(negative_flux, bounds=(0.4, 0.75), options={"xatol": 2e-3}).fun
