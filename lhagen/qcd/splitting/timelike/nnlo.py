"""Three-loop time-like splitting functions, in the compact parametrisations of Almasy, Moch and Vogt.

They are from arXiv:1107.2263, and good to about one part in a thousand. Their coefficients of δ(1 − x) include the
authors' small shifts, which restore the lowest moments.
"""

from functools import cache

import numpy as np

from lhagen.arrays import ComplexArray
from lhagen.qcd.constants import CA, CF, ZETA2
from lhagen.qcd.mellin import D0, DELTA, L0, L1, X, XFunction, transforms
from lhagen.qcd.splitting.timelike.matrix import acting_on_singlet
from lhagen.qcd.splitting.unpolarised import nnlo as spacelike


def singlet(s: ComplexArray, nf: int, corrected: bool = True) -> ComplexArray:
    """The matrix on (Σ, g), in units of (α_s/4π)³. P_qg is `corrected` by the term of arXiv:2006.10534."""
    gluon_to_quark = _qg(nf) + _qg_correction(nf) if corrected else _qg(nf)
    qq, qg, gq, gg = transforms([_plus(nf) + _pure_singlet(nf), gluon_to_quark, _gq(nf), _gg(nf)], s)
    return acting_on_singlet(qq, qg, gq, gg, nf)


def nonsinglet(s: ComplexArray, nf: int) -> ComplexArray:
    """[P_plus, P_minus, P_valence], in units of (α_s/4π)³. The last two differ by the space-like d^abc d_abc term."""
    plus, minus = transforms([_plus(nf), _minus(nf)], s)
    _, spacelike_minus, spacelike_valence = spacelike.nonsinglet(s, nf)
    return np.array([plus, minus, minus + (spacelike_valence - spacelike_minus)])


# fmt: off
@cache
def _plus(nf: int) -> XFunction:
    """Non-singlet P^+."""
    nf0 = (
        1174.898*D0 + 1295.625*DELTA + 1658.7 - 707.67*L1 + 1327.5*L0 - 56.907*L0*L1 - 189.37*L0**2
        - 519.37*L0**2*L1 - 352/9*L0**3 + 128/81*L0**4 - 4249.4*X - 559.1*X*L0*L1 - 1075.3*X**2 + 593.9*X**3
    )
    nf1 = (
        -183.187*D0 - 173.935*DELTA + 64/27*L0**3 - 176/81*L0**2 - 168.89*L0 - 198.10 + 466.29*X + 181.18*X**2
        - 31.84*X**3 + 5120/81*L1 - 50.758*L0*L1 + 28.551*L0**2*L1 - 39.113*X*L0 + 85.72*X*L0*L1
        - 23.102*X*L0**2*L1
    )
    return nf0 + nf * nf1 + nf**2 * _two_quark_loops()


@cache
def _minus(nf: int) -> XFunction:
    """Non-singlet P^−."""
    nf0 = (
        1174.898*D0 + 1295.622*DELTA - 140/81*L0**4 - 1024/27*L0**3 - 38.298*L0**2 + 1625.5*L0 - 707.94*L1
        + 1981.3 - 4885.7*X - 577.42*X**2 + 407.89*X**3 + 1905.4*L0**2*L1 + 1969.5*X*L0**2*L1 + 4563.2*L0*L1
        - 34.683*X*L0**4 - 5140.6*X*L0*L1 - 437.03*X*L0**3
    )
    nf1 = (
        -183.187*D0 - 173.9376*DELTA + 128/81*L0**3 - 784/81*L0**2 - 188.99*L0 - 217.84 + 511.92*X + 209.19*X**2
        - 85.786*X**3 + 5120/81*L1 + 71.428*L0*L1 + 30.554*L0**2*L1 + 92.453*X*L0 - 23.722*X*L0*L1
        - 18.975*X*L0**2*L1
    )
    return nf0 + nf * nf1 + nf**2 * _two_quark_loops()


def _two_quark_loops() -> XFunction:
    """The coefficient of n_f² in both P^+ and P^−, exact up to rounding."""
    return 1.13067*DELTA + 64/81 * (-D0 + X*L0*D0 * (3/2*L0 + 5) + 1 + (1 - X) * (6 + 11/2*L0 + 3/4*L0**2))


@cache
def _pure_singlet(nf: int) -> XFunction:
    """P_ps = P_qq − P^+."""
    nf1 = (
        -256/9*L0**3/X - 128/9*L0**2/X + 324.07*L0/X + 479.87/X - 5.926*L1**3 - 9.751*L1**2 - 8.65*L1 - 106.65
        - 848.97*X + 368.79*X**2 - 61.284*X**3 + 96.171*L0*L1 + 656.49*L0 + 425.14*L0**2 + 47.322*L0**3
        + 9.072*L0**4
    )
    nf2 = (
        -128/81/X + 1.778*L1**2 + 16.611*L1 + 87.795 - 57.688*X - 41.827*X**2 + 25.628*X**3 - 7.9934*X**4
        - 2.1031*L0*L1 + 57.713*L0 + 9.1682*L0**2 - 1.9*L0**3 + 0.019122*L0**4 + 26.294*X*L0 - 7.8645*X*L0**3
    )
    return (1 - X) * (nf * nf1 + nf**2 * nf2)


@cache
def _qg(nf: int) -> XFunction:
    """Gluon-to-quark P_qg, summed over quarks and antiquarks."""
    nf1 = (
        -64*L0**3/X - 64*L0**2/X + 675.83*L0/X + 1141.7/X + 100/27*L1**4 + 350/9*L1**3 + 263.07*L1**2 + 693.84*L1
        + 603.71 - 882.48*X + 4723.2*X**2 - 4745.8*X**3 - 175.28*X**4 + 1864*L0 + 1512*L0**2 + 361.28*L0**3
        + 42.328*L0**4 - 1809.4*L0*L1 - 107.59*X*L0*L1 - 885.5*X*L0**4
    )
    nf2 = (
        -32/27*L0**2/X - 3.1752*L0/X - 2.8986/X - 100/27*L1**3 - 35.446*L1**2 - 103.609*L1 - 113.81 + 341.26*X
        - 853.35*X**2 + 492.1*X**3 + 14.803*X**4 + 619.75*L0 + 255.62*L0**2 + 21.569*L0**3 + 966.96*L0*L1
        - 1.593*L0*L1**2 - 333.8*X*L0**3 - 709.1*X*L0*L1
    )
    nf3 = 4/9 * (4 + 6 * (L0 + L1) + (1 - 2*X + 2*X**2) * (3.8696 + 4 * (L0 + L1) + 3 * (L0 + L1)**2))
    return nf * nf1 + nf**2 * nf2 + nf**3 * nf3


@cache
def _qg_correction(nf: int) -> XFunction:
    """What Chen, Yang, Zhu and Zhu, arXiv:2006.10534, add to the P_qg of each of the 2 n_f quarks and antiquarks."""
    beta0 = 11/3*CA - 2/3*nf
    return 2*nf * 2*ZETA2 * (CF - CA) * beta0 * (-4 + 8*X + X**2 + 6 * (1 - 2*X + 2*X**2) * L0)


@cache
def _gq(nf: int) -> XFunction:
    """Quark-to-gluon P_gq."""
    nf0 = (
        400/81*L1**4 + 520/27*L1**3 - 220.13*L1**2 - 152.60*L1 + 272.85 - 7188.7*X + 5693.2*X**2 + 146.98*X**3
        + 128.19*X**4 - 30.062*L0**4 - 126.38*L0**3 - 0.71252*L0**2 + 4.4136*L0 - 1300.6*L0*L1 - 71.23*L0*L1**2
        + 543.8*X*L0**3 + 256*L0**4/X + 3712/3*L0**3/X + 1001.89*L0**2/X + 4776.5*L0/X + 5803.7/X
    )
    nf1 = (
        80/81*L1**3 + 1040/81*L1**2 - 16.914*L1 - 871.3 + 790.13*X - 241.23*X**2 + 43.252*X**3 - 48.600*L0**3
        - 343.1*L0**2 - 492*L0 + 55.048*L0*L1 - 4.3465*X*L0**3 + 6.0041/X + 141.93*L0/X + 2912/27*L0**2/X
        + 1280/81*L0**3/X
    )
    return nf0 + nf * nf1


@cache
def _gg(nf: int) -> XFunction:
    """Gluon-to-gluon P_gg."""
    nf0 = (
        2643.521*D0 + 4425.451*DELTA + 576*L0**4/X + 3168*L0**3/X + 3651.1*L0**2/X + 10233*L0/X + 14214.4/X
        - 3590.1*L1 - 28489 + 7469*X + 30421*X**2 - 53017*X**3 + 19556*X**4 + 191.99*L0**4 + 3281.7*L0**3
        + 13528*L0**2 + 12258*L0 - 186.4*L0*L1 - 21328*L0**2*L1 + 5685.8*X*L0**3
    )
    nf1 = (
        -412.172*D0 - 528.719*DELTA + 448/9*L0**3/X + 2368/9*L0**2/X - 5.47*L0/X - 804.13/X + 248.95 + 319.97*L1
        + 260.6*X + 272.79*X**2 + 2133.2*X**3 - 926.87*X**4 + 4.9934*L0 + 482.94*L0**2 + 155.10*L0**3
        + 18.085*L0**4 + 485.18*X*L0**3 + 1266.5*L0*L1 - 29.709*L0**2*L1 + 87.771*L0*L1**2
    )
    nf2 = (
        -16/9*D0 + 6.4628*DELTA + 32/27*L0**2/X + 368/81*L0/X + 472/243/X - 77.190 + 153.27*X - 106.03*X**2
        + 11.995*X**3 - 5.0372*L0**3 - 44.8*L0**2 - 69.712*L0 - 115.01*L0*L1 + 96.522*X*L0*L1 - 62.908*L0**2*L1
    )
    return nf0 + nf * nf1 + nf**2 * nf2
# fmt: on
