"""The figures of a validation or a comparison."""

from math import ceil

import numpy as np
from matplotlib.colors import SymLogNorm
from matplotlib.figure import Figure

from lhagen.arrays import RealArray
from lhagen.checks.views import FigureData
from lhagen.evolution.residuals import JUDGED_X
from lhagen.qcd import flavours
from lhagen.reports.style import COLOURS, line, literal, symbol

PAPER_Q2 = (5.0, 20.0, 100.0, 91.1876**2)


def heat_maps(views: FigureData, tolerance: float) -> Figure:
    pids = views.patches[0].pids
    deviations = [patch.deviation for patch in views.patches]
    present = [
        at
        for at in range(len(pids))
        if any(p.values[..., at].any() or p.reference[..., at].any() for p in views.patches)
    ]
    present = sorted(present or [flavours.GLUON], key=lambda at: (pids[at] != 21, abs(pids[at]), pids[at] < 0))
    rows = ceil(len(present) / 4)
    figure = Figure((10, 0.4 + 2.2 * rows))
    axes = figure.subplots(rows, 4, sharex=True, sharey=True, squeeze=False).ravel()
    norm = SymLogNorm(tolerance / 100, vmin=-10 * tolerance, vmax=10 * tolerance, linscale=0.5)
    for axis, at in zip(axes, present, strict=False):
        for patch, values in zip(views.patches, deviations, strict=True):
            mesh = axis.pcolormesh(_edges(patch.x), _edges(patch.q), values[..., at].T, norm=norm, cmap="RdBu_r")
        axis.axvline(JUDGED_X, color="0.3", linewidth=0.6, linestyle=":")
        axis.set(xscale="log", yscale="log", title=symbol(pids[at]))
    for axis in axes[len(present) :]:
        axis.set_visible(False)
    for axis in axes[max(len(present) - 4, 0) : len(present)]:
        axis.set_xlabel("$x$", visible=True)
        axis.tick_params(labelbottom=True)
    for axis in axes[::4]:
        axis.set_ylabel("$Q$ [GeV]")
    ticks = [sign * tolerance * factor for sign in (-1, 1) for factor in (10, 1, 0.1, 0.01)] + [0]
    bar = figure.colorbar(mesh, ax=axes.tolist(), extend="both", ticks=sorted(ticks), format="%g", aspect=12 * rows)
    bar.set_label(f"deviation, {literal(views.names[0])} less {literal(views.names[1])}")
    bar.ax.hlines([-tolerance, tolerance], 0, 1, color="k", linewidth=1)
    return figure


def _edges(knots: RealArray) -> RealArray:
    if len(knots) == 1:
        return knots[0] * np.array([0.98, 1.02])
    return np.concatenate([knots[:1], np.sqrt(knots[1:] * knots[:-1]), knots[-1:]])


def fractional_accuracy(views: FigureData) -> Figure:
    """The paper's 1 − f/f_reference for G and F_s, at the Q knots nearest to its four scales."""
    figure = Figure((10, 3.4))
    axes = figure.subplots(1, 2)
    knots = [(patch, iq) for patch in views.patches for iq in range(len(patch.q))]
    qs = np.array([patch.q[iq] for patch, iq in knots])
    for index, at in enumerate(sorted({int(np.abs(np.log(qs**2 / q2)).argmin()) for q2 in PAPER_Q2})):
        patch, iq = knots[at]
        rows = patch.x <= JUDGED_X
        both = np.array([patch.values[rows, iq, :13], patch.reference[rows, iq, :13]])
        for axis, (ours, theirs) in zip(axes, (both[..., flavours.GLUON], flavours.singlet(both, 6)), strict=True):
            ratio = np.divide(ours, theirs, out=np.full(len(ours), np.nan), where=theirs != 0)
            axis.plot(patch.x[rows], 1 - ratio, label=f"$Q^2$ = {qs[at] ** 2:.5g} GeV$^2$", **line(index))
    label = f"1 $-$ {literal(views.names[0])} / {literal(views.names[1])}"
    for axis, title in zip(axes, ("$G = xg$", "$F_s$"), strict=True):
        axis.axhline(0, color="0.7", linewidth=0.6, zorder=0)
        axis.set(xscale="log", xlabel="$x$", title=title)
    axes[0].set_ylabel(label)
    axes[1].legend()
    return figure


def sum_rules(views: FigureData) -> Figure:
    figure = Figure((10, 3.3))
    axes = figure.subplots(1, len(views.sum_rules))
    for axis, (rule, curves) in zip(axes, views.sum_rules.items(), strict=True):
        for index, curve in enumerate(curves):
            style = {"color": COLOURS[index // 2], "linestyle": "--" if index % 2 else "-"}
            axis.plot(curve.q, curve.values, label=literal(curve.label), **style)
        axis.set(xscale="log", xlabel="$Q$ [GeV]", title=rule)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure


def coupling(views: FigureData) -> Figure:
    figure = Figure((10, 3.2))
    values, ratios = figure.subplots(1, 2)
    first = views.couplings[0]
    for index, curve in enumerate(views.couplings):
        shown = np.where(curve.values < 10, curve.values, np.nan)
        values.plot(curve.q, shown, label=literal(curve.label), **line(index))
        ratios.plot(curve.q, shown / first.values - 1, **line(index))
    values.set(xscale="log", xlabel="$Q$ [GeV]", ylabel=r"$\alpha_s$")
    ratios.set(xscale="log", xlabel="$Q$ [GeV]", ylabel=f"ratio to {literal(first.label)}, less 1")
    values.legend()
    return figure
