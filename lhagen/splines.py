"""Interpolating splines, in the B-spline basis (de Boor, A Practical Guide to Splines).

scipy has the same, and the tests hold these against it; but importing it takes longer than evolving a member.
"""

from functools import lru_cache

import numpy as np

from lhagen.arrays import IntArray, RealArray

_BLOCK = 48  # rows of the collocation matrix; far more than its band is wide


class SplineSpace:
    """The not-a-knot splines of one odd degree, lowered if need be, on two or more ascending knots `v`."""

    def __init__(self, v: RealArray, degree: int) -> None:
        self.v = v
        self.degree = min(degree, len(v) - 1 - len(v) % 2)
        ends, skip = self.degree + 1, (self.degree + 1) // 2
        self._breaks = np.concatenate([[v[0]] * ends, v[skip:-skip], [v[-1]] * ends])

    def fit(self, values: RealArray) -> RealArray:
        """Coefficients [basis, …] of the splines through values [knot, …]."""
        flat = np.reshape(values, (len(self.v), -1))
        return _collocation(self.v.tobytes(), self.degree).solve(flat).reshape(np.shape(values))

    def interpolate(self, values: RealArray, at: RealArray) -> RealArray:
        """The splines through values [knot, …] at some points, with axes [*at.shape, …]."""
        return self.derivatives(self.fit(values), at.ravel(), 1).reshape(*at.shape, *values.shape[1:])

    def integral(self, values: RealArray) -> RealArray:
        """The integrals over all knots of the splines through values [knot, …]."""
        ends = self.degree + 1
        areas = (self._breaks[ends:] - self._breaks[:-ends]) / ends
        return np.tensordot(areas, self.fit(values), axes=1)

    def derivatives(self, coefficients: RealArray, at: RealArray, orders: int) -> RealArray:
        """The first `orders` derivatives, from the 0th and on the right of a knot, with axes [point, order, column]."""
        first, bases = self.bases(at)
        c = coefficients.reshape(len(coefficients), -1)
        result = np.empty((len(at), orders, c.shape[1]))
        for order in range(orders):
            degree = self.degree - order
            result[:, order] = sum(bases[degree][i][:, None] * c[first + i] for i in range(degree + 1))
            if order + 1 < orders:
                widths = (
                    self._breaks[self.degree + 1 : len(self._breaks) - order - 1]
                    - self._breaks[order + 1 :][: len(c) - 1]
                )
                c = degree * np.diff(c, axis=0) / widths[:, None]
        return result

    def bases(self, at: RealArray) -> tuple[IntArray, list[list[RealArray]]]:
        """The first basis function that is not zero at each point, and for every degree the values of all that are."""
        t = self._breaks
        cell = np.clip(np.searchsorted(t, at, side="right") - 1, self.degree, len(self.v) - 1)
        bases = [[np.ones(len(at))]]
        for degree in range(1, self.degree + 1):
            row = [np.zeros(len(at))]
            for i, lower in enumerate(bases[-1]):
                left, right = t[cell + i + 1 - degree], t[cell + i + 1]
                share = lower / (right - left)
                row[-1] += share * (right - at)
                row.append(share * (at - left))
            bases.append(row)
        return cell - self.degree, bases


class _Collocation:
    """The banded matrix of a space's basis functions at its knots, as blocks that are factored into L U.

    The matrix is totally positive, so that needs no pivoting between the blocks.
    """

    def __init__(self, space: SplineSpace) -> None:
        first, bases = space.bases(space.v)
        values, size, reach = np.transpose(bases[-1]), len(space.v), space.degree
        self._blocks = [slice(start, min(start + _BLOCK, size)) for start in range(0, size, _BLOCK)]
        self._inverses: list[RealArray] = []  # of the diagonal blocks, once the rows above are eliminated
        self._left: list[RealArray] = []  # the columns of the band to the left of each block
        self._right: list[RealArray] = []  # those to its right, times the inverse
        for rows in self._blocks:
            count = rows.stop - rows.start
            band = np.zeros((count, count + 2 * reach))
            columns = (first[rows] - rows.start + reach)[:, None] + np.arange(reach + 1)
            np.put_along_axis(band, columns, values[rows], axis=1)
            left, diagonal, right = np.split(band, [reach, reach + count], axis=1)
            if self._right:
                diagonal[:, :reach] -= left @ self._right[-1][-reach:, :count]
            self._left.append(left)
            self._inverses.append(np.linalg.inv(diagonal))
            self._right.append(self._inverses[-1] @ right)

    def solve(self, values: RealArray) -> RealArray:
        """Coefficients [basis, column] from values [knot, column]."""
        result, reach = np.empty(values.shape, np.result_type(values, float)), self._left[0].shape[1]
        for rows, left, inverse in zip(self._blocks, self._left, self._inverses, strict=True):
            known = left @ result[rows.start - reach : rows.start] if rows.start else 0
            result[rows] = inverse @ (values[rows] - known)
        for rows, right in zip(self._blocks[-2::-1], self._right[-2::-1], strict=True):
            following = result[rows.stop : rows.stop + reach]
            result[rows] -= right[:, : len(following)] @ following
        return result


@lru_cache(maxsize=16)
def _collocation(knots: bytes, degree: int) -> _Collocation:
    return _Collocation(SplineSpace(np.frombuffer(knots), degree))
