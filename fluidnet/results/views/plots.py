"""Draws a result with Matplotlib."""

import math
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure

from fluidnet.errors import ModelError, listing
from fluidnet.files import atomic_path
from fluidnet.results.display import Units
from fluidnet.results.record import File, Record
from fluidnet.results.views.panels import Panel, panels, spread

_DASHES = ("-", "--", ":", "-.")
_MOST_PICTURES = 21
_MOST_NAMED, _SAMPLE = 26, 8  # lines or bars in a panel; of more, only a sample are named
_STYLE: Any = {
    "text.parse_math": False,  # a name with dollar signs is no formula
    "font.size": 9.5,
    "axes.titlesize": 10.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#777777",
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "legend.fontsize": 8.5,
    "legend.edgecolor": "none",
    "legend.framealpha": 0.85,
    "lines.linewidth": 1.8,
}


@contextmanager
def drawing(path: File | None, size: tuple[float, float], title: str) -> Iterator[Any]:
    """Yield a figure to draw on, and then write it to `path` if there is one."""
    kind = Path(path or "").suffix[1:].lower() or "png"
    if kind not in (known := FigureCanvasBase.get_supported_filetypes()):
        raise ModelError(f"cannot draw {path}. The kinds of picture are {listing(known, 20)}.")
    make: Any = Figure
    # Only pyplot's figures appear in a notebook or at `plt.show()`, but it never frees them.
    if path is None or "ipykernel" in sys.modules:
        from matplotlib.pyplot import figure as make
    with matplotlib.rc_context(_STYLE):
        yield (figure := make(figsize=size, layout="constrained"))
        if title:
            figure.suptitle(title, fontsize=13, fontweight="bold")
        if path is not None:
            with atomic_path(path) as temporary:
                figure.savefig(temporary, format=kind, dpi=130)


def plot(result: Record, path: File | None, names: Sequence[str] | None, units: Units) -> Figure:
    """A figure of the result's panels, written to `path` if there is one."""
    found = panels(result, names, units, _MOST_PICTURES)
    title = result.title
    if names is None and len(result.pictures) > _MOST_PICTURES:
        title = f"{title} (the first {_MOST_PICTURES} of {len(result.pictures)} pictures)".strip()
    if not found:
        raise ModelError("there is nothing to draw. Name some variables to plot.")
    rows = math.ceil(len(found) / 3)
    columns = math.ceil(len(found) / rows)
    size = (max(4.0 * columns, 6.4), max(3.3 * rows + 0.4, 4.0))
    with drawing(path, size, title) as figure:
        figure.get_layout_engine().set(h_pad=0.08, w_pad=0.08)
        # The first rows take the slack, so that the grid has no hole.
        counts = [(len(found) + row) // rows for row in range(rows)]
        waiting = iter(found)
        for row, count in zip(figure.subfigures(rows, squeeze=False).flat, counts, strict=True):
            for axes in row.subplots(1, count, squeeze=False).flat:
                _draw(axes, next(waiting))
        _thin_ticks(figure)
    return figure  # type: ignore[no-any-return]


def _draw(axes: Any, panel: Panel) -> None:
    lines, handles = panel.lines, []
    is_crowded = len(lines) > _MOST_NAMED
    named = spread(len(lines), _SAMPLE if is_crowded else _MOST_NAMED)
    axes.set(title=panel.title, xlabel=panel.x_label, ylabel=panel.y_label)
    if panel.kind == "map":
        mesh = axes.pcolormesh(lines[0].x, lines[0].y, panel.z, cmap="viridis", rasterized=True)
        axes.figure.colorbar(mesh, ax=axes, label=panel.z_label)
        axes.grid(False)
    elif panel.kind == "bars":
        bars = axes.barh(range(len(lines)), [x.x[0] for x in lines], 0.6, color=lines[0].color)
        if not is_crowded:
            axes.bar_label(bars, fmt="%.5g", padding=3, fontsize=8.5)
        axes.set_yticks(named, [lines[i].label for i in named])
        axes.set_ylim(max(len(lines), 4) - 0.4, -0.6)
        axes.margins(x=0.18)
        axes.grid(False, axis="y")
    elif panel.kind == "stack":
        colors = [line.color for line in lines]
        handles = axes.stackplot(lines[0].x, [line.y for line in lines], colors=colors, alpha=0.85)
        handles, lines = handles[::-1], lines[::-1]
        axes.margins(0)
    else:
        for line in lines:
            marker = "o" if panel.kind == "profile" and len(line.x) <= 40 else ""
            style = marker + _DASHES[line.style % len(_DASHES)]
            handles += axes.plot(line.x, line.y, style, color=line.color, markersize=3)
        if panel.kind == "lines":
            axes.margins(x=0)
            steady_axis(axes)
    if len(handles) > 1 or (handles and lines[0].label.lower() not in panel.title.lower()):
        place = "lower right" if panel.kind == "stack" else "best"
        axes.legend(
            [handles[i] for i in named],
            [lines[i].label for i in named],
            title=f"{len(named)} of {len(lines):,}" if is_crowded else None,
            loc="upper left" if is_crowded else place,  # to find the best would take long
            bbox_to_anchor=(1, 1) if is_crowded else None,
            ncols=1 + len(named) // 9,
        )


def _thin_ticks(figure: Any) -> None:
    """Use fewer ticks where labels are long. Matplotlib allows each one about four digits."""
    for axes in figure.axes:
        ticks = axes.get_xticks()
        longest = max(map(len, axes.xaxis.get_major_formatter().format_ticks(ticks)), default=0)
        if longest > 4:
            axes.locator_params(axis="x", nbins=max(28 // (longest + 1), 2))


def steady_axis(axes: Any) -> None:
    """Draw a constant as one, rather than magnify its rounding errors."""
    low, high = axes.get_ylim()
    if high - low < 1e-6 * abs(high):
        axes.set_ylim(low - 0.05 * abs(low), high + 0.05 * abs(high))
