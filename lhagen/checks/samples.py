"""Tables that hold a few Q knots of a member. The checks take them as they take the whole, at a part of the cost."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from lhagen.grids.subgrid import Grid, Subgrid
from lhagen.qcd.scheme import Scale, Scheme
from lhagen.starts.initial import InitialCondition

SPREAD = 4  # knots of a survey, beside the ends of the subgrids


def at_knots(grid: Grid, knots: Iterable[int]) -> Grid:
    """The table at some indices of `grid.q`. No other row is parsed."""
    wanted, parts, first = sorted(set(knots)), [], 0
    for one in grid.subgrids:
        if own := [knot - first for knot in wanted if 0 <= knot - first < len(one.q)]:
            parts.append(Subgrid(one.x, one.q[own], one.pids, one.at_knots(own)))
        first += len(one.q)
    return replace(grid, subgrids=parts)


def survey(grid: Grid) -> Grid:
    """The table at both ends of each subgrid, and at a few knots spread between the first and the last."""
    ends = np.cumsum([len(one.q) for one in grid.subgrids])
    spread = np.linspace(0, ends[-1] - 1, SPREAD + 2).astype(int)
    return at_knots(grid, [*(ends - 1), *ends[:-1], *spread])


def starting_knot(grid: Grid, start: Scale, scheme: Scheme | None) -> int:
    """The index of `grid.q` that is nearest to a start, on its side of a threshold of the table's scheme."""
    distance = np.abs(np.log(grid.q / start.q))
    nearest = np.flatnonzero(distance == distance.min())
    return int(nearest[-1 if scheme and start.nf > scheme.below(start.q).nf else 0])


def of_slice(start: InitialCondition) -> Grid:
    """A start that has no table, as a table with one Q knot."""
    x, xf = start.slice.table
    part = Subgrid(x, np.array([start.slice.scale.q]), start.slice.pids, xf[:, None])
    return Grid(start.statement.name, start.statement.metadata, [part])
