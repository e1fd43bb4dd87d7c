"""Two-loop transversity splitting functions, exact, in the Mellin variable n = s + 1."""

import numpy as np

from lhagen.arrays import ComplexArray
from lhagen.qcd.constants import CA, CF
from lhagen.qcd.sums import EVEN, ODD, sums_at


# fmt: off
def nonsinglet(s: ComplexArray, nf: int) -> ComplexArray:
    """[δP_plus, δP_minus, δP_valence], in units of (α_s/4π)² (hep-ph/9706511). The last two are equal."""
    n = s + 1.0
    parity = np.reshape([EVEN, ODD], (2,) + (1,) * np.ndim(n))
    s1, s2, s3, sm2, sm3, sm21 = sums_at(n, parity)
    nonplanar = 16*s1 * (s2 + 2*sm2) + 16 * (s3 + sm3) - 32*sm21 - 12*s2 + 3/2 + 4 * (1 - parity) / (n * (n + 1))
    ca = -268/9*s1 + s2 * (8*s1 + 26/3) + 43/12
    tf = 40/9*s1 - 8/3*s2 - 1/3
    plus, minus = CF * ((CF - CA/2) * nonplanar + CA * ca + nf * tf)
    return np.array([plus, minus, minus])
# fmt: on
