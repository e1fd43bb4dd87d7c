"""Three-loop helicity splitting functions, of Moch, Vermaseren and Vogt.

The singlet ones are the compact parametrisations of arXiv:1409.5131, good to about one part in a thousand. Their
coefficients of δ(1 − x) include the authors' small shifts, which restore the lowest moments.
"""

from functools import cache

import numpy as np

from lhagen.arrays import ComplexArray
from lhagen.qcd.mellin import D0, DELTA, L0, L1, X, XFunction, transforms
from lhagen.qcd.splitting.unpolarised import nnlo as unpolarised
from lhagen.qcd.sums import EVEN, sums_at


def singlet(s: ComplexArray, nf: int) -> ComplexArray:
    """[[ΔP_qq, ΔP_qg], [ΔP_gq, ΔP_gg]], in units of (α_s/4π)³."""
    pure_singlet, qg, gq, gg = transforms([_pure_singlet(nf), _qg(nf), _gq(nf), _gg(nf)], s)
    _, minus, _ = unpolarised.nonsinglet(s, nf)
    return np.array([[minus + pure_singlet, qg], [gq, gg]])


def nonsinglet(s: ComplexArray, nf: int) -> ComplexArray:
    """[ΔP_plus, ΔP_minus, ΔP_valence], in units of (α_s/4π)³."""
    plus, minus, _ = unpolarised.nonsinglet(s, nf)
    return np.array([minus, plus, plus + _sea(s + 1.0, nf)])


# fmt: off
def _sea(n: ComplexArray, nf: int) -> ComplexArray:
    """ΔP^s = ΔP_valence − ΔP_minus, the d^abc d_abc term, exact.

    It is equation 24 of Moch, Vermaseren and Vogt, arXiv:1506.04517, read from EKO's transcription and not from the
    paper.
    """
    s1, _, s3, sm2, sm3, sm21 = sums_at(n, EVEN)
    s1m2 = s1*sm2 + sm3 - sm21  # S_1,−2
    eta = 1 / (n * (n + 1))
    return 40/9 * nf * (
        sm3 * (8*eta**2 - 20*eta) + s1m2 * (8*eta - 16*eta**2) + 32*eta*sm21 + s3 * (6*eta + 4*eta**2)
        + sm2 * (8*eta + 20*eta**2 + 8*eta**3) + s1 * (8*eta - 14*eta**2 - 42*eta**3 - 12*eta**4)
        + (1 - 2*s1 - 4*sm2) / n**2
    )


@cache
def _pure_singlet(nf: int) -> XFunction:
    """ΔP_ps = ΔP_qq − ΔP_plus."""
    nf1 = (
        -344/27*L0**4 - (90.9198 + 81.50*X) * L0**3 - (368.6 - 349.9*X) * L0**2 - (739.0 - 232.57*L1) * L0
        - 1362.6 + 1617.4*X - 674.8*X**2 + 167.41*X**3 - 204.76*L1 - 12.61*L1**2 - 6.541*L1**3
    )
    nf2 = (
        (1.1741 - 0.8253*X) * L0**3 + (13.287 + 10.657*X) * L0**2 + 45.482*L0 + 49.13 - 30.77*X - 4.307*X**2
        - 0.5094*X**3 + 9.517*L1 + 1.7805*L1**2
    )
    return (1 - X) * (nf * nf1 + nf**2 * nf2)


@cache
def _qg(nf: int) -> XFunction:
    """Gluon-to-quark ΔP_qg, summed over quarks and antiquarks."""
    nf1 = (
        -151/3*L0**4 - (385.64 + 73.30*X) * L0**3 - (894.8 - 1145.3*X) * L0**2 - (1461.2 - 825.4*L1) * L0
        - 2972.4 + 4672*X - 1221.6*X**2 - 18.0*X**3 + 278.32*L1 - 90.26*L1**2 - 5.30*L1**3 + 3.784*L1**4
    )
    nf2 = (
        16/9*L0**4 + (30.739 + 10.186*X) * L0**3 + (196.96 + 179.1*X) * L0**2 + (526.3 - 47.30*L1) * L0 + 499.65
        - 432.18*X - 141.63*X**2 - 11.34*X**3 - 6.256*L1 + 7.32*L1**2 + 0.7374*L1**3
    )
    return nf * nf1 + nf**2 * nf2


@cache
def _gq(nf: int) -> XFunction:
    """Quark-to-gluon ΔP_gq."""
    nf0 = (
        11512/81*L0**4 + (888.003 + 175.1*X) * L0**3 + (2140 - 850.7*X) * L0**2 + (4046.6 - 1424.8*L1) * L0
        + 6159 - 3825.9*X + 1942*X**2 - 742.1*X**3 + 1843.7*L1 + 451.55*L1**2 + 59.3*L1**3 + 5.143*L1**4
    )
    nf1 = (
        -128/27*L0**4 - (39.3872 + 30.023*X) * L0**3 - (202.46 + 126.53*X) * L0**2 - (308.98 + 16.18*L1) * L0
        - 301.07 - 296.0*X + 406.13*X**2 - 101.62*X**3 - 171.78*L1 - 47.86*L1**2 - 4.963*L1**3
    )
    nf2 = 16/27 * (-12 + 10*X + (8 + 2*X) * L1 + (6 - 3*X) * L1**2)
    return nf0 + nf * nf1 + nf**2 * nf2


@cache
def _gg(nf: int) -> XFunction:
    """Gluon-to-gluon ΔP_gg."""
    nf0 = (
        2643.521*D0 + 4427.762*DELTA + 504*L0**4 + (3777.5 + 1167*X) * L0**3 + (10902 - 863*X) * L0**2
        + (23091 - 12292*L1) * L0 + 30988 - 39925*X + 13447*X**2 - 4576*X**3 - 13247 * (1 - X) * L1 + 3801*L1
    )
    nf1 = (
        -412.172*D0 - 528.536*DELTA - 766/27*L0**4 - (357.798 - 131*X) * L0**3 - (1877.2 - 613.1*X) * L0**2
        - (3524 + 7932*L1) * L0 - 1173.5 + 2648.6*X - 2160.8*X**2 + 1251.7*X**3 - 6746 * (1 - X) * L1 - 295.7*L1
    )
    nf2 = (
        -16/9*D0 + 6.4607*DELTA - 1.1809*L0**3 - (6.679 - 15.764*X) * L0**2 - (13.29 + 16.944*L1) * L0 - 16.606
        + 32.905*X - 18.30*X**2 + 2.637*X**3 - 0.210*L1
    )
    return nf0 + nf * nf1 + nf**2 * nf2
# fmt: on
