"""One-loop matching of a heavy quark that is present below its threshold."""

import mpmath
import numpy as np
from numpy.testing import assert_allclose

from lhagen.qcd.constants import CF
from lhagen.qcd.matching.intrinsic import one_loop


def test_momentum_and_the_number_of_heavy_quarks_are_conserved():
    number, momentum = one_loop(np.array(1e-12)), one_loop(np.array(1.0))
    assert_allclose([number.hh, momentum.hh + momentum.gh], 0, atol=3e-11)


def test_the_plus_prescription_covers_the_whole_of_the_heavy_quarks_element():
    s = 2.5 + 3j
    expected = mpmath.quad(lambda x: (x**s - 1) * (1 + x**2) / (1 - x) * (-1 - 2 * mpmath.log(1 - x)), [0, 0.1, 1])
    assert_allclose(one_loop(np.array(s)).hh, 2 * CF * complex(expected), rtol=3e-15)
