"""What all fluids share: identity, a block of numbers for compiled code, and checked states."""

import math
from collections.abc import Collection, Sequence
from functools import cache
from typing import Any

from fluidnet.compiling import jit
from fluidnet.compiling.memory import Floats, scratch
from fluidnet.errors import ModelError
from fluidnet.properties import state as protocol
from fluidnet.properties.curves import number
from fluidnet.properties.state import State

GAS_CONSTANT = 8.314462618  # J/(mol K)

# Every fluid's block starts with these. SPECIES_COUNT is 0 in a pure fluid's. A species condenses
# in a mixture below CONDENSES_BELOW: 0 for an ideal gas, and inf for a liquid with no vapor.
# MEMO is `memo.ADDRESS`, in a fluid that keeps its answers there.
FUNCTION, EXPANDER, MEMO, MOLAR_MASS, SPECIES_COUNT, CONDENSES_BELOW, HEADER_SIZE = range(7)
SPECIES = HEADER_SIZE  # where a mixture's block lists the addresses of its species

# A fluid that can boil answers FOR_EXPANSION as BY_ENTHALPY, with three more numbers: the slope of
# specific volume with h, a continuous margin that is positive only in two phases, and the largest
# share of the pressure that one step should drop. Other callers' buffers may end after SECOND.
FOR_EXPANSION = 8
VOLUME_SLOPE, MARGIN, STRIDE = protocol.FIRST, protocol.SECOND, protocol.THROAT

# Further requests. Only a mixture answers the first, for the species in FIRST and in that place.
# Only a real fluid answers the others, which stop at the saturation line.
PARTIAL_PRESSURE, GAS_BY_TEMPERATURE, LIQUID_BY_TEMPERATURE = 5, 6, 7

# A mixture in two phases answers this with the fractions and the enthalpy of its gas, if FIRST is
# 1, or of its liquid, if it is 0.
ONE_PHASE = 10

# A mixture answers this as BY_ENTHALPY, but may keep its species' states from up to 1e-4 of the
# temperature away. T, the density and the quality are then good to the square of that.
FOR_DENSITY = 11

# A real fluid's short answer to BY_SATURATION_TEMPERATURE. It has only PRESSURE, SURFACE_TENSION,
# d ln(P) / dT, and the dew point less the bubble point.
SATURATION_LINE = 9
PRESSURE_SLOPE, GLIDE = protocol.FIRST, protocol.SECOND


class Fluid:
    """A fluid. Two are equal if they were defined alike."""

    name: str
    molar_mass: float  # kg/mol; NaN if unknown
    incompressible = False
    definition: tuple[Any, ...]

    @property
    def species(self) -> tuple["Fluid", ...]:
        """The pure fluids that it is made of."""
        return (self,)

    @property
    def fractions(self) -> tuple[float, ...]:
        """The mass fraction of each species."""
        return (1.0,)

    @property
    def carried(self) -> tuple["Fluid", ...]:
        """What its states' fractions are of: its species, unless it has too many."""
        return self.species

    @property
    def own_shares(self) -> tuple[float, ...]:
        """The fractions of its own states."""
        return (1.0,)

    def shares_among(self, carried: Sequence["Fluid"]) -> tuple[float, ...]:
        """The share of its mass that each of some carried fluids holds."""
        return tuple(one.share_of(self, carried) for one in carried)

    def share_of(self, fluid: "Fluid", carried: Collection["Fluid"]) -> float:
        """This one's share of a fluid's mass, as one of those carried."""
        return dict(zip(fluid.species, fluid.fractions, strict=True)).get(self, 0.0)

    @property
    def address(self) -> int:
        """Where compiled code finds the fluid. It stays valid until the process ends."""
        return _built(self)[0]

    def state(
        self,
        P: Any = None,
        T: Any = None,
        h: Any = None,
        quality: Any = None,
        fractions: Any = None,
    ) -> State:
        """The state given by P with one of T, h and quality, or by T with quality."""
        given = {"P": P, "T": T, "h": h, "quality": quality}
        names = [name for name, value in given.items() if value is not None]
        if len(names) != 2 or (P is None and names != ["T", "quality"]):
            raise ModelError(
                f"{' and '.join(names) or 'nothing'} cannot fix a state. "
                "Give P with one of T, h and quality, or T with quality."
            )
        P = None if P is None else number("the state's", "P", P, "Pa")
        T = None if T is None else number("the state's", "T", T, "K")
        if quality is not None:
            quality = number("the state's", "quality", quality, "", -math.inf)
            if not 0 <= quality <= 1:
                raise ModelError(f"quality must be from 0 (liquid) to 1 (vapor), not {quality:g}.")
            found = self._saturated(P, T, quality, fractions)
        elif h is not None:
            h = number("the state's", "h", h, "J/kg", -math.inf)
            found = self.unchecked_state(protocol.BY_ENTHALPY, P, h, fractions)
        else:
            found = self._at_temperature(P, T, fractions)
        if not found.outside <= 1e-9:
            where = f"P = {found.P:.6g} Pa and " + (f"T = {T:.6g} K" if T else f"h = {found.h:.6g}")
            where += "" if T else " J/kg"
            raise ModelError(f"{self.name} cannot be at {where}: {self._refuse(found)}")
        return found

    def explain(self, state: State) -> str:
        """Why a state is beyond the fluid's range, and a remedy, as a clause."""
        return "its temperature reached absolute zero. Take less heat from it."

    def _refuse(self, state: State) -> str:
        """As `explain`, for a state that was given rather than reached."""
        return "that is below absolute zero. Give a higher enthalpy or temperature."

    def _at_temperature(self, P: float, T: float, fractions: Any) -> State:
        return self.unchecked_state(protocol.BY_TEMPERATURE, P, T, fractions)

    def _saturated(self, P: Any, T: Any, quality: float, fractions: Any) -> State:
        raise ModelError(
            f"{self.name} has one phase, so quality cannot fix its state. Give P and T."
        )

    def unchecked_state(
        self, request: int, first: float, second: float, fractions: Any = None
    ) -> State:
        """The fluid's answer to a request, even beyond its range."""
        shares = self.own_shares if fractions is None else tuple(fractions)[: protocol.MAX_SPECIES]
        buffer = scratch()  # zeros, in plain Python
        buffer[protocol.FLUID] = self.address
        buffer[protocol.FRACTIONS : protocol.FRACTIONS + len(shares)] = shares
        before = jit.raised[-1:]
        protocol.ask(buffer, request, first, second)
        if jit.raised[-1:] != before:
            raise jit.raised.pop()
        return protocol.read_state(buffer[: protocol.STATE_SIZE])

    def _block(self) -> Floats:
        raise NotImplementedError

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Fluid) and self.definition == other.definition)

    def __hash__(self) -> int:
        return hash(self.definition)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name}>"

    def __str__(self) -> str:
        return self.name


@cache
def _built(fluid: Fluid) -> tuple[int, Floats]:
    """A State holds a bare address and may outlive its fluid, so blocks are never freed."""
    block = fluid._block()
    return block.ctypes.data, block
