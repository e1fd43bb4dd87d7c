"""Tries the kernels of each kind on a short step of a table.

The test needs none of the set's keys, which may be missing or wrong. It evolves one Q knot to a later one with a
standard coupling, and asks how much of the table's change is left unexplained by any likely multiple of ours.
"""

import numpy as np

from lhagen.arrays import RealArray
from lhagen.criteria import Criteria
from lhagen.errors import LhagenError
from lhagen.evolution.operator import Operator
from lhagen.evolution.slices import Slice
from lhagen.grids.knots import FEWEST
from lhagen.grids.region import Region
from lhagen.grids.subgrid import Grid, Subgrid
from lhagen.qcd.coupling.forms import RunningCoupling
from lhagen.qcd.flavours import GLUON, HEAVY, PIDS
from lhagen.qcd.kinds import KINDS, Kind
from lhagen.qcd.scheme import Scale, Scheme
from lhagen.qcd.theory import Theory

X_RANGE = Region(0.02, 0.6)
LIKELY_STRENGTH = 0.5, 2.0  # of a set's coupling, relative to the standard one
LEAST_STEP = 1.2  # in Q; over a shorter one, the change may drown in the rounding of the table
TRIED_FROM = (6.0, 1.6)  # GeV: above the usual bottom and charm masses, where nothing jumps


def misfits(grid: Grid) -> dict[Kind, float]:
    """For each kind, the best first, the part of the table's change that its kernels do not explain, from 0 to 1.

    They are of the first step that follows some kernel, or else of the nearest. A table with too few knots has none.
    """
    found = []
    for step in steps(grid):
        found.append(misfits_on(step))
        if min(found[-1].values()) <= Criteria.kernel_misfit:
            break
    return min(found, key=lambda tried: min(tried.values()), default={})


def steps(grid: Grid) -> list[Subgrid]:
    """The thirteen partons at the two scales of each step that is worth trying, the most telling first."""
    starts = [(part, iq) for part in grid.subgrids if len(part.x) >= FEWEST for iq in range(len(part.q) - 1)]
    chosen = [next(((part, iq) for part, iq in starts if part.q[iq] >= q), starts[-1]) for q in TRIED_FROM if starts]
    result = []
    for part, iq in dict.fromkeys(chosen):
        ends = [iq, min(int(np.searchsorted(part.q, LEAST_STEP * part.q[iq])), len(part.q) - 1)]
        if X_RANGE.has_x(part.x).sum() >= 3 and part.q[iq] > 0.9:
            result.append(Subgrid(part.x, part.q[ends], PIDS, part.select(part.at_knots(ends), PIDS)))
    return result


def misfits_on(step: Subgrid) -> dict[Kind, float]:
    """Each kind at the better of LO and NLO."""
    found = {kind: min(_misfit(step, kind, order) for order in (0, 1)) for kind in KINDS.values()}
    return dict(sorted(found.items(), key=lambda item: item[1]))


def _misfit(step: Subgrid, kind: Kind, order: int) -> float:
    rows, (before, after), (q_before, q_after) = X_RANGE.has_x(step.x), step.xf.swapaxes(0, 1), step.q.tolist()
    nf = max((quark for quark in HEAVY if (after - before)[:, PIDS.index(quark)].any()), default=3)
    scheme, inside = Scheme((), nf), (step.x < 1) & (step.x > X_RANGE.x_min / 10)
    theory = Theory(order, "exact", scheme, RunningCoupling(0.18, Scale(10.0, nf), 1, scheme), kind)
    # A cubic spline does not ring, whatever the table does near x = 1.
    xf = np.concatenate([np.zeros((1, len(PIDS))), before[inside][::-1]])
    start = Slice(Scale(q_before, nf), np.append(0, -np.log(step.x[inside][::-1])), xf, degree=3)
    try:
        operator = Operator(theory, [start], step.x[rows], [Scale(q_after, nf)], 6)
    except LhagenError:
        return 1.0
    ours = _channels(next(operator.apply([start], PIDS))[:, 0] - before[rows])
    theirs = _channels(after[rows] - before[rows])
    # The gluon and the quarks count alike, so that a large one does not hide what the other tells.
    size = np.array([np.linalg.norm(theirs[:, :1]), *[np.linalg.norm(theirs[:, 1:])] * 3])
    if not size.any():
        return 1.0
    weights = 1 / np.maximum(size, 0.1 * size.max())
    ours, theirs = (ours * weights).ravel(), (theirs * weights).ravel()
    strength = np.clip(ours @ theirs / max(ours @ ours, 1e-300), *LIKELY_STRENGTH)
    return min(float(np.linalg.norm(theirs - strength * ours) / np.linalg.norm(theirs)), 1.0)


def _channels(xf: RealArray) -> RealArray:
    """g, d + d̄, u + ū and s + s̄. Some sets store no more than that faithfully."""
    quarks = [xf[:, PIDS.index(quark)] + xf[:, PIDS.index(-quark)] for quark in (1, 2, 3)]
    return np.stack([xf[:, GLUON], *quarks], axis=1)
