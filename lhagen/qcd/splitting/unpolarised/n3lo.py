"""Four-loop splitting functions, as in HOPPET 2.3 by default.

The non-singlets are known exactly (arXiv:2604.09534). The pure singlet, P_qg, P_gq and P_gg are each known as two
approximations, by Falcioni, Herzog, Moch, Pelloni and Vogt (up to arXiv:2512.10783). Variation 0 is their mean, and 1
and 2 take the first or the second throughout. The two modules beside this one say where the numbers were read.
"""

from functools import cache

from lhagen.arrays import ComplexArray
from lhagen.qcd.mellin import XFunction, transforms
from lhagen.qcd.splitting.unpolarised.n3lo_nonsinglet import minus, plus, sea
from lhagen.qcd.splitting.unpolarised.n3lo_singlet import gg, gq, pure_singlet, qg


def singlet(s: ComplexArray, nf: int, variation: int = 0) -> ComplexArray:
    """[[P_qq, P_qg], [P_gq, P_gg]], in units of (α_s/4π)⁴, for n_f = 3 to 6."""
    values = transforms(_singlet(nf, variation), s)
    return values.reshape(2, 2, *values.shape[1:])


def nonsinglet(s: ComplexArray, nf: int, variation: int = 0) -> ComplexArray:
    """[P_plus, P_minus, P_valence], in units of (α_s/4π)⁴. They are the same in every variation."""
    return transforms([plus(nf), minus(nf), minus(nf) + sea(nf)], s)


@cache
def _singlet(nf: int, variation: int) -> list[XFunction]:
    p_ps, p_qg, p_gq, p_gg = (_chosen(*part(nf), variation) for part in (pure_singlet, qg, gq, gg))
    return [plus(nf) + p_ps, p_qg, p_gq, p_gg]


def _chosen(first: XFunction, second: XFunction, variation: int) -> XFunction:
    """Of the two formulas that span the authors' error: their mean (variation 0), the first (1) or the second (2)."""
    return (first + second) / 2 if variation == 0 else {1: first, 2: second}[variation]
