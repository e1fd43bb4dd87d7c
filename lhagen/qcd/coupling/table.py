"""A set's tabulated coupling: interpolated smoothly, and continued beyond the table by the renormalisation group."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from math import log, pi

import numpy as np

from lhagen.arrays import RealArray
from lhagen.qcd.coupling import running
from lhagen.qcd.coupling.forms import LOOP_NAMES, Coupling, RunningCoupling
from lhagen.qcd.scheme import Scale, Scheme, same_scale
from lhagen.splines import SplineSpace

Knots = dict[int, tuple[RealArray, RealArray]]  # t = ln Q² and a = α_s/4π, by flavour number


@dataclass(frozen=True)
class TableCoupling(Coupling):
    """The coupling through the ascending knots `qs` and their `values`; a threshold may be given twice."""

    qs: tuple[float, ...]
    values: tuple[float, ...]
    loops: int
    scheme: Scheme
    _branches: dict[int, Callable[[RealArray], RealArray]] = field(default_factory=dict, compare=False, repr=False)

    @classmethod
    def fitted(cls, qs: tuple[float, ...], values: tuple[float, ...], stated: int, scheme: Scheme) -> "TableCoupling":
        """The table with its stated number of loops, unless it clearly runs with another."""
        tables = [cls(qs, values, loops, scheme) for loops in dict.fromkeys([stated, 1, 2, 3])]
        best = min(tables, key=TableCoupling._misfit)
        return best if best._misfit() < tables[0]._misfit() / 5 else tables[0]

    def breaks(self) -> tuple[float, ...]:
        return tuple(sorted({*self.scheme.thresholds, *map(self.scheme.snap, self.qs)}))

    def lost_jumps(self) -> list[float]:
        """The thresholds that the table gives twice with one value, although its running jumps there."""
        lost = []
        for nf, q in enumerate(self.scheme.thresholds, self.scheme.lightest):
            given = [value for knot, value in zip(self.qs, self.values, strict=True) if same_scale(knot, q)]
            used = [self.knots[nf][1][-1], self.knots[nf + 1][1][0]] if len(given) == 2 else []
            if used and not np.allclose(4 * pi * np.array(used), given, rtol=2e-5, atol=0):
                lost.append(q)
        return lost

    @cached_property
    def knots(self) -> Knots:
        """The table cut into flavour ranges, each threshold in it ending one range and beginning the next."""
        rows: dict[int, dict[float, float]] = {}
        on_threshold: dict[float, list[float]] = {}
        previous = 0.0
        for q, value in zip(map(self.scheme.snap, self.qs), self.values, strict=True):
            if q in self.scheme.thresholds:
                on_threshold.setdefault(q, []).append(value / (4 * pi))
            elif not same_scale(q, previous):
                rows.setdefault(self.scheme.below(q).nf, {})[2 * log(q)] = value / (4 * pi)
            previous = q
        for q, values in on_threshold.items():
            nf, t = self.scheme.below(q).nf, 2 * log(q)
            lower, upper = values[0], values[-1]
            if self.loops >= 3 and abs(upper / lower - 1) < 1e-5:
                lower, upper = self._sides(lower, t, nf, rows)
            rows.setdefault(nf, {})[t], rows.setdefault(nf + 1, {})[t] = lower, upper
        return {nf: (np.array(sorted(row)), np.array([row[t] for t in sorted(row)])) for nf, row in rows.items()}

    def _sides(self, a: float, t: float, nf: int, rows: dict[int, dict[float, float]]) -> tuple[float, float]:
        """Both sides of a threshold for which the table has one value: the neighbouring knots tell whose it is."""
        expected = {}
        for side, pick in enumerate((max, min)):
            if row := rows.get(nf + side):
                near = pick(row)
                expected[side] = float(running.run(row[near], np.array(t - near), nf + side, self.loops))
        readings = [(a, running.step_up(a, nf, self.loops)), (running.step_down(a, nf, self.loops), a)]
        if len(expected) == 2:
            readings.append((a, a))
        return min(readings, key=lambda sides: sum(abs(sides[side] - value) for side, value in expected.items()))

    def _misfit(self) -> float:
        """The typical relative difference between a knot and the running from the next one."""
        steps = [
            abs(float(running.run(a[i + 1], np.array(t[i] - t[i + 1]), nf, self.loops)) / a[i] - 1)
            for nf, (t, a) in self.knots.items()
            for i in range(0, len(t) - 1, 1 + len(t) // 4)
        ]
        return float(np.median(np.nan_to_num(steps, nan=1.0))) if steps else 0.0

    def _branch(self, t: RealArray, nf: int) -> RealArray:
        if nf not in self.knots:
            nearest = min(self.knots, key=lambda other: abs(other - nf))
            knot_t, knot_a = (column[-1 if nf > nearest else 0] for column in self.knots[nearest])
            anchor = Scale(float(np.exp(knot_t / 2)), nearest)
            return RunningCoupling(4 * pi * knot_a, anchor, self.loops, self.scheme)._branch(t, nf)
        if nf not in self._branches:
            self._branches[nf] = _interpolation(*self.knots[nf], nf, self.loops)
        return self._branches[nf](t)

    def __str__(self) -> str:
        return f"the set's own table, {LOOP_NAMES[self.loops]} running beyond it"


def _interpolation(t: RealArray, a: RealArray, nf: int, loops: int) -> Callable[[RealArray], RealArray]:
    """1/a is the running from the first knot plus a spline through the small remainder."""
    remainder = 1 / a - 1 / running.run(a[0], t - t[0], nf, loops)
    spline = partial(SplineSpace(t, 3).interpolate, remainder) if len(t) > 1 else np.zeros_like

    def branch(at: RealArray) -> RealArray:
        result = 1 / (1 / running.run(a[0], at - t[0], nf, loops) + spline(np.clip(at, t[0], t[-1])))
        if (beyond := at > t[-1]).any():
            result[beyond] = running.run(a[-1], at[beyond] - t[-1], nf, loops)
        return result

    return branch
