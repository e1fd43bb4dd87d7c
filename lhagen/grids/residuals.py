"""Values beside the ones that they should equal, on the knots of a table: where they differ most, and how widely."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from math import inf

import numpy as np

from lhagen.arrays import RealArray
from lhagen.findings import Point
from lhagen.grids import deviation
from lhagen.grids.region import Mask, Region


@dataclass(frozen=True)
class DeviationMap:
    """The largest deviation over flavours and members at each knot: sizes[x, q], on ascending knots."""

    x: RealArray
    q: RealArray
    sizes: RealArray

    @classmethod
    def joined(cls, parts: Sequence["DeviationMap"]) -> "DeviationMap":
        """One map on all the knots of the parts. Between its own knots, a part counts with its worse neighbour."""
        first = parts[0]
        if all(np.array_equal(part.x, first.x) and np.array_equal(part.q, first.q) for part in parts[1:]):
            return cls(first.x, first.q, reduce(np.maximum, [part.sizes for part in parts]))
        x = np.unique(np.concatenate([part.x for part in parts]))
        q = np.unique(np.concatenate([part.q for part in parts]))
        sizes = np.zeros((len(x), len(q)))
        for part in parts:
            on_all_x = _spread(part.x, part.sizes, x)
            np.maximum(sizes, _spread(part.q, on_all_x.T, q).T, out=sizes)
        return cls(x, q, sizes)

    def within(self, region: Region) -> "DeviationMap":
        in_x, in_q = region.has_x(self.x), region.has_q(self.q)
        return DeviationMap(self.x[in_x], self.q[in_q], self.sizes[np.ix_(in_x, in_q)])

    def over(self, limit: float, region: Region) -> Region | None:
        """The smallest rectangle around the knots of a region that are over a limit."""
        bad = (self.sizes > limit) & region.mask(self.x, self.q)
        if not bad.any():
            return None
        x, q = self.x[bad.any(axis=1)].tolist(), self.q[bad.any(axis=0)].tolist()
        return Region(x[0], x[-1], q[0], inf if q[-1] == self.q[-1] and len(q) > 1 else q[-1])


@dataclass(frozen=True)
class Residuals:
    """Arrays have the axes [x, q, pid]. A Q stands twice where subgrids meet: first its lower side, then its upper.

    A deviation is a difference in units of the `scale`. So an infinite scale marks the points that do not count.
    """

    x: RealArray
    q: RealArray
    pids: tuple[int, ...]
    values: RealArray
    expected: RealArray
    scale: RealArray
    allowance: RealArray | float = 0.0  # how much of a difference is excused

    @classmethod
    def joined(cls, parts: Sequence["Residuals"]) -> "Residuals":
        """Those of several subgrids, which may differ in their x knots."""
        x = np.unique(np.concatenate([part.x for part in parts]))

        def on_all_x(name: str, absent: float) -> RealArray:
            blocks = [np.full((len(x), *part.values.shape[1:]), absent) for part in parts]
            for block, part in zip(blocks, parts, strict=True):
                block[np.searchsorted(x, part.x)] = getattr(part, name)
            return np.concatenate(blocks, axis=1)

        q, scale = np.concatenate([part.q for part in parts]), on_all_x("scale", inf)
        allowance = on_all_x("allowance", 0.0) if any(np.any(part.allowance) for part in parts) else 0.0
        return cls(x, q, parts[0].pids, on_all_x("values", 0.0), on_all_x("expected", 0.0), scale, allowance)

    @property
    def deviations(self) -> RealArray:
        """With their signs, and without the allowance."""
        with np.errstate(over="ignore"):
            return np.clip((self.values - self.expected) / self.scale, -1e99, 1e99)

    @cached_property
    def sizes(self) -> RealArray:
        with np.errstate(over="ignore"):
            return np.clip((np.abs(self.values - self.expected) - self.allowance) / self.scale, 0, 1e99)

    @property
    def map(self) -> DeviationMap:
        q, first = np.unique(self.q, return_index=True)
        return DeviationMap(self.x, q, np.maximum.reduceat(self.sizes.max(axis=2), first, axis=1))

    def counting(self, mask: Mask) -> "Residuals":
        """With only these points counted. The mask's last axis is that of the partons."""
        return replace(self, scale=np.where(mask, self.scale, inf))

    def plain(self) -> "Residuals":
        """In units of each value's own size and floor, with no allowance."""
        return replace(self, scale=np.where(np.isfinite(self.scale), deviation.scale(self.values), inf), allowance=0.0)

    def swapped(self) -> "Residuals":
        return replace(self, values=self.expected, expected=self.values)

    def worst(self, region: Region, floor: float | None = None) -> Point | None:
        """The worst knot of a region, if it has any. LHAPDF returns no value below the `floor` of ForcePositive."""
        rows, columns = np.flatnonzero(region.has_x(self.x)), np.flatnonzero(region.has_q(self.q))
        if not (len(rows) and len(columns)):
            return None
        inside = self.sizes[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
        row, column, place = np.unravel_index(inside.argmax(), inside.shape)
        ix, iq = int(rows[row]), int(columns[column])
        value, expected = float(self.values[ix, iq, place]), float(self.expected[ix, iq, place])
        total = max(np.abs(self.values[ix, iq]).sum(), np.abs(self.expected[ix, iq]).sum(), 1e-300)
        return Point(
            self.pids[place],
            float(self.x[ix]),
            float(self.q[iq]),
            float(inside[row, column, place]),
            value if floor is None else max(value, floor),
            expected,
            share=float(max(abs(value), abs(expected)) / total),
            is_lower_side=bool(iq + 1 < len(self.q) and self.q[iq + 1] == self.q[iq]),
        )

    def worst_for_verdict(self, region: Region, limit: float, x_max: float) -> tuple[Point | None, bool]:
        """The worst knot of the region if that is over the limit, and else the worst up to `x_max`; and which it is."""
        inside = self.worst(replace(region, x_max=min(region.x_max, x_max)))
        if inside and inside.deviation > limit:
            return inside, True
        return self.worst(Region(x_max=x_max)), False

    def profile(self) -> dict[str, list[float]]:
        """The largest deviation at each x knot."""
        return {"x": self.x.tolist(), "deviation": self.sizes.max(axis=(1, 2)).tolist()}


def _spread(knots: RealArray, sizes: RealArray, points: RealArray) -> RealArray:
    """Sizes [knot, ...] at other points: the larger of the neighbours', and zero beyond the knots."""
    below = np.searchsorted(knots, points, side="right") - 1
    above = np.searchsorted(knots, points, side="left")
    inside = (below >= 0) & (above < len(knots))
    result = np.zeros((len(points), *sizes.shape[1:]))
    result[inside] = np.maximum(sizes[below[inside]], sizes[above[inside]])
    return result
