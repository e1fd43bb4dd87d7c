"""The spot check of `evolve`: a few knots of a table against the evolution of its own starting slice."""

from dataclasses import dataclass, replace

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import warn
from lhagen.evolution.operator import Operator
from lhagen.grids import deviation
from lhagen.grids.region import Region
from lhagen.grids.subgrid import Grid
from lhagen.qcd.flavours import HEAVY, name_of
from lhagen.qcd.kinds import Kind
from lhagen.qcd.theory import SOLUTIONS
from lhagen.starts.initial import InitialCondition

JUDGED_X = 0.5
FOLLOWS = 3e-2  # a table that is further than this from a solution does not follow it
SURELY = 3e-4  # and one whose median deviation is less cannot follow the other solution better
FIRST_STEPS = 2  # knots above the start; other programs are least precise there, where the coupling is strong
CLEAR = 1.005  # a knot nearer than this factor to a threshold may hold either side of it
X_POINTS = 40


@dataclass(frozen=True)
class Fit:
    """`typical` is the deviation at 2 and 20 times Q₀, where the solutions differ most.

    `median` is that over x of the gluon's or up quark's, at the same scales. `worst` is on all spots.
    """

    solution: str
    typical: float
    median: float
    worst: float
    place: str


class Spots:
    """A few Q knots of a table, on some of its x knots."""

    def __init__(self, grid: Grid, start: InitialCondition, typical_only: bool = False) -> None:
        self._start, scheme, q = start, start.theory.scheme, grid.q
        clear = np.array([all(not 1 / CLEAR < knot / mass < CLEAR for mass in scheme.thresholds) for knot in q])
        clear[-1] = True
        knots = np.flatnonzero(clear)
        typical = {int(knots[np.abs(np.log(q[knots] / (n * start.slice.scale.q))).argmin()]) for n in (2, 20)}
        first_steps = knots[q[knots] > start.slice.scale.q * CLEAR][:FIRST_STEPS].tolist()
        wanted = typical if typical_only else {*typical, *first_steps, len(q) - 1}

        places = [(subgrid, iq) for subgrid in grid.subgrids for iq in range(len(subgrid.q))]
        x = places[min(typical)][0].x
        chosen = [knot for knot in sorted(wanted) if np.array_equal(places[knot][0].x, x)]
        rows = np.flatnonzero(_range(start.theory.kind).has_x(x) & (x >= start.slice.x_min))
        rows = rows[:: 1 + len(rows) // X_POINTS]
        self.x, self._is_typical = x[rows], np.isin(chosen, list(typical))
        self._scales = [scheme.below(scheme.snap(float(q[knot]))) for knot in chosen]
        parts = []
        for subgrid in grid.subgrids:
            if own := [places[knot][1] for knot in chosen if places[knot][0] is subgrid]:
                parts.append(subgrid.select(subgrid.at_knots(own)[rows], start.theory.pids))
        self._stored = np.concatenate(parts, axis=1)

    def fit(self, solution: str) -> Fit:
        theory, first = replace(self._start.theory, solution=solution), self._start.slice
        (evolved,) = Operator(theory, [first], self.x, self._scales, digits=4).apply([first])
        sizes = np.abs(evolved - self._stored) / self._sizes() * self._judged()
        ix, iq, column = np.unravel_index(sizes.argmax(), sizes.shape)
        place = f"{name_of(theory.pids[column])} at x = {self.x[ix]:.3g}, Q = {self._scales[iq].q:.4g} GeV"
        typical = sizes[:, self._is_typical]
        median = float(np.median(typical[..., [theory.pids.index(pid) for pid in (21, 2)]].max(axis=(1, 2))))
        return Fit(solution, float(typical.max()), median, float(sizes.max()), place)

    def _sizes(self) -> RealArray:
        if not self._start.theory.kind.is_polarised:
            return deviation.scale(self._stored)
        by_knot = [deviation.envelope_scale(self._stored[:, [iq]], True) for iq in range(len(self._scales))]
        return np.concatenate(by_knot, axis=1)

    def _judged(self) -> RealArray:
        """[q, pid]. Leptons that were evolved need not be stored, nor is a quark below its given input of account."""
        theory = self._start.theory
        pids, nf = np.abs(theory.pids), np.array([scale.nf for scale in self._scales])[:, None]
        is_quark = np.isin(pids, list(HEAVY))
        unstored = ~is_quark & (pids > max(HEAVY)) & (pids < 21) & ~self._stored.any(axis=(0, 1))
        return 1.0 - (unstored | (theory.kind.heavy_input & is_quark & (pids > nf)))


def _range(kind: Kind) -> Region:
    """Fragmentation functions are unstable at small z in every program, and polarised fits end early."""
    return Region(0.05 if kind.heavy_input else 1e-3 if kind.is_polarised else 1e-5, JUDGED_X)


def tell_if_source_differs(grid: Grid, start: InitialCondition) -> None:
    """Warns if the table follows the other solution, or neither."""
    theory, spots = start.theory, Spots(grid, start)
    if not len(spots.x):
        return
    ours = best = spots.fit(theory.solution)
    if theory.order and ours.median > SURELY:
        best = Spots(grid, start, typical_only=True).fit(next(other for other in SOLUTIONS if other != theory.solution))
    if ours.typical > 2 * best.typical and best.typical < FOLLOWS:
        warn(
            f"{start.statement.name} follows the {best.solution} solution (to {best.typical:.1e}), but is evolved "
            f"here with the {ours.solution} one, which differs from it by {ours.typical:.1e}. "
            f"Pass --solution {best.solution} to reproduce it."
        )
    elif ours.worst > FOLLOWS:
        warn(
            f"{start.statement.name} differs from the evolution of its own starting slice by {ours.worst:.1e} "
            f"({ours.place}), so the result will differ from it. 'lhagen validate' shows where and why."
        )
