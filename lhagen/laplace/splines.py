"""Splines in v, and the Laplace transforms of their pieces."""

from math import factorial
from typing import Any

import numpy as np

from lhagen.arrays import ComplexArray, RealArray


class SplineSpace:
    """The not-a-knot splines of one odd degree on the knots `v`."""

    def __init__(self, v: RealArray, degree: int) -> None:
        self.v = v
        self.degree = min(degree, len(v) - 1 - len(v) % 2)
        ends, skip = self.degree + 1, (self.degree + 1) // 2
        self._breaks = np.concatenate([[v[0]] * ends, v[skip:-skip], [v[-1]] * ends])

    def fit(self, values: RealArray) -> RealArray:
        """B-spline coefficients [basis, …] of the splines through values [knot, …]."""
        from scipy.interpolate import make_interp_spline

        return make_interp_spline(self.v, values, k=self.degree, t=self._breaks).c

    def spline(self, coefficients: RealArray) -> Any:
        from scipy.interpolate import BSpline

        return BSpline(self._breaks, coefficients, self.degree)

    def taylor(self, coefficients: RealArray) -> RealArray:
        """Derivatives [interval, order, column] at the start of each interval."""
        spline = self.spline(coefficients)
        return np.stack([spline(self.v[:-1], nu=order) for order in range(self.degree + 1)], axis=1)


def piece_transforms(h: RealArray, s: ComplexArray, degree: int) -> ComplexArray:
    """∫₀^h e^(s(h − w)) w^p/p! dw = h^(p+1) φ_(p+1)(s h), with axes [interval, p, s]."""
    z = h[:, None] * s
    small = np.abs(z) < 3
    phi = np.empty((degree + 1, *z.shape), complex)

    # φ_k = 1/k! + z φ_(k+1) is stable upward for large z and downward, from the series, for small z.
    large = z[~small]
    value = np.exp(large)
    for p in range(degree + 1):
        value = (value - 1 / factorial(p)) / large
        phi[p, ~small] = value
    tiny = z[small]
    value = np.zeros_like(tiny)
    for k in range(degree + 28, 0, -1):
        value = value * tiny + 1 / factorial(k)
        if k <= degree + 1:
            phi[k - 1, small] = value
    return (phi * (h ** np.arange(1, degree + 2)[:, None])[:, :, None]).transpose(1, 0, 2)
