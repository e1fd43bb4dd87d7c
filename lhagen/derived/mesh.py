"""Members as vectors of values on common knots, so that they can be added."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError
from lhagen.grids import interpolation
from lhagen.grids.knots import FEWEST
from lhagen.grids.metadata import Metadata
from lhagen.grids.subgrid import Grid, Subgrid
from lhagen.qcd.scheme import same_scale

_NEAR = 1.01  # a knot within this factor of a new end of the range is left out, as a tiny cell spoils the slopes


@dataclass(frozen=True)
class KnotMesh:
    """The x and Q knots of each subgrid, and the columns. A vector holds xf[x, q, column] of one after the other."""

    x: list[RealArray]
    q: list[RealArray]
    pids: tuple[int, ...]

    @classmethod
    def of(cls, grid: Grid) -> "KnotMesh":
        blocks = grid.whole_subgrids
        return cls([block.x for block in blocks], [block.q for block in blocks], grid.pids)

    @classmethod
    def common(cls, grids: Sequence[Grid]) -> "KnotMesh":
        """The range that all cover, with every one's borders, and the knots of whichever has most."""
        if len({(grid.knots_key, grid.pids) for grid in grids}) == 1:
            return cls.of(grids[0])
        blocks = [block for grid in grids for block in grid.subgrids]
        x_min, x_max = max(block.x[0] for block in blocks), min(block.x[-1] for block in blocks)
        q_min, q_max = max(grid.q[0] for grid in grids), min(grid.q[-1] for grid in grids)
        if x_min >= x_max or q_min * _NEAR >= q_max:
            raise LhagenError("The sets cover no common range of x and Q, so their members cannot be added.")
        borders = [q_min]
        for border in sorted(block.q[0] for block in blocks if q_min < block.q[0] < q_max):
            if not same_scale(border, borders[-1]) and not same_scale(border, q_max):
                borders.append(border)
        x = _densest([block.x for block in blocks], x_min, x_max)
        q = [_densest([block.q for block in blocks], low, high) for low, high in pairwise([*borders, q_max])]
        return cls([x] * len(q), q, tuple(dict.fromkeys(pid for grid in grids for pid in grid.pids)))

    @property
    def size(self) -> int:
        return sum(len(x) * len(q) for x, q in zip(self.x, self.q, strict=True)) * len(self.pids)

    def points(self) -> tuple[RealArray, RealArray]:
        """x and Q of each row of a vector that is reshaped to [row, column]."""
        pairs = list(zip(self.x, self.q, strict=True))
        x = np.concatenate([np.repeat(x, len(q)) for x, q in pairs])
        return x, np.concatenate([np.tile(q, len(x)) for x, q in pairs])

    def vector(self, grid: Grid) -> RealArray:
        """A member's values: as they are stored where the knots are its own, and else as LHAPDF interpolates them."""
        parts = []
        for x, q in zip(self.x, self.q, strict=True):
            middle = np.sqrt(q[0] * q[-1])
            block = [block for block in grid.whole_subgrids if block.q[0] <= middle][-1]
            is_own = np.array_equal(block.x, x) and np.array_equal(block.q, q)
            values = block.xf if is_own else interpolation.on_mesh(block, x, q)
            parts.append((values if block.pids == self.pids else block.select(values, self.pids)).ravel())
        return np.concatenate(parts)

    def subgrids(self, vector: RealArray) -> list[Subgrid]:
        blocks, start = [], 0
        for x, q in zip(self.x, self.q, strict=True):
            end = start + len(x) * len(q) * len(self.pids)
            blocks.append(Subgrid(x, q, self.pids, vector[start:end].reshape(len(x), len(q), -1)))
            start = end
        return blocks

    def grid(self, vector: RealArray) -> Grid:
        return Grid("", Metadata(), self.subgrids(vector))


def _densest(candidates: Sequence[RealArray], low: float, high: float) -> RealArray:
    inner = max((knots[(knots > low * _NEAR) & (knots < high)] for knots in candidates), key=len)
    inner = inner if high == 1 else inner[inner < high / _NEAR]
    return np.array([low, *inner, high]) if len(inner) + 2 >= FEWEST else np.geomspace(low, high, FEWEST)
