"""Two-loop time-like splitting functions, exact.

The formulas are the Mellin moments that accompany arXiv:1107.2263, with every harmonic sum brought to the argument
n = s + 1. The singlet is continued from even n.
"""

from lhagen.arrays import ComplexArray
from lhagen.qcd.constants import CA, CF, ZETA2
from lhagen.qcd.harmonics import harmonic_sum
from lhagen.qcd.splitting.timelike.matrix import acting_on_singlet
from lhagen.qcd.splitting.unpolarised import lo as spacelike_lo
from lhagen.qcd.splitting.unpolarised import nlo as spacelike
from lhagen.qcd.sums import EVEN, Sums, sums_at


def singlet(s: ComplexArray, nf: int) -> ComplexArray:
    """The matrix on (Σ, g), in units of (α_s/4π)²."""
    n = s + 1.0
    sums = sums_at(n, EVEN)
    qq = nonsinglet(s, nf)[0] + _pure_singlet(n, nf)
    return acting_on_singlet(qq, _qg(n, nf, sums), _gq(n, sums), _gg(n, nf, sums), nf)


def nonsinglet(s: ComplexArray, nf: int) -> ComplexArray:
    """[P_plus, P_minus, P_valence], in units of (α_s/4π)². Each is the space-like one plus 2 P⁽⁰⁾ dP⁽⁰⁾/dn."""
    n = s + 1.0
    slope = -CF * (2 * (2 * n + 1) / (n * (n + 1)) ** 2 + 4 * (ZETA2 - harmonic_sum(2, n)))
    return spacelike.nonsinglet(s, nf) + 2 * spacelike_lo.phi_f(s) * slope


# fmt: off
def _pure_singlet(n: ComplexArray, nf: int) -> ComplexArray:
    """P_ps = P_qq − P_plus."""
    numerator = 2*n**7 + 10*n**6 + 15*n**5 + 14*n**4 + 21*n**3 + 46*n**2 + 44*n + 8
    return -4 * CF * nf * numerator / ((n - 1) * (n * (n + 1))**3 * (n + 2)**2)


def _qg(n: ComplexArray, nf: int, sums: Sums) -> ComplexArray:
    """Gluon-to-quark P_qg, summed over quarks and antiquarks."""
    s1, s2, _, sm2, _, _ = sums
    m = n * (n + 1)
    d = m * (n + 2)
    one_loop = (n**2 + n + 2) / d
    cf = (
        one_loop * (20*s2 - 4*s1**2) + 4*s1 * (3*n**5 + 10*n**4 + 25*n**3 + 22*n**2 - 12*n - 8) / d**2
        - 2 * (3*n + 2) * (3*n**6 + 13*n**5 + 26*n**4 + 25*n**3 + 9*n**2 + 4) / (m * d**2)
    )
    ca = (
        4 * one_loop * (s1**2 - 3*s2 - 2*sm2 - 4*ZETA2)
        - 4/3 * s1 * (11*n**5 + 32*n**4 + 77*n**3 + 40*n**2 - 100*n - 48) / d**2
        + 4/9 * (76*n**8 + 271*n**7 + 459*n**6 + 151*n**5 - 789*n**4 - 914*n**3 - 358*n**2 - 264*n - 72)
        / ((n - 1) * m * d**2)
    )
    tf = 8/3 * s1 * one_loop - 8/9 * (5*n**5 + 17*n**4 + 41*n**3 + 37*n**2 - 16*n - 12) / d**2
    return nf * (CF * cf + CA * ca + nf * tf)


def _gq(n: ComplexArray, sums: Sums) -> ComplexArray:
    """Quark-to-gluon P_gq."""
    s1, s2, _, sm2, _, _ = sums
    m = n * (n + 1)
    d = m * (n - 1)
    one_loop = (n**2 + n + 2) / d
    cf = (
        4 * one_loop * (s1**2 - 3*s2 - 4*ZETA2) - 8*s1 * (n**2 - 3*n - 2) * (n**3 + n**2 + 4*n - 2) / d**2
        + 2 * (8*n**7 + 10*n**6 + 11*n**5 - 41*n**4 - 83*n**3 - 41*n**2 + 4*n + 4) / (m * d**2)
    )
    ca = (
        4 * one_loop * (5*s2 - s1**2 - 2*sm2) + 8*s1 * (n**5 - n**4 + n**3 - 9*n**2 - 2*n + 2) / d**2
        + 4 * (
            n**10 + 5*n**9 + 5*n**8 - 22*n**7 - 61*n**6 - 103*n**5 - 145*n**4 - 176*n**3 - 112*n**2 + 16*n + 16
        ) / (d**3 * (n + 2)**2)
    )
    return CF * (CF * cf + CA * ca)


def _gg(n: ComplexArray, nf: int, sums: Sums) -> ComplexArray:
    """Gluon-to-gluon P_gg."""
    s1, s2, s3, sm2, sm3, sm21 = sums
    m = n * (n + 1)
    d = (n - 1) * m * (n + 2)
    ca_ca = (
        16*s1 * (sm2 - s2 + 2*ZETA2) + 8 * (s3 + sm3) - 16*sm21 + 88/3 * (s2 - ZETA2)
        + 32 * (m + 1) * (s2 - sm2 - 2*ZETA2) / d
        - 4/9 * s1 * (
            67*n**8 + 268*n**7 + 134*n**6 - 680*n**5 - 829*n**4 - 308*n**3 - 236*n**2 + 144*n + 144
        ) / d**2
        + 2/9 * (
            48*n**11 + 192*n**10 + 505*n**9 + 267*n**8 - 1196*n**7 - 3214*n**6 - 4151*n**5 - 1801*n**4 - 126*n**3
            - 1204*n**2 + 24*n + 288
        ) / ((n - 1) * m * d**2)
    )
    ca_nf = (
        40/9*s1 - 16/3 * (s2 - ZETA2)
        - 8/9 * (3*n**8 + 12*n**7 + 25*n**6 + 9*n**5 - 34*n**4 - 85*n**3 - 132*n**2 - 26*n + 12) / d**2
    )
    cf_nf = -2 * (
        n**10 + 5*n**9 + 6*n**8 - 2*n**7 - 5*n**6 + 11*n**5 + 106*n**4 + 162*n**3 + 108*n**2 + 8*n - 16
    ) / (m * d**2)
    return CA**2 * ca_ca + nf * (CA * ca_nf + CF * cf_nf)
# fmt: on
