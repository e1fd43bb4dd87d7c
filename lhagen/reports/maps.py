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
from lhagen.grids.region import Region
from lhagen.grids.residuals import Residuals
from lhagen.reports.style import literal, plain_log_ticks, symbol
from lhagen.validation.figures import FigureData
from lhagen.wording.numbers import short

COLUMNS = 4
_STEPS = np.array([0.01, 0.1, 1, 3, 10])  # in tolerances. The shades darken at once where it is exceeded.
_PULL_STEPS = np.array([0.25, 0.5, 1, 1.5, 2.5])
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


def deviation_label(data: FigureData) -> str:
    return f"({literal(data.names[0])} $-$ {literal(data.names[1])}) / {'error' if data.sigma else 'size'}"


def in_units(data: FigureData, value: float) -> str:
    """A deviation in per cent, or a pull in sigmas."""
    return f"{value:.3g}σ".replace("-", "\N{MINUS SIGN}") if data.sigma else percent(value)


def overview(data: FigureData, tolerance: float) -> Figure:
    figure = Figure((10, 4.2))
    worst_flavour(figure.add_subfigure(figure.add_gridspec()[0]), data, tolerance)
    return figure


def by_flavour(data: FigureData, tolerance: float) -> Figure:
    whole, painter = data.evolutions[0], _Painter(data, tolerance)
    pids = np.array(whole.pids)
    in_order = np.lexsort((pids < 0, np.abs(pids), pids != 21)).tolist()
    shown = [column for column in in_order if whole.values[..., column].any() or whole.expected[..., column].any()] or [
        0
    ]
    rows = ceil(len(shown) / COLUMNS)
    figure = Figure((10, 0.4 + 1.75 * rows))
    axes = figure.subplots(rows, COLUMNS, sharex=True, sharey=True, squeeze=False).ravel()
    for axis, column in zip(axes, shown, strict=False):
        painter.paint(axis, whole, column, thin=True)
        axis.set_title(symbol(whole.pids[column], data.kind), pad=3)
    for axis in axes[len(shown) :]:
        axis.set_visible(False)
    for axis in axes[(rows - 1) * COLUMNS :]:
        axis.set_xlabel(f"${data.kind.variable}$")
    for axis in axes[::COLUMNS]:
        axis.set_ylabel("$Q$ [GeV]")
    return figure


def titled(title: str, data: FigureData, residuals: Residuals) -> str:
    """With the scale at which an evolution begins, if there are two."""
    return f"{title}, evolved from $Q$ = {residuals.q[0]:.3g} GeV" if data.main else title


def worst_flavour(panel: SubFigure, data: FigureData, tolerance: float) -> None:
    """One map for each evolution, with the colour bar and the legend."""
    painter = _Painter(data, tolerance)
    axes = panel.subplots(1, len(data.evolutions), sharex=True, sharey=True, squeeze=False)[0]
    for axis, residuals in zip(axes, data.evolutions, strict=True):
        painter.paint(axis, residuals, None, thin=False)
        axis.set(title=titled("Worst flavour", data, residuals), xlabel=f"${data.kind.variable}$")
    axes[0].set_ylabel("$Q$ [GeV]")
    bar = panel.colorbar(ScalarMappable(painter.norm, painter.shades), ax=axes.tolist(), pad=0.02)
    bar.set_ticks(painter.levels.tolist(), labels=[in_units(data, level) for level in painter.levels])
    bar.set_label(deviation_label(data))
    bar.ax.hlines([-painter.tolerance, painter.tolerance], 0, 1, color="k", linewidth=1.5)
    marks = [
        (data.region, "judged region", _JUDGED),
        (data.trusted, f"within {percent(tolerance)}", _TRUSTED),
        (data.fault, "worst point", _FAULT),
    ]
    if handles := [Line2D([], [], label=label, **style) for mark, label, style in marks if mark]:
        panel.legend(handles=handles, loc="outside upper center", ncols=3)


def percent(value: float) -> str:
    text = f"{float(f'{100 * abs(value):.3g}'):g}%" if abs(value) >= 1e-6 else short(abs(value))
    return f"\N{MINUS SIGN}{text}" if value < 0 else text


class _Painter:
    def __init__(self, data: FigureData, tolerance: float) -> None:
        self._data, self.tolerance = data, tolerance
        steps = _PULL_STEPS if data.sigma else _STEPS
        self.levels = tolerance * np.concatenate([-steps[::-1], steps])
        self.shades = ListedColormap([*_BLUES[::-1], "white", *_REDS])
        self.norm = BoundaryNorm(self.levels, self.shades.N, extend="both")
        whole = data.evolutions[0]
        self._all = Region(*_edges(whole.x)[[0, -1]], *_edges(whole.q)[[0, -1]])

    def paint(self, axis: Axes, residuals: Residuals, column: int | None, thin: bool) -> None:
        """One flavour's column, or the worst of all. Grey is where nothing was compared."""
        values = residuals.deviations
        which = np.abs(values).argmax(axis=2) if column is None else np.full(values.shape[:2], column)
        values = np.take_along_axis(values, which[..., None], axis=2)[..., 0]
        scale = residuals.scale[..., [column]] if self._data.sigma and column is not None else residuals.scale
        values = np.ma.masked_where(np.isinf(scale).all(axis=2), values)
        axis.pcolormesh(_edges(residuals.x), _edges(residuals.q), values.T, norm=self.norm, cmap=self.shades)
        for region, style in ((self._data.trusted, _TRUSTED), (self._data.region, _JUDGED)):
            if box := region and region.overlap(self._all):
                outline = Rectangle((box.x_min, box.q_min), box.x_max - box.x_min, box.q_max - box.q_min, fill=False)
                outline.set(**style, clip_on=False, zorder=3)
                outline.set_linewidth(outline.get_linewidth() * (0.6 if thin else 1))
                axis.add_patch(outline)
        fault, judged = self._data.fault, self._data.region
        is_of_these = fault and (residuals is self._data.whole or (judged and judged.contains(fault.x, fault.q)))
        if fault and is_of_these and (column is None or residuals.pids[column] == fault.flavour):
            for colour, width in (("white", 3.5), (_FAULT["color"], 1.5)):
                style = _FAULT | {"color": colour, "markeredgewidth": width}
                axis.plot(fault.x, fault.q, clip_on=False, zorder=4, **style)
        axis.set(xscale="log", yscale="log", facecolor="0.88")
        axis.set(xlim=(self._all.x_min, self._all.x_max), ylim=(self._all.q_min, self._all.q_max))
        plain_log_ticks(axis.xaxis, (self._all.x_min, self._all.x_max), 5 if thin else 10)
        plain_log_ticks(axis.yaxis, (self._all.q_min, self._all.q_max), 5 if thin else 10)


def _edges(knots: RealArray) -> RealArray:
    if len(knots) == 1:
        return knots[0] * np.array([0.98, 1.02])
    return np.concatenate([knots[:1], np.sqrt(knots[1:] * knots[:-1]), knots[-1:]])
