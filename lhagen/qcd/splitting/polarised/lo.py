"""One-loop helicity splitting functions (arXiv:1409.5131, section 4), in the Mellin variable n = s + 1."""

import numpy as np

from lhagen.arrays import ComplexArray
from lhagen.qcd.constants import CA, CF
from lhagen.qcd.harmonics import harmonic_sum
from lhagen.qcd.splitting.unpolarised import lo as unpolarised


def singlet(s: ComplexArray, nf: int) -> ComplexArray:
    """[[ΔP_qq, ΔP_qg], [ΔP_gq, ΔP_gg]], in units of α_s/4π."""
    n = s + 1.0
    m = n * (n + 1)
    gg = CA * (11 / 3 + 8 / m - 4 * harmonic_sum(1, n)) - 2 / 3 * nf
    return np.array([[unpolarised.phi_f(s), 2 * nf * (n - 1) / m], [2 * CF * (n + 2) / m, gg]])


def nonsinglet(s: ComplexArray, nf: int) -> ComplexArray:
    """[ΔP_plus, ΔP_minus, ΔP_valence], in units of α_s/4π: the unpolarised ones."""
    return unpolarised.nonsinglet(s, nf)
