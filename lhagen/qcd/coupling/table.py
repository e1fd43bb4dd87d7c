"""A set's tabulated coupling: interpolated smoothly, and continued beyond the table by the renormalisation group."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from math import log, pi

import numpy as np

from lhagen.arrays import RealArray
from lhagen.qcd.coupling import running
from lhagen.qcd.coupling.forms import LOOP_NAMES, Coupling, RunningCoupling
from lhagen.qcd.scheme import Scale, Scheme, same_scale
from lhagen.splines import SplineSpace

NEAR_JUMP = 0.3  # in ln Q; thresholds lie much further apart
Knots = dict[int, tuple[RealArray, RealArray]]  # t = ln Q² and a = α_s/4π, by flavour number


@dataclass(frozen=True)
class TableCoupling(Coupling):
    """The coupling through the ascending knots `qs` and their `values`; a threshold may be given twice."""

    qs: tuple[float, ...]
    values: tuple[float, ...]
    loops: int
    scheme: Scheme
    _branches: dict[int, Callable[[RealArray], RealArray]] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )

    @classmethod
    @lru_cache(maxsize=32)
    def fitted(cls, qs: tuple[float, ...], values: tuple[float, ...], stated: int, scheme: Scheme) -> "TableCoupling":
        """The table with its stated number of loops, unless it clearly runs with another."""
        tables = [cls(qs, values, loops, scheme) for loops in dict.fromkeys([stated, 1, 2, 3])]
        best = min(tables, key=TableCoupling.misfit)
        return best if best.misfit() < tables[0].misfit() / 5 else tables[0]

    def table_knots(self) -> tuple[float, ...]:
        return self.qs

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
    def cut_at_its_jumps(self) -> "TableCoupling":
        """With each threshold on a nearby jump of the table, which shows it even if the stated mass is wrong."""
        rows = zip(self.qs, self.qs[1:], self.values, self.values[1:], strict=False)
        jumps = [q for q, next_q, value, next_value in rows if same_scale(q, next_q) and value != next_value]
        stated = self.scheme.thresholds
        moved = tuple(next((jump for jump in jumps if abs(log(jump / q)) < NEAR_JUMP), q) for q in stated)
        if all(map(same_scale, moved, stated)) or len(set(moved)) < len(moved):
            return self
        return replace(self, scheme=replace(self.scheme, thresholds=moved))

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
            is_due = self.loops >= 3 or (self.loops == 2 and len(values) == 1 and self.scheme.mass(nf + 1) != q)
            if is_due and abs(upper / lower - 1) < 1e-5:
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
        readings = [(a, self.stepped(a, nf, upward=True)), (self.stepped(a, nf, upward=False), a)]
        if len(expected) == 2:
            readings.append((a, a))
        return min(readings, key=lambda sides: sum(abs(sides[side] - value) for side, value in expected.items()))

    def misfit(self) -> float:
        """The typical relative difference between a knot and the running from the next one."""
        steps = [
            abs(float(running.run(a[i + 1], np.array(t[i] - t[i + 1]), nf, self.loops)) / a[i] - 1)
            for nf, (t, a) in self.knots.items()
            for i in range(0, len(t) - 1, 1 + len(t) // 4)
        ]
        return float(np.median(np.nan_to_num(steps, nan=1.0))) if steps else 0.0

    def branch(self, t: RealArray, nf: int) -> RealArray:
        if nf not in self.knots:
            nearest = min(self.knots, key=lambda other: abs(other - nf))
            knot_t, knot_a = (column[-1 if nf > nearest else 0] for column in self.knots[nearest])
            anchor = Scale(float(np.exp(knot_t / 2)), nearest)
            return RunningCoupling(4 * pi * knot_a, anchor, self.loops, self.scheme).branch(t, nf)
        if nf not in self._branches:
            self._branches[nf] = _Interpolation(*self.knots[nf], nf, self.loops)
        return self._branches[nf](t)

    def __str__(self) -> str:
        return f"the set's own table, {LOOP_NAMES[self.loops]} running beyond it"


@dataclass(frozen=True)
class _Interpolation:
    """1/a is the running from the first knot plus a spline through the small remainder."""

    t: RealArray
    a: RealArray
    nf: int
    loops: int

    def __call__(self, at: RealArray) -> RealArray:
        t = self.t
        inverse = 1 / self._from_knot(0, at)
        if len(t) > 1:
            space, coefficients = self._remainder
            inverse += space.derivatives(coefficients, np.clip(at, t[0], t[-1]).ravel(), 1).reshape(at.shape)
        if (beyond := at > t[-1]).any():
            inverse[beyond] = 1 / self._from_knot(-1, at[beyond])
        return 1 / inverse

    @cached_property
    def _remainder(self) -> tuple[SplineSpace, RealArray]:
        space = SplineSpace(self.t, 3)
        return space, space.fit(1 / self.a - 1 / self._from_knot(0, self.t))

    def _from_knot(self, knot: int, at: RealArray) -> RealArray:
        return running.run(self.a[knot], at - self.t[knot], self.nf, self.loops)
