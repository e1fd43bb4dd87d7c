"""Interpolating splines, in the B-spline basis (de Boor, A Practical Guide to Splines).

scipy has the same, and the tests hold these against it; but importing it takes longer than evolving a member.
"""

from functools import lru_cache

import numpy as np

from lhagen.arrays import RealArray


class SplineSpace:
    """The not-a-knot splines of one odd degree, lowered if need be, on two or more ascending knots `v`."""

    def __init__(self, v: RealArray, degree: int) -> None:
        self.v = v
        self.degree = min(degree, len(v) - 1 - len(v) % 2)
        ends, skip = self.degree + 1, (self.degree + 1) // 2
        self._breaks = np.concatenate([[v[0]] * ends, v[skip:-skip], [v[-1]] * ends])

    def fit(self, values: RealArray) -> RealArray:
        """Coefficients [basis, …] of the splines through values [knot, …]."""
        return np.tensordot(_fitting_matrix(self.v.tobytes(), self.degree), values, axes=1)

    def interpolate(self, values: RealArray, at: RealArray) -> RealArray:
        """The splines through values [knot, …] at some points, with axes [*at.shape, …]."""
        return self.derivatives(self.fit(values), at.ravel(), 1).reshape(*at.shape, *values.shape[1:])

    def integral(self, values: RealArray) -> RealArray:
        """The integrals over all knots of the splines through values [knot, …]."""
        ends = self.degree + 1
        areas = (self._breaks[ends:] - self._breaks[:-ends]) / ends
        return np.tensordot(areas @ _fitting_matrix(self.v.tobytes(), self.degree), values, axes=1)

    def derivatives(self, coefficients: RealArray, at: RealArray, orders: int) -> RealArray:
        """The first `orders` derivatives, from the 0th and on the right of a knot, with axes [point, order, column]."""
        first, bases = self._bases(at)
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

    def _bases(self, at: RealArray) -> tuple[RealArray, list[list[RealArray]]]:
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


@lru_cache(maxsize=8)
def _fitting_matrix(knots: bytes, degree: int) -> RealArray:
    v = np.frombuffer(knots)
    first, bases = SplineSpace(v, degree)._bases(v)
    collocation = np.zeros((len(v), len(v)))
    for i, values in enumerate(bases[-1]):
        collocation[np.arange(len(v)), first + i] = values
    inverse = np.linalg.inv(collocation)
    inverse[np.abs(inverse) < 1e-100] = 0  # subnormal numbers are slow
    return inverse
