"""The high-pressure droplet model of Yoo, Kim and Sohn, for any liquid in any gas."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from fluidnet.elements.contract.fields import initial, parameter, setting
from fluidnet.elements.contract.template import Template
from fluidnet.errors import ModelError
from fluidnet.expressions import Expression
from fluidnet.properties.base import Fluid
from fluidnet.properties.fluids import IdealGas, Liquid, RealFluid
from fluidnet.properties.mixtures.pairs import constants
from fluidnet.properties.mixtures.phase_equilibrium import usual_interaction
from fluidnet.properties.state import MAX_SPECIES
from fluidnet.results.pictures import History, Picture, Profile
from fluidnet.templates.droplet.gas_mixture import diffusion_constants, gas_request, mixture_of
from fluidnet.templates.droplet.gas_shells import FarGas, GasFace, GasShell, depths
from fluidnet.templates.droplet.shells import Face, Shell
from fluidnet.templates.droplet.surface import FILM_LAG, SURFACE_LAG, Surface, TransientSurface
from fluidnet.templates.droplet.tables import Pair, argument_at, look_up, tables_of

_FEWEST_GAS_SHELLS = 10  # they span a hundred radii
_REPORTS = {
    "diameter": ("diameter", "m"),
    "mass": ("mass", "kg"),
    "evaporation_rate": ("flow", "kg/s"),
    "surface_temperature": ("T", "K"),
    "surface_vapor_fraction": ("vapor_share", ""),
    "velocity": ("velocity", "m/s"),
    "distance": ("distance", "m"),
    "reynolds": ("reynolds", ""),
    "convected_heat": ("convected_heat", "W"),
    "radiated_heat": ("radiated_heat", "W"),
    "fiber_heat": ("fiber_heat", "W"),
    "critical": ("critical", ""),
    "gone": ("gone", ""),
}


class Droplet(Template):
    """A spherical droplet that warms, swells, takes up gas and vaporizes, at a fixed pressure."""

    liquid: Any = setting("fluid", doc="A pure fluid, or a Liquid")
    gas: Any = setting("fluid", doc="Around it")
    pressure: float = initial("Pa", above=0)
    gas_temperature: float = parameter("K", above=0, doc="Far from the droplet")
    diameter: float = initial("m", at_least=1e-7, doc="At the start")
    initial_temperature: float = initial("K", above=0, doc="Of the liquid")
    velocity: float = initial("m/s", 0.0, doc="Of the droplet, at the start")
    gas_velocity: float = parameter("m/s", 0.0, doc="Along the same line")
    drag: bool = setting("flag", True, doc="If false, the droplet keeps its velocity")
    vapor_fraction: float = parameter("", 0.0, at_least=0, at_most=1, doc="By mass, far away")
    emissivity: float = parameter("", 0.0, at_least=0, at_most=1, doc="0 for no radiation")
    wall_temperature: float = parameter("K", None, at_least=0, doc="By default, the gas's")
    fiber_diameter: float = initial("m", 0.0, at_least=0, doc="Of a fiber that it hangs from")
    fiber_conductivity: float = initial("W/(m K)", 1.4, above=0, doc="By default, silica's")
    critical_state: str = setting(
        "choice", "strip", choices=("strip", "hold"), doc="What a critical surface does"
    )
    equilibrium: str = setting(
        "choice", "SRK", choices=("SRK", "ideal"), doc="Ideal is Raoult's law, with no dissolving"
    )
    interaction: float = initial("", None, above=-1, doc="k_ij; by default the pair's, or 0")
    lewis_number: float = initial("", None, above=0, doc="Of the film; by default estimated")
    liquid_diffusivity: float = initial(
        "m^2/s", None, above=0, doc="Of the dissolved gas; by default estimated"
    )
    vapor: Any = setting("fluid", None, doc="What a Liquid gives off")
    latent_heat: float = initial("J/kg", None, above=0, doc="A constant; by default the vapor's")
    boiling_point: float = initial("K", None, above=0, doc="At 1 atm, for use with latent_heat")
    shells: int = setting("count", 20, at_least=1, at_most=1000, doc="Thinnest at the surface")
    stop: bool = setting("flag", True, doc="End the run when the droplet is gone")
    film: str = setting(
        "choice",
        "quasi-steady",
        choices=("quasi-steady", "transient"),
        doc="In a transient one, the gas stores heat and vapor",
    )
    gravity: float = parameter("m/s^2", 0.0, doc="For the gas's buoyancy; it moves no droplet")

    def check(self) -> None:
        liquid, vapor = self.liquid, self.vapor
        if not isinstance(liquid, RealFluid | Liquid):
            raise self.error(
                f"liquid: {liquid.name} is no pure liquid. Name one, or give a Liquid."
            )
        if vapor is None and isinstance(liquid, RealFluid):
            vapor = liquid
        elif vapor is None and liquid.name == "RP-1":
            vapor = self.convert("vapor", "n-Dodecane")
        if not isinstance(vapor, RealFluid | IdealGas):
            raise self.error(f"{liquid.name} needs a vapor: a pure fluid's name, or an IdealGas.")
        if any(isinstance(species, Liquid) for species in self.gas.species):
            raise self.error(f"gas: {self.gas.name} is a liquid. Give a gas.")
        if self.boiling_point and not self.latent_heat:
            raise self.error("boiling_point needs a latent_heat.")
        if isinstance(vapor, IdealGas):
            known = self.boiling_point or getattr(liquid, "has_vapor_pressure", True)
            if not (self.latent_heat and known):
                raise self.error(
                    "with an IdealGas for its vapor, give latent_heat, and either boiling_point "
                    "or the Liquid's vapor_pressure."
                )
        for one in (vapor, *self.gas.species):
            if isinstance(one, IdealGas) and not (one.viscosity and one.conductivity):
                raise self.error(f"{one.name} needs a viscosity and a conductivity. Give them.")
        if not isinstance(self.gas_temperature, Expression):
            try:
                far = self.gas.state(P=self.pressure, T=self.gas_temperature)
            except ModelError as error:
                raise self.error(f"gas: {error}") from None
            if far.quality < 1:
                raise self.error(f"its {self.gas.name} is no gas there. Raise gas_temperature.")
        self._vapor: Fluid = vapor
        self._ideal = self.equilibrium == "ideal" or self.latent_heat is not None

    def build(self) -> None:
        given = (self.interaction, self.latent_heat, self.boiling_point, self.liquid_diffusivity)
        self._tables = tables = tables_of(
            Pair(self.liquid, self._vapor, self.gas, self.pressure, self._ideal, *given)
        )
        h = self._initial_enthalpy()
        volume = math.exp(look_up(tables.liquid.ctypes.data, h)[1])
        mass = math.pi / 6 * self.diameter**3 / volume
        values = self._surface(mass)
        common = {"initial_mass": mass, "area": self["surface.area"]}
        loss = values["typical_flow"] * self["surface.loss"]
        inside = ((1 - np.linspace(1, 0, self.shells + 1) ** 2) ** 3).tolist()
        self._shells: list[Shell] = []
        for n in range(1, self.shells + 1):
            shell = Shell(
                f"shell{n}",
                liquid=tables,
                share=inside[n] - inside[n - 1],
                within=self._shells[-1]["enclosed"] if n > 1 else 0.0,
                enclosed=inside[n] * volume,
                h=h,
                **common,
            )
            self._shells.append(self.add(shell))
            if n > 1:
                self.add(
                    Face(f"face{n - 1}", *self._shells[-2:], loss=inside[n - 1] * loss, **common)
                )
        self._gas_shells: list[GasShell] = []
        if self.film == "transient":
            surface: Surface = self._add_gas(values)
        else:
            surface = self.add(Surface("surface", self._shells[-1], given=values))
        for name, (own, unit) in _REPORTS.items():
            self.publish(name, surface[own], unit)
        self.publish("area_ratio", (surface["diameter"] / self.diameter) ** 2, "")
        self.publish("center_temperature", self._shells[0]["T"], "K")
        shares = zip(np.diff(inside).tolist(), self._shells, strict=True)
        self.publish("dissolved_fraction", sum(share * x["dissolved"] for share, x in shares), "")
        self.publish("lifetime", self._lifetime, "s")

    def _add_gas(self, values: dict[str, Any]) -> TransientSurface:
        """Add the surface, with shells of gas around it."""
        vapor, gas, interaction = self._vapor, self.gas, self.interaction
        if interaction is None:
            interaction = usual_interaction(vapor, gas)
        mixture = mixture_of(vapor, gas, self.pressure, interaction, values["lewis_number"])
        response = SURFACE_LAG * values["initial_mass"] / values["typical_flow"]
        far = self.add(FarGas("far_gas", mixture=mixture, response=response))
        T, share = self.gas_temperature, values["vapor_fraction"]
        vars(far).update(given_temperature=T, given_vapor=share)
        # What is fixed is given to the shells as it is, which spares them its slopes.
        warms, wets = isinstance(T, Expression), isinstance(share, Expression)
        common = {name: self[f"surface.{name}"] for name in ("area", "diameter", "reach")} | {
            "mixture": mixture,
            "typical_flow": values["typical_flow"],
            "surface_temperature": self["surface.T"],
            "surface_vapor": self["surface.vapor_share"],
            "far_temperature": far["T"] if warms else T,
            "far_vapor": far["vapor_fraction"] if wets else share,
            "far_warming": far["warming"] if warms else 0.0,
            "far_wetting": far["wetting"] if wets else 0.0,
        }
        places, shells = depths(max(self.shells, _FEWEST_GAS_SHELLS)), self._gas_shells
        for n in range(1, len(places) // 2 + 1):
            inner, depth, outer = places[2 * n - 2 : 2 * n + 1]
            shells.append(
                self.add(GasShell(f"gas{n}", inner=inner, depth=depth, outer=outer, **common))
            )
        lengths = {name: self[f"surface.{name}"] for name in ("heat_length", "vapor_length")}
        for n, pair in enumerate(pairwise([*shells, far]), 1):
            self.add(GasFace(f"gas_face{n}", *pair, **lengths))
        given = values | {"mixture": mixture}
        return self.add(TransientSurface("surface", self._shells[-1], shells[0], given=given))

    def _initial_enthalpy(self) -> float:
        T, liquid, tables = self.initial_temperature, self.liquid, self._tables
        if isinstance(liquid, RealFluid) and T < liquid.triple_temperature:
            raise self.error(
                f"{liquid.name} freezes at {liquid.triple_temperature:.5g} K. "
                "Raise initial_temperature."
            )
        h = argument_at(tables.liquid, T)
        reached = look_up(tables.liquid.ctypes.data, h)[0]
        if abs(reached - T) > 0.01 or T >= getattr(self._vapor, "critical_temperature", math.inf):
            raise self.error(
                f"{liquid.name} is no liquid at {T:.5g} K. Check initial_temperature and its unit."
            )
        if tables.critical_place < math.inf:
            hottest = look_up(tables.surface.ctypes.data, tables.critical_place)[0]
            if T >= hottest:
                raise self.error(
                    f"its surface turns critical at {hottest:.5g} K, so there is no droplet to "
                    "start with. Lower initial_temperature or the pressure."
                )
        return h

    def _surface(self, mass: float) -> dict[str, Any]:
        tables, vapor, gas = self._tables, self._vapor, self.gas
        typical_flow = 2 * math.pi * self.diameter * 3e-5  # a gas's k / cp, in kg/(m s)
        self._instant = 0.01 * FILM_LAG * mass / typical_flow
        place = min(argument_at(tables.surface, self.initial_temperature), tables.boiling_place)
        factor, attraction = diffusion_constants(vapor, gas)
        wall = self.gas_temperature if self.wall_temperature is None else self.wall_temperature
        passed = ("gas_temperature", "gas_velocity", "vapor_fraction", "emissivity", "velocity")
        values = {name: getattr(self, name) for name in passed} | {
            "table": tables.surface,
            "liquid_table": tables.liquid,
            "vapor": vapor,
            "gas": gas,
            "gas_fractions": [*gas.own_shares, *[0.0] * MAX_SPECIES][:MAX_SPECIES],
            "vapor_request": gas_request(vapor),
            "gas_request": gas_request(gas),
            "vapor_molar_mass": vapor.molar_mass,
            "gas_molar_mass": gas.molar_mass,
            "diffusion_factor": factor,
            "attraction": attraction,
            "lewis_number": self.lewis_number or 0.0,
            "P": self.pressure,
            "wall_temperature": wall,
            "gravity": self.gravity,
            "initial_mass": mass,
            "typical_flow": typical_flow,
            "typical_speed": max(abs(self.velocity), 0.01),
            "typical_length": self.diameter,
            "critical_place": tables.critical_place,
            "freezing_point": getattr(self.liquid, "triple_temperature", 0.0),
            "fiber": self.fiber_conductivity * math.pi / 4 * self.fiber_diameter**2,
            "fiber_diameter": self.fiber_diameter,
            "strips": float(self.critical_state == "strip"),
            "moves": float(self.drag),
            "stops": self.stop,
            "place": place,
        }
        if gas == vapor and isinstance(gas, RealFluid):
            values["vapor_fraction"] = 1.0
        return values

    def longest_instant(self) -> float:
        return self._instant

    def _lifetime(self, result: Any) -> Any:
        surface = f"{self.name}.surface"
        return np.where(result[f"{surface}.gone"] > 0.5, result[f"{surface}.lifetime"], math.nan)

    def notes(self, result: Any) -> list[str]:
        real = constants(self._vapor) and constants(self.gas) and self.gas != self._vapor
        if self._tables.ideal and real and not self._ideal:
            return [
                f"{self.name}: {self.gas.name} would condense on the droplet or mix freely with "
                "it. It is taken as insoluble instead, so the result is rough."
            ]
        return []

    def pictures(self) -> list[Picture]:
        name, shells = self.name, [shell.name for shell in self._shells]
        temperatures = {x: f"{name}.{x.lower()}_temperature" for x in ("Surface", "Center")}
        radii: list[str | float] = [f"{shell}.radius" for shell in shells]
        inside = {"Temperature inside": "T", "Dissolved gas, by mass": "dissolved"}
        pictures: list[Picture] = [
            History("Surface area, over the initial", {"(d/d0)²": f"{name}.area_ratio"}),
            History("Temperature", temperatures),
            History("Evaporation rate", {"Rate": f"{name}.evaporation_rate"}),
            *(
                Profile(
                    title, radii, {"Liquid": [f"{x}.{key}" for x in shells]}, "Radius", False, 6
                )
                for title, key in inside.items()
            ),
        ]
        if near := [shell.name for shell in self._gas_shells[: 2 * len(self._gas_shells) // 3]]:
            radii = [f"{shell}.radius" for shell in near]
            for title, key in (("Temperature outside", "T"), ("Vapor, by mass", "vapor_fraction")):
                curves = {"Gas": [f"{shell}.{key}" for shell in near]}
                pictures.append(Profile(title, radii, curves, "Radius", False, 6))
        if isinstance(self.gas_velocity, Expression) or self.velocity or self.gas_velocity:
            pictures.append(History("Velocity", {"Droplet": f"{name}.velocity"}))
        return pictures
