"""Tries the kernels of each kind on a short step of a table.

The test needs none of the set's keys, which may be missing or wrong. It evolves one Q knot to a later one with a
standard coupling, and asks how much of the table's change is left unexplained by any likely multiple of ours.
"""

from dataclasses import dataclass

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError
from lhagen.evolution.operator import Operator
from lhagen.grids.knots import FEWEST
from lhagen.grids.subgrid import Grid, Subgrid
from lhagen.qcd.coupling.forms import RunningCoupling
from lhagen.qcd.flavours import GLUON, HEAVY, PIDS
from lhagen.qcd.kinds import KINDS, Kind
from lhagen.qcd.scheme import Scale, Scheme
from lhagen.qcd.theory import Theory
from lhagen.starts.slices import Slice

X_RANGE = 0.02, 0.6
LIKELY_STRENGTH = 0.5, 2.0  # of a set's coupling, relative to the standard one
LEAST_STEP = 1.2  # in Q; over a shorter one, the change may drown in the rounding of the table
TRIED_FROM = (6.0, 1.6)  # GeV: above the usual bottom and charm masses, where nothing jumps


@dataclass(frozen=True)
class Step:
    """A table's thirteen partons xf[x, flavour] at two scales."""

    x: RealArray
    q_before: float
    q_after: float
    before: RealArray
    after: RealArray

    @property
    def rows(self) -> RealArray:
        return np.flatnonzero((self.x >= X_RANGE[0]) & (self.x <= X_RANGE[1]))

    @property
    def start(self) -> Slice:
        """The earlier values as a cubic spline, which does not ring whatever the table does near x = 1."""
        inside = (self.x < 1) & (self.x > X_RANGE[0] / 10)
        xf = np.concatenate([np.zeros((1, len(PIDS))), self.before[inside][::-1]])
        return Slice(Scale(self.q_before, self.nf), np.append(0, -np.log(self.x[inside][::-1])), xf, degree=3)

    @property
    def nf(self) -> int:
        """As many flavours as change."""
        changing = [quark for quark in HEAVY if (self.after - self.before)[:, PIDS.index(quark)].any()]
        return max(changing, default=3)


@dataclass(frozen=True)
class Trial:
    """`misfit` is the part of the table's change that the kind's kernels do not explain: 0 is none of it, 1 all."""

    kind: Kind
    misfit: float
    step: Step


def steps(grid: Grid) -> list[Step]:
    """The steps worth trying, the most telling first. There are none if the table has too few knots."""
    starts = [(one, iq) for one in grid.subgrids if len(one.x) >= FEWEST for iq in range(len(one.q) - 1)]
    chosen = []
    for q in TRIED_FROM if starts else ():
        above = [(one, iq) for one, iq in starts if one.q[iq] >= q]
        if (place := above[0] if above else starts[-1]) not in chosen:
            chosen.append(place)
    return [step for step in (_step(*place) for place in chosen) if len(step.rows) >= 3 and step.q_before > 0.9]


def _step(part: Subgrid, iq: int) -> Step:
    later = min(int(np.searchsorted(part.q, LEAST_STEP * part.q[iq])), len(part.q) - 1)
    xf = part.select(part.at_knots([iq, later]), PIDS)
    return Step(part.x, float(part.q[iq]), float(part.q[later]), xf[:, 0], xf[:, 1])


def trials(step: Step) -> list[Trial]:
    """Each kind at the better of LO and NLO, the best kind first."""
    found = [Trial(kind, min(_misfit(step, kind, order) for order in (0, 1)), step) for kind in KINDS.values()]
    return sorted(found, key=lambda trial: trial.misfit)


def _misfit(step: Step, kind: Kind, order: int) -> float:
    scheme = Scheme((), step.nf)
    coupling = RunningCoupling(0.18, Scale(10.0, step.nf), 1, scheme)
    start = step.start
    try:
        operator = Operator(
            Theory(order, "exact", scheme, coupling, kind),
            [start],
            step.x[step.rows],
            [Scale(step.q_after, step.nf)],
            6,
        )
    except LhagenError:
        return 1.0
    before = step.before[step.rows]
    ours = _channels(next(operator.apply([start], PIDS))[:, 0] - before)
    theirs = _channels(step.after[step.rows] - before)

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
