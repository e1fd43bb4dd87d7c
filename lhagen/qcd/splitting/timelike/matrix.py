"""The singlet matrix of time-like evolution."""

import numpy as np

from lhagen.arrays import ComplexArray


def acting_on_singlet(qq: ComplexArray, qg: ComplexArray, gq: ComplexArray, gg: ComplexArray, nf: int) -> ComplexArray:
    """[[P_qq, 2 n_f P_gq], [P_qg/2 n_f, P_gg]]: each of 2 n_f quarks may emit a gluon, which then fragments."""
    return np.array([[qq, 2 * nf * gq], [qg / (2 * nf), gg]])
