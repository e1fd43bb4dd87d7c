"""The two solutions of a stretch, against a general-purpose integrator."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

from lhagen.qcd.coupling import running
from lhagen.qcd.coupling.forms import RunningCoupling
from lhagen.qcd.equation import Strengths
from lhagen.qcd.scheme import Scale, Scheme
from lhagen.qcd.solutions import exact, truncated
from lhagen.qcd.splitting.unpolarised import lo, nlo, nnlo
from lhagen.qcd.theory import Theory

S = np.array([0.3, 0.8, 2 + 1j, -4 + 6j, -7e4 + 8e4j])
COUPLING = RunningCoupling(0.35, Scale(2.0, 4), 3, Scheme((), 4))
SINGLET, NONSINGLET = (
    np.array([getattr(o, part)(S, 4) for o in (lo, nlo, nnlo)]) for part in ("singlet", "nonsinglet")
)
STRENGTHS = Strengths(Theory(2, "exact", COUPLING.scheme, COUPLING), 4)
T0 = 2 * np.log(2.0)


def integrated(t, node, epsilons=(1.0,)):
    """The kernels [epsilon, entry] when each further order of P and β carries a factor epsilon."""
    beta, epsilons = np.array(running.beta(4, 3)), np.array(epsilons)

    def slope(u, kernels):
        powers = (epsilons[:, None] * np.exp(u)) ** np.arange(3)
        rates = -np.tensordot(powers, SINGLET[..., node], 1) / (powers @ beta)[:, None, None]
        return (rates @ kernels.reshape(-1, 2, 2)).ravel()

    ends, units = np.log(COUPLING.a(np.array([T0, t]), 4)), np.tile(np.eye(2, dtype=complex).ravel(), len(epsilons))
    return solve_ivp(slope, ends, units, "DOP853", rtol=1e-12, atol=1e-20).y[:, -1].reshape(-1, 4)


@pytest.mark.parametrize("t", [0.6, 12.0])
def test_the_exact_solution_is_path_ordered(t):
    (kernel,) = exact.solve([SINGLET], STRENGTHS, T0, np.array([t]))
    for node in range(len(S)):
        (theirs,) = integrated(t, node)
        assert_allclose(kernel[:, :, 0, node].ravel(), theirs, rtol=0, atol=5e-9 * np.abs(theirs).max())


@pytest.mark.parametrize("t", [0.6, 12.0])
def test_the_truncated_solution_is_the_first_three_terms_of_the_exact_one(t):
    (kernel,) = truncated.solve([SINGLET], STRENGTHS, T0, np.array([t]))
    circle = 0.3 * np.exp(2j * np.pi * np.arange(14) / 14)
    for node in range(len(S)):
        theirs = (1 + 1 / circle + 1 / circle**2) @ integrated(t, node, circle) / len(circle)
        assert_allclose(kernel[:, :, 0, node].ravel(), theirs, rtol=0, atol=1e-12 * np.abs(theirs).max())


def test_a_truncated_nonsinglet_evolves_like_a_singlet_that_does_not_mix():
    diagonal = np.eye(2)[:, :, None] * NONSINGLET[:, None, None, 0]
    singlet, nonsinglet = truncated.solve([diagonal, NONSINGLET[:, None, :1]], STRENGTHS, T0, np.array([3.0, 9.0]))
    assert_allclose(singlet[0, 0], nonsinglet[0, 0], rtol=1e-14)
