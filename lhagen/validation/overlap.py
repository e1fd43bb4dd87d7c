"""Members on knots that need not be their own: two where both are defined, or one that has no table."""

import numpy as np

from lhagen.arrays import RealArray
from lhagen.generation.layout import Layout, spans
from lhagen.grids import deviation, interpolation, knots
from lhagen.grids.region import Region
from lhagen.grids.residuals import Residuals
from lhagen.grids.subgrid import Grid, Subgrid
from lhagen.inputs.options import Options
from lhagen.inputs.source import PDFObject, Source
from lhagen.pdfs import sets
from lhagen.pdfs.distributions import Distributions, StoredDistributions
from lhagen.qcd.scheme import NOISE, same_scale
from lhagen.splines import SplineSpace

_NUDGE = 2 * NOISE  # takes a scale to one side of a threshold that it lies on


class Overlap:
    """`hosts` are the members on whose knots to compare: the coarser first, since there the finer interpolates well."""

    def __init__(self, a: Distributions, b: Distributions, x_max: float, changes_sign: bool) -> None:
        self.a, self.b, self._changes_sign = a, b, changes_sign
        both = a, b
        self.region = Region(
            x_min=max(member.extent.x_min for member in both),
            x_max=min([x_max, *(part.x[-1] for member in both for part in _subgrids(member))]),
            q_min=max(member.extent.q_min for member in both),
            q_max=min(member.extent.q_max for member in both),
        )
        self.pids = tuple(pid for pid in a.pids if pid in b.pids)
        self.hosts = sorted(filter(_subgrids, both), key=_knot_count) or [a]

    def residuals(self, host: Distributions) -> Residuals | None:
        """`a` against `b`, in units of the envelope. Their allowance is what interpolation may add."""
        layout = None if _subgrids(host) else default_layout(host)
        blocks = (
            [(layout.x, q) for q in layout.q.values()] if layout else [(part.x, part.q) for part in _subgrids(host)]
        )
        region, parts = self.region, []
        for all_x, all_q in blocks:
            x = all_x[(all_x >= region.x_min * (1 - 1e-9)) & (all_x <= region.x_max) & (all_x < 1)]
            inside = (all_q >= region.q_min * (1 - NOISE)) & (all_q <= region.q_max * (1 + NOISE))
            q, upper = all_q[inside], (all_q == all_q[0])[inside]
            if len(x) and len(q):
                (a, slack_a), (b, slack_b) = (on_mesh(member, x, q, upper, self.pids) for member in (self.a, self.b))
                scale = deviation.envelope_scale(b, self._changes_sign, self.pids)
                parts.append(Residuals(x, q, self.pids, a, b, scale, slack_a + slack_b))
        return Residuals.joined(parts) if parts else None


def default_layout(member: Distributions) -> Layout:
    ranges = spans(member.scheme, member.extent)
    return Layout(
        knots.x_knots(member.extent.x_min), dict(zip(ranges, knots.q_knots(list(ranges.values())), strict=True))
    )


def tabulated(source: Source, options: Options) -> Grid:
    """A source without files on the default knots: another program's object as it answers, formulas as they evolve."""
    is_foreign = type(source) is PDFObject
    member = (sets.stored(source, options) if is_foreign else sets.evolved(source, options)[0])[0]
    layout = default_layout(member)
    scales = layout.scales
    if is_foreign:  # it gives the upper side of a threshold, so ask just below for the lower
        last = np.cumsum([len(block) for block in layout.q.values()])[:-1] - 1
        scales = [scale._replace(q=scale.q * (1 - 1e-10)) if at in last else scale for at, scale in enumerate(scales)]
    return Grid(source.name, source.info, layout.subgrids(member.on_mesh(layout.x, scales), member.pids))


def on_mesh(
    member: Distributions, x: RealArray, q: RealArray, upper: RealArray, pids: tuple[int, ...]
) -> tuple[RealArray, RealArray]:
    """Values [x, q, pid], at a threshold on the `upper` side or the lower; and a generous estimate of their error.

    That is how far straight lines and splines are from LHAPDF's interpolation. Just above a threshold inside one block,
    anything may happen.
    """
    scheme, subgrids = member.scheme, _subgrids(member)
    if not subgrids:
        sides = [scheme.above if is_upper else scheme.below for is_upper in upper]
        scales = [side(scheme.snap(own)) for side, own in zip(sides, q.tolist(), strict=True)]
        values = member.on_mesh(x, scales)[..., [member.pids.index(pid) for pid in pids]]
        return values, np.zeros_like(values)
    values, error = np.zeros((2, len(x), len(q), len(pids)))
    nudged = q * np.where(upper, 1 + _NUDGE, 1 - _NUDGE)
    which = np.maximum(np.searchsorted([part.q[0] for part in subgrids], nudged) - 1, 0)
    for index in np.unique(which):
        part, mine = subgrids[index], which == index
        at = np.clip(q[mine], part.q[0], part.q[-1])
        cubic, straight = interpolation.on_mesh(part, x, at), interpolation.on_mesh(part, x, at, linear=True)
        spread = np.abs(cubic - straight) + 2 * np.abs(cubic - _by_splines(part, x, at))
        values[:, mine], error[:, mine] = part.select(cubic, pids), part.select(spread, pids)
        for mass in scheme.thresholds:
            if part.q[0] <= mass < part.q[-1] and not same_scale(mass, part.q[0]):
                error[:, (nudged > mass) & (q < part.q[part.q > mass * (1 + _NUDGE)][:2].max(initial=0))] = 1e100
    return values, error


def _by_splines(part: Subgrid, x: RealArray, q: RealArray) -> RealArray:
    """Unlike LHAPDF's rule, they follow the curvature in the first and last cells too."""
    if min(len(part.x), len(part.q)) < knots.FEWEST or (np.diff(part.q) <= 0).any():
        return interpolation.on_mesh(part, x, q)
    in_x, in_q = (
        SplineSpace(np.log(own), 3).interpolate(np.eye(len(own)), np.log(np.clip(at, own[0], own[-1])))
        for own, at in ((part.x, x), (part.q, q))
    )
    return in_q @ np.tensordot(in_x, part.xf, axes=1)


def _knot_count(member: Distributions) -> int:
    return sum(len(part.x) * len(part.q) for part in _subgrids(member))


def _subgrids(member: Distributions) -> list[Subgrid]:
    return member.grid.subgrids if isinstance(member, StoredDistributions) else []
