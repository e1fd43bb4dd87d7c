import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

from lhagen.qcd.harmonics import alternating_sum, harmonic_sum, nested_sum

ARM = np.exp(1j * np.radians(133))
NEAR = np.array([0.2, 3.7 + 2j, -0.6 + 0.3j, -0.999 + 1j, -1.001 + 1j, -1.3 - 0.2j, -4.5 + 0.1j, 9 * ARM, -31.3 + 0.4j])
FAR = np.array([25j, 60 * ARM, 1e3 / ARM, 1e7, 1e7 * ARM, 1e15 * ARM])
NODES = np.concatenate([NEAR, FAR])
SUMS = {
    **{f"S{k}": lambda n, k=k: harmonic_sum(k, n) for k in (1, 2, 3, 4, 5, 9)},
    **{f"S-{k}": lambda n, k=k: alternating_sum(k, n, +1) for k in (2, 3)},
    "S-2,1": lambda n: nested_sum(n, +1),
}


@pytest.fixture(autouse=True)
def extra_digits():
    with mpmath.workdps(20):
        yield


def exact_sum(k, n):
    """S_k(n) from mpmath's polygamma function, which needs reflecting by hand far into the left half-plane."""
    z = mpmath.mpc(n) + 1
    if z.real < -100:
        assert abs(z.imag) > 100  # where π cot πz is constant
        polygamma = (-1) ** (k - 1) * mpmath.psi(k - 1, 1 - z) + (k == 1) * 1j * mpmath.pi * mpmath.sign(z.imag)
    else:
        polygamma = mpmath.psi(k - 1, z)
    return (mpmath.euler if k == 1 else mpmath.zeta(k)) - (-1) ** k * polygamma / mpmath.factorial(k - 1)


def exact_nested_sum(n):
    """S_{−2,1}(n) from even n: its tail term by term into the right half-plane, then by convergence acceleration."""
    n = mpmath.mpc(n)

    def term(j):
        return (-1) ** int(j) * exact_sum(1, n + j) / (n + j) ** 2

    start = 10 + int(-n.real) if abs(n.imag) < 30 and n.real < 0 else 1
    tail = mpmath.fsum(term(j) for j in range(1, start)) + mpmath.nsum(term, [start, mpmath.inf], method="alternating")
    return -5 * mpmath.zeta(3) / 8 - tail


@pytest.mark.parametrize("n", range(1, 8))
def test_the_sums_are_sums_at_whole_numbers(n):
    j = np.arange(1.0, n + 1)
    for k in range(1, 14):
        assert_allclose(harmonic_sum(k, n), np.sum(1 / j**k), rtol=4e-15)
    for k in (2, 3):
        assert_allclose(alternating_sum(k, n, (-1) ** n), np.sum((-1) ** j / j**k), rtol=2e-15)
    assert_allclose(nested_sum(n, (-1) ** n), np.sum((-1) ** j * np.cumsum(1 / j) / j**2), rtol=3e-15)


@pytest.mark.parametrize("k", [1, 2, 3, 4, 5, 6, 7])
def test_harmonic_sums_agree_with_mpmath_in_both_half_planes(k):
    assert_allclose(harmonic_sum(k, NODES), [complex(exact_sum(k, n)) for n in NODES], rtol=1e-14)


@pytest.mark.parametrize("k", [2, 3])
def test_alternating_sums_agree_with_mpmath_in_both_half_planes(k):
    even = [complex(exact_sum(k, n / 2) / 2 ** (k - 1) - exact_sum(k, n)) for n in NODES]
    odd = [complex(exact_sum(k, (mpmath.mpc(n) - 1) / 2) / 2 ** (k - 1) - exact_sum(k, n)) for n in NODES]
    assert_allclose(alternating_sum(k, NODES, +1), even, rtol=8e-15)
    assert_allclose(alternating_sum(k, NODES, -1), odd, rtol=5e-15)


def test_the_nested_sum_agrees_with_mpmath_in_both_half_planes():
    assert_allclose(nested_sum(NODES, +1), [complex(exact_nested_sum(n)) for n in NODES], rtol=1e-14)


@pytest.mark.parametrize("name", SUMS)
def test_real_arguments_give_real_values_of_the_same_shape(name):
    n = np.array([[0.2, 1.0, 1e7], [-0.5, -1.25, -7.6]])
    values = SUMS[name](n)
    assert values.dtype == n.dtype
    assert_allclose(values, SUMS[name](n + 0j), rtol=7e-15)
    assert SUMS[name](-1.25) == pytest.approx(values[1, 1], rel=1e-14)


@pytest.mark.parametrize("name", SUMS)
def test_nothing_overflows_along_a_contour(name):
    with np.errstate(all="raise"):
        assert np.isfinite(SUMS[name](0.2 + np.outer([ARM, 1 / ARM], np.geomspace(1e-3, 1e15, 200)))).all()
