"""Two members on the same knots, wherever both are defined."""

from dataclasses import dataclass

import numpy as np

from lhagen.arrays import RealArray
from lhagen.audit import tables
from lhagen.checks.views import Patch
from lhagen.grids import interpolation
from lhagen.grids.region import Region
from lhagen.grids.subgrid import Subgrid
from lhagen.pdfs.distributions import Distributions, StoredDistributions
from lhagen.qcd.scheme import NOISE, same_scale

_NUDGE = 2 * NOISE  # takes a scale to one side of a threshold that it lies on


@dataclass(frozen=True)
class Mesh:
    """`a` against `b`. `slack` [x, q, pid] bounds, for each patch, what their interpolation may add to a - b."""

    patches: list[Patch]
    slack: list[RealArray]


class Overlap:
    """`hosts` are the members on whose knots to compare: the coarser first, since there the finer interpolates well."""

    def __init__(self, a: Distributions, b: Distributions, x_max: float, changes_sign: bool) -> None:
        self.a, self.b, self._changes_sign = a, b, changes_sign
        both = a, b
        self.region = Region(
            x_min=max(member.extent.x_min for member in both),
            x_max=min([x_max, *(one.x[-1] for member in both for one in _subgrids(member))]),
            q_min=max(member.extent.q_min for member in both),
            q_max=min(member.extent.q_max for member in both),
        )
        self.pids = tuple(pid for pid in a.pids if pid in b.pids)
        self.hosts = sorted(filter(_subgrids, both), key=_knot_count) or [a]

    def mesh(self, host: Distributions) -> Mesh:
        layout = None if _subgrids(host) else tables.default_layout(host)
        knots = [(layout.x, q) for q in layout.q.values()] if layout else [(one.x, one.q) for one in _subgrids(host)]
        region, mesh = self.region, Mesh([], [])
        for all_x, all_q in knots:
            x = all_x[(all_x >= region.x_min * (1 - 1e-9)) & (all_x <= region.x_max) & (all_x < 1)]
            inside = (all_q >= region.q_min * (1 - NOISE)) & (all_q <= region.q_max * (1 + NOISE))
            q, upper = all_q[inside], (all_q == all_q[0])[inside]
            if len(x) and len(q):
                (a, slack_a), (b, slack_b) = (on_mesh(one, x, q, upper, self.pids) for one in (self.a, self.b))
                mesh.patches.append(Patch(x, q, a, b, self.pids, self._changes_sign))
                mesh.slack.append(slack_a + slack_b)
        return mesh


def _knot_count(member: Distributions) -> int:
    return sum(len(one.x) * len(one.q) for one in _subgrids(member))


def _subgrids(member: Distributions) -> list[Subgrid]:
    return member.grid.subgrids if isinstance(member, StoredDistributions) else []


def on_mesh(
    member: Distributions, x: RealArray, q: RealArray, upper: RealArray, pids: tuple[int, ...]
) -> tuple[RealArray, RealArray]:
    """Values [x, q, pid], at a threshold on the `upper` side or the lower; and a bound on their interpolation error.

    The bound is the difference from straight lines. Just above a threshold inside one block there is none.
    """
    scheme, subgrids = member.scheme, _subgrids(member)
    if not subgrids:
        scales = [
            (scheme.above if up else scheme.below)(scheme.snap(float(one))) for one, up in zip(q, upper, strict=True)
        ]
        values = member.on_mesh(x, scales)[..., [member.pids.index(pid) for pid in pids]]
        return values, np.zeros_like(values)
    values, bound = np.zeros((2, len(x), len(q), len(pids)))
    nudged = q * np.where(upper, 1 + _NUDGE, 1 - _NUDGE)
    which = np.maximum(np.searchsorted([one.q[0] for one in subgrids], nudged) - 1, 0)
    for index in np.unique(which):
        one, mine = subgrids[index], which == index
        at = np.clip(q[mine], one.q[0], one.q[-1])
        cubic, straight = interpolation.on_mesh(one, x, at), interpolation.on_mesh(one, x, at, linear=True)
        values[:, mine], bound[:, mine] = one.select(cubic, pids), one.select(np.abs(cubic - straight), pids)
        for mass in scheme.thresholds:
            if one.q[0] <= mass < one.q[-1] and not same_scale(mass, one.q[0]):
                bound[:, (nudged > mass) & (q < one.q[one.q > mass * (1 + _NUDGE)][:2].max(initial=0))] = 1e100
    return values, bound
