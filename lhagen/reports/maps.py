"""The deviation over x and Q, with the outlines of the judged region and of the trusted range."""

from math import ceil
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from lhagen.arrays import RealArray
from lhagen.checks.views import FigureData, Patch, Worst
from lhagen.grids.region import Region, short
from lhagen.qcd.kinds import KINDS
from lhagen.reports.style import literal, plain_log_ticks, symbol

COLUMNS = 4
_STEPS = np.array([0.01, 0.1, 1, 3, 10])  # in tolerances. The shades darken at once where it is exceeded.
_BLUES = ("#eef4fa", "#cfe1f2", "#5b9bd0", "#2166ac", "#08306b")
_REDS = ("#fdf2ea", "#fbd9c2", "#ec7d50", "#c4301f", "#67000d")
_JUDGED: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 1.0}
_TRUSTED: dict[str, Any] = {"color": "#00875a", "linestyle": "-", "linewidth": 1.6}
_FAULT: dict[str, Any] = {
    "marker": "o",
    "markersize": 9,
    "markerfacecolor": "none",
    "color": "#c800c8",
    "linestyle": "none",
}


def drawn(data: FigureData, patch: Patch) -> RealArray:
    """The deviation [x, q, pid] that every figure shows: the one that the verdict goes by."""
    return patch.deviation if data.is_plain else patch.envelope


def deviation_label(data: FigureData) -> str:
    return f"({literal(data.names[0])} $-$ {literal(data.names[1])}) / size"


def heat_maps(data: FigureData, tolerance: float) -> Figure:
    """Above, the worst flavour at each knot. Below, each flavour."""
    pids = data.patches[0].pids
    shown = [
        at
        for at in np.lexsort((np.array(pids) < 0, np.abs(pids), np.array(pids) != 21)).tolist()
        if any(patch.values[..., at].any() or patch.reference[..., at].any() for patch in data.patches)
    ] or [0]
    rows = ceil(len(shown) / COLUMNS)
    figure = Figure((10, 4.4 + 1.75 * rows))
    layout = figure.add_gridspec(2, height_ratios=(4.0, 0.4 + 1.75 * rows))
    above, below = figure.add_subfigure(layout[0]), figure.add_subfigure(layout[1])
    worst_flavour(above, data, tolerance)
    painter = _Painter(data, tolerance)

    axes = below.subplots(rows, COLUMNS, sharex=True, sharey=True, squeeze=False).ravel()
    for axis, at in zip(axes, shown, strict=False):
        painter.paint(axis, data.patches, at, thin=True)
        axis.set_title(symbol(pids[at], KINDS[data.kind]), pad=3)
    for axis in axes[len(shown) :]:
        axis.set_visible(False)
    for axis in axes[(rows - 1) * COLUMNS :]:
        axis.set_xlabel(f"${KINDS[data.kind].variable}$")
    for axis in axes[::COLUMNS]:
        axis.set_ylabel("$Q$ [GeV]")
    return figure


def restarted(data: FigureData) -> bool:
    """Whether the judged region has an evolution of its own, which begins at another scale."""
    return bool(data.core_patches) and data.core_patches[0].q[0] != data.patches[0].q[0]


def origin(patches: list[Patch]) -> str:
    return f"evolved from $Q$ = {patches[0].q[0]:.3g} GeV"


def worst_flavour(panel: SubFigure, data: FigureData, tolerance: float) -> None:
    """One map for each evolution, with the colour bar and the legend."""
    painter = _Painter(data, tolerance)
    titled = [(data.patches, "Worst flavour")]
    if restarted(data):
        titled = [(one, f"Worst flavour, {origin(one)}") for one in (data.patches, data.core_patches)]
    axes = panel.subplots(1, len(titled), sharex=True, sharey=True, squeeze=False)[0]
    for axis, (patches, title) in zip(axes, titled, strict=True):
        painter.paint(axis, patches, None, thin=False)
        axis.set(title=title, xlabel=f"${KINDS[data.kind].variable}$")
    axes[0].set_ylabel("$Q$ [GeV]")
    bar = panel.colorbar(ScalarMappable(painter.norm, painter.shades), ax=axes.tolist(), pad=0.02)
    bar.set_ticks(painter.levels.tolist(), labels=[percent(level) for level in painter.levels])
    bar.set_label(deviation_label(data))
    bar.ax.hlines([-painter.tolerance, painter.tolerance], 0, 1, color="k", linewidth=1.5)
    handles = [Line2D([], [], label="judged region", **_JUDGED)] * bool(data.core)
    handles += [Line2D([], [], label=f"within {percent(painter.tolerance)}", **_TRUSTED)] * bool(data.trusted)
    handles += [Line2D([], [], label="worst point", **_FAULT)] * bool(data.fault)
    if handles:
        panel.legend(handles=handles, loc="outside upper center", ncols=3)


def percent(value: float) -> str:
    text = f"{float(f'{100 * abs(value):.3g}'):g}%" if abs(value) >= 1e-6 else short(abs(value))
    return "\N{MINUS SIGN}" * bool(value < 0) + text


class _Painter:
    def __init__(self, data: FigureData, tolerance: float) -> None:
        self._data, self.tolerance = data, tolerance
        self.levels = tolerance * np.concatenate([-_STEPS[::-1], _STEPS])
        self.shades = ListedColormap([*_BLUES[::-1], "white", *_REDS])
        self.norm = BoundaryNorm(self.levels, self.shades.N, extend="both")
        x = np.concatenate([patch.x for patch in data.patches])
        q = np.concatenate([patch.q for patch in data.patches])
        self._all = Region(*_edges(np.unique(x))[[0, -1]], *_edges(np.unique(q))[[0, -1]])
        self._deviations = {id(patch): drawn(data, patch) for patch in (*data.patches, *data.core_patches)}

    def paint(self, axis: Axes, patches: list[Patch], column: int | None, thin: bool) -> None:
        """One flavour's column, or the worst of all. Grey is where nothing was compared."""
        for patch in patches:
            values = self._deviations[id(patch)]
            which = np.abs(values).argmax(axis=2) if column is None else np.full(values.shape[:2], column)
            values = np.take_along_axis(values, which[..., None], axis=2)[..., 0]
            axis.pcolormesh(_edges(patch.x), _edges(patch.q), values.T, norm=self.norm, cmap=self.shades)
        for region, style in ((self._data.trusted, _TRUSTED), (self._data.core, _JUDGED)):
            if box := region and region.overlap(self._all):
                outline = Rectangle((box.x_min, box.q_min), box.x_max - box.x_min, box.q_max - box.q_min, fill=False)
                outline.set(**style, clip_on=False, zorder=3)
                outline.set_linewidth(outline.get_linewidth() * (0.6 if thin else 1))
                axis.add_patch(outline)
        fault = self._data.fault
        is_of_these = fault and (patches is self._data.patches or _is_judged(fault, self._data.core))
        if fault and is_of_these and (column is None or patches[0].pids[column] == fault.flavour):
            for colour, width in (("white", 3.5), (_FAULT["color"], 1.5)):
                style = _FAULT | {"color": colour, "markeredgewidth": width}
                axis.plot(fault.x, fault.q, clip_on=False, zorder=4, **style)
        axis.set(xscale="log", yscale="log", facecolor="0.88")
        axis.set(xlim=(self._all.x_min, self._all.x_max), ylim=(self._all.q_min, self._all.q_max))
        plain_log_ticks(axis.xaxis, (self._all.x_min, self._all.x_max), 5 if thin else 10)
        plain_log_ticks(axis.yaxis, (self._all.q_min, self._all.q_max), 5 if thin else 10)


def _is_judged(point: Worst, core: Region | None) -> bool:
    return core is not None and core.contains(point.x, point.q)


def _edges(knots: RealArray) -> RealArray:
    if len(knots) == 1:
        return knots[0] * np.array([0.98, 1.02])
    return np.concatenate([knots[:1], np.sqrt(knots[1:] * knots[:-1]), knots[-1:]])
