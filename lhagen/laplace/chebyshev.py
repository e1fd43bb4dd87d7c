"""The paper's approximation of a starting function: a polynomial through Chebyshev points, transformed term by term."""

from math import factorial
from typing import Any

import numpy as np

from lhagen.arrays import RealArray


def points(v_max: float, count: int) -> RealArray:
    """The zeros of the Chebyshev polynomial of order `count`, on [0, v_max]."""
    return v_max * np.sin(np.pi * (np.arange(count) + 0.5) / (2 * count)) ** 2


def transform(v: RealArray, values: RealArray, mp: Any) -> list[Any]:
    """Coefficients c such that Σ c[n] / s^(n+1) is the Laplace transform of the polynomial through the values."""
    nodes, differences = [mp.mpf(float(point)) for point in v], [mp.mpf(float(value)) for value in values]
    for order in range(1, len(nodes)):
        for i in range(len(nodes) - 1, order - 1, -1):
            differences[i] = (differences[i] - differences[i - 1]) / (nodes[i] - nodes[i - order])
    powers: list[Any] = []
    for node, difference in zip(nodes[::-1], differences[::-1], strict=True):  # Newton's form, multiplied out
        powers = [lower - node * upper for lower, upper in zip([difference, *powers], [*powers, 0], strict=True)]
    return [coefficient * factorial(n) for n, coefficient in enumerate(powers)]
