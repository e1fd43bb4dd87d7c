"""The figure of `lhagen plot`: curves against x, Q or a mass, uncertainty bands, and ratios."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from math import ceil
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from lhagen.arrays import RealArray
from lhagen.grids.errortype import Uncertainty
from lhagen.pdfs.bands import Band, Ends, LuminositySweep, Sweep
from lhagen.pdfs.structure import StructureFunction
from lhagen.qcd.kinds import POLARISED, TRANSVERSITY, Kind
from lhagen.reports import notation
from lhagen.reports.style import COLOURS, DASHES, literal

_PER_ROW = 3
_HATCHES = ("////", "\\\\\\\\", "....", "|||", "xxx", "---")
_FIT_OPACITY, _TOTAL_OPACITY = 0.22, 0.09
_SPIN_DIFFERENCES = {POLARISED: r"$\Delta$", TRANSVERSITY: r"$\Delta_T$"}


@dataclass(frozen=True)
class Appearance:
    """`labels` name the sets, and may hold mathematics. With `together`, all quantities share one panel."""

    kind: Kind
    labels: Sequence[str]
    confidence: float
    ratio: bool = False
    together: bool = False
    log_y: bool = False
    y_range: Ends | None = None
    ratio_range: Ends | None = None


@dataclass(frozen=True)
class _Words:
    horizontal: str
    vertical: str  # of a panel that holds several quantities
    unit: str
    quantities: list[str]
    fixed: list[str]


@dataclass(frozen=True)
class _PlottedCurve:
    colour: str
    dashes: str
    centre: RealArray
    reference: RealArray
    areas: list[tuple[RealArray, dict[str, Any]]]  # the edges [lower or upper, point] of each, and how it is filled

    @property
    def edges(self) -> RealArray:
        """[line, point]: the centre, and then the edges of its areas."""
        return np.vstack([self.centre, *(edges for edges, _ in self.areas)])


def figure(sweep: Sweep, bands: Sequence[Band], look: Appearance) -> Figure:
    """A panel for each quantity or one for all, with the ratio to the first set below it."""
    words, count = _words(sweep, look.kind), len(sweep.quantities)
    panels = [list(range(count))] if look.together else [[quantity] for quantity in range(count)]
    columns = 2 if len(panels) == 4 else min(len(panels), _PER_ROW)
    rows, parts = ceil(len(panels) / columns), 1 + look.ratio
    scale = 1.3 if look.together else 1
    heights = [2.2, 2 if _hatching(bands, look.together) else 1][:parts]  # variations show mostly in the ratio
    row_height = 0.5 + sum(heights) if look.ratio else 2.8
    result = Figure((max(3.5 * columns, 4.6) * scale, row_height * rows * scale + 0.55))
    cells = result.add_gridspec(rows * parts, columns, height_ratios=heights * rows)
    for place, quantities in enumerate(panels):
        row, column = divmod(place, columns)
        curves = _curves(bands, quantities, look.together)
        bottom = main = result.add_subplot(cells[row * parts, column])
        for curve in curves:
            _draw(main, sweep.points, curve)
        name = words.vertical if look.together else words.quantities[quantities[0]]
        main.set(xscale="log", ylabel=name + words.unit, xlim=sweep.points[[0, -1]])
        _set_height(main, sweep, quantities, curves, look)
        if look.together:
            handles = [Line2D([], [], color=_cycled(COLOURS, quantity)) for quantity in quantities]
            main.legend(handles, words.quantities, ncols=ceil(count / 5))
        if look.ratio:
            bottom = result.add_subplot(cells[row * parts + 1, column], sharex=main)
            main.tick_params(labelbottom=False)
            _draw_ratios(bottom, sweep.points, curves, look.ratio_range)
        bottom.set_xlabel(words.horizontal)
        _set_ticks(bottom, sweep.points)
    _add_legend(result, bands, words, look, columns)
    return result


def _words(sweep: Sweep, kind: Kind) -> _Words:
    if isinstance(sweep, LuminositySweep):
        energies = [f"{value / 1e3:g} TeV" if value >= 1e3 else f"{value:g} GeV" for value in sweep.fixed]
        cut = "" if sweep.y_max is None else rf", $|y| \leq {sweep.y_max:g}$"
        fixed = [rf"$\sqrt{{s}}$ = {energy}{cut}" for energy in energies]
        spin = _SPIN_DIFFERENCES.get(kind, "")
        channels = [spin + notation.luminosity(channel) for channel in sweep.quantities]
        return _Words("$M$ [GeV]", spin + notation.luminosity(), " [GeV$^{-2}$]", channels, fixed)
    names = [
        notation.structure_function(each) if isinstance(each, StructureFunction) else notation.combination(each, kind)
        for each in sweep.quantities
    ]
    vertical = notation.any_parton(kind) if all(quantity.degree == 1 for quantity in sweep.quantities) else ""
    if isinstance(sweep.quantities[0], StructureFunction):
        vertical = "massless structure function"
    if sweep.against_x:
        return _Words(f"${kind.variable}$", vertical, "", names, [f"$Q$ = {q:g} GeV" for q in sweep.fixed])
    return _Words("$Q$ [GeV]", vertical, "", names, [f"${kind.variable}$ = {x:g}" for x in sweep.fixed])


def _style(band: int, fixed: int, fixed_count: int, quantity: int | None) -> tuple[str, str]:
    """The colour and the dashes. Colours go to the quantities that share a panel, else to the fixed values or sets."""
    if quantity is not None:
        return _cycled(COLOURS, quantity), _cycled(DASHES, band * fixed_count + fixed)
    return _cycled(COLOURS, fixed if fixed_count > 1 else band), _cycled(DASHES, band)


def _cycled(choices: Sequence[str], index: int) -> str:
    return choices[index % len(choices)]


def _curves(bands: Sequence[Band], quantities: Sequence[int], together: bool) -> list[_PlottedCurve]:
    curves, fixed_count, fills = [], len(bands[0].centre), _hatching(bands, together)
    for (place, band), fixed, quantity in product(enumerate(bands), range(fixed_count), quantities):
        colour, dashes = _style(place, fixed, fixed_count, quantity if together else None)
        own = np.s_[fixed, :, quantity]
        centre, areas = band.centre[own], []
        for error, fill in _areas(band, colour, fills):
            areas.append((np.array([centre - error.errminus[own], centre + error.errplus[own]]), fill))
        curves.append(_PlottedCurve(colour, dashes, centre, bands[0].centre[own], areas))
    return curves


def _areas(band: Band, colour: str, fills: Mapping[str, dict[str, Any]]) -> list[tuple[Uncertainty, dict[str, Any]]]:
    """The total faintly, the fit's part over it, and each variation hatched."""
    if (errors := band.errors) is None:
        return []
    areas = [(errors.total, _shade(colour, _TOTAL_OPACITY))] if errors.has_several else []
    if errors.fit:
        areas.append((errors.fit, _shade(colour, _FIT_OPACITY)))
    return areas + [(error, {"edgecolor": colour} | fills[name]) for name, error in errors.variations.items()]


def _shade(colour: str, opacity: float) -> dict[str, Any]:
    return {"color": colour, "alpha": opacity, "linewidth": 0}


def _hatching(bands: Sequence[Band], together: bool) -> dict[str, dict[str, Any]]:
    """How each variation is filled. It has a colour of its own where colours are not needed to tell curves apart."""
    names = dict.fromkeys(name for band in bands if band.errors for name in band.errors.variations)
    fills: dict[str, dict[str, Any]] = {}
    for place, name in enumerate(names):
        fills[name] = {"facecolor": "none", "hatch": _cycled(_HATCHES, place), "linewidth": 0.7}
        if _is_one_curve(bands, together):
            fills[name]["edgecolor"] = _cycled(COLOURS[1:], place)
    return fills


def _is_one_curve(bands: Sequence[Band], together: bool) -> bool:
    return len(bands) == len(bands[0].centre) == 1 and not together


def _add_parts_legend(result: Figure, bands: Sequence[Band], look: Appearance, columns: int) -> None:
    """Below the panels: which area is which part of the uncertainty."""
    budgets = [band.budget for band in bands if band.budget]
    colour = COLOURS[0] if _is_one_curve(bands, look.together) else "0.2"
    entries: dict[str, Artist] = {}
    if any(budget.has_fit for budget in budgets):
        entries[f"fit, {_level(look.confidence)}"] = Patch(**_shade(colour, _FIT_OPACITY + _TOTAL_OPACITY))
    for name, fill in _hatching(bands, look.together).items():
        entries[literal(name)] = Patch(**fill | {"edgecolor": fill.get("edgecolor", colour)})
    notes = ["Hatched: variations, with no confidence level."]
    variations = [variation for budget in budgets for variation in budget.variations]
    others = {variation.name for variation in variations if not variation.keeps_input}
    if kept := [name for name in dict.fromkeys(variation.name for variation in variations) if name not in others]:
        notes.append(f"Not a refit, as only the evolution is varied: {', '.join(map(literal, kept))}.")
    for band, label in zip(bands, look.labels, strict=True):
        if band.budget and band.errors and band.errors.has_several:
            entries["total"] = Patch(**_shade(colour, _TOTAL_OPACITY))
            if factor := band.budget.rescaling:
                whose = f" of {label}" if len(bands) > 1 else ""
                notes.append(f"The total{whose} is LHAPDF's, which multiplies the variations by {factor:.2f}.")
    legend = result.legend(
        entries.values(), entries, loc="outside lower center", ncols=min(len(entries), 2 + 2 * columns), columnspacing=1
    )
    legend.set_title("\n".join(notes))
    legend.get_title().set_fontsize("small")
    legend.get_title().set_multialignment("center")
    result.set_figheight(result.get_figheight() + 0.3 + 0.16 * len(notes))


def _level(confidence: float) -> str:
    return f"{confidence:.3g}% C.L.".replace("68.3%", "68%")


def _add_legend(result: Figure, bands: Sequence[Band], words: _Words, look: Appearance, columns: int) -> None:
    handles, labels, several = [], [], len(words.fixed) > 1
    for (place, label), (fixed, value) in product(enumerate(look.labels), enumerate(words.fixed)):
        colour, dashes = _style(place, fixed, len(words.fixed), 0 if look.together else None)
        handles.append(Line2D([], [], color="0.2" if look.together else colour, ls=dashes))
        labels.append(f"{label}, {value}" if several else label)
    notes = [] if several else list(words.fixed)
    if _hatching(bands, look.together):
        _add_parts_legend(result, bands, look, columns)
    elif any(band.errors for band in bands):
        notes.append(f"bands: {_level(look.confidence)}")
    if look.ratio:
        notes.append(f"ratio to {look.labels[0]}")
    across = min(len(labels), columns + (not several and (look.together or columns == 2)))
    if several and 1 < len(bands) <= columns:  # a column for each set
        across = len(bands)
    result.legend(handles, labels, loc="outside upper center", ncols=across, title=", ".join(notes))


def _draw(axis: Axes, points: RealArray, curve: _PlottedCurve, unit: RealArray | float = 1.0) -> None:
    axis.plot(points, curve.centre / unit, color=curve.colour, linestyle=curve.dashes)
    for (lower, upper), fill in curve.areas:
        axis.fill_between(points, lower / unit, upper / unit, **fill)


def _set_ticks(axis: Axes, points: RealArray) -> None:
    """Over less than two decades, plain numbers: powers of ten would be too few, and their multiples run together."""
    span = points[-1] / points[0]
    if span < 100:
        axis.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)) if span > 8 else MaxNLocator(4))
        axis.xaxis.set_major_formatter("{x:g}")
        axis.xaxis.set_minor_formatter(NullFormatter())


def _set_height(
    axis: Axes, sweep: Sweep, quantities: Sequence[int], curves: list[_PlottedCurve], look: Appearance
) -> None:
    values = np.concatenate([curve.edges.ravel() for curve in curves])
    values = values[np.isfinite(values)]
    is_luminosity = isinstance(sweep, LuminositySweep)
    if (look.log_y and (values > 0).any()) or (is_luminosity and _is_positive(curves, look.y_range)):
        axis.set_yscale("log")
        depth = 1e-22 if is_luminosity else 1e-7
        axis.set_ylim(bottom=max(axis.get_ylim()[0], depth * axis.get_ylim()[1]))
    elif not isinstance(sweep, LuminositySweep) and len(values):
        if any(sweep.quantities[quantity].degree != 1 for quantity in quantities):  # a ratio runs away at a zero
            low, high = np.quantile(values, [0.03, 0.97])
            margin = 0.3 * (high - low)
            axis.set_ylim(max(axis.get_ylim()[0], low - margin), min(axis.get_ylim()[1], high + margin + 1e-9))
        if axis.get_ylim()[0] < 0 < axis.get_ylim()[1] and values.min() < -0.02 * np.ptp(axis.get_ylim()):
            axis.axhline(0, color="0.6", linewidth=0.5, zorder=0)
    if look.y_range:
        axis.set_ylim(look.y_range)


def _is_positive(curves: list[_PlottedCurve], limits: Ends | None) -> bool:
    """Whether a logarithmic axis shows nearly all of these curves."""
    return bool(np.mean([curve.centre > 0 for curve in curves]) > 0.9) and not (limits and limits[0] <= 0)


def _draw_ratios(axis: Axes, points: RealArray, curves: list[_PlottedCurve], limits: Ends | None) -> None:
    """By default the range shows the bulk of the ratios, which run away where a distribution vanishes."""
    offs = []
    for curve in curves:
        signs = np.sign(curve.reference)
        is_pole = (signs == 0) | (np.diff(signs, prepend=signs[0]) != 0)  # no line is drawn across one
        reference = np.where(is_pole, np.nan, curve.reference)
        _draw(axis, points, curve, reference)
        for row in curve.edges / reference:
            offs += [np.quantile(np.abs(row[np.isfinite(row)] - 1), 0.88)] if np.isfinite(row).any() else []
    reach = float(np.clip(1.6 * max(offs, default=0), 1e-5, 1))
    axis.set(ylim=limits or (1 - reach, 1 + reach), ylabel="ratio")
