"""The curves of a validation or a comparison: deviations against x, sum rules and the coupling."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from lhagen.arrays import RealArray
from lhagen.criteria import USUAL_X
from lhagen.findings import Finding
from lhagen.grids.residuals import Residuals
from lhagen.reports import maps
from lhagen.reports.style import COLOURS, line, literal, plain_log_ticks, symbol
from lhagen.validation.figures import FigureData
from lhagen.wording.numbers import digits

SCALES = (5**0.5, 10.0, 91.1876)  # GeV: three of those at which Block, Durand, Ha and McKay compare
MOST_SCALES = 5
_OF_FAULT: dict[str, Any] = {"color": "black", "linewidth": 1.6}
LEAST_SPAN = 0.005  # of a sum rule's axis, relative to its values: on less, rounding noise would look like a fault


def deviations(data: FigureData, tolerance: float, leading: Finding | None) -> Figure:
    """Slices of the heat maps at fixed Q. Those of the worst point and of the `leading` finding are among them.

    A second row is the judged region's own evolution.
    """
    rows, named = data.evolutions, [place for place in (data.fault, leading) if place]
    pids, kind = _flavours(rows[0], [place.flavour for place in named]), data.kind
    scales = _scales(rows[0].q, [place.q for place in named if place.q])
    figure = Figure((10, 0.7 + 2.6 * len(rows)))
    axes = figure.subplots(len(rows), len(pids), sharex=True, squeeze=False)
    for residuals, row in zip(rows, axes, strict=True):
        for axis, pid in zip(row, pids, strict=True):
            draw_slices(axis, data, residuals, pid, scales, tolerance)
            axis.set_title(maps.titled(symbol(pid, kind), data, residuals))
    for axis in axes[-1]:
        axis.set_xlabel(f"${kind.variable}$")
    figure.supylabel(maps.deviation_label(data), size="medium")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=len(scales))
    return figure


def _flavours(whole: Residuals, named: list[int | None]) -> list[int]:
    """The flavours named, and then the gluon and the lightest quarks, as far as they are there."""
    pids = whole.pids
    usual = [pid for pid in (21, 2, -2, 1) if pid in pids and whole.expected[..., pids.index(pid)].any()]
    return list(dict.fromkeys([pid for pid in named if pid is not None and pid in pids] + usual or pids))[:3]


def _scales(knots: RealArray, named: list[float]) -> list[float]:
    """The knots nearest to the scales named; then the last, and the usual ones, where none is near them yet."""

    def nearest(q: float, among: RealArray) -> float:
        return float(among[np.abs(np.log(among / q)).argmin()])

    chosen = list(dict.fromkeys(nearest(q, knots) for q in named))
    for wanted in (knots[-1], *SCALES):
        knot = nearest(wanted, knots[1:] if len(knots) > 1 else knots)  # at the first, an evolution cannot differ
        if len(chosen) < MOST_SCALES and all(abs(np.log(knot / other)) > 0.25 for other in chosen):
            chosen.append(knot)
    return sorted(chosen)


def draw_slices(
    axis: Axes, data: FigureData, residuals: Residuals, pid: int, scales: list[float], tolerance: float
) -> None:
    """One flavour's deviation against x, at scales that are knots."""
    x_max = max(USUAL_X, data.fault.x if data.fault else 0, data.region.x_max if data.region else 0)
    shown, largest = residuals.x <= x_max, 0.0
    deviations = residuals.deviations[shown, :, residuals.pids.index(pid)]
    if data.sigma:  # a point that is not compared has no pull, which is not a pull of zero
        deviations = np.where(np.isinf(residuals.scale[shown, :, residuals.pids.index(pid)]), np.nan, deviations)
    for index, q in enumerate(scales):
        # A threshold stands twice. The side that is further off is the one to see.
        if sides := list(deviations[:, residuals.q == q].T):
            x, values = residuals.x[shown], max(sides, key=lambda side: np.abs(side).max(initial=0))
            style = _OF_FAULT if data.fault and q == data.fault.q else line(index)
            axis.plot(x, values, label=f"$Q$ = {digits(q, 5 if q >= 1e4 else 4)} GeV", **style)
            largest = max(largest, np.nanmax(np.abs(values), initial=0))
    axis.set_xscale("log")
    plain_log_ticks(axis.xaxis, axis.get_xlim(), 6)
    axis.axhline(0, color="0.6", linewidth=0.6, zorder=1)
    if largest > 10 * tolerance:  # linear within the tolerance, so that one large value does not flatten the rest
        axis.set_yscale("symlog", linthresh=tolerance, linscale=0.7)
    low, high = axis.get_ylim()
    least = 1.15 * tolerance if largest > tolerance / 10 else tolerance / 100  # on less, rounding would fill the panel
    low, high = min(low, -least), max(high, least)
    axis.axhspan(-tolerance, tolerance, color="#00875a", alpha=0.09, linewidth=0, zorder=0)
    axis.set_ylim(low, high)
    axis.yaxis.set_major_formatter(FuncFormatter(lambda value, _: maps.in_units(data, value)))
    for edge in (data.region.x_min, data.region.x_max) if data.region else ():
        if residuals.x[0] < edge < x_max:
            axis.axvline(edge, color="black", linestyle="--", linewidth=0.6)


def sum_rules(data: FigureData) -> Figure:
    """Each set has a colour. Its first curve is solid, and a second, over the stored range alone, dashed."""
    figure = Figure((10, 3.3))
    axes = figure.subplots(1, len(data.sum_rules), squeeze=False)[0]
    for axis, (rule, curves) in zip(axes, data.sum_rules.items(), strict=True):
        colour = -1
        for curve in curves:
            colour += not curve.is_partial
            style = "--" if curve.is_partial else "-"
            axis.plot(curve.q, curve.values, style, label=literal(curve.label), color=COLOURS[colour])
        axis.set(xscale="log", xlabel="$Q$ [GeV]", title=rule)
        plain_log_ticks(axis.xaxis, axis.get_xlim(), 6)
        low, high = axis.get_ylim()
        if (lacking := LEAST_SPAN * max(abs(low), abs(high)) - (high - low)) > 0:
            axis.set_ylim(low - lacking / 2, high + lacking / 2)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure


def coupling(data: FigureData) -> Figure:
    """The reference is that of the deviations: the stored set, or the second of two."""
    figure = Figure((10, 3.2))
    values, ratios = figure.subplots(1, 2)
    reference = next((curve for curve in data.couplings if curve.label == data.names[1]), data.couplings[0])
    for index, curve in enumerate(data.couplings):
        shown = np.where(curve.values < 10, curve.values, np.nan)
        values.plot(curve.q, shown, label=literal(curve.label), **line(index))
        ratios.plot(curve.q, shown / reference.values - 1, **line(index))
    values.set(xscale="log", xlabel="$Q$ [GeV]", ylabel=r"$\alpha_s$")
    ratios.set(xscale="log", xlabel="$Q$ [GeV]", ylabel=f"ratio to {literal(reference.label)}, less 1")
    for axis in (values, ratios):
        plain_log_ticks(axis.xaxis, axis.get_xlim(), 8)
    values.legend()
    return figure
