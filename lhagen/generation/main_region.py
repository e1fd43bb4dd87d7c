"""The largest relative error of a parton in the main region, as LHAPDF or Pythia interpolates a grid."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil, log

import numpy as np

from lhagen.arrays import IntArray, RealArray
from lhagen.criteria import Criteria
from lhagen.evolution.initial import InitialCondition
from lhagen.evolution.operator import Operator
from lhagen.generation.gridding_error import QUARTERS, mixer_for, printed
from lhagen.generation.layout import Layout
from lhagen.grids import interpolation, knots
from lhagen.grids.deviation import largest_nearby
from lhagen.grids.region import Region
from lhagen.qcd.flavours import HEAVY, name_of
from lhagen.qcd.qed import TAU_MASS
from lhagen.qcd.theory import Theory

NEAR_ZERO = 1.5  # a parton that changes sign within this factor in x and Q counts as its largest size there
NEGLIGIBLE = 1e-5  # and any parton as at least this share of the largest at its point
MARGIN = 1.3  # for what lies between the points that are tried, and for rounding to two digits
_STEPS = 6  # to a factor NEAR_ZERO, on the even mesh where zeros are looked for
_POINTS_AT_ONCE = 2**14
_TAU = 15


@dataclass(frozen=True)
class MainRegionError:
    """A `bound` on the relative error within the `region`, and the parton and point that come nearest to it."""

    bound: float
    pid: int
    x: float
    q: float
    region: Region

    @property
    def place(self) -> str:
        return f"{name_of(self.pid)} at x = {self.x:.3g}, Q = {self.q:.4g} GeV"


class MainRegionCheck:
    """Compares both readers' interpolation with the evolved values, at the quarters of every cell in the region.

    It evolves nothing itself: it takes the responses at the x and Q that are `needed`.
    """

    def __init__(self, start: InitialCondition, layout: Layout, region: Region) -> None:
        self._region = region
        self._x = _Axis.of(layout.x, region.x_min, region.x_max)
        # A parton that starts from zero has its largest relative error just there.
        beginnings = [start.slice.scale.q, *(block[0] for block in layout.q.values())]
        special = np.append(_counted_from(start.theory), np.outer(beginnings, [1.0002, 1.002]))
        self._q = {
            nf: _Axis.of(block, max(region.q_min, block[0]), min(region.q_max, block[-1]), special)
            for nf, block in layout.q.items()
            if block[0] <= region.q_max and region.q_min <= block[-1]
        }
        self.needed = Layout(self._x.needed, {nf: q.needed for nf, q in self._q.items()})

    @classmethod
    def of(cls, start: InitialCondition, layout: Layout) -> "MainRegionCheck | None":
        """None if the grid has no part in the main region."""
        scales = layout.scales
        covered = Region(float(layout.x[0]), 1.0, scales[0].q, scales[-1].q)
        region = Criteria.of(start.theory.kind).main.overlap(covered)
        return cls(start, layout, region) if region else None

    def measure(self, operator: Operator, responses: RealArray, digits: int) -> MainRegionError:
        error, pid, x, q = max(found for nf in self._q for found in self._in_subgrid(operator, responses, nf, digits))
        return MainRegionError(float(f"{MARGIN * error:.1e}"), pid, x, q, self._region)

    def _in_subgrid(
        self, operator: Operator, responses: RealArray, nf: int, digits: int
    ) -> Iterator[tuple[float, int, float, float]]:
        """The largest relative error, with its parton, x and Q, in one tile after another."""
        theory, x, q = operator.theory, self._x, self._q[nf]
        on_knots, on_points = (responses[np.searchsorted(operator.x, at)] for at in (x.knots, x.points))
        stored = printed(mixer_for(operator, q.knots, nf)(on_knots), digits)
        near_zeros = _sizes_near_zeros(stored, x, q)
        x_weights = _weights(x.knots, x.points)
        step = ceil(_POINTS_AT_ONCE / len(x.points))
        for part in (slice(first, first + step) for first in range(0, len(q.points), step)):
            at_q = q.points[part]
            truth = mixer_for(operator, at_q, nf)(on_points)
            size = np.abs(truth)
            np.maximum(size, NEGLIGIBLE * size.max(axis=0) + 1e-300, out=size)
            for flavour, sizes in near_zeros.items():
                size[flavour] = np.maximum(size[flavour], sizes[np.ix_(x.nearest_even, q.nearest_even[part])])
            near = _around(q.knots, at_q)
            for along_x, along_q in zip(x_weights, _weights(q.knots[near], at_q), strict=True):
                errors = along_x @ stored[..., near] @ along_q.T
                errors -= truth
                errors /= size
                np.abs(errors, out=errors)
                by_q = np.where(at_q >= _counted_from(theory)[:, None], errors.max(axis=1), 0)
                flavour, iq = map(int, np.unravel_index(by_q.argmax(), by_q.shape))
                at_x = x.points[errors[flavour, :, iq].argmax()]
                yield float(by_q[flavour, iq]), theory.pids[flavour], float(at_x), float(at_q[iq])


@dataclass(frozen=True)
class _Axis:
    """Along x or Q: the `points` that are tried, and the `knots` around them.

    Zeros are looked for on an even mesh, to which LHAPDF's weights are `to_even`.
    """

    points: RealArray
    knots: RealArray
    to_even: RealArray

    @classmethod
    def of(cls, all_knots: RealArray, low: float, high: float, special: RealArray | None = None) -> "_Axis":
        points = np.append(knots.subdivided(all_knots, QUARTERS), [] if special is None else special)
        points = np.unique(np.clip(points, low, high))
        steps = np.arange(-_STEPS, ceil(_STEPS * log(high / low, NEAR_ZERO)) + _STEPS + 1)
        even = np.clip(low * NEAR_ZERO ** (steps / _STEPS), all_knots[0], all_knots[-1])
        near = all_knots[_around(all_knots, even)]
        return cls(points, near, interpolation.matrix(near, even))

    @property
    def needed(self) -> RealArray:
        return np.union1d(self.points, self.knots)

    @property
    def nearest_even(self) -> IntArray:
        """For each point, its place on the even mesh."""
        return _STEPS + np.rint(_STEPS * np.log(self.points / self.points[0]) / log(NEAR_ZERO)).astype(int)


def _around(axis_knots: RealArray, points: RealArray) -> slice:
    """The knots that interpolation at these ascending points may use."""
    first, last = np.searchsorted(axis_knots, points[[0, -1]])
    return slice(max(first - 4, 0), last + 4)


def _weights(axis_knots: RealArray, points: RealArray) -> tuple[RealArray, RealArray]:
    """LHAPDF's and Pythia's, with the axes [point, knot]."""
    return interpolation.matrix(axis_knots, points), _lagrange(axis_knots, points)


def _counted_from(theory: Theory) -> RealArray:
    """For each parton, the lowest Q at which it counts: twice its threshold, if it has one."""
    thresholds = {quark: theory.scheme.threshold(quark) for quark in HEAVY} | {_TAU: TAU_MASS}
    return np.array([Criteria.heavy_quark_from * thresholds.get(abs(pid), 0.0) for pid in theory.pids])


def _sizes_near_zeros(stored: RealArray, x: _Axis, q: _Axis) -> dict[int, RealArray]:
    """For each flavour of stored[flavour, x, q] that changes sign, on the even mesh: its largest size around each
    point that has a zero nearby, and else 0."""
    sizes = {}
    for flavour in np.flatnonzero((stored.min(axis=(1, 2)) < 0) & (stored.max(axis=(1, 2)) > 0)).tolist():
        xf = x.to_even @ stored[flavour] @ q.to_even.T
        above, below = _largest_around(xf), _largest_around(-xf)
        sizes[flavour] = np.where((above > 0) & (below > 0), np.maximum(above, below), 0)
    return sizes


def _largest_around(values: RealArray) -> RealArray:
    """Over a step less than NEAR_ZERO, since a point may lie half a step from its place on the mesh."""
    return largest_nearby(largest_nearby(values, 0, _STEPS - 1), 1, _STEPS - 1)


def _lagrange(axis_knots: RealArray, at: RealArray) -> RealArray:
    """Pythia's weights [point, knot]: the cubic in the logarithm through the four nearest knots."""
    first = np.clip(np.searchsorted(axis_knots, at, side="right") - 2, 0, len(axis_knots) - 4)
    nodes = np.log(axis_knots)[first[:, None] + np.arange(4)]
    weights = np.zeros((len(at), len(axis_knots)))
    for place in range(4):
        others = np.delete(nodes, place, axis=1)
        factors = (np.log(at)[:, None] - others) / (nodes[:, [place]] - others)
        weights[np.arange(len(at)), first + place] = factors.prod(axis=1)
    return weights
