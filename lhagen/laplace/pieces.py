"""The Laplace transforms of a spline's pieces."""

from math import factorial

import numpy as np

from lhagen.arrays import ComplexArray, RealArray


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
