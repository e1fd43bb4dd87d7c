"""Transforms of x^k ln^m(x) ln^n(1 − x), against quadrature and against derivatives of Euler's beta function."""

from itertools import product
from math import comb

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

from lhagen.qcd.harmonics import harmonic_tail
from lhagen.qcd.mellin import D0, L1, Term, X, XFunction, transforms

ARM = np.exp(1j * np.radians(133))


@pytest.mark.parametrize(("k", "m", "n"), [(0, 1, 2), (-1, 2, 2), (1, 0, 6), (2, 6, 1), (0, 3, 5), (0, 6, 6)])
@pytest.mark.parametrize("special", ["", "plus"])
def test_powers_of_both_logarithms_have_the_transform_that_quadrature_gives(k, m, n, special):
    s = 1.3 + 2j

    def integrand(x):
        smooth = x ** (s + k) * mpmath.log(x) ** m
        return mpmath.log(1 - x) ** n * ((smooth - (m == 0)) / (1 - x) if special else smooth)

    with mpmath.workdps(28):
        expected = complex(mpmath.quad(integrand, [0, 1], maxdegree=5))
    assert_allclose(transforms([XFunction({Term(k, m, n, special): 1})], np.array(s)), [expected], rtol=5e-10)


def central_differences(order, step):
    """The offsets and weights of a derivative."""
    return [((order / 2 - k) * step, (-1) ** k * comb(order, k) / step**order) for k in range(order + 1)]


@pytest.mark.parametrize("s", [-4.5 + 0.7j, 40 * ARM, 1e6 / ARM, 1e15, 1e15 * ARM])
@pytest.mark.parametrize(("m", "n"), [(1, 2), (0, 5), (2, 3)])
def test_transforms_keep_their_digits_far_out_in_both_half_planes(m, n, s):
    with mpmath.workdps(80):
        a, h = mpmath.mpc(s) + 1, mpmath.mpf("1e-9")
        stencil = product(central_differences(m, h * abs(a)), central_differences(n, h))
        expected = complex(sum(u * w * mpmath.beta(a + da, 1 + db) for (da, u), (db, w) in stencil))
    with np.errstate(all="raise"):
        assert_allclose(transforms([XFunction({Term(0, m, n): 1})], np.array(s)), [expected], rtol=6e-14)


def test_a_factor_of_one_minus_x_cancels_the_plus_prescription():
    s = np.array([0.4, 3 * ARM])
    assert_allclose(*transforms([(1 - X) * D0 * L1**2, L1**2], s), rtol=3e-15)


def test_changing_a_result_or_the_nodes_does_not_change_what_is_remembered():
    s = np.array([1.0, 2.0])
    for values in (harmonic_tail(2, s), transforms([L1], s), s):
        values *= 0
    assert_allclose(transforms([L1], np.array([1.0, 2.0])), [[-3 / 4, -11 / 18]], rtol=2e-15)
    assert_allclose(harmonic_tail(2, np.array([1.0, 2.0])), np.pi**2 / 6 - np.array([1, 5 / 4]), rtol=2e-15)
