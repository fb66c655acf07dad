"""Water distribution: looped mains on hills, in pressure zones."""

import math
from collections import defaultdict

import fluidnet as fn
from plants.checks import (
    ATMOSPHERE,
    BAR,
    GRAVITY,
    agree,
    between,
    check_water_pipe,
    circle,
    conserved,
    log_uniform,
    throat_area,
)

WEIGHT = 999 * GRAVITY
BORES = (0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0, 1.2, 1.5, 2.0)
BLOCK = 150.0
# In meters. Each zone's grade is 30 or more above its highest ground, and its mains are sized to
# lose at most 10 at peak demand, so every pressure stays well above the atmosphere's.
RELIEF, ALLOWED_LOSS = 40.0, 10.0
UPPER_GROUND, UPPER_GRADE = 50.0, 125.0
LOWER_GROUND, LOWER_GRADE = 5.0, 77.0


def town(rng, junctions=None):
    """Tanks and pumps feed an upper zone, which feeds lower ones through reducing stations."""
    junctions = junctions or round(log_uniform(rng, 20, 300))
    works = _Waterworks(rng, junctions)
    result = works.net.steady()
    conserved(result)
    works.check(result.final)
    return result


def city(rng):
    """A town of thousands of junctions."""
    return town(rng, rng.randint(1000, 4000))


class _Waterworks:
    """A network, with the records that its checks need. Its size counts the street junctions."""

    def __init__(self, rng, junctions):
        self.rng, self.net = rng, fn.Network()
        self.heights, self.sources, self.paths, self.pipes = {}, {}, {}, {}
        self.demands, self.settings, self.shutoffs, self.idle = {}, {}, {}, []
        self.peak = defaultdict(float)  # kg/s for which the mains to a junction are sized
        self.usage = rng.choice([rng.uniform(0.5, 1), rng.uniform(0.02, 0.15)])  # day or night
        self.net.add(fn.Plenum("customers", fluid="Water", P=ATMOSPHERE, T=288))

        zones = rng.randint(1, 2 + junctions // 500)
        each = round(0.3 * junctions / zones)
        upper = self.add_streets("upper", junctions - zones * each, UPPER_GROUND)
        for number in range(zones):
            lower = self.add_streets(f"lower{number}", each, LOWER_GROUND)
            entries = list(lower.values())
            demand = sum(self.peak[name] for name in entries)
            self.add_mains(lower)
            for entry in [entries[0], *rng.sample(entries[1:], rng.randint(0, 1))]:
                self.add_station(rng.choice(list(upper.values())), entry, demand)
        streets = list(upper.values())
        demand = sum(self.peak[name] for name in streets)
        pumps = rng.randint(2, 4 + junctions // 500)
        for number in range(pumps):
            self.add_pump(number, rng.choice(streets), demand / pumps)
        tanks = rng.sample(streets[1:], rng.randint(1, 2 + junctions // 500))
        for number, street in enumerate([streets[0], *tanks]):
            self.add_source(f"tank{number}", UPPER_GRADE + rng.uniform(-2, 2))
            self.add_pipe(f"tank{number}", street, rng.uniform(80, 300), _bore_for(demand, 2e-3))
        self.add_mains(upper)
        everywhere = [name for name in self.heights if name.startswith("street")]
        for number in range(2 + junctions // 25):
            self.add_idle_branch(number, rng.choice(everywhere), looped=number % 2)

    def add_junction(self, name, height):
        self.heights[name] = height
        self.net.add(fn.Junction(name, fluid="Water", elevation=height))
        return name

    def add_source(self, name, height):
        self.heights[name], self.sources[name] = height, self.rng.uniform(279, 298)
        state = {"P": ATMOSPHERE, "T": self.sources[name], "elevation": height}
        self.net.add(fn.Plenum(name, fluid="Water", **state))

    def add_path(self, kind, name, a, b, **keywords):
        self.paths[name] = (a, b)
        self.net.add(kind(name, a, b, **keywords))
        return name

    def add_pipe(self, a, b, length, diameter):
        if self.rng.random() < 0.5:  # A map does not know which way the water goes.
            a, b = b, a
        name, roughness = f"pipe{len(self.pipes)}", log_uniform(self.rng, 1e-5, 1e-3)
        length = max(length, 1.2 * abs(self.heights[a] - self.heights[b]))
        self.pipes[name] = {"length": length, "diameter": diameter, "roughness": roughness}
        return self.add_path(fn.Pipe, name, a, b, **self.pipes[name])

    def add_streets(self, zone, count, ground):
        """Add junctions and their demands on rolling ground, and return them by grid position."""
        rng, width, streets = self.rng, math.ceil(math.sqrt(count)), {}
        waves = [(rng.uniform(0.2, 0.7), rng.uniform(0, math.tau)) for _ in range(2)]
        for index in range(count):
            place = divmod(index, width)
            hill = sum(math.sin(k * x + phase) for x, (k, phase) in zip(place, waves, strict=True))
            height = ground + RELIEF * (0.5 + 0.23 * hill + rng.uniform(-0.04, 0.04))
            name = streets[place] = self.add_junction(f"street_{zone}_{index}", height)
            if index == count - 1 or rng.random() < 0.75:
                self.peak[name] = log_uniform(rng, 0.05, 1.5)
                self.demands[name] = self.usage * self.peak[name]
                self.add_path(
                    fn.MassFlow, f"{name}_tap", name, "customers", flow=self.demands[name]
                )
        return streets

    def add_mains(self, streets):
        """A tree from the first junction that could carry the peak alone, and cross connections."""
        rng, carried = self.rng, {place: self.peak[name] for place, name in streets.items()}
        gradient = ALLOWED_LOSS / (1.3 * BLOCK * max(map(sum, streets)))
        for row, column in reversed(list(streets)[1:]):
            here = streets[row, column]
            neighbors = [
                place for place in ((row - 1, column), (row, column - 1)) if place in streets
            ]
            rng.shuffle(neighbors)
            parent, *others = neighbors
            carried[parent] += carried[row, column]
            diameter = _bore_for(carried[row, column], gradient)
            self.add_pipe(streets[parent], here, BLOCK * rng.uniform(0.5, 1.3), diameter)
            if others and rng.random() < 0.55:
                end = streets[others[0]]
                closed = rng.random() < 0.15
                if closed:
                    gate = self.add_junction(f"{here}_gate", self.heights[end])
                    shut = {"diameter": 0.1, "opening": 0}
                    self.idle.append(self.add_path(fn.Valve, f"{here}_valve", gate, end, **shut))
                    end = gate
                pipe = self.add_pipe(
                    end, here, BLOCK * rng.uniform(0.5, 1.5), rng.choice(BORES[:3])
                )
                if closed:
                    self.idle.append(pipe)

    def add_station(self, street, entry, demand):
        self.peak[street] += demand
        inlet = self.add_junction(f"{entry}_inlet", self.heights[entry])
        self.add_pipe(street, inlet, self.rng.uniform(200, 600), _bore_for(demand, 4e-3))
        grade = LOWER_GRADE + self.rng.uniform(-2, 2)
        setting = {
            "set_pressure": ATMOSPHERE + WEIGHT * (grade - self.heights[entry]),
            "droop": self.rng.choice([0, 0.2 * BAR]),
            "area": throat_area(demand, 999, BAR),
        }
        name = self.add_path(fn.Regulator, f"{entry}_reducer", inlet, entry, **setting)
        self.settings[name] = setting

    def add_pump(self, number, street, duty):
        rng, level = self.rng, self.rng.uniform(20, 45)
        self.peak[street] += duty
        self.add_source(f"well{number}", level)
        outlet = self.add_junction(f"outlet{number}", level - 3)
        beyond = self.add_junction(f"beyond{number}", level - 3)
        rise, rated = WEIGHT * (UPPER_GRADE + 5 - level), duty / 999
        curve = fn.Table([0, 0.5 * rated, rated, 2 * rated], [1.33 * rise, 1.25 * rise, rise, 0])
        # Some are on standby, and some turned down too far to open their check valves.
        speed = rng.choice([1, 1, 0.9, 0.8, 0]) if number else 1
        drive = {"curve": curve, "speed": speed, "efficiency": rng.uniform(0.65, 0.85)}
        self.add_path(fn.Pump, f"pump{number}", f"well{number}", outlet, **drive)
        diameter = _bore_for(duty, 4e-3)
        self.add_path(fn.CheckValve, f"check{number}", outlet, beyond, diameter=diameter, cd=0.7)
        self.add_pipe(beyond, street, rng.uniform(200, 800), diameter)
        self.shutoffs[f"check{number}"] = speed**2 * 1.33 * rise + WEIGHT * 3 + ATMOSPHERE

    def add_idle_branch(self, number, street, looped):
        """Mains to a site with no customers yet: a dead end, or a ring from one junction."""
        rng, stops = self.rng, [street]
        for index in range(rng.randint(1 + looped, 4)):
            height = self.heights[street] + rng.uniform(-8, 5)
            stops.append(self.add_junction(f"site{number}_{index}", height))
        for a, b in zip(stops, stops[1:] + [street] * looped, strict=False):
            pipe = self.add_pipe(a, b, rng.uniform(30, 200), rng.choice(BORES[:2]))
            if not looped:  # A ring on a slope may circulate, within its pipes' law.
                self.idle.append(pipe)

    def check(self, final):
        flows = {name: final[f"{name}.flow"] for name in self.paths}
        pressures = {name: final[f"{name}.P"] for name in self.heights}
        temperatures = {name: final[f"{name}.T"] for name in self.heights}
        tolerance = 1e-6 + 1e-8 * sum(self.demands.values())
        inflows, passing = defaultdict(float), defaultdict(float)
        for name, (a, b) in self.paths.items():
            flow = self.demands[a] if b == "customers" else flows[name]
            inflows[a] -= flow
            inflows[b] += flow
            passing[b if flow > 0 else a] += abs(flow)
        # Friction and the pumps turn at most some 20 bar into heat, and 4 bar is worth 0.1 K.
        coldest, warmest = min(self.sources.values()) - 0.1, max(self.sources.values()) + 0.5
        for name in self.heights:
            between(f"{name}.P", pressures[name], BAR, 20 * BAR)
            # Still water takes its neighbors' enthalpy, so is cooler where its pressure is higher.
            chill = pressures[name] / 4.1e6 if passing[name] < 10 * tolerance else 0
            between(f"{name}.T", temperatures[name], coldest - chill, warmest)
            if name not in self.sources:
                agree(f"the net flow into {name}", inflows[name], 0, absolute=tolerance)
        for name, size in self.pipes.items():
            a, b = self.paths[name]
            ends = (pressures[a], pressures[b]), (temperatures[a], temperatures[b])
            check_water_pipe(name, flows[name], *ends, self.heights[b] - self.heights[a], size)
        for name in self.idle:
            agree(f"the flow in idle {name}", flows[name], 0, absolute=5 * tolerance)
        for name, setting in self.settings.items():
            between(f"{name}.flow", flows[name], low=-tolerance)
            target, outlet = setting["set_pressure"], pressures[self.paths[name][1]]
            highest = target + 20 if flows[name] > tolerance else math.inf
            between(f"the pressure after {name}", outlet, target - setting["droop"] - 20, highest)
        for name, shutoff in self.shutoffs.items():
            between(f"{name}.flow", flows[name], low=-tolerance)
            margin = shutoff - pressures[self.paths[name][1]]
            if abs(margin) > 500:
                agree(f"the state of {name} (1 is open)", int(flows[name] > tolerance), margin > 0)


def _bore_for(flow, gradient):
    """The smallest standard main that carries a mass flow within a hydraulic gradient."""
    for diameter in BORES:
        if 0.04 / diameter * (flow / (999 * circle(diameter))) ** 2 / (2 * GRAVITY) <= gradient:
            break
    return diameter
