"""What a table shows without any theory: where its heavy quarks begin, and which columns are empty or equal."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from lhagen.arrays import RealArray
from lhagen.grids.subgrid import Grid, Subgrid
from lhagen.qcd.flavours import HEAVY, PIDS
from lhagen.qcd.scheme import Scale, Scheme

ABSENT, PRESENT = 1e-7, 1e-3  # a quark's largest share of all partons, for x ≤ 0.5
WIDEST_CELL = 4.0  # the ratio of two neighbouring x knots
BESIDE = 5e-3  # a knot this near to a threshold, relatively, may hold either side of it


class Table:
    """A member with its Q knots numbered through all subgrids, as in `grid.q`: a border has two numbers."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self.q = grid, grid.q
        self._places = [(subgrid, iq) for subgrid in grid.subgrids for iq in range(len(subgrid.q))]

    def subgrid(self, knot: int) -> Subgrid:
        return self._places[knot][0]

    def values(self, knot: int, pids: Sequence[int]) -> RealArray:
        """xf[x, pid] at one knot, on the x knots of its subgrid."""
        subgrid, iq = self._places[knot]
        return subgrid.select(subgrid.at_knots([iq])[:, 0], pids)

    @property
    def borders(self) -> list[float]:
        """The scales at which two subgrids meet."""
        return [float(subgrid.q[0]) for subgrid in self.grid.subgrids[1:]]

    @cached_property
    def dense_from(self) -> float:
        """The x knot above which no cell is too wide to be interpolated; 0 if none is."""
        ends = [one.x[1:][one.x[1:] > WIDEST_CELL * one.x[:-1]].max(initial=0) for one in self.grid.subgrids]
        return float(max(ends))

    def scale(self, knot: int, scheme: Scheme) -> Scale:
        """A threshold is the upper side where a later subgrid begins, or where the table begins with its quark."""
        q = scheme.snap(float(self.q[knot]))
        lower, upper = scheme.below(q), scheme.above(q)
        if knot == 0 and lower != upper:
            first = np.abs(self.values(0, (upper.nf, -upper.nf, 21, 1, 2)))
            return upper if first[:, :2].max() > 1e-6 * first.max() else lower
        return upper if self._places[knot][1] == 0 else lower

    @cached_property
    def shares(self) -> dict[int, RealArray]:
        """For each heavy quark and knot, the largest share that it or its antiquark has of all partons."""
        parts: dict[int, list[RealArray]] = {quark: [] for quark in HEAVY}
        for subgrid in self.grid.subgrids:
            sizes = np.abs(subgrid.xf[subgrid.x <= max(0.5, subgrid.x[0])])
            total = sizes.sum(axis=2) + 1e-300
            for quark, part in parts.items():
                part.append((subgrid.select(sizes, (quark, -quark)).max(axis=2) / total).max(axis=0))
        return {quark: np.concatenate(part) for quark, part in parts.items()}

    @cached_property
    def filled(self) -> set[int]:
        return self.grid.filled_pids()

    @cached_property
    def half_empty(self) -> list[int]:
        """The quarks or antiquarks whose columns are empty, although those of their partners are not."""
        last = self.grid.subgrids[-1]
        sizes = dict(zip(PIDS, np.abs(last.select(last.xf, PIDS)).max(axis=(0, 1)).tolist(), strict=True))
        return [pid for pid in PIDS if sizes[pid] < ABSENT * sizes.get(-pid, 0)]

    def stores(self, quark: int) -> bool:
        return bool(self.shares[quark][-1] > ABSENT)

    def last_without(self, quark: int) -> int | None:
        """The last knot before a stored quark begins. None if it is there from the first."""
        absent = np.flatnonzero(self.shares[quark] <= ABSENT)
        return int(absent[-1]) if len(absent) and self.stores(quark) else None

    def has_inactive(self, scheme: Scheme) -> bool:
        """Whether a quark is stored below its threshold."""
        below = {quark: self.q < scheme.threshold(quark) * (1 - BESIDE) for quark in HEAVY}
        return any(self.shares[quark][knots].max(initial=0) > PRESENT / 100 for quark, knots in below.items())

    @cached_property
    def symmetric(self) -> tuple[int, ...]:
        """The quarks from strange on whose columns equal those of their antiquarks, and are not empty."""
        last = self.grid.subgrids[-1]
        pairs = {quark: last.select(last.xf, (quark, -quark)) for quark in (3, *HEAVY)}
        return tuple(quark for quark, xf in pairs.items() if xf.any() and np.array_equal(xf[..., 0], xf[..., 1]))


def beside(q: float, scales: Sequence[float]) -> bool:
    return any(abs(q / scale - 1) <= BESIDE for scale in scales)
