"""Arithmetic on arrays of small matrices, with axes [to, from, …]."""

from math import ceil, factorial, log2

import numpy as np

from lhagen.arrays import ComplexArray


def identity(size: int, shape: tuple[int, ...]) -> ComplexArray:
    unit = np.zeros((size, size, *shape), complex)
    unit[range(size), range(size)] = 1
    return unit


def product(left: ComplexArray, right: ComplexArray) -> ComplexArray:
    result = left[:, :1] * right[0]
    for inner in range(1, len(right)):
        result += left[:, inner : inner + 1] * right[inner]
    return result


def commutator(left: ComplexArray, right: ComplexArray) -> ComplexArray:
    return product(left, right) - product(right, left)


def inverse(m: ComplexArray) -> ComplexArray:
    return np.moveaxis(np.linalg.inv(np.moveaxis(m, (0, 1), (-2, -1))), (-2, -1), (0, 1))


def exp(m: ComplexArray) -> ComplexArray:
    return _exp_of_two(m) if len(m) == 2 else np.exp(m) if len(m) == 1 else _exp_by_squaring(m)


def _exp_of_two(m: ComplexArray) -> ComplexArray:
    """The paper's closed form, through the two eigenvalues, since cosh and sinh overflow at large s."""
    mean, half = (m[0, 0] + m[1, 1]) / 2, (m[0, 0] - m[1, 1]) / 2
    root = np.sqrt(half**2 + m[0, 1] * m[1, 0])
    larger = np.exp(mean + root)
    gap = np.expm1(-2 * root)
    cosh = larger * (1 + gap / 2)
    sinhc = larger * np.divide(-gap, 2 * root, out=np.ones_like(gap), where=root != 0)
    return np.array([[cosh + sinhc * half, sinhc * m[0, 1]], [sinhc * m[1, 0], cosh - sinhc * half]])


def _exp_by_squaring(m: ComplexArray) -> ComplexArray:
    """Fifteen terms of the series, four at a time (Paterson and Stockmeyer), on a matrix halved until it is small."""
    norm = float(np.abs(m).sum(axis=1).max())
    halvings = ceil(log2(norm / 0.6)) if 0.6 < norm < np.inf else 0
    x = m / 2**halvings
    square = product(x, x)
    powers = np.array([identity(len(m), m.shape[2:]), x, square, product(square, x)])
    fourth = product(square, square)

    def four_terms(first: int) -> ComplexArray:
        return np.tensordot([1 / factorial(first + k) for k in range(4)], powers.view(float), axes=1).view(complex)

    result = four_terms(12)
    for first in (8, 4, 0):
        result = product(fourth, result) + four_terms(first)
    for _ in range(halvings):
        result = product(result, result)
    return result
