"""One-loop time-like splitting functions. They equal the space-like ones (Gribov and Lipatov)."""

from lhagen.arrays import ComplexArray
from lhagen.qcd.splitting.timelike.matrix import acting_on_singlet
from lhagen.qcd.splitting.unpolarised import lo as spacelike


def singlet(s: ComplexArray, nf: int) -> ComplexArray:
    """The matrix on (Σ, g), in units of α_s/4π."""
    (qq, qg), (gq, gg) = spacelike.singlet(s, nf)
    return acting_on_singlet(qq, qg, gq, gg, nf)


def nonsinglet(s: ComplexArray, nf: int) -> ComplexArray:
    """[P_plus, P_minus, P_valence], in units of α_s/4π."""
    return spacelike.nonsinglet(s, nf)
