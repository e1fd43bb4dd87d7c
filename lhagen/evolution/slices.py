"""The starting slice: the partons at one scale, on knots in v = ln(1/x)."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from math import ceil

import numpy as np

from lhagen import limits
from lhagen.arrays import RealArray
from lhagen.errors import LhagenError
from lhagen.findings import warn
from lhagen.grids import deviation, interpolation, knots
from lhagen.grids.subgrid import Subgrid, printed_digits
from lhagen.inputs.source import Sampler
from lhagen.qcd.flavours import PIDS
from lhagen.qcd.scheme import NOISE, Scale, Scheme
from lhagen.splines import SplineSpace
from lhagen.theory.thresholds import Thresholds

FORMULA_X_MIN = 1e-9
_ONE = 1 - 1e-9  # a knot above this is x = 1
GRADING = 1.15  # splines of degree 7 are stable while each cell is at most 1.22 times the one before


@dataclass(frozen=True)
class Slice:
    """xf[knot, flavour], zero at v[0] = 0, with a flavour for each of `pids`.

    A slice of a function keeps that `function` of x, and can `resample` it down to any x at which it is known.
    """

    scale: Scale
    v: RealArray
    xf: RealArray
    degree: int  # of the spline through the values
    digits: int = 17
    resample: Callable[[float], "Slice"] | None = field(default=None, repr=False)
    function: Callable[[RealArray], RealArray] | None = field(default=None, repr=False)
    pids: tuple[int, ...] = PIDS

    @property
    def x_min(self) -> float:
        return float(np.exp(-self.v[-1]))

    @property
    def table(self) -> tuple[RealArray, RealArray]:
        """Ascending x, and xf[x, flavour] on it."""
        return np.exp(-self.v[::-1]), self.xf[::-1]

    @property
    def space(self) -> SplineSpace:
        return SplineSpace(self.v, self.degree)

    def mixed(self, matrix: RealArray) -> "Slice":
        """The slice with other flavours, which are linear in these by a matrix [flavour, new flavour]."""
        resample, function = self.resample, self.function
        return replace(
            self,
            xf=self.xf @ matrix,
            resample=(lambda x: resample(x).mixed(matrix)) if resample else None,
            function=(lambda x: function(x) @ matrix) if function else None,
        )

    def snapped(self, scheme: Scheme) -> "Slice":
        """Exactly on a threshold, if it is within noise of one."""
        return replace(self, scale=self.scale._replace(q=scheme.snap(self.scale.q)))

    def covers(self, x: float) -> bool:
        return bool(-np.log(x) <= self.v[-1] + NOISE)

    def reaching(self, x: float) -> "Slice":
        """This slice, extended down to x if it must be."""
        if self.covers(x):
            return self
        if x < limits.SMALLEST_X:
            raise LhagenError(f"x = {x:g} is below lhagen's limit of {limits.SMALLEST_X:g}.")
        if self.resample:
            return replace(self.resample(x), scale=self.scale)
        warn("assumption/small-x", x=self.x_min)
        step = float(np.clip(self.v[-1] - self.v[-2], 0.1, 0.4))
        v = self.v[-1] + step * np.arange(1, (-np.log(x) - self.v[-1]) / step + 4)
        beyond = interpolation.continued(v, self.v[-1], self.v[-2], self.xf[-1], self.xf[-2])
        return replace(self, v=np.append(self.v, v), xf=np.concatenate([self.xf, beyond]), function=None)


def from_values(scale: Scale, x: RealArray, xf: RealArray, pids: tuple[int, ...] = PIDS, graded: bool = True) -> Slice:
    """A slice through a table's values on ascending x.

    Degree 5 suits published tables: a higher one would ring on their rounding noise. If the values may end in a
    step at x = 1, the knots must be `graded` there.
    """
    inside = x < _ONE
    if np.abs(xf[~inside]).max(initial=0) > _negligible(xf):
        warn("assumption/value-at-one")
    if -np.log(last := x[inside][-1]) > 0.06:
        warn("assumption/power-to-one" if graded else "assumption/smooth-to-one", x=float(last))
    return through(scale, x, xf, pids, graded)


def through(scale: Scale, x: RealArray, xf: RealArray, pids: tuple[int, ...], graded: bool) -> Slice:
    """The same, without a word on what it assumes."""
    inside = x < _ONE
    digits = printed_digits(xf[inside])
    v, values = -np.log(x[inside][::-1]), xf[inside][::-1]
    if graded and np.abs(values[0]).max() > _negligible(xf):
        v, values = _graded_toward_one(v, values)
    degree = 7 if digits > 11 and len(v) > 100 else 5
    return Slice(scale, np.append(0, v), np.concatenate([0 * values[:1], values]), degree, digits, pids=pids)


def vanishes_smoothly(x: RealArray, xf: RealArray) -> bool:
    """Whether the values fall at least like 1 − x at the last knots, and those reach near enough to x = 1."""
    inside = x < _ONE
    (before, last), (v_before, v_last) = np.abs(xf[inside][-2:]), -np.log(x[inside][-2:])
    falls = (last <= before * v_last / v_before) | (last <= _negligible(xf))
    return bool(falls.all() and v_last < 4 * (v_before - v_last))


def _negligible(xf: RealArray) -> float:
    return 2e-4 * min(1, np.abs(xf).max())


def _graded_toward_one(v: RealArray, values: RealArray) -> tuple[RealArray, RealArray]:
    """New knots near v = 0 for a table that is still far from zero at its last one.

    A spline rings on such a step, and where each interval is much wider than the one before, the ringing grows and
    reaches moderate x. So there the table is interpolated in ln v, and continued as a power, on gently growing cells.
    """
    gentle = np.flatnonzero(v[1:] < GRADING * v[:-1])
    first = gentle[0] if len(gentle) else len(v) - 1
    new = v[first] / GRADING ** np.arange(ceil(np.log(300 * v[first] / v[0]) / np.log(GRADING)), 0, -1)
    inside = SplineSpace(np.log(v), 3).interpolate(values, np.log(np.maximum(new, v[0])))
    with np.errstate(all="ignore"):
        power = np.log(values[1] / values[0]) / np.log(v[1] / v[0])
    power = np.clip(np.nan_to_num(power, nan=1.0), -0.5, 20)
    filled = inside * np.minimum(new / v[0], 1)[:, None] ** power
    return np.append(new, v[first:]), np.concatenate([filled, values[first:]])


def from_grid(table: Thresholds, scheme: Scheme, q0: float | None, side: str | None, pids: tuple[int, ...]) -> Slice:
    """The slice of a table at q0, or at its lowest knot. `scheme` is the table's own: it tells the slice's flavours."""
    grid, q = table.grid, float(table.q[0]) if q0 is None else q0
    holders = np.flatnonzero(np.abs(table.q / q - 1) <= NOISE).tolist()
    if holders:
        knot = holders[-1 if side == "upper" else 0]
        scale, subgrid, xf = table.scale(knot, scheme), grid.locate(knot)[0], grid.at_knot(knot, pids)
        if side and scale != (asked := (scheme.above if side == "upper" else scheme.below)(scale.q)):
            warn("assumption/threshold-side", q=scale.q, asked=side, held="lower" if side == "upper" else "upper")
            scale = asked
    elif table.q[0] < q < table.q[-1]:
        subgrid = [subgrid for subgrid in grid.subgrids if subgrid.q[0] < q][-1]
        scale = (scheme.above if side == "upper" else scheme.below)(scheme.snap(q))
        xf = subgrid.select(_between_knots(subgrid, q, scheme), pids)
    else:
        raise LhagenError(
            f"--q0 {q:g} is outside {grid.label}, which covers Q from {table.q[0]:.7g} to {table.q[-1]:.7g} GeV."
        )
    if len(subgrid.x) < knots.FEWEST:
        raise LhagenError(f"{grid.label} has only {len(subgrid.x)} x knots, too few to evolve.")
    return from_values(scale, subgrid.x, xf, pids)


def _between_knots(subgrid: Subgrid, q: float, scheme: Scheme) -> RealArray:
    indices, weights = interpolation.stencil(subgrid.q**2, np.array([q**2]), linear=len(subgrid.q) == 2)
    used = subgrid.q[indices[0]]
    crossed = [mass for mass in scheme.thresholds if used[0] * (1 + NOISE) < mass < used[-1] * (1 - NOISE)]
    warn("assumption/between-knots", q=q, below=used[1], above=used[2], threshold=min(crossed, default=None))
    return weights[0] @ subgrid.at_knots(indices[0].tolist())


def from_function(
    sample: Sampler, exactly: Sampler, scale: Scale, x_min: float, bounded: bool = False, pids: tuple[int, ...] = PIDS
) -> Slice:
    """A slice of a function, on knots crowded toward x = 1 and doubled until they resolve it.

    A `bounded` function is not asked below x_min; another is sampled a little beyond, where the spline is least sure.
    `exactly` gives the same function by a slower way, for the paper's method.
    """
    v_max = -np.log(x_min) + (0 if bounded else 0.5)
    fine = np.geomspace(2e-6, v_max, 4000)
    density = knots.Density.of(fine, 9 + 26 / (fine + 0.003) + 4 / fine)
    previous = np.inf
    for factor in (1, 2, 4):
        x = np.exp(-density.knots(2 * round(factor * density.total)))  # the knots and the points midway
        x[-1] = max(x[-1], x_min) if bounded else x[-1]
        xf = sample(x[::-1], scale, pids)[::-1]
        v, values = np.append(0, -np.log(x[::2])), np.concatenate([np.zeros((1, len(pids))), xf[::2]])
        between = SplineSpace(v, 7).interpolate(values, -np.log(x[1::2]))
        error = np.abs(deviation.deviation(between, xf[1::2]))[x[1::2] < 0.8].max(initial=0)
        if error < 1e-9 or error > previous / 20:  # resolved, or not smooth enough for more knots to pay
            break
        previous = error
    if np.abs(xf[0]).max() > 100 * _negligible(xf):
        warn("assumption/step-at-one")
    resample = None if bounded else partial(from_function, sample, exactly, scale, pids=pids)
    return Slice(scale, v, values, 7, resample=resample, function=lambda x: exactly(x, scale, pids), pids=pids)
