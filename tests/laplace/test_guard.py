"""A kernel that breaks the contours' assumptions is refused, and not inverted to a number that looks right."""

import numpy as np
import pytest
from scipy.optimize import brentq
from support import TOY, start_of

import lhagen
from lhagen.evolution.operator import Operator
from lhagen.laplace import guard
from lhagen.laplace.contour import Contours, Lags
from lhagen.qcd.kernel import Kernel, kernel
from lhagen.qcd.matching import intrinsic
from lhagen.qcd.scheme import Scale

CONTOURS = Contours.serving(Lags(0.01, 0.2, 15.0))


def matching(alphas, s):
    """1 + a A_HH"""
    return 1 + alphas / (4 * np.pi) * intrinsic.one_loop(np.asarray(s, complex)).hh


@pytest.mark.parametrize(("alphas", "pole"), [(0.35, 10.2), (0.215, 22.5), (0.108, 93)])
def test_the_exact_inverse_of_intrinsic_matching_is_found_out(alphas, pole):
    assert brentq(lambda s: matching(alphas, [s])[0].real, 2, 200) == pytest.approx(pole, rel=0.01)
    forward = matching(alphas, CONTOURS.s)[None, None]
    assert guard.quadrature_error(CONTOURS, 1 / forward) < 1e-13  # finer steps would change nothing
    assert guard.disagreement(CONTOURS, 1 / forward) > 1e-2
    assert guard.disagreement(CONTOURS, forward) < 4e-14


@pytest.mark.parametrize("x", [[0.3], [1e-4], [1e-6, 0.01, 0.3, 0.9]])
@pytest.mark.parametrize("alphas", [0.35, 0.108])
def test_an_operator_refuses_that_inverse_wherever_it_is_asked(alphas, x):
    start = start_of(TOY)

    def with_matching(power):
        def solve(theory, origin, targets, s, sources):
            plain = kernel(theory, origin, targets, s, sources)
            return Kernel(plain.links, plain.values * matching(alphas, s) ** power)

        return Operator(start.theory, [start.slice], np.array(x), [Scale(3.0, 4)], kernel=solve)

    with_matching(+1)
    with pytest.raises(lhagen.LhagenError, match="singular to the right"):
        with_matching(-1)


@pytest.mark.parametrize("pole", [0.5, 3.0, 150.0, 2 + 1j, -1 + 8j])
def test_a_weak_pole_is_not_hidden_by_large_kernels_at_other_scales(pole):
    s = CONTOURS.s
    weak = 1 + 1e-3 * abs(pole) * (1 / (s - pole) + 1 / (s - np.conj(pole)))
    large = 1e6 * np.exp(1 / s) / (s + 1)
    assert guard.disagreement(CONTOURS, np.array([[large, np.ones_like(s)]])) < 6e-14
    assert guard.disagreement(CONTOURS, np.array([[large, weak]])) > 1e-5
