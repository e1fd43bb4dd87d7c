"""The figure of `lhagen plot`: curves against x or Q, uncertainty bands, and ratios."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lhagen.arrays import RealArray
from lhagen.pdfs.bands import Band, Sweep
from lhagen.reports.style import COLOURS, DASHES, literal, symbol

_PER_ROW = 3


@dataclass(frozen=True)
class _Curve:
    label: str
    style: dict[str, str]
    band: RealArray  # [centre, lower, upper], each [point, flavour]
    reference: RealArray


def figure(sweep: Sweep, bands: Sequence[Band], ratio: bool, log_y: bool) -> Figure:
    """A panel for each flavour, with the ratio to the first set below it."""
    columns = 2 if len(sweep.pids) == 4 else min(len(sweep.pids), _PER_ROW)
    rows = ceil(len(sweep.pids) / columns)
    result = Figure((max(3.5 * columns, 4.6), (3.7 if ratio else 2.8) * rows + 0.55))
    cells = result.add_gridspec(rows * (1 + ratio), columns, height_ratios=([2.2, 1] if ratio else [1]) * rows)
    curves = _curves(sweep, bands)
    for at, pid in enumerate(sweep.pids):
        row, column = divmod(at, columns)
        bottom = main = result.add_subplot(cells[row * (1 + ratio), column])
        for curve in curves:
            _draw(main, sweep.points, curve, curve.band[..., at])
        main.set(xscale="log", ylabel=symbol(pid), xlim=sweep.points[[0, -1]])
        if log_y:
            main.set_yscale("log")
            main.set_ylim(bottom=max(main.get_ylim()[0], 1e-7 * main.get_ylim()[1]))
        if ratio:
            bottom = result.add_subplot(cells[2 * row + 1, column], sharex=main)
            main.tick_params(labelbottom=False)
            _draw_ratios(bottom, sweep, curves, at)
        bottom.set_xlabel("$x$" if sweep.against_x else "$Q$ [GeV]")
    notes = [_fixed_label(sweep, sweep.fixed[0])] * (len(sweep.fixed) == 1)
    notes += [f"bands: {sweep.confidence:.0f}% C.L."] * any(band.has_errors for band in bands)
    notes += [f"ratio to {literal(bands[0].name)}"] * ratio
    handles = result.axes[0].get_legend_handles_labels()
    result.legend(*handles, loc="outside upper center", ncols=min(len(curves), columns), title=", ".join(notes))
    return result


def _curves(sweep: Sweep, bands: Sequence[Band]) -> list[_Curve]:
    curves = []
    for first, band in enumerate(bands):
        for second, fixed in enumerate(sweep.fixed):
            label = literal(band.name) + f", {_fixed_label(sweep, fixed)}" * (len(sweep.fixed) > 1)
            colour, dashes = (second, first) if len(sweep.fixed) > 1 else (first, first)
            style = {"color": COLOURS[colour % len(COLOURS)], "linestyle": DASHES[dashes % len(DASHES)]}
            curves.append(_Curve(label, style, band.values[:, second], bands[0].values[0, second]))
    return curves


def _fixed_label(sweep: Sweep, value: float) -> str:
    return f"$Q$ = {value:g} GeV" if sweep.against_x else f"$x$ = {value:g}"


def _draw(axis: Axes, points: RealArray, curve: _Curve, band: RealArray) -> None:
    colour = curve.style["color"]
    axis.plot(points, band[0], label=curve.label, color=colour, linestyle=curve.style["linestyle"])
    axis.fill_between(points, band[1], band[2], color=colour, alpha=0.22, linewidth=0)


def _draw_ratios(axis: Axes, sweep: Sweep, curves: list[_Curve], at: int) -> None:
    """The range shows the bulk of the ratios, which run away where a distribution vanishes."""
    offs = []
    for curve in curves:
        reference = curve.reference[:, at]
        ratios = curve.band[..., at] / np.where(reference != 0, reference, np.nan)
        _draw(axis, sweep.points, curve, ratios)
        for row in ratios:
            offs += [np.quantile(np.abs(row[np.isfinite(row)] - 1), 0.88)] if np.isfinite(row).any() else []
    reach = float(np.clip(1.6 * max(offs, default=0), 1e-5, 1))
    axis.set(ylim=(1 - reach, 1 + reach), ylabel="ratio")
