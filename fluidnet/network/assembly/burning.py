"""Finds the lumps that hold a combustor's gas, and tells the paths into it what they bring."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import Any

from fluidnet.elements.engines.combustor import Combustor, Crossing
from fluidnet.elements.engines.nozzle import Nozzle
from fluidnet.elements.fluid.lumps import Junction, Lump, Volume
from fluidnet.elements.fluid.paths import Path
from fluidnet.elements.machines.machines import Turbine
from fluidnet.errors import ModelError, listing
from fluidnet.network.assembly.groups import Group
from fluidnet.network.assembly.initial_states import first_state
from fluidnet.network.catalog import Catalog
from fluidnet.network.topology import Topology
from fluidnet.properties.base import GAS_CONSTANT, Fluid
from fluidnet.properties.burned.combustion import ROOM, reactant
from fluidnet.properties.burned.gas import BurnedGas, as_inert, light_share
from fluidnet.properties.burned.tables import feed_enthalpy
from fluidnet.properties.fluids import Liquid
from fluidnet.properties.state import BY_TEMPERATURE, MAX_SPECIES
from fluidnet.units import ATMOSPHERE

_THIN = 100.0  # Pa, at which a real fluid is a perfect gas
_SAME = {"n-Dodecane": "RP-1", "n-Decane": "RP-1", "n-Propane": "Propane", "OrthoHydrogen": "H2"}
_LIQUIDS_ONLY = frozenset({"RP-1", "H2O2(L)"})


class Burning:
    """Burned gas reaches every lump that paths are drawn toward from a combustor, up to plenums."""

    def __init__(self, catalog: Catalog) -> None:
        self.gases: dict[Any, BurnedGas] = {}  # by lump
        self._crossings: list[tuple[Path, Any, Any]] = []  # each with its cold end and its hot one
        if not any(issubclass(cls, Combustor) for cls, _ in catalog.components.kinds()):
            return
        paths = catalog.components.members(Path)
        ends = {path: [catalog.port(path, port) for port in path.joined] for path in paths}
        self._spread(catalog, ends)
        for path, (a, b) in ends.items():
            own = vars(path)
            own["crossing"] = (Crossing,) if (a in self.gases) != (b in self.gases) else ()
            if path.crossing:
                own["hot_is_b"] = float(b in self.gases)
                self._crossings.append((path, a, b) if b in self.gases else (path, b, a))
            elif a in self.gases and self.gases[a].propellants != self.gases[b].propellants:
                raise path.error(
                    f"it joins gases burned from other propellants, in {a.name} and {b.name}. "
                    "Give their combustors the same fuel and oxidizer."
                )

    def _spread(self, catalog: Catalog, ends: dict[Path, list[Any]]) -> None:
        leaving = defaultdict(list)
        for path, (a, b) in ends.items():
            leaving[a].append((path, b))
        self.gases = {one: one.gas for one in catalog.components.members(Combustor)}
        waiting = list(self.gases)
        for lump in waiting:
            gas = self.gases[lump]
            for path, beyond in leaving[lump]:
                if beyond in self.gases or not isinstance(beyond, Volume | Junction):
                    continue
                # An injector may be drawn from the combustor to its manifold.
                fed = isinstance(lump, Combustor) and not isinstance(path, Nozzle | Turbine)
                if not (fed and set(map(_formula, beyond.fluid.species)) & set(_formulas(gas))):
                    self.gases[beyond] = gas
                    waiting.append(beyond)

    def admit(self, topology: Topology) -> None:
        """Fill the hot lumps and describe the feeds, once the cold lumps have their species."""
        if self.gases:
            topology.changed((Lump, Path))
        for lump, gas in self.gases.items():
            state = first_state(lump)
            light = as_inert(state)[0] if state else gas.own_shares[1]
            lump.admit_shares(gas, (1.0 - light, light, 0.0, 0.0))
        roles = {hot: self._roles(hot) for hot in self.gases if isinstance(hot, Combustor)}
        for path, cold, hot in self._crossings:
            if isinstance(cold, Junction) and hot in roles:
                vars(cold)["is_manifold"] = 1.0
            rows = [_counts_as(one, roles.get(hot, {})) for one in cold.medium.carried]
            rows += [[0.0] * 4] * (MAX_SPECIES - len(rows))
            keys = ("as_light", "as_fuel", "as_oxidizer", "shifts")
            vars(path).update(zip(keys, map(list, zip(*rows, strict=True)), strict=True))
            vars(path)["burns"] = (hot.is_lit or hot["lit"]) if hot in roles else 0.0

    def set_enthalpies(self, groups: Sequence[Group]) -> None:
        """A hot volume's keywords describe an ordinary fluid, whose enthalpy has another zero."""
        for group in groups if self.gases else ():
            if issubclass(group.cls, Volume):
                for row, lump in enumerate(group.elements):
                    if lump in self.gases:
                        group.column("enthalpy")[row] = as_inert(first_state(lump))[1]

    def notes(self, result: Any) -> list[str]:
        """Name the combustors that still wait for their ignition."""
        combustors = [x for x in self.gases if isinstance(x, Combustor)]
        return [
            f"{one.name}: it was not lit, so nothing burned in it. Its ignition must hold at some "
            "time in the run, or at time 0 in a steady solve."
            for one in combustors
            if not isinstance(one.ignition, float) and result.final.get(f"{one.name}.lit") == 0
        ]

    def _roles(self, combustor: Combustor) -> dict[Fluid, tuple[int, str]]:
        """Which species are its fuel (0) and its oxidizer (1), with their names in CEA."""
        feeds = [(path, cold) for path, cold, hot in self._crossings if hot is combustor]
        fed = {one for path, cold in feeds if not isinstance(path, Nozzle) for one in _in(cold)}
        gas, roles = combustor.gas, {}
        for one in fed:
            if _formula(one) in _formulas(gas):
                side = _formulas(gas).index(_formula(one))
                roles[one] = side, gas.propellants[side]
        missing = sorted({0, 1} - {side for side, _ in roles.values()})
        others = [one for one in fed if one not in roles and isinstance(one, Liquid)]
        if len(missing) == len(others) == 1:  # a liquid that the user described
            roles[others[0]] = missing[0], gas.propellants[missing[0]]
        elif missing and sum(isinstance(lump, Combustor) for lump in self.gases) == 1:
            key = ("fuel", "oxidizer")[missing[0]]
            found = f"only {listing(sorted(one.name for one in fed))}" if fed else "nothing"
            raise combustor.error(
                f"its {key} is {getattr(combustor, key)}, but {found} can reach it. Join a path "
                "that brings that fluid, or give a Liquid of your own that name."
            )
        return roles


def _in(lump: Lump) -> tuple[Fluid, ...]:
    return tuple(lump.medium.species)


def _formula(species: Fluid) -> str:
    return reactant(_SAME.get(species.name, species.name), None)[0].removesuffix("(L)")


def _formulas(gas: BurnedGas) -> list[str]:
    return [name.removesuffix("(L)") for name in gas.propellants]


def _counts_as(carried: Fluid, roles: dict[Fluid, tuple[int, str]]) -> list[float]:
    """Its shares of light inert gas, of fuel and of oxidizer, and the shift of its enthalpy."""
    row = [0.0] * 4
    for one, share in zip(carried.species, carried.fractions, strict=True):
        if one in roles:
            row[1 + roles[one][0]] += share
        elif not isinstance(one, Liquid):
            row[0] += share * light_share(GAS_CONSTANT / one.molar_mass)
        row[3] += share * _shift(one, roles[one][1] if one in roles else None)
    return row


@cache
def _shift(species: Fluid, name: str | None) -> float:
    """CEA's enthalpy less the fluid's own. An inert fluid has none as a gas at room temperature."""
    as_liquid = isinstance(species, Liquid) or name in _LIQUIDS_ONLY
    T = reactant(name, None)[1] if name and as_liquid else ROOM
    own = species.unchecked_state(BY_TEMPERATURE, ATMOSPHERE if as_liquid else _THIN, T).h
    if name is None:
        return -own
    try:
        return feed_enthalpy(name if as_liquid else name.removesuffix("(L)"), T) - own
    except ModelError as error:
        raise ModelError(f"{species.name} cannot be burned as {name}: {error}") from None
