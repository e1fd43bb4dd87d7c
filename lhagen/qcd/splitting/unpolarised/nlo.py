"""Two-loop splitting functions, exact.

The formulas are the anomalous dimensions of Floratos, Kounnas and Lacaze, Nucl. Phys. B192 (1981) 417, in the Mellin
variable n = s + 1. In their normalisation P = −γ/2.
"""

from typing import NamedTuple

import numpy as np

from lhagen.arrays import ComplexArray, IntArray
from lhagen.qcd.constants import CA, CF, TR
from lhagen.qcd.sums import sums_at


class _ContinuedSums(NamedTuple):
    """The harmonic sums at n, continued from even n (parity +1) or from odd n (−1)."""

    parity: int | IntArray
    s1: ComplexArray
    s2: ComplexArray
    s2_prime: ComplexArray  # S'_2(n/2) = 2 (S_2 + S_−2)
    s3_prime: ComplexArray  # S'_3(n/2) = 4 (S_3 + S_−3)
    s_tilde: ComplexArray  # S_−2,1


def singlet(s: ComplexArray, nf: int) -> ComplexArray:
    """[[P_qq, P_qg], [P_gq, P_gg]], in units of (α_s/4π)²."""
    n = s + 1.0
    sums = _sums(n, +1)
    gamma = [
        [_gamma_ns(n, nf, sums) + _gamma_ps(n, nf), _gamma_qg(n, nf, sums)],
        [_gamma_gq(n, nf, sums), _gamma_gg(n, nf, sums)],
    ]
    return -np.array(gamma) / 2


def nonsinglet(s: ComplexArray, nf: int) -> ComplexArray:
    """[P_plus, P_minus, P_valence], in units of (α_s/4π)². At this order the last two are equal."""
    n = s + 1.0
    both_parities = np.reshape([+1, -1], (2,) + (1,) * np.ndim(n))
    plus, minus = _gamma_ns(n, nf, _sums(n, both_parities))
    return -np.array([plus, minus, minus]) / 2


def _sums(n: ComplexArray, parity: int | IntArray) -> _ContinuedSums:
    s1, s2, s3, sm2, sm3, sm21 = sums_at(n, parity)
    return _ContinuedSums(parity, s1, s2, 2 * (s2 + sm2), 4 * (s3 + sm3), sm21)


# fmt: off
def _gamma_ns(n: ComplexArray, nf: int, sums: _ContinuedSums) -> ComplexArray:
    """Non-singlet γ^± = −2 P^±, with the sign of the sums' parity (Floratos et al.)."""
    parity, s1, s2, s2_prime, s3_prime, s_tilde = sums
    m = n * (n + 1)
    nonplanar = (
        16 * s1 * (2*n + 1) / m**2 + 16 * (2*s1 - 1/m) * (s2 - s2_prime) + 64*s_tilde + 24*s2 - 3 - 8*s3_prime
        - 8 * (3*n**3 + n**2 - 1) / m**3 - 16 * parity * (2*n**2 + 2*n + 1) / m**3
    )
    ca = (
        s1 * (536/9 + 8 * (2*n + 1) / m**2) - s2 * (16*s1 + 52/3 - 8/m) - 43/6
        - 4/9 * (151*n**4 + 263*n**3 + 97*n**2 + 3*n + 9) / m**3
    )
    tf = -160/9 * s1 + 32/3 * s2 + 4/3 + 16/9 * (11*n**2 + 5*n - 3) / m**2
    return CF * ((CF - CA/2) * nonplanar + CA * ca + TR * nf * tf)


def _gamma_ps(n: ComplexArray, nf: int) -> ComplexArray:
    """Pure-singlet γ_ps = −2 (P_qq − P^+) (Floratos et al.)."""
    numerator = 5*n**5 + 32*n**4 + 49*n**3 + 38*n**2 + 28*n + 8
    return -16 * CF * TR * nf * numerator / ((n - 1) * n**3 * (n + 1)**3 * (n + 2)**2)


def _gamma_qg(n: ComplexArray, nf: int, sums: _ContinuedSums) -> ComplexArray:
    """Gluon-to-quark γ_qg = −2 P_qg, summed over quarks and antiquarks (Floratos et al.)."""
    _, s1, s2, s2_prime, _, _ = sums
    m = n * (n + 1)
    one_loop = (n**2 + n + 2) / (m * (n + 2))
    ca = (
        2 * (-s1**2 + s2 - s2_prime) * one_loop + 8 * s1 * (2*n + 3) / ((n + 1)**2 * (n + 2)**2)
        + 2 * (n**9 + 6*n**8 + 15*n**7 + 25*n**6 + 36*n**5 + 85*n**4 + 128*n**3 + 104*n**2 + 64*n + 16)
        / ((n - 1) * m**3 * (n + 2)**3)
    )
    cf = (
        (2*s1**2 - 2*s2 + 5) * one_loop - 4 * s1 / n**2
        + (11*n**4 + 26*n**3 + 15*n**2 + 8*n + 4) / (m**3 * (n + 2))
    )
    return -8 * TR * nf * (CA * ca + CF * cf)


def _gamma_gq(n: ComplexArray, nf: int, sums: _ContinuedSums) -> ComplexArray:
    """Quark-to-gluon γ_gq = −2 P_gq (Floratos et al.)."""
    _, s1, s2, s2_prime, _, _ = sums
    m = n * (n + 1)
    one_loop = (n**2 + n + 2) / ((n - 1) * m)
    cf = (
        (-2*s1**2 + 10*s1 - 2*s2) * one_loop - 4 * s1 / (n + 1)**2
        - (12*n**6 + 30*n**5 + 43*n**4 + 28*n**3 - n**2 - 12*n - 4) / ((n - 1) * m**3)
    )
    ca = (
        (s1**2 + s2 - s2_prime) * one_loop - s1 * (17*n**4 + 41*n**2 - 22*n - 12) / (3 * (n - 1)**2 * n * m)
        + (109*n**9 + 621*n**8 + 1400*n**7 + 1678*n**6 + 695*n**5 - 1031*n**4 - 1304*n**3 - 152*n**2 + 432*n + 144)
        / (9 * (n - 1)**2 * m**3 * (n + 2)**2)
    )
    tf = (s1 - 8/3) * one_loop + 1 / (n + 1)**2
    return -4 * CF * (CF * cf + 2 * CA * ca + 8/3 * TR * nf * tf)


def _gamma_gg(n: ComplexArray, nf: int, sums: _ContinuedSums) -> ComplexArray:
    """Gluon-to-gluon γ_gg = −2 P_gg (Floratos et al.)."""
    _, s1, _, s2_prime, s3_prime, s_tilde = sums
    m = n * (n + 1)
    d = (n - 1) * (n + 2)
    ca_ca = (
        536/9 * s1 + 64 * s1 * (2*n**5 + 5*n**4 + 8*n**3 + 7*n**2 - 2*n - 2) / (d * m)**2 - 64/3
        + 32 * s2_prime * (n**2 + n + 1) / (d * m) - 16 * s1 * s2_prime + 32*s_tilde - 4*s3_prime
        - 4/9 * (
            457*n**9 + 2742*n**8 + 6040*n**7 + 6098*n**6 + 1567*n**5 - 2344*n**4 - 1632*n**3 + 560*n**2 + 1488*n + 576
        ) / (d**2 * m**3 * (n + 2))
    )
    ca_tf = -160/9 * s1 + 32/3 + 16/9 * (38*n**4 + 76*n**3 + 94*n**2 + 56*n + 12) / (d * m**2)
    cf_tf = 8 + 16 * (2*n**6 + 4*n**5 + n**4 - 10*n**3 - 5*n**2 - 4*n - 4) / (d * m**3)
    return CA**2 * ca_ca + TR * nf * (CA * ca_tf + CF * cf_tf)
# fmt: on
