"""Two-loop helicity splitting functions, exact.

The formulas are those of arXiv:1409.5131, section 4, with every harmonic sum brought to the argument n = s + 1. The
singlet is continued from odd n.
"""

import numpy as np

from lhagen.arrays import ComplexArray
from lhagen.qcd.constants import CA, CF
from lhagen.qcd.splitting.unpolarised import nlo as unpolarised
from lhagen.qcd.sums import ODD, Sums, sums_at


def singlet(s: ComplexArray, nf: int) -> ComplexArray:
    """[[ΔP_qq, ΔP_qg], [ΔP_gq, ΔP_gg]], in units of (α_s/4π)²."""
    n = s + 1.0
    sums = sums_at(n, ODD)
    qq = nonsinglet(s, nf)[0] + _pure_singlet(n, nf)
    return np.array([[qq, _qg(n, nf, sums)], [_gq(n, nf, sums), _gg(n, nf, sums)]])


def nonsinglet(s: ComplexArray, nf: int) -> ComplexArray:
    """[ΔP_plus, ΔP_minus, ΔP_valence], in units of (α_s/4π)². At this order the last two are equal."""
    plus, minus, _ = unpolarised.nonsinglet(s, nf)
    return np.array([minus, plus, plus])


# fmt: off
def _pure_singlet(n: ComplexArray, nf: int) -> ComplexArray:
    """ΔP_ps = ΔP_qq − ΔP_plus."""
    return -4 * CF * nf * (n + 2) * (n**3 + 2*n + 1) / (n * (n + 1))**3


def _qg(n: ComplexArray, nf: int, sums: Sums) -> ComplexArray:
    """Gluon-to-quark ΔP_qg, summed over quarks and antiquarks."""
    s1, s2, _, sm2, _, _ = sums
    m = n * (n + 1)
    one_loop = (n - 1) / m
    cf = one_loop * (4 * (s1**2 - s2) - 8*s1/n + 2 * (5*n**4 + 10*n**3 - n + 2) / m**2)
    ca = (
        -4 * one_loop * (s1**2 + s2 + 2*sm2) + 16*s1 / (m * (n + 1))
        + 4 * (n**5 + n**4 - 4*n**3 + 3*n**2 - 7*n - 2) / m**3
    )
    return nf * (CF * cf + CA * ca)


def _gq(n: ComplexArray, nf: int, sums: Sums) -> ComplexArray:
    """Quark-to-gluon ΔP_gq."""
    s1, s2, _, sm2, _, _ = sums
    m = n * (n + 1)
    one_loop = (n + 2) / m
    cf = one_loop * (-4 * (s1**2 + s2) + (3*n + 1) * (4*s1 / (n + 1) - 2 * (3*n**3 + 3*n**2 - n - 2) / m**2))
    ca = (
        4 * one_loop * (s1**2 - s2 - 2*sm2) - 4/3 * s1 * (11*n**2 + 22*n + 12) / (n * m)
        + 4/9 * (76*n**5 + 271*n**4 + 254*n**3 + 41*n**2 + 72*n + 36) / m**3
    )
    tf = one_loop * (8/3*s1 - 8/9 * (5*n + 2) / (n + 1))
    return CF * (CF * cf + CA * ca + nf * tf)


def _gg(n: ComplexArray, nf: int, sums: Sums) -> ComplexArray:
    """Gluon-to-gluon ΔP_gg."""
    s1, s2, s3, sm2, sm3, sm21 = sums
    m = n * (n + 1)
    ca_ca = (
        16 * (s1 - 2/m) * (s2 + sm2) + 8 * (s3 + sm3) - 16*sm21 - s1 * (268/9 + 32 * (2*n + 1) / m**2)
        + 2/9 * (48*n**6 + 144*n**5 + 469*n**4 + 698*n**3 + 7*n**2 + 258*n + 144) / m**3
    )
    ca_nf = 40/9*s1 - 8/9 * (3*n**4 + 6*n**3 + 16*n**2 + 13*n - 3) / m**2
    cf_nf = -2 * (n**6 + 3*n**5 + 5*n**4 + n**3 - 8*n**2 + 2*n + 4) / m**3
    return CA**2 * ca_ca + nf * (CA * ca_nf + CF * cf_nf)
# fmt: on
