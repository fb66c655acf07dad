"""Turns pictures into numbers in display units, which the plots and the report both draw."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from fluidnet.errors import UnknownName
from fluidnet.results.display import Units, choose_unit, convert, is_difference, typeset
from fluidnet.results.pictures import History, Map, Picture, Profile
from fluidnet.results.record import Record, window

# Okabe and Ito's colors, which color-blind readers can tell apart, and two more.
COLORS = ("#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9", "#5d3a9b", "#555555")
_WORDS = {"P": "Pressure", "T": "Temperature", "h": "Enthalpy", "flow": "Mass flow", "npsh": "NPSH"}
_KINDS = {
    "s": "Time",
    "Pa": "Pressure",
    "K": "Temperature",
    "kg/s": "Mass flow",
    "kg": "Mass",
    "W": "Heat flow",
    "W/m^2": "Heat flux",
    "J": "Energy",
    "m": "Length",
    "m^3": "Volume",
    "m/s": "Velocity",
    "kg/m^3": "Density",
    "N": "Force",
}
_USUAL = ("P", "T", "flow", "mass", "heat")
_MOST_LINES, _MOST_BARS, _MOST_PANELS = 8, 20, 6
_MOST_TRIED = 2000  # variables, in looking for some that change
_MAP_SIZE = 200  # cells each way


class Line(NamedTuple):
    label: str
    x: Any
    y: Any
    color: str
    style: int = 0  # 0 is solid; others tell apart lines of one color


@dataclass
class Panel:
    """One pair of axes. A map's one line holds its grid; a bar's line holds its value as x."""

    kind: str  # lines, stack, profile, bars or map
    title: str
    x_label: str
    y_label: str
    lines: list[Line] = field(default_factory=list)
    z: Any = None  # a map's values, a row for each y
    z_label: str = ""
    owner: str = ""  # the outermost template whose picture it is


def panels(result: Record, names: Sequence[str] | None, units: Units, most: int) -> list[Panel]:
    """Those of the named variables; else of the first `most` pictures and the usual variables."""
    if names is not None:
        return [_panel(result, picture, units) for picture in _by_unit(result, names)]
    found = []
    for picture in result.pictures[:most]:
        try:
            found.append(replace(_panel(result, picture, units), owner=_owner(picture)))
        except UnknownName:  # the run did not keep what it shows
            continue
    usual = _usual(result, loose_only=bool(found))[: max(_MOST_PANELS - len(found), 3)]
    return found + [_panel(result, picture, units) for picture in usual]


def usual_variables(result: Record) -> list[str]:
    """A few variables that show the run at a glance."""
    names = sorted(result.names, key=lambda name: name.count("."))
    found: dict[str, list[str]] = {"Pa": [], "K": [], "kg/s": []}
    for name in names[:_MOST_TRIED]:
        group = found.get(result.unit(name))
        if group is not None and len(group) < 2 and not is_difference(name):
            if group and name.count(".") > group[0].count("."):
                continue
            if len(result.time) == 1 or _varies(result[name]):
                group.append(name)
    return [name for group in found.values() for name in group] or names[:1]


def _owner(picture: Picture) -> str:
    series = [picture.variables] if isinstance(picture, Map) else picture.series.values()
    names = (name for each in series for name in ([each] if isinstance(each, str) else each))
    owners = {name.partition(".")[0] for name in names}
    return owners.pop() if len(owners) == 1 else ""


def _by_unit(result: Record, names: Iterable[str]) -> list[History]:
    groups: dict[Any, list[str]] = defaultdict(list)
    for name in names:
        unit = result.unit(name)
        groups[(unit, is_difference(name)) if unit else _quantity([name], unit)].append(name)
    return [
        History(_quantity(group, result.unit(group[0])), {name: name for name in group})
        for group in groups.values()
    ]


def _usual(result: Record, loose_only: bool) -> list[History]:
    """Pressures, temperatures and flows, of the outermost elements that have them."""
    names, steady = result.names, len(result.time) == 1
    most = _MOST_BARS if steady else _MOST_LINES
    groups: dict[str, list[str]] = {short: [] for short in _USUAL}
    for name in names:
        short = name.rpartition(".")[2]
        if short in groups and not (loose_only and name.count(".") > 1):
            groups[short].append(name)
    if not loose_only and (len(names) <= _MOST_LINES or not any(groups.values())):
        return _by_unit(result, names[:most])
    pictures = []
    for group in filter(None, groups.values()):
        outer = [name for name in group if name.count(".") == 1] or group
        chosen = [outer[i] for i in spread(len(outer), most)]
        some = f" ({len(chosen)} of {len(outer):,})" if len(chosen) < len(outer) else ""
        chosen = [name for name in chosen if result[name].any()]
        # Beside a template's pictures, a few fixed boundaries are not worth a panel.
        telling = any(_varies(result[x]) for x in chosen) or (steady and len(chosen) > 2)
        if chosen and (telling or not loose_only):
            title = _quantity(chosen, result.unit(chosen[0])) + some
            pictures.append(History(title, {name.rpartition(".")[0]: name for name in chosen}))
    return pictures


def _varies(values: Any) -> bool:
    return bool(np.ptp(values) > 1e-3 * np.abs(values).max())


def spread(count: int, most: int) -> list[int]:
    """Up to `most` indices, evenly spaced from the first to the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()


def _quantity(names: Sequence[str], unit: str) -> str:
    shorts = {name.removesuffix(".value").rpartition(".")[2] for name in names}
    shorts = {short.rstrip("0123456789") for short in shorts} if len(shorts) > 1 else shorts
    if len(shorts) > 1:
        fractions = all(short.endswith("fraction") for short in shorts)
        return _KINDS.get(unit, "Fraction" if fractions else "Value")
    short = shorts.pop()
    return _WORDS.get(short) or short[:1].upper() + short[1:].replace("_", " ")


def _label(quantity: str, unit: str) -> str:
    return f"{quantity} ({typeset(unit)})" if unit else quantity


def _shown(result: Record, names: Sequence[str], values: Any, units: Units) -> tuple[Any, str]:
    """Values of variables of one unit as they are shown, and their axis's label."""
    unit, difference = result.unit(names[0]), is_difference(names[0])
    shown = choose_unit(unit, units, difference, values)
    by_name = difference or unit == "m" or unit not in _KINDS  # a level or a radius is no "length"
    quantity = _quantity(names, unit) if by_name else _KINDS[unit]
    return convert(names[0], values, unit, shown), _label(quantity, shown)


def _with_time(result: Record, units: Units) -> list[str]:
    """The units, and one of time that keeps a brief run's labels short. The user's comes first."""
    end = abs(result.time[[0, -1]]).max()
    unit = "µs" if end < 1e-4 else "ms" if end < 0.1 else "s"
    return [*([units] if isinstance(units, str) else units), unit]


def _panel(result: Record, picture: Picture, units: Units) -> Panel:
    if isinstance(picture, History):
        return _history(result, picture, units)
    if isinstance(picture, Profile):
        return _profile(result, picture, units)
    if len(result.time) > 1:
        return _map(result, picture, units)
    series = {picture.title: picture.variables}
    profile = Profile(
        picture.title, picture.positions, series, picture.axis, present=picture.present
    )
    return _profile(result, profile, units)


def _history(result: Record, picture: History, units: Units) -> Panel:
    names = list(picture.series.values())
    values, label = _shown(result, names, np.array([result[name] for name in names]), units)
    if len(result.time) == 1:
        bars = zip(picture.series, values, strict=True)
        return Panel(
            "bars", picture.title, label, "", [Line(k, v, None, COLORS[0]) for k, v in bars]
        )
    time, time_label = _shown(result, ["time"], result.time, _with_time(result, units))
    lines = [
        Line(name, time, row, COLORS[index % len(COLORS)], index // len(COLORS))
        for index, (name, row) in enumerate(zip(picture.series, values, strict=True))
    ]
    return Panel("stack" if picture.stacked else "lines", picture.title, time_label, label, lines)


def _sample(result: Record, names: Sequence[str | float], times: Any) -> Any:
    """A row for each time, and a column for each variable or number."""
    table = np.array(
        [result[x] if isinstance(x, str) else np.full(len(result.time), x) for x in names]
    )
    rows = []
    for first, weights in (window(result, time) for time in times):
        near = table[:, first : first + len(weights)]
        rows.append(near[:, -1] + (near - near[:, -1:]) @ weights)  # exact for a constant
    return np.array(rows)


def _places(
    result: Record, picture: Profile | Map, times: Any, units: Units
) -> tuple[Any, Any, str]:
    """Positions at each time, which of them exist then, and their axis's label."""
    positions = _sample(result, picture.positions, times)
    present = np.isfinite(positions)
    if picture.present:
        sizes = np.abs(_sample(result, picture.present, times))
        present &= sizes > 1e-6 * sizes.max(axis=1, keepdims=True)
    unit = next((result.unit(x) for x in picture.positions if isinstance(x, str)), "m")
    shown = choose_unit(unit, units, sample=positions)
    return convert(picture.axis, positions, unit, shown), present, _label(picture.axis, shown)


def _profile(result: Record, picture: Profile, units: Units) -> Panel:
    steady = len(result.time) == 1
    times = np.linspace(result.time[0], result.time[-1], 2 if steady else picture.times + 1)[1:]
    positions, present, axis = _places(result, picture, times, units)
    names = [name for series in picture.series.values() for name in series]
    tables = np.array([_sample(result, series, times) for series in picture.series.values()])
    tables, label = _shown(result, names, tables, units)
    clock = choose_unit("s", _with_time(result, units))
    lines = []
    for style, (series, table) in enumerate(zip(picture.series, tables, strict=True)):
        for index, time in enumerate(convert("time", times, "s", clock)):
            words = [series] * (steady or len(tables) > 1)
            words += [f"{time:.4g} {clock}"] * (not steady)
            pair = table[index, present[index]], positions[index, present[index]]
            x, y = pair if picture.vertical else pair[::-1]
            color, dash = (style, 0) if len(times) == 1 else (index, style)
            lines.append(Line(", ".join(words), x, y, COLORS[color % len(COLORS)], dash))
    labels = (label, axis) if picture.vertical else (axis, label)
    return Panel("profile", picture.title, *labels, lines)


def _map(result: Record, picture: Map, units: Units) -> Panel:
    times = np.linspace(result.time[0], result.time[-1], _MAP_SIZE)
    positions, present, axis = _places(result, picture, times, units)
    values = _sample(result, picture.variables, times)
    values, label = _shown(result, picture.variables, values, units)
    known = positions[present] if present.any() else np.zeros(1)
    grid = np.linspace(known.min(), known.max(), _MAP_SIZE)
    z = np.full((_MAP_SIZE, _MAP_SIZE), np.nan)
    for index, here in enumerate(present):
        if here.any():
            order = np.argsort(positions[index, here])
            x, y = positions[index, here][order], values[index, here][order]
            # Positions are the centers of cells, so the first and last reach beyond theirs.
            gaps = np.diff(x) if len(x) > 1 else np.diff(grid)
            inside = (grid >= x[0] - gaps[0]) & (grid <= x[-1] + gaps[-1])
            z[inside, index] = np.interp(grid[inside], x, y)
    time, time_label = _shown(result, ["time"], times, _with_time(result, units))
    return Panel("map", picture.title, time_label, axis, [Line("", time, grid, "")], z, label)
