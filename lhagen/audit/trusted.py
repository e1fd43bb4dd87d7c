"""The trusted range: the widest rectangle of knots in which a table is within the tolerance."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import reduce

import numpy as np

from lhagen.arrays import RealArray
from lhagen.checks.findings import percent
from lhagen.grids.region import Mask, Region

LEAST_SPAN = 10  # a range covers this factor in x and in Q, or else all that the table has
_LAMBDA = 0.2  # GeV; evolution goes with ln ln(Q/Λ)


@dataclass(frozen=True)
class SizeMap:
    """The largest deviation over flavours and members at each knot: sizes[x, q], on ascending knots."""

    x: RealArray
    q: RealArray
    sizes: RealArray

    @classmethod
    def joined(cls, parts: Sequence["SizeMap"]) -> "SizeMap":
        """One map on all the knots of the parts. Between its own knots, a part counts with its worse neighbour."""
        if not parts:
            return cls(np.zeros(0), np.zeros(0), np.zeros((0, 0)))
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


def _spread(knots: RealArray, sizes: RealArray, points: RealArray) -> RealArray:
    """Sizes [knot, ...] at other points: the larger of the neighbours', and zero beyond the knots."""
    below = np.searchsorted(knots, points, side="right") - 1
    above = np.searchsorted(knots, points, side="left")
    inside = (below >= 0) & (above < len(knots))
    result = np.zeros((len(points), *sizes.shape[1:]))
    result[inside] = np.maximum(sizes[below[inside]], sizes[above[inside]])
    return result


def widest(maps: Sequence[SizeMap], tolerance: float, core: Region) -> Region | None:
    """The widest range in any one of the maps. One that holds more of the core is always preferred.

    Next to its start, every table agrees with its evolution, so a range that is too small to mean anything is none.
    Nor is one that misses the core: a wrong evolution crosses the right one somewhere.
    """
    candidates = [found for one in maps if one.sizes.size and (found := _best_rectangle(one, tolerance, core))]
    return max(candidates, key=lambda one: one.rank).region if candidates else None


@dataclass(frozen=True)
class _Rectangle:
    region: Region
    area_in_core: float
    area: float

    @property
    def rank(self) -> tuple[float, float]:
        return round(self.area_in_core, 9), self.area


def _best_rectangle(found: SizeMap, tolerance: float, core: Region) -> _Rectangle | None:
    x, q, good = found.x, found.q, found.sizes <= tolerance
    width, height = np.log(x / (1 + 1e-9 - x)), np.log(np.log(np.maximum(q, 2 * _LAMBDA) / _LAMBDA))
    core_width, core_height = _clipped(width, core.has_x(x)), _clipped(height, core.has_q(q))
    least_x, least_q = min(LEAST_SPAN, x[-1] / x[0]), min(LEAST_SPAN, q[-1] / q[0])
    has_core = np.ptp(core_width) * np.ptp(core_height) > 0
    best = None
    for low in range(len(q)):
        sound = np.logical_and.accumulate(good[:, low:], axis=1).T  # [highest Q, x]
        steps = np.diff(np.pad(sound, ((0, 0), (1, 1))).astype(np.int8), axis=1)
        rows, first = np.nonzero(steps == 1)
        last, high = np.nonzero(steps == -1)[1] - 1, rows + low
        large = (x[last] / x[first] >= least_x) & (q[high] / q[low] >= least_q)
        in_core = (core_width[last] - core_width[first]) * (core_height[high] - core_height[low])
        large &= (in_core > 0) | (not has_core)
        area = (width[last] - width[first]) * (height[high] - height[low])
        for at in np.flatnonzero(large)[np.lexsort((area[large], in_core[large].round(9)))[-1:]]:
            region = Region(float(x[first[at]]), float(x[last[at]]), float(q[low]), float(q[high[at]]))
            rectangle = _Rectangle(region, float(in_core[at]), float(area[at]))
            best = rectangle if best is None or rectangle.rank > best.rank else best
    return best


def _clipped(coordinate: RealArray, inside: Mask) -> RealArray:
    return np.clip(coordinate, coordinate[inside][0], coordinate[inside][-1]) if inside.any() else 0 * coordinate


def sentence(trusted: Region | None, tolerance: float, highest_q: float) -> str:
    """'within 1% for 1e-5 <= x <= 0.5 and Q >= 1.3 GeV'. A range that ends where the table does has no upper Q."""
    if trusted is None:
        return f"nowhere within {percent(tolerance)} over a useful range"
    q_max = np.inf if trusted.q_max >= highest_q else trusted.q_max
    return f"within {percent(tolerance)} for {Region(trusted.x_min, trusted.x_max, trusted.q_min, q_max)}"


def as_dict(trusted: Region | None) -> dict[str, float] | None:
    return asdict(trusted) if trusted else None
