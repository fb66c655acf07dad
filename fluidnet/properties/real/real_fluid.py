"""A pure fluid with CoolProp's equation of state."""

from functools import cache
from typing import Any

import numpy as np

from fluidnet.caching import jobs
from fluidnet.compiling import jit
from fluidnet.compiling.memory import Floats
from fluidnet.errors import ModelError
from fluidnet.properties import memo, state as protocol
from fluidnet.properties.base import EXPANDER, FUNCTION, MEMO, MOLAR_MASS, Fluid
from fluidnet.properties.cache import stored
from fluidnet.properties.expansion import expand_isentropically
from fluidnet.properties.real import one_fluid, table_layout as layout
from fluidnet.properties.real.names import coolprop_name
from fluidnet.properties.real.table_lookup import tabulated
from fluidnet.properties.state import State
from fluidnet.units import readable

# A boiling point rounded to two decimals could mean either phase, so it does not fix a state.
_ON_THE_LINE = 0.005  # K


def _constant(place: int, meaning: str) -> Any:
    return property(lambda fluid: float(tables(fluid.name)[place]), doc=meaning)


class RealFluid(Fluid):
    """One of CoolProp's fluids: from tables, or with `exact` from its equation, far more slowly."""

    molar_mass = _constant(MOLAR_MASS, "In kg/mol.")
    critical_pressure = _constant(layout.CRITICAL_PRESSURE, "In Pa.")
    critical_temperature = _constant(layout.CRITICAL_TEMPERATURE, "In K.")
    critical_density = _constant(layout.CRITICAL_DENSITY, "In kg/m^3.")
    triple_pressure = _constant(layout.TRIPLE_PRESSURE, "In Pa; the lambda point's for helium.")
    triple_temperature = _constant(layout.TRIPLE_TEMPERATURE, "In K.")
    highest_pressure = _constant(layout.HIGHEST_PRESSURE, "The top of its range, in Pa.")
    highest_temperature = _constant(layout.HIGHEST_TEMPERATURE, "The top of its range, in K.")
    stated_temperature = _constant(layout.STATED_TEMPERATURE, "The top of its equation's, in K.")

    def __init__(self, name: str, exact: bool = False) -> None:
        self.name, self.exact = coolprop_name(str(name)), bool(exact)
        self.definition = ("real", self.name, self.exact)
        jit.expect(expand_isentropically, tabulated)
        jobs.expect(tables, self.name)

    @property
    def _word(self) -> str:
        """The name as it is written in a sentence."""
        if not self.name.isalpha() or self.name.isupper():
            return self.name
        words = "".join(f" {c.lower()}" if c.isupper() else c for c in self.name).strip()
        return words.replace("para ", "para").replace("ortho ", "ortho")

    def explain(self, state: State) -> str:
        limit, value = self._nearest_limit(state)
        point = "lambda point" if self.name == "Helium" else "triple point"
        if limit == "triple":
            return (
                f"its pressure reached {self._word}'s {point}, {pressure_text(value)}, below which "
                "it cannot hold ordinary liquid. Keep the pressure higher, or end the run sooner."
            )
        if limit == "frost":
            return (
                f"it would freeze: {self._word} vapor reached its frost point, {state.T:.4g} K at "
                f"{pressure_text(state.P)}. Keep it warmer, or end the run sooner."
            )
        if limit == "melting":
            change = "turn superfluid" if self._is_lambda(value) else "freeze"
            return (
                f"it would {change}: {self._word} is liquid only above {value:.5g} K at "
                f"{pressure_text(state.P)}. Take less heat from it, or raise its flow."
            )
        if limit == "hot":
            return (
                f"it is too hot: {self._word}'s properties end at {value:.0f} K. "
                "Add less heat to it, or raise its flow."
            )
        return (
            f"its pressure is too high: {self._word}'s properties end at {pressure_text(value)}. "
            "Give it a way to vent or room to expand."
        )

    def _refuse(self, state: State) -> str:
        limit, value = self._nearest_limit(state)
        if limit in ("triple", "frost"):
            return (
                f"it is solid, below its triple point of {pressure_text(self.triple_pressure)} "
                f"and {self.triple_temperature:.5g} K. Give a higher temperature."
            )
        if limit == "melting" and self._is_lambda(value):
            return f"it is superfluid below {value:.4g} K. Give a higher temperature."
        if limit == "melting":
            return (
                f"it is solid, and melts at {value:.2f} K. Give a higher temperature; a bare "
                "number is in K."
            )
        end = f"{value:.0f} K" if limit == "hot" else pressure_text(value)
        return f"its properties end at {end}. Check the value and its unit."

    def _is_lambda(self, T: float) -> bool:
        return self.name == "Helium" and T < 1.001 * self.triple_temperature

    def _nearest_limit(self, state: State) -> tuple[str, float]:
        """Which limit a state is at or beyond, and the limit's pressure or temperature."""
        hot, high = state.T / self.highest_temperature, state.P / self.highest_pressure
        if max(hot, high) - 1 >= state.outside - 1e-3:
            return (
                ("hot", self.highest_temperature) if hot > high else ("high", self.highest_pressure)
            )
        if state.P < 0.99 * self.triple_pressure and state.quality > 0.9:
            return "frost", state.T
        if state.P < 1.01 * self.triple_pressure:
            return "triple", self.triple_pressure
        # Near the melting line, `outside` is 1 - T / (the melting temperature).
        liquid = self.unchecked_state(
            protocol.BY_TEMPERATURE, state.P, 0.9 * self.triple_temperature
        )
        return "melting", liquid.T / (1 - liquid.outside)

    def _at_temperature(self, P: float, T: float, fractions: Any) -> State:
        if self.triple_pressure <= P < self.critical_pressure:
            bubble, dew = (self.unchecked_state(protocol.BY_QUALITY, P, side).T for side in (0, 1))
            if max(abs(T - bubble), abs(T - dew)) < min(_ON_THE_LINE, 2.5e-4 * T):
                raise ModelError(
                    f"P = {P:.7g} Pa and T = {T:.7g} K lie on {self._word}'s saturation line, so "
                    "they do not fix the state. Give quality (0 for liquid, 1 for vapor) in place "
                    "of T."
                )
        return super()._at_temperature(P, T, fractions)

    def _saturated(self, P: Any, T: Any, quality: float, fractions: Any) -> State:
        def show(value: float) -> str:
            return f"{value:.5g} K" if P is None else pressure_text(value)

        if P is None:
            value, low, high = T, self.triple_temperature, self.critical_temperature
            request = protocol.BY_SATURATION_TEMPERATURE
        else:
            value, low, high = P, self.triple_pressure, self.critical_pressure
            request = protocol.BY_QUALITY
        if not low * (1 - 1e-9) <= value <= high:
            raise ModelError(
                f"{self._word} cannot be saturated at {show(value)}: it boils only from its triple "
                f"point, {show(low)}, to its critical point, {show(high)}. "
                "Give P and T in place of quality."
            )
        found = self.unchecked_state(request, value, quality)
        # As for any other state; a saturation request measures it from the critical point too.
        outside = self.unchecked_state(protocol.BY_ENTHALPY, found.P, found.h).outside
        return found._replace(outside=min(outside, 0.0))

    def _block(self) -> Floats:
        block = tables(self.name)
        block[FUNCTION] = jit.function_address(tabulated)
        block[EXPANDER] = jit.function_address(expand_isentropically)
        block[MEMO] = memo.ADDRESS
        if self.exact:
            from fluidnet.properties.real.exact import exact_block

            return exact_block(self.name, block)
        return block


def pressure_text(P: float) -> str:
    """A pressure, for a message."""
    return readable(P, "Pa", digits=4)


@cache
def tables(name: str) -> Floats:
    """A fluid's block, from the disk cache if it is there."""

    def build() -> bytes:
        if jobs.in_worker:
            one_fluid.load(name)

        from fluidnet.properties.real import table_builder

        try:
            return table_builder.build(name).tobytes()
        except ValueError as error:
            raise ModelError(
                f"property tables cannot be built for {name}: {error}. "
                "Use an IdealGas or a Liquid in its place."
            ) from None

    jobs.expect(tables, name)
    return np.frombuffer(stored(name, build, f"Building property tables for {name}")).copy()
