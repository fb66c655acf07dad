"""A chamber's warnings and plots."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from fluidnet.compiling.memory import Floats
from fluidnet.elements.contract.template import Template
from fluidnet.errors import ModelError
from fluidnet.expressions import Expression
from fluidnet.properties.fluids import Fluid, Liquid
from fluidnet.properties.state import BY_QUALITY
from fluidnet.results.pictures import History, Picture, Profile

# K: where each starts to melt, from handbooks, by the start of a built-in material's name.
_MELTS_AT = {"Copper": 1356, "SS304": 1673, "SS316": 1644, "Inconel718": 1533, "Ti6Al4V": 1877}
_MELTS_AT |= {"Al6061": 855, "Al5083": 847, "Inconel625": 1563, "Niobium": 2745}
_MELTS_AT |= {"GRCop84": 1353, "CuCrZr": 1343}
_COKES_AT = 600.0  # K, after Han, Cho and Cho
_SAMPLES = 200  # pressures, at most, at which the boiling point is found
_COKING_FLUIDS = ("RP-1", "Kerosene", "Kerosine", "n-Dodecane", "n-Decane")


def warnings(chamber: Template, result: Any) -> list[str]:
    """Melting, coking and boiling, each at its worst place and time."""
    cooled, found = len(chamber.cooled), []

    def over(parts: Sequence[Any], first: int, limit: Any, what: str, means: str) -> None:
        if limit is None or not parts:
            return
        T = _read(result, parts, "T")
        limits = np.broadcast_to(limit, T.shape)
        worst = station, step = np.unravel_index(np.argmax(T - limits), T.shape)
        if T[worst] > limits[worst]:
            when = f" and {result.time[step]:.4g} s" if len(result.time) > 1 else ""
            found.append(
                f"{chamber.name}: {what} reached {T[worst]:.0f} K at x = "
                f"{chamber.rings[first + station].x:z.3f} m{when}, above the {limits[worst]:.0f} K "
                f"at which {means}."
            )

    liner = chamber.melting_temperature or _melts_at(chamber.wall_material)
    skirt = _melts_at(chamber.extension_material) if chamber.extension_material else liner
    skirt = chamber.extension_melting_temperature or skirt
    cokes = chamber.coolant.name in _COKING_FLUIDS or chamber.coolant_side == "kerosene"
    coking = chamber.coking_temperature or (_COKES_AT if cokes else None)
    over(chamber.walls[:cooled], 0, liner, "the liner", "melting starts")
    over(chamber.walls[cooled:], cooled, skirt, "the extension", "melting starts")
    over(chamber.floors, 0, coking, "the coolant-side wall", "coking starts")
    boiling = "coolant boiling starts at that pressure"
    over(chamber.floors, 0, _boiling_points(chamber, result), "the coolant-side wall", boiling)
    if isinstance(chamber.coolant, Liquid):
        over(chamber.lumps, 0, chamber.coolant.limits[1], "the coolant", "its property data end")
    return found


def _read(result: Any, parts: Sequence[Any], variable: str) -> Floats:
    names = [f"{part.name}.{variable}" for part in parts]
    return np.asarray(result.source.columns.read_many(names, result))


def _melts_at(material: Any) -> float | None:
    return next((T for name, T in _MELTS_AT.items() if material.name.startswith(name)), None)


def _boiling_points(chamber: Template, result: Any) -> Floats:
    """For each lump and time; infinite where it holds no liquid, or is past its critical point."""
    P, T, quality = (_read(result, chamber.lumps, name) for name in ("P", "T", "quality"))
    pressures = np.unique(P) if P.size < _SAMPLES else np.geomspace(P.min(), P.max(), _SAMPLES)
    lowest, species = np.full(P.shape, math.inf), chamber.lumps[0].medium.species
    nearest = np.minimum(np.searchsorted(pressures, P), len(pressures) - 1)
    wanted, line = np.unique(nearest[quality < 1]), np.full(len(pressures), math.inf)
    for fluid in species:
        line[wanted] = [_boiling_point(fluid, each) for each in pressures[wanted].tolist()]
        points = line[nearest]
        # Of several species, one that is far above its boiling point is a gas, such as a purge.
        is_liquid = (quality < 1) & ((T < 1.02 * points) | (len(species) == 1))
        lowest = np.where(is_liquid, np.minimum(lowest, points), lowest)
    return lowest


def _boiling_point(fluid: Fluid, P: float) -> float:
    if isinstance(fluid, Liquid):  # it has no vapor, but may have a vapor pressure
        state = fluid.unchecked_state(BY_QUALITY, P, 0.0)
        return state.T if state.outside <= 0 else math.inf
    try:
        return fluid.state(P=P, quality=0.0).T
    except ModelError:
        return math.inf


def pictures(chamber: Template) -> list[Picture]:
    """Profiles along the axis at the end of the run, and histories if the pressure changes."""
    name, cooled = chamber.name, len(chamber.cooled)

    def along(title: str, first: int, series: dict[str, tuple[Sequence[Any], str]]) -> Profile:
        names = {k: [f"{part.name}.{v}" for part in parts] for k, (parts, v) in series.items()}
        rings = chamber.rings[first : first + len(next(iter(names.values())))]
        return Profile(title, [ring.x for ring in rings], names, "Axial position", False, 1)

    temperatures: dict[str, tuple[Sequence[Any], str]] = {
        "Gas-side wall": (chamber.walls[:cooled], "T"),
        "Coolant-side wall": (chamber.floors, "T"),
        "Coolant": (chamber.lumps, "T"),
    }
    radii = {"Radius": [f"{name}.radius{n}" for n in range(1, len(chamber.rings) + 1)]}
    found: list[Picture] = [
        along("Heat flux from the gas", 0, {"Heat flux": (chamber.films, "flux")}),
        along("Temperatures in the jacket", 0, temperatures),
        along("Coolant pressure", 0, {"Total pressure": (chamber.lumps, "P")}),
        Profile("Contour", [ring.x for ring in chamber.rings], radii, "Axial position", False, 1),
    ]
    if skirt := chamber.walls[cooled:]:
        found.append(along("Extension temperature", cooled, {"Wall": (skirt, "T")}))
    if isinstance(chamber.gas_pressure, Expression):
        peaks = {
            "Gas-side wall": f"{name}.peak_wall_temperature",
            "Coolant-side wall": f"{name}.peak_coolant_side_temperature",
            "Coolant outlet": f"{name}.coolant_outlet_temperature",
        }
        ends = {"Chamber": f"{name}.pressure", "Jacket inlet": f"{name}.inlet.P"}
        found += [History("Peak temperatures", peaks), History("Pressures", ends)]
    return found
