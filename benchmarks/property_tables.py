"""How close the property tables are to CoolProp, and how much faster: `python property_tables.py`.

States are sampled in (P, T), from a seed, and looked up by CoolProp's P and h.
"""

import argparse
import time

import CoolProp
import numpy as np
from scipy.optimize import minimize_scalar

from fluidnet.compiling import jit
from fluidnet.compiling.memory import pointer
from fluidnet.properties import state as protocol
from fluidnet.properties.fluids import RealFluid

FLUIDS = ["Helium", "Nitrogen", "Oxygen", "ParaHydrogen", "Methane", "Water"]
REGIONS = ["whole range", "beside saturation", "near critical"]


def sample(fluid, truth, region, random):
    """Put CoolProp at a random state of one phase."""
    Tc, triple = fluid.critical_temperature, fluid.triple_temperature
    if region == "whole range":
        P = np.exp(random.uniform(np.log(100), np.log(fluid.highest_pressure)))
        T = np.exp(random.uniform(np.log(triple), np.log(truth.Tmax())))
        truth.update(CoolProp.PT_INPUTS, P, T)
    elif region == "beside saturation":  # liquid or vapor, within 4 kJ/kg of the line
        side = int(random.integers(2))
        truth.update(CoolProp.QT_INPUTS, side, random.uniform(triple, 0.99 * Tc))
        h = truth.hmass() + (2 * side - 1) * random.uniform(1, 4e3)
        truth.update(CoolProp.HmassP_INPUTS, h, truth.p())
    else:
        density = fluid.critical_density * random.uniform(0.5, 1.5)
        truth.update(CoolProp.DmassT_INPUTS, density, Tc * random.uniform(0.99, 1.03))


def errors(fluid, region, count):
    """Errors in density, T, and the speed of sound from differences of the tables' density."""
    truth, random = CoolProp.AbstractState("HEOS", fluid.name), np.random.default_rng(1)
    like, rows = fluid.state(P=1e5, T=400), []
    while len(rows) < count:
        try:
            sample(fluid, truth, region, random)
            speed = truth.speed_sound()
        except ValueError:  # solid, or two phases
            continue
        state = protocol.at_enthalpy(like, truth.p(), truth.hmass())
        if state.outside > 0:
            continue
        step = state.P * (1e-7 if state.quality or region == "near critical" else 1e-4)
        ahead = protocol.at_enthalpy(like, state.P + step, state.h + step / state.density)
        by_slope = np.sqrt(step / (ahead.density - state.density))
        rows.append(
            [state.density / truth.rhomass() - 1, state.T - truth.T(), by_slope / speed - 1]
        )
    return np.abs(rows)


def largest_flux(truth, P, h, back):
    """The largest flux down to a back pressure, on CoolProp's isentrope."""
    truth.update(CoolProp.HmassP_INPUTS, h, P)
    entropy = truth.smass()

    def loss(throat):
        truth.update(CoolProp.PSmass_INPUTS, throat, entropy)
        return -truth.rhomass() * np.sqrt(max(2 * (h - truth.hmass()), 0))

    throats = np.geomspace(back, 0.9999 * P, 40)
    best = int(np.argmin([loss(throat) for throat in throats]))
    bounds = throats[max(best - 1, 0)], throats[min(best + 1, 39)]
    return -min(minimize_scalar(loss, bounds=bounds, options={"xatol": 1e-9 * P}).fun, loss(back))


def flux_errors(fluid, count):
    """Errors in the flux of gas, liquid and flashing flow, choked or not."""
    truth, random, rows = CoolProp.AbstractState("HEOS", fluid.name), np.random.default_rng(1), []
    liquid, vapor = (fluid.state(P=0.3 * fluid.critical_pressure, quality=q) for q in (0, 1))
    while len(rows) < count:
        P = fluid.critical_pressure * np.exp(random.uniform(-2.5, 2))
        h = liquid.h + (vapor.h - liquid.h) * random.uniform(-0.5, 2)
        back = max(P * random.choice([0.99, 0.8, 0.5, 0.1]), 1.1 * fluid.triple_pressure)
        state = protocol.at_enthalpy(liquid, P, h)
        try:
            if state.outside < 0:
                rows.append(protocol.expand(state, back).flux / largest_flux(truth, P, h, back) - 1)
        except ValueError:
            continue
    return np.abs(rows)


@jit.compiled("void(i8, i8)", "the look-ups")
def look_up_many(buffer, count):
    p = pointer(buffer)
    P, h = p[protocol.PRESSURE], p[protocol.ENTHALPY]
    for index in range(count):
        protocol.ask(p, protocol.BY_ENTHALPY, P * (1 + 1e-7 * index), h)


def speedup(fluid):
    """CoolProp's time for a state by P and h, over the tables'."""
    state, truth = fluid.state(P=1e6, T=500), CoolProp.AbstractState("HEOS", fluid.name)
    buffer = np.zeros(64)
    protocol.write_state(buffer, state)
    look_up_many(buffer.ctypes.data, 0)  # compiles it
    start = time.process_time()
    look_up_many(buffer.ctypes.data, 1_000_000)
    middle = time.process_time()
    for index in range(1000):
        truth.update(CoolProp.HmassP_INPUTS, state.h, state.P + index)
    return 1000 * (time.process_time() - middle) / (middle - start)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fluids", nargs="*", default=FLUIDS)
    parser.add_argument("--count", type=int, default=3000, help="states in each region")
    arguments = parser.parse_args()
    fluids = [RealFluid(name) for name in arguments.fluids]
    print("Each cell: the error that 99 % of states are within, and the worst.\n")
    print("| Fluid | Region | Density | T, K | Speed of sound |\n" + "| --- " * 5 + "|")
    for fluid in fluids:
        for region in REGIONS:
            columns = errors(fluid, region, arguments.count).T
            cells = [f"{np.percentile(c, 99):.0e}, {c.max():.0e}" for c in columns]
            print(f"| {fluid.name} | {region} | {' | '.join(cells)} |")
    print("\n| Fluid | Orifice flux | Times faster than CoolProp |\n" + "| --- " * 3 + "|")
    for fluid in fluids:
        flux = flux_errors(fluid, arguments.count // 10)
        cell = f"{np.percentile(flux, 99):.0e}, {flux.max():.0e}"
        print(f"| {fluid.name} | {cell} | {speedup(fluid):.0f} |")


if __name__ == "__main__":
    main()
