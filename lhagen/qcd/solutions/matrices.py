"""Arithmetic on arrays of 2 × 2 matrices, with axes [2, 2, …]."""

import numpy as np

from lhagen.arrays import ComplexArray


def identity(shape: tuple[int, ...]) -> ComplexArray:
    unit = np.zeros((2, 2, *shape), complex)
    unit[0, 0] = unit[1, 1] = 1
    return unit


def product(left: ComplexArray, right: ComplexArray) -> ComplexArray:
    return left[:, :1] * right[0] + left[:, 1:] * right[1]


def commutator(left: ComplexArray, right: ComplexArray) -> ComplexArray:
    return product(left, right) - product(right, left)


def exp(m: ComplexArray) -> ComplexArray:
    """The exponential through the two eigenvalues, since cosh and sinh overflow at large s."""
    mean, half = (m[0, 0] + m[1, 1]) / 2, (m[0, 0] - m[1, 1]) / 2
    root = np.sqrt(half**2 + m[0, 1] * m[1, 0])
    larger = np.exp(mean + root)
    gap = np.expm1(-2 * root)
    cosh = larger * (1 + gap / 2)
    sinhc = larger * np.divide(-gap, 2 * root, out=np.ones_like(gap), where=root != 0)
    return np.array([[cosh + sinhc * half, sinhc * m[0, 1]], [sinhc * m[1, 0], cosh - sinhc * half]])
