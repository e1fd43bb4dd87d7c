"""Splitting functions of order α α_s, exact. Leptons have none.

They are those of de Florian, Sborlini and Rodrigo, arXiv:1512.00612. The formulas were read from HOPPET 2.3's
transcription, and not from the paper. It expands in α/2π and α_s/2π, hence the factors of 4.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from lhagen.arrays import ComplexArray
from lhagen.qcd.constants import CA, CF, TR, ZETA2
from lhagen.qcd.harmonics import alternating_sum, harmonic_sum, nested_sum
from lhagen.qcd.mellin import DELTA, L0, L1, X, XFunction, transforms


class MixedFunctions(NamedTuple):
    """Transforms in units of (α/4π)(α_s/4π). A quark is one quark or antiquark, summed over its colours."""

    # Per e_q²:
    plus: ComplexArray  # acts on q + q̄
    minus: ComplexArray  # acts on q − q̄
    quark_from_photon: ComplexArray
    quark_from_gluon: ComplexArray
    photon_from_quark: ComplexArray
    gluon_from_quark: ComplexArray
    # Per Σ e_q² over the active flavours, without counting colours or antiquarks:
    gluon: ComplexArray
    gluon_from_photon: ComplexArray
    photon_from_gluon: ComplexArray
    photon: ComplexArray


def functions(s: ComplexArray) -> MixedFunctions:
    """The coefficients of (α/4π)(α_s/4π). What comes from a photon or a gluon differs only in the colour factor."""
    to_quark, from_quark, other_boson, same_boson = transforms(_formulas(), s)
    plus, minus = _nonsinglet(s + 1.0)
    return MixedFunctions(
        plus=plus,
        minus=minus,
        quark_from_photon=CA * CF * to_quark,
        quark_from_gluon=TR * to_quark,
        photon_from_quark=CF * from_quark,
        gluon_from_quark=CF * from_quark,
        gluon=TR * same_boson,
        gluon_from_photon=CA * CF * other_boson,
        photon_from_gluon=TR * other_boson,
        photon=CA * CF * same_boson,
    )


# fmt: off
@cache
def _formulas() -> list[XFunction]:
    """Boson to quark, quark to boson, one boson to the other and a boson to itself, without their colour factors."""
    p_qg, p_gq = X**2 + (1 - X)**2, (1 + (1 - X)**2) / X
    to_quark = (
        4 - 9*X - (1 - 4*X) * L0 - (1 - 2*X) * L0**2 + 4*L1 + p_qg * (2 * (L1 - L0)**2 - 4 * (L1 - L0) - 4*ZETA2 + 10)
    ) / 2
    from_quark = -(3*L1 + L1**2) * p_gq + (2 + 7/2*X) * L0 - (1 - X/2) * L0**2 - 2*X*L1 - 7/2*X - 5/2
    other_boson = -16 + 8*X + 20/3*X**2 + 4/3/X - (6 + 10*X) * L0 - 2 * (1 + X) * L0**2
    return [4 * to_quark, 4 * from_quark, 4 * other_boson, -4 * DELTA]


def _nonsinglet(n: ComplexArray) -> ComplexArray:
    """[P^+, P^−] at the Mellin variable n: the C_F² part of two-loop QCD, with C_F² replaced by 2 C_F."""
    parity = np.reshape([+1, -1], (2,) + (1,) * np.ndim(n))
    s1, s2, s3 = (harmonic_sum(k, n) for k in (1, 2, 3))
    sm2, sm3, sm21 = alternating_sum(2, n, parity), alternating_sum(3, n, parity), nested_sum(n, parity)
    m = n * (n + 1)
    return np.asarray(CF * (
        3 - 24*s2 + 32 * (s3 + sm3) - 64*sm21 + 16 * (2*s1 - 1/m) * (s2 + 2*sm2) - 16 * s1 * (2*n + 1) / m**2
        + 8 * (3*n**3 + n**2 - 1) / m**3 + 16 * parity * (2*n**2 + 2*n + 1) / m**3
    ))
# fmt: on
