"""The benchmark cases on fluidnet, through its public names and with its default settings.

Each function builds a network and returns a function that solves it and gives its answers. Those
whose names end in `_arrays` build the same network with `add_array`.
"""

import math

import numpy as np
from peers.constants import BLOWDOWN, CHAIN, GRID, HAMMER, PLATE, grid_edges
from peers.town import DOWNTOWN, GRAVITY, SUBURBAN, WATER, town as town_plan

import fluidnet as fn


def blowdown(_=1):
    case, net = BLOWDOWN, fn.Network()
    gas = {"fluid": "Nitrogen", "T": case.T}
    bottle = net.add(fn.Volume("bottle", volume=case.volume, P=case.P, **gas))
    ambient = net.add(fn.Plenum("ambient", P=case.back_pressure, **gas))
    net.add(fn.Orifice("nozzle", bottle, ambient, diameter=case.diameter, cd=case.cd))

    def solve():
        result = net.simulate(case.times[-1])
        return [result.at(time)[name] for name in ("bottle.P", "bottle.T") for time in case.times]

    return solve


def chain(count):
    case, net = CHAIN, fn.Network()
    gas = {"fluid": fn.IdealGas(gas_constant=case.gas_constant, gamma=case.gamma), "T": case.T}
    lumps = [net.add(fn.Plenum("supply", P=case.supply, **gas))]
    for i in range(1, count + 1):
        P = case.supply + (case.ambient - case.supply) * i / (count + 1)
        lumps.append(net.add(fn.Volume(f"volume{i}", volume=case.volume, P=P, **gas)))
        wall = net.add(fn.Node(f"wall{i}", T=case.T, capacity=case.capacity))
        net.add(fn.Tie(f"tie{i}", lumps[-1], wall, area=1.0, coefficient=case.conductance))
    lumps.append(net.add(fn.Plenum("ambient", P=case.ambient, **gas)))
    for i in range(count + 1):
        net.add(fn.Orifice(f"orifice{i}", *lumps[i : i + 2], diameter=case.diameter, cd=case.cd))

    def solve():
        solve.result = net.simulate(case.until)
        return [solve.result.final[f"volume{i}.P"] for i in (1, 10)]

    solve.network = net
    return solve


def chain_arrays(count):
    case, net = CHAIN, fn.Network()
    gas = {"fluid": fn.IdealGas(gas_constant=case.gas_constant, gamma=case.gamma), "T": case.T}
    supply = net.add(fn.Plenum("supply", P=case.supply, **gas))
    ambient = net.add(fn.Plenum("ambient", P=case.ambient, **gas))
    P = np.linspace(case.supply, case.ambient, count + 2)[1:-1]
    volume = net.add_array(fn.Volume, "volume", volume=case.volume, P=P, **gas)
    wall = net.add_array(fn.Node, "wall", shape=count, T=case.T, capacity=case.capacity)
    net.add_array(fn.Tie, "tie", volume, wall, area=1.0, coefficient=case.conductance)
    hole = {"diameter": case.diameter, "cd": case.cd}
    net.add_array(fn.Orifice, "orifice", volume[:-1], volume[1:], **hole)
    net.add(fn.Orifice("inlet", supply, volume[0], **hole))
    net.add(fn.Orifice("outlet", volume[-1], ambient, **hole))

    def solve():
        solve.result = net.simulate(case.until)
        return solve.result.final["volume.P"][[0, 9]]

    return solve


def grid(side):
    case, net = GRID, fn.Network()
    water = fn.Liquid(density=case.density, viscosity=case.viscosity, specific_heat=4182.0)
    lumps = [fn.Plenum("high", fluid=water, P=case.high, T=case.T)]
    lumps += [fn.Junction(f"junction{i}", fluid=water) for i in range(1, side * side - 1)]
    lumps.append(fn.Plenum("low", fluid=water, P=case.low, T=case.T))
    for lump in lumps:
        net.add(lump)
    sizes = {"length": case.length, "diameter": case.diameter, "roughness": case.roughness}
    for a, b in grid_edges(side):
        net.add(fn.Pipe(f"pipe{a}_{b}", lumps[a], lumps[b], **sizes))

    def solve():
        solve.result = net.steady()
        return [sum(solve.result.final[f"pipe0_{b}.flow"] for b in (1, side))]

    return solve


def grid_arrays(side):
    case, net = GRID, fn.Network()
    water = fn.Liquid(density=case.density, viscosity=case.viscosity, specific_heat=4182.0)
    net.add(fn.Plenum("high", fluid=water, P=case.high, T=case.T))
    net.add(fn.Plenum("low", fluid=water, P=case.low, T=case.T))
    junction = net.add_array(fn.Junction, "junction", shape=side * side - 2, fluid=water)
    sizes = {"length": case.length, "diameter": case.diameter, "roughness": case.roughness}
    a, b = np.array(grid_edges(side)).T - 1  # the two corners are no junctions
    first, last = a < 0, b == len(junction)
    inner = ~first & ~last
    net.add_array(fn.Pipe, "inlet", "high", junction[b[first]], **sizes)
    net.add_array(fn.Pipe, "pipe", junction[a[inner]], junction[b[inner]], **sizes)
    net.add_array(fn.Pipe, "outlet", junction[a[last]], "low", **sizes)

    def solve():
        solve.result = net.steady()
        return [solve.result.final["inlet.flow"].sum()]

    return solve


def town(count, water=None, crossing=SUBURBAN, seed=0):
    plan, net = town_plan(count, crossing, seed), fn.Network()
    water = water or fn.Liquid(density=WATER.density, viscosity=WATER.viscosity)
    state = {"fluid": water, "P": WATER.atmosphere, "T": WATER.T}
    net.add(fn.Plenum("customers", **state))
    for name, level in plan.levels.items():
        net.add(fn.Plenum(name, elevation=level, **state))
    for name, height in plan.heights.items():
        net.add(fn.Junction(name, fluid=water, elevation=height))
    for name, demand in plan.demands.items():
        net.add(fn.MassFlow(f"{name}_tap", name, "customers", flow=demand))
    for number, (a, b, length, diameter, roughness) in enumerate(plan.pipes):
        net.add(fn.Pipe(f"p{number}", a, b, length=length, diameter=diameter, roughness=roughness))

    def solve():
        solve.result = net.steady()
        final = solve.result.final
        return [
            (final[f"{name}.P"] - WATER.atmosphere) / WATER.density / GRAVITY for name in gauged
        ]

    gauged = list(plan.heights)[:: max(count // 20, 1)]
    solve.network = net
    return solve


def town_arrays(count):
    plan, net = town_plan(count), fn.Network()
    water = fn.Liquid(density=WATER.density, viscosity=WATER.viscosity)
    state = {"fluid": water, "P": WATER.atmosphere, "T": WATER.T}
    net.add(fn.Plenum("customers", **state))
    heights = np.array(list(plan.heights.values()))
    street = net.add_array(fn.Junction, "street", shape=count, fluid=water, elevation=heights)
    number = {name: index for index, name in enumerate(plan.heights)}
    taps = street[np.array([number[name] for name in plan.demands])]
    net.add_array(fn.MassFlow, "tap", taps, "customers", flow=np.array(list(plan.demands.values())))
    keys, fed = ("length", "diameter", "roughness"), len(plan.levels)
    a, b, *sizes = zip(*plan.pipes[:-fed], strict=True)
    ends = (street[np.array([number[name] for name in names])] for names in (a, b))
    net.add_array(fn.Pipe, "main", *ends, **dict(zip(keys, map(np.array, sizes), strict=True)))
    for (name, level), (a, b, *sizes) in zip(plan.levels.items(), plan.pipes[-fed:], strict=True):
        net.add(fn.Plenum(name, elevation=level, **state))
        ends = (street[number[end]] if end in number else end for end in (a, b))
        net.add(fn.Pipe(f"{name}_outlet", *ends, **dict(zip(keys, sizes, strict=True))))

    def solve():
        solve.result = net.steady()
        pressures = solve.result.final["street.P"][:: max(count // 20, 1)]
        return (pressures - WATER.atmosphere) / WATER.density / GRAVITY

    return solve


def downtown(count):
    return town(count, crossing=DOWNTOWN)


def real_town(count):
    """The town with water's own equation of state, which friction warms and pressure squeezes."""
    return town(count, "Water")


def plate(side, **output):
    case, net = PLATE, fn.Network()
    area, conductance = 1 / side**2, case.conductivity * case.thickness
    capacity = case.density * case.specific_heat * case.thickness * area
    edge, sink = net.add(fn.Boundary("edge", T=case.edge)), net.add(fn.Boundary("sky", T=case.sink))
    nodes = [net.add(fn.Node(f"node{i}", T=case.T, capacity=capacity)) for i in range(side * side)]
    for i, node in enumerate(nodes):
        net.add(fn.Radiation(f"glow{i}", node, sink, area=area, emissivity=case.emissivity))
    for i in range(0, side * side, side):
        net.add(fn.Conductor(f"hot{i}", edge, nodes[i], conductance=2 * conductance))
    for a, b in grid_edges(side):
        net.add(fn.Conductor(f"link{a}_{b}", nodes[a], nodes[b], conductance=conductance))

    def solve():
        solve.result = net.simulate(case.until, **output)
        final = solve.result.final
        # Every row of the plate is the same.
        return [sum(final[f"node{i}.T"] for i in range(side)) / side]

    return solve


def plate_arrays(side, **output):
    case, net = PLATE, fn.Network()
    area, conductance = 1 / side**2, case.conductivity * case.thickness
    capacity = case.density * case.specific_heat * case.thickness * area
    edge, sink = net.add(fn.Boundary("edge", T=case.edge)), net.add(fn.Boundary("sky", T=case.sink))
    node = net.add_array(fn.Node, "node", shape=(side, side), T=case.T, capacity=capacity)
    net.add_array(fn.Radiation, "glow", node, sink, area=area, emissivity=case.emissivity)
    net.add_array(fn.Conductor, "hot", edge, node[:, 0], conductance=2 * conductance)
    net.add_array(fn.Conductor, "along", node[:, :-1], node[:, 1:], conductance=conductance)
    net.add_array(fn.Conductor, "across", node[:-1], node[1:], conductance=conductance)

    def solve():
        solve.result = net.simulate(case.until, **output)
        return [solve.result.final["node.T"].mean()]

    return solve


def hammer(segments):
    case, net = HAMMER, fn.Network()
    water = fn.Liquid(density=case.density, viscosity=1e-3, sound_speed=case.sound_speed)
    weight, ambient = case.density * case.gravity, 101325.0
    source = net.add(fn.Plenum("source", fluid=water, P=ambient + weight * case.head, T=293.15))
    end = net.add(fn.Junction("end", fluid=water))
    drain = net.add(fn.Plenum("drain", fluid=water, P=ambient, T=293.15))
    sizes = {"length": case.length, "diameter": case.diameter, "friction": case.friction}
    net.add(fn.Pipe("pipe", source, end, segments=segments, **sizes))
    flow = case.density * case.velocity * math.pi / 4 * case.diameter**2
    net.add(fn.MassFlow("valve", end, drain, flow=fn.Table([0, case.closing], [flow, 0])))

    def solve():
        result = solve.result = net.simulate(case.until, start="steady")
        return case.peaks(result.time, (result["end.P"] - ambient) / weight)

    return solve
