"""One-loop splitting functions: the coefficients Φ and Θ of Block, Durand, Ha and McKay."""

import numpy as np

from lhagen.arrays import ComplexArray
from lhagen.qcd.constants import CA, CF, TR
from lhagen.qcd.harmonics import harmonic_sum


def phi_f(s: ComplexArray) -> ComplexArray:
    """Quark-to-quark coefficient Φ_f, in units of α_s/4π (Block et al.)."""
    return CF * (3 - 2 * (1 / (s + 1) + 1 / (s + 2) + 2 * harmonic_sum(1, s)))


def theta_f(s: ComplexArray, nf: int) -> ComplexArray:
    """Gluon-to-quark coefficient Θ_f, summed over quarks and antiquarks, in units of α_s/4π (Block et al.)."""
    return 4 * TR * nf * (1 / (s + 1) - 2 / (s + 2) + 2 / (s + 3))


def theta_g(s: ComplexArray) -> ComplexArray:
    """Quark-to-gluon coefficient Θ_g, in units of α_s/4π (Block et al.)."""
    return 2 * CF * (2 / s - 2 / (s + 1) + 1 / (s + 2))


def phi_g(s: ComplexArray, nf: int) -> ComplexArray:
    """Gluon-to-gluon coefficient Φ_g, in units of α_s/4π (Block et al.)."""
    return (11 * CA - 4 * TR * nf) / 3 + 4 * CA * (1 / s - 2 / (s + 1) + 1 / (s + 2) - 1 / (s + 3) - harmonic_sum(1, s))


def singlet(s: ComplexArray, nf: int) -> ComplexArray:
    """[[P_qq, P_qg], [P_gq, P_gg]], in units of α_s/4π."""
    return np.array([[phi_f(s), theta_f(s, nf)], [theta_g(s), phi_g(s, nf)]])


def nonsinglet(s: ComplexArray, nf: int) -> ComplexArray:
    """[P_plus, P_minus, P_valence], in units of α_s/4π. At this order all three are Φ_f."""
    return np.array([phi_f(s)] * 3)
