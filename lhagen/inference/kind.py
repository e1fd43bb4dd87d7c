"""Tells unpolarised parton densities from polarised ones and from fragmentation functions. No key marks those."""

import re

import numpy as np

from lhagen.grids.subgrid import Grid
from lhagen.qcd.flavours import PIDS
from lhagen.starts import sumrules

_DESCRIBED = {
    "a polarised set": re.compile(
        r"(?<!un)(?<!un-)(?<!non-)polari[sz]ed|helicity|transversity|pdfpol|(?<![a-z])pol(?![a-z])"
    ),
    "a fragmentation function": re.compile(r"fragmentation|time-?like|(?<![a-z])(?:nn)?ffs?(?![a-z])"),
}


def other_kind(grid: Grid, name: str) -> str | None:
    """What a member looks like and why, if it is not an unpolarised parton density.

    Wrong sum rules alone prove little: a density may be misnormalised, or a pomeron's. But DGLAP evolution keeps
    whatever momentum it has, and its quarks carry no negative momentum. Whole valence numbers also mark a density:
    tables of quarkonia may store the valence quark alone, and then their momentum does drift.
    """
    first, last = grid.subgrids[0], grid.subgrids[-1]
    xf = first.select(first.at_knots([0])[:, 0], PIDS)
    start = float(sumrules.momentum(first.x, xf).stored)
    end = sumrules.momentum(last.x, last.select(last.at_knots([len(last.q) - 1])[:, 0], PIDS))
    valence = sumrules.valence(first.x, xf, PIDS)
    quarks, doubt = float(np.abs(valence.total).sum()), min(float(valence.doubt.sum()), 0.3)
    carried = sumrules.momentum(first.x, (xf + xf[:, ::-1])[:, 7:10, None]).stored  # by d⁺, u⁺ and s⁺

    negative = carried.min() < -0.05 * np.abs(carried).sum()
    drifts = abs(end.total - start) > 0.1 * abs(start) + end.doubt
    baryon = abs(abs(valence.total.sum()) - 3) < 0.5 + doubt
    meson = abs(quarks - 2) < 0.3 + doubt and abs(start - 1) < 0.2
    facts = f"its momentum integral is {start:.3g}, and its valence quarks number {valence.total.sum():.3g}"

    text = f"{name} {grid.metadata.text('SetDesc') or ''}".lower()
    for kind, pattern in _DESCRIBED.items():
        if pattern.search(text) and (negative or not (baryon or meson or (abs(start - 1) < 0.05 and not drifts))):
            return f"{kind}: its name or description says so, {facts}"
    if baryon or meson:
        return None
    if negative:
        return f"a polarised set: a light quark carries negative momentum, {facts}"
    whole = np.rint(valence.total)
    if drifts and not (whole.any() and np.abs(valence.total - whole).max() < 0.02):
        kind = "a polarised set" if start < 0.5 and quarks > 0.1 else "a fragmentation function"
        return f"{kind}: {facts}, and by Q = {last.q[-1]:.4g} GeV the momentum has become {float(end.total):.3g}"
    return None
