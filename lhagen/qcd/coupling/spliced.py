"""A coupling carried into another flavour scheme: itself where the two schemes agree, and run on from there."""

from dataclasses import dataclass
from functools import cached_property
from math import inf, log, pi

import numpy as np

from lhagen.arrays import RealArray
from lhagen.qcd.coupling.forms import LOOP_NAMES, Coupling, RunningCoupling
from lhagen.qcd.scheme import Scale, Scheme


def spliced(coupling: Coupling, old: Scheme, new: Scheme, fallback_q: float) -> Coupling:
    """`coupling`, which went with the scheme `old`, kept over the lowest range in which `new` is the same.

    If the two have no number of flavours in common, the new coupling meets the old one at `fallback_q`.
    """
    if old.same_as(new):
        return coupling
    lowest = highest = max(old.lightest, new.lightest)
    if lowest > min(old.heaviest, new.heaviest):
        return RunningCoupling(coupling.alphas(old.below(fallback_q)), new.below(fallback_q), coupling.loops, new)
    while old.same_crossing(new, highest + 1):
        highest += 1
    low = Scale(max(old.threshold(lowest), new.threshold(lowest)), lowest)
    high = Scale(min(old.threshold(highest + 1), new.threshold(highest + 1)), highest)
    return SplicedCoupling(coupling, old, low, high, coupling.loops, new)


@dataclass(frozen=True)
class SplicedCoupling(Coupling):
    """`kept` from `low` to `high`, and the exact running in `scheme` beyond them."""

    kept: Coupling
    kept_scheme: Scheme
    low: Scale
    high: Scale
    loops: int
    scheme: Scheme

    def joints(self) -> tuple[float, ...]:
        own = (*self.kept.scheme.thresholds, *self.kept.joints())
        ends = [end.q for end in (self.low, self.high) if 0 < end.q < inf]
        return (*ends, *(q for q in own if self.low.q < q < self.high.q))

    def table_knots(self) -> tuple[float, ...]:
        return tuple(q for q in self.kept.table_knots() if self.low.q < q < self.high.q)

    def branch(self, t: RealArray, nf: int) -> RealArray:
        low, high = self.low, self.high
        # Where the new scheme ends a flavour number sooner than the old, its branch beyond that is still the old one.
        goes_lower = nf == low.nf and self.scheme.threshold(nf) < low.q
        goes_higher = nf == high.nf and self.scheme.threshold(nf + 1) > high.q
        below = t < 2 * log(low.q) if goes_lower else np.full(t.shape, nf < low.nf)
        above = t > 2 * log(high.q) if goes_higher else np.full(t.shape, nf > high.nf)
        a, inside = np.empty(t.shape), ~(below | above)
        if inside.any():
            a[inside] = self._kept(t[inside], nf)
        if below.any():
            a[below] = self._from_low.branch(t[below], nf)
        if above.any():
            a[above] = self._from_high.branch(t[above], nf)
        return a

    def _kept(self, t: RealArray, nf: int) -> RealArray:
        return self.kept.branches(t, self.kept.flavours(self.kept_scheme.clipped(t, nf), nf))

    def _running_from(self, end: Scale) -> RunningCoupling:
        value = 4 * pi * float(self._kept(np.array([2 * log(end.q)]), end.nf)[0])
        return RunningCoupling(value, end, self.loops, self.scheme)

    @cached_property
    def _from_low(self) -> RunningCoupling:
        return self._running_from(self.low)

    @cached_property
    def _from_high(self) -> RunningCoupling:
        return self._running_from(self.high)

    def __str__(self) -> str:
        ends = [f"{side} {q:.7g}" for side, q in (("below", self.low.q), ("above", self.high.q)) if 0 < q < inf]
        return f"{self.kept}; but {' and '.join(ends)} GeV, {LOOP_NAMES[self.loops]} running with the new flavours"
