import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import make_interp_spline
from scipy.special import gamma

from lhagen.laplace import chebyshev, pade
from lhagen.laplace.compression import compress
from lhagen.laplace.inversion import Inversion
from lhagen.splines import SplineSpace

V = 15 * np.linspace(0, 1, 60) ** 2
TARGETS = np.sort(np.append([1e-3, 0.4, 3.0, 15.0], V[30] + np.array([-1e-12, 0, 1e-12, 1e-2])))


@pytest.mark.parametrize("degree", [3, 5, 7])
def test_splines_are_scipys(degree):
    values = np.random.default_rng(0).normal(size=(len(V), 2))
    space, theirs = SplineSpace(V, degree), make_interp_spline(V, values, k=degree)
    ours = space.derivatives(space.fit(values), TARGETS, degree + 1)
    for order in range(degree + 1):
        assert_allclose(ours[:, order], theirs(TARGETS, nu=order), rtol=2e-13)
    assert_allclose(space.integral(values), theirs.integrate(0, 15), rtol=4e-13)


@pytest.mark.parametrize("power", [0.6, 0.0, -0.4])
def test_a_power_of_s_is_a_fractional_integral(power):
    inversion, space = Inversion(V, TARGETS), SplineSpace(V, 5)
    kernels, coefficients = inversion.s[None] ** -power, space.fit(V[:, None] ** 3)
    exact = 6 / gamma(4 + power) * TARGETS ** (3 + power)
    assert_allclose(inversion.invert(kernels, space, coefficients)[:, 0, 0], exact, rtol=3e-11)
    assert_allclose(inversion.matrices(kernels, space).invert(coefficients)[:, 0, 0], exact, rtol=3e-11)


def test_a_few_kernels_stand_for_many():
    s = Inversion(V, TARGETS).s
    kernels = np.exp(np.linspace(0, 0.3, 300)[:, None] * (4 / s - 5 * np.log(s + 1)))
    weights, basis = compress(kernels, s, 1e-14)
    assert len(basis) < 40
    assert_allclose(weights @ basis, kernels, rtol=0, atol=1e-12)


def test_the_papers_rule_is_exact_for_a_polynomial_of_degree_75():
    mp, before = pade.context(80), mpmath.mp.dps
    v = mp.mpf(3)
    inverse = -2 / v * sum((omega * mp.factorial(75) / (alpha / v) ** 76).real for alpha, omega in pade.rule(38, 80))
    assert abs(inverse / v**75 - 1) < 5e-77
    assert mpmath.mp.dps == before


def test_a_polynomial_through_chebyshev_points_is_transformed_term_by_term():
    v = chebyshev.points(14, 4)
    assert_allclose(
        np.array(chebyshev.transform(v, 2 + v**3, pade.context(40)), float), [2, 0, 0, 6], rtol=0, atol=5e-14
    )
