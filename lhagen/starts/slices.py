"""The starting slice: the partons at one scale, on knots in v = ln(1/x)."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from math import ceil

import numpy as np

from lhagen import limits
from lhagen.arrays import RealArray
from lhagen.errors import LhagenError, warn
from lhagen.grids import deviation, interpolation, knots
from lhagen.grids.subgrid import Grid, Subgrid, printed_digits
from lhagen.inputs.source import Source
from lhagen.qcd.flavours import PIDS
from lhagen.qcd.scheme import NOISE, Scale, Scheme, same_scale
from lhagen.splines import SplineSpace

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
        warn(
            f"The source ends at x = {self.x_min:.3g}. Values below that rest on an extrapolation of its starting "
            "slice, by the power law through its two smallest knots."
        )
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
        warn("The starting slice does not vanish at x = 1. That one value is taken as zero.")
    if -np.log(last := x[inside][-1]) > 0.06:
        how = "as a power of 1 - x" if graded else "smoothly to zero at x = 1"
        warn(f"The source's last x knot below 1 is {last:g}. Beyond it, it is continued {how}.")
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


def from_grid(grid: Grid, scheme: Scheme, q0: float | None, side: str | None, pids: tuple[int, ...] = PIDS) -> Slice:
    """The slice of a table at q0, or at its lowest knot. `scheme` is the table's own: it tells the slice's flavours."""
    knots_q = grid.q
    q = float(knots_q[0]) if q0 is None else q0
    q = next((float(knot) for knot in knots_q if same_scale(knot, q)), q)
    if not knots_q[0] <= q <= knots_q[-1]:
        raise LhagenError(
            f"--q0 {q:g} is outside {grid.label}, which covers Q from {knots_q[0]:.7g} to {knots_q[-1]:.7g} GeV."
        )
    holders = [
        (subgrid, int(iq)) for subgrid in grid.subgrids for iq in np.flatnonzero(np.abs(subgrid.q / q - 1) <= NOISE)
    ]
    lower, upper = scheme.below(scheme.snap(q)), scheme.above(scheme.snap(q))
    if holders:
        subgrid, iq = holders[-1 if side == "upper" else 0]
        values = subgrid.at_knots([iq])[:, 0]
        if lower != upper and len(holders) == 1:
            side = _side_of_single_knot(subgrid, iq, values, upper, side)
    else:
        subgrid = [subgrid for subgrid in grid.subgrids if subgrid.q[0] < q][-1]
        values = _between_knots(subgrid, q, scheme)
    xf = subgrid.select(values, pids)
    if len(subgrid.x) < knots.FEWEST:
        raise LhagenError(f"{grid.label} has only {len(subgrid.x)} x knots, too few to evolve.")
    return from_values(upper if side == "upper" else lower, subgrid.x, xf, pids)


def _side_of_single_knot(subgrid: Subgrid, iq: int, values: RealArray, upper: Scale, asked: str | None) -> str:
    """A threshold that stands once holds the lower side, unless the heavy quark appears there all at once."""
    quarks = upper.nf, -upper.nf
    heavy = np.abs(subgrid.select(values, quarks)).max()
    was_absent = iq == 0 or not subgrid.select(subgrid.at_knots([iq - 1])[:, 0], quarks).any()
    held = "upper" if was_absent and heavy > (1e-6 if iq == 0 else 1e-2) * np.abs(values).max() else "lower"
    if asked not in (None, held):
        warn(
            f"The table seems to hold the {held} side of the threshold at {upper.q:g} GeV; it is taken as the {asked}."
        )
    return asked or held


def _between_knots(subgrid: Subgrid, q: float, scheme: Scheme) -> RealArray:
    indices, weights = interpolation.stencil(subgrid.q**2, np.array([q**2]), linear=len(subgrid.q) == 2)
    used = subgrid.q[indices[0]]
    crossed = [mass for mass in scheme.thresholds if used[0] * (1 + NOISE) < mass < used[-1] * (1 - NOISE)]
    warn(
        f"Q0 = {q:g} GeV lies between the knots {used[1]:.7g} and {used[2]:.7g}, so the starting slice carries the "
        "error of LHAPDF's interpolation in Q, typically 1e-4 to 1e-2"
        + (f" and more here, where it spans the threshold at {crossed[0]:g} GeV." if crossed else ".")
    )
    return weights[0] @ subgrid.at_knots(indices[0].tolist())


def from_function(
    source: Source, scale: Scale, x_min: float, bounded: bool = False, pids: tuple[int, ...] = PIDS
) -> Slice:
    """A slice of a function, on knots crowded toward x = 1 and doubled until they resolve it.

    A `bounded` function is not asked below x_min; another is sampled a little beyond, where the spline is least sure.
    """
    sample, exactly = source.sample, source.sample_exactly or source.sample
    assert sample and exactly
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
        warn("The starting slice does not vanish toward x = 1, as a parton density should. It is evolved as it is.")
    resample = None if bounded else partial(from_function, source, scale, pids=pids)
    return Slice(scale, v, values, 7, resample=resample, function=lambda x: exactly(x, scale, pids), pids=pids)
