"""Massless MS-bar coefficient functions of deep-inelastic scattering, at μ_R = μ_F = Q and in powers of α_s/4π.

One loop is exact (Bardeen, Buras, Duke and Muta, Phys. Rev. D18, 3998). Two loops are the fits of van Neerven and Vogt,
good to a few parts in a thousand: hep-ph/9907472 for the non-singlets and hep-ph/0006154 for the rest. The numbers of
both orders were read in HOPPET 2.3, which distributes the authors' routines.
"""

from functools import cache
from typing import NamedTuple

from lhagen.qcd.constants import CF, TR, ZETA2
from lhagen.qcd.mellin import D0, DELTA, L0, L1, X, XFunction

HIGHEST_ORDER = 2
X1 = 1 - X
ZERO = 0 * DELTA


class Coefficients(NamedTuple):
    """One order of F₂, F_L or x F₃. The last two are summed over the n_f quarks that the boson may strike."""

    plus: XFunction  # of x(q + q̄)
    minus: XFunction  # of x(q − q̄)
    pure_singlet: XFunction = ZERO  # of xΣ
    gluon: XFunction = ZERO  # of xg


@cache
def coefficients(name: str, order: int, nf: int) -> Coefficients:
    """The term of "F2", "FL" or "F3" with one or two loops."""
    one_loop, two_loop = _FORMULAS[name]
    return {1: one_loop, 2: two_loop}[order](nf)


# fmt: off
def _f2_one_loop(nf: int) -> Coefficients:
    quark = CF * (4*D0*L1 - 3*D0 - 2 * (1 + X) * L1 - 2 * (1 + X**2) * D0*L0 + 6 + 4*X - (9 + 4*ZETA2) * DELTA)
    gluon = 4*TR*nf * ((X**2 + X1**2) * (L1 - L0) - 1 + 8*X*X1)
    return Coefficients(quark, quark, gluon=gluon)


def _fl_one_loop(nf: int) -> Coefficients:
    return Coefficients(4*CF*X, 4*CF*X, gluon=16*TR*nf * X*X1)


def _f3_one_loop(nf: int) -> Coefficients:
    quark = _f2_one_loop(nf).plus - 2*CF * (1 + X)
    return Coefficients(quark, quark)


def _soft(nf: int) -> XFunction:
    """The two-loop distributions at x = 1, which F₂ and F₃ share. Each fit adds a little to the δ(1 − x)."""
    nf0 = D0 * (14.2222*L1**3 - 61.3333*L1**2 - 31.105*L1 + 188.64) - 338.531*DELTA
    nf1 = D0 * (1.77778*L1**2 - 8.5926*L1 + 6.3489) + 46.844*DELTA
    return nf0 + nf * nf1


def _f2_two_loop(nf: int) -> Coefficients:
    nf1 = (
        -5.691 - 37.91*X + 2.244*L0**2 + 5.77*L0 - 1.707*L1**2 + 22.95*L1 + 3.036*L0**2*L1 + 17.97*L0*L1 - 0.0035*DELTA
    )
    shared = _soft(nf) - 17.19*L1**3 + 71.08*L1**2 + nf * nf1
    plus = (
        -69.59 - 1008*X - 2.835*L0**3 - 17.08*L0**2 + 5.986*L0 - 660.7*L1 - 174.8*L0*L1**2 + 95.09*L0**2*L1
        + 0.485*DELTA
    )
    minus = (
        -84.18 - 1010*X - 3.748*L0**3 - 19.56*L0**2 - 1.235*L0 - 663*L1 - 192.4*L0*L1**2 + 80.41*L0**2*L1
        + 0.537*DELTA
    )
    pure_singlet = (
        5.29*X1/X + 4.31*L0**3 - 2.086*L0**2 + 39.78*L0 - 0.101*X1*L1**3 - (24.75 - 13.8*X) * L0**2*L1 + 30.23*L0*L1
    )
    gluon = (
        (11.9 + 1494*L1) / X + 5.319*L0**3 - 59.48*L0**2 - 284.8*L0 + 392.4 - 1483*L1 + (6.445 + 209.4*X1) * L1**3
        - 24*L1**2 - 724.1*L0**2*L1 - 871.8*L0*L1**2 - 0.28*DELTA
    )
    return Coefficients(shared + plus, shared + minus, nf * pure_singlet, nf * gluon)


def _fl_two_loop(nf: int) -> Coefficients:
    shared = nf * 16/27 * (6*X*L1 - 12*X*L0 - 25*X + 6)
    plus = (
        -40.41 + 97.48*X + (26.56*X - 0.031) * L0**2 - 14.85*L0 + 13.62*L1**2 - 55.79*L1 - 150.5*L0*L1 - 0.164*DELTA
    )
    minus = (
        -52.27 + 100.8*X + (23.29*X - 0.043) * L0**2 - 22.21*L0 + 13.3*L1**2 - 59.12*L1 - 141.7*L0*L1 - 0.15*DELTA
    )
    pure_singlet = (
        (15.94 - 5.212*X) * X1**2*L1 + (0.421 + 1.52*X) * L0**2 + 28.09*X1*L0 - (2.37/X - 19.27) * X1**3
    )
    gluon = (
        (94.74 - 49.2*X) * X1*L1**2 + 864.8*X1*L1 + 1161*X*L0*L1 + 60.06*X*L0**2 + 39.66*X1*L0 - 5.333*X1/X
    )
    return Coefficients(shared + plus, shared + minus, nf * pure_singlet, nf * gluon)


def _f3_two_loop(nf: int) -> Coefficients:
    nf1 = (
        -6.337 - 14.97*X + 2.207*L0**2 + 8.683*L0 + 0.042*L1**3 - 0.808*L1**2 + 25*L1 + 9.684*L0*L1 + 0.013*DELTA
    )
    shared = _soft(nf) - 15.2*L1**3 + 94.61*L1**2 + nf * nf1
    plus = -242.9 - 467.2*X - 3.049*L0**3 - 30.14*L0**2 - 79.14*L0 - 396.1*L1 - 92.43*L0*L1**2 - 0.152*DELTA
    minus = -206.1 - 576.8*X - 3.922*L0**3 - 33.31*L0**2 - 67.6*L0 - 409.6*L1 - 147.9*L0*L1**2 - 0.104*DELTA
    return Coefficients(shared + plus, shared + minus)
# fmt: on


_FORMULAS = {"F2": (_f2_one_loop, _f2_two_loop), "FL": (_fl_one_loop, _fl_two_loop), "F3": (_f3_one_loop, _f3_two_loop)}
NAMES = tuple(_FORMULAS)
