"""What one unit's name means. pint knows, but is slow to load.

`common.json` has its answers for the usual spellings, and any other is kept on disk once asked.
"""

import json
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from fluidnet import files
from fluidnet.errors import ModelError, suggestion
from fluidnet.units.spellings import DOUBTFUL, GAUGE, PREFIXED, SCALED, SPELLINGS

Dimension = tuple[float, ...]  # the powers of BASE_UNITS
BASE_UNITS = ("kg", "m", "s", "K", "mol", "A")
PINT_DIMENSIONS = ("[mass]", "[length]", "[time]", "[temperature]", "[substance]", "[current]")
DIMENSIONLESS: Dimension = (0, 0, 0, 0, 0, 0)
ATMOSPHERE = 101325.0  # Pa
STANDARD_GRAVITY = 9.80665  # m/s^2; heads are quoted at this, whatever the vehicle's acceleration
_MOST_REMEMBERED = 2000
_CACHE_FILE = "definitions-2.txt"


class Unit(NamedTuple):
    """A value in SI is `factor * number + offset`."""

    factor: float
    dimension: Dimension
    offset: float = 0.0


_BY_LOWER: dict[str, list[str]] = {}
for _name in SPELLINGS:
    _BY_LOWER.setdefault(_name.lower(), []).append(_name)
_SIGNS = str.maketrans({"µ": "u", "μ": "u", "º": "°", "˚": "°", "℃": "°C", "℉": "°F", "″": '"'})


def is_common(name: str) -> bool:
    """Whether this is one of the units that engineers use daily, in any letter case."""
    return name.translate(_SIGNS).lower() in _BY_LOWER


def named_unit(name: str) -> Unit:
    """The unit with this name: one word, with no power."""
    spelling = name.translate(_SIGNS)
    if spelling in DOUBTFUL:
        raise ModelError(f"the unit {name!r} is in doubt: {DOUBTFUL[spelling]}.")
    if spelling not in SPELLINGS and spelling not in PREFIXED:
        spelling = _in_proper_case(spelling)
    factor, known = SCALED.get(spelling) or (1.0, SPELLINGS.get(spelling) or PREFIXED.get(spelling))
    unit = _definition(known or spelling)
    if unit is None:
        raise ModelError(f"{name!r} is not a unit.{suggestion(name, SPELLINGS)}")
    return Unit(
        factor * unit.factor, unit.dimension, ATMOSPHERE if spelling in GAUGE else unit.offset
    )


def _in_proper_case(name: str) -> str:
    """The common unit that is spelled alike, if there is one."""
    alike = _BY_LOWER.get(name.lower(), [name])
    meanings = list(dict.fromkeys(SPELLINGS.get(each, each) for each in alike))
    is_milli = alike[0].startswith("m") and alike[0][1:].removesuffix("g") in ("bar", "Pas", "torr")
    if is_milli and name.startswith("M") and not name.isupper():
        meanings = [alike[0], f"M{alike[0][1:]}"]
    if len(meanings) > 1:
        raise ModelError(
            f"the unit {name!r} could be {' or '.join(meanings)}. Write it in its proper case."
        )
    return alike[0]


def _definition(name: str) -> Unit | None:
    known = _common() if name in _common() else _remembered()
    if name not in known:
        known[name] = _ask_pint(name)
        if len(known) < _MOST_REMEMBERED:
            text = json.dumps(known)
            contents = f"{zlib.crc32(text.encode())}\n{text}".encode()
            files.write_cached(files.cache_folder("units") / _CACHE_FILE, contents)
    entry = known[name]
    return entry and Unit(entry[0], tuple(entry[1]), entry[2])


@cache
def _common() -> dict[str, Any]:
    return json.loads(Path(__file__).with_name("common.json").read_bytes())


@cache
def _remembered() -> dict[str, Any]:
    for folder in files.cache_folders("units"):
        with suppress(OSError, ValueError):
            checksum, text = (folder / _CACHE_FILE).read_text(encoding="ascii").split("\n", 1)
            if int(checksum) == zlib.crc32(text.encode()):
                return json.loads(text)
    return {}


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _ask_pint(name: str) -> Unit | None:
    registry = _registry()
    try:
        unit = registry.Unit(name)
        zero, one = (registry.Quantity(number, unit) for number in (0.0, 1.0))
        factor = (one - zero).to_base_units().magnitude
        offset = zero.to_base_units().magnitude
    except Exception:  # pint has many ways to say that it does not know a name
        return None
    powers = dict(unit.dimensionality)
    dimension = tuple(powers.pop(base, 0) for base in PINT_DIMENSIONS)
    if powers or (offset and not dimension[3]):  # luminosity, or a logarithmic scale
        return None
    return Unit(_tidy(factor), dimension, _tidy(offset))


def _tidy(number: float) -> float:
    """Drop the last-digit noise of pint's chains of definitions: a foot is 0.3048 m exactly."""
    short = float(f"{number:.11g}")
    return short if abs(short - number) <= 1e-15 * abs(number) else float(number)
