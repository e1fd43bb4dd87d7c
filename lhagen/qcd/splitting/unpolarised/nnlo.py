"""Three-loop splitting functions, in the compact parametrisations of Moch, Vermaseren and Vogt.

The non-singlet ones are from hep-ph/0403192 and the singlet ones from hep-ph/0404111. They are good to about one part
in a thousand. Their coefficients of δ(1 − x) include the authors' small shifts, which restore the lowest moments.
"""

from functools import cache

from lhagen.arrays import ComplexArray
from lhagen.qcd.mellin import D0, DELTA, L0, L1, X, XFunction, transforms


def singlet(s: ComplexArray, nf: int) -> ComplexArray:
    """[[P_qq, P_qg], [P_gq, P_gg]], in units of (α_s/4π)³."""
    values = transforms([_plus(nf) + _pure_singlet(nf), _qg(nf), _gq(nf), _gg(nf)], s)
    return values.reshape(2, 2, *values.shape[1:])


def nonsinglet(s: ComplexArray, nf: int) -> ComplexArray:
    """[P_plus, P_minus, P_valence], in units of (α_s/4π)³. P_valence is 0/0 at s = 0 itself."""
    return transforms([_plus(nf), _minus(nf), _minus(nf) + _sea(nf)], s)


# fmt: off
@cache
def _plus(nf: int) -> XFunction:
    """Non-singlet P^+, in units of (α_s/4π)³ (hep-ph/0403192)."""
    nf0 = (
        1174.898*D0 + 1295.384*DELTA + 714.1*L1 + 1641.1 - 3135*X + 243.6*X**2 - 522.1*X**3
        + L0*L1 * (563.9 + 256.8*L0) + 1258*L0 + 294.9*L0**2 + 800/27*L0**3 + 128/81*L0**4
    )
    nf1 = (
        -183.187*D0 - 173.927*DELTA - 5120/81*L1 - 197.0 + 381.1*X + 72.94*X**2 + 44.79*X**3
        - 1.497*X*L0**3 - 56.66*L0*L1 - 152.6*L0 - 2608/81*L0**2 - 64/27*L0**3
    )
    return nf0 + nf * nf1 + nf**2 * _two_quark_loops()


@cache
def _minus(nf: int) -> XFunction:
    """Non-singlet P^−, in units of (α_s/4π)³ (hep-ph/0403192)."""
    nf0 = (
        1174.898*D0 + 1295.470*DELTA + 714.1*L1 + 1860.2 - 3505*X + 297.0*X**2 - 433.2*X**3
        + L0*L1 * (684 + 251.2*L0) + 1465.2*L0 + 399.2*L0**2 + 320/9*L0**3 + 116/81*L0**4
    )
    nf1 = (
        -183.187*D0 - 173.933*DELTA - 5120/81*L1 - 216.62 + 406.5*X + 77.89*X**2 + 34.76*X**3
        - 1.136*X*L0**3 - 65.43*L0*L1 - 172.69*L0 - 3216/81*L0**2 - 256/81*L0**3
    )
    return nf0 + nf * nf1 + nf**2 * _two_quark_loops()


def _two_quark_loops() -> XFunction:
    """The coefficient of n_f² in both P^+ and P^−, exact up to rounding, in units of (α_s/4π)³ (hep-ph/0403192)."""
    return 1.13067*DELTA + 64/81 * (-D0 + X*L0*D0 * (3/2*L0 + 5) + 1 + (1 - X) * (6 + 11/2*L0 + 3/4*L0**2))


@cache
def _sea(nf: int) -> XFunction:
    """P^s = P_valence − P^−, the d^abc d_abc term, in units of (α_s/4π)³ (hep-ph/0403192)."""
    return nf * (
        (1 - X) * (L1 * (-163.9/X - 7.208*X) + 151.49 + 44.51*X - 43.12*X**2 + 4.82*X**3)
        + L0*L1 * (-173.1 + 46.18*L0) + 178.04*L0 + 6.892*L0**2 + 40/27 * (L0**4 - 2*L0**3)
    )


@cache
def _pure_singlet(nf: int) -> XFunction:
    """P_ps = P_qq − P^+, in units of (α_s/4π)³ (hep-ph/0404111)."""
    nf1 = (
        -5.926*L1**3 - 9.751*L1**2 - 72.11*L1 + 177.4 + 392.9*X - 101.4*X**2 - 57.04*L0*L1
        - 661.6*L0 + 131.4*L0**2 - 400/9*L0**3 + 160/27*L0**4 - 506.0/X - 3584/27*L0/X
    )
    nf2 = (
        1.778*L1**2 + 5.944*L1 + 100.1 - 125.2*X + 49.26*X**2 - 12.59*X**3 - 1.889*L0*L1
        + 61.75*L0 + 17.89*L0**2 + 32/27*L0**3 + 256/81/X
    )
    return (1 - X) * (nf * nf1 + nf**2 * nf2)


@cache
def _qg(nf: int) -> XFunction:
    """Gluon-to-quark P_qg, summed over quarks and antiquarks, in units of (α_s/4π)³ (hep-ph/0404111)."""
    nf1 = (
        100/27*L1**4 - 70/9*L1**3 - 120.5*L1**2 + 104.42*L1 + 2522 - 3316*X + 2126*X**2
        + L0*L1 * (1823 - 25.22*L0) - 252.5*X*L0**3
        + 424.9*L0 + 881.5*L0**2 - 44/3*L0**3 + 536/27*L0**4 - 1268.3/X - 896/3*L0/X
    )
    nf2 = (
        20/27*L1**3 + 200/27*L1**2 - 5.496*L1 - 252.0 + 158.0*X + 145.4*X**2 - 139.28*X**3
        - L0*L1 * (53.09 + 80.616*L0) - 98.07*X*L0**2 + 11.70*X*L0**3
        - 254.0*L0 - 90.80*L0**2 - 376/27*L0**3 - 16/9*L0**4 + 1112/243/X
    )
    return nf * nf1 + nf**2 * nf2


@cache
def _gq(nf: int) -> XFunction:
    """Quark-to-gluon P_gq, in units of (α_s/4π)³ (hep-ph/0404111)."""
    nf0 = (
        400/81*L1**4 + 2200/27*L1**3 + 606.3*L1**2 + 2193*L1 - 4307 + 489.3*X + 1452*X**2 + 146.0*X**3
        - 447.3*L0**2*L1 - 972.9*X*L0**2
        + 4033*L0 - 1794*L0**2 + 1568/9*L0**3 - 4288/81*L0**4 + 6163.1/X + 1189.3*L0/X
    )
    nf1 = (
        -400/81*L1**3 - 68.069*L1**2 - 296.7*L1 - 183.8 + 33.35*X - 277.9*X**2 + 108.6*X*L0**2 - 49.68*L0*L1
        + 174.8*L0 + 20.39*L0**2 + 704/81*L0**3 + 128/27*L0**4 - 46.41/X + 71.082*L0/X
    )
    nf2 = 64/27 * (-1/X + 1 + 2*X) + 320/27*L1 * (1/X - 1 + 4/5*X) + 32/9*L1**2 * (1/X - 1 + X/2)
    return nf0 + nf * nf1 + nf**2 * nf2


@cache
def _gg(nf: int) -> XFunction:
    """Gluon-to-gluon P_gg, in units of (α_s/4π)³ (hep-ph/0404111)."""
    nf0 = (
        2643.521*D0 + 4425.894*DELTA + 3589*L1 - 20852 + 3968*X - 3363*X**2 + 4848*X**3
        + L0*L1 * (7305 + 8757*L0) + 274.4*L0 - 7471*L0**2 + 72*L0**3 - 144*L0**4 + 14214/X + 2675.8*L0/X
    )
    nf1 = (
        -412.172*D0 - 528.723*DELTA - 320*L1 - 350.2 + 755.7*X - 713.8*X**2 + 559.3*X**3
        + L0*L1 * (26.15 - 808.7*L0) + 1541*L0 + 491.3*L0**2 + 832/9*L0**3 + 512/27*L0**4 + 182.96/X + 157.27*L0/X
    )
    nf2 = (
        -16/9*D0 + 6.4630*DELTA - 13.878 + 153.4*X - 187.7*X**2 + 52.75*X**3
        - L0*L1 * (115.6 - 85.25*X + 63.23*L0) - 3.422*L0 + 9.680*L0**2 - 32/27*L0**3 - 680/243/X
    )
    return nf0 + nf * nf1 + nf**2 * nf2
# fmt: on
