"""The sum rules."""

import re
from collections.abc import Iterator

import numpy as np

from lhagen.arrays import RealArray
from lhagen.checks.findings import ERROR, NOTE, WARNING, Observation
from lhagen.checks.views import Curve
from lhagen.grids.subgrid import Grid, Subgrid
from lhagen.qcd.flavours import name_of
from lhagen.starts import sumrules
from lhagen.starts.sumrules import Integral

MOMENTUM_WARNING, MOMENTUM_ERROR = 0.01, 0.05
VALENCE_CENTRAL, VALENCE_VARIED = 0.025, 0.07  # errors, per valence quark; replicas scatter more than their mean
PROTON = np.array([1.0, 2.0, 0, 0, 0])
_OTHER_HADRON = re.compile(
    r"nucle(us|i|ar)|fullnuc|neutron|deuter|isoscalar|\blead\b|anti-?proton|pion|kaon|meson|baryon|hyperon|pomeron"
    r"|diffractive|photon pdf|resolved photon"
)


def check(grid: Grid, name: str, is_described: bool, other_kind: str | None) -> Iterator[Observation]:
    """A set that `is_described` is a proton unless it says otherwise."""
    yield _momentum(grid, other_kind)
    first = grid.subgrids[0]
    if not other_kind:
        words = " ".join([name, *(grid.metadata.text(key) or "" for key in ("SetDesc", "Lhagen_SourceDesc"))]).lower()
        is_proton = is_described and grid.metadata.text("Particle") in (None, "2212")
        valence = sumrules.valence(first.x, first.xf[:, 0], first.pids)
        is_proton = is_proton and not _OTHER_HADRON.search(words)
        allowed = VALENCE_VARIED if grid.metadata.word("PdfType") in ("replica", "error") else VALENCE_CENTRAL
        yield _valence(valence, float(first.q[0]), is_proton, allowed)
        if is_proton and len(grid.q) > 1:
            yield from _flavour_order(grid.subgrids[-1])


def _momentum(grid: Grid, other_kind: str | None) -> Observation:
    parts = [sumrules.momentum(one.x, one.xf) for one in grid.subgrids]
    stored, tail, doubt = (
        np.concatenate([getattr(part, key) for part in parts]) for key in ("stored", "tail", "doubt")
    )
    off = np.abs(stored + tail - 1) - doubt
    at = int(off.argmax())
    severity = ERROR if off[at] > MOMENTUM_ERROR else WARNING if off[at] > MOMENTUM_WARNING else NOTE
    total, q = float(stored[at] + tail[at]), float(grid.q[at])
    message = (
        f"The momentum sum rule is furthest from 1 at Q = {q:.5g} GeV: {stored[at]:.5f} over the stored range, and an "
        f"estimated {tail[at]:.1e} below it."
    )
    message += (
        f" The set looks like {other_kind.split(':')[0]}, for which that rule does not hold." if other_kind else ""
    )
    return Observation("momentum", severity, message, q=q, value=total, size=float(off[at]))


def _valence(valence: Integral, q: float, is_proton: bool, allowed: float) -> Observation:
    total = valence.total
    candidates = {"a proton": PROTON} | _others(total, is_proton)
    offs = {
        name: (np.abs(total - numbers) - valence.doubt) / np.maximum(np.abs(numbers), 1)
        for name, numbers in candidates.items()
    }
    name = "a proton" if offs["a proton"].max() <= allowed else min(offs, key=lambda one: offs[one].max())
    if offs[name].max() > allowed and is_proton:
        name = "a proton"
    quark, off = int(offs[name].argmax()), float(offs[name].max())
    severity = ERROR if off > allowed else WARNING if off > allowed / 2 else NOTE
    shown = [1, 0, *(index for index in (2, 3, 4) if abs(total[index]) > 5e-3)]
    numbers = ", ".join(f"{name_of(index + 1)} {valence[index]:.3f}" for index in shown)
    expected = " and ".join(f"{candidates[name][index]:.3g} {name_of(index + 1)}" for index in shown)
    message = (
        f"The valence numbers at Q = {q:.5g} GeV, over the stored range and estimated below it, are {numbers}; "
        f"{name} has {expected}."
    )
    if is_proton and name != "a proton":
        severity, message = WARNING, f"{message} Nothing in the metadata says that this is not a proton."
    return Observation("valence", severity, message, flavour=quark + 1, q=q, value=float(total[quark]), size=off)


def _flavour_order(part: Subgrid) -> Iterator[Observation]:
    """Sea quarks with swapped columns still solve the evolution equations, but no proton favours the heavier one."""
    quarks = [3, 4, 5, 6]
    xf = part.select(part.xf[:, -1], quarks) + part.select(part.xf[:, -1], [-quark for quark in quarks])
    carried = sumrules.momentum(part.x, xf[..., None]).stored
    for quark, lighter, heavier in zip(quarks[1:], carried, carried[1:], strict=False):
        if heavier > 1.25 * lighter and heavier > 1e-3:
            q, names = float(part.q[-1]), (name_of(quark), name_of(quark - 1))
            message = (
                f"At Q = {q:.5g} GeV, {names[0]} and its antiquark carry {heavier:.2%} of the momentum, but "
                f"{names[1]} and its antiquark only {lighter:.2%}. Their columns look swapped."
            )
            yield Observation("flavour-order", ERROR, message, flavour=quark, q=q, value=float(heavier), fault=names[0])


def _others(total: RealArray, is_proton: bool) -> dict[str, RealArray]:
    """The nearest valence numbers of other hadrons. What claims to be a proton may still be a nucleus, per nucleon."""
    protons = float(np.clip((total[1] - total[0] + 1) / 2, 1 / 3, 2 / 3))
    others = {f"a nucleus with Z/A = {protons:.2f}": np.array([2 - protons, 1 + protons, 0, 0, 0])}
    whole = np.rint(total)
    if not is_proton and np.abs(whole).sum() in (0, 2, 3) and whole.sum() in (-3, 0, 3):
        others["a baryon" if whole.sum() else "a meson"] = whole + 0.0
    return others


def curves(x: RealArray, q: RealArray, xf: RealArray, pids: tuple[int, ...], label: str) -> dict[str, list[Curve]]:
    """The sum rules against Q, of xf[x, q, pid]."""
    momentum, valence = sumrules.momentum(x, xf), sumrules.valence(x, xf, pids)
    rules = {"momentum": momentum} | {f"{name_of(quark)} valence": valence[:, quark - 1] for quark in (2, 1)}
    return {
        name: [
            Curve(f"{label}, with the tail", q, np.where((rule.tail == 0) & (rule.doubt > 1e-3), np.nan, rule.total)),
            Curve(f"{label}, stored range", q, rule.stored),
        ]
        for name, rule in rules.items()
    }
