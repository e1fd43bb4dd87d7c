"""Where LHAPDF misses a border in Q.

A table jumps at a threshold by holding its Q twice. LHAPDF sees a border only where the two are exactly equal.
Otherwise it takes the jump for a slope across a narrow cell, and its cubics overshoot in the cells on both sides.
"""

from bisect import bisect_right

import numpy as np

from lhagen.arrays import IntArray, RealArray
from lhagen.grids import interpolation

NARROW = 0.01  # a cell this much narrower in ln Q than one beside it may be meant as a border


def pieces(q: RealArray, also_after: IntArray | None = None) -> list[IntArray]:
    """The knots' indices, cut between equal knots and after the knots `also_after`."""
    cuts = np.flatnonzero(np.diff(q**2) == 0)
    return np.split(np.arange(len(q)), np.union1d(cuts, cuts if also_after is None else also_after) + 1)


def is_lost_beside_a_fall(q: RealArray) -> bool:
    """Whether LHAPDF's bisection can end in a cell next to which the knots fall, and so take a false slope there."""
    falls, knots = np.flatnonzero(np.diff(q) < 0), np.unique(q)
    cells = [bisect_right(q.tolist(), middle) - 1 for middle in np.sqrt(knots[1:] * knots[:-1]).tolist()]
    return any(abs(cell - fall) == 1 for cell in cells for fall in falls)


def overshoot(
    q: RealArray, values: RealArray, cell: int, borders: IntArray, log: bool = True
) -> tuple[RealArray, ...] | None:
    """What missing the border in one `cell` does to values[q, ...]. `borders` are all the cells meant as one.

    Gives scales in the cells beside it, and the values there as LHAPDF gives them and as they are meant.
    """
    neighbours = [side for side in (cell - 1, cell + 1) if 0 <= side < len(q) - 1]
    beside = [side for side in neighbours if side not in borders and q[side] < q[side + 1]]
    if not beside:
        return None
    scales, given, meant = [], [], []
    for side in beside:
        at = q[side] * (q[side + 1] / q[side]) ** np.array([1 / 3, 2 / 3])  # where the slopes at its ends weigh most
        scales.append(at)
        given.append(_interpolated(q, values, at, _piece_of(side, pieces(q)), log))
        meant.append(_interpolated(q, values, at, _piece_of(side, pieces(q, borders)), log))
    return np.concatenate(scales), np.concatenate(given), np.concatenate(meant)


def _piece_of(knot: int, parts: list[IntArray]) -> IntArray:
    return next(part for part in parts if part[0] <= knot <= part[-1])


def _interpolated(q: RealArray, values: RealArray, at: RealArray, piece: IntArray, log: bool) -> RealArray:
    with np.errstate(all="ignore"):  # knots one bit apart can have the same logarithm
        return np.tensordot(interpolation.matrix(q[piece] ** 2, at**2, log=log), values[piece], axes=1)
