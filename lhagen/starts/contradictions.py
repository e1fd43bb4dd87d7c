"""Where a member's values contradict the thresholds that its metadata states."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lhagen.arrays import RealArray
from lhagen.grids.subgrid import Grid
from lhagen.qcd.flavours import HEAVY, PIDS
from lhagen.qcd.scheme import Scheme

ABSENT, PRESENT = 1e-7, 1e-3  # a heavy quark's largest share of all partons, for x ≤ 0.5
NEAR = 1e-3  # MSTW's own grids start a subgrid this far, relatively, above the mass
ABOVE = 1e-2  # this far above its threshold, relatively, a quark has begun to grow


@dataclass(frozen=True)
class Contradiction:
    """`what` is wrong with the quark: its subgrid's "edge"; or it starts "early" or "late", is "carried" from the first
    knot on below its threshold, or is "unstored" at any Q."""

    what: str
    certain: bool
    message: str
    q: float
    flavour: int

    @property
    def check(self) -> str:
        return "subgrid-edges" if self.what == "edge" else "heavy-quark-onset"


def contradictions(grid: Grid, scheme: Scheme) -> list[Contradiction]:
    return [*_edges(grid, scheme), *_onsets(grid, scheme)]


def shares(grid: Grid, knot: int) -> RealArray:
    """|x f| as a share of the sum over flavours, with axes [x, flavour], at a knot of `grid.q`."""
    for subgrid in grid.subgrids:
        if knot < len(subgrid.q):
            break
        knot -= len(subgrid.q)
    values = np.abs(subgrid.select(subgrid.at_knots([knot])[:, 0], PIDS))[subgrid.x <= max(0.5, subgrid.x[0])]
    return values / (values.sum(axis=1, keepdims=True) + 1e-300)


def heaviest_stored(grid: Grid) -> int:
    """The heaviest quark that is not zero at the highest Q."""
    last = shares(grid, len(grid.q) - 1)
    return max([3, *(quark for quark in HEAVY if _share(last, quark) > ABSENT)])


def starts_at_first_knot(grid: Grid, quark: int) -> bool:
    """Whether a heavy quark is zero at the first Q knot, but not at the second."""
    return len(grid.q) > 1 and _share(shares(grid, 0), quark) < ABSENT <= _share(shares(grid, 1), quark)


def _share(values: RealArray, quark: int) -> float:
    return float(values[:, [PIDS.index(quark), PIDS.index(-quark)]].max())


def _edges(grid: Grid, scheme: Scheme) -> Iterator[Contradiction]:
    q = grid.q
    borders = [float(subgrid.q[-1]) for subgrid in grid.subgrids[:-1]]
    stray = [border for border in borders if all(abs(border / mass - 1) > NEAR for mass in scheme.thresholds)]
    for quark, mass in enumerate(scheme.thresholds, scheme.lightest + 1):
        missed = q[0] * (1 + NEAR) < mass < q[-1] and all(abs(border / mass - 1) > NEAR for border in borders)
        if stray and missed:
            nearest = min(stray, key=lambda border: abs(np.log(border / mass)))
            what = "mass" if scheme.mass(quark) == mass else "threshold"
            message = f"the {HEAVY[quark]} {what} is stated as {mass:g} GeV, but the subgrids meet at {nearest:g} GeV"
            yield Contradiction("edge", abs(np.log(nearest / mass)) < 0.7, message, nearest, quark)


def _onsets(grid: Grid, scheme: Scheme) -> Iterator[Contradiction]:
    q = grid.q
    for quark, name in HEAVY.items():
        mass = scheme.threshold(quark)
        stated = f"its stated threshold is {mass:g} GeV" if 0 < mass < np.inf else f"the metadata states {scheme}"
        above, below = np.flatnonzero(q > max(mass, q[0]) * (1 + ABOVE)), np.flatnonzero(q < mass * (1 - NEAR))
        if len(above) and _share(shares(grid, above[0]), quark) < ABSENT:
            message = f"{name} is still zero at Q = {q[above[0]]:.5g} GeV, but {stated}"
            is_stored = _share(shares(grid, len(q) - 1), quark) > ABSENT
            yield Contradiction("late" if is_stored else "unstored", True, message, float(q[above[0]]), quark)
        if len(below) and _share(shares(grid, below[-1]), quark) > PRESENT:
            # A quark that was there from the start may be fitted, and carried along.
            grown = _share(shares(grid, 0), quark) < PRESENT / 10
            message = f"{name} is {'already' if grown else 'present and'} not zero at Q = {q[below[-1]]:.5g} GeV"
            what = "early" if grown else "carried"
            yield Contradiction(what, grown, f"{message}, but {stated}", float(q[below[-1]]), quark)
