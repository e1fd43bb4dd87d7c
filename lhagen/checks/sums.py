"""The sum rules."""

import re
from collections.abc import Iterator

import numpy as np

from lhagen.arrays import RealArray
from lhagen.checks.findings import ERROR, NOTE, WARNING, Finding
from lhagen.checks.views import Curve
from lhagen.evolution import sumrules
from lhagen.evolution.sumrules import Integral
from lhagen.grids.subgrid import Grid
from lhagen.qcd.flavours import name_of

MOMENTUM_WARNING, MOMENTUM_ERROR = 0.01, 0.05
VALENCE_WARNING, VALENCE_ERROR = 0.02, 0.07
PROTON = np.array([1.0, 2.0, 0, 0, 0])
_OTHER_HADRON = re.compile(
    r"nucle(us|i|ar)|fullnuc|neutron|deuter|isoscalar|\blead\b|anti-?proton|pion|kaon|meson|baryon|hyperon|pomeron"
    r"|diffractive|photon pdf|resolved photon"
)


def check(grid: Grid, name: str, is_described: bool, other_kind: str | None) -> Iterator[Finding]:
    """A set that `is_described` is a proton unless it says otherwise."""
    yield _momentum(grid, other_kind)
    first = grid.subgrids[0]
    if not other_kind:
        words = " ".join([name, *(grid.metadata.text(key) or "" for key in ("SetDesc", "Lhagen_SourceDesc"))]).lower()
        is_proton = is_described and grid.metadata.text("Particle") in (None, "2212")
        valence = sumrules.valence(first.x, first.xf[:, 0], first.pids)
        yield _valence(valence, float(first.q[0]), is_proton and not _OTHER_HADRON.search(words))


def _momentum(grid: Grid, other_kind: str | None) -> Finding:
    parts = [sumrules.momentum(one.x, one.xf) for one in grid.subgrids]
    stored, tail, doubt = (
        np.concatenate([getattr(part, key) for part in parts]) for key in ("stored", "tail", "doubt")
    )
    off = np.abs(stored + tail - 1) - doubt
    at = int(off.argmax())
    severity = ERROR if off[at] > MOMENTUM_ERROR else WARNING if off[at] > MOMENTUM_WARNING else NOTE
    total, q = float(stored[at] + tail[at]), float(grid.q[at])
    message = (
        f"The momentum sum is furthest from 1 at Q = {q:.5g} GeV: {stored[at]:.5f} over the stored range, and an "
        f"estimated {tail[at]:.1e} below it."
    )
    message += (
        f" The set looks like {other_kind.split(':')[0]}, for which that rule does not hold." if other_kind else ""
    )
    return Finding("momentum", severity, message, q=q, value=total, _size=float(off[at]))


def _valence(valence: Integral, q: float, is_proton: bool) -> Finding:
    total = valence.total
    candidates = {"a proton": PROTON} | _others(total, is_proton)
    offs = {name: np.abs(total - numbers) - valence.doubt for name, numbers in candidates.items()}
    name = "a proton" if offs["a proton"].max() <= VALENCE_ERROR else min(offs, key=lambda one: offs[one].max())
    if offs[name].max() > VALENCE_ERROR and is_proton:
        name = "a proton"
    quark, off = int(offs[name].argmax()), float(offs[name].max())
    severity = ERROR if off > VALENCE_ERROR else WARNING if off > VALENCE_WARNING else NOTE
    shown = [1, 0, *(index for index in (2, 3, 4) if abs(total[index]) > 5e-3)]
    numbers = ", ".join(f"{name_of(index + 1)} {valence[index]:.3f}" for index in shown)
    expected = " and ".join(f"{candidates[name][index]:.3g} {name_of(index + 1)}" for index in shown)
    message = (
        f"The valence numbers at Q = {q:.5g} GeV, over the stored range and estimated below it, are {numbers}; "
        f"{name} has {expected}."
    )
    if is_proton and name != "a proton":
        severity, message = WARNING, f"{message} Nothing in the metadata says that this is not a proton."
    return Finding("valence", severity, message, flavour=quark + 1, q=q, value=float(total[quark]), _size=off)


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
